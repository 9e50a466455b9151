import {
  type CheckSchema,
  type ColumnSchema,
  type Dialect,
  dataType,
  type IndexPartSchema,
  type IndexSchema,
  type KeySchema,
  type ObjectName,
  type StorageParameters,
  type TableSchema,
  type ViewSchema,
} from '@athanor/core/internal';
import type { Channel } from '../channel.js';
import { compact } from '../operations/convert.js';
import { firstGroup, keyword, splitList, type Token, textOf, tokenize, unwrap } from '../sql/tokens.js';
import {
  type CatalogColumn,
  type CatalogConstraint,
  type CatalogTable,
  catalogEnums,
  catalogSchemas,
  catalogTables,
} from './postgres-catalog.js';
import {
  addNote,
  addTrigger,
  deferralOf,
  emptySnapshot,
  isSameName,
  readReference,
  type Snapshot,
} from './snapshot.js';
import { readType } from './types.js';

const FULL_TEXT =
  /^to_tsvector\('([a-z\d_]+)'::regconfig, regexp_replace\((.+?), '\[\[:punct:\]\]\+'::text, ' '::text, 'g'::text\)\)$/s;

/** The columns and language of an index that `fullText()` made, or `undefined` for any other expression. */
function readFullText(expression: string): { columns: string[]; language: string | undefined } | undefined {
  const [, language, text] = FULL_TEXT.exec(expression) ?? [];
  const bare = text?.replace(/("(?:[^"]|"")+")|::(?:text|character varying|citext|bpchar)|[()]/g, '$1');
  const terms = bare?.split(" || ' ' || ") ?? [];
  const form = terms.length > 1 ? /^COALESCE("(?:[^"]|"")+"|[^\s",]+), ''$/ : /^("(?:[^"]|"")+"|[\w$]+)$/;
  const names = terms.map((term) => form.exec(term)?.[1]);
  if (terms.length === 0 || names.includes(undefined) || (terms.length === 1 && /\w\(/.test(text.replace(/".*"/s, ''))))
    return undefined;
  const columns = names.map((name) => tokenize(name as string, 'postgres')[0].value);
  return { columns, language: language === 'simple' ? undefined : language };
}

function localName({ name, schema }: ObjectName, { defaultSchema }: Snapshot): ObjectName {
  return { name, schema: schema === defaultSchema ? undefined : schema };
}

