import { QueryError } from '@athanor/core';
import {
  type Codec,
  comparableType,
  comparesLoosely,
  type DataType,
  type Decoder,
  exactTime,
  fit,
  isMisfit,
  isPlainObject,
  isStoredTime,
  isTextType,
  readDate,
  storedTimeOf,
  storedType,
  types,
  withTraits,
} from '@athanor/core/internal';

// A cursor is base64url of JSON: a hash of the ordering, a place among equal rows, and a row's sort values.

/** Far above what sort keys need. */
const MAX_LENGTH = 16_384;

function toJson(value: unknown): unknown {
  if (typeof value === 'bigint') return { n: String(value) };
  if (typeof value === 'number' && !Number.isFinite(value)) return { f: String(value) };
  if (value instanceof Date) {
    const stored = storedTimeOf(value);
    if (stored?.spelling !== undefined || stored?.special === '') return { s: stored.spelling ?? '' };
    return stored ? { x: exactTime(value) } : { t: value.getTime() };
  }
  if (isPlainObject(value)) return { o: Object.entries(value).map(([key, item]) => [key, toJson(item)]) };
  return value instanceof Uint8Array ? { b: Buffer.from(value).toString('base64') } : value;
}

/** `decode` reads a time as the database spelled it. */
function fromJson(value: unknown, decode: Decoder, isInner = false): unknown {
  if (typeof value !== 'object' || value === null) return value;
  const { n, f, t, x, s, o, b } = value as Record<string, unknown>;
  if (typeof n === 'string' && /^-?\d{1,30}$/.test(n)) return BigInt(n);
  if (f === 'NaN' || f === 'Infinity' || f === '-Infinity') return Number(f);
  if (typeof t === 'number') return new Date(t);
  if (typeof s === 'string' || typeof s === 'number') return decode(s);
  if (typeof x === 'string') return readDate(x);
  if (Array.isArray(o) && !isInner)
    return Object.fromEntries(o.map(([key, item]) => [key, fromJson(item, decode, true)]));
  return typeof b === 'string' ? new Uint8Array(Buffer.from(b, 'base64')) : undefined;
}

/** Whether two results have the same sort values. */
export const isSamePlace = (a: readonly unknown[], b: readonly unknown[]): boolean =>
  JSON.stringify(a.map(toJson)) === JSON.stringify(b.map(toJson));

/** The type in which a cursor holds the values of a sort key: as they are stored, with all that a column may hold. */
export function cursorType(type: DataType): DataType {
  if (isTextType(type) && !comparesLoosely(type) && !type.special) return types.text;
  return withTraits(storedType(type), { special: !!type.behavior.isSpecial });
}

/**
 * A gap between two rows of an ordering. Rows with no key, such as those of `unionAll`, may all have the same sort
 * values. The gap is `skipped` rows in from the start or the end of that run of equal rows.
 */
export interface Position {
  readonly values: readonly unknown[];
  readonly from: 'start' | 'end';
  readonly skipped: number;
}

/** A position's place in its run. Cursors outlive a deployment, so the plain numbers of `next` must keep their meaning. */
function placeOf({ from, skipped }: Position): number | string {
  return (from === 'start') === skipped > 0 ? skipped : `${from} ${skipped}`;
}

function readPlace(place: unknown): Omit<Position, 'values'> | undefined {
  if (typeof place === 'number')
    return Number.isSafeInteger(place) && place >= 0
      ? { from: place > 0 ? 'start' : 'end', skipped: place }
      : undefined;
  const [, from, skipped] = (typeof place === 'string' && /^(start|end) (\d{1,15})$/.exec(place)) || [];
  return from ? { from: from as Position['from'], skipped: Number(skipped) } : undefined;
}

export function writeCursor(ordering: string, position: Position): string {
  const parts = [ordering, placeOf(position), ...position.values.map(toJson)];
  const text = Buffer.from(JSON.stringify(parts)).toString('base64url');
  if (text.length <= MAX_LENGTH) return text;
  throw new QueryError(
    `The sort values make a cursor longer than ${MAX_LENGTH} characters. Order by something shorter.`,
  );
}

/** The place in a cursor, which must be of this ordering and fit these types. */
export function readCursor(cursor: unknown, ordering: string, kinds: readonly DataType[], codec: Codec): Position {
  const malformed = (): QueryError =>
    new QueryError('The cursor is malformed. Pass the `next` or `previous` of a page unchanged, or leave it out.');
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
  // SQLite keeps text that is longer than its column.
  const comparable = (type: DataType, value: unknown): DataType =>
    isTextType(type) ? comparableType(type, value) : type;
  const fits = (value: unknown, at: number): boolean =>
    value === null ||
    isStoredTime(kinds[at], value) ||
    (value !== undefined && !isMisfit(fit(comparable(kinds[at], value), value)));
  const place = readPlace(parts[1]);
  let values: unknown[];
  try {
    values = parts.slice(2).map((part, at) => fromJson(part, codec.decoder(kinds[at])));
  } catch {
    throw malformed();
  }
  if (!place || values.length !== kinds.length || !values.every(fits)) throw malformed();
  return { values, ...place };
}
