import { QueryError } from '@athanor/core';
import { groupBy, NONE } from '@athanor/core/internal';
import { layoutOf } from '../mapping/configure.js';
import { cascadeFrom } from './cascade.js';
import { ChangeRecord, hasUnwrittenChanges } from './change-record.js';
import { type CollectionState, collectionsOf } from './collection-state.js';
import { describeEntity } from './entities.js';
import { knownRelated, noteIfNotInSession, noteReusedKey, setParent } from './graph.js';
import { validateInPlace } from './in-place.js';
import type { InstanceState } from './instance-state.js';
import { cancelRemoval } from './lifecycle.js';
import { enterCollections } from './membership.js';
import { setPair } from './pairs.js';
import { PendingEntities } from './pending.js';
import type { UnitOfWork } from './unit-of-work.js';

// How an entity itself comes into a session. One that cannot, `session/intake.ts` copies onto the session's own.

/** Entities that a `save` is under way for, with its unit. The cascades of other sessions leave a new one to that `save`. */
export const reserved = new Map<InstanceState, UnitOfWork>();

/** Whether the save cascade of a unit goes on to an entity. */
export const isSavedWith = (unit: UnitOfWork, state: InstanceState): boolean =>
  state.unit !== unit &&
  !state.releasedBy &&
  !state.isRowGone &&
  (reserved.size === 0 || !state.isNew || (reserved.get(state) ?? unit) === unit);

/** Why an entity cannot join a session, if it cannot. */
function obstacleTo(unit: UnitOfWork, state: InstanceState): string | undefined {
  if (state.isRowGone) return 'its row was deleted. Make a new entity from its values';
  if (state.unit === unit) return undefined;
  if (state.unit) return 'it is in another session. Expunge it from that one first, or use merge()';
  if (state.status === 'detached' && unit.find(state.mapper.root, state.identityKey))
    return 'the session has another object for that row. Use merge()';
  return undefined;
}

/** One of two detached entities that stand for one row, if there are such. */
function findDuplicate(detached: readonly InstanceState[]): InstanceState | undefined {
  for (const same of detached.length > 1 ? groupBy(detached, (state) => state.identityKey).values() : NONE) {
    const twice = same.find((state, at) => same.findIndex((other) => other.mapper.root === state.mapper.root) < at);
    if (twice) return twice;
  }
  return undefined;
}

/** An entity that came alone joins the others that did, so that a loop over them is batched too. */
export function joinSingles(unit: UnitOfWork, state: InstanceState): void {
  if (state.mapper.relationships.length === 0 || unit.streamed) return;
  const map = unit.mapOf(state.mapper.root);
  if (map.singles === undefined || map.singles.length > 2 * map.size) map.singles = [];
  map.singles.push(state);
  state.siblings = map.singles;
}

function attachNew(unit: UnitOfWork, state: InstanceState): void {
  state.becomePending(unit);
  if (!unit.pending?.size) unit.pending = new PendingEntities();
  unit.pending.add(state);
}

function attachDetached(unit: UnitOfWork, state: InstanceState): void {
  state.origin?.noteTakenOver?.();
  state.becomePersistent(unit);
  state.expire();
  state.isFromOutside = unit.hasOutsideEntities = true;
  unit.register(state, state.identityKey);
  joinSingles(unit, state);
  const isPaired = state.mapper.root.junctions.some((junction) => state.pairs(junction));
  if (state.assigned || state.hasSeveredLink || isPaired) unit.markDirty(state);
  for (const collection of collectionsOf(state)) collection.expire();
}

/** A child that was added while its parent was detached keeps that place among the edits. */
function noteFirstAdd(collection: CollectionState | undefined, child: InstanceState): void {
  if (collection?.lastEditOf(child)?.kind !== 'add') collection?.noteEdit('add', child);
}

