import { type Context, DetachedError, type WarningEvent } from '@athanor/core';
import { isSameValue, NONE } from '@athanor/core/internal';
import type { Attribute } from '../mapping/attributes.js';
import type { Catalog } from '../mapping/catalog.js';
import type { Mapper } from '../mapping/mapper.js';
import type { Relationship } from '../mapping/relationship.js';
import { filterValuesOf, type SessionEnvironment } from '../mapping/restrictions.js';
import { describeEntity } from './entities.js';
import { IdentityMap } from './identity-map.js';
import { SharedValues } from './in-place.js';
import type { InstanceState, Origin } from './instance-state.js';
import { Moment, Transaction, type TransactionOwner } from './transaction.js';
import type { UndoRecord } from './undo.js';
import { UnflushedChanges } from './unflushed.js';

/** What entities need from their session. */
export interface OwningSession {
  /** The session, as users and handlers know it. */
  readonly session: unknown;
  /** What its entities keep when they are detached. */
  readonly origin: Origin;
  /** Has the session warn, when it closes, if this detached entity is changed again and not saved. */
  watchDetached(state: InstanceState): void;
  lazyLoad(state: InstanceState, relationship: Relationship): Promise<void>;
  queryCollection(state: InstanceState, relationship: Relationship): unknown;
  warn(warning: WarningEvent): void;
}

/** The memory of a session: its entities, their unflushed changes, and the transaction that can take them back. */
export class UnitOfWork extends UnflushedChanges {
  readonly owner: OwningSession;
  readonly catalog: Catalog;
  readonly environment: SessionEnvironment & { readonly context: Context };
  /** The identity map of each root class. */
  readonly maps = new Map<Mapper, IdentityMap>();
  /** While a stream runs, the entities that were loaded since its last batch. */
  streamed: InstanceState[] | undefined = undefined;
  /** A detached entity joined with unwritten changes, so a `db.transaction` must not run its function again. */
  tookDetachedChanges = false;
  /** Some detached entity has joined, so a flush must look for such. */
  hasOutsideEntities = false;
  closed = false;
  #transaction = new Transaction();
  #now = new Moment();
  readonly #openedAt = this.#now.tick;
  /** What was read before this belongs to an earlier transaction. */
  #start = this.#now;
  /** Collections that were read before this may lack rows that a statement of the user's wrote. */
  #collectionsValidFrom = this.#now.tick;
  /** By root class, the tick before which its entities may be out of date, if that is later than `#start`. */
  #expiredClasses: Map<Mapper, number> | undefined = undefined;
  #sharedValues: SharedValues | undefined = undefined;
  #isUndoPaused = false;

  constructor(owner: OwningSession, catalog: Catalog, environment: UnitOfWork['environment']) {
    super();
    this.owner = owner;
    this.catalog = catalog;
    this.environment = environment;
  }

  // The identity map.

  mapOf(root: Mapper): IdentityMap {
    let map = this.maps.get(root);
    if (map === undefined) {
      map = new IdentityMap();
      this.maps.set(root, map);
    }
    return map;
  }

  find(root: Mapper, token: unknown): InstanceState | undefined {
    return this.maps.get(root)?.get(token);
  }

  register(state: InstanceState, token: unknown): void {
    state.identityKey = token;
    this.mapOf(state.mapper.root).set(token, state);
  }

  unregister(state: InstanceState): void {
    const map = this.maps.get(state.mapper.root);
    if (map?.get(state.identityKey) === state) map.delete(state.identityKey);
  }

  /** Notes that the foreign keys in an entity's row may have changed. */
  reindex(state: InstanceState): void {
    this.maps.get(state.mapper.root)?.reindex(state);
  }

  /** Takes back an entity that a stream let go of, so that a change to it is not lost. */
  reclaim(state: InstanceState): void {
    if (this.closed) {
      state.becomeDetached();
      return;
    }
    if (this.find(state.mapper.root, state.identityKey)) {
      throw new DetachedError(
        `A stream let go of ${describeEntity(state)}, and the session has loaded that row again since. Change the entity that get() gives now.`,
      );
    }
    state.becomePersistent(this);
    this.register(state, state.identityKey);
  }

  // Filters.

  /** Whether the model's filters let the entity through, or `undefined` if only the database can tell. */
  passesFilters({ mapper, values }: InstanceState): boolean | undefined {
    if (mapper.filters.length === 0) return true;
    const { filterValues, isWhole } = filterValuesOf(mapper, this.environment, NONE);
    return isWhole &&
      filterValues.every(({ attribute, value }) => isSameValue(attribute.type, values[attribute.name], value))
      ? true
      : undefined;
  }

  /** The same for a plain read of an attribute, where a missing context value must not throw. */
  passesFiltersQuietly(state: InstanceState): boolean {
    try {
      return this.passesFilters(state) === true;
    } catch {
      return false;
    }
  }

