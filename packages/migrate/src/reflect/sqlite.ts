import { type ColumnSchema, type IndexSchema, type ObjectName, type TableSchema, types } from '@athanor/core/internal';
import type { Channel } from '../channel.js';
import { messageOf } from '../errors.js';
import { type ColumnText, constraintsOf, parseTable } from '../sql/table-text.js';
import { firstGroup, keyword, splitList, type Token, textOf, tokenize, unwrap } from '../sql/tokens.js';
import { addNote, addTrigger, bareTable, emptySnapshot, readReference, type Snapshot } from './snapshot.js';
import { readType } from './types.js';

/** A row of `sqlite_schema`. */
export interface SqliteObject {
  readonly type: 'table' | 'index' | 'view' | 'trigger';
  readonly name: string;
  readonly owner: string;
  readonly sql: string;
}

/** Everything that has a definition of its own, in the order of making. */
export function sqliteObjects(channel: Channel): Promise<SqliteObject[]> {
  return channel.rows(
    `SELECT type, name, tbl_name AS owner, sql FROM sqlite_schema WHERE sql IS NOT NULL AND substr(name, 1, 7) <> 'sqlite_'
     AND name NOT IN (SELECT name FROM pragma_table_list WHERE type = 'shadow') ORDER BY rowid`,
  );
}

/** SQLite ignores the case of names. */
export const isNamed = (a: string, b: string): boolean => a.toLowerCase() === b.toLowerCase();

/** The triggers that keep a full-text index in step with its table. */
export const fullTextTriggers = (index: string): string[] =>
  ['insert', 'delete', 'update'].map((event) => `${index}_${event}`);

/** Whether this column is the table's rowid, which SQLite generates with or without AUTOINCREMENT. */
export function isRowid(table: Pick<TableSchema, 'primaryKey' | 'sqlite'>, name: string, type: string): boolean {
  const key = table.primaryKey?.columns;
  return key?.length === 1 && key[0] === name && isNamed(type, 'integer') && !table.sqlite?.withoutRowid;
}

/**
 * Whether a rowid without AUTOINCREMENT stands for a generated key, as it does in other tools' tables. In one that
 * Athanor made, and so whose key it named, the model said otherwise.
 */
export function isImplicitCounter(table: TableSchema, name: string, type: string): boolean {
  return isRowid(table, name, type) && !table.primaryKey?.name.endsWith('_pkey');
}

function readDefault(tokens: readonly Token[]): string | undefined {
  const word = keyword(unwrap(tokens)[0]);
  if (word === 'NULL' && unwrap(tokens).length === 1) return undefined;
  // A bare or double-quoted word is taken as a string here.
  const isText = tokens.length === 1 && (tokens[0].kind === 'name' || tokens[0].kind === 'word');
  if (isText && !/^(TRUE|FALSE|CURRENT_(DATE|TIME|TIMESTAMP))$/.test(word)) {
    return `'${tokens[0].value.replaceAll("'", "''")}'`;
  }
  return textOf(unwrap(tokens));
}

function readColumn({ name, type, clauses }: ColumnText, isKey: boolean, counts: boolean): ColumnSchema {
  const find = (kind: string) => clauses.find((clause) => clause.kind === kind);
  const [generated, given] = [find('GENERATED'), find('DEFAULT')];
  return {
    name,
    type: readType(type, 'sqlite'),
    sqlType: type,
    nullable: !isKey && !find('NOT'),
    autoIncrement: isKey && counts,
    default: given && readDefault(given.tokens.slice(1)),
    generated: generated && textOf(firstGroup(generated.tokens)),
    virtual: generated && keyword(generated.tokens.at(-1)) !== 'STORED',
    collation: find('COLLATE')?.text,
  };
}

function readIndex({ name, sql }: SqliteObject, columns: readonly ColumnSchema[]): IndexSchema {
  const tokens = tokenize(sql, 'sqlite');
  const where = tokens.findIndex((token) => keyword(token) === 'WHERE');
  const parts = splitList(firstGroup(tokens)).map((part) => {
    const order = keyword(part.at(-1));
    const body = unwrap(order === 'ASC' || order === 'DESC' ? part.slice(0, -1) : part);
    const column = body.length === 1 ? columns.find((one) => isNamed(one.name, body[0].value)) : undefined;
    return { ...(column ? { column: column.name } : { expression: textOf(body) }), descending: order === 'DESC' };
  });
  const unique = keyword(tokens[1]) === 'UNIQUE';
  return { name, parts, unique, fullText: false, where: where < 0 ? undefined : textOf(tokens.slice(where + 1)) };
}

/** Reads a table and its indexes from their definitions. */
export function readSqliteTable(name: string, sql: string, indexes: readonly SqliteObject[] = []): TableSchema {
  const text = parseTable(sql, 'sqlite');
  const constraints = constraintsOf(text);
  const of = (kind: string) => constraints.filter((constraint) => constraint.kind === kind);
  const [key] = of('PRIMARY');
  const counts = key?.columns.length === 1 && /\bAUTOINCREMENT\s*\)?$/i.test(key.clause.text);
  const columns = text.columns.map((column) => readColumn(column, !!key?.columns.includes(column.name), counts));
  const [strict, withoutRowid] = [/\bSTRICT\b/i.test(text.options), /\bWITHOUT\b/i.test(text.options)];
  return {
    name,
    columns,
    primaryKey: key && { name: key.clause.name, columns: key.columns },
    foreignKeys: of('FOREIGN').map(({ clause, columns }) => readReference(clause, columns)),
    uniques: of('UNIQUE').map(({ clause, columns }) => ({ name: clause.name, columns })),
    checks: of('CHECK').map(({ clause }) => ({ name: clause.name, condition: textOf(firstGroup(clause.tokens)) })),
    indexes: indexes.map((index) => readIndex(index, columns)),
    sqlite: strict || withoutRowid ? { ...(strict && { strict }), ...(withoutRowid && { withoutRowid }) } : undefined,
  };
}

