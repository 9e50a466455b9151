import { QueryError } from '@athanor/core';
import { groupBy, NONE } from '@athanor/core/internal';
import { layoutOf } from '../mapping/configure.js';
import type { Relationship } from '../mapping/relationship.js';
import { inBulk, peekCollection, setSlot } from './collection-state.js';
import {
  enterCollections,
  knownRelated,
  leaveCollections,
  noteGivenKey,
  parentOf,
  resolveLater,
  setPair,
  setParent,
} from './graph.js';
import { describeEntity, Flag, InstanceState, isNew, unitOf, writeAttribute } from './instance-state.js';
import { bringsChanges, noteDepartures } from './outside-changes.js';
import { PendingEntities } from './pending.js';
import type { UnitOfWork } from './unit-of-work.js';

// The moves of an entity between its five states that need no statement.

/** The entities that a cascade reaches from these, themselves included. It does not go on from those that `enters` refuses. */
export function cascadeFrom(
  roots: readonly InstanceState[],
  cascade: keyof Relationship['cascades'],
  enters: (state: InstanceState) => boolean,
): readonly InstanceState[] {
  if (roots.length === 1 && !roots[0].slots) return roots;
  const reached: InstanceState[] = [];
  try {
    walk(roots, cascade, enters, reached);
    return reached;
  } finally {
    for (let at = 0; at < reached.length; at++) reached[at].flags &= ~Flag.reached;
  }
}

/** Whether a former member went to another parent. A merge that missed that would take it for an orphan. */
const hasOtherParent = (former: InstanceState, { link, cascades }: Relationship): boolean =>
  cascades.merge && !!link && parentOf(former, link) !== null;

function walk(
  roots: readonly InstanceState[],
  cascade: keyof Relationship['cascades'],
  enters: (state: InstanceState) => boolean,
  reached: InstanceState[],
): void {
  // Depth first, so that each parent's children keep their order and follow it.
  const stack = roots.toReversed();
  for (let state = stack.pop(); state; state = stack.pop()) {
    if (state.flags & Flag.reached) continue;
    state.flags |= Flag.reached;
    reached.push(state);
    const { relationships } = state.mapper;
    for (let at = state.slots ? relationships.length - 1 : -1; at >= 0; at--) {
      if ((cascade === 'save' || cascade === 'merge') && state.status === 'detached') {
        for (const former of peekCollection(state, relationships[at])?.departed ?? []) {
          const isNeeded = cascade === 'save' || hasOtherParent(former, relationships[at]);
          if (isNeeded && former.status === 'detached' && enters(former)) stack.push(former);
        }
      }
      if (!relationships[at].cascades[cascade]) continue;
      const related = knownRelated(state, relationships[at]);
      for (let index = related.length - 1; index >= 0; index--)
        if (!(related[index].flags & Flag.reached) && enters(related[index])) stack.push(related[index]);
    }
  }
}

export function isRowGone({ status, flags }: InstanceState): boolean {
  return status === 'deleted' || (flags & Flag.gone) !== 0;
}

function refuseToAdd(state: InstanceState, why: string): never {
  throw new QueryError(`Cannot add ${describeEntity(state)} to the session: ${why}.`);
}

function checkJoinable(unit: UnitOfWork, state: InstanceState): void {
  const other = unitOf(state);
  if (isRowGone(state)) refuseToAdd(state, 'its row was deleted. Make a new entity from its values');
  if (other === unit) return;
  if (other) refuseToAdd(state, 'it is in another session. Expunge it from that one first, or use merge()');
  if (state.status === 'detached' && unit.find(state.mapper.root, state.identityKey))
    refuseToAdd(state, 'the session has another object for that row. Use merge()');
  unit.catalog.admit(state.mapper);
}

function attachNew(unit: UnitOfWork, state: InstanceState): void {
  state.unit = unit;
  state.status = 'pending';
  state.flags &= ~Flag.abandoned;
  if (!unit.pending?.size) unit.pending = new PendingEntities();
  unit.pending.add(state);
}

/** An entity that came alone joins the others that did, so that a loop over them is batched too. */
export function joinSingles(unit: UnitOfWork, state: InstanceState): void {
  if (state.mapper.relationships.length === 0 || unit.recent) return;
  const map = unit.mapOf(state.mapper.root);
  if (map.singles === undefined || map.singles.length > 2 * map.size) map.singles = [];
  map.singles.push(state);
  state.siblings = map.singles;
}

