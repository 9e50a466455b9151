import { mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Driver } from '@athanor/core';
import { type MysqlOptions, mysql } from '@athanor/mysql';
import { type PostgresOptions, postgres } from '@athanor/postgres';
import { type SqliteOptions, sqlite } from '@athanor/sqlite';
import { asAdmin, dropDatabase, type Server, urlOf } from './admin.js';

/** `'mysql'` is whichever of MariaDB and MySQL answers at MYSQL_URL. */
export type DatabaseName = 'sqlite' | 'postgres' | 'mysql';

/** The options of all drivers. Each is given those that apply to it, so one test can serve every database. */
export type DriverOptions = SqliteOptions & PostgresOptions & MysqlOptions;

export interface TestDatabase {
  readonly url: string;
  /** Makes another driver on this database. */
  driver(options?: DriverOptions): Driver;
  /** Closes the drivers that were made and gives the database up. */
  drop(): Promise<void>;
}

const run = JSON.parse(process.env.ATHANOR_TEST_RUN as string);

/** The databases of this run, for `describe.each`. */
export const databases: DatabaseName[] = run.databases;

/** Whether `'mysql'` is MariaDB, rather than MySQL itself. */
export const isMariadb: boolean = run.isMariadb;

/** Whether `'mysql'` has a binary log of statements, with which transactions are repeatable read by default. */
export const logsStatements: boolean = run.logsStatements;

/** Whether `'postgres'` has the C locale, in which `lower` and `upper` know only ASCII. */
export const hasCLocale: boolean = run.hasCLocale;

/** A new empty directory, which is removed when the run ends. */
export function temporaryDirectory() {
  return mkdtempSync(join(run.directory, 'files-'));
}

// Creating a PostgreSQL database is slow, so each worker keeps a few and empties them. The run drops them at its end.
const taken = new Set<string>();

const EMPTY_POSTGRES = `
  SELECT pg_terminate_backend(pid) FROM pg_stat_activity
    WHERE datname = current_database() AND pid <> pg_backend_pid() AND backend_type = 'client backend';
  DO $$ DECLARE name text; BEGIN
    FOR name IN SELECT nspname FROM pg_namespace WHERE nspname !~ '^(pg_|information_schema$)' LOOP
      EXECUTE format('DROP SCHEMA %I CASCADE', name);
    END LOOP;
  END $$;
  CREATE SCHEMA public`;

async function makeEmpty(server: Server, name: string) {
  if (server === 'mysql') {
    await asAdmin(server, async (query) => {
      await dropDatabase(server, query, name);
      await query(`CREATE DATABASE ${name} CHARACTER SET utf8mb4`);
    });
    return;
  }
  const settings = `ALTER DATABASE ${name} RESET ALL; ALTER DATABASE ${name} SET synchronous_commit = off`;
  const empty = () => asAdmin(server, (query) => query(`${EMPTY_POSTGRES}; ${settings}`), urlOf(server, name));
  try {
    await empty();
  } catch (error) {
    if (error.code !== '3D000') throw error;
    await asAdmin(server, (query) => query(`CREATE DATABASE ${name}`));
    await empty();
  }
}

/** Makes the driver of `name` for any URL, such as that of a proxy. */
export function makeDriver(name: DatabaseName, url: string, options: DriverOptions = {}): Driver {
  const { lockTimeoutMs, readonly, flavor, prepare, ...server } = options;
  if (name === 'sqlite') return sqlite(url, { lockTimeoutMs, readonly, prepare });
  if (name === 'postgres') return postgres(url, { ...server, prepare });
  return mysql(url, { ...server, prepare, flavor });
}

function testDatabase(name: DatabaseName, url: string, giveUp: () => void): TestDatabase {
  const drivers: Driver[] = [];
  let dropped: Promise<void> | undefined;
  return {
    url,
    driver(options) {
      drivers.push(makeDriver(name, url, options));
      return drivers[drivers.length - 1];
    },
    drop() {
      dropped ??= Promise.all(drivers.map((driver) => driver.close())).then(giveUp);
      return dropped;
    },
  };
}

/** An empty database that nothing else uses until it is dropped. */
export async function createTestDatabase(name: DatabaseName): Promise<TestDatabase> {
  if (name === 'sqlite') {
    const directory = temporaryDirectory();
    const url = `sqlite:${join(directory, 'test.db')}`;
    return testDatabase(name, url, () => rmSync(directory, { recursive: true, force: true }));
  }
  const server = name === 'postgres' ? 'postgres' : 'mysql';
  const nameAt = (index: number) => `${run.prefix}_${server}_${process.env.VITEST_POOL_ID}_${index}`;
  let index = 0;
  while (taken.has(nameAt(index))) index++;
  const database = nameAt(index);
  taken.add(database);
  await makeEmpty(server, database);
  // Databases are made and emptied directly, while the tests may be sent through a pooler.
  const pooler = server === 'postgres' ? process.env.POSTGRES_POOLER_URL : undefined;
  return testDatabase(name, urlOf(server, database, pooler), () => taken.delete(database));
}
