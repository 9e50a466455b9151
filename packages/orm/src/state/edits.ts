import { QueryError } from '@athanor/core';
import { acceptValue, describeValue, invalidValue, NONE, nodeOf, type Path, valueNode } from '@athanor/core/internal';
import type { Attribute } from '../mapping/attributes.js';
import { layoutOf } from '../mapping/configure.js';
import type { Mapper } from '../mapping/mapper.js';
import type { Link, Relationship } from '../mapping/relationship.js';
import { type CollectionState, inBulk } from './collection-state.js';
import {
  assumeLoaded,
  collectionOf,
  editing,
  fixedEntries,
  followForeignKey,
  followMark,
  inheritedValue,
  noteGivenKey,
  parentOf,
  setPair,
  setParent,
  writeKey,
} from './graph.js';
import { Handle, loadedValue } from './handles.js';
import {
  describeEntity,
  Flag,
  findState,
  type InstanceState,
  isNew,
  tokenOf,
  unitOf,
  writeAttribute,
} from './instance-state.js';
import { addToUnit, isRowGone } from './lifecycle.js';

// The changes that users make to one attribute. Each is checked in full before anything changes.

/** Starts tracking an object of an imperatively mapped class. Set by the layer that defines its accessors. */
export const adoption: { adopt(value: object, hint: Mapper | undefined): InstanceState | undefined } = {
  adopt: () => undefined,
};

/** The state of an entity, or of an object that can become one. */
export function entityState(value: unknown, hint?: Mapper): InstanceState | undefined {
  return findState(value) ?? (typeof value === 'object' && value !== null ? adoption.adopt(value, hint) : undefined);
}

function refuseValue(mapper: Mapper, { name }: Attribute, path: Path | undefined, reason: string): never {
  throw invalidValue(mapper.name, name, reason, path);
}

/** Checks a value that a user gave for a column, and gives what is kept of it. */
export function checkValue(
  mapper: Mapper,
  attribute: Attribute,
  value: unknown,
  entity: unknown,
  path?: Path,
): unknown {
  const { rules } = attribute;
  if (rules.generated) refuseValue(mapper, attribute, path, 'the database computes it, so leave it out');
  if (attribute === mapper.discriminator && value !== mapper.identity) {
    refuseValue(
      mapper,
      attribute,
      path,
      `it is always ${JSON.stringify(mapper.identity)} for a ${mapper.name}; use fromData() to make the class that it names`,
    );
  }
  if (typeof value === 'object' && value !== null && nodeOf(value)) {
    if (rules.primaryKey || attribute === mapper.version?.attribute)
      refuseValue(mapper, attribute, path, 'a key or version cannot be an SQL expression');
    valueNode(rules, value);
    return value;
  }
  if (value === undefined) refuseValue(mapper, attribute, path, 'it is undefined; assign null to clear it');
  return acceptValue(rules, value, mapper.name, entity, path);
}

/** Sets a column to a checked value, and moves the entity to the parent that a foreign key now names. */
export function setColumn(state: InstanceState, attribute: Attribute, value: unknown): void {
  const { mapper, values } = state;
  const links = state.slots || state.unit ? layoutOf(mapper).linksByAttribute.get(attribute.name) : undefined;
  if (!links) {
    writeAttribute(state, attribute, value);
    if (attribute === mapper.softDelete) followMark(state);
    return;
  }
  const hadParent = links.map((link) => parentOf(state, link) !== null || state.slots?.[link.slot] === null);
  writeAttribute(state, attribute, value);
  for (const [at, link] of links.entries()) {
    followForeignKey(state, link, hadParent[at] && values[attribute.name] === null);
    noteGivenKey(state, link);
  }
  if (attribute === mapper.softDelete) followMark(state);
}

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
  if (isRowGone(state) || state.flags & Flag.removed) {
    throw new QueryError(
      `${describeEntity(state)} is deleted, so it cannot be put in ${label}. ${isRowGone(state) ? 'Make a new entity from its values' : 'Add it to the session again first'}.`,
    );
  }
  const [own, theirs] = [owner && unitOf(owner), unitOf(state)];
  if (own && theirs && own !== theirs)
    throw new QueryError(
      `${describeEntity(state)} is in another session, so it cannot be put in ${label}. Use merge().`,
    );
  return state;
}

export function checkWritable({ viewOnly, owner, name }: Relationship, path?: Path): void {
  if (viewOnly) throw invalidValue(owner.name, name, 'it is viewOnly, so change the rows behind it instead', path);
}

function cascade(owner: InstanceState, { cascades }: Relationship, related: readonly InstanceState[]): void {
  if (owner.flags & Flag.released) owner.unit?.reclaim(owner);
  const { unit } = owner;
  if (!unit || !cascades.save) return;
  const joining = related.filter((state) => unitOf(state) !== unit);
  if (joining.length > 0) addToUnit(unit, joining);
}

function link(members: CollectionState, states: readonly InstanceState[]): void {
  const { owner, relationship } = members;
  for (let at = 0; at < states.length; at++) {
    const state = states[at];
    if (relationship.link) setParent(state, relationship.link, owner, relationship);
    else setPair(relationship, owner, state, true);
  }
}

function belongs(member: InstanceState, owner: InstanceState, link: Link): boolean {
  const parent = parentOf(member, link);
  if (parent !== undefined) return parent === owner;
  return (
    tokenOf(member.mapper, link.childNames, member.values) === tokenOf(owner.mapper, link.parentNames, owner.values)
  );
}

