import type { Dialect } from '../compiler/dialect.js';
import { MappingError, UnsupportedError } from '../errors/index.js';
import type { ConstantNode } from '../nodes/nodes.js';
import type { Deferrable, ViewSettings } from '../schema/definitions.js';
import { type DataType, isNumericEnum, type Parameter, types } from '../types/data-type.js';
import type {
  CheckSchema,
  ColumnSchema,
  ForeignKeySchema,
  IndexPartSchema,
  IndexSchema,
  KeySchema,
  TableSchema,
  ViewSchema,
} from './table-schema.js';

const ACTIONS = { cascade: 'CASCADE', setNull: 'SET NULL', restrict: 'RESTRICT' } as const;

/** The name of a table, view or type. */
export interface ObjectName {
  readonly name: string;
  readonly schema?: string | undefined;
}

/** Writes DDL. Each public method gives whole statements, or a clause that a migration can reuse. */
export abstract class DdlCompiler {
  protected readonly dialect: Dialect;

  constructor(dialect: Dialect) {
    this.dialect = dialect;
  }

  /** The database's name for a type. */
  abstract typeName(type: DataType): string;

  /** A query for the schema, name, and "is in the default schema" of the tables and views there and in `schemas`. */
  abstract existingTables(schemas?: readonly string[]): string;

  /** A query for the kind, schema, name, table and "is in the default schema" of the objects there and in `schemas`. */
  abstract existingObjects(schemas?: readonly string[]): string;

  /** Whether the database has a type for this enum, rather than a CHECK. */
  hasNativeEnum(type: DataType): boolean {
    return !isNumericEnum(type);
  }

  /** What must exist before these tables and objects: schemas and types. Each statement skips what exists. */
  prepare(_tables: readonly TableSchema[], _objects: readonly ObjectName[] = []): string[] {
    return [];
  }

  /** Drops tables that are listed children first, whatever cycles they form, and the types that only they used. */
  abstract dropTables(tables: readonly TableSchema[]): string[];

  /** Drops the types of these tables, unless something else uses them. */
  dropTypes(_tables: readonly TableSchema[]): string[] {
    return [];
  }

  /** A DROP that does nothing while something uses its object. */
  unlessUsed(drop: string): string {
    return drop;
  }

  dropTrigger(name: string, { schema }: ObjectName): string {
    return `DROP TRIGGER ${this.name({ name, schema })}`;
  }

  /** The clause of a constraint that can wait for the commit. */
  deferrable(initially: Deferrable | undefined, kind: 'key' | 'foreignKey'): string | undefined {
    if (initially === undefined) return undefined;
    if (this.canDefer(kind)) return initially === 'deferred' ? 'DEFERRABLE INITIALLY DEFERRED' : 'DEFERRABLE';
    throw new UnsupportedError(
      `A deferrable ${kind === 'key' ? 'unique constraint' : 'foreign key'} is not supported on ${this.dialect.system}. Remove deferrable, and order the writes instead.`,
    );
  }

  /** The clause that sets a column of this SQL type to the time whenever its row changes. */
  onUpdateNow(column: string, _type: string): string {
    throw new UnsupportedError(
      `onUpdateNow() of ${column} is not supported on ${this.dialect.system}. Use .onUpdate(() => new Date()), or a trigger().`,
    );
  }

  /** Those of a view's settings that mean something here. */
  abstract viewSettings(settings: ViewSettings): ViewSettings;

  /** Makes a table with its indexes and comments, or a view. The foreign keys in `later` are left out. */
  createTable(table: TableSchema, later: readonly ForeignKeySchema[] = []): string[] {
    if (table.view) return [this.createView(table, table.view)];
    const lines = this.tableElements({
      ...table,
      foreignKeys: table.foreignKeys.filter((key) => !later.includes(key)),
    });
    return [
      `${this.createKeyword(table)} ${this.name(table)} (\n  ${lines.join(',\n  ')}\n)${this.tableOptions(table)}`,
      ...this.separateIndexes(table).flatMap((index) => this.createIndex(table, index)),
      ...this.afterTable(table),
    ];
  }

  /** Makes an index on a table that exists. */
  createIndex(table: TableSchema, index: IndexSchema): string[] {
    const head = `CREATE ${index.unique ? 'UNIQUE ' : ''}INDEX ${this.indexName(table, index)} ON ${this.name(table)}`;
    return [
      `${head} ${this.indexBody(table, index)}${this.indexOptions(index)}${index.where ? ` WHERE ${index.where}` : ''}`,
    ];
  }

  addForeignKey(table: ObjectName, key: ForeignKeySchema): string {
    return `ALTER TABLE ${this.name(table)} ADD ${this.foreignKeyClause(key)}`;
  }

  dropView(view: TableSchema): string {
    return `DROP ${view.view?.materialized ? 'MATERIALIZED ' : ''}VIEW IF EXISTS ${this.name(view)}`;
  }

  /** Recomputes a materialized view. */
  refreshView(_view: ObjectName, _concurrently = false): string {
    return this.noMaterializedViews();
  }

  /** The type that a column is made with. */
  columnType(column: ColumnSchema, _table: TableSchema): string {
    return column.sqlType ?? this.typeName(column.type);
  }

