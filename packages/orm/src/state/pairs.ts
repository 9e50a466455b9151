import type { Junction, Relationship } from '../mapping/relationship.js';
import { collectionOf } from './collection-state.js';
import { follows, isLeaving, isSoftDeleted, noteIfNotInSession } from './graph.js';
import type { InstanceState } from './instance-state.js';
import type { Pair } from './related-state.js';

// Keeps the two sides of a many-to-many in step, and notes the link rows that the flush must write.

/** The two entities of a link row, in the order of the link table's sides. */
export const endsOf = (
  { join }: Relationship,
  owner: InstanceState,
  member: InstanceState,
): readonly [InstanceState, InstanceState] =>
  join.kind === 'junction' && join.side === 1 ? [member, owner] : [owner, member];

/** The unwritten change to the link between an owner and a member, if there is one. */
export function pairOf(relationship: Relationship, owner: InstanceState, member: InstanceState): Pair | undefined {
  if (!relationship.junction) return undefined;
  const [first, second] = endsOf(relationship, owner, member);
  return first.pairs(relationship.junction)?.get(second);
}

/** Whether the link row exists, if a loaded collection can tell. */
function isStored(junction: Junction, ends: readonly [InstanceState, InstanceState]): boolean | undefined {
  if (ends[0].isNew || ends[1].isNew) return false;
  for (const side of [0, 1]) {
    for (const relationship of junction.sides[side].relationships) {
      const collection = ends[side].collection(relationship);
      const other = ends[1 - side];
      if (!collection?.isComplete || !other.mapper.isA(relationship.target)) continue;
      if (collection.has(other)) return true;
      const wouldShow = !isLeaving(other) && !isSoftDeleted(other) && other.mapper.filters.length === 0;
      if (wouldShow && !relationship.filtered) return false;
    }
  }
  return undefined;
}

/** Links two entities through a link table, or with `want` false parts them. */
export function setPair(relationship: Relationship, owner: InstanceState, member: InstanceState, want: boolean): void {
  const junction = relationship.junction as Junction;
  const ends = endsOf(relationship, owner, member);
  ends[0].touch();
  ends[1].touch();
  const pairs = ends[0].pairs(junction) ?? new Map<InstanceState, Pair>();
  ends[0].setPairs(junction, pairs);
  const pair = pairs.get(ends[1]);
  if (pair) pair.want = want;
  else pairs.set(ends[1], { want, was: isStored(junction, ends) });
  for (const side of [0, 1]) {
    for (const each of junction.sides[side].relationships) {
      const [holder, held] = [ends[side], ends[1 - side]];
      if (!holder.owns(each) || !held.mapper.isA(each.target) || (want && !follows(each, relationship))) continue;
      const collection = collectionOf(holder, each);
      collection.noteEdit(want ? 'add' : 'remove', held);
      if (!want) collection.drop(held);
      else if (holder.isNew || !isLeaving(held)) {
        collection.put(held);
        noteIfNotInSession(collection, held);
      }
    }
  }
}
