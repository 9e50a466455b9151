import { execFileSync } from 'node:child_process';
import { chmodSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ConnectionError, StatementTimeoutError, ValidationError } from '@athanor/core';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { asAdmin } from '../support/admin.js';
import { makeDriver } from '../support/databases.js';
import { handOver, serverDirectory, startNode } from '../support/processes.js';
import { startProxy } from '../support/proxy.js';
import { canStart, type OwnServer, startServer } from '../support/servers.js';
import { closing, failureOf, rowsOf, servers, sleepSql } from './helpers.js';

const directory = serverDirectory();
const file = (name) => join(directory, name);
afterAll(() => rmSync(directory, { recursive: true }));

function makeCertificate(name, ...more) {
  const key = ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-256', '-nodes', '-keyout', `${name}.key`];
  const args = ['req', '-x509', '-days', '1', '-subj', `/CN=${name}`, '-out', `${name}.crt`, ...key, ...more];
  execFileSync('openssl', args, { cwd: directory, stdio: 'pipe' });
  chmodSync(handOver(file(`${name}.key`)), 0o600);
}

beforeAll(() => {
  const signed = ['-CA', 'ca.crt', '-CAkey', 'ca.key', '-addext', 'basicConstraints=CA:FALSE'];
  makeCertificate('ca');
  makeCertificate('stranger');
  makeCertificate('server', ...signed, '-addext', 'subjectAltName=DNS:localhost');
  makeCertificate('holder', ...signed);
  const rules = [
    'hostnossl all guarded all reject',
    'hostssl all holder all cert',
    'hostssl all scram all scram-sha-256',
    'host all all all trust',
  ];
  writeFileSync(file('hba.conf'), rules.join('\n'));
});

const SETUP = {
  postgres: {
    settings: {
      ssl: 'on',
      ssl_ca_file: file('ca.crt'),
      ssl_cert_file: file('server.crt'),
      ssl_key_file: file('server.key'),
      hba_file: file('hba.conf'),
    },
    users: ['CREATE ROLE guarded LOGIN', 'CREATE ROLE holder LOGIN', "CREATE ROLE scram LOGIN PASSWORD 'p@ss/word'"],
    encrypted: 'SELECT ssl FROM pg_stat_ssl WHERE pid = pg_backend_pid()',
  },
  mysql: {
    settings: { 'ssl-ca': file('ca.crt'), 'ssl-cert': file('server.crt'), 'ssl-key': file('server.key') },
    users: ['CREATE USER holder REQUIRE X509', 'GRANT SELECT ON athanor.* TO holder'],
    encrypted: "SELECT variable_value <> '' FROM information_schema.session_status WHERE variable_name = 'Ssl_cipher'",
  },
};

const CA = `sslrootcert=${file('ca.crt')}`;
const STRANGER = `sslrootcert=${file('stranger.crt')}`;

