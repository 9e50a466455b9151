import { invalidValue, isSameValue, NONE } from '@athanor/core/internal';
import type { Mapper } from '../mapping/mapper.js';
import type { Relationship } from '../mapping/relationship.js';
import { adoption, replaceMembers, setColumn, setRelated } from './edits.js';
import { checkConcrete, checkSameKey, EntityData, type Item, parseData, type Related } from './entity-data.js';
import { collectionOf, inheritedValue, knownRelated, resolveLater } from './graph.js';
import { loadedValue } from './handles.js';
import { Flag, findState, hasAnyValue, InstanceState, isNew, stateOf, tokenOf, type Values } from './instance-state.js';

// Applies checked data in three steps, so that an error leaves every entity as it was: find which entity each
// piece is for and make the new ones, set columns and hybrids, and only then change relationships.

/** Makes a new entity from data that has been checked. */
export function instantiate(parsed: EntityData): InstanceState {
  const { mapper } = parsed;
  checkConcrete(mapper, parsed.path);
  if (!mapper.imperative) return stateOf(new mapper.class(parsed));
  const state = adoption.adopt(Object.create(mapper.class.prototype), mapper) as InstanceState;
  initialize(state, parsed);
  return state;
}

/** Whether data gives a part of the primary key, or one of these attributes. */
function givesKey({ attributes }: EntityData, names: readonly string[]): boolean {
  for (let at = 0; at < attributes.length; at++)
    if (attributes[at].column.primaryKey || names.includes(attributes[at].name)) return true;
  return false;
}

/** Refuses data that points at another parent and also has data for the parent, which would then edit any row it liked. */
function checkSameParent({ mapper, values }: InstanceState, parsed: EntityData, related: Related): void {
  const { link, toParent, name: attribute } = related.relationship;
  if (!link || !toParent || !('items' in related) || !(related.items[0] instanceof EntityData)) return;
  for (const name of link.childNames) {
    const given = parsed.given(name);
    if (given === undefined || isSameValue(mapper.attribute(name).type, given, values[name])) continue;
    const reason = `it names another row than the one that the nested ${attribute} is for; give only one of the two`;
    throw invalidValue(mapper.name, name, reason, parsed.path);
  }
}

class Assignment {
  readonly #merges: (readonly [InstanceState, EntityData])[] = [];
  readonly #moves: (() => void)[] = [];

  /** Plans the data's effect on an entity. A new one has its own columns already. */
  plan(state: InstanceState, parsed: EntityData, hasColumns: boolean): this {
    if (!hasColumns) this.#merges.push([state, parsed]);
    for (const related of parsed.related ?? NONE) {
      if (!hasColumns) checkSameParent(state, parsed, related);
      this.planRelated(state, related);
    }
    return this;
  }

