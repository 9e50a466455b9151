import {
  type ColumnSchema,
  type Dialect,
  dataType,
  type ForeignKeySchema,
  type IndexPartSchema,
  type IndexSchema,
  type KeySchema,
  type MysqlDdl,
  type TableSchema,
} from '@athanor/core/internal';
import { bareTable } from '../reflect/snapshot.js';
import { readType } from '../reflect/types.js';
import { objectName, toName } from './operation.js';
import type {
  ColumnSpec,
  ForeignKeySpec,
  IndexPartSpec,
  IndexSpec,
  KeySpec,
  Name,
  TableOptionsSpec,
  TableSpec,
} from './specs.js';

// Between the schemas that core writes DDL from, and the plain data that migration files hold.

/** Without the entries that say nothing. */
export function compact<T extends object>(value: T): T {
  const isBlank = (item: unknown): boolean =>
    item === undefined || item === false || (item instanceof Object && Object.keys(item).length === 0);
  return Object.fromEntries(Object.entries(value).filter(([, item]) => !isBlank(item))) as T;
}

const mysqlDdl = ({ name, ddl }: Dialect): MysqlDdl | undefined => (name === 'mysql' ? (ddl as MysqlDdl) : undefined);

export function columnSpec(column: ColumnSchema, table: TableSchema, dialect: Dialect): ColumnSpec {
  const { name, nullable, autoIncrement, generated, virtual, comment, extra } = column;
  const type = dialect.ddl.columnType(column, table);
  const collation = mysqlDdl(dialect)?.collation(column) ?? column.collation;
  const rest = { generated, virtual, collation, comment, extra };
  return compact({ name, type, nullable, autoIncrement, default: column.default, ...rest });
}

export function keySpec({ name, columns, nullsNotDistinct, extra }: KeySchema): KeySpec {
  return { ...(name !== '' && { name }), columns, ...compact({ nullsNotDistinct, extra }) };
}

export function foreignKeySpec(key: ForeignKeySchema): ForeignKeySpec {
  const { targetColumns, onDelete, onUpdate, extra } = key;
  return {
    ...keySpec({ ...key, extra: undefined }),
    target: toName(key.target),
    targetColumns,
    ...compact({ onDelete, onUpdate, extra }),
  };
}

export function indexSpec(index: IndexSchema, table: TableSchema, dialect: Dialect): IndexSpec {
  const on = index.parts.map((part): IndexPartSpec => {
    const { descending, opClass, nulls } = part;
    if ('column' in part) {
      const length = mysqlDdl(dialect)?.prefixLength(part, table, index);
      const more = compact({ length, descending, opClass, nulls });
      return Object.keys(more).length > 0 ? { column: part.column, ...more } : part.column;
    }
    const isTyped = dialect.system === 'mariadb' && part.type !== undefined && part.type.kind !== 'unknown';
    const type = isTyped ? (mysqlDdl(dialect) as MysqlDdl).expressionType(part, index) : undefined;
    return compact({ expression: part.expression, type, descending, opClass, nulls });
  });
  const { name, unique, fullText, language, where, using, include, nullsNotDistinct, extra } = index;
  return compact({
    name,
    on,
    unique,
    fullText,
    language,
    where,
    using,
    include,
    with: index.with,
    nullsNotDistinct,
    extra,
  });
}

export function optionsSpec(table: TableSchema, dialect: Dialect): TableOptionsSpec {
  return compact({ comment: table.comment, ...table[dialect.name] });
}

export function tableSpec(table: TableSchema, dialect: Dialect): TableSpec {
  const rest = compact({
    primaryKey: table.primaryKey && keySpec(table.primaryKey),
    uniques: table.uniques.map(keySpec),
    foreignKeys: table.foreignKeys.map(foreignKeySpec),
    checks: table.checks.map(({ name, condition }) => (name === '' ? { condition } : { name, condition })),
    indexes: table.indexes.map((index) => indexSpec(index, table, dialect)),
    options: optionsSpec(table, dialect),
  });
  return { columns: table.columns.map((column) => columnSpec(column, table, dialect)), ...rest };
}

export function columnSchema(column: ColumnSpec, dialect: Dialect): ColumnSchema {
  const { type, nullable = false, autoIncrement = false } = column;
  return { ...column, type: readType(type, dialect.name), sqlType: type, nullable, autoIncrement };
}

export function keySchema(key: KeySpec): KeySchema {
  return { ...key, name: key.name ?? '' };
}

export function foreignKeySchema(key: ForeignKeySpec): ForeignKeySchema {
  return { ...key, ...keySchema(key), target: objectName(key.target) };
}

export function indexSchema({ on, unique = false, fullText = false, ...rest }: IndexSpec): IndexSchema {
  const parts = on.map((part): IndexPartSchema => {
    if (typeof part === 'string') return { column: part, descending: false };
    const descending = part.descending ?? false;
    if ('column' in part) return { ...part, descending };
    const type = part.type === undefined ? undefined : dataType({ kind: 'custom', sql: part.type });
    return { ...part, type, descending };
  });
  return { ...rest, parts, unique, fullText };
}

export function tableSchema(name: Name, table: TableSpec, dialect: Dialect): TableSchema {
  const { comment, ...options } = table.options ?? {};
  return {
    ...bareTable(objectName(name)),
    comment,
    [dialect.name]: options,
    columns: table.columns.map((column) => columnSchema(column, dialect)),
    primaryKey: table.primaryKey && keySchema(table.primaryKey),
    uniques: (table.uniques ?? []).map(keySchema),
    foreignKeys: (table.foreignKeys ?? []).map(foreignKeySchema),
    checks: (table.checks ?? []).map(({ name = '', condition }) => ({ name, condition })),
    indexes: (table.indexes ?? []).map(indexSchema),
  };
}
