import { DatabaseError } from '@athanor/core';
import {
  type ColumnSchema,
  type Dialect,
  dataType,
  type ForeignKeySchema,
  type IndexPartSchema,
  type IndexSchema,
  type ObjectName,
  shortName,
  type TableSchema,
} from '@athanor/core/internal';
import type { Channel } from '../channel.js';
import { MigrationError } from '../errors.js';
import { compact } from '../operations/convert.js';
import { type Clause, type ColumnText, namesIn, parseTable, type TableText } from '../sql/table-text.js';
import { firstGroup, keyword, normalize, splitList, textOf, tokenize, unwrap } from '../sql/tokens.js';
import { tableDefinition, viewDefinition, withoutSchema } from './mysql-text.js';
import { withExactValues } from './mysql-values.js';
import { addNote, addTrigger, bareTable, emptySnapshot, readReference, type Snapshot } from './snapshot.js';
import { readType } from './types.js';

/** A table's definition, as the server shows it. */
export async function showTable(channel: Channel, table: ObjectName): Promise<TableText> {
  const shown = await tableDefinition(channel, table);
  // Newer clauses are inside comments that only newer servers run.
  const sql = shown.replace(/'(?:[^'\\]|\\.)*'|`[^`]*`|\/\*M?!\d+(.*?)\*\//gs, (all, inner) =>
    inner === undefined ? all : inner,
  );
  return parseTable(sql, 'mysql');
}

export function readMysqlColumn({ name, type, clauses }: ColumnText): ColumnSchema {
  const find = (kind: string) => clauses.find((clause) => clause.kind === kind);
  const texts = (...kinds: string[]): string | undefined =>
    clauses
      .filter((clause) => kinds.includes(clause.kind))
      .map((clause) => clause.text)
      .join(' ') || undefined;
  // On MariaDB, JSON is text with this check.
  const check = textOf(firstGroup(find('CHECK')?.tokens ?? []));
  const isJson = type === 'longtext' && normalize(check, 'mysql') === `json_valid (${name.toLowerCase()})`;
  const generated = find('GENERATED');
  const given = textOf(unwrap(find('DEFAULT')?.tokens.slice(1) ?? []));
  return {
    name,
    type: readType(isJson ? 'json' : type, 'mysql'),
    sqlType: isJson ? 'json' : type,
    nullable: !find('NOT'),
    autoIncrement: !!find('AUTO_INCREMENT'),
    default: given === '' || given === 'NULL' ? undefined : given,
    generated: generated && textOf(unwrap(firstGroup(generated.tokens))),
    virtual: generated && keyword(generated.tokens.at(-1)) === 'VIRTUAL',
    comment: find('COMMENT')?.tokens[1].value,
    collation: isJson ? undefined : texts('CHARACTER', 'COLLATE'),
    extra: isJson ? texts('INVISIBLE') : texts('ON', 'INVISIBLE', 'WITHOUT', 'CHECK', 'SRID'),
  };
}

/** Reads an index. The invisible columns that hold its expressions on MariaDB are taken out of `columns`. */
function readIndex({ kind, tokens }: Clause, columns: ColumnSchema[]): IndexSchema {
  const name = tokens[tokens.findIndex((token) => token.kind === 'group') - 1].value;
  const parts = splitList(firstGroup(tokens)).map(([first, ...rest], at): IndexPartSchema => {
    const descending = keyword(rest.at(-1)) === 'DESC';
    if (first.kind === 'group') return { expression: textOf(unwrap([first])), descending };
    const column = columns.find((one) => one.name === first.value);
    if (column?.generated && column.extra === 'INVISIBLE' && column.name === shortName(`${name}_${at}`)) {
      columns.splice(columns.indexOf(column), 1);
      const sql = column.sqlType as string;
      return { expression: column.generated, type: dataType({ kind: 'custom', sql }), descending };
    }
    return { column: first.value, length: Number(namesIn(rest)[0]) || undefined, descending };
  });
  const unique = kind === 'UNIQUE';
  const last = parts[parts.length - 1];
  const marker = unique && parts.length > 1 && 'expression' in last;
  const where = marker ? /^case when (.*) then 1 end$/is.exec(last.expression)?.[1] : undefined;
  // USING HASH is how MariaDB itself makes a long value unique.
  const extra = textOf(tokens.slice(tokens.findIndex((token) => token.kind === 'group') + 1)).replace(
    /USING HASH ?/,
    '',
  );
  return {
    name,
    parts: where ? parts.slice(0, -1) : parts,
    unique,
    fullText: kind === 'FULLTEXT',
    where,
    extra: extra || undefined,
  };
}

