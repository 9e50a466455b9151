import type { Dialect } from '../compiler/dialect.js';
import type { BeginOptions, Driver } from '../driver/driver.js';
import { DetachedError } from '../errors/index.js';
import { Sql } from '../expressions/sql.js';
import type { TableInfo } from '../schema/definitions.js';
import { promiseOf, type Task } from '../util/task.js';
import { Channel } from './channel.js';
import type { EngineEvents } from './events.js';
import { type Executable, type ExecuteOptions, executeOn, type Result, type ResultOf } from './execute.js';
import { type EngineOptions, Gateway } from './gateway.js';
import { createTables, dropTables } from './schema-commands.js';

/** Runs statements on tables. */
export interface Executor {
  execute<S extends Executable>(statement: S): Promise<Result<ResultOf<S>>>;
}

/** A database for those who use the query builder without the orm. */
export class Engine implements Executor {
  readonly gateway: Gateway;

  constructor(driver: Driver, options?: EngineOptions) {
    this.gateway = new Gateway(driver, options);
  }

  get dialect(): Dialect {
    return this.gateway.dialect;
  }

  /** Adds a listener, and gives the function that removes it. */
  on<Name extends keyof EngineEvents>(event: Name, listener: EngineEvents[Name]): () => void {
    return this.gateway.listeners.add(event, listener);
  }

  /** Runs one statement, and commits it if it writes. */
  execute<S extends Executable>(statement: S, options: ExecuteOptions = {}): Promise<Result<ResultOf<S>>> {
    const channel = new Channel(this.gateway, { eager: false, depth: 0 });
    return promiseOf(executeAndCommit(channel, statement, options)) as Promise<Result<ResultOf<S>>>;
  }

  /**
   * Runs `work` on one connection, which is reset or closed afterwards. Raw SQL has no transaction around it.
   *
   * @example
   * await engine.withConnection(async (connection) => {
   *   await connection.execute(sql`CREATE TEMPORARY TABLE seen (id integer)`);
   *   await connection.execute(sql`INSERT INTO seen VALUES (1)`);
   * });
   */
  async withConnection<T>(work: (connection: Executor) => T | PromiseLike<T>): Promise<T> {
    const channel = new Channel(this.gateway, { eager: false, depth: 0, holder: () => 'withConnection' });
    await promiseOf(channel.hold());
    let isDone = false;
    try {
      const result = await inTurn('connection', work, (statement) =>
        executeAndCommit(channel, statement, statement instanceof Sql ? { transaction: false } : {}),
      );
      isDone = true;
      return result;
    } finally {
      await promiseOf(channel.letGo(isDone));
    }
  }

  /** Runs `work` in a transaction: commits and gives its result, or rolls back and rethrows. */
  async transaction<T>(work: (transaction: Executor) => T | PromiseLike<T>, options: BeginOptions = {}): Promise<T> {
    const channel = new Channel(this.gateway, { ...options, eager: true, depth: 0 });
    try {
      const result = await inTurn('transaction', work, (statement) => executeOn(channel, statement, {}, {}));
      await promiseOf(channel.commit());
      return result;
    } catch (error) {
      await promiseOf(channel.rollback());
      throw error;
    }
  }

  /** Makes those of these tables and views that do not exist. */
  createAll(tables: readonly TableInfo[]): Promise<void> {
    this.gateway.tables = [...new Set([...this.gateway.tables, ...tables])];
    return promiseOf(createTables(this.gateway, tables, {}));
  }

  /** Drops these tables and views, with their rows. */
  dropAll(tables: readonly TableInfo[]): Promise<void> {
    return promiseOf(dropTables(this.gateway, tables, {}));
  }

  /** Closes the connections. */
  async close(): Promise<void> {
    const { driver, replicas } = this.gateway;
    await Promise.all([driver, ...(replicas?.drivers ?? [])].map((each) => each.close()));
  }
}

function* executeAndCommit(channel: Channel, statement: unknown, options: ExecuteOptions): Task<Result<unknown>> {
  try {
    const result = yield* executeOn(channel, statement, {}, {}, options, 'none');
    yield* channel.commit();
    return result;
  } catch (error) {
    yield* channel.rollback();
    throw error;
  }
}

/** Gives `work` an executor whose statements run one after another, and waits for those that it did not await. */
async function inTurn<T>(
  owner: 'transaction' | 'connection',
  work: (executor: Executor) => T | PromiseLike<T>,
  run: (statement: unknown) => Task<Result<unknown>>,
): Promise<T> {
  let last: Promise<unknown> = Promise.resolve();
  let isOver = false;
  const execute = <S extends Executable>(statement: S): Promise<Result<ResultOf<S>>> => {
    if (isOver)
      return Promise.reject(new DetachedError(`This ${owner} has ended. Await all its statements inside it.`));
    const result = last.then(() => promiseOf(run(statement)));
    last = result.catch(() => undefined);
    return result as Promise<Result<ResultOf<S>>>;
  };
  try {
    return await work({ execute });
  } finally {
    isOver = true;
    await last;
  }
}
