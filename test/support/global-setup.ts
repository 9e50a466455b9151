import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { asAdmin, dropDatabase, type Server } from './admin.js';

const ALL = ['sqlite', 'postgres', 'mysql'];

const LIST_DATABASES = { postgres: 'SELECT datname FROM pg_database', mysql: 'SHOW DATABASES' };

/** Finds the databases to test, tells the workers, and afterwards drops what the run made. */
export default async function setup() {
  const wanted = process.env.ATHANOR_DATABASES?.split(',').map((name) => name.trim()) ?? ALL;
  const unknown = wanted.filter((name) => !ALL.includes(name));
  if (unknown.length > 0) throw new Error(`ATHANOR_DATABASES names "${unknown[0]}". Choose from ${ALL.join(', ')}.`);

  const tested = new Map(wanted.includes('sqlite') ? [['sqlite', 'sqlite']] : []);
  const servers: Server[] = [];
  let isMariadb = true;
  let logsStatements = false;
  let hasCLocale = false;
  for (const server of ['postgres', 'mysql'] as const) {
    if (!wanted.includes(server)) continue;
    try {
      const [[version]] = await asAdmin(server, (query) => query('SELECT version()'));
      const shown = /\d[\d.]*(-MariaDB)?/.exec(String(version))?.[0];
      tested.set(server, `${server} (${shown})`);
      if (server === 'mysql') isMariadb = String(version).includes('MariaDB');
      if (server === 'mysql') {
        const [[logs]] = await asAdmin(server, (query) => query("SELECT @@log_bin AND @@binlog_format = 'STATEMENT'"));
        logsStatements = Boolean(logs);
      } else {
        [[hasCLocale]] = (await asAdmin(server, (query) => query("SELECT lower('É') = 'É'"))) as boolean[][];
      }
      servers.push(server);
    } catch (error) {
      const problem = `${server} does not answer at ${server.toUpperCase()}_URL (${error.message || error.code})`;
      if (process.env.ATHANOR_REQUIRE_ALL === '1') throw new Error(`${problem}, and ATHANOR_REQUIRE_ALL is set.`);
      console.log(`Not testing: ${problem}.`);
    }
  }
  console.log(`Testing on: ${[...tested.values()].join(', ')}`);

  const prefix = `athanor_test_${randomBytes(4).toString('hex')}`;
  const directory = mkdtempSync(join(tmpdir(), 'athanor-test-'));
  process.env.ATHANOR_TEST_RUN = JSON.stringify({
    databases: [...tested.keys()],
    isMariadb,
    logsStatements,
    hasCLocale,
    prefix,
    directory,
  });

  return async () => {
    rmSync(directory, { recursive: true, force: true });
    for (const server of servers) {
      await asAdmin(server, async (query) => {
        const names = (await query(LIST_DATABASES[server])).flat().map(String);
        for (const name of names) if (name.startsWith(prefix)) await dropDatabase(server, query, name);
      });
    }
  };
}