function readTable(name: ObjectName, text: TableText, snapshot: Snapshot, { system }: Dialect): TableSchema {
  const columns = text.columns.map(readMysqlColumn);
  const of = (...kinds: string[]) => text.constraints.filter((clause) => kinds.includes(clause.kind));
  const indexes = of('KEY', 'UNIQUE', 'FULLTEXT', 'SPATIAL', 'VECTOR').map((clause) => {
    const index = readIndex(clause, columns);
    if (clause.kind === 'SPATIAL' || clause.kind === 'VECTOR') {
      snapshot.unmapped.add(index);
      addNote(snapshot, name, `The index ${index.name} is left out, as a model cannot declare it: ${clause.text}.`);
    }
    if (clause.tokens.some((token) => keyword(token) === 'INVISIBLE')) {
      addNote(snapshot, name, `The model does not say that the index ${index.name} is INVISIBLE.`);
    }
    return index;
  });
  const isKey = ({ unique, where, parts }: IndexSchema): boolean =>
    unique && !where && parts.every((part) => 'column' in part && !part.descending && !part.length);
  const foreignKeys = of('FOREIGN').map((clause): ForeignKeySchema => {
    const key = readReference(clause, namesIn(clause.tokens));
    const schema = key.target.schema ?? name.schema;
    return {
      ...key,
      target: { name: key.target.name, schema: schema === snapshot.defaultSchema ? undefined : schema },
    };
  });
  const options = tokenize(text.options, 'mysql');
  const option = (word: string): string | undefined =>
    options.find((_, at) => keyword(options[at - 2]) === word && options[at - 1].text === '=')?.value;
  const words = options.map(keyword);
  const partitioned = words.indexOf('PARTITION');
  if (words.includes('VERSIONING')) addNote(snapshot, name, "The model does not have the table's SYSTEM VERSIONING.");
  const [primary] = of('PRIMARY');
  if (firstGroup(primary?.tokens ?? []).some((token) => token.kind === 'group')) {
    addNote(snapshot, name, `The model's primary key is on whole values, not: ${primary.text}.`);
  }
  for (const check of of('CHECK').filter(({ tokens }) => keyword(tokens.at(-1)) === 'ENFORCED')) {
    addNote(snapshot, name, `The model does not say that the check ${check.name} is NOT ENFORCED.`);
  }
  // MySQL repeats a table's collation on its columns, unless it is the usual one of its character set.
  const inherited = `COLLATE ${option('COLLATE')}`;
  const isInherited = ({ collation }: ColumnSchema): boolean => system === 'mysql' && !!collation?.endsWith(inherited);
  return {
    ...name,
    comment: option('COMMENT'),
    mysql: {
      engine: option('ENGINE'),
      charset: option('CHARSET'),
      collate: option('COLLATE'),
      rowFormat: option('ROW_FORMAT'),
      ...(partitioned >= 0 && { partitionBy: textOf(options.slice(partitioned + 2)) }),
    },
    columns: columns.map((column) => (isInherited(column) ? { ...column, collation: undefined } : column)),
    primaryKey: primary && { name: '', columns: namesIn(primary.tokens) },
    foreignKeys,
    uniques: indexes.filter(isKey).map(({ name, parts }) => ({
      name,
      columns: parts.flatMap((part) => ('column' in part ? part.column : [])),
    })),
    indexes: indexes.filter((index) => !isKey(index)),
    checks: of('CHECK').map(({ name, tokens }) => ({ name, condition: textOf(unwrap(firstGroup(tokens))) })),
  };
}

