import { fitColumn, isSameValue, NONE, nodeOf, revive, snapshot } from '@athanor/core/internal';
import { layoutOf } from '../mapping/configure.js';
import type { Junction, Link, Relationship } from '../mapping/relationship.js';
import { CollectionState, type Editor, holdersOf, owns, peekCollection, setSlot } from './collection-state.js';
import {
  Flag,
  holdsAny,
  InstanceState,
  isNew,
  MISSING,
  tokenOf,
  touch,
  unitOf,
  writeAttribute,
} from './instance-state.js';

// Keeps the two sides of every relationship, and its foreign key, in step. A child that is in a collection of a
// link always has that collection's owner in the link's slot.

/** Set by the layer above, which makes the changes that users ask a collection for. */
export const editing: { editor: Editor } = { editor: undefined as never };

export function collectionOf(owner: InstanceState, relationship: Relationship): CollectionState {
  let members = peekCollection(owner, relationship);
  if (!members) {
    members = new CollectionState(owner, relationship, editing.editor);
    setSlot(owner, relationship.slot, members);
  }
  return members;
}

const isMarked = ({ mapper: { softDelete }, values }: InstanceState): boolean =>
  softDelete !== undefined && !!values[softDelete.name];

/**
 * Whether a row that is soft-deleted, or an entity that is about to be deleted, is in no collection. A new or detached
 * entity with the mark stays until it is flushed, since a cascade may be its only way into a session.
 */
export function isLeaving(state: InstanceState): boolean {
  return (state.flags & Flag.removed) !== 0 || (isMarked(state) && state.status === 'persistent');
}

/** Whether a child has the values that a link asks of it besides its key. */
export function meetsFixed({ mapper, values }: InstanceState, { fixed }: Link): boolean {
  for (let at = 0; at < fixed.length; at++) {
    const [name, value] = fixed[at];
    if (values[name] === value) continue;
    const member = typeof value === 'object' && !nodeOf(values[name]) ? mapper.members.get(name) : undefined;
    if (member?.kind !== 'column' || !isSameValue(member.type, values[name], value)) return false;
  }
  return true;
}

/** Those values for one child, which may change its own in place. */
export function fixedEntries({ mapper }: InstanceState, { fixed }: Link): (readonly [string, unknown])[] {
  return fixed.map(([name, value]) => {
    const { type } = mapper.attribute(name);
    return [name, typeof value === 'object' ? revive(type, snapshot(type, value)) : value];
  });
}

/** The parent that a child points at: `null` if it has none, and `undefined` if that is not in memory. */
export function parentOf(child: InstanceState, link: Link): InstanceState | null | undefined {
  const held = child.slots?.[link.slot];
  if (held instanceof InstanceState || held === null) return held;
  const { values, mapper } = child;
  if (!meetsFixed(child, link)) return null;
  const token = tokenOf(mapper, link.childNames, values);
  if (token === undefined) return isNew(child) || holdsAny(values, link.childNames, null) ? null : undefined;
  return (link.byKey ? unitOf(child)?.find(link.parent, token) : undefined) ?? (held === MISSING ? null : undefined);
}

function leaveParent(child: InstanceState, link: Link): void {
  const old = child.slots?.[link.slot];
  if (old instanceof InstanceState)
    for (const relationship of link.toChildren) peekCollection(old, relationship)?.drop(child);
}

function noteStray(members: CollectionState, member: InstanceState): void {
  const unit = unitOf(members.owner);
  if (!unit || member.unit === unit) return;
  unit.notInSession ??= new Set();
  unit.notInSession.add(members);
}

/** Whether a collection takes a member that came by another way than its own `add`. */
const follows = (collection: Relationship, via: Relationship | undefined): boolean =>
  !collection.filtered || collection === via || (via !== undefined && via.inverse === collection);

export function joinParent(
  child: InstanceState,
  link: Link,
  parent: InstanceState,
  via: Relationship | undefined,
): void {
  setSlot(child, link.slot, parent);
  if (isLeaving(child)) return;
  for (let at = 0; at < link.toChildren.length; at++) {
    const relationship = link.toChildren[at];
    if (!owns(parent, relationship) || !child.mapper.isA(relationship.target) || !follows(relationship, via)) continue;
    const members = collectionOf(parent, relationship);
    if (!relationship.many && via) displace(members, child);
    members.put(child);
    noteStray(members, child);
  }
}

