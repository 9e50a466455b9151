import {
  type DataType,
  isIntegerType,
  isTextType,
  isWideDecimal,
  storeTime,
  type TimestampStorage,
} from '@athanor/core/internal';
import { readType } from '../reflect/types.js';

// SQLite converts little and refuses nothing, and a filter finds a value only in the spelling that Athanor writes.
// All of this is SQL, so that a printed script does the same.

const isDecimal = (text: string): string =>
  `(${text} GLOB '*[0-9]*' AND ${text} NOT GLOB '*[^0-9.+-]*' AND ${text} NOT GLOB '*.*.*' AND ${text} NOT GLOB '?*[+-]*')`;

const startsWithDay = (column: string): string =>
  `date(substr(${column}, 1, 10), '+0 days') IS substr(${column}, 1, 10)`;

/** A number as text with `scale` decimals, rounded half away from zero, digit by digit. Anything else stays. */
function asDecimal(column: string, scale: number, from: DataType): string {
  const exponent = `substr(printf('%.14e', abs(${column})), 18)`;
  const isFloat = `typeof(${column}) = 'real' OR (${column} GLOB '*[0-9][eE]*' AND json_valid(${column}) AND ${column} GLOB '[0-9-]*')`;
  const spelt = (digits: number): string =>
    `printf('%${digits > 16 ? '!' : ''}.*f', max(0, ${digits - 1} - ${exponent}), ${column})`;
  const ifExact = (digits: number): string => `WHEN ${spelt(digits)} + 0.0 = ${column} + 0.0 THEN ${spelt(digits)}`;
  // Only the first 15 digits of a float are the decimal that was stored, unless its column was declared with more.
  const float = isWideDecimal(from) ? `CASE ${ifExact(15)} ${ifExact(16)} ELSE ${spelt(17)} END` : spelt(15);
  const plain = `CASE WHEN ${isFloat} THEN ${float} ELSE trim(${column}) END`;
  const zeros = (count: string): string => `replace(hex(zeroblob(${count})), '00', '0')`;
  const stages = [
    `${plain} AS s`,
    `s, ltrim(s, '+-') || iif(instr(s, '.'), '', '.') || '${'0'.repeat(scale + 1)}' AS u`,
    `s, '0' || replace(substr(u, 1, instr(u, '.') + ${scale}), '.', '') AS d, substr(u, instr(u, '.') + ${scale + 1}, 1) >= '5' AS up`,
    `s, d, up, rtrim(d, '9') AS h`,
    `s, ltrim(iif(up, substr(h, 1, length(h) - 1) || (substr(h, -1) + 1) || ${zeros('length(d) - length(h)')}, d), '0') AS n`,
    `s, iif(s GLOB '-*' AND n <> '', '-', '') AS sign, ${zeros(`${scale + 1} - length(n)`)} || n AS n`,
  ];
  // LIMIT and OFFSET keep SQLite from pasting each stage into the next, which would repeat its work many times.
  const source = stages.reduce((inner, list) => `(SELECT ${list}${inner && ` FROM ${inner}`} LIMIT 1 OFFSET 0)`, '');
  const digits = scale === 0 ? 'n' : `substr(n, 1, length(n) - ${scale}) || '.' || substr(n, -${scale})`;
  return `coalesce((SELECT sign || ${digits} FROM ${source} WHERE ${isDecimal('s')}), ${column})`;
}

/** How the values of a column go from one type to another, if SQLite would not do it by itself. */
export function conversion(column: string, from: string, to: string): string | undefined {
  const [a, b] = [readType(from, 'sqlite'), readType(to, 'sqlite')];
  const [wasText, isText] = [from, to].map((type) => /text/i.test(type));
  if (a.kind === 'date' && b.kind === 'timestamp') return `coalesce(datetime(${column}), ${column})`;
  if (a.kind === 'timestamp' && (b.kind === 'date' || b.kind === 'time')) {
    // The 'auto' modifier knows seconds since 1970, but not milliseconds.
    const instant = `CASE WHEN typeof(${column}) = 'integer' AND abs(${column}) >= 1e11 THEN ${column} / 1000.0 ELSE ${column} END`;
    return `coalesce(${b.kind}(${instant}, 'auto'), ${column})`;
  }
  if (b.kind === 'time') return `iif(${column} GLOB '[0-2][0-9]:[0-5][0-9]', ${column} || ':00', ${column})`;
  if (b.kind === 'uuid') return `lower(${column})`;
  if (a.kind === 'binary' && isTextType(b)) return `CAST(${column} AS TEXT)`;
  if (isTextType(a) && b.kind === 'binary') return `CAST(${column} AS BLOB)`;
  // With a point in it, text would become an integer by way of a float.
  if (a.kind === 'numeric' && a.scale > 0 && wasText && isIntegerType(b)) {
    return `CASE WHEN instr(${column}, '.') THEN rtrim(rtrim(${column}, '0'), '.') ELSE ${column} END`;
  }
  if (b.kind === 'numeric') {
    const keepsPlaces = isIntegerType(a) || (a.kind === 'numeric' && a.scale <= b.scale);
    return keepsPlaces && !wasText && !isText ? undefined : asDecimal(column, b.scale, a);
  }
  return a.kind === 'numeric' && !wasText && isTextType(b) ? asDecimal(column, a.scale, a) : undefined;
}

