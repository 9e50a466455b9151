/** The first and last instants that all three databases hold: years 1 to 9999. */
export const MIN_INSTANT = -62_135_596_800_000;
export const MAX_INSTANT = 253_402_300_799_999;

const DAY = 86_400_000;

function daysInMonth(year: number, month: number): number {
  if (month === 2) return year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0) ? 29 : 28;
  return month === 4 || month === 6 || month === 9 || month === 11 ? 30 : 31;
}

// Counts from 1 March, so that the leap day ends the year. `Date.UTC` is slower and misreads years below 100.
function daysSinceEpoch(year: number, month: number, day: number): number {
  const y = month <= 2 ? year - 1 : year;
  const dayOfYear = (((153 * (month > 2 ? month - 3 : month + 9) + 2) / 5) | 0) + day - 1;
  return y * 365 + ((y / 4) | 0) - ((y / 100) | 0) + ((y / 400) | 0) + dayOfYear - 719_468;
}

/** The two digits at `at` as a number, or NaN. */
function pair(text: string, at: number): number {
  const tens = text.charCodeAt(at) - 48;
  const ones = text.charCodeAt(at + 1) - 48;
  return tens >= 0 && tens <= 9 && ones >= 0 && ones <= 9 ? tens * 10 + ones : Number.NaN;
}

function zoneOffset(zone: string): number {
  if (zone === '+00' || zone === 'Z') return 0;
  const match = /^ ?(?:Z|UTC|([+-])(\d\d)(?::?([0-5]\d))?(?::([0-5]\d))?)$/i.exec(zone);
  if (!match) return Number.NaN;
  const seconds = Number(match[2] ?? 0) * 3600 + Number(match[3] ?? 0) * 60 + Number(match[4] ?? 0);
  return match[1] === '-' ? -seconds * 1000 : seconds * 1000;
}

/**
 * Reads `YYYY-MM-DD[( |T)HH:MM[:SS[.fraction]][zone]]` as milliseconds since the epoch, or NaN.
 * Text with no zone is UTC, and digits past the millisecond are dropped.
 */
export function parseInstant(text: string): number {
  const year = pair(text, 0) * 100 + pair(text, 2);
  const month = pair(text, 5);
  const day = pair(text, 8);
  const isDay = year >= 0 && month >= 1 && month <= 12 && day >= 1 && day <= daysInMonth(year, month);
  if (!isDay || text.charCodeAt(4) !== 45 || text.charCodeAt(7) !== 45) return Number.NaN;
  let instant = daysSinceEpoch(year, month, day) * DAY;
  if (text.length === 10) return instant;

  const separator = text.charCodeAt(10);
  const hour = pair(text, 11);
  const minute = pair(text, 14);
  if ((separator !== 32 && separator !== 84) || text.charCodeAt(13) !== 58 || !(hour < 24 && minute < 60)) {
    return Number.NaN;
  }
  instant += hour * 3_600_000 + minute * 60_000;
  let at = 16;
  if (text.charCodeAt(at) === 58) {
    const second = pair(text, 17);
    if (!(second < 60)) return Number.NaN;
    instant += second * 1000;
    at = 19;
    if (text.charCodeAt(at) === 46) {
      let weight = 100;
      for (let digit = text.charCodeAt(++at) - 48; digit >= 0 && digit <= 9; digit = text.charCodeAt(++at) - 48) {
        instant += digit * weight;
        weight = (weight / 10) | 0;
      }
    }
  }
  return at === text.length ? instant : instant - zoneOffset(text.slice(at));
}

const TWO_DIGITS = Array.from({ length: 100 }, (_, n) => String(n).padStart(2, '0'));

/** The nanoseconds past the millisecond in text that `parseInstant` reads. */
export function nanosIn(text: string): number {
  if (text.length < 24 || text.charCodeAt(23) < 48 || text.charCodeAt(19) !== 46) return 0;
  let nanos = 0;
  for (let at = 20, weight = 1e8; at < 29; at++, weight /= 10) {
    const digit = text.charCodeAt(at) - 48;
    if (!(digit >= 0 && digit <= 9)) break;
    if (at > 22) nanos += digit * weight;
  }
  return nanos;
}

/** The calendar repeats after 400 years, which are this long. */
const CYCLE = 146_097 * DAY;

/** Like `parseInstant`, for PostgreSQL's years before 1 (`0044-03-15 BC`) and after 9999. */
export function parseFarInstant(text: string): number | undefined {
  const [, digits, rest, era] = /^(\d{4,7})(-.+?)( BC)?$/.exec(text) ?? [];
  if (digits === undefined || (digits.length === 4 && !era)) return undefined;
  const year = era ? 1 - Number(digits) : Number(digits);
  const cycles = Math.floor(year / 400) - 5;
  const time = parseInstant(year - cycles * 400 + rest) + cycles * CYCLE;
  return Number.isNaN(time) ? undefined : time;
}

/** UTC text, `YYYY-MM-DD HH:MM:SS`, with as many groups of three digits after a point as it needs. */
export function formatInstant(date: Date, nanos = 0): string {
  const year = date.getUTCFullYear();
  const ms = date.getUTCMilliseconds();
  const day = `${TWO_DIGITS[(year / 100) | 0]}${TWO_DIGITS[year % 100]}-${TWO_DIGITS[date.getUTCMonth() + 1]}-${TWO_DIGITS[date.getUTCDate()]}`;
  const text = `${day} ${TWO_DIGITS[date.getUTCHours()]}:${TWO_DIGITS[date.getUTCMinutes()]}:${TWO_DIGITS[date.getUTCSeconds()]}`;
  if (nanos !== 0)
    return `${text}.${String(ms * 1e6 + nanos)
      .padStart(9, '0')
      .replace(/000$/, '')}`;
  return ms === 0 ? text : `${text}.${(ms / 100) | 0}${TWO_DIGITS[ms % 100]}`;
}

/** Whether this is a real day, written `YYYY-MM-DD`. */
export function isDateText(text: string): boolean {
  return text.length === 10 && parseInstant(text) >= MIN_INSTANT;
}

/** A time as `HH:MM:SS`, with a fraction only if it has one, and no zeros at the end of that. */
export function trimTime(text: string): string {
  return text.includes('.') ? text.replace(/\.?0*$/, '') : text;
}