function attachDetached(unit: UnitOfWork, state: InstanceState): void {
  state.unit = unit;
  state.status = 'persistent';
  state.readAt = 0;
  unit.register(state, state.identityKey);
  joinSingles(unit, state);
  if (state.flags & Flag.touched || state.original) unit.markDirty(state);
  state.flags &= ~(Flag.touched | Flag.released);
  for (const relationship of state.slots ? state.mapper.relationships : []) {
    const members = peekCollection(state, relationship);
    if (!members) continue;
    members.readAt = 0;
    members.departed = undefined;
    // What it was before it changed outside a session is not known, so a rollback unloads it.
    if (members.epoch === -1)
      unit.undo.push({
        kind: 'members',
        members,
        items: [],
        loaded: false,
        partial: false,
        stamp: 0,
        readAt: Number.POSITIVE_INFINITY,
      });
    if (members.replacing || members.waiting) resolveLater(members);
  }
}

/** A new entity brings its side of each relationship, which a rollback may have taken from the other side. */
function relink(state: InstanceState): void {
  enterCollections(state);
  if (state.status === 'pending' && state.unit?.dirty)
    for (const link of layoutOf(state.mapper).links) noteGivenKey(state, link);
  if (state.status !== 'pending' || !state.slots || state.mapper.root.junctions.length === 0) return;
  for (const relationship of state.mapper.relationships) {
    if (!relationship.junction || relationship.viewOnly) continue;
    for (const member of knownRelated(state, relationship))
      if (!isRowGone(member)) setPair(relationship, state, member, true);
  }
}

function checkOneEach(detached: readonly InstanceState[]): void {
  for (const same of detached.length > 1 ? groupBy(detached, (state) => state.identityKey).values() : NONE) {
    const twice = same.find((state, at) => same.findIndex((other) => other.mapper.root === state.mapper.root) < at);
    if (twice)
      throw new QueryError(`Cannot add two objects for ${describeEntity(twice)}. Use merge() for one of them.`);
  }
}

/** An entity whose deletion is taken back does not bring back the new parent whose deletion removed it. */
function leaveAbandoned(state: InstanceState): void {
  for (const link of state.slots ? layoutOf(state.mapper).links : NONE) {
    const parent = state.slots?.[link.slot];
    if (parent instanceof InstanceState && parent.flags & Flag.abandoned) setParent(state, link, null);
  }
}

/** Puts entities, and all that they cascade saves to, into a session. If one cannot join, none does. */
export function addToUnit(unit: UnitOfWork, roots: readonly InstanceState[]): void {
  for (const state of roots) if (state.flags & Flag.removed && state.unit === unit) leaveAbandoned(state);
  const reached = cascadeFrom(
    roots,
    'save',
    (state) => unitOf(state) !== unit && !(state.flags & Flag.released) && !isRowGone(state),
  );
  const joining = reached.filter((state) => {
    checkJoinable(unit, state);
    return unitOf(state) !== unit;
  });
  const detached = joining.filter(({ status }) => status === 'detached');
  checkOneEach(detached);
  if (detached.length > 0) unit.hasOutsideChanges ||= bringsChanges(joining);
  for (let at = 0; at < joining.length; at++)
    (joining[at].status === 'transient' ? attachNew : attachDetached)(unit, joining[at]);
  joining.forEach(relink);
  for (const state of roots) if (state.flags & Flag.removed) cancelRemoval(state);
}

/** Parts an entity from collections that were replaced without it, which its deletion would keep a flush from seeing. */
function leaveReplaced(state: InstanceState): void {
  for (const link of layoutOf(state.mapper).links) {
    const parent = parentOf(state, link);
    const isLeftOut = (relationship: Relationship): boolean => {
      const members = peekCollection(parent as InstanceState, relationship);
      return (
        !!members?.replacing && !relationship.filtered && state.mapper.isA(relationship.target) && !members.has(state)
      );
    };
    if (parent && link.toChildren.some(isLeftOut)) setParent(state, link, null);
  }
}

/** Marks an entity for deletion by the next flush. One that was never stored just leaves the session. */
export function markRemoved(unit: UnitOfWork, state: InstanceState, hard: boolean): void {
  if (state.status === 'deleted') return;
  if (isNew(state)) {
    discardNew(unit, state);
    return;
  }
  const isHard = hard || !state.mapper.softDelete;
  if (isHard && unit.unresolved && !(state.flags & Flag.removed)) leaveReplaced(state);
  state.flags |= Flag.removed | (isHard ? Flag.hard : 0);
  unit.removed ??= new Set();
  unit.removed.add(state);
  leaveCollections(state, !(state.flags & Flag.hard));
}

