import { NONE } from '@athanor/core/internal';
import { layoutOf } from '../mapping/configure.js';
import { type CollectionState, holdersOf, peekCollection } from './collection-state.js';
import { detectInPlace, Flag, InstanceState, unitOf } from './instance-state.js';
import { doubtIfUncommitted, pinParents } from './lifecycle.js';
import type { UndoRecord } from './undo.js';
import type { UnitOfWork } from './unit-of-work.js';

/** Leaves out the members of loaded collections whose owners stay, or their rows would get second objects. */
function withoutHeld(unit: UnitOfWork, states: InstanceState[]): InstanceState[] {
  if (!states.some(({ slots, mapper }) => slots || mapper.root.junctions.length > 0)) return states;
  const leaving = new Set(states);
  const holds = (members: CollectionState | undefined, state: InstanceState): boolean =>
    !!members?.loaded && unitOf(members.owner) === unit && !leaving.has(members.owner) && members.has(state);
  const isHeld = (state: InstanceState): boolean => {
    for (const link of state.slots ? layoutOf(state.mapper).links : NONE) {
      const parent = state.slots?.[link.slot];
      if (parent instanceof InstanceState && link.toChildren.some((each) => holds(peekCollection(parent, each), state)))
        return true;
    }
    for (const members of holdersOf(state)) if (holds(members, state)) return true;
    return false;
  };
  for (let size = 0; size !== leaving.size; ) {
    size = leaving.size;
    for (const state of leaving) if (isHeld(state)) leaving.delete(state);
  }
  return [...leaving];
}

/** Lets go of the entities that a stream loads, a batch at a time, so that its memory stays bounded. */
export class Releaser {
  readonly #unit: UnitOfWork;
  /** The list of a stream that this one runs inside. */
  readonly #outer: InstanceState[] | undefined;
  #batch: InstanceState[] = [];
  #log: UndoRecord[];
  /** The records before this one are about other entities. */
  #from: number;

  constructor(unit: UnitOfWork) {
    this.#unit = unit;
    this.#outer = unit.recent;
    this.#log = unit.undo;
    this.#from = unit.undo.length;
    unit.recent = this.#batch;
  }

  /** Makes changes inside the batch's values visible to the next flush. */
  detect(): void {
    for (const state of this.#batch) if (state.status === 'persistent') detectInPlace(state);
  }

  /** Lets go of those of the batch that have no unwritten changes. */
  release(): void {
    const unit = this.#unit;
    const leaving = withoutHeld(
      unit,
      this.#batch.filter((state) => state.unit === unit && !unit.dirty?.has(state) && !(state.flags & Flag.removed)),
    );
    for (const state of leaving) pinParents(state);
    for (const state of leaving) {
      unit.unregister(state);
      doubtIfUncommitted(unit, state);
      state.flags |= state.status === 'deleted' ? Flag.gone : Flag.released;
      if (state.status === 'deleted') state.unit = undefined;
      state.status = 'detached';
      state.siblings = undefined;
    }
    this.#forget(new Set(unit.undo.length > 0 ? leaving : undefined));
    unit.recent = this.#batch = [];
  }

  end(): void {
    if (this.#unit.recent === this.#batch) this.#unit.recent = this.#outer;
    // An outer stream that ended first must not be fed for ever.
    this.#batch.length = 0;
    ended.add(this.#batch);
    if (this.#unit.recent && ended.has(this.#unit.recent)) this.#unit.recent = undefined;
  }

  /** A rollback cannot restore what has been let go, so such an entity is no longer sure of its row. */
  #forget(left: ReadonlySet<InstanceState>): void {
    const { undo } = this.#unit;
    let kept = undo === this.#log ? Math.min(this.#from, undo.length) : 0;
    for (let at = kept; at < undo.length; at++) {
      const record = undo[at];
      const states =
        record.kind === 'members' ? [record.members.owner] : 'states' in record ? record.states : [record.state];
      if (record.kind === 'inserted' || !states.every((state) => left.has(state))) undo[kept++] = record;
      else for (const state of states) state.flags |= Flag.unsure;
    }
    undo.length = this.#from = kept;
    this.#log = undo;
  }
}

const ended = new WeakSet<InstanceState[]>();
