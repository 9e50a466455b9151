import type { AcquireOptions, Connection, Dialect, Driver, DriverResult, Parameter, SchemaObject } from '@athanor/core';
import {
  type Bound,
  type Gateway,
  plainStatement,
  promiseOf,
  rawRows,
  SUBCLASSES,
  type SubclassStorage,
  type TableInfo,
} from '@athanor/core/internal';
import { MigrationError } from './errors.js';

/** What reflection needs of a `Database`. */
export interface Connectable {
  readonly driver: Driver;
  /** Its listeners hear of each statement. */
  readonly engine?: { readonly gateway: Gateway } | undefined;
}

/** What a diff needs of a `Database`. */
export interface Migratable extends Connectable {
  readonly tables: readonly TableInfo[];
  readonly [SUBCLASSES]?: readonly SubclassStorage[] | undefined;
  readonly objects?: readonly SchemaObject[] | undefined;
}

/** One connection, for SQL that is already text. */
export class Channel {
  readonly db: Connectable;
  readonly dialect: Dialect;
  readonly connection: Connection;

  constructor(db: Connectable, connection: Connection) {
    this.db = db;
    this.dialect = db.driver.dialect;
    this.connection = connection;
  }

  async send(bound: Bound, signal?: AbortSignal): Promise<DriverResult> {
    const gateway = this.db.engine?.gateway;
    if (gateway) return promiseOf(gateway.run(this.connection, bound, signal));
    return this.connection.execute(bound.compiled.statement, bound.parameters, signal);
  }

  async rows<Row>(sql: string, parameters: readonly Parameter[] = []): Promise<Row[]> {
    return rawRows(await this.send(plainStatement(sql, 'read', parameters))) as Row[];
  }

  /** The first value of the first row. */
  async value(sql: string, parameters: readonly Parameter[] = []): Promise<unknown> {
    return (await this.send(plainStatement(sql, 'read', parameters))).rows[0]?.[0];
  }

  async run(sql: string, parameters: readonly Parameter[] = [], signal?: AbortSignal): Promise<void> {
    await this.send(plainStatement(sql, 'write', parameters), signal);
  }
}

/** Lends `work` a connection. */
export async function withChannel<T>(
  db: Connectable,
  purpose: AcquireOptions['purpose'],
  work: (channel: Channel) => Promise<T>,
): Promise<T> {
  const driver = db?.driver;
  if (typeof driver?.acquire !== 'function') {
    throw new MigrationError("Expected a Database, as in new Database(sqlite('app.db'), { models }).");
  }
  await driver.ready();
  const connection = await driver.acquire({ purpose, holder: () => 'reflection or a migration' });
  try {
    return await work(new Channel(db, connection));
  } finally {
    connection.release();
  }
}
