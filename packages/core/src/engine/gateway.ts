import type { Bound } from '../compiler/compiled.js';
import type { Dialect } from '../compiler/dialect.js';
import { StatementCache } from '../compiler/statement-cache.js';
import { isOwnDialect } from '../dialects/make-dialect.js';
import type { AcquireOptions, Connection, Driver, DriverResult } from '../driver/driver.js';
import { driverErrors } from '../driver/failures.js';
import { succeedsWithin } from '../driver/options.js';
import { MappingError } from '../errors/index.js';
import type { Environment, StatementNode } from '../nodes/nodes.js';
import type { TableInfo } from '../schema/definitions.js';
import { runTask, type Task, wait } from '../util/task.js';
import { NONE } from '../util/values.js';
import { DecimalScales } from './decimal-scales.js';
import { echoLine } from './echo.js';
import { explainError, retraced, shownParameters } from './error-details.js';
import { type EngineEvents, type FailureEvent, Listeners, type TransactionEvent, type WarningEvent } from './events.js';
import { Replicas } from './replicas.js';
import { RowStream } from './row-stream.js';

/** The options of an engine or database that do not concern models. */
export interface EngineOptions {
  /** Prints each statement, or hands the text to a function. */
  readonly echo?: boolean | ((line: string) => void) | undefined;
  /** Keeps every parameter out of events, logs and errors. */
  readonly hideParameters?: boolean | undefined;
  /** A statement that takes this long raises a `'warning'`. */
  readonly slowQueryMs?: number | undefined;
  /** Copies of the database for work that only reads. */
  readonly replicas?: readonly Driver[] | undefined;
}

/** A caller that waits this long in a pool with places left has met the server's own limit on connections. */
const CROWDED_MS = 1000;
const DETACH_MS = 500;

function untilAborted(work: Promise<unknown>, signal: AbortSignal | undefined): Promise<unknown> {
  if (!signal) return work;
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(driverErrors.aborted(signal));
    if (signal.aborted) abort();
    signal.addEventListener('abort', abort);
    work.then(resolve, reject).finally(() => signal.removeEventListener('abort', abort));
  });
}

/** The one way from compiled statements to a driver. It caches their shapes, and reports what is sent. */
export class Gateway {
  readonly driver: Driver;
  readonly listeners = new Listeners<EngineEvents>(['query', 'transaction', 'connect', 'failure', 'warning']);
  readonly replicas: Replicas | undefined;
  /** The known tables, from which errors are completed. */
  tables: readonly TableInfo[] = NONE;
  /** What stored SQL, such as a view's query, is compiled for. */
  schemaEnvironment: Environment = {};
  /** `ready` is known to have nothing left to do. */
  isReady = false;
  readonly #hideAll: boolean;
  /** Streams that hold a connection of their own. */
  readonly #scales = new DecimalScales();
  readonly #streams = new Map<RowStream, Driver>();
  #cache: StatementCache | undefined;

