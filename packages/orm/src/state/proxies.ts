import { describeValue, invalidValue, isSameValue } from '@athanor/core/internal';
import { layoutOf } from '../mapping/configure.js';
import type { AssociationProxy } from '../mapping/fields.js';
import type { Relationship } from '../mapping/relationship.js';
import { assign, instantiate } from './assign.js';
import { type Editable, EntityArray } from './collection.js';
import { addMembers, checkRelated, replaceMembers, setRelated, unlink } from './edits.js';
import { parseData } from './entity-data.js';
import { collectionOf, resolveLater } from './graph.js';
import { loadedValue, mappedHandle } from './handles.js';
import { type InstanceState, stateOf, type Values } from './instance-state.js';

type Proxied = AssociationProxy & { readonly name: string };

/** One attribute across a relationship of one entity. */
class Across implements Editable {
  readonly acceptsPush = false;
  readonly #state: InstanceState;
  readonly #proxy: Proxied;
  readonly relationship: Relationship;

  constructor(state: InstanceState, proxy: Proxied) {
    layoutOf(state.mapper);
    this.#state = state;
    this.#proxy = proxy;
    this.relationship = state.mapper.members.get(proxy.via as string) as Relationship;
  }

  get label(): string {
    return `${this.#state.mapper.name}.${this.#proxy.name}`;
  }

  /** The proxy's value, given the relationship's. */
  view(related: unknown): unknown {
    if (!this.relationship.many) return related === null ? null : this.#read(related as object);
    const list = new EntityArray(this);
    for (const member of related as object[]) list[list.length] = this.#read(member) as object;
    return list;
  }

  add(values: readonly unknown[]): void {
    this.#whenLoaded((current) => {
      const missing = [...new Set(values)].filter((value) => !current.some((member) => this.#has(member, value)));
      addMembers(
        collectionOf(this.#state, this.relationship),
        missing.map((value) => this.#create(value)),
      );
    });
  }

  remove(values: readonly unknown[]): void {
    this.#whenLoaded((current) => {
      unlink(
        collectionOf(this.#state, this.relationship),
        current.filter((member) => values.some((value) => this.#has(member, value))),
      );
    });
  }

  replace(given: unknown): void {
    const { relationship } = this;
    if (!relationship.many) {
      const isKnownAbsent = loadedValue(this.#state, relationship) === null;
      if (given === null) setRelated(this.#state, relationship, null);
      else if (isKnownAbsent) setRelated(this.#state, relationship, this.#create(given));
      else assign(this.#state, { [relationship.name]: { [this.#proxy.attribute]: given } });
      return;
    }
    if (!Array.isArray(given))
      throw invalidValue(this.#state.mapper.name, this.#proxy.name, `expected a list, got ${describeValue(given)}`);
    const values = [...new Set(given)];
    this.#whenLoaded((current) => {
      const states = values.map((value) => current.find((member) => this.#has(member, value)) ?? this.#create(value));
      replaceMembers(collectionOf(this.#state, relationship), states);
    });
  }

  query(): unknown {
    return collectionOf(this.#state, this.relationship).query();
  }

  #read(entity: object): unknown {
    return (entity as Values)[this.#proxy.attribute as string];
  }

  #has(member: InstanceState, value: unknown): boolean {
    const attribute = member.mapper.members.get(this.#proxy.attribute as string);
    const own = this.#read(member.entity);
    return attribute?.kind === 'column' ? isSameValue(attribute.type, own, value) : own === value;
  }

  #create(value: unknown): InstanceState {
    const { create, attribute } = this.#proxy;
    if (create) return checkRelated(this.#state, this.relationship, create(value as never));
    return instantiate(parseData(this.relationship.target, { [attribute]: value }, undefined, [this.#proxy.name]));
  }

  // Which values are there already decides what changes, so without the rows this waits for the flush.
  #whenLoaded(change: (current: InstanceState[]) => void): void {
    const run = (): void => change([...(loadedValue(this.#state, this.relationship) as object[])].map(stateOf));
    if (loadedValue(this.#state, this.relationship)) {
      run();
      return;
    }
    const members = collectionOf(this.#state, this.relationship);
    members.waiting = [...(members.waiting ?? []), run];
    resolveLater(members);
  }
}

/** What reading a proxy gives: its values, or a handle for them. */
export function readProxy(state: InstanceState, proxy: Proxied): unknown {
  const across = new Across(state, proxy);
  const related = loadedValue(state, across.relationship);
  return related === undefined
    ? mappedHandle(state, across.relationship, across, (value) => across.view(value))
    : across.view(related);
}

export function writeProxy(state: InstanceState, proxy: Proxied, value: unknown): void {
  new Across(state, proxy).replace(value);
}
