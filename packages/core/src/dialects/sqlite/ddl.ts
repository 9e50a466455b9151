import { DdlCompiler } from '../../ddl/ddl-compiler.js';
import type { ColumnSchema, IndexSchema, TableSchema } from '../../ddl/table-schema.js';
import { UnsupportedError } from '../../errors/index.js';
import type { ViewSettings } from '../../schema/definitions.js';
import { type DataType, isIntegerType } from '../../types/data-type.js';
import { strictTypeName, typeName } from './type-names.js';

/** The columns of a full-text table that hold the key of its row, when that key is no integer. */
export const ftsKey = (index: number): string => `key${index}`;

export class SqliteDdl extends DdlCompiler {
  typeName(type: DataType): string {
    return typeName(type, this.dialect);
  }

  existingTables(): string {
    return `SELECT 'main', name, 1 FROM sqlite_schema WHERE type IN ('table', 'view')`;
  }

  existingObjects(): string {
    return `SELECT 'trigger', 'main', name, tbl_name, 1 FROM sqlite_schema WHERE type = 'trigger'`;
  }

  override dropTrigger(name: string): string {
    return `DROP TRIGGER ${this.dialect.quote(name)}`;
  }

  // With no users, the security of a view means nothing, and no view is written to without a trigger.
  viewSettings(): ViewSettings {
    return {};
  }

  override hasNativeEnum(): boolean {
    return false;
  }

  dropTables(tables: readonly TableSchema[]): string[] {
    const names = tables.flatMap((table) => [
      this.name(table),
      ...table.indexes.filter((index) => index.fullText).map((index) => this.indexName(table, index)),
    ]);
    // Dropping a table deletes its rows first, which rows of a cycle would refuse.
    return ['PRAGMA defer_foreign_keys = ON', ...names.map((name) => `DROP TABLE IF EXISTS ${name}`)];
  }

  override columnType(column: ColumnSchema, table: TableSchema): string {
    if (this.#rowid(table) === column) return 'INTEGER';
    return (
      column.sqlType ?? (table.sqlite?.strict ? strictTypeName(column.type, this.dialect) : this.typeName(column.type))
    );
  }

  override columnClause(column: ColumnSchema, table: TableSchema): string {
    const text = super.columnClause(column, table);
    if (this.#rowid(table) !== column) return text;
    const name = table.primaryKey?.name;
    // Without AUTOINCREMENT a deleted key is given out again, and an identity map would take the new row for the old.
    return `${text}${name ? ` CONSTRAINT ${this.dialect.quote(name)}` : ''} PRIMARY KEY AUTOINCREMENT`;
  }

  override createIndex(table: TableSchema, index: IndexSchema): string[] {
    return index.fullText ? this.#fullTextIndex(table, index) : super.createIndex(table, index);
  }

  protected override canDefer(kind: 'key' | 'foreignKey'): boolean {
    return kind === 'foreignKey';
  }

  protected override primaryKeyClauses(table: TableSchema): string[] {
    return this.#rowid(table) ? [] : super.primaryKeyClauses(table);
  }

  protected override tableOptions({ sqlite }: TableSchema): string {
    return [sqlite?.strict && ' STRICT', sqlite?.withoutRowid && ' WITHOUT ROWID'].filter(Boolean).join(',');
  }

  protected override indexName({ schema }: TableSchema, { name }: IndexSchema): string {
    return this.name({ name, schema });
  }

  #rowid({ primaryKey, columns }: TableSchema): ColumnSchema | undefined {
    return primaryKey?.columns.length === 1 ? columns.find((column) => column.autoIncrement) : undefined;
  }

  // The index goes by the primary key, because VACUUM may renumber a rowid that is not the key.
  #fullTextIndex(table: TableSchema, index: IndexSchema): string[] {
    const { quote } = this.dialect;
    const keys = table.primaryKey?.columns;
    if (!keys) throw new UnsupportedError(`A full-text index on SQLite needs a primary key. Give ${table.name} one.`);
    const isInteger =
      keys.length === 1 && table.columns.some((column) => column.name === keys[0] && isIntegerType(column.type));
    const slots = isInteger ? ['rowid'] : keys.map((_, at) => ftsKey(at));
    const sources = [...keys.map(quote), ...index.parts.map((part) => this.indexPart(part, table, index))];
    const texts = index.parts.map((_, at) => `body${at || ''}`);
    const stemmer = index.language === 'english' ? 'porter ' : '';
    const name = this.indexName(table, index);
    const into = `INSERT INTO ${name} (${slots.join(', ')}, ${texts.join(', ')})`;
    const add = `${into} VALUES (${sources.map((column) => `new.${column}`).join(', ')});`;
    const remove = `DELETE FROM ${name} WHERE ${slots.map((slot, at) => `${slot} = old.${sources[at]}`).join(' AND ')};`;
    const trigger = (suffix: string, event: string, body: string): string =>
      `CREATE TRIGGER ${this.name({ name: `${index.name}_${suffix}`, schema: table.schema })} AFTER ${event} ON ${this.name(table)} BEGIN ${body} END`;
    const columns = [...texts, ...(isInteger ? [] : slots.map((slot) => `${slot} UNINDEXED`))];
    return [
      `CREATE VIRTUAL TABLE ${name} USING fts5(${columns.join(', ')}, tokenize = '${stemmer}unicode61 remove_diacritics 0')`,
      `${into} SELECT ${sources.join(', ')} FROM ${this.name(table)}`,
      trigger('insert', 'INSERT', add),
      trigger('delete', 'DELETE', remove),
      trigger('update', `UPDATE OF ${[...new Set(sources)].join(', ')}`, `${remove} ${add}`),
    ];
  }
}
