import {
  type ColumnSchema,
  type DataType,
  type Dialect,
  dataType,
  describeTable,
  type Environment,
  type Expr,
  type IndexSchema,
  isMisfit,
  type MysqlDdl,
  nodeOf,
  type ObjectName,
  shortName,
  storedType,
  type TableInfo,
  type TableSchema,
  toStored,
} from '@athanor/core/internal';
import type { Migratable } from '../channel.js';
import { MigrationError } from '../errors.js';
import { isSameName, labelOf, type Snapshot } from '../reflect/snapshot.js';
import { readType } from '../reflect/types.js';

/** The columns of an index, up to its first part that is not a whole column. */
export function leadingColumns({ parts, fullText }: IndexSchema): string[] {
  const end = parts.findIndex((part) => fullText || !('column' in part) || part.length);
  return parts.slice(0, end < 0 ? undefined : end).flatMap((part) => ('column' in part ? part.column : []));
}

export function startsWith(columns: readonly string[], start: readonly string[]): boolean {
  return start.every((name, at) => columns[at] === name);
}

// MySQL indexes foreign keys and generated keys by itself. Stating those indexes lets them be compared like any other.
function withSupportingIndexes(table: TableSchema): TableSchema {
  const indexes = [...table.indexes];
  const keys = [table.primaryKey ?? [], table.uniques].flat().map((key) => key.columns);
  const needs = [
    ...table.foreignKeys.toSorted((a, b) => b.columns.length - a.columns.length),
    ...table.columns
      .filter((column) => column.autoIncrement)
      .map(({ name }) => ({ name: shortName(`${table.name}_${name}_auto`), columns: [name] })),
  ];
  for (const { name, columns } of needs) {
    if ([...keys, ...indexes.map(leadingColumns)].some((covered) => startsWith(covered, columns))) continue;
    const parts = columns.map((column) => ({ column, descending: false }));
    indexes.push({ name, parts, unique: false, fullText: false });
  }
  return { ...table, indexes };
}

/** The name of a declared table as reflection gives it. */
export function storedName({ name, schema }: ObjectName, dialect: Dialect, snapshot: Snapshot): ObjectName {
  if (schema === undefined) return { name, schema: snapshot.visible.get(name) };
  if (schema === snapshot.defaultSchema) return { name, schema: undefined };
  return dialect.name === 'sqlite' ? { name: `${schema}.${name}`, schema: undefined } : { name, schema };
}

/** A declared table as reflection would find it once it is made. */
function asStored(table: TableSchema, dialect: Dialect, snapshot: Snapshot): TableSchema {
  const isSqlite = dialect.name === 'sqlite';
  // A database that lacks it refuses now, rather than halfway through the migration.
  for (const key of [...table.uniques, ...table.indexes]) dialect.ddl.nullsClause(key);
  const { defaultSchema } = snapshot;
  const local = (name: ObjectName): ObjectName => storedName(name, dialect, snapshot);
  const localType = (type: DataType): DataType => {
    if (type.kind === 'array') return dataType({ kind: 'array', item: localType(type.item) });
    return type.kind === 'enum' && type.schema === defaultSchema ? dataType({ ...type, schema: undefined }) : type;
  };
  // SQLite keeps no comments, and MySQL keeps no emoji in them.
  const comment = (text = ''): string | undefined =>
    (isSqlite ? '' : dialect.name === 'mysql' ? text.replace(/[\u{10000}-\u{10ffff}]/gu, '?') : text) || undefined;
  const stored: TableSchema = {
    ...table,
    ...local(table),
    comment: comment(table.comment),
    columns: table.columns.map((column) => ({
      ...column,
      type: localType(column.type),
      nullable: column.nullable || (column.generated !== undefined && dialect.system === 'mariadb'),
      autoIncrement:
        column.autoIncrement && (dialect.capabilities.compositeAutoIncrement || table.primaryKey?.columns.length === 1),
      default: /^(NULL|CAST\(NULL AS .*\))$/is.test(column.default ?? '') ? undefined : column.default,
      comment: comment(column.comment),
    })),
    foreignKeys: table.foreignKeys.map((key) => ({ ...key, target: local(key.target) })),
    indexes: table.indexes.map((index) => ({
      ...index,
      name: isSqlite ? local({ name: index.name, schema: table.schema }).name : index.name,
      where: dialect.name === 'mysql' && !index.unique ? undefined : index.where,
      using: dialect.name === 'postgres' && index.using !== 'btree' ? index.using : undefined,
    })),
  };
  if (dialect.name !== 'mysql') return stored;
  const ddl = dialect.ddl as MysqlDdl;
  ddl.checkCounter(stored);
  ddl.checkActions(stored);
  const columns = stored.columns.map((column) =>
    ddl.mustBeVirtual(column, stored) ? { ...column, virtual: true } : column,
  );
  return withSupportingIndexes({ ...stored, columns });
}