/** Makes the next flush read the rows of a collection, and finish a change that needs them. */
export function resolveLater(members: CollectionState): void {
  const { owner } = members;
  touch(owner);
  const unit = unitOf(owner);
  if (!unit) return;
  unit.unresolved ??= new Set();
  unit.unresolved.add(members);
}

/** Takes the list as all that the collection should have, without reading its rows yet. */
export function assumeLoaded(members: CollectionState): void {
  if (members.loaded) return;
  members.record();
  members.loaded = members.replacing = true;
  members.waiting = undefined;
  resolveLater(members);
}

function displace(members: CollectionState, successor: InstanceState): void {
  assumeLoaded(members);
  for (const other of members.states())
    if (other !== successor) setParent(other, members.relationship.link as Link, null);
}

/** A parent's value for a child's column, whose type may differ in width. */
export function inheritedValue(child: Pick<InstanceState, 'mapper'>, name: string, value: unknown): unknown {
  if (value === undefined || value === null) return value;
  const { type, rules } = child.mapper.attribute(name);
  if (typeof value === 'number' && type.kind === 'integer' && value <= 2_147_483_647) return value;
  if (nodeOf(value)) return undefined;
  const isNarrowed = typeof value === 'bigint' && (type.kind === 'integer' || type.kind === 'smallint');
  return fitColumn(
    rules,
    isNarrowed ? Number(value) : value instanceof Date ? new Date(value) : value,
    child.mapper.name,
  );
}

/** Writes values of a link's attributes, and moves the child in other links that share them. */
export function writeKey(child: InstanceState, link: Link, entries: readonly (readonly [string, unknown])[]): void {
  const { mapper, values } = child;
  const { linksByAttribute } = layoutOf(mapper);
  let others: Set<Link> | undefined;
  for (const [name, value] of entries) {
    const attribute = mapper.attribute(name);
    const sharing = linksByAttribute.get(name) ?? NONE;
    if (sharing.length > 1 && !isSameValue(attribute.type, values[name], value)) {
      others ??= new Set();
      for (const other of sharing) if (other !== link) others.add(other);
    }
    writeAttribute(child, attribute, value);
  }
  for (const other of others ?? NONE) {
    // A parent that was chosen by hand, and has no key yet or still agrees, stays.
    const held = child.slots?.[other.slot];
    const agrees = (name: string, at: number): boolean => {
      const wanted = (held as InstanceState).values[other.parentNames[at]];
      return (
        wanted === undefined ||
        values[name] === undefined ||
        isSameValue(mapper.attribute(name).type, values[name], wanted)
      );
    };
    const stays = held instanceof InstanceState && other.childNames.every(agrees) && meetsFixed(child, other);
    if (!stays) followForeignKey(child, other, false);
  }
}

function forgetFilteredParents(child: InstanceState, link: Link): void {
  for (let at = 0; at < link.toParent.length; at++) {
    const relationship = link.toParent[at];
    const members = relationship.filtered ? peekCollection(child, relationship) : undefined;
    members?.record();
    members?.unload();
  }
}

/** The entries that make a child point at a parent. A key that is not generated yet is `undefined`. */
export function keyEntries(child: InstanceState, link: Link, parent: InstanceState): (readonly [string, unknown])[] {
  const entries = link.childNames.map(
    (name, at) => [name, inheritedValue(child, name, parent.values[link.parentNames[at]])] as const,
  );
  return link.fixed.length > 0 ? [...entries, ...fixedEntries(child, link)] : entries;
}

function pointAt(child: InstanceState, link: Link, parent: InstanceState): void {
  const { mapper } = child;
  const name = link.childNames[0];
  // The usual link is one attribute that no other link shares.
  if (
    link.childNames.length === 1 &&
    link.fixed.length === 0 &&
    layoutOf(mapper).linksByAttribute.get(name)?.length === 1
  ) {
    writeAttribute(child, mapper.attribute(name), inheritedValue(child, name, parent.values[link.parentNames[0]]));
  } else writeKey(child, link, keyEntries(child, link, parent));
}

