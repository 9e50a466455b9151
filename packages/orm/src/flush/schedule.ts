import { NONE, pushTo } from '@athanor/core/internal';
import type { Catalog } from '../mapping/catalog.js';
import type { Mapper } from '../mapping/mapper.js';
import { breakCycles, loosen } from './cycles.js';
import type { RowWrite } from './row-write.js';

/** Writes of one kind on one table, none of which needs another unless `isOrdered`. */
export interface Batch {
  readonly writes: RowWrite[];
  /** A row may need one before it, so their order must be kept. */
  readonly isOrdered: boolean;
}

/** After this many more INSERTs than there are models, the rest of a deep tree is inserted at once and linked afterwards. */
const MOST_LEVELS = 32;

const PHASE = 1_000_000;

/** Parents before children, updates before inserts, and deletes last with children first. */
function priorityOf({ kind, main, blanks, state }: RowWrite, catalog: Catalog): number {
  const rank = catalog.rankOf(state.mapper);
  if (main) return (blanks.length > 0 ? -PHASE : PHASE) + rank;
  return kind === 'delete' ? 3 * PHASE - rank : 2 * rank + (kind === 'insert' ? 1 : 0);
}

class Schedule {
  readonly batches: Batch[] = [];
  readonly #catalog: Catalog;
  readonly #ready = new Map<number, RowWrite[]>();

  constructor(catalog: Catalog) {
    this.#catalog = catalog;
  }

  /** Schedules what it can. It gives the writes that are left, with any extra updates that they need to go on. */
  advance(writes: readonly RowWrite[], mayFlatten: boolean): RowWrite[] {
    this.#ready.clear();
    for (const write of writes) write.dependents = undefined;
    for (const write of writes) {
      write.waiting = 0;
      for (const dependency of write.dependencies ?? NONE) {
        if (dependency.on.scheduled) continue;
        write.waiting++;
        dependency.on.dependents ??= [];
        dependency.on.dependents.push([write, dependency]);
      }
      if (write.waiting === 0) pushTo(this.#ready, priorityOf(write, this.#catalog), write);
    }
    const left = (): RowWrite[] => writes.filter((write) => !write.scheduled);
    for (let levels = 0; this.#ready.size > 0; ) {
      const batch = this.#takeWave();
      if (batch.writes[0].kind === 'insert' && ++levels > MOST_LEVELS + this.#catalog.mappers.size && mayFlatten)
        return flatten(left());
    }
    const stuck = left();
    return stuck.length > 0 ? [...stuck, ...breakCycles(stuck)] : stuck;
  }

  #takeWave(): Batch {
    const priority = Math.min(...this.#ready.keys());
    const batch = { writes: this.#ready.get(priority) as RowWrite[], isOrdered: false };
    this.#ready.delete(priority);
    // The list grows while it is read.
    for (const write of batch.writes) {
      write.scheduled = true;
      for (const [dependent, dependency] of write.dependents ?? NONE) {
        if (--dependent.waiting > 0) continue;
        const joins =
          dependency.inline &&
          (dependent.dependencies ?? NONE).every(
            ({ on, inline }) => inline || on.state?.mapper.root !== write.state.mapper.root,
          );
        if (joins) batch.writes.push(dependent);
        else pushTo(this.#ready, priorityOf(dependent, this.#catalog), dependent);
        batch.isOrdered ||= joins;
      }
    }
    this.batches.push(batch);
    return batch;
  }
}

/** Frees new rows of their new parents in the same table. A CHECK might refuse the null that stands in. */
function flatten(writes: RowWrite[]): RowWrite[] {
  const patches: RowWrite[] = [];
  for (const write of writes) {
    const { mapper } = write.state;
    if (write.kind !== 'insert' || mapper.parts.some(({ table }) => table.constraints.checks.length > 0)) continue;
    for (const dependency of write.dependencies ?? NONE) {
      if (
        dependency.way === 'later' &&
        !dependency.inline &&
        !dependency.on.scheduled &&
        dependency.on.state.mapper.root === mapper.root
      )
        loosen(write, dependency, patches);
    }
  }
  return [...writes, ...patches];
}

/** Puts writes into as few batches as their dependencies allow. */
export function schedule(writes: readonly RowWrite[], catalog: Catalog): Batch[] {
  const plan = new Schedule(catalog);
  let left = plan.advance(writes, true);
  while (left.length > 0) left = plan.advance(left, false);
  return plan.batches;
}

/** The batches of writes that have no dependencies and delete nothing. */
export function wavesByRank(byRoot: ReadonlyMap<Mapper, readonly RowWrite[]>, catalog: Catalog): Batch[] {
  const batches: Batch[] = [];
  for (const root of [...byRoot.keys()].sort((a, b) => catalog.rankOf(a) - catalog.rankOf(b))) {
    for (const kind of ['update', 'insert']) {
      const writes = (byRoot.get(root) as RowWrite[]).filter((write) => write.kind === kind);
      if (writes.length > 0) batches.push({ writes, isOrdered: false });
    }
  }
  return batches;
}