  columnClause(column: ColumnSchema, table: TableSchema): string {
    let text = [this.dialect.quote(column.name), this.columnType(column, table), column.collation]
      .filter(Boolean)
      .join(' ');
    if (column.generated !== undefined)
      text += ` GENERATED ALWAYS AS (${column.generated}) ${column.virtual ? 'VIRTUAL' : 'STORED'}`;
    if (column.default !== undefined) text += ` DEFAULT ${this.defaultClause(column.default, column)}`;
    return column.nullable ? text : `${text} NOT NULL`;
  }

  /** What follows DEFAULT. */
  defaultClause(expression: string, _column: ColumnSchema): string {
    return /^(-?[\d.]+|'([^']|'')*'|TRUE|FALSE|NULL)$/.test(expression) ? expression : `(${expression})`;
  }

  checkClause({ name, condition }: CheckSchema): string {
    return `${this.#constraintName(name)}CHECK (${condition})`;
  }

  foreignKeyClause({ name, columns, target, targetColumns, onDelete, onUpdate, extra }: ForeignKeySchema): string {
    const actions = `${onDelete ? ` ON DELETE ${ACTIONS[onDelete]}` : ''}${onUpdate ? ` ON UPDATE ${ACTIONS[onUpdate]}` : ''}`;
    return `${this.keyClause('FOREIGN KEY', { name, columns })} REFERENCES ${this.name(target)} ${this.columnList(targetColumns)}${actions}${extra ? ` ${extra}` : ''}`;
  }

  keyClause(kind: 'PRIMARY KEY' | 'UNIQUE' | 'FOREIGN KEY', key: KeySchema): string {
    const { name, columns, extra } = key;
    return `${this.#constraintName(name)}${kind}${this.nullsClause(key)} ${this.columnList(columns)}${extra ? ` ${extra}` : ''}`;
  }

  name({ name, schema }: ObjectName): string {
    return this.dialect.qualify(name, schema);
  }

  /** A value as a literal. */
  literal(value: Parameter): string {
    return this.dialect.compiler({}).ddlLiteral({ kind: 'constant', type: types.unknown, value } as ConstantNode);
  }

  protected tableElements(table: TableSchema): string[] {
    return [
      ...table.columns.map((column) => this.columnClause(column, table)),
      ...this.primaryKeyClauses(table),
      ...table.uniques.map((key) => this.keyClause('UNIQUE', key)),
      ...table.checks.map((check) => this.checkClause(check)),
      ...table.foreignKeys.map((key) => this.foreignKeyClause(key)),
    ];
  }

  protected primaryKeyClauses({ primaryKey }: TableSchema): string[] {
    return primaryKey ? [this.keyClause('PRIMARY KEY', primaryKey)] : [];
  }

  protected canDefer(_kind: 'key' | 'foreignKey'): boolean {
    return false;
  }

  /** The clause of a key or index that counts two NULLs as the same. */
  nullsClause({ name, nullsNotDistinct }: KeySchema | IndexSchema): string {
    if (!nullsNotDistinct) return '';
    throw new UnsupportedError(
      `nullsNotDistinct() of ${name} is not supported on ${this.dialect.system}. Index coalesce(column, a value that no row has) instead.`,
    );
  }

  /** What follows the list of an index's parts. */
  protected indexOptions(index: IndexSchema): string {
    return this.nullsClause(index) + (index.extra ? ` ${index.extra}` : '');
  }

  protected createView(name: ObjectName, { query, materialized }: ViewSchema): string {
    return materialized ? this.noMaterializedViews() : `CREATE VIEW ${this.name(name)} AS ${query}`;
  }

  protected createKeyword(_table: TableSchema): string {
    return 'CREATE TABLE';
  }

  protected tableOptions(_table: TableSchema): string {
    return '';
  }

  /** What CREATE TABLE cannot say. */
  protected afterTable(_table: TableSchema): string[] {
    return [];
  }

  protected separateIndexes(table: TableSchema): readonly IndexSchema[] {
    return table.indexes;
  }

  protected indexName(_table: TableSchema, index: IndexSchema): string {
    return this.dialect.quote(index.name);
  }

  protected indexBody(table: TableSchema, index: IndexSchema): string {
    const parts = index.parts.map((part) =>
      [
        this.indexPart(part, table, index),
        part.opClass,
        part.descending && 'DESC',
        part.nulls && `NULLS ${part.nulls.toUpperCase()}`,
      ]
        .filter(Boolean)
        .join(' '),
    );
    return `(${parts.join(', ')})`;
  }

  protected indexPart(part: IndexPartSchema, _table: TableSchema, _index: IndexSchema): string {
    return 'column' in part ? this.dialect.quote(part.column) : `(${part.expression})`;
  }

  protected columnList(columns: readonly string[]): string {
    return `(${columns.map((column) => this.dialect.quote(column)).join(', ')})`;
  }

  /** A table option, which cannot be quoted and so must be a plain word or number. */
  word(value: unknown): string {
    if (/^-?[\w.]+$/.test(String(value))) return String(value);
    throw new MappingError(`The table option ${JSON.stringify(value)} must be a plain word or number.`);
  }

  #constraintName(name: string): string {
    return name === '' ? '' : `CONSTRAINT ${this.dialect.quote(name)} `;
  }

  protected noMaterializedViews(): never {
    throw new UnsupportedError(
      `Materialized views are not supported on ${this.dialect.system}. Use a plain view, or a table.`,
    );
  }
}