/** Gives a child a parent, or none. `via` is the relationship that the user changed. */
export function setParent(child: InstanceState, link: Link, parent: InstanceState | null, via?: Relationship): void {
  if (parent === null) {
    if (parentOf(child, link) === null && !(child.slots?.[link.slot] === MISSING)) {
      // It had no parent, so it is no orphan. An assignment still counts on an entity that is not sure of its row.
      writeKey(child, link, link.fixed.length > 0 ? NONE : link.nullable.map((name) => [name, null]));
      return;
    }
    touch(child);
    leaveParent(child, link);
    setSlot(child, link.slot, null);
    writeKey(
      child,
      link,
      link.nullable.map((name) => [name, null]),
    );
  } else {
    pointAt(child, link, parent);
    if (child.slots?.[link.slot] !== parent) leaveParent(child, link);
    joinParent(child, link, parent, via);
    if (!isNew(parent) && !child.chosen?.includes(link)) child.chosen = [...(child.chosen ?? NONE), link];
  }
  if (link.toParent.length > 0) forgetFilteredParents(child, link);
}

/** Moves a child to the parent that its foreign key now names. If `severs`, a null makes it an orphan. */
export function followForeignKey(child: InstanceState, link: Link, severs: boolean): void {
  const old = child.slots?.[link.slot];
  const token = tokenOf(child.mapper, link.childNames, child.values);
  const isSame =
    old instanceof InstanceState && token !== undefined && token === tokenOf(old.mapper, link.parentNames, old.values);
  if (isSame && meetsFixed(child, link)) {
    joinParent(child, link, old, undefined);
    return;
  }
  leaveParent(child, link);
  setSlot(child, link.slot, undefined);
  child.chosen &&= child.chosen.filter((each) => each !== link);
  forgetFilteredParents(child, link);
  const parent = parentOf(child, link);
  if (parent) joinParent(child, link, parent, undefined);
  else if (severs && link.childNames.some((name) => child.values[name] === null)) setSlot(child, link.slot, null);
}

/** Notes whether the key that a child was just given is one that its row has given up since the last flush. */
export function noteGivenKey(child: InstanceState, link: Link): void {
  const unit = unitOf(child);
  if (!unit?.dirty) return;
  const parent = parentOf(child, link);
  const isGivenUp =
    !!parent?.original &&
    tokenOf(parent.mapper, link.parentNames, parent.values) !== tokenOf(child.mapper, link.childNames, child.values);
  const links = unit.childrenOfReusedKeys?.get(child);
  if (!isGivenUp && !links) return;
  unit.childrenOfReusedKeys ??= new Map();
  unit.childrenOfReusedKeys.set(child, [
    ...(links ?? NONE).filter((each) => each !== link),
    ...(isGivenUp ? [link] : NONE),
  ]);
}

/** A link row that the next flush may have to write. `was` is whether it exists, if that is known. */
export interface Pair {
  want: boolean;
  readonly was: boolean | undefined;
}

export const pairsOf = (state: InstanceState, junction: Junction): Map<InstanceState, Pair> | undefined =>
  state.mapper.root === junction.sides[0].mapper
    ? (state.slots?.[junction.slot] as Map<InstanceState, Pair> | undefined)
    : undefined;

function knownPair(junction: Junction, ends: readonly [InstanceState, InstanceState]): boolean | undefined {
  if (isNew(ends[0]) || isNew(ends[1])) return false;
  for (const side of [0, 1]) {
    for (const relationship of junction.sides[side].relationships) {
      const members = peekCollection(ends[side], relationship);
      const other = ends[1 - side];
      if (!members?.isComplete || !other.mapper.isA(relationship.target)) continue;
      if (members.has(other)) return true;
      if (!relationship.filtered && !isLeaving(other) && !isMarked(other) && other.mapper.filters.length === 0)
        return false;
    }
  }
  return undefined;
}

