import { deletionMark, NONE } from '@athanor/core/internal';
import { layoutOf } from '../mapping/configure.js';
import type { Link, Relationship } from '../mapping/relationship.js';
import { cascadeFrom } from './cascade.js';
import { collectionsOf } from './collection-state.js';
import { isChildOf, parentOf } from './foreign-keys.js';
import { knownRelated, setParent } from './graph.js';
import type { InstanceState } from './instance-state.js';
import { enterCollections, leaveCollections } from './membership.js';
import { setPair } from './pairs.js';
import { editTime } from './replay.js';
import type { UnitOfWork } from './unit-of-work.js';

// How an entity is marked for deletion, and how it leaves its session. None of this sends a statement.

/** When each entity was deleted, for those that were while an edit waited for rows. */
export const removalTimes = new WeakMap<InstanceState, number>();

/** Severs an entity from a list that was replaced without it. Once deleted, it would be hidden from the flush that does so. */
function leaveReplacedLists(state: InstanceState): void {
  for (const link of layoutOf(state.mapper).links) {
    const parent = parentOf(state, link);
    const isLeftOut = (relationship: Relationship): boolean => {
      const collection = parent?.collection(relationship);
      const isReplaced = collection?.isLoaded && collection.deferredEdits.some(({ kind }) => kind === 'replace');
      return !!isReplaced && !relationship.filtered && state.mapper.isA(relationship.target) && !collection.has(state);
    };
    if (link.toChildren.some(isLeftOut)) setParent(state, link, null);
  }
}

/** Marks an entity for deletion by the next flush. One that was never stored just leaves the session. */
export function markRemoved(unit: UnitOfWork, state: InstanceState, hard: boolean): void {
  if (state.status === 'deleted') return;
  if (state.isNew) {
    discardNew(unit, state);
    return;
  }
  const isHard = hard || !state.mapper.softDelete;
  if (isHard && unit.unresolved && !state.isRemoved) leaveReplacedLists(state);
  if (unit.unresolved && !state.isRemoved) removalTimes.set(state, editTime());
  state.markRemoved(isHard);
  unit.removed ??= new Set();
  unit.removed.add(state);
  leaveCollections(state, !state.isHardRemoved);
}

/** Drops a new entity, and the new entities that would be deleted with it, from the session and its collections. */
function discardNew(unit: UnitOfWork, root: InstanceState): void {
  const dropped = new Set(cascadeFrom([root], 'delete', (state) => state.isNew));
  for (const state of dropped) {
    if (state.unit === unit) detach(state);
    state.markAbandoned();
    // For `leaveCollections`, so that they stay in each other's lists.
    state.markRemoved(false);
  }
  for (const state of dropped) leaveCollections(state);
  for (const state of dropped) {
    state.unmarkRemoved();
    for (const { relationship } of collectionsOf(state)) {
      for (const other of relationship.viewOnly || relationship.toParent ? NONE : knownRelated(state, relationship))
        if (!dropped.has(other)) releaseMember(unit, state, relationship, other);
    }
  }
}

function releaseMember(unit: UnitOfWork, owner: InstanceState, via: Relationship, member: InstanceState): void {
  if (via.junction) setPair(via, owner, member, false);
  else if (via.cascades.delete && member.unit === unit) markRemoved(unit, member, false);
  else if (isChildOf(member, via.link as Link, owner)) setParent(member, via.link as Link, null, via);
}

/** Takes back a deletion that was not flushed. */
export function cancelRemoval(state: InstanceState): void {
  state.unmarkRemoved();
  state.unit?.removed?.delete(state);
  // While it was to be deleted, its collections kept the members that were deleted too.
  for (const collection of collectionsOf(state))
    for (const member of collection.relationship.toParent ? NONE : collection.members())
      if (member.isRemoved) leaveCollections(member);
  enterCollections(state);
  // A list that was replaced while it was deleted, and waits for its rows, did not have it to remove.
  const deletedAt = removalTimes.get(state) ?? 0;
  removalTimes.delete(state);
  for (const link of state.unit?.unresolved ? layoutOf(state.mapper).links : NONE) {
    for (const relationship of link.toChildren) {
      const collection = parentOf(state, link)?.collection(relationship);
      if (collection?.needsRows && collection.deferredEdits.every(({ time }) => time > deletedAt))
        collection.noteEdit('add', state);
    }
  }
}

/** Takes the soft-deletion mark off an entity. */
export function clearSoftDeletion(state: InstanceState): void {
  const { softDelete } = state.mapper;
  if (softDelete && state.values[softDelete.name]) state.write(softDelete, deletionMark(softDelete.type)?.live);
  enterCollections(state);
}

/** Makes an entity hold the parents that the identity map gives it, so that they stay readable without a session. */
export function holdParents(state: InstanceState): void {
  const links = state.mapper.root.linksOut.length > 0 ? layoutOf(state.mapper).links : NONE;
  for (let at = 0; at < links.length; at++) {
    const link = links[at];
    if (link.toParent.length === 0 || state.heldParent(link)) continue;
    const parent = parentOf(state, link);
    if (parent && state.unit?.passesFiltersQuietly(parent)) state.holdParent(link, parent);
  }
}

/** Takes an entity out of its session. Its unwritten changes stay on it. */
export function detach(state: InstanceState): void {
  const { unit } = state;
  if (unit) {
    unit.dirty?.delete(state);
    unit.pending?.delete(state);
    unit.removed?.delete(state);
    for (const collection of unit.edited ? collectionsOf(state) : NONE) {
      unit.edited?.delete(collection);
      unit.unresolved?.delete(collection);
    }
    unit.unregister(state);
  }
  state.becomeDetached();
}

/** Takes entities, and all that they cascade to, out of a session. */
export function expunge(unit: UnitOfWork, roots: readonly InstanceState[]): void {
  const leaving = cascadeFrom(roots, 'expunge', (state) => state.unit === unit);
  for (const state of leaving) {
    if (state.isRemoved) cancelRemoval(state);
    holdParents(state);
  }
  for (const state of leaving) detach(state);
}

const becomeDetached = (state: InstanceState): void => state.becomeDetached();

/** Lets go of every entity of a session that has no changes left. */
export function detachAll(unit: UnitOfWork): void {
  unit.clearChanges();
  for (const [root, map] of unit.maps) {
    if (root.linksOut.length > 0 && (unit.maps.size > 1 || root.linksIn.length > 0)) map.forEach(holdParents);
  }
  for (const map of unit.maps.values()) map.forEach(becomeDetached);
  unit.maps.clear();
}
