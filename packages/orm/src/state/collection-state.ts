import { NONE } from '@athanor/core/internal';
import type { AssociationProxy } from '../mapping/fields.js';
import type { Relationship } from '../mapping/relationship.js';
import type { EntityData, Item } from './entity-data.js';
import type { InstanceState } from './instance-state.js';
import { MemberList, type Slots } from './member-list.js';
import { editTime, replayedTime } from './replay.js';
import type { Values } from './tokens.js';
import type { Moment } from './transaction.js';
import type { CollectionRecord } from './undo.js';

/** How many of a collection's rows are known: `part` after an `include` that chose some. With `none` it is not loaded. */
export type Known = 'none' | 'part' | 'all';

/** An edit that cannot be finished without the collection's rows. */
export type DeferredEdit =
  /** These become the members, and every other row leaves. */
  | { readonly kind: 'replace'; readonly items: readonly Item[] }
  /** Nested data for the parent that the owner's foreign key named, with that key. */
  | { readonly kind: 'setParent'; readonly data: EntityData; readonly key: Values }
  /** A change through an association proxy. */
  | {
      readonly kind: 'addValues' | 'removeValues' | 'replaceValues';
      readonly proxy: AssociationProxy & { readonly name: string };
      readonly values: readonly unknown[];
      /** It was made outside a session, which does not note whether a member was changed before or after it. */
      readonly wasDetached?: boolean;
    };

/** An entity joined or left. The change itself is on that entity's foreign key, or in a `Pair`. */
export interface MemberEdit {
  readonly kind: 'add' | 'remove';
  readonly member: InstanceState;
}

/** A change to the order of a collection that has a `position`. The flush turns these into numbers. */
export type OrderEdit =
  /** A member goes to an index of a list that is not loaded. */
  | { readonly kind: 'place'; readonly placed: InstanceState; readonly index: number }
  /** These members come in this order. Rows that the user has not seen keep their places. */
  | { readonly kind: 'order'; readonly order: readonly InstanceState[] }
  /** A member came or went, and no `MemberEdit` says so now. It matters to the indexes that were given meanwhile. */
  | { readonly kind: 'came'; readonly placed: InstanceState }
  | { readonly kind: 'went'; readonly placed: InstanceState };

const isOrderEdit = (edit: CollectionEdit): edit is CollectionEdit<OrderEdit> =>
  'placed' in edit || edit.kind === 'order';

/** Something that the user did to a collection since the last flush. `time` orders it among all changes. */
export type CollectionEdit<Kind = DeferredEdit | MemberEdit | OrderEdit> = Kind & { readonly time: number };

/** What a rollback needs to put a whole list back. */
export interface CollectionContents {
  readonly slots: Slots;
  readonly known: Known;
  readonly readAt: number;
}

/** For members that no foreign key of their own ties to an owner, the collections that they were put in. */
const holders = new WeakMap<InstanceState, Set<CollectionState>>();

export const holdersOf = (state: InstanceState): Iterable<CollectionState> => holders.get(state) ?? NONE;

/**
 * One relationship of one entity: the rows that are known, and the edits since the last flush. The list shows both
 * together. While it is not loaded, the list holds the members that happen to be known.
 */
export class CollectionState {
  readonly owner: InstanceState;
  readonly relationship: Relationship;
  /** For a new owner, whose edits are not kept: the user gave the whole list, and did not just add to it. */
  wasReplaced = false;
  /** An `include` named it right under its own inverse, so `toDict` may come back this way. */
  isIncludedUnderInverse = false;
  /** When the user last included or read it. */
  lastRequested = 0;
  #list = new MemberList();
  #known: Known;
  /** The tick at which the rows were read. */
  #readAt = 0;
  /** The last edit of each member. */
  #memberEdits: Map<InstanceState, CollectionEdit<MemberEdit>> | undefined = undefined;
  #deferred: CollectionEdit<DeferredEdit>[] | undefined = undefined;
  #orderEdits: CollectionEdit<OrderEdit>[] | undefined = undefined;

  constructor(owner: InstanceState, relationship: Relationship) {
    this.owner = owner;
    this.relationship = relationship;
    this.#known = owner.isNew && !relationship.viewOnly && !relationship.toParent ? 'all' : 'none';
  }

