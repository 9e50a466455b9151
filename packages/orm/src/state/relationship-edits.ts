import { DetachedError, QueryError } from '@athanor/core';
import { checkCount, describeValue, invalidValue, NONE, type Path } from '@athanor/core/internal';
import { layoutOf } from '../mapping/configure.js';
import type { Link, Relationship } from '../mapping/relationship.js';
import { addToUnit } from './attach.js';
import type { CollectionEditor } from './collection.js';
import { type CollectionState, collectionOf } from './collection-state.js';
import { describeEntity, entityState } from './entities.js';
import { isChildOf } from './foreign-keys.js';
import { loadedOne, removeUnknownRows, setParent, setParentKey } from './graph.js';
import { Handle } from './handles.js';
import type { InstanceState } from './instance-state.js';
import { reorder } from './ordering.js';
import { setPair } from './pairs.js';
import { mayRedo, noteAssignment, noteChange } from './replay.js';

// What happens when a user changes a relationship. Each change is checked in full before anything changes.

/** The state of something that is to be related to `owner`. */
export function checkRelated(
  owner: InstanceState | undefined,
  relationship: Relationship,
  given: unknown,
  path: Path = NONE,
): InstanceState {
  const { target, name, label } = relationship;
  const state = entityState(given, target);
  if (!state?.mapper.isA(target)) {
    const hint = Handle.open(given) ? '; await it first' : state ? '' : '; pass plain data to set() instead';
    throw invalidValue(
      relationship.owner.name,
      name,
      `expected a ${target.name}, got ${state ? `a ${state.mapper.name}` : describeValue(given)}${hint}`,
      path,
    );
  }
  if (state.mapper.root !== target.root) {
    const reason = `a ${state.mapper.name} has its own table, and this follows a foreign key of ${target.name}; give it a relationship of its own`;
    throw invalidValue(relationship.owner.name, name, reason, path);
  }
  if (state.isRowGone || state.isRemoved) {
    throw new QueryError(
      `${describeEntity(state)} is deleted, so it cannot be put in ${label}. ${state.isRowGone ? 'Make a new entity from its values' : 'Add it to the session again first'}.`,
    );
  }
  if (owner?.unit && state.unit && owner.unit !== state.unit)
    throw new QueryError(
      `${describeEntity(state)} is in another session, so it cannot be put in ${label}. Use merge().`,
    );
  return state;
}

export function checkWritable({ viewOnly, owner, name }: Relationship, path?: Path): void {
  if (viewOnly) throw invalidValue(owner.name, name, 'it is viewOnly, so change the rows behind it instead', path);
}

/** Brings related entities into the owner's session, if the relationship cascades saves. */
function cascadeSave(owner: InstanceState, { cascades }: Relationship, related: readonly InstanceState[]): void {
  owner.releasedBy?.reclaim(owner);
  const { unit } = owner;
  if (!unit || !cascades.save) return;
  const joining = related.filter((state) => state.unit !== unit);
  if (joining.length > 0) addToUnit(unit, joining);
}

/** Whether an entity names this owner only as of an old read, which the list does not bear out. Adding it is then a change. */
function mayHaveLeft(collection: CollectionState, member: InstanceState): boolean {
  const { link } = collection.relationship;
  if (!link || !collection.isLoaded || collection.has(member) || member.unit?.isStale(member) === false) return false;
  return isChildOf(member, link, collection.owner);
}

function link(collection: CollectionState, member: InstanceState): void {
  const { owner, relationship } = collection;
  if (collection.isEditedLater(member)) return;
  if (!member.isNew && mayHaveLeft(collection, member)) member.markUnverified();
  if (relationship.link) setParent(member, relationship.link, owner, relationship);
  else setPair(relationship, owner, member, true);
  const unit = owner.unit ?? member.unit;
  if (mayRedo(unit)) noteChange(unit, () => addMembers(collection, [member]));
}

