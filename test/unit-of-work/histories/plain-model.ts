import { heldLinks, keyKind, rootName, rootOf, type Schema } from './schema.js';

// What a session should do, said with plain objects. It knows nothing of the ORM, of loading or of SQL.

export interface Row {
  n: number;
  type: string;
  /** Which key it has, if the user gives that. */
  k?: number;
  values: Record<string, unknown>;
  /** By link, the `n` of its parent or null. */
  parents: Record<string, number | null>;
  /** The links in which it lost a parent since the last flush. */
  severed: string[];
  /** The links in which it was given a key, and not an entity. */
  byKey?: string[];
  stored?: boolean;
  storedParents?: Row['parents'];
  storedKey?: string;
  doomed?: boolean;
  /** Its key was assigned since the last flush, and only the next one brings that to its children. */
  rekeyed?: boolean;
  /** It names a new parent by key alone, or is such a parent, so memory cannot connect the two before a flush. */
  loose?: boolean;
  /** What a rollback leaves of its relationships is not specified, as when a deletion touched them. */
  unspecified?: boolean;
}

export type Pair = [junction: string, left: number, right: number];

/** The rows and pairs of one moment. */
export class World {
  schema: Schema;
  rows = new Map<number, Row>();
  pairs: Pair[] = [];

  constructor(schema: Schema) {
    this.schema = schema;
  }

  copy() {
    // Lists and values are replaced, never changed, so they can be shared.
    const rows = this.all.map((row) => [row.n, { ...row, values: { ...row.values }, parents: { ...row.parents } }]);
    return Object.assign(new World(this.schema), { rows: new Map(rows), pairs: this.pairs });
  }

  get all() {
    return [...this.rows.values()];
  }

  /** Text that is equal for equal primary keys. */
  keyOf(n: number): string {
    const { type, k, parents } = this.rows.get(n);
    const { via } = rootOf(this.schema, type);
    if (keyKind(this.schema, type).generated || parents[via] === null) return `#${n}`;
    return `${via ? this.keyOf(parents[via]) : ''}/${k ?? ''}`;
  }

  childrenOf(n: number, link: string) {
    return this.all.filter(({ parents }) => parents[link] === n);
  }

  /** The rows that a relationship holds, doomed ones included. */
  related(n: number, { link, junction, back }): Row[] {
    if (link) return back ? this.childrenOf(n, link) : [this.rows.get(this.rows.get(n).parents[link]) ?? []].flat();
    const [own, other] = back ? [2, 1] : [1, 2];
    return this.pairs
      .filter((pair) => pair[0] === junction && pair[own] === n)
      .map((pair) => this.rows.get(pair[other]));
  }

  neighbours({ n, parents }: Row) {
    const isPaired = (other) => this.pairs.some((pair) => pair.includes(n) && pair.includes(other));
    return this.all.filter(
      (row) => Object.values(parents).includes(row.n) || Object.values(row.parents).includes(n) || isPaired(row.n),
    );
  }

  setParent(row: Row, link: string, parent: number | null) {
    if (parent === null && row.parents[link] === null) return;
    row.rekeyed ||= rootOf(this.schema, row.type).via === link;
    row.severed = [...row.severed.filter((each) => each !== link), ...(parent === null ? [link] : [])];
    row.byKey = row.byKey?.filter((each) => each !== link);
    row.parents[link] = parent;
  }

  setPair(pair: Pair, wanted: boolean) {
    this.pairs = [...this.pairs.filter((each) => String(each) !== String(pair)), ...(wanted ? [pair] : [])];
  }

  /** The rows whose deletion follows directly from that of this one. */
  dependants(row: Row) {
    return Object.entries(this.schema.links ?? {}).flatMap(([link, { cascade, upward }]) => [
      ...(cascade ? this.childrenOf(row.n, link) : []),
      // An entity that was never stored takes no stored parent with it.
      ...(upward && row.parents[link]
        ? [this.rows.get(row.parents[link])].filter(({ stored }) => row.stored || !stored)
        : []),
    ]);
  }

  /** These rows and all that their deletion cascades to, by way of rows that `passes`. */
  closure(rows: Row[], passes = (_: Row) => true) {
    const reached = new Set(rows);
    for (const row of reached) for (const next of this.dependants(row)) if (passes(next)) reached.add(next);
    return [...reached];
  }

