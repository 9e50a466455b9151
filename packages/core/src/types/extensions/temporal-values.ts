import { UnsupportedError } from '../../errors/index.js';
import { expected } from '../check.js';
import type { TypeTransform } from '../data-type.js';
import { isSpecialDate } from '../kinds/times.js';
import { exactDate, storedTimeOf } from '../stored-dates.js';

/** The instances of one of Temporal's classes, if the program's types declare it. */
type Declared<Name extends string, Otherwise> = typeof globalThis extends {
  Temporal: Record<Name, { prototype: infer Instance }>;
}
  ? Instance
  : Otherwise;

/** `Temporal.Instant`. */
export type Instant = Declared<'Instant', { readonly epochNanoseconds: bigint }>;

/** `Temporal.PlainDate`. */
export type PlainDate = Declared<'PlainDate', Readonly<Record<'year' | 'month' | 'day', number>>>;

/** `Temporal.PlainTime`. */
export type PlainTime = Declared<'PlainTime', Readonly<Record<'hour' | 'minute' | 'second', number>>>;

interface TemporalClass {
  new (...parts: unknown[]): object;
  from(text: string): object;
}

// It is looked up at each use, so that a polyfill may be imported after the models.
function classOf(name: string): TemporalClass {
  const found = (globalThis as unknown as { Temporal?: Record<string, TemporalClass> }).Temporal?.[name];
  if (found) return found;
  throw new UnsupportedError(
    `A column gives a Temporal.${name}, and this runtime has no Temporal. Import a polyfill, such as 'temporal-polyfill/global'.`,
  );
}

// By its tag, since a value may come from another copy of a polyfill.
function requireTemporal(name: string, value: unknown): void {
  if (Object.prototype.toString.call(value) !== `[object Temporal.${name}]`)
    throw expected(`a Temporal.${name}`, value);
}

function parser(name: string): (text: string) => object | undefined {
  return (text) => {
    const made = classOf(name);
    try {
      return made.from(text);
    } catch {
      return undefined;
    }
  };
}

/** The Dates that instants were made from, where those remember more than the instant. */
const sources = new WeakMap<object, Date>();

const nanosOf = (date: Date): bigint => BigInt(date.getTime()) * 1_000_000n + BigInt(storedTimeOf(date)?.nanos ?? 0);

function toInstant(stored: unknown): unknown {
  const date = stored as Date;
  // No instant is infinity or a zero date, so those stay the invalid Date that stands for them.
  if (Number.isNaN(date.getTime())) return date;
  const instant = new (classOf('Instant'))(nanosOf(date));
  const memory = storedTimeOf(date);
  if (memory && (memory.special ?? memory.spelling) !== undefined) sources.set(instant, date);
  return instant;
}

export const instantTransform: TypeTransform = {
  toDatabase(value) {
    if (value instanceof Date && Number.isNaN(value.getTime()) && storedTimeOf(value)) return value;
    requireTemporal('Instant', value);
    const { epochNanoseconds } = value as { epochNanoseconds: bigint };
    const nanos = ((epochNanoseconds % 1_000_000n) + 1_000_000n) % 1_000_000n;
    return sources.get(value as object) ?? exactDate(Number((epochNanoseconds - nanos) / 1_000_000n), Number(nanos));
  },
  fromDatabase: toInstant,
  refit: (value, stored) =>
    value === stored || nanosOf(stored as Date) === (value as Record<string, unknown>).epochNanoseconds
      ? value
      : toInstant(stored),
  parse: parser('Instant'),
};

export const plainDateTransform: TypeTransform = {
  toDatabase(value) {
    if (isSpecialDate(value)) return value;
    requireTemporal('PlainDate', value);
    const iso = String((value as { withCalendar(name: string): object }).withCalendar('iso8601'));
    const [year, rest] = [Number(iso.slice(0, -6)), iso.slice(-6)];
    return `${String(year < 1 ? 1 - year : year).padStart(4, '0')}${rest}${year < 1 ? ' BC' : ''}`;
  },
  // No day is infinity or a zero date, so those stay text.
  fromDatabase(stored) {
    const [, year, month, day, era] =
      /^(?!0000)(\d{4,5})-(?!00)(\d\d)-(?!00)(\d\d)( BC)?$/.exec(stored as string) ?? [];
    return year
      ? new (classOf('PlainDate'))(era ? 1 - Number(year) : Number(year), Number(month), Number(day))
      : stored;
  },
  parse: parser('PlainDate'),
};

/** Whether this is a time that no clock shows, as MySQL's 36:00:00. It stays text. */
const isPastClock = (value: unknown): boolean =>
  typeof value === 'string' && /^(-\d+|\d{3}|2[4-9]|[3-9]\d):/.test(value);

export const plainTimeTransform: TypeTransform = {
  toDatabase(value) {
    if (!isPastClock(value)) requireTemporal('PlainTime', value);
    return String(value);
  },
  fromDatabase: (stored) => (isPastClock(stored) ? stored : classOf('PlainTime').from(stored as string)),
  parse: parser('PlainTime'),
};
