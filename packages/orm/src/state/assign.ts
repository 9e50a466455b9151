import { completion, type EmbeddedShape, invalidValue, NONE } from '@athanor/core/internal';
import type { Relationship } from '../mapping/relationship.js';
import { type CollectionState, collectionOf } from './collection-state.js';
import { rememberGiven, setColumn, writeColumn } from './column-edits.js';
import { entityState, findState, stateOf } from './entities.js';
import { checkConcrete, EntityData, type Item, parseData } from './entity-data.js';
import { isChildOf } from './foreign-keys.js';
import { deferEdit, isLeaving, isLoaded, knownRelated } from './graph.js';
import { InstanceState } from './instance-state.js';
import { checkSameKey, checkSameParent, keyUnder, takenKey } from './ownership.js';
import { addMembers, removeMembers, replaceMembers, setReference, setRelated } from './relationship-edits.js';
import { tokenOf, type Values } from './tokens.js';

// Applies checked data to entities, which is the one route by which data from outside reaches them.

/** Makes a new entity from data that has been checked. */
export function instantiate(data: EntityData): InstanceState {
  const { mapper } = data;
  checkConcrete(mapper, data.path);
  if (!mapper.imperative) return stateOf(new mapper.class(data));
  const state = entityState(Object.create(mapper.class.prototype), mapper) as InstanceState;
  initialize(state, data);
  return state;
}

/** The same for data that is nested in another entity's, and so may not take the key of a row that exists. */
export function instantiateNested(data: EntityData): InstanceState {
  const made = instantiate(data);
  const { keyNames } = made.mapper;
  for (let at = 0; at < keyNames.length; at++) if (made.hasValue(keyNames[at])) made.hasNestedKey = true;
  return made;
}

/** Whether data gives a part of the primary key or of the owner's foreign key, or may give one through a parent. */
function mayGiveKey({ attributes, related }: EntityData, { link, toParent }: Relationship): boolean {
  const names: readonly string[] = link && !toParent ? link.childNames : NONE;
  for (let at = 0; at < attributes.length; at++)
    if (attributes[at].column.primaryKey || names.includes(attributes[at].name)) return true;
  return related !== undefined;
}

/** The members that nested data may be for. For data that waited, that includes those which have left since. */
export function membersAtEdit(owner: InstanceState, relationship: Relationship): readonly InstanceState[] {
  const members = knownRelated(owner, relationship);
  const collection = relationship.toParent ? undefined : owner.collection(relationship);
  const later = [...(collection?.memberEdits ?? NONE)].filter(({ member }) => collection?.isEditedLater(member));
  if (later.length === 0) return members;
  const left = later.filter(({ kind }) => kind === 'remove').map(({ member }) => member);
  // Of a one-to-one the last counts, and one that was assigned later is not meant.
  return [...members.filter((member) => relationship.many || !collection?.isEditedLater(member)), ...left];
}

/** Finds which member of one relationship each item of nested data is for. */
class MemberMatcher {
  readonly #owner: InstanceState;
  readonly #relationship: Relationship;
  readonly #hasAllRows: boolean;
  readonly #members: readonly InstanceState[];
  #byKey: Map<unknown, InstanceState> | undefined;
  #seen: Set<unknown> | undefined;

  constructor(owner: InstanceState, relationship: Relationship, hasAllRows: boolean) {
    this.#owner = owner;
    this.#relationship = relationship;
    this.#hasAllRows = hasAllRows;
    this.#members = owner.hasRelated || owner.unit ? membersAtEdit(owner, relationship) : NONE;
  }

