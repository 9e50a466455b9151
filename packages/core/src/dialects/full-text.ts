import { QueryError } from '../errors/index.js';
import type { ColumnNode, MatchNode } from '../nodes/nodes.js';
import type { ColumnDefinition, IndexInfo } from '../schema/definitions.js';

/** The full-text index that a search is in, with the search's columns in the order of that index. */
export function fullTextIndex({ columns }: MatchNode): { index: IndexInfo; columns: ColumnNode[] } {
  const definitions = columns.map(({ definition }) => definition as ColumnDefinition);
  const { table } = definitions[0];
  for (const index of table.constraints.indexes) {
    if (!index.fullText || index.parts.length !== columns.length) continue;
    const ordered = index.parts.map(
      ({ expression }) => columns[definitions.indexOf((expression as ColumnNode).definition as ColumnDefinition)],
    );
    if (ordered.every(Boolean)) return { index, columns: ordered };
  }
  const keys = definitions.map(({ key }) => key);
  const fix =
    keys.length === 1
      ? '.fullText() to the column'
      : `index(${keys.map((key) => `c.${key}`).join(', ')}).fullText() to its constraints`;
  throw new QueryError(`The search needs a full-text index on ${table.name}.${keys.join('+')}. Add ${fix}.`);
}
