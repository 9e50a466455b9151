import type { Dialect, ForeignKeySchema, ObjectName, TableSchema } from '@athanor/core/internal';
import { isSameName, type Snapshot } from '../reflect/snapshot.js';
import {
  asIndex,
  become,
  type Changes,
  hasSameActions,
  hasSameDeferral,
  isNameFine,
  type TableChanges,
  unmatched,
} from './constraints.js';
import type { Declarations } from './declarations.js';
import { leadingColumns, startsWith } from './desired.js';

/** A foreign key with its table. */
export interface OwnedKey {
  readonly table: TableSchema;
  readonly key: ForeignKeySchema;
}

/** Whether a key on these columns stands in the way of the table's changes. */
function isInTheWay(changes: TableChanges | undefined, names: readonly string[], isTarget: boolean, dialect: Dialect) {
  if (!changes || !dialect.capabilities.alterForeignKeys) return false;
  const isMysql = dialect.name === 'mysql';
  const isAltered = changes.columns.kept.some(({ before, after, from, to, retyped }) => {
    if (!names.includes(before.name)) return false;
    if (!isMysql) return retyped && !(before.type.kind === 'string' && after.type.kind === 'string');
    const losesCounter = from.autoIncrement && changes.keyChanged;
    return retyped || losesCounter || from.nullable !== to.nullable || from.autoIncrement !== to.autoIncrement;
  });
  const gone = changes.keys.dropped.map(asIndex).filter((index) => isMysql || index.unique);
  const lists = [
    ...gone.map(leadingColumns),
    ...(changes.keyChanged ? [changes.before.primaryKey?.columns ?? []] : []),
  ];
  const losesIndex = lists.some((list) =>
    isMysql
      ? startsWith(list, names)
      : isTarget && list.length === names.length && list.every((name) => names.includes(name)),
  );
  return isAltered || losesIndex;
}

/**
 * The foreign keys of existing tables to drop before the other changes and to add after them. One that only stands in
 * their way comes back as it was, also on a table that no model knows.
 */
export async function compareForeignKeys(
  all: readonly TableChanges[],
  removed: readonly TableSchema[],
  snapshot: Snapshot,
  declarations: Declarations,
  dialect: Dialect,
): Promise<Changes<OwnedKey>> {
  const changesOf = (name: ObjectName): TableChanges | undefined => all.find(({ before }) => isSameName(before, name));
  const renamed = (changes: TableChanges | undefined, names: readonly string[]): string[] =>
    names.map((name) => changes?.renames.get(name) ?? name);
  const moved = (key: ForeignKeySchema, own: TableChanges | undefined): ForeignKeySchema => {
    const parent = changesOf(key.target);
    const { name, schema } = parent?.after ?? key.target;
    const targetColumns = renamed(parent, key.targetColumns);
    return { ...key, columns: renamed(own, key.columns), target: { name, schema }, targetColumns };
  };
  const result: Changes<OwnedKey> = { dropped: [], added: [] };
  for (const table of snapshot.tables) {
    const own = changesOf(table);
    const { dropped, added } = !own
      ? {
          dropped: removed.includes(table) && dialect.capabilities.alterForeignKeys ? table.foreignKeys : [],
          added: [],
        }
      : await unmatched(table.foreignKeys, own.after.foreignKeys, (stored, wanted) => {
          const { target, targetColumns } = moved(stored, own);
          return (
            become(stored.columns, wanted.columns, own.columns) &&
            isSameName(target, wanted.target) &&
            startsWith(targetColumns, wanted.targetColumns) &&
            hasSameActions(stored, wanted, dialect) &&
            hasSameDeferral(stored, wanted, declarations.has(table, stored.name)) &&
            isNameFine(stored, wanted, own.after.foreignKeys, own, stored.columns)
          );
        });
    for (const key of table.foreignKeys) {
      const isReplaced = added.some(({ columns }) => `${columns}` === `${renamed(own, key.columns)}`);
      const losesColumn = own?.columns.dropped.some(({ name }) => key.columns.includes(name));
      if (dropped.includes(key) && (!snapshot.unmapped.has(key) || !own || isReplaced || losesColumn)) {
        result.dropped.push({ table, key });
      } else if (
        isInTheWay(own, key.columns, false, dialect) ||
        isInTheWay(changesOf(key.target), key.targetColumns, true, dialect)
      ) {
        result.dropped.push({ table, key });
        result.added.push({ table: own?.after ?? table, key: moved(key, own) });
      }
    }
    result.added.push(...added.map((key) => ({ table: own?.after ?? table, key })));
  }
  return result;
}
