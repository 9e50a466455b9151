import { DetachedError } from '@athanor/core';
import { NONE } from '@athanor/core/internal';
import type { Relationship } from '../mapping/relationship.js';
import { copyOf, type Editable, EntityArray, removeAt } from './collection.js';
import { describeEntity, type InstanceState, isNew, stateOf, unitOf } from './instance-state.js';

/** The changes that users make to a collection. They reach other entities, so they are defined above this layer. */
export interface Editor {
  add(members: CollectionState, given: readonly unknown[]): void;
  remove(members: CollectionState, given: readonly unknown[]): void;
  replace(members: CollectionState, given: unknown): void;
}

/** Up to this length a list is searched, and past it indexed. */
const SHORT = 16;

/** For members that no foreign key of their own ties to an owner, the collections that they are in. */
const holders = new WeakMap<InstanceState, Set<CollectionState>>();

export const holdersOf = (state: InstanceState): Iterable<CollectionState> => holders.get(state) ?? NONE;

let isInBulk = false;
let gaps: Set<CollectionState> | undefined;

/** Runs work that may take many members out of long lists, and closes the gaps once at its end. */
export function inBulk<T>(work: () => T): T {
  if (isInBulk) return work();
  isInBulk = true;
  try {
    return work();
  } finally {
    const open = gaps;
    isInBulk = false;
    gaps = undefined;
    if (open) for (const members of open) members.compact();
  }
}

/** What one entity has of one relationship. When that is not loaded, the list holds the members known so far. */
export class CollectionState implements Editable {
  readonly owner: InstanceState;
  readonly relationship: Relationship;
  list: EntityArray = new EntityArray(this);
  loaded: boolean;
  /** An `include` chose only some of the rows. */
  partial = false;
  /** The list was set without the rows being read, so the next flush must remove those that are not in it. */
  replacing = false;
  /** The user gave the whole list, rather than single members. */
  stated = false;
  /** Nested data that waits for the rows. Each applies it to the owner, or to the entity that the owner is merged into. */
  waiting: ((owner: InstanceState) => void)[] | undefined = undefined;
  /** Members that left while the owner was detached. They join a session with it, or their leaving would be lost. */
  departed: InstanceState[] | undefined = undefined;
  readAt = 0;
  /** The unit's epoch when this was last recorded, or -1 if it changed with no session. */
  epoch = 0;
  readonly #editor: Editor;
  #index: Set<object> | undefined = undefined;

  constructor(owner: InstanceState, relationship: Relationship, editor: Editor) {
    this.owner = owner;
    this.relationship = relationship;
    this.loaded = isNew(owner) && !relationship.viewOnly && !relationship.toParent;
    this.#editor = editor;
  }

  get label(): string {
    return this.relationship.label;
  }

  get acceptsPush(): boolean {
    return this.owner.mapper.imperative;
  }

  /** The list is every row, as this transaction knows them. */
  get isComplete(): boolean {
    const { owner } = this;
    return (
      this.loaded &&
      !this.partial &&
      !this.replacing &&
      (isNew(owner) || this.readAt >= (owner.unit?.collectionsValidFrom ?? Number.POSITIVE_INFINITY))
    );
  }

  add(given: readonly unknown[]): void {
    this.#editor.add(this, given);
  }

  remove(given: readonly unknown[]): void {
    this.#editor.remove(this, given);
  }

  replace(given: unknown): void {
    this.#editor.replace(this, given);
  }

  query(): unknown {
    const unit = unitOf(this.owner);
    if (unit) return unit.owner.queryCollection(this.owner, this.relationship);
    throw new DetachedError(
      `${this.label} cannot be queried: ${describeEntity(this.owner)} is in no session. Add it to one first.`,
    );
  }

  states(): InstanceState[] {
    if (gaps?.has(this)) this.compact();
    const { list } = this;
    const states = new Array<InstanceState>(list.length);
    for (let at = 0; at < states.length; at++) states[at] = stateOf(list[at]);
    return states;
  }

