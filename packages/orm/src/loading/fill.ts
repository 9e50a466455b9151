import { NONE } from '@athanor/core/internal';
import type { Junction, Link, Relationship } from '../mapping/relationship.js';
import { type CollectionState, inBulk, peekCollection, setSlot } from '../state/collection-state.js';
import { unlink } from '../state/edits.js';
import { collectionOf, inheritedValue, joinParent, type Pair, pairsOf, parentOf, setParent } from '../state/graph.js';
import { loadedValue } from '../state/handles.js';
import {
  changedAny,
  compareKeys,
  Flag,
  InstanceState,
  isChanged,
  isNew,
  stateOf,
  storedValues,
  tokenOf,
} from '../state/instance-state.js';
import { takeStored } from '../state/stored.js';
import type { UnitOfWork } from '../state/unit-of-work.js';
import type { IncludePath } from './includes.js';
import type { Load } from './load.js';

// Puts what the database says of a relationship together with the changes that have not been flushed.

/** Whether the user gave a child another parent, or none, since the last flush. */
export function hasMoved(child: InstanceState, link: Link): boolean {
  const held = child.slots?.[link.slot];
  if (held === null || isNew(child) || (held instanceof InstanceState && isNew(held))) return true;
  return !!child.original && changedAny(child, [...link.childNames, ...link.fixed.map(([name]) => name)]);
}

/** Whether a lenient collation would take two values for one. */
const looksAlike = (a: unknown, b: unknown): boolean =>
  typeof a === 'string' &&
  typeof b === 'string' &&
  a.trimEnd().localeCompare(b.trimEnd(), 'en', { sensitivity: 'base' }) === 0;

/** Makes a child that the database names as the owner's, though its key in memory differs, the owner's there too. */
function claim(unit: UnitOfWork, owner: InstanceState, link: Link, child: InstanceState): void {
  const key = storedValues(owner);
  const { childNames, parentNames } = link;

  const differing = childNames.flatMap((name, at) =>
    looksAlike(child.values[name], key[parentNames[at]])
      ? []
      : [[name, inheritedValue(child, name, key[parentNames[at]])] as const],
  );
  takeStored(unit, child, differing);
  setSlot(child, link.slot, owner);
}

function pairOf({ junction, side }: Relationship, owner: InstanceState, member: InstanceState): Pair | undefined {
  return side === 0
    ? pairsOf(owner, junction as Junction)?.get(member)
    : pairsOf(member, junction as Junction)?.get(owner);
}

/** Those of the rows that still belong, and after them the members that the database does not know of yet. */
export function reconcile(
  unit: UnitOfWork,
  owner: InstanceState,
  relationship: Relationship,
  found: readonly InstanceState[],
): InstanceState[] {
  const { link, junction, toParent, viewOnly } = relationship;
  const key =
    link && !toParent && found.length > 0 ? tokenOf(owner.mapper, link.parentNames, storedValues(owner)) : undefined;
  const result: InstanceState[] = [];
  for (let at = 0; at < found.length; at++) {
    const member = found[at];
    if (member.flags & Flag.removed && !toParent && !(owner.flags & Flag.removed)) continue;
    if (link && !toParent) {
      if (hasMoved(member, link)) {
        if (member.slots?.[link.slot] !== owner) continue;
      } else if (tokenOf(member.mapper, link.childNames, member.values) === key) setSlot(member, link.slot, owner);
      else claim(unit, owner, link, member);
    } else if (junction && pairOf(relationship, owner, member)?.want === false) continue;
    result.push(member);
  }
  const known = viewOnly || toParent ? undefined : peekCollection(owner, relationship);
  if (!known || known.list.length === 0) return result;
  const kept = new Set(result);
  for (const member of known.states()) {
    const { softDelete } = member.mapper;
    const isAdded = link ? hasMoved(member, link) : pairOf(relationship, owner, member)?.want;
    if (!kept.has(member) && (isAdded || (softDelete && isChanged(member, softDelete)))) result.push(member);
  }
  return result;
}

/** Finds the parents of unflushed children whose foreign key was set before that parent was loaded. */
export function placeUnflushed(unit: UnitOfWork, relationship: Relationship): void {
  const { link, toParent, filtered, target } = relationship;
  if (!link || toParent || !unit.hasChanges) return;
  for (const state of [...(unit.pending ?? NONE), ...(unit.dirty ?? NONE)]) {
    const holdsKey =
      state.mapper.root === link.child && link.childNames.every((name) => state.mapper.members.has(name));
    const parent = holdsKey && hasMoved(state, link) ? parentOf(state, link) : undefined;
    if (!parent || state.flags & Flag.removed) continue;
    const members = peekCollection(parent, relationship);
    if (members?.has(state)) continue;
    // It came before the list was replaced, or it would be in it.
    if (members?.replacing && !filtered && state.mapper.isA(target)) setParent(state, link, null);
    else joinParent(state, link, parent, undefined);
  }
}

/** Applies the nested data that waited for a relationship's rows. */
export function runWaiting(members: CollectionState | undefined): void {
  const waiting = members?.waiting;
  if (!waiting) return;
  members.waiting = undefined;
  for (const change of waiting) change(members.owner);
}

/** Fills a relationship from its rows. With `partial` they are not all of them. */
export function fillCollection(
  unit: UnitOfWork,
  owner: InstanceState,
  relationship: Relationship,
  found: readonly InstanceState[],
  partial: boolean,
): void {
  const members = collectionOf(owner, relationship);
  if (members.replacing) {
    inBulk(() =>
      unlink(
        members,
        reconcile(unit, owner, relationship, found).filter((member) => !members.has(member)),
      ),
    );
    members.replacing = false;
  } else {
    members.recordLoad();
    const states = reconcile(unit, owner, relationship, found);
    members.fill(
      relationship.many || states.length < 2
        ? states
        : [states.length > found.length ? (states.at(-1) as InstanceState) : states[0]],
    );
  }
  members.loaded = true;
  members.partial = partial;
  members.readAt = unit.clock;
  runWaiting(members);
}

/** Puts rows that came in no stated order into that of their keys, so that every strategy gives one list. */
export function inKeyOrder(states: InstanceState[]): InstanceState[] {
  for (let at = 1; at < states.length; at++)
    if (compareKeys(states[at - 1], states[at]) > 0) return states.sort(compareKeys);
  return states;
}

/** Whether a path gives other rows than the relationship itself has. */
export function isPartial({ lifted, executor }: Load, { where, limit, relationship }: IncludePath): boolean {
  if (where !== undefined || limit !== undefined) return true;
  const family = lifted?.length ? executor.unit.catalog.familyOf(relationship.target) : NONE;
  return family.some((mapper) => mapper.softDelete || mapper.filters.length > 0);
}

/** Whether a load must read a path for an entity, whose own relationship of that name is `relationship`. */
export function mustLoad(load: Load, path: IncludePath, relationship: Relationship, state: InstanceState): boolean {
  const { unit } = load.executor;
  if (state.unit !== unit) return false;
  const value = loadedValue(state, relationship);
  if (value === undefined) return true;
  if (isNew(state)) return false;
  if (relationship.followsLink) {
    if (path.implicit) return false;
    if (value === null) return !!load.lifted?.length && state.slots?.[(relationship.link as Link).slot] !== undefined;
    return !isNew(stateOf(value)) && (load.always || unit.isStale(stateOf(value)));
  }
  const members = peekCollection(state, relationship);
  if (!members) return false;
  if (path.implicit) return members.readAt < unit.collectionsValidFrom;
  return load.always || !members.isComplete || path.orderBy !== undefined || isPartial(load, path);
}
