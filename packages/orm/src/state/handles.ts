import { DetachedError, NotLoadedError } from '@athanor/core';
import { layoutOf } from '../mapping/configure.js';
import type { Link, Relationship } from '../mapping/relationship.js';
import type { Editable } from './collection.js';
import { peekCollection } from './collection-state.js';
import { collectionOf, parentOf } from './graph.js';
import { describeEntity, Flag, InstanceState, isNew, MISSING } from './instance-state.js';

/** The value of a relationship, or `undefined` if it is not loaded. */
export function loadedValue(state: InstanceState, relationship: Relationship): object | null | undefined {
  if (!relationship.resolved) layoutOf(state.mapper);
  if (relationship.followsLink) {
    const link = relationship.link as Link;
    const held = state.slots?.[link.slot];
    const parent = parentOf(state, link);
    if (!parent) return parent;
    // The identity map may hold a row that this session's filters keep from it.
    if (
      !(held instanceof InstanceState) &&
      parent.mapper.filters.length > 0 &&
      !state.unit?.passesFiltersQuietly(parent)
    ) {
      return held === MISSING ? null : undefined;
    }
    return parent.mapper.isA(relationship.target) ? parent.entity : null;
  }
  const members = peekCollection(state, relationship) ?? (isNew(state) ? collectionOf(state, relationship) : undefined);
  if (members?.loaded && !members.waiting) return relationship.many ? members.list : (members.list.at(-1) ?? null);
  if (!relationship.toParent)
    return relationship.viewOnly && state.status === 'transient'
      ? relationship.many
        ? members?.list
        : null
      : undefined;
  const hasNone = relationship.link
    ? parentOf(state, relationship.link) === null
    : relationship.ownNames.some((name) => (state.values[name] ?? null) === null);
  return hasNone ? null : undefined;
}

function notLoaded(state: InstanceState, { name, load }: Relationship): NotLoadedError {
  const include = `Add .include({ ${name}: true }) to the query`;
  return new NotLoadedError(
    state.mapper.name,
    name,
    load === 'raise'
      ? `It has load: 'raise'. ${include}, or call session.load().`
      : `${include}, or await the attribute.`,
  );
}

async function load(state: InstanceState, relationship: Relationship): Promise<unknown> {
  // A load settles it, unless the foreign key changed meanwhile or is an expression that was not flushed.
  for (let attempts = 0; ; attempts++) {
    const value = loadedValue(state, relationship);
    if (value !== undefined) return value;
    if (relationship.load === 'raise' || attempts > 8) throw notLoaded(state, relationship);
    if (state.flags & Flag.released) state.unit?.reclaim(state);
    if (!state.unit) {
      throw new DetachedError(
        `Cannot load ${relationship.label}: ${describeEntity(state)} is in no open session. Include it in the query, or add the entity to a session.`,
      );
    }
    await state.unit.owner.lazyLoad(state, relationship);
  }
}

/** A relationship that is not loaded. Awaiting it gives the value. */
export class Handle {
  readonly #state: InstanceState;
  readonly #relationship: Relationship;
  readonly #view: ((value: unknown) => unknown) | undefined;

  constructor(state: InstanceState, relationship: Relationship, view?: (value: unknown) => unknown) {
    this.#view = view;
    this.#state = state;
    this.#relationship = relationship;
  }

  /** What a value is a handle for, if it is one. */
  static open(value: unknown): readonly [InstanceState, Relationship] | undefined {
    return typeof value === 'object' && value !== null && #state in value
      ? [value.#state, value.#relationship]
      : undefined;
  }

  // biome-ignore lint/suspicious/noThenProperty: being awaited is what a handle is for
  then(onLoaded?: (value: unknown) => unknown, onError?: (error: unknown) => unknown): Promise<unknown> {
    const loading = load(this.#state, this.#relationship);
    return (this.#view ? loading.then(this.#view) : loading).then(onLoaded, onError);
  }

  catch(onError?: (error: unknown) => unknown): Promise<unknown> {
    return this.then(undefined, onError);
  }

  finally(onEnd?: () => void): Promise<unknown> {
    return this.then().finally(onEnd);
  }

  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return `[${this.#relationship.label}: not loaded]`;
  }
}

/** A collection that is not loaded. It can be changed all the same. */
class CollectionHandle extends Handle {
  readonly #source: () => Editable;

  constructor(
    state: InstanceState,
    relationship: Relationship,
    source: () => Editable,
    view?: (value: unknown) => unknown,
  ) {
    super(state, relationship, view);
    this.#source = source;
  }

  add(...members: unknown[]): void {
    this.#source().add(members);
  }

  remove(...members: unknown[]): void {
    this.#source().remove(members);
  }

  replace(members: unknown): void {
    this.#source().replace(members);
  }

  query(): unknown {
    return this.#source().query();
  }
}

/** Whether the loaded value would have this property. Others stay undefined, since tools probe objects for theirs. */
function wouldHave({ many, target }: Relationship, key: string | symbol): boolean {
  if (key in Object.prototype) return false;
  if (many)
    return (
      key === Symbol.iterator ||
      key === 'toJSON' ||
      (typeof key === 'string' && (key in Array.prototype || /^\d+$/.test(key)))
    );
  return (
    typeof key === 'string' &&
    (key in target.class.prototype || target.descendants().some((mapper) => mapper.members.has(key)))
  );
}

Object.setPrototypeOf(
  Handle.prototype,
  new Proxy(
    {},
    {
      get(target, key, receiver) {
        const handle = Handle.open(receiver);
        if (handle && wouldHave(handle[1], key)) throw notLoaded(...handle);
        return Reflect.get(target, key, receiver);
      },
      set(target, key, value, receiver) {
        const handle = Handle.open(receiver);
        if (handle) throw notLoaded(...handle);
        return Reflect.set(target, key, value, receiver);
      },
    },
  ),
);

/** What reading a relationship attribute gives: its value, or a handle. */
export function readRelationship(state: InstanceState, relationship: Relationship): unknown {
  const value = loadedValue(state, relationship);
  if (value !== undefined) return value;
  return relationship.many
    ? new CollectionHandle(state, relationship, () => collectionOf(state, relationship))
    : new Handle(state, relationship);
}

/** A handle for a view of a relationship, whose changes go to `source`. */
export function mappedHandle(
  state: InstanceState,
  relationship: Relationship,
  source: Editable,
  view: (value: unknown) => unknown,
): Handle {
  return relationship.many
    ? new CollectionHandle(state, relationship, () => source, view)
    : new Handle(state, relationship, view);
}