  has({ entity }: InstanceState): boolean {
    const { list } = this;
    if (this.#index === undefined && list.length <= SHORT) {
      for (let at = 0; at < list.length; at++) if (list[at] === entity) return true;
      return false;
    }
    this.#index ??= new Set(copyOf(list));
    return this.#index.has(entity);
  }

  put(member: InstanceState): void {
    if (this.has(member)) return;
    if (gaps?.has(this)) this.compact();
    this.record();
    this.list[this.list.length] = member.entity;
    this.#index?.add(member.entity);
    this.#hold(member);
  }

  drop(member: InstanceState, isRecorded = true): void {
    if (!this.has(member)) return;
    if (isRecorded) this.record();
    if (isRecorded && this.owner.status === 'detached') this.noteDeparture(member);
    this.#index?.delete(member.entity);
    if (isInBulk && this.#index) gaps = (gaps ?? new Set<CollectionState>()).add(this);
    else
      removeAt(this.list, this.list.at(-1) === member.entity ? this.list.length - 1 : this.list.indexOf(member.entity));
  }

  noteDeparture(member: InstanceState): void {
    this.departed ??= [];
    this.departed.push(member);
  }

  compact(): void {
    const { list } = this;
    let kept = 0;
    for (let at = 0; at < list.length; at++) if (this.#index?.has(list[at]) !== false) list[kept++] = list[at];
    list.length = kept;
    gaps?.delete(this);
  }

  /** Sets the list, in the same array. */
  fill(members: readonly InstanceState[]): void {
    const { list } = this;
    gaps?.delete(this);
    this.#index = undefined;
    if (list.length > members.length) list.length = members.length;
    for (let at = 0; at < members.length; at++) list[at] = members[at].entity;
    if (!this.relationship.link || this.relationship.toParent) for (const member of members) this.#hold(member);
  }

  /** Forgets what was loaded. An array that the user holds keeps its items. */
  unload(known: readonly InstanceState[] = NONE): void {
    if (this.loaded) this.list = new EntityArray(this);
    this.loaded = this.partial = false;
    this.fill(known);
  }

  /** Keeps what it is now for a rollback, unless that was done since the last savepoint. */
  record(): void {
    const { unit, status } = this.owner;
    if (!unit) this.epoch = -1;
    if (!unit || this.epoch === unit.epoch || status === 'pending') return;
    this.epoch = unit.epoch;
    this.#log(Number.POSITIVE_INFINITY);
  }

  /** Notes that it is about to be filled from rows. */
  recordLoad(): void {
    const { unit } = this.owner;
    if (!unit) return;
    if (unit.hasChanges) this.#log(Number.POSITIVE_INFINITY);
    else if (unit.clock > unit.startedAt) this.#log(unit.clock);
    this.epoch = 0;
  }

  #log(readAt: number): void {
    if (gaps?.has(this)) this.compact();
    const { list, loaded, partial, readAt: stamp } = this;
    this.owner.unit?.undo.push({
      kind: 'members',
      members: this,
      items: list.length > 0 ? copyOf(list) : NONE,
      loaded,
      partial,
      stamp,
      readAt,
    });
  }

  #hold(member: InstanceState): void {
    if (this.relationship.link && !this.relationship.toParent) return;
    const known = holders.get(member);
    if (known) known.add(this);
    else holders.set(member, new Set([this]));
  }
}

/** The members of a relationship, if anything is known of them. */
export const peekCollection = (owner: InstanceState, relationship: Relationship): CollectionState | undefined =>
  owner.slots?.[relationship.slot] as CollectionState | undefined;

export function setSlot(state: InstanceState, slot: number, value: unknown): void {
  if (value === undefined && state.slots === undefined) return;
  state.slots ??= new Array(state.mapper.root.slots);
  state.slots[slot] = value;
}

/** Whether an entity has this relationship, which a sibling class or an override may not. */
export const owns = ({ mapper }: InstanceState, relationship: Relationship): boolean =>
  mapper === relationship.owner || mapper.members.get(relationship.name) === relationship;