  planRelated(state: InstanceState, related: Related): this {
    const { relationship } = related;
    if ('copy' in related) {
      this.#moves.push(() => related.copy(state));
      return this;
    }
    const { items } = related;
    const isUnknown =
      !isNew(state) && items.some((item) => item instanceof EntityData) && !this.#isKnown(state, relationship);
    if (isUnknown) {
      for (const item of items) if (item instanceof EntityData) this.#withOwnerKey(state, relationship, item);
      this.#moves.push(() => this.#wait(state, related));
      return this;
    }
    const states = this.#resolve(state, relationship, items);
    this.#moves.push(() =>
      relationship.many
        ? replaceMembers(collectionOf(state, relationship), states)
        : setRelated(state, relationship, states[0] ?? null),
    );
    return this;
  }

  apply(): void {
    const undo: (() => void)[] = [];
    // Only a hybrid's setter, or adding to the session, can still throw.
    const mayFail = this.#moves.length > 0 || this.#merges.some(([, each]) => each.virtual);
    try {
      for (const [state, parsed] of this.#merges) {
        if (mayFail) undo.push(restorer(state));
        setColumns(state, parsed);
      }
      for (const move of this.#moves) move();
    } catch (error) {
      for (const step of undo.reverse()) step();
      throw error;
    }
  }

  #isKnown(state: InstanceState, relationship: Relationship): boolean {
    const members = relationship.followsLink ? undefined : collectionOf(state, relationship);
    return loadedValue(state, relationship) !== undefined && !members?.replacing;
  }

  #wait(state: InstanceState, related: Related): void {
    const members = collectionOf(state, related.relationship);
    const { relationship } = related;
    const key = tokenOf(state.mapper, relationship.ownNames, state.values);
    members.waiting ??= [];
    members.waiting.push((owner) => {
      // Data for one parent must not land on another that was assigned in the meantime.
      if (relationship.toParent && key !== tokenOf(owner.mapper, relationship.ownNames, owner.values)) return;
      new Assignment().planRelated(owner, related).apply();
    });
    resolveLater(members);
  }

  /** The item's values, with those that it gets from its owner. It may not name another owner. */
  #withOwnerKey(owner: InstanceState, { link, toParent }: Relationship, item: EntityData): Values {
    const values: Values = Object.fromEntries(item.attributes.map(({ name }, at) => [name, item.values[at]]));
    if (!link || toParent) return values;
    const refuse = (name: string): never => {
      throw invalidValue(
        item.mapper.name,
        name,
        `nested data belongs to the ${owner.mapper.name} around it, so it cannot name another`,
        item.path,
      );
    };
    for (const [at, name] of link.childNames.entries()) {
      const own = inheritedValue(item, name, owner.values[link.parentNames[at]]);
      if (values[name] !== undefined && !isSameValue(item.mapper.attribute(name).type, values[name], own)) refuse(name);
      values[name] = own;
    }
    const back = item.related?.find((each) => each.relationship.link === link && each.relationship.toParent);
    if (back && !('items' in back && back.items[0] === owner)) refuse(back.relationship.name);
    return values;
  }

  #resolve(owner: InstanceState, relationship: Relationship, items: readonly Item[]): InstanceState[] {
    const { target, many } = relationship;
    const current = owner.slots || owner.unit ? knownRelated(owner, relationship) : NONE;
    let byKey: Map<unknown, InstanceState> | undefined;
    let seen: Set<unknown> | undefined;
    return items.map((item) => {
      if (item instanceof InstanceState) return item;
      const names = relationship.link && !relationship.toParent ? relationship.link.childNames : NONE;
      const namesKey = item.related || givesKey(item, names);
      const token = namesKey
        ? tokenOf(item.mapper, target.keyNames, this.#withOwnerKey(owner, relationship, item))
        : undefined;
      if (token !== undefined) {
        if (seen?.has(token))
          throw invalidValue(target.name, target.keyNames[0], 'two items of the list have this key', item.path);
        seen = (seen ?? new Set()).add(token);
        byKey ??= new Map(current.map((member) => [tokenOf(member.mapper, target.keyNames, member.values), member]));
      }
      const match = many ? (token === undefined ? undefined : byKey?.get(token)) : current.at(-1);
      if (match) {
        checkSameKey(match, item);
        this.plan(match, item, false);
        return match;
      }
      if (token !== undefined && owner.unit?.find(item.mapper.root, token)) throw takenKey(item.mapper, item.path);
      const made = instantiate(item);
      if (token !== undefined || hasAnyValue(made, made.mapper.keyNames)) made.flags |= Flag.nested;
      return made;
    });
  }
}

/** The error for nested data that names a row which is not the owner's. */
export function takenKey(mapper: Mapper, path: EntityData['path'] | undefined): Error {
  const reason =
    'it is the key of a row that is not a member, and nested data cannot adopt one; leave it out, or pass the entity';
  return invalidValue(mapper.name, mapper.keyNames[0], reason, path);
}

function restorer(state: InstanceState): () => void {
  const values = { ...state.values };
  return () => {
    for (const attribute of state.mapper.attributes) {
      const { name } = attribute;
      if (!Object.hasOwn(state.values, name) || state.values[name] === values[name]) continue;
      setColumn(state, attribute, values[name]);
      if (values[name] === undefined) delete state.values[name];
    }
  };
}

function setColumns(state: InstanceState, { attributes, values, virtual }: EntityData): void {
  for (let at = 0; at < attributes.length; at++) setColumn(state, attributes[at], values[at]);
  for (const [name, value] of virtual ?? NONE) (state.entity as Values)[name] = value;
}

/** Gives a new entity its first values. */
export function initialize(state: InstanceState, data: unknown): void {
  const { mapper, values } = state;
  const parsed =
    data instanceof EntityData ? data : parseData(mapper, findState(data) ? { ...(data as object) } : data, state);
  const { attributes, virtual, related } = parsed;
  state.path = parsed.path;
  for (let at = 0; at < attributes.length; at++) values[attributes[at].name] = parsed.values[at];
  if (virtual) for (const [name, value] of virtual) (state.entity as Values)[name] = value;
  if (related) new Assignment().plan(state, parsed, true).apply();
}

/** Sets attributes from data, which may be nested. If any of it is refused, nothing is set. */
export function assign(state: InstanceState, data: unknown): void {
  new Assignment().plan(state, data instanceof EntityData ? data : parseData(state.mapper, data, state), false).apply();
}
