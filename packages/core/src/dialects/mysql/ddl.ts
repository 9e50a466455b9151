import { DdlCompiler, type ObjectName } from '../../ddl/ddl-compiler.js';
import type { ColumnSchema, IndexPartSchema, IndexSchema, TableSchema, ViewSchema } from '../../ddl/table-schema.js';
import { UnsupportedError } from '../../errors/index.js';
import type { ViewSettings } from '../../schema/definitions.js';
import { shortName } from '../../schema/names.js';
import type { DataType } from '../../types/data-type.js';
import { typeName } from './type-names.js';

/** Characters of a long column that a plain index holds. */
const PREFIX = 255;

/** Whether SQL names this column, with or without quotes. */
function mentions(sql: string, column: string): boolean {
  const words = sql.toLowerCase().match(/'(?:[^'\\]|\\.)*'|`(?:[^`]|``)*`|[\p{L}\d_$]+(?![\p{L}\d_$(])/gsu) ?? [];
  const name = column.toLowerCase();
  return words.some((word) => word === name || word === `\`${name.replaceAll('`', '``')}\``);
}

export class MysqlDdl extends DdlCompiler {
  typeName(type: DataType): string {
    return typeName(type, this.dialect);
  }

  existingTables(schemas: readonly string[] = []): string {
    const names = ['DATABASE()', ...schemas.map((schema) => this.literal(schema))];
    const inSchema = (name: string): string =>
      `SELECT table_schema, table_name, table_schema = DATABASE() FROM information_schema.tables WHERE table_schema = ${name}`;
    return names.map(inSchema).join(' UNION ');
  }

  existingObjects(schemas: readonly string[] = []): string {
    const names = ['DATABASE()', ...schemas.map((schema) => this.literal(schema))].join(', ');
    const list = (kind: string, schema: string, name: string, table: string, from: string): string =>
      `SELECT '${kind}', CAST(${schema} AS CHAR), CAST(${name} AS CHAR), CAST(${table} AS CHAR), ${schema} = DATABASE() FROM information_schema.${from} AND ${schema} IN (${names})`;
    return [
      list('routine', 'routine_schema', 'routine_name', 'NULL', 'routines WHERE TRUE'),
      list('trigger', 'event_object_schema', 'trigger_name', 'event_object_table', 'triggers WHERE TRUE'),
      list('sequence', 'table_schema', 'table_name', 'NULL', "tables WHERE table_type = 'SEQUENCE'"),
    ].join(' UNION ALL ');
  }

  override onUpdateNow(_column: string, type: string): string {
    return `ON UPDATE CURRENT_TIMESTAMP${/\([1-6]\)/.exec(type)?.[0] ?? ''}`;
  }

  viewSettings({ securityInvoker, checkOption }: ViewSettings): ViewSettings {
    return { securityInvoker, checkOption };
  }

  override prepare(tables: readonly TableSchema[], objects: readonly ObjectName[] = []): string[] {
    const schemas = new Set([...tables, ...objects].flatMap((table) => table.schema ?? []));
    return [...schemas].map(
      (schema) => `CREATE DATABASE IF NOT EXISTS ${this.dialect.quote(schema)} CHARACTER SET utf8mb4`,
    );
  }

  dropTables(tables: readonly TableSchema[]): string[] {
    const names = tables.map((table) => this.name(table));
    const cuts = tables.flatMap((table, at) =>
      table.foreignKeys
        .filter((key) => names.slice(0, at).includes(this.name(key.target)))
        .map(
          (key) =>
            `ALTER TABLE ${names[at]} DROP FOREIGN KEY ${this.dialect.system === 'mariadb' ? 'IF EXISTS ' : ''}${this.dialect.quote(key.name)}`,
        ),
    );
    return [...cuts, `DROP TABLE IF EXISTS ${names.join(', ')}`];
  }

  override columnClause(column: ColumnSchema, table: TableSchema): string {
    // MariaDB takes no NOT NULL on a generated column.
    const nullable = column.nullable || (column.generated !== undefined && this.dialect.system === 'mariadb');
    const virtual = column.virtual || this.mustBeVirtual(column, table);
    return [
      super.columnClause({ ...column, nullable, virtual, collation: this.collation(column) }, table),
      // Without the word, an older server makes a TIMESTAMP column NOT NULL.
      nullable && column.generated === undefined && /^timestamp/i.test(this.columnType(column, table)) && 'NULL',
      column.autoIncrement && 'AUTO_INCREMENT',
      column.comment && `COMMENT ${this.literal(column.comment)}`,
      column.extra,
    ]
      .filter(Boolean)
      .join(' ');
  }

