import { NONE } from '@athanor/core/internal';
import type { Mapper } from '../mapping/mapper.js';
import type { Link, Relationship } from '../mapping/relationship.js';
import { collectionOf } from '../state/collection-state.js';
import { compareKeys } from '../state/entities.js';
import { hasMoved, inheritedValue, parentOf } from '../state/foreign-keys.js';
import { isLoaded, joinParent, loadedOne } from '../state/graph.js';
import type { InstanceState } from '../state/instance-state.js';
import { editedOrder } from '../state/ordering.js';
import { pairOf } from '../state/pairs.js';
import { takeStored } from '../state/stored.js';
import { tokenOf } from '../state/tokens.js';
import type { UnitOfWork } from '../state/unit-of-work.js';
import type { IncludePath } from './includes.js';
import type { Load } from './load.js';

// Puts what the database says of a relationship together with the changes that have not been flushed.

/** Whether a lenient collation would take two values for one. */
const looksAlike = (a: unknown, b: unknown): boolean =>
  typeof a === 'string' &&
  typeof b === 'string' &&
  a.trimEnd().localeCompare(b.trimEnd(), 'en', { sensitivity: 'base' }) === 0;

/** Moves a child to the owner that the database names, though the child's key in memory says otherwise. */
function followStoredParent(unit: UnitOfWork, owner: InstanceState, link: Link, child: InstanceState): void {
  const key = owner.storedValues();
  const { childNames, parentNames } = link;
  const differing = childNames.flatMap((name, at) =>
    looksAlike(child.values[name], key[parentNames[at]])
      ? []
      : [[name, inheritedValue(child, name, key[parentNames[at]])] as const],
  );
  takeStored(unit, child, differing);
  child.holdParent(link, owner);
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
    link && !toParent && found.length > 0 ? tokenOf(owner.mapper, link.parentNames, owner.storedValues()) : undefined;
  const result: InstanceState[] = [];
  for (let at = 0; at < found.length; at++) {
    const member = found[at];
    if (member.isRemoved && !toParent && !owner.isRemoved) continue;
    if (link && !toParent) {
      if (hasMoved(member, link)) {
        if (member.heldParent(link) !== owner) continue;
      } else if (tokenOf(member.mapper, link.childNames, member.values) === key) member.holdParent(link, owner);
      else followStoredParent(unit, owner, link, member);
    } else if (junction && pairOf(relationship, owner, member)?.want === false) continue;
    result.push(member);
  }
  const known = viewOnly || toParent ? undefined : owner.collection(relationship);
  if (!known || known.list.size === 0) return result;
  const kept = new Set(result);
  for (const member of known.members()) {
    const { softDelete } = member.mapper;
    const isAdded = link ? hasMoved(member, link) : pairOf(relationship, owner, member)?.want;
    if (!kept.has(member) && (isAdded || (softDelete && member.isChanged(softDelete)))) result.push(member);
  }
  return result;
}

/** Finds the parents of unflushed children whose foreign key was set before that parent was loaded. */
export function placeUnflushed(unit: UnitOfWork, relationship: Relationship): void {
  const { link, toParent } = relationship;
  if (!link || toParent || !unit.hasChanges) return;
  for (const state of [...(unit.pending ?? NONE), ...(unit.dirty ?? NONE)]) {
    const holdsKey =
      state.mapper.root === link.child && link.childNames.every((name) => state.mapper.members.has(name));
    const parent = holdsKey && hasMoved(state, link) ? parentOf(state, link) : undefined;
    const collection = parent?.collection(relationship);
    // A list that was replaced since gets the child when its rows are read, and then loses it like any of those.
    if (parent && !state.isRemoved && !collection?.has(state) && !collection?.needsRows)
      joinParent(state, link, parent);
  }
}

/** Fills a relationship from its rows. With `partial` they are not all of them. */
export function fillCollection(
  unit: UnitOfWork,
  owner: InstanceState,
  relationship: Relationship,
  found: readonly InstanceState[],
  partial: boolean,
): void {
  const members = reconcile(unit, owner, relationship, found);
  // A one-to-one shows one child, even while two point at its owner: an unflushed one if there is one.
  const shown =
    relationship.many || members.length < 2
      ? members
      : [members.length > found.length ? (members.at(-1) as InstanceState) : members[0]];
  const collection = collectionOf(owner, relationship);
  collection.fillFromRows(
    collection.isReordered && !partial ? editedOrder(collection, shown) : shown,
    partial ? 'part' : 'all',
    unit.now,
  );
}

/** Puts rows that came in no stated order into that of their keys, so that every strategy gives one list. */
export function inKeyOrder(states: InstanceState[]): InstanceState[] {
  for (let at = 1; at < states.length; at++)
    if (compareKeys(states[at - 1], states[at]) > 0) return states.sort(compareKeys);
  return states;
}

const modelsAlong = ({ join, target }: Relationship): Mapper[] =>
  join.kind === 'chain' ? join.steps.flatMap(modelsAlong) : [target];

/** Whether a path gives other rows than the relationship itself has. */
export function isPartial({ lifted, executor }: Load, { where, limit, relationship }: IncludePath): boolean {
  if (where !== undefined || limit !== undefined) return true;
  const family = lifted?.length
    ? modelsAlong(relationship).flatMap((each) => executor.unit.catalog.familyOf(each))
    : NONE;
  return family.some((mapper) => mapper.softDelete || mapper.filters.length > 0);
}

/** Whether a load must read a path for an entity, whose own relationship of that name is `relationship`. */
export function mustLoad(load: Load, path: IncludePath, relationship: Relationship, state: InstanceState): boolean {
  const { unit } = load.executor;
  if (state.unit !== unit) return false;
  if (!isLoaded(state, relationship)) return true;
  if (state.isNew) return false;
  if (relationship.followsLink) {
    if (path.implicit) return false;
    const link = relationship.link as Link;
    const parent = loadedOne(state, relationship);
    if (!parent) return !!load.lifted?.length && state.isParentMissing(link);
    return !parent.isNew && (load.refreshes || unit.isStale(parent));
  }
  const collection = state.collection(relationship);
  if (!collection) return false;
  if (path.implicit) return collection.isStale;
  return load.refreshes || !collection.isComplete || path.orderBy !== undefined || isPartial(load, path);
}
