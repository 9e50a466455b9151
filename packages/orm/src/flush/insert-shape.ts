import type { Dialect, Table } from '@athanor/core';
import { type ColumnDefinition, type Decoder, NONE } from '@athanor/core/internal';
import type { Attribute, TablePart } from '../mapping/attributes.js';
import type { Mapper } from '../mapping/mapper.js';
import { type BatchWriter, rowWriter } from './batch-writer.js';
import type { Omissions, RowWrite } from './row-write.js';

/** How new rows go into one table, and how what the database made of them comes back. */
export interface InsertShape {
  readonly table: Table;
  readonly columns: readonly ColumnDefinition[];
  /** For each column, its attribute if that waits for a key which is not known yet. */
  readonly waits: readonly (Attribute | undefined)[];
  readonly returning: readonly ColumnDefinition[];
  readonly returned: readonly { readonly attribute: Attribute; readonly decode: Decoder }[];
  /** The database numbers the rows, and that number is returned first. */
  readonly isNumbered: boolean;
  /** Without RETURNING, a key that the database makes by a default is asked for first. */
  readonly fetchedFirst: readonly ColumnDefinition[];
  /** The attributes that take a SELECT afterwards. */
  readonly readLater: readonly string[];
  /** Nothing would tell the rows of one statement apart. */
  readonly singly: boolean;
  readonly writer: BatchWriter;
}

/** The attributes that follow from a key which the database has yet to make. */
export const unfilledOf = ({ byKey, byServer }: Omissions): readonly Attribute[] =>
  byKey.length > 0 && byServer.some(({ column }) => column.primaryKey) ? byKey : NONE;

function shapeOf(
  dialect: Dialect,
  mapper: Mapper,
  { table, columns: own }: TablePart,
  omissions: Omissions,
  expressions: RowWrite['expressions'],
): InsertShape {
  const { insertReturning, returningSeesTriggers } = dialect.capabilities;
  const byServer = omissions.byServer.map(({ column }) => column).filter((column) => column.table === table);
  const keyByDefault = byServer.filter((column) => column.primaryKey && column !== table.autoIncrement);
  const fetchedFirst: readonly ColumnDefinition[] = insertReturning ? NONE : keyByDefault;
  const omitted = byServer.filter((column) => !fetchedFirst.includes(column));
  const columns = [...own.values()].filter((column) => !omitted.includes(column));
  const isNumbered = omitted.includes(table.autoIncrement as ColumnDefinition);
  const wanted = [...omitted, ...columns.filter((column) => expressions?.has(column.key))].filter(
    (column) => !column.primaryKey,
  );
  const canReturn = insertReturning && (returningSeesTriggers || !wanted.some((column) => column.serverUpdated));
  const key = isNumbered ? [table.autoIncrement as ColumnDefinition, ...keyByDefault] : table.primaryKey;
  const needsRow = omitted.some((column) => column.primaryKey) || (canReturn && wanted.length > 0);
  const returning = insertReturning && needsRow ? [...key, ...(canReturn ? wanted : NONE)] : NONE;
  return {
    table,
    columns,
    waits: columns.map((column) => unfilledOf(omissions).find(({ name }) => name === column.key)),
    returning,
    returned: cellsOf(dialect, mapper, returning.length === 0 && isNumbered ? key.slice(0, 1) : returning),
    isNumbered,
    fetchedFirst,
    readLater: canReturn ? NONE : wanted.map((column) => column.key),
    singly: insertReturning ? keyByDefault.length > 0 : isNumbered,
    writer: rowWriter(dialect, { table, columns, keys: NONE, returning }),
  };
}

export const cellsOf = (
  { codec }: Dialect,
  mapper: Mapper,
  columns: readonly ColumnDefinition[],
): InsertShape['returned'] =>
  columns.map(({ key, type }) => ({ attribute: mapper.attribute(key), decode: codec.decoder(type) }));

const known = new WeakMap<Omissions, { readonly dialect: Dialect; readonly shapes: readonly InsertShape[] }>();

/** The shape for each table of a write's entity. */
export function insertShapes(
  dialect: Dialect,
  { state: { mapper }, omissions, expressions }: RowWrite,
): readonly InsertShape[] {
  const cached = expressions ? undefined : known.get(omissions as Omissions);
  if (cached?.dialect === dialect) return cached.shapes;
  const shapes = mapper.parts.map((part) => shapeOf(dialect, mapper, part, omissions as Omissions, expressions));
  if (!expressions) known.set(omissions as Omissions, { dialect, shapes });
  return shapes;
}