function unlink(collection: CollectionState, member: InstanceState): void {
  const { owner, relationship } = collection;
  if (collection.isEditedLater(member)) return;
  if (!relationship.link) setPair(relationship, owner, member, false);
  else if (isChildOf(member, relationship.link, owner)) {
    setParent(member, relationship.link, null, relationship);
    // The member may have held another object for the owner's row, or none.
    collection.drop(member);
    collection.noteEdit('remove', member);
  }
  const unit = owner.unit ?? member.unit;
  if (mayRedo(unit)) noteChange(unit, () => removeMembers(collection, [member]));
}

export function addMembers(collection: CollectionState, members: readonly InstanceState[]): void {
  cascadeSave(collection.owner, collection.relationship, members);
  for (let at = 0; at < members.length; at++) link(collection, members[at]);
}

/** An entity that is no member is passed over. A detached one joins the session, which must write that it left. */
export function removeMembers(collection: CollectionState, members: readonly InstanceState[]): void {
  const { unit } = collection.owner;
  const detached = unit ? members.filter((each) => each.status === 'detached' && !each.isRowGone) : NONE;
  if (unit && detached.length > 0) addToUnit(unit, detached);
  for (const member of members) unlink(collection, member);
}

/** Makes these the members, in this order. A collection that is loaded loses only members that it shows. */
export function replaceMembers(collection: CollectionState, given: readonly InstanceState[]): void {
  const { owner, relationship } = collection;
  const former = collection.list.size > 0 ? collection.members() : NONE;
  // A one-to-one holds one entity, so an edit that waited yields to one that was assigned afterwards.
  const successor = relationship.many ? undefined : former.find((member) => collection.isEditedLater(member));
  const members = successor ? [successor] : given;
  const wanted = former.length > 0 ? new Set(members) : undefined;
  cascadeSave(owner, relationship, members);
  removeUnknownRows(collection, members);
  for (const member of former) if (!wanted?.has(member)) unlink(collection, member);
  for (let at = 0; at < members.length; at++) link(collection, members[at]);
  collection.wasReplaced = true;
  if (wanted) {
    for (const member of former) if (collection.isEditedLater(member)) wanted.add(member);
    collection.fill([...wanted].filter((member) => collection.has(member)));
  }
  if (relationship.position) reorder(collection, { kind: 'order', order: [...new Set(members)] });
}

/** Sets a to-one to an entity or to none. */
export function setRelated(state: InstanceState, relationship: Relationship, related: InstanceState | null): void {
  if (!relationship.toParent) {
    replaceMembers(collectionOf(state, relationship), related ? [related] : NONE);
    return;
  }
  const link = relationship.link as Link;
  if (related) cascadeSave(state, relationship, [related]);
  setParent(state, link, related, relationship);
  if (relationship.filtered) collectionOf(state, relationship).fill(related ? [related] : [], 'all');
  else state.markAssigned(relationship);
  const { unit } = state;
  if (mayRedo(unit)) noteAssignment(unit, state, link, () => setRelated(state, relationship, related));
}

/** What a to-one is to point at: an entity, none, or the row with these values of the link's columns. */
export type Reference = InstanceState | null | readonly unknown[];

/** The reference that a handle stands for, so that `post.author = other.author` needs no load. */
export function referenceOf(
  relationship: Relationship,
  [source, from]: readonly [InstanceState, Relationship],
  path?: Path,
): Reference {
  const loaded = from.many ? undefined : loadedOne(source, from);
  if (loaded !== undefined) return loaded && checkRelated(undefined, relationship, loaded.entity, path);
  const { link, toParent, target } = relationship;
  const isAlike = from.followsLink && from.target.isA(target) && from.targetNames.join() === link?.parentNames.join();
  if (!toParent || !isAlike)
    throw invalidValue(relationship.owner.name, relationship.name, `${from.label} is not loaded; await it first`, path);
  return from.ownNames.map((name) => source.values[name]);
}