  /** MySQL stores no column that is computed from a foreign key with an action, but it does compute one when read. */
  mustBeVirtual({ name, generated }: ColumnSchema, table: TableSchema): boolean {
    if (generated === undefined || this.dialect.system === 'mariadb') return false;
    const acting = table.foreignKeys.filter(({ onDelete, onUpdate }) =>
      [onDelete, onUpdate].some((action) => action === 'cascade' || action === 'setNull'),
    );
    const others = { ...table, columns: table.columns.filter((column) => column.name !== name) };
    return (
      acting.some((key) => key.columns.some((column) => mentions(generated, column))) ||
      others.columns.some((column) => mentions(generated, column.name) && this.mustBeVirtual(column, others))
    );
  }

  /** The collation that a column needs. Under the usual one, labels that differ only in case or accents would be one. */
  collation({ type, collation }: ColumnSchema): string | undefined {
    if (collation !== undefined || type.kind !== 'enum') return collation;
    const folded = new Set(
      type.values.map((value) => String(value).normalize('NFD').replace(/\p{M}/gu, '').toLowerCase()),
    );
    return folded.size === type.values.length ? undefined : 'CHARACTER SET utf8mb4 COLLATE utf8mb4_bin';
  }

  /** How many characters of a column an index holds, if not all. */
  prefixLength(part: IndexPartSchema, table: TableSchema, index: IndexSchema): number | undefined {
    if (!('column' in part)) return undefined;
    const type = table.columns.find(({ name }) => name === part.column)?.type;
    const isLong = type && (this.typeName(type).startsWith('LONG') || (type.kind === 'string' && type.length > 768));
    return part.length ?? (isLong && !index.unique && !index.fullText ? PREFIX : undefined);
  }

  /** The invisible columns that hold an index's expressions on MariaDB. */
  indexColumns(index: IndexSchema): string[] {
    if (this.dialect.system !== 'mariadb') return [];
    return this.#allParts(index).flatMap((part, at) => ('column' in part ? [] : shortName(`${index.name}_${at}`)));
  }

  /** The clauses that give a table an index, for CREATE TABLE or after ADD. */
  indexClauses(table: TableSchema, index: IndexSchema): string[] {
    const { quote } = this.dialect;
    const head = `${index.fullText ? 'FULLTEXT ' : index.unique ? 'UNIQUE ' : ''}INDEX ${quote(index.name)}`;
    const parts = this.#allParts(index);
    if (this.dialect.system !== 'mariadb')
      return [`${head} ${this.indexBody(table, { ...index, parts })}${this.indexOptions(index)}`];

    // MariaDB indexes no expression, but it does index an invisible column that is computed from one.
    const columns: string[] = [];
    const plain = parts.map((part, at) => {
      if ('column' in part) return part;
      const column = shortName(`${index.name}_${at}`);
      columns.push(
        `${quote(column)} ${at === index.parts.length ? 'TINYINT' : this.expressionType(part, index)} AS (${part.expression}) VIRTUAL INVISIBLE`,
      );
      return { column, descending: part.descending };
    });
    return [...columns, `${head} ${this.indexBody(table, { ...index, parts: plain })}${this.indexOptions(index)}`];
  }

  override createIndex(table: TableSchema, index: IndexSchema): string[] {
    return [
      `ALTER TABLE ${this.name(table)} ${this.indexClauses(table, index)
        .map((clause) => `ADD ${clause}`)
        .join(', ')}`,
    ];
  }

