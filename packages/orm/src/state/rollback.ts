import { NONE } from '@athanor/core/internal';
import { layoutOf } from '../mapping/configure.js';
import { type CollectionState, inBulk, peekCollection, setSlot } from './collection-state.js';
import { forgetLeaving, keyEntries, meetsFixed, rejoinNewOwners } from './graph.js';
import {
  detectInPlace,
  Flag,
  InstanceState,
  isNew,
  overwrite,
  readsOwnRow,
  stateOf,
  tokenOf,
} from './instance-state.js';
import type { Mark, MembersRecord, UndoRecord } from './undo.js';
import type { UnitOfWork } from './unit-of-work.js';

/** Turns in-place changes of all loaded entities into tracked ones. */
export function detectAllInPlace(unit: UnitOfWork): void {
  for (const [root, map] of unit.maps) if (root.snapshotCount > 0) map.forEach(detectInPlace);
}

/** Takes memory back to a mark. Entities that were new since then keep what the user gave them. */
class Rollback {
  readonly #unit: UnitOfWork;
  readonly #mark: Mark;
  readonly #records: UndoRecord[];
  /** Entities that become transient, with the attributes that the user set after they were inserted. */
  readonly #reborn = new Map<InstanceState, Set<string> | undefined>();
  /** Stored entities whose values or state went back. */
  readonly #restored = new Set<InstanceState>();

  constructor(unit: UnitOfWork, mark: Mark) {
    this.#unit = unit;
    this.#mark = mark;
    this.#records = unit.undo.splice(mark.records);
  }

