import { t } from '@athanor/core';
import {
  type ColumnSchema,
  type DataType,
  dataType,
  isMisfit,
  isTextType,
  plainStatement,
  type TableSchema,
  type TimestampStorage,
  toStored,
  types,
  withTraits,
} from '@athanor/core/internal';
import type { Channel } from '../channel.js';
import { addNote, type Snapshot } from './snapshot.js';
import { dateStorageFor, digitsIn, storageFor, timeStorageFor } from './sqlite-times.js';

/** How many rows of each table reflection looks at. */
export const SAMPLE = 100_000;

/** How Athanor writes the types that it also reads in other spellings. */
const SPELLINGS: Partial<Record<DataType['kind'], RegExp>> = {
  boolean: /^[01]$/,
  date: /^(\d{4}-\d\d-\d\d|-?infinity)$/,
  time: /^\d\d:\d\d:\d\d(\.(?!0{6})\d{6})?$/,
};

/** Every integer column of SQLite has 64 bits, so one that holds nothing yet may be meant for `Date.now()`. */
function integerType(values: readonly unknown[], mayGrow: boolean): DataType {
  if (values.some((value) => typeof value === 'bigint')) return types.bigint;
  const isWide = values.some((value) => Math.abs(Number(value)) >= 2 ** 31);
  return isWide || (mayGrow && values.length === 0) ? types.count : types.integer;
}

function timeType(type: DataType, values: readonly unknown[], usual: TimestampStorage | undefined): DataType {
  const digits = Math.min(6, Math.max(0, ...values.map(digitsIn)));
  if (type.kind === 'date') return t.date({ storage: dateStorageFor(values) }).type;
  if (type.kind === 'time') {
    const storage = timeStorageFor(values);
    return t.time(storage ? { storage } : { precision: digits > 0 ? 6 : undefined }).type;
  }
  const storage = storageFor(values) ?? usual ?? 'text';
  const precision = digits > 3 && storage !== 'julian' ? 6 : undefined;
  return storage === 'text' && !precision ? type : dataType({ kind: 'timestamp', storage, precision });
}

/** What is to be said about a column whose values all fit its type. */
function remark({ name, sqlType = '' }: ColumnSchema, type: DataType, values: readonly unknown[]): string | undefined {
  if (type.kind === 'timestamp' && type.storage === 'mixed')
    return `${name} holds times in several spellings or zones. Filters and sorting convert each, and so use no index.`;
  if (
    SPELLINGS[type.kind] &&
    !('storage' in type && type.storage) &&
    values.some((value) => !SPELLINGS[type.kind]?.test(String(value)))
  )
    return `${name} holds values in spellings that Athanor reads but does not write, so filters on it may miss them.`;
  if (type.kind !== 'numeric' || type.unsized) return undefined;
  const isRounded = (value: unknown): boolean =>
    typeof value === 'number' && Math.abs(Number(value.toFixed(type.scale)) - value) > Math.abs(value) * 1e-12;
  if (values.some(isRounded)) return `${name} is ${sqlType}, but holds more decimals. They are rounded when read.`;
  return type.precision > 15 && !/text/i.test(sqlType)
    ? `${name} is ${sqlType}, of which SQLite keeps only 15 digits.`
    : undefined;
}

/** The type that reads these values as they are, or `undefined` if `type` would take one for another. */
function holding(type: DataType, values: readonly unknown[], { dialect }: Channel): DataType | undefined {
  const isMisread = (value: unknown): boolean => {
    if (type.kind === 'boolean') return typeof value !== 'string' && value !== 0 && value !== 1;
    // A row could not be found by such a key, as Athanor sends a UUID in lower case.
    if (type.kind === 'uuid') return toStored(type, value) !== value;
    if (type.kind === 'date') return !/^(.{10}([ T]00:00(:00(\.0+)?)?(Z| ?\+00:00)?)?|-?infinity)$/.test(String(value));
    return (type.kind === 'float' || isTextType(type)) && (typeof value === 'bigint' || value instanceof Uint8Array);
  };
  try {
    if (values.some(isMisread)) return undefined;
    const read = values.map((value) => dialect.codec.decoder(type)(value));
    const isSpecial = (value: unknown): boolean =>
      isMisfit(toStored(type, value)) && !!type.behavior.isSpecial?.(value, type);
    return read.some(isSpecial) ? withTraits(type, { special: true }) : type;
  } catch {
    return undefined;
  }
}

