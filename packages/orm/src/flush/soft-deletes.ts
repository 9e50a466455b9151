import type { Task } from '@athanor/core/internal';
import { finishLoad, reloadCollections } from '../loading/eager.js';
import type { QueryExecutor } from '../loading/executor.js';
import { Load } from '../loading/load.js';
import type { Mapper } from '../mapping/mapper.js';
import type { Relationship } from '../mapping/relationship.js';
import { isLeaving } from '../state/graph.js';
import { leaveCollections } from '../state/membership.js';
import type { RowWrite } from './row-write.js';

/** Whether memory alone cannot tell which of a relationship's collections an entity belongs in. */
const needsRows = ({ link, toParent, filtered }: Relationship): boolean => !toParent && (!link?.byKey || filtered);

/** Reads the loaded collections again that restored rows of these classes may be back in. */
export function* refillAfterRestore(executor: QueryExecutor, restored: ReadonlySet<Mapper>): Task {
  const load = new Load(executor);
  const mayHold = (relationship: Relationship): boolean =>
    relationship.resolved && needsRows(relationship) && [...restored].some((each) => each.isA(relationship.target));
  for (const [root, map] of [...executor.unit.maps]) {
    for (const relationship of new Set(root.descendants().flatMap((each) => each.relationships.filter(mayHold)))) {
      yield* reloadCollections(load, relationship, map.values());
    }
  }
  yield* finishLoad(load);
}

/** Brings loaded collections into step with the soft-deletion marks that these writes wrote. */
export function followMarks(executor: QueryExecutor, writes: readonly RowWrite[]): Task | undefined {
  let restored: Set<Mapper> | undefined;
  for (const write of writes) {
    const { state, kind, soft } = write;
    const { softDelete } = state.mapper;
    if (!softDelete || soft || kind === 'delete' || state.unit !== executor.unit) continue;
    if (isLeaving(state)) leaveCollections(state, true);
    else if (write.sets([softDelete.name])) restored = (restored ?? new Set<Mapper>()).add(state.mapper);
  }
  return restored && refillAfterRestore(executor, restored);
}
