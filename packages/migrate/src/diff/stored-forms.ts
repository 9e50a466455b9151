import { isWideDecimal, type TimestampStorage } from '@athanor/core/internal';
import type { Channel } from '../channel.js';
import { fitsItems, itemsName } from '../edit/list-items.js';
import { conversion, restored } from '../edit/sqlite-conversions.js';
import { type Operation, step, toName } from '../operations/operation.js';
import { labelOf } from '../reflect/snapshot.js';
import type { KeptColumn } from './columns.js';
import type { TableChanges } from './constraints.js';
import type { Declarations } from './declarations.js';
import { operation } from './operations.js';

/** How many values of a column are looked at. */
const SAMPLE = 1000;

/** The one storage that these values are plainly in, if there is one. */
function storageOf(values: readonly unknown[]): TimestampStorage | undefined {
  const all = (pattern: RegExp): boolean => values.every((value) => typeof value === 'string' && pattern.test(value));
  if (values.length === 0) return undefined;
  if (all(/^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d(\.\d+)?$/)) return 'text';
  if (all(/^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d+Z$/)) return 'iso';
  if (values.some((value) => typeof value === 'string')) return undefined;
  const sizes = values.map((value) => Math.abs(Number(value)));
  if (sizes.every((size) => size >= 2e6 && size < 3e6)) return 'julian';
  // As milliseconds, these would all lie in the first seven weeks of 1970.
  const largest = Math.max(...sizes);
  if (largest >= 1e8 && largest < 4.2e9) return 'unix';
  return largest >= 1e11 && sizes.every((size) => size < 1e8 || size >= 4.2e9) ? 'unixMs' : undefined;
}

/**
 * The changes that leave a column's SQL type as it is, which only its values or an earlier migration can tell: how SQLite
 * stores a timestamp or, in a strict table, a decimal, and the items of an array that is stored as JSON.
 */
export async function storedForms(
  tables: readonly TableChanges[],
  declarations: Declarations,
  channel: Channel,
): Promise<{ operations: Operation[]; warnings: string[] }> {
  const { ddl, quote, name: dialect } = channel.dialect;
  const found = { operations: [] as Operation[], warnings: [] as string[] };
  const compare = async (table: TableChanges, { before, after, to }: KeptColumn): Promise<void> => {
    const { type, name } = after;
    const sample = async (): Promise<unknown[]> => {
      const own = quote(before.name);
      const value = type.kind === 'array' ? `CAST(${own} AS CHAR)` : own;
      const query = `SELECT ${value} AS value FROM ${ddl.name(table.before)} WHERE ${own} IS NOT NULL LIMIT ${SAMPLE}`;
      return (await channel.rows<{ value: unknown }>(query)).map((row) => row.value);
    };
    const change = (more: object) => step('alterColumn', toName(table.after), name, { from: to, to, ...more });
    if (type.kind === 'array' && !(await sample()).every(fitsItems(type.item, channel.dialect))) {
      found.operations.push(operation(change({ items: itemsName(type.item, channel.dialect) }), change({})));
    }
    if (type.kind === 'numeric' && !type.unsized && table.before.sqlite?.strict && dialect === 'sqlite') {
      // A strict table has one type for decimals of every scale.
      const rescaled = (column: string): string => conversion(quote(column), 'TEXT', ddl.typeName(type)) as string;
      const [own, zero] = [quote(before.name), isWideDecimal(type) ? '' : ' + 0.0'];
      const values = `(SELECT ${own} FROM ${ddl.name(table.before)} LIMIT ${SAMPLE})`;
      if (await channel.value(`SELECT count(*) FROM ${values} WHERE ${rescaled(before.name)}${zero} <> ${own}`)) {
        const rounds = await channel.value(
          `SELECT count(*) FROM ${values} WHERE ${rescaled(before.name)} + 0.0 <> ${own} + 0.0`,
        );
        found.operations.push({ ...operation(change({ using: rescaled(name) }), change({}), !!rounds), undo: [] });
      }
    }
    if (type.kind !== 'timestamp' || dialect !== 'sqlite' || type.storage === 'mixed') return;
    const recorded = declarations.get(table.before, before.name) as TimestampStorage | undefined;
    const seen = storageOf(await sample());
    // Values do not tell one pattern of text from another, nor seconds from the milliseconds of early 1970.
    const isVague = (storage: string | undefined): boolean =>
      seen === 'unix' ? storage === 'unixMs' : /^(text|iso)$/.test(seen ?? '') && !!storage?.startsWith('YYYY');
    const isSettled = recorded === undefined ? seen !== 'unix' && isVague(type.storage) : isVague(recorded);
    const stored = isSettled ? recorded : (seen ?? recorded);
    if (stored === undefined || stored === type.storage) return;
    const using = (from: TimestampStorage, next: TimestampStorage) => ({
      using: restored(quote(name), ddl.name(table.after), from, next),
    });
    found.operations.push(operation(change(using(stored, type.storage)), change(using(type.storage, stored))));
    found.warnings.push(
      `${labelOf(table.after)}.${name} holds times as '${stored}' and its model says '${type.storage}', so they are converted. ` +
        `To leave them, declare t.timestamp({ storage: '${stored}' }).`,
    );
  };
  for (const table of dialect === 'postgres' ? [] : tables) {
    for (const column of table.columns.kept) {
      if (!column.retyped && column.after.generated === undefined) await compare(table, column);
    }
  }
  return found;
}