/** The least and greatest of each shape of value in a column. Two spellings of a time differ in this shape. */
async function examples(table: TableSchema, { name, type }: ColumnSchema, channel: Channel): Promise<unknown[]> {
  const { quote, ddl } = channel.dialect;
  const shape = {
    json: 'json_valid(v)',
    uuid: 'length(v), v = lower(v)',
    string: `instr(CAST(v AS BLOB), x'00') > 0`,
    time: `length(v), v GLOB '*0', v GLOB '*.000', v GLOB '*.000000', substr(v, 5, 1) = '-' AND substr(v, 1, 4)`,
    numeric: type.kind === 'numeric' && `round(v, ${type.scale}) = v`,
  }[type.kind as string];
  const time =
    /^(date|time)/.test(type.kind) &&
    `length(v), substr(v, 11, 1), substr(v, 20, 1), rtrim(substr(v, 21, 9), '0') = '', iif(typeof(v) = 'text', ltrim(substr(v, 20), '.0123456789'), v = round(v)), v GLOB '*0', date(v) IS NULL`;
  // Most text fits a text column, and may be long.
  const isOdd = `typeof(v) NOT IN ('null', 'text') OR instr(CAST(v AS BLOB), x'00')${type.kind === 'string' ? ` OR length(v) > ${type.length}` : ''}`;
  const wanted = isTextType(type) ? isOdd : 'v IS NOT NULL';
  const query =
    `SELECT min(v), max(v) FROM (SELECT ${quote(name)} AS v FROM ${ddl.name(table)} LIMIT ${SAMPLE}) ` +
    `WHERE ${wanted} GROUP BY typeof(v)${shape || time ? `, ${shape || time}` : ''} LIMIT 500`;
  return (await channel.send(plainStatement(query, 'read'))).rows.flat();
}

/** SQLite stores anything in any column, so the types of a model come from the rows as well as from the names. */
export async function fitSqliteValues(
  tables: readonly TableSchema[],
  snapshot: Snapshot,
  channel: Channel,
): Promise<TableSchema[]> {
  const found = new Map<ColumnSchema, unknown[]>();
  for (const table of tables.filter((one) => !one.view)) {
    for (const column of table.columns) {
      if (column.type.kind !== 'binary' && column.type.kind !== 'custom')
        found.set(column, await examples(table, column, channel));
    }
    for (const name of table.primaryKey?.columns ?? []) {
      const { quote, ddl } = channel.dialect;
      if (await channel.value(`SELECT EXISTS (SELECT 1 FROM ${ddl.name(table)} WHERE ${quote(name)} IS NULL)`))
        addNote(snapshot, table, `The key ${name} is NULL in some rows, which a model cannot tell apart.`);
    }
  }
  // A column with no time in it yet will be filled by the tool that filled the others.
  const storages = new Set(
    [...found].flatMap(([{ type }, values]) => (type.kind === 'timestamp' && storageFor(values)) || []),
  );
  storages.delete('mixed');
  const usual = storages.size === 1 ? [...storages][0] : undefined;

  const fitted = (column: ColumnSchema, table: TableSchema): ColumnSchema => {
    const { name, sqlType = '' } = column;
    const values = found.get(column);
    if (!values) return column;
    let { type } = column;
    const isKey = [table.primaryKey ?? [], table.foreignKeys].flat().some((key) => key.columns.includes(name));
    const isEnum = table.checks.some((check) => check.name.endsWith(`_${name}_enum`));
    if (type.kind === 'integer') type = integerType(values, !isKey && !isEnum);
    if (type.kind === 'smallint' && values.some((value) => isMisfit(toStored(type, value))))
      type = integerType(values, false);
    // SQLite does not hold text to its length.
    if (
      type.kind === 'string' &&
      values.some(
        (value) => typeof value === 'string' && [...value].length > (column.type as { length: number }).length,
      )
    )
      type = types.text;
    if (/^(date|time)/.test(type.kind)) type = timeType(type, values, usual);
    if (type.kind === 'timestamp' && values.length === 0 && storages.size > 1)
      addNote(
        snapshot,
        table,
        `${name} is empty, and the other columns spell times in several ways. State its storage.`,
      );
    const held = holding(type, values, channel);
    const note = held
      ? remark(column, held, values)
      : `${name} is declared ${sqlType}, but holds other values. They are given as they are.`;
    if (note) addNote(snapshot, table, note);
    return { ...column, type: held ?? dataType({ kind: 'custom', sql: sqlType }) };
  };
  return tables.map((table) => ({ ...table, columns: table.columns.map((column) => fitted(column, table)) }));
}
