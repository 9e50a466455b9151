import { NONE } from '@athanor/core/internal';
import { layoutOf } from '../mapping/configure.js';
import type { Link } from '../mapping/relationship.js';
import type { ChangeRecord } from './change-record.js';
import { type CollectionState, collectionsOf } from './collection-state.js';
import { readsOwnRow } from './expression-steps.js';
import { keyEntries, meetsFixed } from './foreign-keys.js';
import { leaveParent } from './graph.js';
import type { InstanceState } from './instance-state.js';
import { detach, holdParents } from './lifecycle.js';
import { forgetVacated, rejoinNewOwners } from './membership.js';
import { redoAll } from './replay.js';
import { tokenOf } from './tokens.js';
import type { CollectionRecord, UndoRecord } from './undo.js';
import type { UnitOfWork } from './unit-of-work.js';

// What the end of a transaction or savepoint does to entities. `session/endings.ts` sends the statements.

const NO_VALUES: ReadonlyMap<string, unknown> = new Map();

const namesParent = (child: InstanceState, link: Link, parent: InstanceState): boolean =>
  !parent.isNew &&
  meetsFixed(child, link) &&
  tokenOf(child.mapper, link.childNames, child.values) === tokenOf(parent.mapper, link.parentNames, parent.values);

/** Takes memory back to the start of a transaction, by its undo log and the unflushed changes. */
class Rollback {
  readonly #unit: UnitOfWork;
  /** Newest first. */
  readonly #records: readonly UndoRecord[];
  /** Entities that become transient again, with the attributes that the user set after their INSERT, which they keep. */
  readonly #newAgain = new Map<InstanceState, Set<string> | undefined>();
  /** Stored entities whose values or status go back. */
  readonly #restored = new Set<InstanceState>();
  /** Entities from outside that get their changes back, with the first record of those. */
  readonly #handedBack = new Map<InstanceState, ChangeRecord>();
  /** Collections with a load that stays valid, which has replaced whatever was done to them before it. */
  readonly #readSince = new Set<CollectionState>();

  constructor(unit: UnitOfWork, records: readonly UndoRecord[]) {
    this.#unit = unit;
    this.#records = records.toReversed();
  }

