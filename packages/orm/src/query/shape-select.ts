import { QueryError, UnsupportedError } from '@athanor/core';
import {
  ascending,
  type Channel,
  chunks,
  type Expr,
  isExactKey,
  isSameColumns,
  type JoinNode,
  type Lifted,
  type Nesting,
  NODE,
  NONE,
  nestRow,
  type OrderNode,
  type Task,
  tokenText,
  uniqueKeys,
  valueToken,
} from '@athanor/core/internal';
import { channelFor, type QueryExecutor, selectRows } from '../loading/executor.js';
import { branchColumn, branchesOf, classesOf, identityOf, needsUnion } from '../mapping/expansion.js';
import { joinsAlong, type Through } from '../mapping/joins.js';
import { movedTo } from '../mapping/rebind.js';
import type { Relationship } from '../mapping/relationship.js';
import type { View } from '../mapping/view.js';
import { isPackable, packedRows } from './packed-rows.js';
import { joinedView, relatedRows, routeOf } from './related-rows.js';
import type { RelatedEntry, Shape } from './shape.js';

// Reads the rows of `asDicts(shape)` straight into plain objects, with no entities. A to-one is joined to its owner's
// statement, and so may a short collection be. Any other takes one more statement for all its owners.

type Dict = Record<string, unknown>;
type Row = readonly unknown[];
type Read<T = unknown> = (row: Row) => T;

/** To-ones that one statement joins. The rest take statements of their own, since databases limit joins. */
const MAX_JOINS = 12;

/** Owners in one statement. So many keys still fit in a request to any server. */
const OWNERS_PER_STATEMENT = 250_000;

/** The objects that wait for the rows of one relationship. */
interface Waiting {
  readonly entry: RelatedEntry;
  readonly relationship: Relationship;
  /** The statement must join the owners' rows, and finds them by their keys. Otherwise it compares the foreign key. */
  readonly joinsOwner: boolean;
  readonly owners: Map<unknown, { readonly key: unknown[]; readonly dicts: Dict[] }>;
}

/** What a `Map` knows these values of these columns by. */
function tokenOf(columns: readonly Expr[], values: readonly unknown[]): unknown {
  // An owner's key may be a bigint where its children's is a number.
  const isNumber =
    values.length === 1 &&
    (typeof values[0] === 'number' || typeof values[0] === 'bigint') &&
    Number.isSafeInteger(Number(values[0]));
  if (isNumber) return Number(values[0]);
  return values
    .map((value, at) =>
      typeof value === 'bigint' || typeof value === 'number' ? value : tokenText(valueToken(columns[at].type, value)),
    )
    .join();
}

/** The order of a collection's rows, which their keys complete. */
function orderOf(
  { unit }: QueryExecutor,
  { relationship, orderBy }: RelatedEntry,
  target: View,
  through: Through | undefined,
): OrderNode[] {
  const stated = orderBy ? movedTo(orderBy, target) : relationship.order(target, through);
  const rest = identityOf(target, unit.environment).filter(
    (node) => !stated.some(({ expression }) => expression === node),
  );
  return [...stated, ...rest.map(ascending)];
}

/** What a statement may take on for its relationships: nothing, joins of to-ones, or short collections as well. */
export type Room = 'none' | 'joins' | 'collections';

/** The outputs and joins of one SELECT, and the relationships that its rows still need. */
export class ShapeSelect {
  readonly outputs: Expr[] = [];
  readonly joins: JoinNode[] = [];
  readonly #executor: QueryExecutor;
  readonly #channel: Channel;
  readonly #lifted: Lifted | undefined;
  readonly #room: Room;
  readonly #waiting: Waiting[] = [];

  constructor(executor: QueryExecutor, channel: Channel, lifted: Lifted | undefined, room: Room) {
    this.#executor = executor;
    this.#channel = channel;
    this.#lifted = lifted;
    this.#room = room;
  }

  /** Selects a value, and gives its position in a row. */
  place(node: Expr): number {
    const at = this.outputs.indexOf(node);
    return at >= 0 ? at : this.outputs.push(node) - 1;
  }

