import { QueryError } from '../errors/index.js';
import { labelOf } from '../expressions/operands.js';
import { call, constant, newRange, outputColumn, outputList, rawNode } from '../nodes/build.js';
import type { ColumnNode, Expr, Part, QueryNode, Range, SelectNode, Source } from '../nodes/nodes.js';
import { hasNode, isAggregate, isSameNode, replaceColumns, rewrite, visit } from '../nodes/walk.js';
import { types } from '../types/data-type.js';
import { NONE } from '../util/values.js';
import { isWindow } from './select-shapes.js';

// A query with rollup() is compiled in two levels. The inner one gives the keys and aggregates of every group and
// subtotal, and the outer one computes the rest from those. Only the inner one differs between databases.

type Node = Expr | SelectNode | Source;

export const isGrouping = (node: Node): boolean => node.kind === 'call' && node.portable && node.name === 'grouping';

/** The rows of the groups and their subtotals: each key, whether each is rolled up, and then the aggregates. */
function totalsQuery(node: SelectNode, aggregates: readonly Expr[], isNative: boolean): QueryNode {
  const { from, joins, where, groupBy: keys = NONE, rollup = 0 } = node;
  const fixed = keys.length - rollup;
  const flag = (isRolledUp: boolean): Expr => constant(+isRolledUp, types.integer);
  const query = (values: readonly Expr[], flags: readonly Expr[], groupBy: readonly Expr[]): SelectNode => ({
    kind: 'select',
    outputs: outputList([...values, ...flags, ...aggregates], 'c'),
    from,
    joins,
    where,
    groupBy,
  });
  if (isNative) {
    const list = keys.slice(fixed).flatMap((key, at) => (at === 0 ? [key] : [', ', key]));
    const flags = keys.map((key) => rawNode(types.integer, 'GROUPING(', key, ')'));
    return query(keys, flags, [...keys.slice(0, fixed), rawNode(types.unknown, 'ROLLUP(', ...list, ')')]);
  }
  const levels = Array.from({ length: rollup + 1 }, (_, dropped) => keys.length - dropped);
  const queries = levels.map((kept) =>
    query(
      keys.map((key, at) => (at < kept ? key : constant(null, key.type))),
      keys.map((_, at) => flag(at >= kept)),
      keys.slice(0, kept),
    ),
  );
  return { kind: 'compound', operator: 'unionAll', queries };
}

/** A query with `rollup` as one without. `node.from` must state every source, and `ranges` are theirs. */
export function withSubtotals(node: SelectNode, ranges: readonly Range[], isNative: boolean): SelectNode {
  const { groupBy: keys = NONE, distinct, limit, offset, lifted } = node;
  const parts: Part[] = [];
  const range = newRange('totals');
  const source: Source = { kind: 'source', range, expand: () => ({ kind: 'expansion', parts }) };
  const columnAt = (at: number, expression: Expr): ColumnNode => outputColumn(source, { expression, name: `c${at}` });
  const keyAt = (each: unknown): number => keys.findIndex((key) => isSameNode(key, each));
  // With an aggregate, the grand total is a row even where nothing else is selected.
  const aggregates: Expr[] = [call('count', types.count, [])];

  const keyColumn = (column: ColumnNode): Expr => {
    if (keyAt(column) >= 0) return columnAt(keyAt(column), column);
    if (!ranges.includes(column.range)) return column;
    throw new QueryError(
      `${labelOf(column)} has many values in a subtotal. Add it to rollup(), or aggregate it, as with min().`,
    );
  };
  /** Raw SQL or an unknown function is an aggregate, unless it is made of nothing but keys and aggregates. */
  const isUnknownAggregate = (each: Node): boolean => {
    if ((each.kind !== 'raw' && (each.kind !== 'call' || each.portable)) || hasNode(each, isWindow)) return false;
    let [known, bare] = [false, false];
    visit(each, (inner) => {
      const isKnown = keyAt(inner) >= 0 || isAggregate(inner) || isGrouping(inner);
      known ||= isKnown;
      bare ||= !isKnown && inner.kind === 'column';
      return !isKnown;
    });
    return bare || !known;
  };
  const outer = rewrite(
    { outputs: node.outputs, where: node.having, orderBy: node.orderBy, distinctOn: node.distinctOn },
    (each) => {
      if (each.kind === 'select') return replaceColumns(each, keyColumn);
      if (each.kind === 'source') return each;
      if (keyAt(each) >= 0) return columnAt(keyAt(each), each);
      if (each.kind === 'column') return keyColumn(each);
      if (each.kind === 'call' && isGrouping(each)) {
        if (keyAt(each.args[0]) >= 0) return columnAt(keys.length + keyAt(each.args[0]), each);
        throw new QueryError(`grouping() takes a key of the query's groupBy(), and ${labelOf(each.args[0])} is none.`);
      }
      if (!isAggregate(each) && !isUnknownAggregate(each)) return undefined;
      if (!aggregates.includes(each)) aggregates.push(each);
      return columnAt(2 * keys.length + aggregates.indexOf(each), each);
    },
  );
  parts.push({ range, body: totalsQuery(node, aggregates, isNative), correlated: true });
  return { kind: 'select', ...outer, from: [source], distinct, limit, offset, lifted };
}
