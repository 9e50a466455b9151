import { isPlainObject } from '../../util/values.js';
import { PRIMITIVE, type TypeBehavior } from '../behavior.js';
import { expected, Misfit } from '../check.js';
import { type DataType, dataType } from '../data-type.js';
import { parseDecimal, rescale } from '../decimal.js';

/** PostgreSQL keeps months, days and microseconds apart, as none is a fixed number of another. */
type Span = [months: bigint, days: bigint, micros: bigint];

/** The names of each unit, the part of a span that it adds to, and how much. */
const UNITS: readonly (readonly [RegExp, number, bigint])[] = [
  [/^(y|yrs?|years?)$/, 0, 12n],
  [/^(mons?|months?)$/, 0, 1n],
  [/^(w|weeks?)$/, 1, 7n],
  [/^(d|days?)$/, 1, 1n],
  [/^(h|hrs?|hours?)$/, 2, 3_600_000_000n],
  [/^(m|mins?|minutes?)$/, 2, 60_000_000n],
  [/^(s|secs?|seconds?)$/, 2, 1_000_000n],
  [/^(ms|milliseconds?)$/, 2, 1000n],
  [/^(us|microseconds?)$/, 2, 1n],
];

const NUMBER = '[+-]?\\d{1,19}(?:\\.\\d{1,9})?';
const part = (letter: string): string => `(?:(${NUMBER})${letter})?`;
const ISO = new RegExp(`^([+-])?p(?=.)${[...'ymwd'].map(part).join('')}(?:t(?=.)${[...'hms'].map(part).join('')})?$`);
const ISO_UNITS = ['y', 'mon', 'w', 'd', 'h', 'm', 's'];
const WORDS = new RegExp(
  `([+-]?)(\\d{1,10}):([0-5]\\d)(?::([0-5]\\d(?:\\.\\d{1,6})?))? *|(${NUMBER}) *([a-z]+) *`,
  'gy',
);

type Amount = readonly [amount: string, unit: string, isNegated?: boolean];

function amountsIn(text: string): Amount[] | undefined {
  const iso = ISO.exec(text);
  if (iso) return ISO_UNITS.map((unit, at) => [iso[at + 2] ?? '0', unit, iso[1] === '-']);
  const words = [...text.matchAll(WORDS)];
  if (text === '' || words.map(([all]) => all).join('') !== text) return undefined;
  return words.flatMap(([, sign, hours, minutes, seconds = '0', amount, unit]): Amount[] =>
    unit ? [[amount, unit]] : [hours, minutes, seconds].map((each, at) => [each, 'hms'[at], sign === '-']),
  );
}

function spanOf(amounts: readonly Amount[]): Span | undefined {
  const span: Span = [0n, 0n, 0n];
  for (const [amount, name, isNegated] of amounts) {
    const [decimal, unit] = [parseDecimal(amount), UNITS.find(([names]) => names.test(name))];
    if (!decimal || !unit) return undefined;
    const exact = { units: decimal.units * unit[2], scale: decimal.scale };
    const whole = rescale(exact, 0);
    if (rescale(whole, exact.scale).units !== exact.units) return undefined;
    span[unit[1]] += isNegated ? -whole.units : whole.units;
  }
  return span;
}

/** As PostgreSQL writes it: a part that follows a negative one states its sign. */
function spell([months, days, micros]: Span): string {
  const parts: string[] = [];
  const plus = (): string => (parts.at(-1)?.startsWith('-') ? '+' : '');
  for (const [count, unit] of [
    [months / 12n, 'year'],
    [months % 12n, 'mon'],
    [days, 'day'],
  ] as const) {
    if (count !== 0n) parts.push(`${count > 0n ? plus() : ''}${count} ${unit}${count === 1n ? '' : 's'}`);
  }
  if (micros === 0n && parts.length > 0) return parts.join(' ');
  const size = micros < 0n ? -micros : micros;
  const clock = [size / 3_600_000_000n, (size / 60_000_000n) % 60n, (size / 1_000_000n) % 60n];
  const fraction = `.${String(size % 1_000_000n).padStart(6, '0')}`.replace(/\.?0+$/, '');
  parts.push(`${micros < 0n ? '-' : plus()}${clock.map((each) => String(each).padStart(2, '0')).join(':')}${fraction}`);
  return parts.join(' ');
}

function amountsOf(value: unknown): Amount[] | undefined {
  if (isPlainObject(value)) return Object.entries(value).map(([unit, amount]) => [String(amount), unit]);
  const isDuration = Object.prototype.toString.call(value) === '[object Temporal.Duration]';
  return typeof value === 'string' || isDuration ? amountsIn(String(value).trim().toLowerCase()) : undefined;
}

const behavior: TypeBehavior = {
  ...PRIMITIVE,
  // '1 day' equals '24:00:00'.
  loose: true,
  fit(value) {
    const amounts = amountsOf(value);
    const span = amounts && spanOf(amounts);
    if (!span) return expected("an interval such as '3 days 04:05:06' or 'P3DT4H', in whole months and days", value);
    const fits = span.every((each, at) => BigInt.asIntN(at === 2 ? 64 : 32, each) === each);
    return fits ? spell(span) : new Misfit('it is longer than an interval can be');
  },
  isSpecial: (value) => value === 'infinity' || value === '-infinity',
};

export const intervalType = (): DataType =>
  dataType({ kind: 'custom', sql: 'interval', only: 'postgres', declaration: ['t.interval'], behavior });