/** The table and column of a full-text index that Athanor made. */
function fullTextSource(index: SqliteObject, objects: readonly SqliteObject[]) {
  if (!/^CREATE VIRTUAL TABLE .* USING fts5\(body,/s.test(index.sql)) return undefined;
  const triggers = fullTextTriggers(index.name).map((name) => objects.find((object) => object.name === name));
  if (!triggers.every((trigger) => trigger !== undefined)) return undefined;
  const inserted = tokenize(triggers[0].sql, 'sqlite').findLast((token) => token.kind === 'group');
  const count = index.sql.slice(index.sql.lastIndexOf('fts5(')).match(/\bbody\d*,/g)?.length ?? 1;
  const columns = splitList(inserted?.items ?? [])
    .slice(-count)
    .map((value) => value[value.length - 1].value);
  const language = /tokenize = 'porter /.test(index.sql) ? 'english' : undefined;
  return inserted && { name: index.name, table: triggers[0].owner, columns, language };
}

async function readView(channel: Channel, { name, sql }: SqliteObject): Promise<TableSchema> {
  const tokens = tokenize(sql, 'sqlite');
  const as = tokens.findIndex((token) => keyword(token) === 'AS');
  const body = textOf(tokens.slice(as + 1));
  // A list of column names goes into the query, so that the query alone defines the view.
  const names = tokens[as - 1];
  const query = names.kind === 'group' ? `WITH source${names.text} AS (${body}) SELECT * FROM source` : body;
  const rows = await channel.rows<{ name: string; type: string }>('SELECT name, type FROM pragma_table_info(?)', [
    name,
  ]);
  const columns = rows.map(({ name, type }) => {
    // SQLite says BLOB for a result whose type it does not know.
    const known = type === '' || type === 'BLOB' ? types.unknown : readType(type, 'sqlite');
    return { name, type: known, sqlType: type, nullable: true, autoIncrement: false };
  });
  return { ...bareTable({ name }), columns, view: { query, materialized: false } };
}

/** A reference may leave out the parent's key, and may spell its names in any case. */
function resolveTargets(table: TableSchema, tables: readonly TableSchema[]): TableSchema {
  const foreignKeys = table.foreignKeys.map((key) => {
    const target = tables.find(({ name }) => isNamed(name, key.target.name));
    if (!target) return key;
    const names = key.targetColumns.length > 0 ? key.targetColumns : (target.primaryKey?.columns ?? []);
    const targetColumns = names.map((name) => target.columns.find((one) => isNamed(one.name, name))?.name ?? name);
    return { ...key, target: { name: target.name }, targetColumns };
  });
  return { ...table, foreignKeys };
}

export async function readSqlite(channel: Channel): Promise<Snapshot> {
  const snapshot = emptySnapshot('main', ['main']);
  const objects = await sqliteObjects(channel);
  const fullText = objects.flatMap((object) => fullTextSource(object, objects) ?? []);
  const own = new Set(fullText.flatMap(({ name }) => [name, ...fullTextTriggers(name)]));
  const tables: TableSchema[] = [];
  for (const object of objects.filter(({ name }) => !own.has(name))) {
    const { type, name, sql } = object;
    if (type === 'trigger') {
      addTrigger(snapshot, { name: object.owner }, name);
    } else if (type === 'view') {
      try {
        tables.push(await readView(channel, object));
      } catch (error) {
        addNote(snapshot, { name }, `The view is left out, as it cannot be read. ${messageOf(error)}`);
      }
    } else if (/^CREATE VIRTUAL/i.test(sql)) {
      addNote(snapshot, { name }, 'The virtual table has no model. Query it with the sql tag.');
    } else if (type === 'table') {
      const indexes = objects.filter((index) => index.type === 'index' && isNamed(index.owner, name));
      const table = readSqliteTable(name, sql, indexes);
      const searches = fullText
        .filter((index) => isNamed(index.table, name))
        .map(({ name, columns, language }) => ({
          name,
          language,
          parts: columns.map((column) => ({ column, descending: false })),
          unique: false,
          fullText: true,
        }));
      tables.push({ ...table, indexes: [...table.indexes, ...searches] });
      for (const { clause, kind, columns } of constraintsOf(parseTable(sql, 'sqlite'))) {
        if ((kind === 'UNIQUE' || kind === 'PRIMARY') && /\b(ON\s+CONFLICT|COLLATE)\b/i.test(clause.text)) {
          addNote(snapshot, table, `The model has a plain key on ${columns.join(', ')}, not: ${clause.text}.`);
        }
      }
    }
  }
  snapshot.tables.push(...tables.map((table) => resolveTargets(table, tables)));
  return snapshot;
}

export async function readOneSqlite(
  channel: Channel,
  { name, schema = 'main' }: ObjectName,
): Promise<TableSchema | undefined> {
  const own = schema === 'main' ? name : `${schema}.${name}`;
  const objects = (await sqliteObjects(channel)).filter(({ owner }) => isNamed(owner, own));
  const table = objects.find(({ type }) => type === 'table');
  return (
    table &&
    readSqliteTable(
      own,
      table.sql,
      objects.filter(({ type }) => type === 'index'),
    )
  );
}
