import {
  DetachedError,
  type Dialect,
  type Driver,
  type Engine,
  type EngineEvents,
  type EngineOptions,
  type Executable,
  type ExecuteOptions,
  MappingError,
  type PoolStats,
  QueryError,
  type Result,
  type ResultOf,
  type SchemaObject,
  type Selection,
  type Table,
} from '@athanor/core';
import {
  createTables,
  dropTables,
  gatherObjects,
  promiseOf,
  refreshView,
  SUBCLASSES,
  type SubclassStorage,
  showName,
  succeedsWithin,
} from '@athanor/core/internal';
import type { Model } from '../declarative/model-types.js';
import type { Include, KeyOf, Loaded } from '../declarative/types.js';
import { Catalog } from '../mapping/catalog.js';
import { findMapper } from '../mapping/mapper.js';
import type { SessionEnvironment } from '../mapping/restrictions.js';
import { subclassStorage } from '../mapping/subclass-storage.js';
import { type Exactly, newQuery, type Query, type QueryOf, viewOfModel } from '../query/query.js';
import { newSelectQuery, type SelectQuery } from '../query/session-select.js';
import { ServiceContext } from '../services/service-context.js';
import { SessionCore } from '../session/core.js';
import { DatabaseRunner } from '../session/database-runner.js';
import { driverFor } from '../session/drivers.js';
import { closeSession } from '../session/endings.js';
import { SESSION_EVENTS, type SessionEvents } from '../session/events.js';
import type { GetOptions } from '../session/get.js';
import {
  CORE,
  checkNames,
  checkOptions,
  checkWork,
  type SessionOptions,
  type TransactionOptions,
} from '../session/options.js';
import { currentFrame, runScope, runTransaction } from '../session/scopes.js';
import { type Observer, SessionFactory } from '../session/session-factory.js';
import { executeOnDatabase, type HeldConnection, inheritedOptions, runWithConnection } from './execute.js';
import { type BoundModels, bindModels, type Models, tablesOfModels } from './models.js';
import { RUN_SERVICE, ServiceMethods } from './service-methods.js';
import { type ModelAlias, type RefreshOptions, Session } from './session.js';

/** The options of a database. */
export interface DatabaseOptions<M = Models> extends Omit<EngineOptions, 'replicas'> {
  readonly models?: M;
  /** Extensions, sequences, routines, triggers and the like. They may also be listed among the models. */
  readonly objects?: readonly SchemaObject[] | Readonly<Record<string, unknown>> | undefined;
  /** Copies of the database for work that only reads. */
  readonly replicas?: readonly (Driver | string | URL)[] | undefined;
}

/** The options of `createAll` and `dropAll`. */
export interface SchemaOptions {
  /** Only the tables of these, the link tables between them, and the schema objects that are listed with them. */
  readonly models?: Models | undefined;
  readonly schemaMap?: SessionOptions['schemaMap'];
}

/** The listeners of a database whose sessions are `S`, by event. */
export interface DatabaseEvents<S> extends EngineEvents, SessionEvents<S> {}

const OPTIONS = ['models', 'objects', 'echo', 'hideParameters', 'slowQueryMs', 'replicas'];

/** How long `close` lets running statements finish. */
const CLOSE_MS = 3000;

const NO_OPTIONS = Object.freeze({});

/**
 * A database with its models. Inside a scope or transaction it also has the calls of the current session.
 *
 * @example
 * const db = new Database(sqlite('app.db'), { models: [User, Device] });
 */
export class Database<const M extends Models = Models> extends ServiceMethods {
  /** If the option `models` is an object, a query for each of them, with `save` and `destroy`. */
  readonly models: BoundModels<M>;
  /** Its extensions, sequences, routines, triggers and other schema objects. */
  readonly objects: readonly SchemaObject[];
  readonly [CORE]: SessionFactory;
  readonly #runner: DatabaseRunner;
  readonly #models: unknown;
  /** The listed models alone. The sessions' catalog also has any that they were given, whose tables are not ours to drop. */
  #listed: Catalog | undefined;
  #closing: Promise<void> | undefined;