/** Drops a new entity, and the new entities that would be deleted with it, from the session and its collections. */
export function discardNew(unit: UnitOfWork, root: InstanceState): void {
  const dropped = new Set(cascadeFrom([root], 'delete', isNew));
  for (const state of dropped) {
    if (state.unit === unit) detach(state);
    state.flags |= Flag.removed | Flag.abandoned;
  }
  for (const state of dropped) leaveCollections(state);
  for (const state of dropped) {
    state.flags &= ~Flag.removed;
    for (const relationship of state.slots ? state.mapper.relationships : []) {
      for (const other of relationship.viewOnly || relationship.toParent ? [] : knownRelated(state, relationship)) {
        if (!dropped.has(other)) release(unit, state, relationship, other);
      }
    }
  }
}

function release(unit: UnitOfWork, owner: InstanceState, relationship: Relationship, member: InstanceState): void {
  if (relationship.junction) setPair(relationship, owner, member, false);
  else if (relationship.cascades.delete && unitOf(member) === unit) markRemoved(unit, member, false);
  else peekCollection(owner, relationship)?.remove([member.entity]);
}

/** Takes back a deletion that was not flushed. */
export function cancelRemoval(state: InstanceState): void {
  state.flags &= ~(Flag.removed | Flag.hard);
  state.unit?.removed?.delete(state);
  // While it was to be deleted, its collections kept the members that were deleted too.
  inBulk(() => {
    for (const relationship of state.slots ? state.mapper.relationships : []) {
      const members = relationship.toParent ? undefined : peekCollection(state, relationship);
      for (const member of members?.states() ?? []) if (member.flags & Flag.removed) leaveCollections(member);
    }
  });
  enterCollections(state);
}

/** Takes the soft-deletion mark off an entity. */
export function unmark(state: InstanceState): void {
  const { softDelete } = state.mapper;
  if (softDelete && state.values[softDelete.name])
    writeAttribute(state, softDelete, softDelete.type.kind === 'boolean' ? false : null);
  enterCollections(state);
}

/** Keeps the parents that the identity map gives, so that they stay readable without a session. */
export function pinParents(state: InstanceState): void {
  const links = state.mapper.root.linksOut.length > 0 ? layoutOf(state.mapper).links : NONE;
  for (let at = 0; at < links.length; at++) {
    const link = links[at];
    if (link.toParent.length === 0 || state.slots?.[link.slot] instanceof InstanceState) continue;
    const parent = parentOf(state, link);
    if (parent && state.unit?.passesFiltersQuietly(parent)) setSlot(state, link.slot, parent);
  }
}

/** Takes an entity out of its session. Its unwritten changes stay on it. */
export function detach(state: InstanceState): void {
  const { unit } = state;
  if (!unit) return;
  if (unit.dirty?.delete(state)) state.flags |= Flag.touched;
  unit.pending?.delete(state);
  unit.removed?.delete(state);
  unit.unregister(state);
  if (state.status === 'deleted') state.flags |= Flag.gone;
  state.flags &= ~(Flag.removed | Flag.hard | Flag.released);
  state.status = isNew(state) ? 'transient' : 'detached';
  state.unit = state.siblings = undefined;
}

/** No rollback finds an entity that has left, so one that was read after a write is doubted at once. */
export function doubtIfUncommitted(unit: UnitOfWork, state: InstanceState): void {
  if (state.readAt > unit.startedAt) state.flags |= Flag.unsure;
}

/** Takes entities, and all that they cascade to, out of a session. */
export function expunge(unit: UnitOfWork, roots: readonly InstanceState[]): void {
  const leaving = [...cascadeFrom(roots, 'expunge', (state) => state.unit === unit)];
  for (const state of leaving) {
    if (state.flags & Flag.removed) cancelRemoval(state);
    pinParents(state);
  }
  noteDepartures(unit, leaving);
  for (const state of leaving) {
    doubtIfUncommitted(unit, state);
    detach(state);
  }
}

function letGo(state: InstanceState): void {
  state.status = 'detached';
  state.unit = state.siblings = undefined;
}

/** Lets go of every entity of a session that has no changes left. */
export function detachAll(unit: UnitOfWork): void {
  for (const [root, map] of unit.maps) {
    if (root.linksOut.length > 0 && (unit.maps.size > 1 || root.linksIn.length > 0)) map.forEach(pinParents);
  }
  for (const map of unit.maps.values()) map.forEach(letGo);
  unit.maps.clear();
}
