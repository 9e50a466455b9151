import { isSameValue, NONE, nodeOf } from '@athanor/core/internal';
import type { Attribute } from '../mapping/attributes.js';
import { RelatedState } from './related-state.js';
import { SharedValue } from './shared-value.js';
import type { Values } from './tokens.js';
import type { Moment } from './transaction.js';
import type { UnitOfWork } from './unit-of-work.js';

/** Where an entity stands with its session and its row. */
export type Status = 'transient' | 'pending' | 'persistent' | 'deleted' | 'detached';

/** The database that a detached entity came from, which hears of changes that no session sees. */
export interface Origin {
  /** Equal for all `Database` objects that reach the same database. */
  readonly database: unknown;
  /** The entity was changed, or with `isRead` one of its mutable values was read and may be changed next. */
  noteDetachedChange(state: InstanceState, isRead: boolean): void;
  /** A session has taken the entity or its changes, and hears of them from now on. */
  noteTakenOver?(): void;
}

// A session may hold a million entities, so their booleans share one number.
const REMOVED = 1;
const HARD = 2;
const GONE = 4;
const RELEASED = 8;
const ABANDONED = 16;
const EXPIRED = 32;
const UNVERIFIED = 64;
const STALE_DEFERRED = 128;
const NESTED_KEY = 256;
const LOADING = 512;
const RESTORING = 1024;
const REACHED = 2048;
const FROM_OUTSIDE = 4096;
const RECENTLY_SHARED = 8192;

/** The entity whose default is being worked out. */
let lentEntity: InstanceState | undefined;

/** All that is known of one entity: its status, its columns and their changes, and by inheritance what it is related to. */
export class InstanceState extends RelatedState {
  /** What users hold. */
  entity!: object;
  /** Its column values. Writing here is not tracked. */
  values!: Values;
  /** The token of its stored primary key, under which the identity map holds it. */
  identityKey: unknown = undefined;
  /** Its index among the session's pending entities, while it is one. */
  place = 0;
  /** The entities that were loaded with it, which a lazy load serves together. */
  siblings: InstanceState[] | undefined = undefined;
  /** Where it was in the data that it was made from, for errors that only its INSERT finds. */
  path: readonly (string | number)[] | undefined = undefined;
  /** Set when it leaves a session. */
  origin: Origin | undefined = undefined;
  #unit: UnitOfWork | undefined = undefined;
  #status: Status = 'transient';
  #flags = 0;
  #readAt: Moment | undefined = undefined;
  #assigned: Map<string, unknown> | undefined = undefined;
  #shared: SharedValue | undefined = undefined;

  // Status. Only the `become` methods change it; `lifecycle.ts` keeps the session's sets in step.

  get status(): Status {
    return this.#status;
  }

  /** The unit of work of the session that it is in. */
  get unit(): UnitOfWork | undefined {
    return this.#flags & RELEASED ? undefined : this.#unit;
  }

  /** The unit whose stream let go of it, and to which a change brings it back. */
  get releasedBy(): UnitOfWork | undefined {
    return this.#flags & RELEASED ? this.#unit : undefined;
  }

  /** It has no row yet. */
  get isNew(): boolean {
    return this.#status === 'transient' || this.#status === 'pending';
  }

  /** Its row was deleted. */
  get isRowGone(): boolean {
    return this.#status === 'deleted' || this.#is(GONE);
  }

  /** The next flush deletes it, softly or not. */
  get isRemoved(): boolean {
    return this.#is(REMOVED);
  }

  /** The next flush deletes its row for good. */
  get isHardRemoved(): boolean {
    return this.#is(HARD);
  }

  /** It was deleted while it was new, so pointing at it does not bring it back into the session. */
  get isAbandoned(): boolean {
    return this.#is(ABANDONED);
  }

  becomePending(unit: UnitOfWork): void {
    this.#become('pending', unit, ABANDONED);
  }