  /** Selects a shape from a view, and gives what makes its object of a row. `isMoved`: the shape was read for the model itself. */
  add(shape: Shape, view: View, isMoved: boolean): Read<Dict> {
    const members = shape.map((entry): readonly [string, (row: Row, dict: Dict) => unknown] => {
      if (entry.kind === 'value') return [entry.key, this.#value(isMoved ? movedTo(entry.node, view) : entry.node)];
      if (entry.kind === 'embedded') {
        const read = this.add(entry.columns, view, isMoved);
        const how: Nesting = { show: ({ key }, value) => (entry.shown.has(key) ? value : undefined) };
        return [entry.key, (row) => nestRow(read(row), () => entry.value, how)[entry.key]];
      }
      if (entry.kind === 'related') return [entry.key, this.#related(entry, view)];
      const { member, branches } = entry;
      const kindAt = this.#value(view.c[member.kindName][NODE]);
      const readers = new Map(branches.map((each) => [each.relationship, this.#related(each, view)]));
      return [entry.key, (row, dict) => readers.get(member.branchFor(kindAt(row)))?.(row, dict)];
    });
    // A copy of this has every key as its own, even `__proto__`, and need not grow.
    const blank = Object.fromEntries(members.map(([key]) => [key, null]));
    return (row) => {
      const dict: Dict = { ...blank };
      for (let at = 0; at < members.length; at++) dict[members[at][0]] = members[at][1](row, dict);
      return dict;
    };
  }

  /** Fills in the relationships of the objects that were made since the last call. */
  *finish(): Task {
    for (const waiting of this.#waiting) {
      for (const owners of chunks([...waiting.owners.values()], OWNERS_PER_STATEMENT))
        yield* this.#fetch(
          waiting,
          owners.map(({ key }) => key),
        );
      waiting.owners.clear();
    }
  }

  #related(entry: RelatedEntry, view: View): (row: Row, dict: Dict) => unknown {
    if (this.#canPack(entry, view)) return this.#pack(entry, view);
    return this.#canJoin(entry, view) ? this.#join(entry, view) : this.#defer(entry, view);
  }

  #value(node: Expr): Read {
    const at = this.place(node);
    const decode = this.#channel.gateway.dialect.codec.decoder(node.type);
    return (row) => (row[at] === null ? null : decode(row[at]));
  }

  #values(nodes: readonly Expr[]): Read<unknown[]> {
    const readers = nodes.map((node) => this.#value(node));
    return (row) => readers.map((read) => read(row));
  }

  #isUnion(view: View): boolean {
    return needsUnion(classesOf(view, this.#executor.unit.environment));
  }

  #canJoin({ relationship }: RelatedEntry, view: View): boolean {
    const { many, target, targetNames } = relationship;
    if (many || targetNames.length === 0 || this.#room === 'none' || this.joins.length >= MAX_JOINS) return false;
    this.#executor.unit.catalog.admit(target);
    const columns = targetNames.map((name) => target.attribute(name).column);
    return (
      uniqueKeys(columns[0].table).some((key) => isSameColumns(key, columns)) &&
      channelFor(this.#executor, target) === this.#channel &&
      !this.#isUnion(view) &&
      !this.#isUnion(target.view)
    );
  }

  #join({ relationship, shape }: RelatedEntry, own: View): Read {
    const target = joinedView(this.#executor, relationship, this.joins.length);
    this.joins.push(...joinsAlong(relationship, own, target, 'left', undefined));
    const present = this.place(target.key[0]);
    const read = this.add(shape, target, true);
    return (row) => (row[present] === null ? null : read(row));
  }

  #canPack(entry: RelatedEntry, view: View): boolean {
    const { target } = entry.relationship;
    if (this.#room !== 'collections' || !this.#channel.gateway.dialect.codec.unpackRows || this.#isUnion(view))
      return false;
    this.#executor.unit.catalog.admit(target);
    return (
      channelFor(this.#executor, target) === this.#channel && !this.#isUnion(target.view) && isPackable(entry, view)
    );
  }

  #pack(entry: RelatedEntry, own: View): Read {
    const target = joinedView(this.#executor, entry.relationship, 0);
    const members = new ShapeSelect(this.#executor, this.#channel, this.#lifted, 'none');
    const read = members.add(entry.shape, target, true);
    const orderBy = orderOf(this.#executor, entry, target, undefined);
    const at = this.place(packedRows(entry, own, target, { outputs: members.outputs, orderBy, lifted: this.#lifted }));
    const { codec } = this.#channel.gateway.dialect;
    return (row) => codec.unpackRows?.(row[at] as string).map(read);
  }

  /** Gives the empty value, and notes the object for `finish`. */
  #defer(entry: RelatedEntry, view: View): (row: Row, dict: Dict) => unknown {
    if (!this.#isUnion(view)) return this.#deferFor(entry, entry.relationship, view);
    // Each concrete class has its own foreign keys, and so its own relationship of that name, or none.
    const branch = this.place(branchColumn(view));
    const byBranch = branchesOf(classesOf(view, this.#executor.unit.environment)).map((mapper) => {
      const own = mapper.counterpartOf(entry.relationship);
      if (!own) return () => (entry.relationship.many ? [] : null);
      if (own.target === entry.relationship.target) return this.#deferFor(entry, own, view);
      throw new QueryError(
        `${own.label} leads to another model than ${entry.relationship.label}. Query each class by itself.`,
      );
    });
    return (row, dict) => byBranch[Number(row[branch])](row, dict);
  }

  #deferFor(entry: RelatedEntry, relationship: Relationship, view: View): (row: Row, dict: Dict) => unknown {
    const { owner, target, ownNames, readsOwner, label, many } = relationship;
    this.#executor.unit.catalog.admit(target);
    // Text may match another spelling, and then only the database knows whose row is whose.
    const isExact = (name: string): boolean => {
      const member = view.mapper.members.get(name);
      return member?.kind === 'column' && isExactKey(member.type);
    };
    const isApart = channelFor(this.#executor, owner) !== channelFor(this.#executor, target);
    if (isApart && readsOwner)
      throw new UnsupportedError(
        `${label} leads to another database, so its join can only hold columns equal. Simplify its on or where.`,
      );
    // The owner's row says which kind of parent its key is of.
    const readsKind = relationship.toParent && !relationship.branchOf && !!relationship.link?.fixed.length;
    const joinsOwner = !isApart && (readsOwner || readsKind || ownNames.length === 0 || !ownNames.every(isExact));
    const columns = joinsOwner ? view.key : view.named(ownNames);
    const keyAt = this.#values(columns);
    const owners: Waiting['owners'] = new Map();
    this.#waiting.push({ entry, relationship, joinsOwner, owners });
    return (row, dict) => {
      const key = keyAt(row);
      if (!key.includes(null) && entry.limit !== 0) {
        const token = tokenOf(columns, key);
        const known = owners.get(token);
        if (known) known.dicts.push(dict);
        else owners.set(token, { key, dicts: [dict] });
      }
      return many ? [] : null;
    };
  }

  /** Reads one relationship for the owners with these keys. */
  *#fetch({ entry, relationship, joinsOwner, owners }: Waiting, keys: readonly unknown[][]): Task {
    const executor = this.#executor;
    const { key, shape, limit } = entry;
    const channel = channelFor(executor, relationship.target);
    const route = routeOf(executor, relationship, joinsOwner);
    const { target, through } = route;
    const select = new ShapeSelect(executor, channel, this.#lifted, 'joins');
    const read = select.add(shape, target, true);
    const { ownerColumns } = route;
    const ownerAt = select.#values(ownerColumns);
    const identity = identityOf(target, executor.unit.environment);
    const identityAt = through && !through.isUnique ? select.#values(identity) : undefined;
    const rows = yield* selectRows(
      executor,
      channel,
      relatedRows(executor, route, keys, limit, {
        outputs: select.outputs,
        joins: select.joins,
        where: movedTo(entry.where, target),
        orderBy: orderOf(executor, entry, target, through),
        lifted: this.#lifted,
      }),
    );
    const seen = new Set<string>();
    for (const row of rows) {
      const token = tokenOf(ownerColumns, ownerAt(row));
      if (identityAt && seen.size === seen.add(`${token} ${tokenOf(identity, identityAt(row))}`).size) continue;
      for (const dict of owners.get(token)?.dicts ?? NONE) {
        if (relationship.many) (dict[key] as Dict[]).push(read(row));
        else dict[key] ??= read(row);
      }
    }
    yield* select.finish();
  }
}
