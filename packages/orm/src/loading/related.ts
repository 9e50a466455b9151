import { UnsupportedError } from '@athanor/core';
import {
  ascending,
  type Channel,
  type ColumnNode,
  call,
  chunks,
  compare,
  comparesLoosely,
  type Expr,
  isTextType,
  type JoinNode,
  logical,
  NONE,
  type OrderNode,
  outputList,
  outputsOf,
  param,
  pushTo,
  type SelectNode,
  subquerySource,
  type Task,
  types,
} from '@athanor/core/internal';
import { equalities, identityOf } from '../mapping/expansion.js';
import { joinsAlong, type Through, targetSource, throughOf } from '../mapping/joins.js';
import type { Mapper } from '../mapping/mapper.js';
import type { Link, Relationship } from '../mapping/relationship.js';
import { WITH_DELETED } from '../mapping/restrictions.js';
import type { View } from '../mapping/view.js';
import type { InstanceState } from '../state/instance-state.js';
import { tokenOf, type Values } from '../state/tokens.js';
import { type Clauses, EntitySelect, orderOf, through } from './entity-select.js';
import { channelFor, KEYS_PER_STATEMENT, keyCondition, selectRows } from './executor.js';
import { inKeyOrder } from './fill.js';
import { cellValue } from './hydrator.js';
import type { IncludePath } from './includes.js';
import type { Load } from './load.js';

/** The stored rows of a relationship, by owner. An owner with none is left out. */
export type Found = Map<InstanceState, InstanceState[]>;

/** A model's own rows whatever hides them, for reading those that the session has already. */
export const unfilteredView = (mapper: Mapper): View =>
  mapper.view.aliased({ lifted: ['*', WITH_DELETED], ownRows: true });

const withDeletedView = (mapper: Mapper): View => mapper.view.aliased({ lifted: [WITH_DELETED] });

/** How a statement finds the rows of some owners: `columns` hold the owners' values of `names`. */
interface Route {
  readonly target: View;
  readonly clauses: Clauses;
  readonly columns: readonly ColumnNode[];
  readonly names: readonly string[];
  readonly valuesOf: (owner: InstanceState) => Values;
}

/** Which of the rows to read, and what to load under them. */
type Choice = Pick<IncludePath, 'children' | 'where' | 'limit'> & { readonly order: readonly OrderNode[] };

function byValues(relationship: Relationship, target: View, link: Through | undefined): Route {
  const { targetNames, ownNames, toParent } = relationship;
  const joins: JoinNode[] | undefined = link && [
    { join: 'inner', source: link.source, on: logical('and', equalities(link.target, target.named(targetNames))) },
  ];
  const clauses: Clauses = {
    kind: 'select',
    from: [targetSource(relationship, target)],
    joins,
    where: relationship.conditions(target, target),
  };
  return {
    target,
    clauses,
    columns: link?.own ?? target.named(targetNames),
    names: ownNames,
    valuesOf: toParent ? (owner) => owner.values : (owner) => owner.storedValues(),
  };
}

function byOwnerRows(relationship: Relationship, own: View, target: View, link: Through | undefined): Route {
  const joins = joinsAlong(relationship, own, target, 'inner', link);
  return {
    target,
    clauses: { kind: 'select', from: [own.source], joins },
    columns: own.key,
    names: own.mapper.keyNames,
    valuesOf: (owner) => owner.storedValues(),
  };
}

/** Keeps the first rows of each owner. The last output is the row's place among them. */
function firstOfEach(node: SelectNode, limit: number): SelectNode {
  const { source, columns } = subquerySource('ranked', {
    ...node,
    orderBy: undefined,
    outputs: outputList(
      outputsOf(node).map((output) => output.expression),
      'c',
    ),
  });
  return {
    kind: 'select',
    from: [source],
    outputs: outputList(columns),
    lifted: node.lifted,
    where: [compare('<=', columns.at(-1) as Expr, param(limit, types.count))],
    orderBy: [ascending(columns.at(-1) as Expr)],
  };
}

/** Reads along one route into `found`. It is false if a row matched none of the owners exactly. */
function* follow(
  load: Load,
  path: Choice,
  route: Route,
  owners: readonly InstanceState[],
  found: Found,
): Task<boolean> {
  const { target, columns, names, valuesOf } = route;
  const { executor } = load;
  const { mapper } = owners[0];
  const channel = channelFor(executor, target.mapper);
  const byToken = new Map<unknown, InstanceState[]>();
  for (const owner of owners) pushTo(byToken, tokenOf(mapper, names, valuesOf(owner)), owner);
  byToken.delete(undefined);
  const { order } = path;
  const rank = (): Expr => ({
    // A member that is linked twice has one rank.
    ...call('dense_rank', types.count, []),
    over: {
      partitionBy: columns,
      orderBy: order.length > 0 ? order : identityOf(target, executor.unit.environment).map(ascending),
    },
  });
  let isExact = true;
  for (const chunk of chunks([...byToken.values()], KEYS_PER_STATEMENT)) {
    const keys = chunk.map(([owner]) => names.map((name) => valuesOf(owner)[name]));
    const where = [
      keyCondition(columns, keys),
      ...(route.clauses.where ?? NONE),
      ...through(path.where ?? NONE, target),
    ];
    const clauses = { ...route.clauses, where, orderBy: order, lifted: load.lifted };
    const select = new EntitySelect(load, channel, target, clauses, {
      paths: path.children,
      extras: columns,
      joins: path.limit === undefined ? 'any' : 'one',
    });
    const { node } = select;
    const ranked =
      path.limit === undefined
        ? node
        : firstOfEach(
            { ...node, outputs: { items: [...node.outputs.items, { expression: rank(), name: undefined }] } },
            path.limit,
          );
    const lists = groupRows(
      select,
      yield* selectRows(executor, channel, ranked),
      tokenReader(channel, mapper, names, select.places),
    );
    for (const [token, list] of lists) {
      const unique = select.repeats || route.clauses.joins ? [...new Set(list)] : list;
      isExact &&= byToken.has(token);
      for (const owner of byToken.get(token) ?? NONE) found.set(owner, order.length > 0 ? unique : inKeyOrder(unique));
    }
    select.finish();
  }
  return isExact;
}

