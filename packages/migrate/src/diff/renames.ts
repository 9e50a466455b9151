import type { ColumnSchema, Dialect, TableSchema } from '@athanor/core/internal';
import { MigrationError } from '../errors.js';
import { isSameName, labelOf } from '../reflect/snapshot.js';
import { readType } from '../reflect/types.js';
import type { TablePair } from './columns.js';
import { isWidening } from './type-changes.js';

/** New names by old: `{ users: 'people', 'people.name': 'full_name', 'tasks.state.pending': 'waiting' }`. */
export type Renames = Readonly<Record<string, string>>;

/** Something that goes while something like it comes. `from` and `to` make an entry of `Renames`. */
export interface LikelyRename {
  readonly kind: 'table' | 'column' | 'label';
  readonly from: string;
  readonly to: string;
}

const without = (columns: readonly ColumnSchema[], others: readonly ColumnSchema[]): ColumnSchema[] =>
  columns.filter(({ name }) => !others.some((other) => other.name === name));

/** Finds the stored table of each model that has one. */
export function pairTables(
  stored: readonly TableSchema[],
  wanted: readonly TableSchema[],
  renames: Renames,
  dialect: Dialect,
): TablePair[] {
  const unused = new Map(Object.entries(renames));
  const take = (from: string, to: string): boolean => unused.get(from) === to && unused.delete(from);
  const isCaseOf = (a: string, b: string): boolean => a.toLowerCase() === b.toLowerCase();
  const unknown = new Set(stored.filter((table) => !wanted.some((other) => isSameName(table, other))));
  const pairs = wanted.flatMap((after) => {
    const before =
      stored.find((table) => isSameName(table, after)) ??
      [...unknown].find(
        (table) =>
          take(labelOf(table), labelOf(after)) || (dialect.name === 'sqlite' && isCaseOf(table.name, after.name)),
      );
    if (!before) return [];
    unknown.delete(before);
    const names = new Map<string, string>();
    const gone = new Set(without(before.columns, after.columns).map(({ name }) => name));
    for (const { name } of without(after.columns, before.columns)) {
      const old = [...gone].find(
        (one) => [before, after].some((table) => take(`${labelOf(table)}.${one}`, name)) || isCaseOf(one, name),
      );
      if (old !== undefined && gone.delete(old)) names.set(old, name);
    }
    return { before, after, renames: names };
  });
  for (const [from, to] of unused) {
    throw new MigrationError(
      `Cannot rename ${from} to ${to}. The old name must be only in the database and the new one only in the models. ` +
        'Write a table as old=new, and a column as table.old=new.',
    );
  }
  return pairs;
}

/** What may have been renamed, rather than dropped and added. Tables come first. */
export function likelyRenames(
  pairs: readonly TablePair[],
  unknown: readonly TableSchema[],
  created: readonly TableSchema[],
  dialect: Dialect,
): LikelyRename[] {
  const tables = created.flatMap((after) =>
    unknown
      .filter((before) => {
        const shared = after.columns.length - without(after.columns, before.columns).length;
        return shared * 3 >= Math.max(before.columns.length, after.columns.length) * 2;
      })
      .map((before): LikelyRename => ({ kind: 'table', from: labelOf(before), to: labelOf(after) })),
  );
  const columns = pairs.flatMap(({ before, after, renames }) => {
    const isStored = ({ generated }: ColumnSchema): boolean => generated === undefined;
    const gone = without(before.columns, after.columns).filter((one) => isStored(one) && !renames.has(one.name));
    const taken = [...renames.values()];
    const come = without(after.columns, before.columns).filter((one) => isStored(one) && !taken.includes(one.name));
    return gone.flatMap((old) =>
      come
        .filter((column) => {
          const type = readType(dialect.ddl.columnType(column, after), dialect.name);
          const isOnlyChoice = gone.length === 1 && come.length === 1;
          return isOnlyChoice || [type.kind, column.type.kind].includes(old.type.kind) || isWidening(old.type, type);
        })
        .map(({ name }): LikelyRename => ({ kind: 'column', from: `${labelOf(after)}.${old.name}`, to: name })),
    );
  });
  return [...tables, ...columns];
}
