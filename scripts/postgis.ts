// Runs the tests of values on a PostgreSQL that has PostGIS.
import { join } from 'node:path';
import { startPostgres } from '../test/support/servers.js';
import { atEnd, installProgram, main, testOn } from './support/commands.js';

await main(async () => {
  const prefix = await installProgram('postgresql=18', 'postgis');
  // PROJ finds its database of coordinate systems through this.
  const env = { PROJ_DATA: join(prefix, 'share', 'proj') };
  const server = await startPostgres({ programs: join(prefix, 'bin'), env });
  atEnd(() => server.remove());
  await testOn('postgres', { POSTGRES_URL: server.url, ATHANOR_EXTENSION: 'postgis' }, 'test/values');
});
