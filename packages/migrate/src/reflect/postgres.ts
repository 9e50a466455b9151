import {
  type ColumnSchema,
  type Dialect,
  dataType,
  type IndexPartSchema,
  type IndexSchema,
  type ObjectName,
  type TableSchema,
} from '@athanor/core/internal';
import type { Channel } from '../channel.js';
import { firstGroup, keyword, splitList, textOf, tokenize, unwrap } from '../sql/tokens.js';
import {
  type CatalogColumn,
  type CatalogTable,
  catalogEnums,
  catalogSchemas,
  catalogTables,
} from './postgres-catalog.js';
import { addNote, addTrigger, emptySnapshot, isSameName, readReference, type Snapshot } from './snapshot.js';
import { readType } from './types.js';

const FULL_TEXT =
  /^to_tsvector\('simple'::regconfig, regexp_replace\((.+?)(?:::text)?, '\[\[:punct:\]\]\+'::text, ' '::text, 'g'::text\)\)$/s;

function localName({ name, schema }: ObjectName, { defaultSchema }: Snapshot): ObjectName {
  return { name, schema: schema === defaultSchema ? undefined : schema };
}

function readColumn(column: CatalogColumn, isKey: boolean, snapshot: Snapshot, dialect: Dialect): ColumnSchema {
  const labels = snapshot.enums.find((one) => column.enum && isSameName(one, localName(column.enum, snapshot)));
  const item = labels && dataType({ kind: 'enum', name: labels.name, schema: labels.schema, values: labels.values });
  let type = item ?? readType(column.type, 'postgres');
  if (item && column.type.endsWith('[]')) type = dataType({ kind: 'array', item });
  for (let more = column.dimensions; more > 1 && type.kind === 'array'; more--)
    type = dataType({ kind: 'array', item: type });
  const autoIncrement = column.identity !== '' || (column.serial && isKey);
  const expression = column.expression ?? undefined;
  return {
    name: column.name,
    type,
    sqlType: item ? dialect.ddl.typeName(type) : column.type,
    nullable: !column.notNull,
    autoIncrement,
    default: autoIncrement || column.generated || /^NULL::[\w ]+$/.test(expression ?? '') ? undefined : expression,
    generated: column.generated ? expression : undefined,
    virtual: column.generated === 'v' || undefined,
    comment: column.comment ?? undefined,
    collation: column.collation ? `COLLATE ${column.collation}` : undefined,
  };
}

/** Reads an index from its definition. It is not `plain` if that has more than a model can say. */
function readIndex(name: string, definition: string): { index: IndexSchema; plain: boolean } {
  const tokens = tokenize(definition, 'postgres');
  const body = tokens.findIndex((token) => token.kind === 'group');
  const where = tokens.findIndex((token) => keyword(token) === 'WHERE');
  let plain = (where < 0 ? tokens.length : where) === body + 1;
  const parts = splitList(tokens[body].items).map((all): IndexPartSchema => {
    const descending = keyword(all.at(-1)) === 'DESC';
    const part = descending ? all.slice(0, -1) : all;
    if (part.length === 1 && part[0].kind !== 'group') return { column: part[0].value, descending };
    // What follows a column, call or bracket is an operator class, a collation or a place for NULLs.
    plain &&= part.length === 1 || (part.at(-1)?.kind === 'group' && (part.length === 2 || part[1].text === '.'));
    return { expression: textOf(unwrap(part)), descending };
  });
  const method = tokens[body - 1].value;
  const searched = parts.length === 1 && 'expression' in parts[0] ? FULL_TEXT.exec(parts[0].expression) : null;
  const column = searched && method === 'gin' ? tokenize(searched[1], 'postgres')[0].value : undefined;
  const index = {
    name,
    parts: column === undefined ? parts : [{ column, descending: false }],
    unique: keyword(tokens[1]) === 'UNIQUE',
    fullText: column !== undefined,
    where: where < 0 ? undefined : textOf(unwrap(tokens.slice(where + 1))),
    using: column !== undefined || method === 'btree' ? undefined : method,
  };
  return { index, plain };
}

