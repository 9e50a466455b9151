import { NONE } from '@athanor/core/internal';
import { layoutOf } from '../mapping/configure.js';
import type { Link, Relationship } from '../mapping/relationship.js';
import { Assignment, requireAllRows } from '../state/assign.js';
import { attach, reserved } from '../state/attach.js';
import { ChangeRecord, isUnwritten } from '../state/change-record.js';
import {
  type CollectionEdit,
  type CollectionState,
  collectionOf,
  collectionsOf,
  holdersOf,
} from '../state/collection-state.js';
import { EntityData, type Item } from '../state/entity-data.js';
import { deferEdit, leaveParent, setParent, warnNotInSession } from '../state/graph.js';
import type { InstanceState } from '../state/instance-state.js';
import { reorder } from '../state/ordering.js';
import { endsOf } from '../state/pairs.js';
import { addMembers, removeMembers } from '../state/relationship-edits.js';
import { tokenOf, type Values } from '../state/tokens.js';
import type { UnitOfWork } from '../state/unit-of-work.js';
import type { Intake, Source } from './intake.js';
import { columnData } from './intake-columns.js';
import { isForeign, rowIsGone } from './intake-targets.js';

// Copies the changes of entities from outside onto the session's own, by the same calls that a user's edits make.

class Copier {
  readonly #intake: Intake;
  readonly #unit: UnitOfWork;
  /** The sources whose changes are taken, with those changes as they were before anything moved. */
  readonly #records = new Map<Source, ChangeRecord>();
  readonly #unwritten = new Set<CollectionEdit>();
  /** The lists of the sources as they were then. */
  readonly #lists = new Map<CollectionState, InstanceState[]>();

  constructor(intake: Intake) {
    this.#intake = intake;
    this.#unit = intake.core.unit;
    for (const source of intake.sources.values()) {
      if (source.isReference || source.fate === 'gone') continue;
      const record = new ChangeRecord(source.state);
      this.#records.set(source, source.fate === 'join' ? record.keepLists() : record);
      for (const collection of collectionsOf(source.state)) {
        this.#lists.set(collection, collection.members());
        for (const edit of collection.memberEdits) if (isUnwritten(collection, edit)) this.#unwritten.add(edit);
      }
    }
  }