  doom(row: Row) {
    row.doomed = true;
    for (const each of [row, ...this.neighbours(row)]) each.unspecified = true;
  }

  remove(rows: Row[]) {
    for (const row of rows) this.doom(row);
    for (const { n } of rows) this.rows.delete(n);
    this.pairs = this.pairs.filter(([, left, right]) => this.rows.has(left) && this.rows.has(right));
    for (const row of this.all) {
      for (const [link, n] of Object.entries(row.parents)) if (!this.rows.has(n)) this.setParent(row, link, null);
    }
  }

  /** A stored row goes at the next flush. A new one goes at once, with the new rows that depend on it. */
  delete(row: Row) {
    const dropped = row.stored ? [] : this.closure([row], ({ stored }) => !stored);
    for (const each of [row, ...dropped.flatMap((one) => this.dependants(one))]) this.doom(each);
    this.remove(dropped);
  }

  /** A row that was given the key of a stored one belongs to the row that takes that key over. */
  passToSuccessors() {
    for (const row of this.all.filter(({ doomed }) => !doomed)) {
      for (const link of row.byKey ?? []) {
        const former = this.rows.get(row.parents[link]);
        if (!former.stored || former.n === row.storedParents?.[link]) continue;
        // A row that lost the parent whose key it shares has no new key to take children to.
        const isDisplaced = former.parents[rootOf(this.schema, former.type).via] === null;
        if (former.rekeyed && !isDisplaced) continue;
        const takesOver = ({ n, type, doomed }) =>
          n !== former.n &&
          !doomed &&
          rootName(this.schema, type) === rootName(this.schema, former.type) &&
          this.keyOf(n) === (isDisplaced ? former.storedKey : this.keyOf(former.n));
        const successor = this.all.find(takesOver);
        if (successor) this.setParent(row, link, successor.n);
      }
    }
  }

  /** What a flush makes of this. A row that left an owner which it can do without is no orphan if it went to another kind. */
  settled() {
    const next = this.copy();
    next.passToSuccessors();
    const owns = (link) => this.schema.links[link].cascade === 'deleteOrphan';
    const hasNewOwner = ({ parents, storedParents }) =>
      Object.entries(parents).some(([link, n]) => owns(link) && n !== null && n !== storedParents?.[link]);
    const isOrphan = (row) =>
      row.severed.some((link) => owns(link) && (this.schema.links[link].required || !hasNewOwner(row)));
    next.remove(next.closure(next.all.filter((row) => row.doomed || isOrphan(row))));
    for (const row of next.all)
      Object.assign(row, {
        stored: true,
        storedParents: { ...row.parents },
        storedKey: next.keyOf(row.n),
        rekeyed: false,
        severed: [],
        loose: false,
      });
    return next;
  }

  /** The unique values that a row takes up. One that is `firm` has no column that could be null for a while. */
  claims({ n, type, values, parents }: Row) {
    const { schema } = this;
    const { code, scope } = rootOf(schema, type);
    const claims = [{ value: `key ${rootName(schema, type)} ${this.keyOf(n)}`, firm: true }];
    if (code && values.code !== null && parents[scope] !== null) {
      claims.push({
        value: `code ${rootName(schema, type)} ${scope ? this.keyOf(parents[scope]) : ''} ${values.code}`,
        firm: code === 'required' && (!scope || schema.links[scope].required),
      });
    }
    for (const [link, { oneToOne, required }] of heldLinks(schema, type)) {
      if (oneToOne && parents[link]) claims.push({ value: `${link} ${this.keyOf(parents[link])}`, firm: required });
    }
    return claims;
  }

  /** Whether the constraints allow these rows. */
  get isValid() {
    const lacksParent = ({ type, parents }) =>
      heldLinks(this.schema, type).some(([link, { required }]) => required && parents[link] === null);
    if (this.all.some(lacksParent)) return false;
    const claims = this.all.flatMap((row) => this.claims(row).map(({ value }) => value));
    return new Set(claims).size === claims.length;
  }
}

/**
 * Whether one statement for each row, in some order, leads from `before` to `after`. Nullable columns are no
 * obstacle, since they can be emptied first and filled last.
 */