function readSettings({ unlogged, options, query }: CatalogTable): TableSchema['postgres'] {
  if (query !== null || (!unlogged && !options)) return undefined;
  const pairs = options?.map((option) => option.split('=')).map(([key, value]) => [key, Number(value) || value]);
  return { ...(unlogged && { unlogged }), ...(pairs && { with: Object.fromEntries(pairs) }) };
}

function readTable(table: CatalogTable, snapshot: Snapshot, dialect: Dialect): TableSchema {
  const id = localName(table, snapshot);
  const note = (message: string): void => addNote(snapshot, id, message);
  const of = (kind: string) => (table.constraints ?? []).filter((constraint) => constraint.kind === kind);
  const keys = (kind: string) => of(kind).map(({ name, columns }) => ({ name, columns: columns ?? [] }));
  const [primaryKey] = keys('p');

  for (const name of table.triggers ?? []) addTrigger(snapshot, id, name);
  for (const { name, definition } of of('x')) note(`The constraint ${name} is left out: ${definition}.`);
  for (const { name, definition } of [...of('p'), ...of('u')]) {
    const isPlain = /^(PRIMARY KEY|UNIQUE) \([^()]*\)$/.test(definition.replace(/"[^"]*"/g, ''));
    if (!isPlain) note(`The model has ${name} as a plain key, not: ${definition}.`);
  }
  // A foreign key's note comes from its `extra`.
  for (const { name, definition } of of('c')) {
    const extra = /\)((?: NO INHERIT| NOT VALID| NOT ENFORCED)+)$/.exec(definition)?.[1];
    if (extra) note(`The model does not say that the check ${name} is${extra}.`);
  }
  for (const { name, identity } of table.columns ?? []) {
    if (identity === 'a')
      note(`The model does not say that ${name} is GENERATED ALWAYS AS IDENTITY, which refuses a given value.`);
  }
  if (table.kind === 'p') note('The model does not say that the table is partitioned.');
  if (table.inherits) note('The model does not say that the table inherits from another.');
  if (table.query !== null && table.options) note(`The model does not have the view's ${table.options.join(', ')}.`);
  if (table.kind === 'f') note('The model does not say that the table is foreign.');

  const indexes = (table.indexes ?? []).flatMap(({ name, definition, valid }) => {
    if (!valid) {
      note(`The index ${name} is left out, as it is invalid. Drop it and make it again.`);
      return [];
    }
    const { index, plain } = readIndex(name, definition);
    if (!plain) {
      snapshot.unmapped.add(index);
      note(`The index ${name} is left out, as a model cannot declare it: ${definition}.`);
    } else if (table.kind === 'm') {
      note(`The index ${name} is left out, as a view cannot declare one: ${definition}.`);
    }
    return index;
  });
  return {
    ...id,
    comment: table.comment ?? undefined,
    postgres: readSettings(table),
    columns: (table.columns ?? []).map((column) =>
      readColumn(column, !!primaryKey?.columns.includes(column.name), snapshot, dialect),
    ),
    primaryKey,
    uniques: keys('u'),
    foreignKeys: of('f').map(({ name, definition, columns, target }) => ({
      ...readReference({ name, tokens: tokenize(definition, 'postgres') }, columns ?? []),
      target: localName(target as ObjectName, snapshot),
    })),
    checks: of('c').map(({ name, definition }) => ({
      name,
      condition: textOf(unwrap(firstGroup(tokenize(definition, 'postgres')))),
    })),
    indexes,
    view:
      table.query === null
        ? undefined
        : { query: table.query.trim().replace(/;$/, ''), materialized: table.kind === 'm' },
  };
}

export async function readPostgres(channel: Channel): Promise<Snapshot> {
  const current = await channel.value('SELECT current_schema()::text');
  const snapshot = emptySnapshot(String(current ?? 'public'), await catalogSchemas(channel));
  for (const { values, ...name } of await catalogEnums(channel)) {
    snapshot.enums.push({ ...localName(name, snapshot), values });
  }
  for (const table of await catalogTables(channel)) {
    if (table.partition) addNote(snapshot, localName(table, snapshot), 'The partition is left out. Use its parent.');
    else snapshot.tables.push(readTable(table, snapshot, channel.dialect));
  }
  return snapshot;
}