  // Changes inside values.

  get sharedValues(): SharedValues {
    this.#sharedValues ??= new SharedValues(this);
    return this.#sharedValues;
  }

  /** Notes that the user's code holds the value of a stored entity's mutable attribute. */
  noteShared(state: InstanceState, attribute: Attribute): void {
    this.sharedValues.add(state);
    if (!this.#transaction.isContended) return;
    const shared = state.sharedValue(attribute);
    if (!shared) return;
    const { value } = shared;
    const before = shared.unchanged();
    this.#transaction.noteShared(value, (isAmbiguous) => {
      if (state.values[attribute.name] === value || isSameValue(attribute.type, value, before)) return;
      if (isAmbiguous) throw new Error(`both tasks held ${attribute.name} of ${describeEntity(state)}`);
      state.write(attribute, value);
      state.keepShared(shared);
    });
  }

  /** Whether the user may hold a value that could have changed in place. */
  get hasSharedValues(): boolean {
    return this.#sharedValues !== undefined;
  }

  /** Turns every change inside a value into an assignment. */
  detectAllInPlace(): void {
    this.#sharedValues?.detectAll();
  }

  /** The same as far as a query needs it. */
  detectInPlaceBeforeQuery(): void {
    this.#sharedValues?.detectBeforeQuery();
  }

  // Time, and what has gone stale with it.

  get now(): Moment {
    return this.#now;
  }

  /** The transaction has written something that is not rolled back. */
  get hasWritten(): boolean {
    return this.#now.lastWriter !== undefined;
  }

  /** Whether the next query that meets the entity must refresh it. */
  isStale(state: InstanceState): boolean {
    const { readAt } = state;
    if (!readAt || readAt.tick < this.#start.tick || state.isExpired || readAt.isUndone) return true;
    return readAt.tick < (this.#expiredClasses?.get(state.mapper.root) ?? 0);
  }

  /** Whether an entity's row was last read while this unit was in use. */
  hasRead({ readAt }: InstanceState): boolean {
    return !!readAt && readAt.tick >= this.#openedAt && readAt.tick <= this.#now.tick;
  }

  /** Whether a collection that was read at this tick may lack rows by now. */
  isCollectionStale(tick: number): boolean {
    return tick < this.#collectionsValidFrom;
  }

  /** Notes that a flush is about to write. */
  noteWrite(): void {
    this.#now = new Moment(this.#transaction);
  }

  /** The same for a statement of the user's, which may change any collection. */
  noteStatement(): void {
    this.noteWrite();
    this.#collectionsValidFrom = this.#now.tick;
    if (this.#transaction.isContended) this.#transaction.noteChange(cannotRepeatStatement);
  }

  /** Makes the loaded entities of a root class stale. */
  expireClass(root: Mapper): void {
    this.#now = new Moment(this.#now.lastWriter);
    this.#expiredClasses ??= new Map();
    this.#expiredClasses.set(root, this.#now.tick);
  }

  /** Makes all that is loaded stale. */
  expireAll(): void {
    this.#restart(this.#now.lastWriter);
  }

  // Transactions.

  /** The innermost savepoint, or else the transaction. There always is one, though it may have sent nothing yet. */
  get transaction(): Transaction {
    return this.#transaction;
  }

  /** The transaction around all savepoints. */
  get root(): Transaction {
    let root = this.#transaction;
    while (root.parent) root = root.parent;
    return root;
  }

  /** Adds to the undo log. */
  record(record: UndoRecord): void {
    if (!this.#isUndoPaused) this.#transaction.undo.push(record);
  }

  /** Runs work that a rollback must not take back. */
  withoutUndo(work: () => void): void {
    const wasPaused = this.#isUndoPaused;
    this.#isUndoPaused = true;
    try {
      work();
    } finally {
      this.#isUndoPaused = wasPaused;
    }
  }

  beginSavepoint(owner: TransactionOwner): Transaction {
    this.#transaction = new Transaction(owner, this.#transaction, this.#now.lastWriter);
    return this.#transaction;
  }

  /** Goes on from a transaction that has just ended: with its parent, or else with a new one that has this owner. */
  leaveTransaction(owner: TransactionOwner | undefined): void {
    const { parent, isUndone, earlierWriter } = this.#transaction;
    this.#transaction = parent ?? new Transaction(owner);
    if (!parent) this.#restart(undefined);
    else if (isUndone) this.#now = new Moment(earlierWriter);
  }

  #restart(lastWriter: Transaction | undefined): void {
    this.#start = this.#now = new Moment(lastWriter);
    this.#collectionsValidFrom = this.#now.tick;
    this.#expiredClasses = undefined;
  }
}

function cannotRepeatStatement(): never {
  throw new Error('a statement cannot be sent again');
}