  run(): void {
    const unit = this.#unit;
    const all = [...this.#records];
    const columns = new Assignment();
    const met = new Set<InstanceState>();
    for (const [source, record] of all) {
      if (source.fate !== 'update') continue;
      const target = source.target as InstanceState;
      columns.plan(target, columnData(this.#intake, source, record, !met.has(target)));
      met.add(target);
    }
    const taken = all.filter(([source]) => source.fate === 'join' || this.#isAcknowledged(source));
    if (taken.length > 0) unit.record({ kind: 'takenOver', changes: taken.map(([, record]) => record) });
    for (const [source] of all) if (source.fate === 'join') this.#swapInTargets(source.state);
    attach(
      unit,
      all.flatMap(([{ fate, target }]) => (fate !== 'update' && target) || NONE),
    );
    columns.apply();
    for (const [source, record] of all) if (source.fate !== 'join') this.#copyParents(source, record);
    for (const [source, record] of all) this.#copyCollections(source, record);
    if (all.some(([{ state, fate }]) => state.isNew && fate !== 'join'))
      for (const state of [...(unit.pending ?? NONE), ...(unit.dirty ?? NONE)]) this.#pointAtTargets(state);
    for (const [source, record] of all) this.#finish(source, record);
  }

  /** The changes of an entity in another session, or from another database, are still to be written there. */
  #isAcknowledged({ state }: Source): boolean {
    return state.status === 'detached' && !isForeign(this.#intake, state);
  }

  /** Whether all that a source has is copied, and not just what changed on it. */
  #isCopiedWhole({ state, fate }: Source): boolean {
    return state.isNew || fate === 'insert' || (this.#intake.mode === 'merge' && isForeign(this.#intake, state));
  }

  /** The session's entity for one that a change names, or `undefined` if its row is gone. */
  #find(state: InstanceState): InstanceState | undefined {
    const source = this.#intake.sources.get(state);
    return source ? source.target : state.isRowGone ? undefined : state;
  }

  #require(state: InstanceState): InstanceState {
    const target = this.#find(state);
    if (!target) throw rowIsGone(state);
    return target;
  }

  /** Gives a child the target of its parent. It stays in the list of that source, which then means the same in a retry. */
  #pointAtTargets(child: InstanceState): void {
    for (const link of child.hasRelated ? layoutOf(child.mapper).links : NONE) {
      const parent = child.heldParent(link);
      if (!parent || this.#require(parent) === parent) continue;
      const via = relationshipBetween(child, link, parent);
      child.forgetParent(link);
      setParent(child, link, this.#require(parent), via);
    }
  }

  /** Makes a new entity that is about to join refer to the session's entities alone. */
  #swapInTargets(state: InstanceState): void {
    this.#pointAtTargets(state);
    for (const junction of state.mapper.root.junctions)
      for (const other of state.pairs(junction)?.keys() ?? NONE)
        if (this.#find(other) !== other) state.pairs(junction)?.delete(other);
    for (const collection of collectionsOf(state)) {
      const members = collection.members();
      for (const member of members) if (this.#find(member) !== member) forgetPair(collection, member);
      collection.fill([...new Set(members.map((member) => this.#require(member)))]);
    }
  }

  #copyParents(source: Source, record: ChangeRecord): void {
    const { state } = source;
    const target = source.target as InstanceState;
    for (const link of state.hasRelated ? layoutOf(state.mapper).links : NONE) {
      const parent = record.parents.get(link);
      const keyIn = (values: Values): unknown => tokenOf(state.mapper, link.childNames, values);
      // A child that someone else has moved meanwhile has left that parent already.
      if (parent === null && (state.isNew || keyIn(state.storedValues()) === keyIn(target.values)))
        setParent(target, link, null);
      else if (parent) setParent(target, link, this.#require(parent), relationshipBetween(state, link, parent));
    }
  }

  #copyCollections(source: Source, record: ChangeRecord): void {
    const isWhole = this.#isCopiedWhole(source);
    for (const [collection, edits] of record.edits) {
      const { relationship } = collection;
      if (relationship.viewOnly) continue;
      const own = collectionOf(source.target as InstanceState, relationship);
      const members = relationship.toParent ? NONE : (this.#lists.get(collection) ?? NONE);
      for (const member of members) if (member.unit === this.#unit) this.#pointAtTargets(member);
      if (source.fate === 'join') {
        addMembers(
          own,
          members.flatMap((member) => (this.#find(member) === member ? NONE : this.#require(member))),
        );
        continue;
      }
      const isCopied = this.#intake.mode === 'save' || relationship.cascades.merge;
      if (isWhole && isCopied && !relationship.toParent) this.#copyList(collection, members, own);
      for (const edit of edits) this.#copyEdit(collection, edit, own);
    }
  }

  #copyList(collection: CollectionState, members: readonly InstanceState[], own: CollectionState): void {
    const { owner, relationship } = collection;
    const targets = members.flatMap((member) => (owner.isNew ? this.#require(member) : (this.#find(member) ?? NONE)));
    // The list of a new entity may hold only what the other side put there, which says nothing of the other rows.
    const isAll = owner.isNew ? collection.wasReplaced : collection.known === 'all';
    if (isAll) new Assignment().planItems(own.owner, relationship, targets, true).apply();
    else addMembers(own, targets);
  }

  #copyEdit(collection: CollectionState, edit: CollectionEdit, own: CollectionState): void {
    if ('member' in edit) {
      // Beside an edit that waits, even one that changes nothing counts: `replace([])` and `add(member)` keep the member.
      if (!this.#unwritten.has(edit) && !collection.needsRows) return;
      const { member, kind } = edit;
      const target = kind === 'add' ? this.#require(member) : this.#find(member);
      if (target?.unit === this.#unit) (kind === 'add' ? addMembers : removeMembers)(own, [target]);
      else if (kind === 'add' && !reserved.has(member)) warnNotInSession(this.#unit, collection, member);
      // Its parent was copied first, but it left after the edits that wait.
      if (target && kind === 'remove' && own.lastEditOf(target)?.kind === 'remove') own.noteEdit(kind, target);
    } else if (edit.kind === 'replace') {
      const items = edit.items.flatMap((item): Item | readonly Item[] => {
        if (item instanceof EntityData) return item.withEntities((each) => this.#require(each));
        return collection.lastEditOf(item)?.kind === 'remove' ? NONE : this.#require(item);
      });
      new Assignment().planItems(own.owner, own.relationship, items, true).apply();
    } else if (edit.kind === 'order') {
      reorder(own, { kind: 'order', order: edit.order.flatMap((member) => this.#find(member) ?? []) });
    } else if (edit.kind === 'place') {
      reorder(own, { kind: 'place', placed: this.#require(edit.placed), index: edit.index });
    } else if ('placed' in edit) {
      const placed = this.#find(edit.placed);
      if (placed) own.reorder({ kind: edit.kind, placed });
    } else {
      if (!collection.isLoaded) requireAllRows(own);
      deferEdit(own, edit);
    }
  }

  #finish(source: Source, record: ChangeRecord): void {
    const { state, fate } = source;
    const target = source.target as InstanceState;
    if (fate === 'join') return;
    if (state.isNew) leaveStoredEntities(state);
    // What the target holds may be out of date, so a change that equals it must be written all the same.
    const isPassedOver = ({ attribute }: ChangeRecord['columns'][number]): boolean =>
      !!target.assigned?.has(attribute.name) && !target.isChanged(attribute);
    if (record.columns.some(isPassedOver)) target.markUnverified();
    if (!this.#isAcknowledged(source)) return;
    record.acknowledge();
    this.#intake.core.detached.markCopied(state);
    this.#unit.copies = (this.#unit.copies ?? new Map<ChangeRecord, InstanceState>()).set(record, target);
  }
}

/** The relationship by which a child is known to belong to a parent. */
const relationshipBetween = (child: InstanceState, link: Link, parent: InstanceState): Relationship | undefined =>
  link.toChildren.find((each) => parent.collection(each)?.has(child)) ?? link.toParent[0];

function forgetPair({ owner, relationship }: CollectionState, member: InstanceState): void {
  const [first, second] = endsOf(relationship, owner, member);
  if (relationship.junction) first.pairs(relationship.junction)?.delete(second);
}

/** Takes a new entity, which the session's own now stands in for, out of the collections of stored ones. Its own lists stay. */
function leaveStoredEntities(state: InstanceState): void {
  if (!state.hasRelated || state.unit) return;
  for (const link of layoutOf(state.mapper).links)
    if (state.heldParent(link)?.status !== 'transient') leaveParent(state, link);
  for (const collection of collectionsOf(state))
    for (const member of collection.members()) if (member.status !== 'transient') forgetPair(collection, member);
  for (const collection of holdersOf(state)) {
    if (collection.owner.status === 'transient') continue;
    forgetPair(collection, state);
    collection.drop(state);
  }
}

export function copyChanges(intake: Intake): void {
  new Copier(intake).run();
}
