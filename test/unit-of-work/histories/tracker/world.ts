import {
  COLLECTIONS,
  COLUMNS,
  collectionsOf,
  columnsOf,
  FIRST_PAIRS,
  FIRST_ROWS,
  homeOf,
  ROOTS,
  SOFT,
} from './schema.js';

// What the manual says, with plain objects. Every edit takes effect at once and in order: nothing here is loaded or not.

/** A column's new value, or `'+2'` for an SQL expression that adds to it. */
export type Value = number | string;

/**
 * What `set`, `save` and `new` are given. With `type` it is a new row. Its other keys are columns, collections with
 * lists of items, proxies with lists of numbers, and `parent`, with data for the row's parent.
 */
export type Data = { n: number; type?: string; [name: string]: unknown };

/** In a list, a number stands for the entity of that row. */
export type Item = number | Data;

/** The name of a method of `World` and its arguments after the row, as in `['remove', 'tasks', 3]`. */
export type Edit = [kind: string, ...args: unknown[]];

export interface Row {
  n: number;
  type: string;
  values: Record<string, number>;
  parent: number | null;
  /** Its parent at the last flush. A row that was never flushed has none, not even null. */
  storedParent?: number | null;
  /** The parent whose collection it was last taken out of. */
  leftParent?: number;
  /** The next flush deletes it. */
  doomed?: 'soft' | 'hard';
  /** It is soft-deleted: by which flush, and whether because its parent was. */
  mark?: { flush: number; byCascade: boolean };
}

/** Thrown where the manual does not say what happens. A history does not take such a step. */
export class Unspecified {
  // It is no `Error`, since most steps that are drawn throw one, and a stack takes long to record.
  message = 'The model does not say what comes of this step';
}

export function need(condition: unknown): asserts condition {
  if (!condition) throw new Unspecified();
}

export const numberOf = (item: Item) => (typeof item === 'number' ? item : item.n);
export const isStored = (row: Row) => row.storedParent !== undefined;
const isVisible = (row?: Row) => !!row && !row.doomed && !row.mark;
const pairOf = (owner, name, member) => (name === 'tags' ? `${owner} ${member}` : `${member} ${owner}`);

/** The rows and pairs of one moment. */
export class World {
  rows = new Map<number, Row>();
  /** `'<project> <tag>'` */
  pairs = new Set<string>();
  /** Numbers that rows have had, and that no new row may take. */
  used = new Set<number>();
  /** For each detached copy, how many of its edits are in this world. */
  applied: Record<string, number> = {};
  flushes = 0;

  static first() {
    const world = new World();
    for (const [n, type, parent] of FIRST_ROWS) world.create({ n, type }).parent = parent ?? null;
    world.pairs = new Set(FIRST_PAIRS.map((pair) => pair.join(' ')));
    return world.flush();
  }

  copy(): World {
    return Object.assign(new World(), {
      rows: new Map(this.all.map((row) => [row.n, { ...row, values: { ...row.values } }])),
      pairs: new Set(this.pairs),
      used: new Set(this.used),
      applied: { ...this.applied },
      flushes: this.flushes,
    });
  }

  get all() {
    return [...this.rows.values()];
  }

  /** The numbers of the rows that are not deleted, of one root or of all. */
  visible(root?: string) {
    return this.all.filter((row) => isVisible(row) && (!root || ROOTS[row.type] === root)).map(({ n }) => n);
  }

  /** A row that is not deleted. */
  row(n: number, root?: string) {
    const row = this.rows.get(n);
    need(isVisible(row) && (!root || ROOTS[row.type] === root));
    return row;
  }

  members(n: number, name: string) {
    const { member, parent } = COLLECTIONS[name];
    return this.visible(member).filter((m) =>
      parent ? this.rows.get(m).parent === n : this.pairs.has(pairOf(n, name, m)),
    );
  }

  /** Text that is equal for worlds with equal tables. */
  get content() {
    const rows = this.all.map(({ n, values, parent, mark }) => JSON.stringify([n, values, parent, !!mark]));
    return [...rows, ...this.pairs].sort().join();
  }

  apply(n: number, [kind, ...args]: Edit) {
    this.row(n);
    this[kind](n, ...args);
    return this;
  }

  create({ type, ...data }: Data) {
    need(ROOTS[type] && data.n > 0 && !this.used.has(data.n));
    const values = Object.fromEntries(columnsOf(type).map((name) => [name, 0]));
    this.used.add(data.n);
    this.rows.set(data.n, { n: data.n, type, values, parent: null });
    this.set(data.n, data);
    return this.rows.get(data.n);
  }

  assign(n: number, column: string, value: Value) {
    const row = this.row(n);
    need(column in row.values && (typeof value === 'number' || isStored(row)));
    row.values[column] = typeof value === 'number' ? value : row.values[column] + Number(value);
  }

  mutate(n: number, column: string, value: number) {
    // Until its first flush, a row does not have its defaults.
    need(isStored(this.row(n)));
    this.assign(n, column, value);
  }

  set(n: number, { n: _, keyed, shown, ...data }: Partial<Data>) {
    const row = this.row(n);
    for (const [name, value] of Object.entries(data)) {
      const proxied = Object.keys(COLLECTIONS).find((each) => COLLECTIONS[each].proxy === name);
      if (name in COLUMNS) this.assign(n, name, value);
      else if (name === 'parent') this.set(this.row(row.parent).n, value);
      else if (name === 'parentName') this.assign(row.parent, 'name', value);
      else if (proxied) this.replaceValues(n, proxied, value, shown?.[proxied]);
      else this.replace(n, name, value, shown?.[name]);
    }
  }

