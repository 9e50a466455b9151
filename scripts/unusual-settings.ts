// Runs the tests on servers that are set up as unlike the defaults as a host might have them.
// ATHANOR_SERVERS=postgres,mariadb,mysql picks some. The script's arguments go to vitest.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { type OwnServer, startMariadb, startMysql, startPostgres } from '../test/support/servers.js';
import { atEnd, installProgram, main, scratchDirectory, testOn } from './support/commands.js';

const POSTGRES = {
  max_connections: '300',
  array_nulls: 'off',
  backslash_quote: 'off',
  bytea_output: 'escape',
  DateStyle: 'SQL, DMY',
  default_text_search_config: 'german',
  extra_float_digits: '-3',
  IntervalStyle: 'sql_standard',
  lc_messages: 'de_DE.UTF-8',
  lc_numeric: 'de_DE.UTF-8',
  lc_time: 'de_DE.UTF-8',
  quote_all_identifiers: 'on',
  search_path: 'missing, public',
  standard_conforming_strings: 'off',
  TimeZone: 'Pacific/Chatham',
  transform_null_equals: 'on',
};

const MYSQL_FAMILY = {
  autocommit: '0',
  'character-set-server': 'latin1',
  'default-storage-engine': 'MyISAM',
  'default-time-zone': '+05:45',
  'div-precision-increment': '0',
  'explicit-defaults-for-timestamp': '0',
  'group-concat-max-len': '4',
  'lc-messages': 'de_DE',
  'lc-time-names': 'de_DE',
  'lower-case-table-names': '1',
  'max-allowed-packet': '2M',
  'max-sort-length': '64',
  'sql-mode': 'ANSI,ONLY_FULL_GROUP_BY,NO_BACKSLASH_ESCAPES,PAD_CHAR_TO_FULL_LENGTH,HIGH_NOT_PRECEDENCE',
  'transaction-isolation': 'SERIALIZABLE',
};

/** These folders do not depend on which server answers. */
const SKIPPED = ['--exclude', 'test/{docs,packaging,types}/**'];

/** Compiles the German locale into a folder of its own, since the machine may not have it. */
function germanLocale() {
  const folder = scratchDirectory();
  execFileSync('localedef', ['-i', 'de_DE', '-f', 'UTF-8', join(folder, 'de_DE.UTF-8')]);
  return folder;
}

const SERVERS: Record<string, () => Promise<OwnServer>> = {
  postgres: () => startPostgres({ settings: POSTGRES, locale: 'C', env: { LOCPATH: germanLocale() } }),
  mariadb: () => startMariadb({ settings: { ...MYSQL_FAMILY, 'log-bin': 'binlog', 'binlog-format': 'STATEMENT' } }),
  mysql: async () =>
    startMysql(join(await installProgram('mysql-server=8.4'), 'bin'), {
      settings: { ...MYSQL_FAMILY, 'sql-generate-invisible-primary-key': 'ON' },
    }),
};

await main(async () => {
  for (const name of process.env.ATHANOR_SERVERS?.split(',') ?? Object.keys(SERVERS)) {
    if (!Object.hasOwn(SERVERS, name)) {
      throw new Error(`ATHANOR_SERVERS names "${name}". Choose from ${Object.keys(SERVERS).join(', ')}.`);
    }
    const server = await SERVERS[name]();
    atEnd(() => server.remove());
    if (name === 'postgres')
      await testOn('postgres', { POSTGRES_URL: server.url, ATHANOR_OWN_SERVERS: '0' }, ...SKIPPED);
    else await testOn('mysql', { MYSQL_URL: server.url, ATHANOR_OWN_SERVERS: '0' }, ...SKIPPED);
    await server.remove();
  }
});
