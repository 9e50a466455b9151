import type { Bound } from '../compiler/compiled.js';
import type { SqlTraits } from '../dialects/sql-traits.js';
import type { AcquireOptions, BeginOptions, Connection, Driver, DriverResult } from '../driver/driver.js';
import { driverErrors } from '../driver/failures.js';
import { type AthanorError, DeadlockError, PendingRollbackError, QueryError } from '../errors/index.js';
import { type Task, wait } from '../util/task.js';
import { retraced } from './error-details.js';
import type { TransactionEvent } from './events.js';
import type { Gateway } from './gateway.js';
import { rawSqlErrors, traitsOf } from './raw-sql.js';
import type { RowStream } from './row-stream.js';

/** What a channel asks of whoever uses it. It is read afresh for each transaction. */
export interface ChannelOwner extends Omit<AcquireOptions, 'purpose' | 'noWait' | 'hasFallback'>, BeginOptions {
  /** Even a read begins the transaction. Otherwise only a write or a lock does. */
  readonly eager: boolean;
  /** How many savepoints a new transaction must start with, to be level with the owner's other databases. */
  readonly depth: number;
}

const CALL_SAVEPOINT = 'SAVEPOINT athanor_call';

/** One caller's line to a database. It has a connection only while a transaction is open, unless told to `hold` one. */
export class Channel {
  readonly gateway: Gateway;
  connection: Connection | undefined = undefined;
  /** It wrote at some time, so a replica may be behind what it knows. */
  wrote = false;
  readonly #owner: ChannelOwner;
  /** The stream whose cursor may be using the connection. */
  #cursor: RowStream | undefined = undefined;
  /** Every stream of this transaction, since a rollback takes back what they read. */
  #opened: RowStream[] | undefined = undefined;
  #held: Connection | undefined = undefined;
  /** The error that ended the transaction, which its caller has been given. */
  #failure: unknown = undefined;
  /** The transaction has writes or locks. */
  #hasWork = false;

  constructor(gateway: Gateway, owner: ChannelOwner) {
    this.gateway = gateway;
    this.#owner = owner;
  }

  /** The error for a transaction that the database will not commit any more, if this is one. */
  get broken(): AthanorError | undefined {
    if (!this.connection || this.connection.transaction === 'open') return undefined;
    const cause = this.#failure;
    // The connection was lost between two statements, so nobody has been told yet.
    if (cause === undefined && this.connection.failure)
      return driverErrors.lostInTransaction(this.connection.failure.cause);
    const why = cause instanceof Error ? ` (${cause.name}: ${cause.message})` : '';
    return new PendingRollbackError(
      `An earlier failure ended this transaction, so none of its work can be stored${why}. Roll it back. To go on after a statement that may fail, run it in a savepoint.`,
      { cause },
    );
  }