  run(): void {
    this.#restoreValues();
    for (const state of this.#newAgain.keys()) this.#makeTransient(state);
    const restored = [...this.#restored].filter((state) => !this.#newAgain.has(state));
    for (const state of restored) this.#unit.unregister(state);
    for (const state of restored) this.#makePersistent(state);
    for (const state of restored) this.#forgetWrongParents(state);
    for (const record of this.#records) if ('collection' in record) this.#restoreCollection(record);
    // A list that went back through an earlier state has claimed the children that it had only meanwhile.
    const left = this.#records.flatMap((record) => (record.kind === 'left' ? record.member : NONE));
    for (const state of [...restored, ...left])
      if (!state.isNew && this.#isOurs(state)) this.#forgetWrongParents(state);
    this.#handBack();
    for (const state of this.#newAgain.keys()) this.#readyToAddAgain(state);
  }

  /** An entity that has joined another session since is that session's business. */
  #isOurs({ unit }: InstanceState): boolean {
    return unit === this.#unit || unit === undefined;
  }

  #restoreValues(): void {
    const unit = this.#unit;
    for (const state of unit.pending ?? NONE) this.#newAgain.set(state, undefined);
    for (const record of this.#records) {
      if (record.kind === 'takenOver') for (const each of record.changes) this.#handedBack.set(each.state, each);
      if (record.kind === 'inserted')
        for (const state of record.states) if (this.#isOurs(state)) this.#newAgain.set(state, undefined);
    }
    for (const state of unit.removed ?? NONE) this.#restored.add(state);
    for (const state of unit.dirty ?? NONE) this.#restore(state, 'assigned', state.takeAssigned());
    for (const record of this.#records) {
      if (record.kind === 'deleted')
        for (const state of record.states) this.#restore(state, 'assigned', state.takeAssigned());
      else if (record.kind === 'inserted') for (const state of record.states) this.#ungenerate(state, record.generated);
      else if ('state' in record) this.#restore(record.state, record.kind, record.before);
    }
    unit.clearChanges();
    unit.notInSession = unit.copies = undefined;
  }

  #restore(state: InstanceState, kind: 'assigned' | 'generated' | 'read', before = NO_VALUES): void {
    if (!this.#isOurs(state)) return;
    const given = this.#newAgain.get(state);
    if (kind === 'assigned' && this.#newAgain.has(state)) {
      const kept = new Set(given);
      // An expression on the row's own columns means nothing to an INSERT, and a soft deletion is undone as a hard one is.
      for (const [name, value] of before) {
        if (readsOwnRow(state.values[name]) || name === state.mapper.softDelete?.name) state.overwrite(name, value);
        else kept.add(name);
      }
      this.#newAgain.set(state, kept);
      return;
    }
    for (const [name, value] of before) if (!given?.has(name)) state.overwrite(name, value);
    if (kind === 'read') state.expire();
    this.#restored.add(state);
  }

  /** Takes away the values that an INSERT generated, except those that the user has assigned since. */
  #ungenerate(state: InstanceState, generated: readonly string[]): void {
    const given = this.#newAgain.get(state);
    if (this.#isOurs(state)) for (const name of generated) if (!given?.has(name)) delete state.values[name];
  }

  #clearChanges(state: InstanceState): void {
    state.forgetChanges();
    forgetVacated(state);
    for (const junction of state.mapper.root.junctions) state.setPairs(junction, undefined);
  }

  #makeTransient(state: InstanceState): void {
    this.#unit.unregister(state);
    this.#clearChanges(state);
    for (const { name } of state.mapper.computed) delete state.values[name];
    state.becomeTransient();
  }

  #makePersistent(state: InstanceState): void {
    const unit = this.#unit;
    const { mapper } = state;
    this.#clearChanges(state);
    state.identityKey = tokenOf(mapper, mapper.keyNames, state.values);
    if (state.unit !== unit) return;
    // Whatever was loaded under this key in the meantime was a row that is gone now.
    unit.find(mapper.root, state.identityKey)?.becomeGone();
    state.becomePersistent(unit);
    unit.register(state, state.identityKey);
  }

  /** Forgets a parent that the restored foreign key does not name. */
  #forgetWrongParents(state: InstanceState): void {
    for (const link of state.hasRelated ? layoutOf(state.mapper).links : NONE) {
      const parent = state.heldParent(link);
      if (parent && (namesParent(state, link, parent) || this.#handedBack.get(state)?.parents.get(link) === parent))
        continue;
      leaveParent(state, link);
      state.forgetParent(link);
    }
  }

  #restoreCollection(record: CollectionRecord): void {
    const { collection } = record;
    const { owner, relationship } = collection;
    if (!this.#isOurs(owner) || this.#newAgain.has(owner) || this.#readSince.has(collection)) return;
    const link = relationship.toParent ? undefined : relationship.link;
    if (record.kind === 'joined') {
      const { member } = record;
      collection.list.remove(member);
      if (link && !member.isNew && member.heldParent(link) === owner && !namesParent(member, link, owner))
        member.forgetParent(link);
    } else if (record.kind === 'left') {
      collection.put(record.member, record.position);
      if (link && !record.member.isNew) record.member.holdParent(link, owner);
    } else if (mustBeUndone(record)) {
      collection.restore(record.before);
      if (link) for (const member of collection.members()) if (!member.isNew) member.holdParent(link, owner);
    } else this.#readSince.add(collection);
  }

  /** Detaches the entities that joined with changes, and gives them those changes again, so that a second save stores them. */
  #handBack(): void {
    const ours = [...this.#handedBack.keys()].filter((state) => state.unit === this.#unit);
    for (const state of ours) holdParents(state);
    for (const state of ours) detach(state);
    for (const state of ours) this.#releaseChildren(state);
    for (const record of this.#records)
      if (record.kind === 'takenOver') for (const each of record.changes) if (!each.state.unit) each.restore();
    for (const state of ours) this.#unit.owner.watchDetached(state);
  }

  /** The session's entities must not lead to a parent that has left it, since the session may load that row again. */
  #releaseChildren(parent: InstanceState): void {
    for (const link of parent.mapper.root.linksIn) {
      const key = tokenOf(parent.mapper, link.parentNames, parent.values);
      for (const child of this.#unit.maps.get(link.child)?.childrenOf(link, key) ?? NONE)
        if (child.heldParent(link) === parent) child.forgetParent(link);
    }
  }

  /** A new entity keeps its parents and its own lists, and leaves the lists of the stored entities that stay. */
  #readyToAddAgain(state: InstanceState): void {
    rejoinNewOwners(state);
    for (const link of state.hasRelated ? layoutOf(state.mapper).links : NONE) {
      const parent = state.heldParent(link);
      if (!parent) {
        if (!state.isSevered(link) || link.nullable.length > 0) state.forgetParent(link);
        continue;
      }
      for (const [name, value] of keyEntries(state, link, parent)) state.overwrite(name, value);
      if (!parent.isNew && !this.#wasAddedOutside(state, parent)) leaveParent(state, link);
    }
    for (const collection of collectionsOf(state)) {
      const { viewOnly, toParent } = collection.relationship;
      if (viewOnly) collection.fill([], 'none');
      else if (!toParent) collection.fill(collection.members(), 'all');
    }
  }

  #wasAddedOutside(child: InstanceState, parent: InstanceState): boolean {
    return this.#handedBack.has(child) && parent.status === 'detached';
  }
}

/** Every record must be, but that of a load which saw no unflushed change and no write that is now rolled back. */
const mustBeUndone = (record: UndoRecord): boolean => record.kind !== 'filled' || (record.loadedAt?.isUndone ?? true);

/** Ends the innermost transaction or savepoint of a unit, and restores memory to what it was at its start. */
export function rollBack(unit: UnitOfWork): void {
  unit.detectAllInPlace();
  const { transaction } = unit;
  const { owner, parent } = transaction;
  const { undo, redo } = transaction.rollBack();
  unit.leaveTransaction(owner);
  if (undo.length > 0 || unit.hasChanges || unit.edited) unit.withoutUndo(() => new Rollback(unit, undo).run());
  // The transaction around a savepoint may yet undo the writes that those loads saw.
  if (parent) for (const record of undo) if (!mustBeUndone(record)) unit.record(record);
  if (redo.length === 0) return;
  redoAll(unit, redo);
  if (!parent) unit.transaction.inheritChanges(redo);
}

/** The stored entities that the transaction has written. */
export function writtenStates({ transaction }: UnitOfWork): InstanceState[] {
  return transaction.undo.flatMap((record) =>
    record.kind === 'deleted' ? record.states : record.kind === 'assigned' ? record.state : NONE,
  );
}

/**
 * Ends the innermost transaction or savepoint of a unit, and keeps its work. Records from `flushed` on are of changes
 * that were made while a COMMIT was under way, and pass to the next transaction.
 */
export function acceptChanges(unit: UnitOfWork, flushed: number): void {
  const { transaction } = unit;
  const { owner, parent, undo } = transaction;
  transaction.commit();
  unit.leaveTransaction(owner);
  if (parent) return;
  for (let at = 0; at < undo.length; at++) {
    const record = undo[at];
    if (at >= flushed) unit.record(record);
    else if (record.kind === 'deleted')
      for (const state of record.states) if (state.status === 'deleted') state.becomeDetached();
  }
  if (!unit.hasChanges) unit.clearChanges();
}
