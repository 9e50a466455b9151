import { NONE } from '@athanor/core/internal';
import { layoutOf } from '../mapping/configure.js';
import { isOtherSide, type Link, type Relationship } from '../mapping/relationship.js';
import { type CollectionState, collectionOf, type DeferredEdit, type Known } from './collection-state.js';
import { describeEntity } from './entities.js';
import {
  agreesWithParent,
  fixedEntries,
  holdsValue,
  inheritedValue,
  keyEntries,
  meetsFixed,
  parentOf,
} from './foreign-keys.js';
import type { InstanceState } from './instance-state.js';
import { mayRedo, noteChange } from './replay.js';
import { tokenOf } from './tokens.js';
import type { UnitOfWork } from './unit-of-work.js';

// Keeps the two sides of every foreign key, and its columns, in step. A child that is in a parent's collection
// always holds that parent.

export const isSoftDeleted = ({ mapper: { softDelete }, values }: InstanceState): boolean =>
  softDelete !== undefined && !!values[softDelete.name];

/**
 * Whether an entity belongs in no collection, being soft-deleted or about to be deleted. A new or detached entity with
 * the soft-deletion mark stays until it is flushed, since a cascade may be its only way into a session.
 */
export const isLeaving = (state: InstanceState): boolean =>
  state.isRemoved || (isSoftDeleted(state) && state.status === 'persistent');

/** Whether a collection takes a member that came by another way than its own `add`. One with a `where` cannot tell. */
export const follows = (collection: Relationship, via: Relationship | undefined): boolean =>
  !collection.filtered || collection === via || (via !== undefined && via.inverse === collection);

/** Whether a to-many, or the parent's side of a one-to-one, leads back along the relationship `via`. */
export const isReverseOf = (relationship: Relationship, via: Relationship): boolean =>
  relationship.link
    ? !relationship.toParent && via.toParent && via.link === relationship.link
    : isOtherSide(relationship, via);

/** Has the flush warn if a collection of the session still holds an entity that is not in it. */
export function noteIfNotInSession(collection: CollectionState, member: InstanceState): void {
  const { unit } = collection.owner;
  if (unit && member.unit !== unit && member.releasedBy !== unit)
    unit.notInSession = (unit.notInSession ?? new Set<CollectionState>()).add(collection);
}

export function warnNotInSession(unit: UnitOfWork, { relationship }: CollectionState, member: InstanceState): void {
  unit.owner.warn({
    code: 'NOT_IN_SESSION',
    message: `${relationship.label} holds ${describeEntity(member)}, which is not in the session, so it is not stored. Add it to the session.`,
  });
}

/** Keeps an edit until the collection's rows are read. Meanwhile `known` says whether its list may be shown. */
export function deferEdit(collection: CollectionState, edit: DeferredEdit, known: Known = collection.known): void {
  collection.defer(edit);
  if (known !== collection.known) collection.fill(collection.members(), known);
  const { unit } = collection.owner;
  if (mayRedo(unit)) noteChange(unit, () => deferEdit(collection, edit, known));
}

/** Takes `members` as all that a collection should have. If it is not loaded, the flush removes its other rows. */
export function removeUnknownRows(collection: CollectionState, members: readonly InstanceState[]): void {
  if (!collection.isLoaded || (collection.needsRows && collection.known === 'all'))
    deferEdit(collection, { kind: 'replace', items: members }, 'all');
}

/** Takes a child out of the collections of the parent that it holds. */
export function leaveParent(child: InstanceState, link: Link): void {
  const parent = child.heldParent(link);
  if (parent) for (const relationship of link.toChildren) parent.collection(relationship)?.drop(child);
}

/** Makes a child hold a parent, and puts it in that parent's collections. `via` is the relationship that the user changed. */
export function joinParent(child: InstanceState, link: Link, parent: InstanceState, via?: Relationship): void {
  child.holdParent(link, parent);
  if (isLeaving(child)) return;
  for (let at = 0; at < link.toChildren.length; at++) {
    const relationship = link.toChildren[at];
    if (!parent.owns(relationship) || !child.mapper.isA(relationship.target) || !follows(relationship, via)) continue;
    const collection = collectionOf(parent, relationship);
    if (!relationship.many && via) displace(collection, child);
    collection.put(child);
    noteIfNotInSession(collection, child);
  }
}