export function setReference(state: InstanceState, relationship: Relationship, reference: Reference): void {
  if (!Array.isArray(reference)) {
    setRelated(state, relationship, reference as InstanceState | null);
    return;
  }
  const link = relationship.link as Link;
  setParentKey(state, link, reference);
  const { unit } = state;
  if (mayRedo(unit)) noteAssignment(unit, state, link, () => setReference(state, relationship, reference));
}

/** The methods of one entity's collection, with the checks on what they are given. */
export class RelationshipEditor implements CollectionEditor {
  readonly #owner: InstanceState;
  readonly #relationship: Relationship;

  constructor(owner: InstanceState, relationship: Relationship) {
    this.#owner = owner;
    this.#relationship = relationship;
  }

  get label(): string {
    return this.#relationship.label;
  }

  get acceptsPush(): boolean {
    return this.#owner.mapper.imperative;
  }

  add(given: readonly unknown[]): void {
    addMembers(this.#collection, this.#checked(given.length === 1 && Array.isArray(given[0]) ? given[0] : given));
  }

  place(given: unknown, index: unknown, mayJoin: boolean): void {
    const collection = this.#collection;
    const { label, link, position } = this.#relationship;
    if (!link || !position) throw new QueryError(`${label} keeps no order. Give the relationship a position.`);
    const at = checkCount(index, `An index of ${label}`);
    const [placed] = this.#checked([given]);
    if (mayJoin) addMembers(collection, [placed]);
    else if (collection.isLoaded ? !collection.has(placed) : !isChildOf(placed, link, this.#owner))
      throw new QueryError(`${describeEntity(placed)} is not in ${label}, so it cannot be moved. Use insertAt().`);
    else cascadeSave(this.#owner, this.#relationship, [placed]);
    reorder(collection, { kind: 'place', placed, index: at });
  }

  remove(given: readonly unknown[]): void {
    const [owner, relationship] = [this.#owner, this.#relationship];
    checkWritable(relationship);
    // A deleted entity may be removed, though it may not be added.
    const members = given.flat().map((each) => {
      const state = entityState(each, relationship.target);
      const isOther = state?.unit && owner.unit && state.unit !== owner.unit;
      return state?.mapper.isA(relationship.target) && !isOther ? state : checkRelated(owner, relationship, each);
    });
    removeMembers(this.#collection, members);
  }

  replace(given: unknown): void {
    if (!Array.isArray(given)) {
      const got = Handle.open(given) ? 'a collection that is not loaded; await it first' : describeValue(given);
      throw invalidValue(this.#owner.mapper.name, this.#relationship.name, `expected a list, got ${got}`);
    }
    replaceMembers(this.#collection, this.#checked(given));
  }

  query(): unknown {
    const { unit } = this.#owner;
    if (unit) return unit.owner.queryCollection(this.#owner, this.#relationship);
    throw new DetachedError(
      `${this.label} cannot be queried: ${describeEntity(this.#owner)} is in no session. Add it to one first.`,
    );
  }

  get #collection(): CollectionState {
    return collectionOf(this.#owner, this.#relationship);
  }

  #checked(given: readonly unknown[]): InstanceState[] {
    checkWritable(this.#relationship);
    return [...given].map((each) => checkRelated(this.#owner, this.#relationship, each));
  }
}

/** What assigning to a relationship attribute does. */
export function assignRelationship(state: InstanceState, relationship: Relationship, value: unknown): void {
  layoutOf(state.mapper);
  checkWritable(relationship);
  const handle = Handle.open(value);
  if (handle?.[0] === state && handle[1] === relationship) return;
  if (relationship.many) new RelationshipEditor(state, relationship).replace(value);
  else if (handle) setReference(state, relationship, referenceOf(relationship, handle));
  else setRelated(state, relationship, value === null ? null : checkRelated(state, relationship, value));
}