  /** Refuses a table that computes anything from its generated key, which the server knows too late for that. */
  checkCounter({ name, columns, checks, indexes }: TableSchema): void {
    const counter = columns.find((column) => column.autoIncrement)?.name;
    if (counter === undefined) return;
    const uses = (sql: string | undefined): boolean => !!sql?.includes(this.dialect.quote(counter));
    const user =
      columns.find((column) => uses(column.generated)) ??
      checks.find((check) => uses(check.condition)) ??
      indexes.find((index) => this.#allParts(index).some((part) => 'expression' in part && uses(part.expression)));
    if (!user) return;
    throw new UnsupportedError(
      `${user.name} is computed from the generated key ${name}.${counter}, which is not supported on ${this.dialect.system}. Use another column, or .defaultFromKey().`,
    );
  }

  /** Refuses a check on a column that a foreign key's action changes, as MySQL would not run the check then. */
  checkActions({ name, checks, foreignKeys }: TableSchema): void {
    if (this.dialect.system === 'mariadb') return;
    const changed = foreignKeys
      .filter(({ onDelete, onUpdate }) => onDelete === 'setNull' || onUpdate === 'setNull' || onUpdate === 'cascade')
      .flatMap((key) => key.columns);
    for (const check of checks) {
      const column = changed.find((one) => mentions(check.condition, one));
      if (column === undefined) continue;
      throw new UnsupportedError(
        `The check ${check.name} uses ${name}.${column}, which the action of a foreign key changes. That is not supported on mysql. Remove the check or the action.`,
      );
    }
  }

  protected override tableElements(table: TableSchema): string[] {
    this.checkCounter(table);
    this.checkActions(table);
    const generated = table.columns.find((column) => column.autoIncrement);
    // InnoDB needs the generated column first in some index.
    const leads =
      !generated ||
      [table.primaryKey, ...table.uniques].some((key) => key?.columns[0] === generated.name) ||
      table.indexes.some(({ parts: [first] }) => 'column' in first && first.column === generated.name);
    const own = leads
      ? []
      : [
          `INDEX ${this.dialect.quote(shortName(`${table.name}_${generated.name}_auto`))} ${this.columnList([generated.name])}`,
        ];
    return [
      ...super.tableElements(table),
      ...own,
      ...table.indexes.flatMap((index) => this.indexClauses(table, index)),
    ];
  }

  protected override createView(name: ObjectName, view: ViewSchema): string {
    if (view.materialized) return this.noMaterializedViews();
    const check = view.checkOption ? ` WITH ${view.checkOption.toUpperCase()} CHECK OPTION` : '';
    return `CREATE ${view.securityInvoker ? 'SQL SECURITY INVOKER ' : ''}VIEW ${this.name(name)} AS ${view.query}${check}`;
  }

  protected override separateIndexes(): readonly IndexSchema[] {
    return [];
  }

  protected override indexPart(part: IndexPartSchema, table: TableSchema, index: IndexSchema): string {
    const length = this.prefixLength(part, table, index);
    return super.indexPart(part, table, index) + (length === undefined ? '' : `(${length})`);
  }

  override defaultClause(expression: string, column: ColumnSchema): string {
    const type = column.sqlType ?? this.typeName(column.type);
    if (/^(\w*(TEXT|BLOB)|JSON)/i.test(type)) return `(${expression})`;
    // In brackets MySQL would keep these as expressions, and so restate a column as another than it was.
    const now = /^CURRENT_TIMESTAMP(\(\d\))?$/i.exec(expression);
    const isPlain = now
      ? type.toUpperCase().replace('DATETIME', 'TIMESTAMP') === `TIMESTAMP${now[1] ?? ''}`
      : /^(0x[\dA-F]+|b'[01]+')$/.test(expression);
    return isPlain && this.dialect.system !== 'mariadb' ? expression : super.defaultClause(expression, column);
  }

  protected override tableOptions({ mysql = {}, comment }: TableSchema): string {
    const { engine = 'InnoDB', charset, collate, rowFormat, autoIncrement, partitionBy } = mysql;
    const options = {
      ENGINE: engine,
      'DEFAULT CHARSET': charset,
      COLLATE: collate,
      ROW_FORMAT: rowFormat,
      AUTO_INCREMENT: autoIncrement,
    };
    const words = Object.entries(options).map(([name, value]) =>
      value === undefined ? '' : ` ${name}=${this.word(value)}`,
    );
    const partitions = partitionBy ? ` PARTITION BY ${partitionBy}` : '';
    return words.join('') + (comment ? ` COMMENT=${this.literal(comment)}` : '') + partitions;
  }

  // With no partial indexes, a plain one covers every row, and a unique one gets a part that is NULL outside its condition.
  #allParts({ parts, unique, where }: IndexSchema): readonly IndexPartSchema[] {
    return unique && where ? [...parts, { expression: `CASE WHEN ${where} THEN 1 END`, descending: false }] : parts;
  }

  /** The type of the column that holds an indexed expression on MariaDB. */
  expressionType({ type }: Extract<IndexPartSchema, { expression: string }>, index: IndexSchema): string {
    if (type && type.kind !== 'unknown') return type.kind === 'text' ? 'VARCHAR(512)' : this.typeName(type);
    throw new UnsupportedError(
      `MariaDB needs the type of each expression in the index ${index.name}. Add .typed(t.string(100)) or the like.`,
    );
  }
}
