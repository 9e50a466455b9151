import { QueryError } from '../errors/index.js';
import type { ConflictNode, Expr } from '../nodes/nodes.js';
import { columnsIn, isSameNode } from '../nodes/walk.js';
import type { ColumnDefinition, IndexInfo } from '../schema/definitions.js';
import { isSameColumns, uniqueKeys } from '../schema/resolve-constraints.js';

/** The columns that an index or an expression reads. */
export const definitionsIn = (tree: unknown): ColumnDefinition[] => [
  ...new Set(columnsIn(tree).flatMap((column) => column.definition ?? [])),
];

/**
 * The unique index that an upsert means, or `undefined` for a plain unique key. Columns alone also find a partial index,
 * or one on expressions of them, if only one fits.
 */
export function conflictIndex(
  columns: readonly ColumnDefinition[],
  expressions: readonly Expr[],
  where: Expr | undefined,
  name: string,
): ConflictNode['index'] {
  const { table } = columns[0];
  const isPlain = expressions.length === 0 && !where;
  if (isPlain && uniqueKeys(table).some((key) => isSameColumns(key, columns))) return undefined;
  const fits = ({ unique, parts, where: own }: IndexInfo): boolean =>
    unique &&
    isSameColumns(definitionsIn(parts), columns) &&
    expressions.every((each) => parts.some(({ expression }) => isSameNode(expression, each))) &&
    (!where || isSameNode(own, where));
  const found = table.constraints.indexes.filter(fits);
  if (found.length === 1) return { parts: found[0].parts, where: found[0].where };
  const keys = `(${columns.map((column) => column.key).join(', ')})`;
  throw new QueryError(
    found.length > 1
      ? `${name} has several unique indexes on ${keys}. Choose one by its expressions, or with onConflict(...).where(condition).`
      : `${name} has no unique key on ${keys}${isPlain ? '' : ' with that expression and condition'}. Name one that it declares, or add it.`,
  );
}
