import { isTextType } from '@athanor/core/internal';
import type { Step } from '../operations/operation.js';
import { readType } from '../reflect/types.js';
import { isConvertible } from './conversions.js';

/** USING takes no subquery, so the items of a JSON list come from a function that lasts for one step. */
export const ITEMS = 'pg_temp.athanor_items';

export const isUnpacked = (from: string, to: string): boolean => /^jsonb?$/i.test(from) && to.endsWith('[]');

/** Whether labels are only added, and `later` steps use none, which they could not before the transaction is over. */
export function addsInPlace(
  { from, to }: { readonly from: readonly string[]; readonly to: readonly string[] },
  later: readonly Step[] | undefined,
): boolean {
  const onlyAdds = JSON.stringify(to.filter((value) => from.includes(value))) === JSON.stringify(from);
  const text = later && JSON.stringify(later.map(({ args }) => args));
  const isUsed = (value: string): boolean =>
    text === undefined || (text !== '[]' && (/\W/.test(value) || text.includes(value)));
  return onlyAdds && !to.some((value) => !from.includes(value) && isUsed(value));
}

/** How to convert a column's values. No cast is to a length, since that would cut text short without an error. */
export function conversion(column: string, from: string, to: string): string | undefined {
  const [a, b] = [from, to].map((sql) => readType(sql.replace(/\[\]$/, ''), 'postgres').kind);
  const list = to.endsWith('[]') ? '[]' : '';
  // The column is known to be empty.
  if (!isConvertible(readType(from, 'postgres'), readType(to, 'postgres'), 'postgres')) return 'NULL';
  if (isUnpacked(from, to)) {
    const items = `${ITEMS}(${column}::jsonb)`;
    return b === 'json'
      ? `${items}::jsonb[]`
      : isTextType(readType(to.slice(0, -2), 'postgres'))
        ? items
        : `${items}::${to}`;
  }
  if (list && !from.endsWith('[]'))
    return `CASE WHEN ${column} IS NOT NULL THEN ARRAY[${conversion(column, from, to.slice(0, -2)) ?? column}] END`;
  if (!list && from.endsWith('[]')) {
    if (b === 'json') return `to_jsonb(${column})`;
    // A list of one goes back to the value that it was made from.
    const item = `(CASE WHEN cardinality(${column}) = 1 THEN ${column}[1]::text ELSE ${column}::text END)`;
    return conversion(item, 'text', to) ?? item;
  }
  const isNumber = (kind: string): boolean => /int|float|numeric/.test(kind);
  const isText = (kind: string): boolean => kind === 'string' || kind === 'text';
  // A cast would read backslashes as escapes one way, and give hexadecimal the other.
  if (!list && isText(a) && b === 'binary') return `convert_to(${column}, 'UTF8')`;
  if (!list && a === 'binary' && isText(b)) return `convert_from(${column}, 'UTF8')`;
  if (isText(b)) return isText(a) ? undefined : `${column}::text${list}`;
  if ((a === b && a !== 'custom') || (isNumber(a) && isNumber(b))) return undefined;
  if (a === 'boolean' && isNumber(b)) return `${column}::integer${list}`;
  if (isNumber(a) && b === 'boolean') return `${column}::integer${list}::boolean${list}`;
  const viaText = a === 'custom' || b === 'custom' || a === 'json' || b === 'json';
  if (/^(var)?char|^bit/i.test(to)) return `${column}::text${list}`;
  return `${column}${viaText ? `::text${list}` : ''}::${to}`;
}
