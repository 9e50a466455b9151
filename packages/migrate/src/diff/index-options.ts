import type { IndexSchema } from '@athanor/core/internal';
import { keyword, normalize, tokenize } from '../sql/tokens.js';
import type { ColumnChanges } from './columns.js';
import type { Comparer } from './comparer.js';

/** Whether an index states more than its parts and their order. A model that does is held to all of it. */
export function hasOptions({ parts, fullText, include, with: parameters, nullsNotDistinct }: IndexSchema): boolean {
  if (fullText && parts.length > 1) return true;
  const hasOwn = !!include?.length || Object.keys(parameters ?? {}).length > 0 || !!nullsNotDistinct;
  return hasOwn || parts.some((part) => part.opClass !== undefined || ('column' in part && part.length !== undefined));
}

/** Whether an index is of the kind that is often made by hand, and so is left alone on PostgreSQL unless a model made it. */
export function isSpecial(index: IndexSchema): boolean {
  const collates = (sql: string): boolean => tokenize(sql, 'postgres').some((token) => keyword(token) === 'COLLATE');
  return (
    hasOptions(index) || index.parts.some((part) => part.nulls || ('expression' in part && collates(part.expression)))
  );
}

const BOOLEANS: Record<string, string | undefined> = { on: 'true', yes: 'true', off: 'false', no: 'false' };

function parametersOf({ with: parameters = {} }: IndexSchema): string {
  const spell = (value: unknown): string => BOOLEANS[String(value).toLowerCase()] ?? String(value).toLowerCase();
  return String(
    Object.entries(parameters)
      .map(([key, value]) => `${key.toLowerCase()}=${spell(value)}`)
      .sort(),
  );
}

/** Whether a stored index has the options of a wanted one with the same parts. */
export async function sameOptions(
  stored: IndexSchema,
  wanted: IndexSchema,
  { kept }: ColumnChanges,
  comparer: Comparer,
): Promise<boolean> {
  const included = (stored.include ?? []).map((name) => kept.find(({ before }) => before.name === name)?.after.name);
  if (JSON.stringify(included) !== JSON.stringify(wanted.include ?? [])) return false;
  if (!stored.nullsNotDistinct !== !wanted.nullsNotDistinct || parametersOf(stored) !== parametersOf(wanted))
    return false;
  // The server leaves out a schema that is in the search path, and quotes the values of parameters.
  const spell = (opClass = ''): string => normalize(opClass.replace(/^[^.(]*\./, '').replaceAll("'", ''), 'postgres');
  for (const [at, a] of stored.parts.entries()) {
    const b = wanted.parts[at];
    if (a.nulls !== b.nulls || ('column' in a && 'column' in b && b.length && a.length !== b.length)) return false;
    if (spell(a.opClass) === spell(b.opClass)) continue;
    if (a.opClass !== undefined || !(await comparer.isDefaultClass(spell(b.opClass), stored.using))) return false;
  }
  return true;
}