/** Takes entities out of a collection. One that is not in it is passed over. */
export function unlink({ owner, relationship }: CollectionState, states: readonly InstanceState[]): void {
  for (const state of states) {
    if (!relationship.link) setPair(relationship, owner, state, false);
    else if (belongs(state, owner, relationship.link)) setParent(state, relationship.link, null, relationship);
  }
}

export function addMembers(members: CollectionState, states: readonly InstanceState[]): void {
  cascade(members.owner, members.relationship, states);
  if (states.length === 1) link(members, states);
  else inBulk(() => link(members, states));
}

/** Makes these the members, in this order. Of a partial collection, only members that it shows can be removed. */
export function replaceMembers(members: CollectionState, states: readonly InstanceState[]): void {
  const former = members.list.length > 0 ? members.states() : NONE;
  const wanted = former.length > 0 ? new Set(states) : undefined;
  cascade(members.owner, members.relationship, states);
  inBulk(() => {
    if (wanted)
      unlink(
        members,
        former.filter((state) => !wanted.has(state)),
      );
    link(members, states);
  });
  assumeLoaded(members);
  members.stated = true;
  if (!wanted) return;
  members.record();
  members.fill([...wanted].filter((state) => members.has(state)));
}

function checkAll(members: CollectionState, given: readonly unknown[]): InstanceState[] {
  checkWritable(members.relationship);
  return (given.length === 1 && Array.isArray(given[0]) ? [...given[0]] : given).map((each) =>
    checkRelated(members.owner, members.relationship, each),
  );
}

editing.editor = {
  add: (members, given) => addMembers(members, checkAll(members, given)),
  remove(members, given) {
    const { relationship, owner } = members;
    checkWritable(relationship);
    const states = given.flat().map((each) => {
      const state = entityState(each, relationship.target);
      const isOther = state && unitOf(state) && unitOf(owner) && state.unit !== owner.unit;
      return state?.mapper.isA(relationship.target) && !isOther ? state : checkRelated(owner, relationship, each);
    });
    const detached = unitOf(owner) ? states.filter((state) => state.status === 'detached' && !isRowGone(state)) : NONE;
    if (detached.length > 0) addToUnit(owner.unit as NonNullable<InstanceState['unit']>, detached);
    if (owner.status === 'detached') {
      const { link } = relationship;
      for (const state of states)
        if (!members.has(state) && (!link || belongs(state, owner, link))) members.noteDeparture(state);
    }
    if (states.length === 1) unlink(members, states);
    else inBulk(() => unlink(members, states));
  },
  replace(members, given) {
    if (Array.isArray(given)) replaceMembers(members, checkAll(members, [given]));
    else
      throw invalidValue(
        members.owner.mapper.name,
        members.relationship.name,
        `expected a list, got ${Handle.open(given) ? 'a collection that is not loaded; await it first' : describeValue(given)}`,
      );
  },
};

/** Sets a to-one to an entity or to none. */
export function setRelated(state: InstanceState, relationship: Relationship, related: InstanceState | null): void {
  if (!relationship.toParent) {
    replaceMembers(collectionOf(state, relationship), related ? [related] : NONE);
    return;
  }
  if (related) cascade(state, relationship, [related]);
  setParent(state, relationship.link as Link, related, relationship);
  if (!relationship.filtered) return;
  const members = collectionOf(state, relationship);
  members.record();
  members.fill(related ? [related] : NONE);
  members.loaded = true;
}

/** Checks that a handle can be copied, and gives the function that does it. */
export function referenceCopier(
  relationship: Relationship,
  [source, from]: readonly [InstanceState, Relationship],
  path?: Path,
): (state: InstanceState) => void {
  const value = loadedValue(source, from);
  if (value !== undefined && !from.many) {
    const related = value && checkRelated(undefined, relationship, value, path);
    return (state) => setRelated(state, relationship, related);
  }
  const { link } = relationship;
  if (
    !link ||
    !relationship.toParent ||
    !from.followsLink ||
    !from.target.isA(relationship.target) ||
    from.targetNames.join() !== link.parentNames.join()
  ) {
    throw invalidValue(relationship.owner.name, relationship.name, `${from.label} is not loaded; await it first`, path);
  }
  const key = from.ownNames.map((name) => source.values[name]);
  return (state) => {
    writeKey(state, link, [
      ...link.childNames.map((name, at) => [name, inheritedValue(state, name, key[at])] as const),
      ...fixedEntries(state, link),
    ]);
    followForeignKey(state, link, false);
  };
}

/** What assigning to a relationship attribute does. */
export function assignRelationship(state: InstanceState, relationship: Relationship, value: unknown): void {
  layoutOf(state.mapper);
  checkWritable(relationship);
  const handle = Handle.open(value);
  if (handle?.[0] === state && handle[1] === relationship) return;
  if (relationship.many) collectionOf(state, relationship).replace(value);
  else if (handle) referenceCopier(relationship, handle)(state);
  else setRelated(state, relationship, value === null ? null : checkRelated(state, relationship, value));
}

/** What assigning to a column attribute does. */
export function assignColumn(state: InstanceState, attribute: Attribute, value: unknown): void {
  // What the row says wins over what a constructor sets.
  if (state.flags & Flag.loading) return;
  if (value === undefined && isNew(state) && state.values[attribute.name] === undefined) return;
  setColumn(state, attribute, checkValue(state.mapper, attribute, value, state.entity));
}
