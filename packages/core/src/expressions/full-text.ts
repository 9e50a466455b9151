import { LimitError, QueryError } from '../errors/index.js';
import { limits } from '../limits.js';
import { constant, FALSE, logical, param, test } from '../nodes/build.js';
import type { ColumnNode, Expr } from '../nodes/nodes.js';
import { types } from '../types/data-type.js';
import { describeValue } from '../util/values.js';

/** The words of a search, in lower case. Everything else in its text is dropped, so none of it can be syntax. */
export const wordsOf = (text: string): string[] => [...new Set(text.toLowerCase().match(/[\p{L}\p{N}\p{M}]+/gu))];

/** Whether a row has every word of a text in these columns, and how well it matches. */
export function fullTextSearch(subjects: readonly Expr[], text: unknown, use: string): { found: Expr; rank: Expr } {
  const columns = subjects as readonly ColumnNode[];
  if (
    columns.length === 0 ||
    columns.some((each) => each.kind !== 'column' || !each.definition || each.range !== columns[0].range)
  )
    throw new QueryError(
      `${use} works on the columns of a full-text index, which are of one table. Declare one with .fullText().`,
    );
  if (typeof text !== 'string') throw new QueryError(`${use} needs a string, and got ${describeValue(text)}.`);
  if (text.length > limits.searchLength)
    throw new LimitError(`A search takes at most ${limits.searchLength} characters. Search for fewer words.`);
  if (wordsOf(text).length === 0) return { found: FALSE, rank: constant(0, types.float) };
  const search = { kind: 'match', columns, text: param(text, types.text) } as const;
  // The databases disagree on whether a NULL gives false or NULL, which shows under not().
  const hasText = logical(
    'or',
    columns.map((column) => test('isNotNull', column)),
  );
  return {
    found: logical('and', [hasText, { ...search, type: types.boolean }]),
    rank: { ...search, type: types.float },
  };
}
