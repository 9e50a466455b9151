import type { Dialect } from '../compiler/dialect.js';
import type { Parameter } from '../types/data-type.js';

/** A value now or later. A synchronous driver answers at once, which saves a promise for each statement. */
export type Awaitable<T> = T | Promise<T>;

/** SQL text with the dialect's placeholders, and how its rows are to be read. */
export interface Statement {
  readonly sql: string;
  /**
   * How values come back. In both modes NULL is `null`, a float is a `number`, an integer is a `number` when that
   * is safe and else a `bigint`, binary is a `Uint8Array`, and a decimal, date or time is the database's text.
   *
   * - `'typed'`: column types decode the rest, so timestamps, JSON and arrays stay the database's text.
   * - `'raw'`: the rows go to the user, so where the database reports such a type, a timestamp is a `Date`
   *   (UTC if it has no zone), and JSON and arrays are parsed.
   */
  readonly mode: 'typed' | 'raw';
  /** The result needs `columns`. */
  readonly named: boolean;
  /** No result column is meant to hold an integer past 2^53, so a driver may read integers as plain numbers. */
  readonly smallIntegers: boolean;
  /** The text is likely to come again, so it is worth keeping prepared. */
  readonly reusable: boolean;
  /** What it writes to decimal columns that are wider than a float, where the database might round them silently. */
  readonly decimals?: readonly DecimalWrite[] | undefined;
}

/** A wide decimal column that a statement writes. */
export interface DecimalWrite {
  /** The quoted name of the table. */
  readonly table: string;
  readonly column: string;
  readonly scale: number;
  /** The values that are known before the statement runs. */
  given(parameters: readonly Parameter[]): readonly unknown[];
  /** The statement computes others, and passes each to `athanor_exact` with this entry's place in the list. */
  readonly isComputed: boolean;
}

/** What one statement gave. */
export interface DriverResult {
  /** Fresh arrays, which the caller may keep and change. */
  readonly rows: unknown[][];
  /** The names of the result columns, if the statement is `named`. */
  readonly columns?: readonly string[] | undefined;
  /** Rows matched by a write, or else rows returned. */
  readonly rowCount: number;
  /** The first key that an INSERT generated, on a database without RETURNING. */
  readonly insertId?: number | bigint | undefined;
  /** The rows that an INSERT was given, on a database whose `rowCount` counts an updated row twice. */
  readonly rowsGiven?: number | undefined;
}

/** Rows that are fetched as they are asked for. Its connection runs nothing else until it is closed. */
export interface DriverCursor {
  /** Up to `size` more rows. No rows means the end. */
  read(size: number): Awaitable<DriverResult>;
  /** Always settles, also after a lost connection, and leaves an open transaction usable. */
  close(): Awaitable<void>;
}

/** The isolation levels of SQL. */
export type Isolation = 'readUncommitted' | 'readCommitted' | 'repeatableRead' | 'serializable';

/** How a transaction begins. */
export interface BeginOptions {
  readonly isolation?: Isolation | undefined;
  readonly readOnly?: boolean | undefined;
}

/** One connection, lent to one caller, who runs one thing at a time. Every error is an `AthanorError`. */
export interface Connection {
  /**
   * `'open'` in a usable transaction. `'failed'` when only a rollback, whole or to a savepoint, is accepted.
   * `'none'` outside one, which includes a transaction that the server ended or that was lost with the connection.
   * It is right by the time a statement's error is thrown.
   */
  readonly transaction: 'none' | 'open' | 'failed';
  /** The `ConnectionError` that says how the connection was lost, once it is. */
  readonly failure?: Error | undefined;
  /** A pooler stands in between, so the server keeps nothing for it from one transaction to the next. */
  readonly isPooled?: boolean | undefined;
  /** Runs one statement. An aborted `signal` stops it on the server, with a `StatementTimeoutError`. */
  execute(statement: Statement, parameters: readonly Parameter[], signal?: AbortSignal): Awaitable<DriverResult>;
  cursor(statement: Statement, parameters: readonly Parameter[], signal?: AbortSignal): Awaitable<DriverCursor>;
  /** This and the next three run even if `signal` is aborted. It only ends a wait for an answer that is overdue. */
  begin(options: BeginOptions, signal?: AbortSignal): Awaitable<void>;
  /**
   * Returns only if the work is stored. A lost answer, or a COMMIT that had to be stopped, is a `CommitUnknownError`.
   * After any error the transaction is over.
   */
  commit(signal?: AbortSignal): Awaitable<void>;
  /** Never throws: a connection that cannot roll back is dropped on release. */
  rollback(signal?: AbortSignal): Awaitable<void>;
  /** Runs SAVEPOINT, RELEASE SAVEPOINT or ROLLBACK TO SAVEPOINT. */
  control(sql: string, signal?: AbortSignal): Awaitable<void>;
  /** Undoes whatever this caller set on the connection, or has it closed on release. Never throws. */
  reset?(): Awaitable<void>;
  /**
   * Gives the connection back. One that is broken, still in a transaction, or left with state that raw SQL set, is
   * never lent again as it is.
   */
  release(): void;
}

/** Why a connection is wanted. */
export interface AcquireOptions {
  /**
   * `'read'` is one statement that only reads. `'snapshot'` is a read-only transaction or a cursor.
   * `'write'` is anything else.
   */
  readonly purpose: 'read' | 'snapshot' | 'write';
  /** Says who asks, for the message of a `PoolTimeoutError` or `LockTimeoutError`. */
  readonly holder?: (() => string) | undefined;
  /** Whether the caller runs inside the transaction that has this connection, so that waiting for it cannot end. */
  readonly encloses?: ((connection: Connection) => boolean) | undefined;
  /** Where writing locks the whole database, fails at once if another has that lock. */
  readonly noWait?: boolean | undefined;
  /** Another server can do this work, so it should fail rather than wait on one that has gone silent. */
  readonly hasFallback?: boolean | undefined;
  readonly signal?: AbortSignal | undefined;
}

/** The state of a driver's connections. */
export interface PoolStats {
  readonly max: number;
  readonly open: number;
  readonly idle: number;
  readonly inUse: number;
  readonly waiting: number;
}

/** Where a driver connects to. It never holds a password. */
export interface Target {
  readonly database?: string | undefined;
  readonly host?: string | undefined;
  readonly port?: number | undefined;
}

/** The adapter between Athanor and a database client. Making one does no I/O. */
export interface Driver {
  /** Final once `ready` has nothing left to do. */
  readonly dialect: Dialect;
  /** With several hosts, the one that is in use. */
  readonly target: Target;
  /** Learns what the dialect depends on, such as the server's version. Returns nothing once that is known. */
  ready(): Promise<void> | undefined;
  acquire(options: AcquireOptions): Awaitable<Connection>;
  /** Calls `listener` after each new connection is set up. */
  onConnect(listener: () => void): void;
  stats(): PoolStats;
  /** Closes what the driver opened. A pool or connection that the user passed in stays open. */
  close(): Promise<void>;
}