  /** The member, `null` if the item is a new one, or `undefined` if only the relationship's rows can tell. */
  match(item: EntityData): InstanceState | null | undefined {
    const [owner, relationship] = [this.#owner, this.#relationship];
    const { target, many } = relationship;
    const token = mayGiveKey(item, relationship)
      ? tokenOf(item.mapper, target.keyNames, keyUnder(owner, relationship, item))
      : undefined;
    if (token !== undefined && this.#seen?.has(token))
      throw invalidValue(target.name, target.keyNames[0], 'two items of the list have this key', item.path);
    if (token !== undefined) this.#seen = (this.#seen ?? new Set()).add(token);
    if (!this.#hasAllRows) return !many ? undefined : token === undefined ? null : this.#surelyMember(token);
    const member = many ? this.#byToken(token) : this.#members.at(-1);
    if (!member && token !== undefined && owner.unit?.find(item.mapper.root, token))
      throw takenKey(item.mapper, item.path);
    return member ?? null;
  }

  #byToken(token: unknown): InstanceState | undefined {
    if (token === undefined) return undefined;
    const { keyNames } = this.#relationship.target;
    this.#byKey ??= new Map(this.#members.map((member) => [tokenOf(member.mapper, keyNames, member.values), member]));
    return this.#byKey.get(token);
  }

  /** A member that memory can vouch for without the rows, so that its data shows at once. */
  #surelyMember(token: unknown): InstanceState | undefined {
    const [owner, { link, target, filtered }] = [this.#owner, this.#relationship];
    const { unit } = owner;
    const listed = this.#byToken(token);
    if (!unit || listed?.isNew) return listed;
    const state = listed ?? (link && !filtered ? unit.find(target.root, token) : undefined);
    if (!state || !link || unit.isStale(state) || isLeaving(state)) return undefined;
    return isChildOf(state, link, owner) && unit.passesFiltersQuietly(state) ? state : undefined;
  }
}

/** Unloads a collection that may not have all its rows, since a list that means all rows cannot rest on it. */
export function requireAllRows(collection: CollectionState | undefined): void {
  if (collection?.isLoaded && !collection.isComplete && !collection.relationship.toParent)
    collection.fill(collection.members(), 'none');
}

/**
 * Applies data in three steps, so that an error leaves every entity as it was: `plan` finds which entity each piece is
 * for, makes the new ones and finishes the checks; `apply` sets columns and hybrids, and only then relationships.
 */
export class Assignment {
  readonly #columns: (readonly [InstanceState, EntityData, readonly unknown[]])[] = [];
  readonly #moves: (() => void)[] = [];

  plan(state: InstanceState, data: EntityData): this {
    this.#columns.push([state, data, data.valuesFor(state)]);
    for (const shape of state.mapper.embedded) this.#complete(state, data, shape);
    for (const related of data.related ?? NONE) checkSameParent(state, data, related);
    return this.planRelationships(state, data);
  }

  planRelationships(state: InstanceState, { related, meansAllRows }: EntityData): this {
    for (const each of related ?? NONE) {
      if ('items' in each) this.planItems(state, each.relationship, each.items, meansAllRows);
      else this.#moves.push(() => setReference(state, each.relationship, each.reference));
    }
    return this;
  }

  /** Plans to make these items the relationship's members. */
  planItems(owner: InstanceState, relationship: Relationship, items: readonly Item[], meansAllRows = false): this {
    const collection = owner.collection(relationship);
    const isDoubted = meansAllRows && !relationship.toParent && !collection?.isComplete;
    // A new entity in a session may name a stored parent by its key alone, and data is then for that parent.
    const hasNoRows = owner.isNew && !(relationship.toParent && owner.unit);
    const hasAllRows = hasNoRows || (isLoaded(owner, relationship) && !collection?.needsRows && !isDoubted);
    const matcher = new MemberMatcher(owner, relationship, hasAllRows);
    const resolved = items.map((item) => (item instanceof EntityData ? this.#resolve(item, matcher) : item));
    const members = resolved.filter((item) => item instanceof InstanceState);
    this.#moves.push(() => {
      if (isDoubted) requireAllRows(collection);
      if (members.length < resolved.length) deferItems(collectionOf(owner, relationship), resolved, members);
      else if (relationship.many) replaceMembers(collectionOf(owner, relationship), members);
      else setRelated(owner, relationship, members[0] ?? null);
    });
    return this;
  }

  /** Plans nested data for the entity that it was found to be for. */
  planNested(member: InstanceState, data: EntityData): this {
    checkSameKey(member, data);
    return this.plan(member, data);
  }

  apply(): void {
    const undo: (() => void)[] = [];
    // Only a hybrid's setter, or adding to the session, can still throw.
    const mayFail = this.#moves.length > 0 || this.#columns.some(([, data]) => data.virtual);
    try {
      for (const [state, data, values] of this.#columns) {
        if (mayFail) undo.push(restorer(state));
        for (let at = 0; at < values.length; at++) setColumn(state, data.attributes[at], values[at]);
        finishColumns(state, data);
      }
      for (const move of this.#moves) move();
    } catch (error) {
      for (const step of undo.reverse()) step();
      throw error;
    }
  }

  /** Plans the other parts of an embedded value that is null now, and of which data gives some. */
  #complete(state: InstanceState, { attributes, values, path }: EntityData, shape: EmbeddedShape): void {
    const given = (key: string): unknown => values[attributes.findIndex(({ name }) => name === key)];
    const more = completion(shape, given, (key) => state.values[key], state.mapper.name, path);
    if (more.length === 0) return;
    const data = parseData(state.mapper, Object.fromEntries(more), state, path);
    this.#columns.push([state, data, data.valuesFor(state)]);
  }

  #resolve(item: EntityData, matcher: MemberMatcher): Item {
    const member = matcher.match(item);
    if (member) this.planNested(member, item);
    if (member !== null) return member ?? item;
    return instantiateNested(item);
  }
}

/** Applies what is known of a list now, and leaves the items that need its rows for later. */
function deferItems(collection: CollectionState, items: readonly Item[], members: readonly InstanceState[]): void {
  const { owner, relationship } = collection;
  if (relationship.toParent) {
    const key = Object.fromEntries(owner.mapper.attributes.map(({ name }) => [name, owner.values[name]]));
    deferEdit(collection, { kind: 'setParent', data: items[0] as EntityData, key });
    return;
  }
  deferEdit(collection, { kind: 'replace', items }, 'none');
  const wanted = new Set(members);
  // A stored member may yet turn out to be what an item names, and a one-to-one's member is what its data is for.
  const unwanted = collection.members().filter((member) => relationship.many && member.isNew && !wanted.has(member));
  removeMembers(collection, unwanted);
  addMembers(collection, members);
}

/** Gives the function that takes an entity's columns back to what they are now. */
function restorer(state: InstanceState): () => void {
  const values = { ...state.values };
  return () => {
    for (const attribute of state.mapper.attributes) {
      const { name } = attribute;
      if (!Object.hasOwn(state.values, name) || state.values[name] === values[name]) continue;
      writeColumn(state, attribute, values[name]);
      if (values[name] === undefined) delete state.values[name];
      else if (attribute.isMutable) state.share(attribute);
    }
  };
}

function finishColumns(state: InstanceState, { unconverted, virtual, meansAllRows }: EntityData): void {
  if (unconverted) for (const [attribute, given] of unconverted) rememberGiven(state, attribute, given);
  if (!virtual) return;
  for (const [name, value] of virtual) {
    const member = state.mapper.members.get(name);
    if (meansAllRows && member?.kind === 'proxy')
      requireAllRows(state.collection(state.mapper.members.get(member.via as string) as Relationship));
    (state.entity as Values)[name] = value;
  }
}

/** Gives a new entity its first values. */
export function initialize(state: InstanceState, given: unknown): void {
  const data =
    given instanceof EntityData
      ? given
      : parseData(state.mapper, findState(given) ? { ...(given as object) } : given, state);
  const { attributes } = data;
  const values = data.valuesFor(state);
  state.path = data.path;
  for (let at = 0; at < attributes.length; at++) {
    const attribute = attributes[at];
    state.values[attribute.name] = values[at];
    if (attribute.isMutable) state.share(attribute);
  }
  finishColumns(state, data);
  if (data.related) new Assignment().planRelationships(state, data).apply();
}

/** Sets attributes from data, which may be nested. If any of it is refused, nothing is set. */
export function assign(state: InstanceState, data: unknown): void {
  new Assignment().plan(state, data instanceof EntityData ? data : parseData(state.mapper, data, state)).apply();
}
