import type { ColumnDefinition } from '../schema/definitions.js';
import { type DataType, types } from '../types/data-type.js';
import type {
  CallNode,
  ColumnNode,
  Comparison,
  ConstantNode,
  Expansion,
  Expr,
  OrderNode,
  Output,
  OutputList,
  ParamNode,
  Part,
  QueryNode,
  Range,
  RawNode,
  Source,
} from './nodes.js';
import { checkSize, isHidden } from './walk.js';

export const constant = (value: ConstantNode['value'], type: DataType): ConstantNode => ({
  kind: 'constant',
  type,
  value,
});

export const TRUE: Expr = constant(true, types.boolean);
export const FALSE: Expr = constant(false, types.boolean);
export const ONE: Expr = constant(1, types.integer);

export const param = (value: unknown, type: DataType, hidden = false): ParamNode => ({
  kind: 'param',
  type,
  value,
  hidden,
});

export const compare = (operator: Comparison, left: Expr, right: Expr): Expr => ({
  kind: 'compare',
  type: types.boolean,
  operator,
  left,
  right,
});

/** Joins conditions into one flat list, so that a chain built term by term never gets deep. */
export function logical(operator: 'and' | 'or', conditions: readonly Expr[]): Expr {
  if (conditions.length === 0) return operator === 'and' ? TRUE : FALSE;
  if (conditions.length === 1) return conditions[0];
  const terms: Expr[] = [];
  for (const term of conditions) {
    const isFlat = term.kind === 'logical' && term.operator === operator;
    checkSize(terms.length + (isFlat ? term.terms.length : 1));
    if (isFlat) for (const each of term.terms) terms.push(each);
    else terms.push(term);
  }
  return { kind: 'logical', type: types.boolean, operator, terms };
}

/** The terms of an AND, or any other condition as a list of one. */
export const conjuncts = (condition: Expr | undefined): readonly Expr[] =>
  condition?.kind === 'logical' && condition.operator === 'and' ? condition.terms : condition ? [condition] : [];

export const test = (kind: 'not' | 'isNull' | 'isNotNull', operand: Expr): Expr => ({
  kind,
  type: types.boolean,
  operand,
});

export const cast = (operand: Expr, type: DataType): Expr => ({ kind: 'cast', type, operand });

export const call = (name: string, type: DataType, args: readonly Expr[]): CallNode => ({
  kind: 'call',
  type,
  name,
  portable: true,
  args,
});

export const existsNode = (query: QueryNode): Expr => ({ kind: 'exists', type: types.boolean, query });

export const inQuery = (operands: readonly Expr[], among: QueryNode): Expr => ({
  kind: 'in',
  type: types.boolean,
  operands,
  among,
});

export const ascending = (expression: Expr): OrderNode => ({ expression, descending: false, nulls: undefined });

/** Outputs named `prefix0`, `prefix1` and so on, or unnamed with no prefix. */
export const outputList = (expressions: readonly Expr[], prefix?: string): OutputList => ({
  items: expressions.map((expression, index) => ({ expression, name: prefix && `${prefix}${index}` })),
});

export const newRange = (name: string): Range => ({ kind: 'range', name });

/** A source that is always the same single table or subquery. */
export function simpleSource(range: Range, body: Part['body'], owner?: object): Source {
  const parts = [{ range, body }];
  const expansion: Expansion =
    range.fixed && body.kind === 'table' ? { kind: 'expansion', parts, fixed: true } : { kind: 'expansion', parts };
  return { kind: 'source', range, owner, expand: () => expansion };
}

/** A table's column as seen through `source`. */
export function columnNode(definition: ColumnDefinition, source: Source, range: Range, fixed = false): ColumnNode {
  const { type, name, hidden } = definition;
  return { kind: 'column', type, range, source, name, definition, hidden, fixed };
}

/** The outputs that give a query's columns their names and types. */
export function outputsOf(query: QueryNode): readonly Output[] {
  return query.kind === 'select' ? query.outputs.items : outputsOf(query.queries[0]);
}

/** What a query selects at one place. A set operation has an expression there for each of its queries. */
export function expressionsAt(query: QueryNode, at: number): Expr[] {
  if (query.kind === 'compound') return query.queries.flatMap((each) => expressionsAt(each, at));
  return query.outputs.items[at] ? [query.outputs.items[at].expression] : [];
}

/** The column by which a query around `source` reads one of its outputs. */
export function outputColumn(source: Source, { expression, name }: Output, type = expression.type): ColumnNode {
  const hidden = isHidden(expression);
  return {
    kind: 'column',
    type,
    range: source.range,
    source,
    name: name as string,
    definition: undefined,
    hidden,
    fixed: false,
  };
}

/** A query as a source, with a column for each of its outputs. */
export function subquerySource(
  name: string,
  query: QueryNode,
  correlated = false,
): { source: Source; columns: ColumnNode[] } {
  const range = newRange(name);
  const source: Source = correlated
    ? { kind: 'source', range, expand: () => ({ kind: 'expansion', parts: [{ range, body: query, correlated }] }) }
    : simpleSource(range, query);
  return { source, columns: outputsOf(query).map((output) => outputColumn(source, output)) };
}

/** SQL of Athanor's own around some nodes. */
export const rawNode = (type: DataType, ...pieces: RawNode['pieces']): RawNode => ({ kind: 'raw', type, pieces });

/** A row's number among those that agree in `partitionBy`. */
export const rowNumberNode = (partitionBy: readonly Expr[], orderBy: readonly OrderNode[]): CallNode => ({
  ...call('row_number', types.count, []),
  over: { partitionBy, orderBy },
});