/** Tells the session, and the other side of each relationship, what an entity that has just joined is related to. */
function connect(state: InstanceState): void {
  enterCollections(state);
  const isPending = state.status === 'pending';
  const { links } = layoutOf(state.mapper);
  for (let at = 0; isPending && at < links.length; at++) {
    noteReusedKey(state, links[at]);
    // A list that was replaced earlier, and waits for its rows, must keep this child.
    const parent = state.unit?.unresolved && state.heldParent(links[at]);
    if (parent) for (const each of links[at].toChildren) noteFirstAdd(parent.collection(each), state);
  }
  const { relationships } = state.mapper;
  for (let at = 0; state.hasRelated && at < relationships.length; at++) {
    const relationship = relationships[at];
    const collection = state.collection(relationship);
    collection?.enlist();
    if (!collection || relationship.viewOnly || relationship.toParent) continue;
    if (!relationship.cascades.save) for (const member of collection.members()) noteIfNotInSession(collection, member);
    // A rollback may have taken a new entity out of the other side's list.
    if (isPending && relationship.junction)
      for (const member of knownRelated(state, relationship))
        if (!member.isRowGone) setPair(relationship, state, member, true);
  }
}

/** Has a rollback hand entities back, detached and with their changes, if they bring any. */
function takeOverChanges(unit: UnitOfWork, joining: readonly InstanceState[]): void {
  // A new entity that led the cascade to its parent is no change of that parent's: it knows the parent by itself.
  const met = new Set<InstanceState>();
  const isMet = (member: InstanceState): boolean => met.has(member);
  const hasChanges = joining.some((state) => met.add(state) && !state.isNew && hasUnwrittenChanges(state, isMet));
  if (!hasChanges) return;
  unit.tookDetachedChanges = true;
  unit.record({ kind: 'takenOver', changes: joining.map((state) => new ChangeRecord(state)) });
}

/** Puts exactly these entities into a session. If one cannot join, none does. */
export function attach(unit: UnitOfWork, states: readonly InstanceState[]): void {
  const joining = states.filter((state) => {
    const obstacle = obstacleTo(unit, state);
    if (obstacle) throw new QueryError(`Cannot add ${describeEntity(state)} to the session: ${obstacle}.`);
    if (state.unit !== unit) unit.catalog.admit(state.mapper);
    return state.unit !== unit;
  });
  const detached = joining.filter(({ status }) => status === 'detached');
  if (detached.length > 0) {
    const twice = findDuplicate(detached);
    if (twice)
      throw new QueryError(`Cannot add two objects for ${describeEntity(twice)}. Use merge() for one of them.`);
    for (const state of detached) {
      if (state.releasedBy) state.becomeDetached();
      validateInPlace(state);
    }
    takeOverChanges(unit, joining);
  }
  for (let at = 0; at < joining.length; at++) (joining[at].isNew ? attachNew : attachDetached)(unit, joining[at]);
  for (let at = 0; at < joining.length; at++) connect(joining[at]);
}

/** Adds entities with their cascade and is true, unless one of them cannot join. Then it adds none. */
export function tryAdd(unit: UnitOfWork, roots: readonly InstanceState[]): boolean {
  const canJoin = (state: InstanceState): boolean => !obstacleTo(unit, state);
  let isFree = roots.every(canJoin);
  if (!isFree) return false;
  const reached = cascadeFrom(roots, 'save', (state) => {
    if (!isFree || !isSavedWith(unit, state)) return false;
    isFree = canJoin(state);
    return isFree;
  });
  if (!isFree || findDuplicate(reached.filter(({ status }) => status === 'detached'))) return false;
  attach(unit, reached);
  return true;
}

/** An entity whose deletion is taken back does not bring back the new parent whose deletion removed it. */
function leaveAbandonedParents(state: InstanceState): void {
  for (const link of state.hasRelated ? layoutOf(state.mapper).links : NONE)
    if (state.heldParent(link)?.isAbandoned) setParent(state, link, null);
}

/** Puts entities, and all that they cascade saves to, into a session. It takes back an unflushed deletion of the `roots`. */
export function addToUnit(unit: UnitOfWork, roots: readonly InstanceState[]): void {
  for (const state of roots) if (state.isRemoved && state.unit === unit) leaveAbandonedParents(state);
  attach(
    unit,
    cascadeFrom(roots, 'save', (state) => isSavedWith(unit, state)),
  );
  for (const state of roots) if (state.isRemoved) cancelRemoval(state);
}
