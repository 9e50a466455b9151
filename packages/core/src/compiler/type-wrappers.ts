import { MappingError } from '../errors/index.js';
import type { Expr, OutputList, QueryNode, StatementNode } from '../nodes/nodes.js';
import type { TableInfo } from '../schema/definitions.js';
import { type DataType, type DialectName, type SqlWrapper, types } from '../types/data-type.js';
import type { Dialect } from './dialect.js';

// The `read` and `write` of a type. Inside the database a value is always in its own form, so only what a statement
// gives back is wrapped in `read`, and not what its subqueries give.

/** SQL text as an expression. */
export const verbatim = (text: string): Expr => ({ kind: 'raw', type: types.unknown, pieces: [text] });

function readOutputs(outputs: OutputList, dialect: DialectName): OutputList {
  if (!outputs.items.some(({ expression }) => expression.type.read)) return outputs;
  const items = outputs.items.map(({ expression, name }) => ({
    expression: expression.type.read?.(expression, dialect) ?? expression,
    name,
  }));
  return { items };
}

function readQuery(query: QueryNode, dialect: DialectName): QueryNode {
  if (query.kind === 'compound') return { ...query, queries: query.queries.map((each) => readQuery(each, dialect)) };
  const outputs = readOutputs(query.outputs, dialect);
  return outputs === query.outputs ? query : { ...query, outputs };
}

/** The statement with the `read` of each result's type around that result. */
export function withReads(node: StatementNode, dialect: DialectName): StatementNode {
  if (node.kind === 'select' || node.kind === 'compound') return readQuery(node, dialect);
  return node.kind !== 'raw' && node.returning ? { ...node, returning: readOutputs(node.returning, dialect) } : node;
}

const HOLE = '\u0001';

/** Gives the function that puts a wrapper around SQL text. Any other value in the wrapper is written as a literal. */
export function textWrapper(
  { origin }: DataType,
  wrap: SqlWrapper | undefined,
  table: TableInfo,
  dialect: Dialect,
): (text: string) => string {
  if (!wrap) return (text) => text;
  const parts = dialect
    .compiler({})
    .ddlExpression(wrap(verbatim(HOLE), dialect.name), table)
    .split(HOLE);
  return (text) => {
    if (text !== '?' || parts.length === 2) return parts.join(text);
    throw new MappingError(
      `The write of the type of ${origin} must use its value once, and uses it ${parts.length - 1} times.`,
    );
  };
}
