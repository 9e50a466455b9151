import { resolveServer } from '@athanor/core/driver';
import { mysql } from '@athanor/mysql';
import { Database } from '@athanor/orm';
import { postgres } from '@athanor/postgres';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { makeDriver } from '../support/databases.js';
import { closing, connect, drivers, failureOf, open, rowsOf } from './helpers.js';

const KIND = { driver: 'postgres', schemes: ['postgres'], parameters: ['options', 'pgbouncer'], rules: {} };
const resolve = (source, more = {}) => resolveServer({ ...KIND, ...more }, source);
const addressesOf = (source, more?) => resolve(source, more).addresses.map(({ host, port }) => `${host} ${port}`);

describe('several hosts', () => {
  it.each([
    ['postgres://u:p@a:1,[::1]:2,b/shop', ['a 1', '::1 2', 'b undefined']],
    ['postgres:///shop?host=a,b&port=1,2', ['a 1', 'b 2']],
    ['postgres:///shop?host=a,b&port=1', ['a 1', 'b 1']],
    [{ hosts: ['a:1', 'b', '/run/db'], port: 2 }, ['a 1', 'b 2', '/run/db 2']],
    [{ url: 'postgres://a:1,b:2/shop', host: 'c' }, ['c 1']],
  ])('are read from %j', (source, addresses) => {
    expect(addressesOf(source)).toEqual(addresses);
  });

  it('are read from the environment', () => {
    expect(addressesOf({}, { defaults: { host: 'a,b', port: '1,2' } })).toEqual(['a 1', 'b 2']);
  });

  it.each([
    [{ hosts: [] }, /"hosts" must be/],
    [{ hosts: ['a', 'b:c'] }, /host or host:port/],
    [{ hosts: ['a'], host: 'b' }, /not both/],
    ['postgres:///?host=a,b,c&port=1,2', /2 ports are given for 3 hosts/],
    ['postgres://a,b?target_session_attrs=master', /must be one of/],
  ])('are refused as %j', (source, message) => {
    expect(() => postgres(source)).toThrow(message);
  });
});

describe('the URLs that hosts hand out', () => {
  it.each([
    'postgresql://u:p@db.example:5432/shop?schema=public&connection_limit=5&pool_timeout=20&sslaccept=strict',
    'postgres://u.ref:p@pooler.example:6543/postgres?sslmode=require&supa=base-pooler.x&pgbouncer=true',
    'postgres://u.ref:p@pooler.example:6543/postgres?workaround=supabase-pooler.vercel',
    'postgresql://u:p@ep.example/shop?sslmode=require&channel_binding=require&options=endpoint%3Dep',
    'mysql://u:p@db.example/shop?reconnect=true',
    'mysql://u:p@db.example/shop?sslaccept=accept_invalid_certs&connection_limit=5&socket_timeout=3',
  ])('include %s', (url) => {
    expect((url.startsWith('mysql') ? mysql : postgres)(url).target.host).toMatch(/\.example$/);
  });

  it("set the limits that Prisma's parameters name, unless an option does", () => {
    const url = 'postgres://a?connection_limit=3&pool_timeout=0&socket_timeout=2&pgbouncer=true';
    expect(resolve(url)).toMatchObject({
      limits: { max: 3, acquireTimeoutMs: Infinity, statementTimeoutMs: 2000 },
      options: { prepare: false },
    });
    expect(resolve({ url, pool: { max: 4 }, prepare: true })).toMatchObject({
      limits: { max: 4 },
      options: { prepare: true },
    });
    expect(() => resolve('postgres://a?connection_limit=many')).toThrow(/connection_limit must be/);
  });

  it.each([
    ['sslaccept=strict', 'full'],
    ['sslmode=require&sslaccept=strict', 'full'],
    ['sslaccept=accept_invalid_certs', 'none'],
    ['sslmode=verify-full&sslaccept=accept_invalid_certs', 'full'],
    ['sslmode=disable&sslaccept=strict', undefined],
  ])('with %s verify %s', (query, verify) => {
    expect(resolve(`postgres://a?${query}`).tls?.verify).toBe(verify);
  });

  it.each([
    [new URLSearchParams({ options: '-c a=b -c c=d+e' }), '-c a=b -c c=d+e'],
    ['options=-c%20TimeZone=Etc/GMT+5', '-c TimeZone=Etc/GMT+5'],
  ])('may write options as %s', (query, options) => {
    expect(resolve(`postgres://a?${query}`).parameters.get('options')).toBe(options);
  });

  it('may end in the line break of the file that they were read from', () => {
    expect(new Database('sqlite:app.db\r\n').driver.target.database).toBe('app.db');
  });
});

describe.runIf(drivers.includes('postgres'))('PostgreSQL', () => {
  it('takes schema as its search path, also after a reset', async () => {
    const { database, driver: admin } = await open('postgres');
    await rowsOf(admin, `CREATE SCHEMA "It's"`);
    const driver = closing(makeDriver('postgres', `${database.url}?schema=It's`, { pool: { max: 1 } }));
    const lent = await connect(driver);
    await lent.run('SET search_path = public');
    await lent.connection.reset();
    expect(await lent.rows('SELECT current_schema()')).toEqual([["It's"]]);
  });

  it('keeps the role that a connection began with over a reset', async () => {
    const { database } = await open('postgres');
    const lent = await connect(closing(makeDriver('postgres', `${database.url}?options=-c%20role%3Dpg_monitor`)));
    await lent.connection.reset();
    expect(await lent.rows('SELECT current_user::text')).toEqual([['pg_monitor']]);
  });

  it('reads PGSSLROOTCERT, which does not turn TLS on by itself', async () => {
    const { database } = await open('postgres');
    vi.stubEnv('PGSSLROOTCERT', '/no/such/root.pem');
    onTestFinished(() => vi.unstubAllEnvs());
    expect(await rowsOf(database.driver(), 'SELECT 1')).toEqual([[1]]);
    await expect(rowsOf(database.driver({ ssl: true }), 'SELECT 1')).rejects.toThrow(/root\.pem/);
  });

  it.each(['athanor_test', 'athanor_test_absent', 'database'])(
    'does not garble an error for the password %s',
    async (password) => {
      const { database } = await open('postgres');
      const error = await failureOf(rowsOf(database.driver({ database: 'athanor_test_absent', password }), 'SELECT 1'));
      expect(error.message).not.toContain('***');
    },
  );
});