/** A value that no number or time passes for, so that `misfit` finds its row and the migration is rolled back. */
const unfit = (column: string): string => `${column} || '?'`;

/** SQLite's INTEGER has 64 bits, and a model's has 32. */
export const asInteger = (column: string): string =>
  `iif(${column} BETWEEN -2147483648 AND 2147483647, ${column}, ${unfit(column)})`;

const isTextStorage = (storage: TimestampStorage): boolean => !/^(unix|julian)/.test(storage);

/** A Julian day, as `storage` spells it. */
function spelled(days: string, storage: TimestampStorage): string {
  if (isTextStorage(storage)) return storeTime(days, storage);
  const milliseconds = `round((${days} - 2440587.5) * 86400000)`;
  return storage === 'julian' ? days : storage === 'unix' ? `${milliseconds} / 1000` : milliseconds;
}

/** A time in any spelling that is read, as `storage` spells it. */
export function asTimestamp(column: string, storage: TimestampStorage): string {
  // A number is taken to be in the storage that the model states, if that is numeric, and else goes by its size.
  const numbers = isTextStorage(storage)
    ? ` WHEN ${column} + 0 <> ${column} THEN NULL WHEN ${column} + 0 BETWEEN 2e6 AND 3e6 THEN ${column} + 0` +
      ` WHEN ${column} + 0 BETWEEN 1e8 AND 1e10 THEN julianday(${column}, 'unixepoch')` +
      ` WHEN ${column} + 0 BETWEEN 3e11 AND 1e13 THEN julianday(${column} / 1000.0, 'unixepoch')`
    : '';
  return `coalesce(${spelled(`CASE WHEN ${startsWithDay(column)} THEN julianday(${column})${numbers} END`, storage)}, ${isTextStorage(storage) ? unfit(column) : column})`;
}

/** The day of a timestamp, where its size alone would not tell how it is stored. */
export function dayOf(column: string, storage: TimestampStorage): string | undefined {
  if (storage !== 'unix' && storage !== 'unixMs') return undefined;
  return `date(${column}${storage === 'unix' ? '' : ' / 1000.0'}, 'unixepoch')`;
}

/** Finds the rows that SQLite stored as they were, because it could not convert them to the column's type. */
export function misfit(column: string, type: DataType): string | undefined {
  if (type.kind === 'smallint') return `typeof(${column}) <> 'integer' OR ${column} NOT BETWEEN -32768 AND 32767`;
  if (/int/.test(type.kind)) return `typeof(${column}) <> 'integer'`;
  if (type.kind === 'boolean') return `${column} NOT IN (0, 1)`;
  if (type.kind === 'float') return `typeof(${column}) NOT IN ('integer', 'real')`;
  if (type.kind === 'numeric') {
    const places = type.precision - type.scale;
    const isLong = `instr(ltrim(${column}, '+-0') || '.', '.') > ${places + 1}`;
    return `CASE typeof(${column}) WHEN 'blob' THEN 1 WHEN 'text' THEN NOT ${isDecimal(column)} OR ${isLong} ELSE abs(${column} + 0.0) >= 1e${places} END`;
  }
  if (type.kind === 'json') return `NOT json_valid(${column})`;
  if (type.kind === 'string') return `length(${column}) > ${type.length}`;
  if (type.kind === 'uuid')
    return `${column} NOT GLOB '${'????????-????-????-????-????????????'.replaceAll('?', '[0-9a-fA-F]')}'`;
  if (type.kind === 'time') return `${column} NOT GLOB '[0-2][0-9]:*' OR time(${column}) IS NULL`;
  if (type.kind === 'date') return `date(${column}, '+0 days') IS NOT ${column}`;
  return type.kind === 'timestamp'
    ? `iif(typeof(${column}) IN ('integer', 'real'), abs(${column} + 0.0) > 2.6e14, julianday(${column}) IS NULL OR NOT ${startsWithDay(column)})`
    : undefined;
}

/** A time that is stored as `from`, as `to` stores it. A value that is plainly in the new storage already stays. */
export function restored(column: string, table: string, from: TimestampStorage, to: TimestampStorage): string {
  const numbers: Partial<Record<TimestampStorage, string>> = {
    julian: `iif(${column} < 1e7, ${column}, NULL)`,
    unix: `iif(abs(${column}) < 1e11, julianday(${column}, 'unixepoch'), NULL)`,
    // One small number may be a day in 1970, but a column of them is in seconds.
    unixMs: `iif((SELECT max(abs(${column})) FROM ${table}) BETWEEN 1e8 AND 4.2e9, NULL, julianday(${column} / 1000.0, 'unixepoch'))`,
  };
  const days = `iif(typeof(${column}) = 'text', julianday(${column}), ${numbers[from] ?? 'NULL'})`;
  return `coalesce(${spelled(days, to)}, ${column})`;
}