export function hasOrder(before: World, after: World) {
  const waits = new Map([...before.rows.keys(), ...after.rows.keys()].map((n) => [n, new Set<number>()]));
  const wait = (n, first) => first !== undefined && first !== n && waits.get(n).add(first);
  const firm = (world, row) => world.claims(row).flatMap(({ value, firm }) => (firm ? value : []));
  const required = ({ type }) =>
    heldLinks(before.schema, type).flatMap(([link, { required }]) => (required ? link : []));
  const keepsKey = (n) => before.rows.has(n) && after.rows.has(n) && before.keyOf(n) === after.keyOf(n);
  const holders = new Map(before.all.flatMap((row) => firm(before, row).map((value) => [value, row.n])));
  for (const row of after.all) {
    for (const value of firm(after, row)) wait(row.n, holders.get(value));
    for (const link of required(row)) if (!keepsKey(row.parents[link])) wait(row.n, row.parents[link]);
  }
  for (const row of before.all) {
    for (const link of required(row)) if (!after.rows.has(row.parents[link])) wait(row.parents[link], row.n);
  }
  for (let size = -1; size !== waits.size; ) {
    size = waits.size;
    for (const [n, firsts] of waits) if (![...firsts].some((first) => waits.has(first))) waits.delete(n);
  }
  return waits.size === 0;
}

/** Whether changed keys reach one row, or come back to one table, by a second foreign key. InnoDB may refuse that. */
export function cascadesTwice(before: World, after: World) {
  const moves = (n) => before.rows.has(n) && after.rows.has(n) && before.keyOf(n) !== after.keyOf(n);
  const tableOf = (n) => rootName(before.schema, before.rows.get(n).type);
  const moved = [...before.rows.keys()].filter(moves);
  const isReachedTwice = ({ n, parents }) => {
    const moving = Object.values(parents).filter(moves);
    const comesBack = (parent) => tableOf(parent) > tableOf(n) && moved.some((other) => tableOf(other) === tableOf(n));
    return moving.length > 1 || moving.some(comesBack);
  };
  return before.all.some(isReachedTwice) || before.pairs.some(([, left, right]) => moves(left) && moves(right));
}

/** A session's worlds: the current one, the one of the last flush, and those that a rollback can go back to. */
export class PlainSession {
  now: World;
  flushed: World;
  /** The committed world, then one for each open savepoint. */
  marks: { world: World; flushes: number }[];
  flushes = 0;
  /** Rows that a rollback made new again, with the pairs that they still hold. */
  unsaved = new Map<number, { row: Row; pairs: Pair[] }>();

  constructor(schema: Schema) {
    this.now = new World(schema);
    this.flushed = this.now.copy();
    this.marks = [{ world: this.flushed, flushes: 0 }];
  }

  get committed() {
    return this.marks[0].world;
  }

  flush() {
    this.now = this.now.settled();
    this.flushed = this.now.copy();
    this.flushes++;
  }

  mark() {
    this.marks.push({ world: this.flushed, flushes: this.flushes });
  }

  commit() {
    this.marks = [];
    this.mark();
  }

  /** Goes back to the last mark. A new row keeps its values, its parents, and the pairs in its own collections. */
  rollBack() {
    const { world } = this.marks.at(-1);
    const { now } = this;
    const settled = now.settled();
    const isNew = (n) => !world.rows.has(n);
    for (const row of now.all.filter(({ n }) => isNew(n))) {
      const holds = ([junction, left, right]) =>
        left === row.n || (right === row.n && !now.schema.junctions[junction].oneSided);
      const unspecified = settled.rows.get(row.n)?.unspecified ?? true;
      const lacksParent = row.severed.some((link) => now.schema.links[link].required);
      this.unsaved.set(row.n, {
        row: {
          ...row,
          stored: false,
          storedParents: undefined,
          severed: [],
          loose: false,
          unspecified: unspecified || lacksParent,
        },
        pairs: now.pairs.filter(holds),
      });
    }
    this.now = world.copy();
    this.flushed = world;
  }

  /** The unsaved rows that are connected with this one, which are added again together. */
  unsavedGroup(n: number) {
    const mentions = ({ row, pairs }, other) =>
      Object.values(row.parents).includes(other.row.n) || pairs.some((pair) => pair.includes(other.row.n));
    const group = new Set([this.unsaved.get(n)]);
    for (const one of group) {
      for (const other of this.unsaved.values()) if (mentions(one, other) || mentions(other, one)) group.add(other);
    }
    return [...group];
  }
}