/** Pairs two entities through a link table, or parts them. */
export function setPair(relationship: Relationship, owner: InstanceState, member: InstanceState, want: boolean): void {
  const junction = relationship.junction as Junction;
  const ends = relationship.side === 0 ? ([owner, member] as const) : ([member, owner] as const);
  touch(ends[0]);
  touch(ends[1]);
  const pairs = pairsOf(ends[0], junction) ?? new Map<InstanceState, Pair>();
  setSlot(ends[0], junction.slot, pairs);
  const pair = pairs.get(ends[1]);
  if (pair) pair.want = want;
  else pairs.set(ends[1], { want, was: knownPair(junction, ends) });
  for (const side of [0, 1]) {
    for (const each of junction.sides[side].relationships) {
      const [holder, held] = [ends[side], ends[1 - side]];
      if (!want) peekCollection(holder, each)?.drop(held);
      if (!want || !owns(holder, each) || !held.mapper.isA(each.target) || !follows(each, relationship)) continue;
      if (isLeaving(held) && !isNew(holder)) continue;
      const members = collectionOf(holder, each);
      members.put(held);
      noteStray(members, held);
    }
  }
}

/** The collections without a foreign key that each leaving entity was in, for when it comes back. */
const vacated = new WeakMap<InstanceState, CollectionState[]>();

/** Takes an entity out of every loaded collection, except those of owners that are deleted with it. */
export function leaveCollections(state: InstanceState, isSoft = false): void {
  const stays = (owner: InstanceState): boolean =>
    (owner.flags & Flag.removed) !== 0 && (isNew(owner) || !isNew(state));
  for (const link of state.slots ? layoutOf(state.mapper).links : NONE) {
    const parent = state.slots?.[link.slot];
    if (parent instanceof InstanceState && !stays(parent)) leaveParent(state, link);
  }
  // A to-one sees a soft-deleted row.
  const isSeen = ({ relationship }: CollectionState): boolean => isSoft && relationship.toParent;
  const left = [...holdersOf(state)].filter(
    (members) => !stays(members.owner) && !isSeen(members) && members.has(state),
  );
  for (const members of left) members.drop(state);
  if (left.length > 0) vacated.set(state, [...(vacated.get(state) ?? NONE), ...left]);
}

/** Forgets the collections that an entity left, once a rollback has put those right. */
export function forgetLeaving(state: InstanceState): void {
  if (!isMarked(state)) vacated.delete(state);
}

/** Puts an entity that was inserted with the mark back with the owners that a rollback made new again. */
export function rejoinNewOwners(state: InstanceState): void {
  if (!isMarked(state)) return;
  for (const link of layoutOf(state.mapper).links) {
    const parent = state.slots?.[link.slot];
    if (parent instanceof InstanceState && isNew(parent)) joinParent(state, link, parent, undefined);
  }
  for (const members of vacated.get(state) ?? NONE) if (isNew(members.owner)) members.put(state);
  vacated.delete(state);
}

/** Takes a stored entity out of collections, or puts it back, as its soft-deletion mark now says. */
export function followMark(state: InstanceState): void {
  if (state.status !== 'persistent' || state.flags & Flag.removed) return;
  if (isMarked(state)) {
    state.flags &= ~Flag.restoring;
    leaveCollections(state, true);
  } else enterCollections(state);
}

/** Whether the user took an entity out of a many-to-many, and that is not written yet. */
export function isParted({ owner, relationship: { junction, side } }: CollectionState, member: InstanceState): boolean {
  const [first, second] = side === 0 ? [owner, member] : [member, owner];
  return !!junction && pairsOf(first, junction)?.get(second)?.want === false;
}

/** Puts an entity into the collections of the parents that it points at, and back into those that it left. */
export function enterCollections(state: InstanceState): void {
  const { links } = layoutOf(state.mapper);
  for (let at = 0; at < links.length; at++) {
    const link = links[at];
    const parent = link.toChildren.length > 0 ? parentOf(state, link) : undefined;
    if (parent) joinParent(state, link, parent, undefined);
  }
  const left = state.status === 'pending' ? undefined : vacated.get(state);
  if (!left) return;
  for (const members of left) if (!isParted(members, state)) members.put(state);
  vacated.delete(state);
}

/** The entities that a relationship is known to hold, without loading any. */
export function knownRelated(state: InstanceState, relationship: Relationship): readonly InstanceState[] {
  if (relationship.toParent && relationship.link) {
    const parent = parentOf(state, relationship.link);
    return parent?.mapper.isA(relationship.target) ? [parent] : NONE;
  }
  return peekCollection(state, relationship)?.states() ?? NONE;
}
