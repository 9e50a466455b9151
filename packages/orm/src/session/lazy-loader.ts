import { NONE, type Task } from '@athanor/core/internal';
import { finishLoad, loadRelationship } from '../loading/eager.js';
import { Load } from '../loading/load.js';
import type { Relationship } from '../mapping/relationship.js';
import { isLoaded } from '../state/graph.js';
import type { InstanceState } from '../state/instance-state.js';
import type { SessionCore } from './core.js';
import type { Mutex } from './mutex.js';

/** The loads of one relationship that wait to share a statement. */
interface Batch {
  readonly mutex: Mutex;
  readonly relationship: Relationship;
  readonly states: Set<InstanceState>;
  done?: Promise<void>;
}

/** Settles once every promise callback that is due has run, which is before any timer or I/O. */
const endOfTick = (): Promise<void> => new Promise((resolve) => queueMicrotask(() => process.nextTick(resolve)));

/** Loads relationships when they are awaited, for many entities at a time. */
export class LazyLoader {
  readonly #core: SessionCore;
  readonly #open = new Set<Batch>();
  /** The relationships that were loaded lazily before. A second miss suggests a loop, so it serves the siblings too. */
  readonly #missed = new Set<Relationship>();

  constructor(core: SessionCore) {
    this.#core = core;
  }

  load(state: InstanceState, relationship: Relationship): Promise<void> {
    const mutex = this.#core.mutex;
    for (const batch of this.#open) {
      if (batch.relationship !== relationship || batch.mutex !== mutex) continue;
      batch.states.add(state);
      return batch.done as Promise<void>;
    }
    const batch: Batch = { mutex, relationship, states: new Set([state]) };
    this.#open.add(batch);
    // It takes its turn at once: behind a later savepoint whose function awaits it, it would wait for ever.
    batch.done = this.#core.runExclusive(this.#run(batch));
    return batch.done;
  }

  *#run(batch: Batch): Task {
    const core = this.#core;
    const { unit } = core;
    const { relationship, states } = batch;
    yield endOfTick();
    this.#open.delete(batch);
    yield* core.autoflush(true);
    const lacks = (state: InstanceState): boolean =>
      state.unit === unit &&
      state.owns(relationship) &&
      (!isLoaded(state, relationship) || !!state.collection(relationship)?.needsRows);
    if (![...states].some(lacks)) return;
    if (this.#missed.has(relationship) && relationship.field.options.batch !== false) this.#addSiblings(states);
    this.#missed.add(relationship);
    const load = new Load(core);
    yield* loadRelationship(load, { relationship, children: NONE }, relationship, [...states].filter(lacks));
    yield* finishLoad(load);
  }

  #addSiblings(states: Set<InstanceState>): void {
    for (const siblings of new Set([...states].map((state) => state.siblings))) {
      const map = siblings && this.#core.unit.maps.get(siblings[0].mapper.root);
      // Entities that are loaded alone from now on start a new group, so that the next miss does not walk these again.
      if (map && map.singles === siblings) map.singles = undefined;
      for (const sibling of siblings ?? NONE) if (sibling.status === 'persistent') states.add(sibling);
    }
  }
}