  // The list.

  get list(): MemberList {
    return this.#list;
  }

  get known(): Known {
    return this.#known;
  }

  get isLoaded(): boolean {
    return this.#known !== 'none';
  }

  /**
   * The rows were read in an earlier transaction, or before a statement that may have changed them. A collection that is
   * only read does not follow changes in memory, so for that any flush counts.
   */
  get isStale(): boolean {
    const { isNew, unit } = this.owner;
    if (isNew || !unit) return !isNew;
    return this.relationship.viewOnly ? this.#readAt < unit.now.tick : unit.isCollectionStale(this.#readAt);
  }

  /** The list is every row, as this transaction knows them. */
  get isComplete(): boolean {
    return this.#known === 'all' && !this.#deferred && !this.isStale;
  }

  members(): InstanceState[] {
    return this.#list.toArray();
  }

  has(member: InstanceState): boolean {
    return this.#list.has(member);
  }

  put(member: InstanceState, position?: number): void {
    if (this.#list.has(member)) return;
    this.#list.insert(member, position);
    this.#hold(member);
    if (this.#isUndoable) this.#record({ kind: 'joined', collection: this, member });
  }

  drop(member: InstanceState): void {
    const position = this.#list.remove(member);
    if (position < 0) return;
    if (this.#isUndoable) this.#record({ kind: 'left', collection: this, member, position });
    if (this.#list.isSparse) this.fill(this.members());
  }

  /** Sets the list, which takes over the array. Users see that in the array that they hold. */
  fill(members: InstanceState[], known = this.#known): void {
    const before = this.#swap({ slots: members, known, readAt: this.#readAt });
    if (this.#isUndoable) this.#record({ kind: 'filled', collection: this, before, loadedAt: undefined });
  }

  /** The same with rows that have just been read. A rollback keeps them unless they rest on a change. */
  fillFromRows(members: InstanceState[], known: Known, now: Moment): void {
    const before = this.#swap({ slots: members, known, readAt: now.tick });
    const { unit } = this.owner;
    const hasChanges = unit?.hasChanges;
    if (hasChanges || now.lastWriter || unit?.transaction.undo.length)
      this.#record({ kind: 'filled', collection: this, before, loadedAt: hasChanges ? undefined : now });
  }

  /** Puts back what `fill` replaced. */
  restore(contents: CollectionContents): void {
    this.#swap(contents);
  }

  /** Notes that the list is all the rows, since its owner has just been inserted. */
  markRead(now: Moment): void {
    this.#readAt = now.tick;
  }

  /** Makes the next `include` read the rows again. */
  expire(): void {
    this.#readAt = 0;
  }

  // The edits.

  /** An edit waits for the rows. */
  get needsRows(): boolean {
    return this.#deferred !== undefined;
  }

  get deferredEdits(): readonly CollectionEdit<DeferredEdit>[] {
    return this.#deferred ?? NONE;
  }

  get memberEdits(): Iterable<CollectionEdit<MemberEdit>> {
    return this.#memberEdits?.values() ?? NONE;
  }

  get isReordered(): boolean {
    return this.#orderEdits !== undefined;
  }

  /** All the edits, in the order in which they were made. */
  edits(): CollectionEdit[] {
    return [...this.memberEdits, ...this.deferredEdits, ...(this.#orderEdits ?? NONE)].sort((a, b) => a.time - b.time);
  }

  lastEditOf(member: InstanceState): CollectionEdit<MemberEdit> | undefined {
    return this.#memberEdits?.get(member);
  }

  /** While an edit that waited is applied: whether the user has added or removed this member since. */
  isEditedLater(member: InstanceState): boolean {
    const time = replayedTime();
    return time !== undefined && (this.lastEditOf(member)?.time ?? 0) > time;
  }

  /** Notes that the user added or removed a member, on this side of the relationship or on the other. */
  noteEdit(kind: MemberEdit['kind'], member: InstanceState): void {
    if (!this.owner.isNew || this.#deferred) this.addEdit({ kind, member, time: editTime() });
  }

  /** Keeps an edit for when the rows are read, which is at the next flush if not before. */
  defer(edit: DeferredEdit): void {
    this.owner.touch();
    this.addEdit({ ...edit, time: editTime() });
  }

  /** Notes a change of order. A new owner needs no note, since its list is all there is. */
  reorder(edit: OrderEdit): void {
    if (this.owner.isNew && !this.#deferred) return;
    this.owner.touch();
    this.addEdit({ ...edit, time: editTime() });
  }

  /** Files an edit by its time. */
  addEdit(edit: CollectionEdit): void {
    if (isOrderEdit(edit)) {
      // The order of a whole list says all that the earlier ones did.
      const isKept = ({ kind, time }: CollectionEdit): boolean => kind !== 'order' || time > edit.time;
      if (edit.kind === 'order') this.#orderEdits = this.#orderEdits?.filter(isKept);
      this.#orderEdits ??= [];
      this.#orderEdits.push(edit);
    } else if (!('member' in edit)) {
      this.#deferred ??= [];
      this.#deferred.splice(this.#deferred.findLastIndex(({ time }) => time <= edit.time) + 1, 0, edit);
    } else if ((this.lastEditOf(edit.member)?.time ?? 0) <= edit.time) {
      const earlier = this.relationship.position ? this.lastEditOf(edit.member) : undefined;
      if (earlier && earlier !== edit)
        this.addEdit({ kind: earlier.kind === 'add' ? 'came' : 'went', placed: edit.member, time: earlier.time });
      this.#memberEdits ??= new Map();
      this.#memberEdits.set(edit.member, edit);
    }
    if (this.owner.unit) this.enlist();
    else this.owner.origin?.noteDetachedChange(this.owner, false);
  }

  /** Tells the owner's session of the edits. */
  enlist(): void {
    const { unit } = this.owner;
    if (!unit || !(this.#memberEdits || this.#deferred || this.#orderEdits)) return;
    unit.edited = (unit.edited ?? new Set<CollectionState>()).add(this);
    if (this.#deferred) unit.unresolved = (unit.unresolved ?? new Set<CollectionState>()).add(this);
  }

  /** Gives the edits that waited, for them to be applied now. */
  takeDeferred(): readonly CollectionEdit<DeferredEdit>[] {
    const edits = this.deferredEdits;
    this.#deferred = undefined;
    this.owner.unit?.unresolved?.delete(this);
    return edits;
  }

  clearEdits(): void {
    this.#memberEdits = this.#deferred = this.#orderEdits = undefined;
  }

  /** A pending owner keeps its lists through a rollback, and a detached one has no transaction. */
  get #isUndoable(): boolean {
    return this.owner.unit !== undefined && this.owner.status !== 'pending';
  }

  #record(record: CollectionRecord): void {
    this.owner.unit?.record(record);
  }

  #swap({ slots, known, readAt }: CollectionContents): CollectionContents {
    const former = this.#list;
    // An array that the user holds keeps its items when the collection is unloaded.
    const isUnloading = known === 'none' && former.view !== undefined;
    if (isUnloading) this.#list = new MemberList();
    const before = { slots: this.#list.swap(slots), known: this.#known, readAt: this.#readAt };
    if (isUnloading) before.slots = former.toArray();
    this.#known = known;
    this.#readAt = readAt;
    if (!this.relationship.link || this.relationship.toParent)
      for (const member of slots) if (member) this.#hold(member);
    return before;
  }

  #hold(member: InstanceState): void {
    if (this.relationship.link && !this.relationship.toParent) return;
    const known = holders.get(member);
    if (known) known.add(this);
    else holders.set(member, new Set([this]));
  }
}

/** The state of a relationship, which this makes if need be. */
export function collectionOf(owner: InstanceState, relationship: Relationship): CollectionState {
  let collection = owner.collection(relationship);
  if (!collection) {
    collection = new CollectionState(owner, relationship);
    owner.setCollection(collection);
  }
  return collection;
}

/** The relationships of an entity that have a state. */
export function collectionsOf(owner: InstanceState): readonly CollectionState[] {
  return owner.hasRelated ? owner.mapper.relationships.flatMap((each) => owner.collection(each) ?? NONE) : NONE;
}
