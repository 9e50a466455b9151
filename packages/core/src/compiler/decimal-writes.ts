import { cast } from '../nodes/build.js';
import type { Assignment, Expr, InsertNode, QueryNode, UpdateNode } from '../nodes/nodes.js';
import type { ColumnDefinition } from '../schema/definitions.js';
import { scaleOf } from '../types/decimal.js';
import type { GuardedWrite } from './codec.js';

type Check = (value: Expr, column: ColumnDefinition) => Expr;

function checkQuery(query: QueryNode, columns: readonly ColumnDefinition[], check: Check): QueryNode {
  if (query.kind === 'compound')
    return { ...query, queries: query.queries.map((each) => checkQuery(each, columns, check)) };
  const items = query.outputs.items.map(({ expression, name }, at) => ({
    expression: check(expression, columns[at]),
    name,
  }));
  return { ...query, outputs: { items } };
}

function checkValues(node: InsertNode | UpdateNode, check: Check): InsertNode | UpdateNode {
  const assign = ({ column, value }: Assignment): Assignment => ({ column, value: check(value, column) });
  if (node.kind === 'update') return { ...node, assignments: node.assignments.map(assign) };
  const { rows, columns, conflict } = node;
  return {
    ...node,
    rows:
      'kind' in rows
        ? checkQuery(rows, columns, check)
        : rows.map((row) => row.map((value, at) => value && check(value, columns[at]))),
    conflict: conflict && { ...conflict, assignments: conflict.assignments.map(assign) },
  };
}

/** Lists what a write gives to these decimal columns of `table`, and passes what it computes through the SQL function `check`. */
export function guardDecimals(
  node: InsertNode | UpdateNode,
  table: string,
  columns: readonly ColumnDefinition[],
  check: string | undefined,
): GuardedWrite {
  const given = columns.map((): unknown[] => []);
  const computed = new Set<number>();
  const checked = checkValues(node, (value, column) => {
    const at = columns.indexOf(column);
    if (at < 0) return value;
    if (value.kind === 'param' || value.kind === 'constant') {
      given[at].push(value.value);
      return value;
    }
    if (check === undefined) return value;
    const { type } = column;
    computed.add(at);
    const stored = value.type.signature === type.signature ? value : cast(value, type);
    return { kind: 'raw', type, pieces: [`${check}(${at}, `, stored, ')'] };
  });
  const decimals = columns.map(({ name, type }, at) => ({
    table,
    column: name,
    scale: scaleOf(type),
    given: () => given[at],
    isComputed: computed.has(at),
  }));
  return { node: computed.size > 0 ? checked : node, decimals };
}
