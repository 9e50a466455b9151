import type { DriverResult, Parameter, Statement } from '@athanor/core';
import { readDate, readJson, shortestFloat32 } from '@athanor/core/internal';
import mysql2 from 'mysql2';
import type { Field, Header } from './client.js';

const FLOAT = 4;
const TIMESTAMP = 7;
const BIGINT = 8;
const DATETIME = 12;
const BIT = 16;
const JSON_TYPE = 245;

/** The options of mysql2 under which it loses nothing and guesses nothing. */
export const READING = {
  rowsAsArray: true,
  nestTables: false,
  namedPlaceholders: false,
  supportBigNumbers: true,
  bigNumberStrings: false,
  decimalNumbers: false,
  dateStrings: true,
  jsonStrings: true,
  typeCast: true,
};

/** Left alone, mysql2 sends a number as a double and a bigint as text, and the server then computes in doubles. */
export function toTyped(value: Parameter): unknown {
  const { BIGINT: integer, DECIMAL: decimal } = mysql2.TypedParameter;
  if (typeof value === 'number') return Number.isSafeInteger(value) ? integer(value) : value;
  if (typeof value !== 'bigint') return value;
  return BigInt.asIntN(64, value) === value ? integer(value) : decimal(String(value));
}

/** For a connection made by another copy of mysql2, which would not know this copy's typed parameters. */
export function toPlain(value: Parameter): unknown {
  return value instanceof Uint8Array ? Buffer.from(value.buffer, value.byteOffset, value.byteLength) : value;
}

type Converter = (value: never) => unknown;

const toInteger = (value: number | string) => (typeof value === 'string' ? BigInt(value) : value);
const toBit = (value: Uint8Array) => value[0];

/** A zero date stays text. */
function toDate(text: string): Date | string {
  const date = readDate(text);
  return date && !Number.isNaN(date.getTime()) ? date : text;
}

/** MariaDB calls some results JSON that are not, and those stay text. */
function toJson(text: string): unknown {
  try {
    return readJson(text);
  } catch {
    return text;
  }
}

function converterFor({ columnType, columnLength, extendedFormat }: Field, raw: boolean): Converter | undefined {
  if (columnType === BIGINT) return toInteger;
  if (columnType === FLOAT) return shortestFloat32;
  if (columnType === BIT && columnLength === 1) return toBit;
  if (!raw) return undefined;
  if (columnType === DATETIME || columnType === TIMESTAMP) return toDate;
  return columnType === JSON_TYPE || extendedFormat === 'json' ? toJson : undefined;
}

/** Finishes, in place, rows that were read under `READING`. */
export function rowsResult(statement: Statement, rows: unknown[][], fields: readonly Field[]): DriverResult {
  for (let i = 0; i < fields.length; i++) {
    const convert = converterFor(fields[i], statement.mode === 'raw');
    if (convert) for (const row of rows) if (row[i] !== null) row[i] = convert(row[i] as never);
  }
  const columns = statement.named ? fields.map((field) => field.name) : undefined;
  return { rows, columns, rowCount: rows.length, insertId: undefined };
}

/** The result of a statement that returns no rows. */
export function headerResult(statement: Statement, { affectedRows, insertId }: Header): DriverResult {
  // mysql2 reads the id as signed, and as text when it is large.
  const id = typeof insertId === 'string' || insertId < 0 ? BigInt.asUintN(64, BigInt(insertId)) : insertId;
  return {
    rows: [],
    columns: statement.named ? [] : undefined,
    rowCount: affectedRows,
    insertId: id <= Number.MAX_SAFE_INTEGER ? Number(id) || undefined : id,
  };
}
