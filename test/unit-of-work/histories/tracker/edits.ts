import { inspect, set } from '@athanor/orm';
import { COLLECTIONS, COLUMNS, homeOf, IN_PLACE, ROOTS } from './schema.js';
import type { Data, Edit, Item } from './world.js';

/** The entities that a history has in its hands, of a session or detached, and the edits that it makes on them. */
export class Hand {
  entities = new Map<number, object>();
  /** Mutable values that were read or assigned earlier, by `'<n> <column>'`, to be changed without the entity. */
  kept = new Map<string, unknown>();
  #mapped;
  #typeOf: (n: number) => string;

  constructor(mapped, typeOf: (n: number) => string) {
    this.#mapped = mapped;
    this.#typeOf = typeOf;
  }

  /** The numbers of the members that a collection shows, if it is loaded. */
  shown(n: number, name: string): number[] | undefined {
    const entity = this.entities.get(n);
    return inspect(entity).isLoaded(name) ? [...entity[name]].map((member) => member.n) : undefined;
  }

  /** An edit as the model takes it: each whole list and each proxy is told what its collection shows, if `mayLack` members. */
  withShown(n: number, edit: Edit, mayLack: (n: number, name: string) => boolean): Edit {
    const shown = (owner, name) =>
      this.entities.has(owner) && mayLack(owner, name) ? this.shown(owner, name) : undefined;
    const told = (data) => {
      if (typeof data === 'number') return data;
      const lists = Object.keys(COLLECTIONS).filter((name) => name in data || COLLECTIONS[name].proxy in data);
      const nested = lists.filter((name) => name in data).map((name) => [name, data[name].map(told)]);
      return {
        ...data,
        ...Object.fromEntries(nested),
        shown: Object.fromEntries(lists.map((name) => [name, shown(data.n, name)])),
      };
    };
    const [kind, first] = edit;
    if (kind === 'set') return [kind, told({ ...first, n })];
    return /^replace|Value$/.test(kind) ? [...edit, shown(n, first)] : edit;
  }

  #value(n: number, column: string, value) {
    this.kept.delete(`${n} ${column}`);
    if (typeof value === 'number') return COLUMNS[column](value);
    const type = this.#typeOf(n);
    return this.#mapped.models[column === 'rank' ? type : ROOTS[type]].c[column].plus(Number(value));
  }

  /** A history's data as a user writes it. A stored row is named by its key, which a new one has only if `keyed`. */
  written({ n, type, keyed, ...data }: Data, isNamed = true) {
    const kind = type ?? this.#typeOf(n);
    const entries = Object.entries(data).map(([name, value]) => {
      if (name in COLUMNS) return [name, this.#value(n, name, value)];
      if (name === 'parent') return [homeOf(kind).parent, this.written(value, false)];
      if (name === 'parentName') return [name, COLUMNS.name(value)];
      if (!(name in COLLECTIONS)) return [name, [...value]];
      return [name, value.map((item) => (typeof item === 'number' ? this.entities.get(item) : this.written(item)))];
    });
    return {
      ...(type && { n }),
      ...(isNamed && (keyed || !type) && { id: n }),
      ...(isNamed && ROOTS[kind] !== kind && { kind }),
      ...Object.fromEntries(entries),
    };
  }

  /** A new entity with this data, which is not taken in hand. */
  construct(data: Data) {
    const { kind, ...written } = this.written(data);
    return this.#mapped.construct(data.type ?? this.#typeOf(data.n), written);
  }

  #entity(item: Item) {
    if (typeof item !== 'number') this.entities.set(item.n, this.construct(item));
    return this.entities.get(item.n ?? item);
  }

  /** Does to an entity what the method of `World` with the same name does to its row. */
  perform(n: number, [kind, ...args]: Edit) {
    const entity = this.entities.get(n);
    const proxy = (name) => entity[COLLECTIONS[name].proxy];
    const edits = {
      assign: (column, value) => Object.assign(entity, { [column]: this.#value(n, column, value) }),
      mutate: (column, value) => {
        const place = `${n} ${column}`;
        if (!this.kept.has(place)) this.kept.set(place, entity[column]);
        IN_PLACE[column](this.kept.get(place), value);
      },
      set: (data) => set(entity, this.written({ ...data, n }, false)),
      move: (parent, how) => {
        if (how === 'key') entity.parentId = parent;
        else entity[homeOf(this.#typeOf(n)).parent] = this.entities.get(parent) ?? null;
      },
      add: (name, item) => entity[name].add(this.#entity(item)),
      remove: (name, member) => entity[name].remove(this.entities.get(member)),
      replace: (name, items) => entity[name].replace(items.map((item) => this.#entity(item))),
      addValue: (name, value) => proxy(name).add(value),
      removeValue: (name, value) => proxy(name).remove(value),
      replaceValues: (name, values) => proxy(name).replace([...values]),
    };
    edits[kind](...args);
  }

  /** Whether every entity that an edit takes is in hand, and is named in one way. */
  canPerform(n: number, edit: Edit) {
    const entities = entitiesIn(edit);
    // A proxy's value is a row's number, so data that also gives that row's entity asks for two rows with one key.
    const values = edit[0] === 'set' ? [edit[1], ...itemsIn(edit[1])].flatMap(proxyValuesIn) : [];
    return [n, ...entities].every((each) => this.entities.has(each)) && !values.some((each) => entities.includes(each));
  }
}

const proxyValuesIn = (data: Item) => Object.values(COLLECTIONS).flatMap(({ proxy }) => data[proxy] ?? []);

/** Every item of the lists in some data, at any depth. */
export function itemsIn(data: Data): Item[] {
  const items = Object.keys(COLLECTIONS).flatMap((name) => data[name] ?? []);
  return [...items, ...items.flatMap((item) => (typeof item === 'number' ? [] : itemsIn(item)))];
}

/** The rows whose entities an edit is given. */
export function entitiesIn([kind, first, second]: Edit): number[] {
  if (kind === 'move') return second === 'entity' && first !== null ? [first] : [];
  const data = kind === 'set' ? first : ['add', 'remove', 'replace'].includes(kind) ? { [first]: [second].flat() } : {};
  return itemsIn(data).filter((item) => typeof item === 'number');
}

/** Whether an edit changes only its own row's columns, or adds a new row, and so means the same whatever is loaded. */
export const isSimple = ([kind, , item]: Edit) =>
  kind === 'assign' || kind === 'mutate' || (kind === 'add' && !!item.type && entitiesIn(['set', item]).length === 0);
