import { QueryError } from '@athanor/core';
import { type DataType, fit, isMisfit, MIN_INSTANT, parseInstant } from '@athanor/core/internal';

// A cursor is base64url of JSON: a hash of the ordering, a count of repeats, and the sort values of the last result.

/** Far above what sort keys need. */
const MAX_LENGTH = 16_384;

function toJson(value: unknown): unknown {
  if (typeof value === 'bigint') return { n: String(value) };
  if (value instanceof Date) return { t: value.getTime() };
  return value instanceof Uint8Array ? { b: Buffer.from(value).toString('base64') } : value;
}

function fromJson(value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  const { n, t, b } = value as Record<string, unknown>;
  if (typeof n === 'string' && /^-?\d{1,30}$/.test(n)) return BigInt(n);
  if (typeof t === 'number') return new Date(t);
  return typeof b === 'string' ? new Uint8Array(Buffer.from(b, 'base64')) : undefined;
}

const STORED_TIME = /^([01]\d|2[0-3]):[0-5]\d:[0-5]\d\.\d{1,9}$/;
const STORED_INSTANT = /^[\d-]{10}([ T][\d:]{5,8}(\.\d{1,9})?( ?(Z|UTC|[+-](0\d|1[0-5])(:?\d\d){0,2}))?)?$/;

/**
 * Whether this is a time or timestamp as the database spells it. A cursor keeps that text: a column may hold
 * microseconds, or on SQLite another tool's spelling, and the decoded value would then sort elsewhere than its row.
 */
export function isStoredTime({ kind }: DataType, value: unknown): value is string {
  if (typeof value !== 'string') return false;
  if (kind === 'time') return STORED_TIME.test(value);
  return kind === 'timestamp' && STORED_INSTANT.test(value) && parseInstant(value) >= MIN_INSTANT;
}

/** A place in an ordering. */
export interface Position {
  readonly values: readonly unknown[];
  /** If more results have these very values, how many were given. Otherwise 0. */
  readonly repeats: number;
}

export function writeCursor(ordering: string, { values, repeats }: Position): string {
  const text = Buffer.from(JSON.stringify([ordering, repeats, ...values.map(toJson)])).toString('base64url');
  if (text.length <= MAX_LENGTH) return text;
  throw new QueryError(
    `The sort values make a cursor longer than ${MAX_LENGTH} characters. Order by something shorter.`,
  );
}

/** The place in a cursor, which must be of this ordering and fit these types. */
export function readCursor(cursor: unknown, ordering: string, types: readonly DataType[]): Position {
  const malformed = (): QueryError =>
    new QueryError('The cursor is malformed. Pass the `next` of an earlier page unchanged, or leave it out.');
  if (typeof cursor !== 'string' || cursor.length > MAX_LENGTH || !/^[\w-]+$/.test(cursor)) throw malformed();
  let parts: unknown;
  try {
    parts = JSON.parse(Buffer.from(cursor, 'base64url').toString());
  } catch {
    throw malformed();
  }
  if (!Array.isArray(parts) || typeof parts[0] !== 'string') throw malformed();
  if (parts[0] !== ordering)
    throw new QueryError('The cursor is from a query with another ordering. Start again from the first page.');
  const fits = (value: unknown, at: number): boolean =>
    value === null || isStoredTime(types[at], value) || (value !== undefined && !isMisfit(fit(types[at], value)));
  const repeats: number = parts[1];
  const values = parts.slice(2).map(fromJson);
  if (!Number.isSafeInteger(repeats) || repeats < 0 || values.length !== types.length || !values.every(fits))
    throw malformed();
  return { values, repeats };
}
