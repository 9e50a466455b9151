import { NotLoadedError, QueryError } from '@athanor/core';
import { describeValue, invalidValue, isSameValue, NONE, pushTo, uniqueKeys } from '@athanor/core/internal';
import { layoutOf } from '../mapping/configure.js';
import type { AssociationProxy } from '../mapping/fields.js';
import type { Mapper } from '../mapping/mapper.js';
import type { Relationship } from '../mapping/relationship.js';
import { assign, instantiate, membersAtEdit } from './assign.js';
import { type CollectionEditor, collectionView } from './collection.js';
import { type CollectionState, collectionOf, type DeferredEdit } from './collection-state.js';
import { describeEntity, findState } from './entities.js';
import { parseData } from './entity-data.js';
import { deferEdit, isLoaded, loadedMany, loadedOne } from './graph.js';
import { CollectionHandle, Handle } from './handles.js';
import type { InstanceState } from './instance-state.js';
import {
  addMembers,
  checkRelated,
  RelationshipEditor,
  removeMembers,
  replaceMembers,
  setRelated,
} from './relationship-edits.js';
import { loadLazily, loadValue } from './relationship-reads.js';
import { valueAtEdit } from './replay.js';
import type { Values } from './tokens.js';

// Association proxies: `user.tagNames` reads and writes the `name` of each of `user.tags`.

type NamedProxy = AssociationProxy & { readonly name: string };
type ValuesEdit = Extract<DeferredEdit, { readonly proxy: unknown }>;

function relationshipOf(mapper: Mapper, { via }: AssociationProxy): Relationship {
  layoutOf(mapper);
  return mapper.members.get(via as string) as Relationship;
}

/** The relationships, one under the other, that a member must have loaded to give the proxy's value. */
export function farRelationships({ target }: Relationship, { attribute }: AssociationProxy): Relationship[] {
  const member = target.members.get(attribute as string);
  if (member?.kind !== 'proxy') return member?.kind === 'relationship' ? [member] : [];
  const via = relationshipOf(target, member);
  return [via, ...farRelationships(via, member)];
}

const proxiedValue = ({ entity }: InstanceState, { attribute }: NamedProxy): unknown =>
  (entity as Values)[attribute as string];

/** An edit that waited goes by the values of its time: after `names.remove('x')`, a member that is renamed to 'x' stays. */
function proxiedValueAtEdit(member: InstanceState, proxy: NamedProxy): unknown {
  const attribute = member.mapper.members.get(proxy.attribute as string);
  const value = proxiedValue(member, proxy);
  return attribute?.kind === 'column' ? valueAtEdit(member, attribute, value) : value;
}

function createMember(
  owner: InstanceState,
  relationship: Relationship,
  proxy: NamedProxy,
  value: unknown,
): InstanceState {
  if (proxy.create) return checkRelated(owner, relationship, proxy.create(value as never));
  return instantiate(parseData(relationship.target, { [proxy.attribute]: value }, undefined, [proxy.name]));
}

/** Whether two members may have one value. A plain column may, as in `[6, 6, 2]`; a link to another entity may not. */
function allowsRepeats({ junction, target }: Relationship, { attribute }: NamedProxy): boolean {
  const member = target.members.get(attribute as string);
  if (junction || member?.kind !== 'column' || layoutOf(target).linksByAttribute.has(member.name)) return false;
  return !uniqueKeys(member.column.table).some((key) => key.includes(member.column));
}

/** The members of a collection by their value for a proxy. */
class MembersByValue {
  readonly #byToken = new Map<unknown, InstanceState[]>();
  readonly #proxy: NamedProxy;

