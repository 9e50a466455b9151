import { QueryError } from '@athanor/core';

// The array that users hold for a loaded collection.

/** What a collection's methods do, loaded or not. */
export interface CollectionEditor {
  /** Names the collection in messages. */
  readonly label: string;
  /** The owner's class knows nothing of Athanor, so it may add members with `push`. */
  readonly acceptsPush: boolean;
  add(given: readonly unknown[]): void;
  remove(given: readonly unknown[]): void;
  replace(given: unknown): void;
  /** Puts a member at an index. Unless `mayJoin`, it must be a member already. */
  place(member: unknown, index: unknown, mayJoin: boolean): void;
  query(): unknown;
}

/** Where the items come from. They are copied when the array is read, so that a run of removals copies nothing. */
export interface CollectionItems {
  readonly size: number;
  readonly first: { readonly entity: unknown } | undefined;
  copyTo(array: object[]): void;
}

const HANDLER = Symbol('athanor.collection');

const handlerOf = (collection: Collection): Handler => (collection as unknown as { [HANDLER]: Handler })[HANDLER];

function refuse({ label }: CollectionEditor, what: string): never {
  throw new QueryError(
    `${label} is a read-only array, so ${what}. Use add(), remove() or replace(), or copy it first.`,
  );
}

const refuseMethod = (collection: Collection, name: string): never =>
  refuse(handlerOf(collection).editor, `it has no ${name}()`);

/** An array that changes only through `add`, `remove` and `replace`. */
class Collection extends Array<object> {
  static override get [Symbol.species](): ArrayConstructor {
    return Array;
  }

  add(...members: unknown[]): void {
    handlerOf(this).editor.add(members);
  }

  remove(...members: unknown[]): void {
    handlerOf(this).editor.remove(members);
  }

  replace(members: unknown): void {
    handlerOf(this).editor.replace(members);
  }

  insertAt(index: unknown, member: unknown): void {
    handlerOf(this).editor.place(member, index, true);
  }

  move(member: unknown, index: unknown): void {
    handlerOf(this).editor.place(member, index, false);
  }

  query(): unknown {
    return handlerOf(this).editor.query();
  }

  override push(...members: object[]): number {
    if (!handlerOf(this).editor.acceptsPush) refuseMethod(this, 'push');
    this.add(...members);
    return this.length;
  }

  // A loop over a copy sees every member even if its body removes or moves them, and goes through no trap.
  override [Symbol.iterator](): ArrayIterator<object> {
    return handlerOf(this).copy()[Symbol.iterator]();
  }

  override forEach(visit: (member: object, index: number, all: object[]) => void, self?: unknown): void {
    handlerOf(this).copy().forEach(visit, self);
  }

  override map<T>(convert: (member: object, index: number, all: object[]) => T, self?: unknown): T[] {
    return handlerOf(this).copy().map(convert, self);
  }

  override pop(): never {
    return refuseMethod(this, 'pop');
  }

  override shift(): never {
    return refuseMethod(this, 'shift');
  }

  override unshift(): never {
    return refuseMethod(this, 'unshift');
  }

  override splice(): never {
    return refuseMethod(this, 'splice');
  }

  override sort(): never {
    return refuseMethod(this, 'sort');
  }

  override reverse(): never {
    return refuseMethod(this, 'reverse');
  }

  override fill(): never {
    return refuseMethod(this, 'fill');
  }

  override copyWithin(): never {
    return refuseMethod(this, 'copyWithin');
  }

  [Symbol.for('nodejs.util.inspect.custom')](): object[] {
    return handlerOf(this).copy();
  }
}

function isIndex(key: string | symbol): boolean {
  const first = typeof key === 'string' ? key.charCodeAt(0) : 0;
  return first >= 48 && first <= 57;
}

/** Keeps the array up to date as it is read, and refuses `posts.length = 0` and `posts[0] = other`, which no flush would see. */
class Handler implements ProxyHandler<Collection> {
  readonly editor: CollectionEditor;
  readonly array = new Collection();
  /** It is `undefined` once the array was frozen, and so keeps what it has. */
  #items: CollectionItems | undefined;

  constructor(editor: CollectionEditor, items: CollectionItems) {
    this.editor = editor;
    this.#items = items;
  }

  copy(): object[] {
    const array = this.#current();
    const copy = new Array<object>(array.length);
    for (let at = 0; at < copy.length; at++) copy[at] = array[at];
    return copy;
  }

  get(array: Collection, key: string | symbol): unknown {
    if (key === HANDLER) return this;
    // These two need no copy, so `while (posts.length > 0) posts.remove(posts[0])` takes linear time.
    if (this.#items && key === 'length') return this.#items.size;
    if (this.#items && key === '0') return this.#items.first?.entity;
    return (isIndex(key) ? this.#current() : array)[key as never];
  }

  has(_: Collection, key: string | symbol): boolean {
    return key in this.#current();
  }

  ownKeys(): (string | symbol)[] {
    return Reflect.ownKeys(this.#current());
  }

  getOwnPropertyDescriptor(_: Collection, key: string | symbol): PropertyDescriptor | undefined {
    return Reflect.getOwnPropertyDescriptor(this.#current(), key);
  }

  // An assignment arrives here too, since there is no `set` trap.
  defineProperty(array: Collection, key: string | symbol, descriptor: PropertyDescriptor): boolean {
    if ('value' in descriptor) this.#checkNotItem(key);
    return Reflect.defineProperty(array, key, descriptor);
  }

  deleteProperty(array: Collection, key: string | symbol): boolean {
    this.#checkNotItem(key);
    return Reflect.deleteProperty(array, key);
  }

  preventExtensions(): boolean {
    const array = this.#current();
    this.#items = undefined;
    return Reflect.preventExtensions(array);
  }

  #current(): Collection {
    this.#items?.copyTo(this.array);
    return this.array;
  }

  #checkNotItem(key: string | symbol): void {
    if (key === 'length' || isIndex(key)) refuse(this.editor, 'its length and its items cannot be set');
  }
}

/** Makes the array for these items. */
export function collectionView(editor: CollectionEditor, items: CollectionItems): object[] {
  const handler = new Handler(editor, items);
  return new Proxy(handler.array, handler);
}
