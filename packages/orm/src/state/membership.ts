import { NONE } from '@athanor/core/internal';
import { layoutOf } from '../mapping/configure.js';
import type { Link } from '../mapping/relationship.js';
import { type CollectionState, holdersOf } from './collection-state.js';
import { parentOf } from './foreign-keys.js';
import { isSoftDeleted, joinParent, leaveParent } from './graph.js';
import type { InstanceState } from './instance-state.js';
import { pairOf } from './pairs.js';

// An entity that is deleted leaves the loaded collections that it is in, and comes back if that is taken back.

/** The collections that each such entity left, apart from those that its own foreign keys would find again. */
const vacated = new WeakMap<InstanceState, CollectionState[]>();

/** Takes an entity out of every loaded collection, except those of owners that are deleted with it. */
export function leaveCollections(state: InstanceState, isSoft = false): void {
  const stays = (owner: InstanceState): boolean => owner.isRemoved && (owner.isNew || !state.isNew);
  for (const link of state.hasRelated ? layoutOf(state.mapper).links : NONE) {
    const parent = state.heldParent(link);
    if (parent && !stays(parent)) leaveParent(state, link);
  }
  for (const relationship of layoutOf(state.mapper).orderedIn) {
    const collection = parentOf(state, relationship.link as Link)?.collection(relationship);
    if (collection?.isReordered || collection?.lastEditOf(state)) collection.reorder({ kind: 'went', placed: state });
  }
  // A to-one sees a soft-deleted row.
  const isSeen = ({ relationship }: CollectionState): boolean => isSoft && relationship.toParent;
  const left = [...holdersOf(state)].filter((each) => !stays(each.owner) && !isSeen(each) && each.has(state));
  for (const collection of left) collection.drop(state);
  if (left.length > 0) vacated.set(state, [...(vacated.get(state) ?? NONE), ...left]);
}

/** Puts an entity into the collections of the parents that it points at, and back into those that it left. */
export function enterCollections(state: InstanceState): void {
  const { links } = layoutOf(state.mapper);
  for (let at = 0; at < links.length; at++) {
    const link = links[at];
    const parent = link.toChildren.length > 0 ? parentOf(state, link) : undefined;
    if (parent) joinParent(state, link, parent);
  }
  const left = state.status === 'pending' ? undefined : vacated.get(state);
  if (!left) return;
  for (const collection of left)
    if (pairOf(collection.relationship, collection.owner, state)?.want !== false) collection.put(state);
  vacated.delete(state);
}

/** Takes a stored entity out of collections, or puts it back, as its soft-deletion mark now says. */
export function followMark(state: InstanceState): void {
  if (state.status !== 'persistent' || state.isRemoved) return;
  if (isSoftDeleted(state)) {
    state.isRestoring = false;
    leaveCollections(state, true);
  } else enterCollections(state);
}

/** Forgets the collections that an entity left, once a rollback has put those right. */
export function forgetVacated(state: InstanceState): void {
  if (!isSoftDeleted(state)) vacated.delete(state);
}

/** Puts an entity that was inserted with the soft-deletion mark back with the owners that a rollback made new again. */
export function rejoinNewOwners(state: InstanceState): void {
  if (!isSoftDeleted(state)) return;
  for (const link of layoutOf(state.mapper).links) {
    const parent = state.heldParent(link);
    if (parent?.isNew) joinParent(state, link, parent);
  }
  for (const collection of vacated.get(state) ?? NONE) if (collection.owner.isNew) collection.put(state);
  vacated.delete(state);
}
