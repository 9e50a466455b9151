import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { asAdmin, type Server } from './admin.js';
import { findProgram, runTool, serverDirectory, sparePort, startDaemon } from './processes.js';

/** A server that a test or a script runs for itself, and so may break. */
export interface OwnServer {
  readonly port: number;
  /** Where its files are. */
  readonly directory: string;
  /** The URL of an empty database, for a superuser. */
  readonly url: string;
  /** Ends it without a shutdown, as a crash would. */
  crash(): Promise<void>;
  /** Shuts it down, which disconnects its clients. */
  stop(): Promise<void>;
  start(): Promise<void>;
  /** Ends it and removes its files. */
  remove(): Promise<void>;
}

const PROGRAMS = { postgres: ['postgres', 'initdb', 'pg_basebackup'], mysql: ['mariadbd', 'mariadb-install-db'] };

/** Whether this machine has the programs to run such a server. If not, it says so. */
export function canStart(server: Server) {
  // A run on some other server has no use for these tests, which would start the same ones again.
  if (process.env.ATHANOR_OWN_SERVERS === '0') return false;
  const missing = PROGRAMS[server].find((name) => !findProgram(name));
  if (missing && process.env.ATHANOR_REQUIRE_ALL === '1') {
    throw new Error(`${missing} is not installed, and ATHANOR_REQUIRE_ALL is set.`);
  }
  if (missing) console.log(`Skipping the tests that start their own server: ${missing} is not installed.`);
  return !missing;
}

function program(name: string, folder?: string) {
  const path = folder ? join(folder, name) : findProgram(name);
  if (!path) throw new Error(`${name} is not installed.`);
  return path;
}

/** Makes a server's files with `prepare`, which returns its command line, and starts it. */
async function launch(
  server: Server,
  prepare: (directory: string, port: number) => Promise<string[]>,
  { env, port: givenPort }: Pick<PostgresSetup, 'env' | 'port'> = {},
) {
  const directory = serverDirectory();
  const port = givenPort ?? (await sparePort());
  const admin = server === 'postgres' ? `postgres://root@127.0.0.1:${port}/postgres` : `mysql://root@127.0.0.1:${port}`;
  // A Galera node answers `SELECT 1` before it is ready.
  const sql = server === 'postgres' ? 'SELECT 1' : 'SELECT count(*) FROM mysql.db';
  const probe = () => asAdmin(server, (query) => query(sql), admin);
  let command: string[];
  let daemon: Awaited<ReturnType<typeof startDaemon>> | undefined;
  const own: OwnServer = {
    port,
    directory,
    url: server === 'postgres' ? admin : `${admin}/athanor`,
    crash: async () => daemon?.stop(),
    stop: async () => daemon?.stop(server === 'postgres' ? 'SIGINT' : 'SIGTERM'),
    async start() {
      // SIGQUIT takes PostgreSQL's backends along, and leaves the same recovery to do.
      daemon = await startDaemon(command, directory, probe, server === 'postgres' ? 'SIGQUIT' : 'SIGKILL', env);
    },
    async remove() {
      await own.crash();
      rmSync(directory, { recursive: true, force: true });
    },
  };
  try {
    command = await prepare(directory, port);
    await own.start();
    if (server === 'mysql') await asAdmin(server, (query) => query('CREATE DATABASE IF NOT EXISTS athanor'), admin);
  } catch (error) {
    await own.remove();
    throw error;
  }
  return own;
}

export interface PostgresSetup {
  settings?: Record<string, string>;
  /** The folder of another build's programs. */
  programs?: string;
  /** Makes it a streaming replica of this server. */
  primary?: OwnServer;
  locale?: string;
  /** The port of a server that this one replaces. */
  port?: number;
  /** More environment variables for the server. */
  env?: NodeJS.ProcessEnv;
}

export async function startPostgres({ settings, programs, primary, locale = 'C.UTF-8', ...rest }: PostgresSetup = {}) {
  const server = await launch(
    'postgres',
    async (directory, port) => {
      const data = join(directory, 'data');
      if (primary) {
        const copy = ['-d', primary.url, '-D', data, '--write-recovery-conf', '--checkpoint=fast', '--no-sync'];
        await runTool(program('pg_basebackup', programs), copy, directory);
      } else {
        const fresh = ['-D', data, '-U', 'root', '-A', 'trust', '-E', 'UTF8', `--locale=${locale}`, '--no-sync'];
        await runTool(program('initdb', programs), fresh, directory);
      }
      // Without fsync a server still survives its own crash, though not the machine's.
      const all = {
        port,
        listen_addresses: '127.0.0.1',
        unix_socket_directories: directory,
        fsync: 'off',
        ...settings,
      };
      return [program('postgres', programs), '-D', data, ...Object.entries(all).map(([k, v]) => `--${k}=${v}`)];
    },
    rest,
  );
  // Sample dumps give their objects to this role, which a usual installation has.
  if (!primary) await asAdmin('postgres', (query) => query('CREATE ROLE postgres'), server.url);
  return server;
}

/** The one setting that a server of the MySQL family must be given when its files are made, too. */
function nameCase(settings: Record<string, string> | undefined) {
  return `--lower-case-table-names=${settings?.['lower-case-table-names'] ?? 0}`;
}

export function startMariadb({ settings, ...rest }: Pick<PostgresSetup, 'settings' | 'port'> = {}) {
  return launch(
    'mysql',
    async (directory, port) => {
      const common = ['--no-defaults', `--datadir=${join(directory, 'data')}`, '--innodb-log-file-size=16M'];
      const fresh = ['--auth-root-authentication-method=normal', '--skip-test-db', '--skip-name-resolve'];
      await runTool(program('mariadb-install-db'), [...common, ...fresh, nameCase(settings)], directory);
      const all = {
        port,
        'bind-address': '127.0.0.1',
        socket: join(directory, 'socket'),
        'character-set-server': 'utf8mb4',
        'innodb-flush-log-at-trx-commit': 2,
        ...settings,
      };
      return [
        program('mariadbd'),
        ...common,
        '--skip-name-resolve',
        ...Object.entries(all).map(([k, v]) => `--${k}=${v}`),
      ];
    },
    rest,
  );
}

/** Starts MySQL itself, from the folder of its programs. */
export function startMysql(programs: string, { settings = {} }: { settings?: Record<string, string> } = {}) {
  return launch('mysql', async (directory, port) => {
    const mysqld = program('mysqld', programs);
    const common = ['--no-defaults', `--datadir=${join(directory, 'data')}`, '--innodb-flush-method=nosync'];
    await runTool(mysqld, [...common, '--initialize-insecure', nameCase(settings)], directory);
    const own = [`--port=${port}`, '--bind-address=127.0.0.1', `--socket=${join(directory, 'socket')}`, '--mysqlx=OFF'];
    const given = Object.entries(settings).map(([k, v]) => `--${k}=${v}`);
    const quick = ['--innodb-flush-log-at-trx-commit=2', '--innodb-doublewrite=OFF', '--sync-binlog=0'];
    return [mysqld, ...common, ...own, ...quick, '--performance-schema-instrument=%=OFF', ...given];
  });
}

export function startServer(server: Server, setup: { settings?: Record<string, string> } = {}) {
  return server === 'postgres' ? startPostgres(setup) : startMariadb(setup);
}
