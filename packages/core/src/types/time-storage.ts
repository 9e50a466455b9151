import type { DateStorage, TimeStorage, TimestampStorage } from './data-type.js';
import { exactDate, readDate, rememberingDate, storedTimeOf, writeDate } from './stored-dates.js';
import { formatInstant, isDateText, parseInstant } from './temporal.js';

// SQLite has no type for times, so each tool has a spelling of its own, and a filter finds only the one that it uses.

/** How a column spells an instant as text. */
export interface TimePattern {
  readonly separator: string;
  /** The digits after the second. */
  readonly digits: number;
  /** `'fixed'` always has them, `'optional'` unless all are zeros, and `'trimmed'` drops the zeros at their end. */
  readonly fraction: 'fixed' | 'optional' | 'trimmed';
  readonly zone: string;
}

const PATTERN = /^YYYY-MM-DD([ T])HH:MM:SS(?:\.(f{1,9})|\[\.(f{1,9})\]|\.(F{1,9}))?(Z| ?UTC| ?\+00(?::?00)?)?$/;

/** Reads a storage such as `'YYYY-MM-DD HH:MM:SS[.ffffff]'`. */
export function timePattern(storage: string): TimePattern | undefined {
  const match = PATTERN.exec(storage === 'iso' ? 'YYYY-MM-DDTHH:MM:SS.fffZ' : storage);
  if (!match) return undefined;
  const [, separator, fixed, optional, trimmed, zone = ''] = match;
  const fraction = optional ? 'optional' : trimmed ? 'trimmed' : 'fixed';
  return { separator, digits: (fixed ?? optional ?? trimmed ?? '').length, fraction, zone };
}

/** Every instant is as long in this spelling, so that the order of the text is that of the times. */
export const SORTABLE_STORAGE: TimestampStorage = 'YYYY-MM-DD HH:MM:SS.fffffffff';

export const JULIAN_EPOCH = 2_440_587.5;

const DAY = 86_400_000;

// A value with more digits than the pattern keeps them, so that in a filter it is never taken for its neighbour.
function spellFraction(given: string, { digits, fraction }: TimePattern): string {
  const needed = given.replace(/0+$/, '');
  const isPadded = fraction === 'fixed' || (fraction === 'optional' && needed !== '');
  const shown = isPadded ? needed.padEnd(digits, '0') : needed;
  return shown && `.${shown}`;
}

function spell(date: Date, nanos: number, pattern: TimePattern): string {
  const text = formatInstant(date, nanos);
  return `${text.slice(0, 10)}${pattern.separator}${text.slice(11, 19)}${spellFraction(text.slice(20), pattern)}${pattern.zone}`;
}

/** The storage of a time of day: the text before it, as Rails has a day there, and its pattern. */
export function clockPattern(storage: string): (TimePattern & { readonly day: string }) | undefined {
  const [day = ''] = /^\d{4}-\d\d-\d\d[ T]/.exec(storage) ?? [];
  const pattern = timePattern(`YYYY-MM-DD ${storage.slice(day.length)}`);
  return pattern && pattern.zone === '' ? { ...pattern, day } : undefined;
}

/** Gives the function that stores a time of day. By default a fraction has six digits, as Django writes it. */
export function clockWriter(storage: TimeStorage = 'HH:MM:SS[.ffffff]'): (time: string) => string {
  const pattern = clockPattern(storage) as TimePattern & { readonly day: string };
  return (time) => {
    const [whole, fraction = ''] = time.split('.');
    return pattern.day + whole + spellFraction(fraction, pattern);
  };
}

/** Whether this is a storage of a day: the day and then midnight in UTC, as in `'YYYY-MM-DDT00:00:00.000Z'`. */
export const isDateStorage = (storage: string): storage is DateStorage =>
  /^YYYY-MM-DD([ T]00:00(:00(\.0+)?)?(Z| ?\+00:00)?)?$/.test(storage);