/** A foreign key to an UNSIGNED key must be unsigned too, which no column type says. */
function withKeyTypes(table: TableSchema, stored: readonly TableSchema[]): TableSchema {
  const columns = table.columns.map((column) => {
    const key = table.foreignKeys.find((one) => one.columns.includes(column.name));
    const name = key?.targetColumns[key.columns.indexOf(column.name)];
    const parent = stored.find((one) => key && isSameName(one, key.target))?.columns.find((one) => one.name === name);
    const sqlType = parent?.sqlType ?? '';
    const kinds = [parent?.type.kind, readType(sqlType.replace(/ unsigned$/, ''), 'mysql').kind];
    return sqlType.endsWith(' unsigned') && kinds.includes(column.type.kind) ? { ...column, sqlType } : column;
  });
  return { ...table, columns };
}

/** A column of a model. */
export interface WantedColumn extends ColumnSchema {
  /** Its `.default()` as SQL, if that is a constant and rows that exist would have no other value. */
  readonly fill?: string | undefined;
}

function describeWithFills(table: TableInfo, dialect: Dialect, environment: Environment | undefined): TableSchema {
  const described = describeTable(table, dialect, environment);
  const columns = table.columns.map((column, at): WantedColumn => {
    const value = column.default?.value ?? undefined;
    const isConstant = value !== undefined && typeof value !== 'function' && !nodeOf(value);
    const stored = isConstant && !column.nullable && !column.serverDefault ? toStored(column.type, value) : undefined;
    if (stored === undefined || isMisfit(stored)) return described.columns[at];
    const node = { kind: 'constant', type: storedType(column.type), value: stored } as Expr;
    return { ...described.columns[at], fill: dialect.compiler({}).ddlExpression(node, table, column) };
  });
  return { ...described, columns };
}

/** MySQL has one set of names for the checks of a database, and would find a repeat halfway through a migration. */
function checkNames(tables: readonly TableSchema[]): void {
  const owners = new Map<string, TableSchema>();
  for (const table of tables) {
    for (const { name } of table.checks) {
      const key = labelOf({ name, schema: table.schema });
      const other = owners.get(key);
      if (other) {
        throw new MigrationError(
          `${labelOf(other)} and ${labelOf(table)} both have a check named ${name}, which MySQL does not allow. Rename one.`,
        );
      }
      owners.set(key, table);
    }
  }
}

/** What the database should hold for these tables and views. */
export function desiredTables({ tables, engine }: Migratable, dialect: Dialect, snapshot: Snapshot): TableSchema[] {
  const environment = engine?.gateway.schemaEnvironment;
  const all = tables
    .map((table) => asStored(describeWithFills(table, dialect, environment), dialect, snapshot))
    .map((table) => (dialect.name === 'mysql' ? withKeyTypes(table, snapshot.tables) : table));
  const distinct = [...new Map(all.map((table) => [labelOf(table), table])).values()];
  if (dialect.system === 'mysql') checkNames(distinct);
  return distinct;
}
