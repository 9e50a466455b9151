import {
  type Context,
  type Executable,
  type LockOptions,
  NoResultError,
  QueryError,
  type Result,
  type ResultOf,
  type Selection,
} from '@athanor/core';
import { describeValue, NONE } from '@athanor/core/internal';
import { requireState } from '../declarative/entity-functions.js';
import type { Model } from '../declarative/model-types.js';
import type { Include, KeyOf, Loaded } from '../declarative/types.js';
import type { Catalog } from '../mapping/catalog.js';
import { mapperOf } from '../mapping/mapper.js';
import { type Exactly, newQuery, type Query, type QueryOf, viewOfModel } from '../query/query.js';
import { newSelectQuery, type SelectQuery } from '../query/session-select.js';
import { ServiceContext } from '../services/service-context.js';
import { addStates, deletedStates, deleteState, dirtyStates, restoreState } from '../session/changes.js';
import type { SessionCore } from '../session/core.js';
import { closeSession, commit, rollback, savepoint } from '../session/endings.js';
import type { SessionEvents } from '../session/events.js';
import { executeStatement } from '../session/execute.js';
import { type GetOptions, getEntity, lockOf } from '../session/get.js';
import { mergeStates } from '../session/intake.js';
import { CORE, checkNames, checkWork } from '../session/options.js';
import { loadNamed, refreshStates } from '../session/refresh.js';
import { endTransaction } from '../session/scopes.js';
import { describeEntity } from '../state/entities.js';
import type { InstanceState } from '../state/instance-state.js';
import { expunge } from '../state/lifecycle.js';
import { RUN_SERVICE, ServiceMethods } from './service-methods.js';

declare module '../declarative/model-types.js' {
  interface SessionTypes {
    readonly session: Session;
  }
}

/** The options of `refresh`. */
export interface RefreshOptions {
  /** The attributes and relationships to read. Without them, all that are loaded. */
  readonly attributes?: readonly string[] | undefined;
  readonly forUpdate?: boolean | LockOptions | undefined;
}

/** An alias of a model, whose entities are `E`. */
export interface ModelAlias<E> {
  readonly '~row': E;
  readonly r: unknown;
}

const entitiesOf = (states: Iterable<InstanceState> = NONE): ReadonlySet<object> =>
  new Set([...states].map((state) => state.entity));

const statesOf = (given: unknown, use: string, catalog?: Catalog): InstanceState[] =>
  Array.isArray(given)
    ? Array.from(given, (entity) => requireState(entity, use, catalog))
    : [requireState(given, use, catalog)];

function statesOfList(entities: Iterable<object>, use: string, catalog?: Catalog): InstanceState[] {
  if (typeof entities?.[Symbol.iterator] === 'function') return statesOf([...entities], use, catalog);
  throw new QueryError(`${use} needs a list of entities, and got ${describeValue(entities)}.`);
}

/**
 * A unit of work with an identity map. Get one from `db.session()`, `db.transaction()` or `db.scope()`. Calls that are
 * made side by side run one after another.
 */
export class Session extends ServiceMethods {
  readonly [CORE]: SessionCore;

  constructor(core: SessionCore) {
    super();
    this[CORE] = core;
    core.session = this;
  }

  /** What filters and defaults read. */
  get context(): Context {
    return this[CORE].unit.environment.context;
  }

  /** The entities that the next flush inserts. */
  get new(): ReadonlySet<object> {
    return entitiesOf(this[CORE].unit.pending);
  }

  /** The stored entities that the next flush changes. */
  get dirty(): ReadonlySet<object> {
    return entitiesOf(dirtyStates(this[CORE].unit));
  }

  /** The entities that the next flush deletes, with the loaded ones that their cascades reach. */
  get deleted(): ReadonlySet<object> {
    return entitiesOf(deletedStates(this[CORE].unit));
  }

