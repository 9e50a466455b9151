import { QueryError } from '../errors/index.js';
import { commonType, conform } from '../expressions/operators.js';
import { expressionsAt, newRange, outputColumn, outputsOf, simpleSource, subquerySource } from '../nodes/build.js';
import type { ColumnNode, Expr, Output, QueryNode, SetOperator, Source } from '../nodes/nodes.js';
import { isHidden } from '../nodes/walk.js';
import type { DataType } from '../types/data-type.js';

function withOutputs(query: QueryNode, change: (own: readonly Output[]) => Output[]): QueryNode {
  if (query.kind === 'select') return { ...query, outputs: { items: change(query.outputs.items) } };
  const order = change(outputsOf(query)).map(({ name }) =>
    outputsOf(query).findIndex((output) => output.name === name),
  );
  const isReordered = order.some((from, to) => from !== to);
  if (!isReordered)
    return { ...query, queries: query.queries.map((each, at) => (at === 0 ? withOutputs(each, change) : each)) };
  const { source, columns } = subquerySource('operand', query);
  return {
    kind: 'select',
    from: [source],
    outputs: { items: change(columns.map((column) => ({ expression: column, name: column.name }))) },
  };
}

/** Lines the outputs of queries up with the first one's: by name if they have the same names, else by position. */
export function alignQueries(queries: readonly QueryNode[], use: string): { queries: QueryNode[]; types: DataType[] } {
  const names = outputsOf(queries[0]).map((output) => output.name);
  const ordered = queries.map((query) => {
    const own = outputsOf(query).map((output) => output.name);
    if (own.length !== names.length) {
      throw new QueryError(`${use} needs queries of one width, and got ${names.length} and ${own.length} columns.`);
    }
    if (!names.every((name) => own.includes(name))) return query;
    return withOutputs(query, (items) => names.map((name) => items[own.indexOf(name)]));
  });
  const column = (at: number): Expr[] => ordered.map((query) => outputsOf(query)[at].expression);
  const types = names.map((_, at) => commonType(column(at)));
  const conformed = (items: readonly Output[]): Output[] =>
    items.map(({ expression, name }, at) => ({ expression: conform(expression, types[at]), name }));
  return { queries: ordered.map((query) => withOutputs(query, conformed)), types };
}

/** Combines queries, and gives the result as a source. */
export function combine(
  operator: SetOperator,
  operands: readonly QueryNode[],
): { source: Source; columns: ColumnNode[] } {
  const { queries, types } = alignQueries(operands, `${operator}()`);
  const source = simpleSource(newRange('combined'), { kind: 'compound', operator, queries });
  const columns = outputsOf(queries[0]).map((output, at) => ({
    ...outputColumn(source, output, types[at]),
    hidden: queries.some((query) => expressionsAt(query, at).some(isHidden)),
  }));
  return { source, columns };
}