/** A one-to-one that gets a child releases the one that it had. */
function displace(collection: CollectionState, successor: InstanceState): void {
  removeUnknownRows(collection, [successor]);
  for (const other of collection.members())
    if (other !== successor) setParent(other, collection.relationship.link as Link, null);
}

/** Files the edits for a child that the user has taken from `former` to the parent that it holds now, if any. */
export function noteMove(child: InstanceState, link: Link, former: InstanceState | null | undefined): void {
  const parent = child.heldParent(link);
  const hasLeft = !!former && former !== parent;
  for (let at = 0; at < link.toChildren.length; at++) {
    const relationship = link.toChildren[at];
    if (!child.mapper.isA(relationship.target)) continue;
    if (hasLeft && former.owns(relationship)) collectionOf(former, relationship).noteEdit('remove', child);
    parent?.collection(relationship)?.noteEdit('add', child);
  }
  const { unit } = child;
  if (unit && hasLeft && former.isNew && link.toParent.some(({ cascades }) => cascades.deleteOrphan))
    unit.disowned = (unit.disowned ?? new Map<InstanceState, Link>()).set(former, link);
}

/** Writes values of a link's attributes, and moves the child in other links that share them. */
export function writeKey(child: InstanceState, link: Link, entries: readonly (readonly [string, unknown])[]): void {
  const { mapper } = child;
  const { linksByAttribute } = layoutOf(mapper);
  let others: Set<Link> | undefined;
  for (const [name, value] of entries) {
    const sharing = linksByAttribute.get(name) ?? NONE;
    if (sharing.length > 1 && !holdsValue(child, name, value)) {
      others ??= new Set();
      for (const other of sharing) if (other !== link) others.add(other);
    }
    child.write(mapper.attribute(name), value);
  }
  for (const other of others ?? NONE) if (!agreesWithParent(child, other)) followForeignKey(child, other, false);
}

/** A to-one with a `where` keeps what it loaded apart from the link, and loses it when the parent changes. */
function unloadFilteredParents(child: InstanceState, link: Link): void {
  for (let at = 0; at < link.toParent.length; at++)
    if (link.toParent[at].filtered) child.collection(link.toParent[at])?.fill([], 'none');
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
    child.write(mapper.attribute(name), inheritedValue(child, name, parent.values[link.parentNames[0]]));
  } else writeKey(child, link, keyEntries(child, link, parent));
}

/**
 * Nulls a foreign key. A column that another parent of the child needs stays, if nulling the rest ends the link:
 * clearing `story.writer`, which is (paperId, writerNo), leaves `story.paper`, which is (paperId).
 */
function clearKey(child: InstanceState, link: Link): void {
  const { linksByAttribute } = layoutOf(child.mapper);
  const isOwn = (name: string): boolean =>
    !linksByAttribute.get(name)?.some((other) => other !== link && parentOf(child, other) !== null);
  const own = link.nullable.filter(isOwn);
  writeKey(
    child,
    link,
    (own.length > 0 ? own : link.nullable).map((name) => [name, null]),
  );
}

/** Gives a child a parent, or none. `via` is the relationship that the user changed. */
export function setParent(child: InstanceState, link: Link, parent: InstanceState | null, via?: Relationship): void {
  const former = parentOf(child, link);
  if (parent) {
    pointAt(child, link, parent);
    if (child.heldParent(link) !== parent) leaveParent(child, link);
    joinParent(child, link, parent, via);
    if (!parent.isNew) child.setParentChosen(link, true);
  } else if (former === null && !child.isParentMissing(link)) {
    // It had no parent, so it is no orphan. The assignment still counts if the entity is not sure of its row.
    if (link.fixed.length === 0) clearKey(child, link);
    return;
  } else {
    child.touch();
    leaveParent(child, link);
    child.sever(link);
    clearKey(child, link);
  }
  noteMove(child, link, former);
  unloadFilteredParents(child, link);
}