  /** Whether it has been closed. */
  get closed(): boolean {
    return this[CORE].unit.closed || this[CORE].factory.closed;
  }

  /** Whether it holds a connection with an open transaction. */
  get inTransaction(): boolean {
    return this[CORE].connections.isOpen;
  }

  /** Adds a listener for this session alone, and gives the function that removes it. */
  on<Name extends keyof SessionEvents>(event: Name, listener: SessionEvents<this>[Name]): () => void {
    return this[CORE].listeners.add(event, listener);
  }

  /** Puts a new or detached entity in the session, with all that it cascades to. */
  add<E extends object>(entity: E): E {
    addStates(this.#unit, [requireState(entity, 'add()', this.#unit.catalog)]);
    return entity;
  }

  /** Adds entities. If one cannot be added, none is. */
  addAll(entities: Iterable<object>): void {
    addStates(this.#unit, statesOfList(entities, 'addAll()', this.#unit.catalog));
  }

  /** Marks an entity for deletion, which is soft if its model says so, unless `hard`. Its cascades follow at the next flush. */
  delete(entity: object, { hard = false }: { readonly hard?: boolean | undefined } = {}): void {
    deleteState(this.#unit, requireState(entity, 'delete()'), hard);
  }

  /** Marks entities for deletion. */
  deleteAll(entities: Iterable<object>, { hard = false }: { readonly hard?: boolean | undefined } = {}): void {
    const unit = this.#unit;
    const states = statesOfList(entities, 'deleteAll()');
    for (const state of states) deleteState(unit, state, hard);
  }

  /** Takes back a soft deletion, and at the next flush that of the children which went with it. */
  restore(entity: object): void {
    restoreState(this.#unit, requireState(entity, 'restore()'));
  }

  /** Takes an entity out of the session. Its unwritten changes stay on it. */
  expunge(entity: object): void {
    const unit = this.#unit;
    const state = requireState(entity, 'expunge()');
    if ((state.unit ?? state.releasedBy) !== unit)
      throw new QueryError(`Cannot expunge ${describeEntity(state)}: it is not in this session.`);
    expunge(unit, [state]);
  }

  /** Takes every entity out of the session. */
  expungeAll(): void {
    const unit = this.#unit;
    expunge(unit, [...(unit.pending ?? NONE), ...[...unit.maps.values()].flatMap((map) => map.values())]);
  }

  /** Starts a query of a model's entities. */
  query<M extends Model>(model: M): QueryOf<M>;
  query<E>(model: ModelAlias<E>): Query<E>;
  query(model: unknown): unknown {
    return newQuery(this[CORE], viewOfModel(model, 'query()'));
  }

  /** Starts a query of an object of expressions and entities, of one source, or of one expression. */
  select<const X extends Selection>(selection: X): SelectQuery<X> {
    return newSelectQuery(this[CORE], selection);
  }

  /** Flushes, and runs a statement in the session's transaction. */
  execute<S extends Executable>(statement: S): Promise<Result<ResultOf<S>>> {
    const core = this[CORE];
    return core.read((executor) => executeStatement(executor, core, statement)) as Promise<Result<ResultOf<S>>>;
  }

  /** The entity with this primary key, from the identity map if it is there, or `null`. */
  get<E, const Paths extends Include<E> | true = true>(
    model: Model<E>,
    key: NoInfer<KeyOf<E>>,
    options: GetOptions<NoInfer<E>, Paths> = {},
  ): Promise<Loaded<E, Paths> | null> {
    const core = this[CORE];
    try {
      return core.runExclusive(getEntity(core, mapperOf(model, 'get()'), key, options as GetOptions)) as Promise<never>;
    } catch (error) {
      return Promise.reject(error);
    }
  }

  /** The same as `get`, with a `NoResultError` for none. */
  async getOrThrow<E, const Paths extends Include<E> | true = true>(
    model: Model<E>,
    key: NoInfer<KeyOf<E>>,
    options?: GetOptions<NoInfer<E>, Paths>,
  ): Promise<Loaded<E, Paths>> {
    const entity = await this.get(model, key, options);
    if (entity !== null) return entity;
    const isShown =
      ['string', 'number', 'bigint'].includes(typeof key) && !mapperOf(model, 'get()').key[0].column.hidden;
    throw new NoResultError(
      `There is no ${model.name} with ${isShown ? `the key ${String(key).slice(0, 80)}` : 'that key'}. If that can happen, use get().`,
    );
  }

  /** Loads relationships, or deferred attributes and groups, for entities that lack them. */
  load<E extends object, const Paths extends Include<E>>(
    entities: readonly E[],
    paths: Exactly<Paths, Include<E>>,
  ): Promise<Loaded<E, Paths>[]>;
  load<E extends object, const Paths extends Include<E>>(
    entity: E,
    paths: Exactly<Paths, Include<E>>,
  ): Promise<Loaded<E, Paths>>;
  load<E extends object>(entities: E, names: string | readonly string[]): Promise<E>;
  async load(given: object, paths: unknown): Promise<unknown> {
    await this[CORE].runExclusive(loadNamed(this[CORE], statesOf(given, 'load()'), paths));
    return given;
  }

  /** Reads entities and their loaded collections again. Unwritten changes of their columns are dropped. */
  async refresh<E extends object>(entities: E, options: readonly string[] | RefreshOptions = {}): Promise<E> {
    if (!Array.isArray(options)) checkNames(options, 'refresh()', ['attributes', 'forUpdate']);
    const { attributes, forUpdate } = (Array.isArray(options) ? { attributes: options } : options) as RefreshOptions;
    await this[CORE].runExclusive(
      refreshStates(this[CORE], statesOf(entities, 'refresh()'), attributes, lockOf(forUpdate)),
    );
    return entities;
  }

  /** Copies an entity from outside, or a list, onto the session's own for that row or onto a new one, and gives that. */
  async merge<E extends object>(entities: E): Promise<E> {
    const merged = (
      await this[CORE].runExclusive(mergeStates(this[CORE], statesOf(entities, 'merge()', this.#unit.catalog)))
    ).map((state) => state.entity);
    return (Array.isArray(entities) ? merged : merged[0]) as E;
  }

  /** Runs a function whose own queries do not flush. */
  noAutoflush<T>(work: () => T): T {
    checkWork(work, 'noAutoflush()');
    return this[CORE].withoutAutoflush(work);
  }

  /** Writes every change, in a transaction that stays open. */
  flush(): Promise<void> {
    return this[CORE].runExclusive(this[CORE].flush());
  }

  /** Flushes, runs a function and flushes again. If that throws, just its work is undone, in memory too. */
  async savepoint<T>(work: (session: this) => T | PromiseLike<T>): Promise<T> {
    checkWork(work, 'savepoint()');
    return this[CORE].runExclusive(savepoint(this[CORE], () => work(this)));
  }

  /** Flushes and commits. If that fails, it rolls back and rethrows. */
  commit(): Promise<void> {
    return endTransaction(this[CORE], commit(this[CORE]), 'commit');
  }

  /** Undoes the transaction, and restores the entities to their committed values. */
  rollback(): Promise<void> {
    return endTransaction(this[CORE], rollback(this[CORE]), 'roll back');
  }

  /** Rolls back, and lets go of every entity. They stay readable. If that drops any work, it warns. */
  close(): Promise<void> {
    return closeSession(this[CORE], 'session');
  }

  /** Closes the session at the end of an `await using` block. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  protected override async [RUN_SERVICE]<T>(service: (context: ServiceContext) => Promise<T>): Promise<T> {
    return await service(new ServiceContext(this, false));
  }

  get #unit(): SessionCore['unit'] {
    this[CORE].checkUsable();
    return this[CORE].unit;
  }
}
