import type { AcquireOptions, Connection, Driver, Parameter, Statement } from '@athanor/core';
import { onTestFinished } from 'vitest';
import {
  createTestDatabase,
  type DatabaseName,
  type DriverOptions,
  databases,
  makeDriver,
} from '../support/databases.js';
import { startProxy } from '../support/proxy.js';

export const drivers = databases;
export const servers = drivers.filter((name) => name !== 'sqlite');

/** A statement whose `?` placeholders are those of the driver's database. */
export function statement(driver: Driver, sql: string, options: Partial<Statement> = {}): Statement {
  let count = 0;
  const text = driver.dialect.name === 'postgres' ? sql.replace(/\?/g, () => `$${++count}`) : sql;
  return { sql: text, mode: 'typed', named: false, smallIntegers: false, reusable: true, ...options };
}

/** A connection whose methods take plain SQL, and always answer with a promise. */
export async function connect(driver: Driver, options: Partial<AcquireOptions> = {}) {
  const connection: Connection = await driver.acquire({ purpose: 'write', ...options });
  const run = async (sql: string, parameters: Parameter[] = [], how: Partial<Statement> = {}, signal?: AbortSignal) =>
    connection.execute(statement(driver, sql, how), parameters, signal);
  return {
    connection,
    run,
    rows: async (sql: string, parameters?: Parameter[], how?: Partial<Statement>) =>
      (await run(sql, parameters, how)).rows,
    cursor: async (sql: string, parameters: Parameter[] = [], signal?: AbortSignal) =>
      connection.cursor(statement(driver, sql), parameters, signal),
    begin: async (how = {}) => connection.begin(how),
    commit: async () => connection.commit(),
    rollback: async () => connection.rollback(),
    control: async (sql: string) => connection.control(sql),
    release: () => connection.release(),
  };
}

/** Runs one statement on a connection of its own, and gives its rows. */
export async function rowsOf(driver: Driver, sql: string, parameters?: Parameter[], how?: Partial<Statement>) {
  const lent = await connect(driver, { purpose: /^select/i.test(sql) ? 'read' : 'write' });
  try {
    return await lent.rows(sql, parameters, how);
  } finally {
    lent.release();
  }
}

export const ITEMS = 'CREATE TABLE items (id integer PRIMARY KEY, name varchar(100))';

/** An empty database with the table `items`, and a driver on it. Both last until the test ends. */
export async function open(name: DatabaseName, options?: DriverOptions) {
  const database = await createTestDatabase(name);
  onTestFinished(() => database.drop());
  const driver = database.driver(options);
  await rowsOf(driver, ITEMS);
  return { database, driver };
}

/** The keys in `items`, as another connection sees them. */
export async function storedIds(driver: Driver) {
  return (await rowsOf(driver, 'SELECT id FROM items ORDER BY id')).flat();
}

/** The error that `work` fails with. */
export async function failureOf(work: Promise<unknown> | (() => unknown)) {
  try {
    await (typeof work === 'function' ? work() : work);
  } catch (error) {
    return error;
  }
  throw new Error('Expected a failure');
}

/** A query for the numbers from 1 to `count`. */
export function series(name: DatabaseName, count: number) {
  if (name === 'postgres') return `SELECT generate_series(1, ${count})`;
  return `WITH RECURSIVE s(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM s WHERE n < ${count}) SELECT n FROM s`;
}

/** Like `open`, with the driver behind a proxy. `direct` is a driver that goes around it. */
export async function openBehindProxy(name: DatabaseName, options?: DriverOptions) {
  const { database, driver: direct } = await open(name);
  const proxy = await startProxy(database.url);
  onTestFinished(() => proxy.close());
  return { proxy, direct, driver: closing(makeDriver(name, proxy.url, options)) };
}

/** Closes `driver` when the test ends. */
export function closing(driver: Driver) {
  onTestFinished(() => driver.close());
  return driver;
}

/** A query that takes `seconds` on a server. */
export function sleepSql(name: DatabaseName, seconds: number) {
  return name === 'postgres' ? `SELECT 1 FROM pg_sleep(${seconds})` : `SELECT SLEEP(${seconds})`;
}

/** The ids of the server's other sessions in this database. With `running`, those in a statement that holds it. */
export async function sessionsOf(driver: Driver, running?: string) {
  const sql =
    driver.dialect.name === 'postgres'
      ? `SELECT pid, CASE state WHEN 'active' THEN query END FROM pg_stat_activity
         WHERE datname = current_database() AND pid <> pg_backend_pid() AND backend_type = 'client backend'`
      : 'SELECT id, info FROM information_schema.processlist WHERE db = DATABASE() AND id <> CONNECTION_ID()';
  const rows = await rowsOf(driver, sql);
  return rows.filter(([, query]) => !running || String(query).includes(running)).map(([id]) => id);
}

/** Long enough for a busy machine. */
export const PATIENT = { timeout: 20_000, interval: 20 };