async function readView(channel: Channel, name: ObjectName, { defaultSchema }: Snapshot): Promise<TableSchema> {
  const { ddl } = channel.dialect;
  const rows = await channel.rows<{ Field: string; Type: unknown }>(`SHOW COLUMNS FROM ${ddl.name(name)}`);
  const query = await viewDefinition(channel, name, defaultSchema);
  const columns = rows.map(({ Field, Type }) => {
    const sqlType = Type instanceof Uint8Array ? Buffer.from(Type).toString() : String(Type);
    return { name: Field, type: readType(sqlType, 'mysql'), sqlType, nullable: true, autoIncrement: false };
  });
  const [{ security, checks }] = await channel.rows<{ security: string; checks: string }>(
    'SELECT security_type AS security, check_option AS checks FROM information_schema.views WHERE table_schema = ? AND table_name = ?',
    [name.schema ?? defaultSchema, name.name],
  );
  const checkOption = checks !== 'NONE' && (checks.toLowerCase() as 'local' | 'cascaded');
  const settings = compact({ securityInvoker: security === 'INVOKER', checkOption });
  const view = { query: withoutSchema(query, { defaultSchema }), materialized: false, ...settings };
  return { ...bareTable(name), columns, view };
}

/** Reads the connection's database, those in `more`, and those that their foreign keys lead to. */
export async function readMysql(channel: Channel, more: readonly string[]): Promise<Snapshot> {
  const current = await channel.value('SELECT DATABASE()');
  if (typeof current !== 'string') {
    throw new MigrationError('The connection has no database. End its URL with one, as in mysql://user@host/shop.');
  }
  const known = await channel.rows<{ name: string }>('SELECT schema_name AS name FROM information_schema.schemata');
  const snapshot = emptySnapshot(
    current,
    known.map(({ name }) => name),
  );
  const wanted = new Set([current, ...more]);
  for (const database of wanted) {
    const schema = database === current ? undefined : database;
    if (snapshot.schemas.includes(database)) snapshot.read.push(database);
    const found = await channel.rows<{ name: string; type: string }>(
      'SELECT table_name AS name, table_type AS type FROM information_schema.tables WHERE table_schema = ? ORDER BY 1',
      [database],
    );
    for (const { name, type } of found) {
      const id = { name, schema };
      if (type === 'VIEW') {
        try {
          snapshot.tables.push(await readView(channel, id, snapshot));
        } catch (error) {
          if (!(error instanceof DatabaseError)) throw error;
          addNote(snapshot, id, `The view is left out, as it cannot be read. ${error.message}`);
        }
      } else if (type !== 'SEQUENCE') {
        const table = readTable(id, await showTable(channel, id), snapshot, channel.dialect);
        snapshot.tables.push(await withExactValues(channel, table, snapshot));
        for (const { target } of table.foreignKeys) wanted.add(target.schema ?? current);
      }
    }
    const triggers = await channel.rows<{ name: string; owner: string }>(
      'SELECT trigger_name AS name, event_object_table AS owner FROM information_schema.triggers WHERE event_object_schema = ? ORDER BY 1',
      [database],
    );
    for (const { name, owner } of triggers) addTrigger(snapshot, { name: owner, schema }, name);
  }
  return snapshot;
}

export async function readOneMysql(channel: Channel, id: ObjectName): Promise<TableSchema | undefined> {
  const query =
    'SELECT count(*) FROM information_schema.tables WHERE table_schema = coalesce(?, DATABASE()) AND table_name = ?';
  if (Number(await channel.value(query, [id.schema ?? null, id.name])) === 0) return undefined;
  const snapshot = emptySnapshot('', []);
  return withExactValues(channel, readTable(id, await showTable(channel, id), snapshot, channel.dialect), snapshot);
}
