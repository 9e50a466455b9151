import { type Context, DetachedError, type WarningEvent } from '@athanor/core';
import { isSameValue, NONE } from '@athanor/core/internal';
import type { Catalog } from '../mapping/catalog.js';
import type { Mapper } from '../mapping/mapper.js';
import type { Link, Relationship } from '../mapping/relationship.js';
import { filterValuesOf, type SessionEnvironment } from '../mapping/restrictions.js';
import type { CollectionState } from './collection-state.js';
import { IdentityMap } from './identity-map.js';
import { describeEntity, Flag, type InstanceState } from './instance-state.js';
import type { PendingEntities } from './pending.js';
import type { Mark, UndoRecord } from './undo.js';

/** What entities need from their session. */
export interface OwningSession {
  /** The session, as users and handlers know it. */
  readonly session: unknown;
  lazyLoad(state: InstanceState, relationship: Relationship): Promise<void>;
  queryCollection(state: InstanceState, relationship: Relationship): unknown;
  warn(warning: WarningEvent): void;
  /** Refuses a change if the session is closed or must be rolled back. */
  checkUsable(): void;
}

// One clock for all sessions, so that what a detached entity brings along is older than the session that it joins.
let ticks = 0;

/** The memory of a session: its entities, their changes, and how to take those back. */
export class UnitOfWork {
  readonly owner: OwningSession;
  readonly catalog: Catalog;
  readonly environment: SessionEnvironment & { readonly context: Context };
  readonly maps = new Map<Mapper, IdentityMap>();
  // These are made when first needed, since many sessions only read.
  pending: PendingEntities | undefined = undefined;
  dirty: Set<InstanceState> | undefined = undefined;
  removed: Set<InstanceState> | undefined = undefined;
  /** Collections that were changed in a way that needs their rows. */
  unresolved: Set<CollectionState> | undefined = undefined;
  /** Collections that were given an entity which is not in the session. */
  notInSession: Set<CollectionState> | undefined = undefined;
  /** Children that were given a key which its row had given up by then, with the links in which they were. */
  childrenOfReusedKeys: Map<InstanceState, Link[]> | undefined = undefined;
  /** While a stream runs, the entities that were loaded since its last batch. */
  recent: InstanceState[] | undefined = undefined;
  undo: UndoRecord[] = [];
  /** Advances with every write and at the end of every transaction. */
  clock = ++ticks;
  /** What was read before this belongs to an earlier transaction. */
  startedAt = this.clock;
  /** Collections that were read before this may lack rows that a statement of the user's wrote. */
  collectionsValidFrom = this.clock;
  /** Advances whenever a collection's next change must be recorded anew. */
  epoch = this.clock;
  /** A detached entity joined with unwritten changes, which a rollback drops for good. */
  hasOutsideChanges = false;
  closed = false;

  constructor(owner: OwningSession, catalog: Catalog, environment: UnitOfWork['environment']) {
    this.owner = owner;
    this.catalog = catalog;
    this.environment = environment;
  }

  get hasChanges(): boolean {
    return !!(this.pending?.size || this.dirty?.size || this.removed?.size || this.unresolved?.size);
  }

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

  markDirty(state: InstanceState): void {
    this.dirty ??= new Set();
    this.dirty.add(state);
  }

  /** Takes back an entity that a stream let go of, so that a change to it is not lost. */
  reclaim(state: InstanceState): void {
    if (!this.closed && this.find(state.mapper.root, state.identityKey)) {
      throw new DetachedError(
        `A stream let go of ${describeEntity(state)}, and the session has loaded that row again since. Change the entity that get() gives now.`,
      );
    }
    state.flags &= ~Flag.released;
    if (this.closed) {
      state.unit = undefined;
      return;
    }
    state.status = 'persistent';
    this.register(state, state.identityKey);
  }

  isStale({ readAt }: { readonly readAt: number }): boolean {
    return readAt < this.startedAt;
  }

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

  /** Notes that a statement is about to write. */
  noteWrite(): void {
    this.clock = ++ticks;
  }

  /** The same for a statement that is not part of a flush. */
  noteStatement(): void {
    this.clock = this.collectionsValidFrom = ++ticks;
  }

  /** The point that a savepoint starts from. */
  mark(): Mark {
    this.epoch = ++ticks;
    return { records: this.undo.length, stamp: this.clock };
  }

  /** Starts the next transaction, in which all that is loaded is stale. */
  endTransaction(): void {
    if (this.undo.length > 0) this.undo = [];
    this.expire();
  }

  /** Makes all that is loaded stale. */
  expire(): void {
    this.clock = this.startedAt = this.collectionsValidFrom = this.epoch = ++ticks;
  }
}