  constructor(driver: Driver | string | URL, options: DatabaseOptions<M> = {}) {
    super();
    const stray = Object.keys(options).find((key) => !OPTIONS.includes(key));
    if (stray)
      throw new MappingError(
        `A Database has no option ${showName(stray)}. It has ${OPTIONS.join(', ')}; those of the connection go to the driver.`,
      );
    const { models = [], objects = [], replicas, ...rest } = options;
    this[CORE] = new SessionFactory(driverFor(driver), models, { ...rest, replicas: replicas?.map(driverFor) });
    this.#models = Array.isArray(models) ? [...models] : models;
    this.objects = gatherObjects(objects, models);
    this.#runner = new DatabaseRunner(this[CORE], this.#open);
    this.models = bindModels(this, models) as BoundModels<M>;
  }

  /** Makes the object that users hold for a session. */
  protected newSession(core: SessionCore): Session {
    return new Session(core);
  }

  /** The adapter to the primary database. */
  get driver(): Driver {
    return this[CORE].gateway.driver;
  }

  /** How that database spells SQL, and what it can do. */
  get dialect(): Dialect {
    return this[CORE].gateway.dialect;
  }

  /** The same database without models or sessions. */
  get engine(): Engine {
    return this[CORE].engine;
  }

  /** The tables and views of its models, each after those that it needs. */
  get tables(): Table[] {
    this.#listed ??= new Catalog(this.#models);
    return this.#listed.tables;
  }