  constructor(driver: Driver, { echo, hideParameters = false, slowQueryMs, replicas = NONE }: EngineOptions = {}) {
    for (const each of [driver, ...replicas]) {
      if (typeof each?.acquire !== 'function') {
        throw new MappingError("A database needs a driver, such as sqlite('app.db') from @athanor/sqlite, or a URL.");
      }
      if (!isOwnDialect(each.dialect)) {
        throw new MappingError(
          'The driver uses another copy of @athanor/core, so its errors would not be recognised. Install one version of all @athanor packages, and load them all with import or all with require.',
        );
      }
      if (each.dialect.name !== driver.dialect.name)
        throw new MappingError('A replica must be the same kind of database as its primary.');
      each.onConnect(() => this.#tell(this.listeners.of.connect, each.target));
    }
    this.driver = driver;
    this.#hideAll = hideParameters;
    const onDown = ({ target }: Driver, error: unknown): void =>
      this.warn({
        code: 'REPLICA_DOWN',
        message: `The replica at ${target.host}:${target.port} is down. Reads go elsewhere for now.`,
        error,
      });
    this.replicas = replicas.length > 0 ? new Replicas(replicas, onDown) : undefined;
    if (echo) {
      const print = echo === true ? (line: string) => console.log(line) : echo;
      this.listeners.add('query', (event) => print(echoLine(event)));
      this.listeners.add('transaction', (event) => print(echoLine(event)));
    }
    if (slowQueryMs !== undefined) {
      this.listeners.add('query', ({ sql, durationMs }) => {
        if (durationMs >= slowQueryMs)
          this.warn({ code: 'SLOW_QUERY', message: `A statement took ${Math.round(durationMs)} ms.`, sql });
      });
    }
  }

  /** Final once `driver.ready()` has nothing left to do. */
  get dialect(): Dialect {
    return this.driver.dialect;
  }

  /** What to wait for before a statement can be compiled. */
  ready(): Promise<void> | undefined {
    const waiting = this.driver.ready();
    this.isReady = waiting === undefined;
    if (!waiting) return undefined;
    const started = this.clock();
    return waiting.catch((error: unknown) => {
      throw this.failed('connect', error, started);
    });
  }

  bind(node: StatementNode, environment: Environment): Bound {
    const { dialect } = this.driver;
    if (this.#cache?.dialect !== dialect) this.#cache = new StatementCache(dialect);
    const guarded =
      node.kind === 'insert' || node.kind === 'update'
        ? dialect.codec.guardWrite(node, environment, dialect)
        : undefined;
    if (!guarded) return this.#cache.bind(node, environment);
    const { compiled, parameters } = this.#cache.bind(guarded.node, environment);
    return { compiled: { ...compiled, statement: { ...compiled.statement, decimals: guarded.decimals } }, parameters };
  }

  /** Takes a connection. */
  *acquire(driver: Driver, options: AcquireOptions): Task<Connection> {
    const started = this.clock();
    let timer: ReturnType<typeof setTimeout> | undefined;
    try {
      if (this.#streams.size > 0) timer = yield* this.#makeRoom(driver, options);
      const connection = driver.acquire(options);
      return connection instanceof Promise ? ((yield connection) as Connection) : connection;
    } catch (error) {
      throw this.failed('connect', error, started);
    } finally {
      if (timer) clearTimeout(timer);
    }
  }

  *run(connection: Connection, bound: Bound, signal: AbortSignal | undefined): Task<DriverResult> {
    if (bound.compiled.statement.decimals) yield* this.#scales.check(connection, this.dialect.codec, bound, signal);
    const started = this.#start(bound);
    let result: DriverResult;
    try {
      const answer = connection.execute(bound.compiled.statement, bound.parameters, signal);
      result = answer instanceof Promise ? ((yield answer) as DriverResult) : answer;
    } catch (thrown) {
      const error = this.#explain(thrown, bound);
      this.#report(bound, started, 0, error);
      throw error;
    }
    this.#report(bound, started, result.rowCount, undefined);
    return result;
  }

  /** Opens a cursor. With an `owner`, which is the driver that lent it, the stream releases the connection when it is done with it. */
  *stream(
    connection: Connection,
    owner: Driver | undefined,
    bound: Bound,
    size: number,
    signal: AbortSignal | undefined,
  ): Task<RowStream> {
    const started = this.#start(bound);
    let stream: RowStream | undefined;
    const done = (rowCount: number, error: unknown): void => {
      if (owner) connection.release();
      this.#streams.delete(stream as RowStream);
      this.#report(bound, started, rowCount, error);
    };
    try {
      const cursor = yield* wait(connection.cursor(bound.compiled.statement, bound.parameters, signal));
      stream = new RowStream(cursor, size, { done, explain: (error) => this.#explain(error, bound) });
    } catch (thrown) {
      const error = this.#explain(thrown, bound);
      done(0, error);
      throw error;
    }
    if (owner) this.#streams.set(stream, owner);
    return stream;
  }

  /** The time at which a step of transaction control starts, if anyone will be told. */
  clock(): number {
    const { transaction, failure } = this.listeners.of;
    return transaction.length + failure.length > 0 ? performance.now() : 0;
  }

  /** Tells the listeners that a connection or a step of transaction control failed, and gives the error to throw. */
  failed(action: FailureEvent['action'], error: unknown, started: number): unknown {
    this.#tell(this.listeners.of.failure, { action, durationMs: started && performance.now() - started, error });
    return retraced(error);
  }

  reportControl(action: TransactionEvent['action'], sql: string, started: number): void {
    const listeners = this.listeners.of.transaction;
    if (listeners.length > 0)
      this.#tell(listeners, { action, sql, durationMs: started && performance.now() - started });
  }

  /** Tells the listeners, or the process if there are none. */
  warn(warning: WarningEvent): void {
    const listeners = this.listeners.of.warning;
    if (listeners.length === 0) process.emitWarning(warning.message, { type: 'AthanorWarning', code: warning.code });
    for (const listener of listeners) {
      try {
        listener(warning);
      } catch (error) {
        process.emitWarning(`A 'warning' listener threw: ${error}`, {
          type: 'AthanorWarning',
          code: 'LISTENER_FAILED',
        });
      }
    }
  }

  /** Has the streams on `driver` give up their connections, if the wait for one might otherwise never end. */
  *#makeRoom(driver: Driver, { purpose, signal }: AcquireOptions): Task<ReturnType<typeof setTimeout> | undefined> {
    const detachAll = (): Promise<unknown> =>
      Promise.all([...this.#streams].map(([stream, owner]) => owner === driver && runTask(stream.detach())));
    const { inUse, max } = driver.stats();
    if (!driver.dialect.capabilities.rowLocks) {
      // A lock on the whole database has a short time limit, which moving the rows of a long stream must not use up.
      if (inUse >= max || purpose === 'write') yield untilAborted(detachAll(), signal);
      return undefined;
    }
    if (inUse < max) return setTimeout(detachAll, CROWDED_MS);
    // A stream may have stalled, so after a short while the caller joins the pool's queue, whose limit then holds.
    yield untilAborted(succeedsWithin(DETACH_MS, detachAll()), signal);
    return undefined;
  }

  // What these listeners hear of has happened, so their errors must not make it look as if it had not.
  #tell<Event>(listeners: readonly ((event: Event) => unknown)[], event: Event): void {
    for (const listener of listeners) {
      try {
        listener(event);
      } catch (error) {
        this.warn({ code: 'LISTENER_FAILED', message: `A listener threw: ${error}`, error });
      }
    }
  }

  #start({ compiled: { warnings, statement } }: Bound): number {
    for (let at = 0; at < warnings.length; at++)
      this.warn({ code: 'CARTESIAN_PRODUCT', message: warnings[at], sql: statement.sql });
    return this.listeners.of.query.length > 0 ? performance.now() : 0;
  }

  #explain(error: unknown, bound: Bound): unknown {
    return explainError(error, bound, this.tables, this.#hideAll);
  }

  #report(bound: Bound, started: number, rowCount: number, error: unknown): void {
    const listeners = this.listeners.of.query;
    if (listeners.length === 0) return;
    const { sql } = bound.compiled.statement;
    const event = {
      sql,
      parameters: shownParameters(bound, this.#hideAll),
      durationMs: started && performance.now() - started,
      rowCount,
    };
    for (const listener of listeners) listener(error === undefined ? event : { ...event, error });
  }
}
