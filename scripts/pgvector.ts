// Runs the tests of values on a PostgreSQL that has pgvector.
import { join } from 'node:path';
import { startPostgres } from '../test/support/servers.js';
import { atEnd, installProgram, main, testOn } from './support/commands.js';

await main(async () => {
  const prefix = await installProgram('postgresql=18', 'pgvector');
  const server = await startPostgres({ programs: join(prefix, 'bin') });
  atEnd(() => server.remove());
  await testOn('postgres', { POSTGRES_URL: server.url, ATHANOR_EXTENSION: 'vector' }, 'test/values');
});
