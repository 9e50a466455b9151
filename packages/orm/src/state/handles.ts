import { NotLoadedError } from '@athanor/core';
import type { Relationship } from '../mapping/relationship.js';
import type { CollectionEditor } from './collection.js';
import type { InstanceState } from './instance-state.js';

// What users get for a relationship that is not loaded.

export function notLoaded(state: InstanceState, { name, load }: Relationship): NotLoadedError {
  const include = `Add .include({ ${name}: true }) to the query`;
  return new NotLoadedError(
    state.mapper.name,
    name,
    load === 'raise'
      ? `It has load: 'raise'. ${include}, or call session.load().`
      : `${include}, or await the attribute.`,
  );
}

/** A relationship that is not loaded. Awaiting it gives the value. */
export class Handle {
  readonly #state: InstanceState;
  readonly #relationship: Relationship;
  readonly #load: () => Promise<unknown>;

  constructor(state: InstanceState, relationship: Relationship, load: () => Promise<unknown>) {
    this.#load = load;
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
    return this.#load().then(onLoaded, onError);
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
export class CollectionHandle extends Handle {
  readonly #editor: CollectionEditor;

  constructor(
    state: InstanceState,
    relationship: Relationship,
    load: () => Promise<unknown>,
    editor: CollectionEditor,
  ) {
    super(state, relationship, load);
    this.#editor = editor;
  }

  add(...members: unknown[]): void {
    this.#editor.add(members);
  }

  remove(...members: unknown[]): void {
    this.#editor.remove(members);
  }

  replace(members: unknown): void {
    this.#editor.replace(members);
  }

  insertAt(index: unknown, member: unknown): void {
    this.#editor.place(member, index, true);
  }

  move(member: unknown, index: unknown): void {
    this.#editor.place(member, index, false);
  }

  query(): unknown {
    return this.#editor.query();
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