/** Points a child at the parent with these values of the link's columns, which need not be loaded. */
export function setParentKey(child: InstanceState, link: Link, key: readonly unknown[]): void {
  const former = parentOf(child, link);
  const entries = link.childNames.map((name, at) => [name, inheritedValue(child, name, key[at])] as const);
  writeKey(child, link, [...entries, ...fixedEntries(child, link)]);
  followForeignKey(child, link, false);
  noteMove(child, link, former);
}

/** Moves a child to the parent that its foreign key now names. If `severs`, a null makes it an orphan. */
export function followForeignKey(child: InstanceState, link: Link, severs: boolean): void {
  const held = child.heldParent(link);
  const token = tokenOf(child.mapper, link.childNames, child.values);
  const isSame = !!held && token !== undefined && token === tokenOf(held.mapper, link.parentNames, held.values);
  if (isSame && meetsFixed(child, link)) {
    joinParent(child, link, held);
    return;
  }
  leaveParent(child, link);
  child.forgetParent(link);
  child.setParentChosen(link, false);
  unloadFilteredParents(child, link);
  const parent = parentOf(child, link);
  if (parent) joinParent(child, link, parent);
  else if (severs && link.childNames.some((name) => child.values[name] === null)) child.sever(link);
}

/** Notes whether a child's foreign key names a key that its holder has given up since the last flush. */
export function noteReusedKey(child: InstanceState, link: Link): void {
  const { unit } = child;
  if (!unit?.dirty) return;
  const parent = parentOf(child, link);
  const isGivenUp =
    !!parent?.assigned &&
    tokenOf(parent.mapper, link.parentNames, parent.values) !== tokenOf(child.mapper, link.childNames, child.values);
  const links = unit.childrenOfReusedKeys?.get(child);
  if (!isGivenUp && !links) return;
  unit.childrenOfReusedKeys ??= new Map();
  unit.childrenOfReusedKeys.set(child, [
    ...(links ?? NONE).filter((each) => each !== link),
    ...(isGivenUp ? [link] : NONE),
  ]);
}

/** The entities that a relationship is known to hold, without loading any. */
export function knownRelated(state: InstanceState, relationship: Relationship): readonly InstanceState[] {
  if (relationship.toParent && relationship.link) {
    const parent = parentOf(state, relationship.link);
    return parent?.mapper.isA(relationship.target) ? [parent] : NONE;
  }
  return state.collection(relationship)?.members() ?? NONE;
}

/** The entity of a to-one, `null` if it has none, or `undefined` if it is not loaded. */
export function loadedOne(state: InstanceState, relationship: Relationship): InstanceState | null | undefined {
  if (!relationship.resolved) layoutOf(state.mapper);
  const { link, toParent, viewOnly } = relationship;
  if (link && relationship.followsLink) {
    const parent = parentOf(state, link);
    if (!parent) return parent;
    // The identity map may hold a row that this session's filters keep from it.
    const mayBeHidden = !state.heldParent(link) && parent.mapper.filters.length > 0;
    if (mayBeHidden && !state.unit?.passesFiltersQuietly(parent)) return state.isParentMissing(link) ? null : undefined;
    return parent.mapper.isA(relationship.target) ? parent : null;
  }
  const collection = state.isNew ? collectionOf(state, relationship) : state.collection(relationship);
  if (collection?.isLoaded) return collection.list.last ?? null;
  if (!toParent) return viewOnly && state.status === 'transient' ? null : undefined;
  const hasNone = link
    ? parentOf(state, link) === null
    : relationship.ownNames.some((name) => (state.values[name] ?? null) === null);
  return hasNone ? null : undefined;
}

/** The state of a to-many, or `undefined` if it is not loaded. */
export function loadedMany(state: InstanceState, relationship: Relationship): CollectionState | undefined {
  if (!relationship.resolved) layoutOf(state.mapper);
  const collection = state.isNew ? collectionOf(state, relationship) : state.collection(relationship);
  return collection?.isLoaded || state.status === 'transient' ? collection : undefined;
}

/** Whether reading a relationship gives its value and not a handle. */
export const isLoaded = (state: InstanceState, relationship: Relationship): boolean =>
  (relationship.many ? loadedMany(state, relationship) : loadedOne(state, relationship)) !== undefined;