  becomePersistent(unit: UnitOfWork): void {
    this.#become('persistent', unit, RELEASED | RECENTLY_SHARED);
    if (this.#shared) unit.sharedValues.add(this);
  }

  becomeDeleted(): void {
    this.#become('deleted', this.#unit, REMOVED | HARD);
  }

  /** Leaves its session: a new entity becomes transient, and any other detached. */
  becomeDetached(): void {
    if (this.#status === 'deleted') this.#flags |= GONE;
    if (this.#unit && !this.isNew) this.origin = this.#unit.owner.origin;
    this.#become(this.isNew ? 'transient' : 'detached', undefined, REMOVED | HARD | RELEASED | RECENTLY_SHARED);
    this.siblings = undefined;
  }

  /** Is detached by a stream, until it changes. */
  becomeReleased(): void {
    const unit = this.#unit;
    this.becomeDetached();
    if (this.isRowGone) return;
    this.#unit = unit;
    this.#flags |= RELEASED;
  }

  /** Is detached because someone else deleted its row. */
  becomeGone(): void {
    this.becomeDetached();
    this.#flags |= GONE;
  }

  /** Is new again, since its INSERT was rolled back. */
  becomeTransient(): void {
    this.#become('transient', undefined, ~NESTED_KEY);
    this.identityKey = this.siblings = this.origin = this.#readAt = undefined;
  }

  markRemoved(isHard: boolean): void {
    this.#flags |= isHard ? REMOVED | HARD : REMOVED;
  }

  unmarkRemoved(): void {
    this.#flags &= ~(REMOVED | HARD);
  }

  markAbandoned(): void {
    this.#flags |= ABANDONED;
  }

  /** Forgets its assignments, and any deletion or restoring, as a rollback does. */
  forgetChanges(): void {
    this.#assigned = undefined;
    this.#flags &= ~(REMOVED | HARD | GONE | RESTORING);
  }

  // How far its values can be trusted.

  /** When its row was last read or inserted. */
  get readAt(): Moment | undefined {
    return this.#readAt;
  }

  /** Its values must be read again, whatever `readAt` says. */
  get isExpired(): boolean {
    return this.#is(EXPIRED);
  }

  /** Its values may not be the row's, as when they were read after a write that was rolled back. Every assignment then counts. */
  get isUnverified(): boolean {
    return this.#is(UNVERIFIED) || this.#readAt?.isUndone === true;
  }

  /** Notes that the whole row has just been read. */
  markRead(now: Moment): void {
    this.#readAt = now;
    this.#flags &= ~(EXPIRED | UNVERIFIED | STALE_DEFERRED);
  }

  /** Keeps queries from refreshing it for the rest of the transaction, without vouching for its values. */
  postponeRefresh(now: Moment): void {
    if (this.isUnverified) this.markUnverified();
    this.#readAt = now;
    this.#flags &= ~EXPIRED;
  }

  expire(): void {
    this.#flags |= EXPIRED;
  }

  markUnverified(): void {
    this.#flags |= UNVERIFIED;
  }

  /** It holds deferred values that its last refresh did not read. */
  get hasStaleDeferred(): boolean {
    return this.#is(STALE_DEFERRED);
  }

  set hasStaleDeferred(value: boolean) {
    this.#set(STALE_DEFERRED, value);
  }

  /** It joined the session detached, so the session's filters have yet to pass its row. */
  get isFromOutside(): boolean {
    return this.#is(FROM_OUTSIDE);
  }

  set isFromOutside(value: boolean) {
    this.#set(FROM_OUTSIDE, value);
  }

  // Marks that one piece of work sets for a while.

  /** Nested data gave its key, so a row with that key is someone else's. */
  get hasNestedKey(): boolean {
    return this.#is(NESTED_KEY);
  }

  set hasNestedKey(value: boolean) {
    this.#set(NESTED_KEY, value);
  }

  /** Its constructor is running for a load. */
  get isLoading(): boolean {
    return this.#is(LOADING);
  }

  set isLoading(value: boolean) {
    this.#set(LOADING, value);
  }

  /** The next flush also restores the children that were soft-deleted with it. */
  get isRestoring(): boolean {
    return this.#is(RESTORING);
  }

  set isRestoring(value: boolean) {
    this.#set(RESTORING, value);
  }

  /** The cascade that is under way has met it. */
  get isReached(): boolean {
    return this.#is(REACHED);
  }

  set isReached(value: boolean) {
    this.#set(REACHED, value);
  }

  /** One of its mutable values was read or given since the last flush. */
  get isRecentlyShared(): boolean {
    return this.#is(RECENTLY_SHARED);
  }

  set isRecentlyShared(value: boolean) {
    this.#set(RECENTLY_SHARED, value);
  }

  // Columns.

  /** The attributes that were assigned since the last flush, with what the row holds for each. */
  get assigned(): ReadonlyMap<string, unknown> | undefined {
    return this.#assigned;
  }

  /** Whether the user or the database gave the attribute a value. */
  hasValue(name: string): boolean {
    return this.values[name] !== undefined && Object.hasOwn(this.values, name);
  }

  isAnyAssigned(names: readonly string[]): boolean {
    for (let at = 0; this.#assigned && at < names.length; at++) if (this.#assigned.has(names[at])) return true;
    return false;
  }

  /** Whether an attribute that was assigned differs from the stored value. */
  isChanged({ name, type }: Attribute): boolean {
    if (!this.#assigned?.has(name)) return false;
    const value = this.values[name];
    if (value === undefined || this.isUnverified || nodeOf(value)) return true;
    return !isSameValue(type, value, this.#assigned.get(name));
  }

  /** Whether one of these attributes differs from its stored value. A name that the class lacks does not. */
  isAnyChanged(names: readonly string[]): boolean {
    return names.some((name) => this.#assigned?.has(name) && this.isChanged(this.mapper.attribute(name)));
  }

  /** The attributes that differ from their stored values, in the model's order. */
  changedAttributes(): readonly Attribute[] {
    return this.#assigned ? this.mapper.attributes.filter((attribute) => this.isChanged(attribute)) : NONE;
  }

  /** What the row holds for an attribute, as far as is known. */
  storedValue(attribute: Attribute): unknown {
    if (this.#assigned?.has(attribute.name)) return this.#assigned.get(attribute.name);
    const shared = this.#shared && this.sharedValue(attribute);
    return shared ? shared.unchanged() : this.values[attribute.name];
  }

  /** The values that the row holds, which are the current ones if nothing was assigned. */
  storedValues(): Values {
    return this.#assigned
      ? Object.assign(Object.create(null), this.values, Object.fromEntries(this.#assigned))
      : this.values;
  }

  /** Tells the session that the next flush must look at this entity. */
  touch(): void {
    this.releasedBy?.reclaim(this);
    if (this.#status === 'persistent') this.#unit?.markDirty(this);
    else if (this.#status === 'detached') this.origin?.noteDetachedChange(this, false);
  }

  /** Sets an attribute to a checked value, as a change that the next flush writes. */
  write(attribute: Attribute, value: unknown): void {
    if (!this.isNew) {
      this.touch();
      if (!this.#assigned?.has(attribute.name)) {
        const stored = this.storedValue(attribute);
        this.#assigned ??= new Map();
        this.#assigned.set(attribute.name, stored);
      }
    }
    this.values[attribute.name] = value;
  }

  /** Sets an attribute to what its row holds, and drops any assignment of it. `undefined` takes the value away. */
  overwrite(name: string, value: unknown): void {
    this.#assigned?.delete(name);
    if (value === undefined) delete this.values[name];
    else this.values[name] = value;
  }

  /** Notes what the row holds for an attribute. An assignment of it stays. */
  setStored(name: string, value: unknown): void {
    if (this.#assigned?.has(name)) this.#assigned.set(name, value);
    else this.values[name] = value;
  }

  /** Takes the current values as the stored ones, and gives what `assigned` was. */
  takeAssigned(): Map<string, unknown> | undefined {
    const assigned = this.#assigned;
    this.#assigned = undefined;
    return assigned;
  }

  // Values that can change in place.

  /** The first of the values that the user holds. One that the entity no longer has may be among them. */
  get firstShared(): SharedValue | undefined {
    return this.#shared;
  }

  /** The current value of an attribute, if the user holds it. */
  sharedValue({ name }: Attribute): SharedValue | undefined {
    for (let each = this.#shared; each; each = each.next)
      if (each.attribute.name === name) return each.value === this.values[name] ? each : undefined;
    return undefined;
  }

  /** Compares a value from now on, in place of the attribute's earlier one. */
  keepShared(shared: SharedValue): void {
    let previous: SharedValue | undefined;
    for (let each = this.#shared; each; each = each.next) {
      if (each.attribute.name !== shared.attribute.name) previous = each;
      else if (previous) previous.next = each.next;
      else this.#shared = each.next;
    }
    shared.next = this.#shared;
    this.#shared = shared;
  }

  /**
   * Calls a default's function, which is given the entity. What that reads is not watched afterwards, or each row with
   * `timestamps()` would cost every later flush a comparison.
   */
  withoutSharing<T>(call: () => T): T {
    lentEntity = this;
    try {
      return call();
    } finally {
      lentEntity = undefined;
    }
  }

  /** Notes that the user's code has read or given the value of a mutable attribute. */
  share(attribute: Attribute): void {
    const value = this.values[attribute.name];
    if (typeof value !== 'object' || value === null || this === lentEntity) return;
    if (!this.sharedValue(attribute)) {
      if (nodeOf(value)) return;
      this.keepShared(new SharedValue(attribute, value));
    }
    if (this.isNew) return;
    if (this.#unit && !this.#unit.closed) this.#unit.noteShared(this, attribute);
    else this.origin?.noteDetachedChange(this, true);
  }

  #become(status: Status, unit: UnitOfWork | undefined, cleared: number): void {
    this.#status = status;
    this.#unit = unit;
    this.#flags &= ~cleared;
  }

  #is(flag: number): boolean {
    return (this.#flags & flag) !== 0;
  }

  #set(flag: number, value: boolean): void {
    this.#flags = value ? this.#flags | flag : this.#flags & ~flag;
  }
}