/** Gives the function that stores a day. */
export const dayWriter =
  (storage: DateStorage): ((day: string) => string) =>
  (day) =>
    isDateText(day) ? day + storage.slice(10) : day;

/** Gives the function that stores a Date. One that was read from the column `origin` is stored as it was found there. */
export function timeWriter(storage: TimestampStorage, origin?: string): (date: Date) => string | number {
  const pattern = timePattern(storage);
  return (date) => {
    const stored = storedTimeOf(date);
    if (stored?.special !== undefined) return stored.special;
    if (stored?.spelling !== undefined && origin !== undefined && stored.origin === origin) return stored.spelling;
    const nanos = stored?.nanos ?? 0;
    if (pattern) return spell(date, nanos, pattern);
    if (storage === 'julian') return (date.getTime() + JULIAN_EPOCH * DAY) / DAY;
    if (storage === 'unix') return nanos === 0 ? date.getTime() / 1000 : (date.getTime() * 1000 + nanos / 1000) / 1e6;
    return storage === 'unixMs' ? date.getTime() + nanos / 1e6 : writeDate(date);
  };
}

// Over these ranges only one reading of a number gives a date that anyone would store.
function guessStorage(value: number): TimestampStorage | undefined {
  if (value >= 2_000_000 && value < 3_000_000) return 'julian';
  if (value >= 1e8 && value < 1e10) return 'unix';
  return value >= 3e11 && value < 1e13 ? 'unixMs' : undefined;
}

function fromNumber(value: number, stated: TimestampStorage, origin: string | undefined): Date | undefined {
  const storage = stated === 'unix' || stated === 'unixMs' || stated === 'julian' ? stated : guessStorage(value);
  if (storage === undefined) return undefined;
  const ms = storage === 'julian' ? (value - JULIAN_EPOCH) * DAY : storage === 'unix' ? value * 1000 : value;
  // A float of days, or of seconds far from 1970, is too coarse to tell microseconds.
  const micros = storage === 'julian' || Math.abs(ms) > 4e12 ? 0 : Math.round((ms - Math.round(ms)) * 1000);
  const date = exactDate(Math.round(ms) - (micros < 0 ? 1 : 0), ((micros + 1000) % 1000) * 1000, origin);
  return Number.isNaN(date.getTime()) ? undefined : date;
}

/** Gives the function that reads what a column holds, in any spelling. It gives `undefined` for what is no time. */
export function timeReader(storage: TimestampStorage, origin?: string): (value: unknown) => Date | undefined {
  const write = timeWriter(storage);
  // These lengths tell the column's own spelling without the cost of writing the time again.
  const isUsual = (text: string, time: number): boolean =>
    storage === 'text'
      ? text.charCodeAt(10) === 32 &&
        text.charCodeAt(16) === 58 &&
        (text.length === 19 ||
          (text.length === 23 && text.charCodeAt(19) === 46 && text.charCodeAt(22) < 58 && time % 1000 !== 0))
      : storage === 'iso' && text.length === 24 && text.charCodeAt(10) === 84 && text.charCodeAt(23) === 90;
  return (value) => {
    let time = Number.NaN;
    if (typeof value === 'string') time = parseInstant(value);
    else if (storage === 'unixMs' && Number.isInteger(value)) time = value as number;
    if (Math.abs(time) < 8e15 && (typeof value !== 'string' || isUsual(value, time))) return new Date(time);

    if (value === '') return rememberingDate({ time: Number.NaN, nanos: 0, special: '', spelling: undefined, origin });
    const isText = typeof value === 'string' && (value.charCodeAt(4) === 45 || Number.isNaN(Number(value)));
    const date = isText ? readDate(value, origin) : fromNumber(Number(value), storage, origin);
    if (!date || write(date) === value) return date;
    const spelling = typeof value === 'string' ? value : Number(value);
    return rememberingDate({
      nanos: 0,
      special: undefined,
      ...storedTimeOf(date),
      time: date.getTime(),
      spelling,
      origin,
    });
  };
}
