import { QueryError } from '@athanor/core';
import {
  ascending,
  type ColumnNode,
  call,
  columnsIn,
  type Expr,
  hasNode,
  inQuery,
  type JoinNode,
  logical,
  NONE,
  outerColumnsIn,
  outputList,
  rowNumberNode,
  type SelectNode,
  subquerySource,
  types,
  uniqueKeys,
} from '@athanor/core/internal';
import type { Clauses } from '../loading/entity-select.js';
import { equalities, identityOf, needsUnion } from '../mapping/expansion.js';
import { familyOf, type SessionEnvironment } from '../mapping/restrictions.js';
import { type View, viewOf } from '../mapping/view.js';
import type { QueryState } from './state.js';

// A query of entities gives each once, and its limit counts entities, however many rows its joins make.

/** Whether a join finds one row at most, because it compares a whole unique key of its source: `users.id = posts.authorId`. */
function joinsOneRow({ join, source, on }: JoinNode, environment: SessionEnvironment): boolean {
  const view = viewOf(source);
  if (!on || join === 'full' || (view && needsUnion(familyOf(view.mapper, environment)))) return false;
  const isOwn = (node: Expr): node is ColumnNode => node.kind === 'column' && node.range === source.range;
  const held = (on.kind === 'logical' && on.operator === 'and' ? on.terms : [on]).flatMap((term) => {
    if (term.kind !== 'compare' || term.operator !== '=') return [];
    const [own, other] = isOwn(term.left) ? [term.left, term.right] : [term.right, term.left];
    return isOwn(own) && !columnsIn(other, true).some(isOwn) ? (own.definition ?? []) : [];
  });
  return held.length > 0 && uniqueKeys(held[0].table).some((key) => key.every((column) => held.includes(column)));
}

/** Whether an expression reads a source that is none of these. */
function readsOther(node: Expr, isKnown: (column: ColumnNode) => boolean): boolean {
  if (node.kind === 'column') return !isKnown(node);
  if (node.kind === 'compare') return readsOther(node.left, isKnown) || readsOther(node.right, isKnown);
  return node.kind !== 'param' && !columnsIn(node).every(isKnown);
}

/** Whether the rows of an entity query may hold an entity more than once. */
export function repeatsEntities(
  { joins = NONE, where = NONE, groupBy, distinct, distinctOn, extra }: QueryState,
  view: View,
  environment: SessionEnvironment,
): boolean {
  // Which row of each key comes first is decided in the same subquery that makes the entities distinct.
  if (distinctOn) return true;
  if (groupBy?.length) return false;
  if (joins.some((join) => (join === extra.combined ? distinct : !joinsOneRow(join, environment)))) return true;
  const isKnown = (column: ColumnNode): boolean =>
    column.source === view.source || view.holds(column) || joins.some(({ source }) => source.range === column.range);
  return where.some((term) => readsOther(term, isKnown));
}

/** Whether the order reads another source of the query, in a subquery too. */
export const ordersByOtherSources = ({ orderBy = NONE, joins = NONE }: QueryState, view: View): boolean =>
  columnsIn(orderBy).some((column) => !view.holds(column) && column.source !== view.source) ||
  outerColumnsIn(orderBy).some((column) => joins.some(({ source }) => source.range === column.source.range));

/** The conditions of a query that mean the same without its other sources. */
export function ownConditions({ joins, where = NONE }: QueryState, view: View): Expr[] {
  return where.filter((term) =>
    joins
      ? columnsIn(term, true).every((column) => view.holds(column)) && !hasNode(term, ({ kind }) => kind === 'raw')
      : columnsIn(term).every((column) => view.holds(column)),
  );
}

export function clausesOf({
  from,
  joins,
  where,
  groupBy,
  having,
  orderBy,
  limit,
  offset,
  lock,
  lifted,
}: QueryState): Clauses {
  return { kind: 'select', from, joins, where, groupBy, having, orderBy, limit, offset, lock, lifted };
}

/** The clauses of a query whose rows repeat entities, rewritten to give each once, at the place of its first row. */
export function distinctEntityClauses(state: QueryState, view: View, environment: SessionEnvironment): Clauses {
  const { from, joins, where, orderBy = NONE, distinctOn, limit, offset, lock, lifted } = state;
  if (distinctOn && (state.groupBy?.length || state.having))
    throw new QueryError('A query of entities takes distinctOn() or groupBy(), not both. Group in a subquery.');
  const rowClauses = { from, joins, where, distinctOn, orderBy: distinctOn && orderBy };
  const key = identityOf(view, environment);
  // After waiting for a lock, a database checks only the outer query's conditions again.
  const rechecked = lock ? ownConditions(state, view) : NONE;
  const outer = { kind: 'select', from, limit, offset, lock, lifted } as const;
  if (!ordersByOtherSources(state, view))
    return {
      ...outer,
      orderBy,
      where: [...rechecked, inQuery(key, { kind: 'select', outputs: outputList(key), ...rowClauses })],
    };
  const place: Expr = rowNumberNode(NONE, orderBy);
  const rows = subquerySource('ranked', {
    kind: 'select',
    outputs: outputList([...key, place], 'c'),
    ...rowClauses,
  });
  const keys = rows.columns.slice(0, -1);
  const first = call('min', types.count, rows.columns.slice(-1));
  const grouped: SelectNode = {
    kind: 'select',
    outputs: outputList([...keys, first], 'c'),
    from: [rows.source],
    groupBy: keys,
  };
  const { source, columns } = subquerySource('firsts', grouped);
  return {
    ...outer,
    joins: [{ join: 'inner', source, on: logical('and', equalities(key, columns)) }],
    where: rechecked,
    orderBy: [ascending(columns.at(-1) as Expr)],
  };
}