  run(): void {
    const unit = this.#unit;
    for (const state of unit.pending ?? NONE) this.#reborn.set(state, undefined);
    for (const record of this.#records) {
      if (record.kind === 'inserted')
        for (const state of record.states) if (this.#isOurs(state)) this.#reborn.set(state, undefined);
    }
    for (const state of unit.removed ?? NONE) this.#restored.add(state);
    for (const state of unit.dirty ?? NONE)
      this.#restore({ kind: 'assigned', state, before: state.original ?? new Map() });
    for (const members of unit.unresolved ?? NONE) {
      members.replacing = false;
      members.waiting = undefined;
    }
    for (const record of this.#records.toReversed()) this.#restore(record);
    unit.pending =
      unit.dirty =
      unit.removed =
      unit.unresolved =
      unit.notInSession =
      unit.childrenOfReusedKeys =
        undefined;

    for (const state of this.#reborn.keys()) this.#makeTransient(state);
    for (const state of this.#restored) unit.unregister(state);
    for (const state of this.#restored) if (!this.#reborn.has(state)) this.#makePersistent(state);
    inBulk(() => {
      for (const state of this.#restored) if (!this.#reborn.has(state)) this.#recheckParents(state);
    });
    const kept = this.#restoreCollections();
    inBulk(() => {
      for (const state of this.#reborn.keys()) this.#readyAgain(state);
    });
    for (const record of kept) unit.undo.push(record);
    if (unit.clock > this.#mark.stamp) this.#doubtReads();
    unit.mark();
  }

  #isOurs({ unit }: InstanceState): boolean {
    return unit === this.#unit || unit === undefined;
  }

  #restore(record: UndoRecord): void {
    if (record.kind === 'members') return;
    if (record.kind === 'deleted') {
      for (const state of record.states)
        this.#restore({ kind: 'assigned', state, before: state.original ?? new Map() });
    } else if (record.kind === 'inserted') {
      for (const state of record.states) {
        const given = this.#reborn.get(state);
        if (this.#isOurs(state)) for (const name of record.generated) if (!given?.has(name)) delete state.values[name];
      }
    } else if (this.#isOurs(record.state)) {
      const { state, before, kind } = record;
      const given = this.#reborn.get(state);
      if (kind === 'assigned' && this.#reborn.has(state)) {
        const kept = new Set(given);
        // An expression on the row's own columns means nothing to an INSERT.
        for (const [name, value] of before) {
          if (readsOwnRow(state.values[name])) overwrite(state, name, value);
          else kept.add(name);
        }
        this.#reborn.set(state, kept);
        return;
      }
      for (const [name, value] of before) if (!given?.has(name)) overwrite(state, name, value);
      if (kind === 'read') state.readAt = 0;
      this.#restored.add(state);
    }
  }

  #clearChanges(state: InstanceState): void {
    state.original = undefined;
    state.flags &= ~(Flag.removed | Flag.hard | Flag.gone | Flag.touched | Flag.restoring);
    forgetLeaving(state);
    for (const junction of state.mapper.root.junctions) {
      if (junction.sides[0].mapper === state.mapper.root) setSlot(state, junction.slot, undefined);
    }
  }

  #makeTransient(state: InstanceState): void {
    this.#unit.unregister(state);
    this.#clearChanges(state);
    for (const { name } of state.mapper.computed) delete state.values[name];
    state.status = 'transient';
    state.flags &= Flag.nested;
    state.unit = state.identityKey = state.snapshots = state.siblings = undefined;
  }

  #makePersistent(state: InstanceState): void {
    const unit = this.#unit;
    const { mapper } = state;
    this.#clearChanges(state);
    state.identityKey = tokenOf(mapper, mapper.keyNames, state.values);
    if (state.unit !== unit || state.flags & Flag.released) return;
    // Whatever was loaded under this key in the meantime was a row that is gone now.
    const usurper = unit.find(mapper.root, state.identityKey);
    if (usurper) Object.assign(usurper, { status: 'detached', unit: undefined, flags: usurper.flags | Flag.gone });
    state.status = 'persistent';
    unit.register(state, state.identityKey);
  }

  /** Forgets a parent that the restored foreign key does not name. */
  #recheckParents(state: InstanceState): void {
    for (const link of state.slots ? layoutOf(state.mapper).links : NONE) {
      const parent = state.slots?.[link.slot];
      if (parent instanceof InstanceState) {
        const isNamed =
          tokenOf(state.mapper, link.childNames, state.values) ===
          tokenOf(parent.mapper, link.parentNames, parent.values);
        if (isNamed && !isNew(parent) && meetsFixed(state, link)) continue;
        for (const relationship of link.toChildren) peekCollection(parent, relationship)?.drop(state, false);
      }
      setSlot(state, link.slot, undefined);
    }
  }

  /** Gives the records of loads that are still valid, which now belong to the enclosing transaction. */
  #restoreCollections(): MembersRecord[] {
    const kept: MembersRecord[] = [];
    const earliest = new Map<CollectionState, MembersRecord>();
    for (const record of this.#records) {
      if (record.kind !== 'members' || earliest.has(record.members)) continue;
      const { owner } = record.members;
      if (record.readAt <= this.#mark.stamp) kept.push(record);
      else if (this.#isOurs(owner) && !this.#reborn.has(owner)) earliest.set(record.members, record);
    }
    for (const [members, { items, loaded, partial, stamp }] of earliest) {
      const { link, toParent } = members.relationship;
      const states = items.map(stateOf).filter((state) => !this.#reborn.has(state));
      if (loaded) members.fill(states);
      else members.unload(states);
      Object.assign(members, { loaded, partial, readAt: stamp, replacing: false, waiting: undefined });
      if (link && !toParent) for (const state of states) if (!isNew(state)) setSlot(state, link.slot, members.owner);
    }
    return kept;
  }

  #readyAgain(state: InstanceState): void {
    rejoinNewOwners(state);
    if (!state.slots) return;
    for (const link of layoutOf(state.mapper).links) {
      const parent = state.slots[link.slot];
      if (!(parent instanceof InstanceState)) {
        if (parent !== null || link.nullable.length > 0) setSlot(state, link.slot, undefined);
        continue;
      }
      for (const [name, value] of keyEntries(state, link, parent)) {
        if (value === undefined) delete state.values[name];
        else state.values[name] = value;
      }
      if (!isNew(parent))
        for (const relationship of link.toChildren) peekCollection(parent, relationship)?.drop(state, false);
    }
    for (const relationship of state.mapper.relationships) {
      const members = peekCollection(state, relationship);
      if (relationship.viewOnly) members?.unload();
      else if (members && !relationship.toParent)
        Object.assign(members, { loaded: true, partial: false, replacing: false });
    }
  }

  /** What was read after a write that is now undone may never have been committed. */
  #doubtReads(): void {
    for (const map of this.#unit.maps.values()) {
      for (const state of map.values()) {
        if (state.readAt <= this.#mark.stamp) continue;
        state.flags |= Flag.unsure;
        state.readAt = 0;
      }
    }
  }
}

/** Restores memory to what it was at a savepoint, or at the start of the transaction. */
export function rollBackTo(unit: UnitOfWork, mark: Mark): void {
  detectAllInPlace(unit);
  if (unit.hasChanges || unit.undo.length > mark.records || unit.clock > mark.stamp) new Rollback(unit, mark).run();
}

/** The stored entities that the transaction has written. */
export function writtenStates({ undo }: UnitOfWork): InstanceState[] {
  return undo.flatMap((record) =>
    record.kind === 'deleted' ? record.states : record.kind === 'assigned' ? record.state : NONE,
  );
}

/** Makes what the transaction did permanent in memory. */
export function acceptChanges(unit: UnitOfWork): void {
  for (const record of unit.undo) {
    if (record.kind !== 'deleted') continue;
    for (const state of record.states) {
      if (state.status !== 'deleted') continue;
      state.status = 'detached';
      state.flags |= Flag.gone;
      state.unit = state.siblings = undefined;
    }
  }
  unit.endTransaction();
}
