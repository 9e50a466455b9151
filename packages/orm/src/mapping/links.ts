import { isDeepStrictEqual } from 'node:util';
import { type ColumnDefinition, type ForeignKeyInfo, isSameColumns, NONE } from '@athanor/core/internal';
import { mappings } from './attributes.js';
import type { Mapper } from './mapper.js';
import type { Link } from './relationship.js';

/** The columns that a relationship's join compares. `toParent` says that the owner has the child's, as `Post.author` does. */
export interface JoinColumns {
  readonly toParent: boolean;
  readonly childColumns: readonly ColumnDefinition[];
  readonly parentColumns: readonly ColumnDefinition[];
  readonly constraint?: ForeignKeyInfo | undefined;
  readonly fixed?: Link['fixed'];
  /** Those of the fixed attributes that become null with the key. */
  readonly clearedWithKey?: readonly string[] | undefined;
}

export const namesOf = (columns: readonly ColumnDefinition[]): string[] => columns.map((column) => column.key);
/** Whether all these columns are the model's own. */
export const hasColumns = (mapper: Mapper, columns: readonly ColumnDefinition[]): boolean =>
  columns.every((column) => mapper.parts.some((part) => part.columns.get(column.key) === column));

/** A model's foreign keys, without those that join its own tables. */
export function foreignKeysOf(mapper: Mapper): ForeignKeyInfo[] {
  const joinsParts = (key: ForeignKeyInfo, at: number): boolean =>
    at > 0 &&
    isSameColumns(key.columns, mapper.parts[at].table.primaryKey) &&
    mapper.parts.some((part) => part.table === key.target);
  return mapper.parts.flatMap(({ table }, at) =>
    table.constraints.foreignKeys.filter((key) => hasColumns(mapper, key.columns) && !joinsParts(key, at)),
  );
}

/** The one link for these columns, made on first use. */
export function linkFor(
  child: Mapper,
  parent: Mapper,
  { childColumns, parentColumns, constraint, fixed = NONE, clearedWithKey = NONE }: Omit<JoinColumns, 'toParent'>,
): Link {
  // In the order of the parent's key, so that the child's values make that key's token.
  const byKey =
    parentColumns.length === parent.key.length && parentColumns.every((column) => parent.keyNames.includes(column.key));
  const order = byKey
    ? parent.keyNames.map((name) => namesOf(parentColumns).indexOf(name))
    : parentColumns.map((_, at) => at);
  const columns = order.map((at) => childColumns[at]);
  const parentNames = order.map((at) => parentColumns[at].key);
  const isSame = (link: Link): boolean =>
    link.parent === parent.root &&
    isSameColumns(link.childColumns, columns) &&
    link.parentNames.join() === parentNames.join() &&
    isDeepStrictEqual(link.fixed, fixed);
  const known = child.root.linksOut.find(isSame);
  if (known) return known;
  const link: Link = {
    child: child.root,
    parent: parent.root,
    childColumns: columns,
    childNames: namesOf(columns),
    parentNames,
    fixed,
    nullable: [...namesOf(columns.filter((column) => column.nullable)), ...clearedWithKey],
    byKey,
    constraint:
      constraint ??
      foreignKeysOf(child).find(
        (key) => isSameColumns(key.columns, columns) && isSameColumns(key.targetColumns, parentColumns),
      ),
    slot: child.root.slots++,
    toParent: [],
    toChildren: [],
  };
  child.root.linksOut.push(link);
  parent.root.linksIn.push(link);
  mappings.revision++;
  return link;
}