describe.each(servers.filter(canStart))('TLS to %s', (name) => {
  let secure: OwnServer;
  let plain: OwnServer;
  beforeAll(async () => {
    secure = await startServer(name, SETUP[name]);
    plain = await startServer(name);
    for (const sql of SETUP[name].users) await asAdmin(name, (query) => query(sql), secure.url);
  });
  afterAll(() => Promise.all([secure?.remove(), plain?.remove()]));

  const driverFor = (url, query, options) => closing(makeDriver(name, `${url}?${query}`, options));
  const isEncrypted = async (query, options) =>
    Boolean((await rowsOf(driverFor(secure.url, query, options), SETUP[name].encrypted))[0][0]);

  // The certificate is for localhost, and not for its address.
  it.each([
    ['', '127.0.0.1', false],
    ['sslmode=disable', '127.0.0.1', false],
    ['ssl=false', '127.0.0.1', false],
    ['sslmode=prefer', '127.0.0.1', true],
    ['sslmode=require', '127.0.0.1', true],
    ['ssl-mode=REQUIRED', '127.0.0.1', true],
    ['sslmode=require&CA', '127.0.0.1', true],
    ['sslmode=require&STRANGER', 'localhost', /certificate/],
    ['sslmode=verify-ca&CA', '127.0.0.1', true],
    ['sslmode=verify-ca&STRANGER', 'localhost', /certificate/],
    ['sslmode=verify-ca', 'localhost', /certificate/],
    ['sslmode=verify-full&CA', 'localhost', true],
    ['sslmode=verify-full&CA', '127.0.0.1', /altnames/],
    ['ssl-mode=VERIFY_IDENTITY&CA', '127.0.0.1', /altnames/],
    ['CA', '127.0.0.1', /altnames/],
    ['ssl=true', 'localhost', /certificate/],
    ['sslrootcert=/no/such/file', 'localhost', /ENOENT/],
  ])('with "%s" at %s gives %s', async (query, host, outcome) => {
    const connecting = isEncrypted(query.replace(/\bCA$/, CA).replace('STRANGER', STRANGER), { host });
    if (outcome instanceof RegExp) await expect(connecting).rejects.toThrow(outcome);
    else expect(await connecting).toBe(outcome);
  });

  it('verifies the name when TLS is given as an option', async () => {
    const ssl = { ca: readFileSync(file('ca.crt')) };
    expect(await isEncrypted('', { ssl, host: 'localhost' })).toBe(true);
    await expect(isEncrypted('', { ssl })).rejects.toThrow(/altnames/);
    expect(await isEncrypted('', { ssl: { rejectUnauthorized: false } })).toBe(true);
  });

  it('logs in with a client certificate', async () => {
    const identity = `sslcert=${file('holder.crt')}&sslkey=${file('holder.key')}`;
    expect(await isEncrypted(`sslmode=verify-ca&${CA}&${identity}`, { user: 'holder' })).toBe(true);
    await expect(isEncrypted(`sslmode=verify-ca&${CA}`, { user: 'holder' })).rejects.toThrow(ConnectionError);
  });

  it("takes sslcert without a key for the server's issuer, as Prisma does", async () => {
    expect(await isEncrypted(`sslaccept=strict&sslcert=${file('ca.crt')}`, { host: 'localhost' })).toBe(true);
    await expect(isEncrypted(`sslcert=${file('stranger.crt')}`, { host: 'localhost' })).rejects.toThrow(/certificate/);
  });

  // MariaDB 10.11 refuses such a login as it does a wrong password, so there is nothing to go by.
  it.runIf(name === 'postgres')('uses TLS for a server that demands it, unless that is turned off', async () => {
    expect(await isEncrypted('', { user: 'guarded' })).toBe(true);
    await expect(isEncrypted('sslmode=disable', { user: 'guarded' })).rejects.toThrow(ConnectionError);
  });

  async function watched(server) {
    const proxy = await startProxy(server.url);
    onTestFinished(() => proxy.close());
    const sent = [];
    proxy.onRequest((data) => void sent.push(data));
    return { url: proxy.url, sent: () => Buffer.concat(sent) };
  }

  it.each(['sslmode=allow', 'sslmode=prefer', 'sslmode=require', 'sslmode=no-verify', 'ssl=true', 'ssl={}'])(
    'with "%s" sends no login to a server without TLS',
    async (query) => {
      const { url, sent } = await watched(plain);
      const error = await failureOf(rowsOf(driverFor(url, query), 'SELECT 1'));
      expect(error).toBeInstanceOf(ConnectionError);
      expect(error.message).toContain('Turn on TLS on the server');
      expect(sent().includes('root')).toBe(false);
    },
  );

  it('encrypts the request that stops a statement too', async () => {
    const { url, sent } = await watched(secure);
    const driver = driverFor(url, `sslmode=verify-ca&${CA}`, { statementTimeoutMs: 400 });
    const error = await failureOf(rowsOf(driver, sleepSql(name, 600)));
    expect(error).toBeInstanceOf(StatementTimeoutError);
    expect(driver.stats().idle).toBe(1);
    expect(sent().includes(name === 'postgres' ? Buffer.from('04d2162e', 'hex') : 'KILL')).toBe(false);
  });

  it('lets the process end with an idle connection', async () => {
    const program = startNode(`
      import { ${name} } from '@athanor/${name}';
      const driver = ${name}('${secure.url}?sslmode=require', { pool: { idleTimeoutMs: 1e6 } });
      (await driver.acquire({ purpose: 'read' })).release();`);
    expect(await program.exited).toBe(0);
  });

  if (name === 'postgres') {
    it('insists on channel binding when asked to', async () => {
      const query = 'sslmode=require&channel_binding=require';
      expect(await isEncrypted(`${query}&user=scram&password=p%40ss%2Fword`)).toBe(true);
      await expect(isEncrypted(query)).rejects.toThrow(/channel binding/);
      expect(() => makeDriver(name, `${secure.url}?channel_binding=require`)).toThrow(ValidationError);
    });
  }
});
