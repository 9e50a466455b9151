import { formatInstant, nanosIn, parseFarInstant, parseInstant } from './temporal.js';

/** What the database holds for a Date, where the Date alone does not say. */
export interface StoredTime {
  /** The Date's time when it was read. Once the Date is changed, the rest no longer applies. */
  readonly time: number;
  /** Nanoseconds past the millisecond. */
  readonly nanos: number;
  /** Text that only the database can spell, such as `infinity`, a zero date or a year BC. */
  readonly special: string | undefined;
  /** On SQLite, the stored text or number, if the column's storage would spell the time otherwise. */
  readonly spelling: string | number | undefined;
  /** The `table.column` that it was read from. */
  readonly origin: string | undefined;
}

// A base class that returns its argument makes a subclass put its private field on that object. The Date stays a plain
// Date to every comparison, and unlike an entry in a WeakMap the field costs the garbage collector nothing.
class Existing {
  constructor(target: object) {
    // biome-ignore lint/correctness/noConstructorReturn: see above
    return target;
  }
}

class Memory extends Existing {
  readonly #stored: StoredTime;

  constructor(date: Date, stored: StoredTime) {
    super(date);
    this.#stored = stored;
  }

  static of(date: Date): StoredTime | undefined {
    return #stored in date && Object.is(date.#stored.time, date.getTime()) ? date.#stored : undefined;
  }
}

// Asking an ordinary Date for the private field is slow, and most programs never meet one that has it.
let isAnyRemembered = false;

/** What an unchanged Date remembers of the value that it was read from. */
export const storedTimeOf = (date: Date): StoredTime | undefined => (isAnyRemembered ? Memory.of(date) : undefined);

/** Every invalid Date would be `null` in JSON, which is another value. */
function specialToJson(this: Date): string | null {
  return storedTimeOf(this)?.special ?? Date.prototype.toJSON.call(this);
}

/** A Date that remembers. */
export function rememberingDate(stored: StoredTime): Date {
  const date = new Date(stored.time);
  new Memory(date, stored);
  isAnyRemembered = true;
  if (!Number.isNaN(stored.time)) return date;
  return Object.defineProperty(date, 'toJSON', { value: specialToJson, writable: true, configurable: true });
}

/** The Date of an instant that may be finer than a millisecond. */
export function exactDate(time: number, nanos: number, origin?: string): Date {
  return nanos === 0
    ? new Date(time)
    : rememberingDate({ time, nanos, special: undefined, spelling: undefined, origin });
}

/** Infinity, or a day that MySQL lets pass and no calendar has, such as 0000-00-00. */
const NO_INSTANT = /^(-?infinity|\d{4}-\d\d-\d\d([ T][\d:.]+)?)$/;

/** Reads a timestamp as a database spells it. One that is no instant is an invalid Date that remembers its text. */
export function readDate(text: string, origin?: string): Date | undefined {
  const time = parseInstant(text);
  if (!Number.isNaN(time)) return exactDate(time, nanosIn(text), origin);
  const far = parseFarInstant(text);
  if (far === undefined && !NO_INSTANT.test(text)) return undefined;
  const nanos = far === undefined ? 0 : nanosIn(text.slice(text.indexOf('-') - 4));
  return rememberingDate({
    time: new Date(far ?? Number.NaN).getTime(),
    nanos,
    special: text,
    spelling: undefined,
    origin,
  });
}

/** UTC text for a Date with all the digits that it remembers, and then `zone`. */
export function writeDate(date: Date, zone = ''): string {
  const stored = storedTimeOf(date);
  return stored?.special ?? formatInstant(date, stored?.nanos) + zone;
}

/**
 * What the database holds for a Date that was read from it, as UTC text: with its microseconds, or `'infinity'` for an
 * invalid Date that stands for that.
 *
 * @example
 * exactTime(payment.paidAt); // '2022-01-24 21:40:19.996577'
 */
export function exactTime(date: Date): string {
  return Number.isNaN(date.getTime()) && !storedTimeOf(date) ? String(date) : writeDate(date);
}