function readColumn(column: CatalogColumn, isKey: boolean, snapshot: Snapshot, dialect: Dialect): ColumnSchema {
  const labels = snapshot.enums.find((one) => column.enum && isSameName(one, localName(column.enum, snapshot)));
  const item = labels && dataType({ kind: 'enum', name: labels.name, schema: labels.schema, values: labels.values });
  const base = column.base === null ? undefined : readType(column.base, 'postgres');
  let type = item ?? (base && base.kind !== 'custom' ? base : readType(column.type, 'postgres'));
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

/** Reads a part of an index or exclusion constraint: a column, call or bracket, and then how it is sorted. */
export function readIndexPart(all: readonly Token[]): IndexPartSchema {
  const words = all.map(keyword);
  const hasNulls = words.at(-2) === 'NULLS';
  const descending = words.at(hasNulls ? -3 : -1) === 'DESC';
  const part = all.slice(0, all.length - (hasNulls ? 2 : 0) - (descending ? 1 : 0));
  const afterName = (at: number): number => at + (part[at + 1]?.text === '.' ? 3 : 1);
  let end = part[0].kind !== 'group' && part[afterName(0)]?.kind === 'group' ? afterName(0) + 1 : 1;
  if (words[end] === 'COLLATE') end = afterName(end + 1);
  const order = {
    descending,
    ...(end < part.length && { opClass: textOf(part.slice(end)) }),
    ...(hasNulls && { nulls: words.at(-1) === 'FIRST' ? ('first' as const) : ('last' as const) }),
  };
  const isColumn = end === 1 && part[0].kind !== 'group';
  return { ...(isColumn ? { column: part[0].value } : { expression: textOf(unwrap(part.slice(0, end))) }), ...order };
}

/** Reads `fillfactor=70` and the like. */
function readParameters(list: readonly string[]): StorageParameters {
  const pairs = list.map((option) => option.split('=').map((text) => text.trim().replaceAll("'", '')));
  return Object.fromEntries(pairs.map(([key, value]) => [key, Number(value) || value]));
}

function readIndex(name: string, definition: string): IndexSchema {
  const tokens = tokenize(definition, 'postgres');
  const body = tokens.findIndex((token) => token.kind === 'group');
  const where = tokens.findIndex((token) => keyword(token) === 'WHERE');
  const clauses = tokens.slice(body + 1, where < 0 ? undefined : where);
  const listAfter = (word: string): Token[][] | undefined => {
    const at = clauses.findIndex((token) => keyword(token) === word);
    return at < 0 ? undefined : splitList(clauses[at + 1].items);
  };
  const [include, parameters] = [listAfter('INCLUDE'), listAfter('WITH')];
  const parts = splitList(tokens[body].items).map(readIndexPart);
  const method = tokens[body - 1].value;
  const searched =
    method === 'gin' && parts.length === 1 && 'expression' in parts[0] ? readFullText(parts[0].expression) : undefined;
  return {
    name,
    parts: searched?.columns.map((column) => ({ column, descending: false })) ?? parts,
    unique: keyword(tokens[1]) === 'UNIQUE',
    fullText: !!searched,
    language: searched?.language,
    where: where < 0 ? undefined : textOf(unwrap(tokens.slice(where + 1))),
    using: searched || method === 'btree' ? undefined : method,
    include: include?.map(([token]) => token.value),
    with: parameters && readParameters(parameters.map(textOf)),
    nullsNotDistinct: clauses.some((token) => keyword(token) === 'DISTINCT') || undefined,
  };
}

function readSettings(table: CatalogTable, snapshot: Snapshot): TableSchema['postgres'] {
  const { unlogged, rowSecurity, forceRowSecurity } = table;
  const inherits = table.inherits?.map((parent) =>
    parent.schema === table.schema ? parent.name : { name: parent.name, schema: localName(parent, snapshot).schema },
  );
  const partitionBy = table.partitionBy ?? undefined;
  const parameters = readParameters(table.options ?? []);
  const settings = compact({ unlogged, with: parameters, partitionBy, inherits, rowSecurity, forceRowSecurity });
  return table.query === null && Object.keys(settings).length > 0 ? (settings as TableSchema['postgres']) : undefined;
}

function readView({ query, kind, options }: CatalogTable): ViewSchema | undefined {
  if (query === null) return undefined;
  const { security_invoker, security_barrier, check_option } = readParameters(options ?? []);
  const isOn = (value: unknown): boolean => /^(t|y|on|1)/i.test(String(value));
  const settings = compact({
    securityInvoker: isOn(security_invoker),
    securityBarrier: isOn(security_barrier),
    checkOption: (check_option && String(check_option).toLowerCase()) as ViewSchema['checkOption'],
  });
  return { query: query.trim().replace(/;$/, ''), materialized: kind === 'm', ...settings };
}

function readKey({ name, columns, definition }: CatalogConstraint): KeySchema {
  const tokens = tokenize(definition, 'postgres');
  const extra = textOf(tokens.slice(tokens.findIndex((token) => token.kind === 'group') + 1)) || undefined;
  const nullsNotDistinct = definition.startsWith('UNIQUE NULLS NOT');
  return { name, columns: columns ?? [], ...compact({ nullsNotDistinct, extra }) };
}

function readTable(table: CatalogTable, snapshot: Snapshot, dialect: Dialect): TableSchema {
  const id = localName(table, snapshot);
  const note = (message: string): void => addNote(snapshot, id, message);
  const of = (kind: string) => (table.constraints ?? []).filter((constraint) => constraint.kind === kind);
  const keys = (kind: string) => of(kind).map(readKey);
  const noting = <T extends ColumnSchema | CheckSchema>(isInherited: boolean, part: T): T => {
    if (isInherited) snapshot.inherited.add(part);
    return part;
  };
  const [primaryKey] = keys('p');

  for (const name of table.triggers ?? []) addTrigger(snapshot, id, name);
  for (const key of [...keys('p'), ...keys('u')]) {
    const unsaid = key.name === primaryKey?.name ? key.extra : deferralOf(key.extra).rest;
    if (unsaid) note(`The model does not say that the key ${key.name} is ${unsaid}.`);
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
  if (table.kind === 'f') note('The model does not say that the table is foreign.');

  const indexes = (table.indexes ?? []).flatMap(({ name, definition, valid }) => {
    if (!valid) {
      note(`The index ${name} is left out, as it is invalid. Drop it and make it again.`);
      return [];
    }
    return readIndex(name, definition);
  });
  return {
    ...id,
    comment: table.comment ?? undefined,
    postgres: readSettings(table, snapshot),
    columns: (table.columns ?? []).map((column) =>
      noting(column.inherited, readColumn(column, !!primaryKey?.columns.includes(column.name), snapshot, dialect)),
    ),
    primaryKey,
    uniques: keys('u'),
    foreignKeys: of('f').map(({ name, definition, columns, target }) => ({
      ...readReference({ name, tokens: tokenize(definition, 'postgres') }, columns ?? []),
      target: localName(target as ObjectName, snapshot),
    })),
    checks: of('c').map(({ name, definition, inherited }) =>
      noting(inherited, { name, condition: textOf(unwrap(firstGroup(tokenize(definition, 'postgres')))) }),
    ),
    indexes,
    view: readView(table),
  };
}

export async function readOnePostgres(channel: Channel, name: ObjectName): Promise<TableSchema | undefined> {
  return (await readPostgres(channel, [], channel.dialect.ddl.name(name))).tables[0];
}

export async function readPostgres(channel: Channel, _schemas: readonly string[], only?: string): Promise<Snapshot> {
  const current = await channel.value('SELECT current_schema()::text');
  const snapshot = emptySnapshot(String(current ?? 'public'), await catalogSchemas(channel));
  for (const { values, ...name } of await catalogEnums(channel)) {
    snapshot.enums.push({ ...localName(name, snapshot), values });
  }
  for (const table of await catalogTables(channel, only)) {
    if (table.visible && table.schema !== current) snapshot.visible.set(table.name, table.schema);
    if (!table.partition) snapshot.tables.push(readTable(table, snapshot, channel.dialect));
  }
  return snapshot;
}