  move(n: number, parent: number | null, how: 'entity' | 'key') {
    const row = this.row(n);
    const home = homeOf(row.type);
    need(home);
    if (parent === null) need(ROOTS[row.type] !== 'Task');
    else need(isStored(this.row(parent, home.owner)) || how === 'entity');
    row.parent = parent;
  }

  add(n: number, name: string, item: Item) {
    const { owner, member, parent } = COLLECTIONS[name] ?? {};
    need(owner && this.row(n, owner));
    if (item.type) this.create(item);
    else if (typeof item !== 'number') {
      // Data with a key names a member, and cannot take another parent's row.
      need(this.members(n, name).includes(item.n) && isStored(this.row(item.n)));
      this.set(item.n, item);
    }
    const row = this.row(numberOf(item), member);
    if (parent) row.parent = n;
    else this.pairs.add(pairOf(n, name, row.n));
  }

  remove(n: number, name: string, member: number) {
    need(collectionsOf(this.row(n).type).includes(name));
    if (!this.members(n, name).includes(member)) return;
    if (COLLECTIONS[name].parent) Object.assign(this.row(member), { parent: null, leftParent: n });
    else this.pairs.delete(pairOf(n, name, member));
  }

  /** With `shown`, the members that a partial or detached collection shows, the others are left as they are. */
  replace(n: number, name: string, items: Item[], shown?: number[]) {
    need(collectionsOf(this.row(n).type).includes(name));
    const kept = items.map(numberOf);
    need(new Set(kept).size === kept.length);
    for (const member of shown ?? this.members(n, name)) if (!kept.includes(member)) this.remove(n, name, member);
    // Data for a member that is not shown is refused, as that for another parent's row is.
    need(items.every((item) => !shown || typeof item === 'number' || item.type || shown.includes(item.n)));
    // To list a member that it showed, and that others have taken out since, may or may not put it back.
    need(items.every((item) => !shown?.includes(item) || this.members(n, name).includes(item)));
    for (const item of items) if (!shown?.includes(item)) this.add(n, name, item);
  }

  /** A proxy's value names a member that its collection shows, or else makes a new one. */
  #itemFor(n: number, name: string, value: number, shown = this.members(n, name)): Item {
    return shown.includes(value) ? value : { n: value, type: COLLECTIONS[name].member };
  }

  addValue(n: number, name: string, value: number, shown?: number[]) {
    if (!shown?.includes(value)) this.add(n, name, this.#itemFor(n, name, value, shown));
  }

  removeValue(n: number, name: string, value: number, shown?: number[]) {
    if (shown?.includes(value) !== false) this.remove(n, name, value);
  }

  replaceValues(n: number, name: string, values: number[], shown?: number[]) {
    const items = values.map((value) => this.#itemFor(n, name, value, shown));
    this.replace(n, name, items, shown);
  }

  delete(n: number, hard: boolean) {
    const row = this.row(n);
    need(isStored(row));
    row.doomed = hard || !SOFT.includes(ROOTS[row.type]) ? 'hard' : 'soft';
  }

  /** Brings back a soft-deleted row, with the children that were deleted because it was. */
  restore(n: number) {
    const row = this.rows.get(n);
    need(row?.mark && (row.parent === null || this.row(row.parent)));
    for (const child of this.#childrenOf(row).filter(({ mark }) => mark?.flush === row.mark.flush)) {
      need(child.mark.byCascade);
      child.mark = undefined;
    }
    row.mark = undefined;
  }

  #childrenOf({ n }: Row) {
    return this.all.filter(({ parent }) => parent === n);
  }

  #softDelete(row: Row, byCascade: boolean) {
    if (!isStored(row)) return this.#hardDelete(row);
    row.mark ??= { flush: this.flushes, byCascade };
    // An orphan keeps its key, and which one is open if it has had two since the last flush.
    need(row.parent !== null || row.leftParent === row.storedParent);
    row.parent ??= row.storedParent;
    for (const child of this.#childrenOf(row)) if (SOFT.includes(ROOTS[child.type])) this.#softDelete(child, true);
  }

  #hardDelete(row: Row) {
    this.rows.delete(row.n);
    for (const pair of this.pairs) if (pair.split(' ').includes(String(row.n))) this.pairs.delete(pair);
    for (const child of this.#childrenOf(row)) {
      need(isStored(row) || !isStored(child));
      if (homeOf(child.type).owned) this.#hardDelete(child);
      else child.parent = null;
    }
  }

  /** Deletes orphans and what is doomed, with their cascades. */
  flush() {
    const isOrphan = (row) => row.parent === null && homeOf(row.type)?.owned;
    for (const row of this.all.filter(isOrphan)) row.doomed ??= SOFT.includes(ROOTS[row.type]) ? 'soft' : 'hard';
    // Children first, so that one which goes by itself is not taken for part of a cascade.
    const soft = this.all.filter(({ doomed }) => doomed === 'soft');
    for (const root of SOFT.toReversed())
      for (const row of soft) if (ROOTS[row.type] === root) this.#softDelete(row, false);
    for (const row of this.all) if (row.doomed === 'hard') this.#hardDelete(row);
    for (const row of this.all) Object.assign(row, { doomed: undefined, storedParent: row.parent });
    this.flushes++;
    return this;
  }
}

/** Whether the manual says what comes of `change`, and of a flush after it. */
export function allows(world: World, change: (world: World) => unknown) {
  try {
    const copy = world.copy();
    change(copy);
    copy.flush();
    return true;
  } catch (error) {
    if (error instanceof Unspecified) return false;
    throw error;
  }
}