  constructor(members: readonly InstanceState[], proxy: NamedProxy) {
    this.#proxy = proxy;
    for (const member of members.toReversed())
      pushTo(this.#byToken, tokenFor(proxiedValueAtEdit(member, proxy)), member);
  }

  /** Takes out the first member that has the value. */
  take(value: unknown): InstanceState | undefined {
    const candidates = this.#byToken.get(tokenFor(value));
    const at = candidates?.findLastIndex((member) => this.#has(member, value)) ?? -1;
    return at < 0 ? undefined : candidates?.splice(at, 1)[0];
  }

  #has(member: InstanceState, value: unknown): boolean {
    const attribute = member.mapper.members.get(this.#proxy.attribute as string);
    const own = proxiedValueAtEdit(member, this.#proxy);
    return attribute?.kind === 'column' ? isSameValue(attribute.type, own, value) : !!findState(own) || own === value;
  }
}

/** Equal for values that may be equal. Two objects for one row are. */
function tokenFor(value: unknown): unknown {
  const state = findState(value);
  if (state) return state.isNew ? state : state.identityKey;
  return value instanceof Date ? value.getTime() : typeof value === 'object' ? null : value;
}

/** Applies a proxy's edit to a collection whose members, and their values, are loaded. */
export function applyValues(collection: CollectionState, edit: ValuesEdit): void {
  const renamed = edit.wasDetached ? collection.members().filter((member) => isRenamed(member, edit.proxy)) : NONE;
  changeMembers(collection, edit);
  const lost = renamed.find((member) => !collection.has(member));
  if (!lost) return;
  collection.owner.unit?.owner.warn({
    code: 'CHANGES_DROPPED',
    message: `${describeEntity(lost)} leaves ${collection.relationship.label} for the ${String(edit.proxy.attribute)} that it was given while detached. If it got that after the change to ${edit.proxy.name}, and should stay, save the two changes in turn.`,
  });
}

function isRenamed(member: InstanceState, proxy: NamedProxy): boolean {
  const attribute = member.mapper.members.get(proxy.attribute as string);
  if (attribute?.kind !== 'column' || member.isNew) return false;
  return !isSameValue(attribute.type, member.storedValue(attribute), proxiedValueAtEdit(member, proxy));
}

function changeMembers(collection: CollectionState, { kind, proxy, values }: ValuesEdit): void {
  const members = new MembersByValue(membersAtEdit(collection.owner, collection.relationship), proxy);
  const given =
    kind === 'replaceValues' && allowsRepeats(collection.relationship, proxy) ? values : [...new Set(values)];
  const create = (value: unknown): InstanceState =>
    createMember(collection.owner, collection.relationship, proxy, value);
  if (kind === 'addValues') addMembers(collection, given.filter((value) => !members.take(value)).map(create));
  else if (kind === 'replaceValues')
    replaceMembers(
      collection,
      given.map((value) => members.take(value) ?? create(value)),
    );
  else
    for (const value of given)
      for (let member = members.take(value); member; member = members.take(value)) removeMembers(collection, [member]);
}

/** Whether a proxy's edit waits, and no whole list was given after it that says what the members are. */
const hasValuesEdit = (collection: CollectionState | undefined): boolean =>
  'proxy' in (collection?.deferredEdits.at(-1) ?? {});

/** The methods of a proxy over a to-many. */
class ProxyEditor implements CollectionEditor {
  readonly acceptsPush = false;
  readonly #owner: InstanceState;
  readonly #proxy: NamedProxy;

  constructor(owner: InstanceState, proxy: NamedProxy) {
    this.#owner = owner;
    this.#proxy = proxy;
  }

  get label(): string {
    return `${this.#owner.mapper.name}.${this.#proxy.name}`;
  }

  add(values: readonly unknown[]): void {
    this.#edit('addValues', values);
  }

  remove(values: readonly unknown[]): void {
    this.#edit('removeValues', values);
  }

  replace(given: unknown): void {
    if (!Array.isArray(given))
      throw invalidValue(this.#owner.mapper.name, this.#proxy.name, `expected a list, got ${describeValue(given)}`);
    this.#edit('replaceValues', [...given]);
  }

  place(): never {
    throw new QueryError(`${this.label} is a proxy, so it cannot place a value. Use the relationship, or replace().`);
  }

  query(): unknown {
    return new RelationshipEditor(this.#owner, relationshipOf(this.#owner.mapper, this.#proxy)).query();
  }

  // Which values are there already decides what changes, so without them the edit waits.
  #edit(kind: ValuesEdit['kind'], values: readonly unknown[]): void {
    const proxy = this.#proxy;
    const collection = collectionOf(this.#owner, relationshipOf(this.#owner.mapper, proxy));
    const isKnown =
      collection.isLoaded &&
      !hasValuesEdit(collection) &&
      !collection.members().some((member) => Handle.open(proxiedValue(member, proxy)));
    if (isKnown) applyValues(collection, { kind, proxy, values });
    else deferEdit(collection, { kind, proxy, values, wasDetached: this.#owner.status === 'detached' });
  }
}

/** The value of a proxy whose relationship is loaded. */
function loadedProxy(state: InstanceState, proxy: NamedProxy, relationship: Relationship): unknown {
  state.markRequested(relationship);
  if (!relationship.many) {
    const related = loadedOne(state, relationship);
    return related && proxiedValue(related, proxy);
  }
  const values = (loadedMany(state, relationship)?.members() ?? NONE).map((member) => proxiedValue(member, proxy));
  return collectionView(new ProxyEditor(state, proxy), {
    size: values.length,
    first: { entity: values[0] },
    copyTo(array) {
      for (let at = array.length; at < values.length; at++) array[at] = values[at] as object;
    },
  });
}

/** Loads all that a proxy's value rests on, and gives that value. */
export async function loadProxy(state: InstanceState, proxy: NamedProxy): Promise<unknown> {
  const relationship = relationshipOf(state.mapper, proxy);
  await loadValue(state, relationship);
  if (hasValuesEdit(state.collection(relationship))) await loadLazily(state, relationship);
  const value = loadedProxy(state, proxy, relationship);
  if (!relationship.many || farRelationships(relationship, proxy).length === 0) return value;
  await Promise.all(value as unknown[]).catch((error) => {
    // With `load: 'raise'` on the far side, the values stay handles.
    if (!(error instanceof NotLoadedError)) throw error;
  });
  return loadedProxy(state, proxy, relationship);
}

/** What reading a proxy gives: its value, or a handle for it. */
export function readProxy(state: InstanceState, proxy: NamedProxy): unknown {
  const relationship = relationshipOf(state.mapper, proxy);
  if (isLoaded(state, relationship) && !hasValuesEdit(state.collection(relationship)))
    return loadedProxy(state, proxy, relationship);
  const load = (): Promise<unknown> => loadProxy(state, proxy);
  return relationship.many
    ? new CollectionHandle(state, relationship, load, new ProxyEditor(state, proxy))
    : new Handle(state, relationship, load);
}

/** What assigning to a proxy does. */
export function writeProxy(state: InstanceState, proxy: NamedProxy, value: unknown): void {
  const relationship = relationshipOf(state.mapper, proxy);
  if (relationship.many) new ProxyEditor(state, proxy).replace(value);
  else if (value === null) setRelated(state, relationship, null);
  else if (loadedOne(state, relationship) === null)
    setRelated(state, relationship, createMember(state, relationship, proxy, value));
  else assign(state, { [relationship.name]: { [proxy.attribute]: value } });
}
