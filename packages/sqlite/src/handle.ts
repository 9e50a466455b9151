import { type DriverResult, type Parameter, type Statement, sqliteFunctions } from '@athanor/core';
import { Lru } from '@athanor/core/internal';
import type Database from 'better-sqlite3';
import { DecimalGuard } from './decimals.js';
import { narrow, narrowRows, toBound } from './values.js';

const CACHED_STATEMENTS = 500;
/** Passing arguments is faster than passing an array, but only so many fit on the stack. */
const SPREAD_LIMIT = 8192;

const WRITTEN_TABLE = /^(?:INSERT INTO|UPDATE|DELETE FROM) "((?:[^"]|"")+)"/;

type NativeStatement = Database.Statement<unknown[], unknown[]>;

/** A compiled statement, with what would cost a native call to ask each time. */
export class Prepared {
  readonly native: NativeStatement;
  readonly returnsRows: boolean;
  readonly writes: boolean;
  /** The first word of the SQL, in lower case. */
  readonly verb: string | undefined;
  /** It writes to a view. SQLite counts no changes there, so it is made to return a row for each. */
  readonly #countsRows: boolean;
  #bigints = true;

  constructor(database: Database.Database, sql: string, writesView = false) {
    const native = database.prepare<unknown[], unknown[]>(sql);
    this.returnsRows = native.reader;
    this.#countsRows = writesView && !this.returnsRows;
    this.native = (
      this.#countsRows ? database.prepare<unknown[], unknown[]>(`${sql} RETURNING 1`) : native
    ).safeIntegers(true);
    this.writes = !this.native.readonly;
    this.verb = /^\s*(\w+)/.exec(sql)?.[1].toLowerCase();
    if (this.returnsRows) this.native.raw(true);
  }

  run(statement: Statement, parameters: readonly Parameter[]): DriverResult {
    const { native } = this;
    const values = parameters.map(toBound);
    const spread = values.length <= SPREAD_LIMIT;
    if (this.#countsRows) return { rows: [], rowCount: native.all(values).length };
    if (!this.returnsRows) {
      const { changes, lastInsertRowid } = spread ? native.run(...values) : native.run(values);
      const insertId = changes === 1 && this.verb === 'insert' ? narrow(lastInsertRowid as bigint) : undefined;
      return { rows: [], columns: statement.named ? [] : undefined, rowCount: changes, insertId };
    }
    if (this.#bigints === statement.smallIntegers) {
      this.#bigints = !statement.smallIntegers;
      native.safeIntegers(this.#bigints);
    }
    // Never `get`, which misses a failed commit after INSERT ... RETURNING.
    return this.result(statement, spread ? native.all(...values) : native.all(values));
  }

  result(statement: Statement, rows: unknown[][]): DriverResult {
    if (this.#bigints) narrowRows(rows);
    const columns = statement.named ? this.native.columns().map((column) => column.name) : undefined;
    return { rows, columns, rowCount: rows.length, insertId: undefined };
  }
}

/** One native connection, set up for Athanor, and its prepared statements. Its errors are not translated. */
export class Handle {
  readonly database: Database.Database;
  readonly decimals: DecimalGuard;
  readonly #cache: Lru<string, Prepared> | undefined;
  readonly #commands: Record<string, NativeStatement | undefined> = {};
  /** Read-only transactions and cursors, which share one native transaction. */
  #snapshots = 0;
  #findView: NativeStatement | undefined;

  constructor(database: Database.Database, prepare: boolean) {
    this.database = database;
    this.#cache = prepare ? new Lru(CACHED_STATEMENTS) : undefined;
    // A native wait for a lock would freeze the event loop.
    database.pragma('busy_timeout = 0');
    database.pragma('foreign_keys = ON');
    this.decimals = DecimalGuard.of(database);
    const options = { deterministic: true, safeIntegers: true };
    for (const [name, scalar] of Object.entries(sqliteFunctions.scalars)) database.function(name, options, scalar);
    for (const [name, aggregate] of Object.entries(sqliteFunctions.aggregates)) {
      database.aggregate(name, { ...options, ...aggregate } as Database.AggregateOptions);
    }
  }

  get inSnapshot(): boolean {
    return this.#snapshots > 0;
  }

  prepare({ sql, reusable, mode }: Statement): Prepared {
    const cached = reusable ? this.#cache?.get(sql) : undefined;
    if (cached) return cached;
    const prepared = new Prepared(this.database, sql, mode === 'typed' && this.#writesView(sql));
    // Many pragmas act when they are compiled rather than when they run.
    if (reusable && prepared.verb !== 'pragma') this.#cache?.set(sql, prepared);
    return prepared;
  }

  #writesView(sql: string): boolean {
    const name = WRITTEN_TABLE.exec(sql)?.[1].replaceAll('""', '"');
    if (name === undefined) return false;
    this.#findView ??= this.database.prepare(
      "SELECT 1 FROM sqlite_master WHERE type = 'view' AND name = ? COLLATE NOCASE",
    );
    return this.#findView.get(name) !== undefined;
  }

  command(sql: 'BEGIN' | 'BEGIN IMMEDIATE' | 'COMMIT' | 'ROLLBACK'): void {
    this.#commands[sql] ??= this.database.prepare<unknown[], unknown[]>(sql);
    this.#commands[sql].run();
  }

  enterSnapshot(): void {
    if (this.#snapshots === 0) this.command('BEGIN');
    this.#snapshots++;
  }

  leaveSnapshot(): void {
    if (--this.#snapshots === 0 && this.database.inTransaction) this.command('ROLLBACK');
  }
}
