import { NONE } from '@athanor/core/internal';
import { layoutOf } from '../mapping/configure.js';
import { type CollectionState, holdersOf } from './collection-state.js';
import { detectInPlace } from './in-place.js';
import type { InstanceState } from './instance-state.js';
import { holdParents } from './lifecycle.js';
import type { UndoRecord } from './undo.js';
import type { UnitOfWork } from './unit-of-work.js';

/** Leaves out the members of loaded collections whose owners stay, or their rows would get second objects. */
function withoutHeld(unit: UnitOfWork, states: InstanceState[]): InstanceState[] {
  if (!states.some(({ hasRelated, mapper }) => hasRelated || mapper.root.junctions.length > 0)) return states;
  const leaving = new Set(states);
  const holds = (collection: CollectionState | undefined, state: InstanceState): boolean =>
    !!collection?.isLoaded && collection.owner.unit === unit && !leaving.has(collection.owner) && collection.has(state);
  const isHeld = (state: InstanceState): boolean => {
    for (const link of state.hasRelated ? layoutOf(state.mapper).links : NONE)
      if (link.toChildren.some((each) => holds(state.heldParent(link)?.collection(each), state))) return true;
    for (const collection of holdersOf(state)) if (holds(collection, state)) return true;
    return false;
  };
  for (let size = 0; size !== leaving.size; ) {
    size = leaving.size;
    for (const state of leaving) if (isHeld(state)) leaving.delete(state);
  }
  return [...leaving];
}

/** The entities that an undo record would restore, or `undefined` if it must be kept whatever becomes of them. */
function subjectsOf(record: UndoRecord): readonly InstanceState[] | undefined {
  if ('collection' in record) return [record.collection.owner];
  return 'state' in record ? [record.state] : record.kind === 'deleted' ? record.states : undefined;
}

/** The last batches of streams that have ended. */
const ended = new WeakSet<InstanceState[]>();

/** Lets go of the entities that a stream loads, a batch at a time, so that its memory stays bounded. */
export class StreamReleaser {
  readonly #unit: UnitOfWork;
  /** The batch of a stream that this one runs inside. */
  readonly #outer: InstanceState[] | undefined;
  #batch: InstanceState[] = [];
  /** What it let go of last. A short stream's values are thus watched until the session ends. */
  #released: readonly InstanceState[] = NONE;
  #log: UndoRecord[];
  /** The records before this one are about other entities. */
  #from: number;

  constructor(unit: UnitOfWork) {
    this.#unit = unit;
    this.#outer = unit.streamed;
    this.#log = unit.transaction.undo;
    this.#from = this.#log.length;
    unit.streamed = this.#batch;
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
      this.#batch.filter((state) => state.unit === unit && !unit.dirty?.has(state) && !state.isRemoved),
    );
    unit.sharedValues.weaken(this.#released);
    for (const state of leaving) holdParents(state);
    for (const state of leaving) {
      unit.unregister(state);
      state.becomeReleased();
    }
    this.#released = leaving;
    this.#dropRecordsOf(new Set(unit.transaction.undo.length > 0 ? leaving : undefined));
    unit.streamed = this.#batch = [];
  }

  end(): void {
    const unit = this.#unit;
    if (unit.streamed === this.#batch) unit.streamed = this.#outer;
    // An outer stream that ended first must not be fed for ever.
    this.#batch.length = 0;
    ended.add(this.#batch);
    if (unit.streamed && ended.has(unit.streamed)) unit.streamed = undefined;
  }

  /** A rollback cannot restore what has been let go, so such an entity is no longer sure of its row. */
  #dropRecordsOf(released: ReadonlySet<InstanceState>): void {
    const { undo } = this.#unit.transaction;
    let kept = undo === this.#log ? Math.min(this.#from, undo.length) : 0;
    for (let at = kept; at < undo.length; at++) {
      const states = subjectsOf(undo[at]);
      if (states?.every((state) => released.has(state))) for (const state of states) state.markUnverified();
      else undo[kept++] = undo[at];
    }
    undo.length = this.#from = kept;
    this.#log = undo;
  }
}
