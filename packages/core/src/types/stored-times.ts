import type { DataType } from './data-type.js';
import { MIN_INSTANT, parseInstant } from './temporal.js';

const STORED_TIME = /^([01]\d|2[0-3]):[0-5]\d:[0-5]\d\.\d{1,9}$/;
const STORED_INSTANT = /^[\d-]{10}([ T][\d:]{5,8}(\.\d{1,9})?( ?(Z|UTC|[+-](0\d|1[0-5])(:?\d\d){0,2}))?)?$/;

/**
 * Whether this is a time or timestamp as the database spells it. A cursor keeps that text: a column may hold
 * microseconds, or on SQLite another tool's spelling, and the decoded value would then sort elsewhere than its row.
 */
export function isStoredTime(type: DataType, value: unknown): value is string {
  const { kind } = type;
  if (typeof value !== 'string' || (kind === 'timestamp' && type.storage === 'mixed')) return false;
  if (kind === 'time') return STORED_TIME.test(value);
  return kind === 'timestamp' && STORED_INSTANT.test(value) && parseInstant(value) >= MIN_INSTANT;
}
