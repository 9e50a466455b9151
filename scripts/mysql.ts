// Runs the tests on a MySQL server, of the version in MYSQL_VERSION.
import { join } from 'node:path';
import { startMysql } from '../test/support/servers.js';
import { atEnd, installProgram, main, testOn } from './support/commands.js';

await main(async () => {
  const server = await startMysql(
    join(await installProgram(`mysql-server=${process.env.MYSQL_VERSION || '8.4'}`), 'bin'),
  );
  atEnd(() => server.remove());
  await testOn('mysql', { MYSQL_URL: server.url, ATHANOR_OWN_SERVERS: '0' });
});