  get [SUBCLASSES](): SubclassStorage[] {
    this.#listed ??= new Catalog(this.#models);
    return subclassStorage(this.#listed);
  }

  /** The session of the scope or transaction that the running code is in. */
  get current(): Session {
    const frame = currentFrame(this[CORE]);
    if (frame) return frame.core.session as Session;
    throw new DetachedError(
      'There is no current session. Run this inside db.scope() or db.transaction(), or use a db.session() of your own.',
    );
  }

  /** The state of the connections to the primary database. */
  stats(): PoolStats {
    return this.driver.stats();
  }

  /** Adds a listener, and gives the function that removes it. */
  on<Name extends keyof DatabaseEvents<Session>>(event: Name, listener: DatabaseEvents<Session>[Name]): () => void {
    const { listeners, gateway } = this[CORE];
    if (listeners.has(event)) return listeners.add(event, listener as never);
    if (gateway.listeners.has(event)) return gateway.listeners.add(event, listener as never);
    throw new QueryError(
      `A database has no event ${showName(event)}. It has ${[...Object.keys(gateway.listeners.of), ...SESSION_EVENTS].join(', ')}.`,
    );
  }

  /** Has an observer wrap each transaction and flush, and gives the function that removes it. */
  observe(observer: Observer): () => void {
    const factory = this[CORE];
    factory.observers = [...factory.observers, observer];
    return () => {
      factory.observers = factory.observers.filter((each) => each !== observer);
    };
  }

  /** Makes the tables, views and objects that do not exist. It changes none that do. */
  async createAll(options: SchemaOptions = {}): Promise<void> {
    await promiseOf(
      createTables(this[CORE].gateway, this.#tablesOf(options), this.#environmentOf(options), this.#objectsOf(options)),
    );
  }

  /** Drops the tables, views and objects, with their rows. */
  async dropAll(options: SchemaOptions = {}): Promise<void> {
    await promiseOf(
      dropTables(this[CORE].gateway, this.#tablesOf(options), this.#environmentOf(options), this.#objectsOf(options)),
    );
  }

  /** Recomputes a materialized view. With `concurrently`, which needs a unique index on it, reads go on meanwhile. */
  async refreshView(
    view: object,
    options: Pick<SchemaOptions, 'schemaMap'> & { readonly concurrently?: boolean | undefined } = {},
  ): Promise<void> {
    checkNames(options, 'refreshView()', ['schemaMap', 'concurrently']);
    await promiseOf(
      refreshView(
        this[CORE].gateway,
        findMapper(view)?.table ?? (view as Table),
        this.#environmentOf(options),
        options.concurrently,
      ),
    );
  }

  /** Opens a session, which you must close. It takes no connection until it writes or locks. */
  session(options: SessionOptions = NO_OPTIONS): Session {
    checkOptions(options, 'session()');
    return this.#open(options).session as Session;
  }

  /** Runs a function in a transaction: commits and gives its result, or rolls back and rethrows. Inside another, it joins that. */
  transaction<T>(work: (session: Session) => T | PromiseLike<T>, options: TransactionOptions = NO_OPTIONS): Promise<T> {
    try {
      checkWork(work, 'transaction()');
      checkOptions(options, 'transaction()', 'retries');
      return runTransaction(this[CORE], this.#open, work, options);
    } catch (error) {
      return Promise.reject(error);
    }
  }

  /** Runs a function with a session of its own at `current`, which is closed at the end without a commit. */
  async scope<T>(work: (session: Session) => T | PromiseLike<T>, options: SessionOptions = NO_OPTIONS): Promise<T> {
    checkWork(work, 'scope()');
    checkOptions(options, 'scope()');
    return await runScope(this.#open(options), work);
  }

  /** Starts a query of a model's entities, on the current session or else a short one. */
  query<T extends Model>(model: T): QueryOf<T>;
  query<E>(model: ModelAlias<E>): Query<E>;
  query(model: unknown): unknown {
    return newQuery(this.#runner, viewOfModel(model, 'query()'));
  }

  /** Starts a query of expressions and entities, on the current session or else a short one. */
  select<const X extends Selection>(selection: X): SelectQuery<X> {
    return newSelectQuery(this.#runner, selection);
  }

  /** The entity with this primary key, or `null`. */
  get<E, const Paths extends Include<E> | true = true>(
    model: Model<E>,
    key: NoInfer<KeyOf<E>>,
    options?: GetOptions<NoInfer<E>, Paths>,
  ): Promise<Loaded<E, Paths> | null> {
    return this.#runner.withSession((core) => (core.session as Session).get(model, key, options));
  }

  /** The same as `get`, with a `NoResultError` for none. */
  getOrThrow<E, const Paths extends Include<E> | true = true>(
    model: Model<E>,
    key: NoInfer<KeyOf<E>>,
    options?: GetOptions<NoInfer<E>, Paths>,
  ): Promise<Loaded<E, Paths>> {
    return this.#runner.withSession((core) => (core.session as Session).getOrThrow(model, key, options));
  }

  /**
   * Runs a statement. One that writes is committed, unless it is inside a transaction.
   *
   * @example
   * await db.execute(sql`CALL settle()`, { transaction: false });
   */
  execute<X extends Executable>(statement: X, options: ExecuteOptions = NO_OPTIONS): Promise<Result<ResultOf<X>>> {
    return executeOnDatabase(this.#runner, statement, options) as Promise<Result<ResultOf<X>>>;
  }

  /**
   * Runs a function on one connection to the primary, which is reset or closed afterwards. It is a scope, so the
   * queries and transactions of `db` inside it use that connection too.
   *
   * @example
   * await db.withConnection(async (connection) => {
   *   await connection.execute(sql`CREATE TEMPORARY TABLE seen (id integer)`);
   *   await connection.execute(sql`INSERT INTO seen VALUES (1)`);
   * });
   */
  async withConnection<T>(
    work: (connection: HeldConnection) => T | PromiseLike<T>,
    options: SessionOptions = NO_OPTIONS,
  ): Promise<T> {
    checkWork(work, 'withConnection()');
    checkOptions(options, 'withConnection()');
    const core = this.#open({ label: 'db.withConnection', ...inheritedOptions(this.#runner.preview()), ...options });
    return await runWithConnection(this.#runner, core, work);
  }

  /** The entities that the current session's next flush inserts. */
  get new(): ReadonlySet<object> {
    return this.current.new;
  }

  /** The stored entities that the current session's next flush changes. */
  get dirty(): ReadonlySet<object> {
    return this.current.dirty;
  }

  /** The entities that the current session's next flush deletes. */
  get deleted(): ReadonlySet<object> {
    return this.current.deleted;
  }

  /** {@link Session.add} on the current session. */
  add<E extends object>(entity: E): E {
    return this.current.add(entity);
  }

  /** {@link Session.addAll} on the current session. */
  addAll(entities: Iterable<object>): void {
    this.current.addAll(entities);
  }

  /** {@link Session.delete} on the current session. */
  delete(entity: object, options?: { readonly hard?: boolean | undefined }): void {
    this.current.delete(entity, options);
  }

  /** {@link Session.deleteAll} on the current session. */
  deleteAll(entities: Iterable<object>, options?: { readonly hard?: boolean | undefined }): void {
    this.current.deleteAll(entities, options);
  }

  /** {@link Session.restore} on the current session. */
  restore(entity: object): void {
    this.current.restore(entity);
  }

  /** {@link Session.expunge} on the current session. */
  expunge(entity: object): void {
    this.current.expunge(entity);
  }

  /** {@link Session.expungeAll} on the current session. */
  expungeAll(): void {
    this.current.expungeAll();
  }

  /** {@link Session.noAutoflush} on the current session. */
  noAutoflush<T>(work: () => T): T {
    return this.current.noAutoflush(work);
  }

  /** {@link Session.load} on the current session. */
  load<E extends object, const Paths extends Include<E>>(
    entities: readonly E[],
    paths: Exactly<Paths, Include<E>>,
  ): Promise<Loaded<E, Paths>[]>;
  load<E extends object, const Paths extends Include<E>>(
    entity: E,
    paths: Exactly<Paths, Include<E>>,
  ): Promise<Loaded<E, Paths>>;
  load<E extends object>(entities: E, names: string | readonly string[]): Promise<E>;
  async load(entities: object, paths: unknown): Promise<unknown> {
    return await this.current.load(entities, paths as string);
  }

  /** {@link Session.refresh} on the current session. */
  async refresh<E extends object>(entities: E, options?: readonly string[] | RefreshOptions): Promise<E> {
    return await this.current.refresh(entities, options);
  }

  /** {@link Session.merge} on the current session. */
  async merge<E extends object>(entities: E): Promise<E> {
    return await this.current.merge(entities);
  }

  /** {@link Session.flush} on the current session. */
  async flush(): Promise<void> {
    await this.current.flush();
  }

  /** {@link Session.savepoint} on the current session. */
  async savepoint<T>(work: (session: Session) => T | PromiseLike<T>): Promise<T> {
    return await this.current.savepoint(work);
  }

  /** {@link Session.commit} on the current session. */
  async commit(): Promise<void> {
    await this.current.commit();
  }

  /** {@link Session.rollback} on the current session. */
  async rollback(): Promise<void> {
    await this.current.rollback();
  }

  /** Rolls back the sessions that are open, and closes the connections. A statement has three seconds to finish. */
  close(): Promise<void> {
    const factory = this[CORE];
    factory.closed = true;
    this.#closing ??= succeedsWithin(
      CLOSE_MS,
      Promise.allSettled([...factory.holders].map((core) => closeSession(core, 'session'))),
    ).then(() => factory.engine.close());
    return this.#closing;
  }

  /** Closes the database at the end of an `await using` block. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  protected override async [RUN_SERVICE]<T>(service: (context: ServiceContext) => Promise<T>): Promise<T> {
    return await this.transaction((session) => service(new ServiceContext(session, true)));
  }

  readonly #open = (options: SessionOptions): SessionCore => {
    const core = new SessionCore(this[CORE], options);
    this.newSession(core);
    return core;
  };

  #environmentOf({ schemaMap }: SchemaOptions): SessionEnvironment {
    return { ...this[CORE].gateway.schemaEnvironment, schemaMap };
  }

  #objectsOf({ models }: SchemaOptions): readonly SchemaObject[] {
    return models === undefined ? this.objects : gatherObjects([], models);
  }

  #tablesOf({ models }: SchemaOptions): Table[] {
    return models === undefined ? this.tables : tablesOfModels(models);
  }
}
