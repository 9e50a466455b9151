import { type BehaviorOf, PRIMITIVE, type TypeBehavior } from '../behavior.js';
import { expected, Misfit } from '../check.js';
import { exactDate, rememberingDate, type StoredTime, storedTimeOf } from '../stored-dates.js';
import { isDateText, MAX_INSTANT, MIN_INSTANT, trimTime } from '../temporal.js';

/** PostgreSQL's infinities and far years, and MySQL's dates with a zero in them. */
export const isSpecialDate = (value: unknown): boolean =>
  typeof value === 'string' &&
  /^(-?infinity|\d{4}-\d\d-\d\d BC|[1-9]\d{4,6}-\d\d-\d\d|\d{4}-00-\d\d|\d{4}-\d\d-00|0000-\d\d-\d\d)$/.test(value);

export const dateBehavior: TypeBehavior = {
  ...PRIMITIVE,
  fit: (value) =>
    typeof value === 'string' && isDateText(value) ? value : expected("a real day as 'YYYY-MM-DD'", value),
  isSpecial: isSpecialDate,
};

const TIME = /^([01]\d|2[0-3]):[0-5]\d:[0-5]\d(\.\d{1,9})?$/;

export const timeBehavior: BehaviorOf<'time'> = {
  ...PRIMITIVE,
  fit(value, { precision = 0 }) {
    if (typeof value !== 'string' || !TIME.test(value))
      return expected(`a time as 'HH:MM:SS'${precision > 0 ? ` or 'HH:MM:SS.${'f'.repeat(precision)}'` : ''}`, value);
    const time = trimTime(value);
    if (time.length <= 9 + precision) return time;
    return new Misfit(`it has more than ${precision} digits after the second; cut it, or raise the column's precision`);
  },
  // PostgreSQL has 24:00:00, and MySQL's TIME is a span of up to 838 hours either way.
  isSpecial: (value) =>
    typeof value === 'string' && /^-?\d{2,3}:[0-5]\d:[0-5]\d(\.\d{1,6})?$/.test(value) && !TIME.test(value),
};

/** The Date without the digits past `precision`, as the column will hold it. */
function truncated(date: Date, stored: StoredTime | undefined, precision: number): Date {
  const time = date.getTime();
  if (precision > 3) {
    const excess = stored ? stored.nanos % 10 ** (9 - precision) : 0;
    return stored && excess > 0 ? exactDate(time, stored.nanos - excess) : date;
  }
  const step = 10 ** (3 - precision);
  const kept = Math.floor(time / step) * step;
  return kept === time && !stored?.nanos ? date : new Date(kept);
}

export const timestampBehavior: BehaviorOf<'timestamp'> = {
  mutable: true,
  ordered: true,
  fit(value, { precision, origin }) {
    if (!(value instanceof Date)) return expected('a Date', value);
    const stored = storedTimeOf(value);
    // What was read from this very column fits it, whatever precision the model states.
    if (stored && (stored.special !== undefined || (origin !== undefined && stored.origin === origin))) return value;
    const time = value.getTime();
    if (Number.isNaN(time)) return new Misfit('it is an invalid Date');
    if (time < MIN_INSTANT || time > MAX_INSTANT) return new Misfit('it is outside the years 1 to 9999');
    return stored || precision !== undefined ? truncated(value, stored, precision ?? 3) : value;
  },
  snapshot: (value) => storedTimeOf(value as Date) ?? (value as Date).getTime(),
  revive: (taken) => (typeof taken === 'number' ? new Date(taken) : rememberingDate(taken as StoredTime)),
  matches(value, taken) {
    const stored = storedTimeOf(value as Date);
    if (stored === taken) return true;
    const was = typeof taken === 'number' ? undefined : (taken as StoredTime);
    return (
      Object.is((value as Date).getTime(), was?.time ?? taken) &&
      (stored?.nanos ?? 0) === (was?.nanos ?? 0) &&
      stored?.special === was?.special
    );
  },
  // Nanoseconds, so that tokens sort as their times do. On SQLite, two spellings of one instant are two keys.
  token(value) {
    const stored = storedTimeOf(value as Date);
    const time = (value as Date).getTime();
    if (Number.isNaN(time)) return stored?.special;
    const nanos = BigInt(time) * 1_000_000n + BigInt(stored?.nanos ?? 0);
    return stored?.spelling === undefined ? nanos : `${nanos} ${stored.spelling}`;
  },
};
