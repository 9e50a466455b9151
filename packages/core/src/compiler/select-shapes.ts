import { QueryError } from '../errors/index.js';
import { outputsOf } from '../nodes/build.js';
import type { Expansion, Expr, QueryNode, SelectNode, Source } from '../nodes/nodes.js';
import { hasNode, isAggregate, isSameNode, rewrite } from '../nodes/walk.js';
import type { FromItem } from './from-clause.js';

/** Makes an expression that a grouped or distinct query repeats one node, and so one set of parameters. */
export function shareRepeats(node: SelectNode): SelectNode {
  const keys = (node.groupBy?.length ? node.groupBy : node.outputs.items.map((item) => item.expression)).filter(
    (key) => key.kind !== 'column',
  );
  if (keys.length === 0) return node;
  const share = <T>(tree: T): T => rewrite(tree, (each) => keys.find((key) => isSameNode(key, each)));
  return {
    ...node,
    outputs: share(node.outputs),
    groupBy: share(node.groupBy),
    having: share(node.having),
    orderBy: share(node.orderBy),
  };
}

/** Whether a query orders or cuts its rows, and so needs brackets inside another. */
export function isSliced({ orderBy, limit, offset }: SelectNode): boolean {
  return !!orderBy?.length || limit !== undefined || !!offset;
}

/** The set operation that a query reads, if the query does nothing but pass its rows on. Otherwise the query. */
export function unwrapped(query: QueryNode, expand: (source: Source) => Expansion): QueryNode {
  if (query.kind !== 'select' || query.from.length !== 1 || query.from[0].range.fixed || isSliced(query)) return query;
  const { joins, where, groupBy, having, lifted } = query;
  if (
    query.distinct ||
    query.distinctOn ||
    query.lock ||
    [joins, where, groupBy, having, lifted].some((list) => list?.length)
  )
    return query;
  const { parts, where: restriction } = expand(query.from[0]);
  const [{ body, range }] = parts;
  if (body.kind !== 'compound' || parts.length > 1 || restriction) return query;
  const given = outputsOf(body);
  const isPassed = (expression: Expr, name: string | undefined, at: number): boolean =>
    expression.kind === 'column' && expression.range === range && expression.name === name && given[at].name === name;
  const { items } = query.outputs;
  return items.length === given.length && items.every(({ expression, name }, at) => isPassed(expression, name, at))
    ? body
    : query;
}

/** Whether a node is, or may be, an aggregate or a subquery, whose inside is none of the group's business. */
export function isOpaque(node: Expr | SelectNode | Source): boolean {
  return node.kind === 'raw' || node.kind === 'select' || isAggregate(node) || (node.kind === 'call' && !node.portable);
}

export const isWindow = (node: Expr | SelectNode | Source): boolean => node.kind === 'call' && !!node.over;

/** Whether a query cannot give two rows. */
export function isSingleRow(query: QueryNode): boolean {
  if (query.kind !== 'select') return false;
  return (query.limit ?? 2) <= 1 || (!query.groupBy?.length && hasNode(query.outputs, isAggregate));
}

/** An item that may be paired with every row if it is one row itself, as a subquery of totals is. */
export function pairedIfSingle(item: FromItem): FromItem {
  const [{ body }] = item.expansion.parts;
  const query = body.kind === 'cte' && !body.next ? body.first : body;
  return query.kind === 'select' && isSingleRow(query) ? { ...item, intended: true } : item;
}

/** Refuses a lock on rows that are not those of tables, which one database rejects and another ignores. */
export function checkLockable(node: SelectNode, items: readonly FromItem[]): void {
  const isComputed = hasNode(node.outputs, (each) => isAggregate(each) || isWindow(each));
  const isMerged = items.some(({ join, expansion }) => join === 'full' || expansion.parts[0].body.kind === 'compound');
  if (!isComputed && !isMerged && !node.distinct && !node.distinctOn && !node.groupBy?.length) {
    for (const { range } of node.lock?.of ?? []) {
      const item = items.find(({ source }) => source.range === range);
      if (item && item.join !== 'left' && item.expansion.parts[0].body.kind === 'table') continue;
      throw new QueryError(
        `The option of names ${range.name}, which this query cannot lock. Name a table or model that it reads, and not through leftJoin().`,
      );
    }
    return;
  }
  throw new QueryError(
    'A lock is on rows of tables, so forUpdate() and forShare() cannot go with distinct(), groupBy(), aggregates, windows, a full ' +
      'join or a set operation. Lock the rows with a plain query, and put the rest in a subquery of it.',
  );
}