  *run(bound: Bound): Task<DriverResult> {
    const { gateway } = this;
    const { effect } = bound.compiled;
    if (!this.connection && effect === 'read' && !this.#owner.eager) {
      if (!gateway.replicas || this.wrote) return yield* this.#readOn(gateway.driver, bound);
      return yield* gateway.replicas.attempt(gateway.driver, (driver) => this.#readOn(driver, bound), this);
    }
    if (effect !== 'read') this.wrote = true;
    const connection =
      this.connection?.transaction === 'open' && !this.#cursor
        ? this.connection
        : yield* this.begin(bound.compiled.noWait);
    try {
      if (effect !== 'read') {
        const traits = traitsOf(bound, gateway.dialect);
        if (traits && traits.transaction !== 'joins') return yield* this.#runCommitting(connection, bound, traits);
        this.#hasWork ||= traits?.writes ?? true;
      }
      return yield* gateway.run(connection, bound, this.#owner.signal);
    } catch (error) {
      if (connection.transaction !== 'open') this.#failure ??= error;
      throw error;
    }
  }

  /** Runs a statement on the primary with no transaction around it. */
  *runAlone(bound: Bound): Task<DriverResult> {
    if (this.connection) throw rawSqlErrors.inTransaction();
    this.wrote = true;
    const connection = yield* this.#acquire(this.gateway.driver, 'write');
    const mustEnd = connection !== this.#held && connection.transaction === 'none';
    try {
      const result = yield* this.gateway.run(connection, bound, this.#owner.signal);
      if (mustEnd && connection.transaction !== 'none') throw rawSqlErrors.leftOpen();
      return result;
    } finally {
      this.#release(connection);
    }
  }

  /** Takes a connection to the primary, and does everything on that one until `letGo`. */
  *hold(): Task {
    this.#held = yield* this.#acquire(this.gateway.driver, 'write');
    this.wrote = true;
  }

  /** Resets the connection that is held, and gives it back. With `isDone`, a transaction left open is an error. */
  *letGo(isDone: boolean): Task {
    const held = this.#held;
    if (!held) return;
    const isLeftOpen = !this.connection && held.transaction !== 'none';
    try {
      yield* this.rollback();
      yield* this.#freeConnection();
      yield* wait(held.rollback(this.#owner.signal));
      yield* wait(held.reset?.());
    } finally {
      this.#held = undefined;
      held.release();
    }
    if (isDone && isLeftOpen) throw rawSqlErrors.leftOpen();
  }

  get isHolding(): boolean {
    return this.#held !== undefined;
  }

  /** Whether this connection is the one of its transaction, or the one that it holds. */
  holds(connection: Connection): boolean {
    return connection === this.connection || connection === this.#held;
  }

  /** Opens a cursor, in the transaction if there is or should be one. */
  *stream(bound: Bound, size: number): Task<RowStream> {
    const { gateway } = this;
    const { signal, eager } = this.#owner;
    if (this.connection || eager || bound.compiled.effect !== 'read') {
      const stream = yield* gateway.stream(yield* this.begin(bound.compiled.noWait), undefined, bound, size, signal);
      this.#hasWork ||= bound.compiled.effect !== 'read';
      this.#cursor = stream;
      this.#opened ??= [];
      this.#opened.push(stream);
      return stream;
    }
    if (this.#held) {
      this.#cursor = yield* gateway.stream(
        yield* this.#acquire(gateway.driver, 'write'),
        undefined,
        bound,
        size,
        signal,
      );
      return this.#cursor;
    }
    return yield* this.#onReplica(function* (this: Channel, driver) {
      return yield* gateway.stream(yield* this.#acquire(driver, 'snapshot'), driver, bound, size, signal);
    });
  }

  /** The connection of the transaction, which this begins if need be. */
  *begin(noWait?: boolean): Task<Connection> {
    if (this.connection) {
      yield* this.#freeConnection();
      const { broken } = this;
      if (broken) throw broken;
      return this.connection;
    }
    const { gateway } = this;
    // No replica can promise a serializable view.
    const suitsReplica = this.#owner.readOnly && this.#owner.isolation !== 'serializable';
    const connection = yield* suitsReplica ? this.#onReplica(this.#beginOn) : this.#beginOn(gateway.driver, noWait);
    this.connection = connection;
    yield* this.#startOver();
    return connection;
  }

  /** Sets, releases or goes back to the savepoint at `depth`, if a transaction is open. */
  *savepoint(action: 'savepoint' | 'release' | 'rollbackTo', depth: number): Task {
    if (!this.connection) return;
    yield* this.#freeConnection();
    const broken = action === 'rollbackTo' && this.connection.transaction === 'failed' ? undefined : this.broken;
    if (broken) throw broken;
    const name = `SAVEPOINT athanor_${depth}`;
    const sql = action === 'savepoint' ? name : action === 'release' ? `RELEASE ${name}` : `ROLLBACK TO ${name}`;
    const started = this.gateway.clock();
    try {
      yield* wait(this.connection.control(sql, this.#owner.signal));
    } catch (error) {
      if (this.connection?.transaction !== 'open') this.#failure ??= error;
      throw this.gateway.failed(action, error, started);
    }
    this.#failure = undefined;
    this.gateway.reportControl(action, sql, started);
  }

  /** Returns only if the work is stored. Either way the transaction is over. */
  *commit(): Task {
    const { connection } = this;
    if (!connection) return;
    const started = this.gateway.clock();
    try {
      if (this.#cursor) yield* this.#freeConnection();
      if (connection.transaction !== 'open') throw this.broken;
      if (this.#owner.signal?.aborted) throw driverErrors.aborted(this.#owner.signal);
      yield* wait(connection.commit(this.#owner.signal));
    } catch (error) {
      this.gateway.failed('commit', error, started);
      yield* this.rollback();
      throw retraced(error);
    }
    this.#end(connection, 'commit', started);
  }

  *rollback(): Task {
    const { connection } = this;
    if (!connection) return;
    const started = this.gateway.clock();
    try {
      for (const stream of this.#opened ?? []) {
        yield* stream.close(
          new QueryError('The transaction that this stream was reading in was rolled back. Start the stream again.'),
        );
      }
    } finally {
      yield* wait(connection.rollback(this.#owner.signal));
      this.#end(connection, 'rollback', started);
    }
  }

  /** Runs raw SQL that commits the transaction, or may. That is allowed only while the transaction has no work. */
  *#runCommitting(connection: Connection, bound: Bound, { transaction }: SqlTraits): Task<DriverResult> {
    if (transaction === 'refuses') throw rawSqlErrors.refused();
    if (this.#hasWork) {
      if (transaction === 'commits') throw rawSqlErrors.wouldCommit();
      return yield* this.#runWatched(connection, bound);
    }
    let result: DriverResult;
    try {
      result = yield* this.gateway.run(connection, bound, this.#owner.signal);
    } catch (error) {
      // Even a schema statement that fails has committed.
      if (transaction === 'commits' && connection.transaction === 'none' && !connection.failure)
        yield* this.#beginAgain(connection);
      throw error;
    }
    if (transaction === 'commits' || connection.transaction === 'none') yield* this.#beginAgain(connection);
    else this.#hasWork = true;
    return result;
  }

  /** Runs a procedure after other work. It may commit and begin again, which only the loss of a savepoint shows. */
  *#runWatched(connection: Connection, bound: Bound): Task<DriverResult> {
    const { signal } = this.#owner;
    yield* wait(connection.control(CALL_SAVEPOINT, signal));
    let result: DriverResult | undefined;
    let failure: unknown;
    try {
      result = yield* this.gateway.run(connection, bound, signal);
    } catch (error) {
      if (error instanceof DeadlockError || connection.failure) throw error;
      failure = error;
    }
    try {
      yield* wait(connection.control(`RELEASE ${CALL_SAVEPOINT}`, signal));
    } catch (error) {
      if (connection.failure) throw error;
      yield* wait(connection.rollback(signal));
      throw rawSqlErrors.ended(failure);
    }
    if (!result) throw failure;
    return result;
  }

  /** Begins a new transaction on the same connection, so that what follows still has what was set on it. */
  *#beginAgain(connection: Connection): Task {
    const { isolation, readOnly, signal } = this.#owner;
    // Nothing is left to undo. This only ends a transaction that the statement began, or that seems to be open still.
    yield* wait(connection.rollback(signal));
    this.gateway.reportControl('commit', 'COMMIT', 0);
    yield* wait(connection.begin({ isolation, readOnly }, signal));
    this.gateway.reportControl('begin', 'BEGIN', 0);
    yield* this.#startOver();
  }

  *#startOver(): Task {
    this.#failure = undefined;
    this.#hasWork = false;
    for (let depth = 1; depth <= this.#owner.depth; depth++) yield* this.savepoint('savepoint', depth);
  }

  #release(connection: Connection): void {
    if (connection !== this.#held) connection.release();
  }

  #end(connection: Connection, action: TransactionEvent['action'], started: number): void {
    this.connection = this.#cursor = this.#opened = undefined;
    this.#release(connection);
    this.gateway.reportControl(action, action === 'commit' ? 'COMMIT' : 'ROLLBACK', started);
  }

  *#freeConnection(): Task {
    const stream = this.#cursor;
    this.#cursor = undefined;
    if (stream) yield* stream.detach();
  }

  *#beginOn(driver: Driver, noWait?: boolean): Task<Connection> {
    const { isolation, readOnly, signal } = this.#owner;
    const connection = yield* this.#acquire(driver, readOnly ? 'snapshot' : 'write', noWait);
    const started = this.gateway.clock();
    try {
      const sent = connection.begin({ isolation, readOnly }, signal);
      // A BEGIN that is held back would find a replica dead only when it is too late to go elsewhere.
      yield* wait(sent ?? (driver === this.gateway.driver ? undefined : connection.control('SELECT 1', signal)));
    } catch (error) {
      this.#release(connection);
      throw this.gateway.failed('begin', error, started);
    }
    this.gateway.reportControl('begin', 'BEGIN', started);
    return connection;
  }

  *#readOn(driver: Driver, bound: Bound): Task<DriverResult> {
    const connection = yield* this.#acquire(driver, 'read');
    try {
      return yield* this.gateway.run(connection, bound, this.#owner.signal);
    } finally {
      this.#release(connection);
    }
  }

  #onReplica<T>(work: (this: Channel, driver: Driver) => Task<T>): Task<T> {
    const { replicas, driver } = this.gateway;
    return replicas && !this.wrote
      ? replicas.attempt(driver, (each) => work.call(this, each), this)
      : work.call(this, driver);
  }

  #acquire(driver: Driver, purpose: AcquireOptions['purpose'], noWait?: boolean): Task<Connection> {
    if (this.#held) return this.#takeHeld(this.#held);
    const { holder, encloses, signal } = this.#owner;
    const hasFallback = driver !== this.gateway.driver;
    return this.gateway.acquire(driver, { purpose, holder, encloses, signal, noWait, hasFallback });
  }

  *#takeHeld(held: Connection): Task<Connection> {
    yield* this.#freeConnection();
    return held;
  }
}