/** Reads the token of a model's attributes from these places of a row. */
export function tokenReader(
  { gateway }: Channel,
  mapper: Mapper,
  names: readonly string[],
  places: readonly number[],
): (row: unknown[]) => unknown {
  const cells = names.map((name, at) => ({
    at: places[at],
    decode: gateway.dialect.codec.decoder(mapper.attribute(name).type),
  }));
  const values: Values = {};
  return (row) => {
    const first = cellValue(cells[0], row, 0);
    if (cells.length === 1 && (typeof first === 'number' || typeof first === 'string')) return first;
    for (let at = 0; at < cells.length; at++) values[names[at]] = cellValue(cells[at], row, 0);
    return tokenOf(mapper, names, values);
  };
}

function groupRows(
  select: EntitySelect,
  rows: readonly unknown[][],
  tokenAt: (row: unknown[]) => unknown,
): Map<unknown, InstanceState[]> {
  const lists = new Map<unknown, InstanceState[]>();
  let lastToken: unknown;
  let list: InstanceState[] | undefined;
  for (let at = 0; at < rows.length; at++) {
    const state = select.read(rows[at]);
    if (!state) continue;
    const token = tokenAt(rows[at]);
    if (token !== lastToken) list = lists.get(token);
    lastToken = token;
    if (list) list.push(state);
    else {
      list = [state];
      lists.set(token, list);
    }
  }
  return lists;
}

/** Reads the rows of a relationship for owners that all have it. `seesDeleted` includes those that are soft-deleted. */
export function* fetchRelated(
  load: Load,
  path: IncludePath,
  relationship: Relationship,
  owners: readonly InstanceState[],
  seesDeleted = relationship.toParent,
): Task<Found> {
  const { executor } = load;
  const { catalog } = executor.unit;
  const { owner, target: mapper, readsOwner, toParent, ownNames, label } = relationship;
  const target =
    seesDeleted && catalog.familyOf(mapper).some((each) => each.softDelete)
      ? catalog.derive(withDeletedView, mapper)
      : mapper.view;
  const link = throughOf(relationship);
  const own = { ...path, order: orderOf(load, { ...path, relationship }, target, link) };
  const channel = channelFor(executor, mapper);
  const isTogether = channel === channelFor(executor, owner);
  const found: Found = new Map();
  let rest = owners;
  if (!readsOwner) {
    const route = byValues(relationship, target, link);
    const isExact = yield* follow(load, own, route, owners, found);
    // Where text is compared leniently, only the database can say which key another spelling means.
    const isLenient =
      isTogether &&
      (route.columns.some(({ type }) => comparesLoosely(type)) ||
        ownNames.some((name) => {
          const { type } = owner.attribute(name);
          return comparesLoosely(type) || (isTextType(type) && !channel.gateway.dialect.capabilities.exactTextEquality);
        }));
    // A child's column that compares exactly, as a varchar does with a padded char, hides rows that its key matches.
    const mayMiss = ownNames.some(
      (name, at) => comparesLoosely(owner.attribute(name).type) && !comparesLoosely(route.columns[at].type),
    );
    rest = !isLenient
      ? NONE
      : toParent
        ? owners.filter((each) => !found.has(each) && !ownNames.some((name) => each.assigned?.has(name)))
        : isExact && !mayMiss
          ? NONE
          : owners;
  } else if (!isTogether) {
    throw new UnsupportedError(
      `${label} leads to another database, so its join can only hold columns equal. Simplify its on or where.`,
    );
  }
  rest = rest.filter((each) => !each.isNew);
  if (rest.length > 0)
    yield* follow(
      load,
      own,
      byOwnerRows(relationship, catalog.derive(unfilteredView, owner), target, link),
      rest,
      found,
    );
  return found;
}

/** Reads the entities of `mapper` whose `columns` hold the owners' values of `names`, by default the stored ones. */
function* fetchEqual(
  load: Load,
  mapper: Mapper,
  columns: Link['childColumns'],
  names: readonly string[],
  owners: readonly InstanceState[],
  valuesOf = (owner: InstanceState): Values => owner.storedValues(),
): Task<Found> {
  const { catalog } = load.executor.unit;
  catalog.admit(mapper);
  const target = mapper.view.aliased({ lifted: [WITH_DELETED], ownRows: true });
  const route: Route = {
    target,
    clauses: { kind: 'select', from: [target.source] },
    columns: columns.map((column) => target.column(column)),
    names,
    valuesOf,
  };
  const found: Found = new Map();
  yield* follow(load, { order: NONE, children: NONE }, route, owners, found);
  return found;
}

/** The stored children of parents along a foreign key, with or without a relationship. */
export const fetchChildren = (load: Load, link: Link, parents: readonly InstanceState[]): Task<Found> =>
  fetchEqual(load, link.child, link.childColumns, link.parentNames, parents);

/** The parents, of the class `parent`, that children point at. By default that is what their stored rows say. */
export const fetchParents = (
  load: Load,
  link: Link,
  parent: Mapper,
  children: readonly InstanceState[],
  valuesOf?: (child: InstanceState) => Values,
): Task<Found> =>
  fetchEqual(
    load,
    parent,
    link.parentNames.map((name) => parent.attribute(name).column),
    link.childNames,
    children,
    valuesOf,
  );
