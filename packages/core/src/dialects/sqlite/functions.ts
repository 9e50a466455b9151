import {
  type Decimal,
  divideRounded,
  fitsPrecision,
  formatDecimal,
  parseDecimal,
  rescale,
} from '../../types/decimal.js';
import { canonicalJson, readJson } from '../../types/json-text.js';
import { isDateText } from '../../types/temporal.js';
import { TEXT_FORMS, type TextForm } from '../text-forms.js';
import { dateFunctions } from './date-functions.js';
import { includesJson } from './json.js';
import { convertTime } from './timestamps.js';
import { measureVectors } from './vectors.js';

/** Functions that every SQLite connection must have. Queries use them; DDL never does, so any tool can open the file. */
export interface SqliteFunctions {
  readonly scalars: Readonly<Record<string, (...args: unknown[]) => unknown>>;
  readonly aggregates: Readonly<
    Record<
      string,
      {
        start(): unknown;
        step(total: unknown, value: unknown): unknown;
        inverse(total: unknown, value: unknown): unknown;
        result(total: unknown): unknown;
      }
    >
  >;
}

function decimalOf(value: unknown): Decimal {
  const decimal = parseDecimal(value);
  if (!decimal) throw new TypeError('a value in decimal arithmetic is not a number');
  return decimal;
}

function calculate(operator: unknown, a: Decimal, b: Decimal, scale: number): Decimal | null {
  if (operator === '*') return { units: a.units * b.units, scale: a.scale + b.scale };
  const common = Math.max(a.scale, b.scale);
  const [x, y] = [rescale(a, common).units, rescale(b, common).units];
  if (operator === '+' || operator === '-') return { units: operator === '+' ? x + y : x - y, scale: common };
  if (y === 0n) return null;
  return operator === '%'
    ? { units: x % y, scale: common }
    : { units: divideRounded(x * 10n ** BigInt(scale), y), scale };
}

// Adding a large offset makes every decimal positive and of one length, so that text order is number order.
const KEY_SCALE = 40;
const KEY_OFFSET = 5n * 10n ** 120n;

/** The GLOB pattern for a LIKE pattern. GLOB tells case apart, and LIKE on SQLite does not. */
export function likeToGlob(pattern: string): string {
  return pattern.replace(/\\(.)|[%_*?[]/gsu, (match, escaped?: string) => {
    if (match === '%' || match === '_') return match === '%' ? '*' : '?';
    const character = escaped ?? match;
    return '*?['.includes(character) ? `[${character}]` : character;
  });
}

// One character for one, as the other databases do it: 'ß' has no upper case, and a final sigma is a sigma.
const mapCase = (change: (text: string) => string) => (text: string) =>
  /^[ -~]*$/.test(text)
    ? change(text)
    : Array.from(text, (one) => (change(one).length === one.length ? change(one) : one)).join('');

export const lowerCase: (text: string) => string = mapCase((text) => text.toLowerCase());
const upperCase = mapCase((text) => text.toUpperCase());

const onText = (change: (text: string) => string) => (value: unknown) =>
  value === null ? null : change(String(value));

const FORMS = new Map(Object.entries(TEXT_FORMS).map(([name, form]) => [name, new RegExp(`^(${form})$`)]));

/** Text in the spelling that SQLite reads rightly as this form. */
function readAs(form: TextForm, given: string): string {
  const text = given.trim().toLowerCase();
  const isDated = form === 'date' || form === 'timestamp';
  if (!FORMS.get(form)?.test(text) || (isDated && !isDateText(text.slice(0, 10))))
    throw new RangeError(`text that is cast is not a valid ${form}`);
  return form === 'date' ? text.slice(0, 10) : isDated ? text.toUpperCase() : text;
}

interface Total {
  readonly sum: Decimal;
  readonly count: number;
}

function accumulate(total: unknown, value: unknown, operator: '+' | '-'): unknown {
  if (value === null) return total;
  const { sum, count } = total as Total;
  return { sum: calculate(operator, sum, decimalOf(value), 0), count: count + (operator === '+' ? 1 : -1) };
}

/** The functions that give SQLite exact decimals, checked casts, case beyond ASCII, equality of JSON, times and vectors. */
export const sqliteFunctions: SqliteFunctions = {
  scalars: {
    athanor_lower: onText(lowerCase),
    athanor_upper: onText(upperCase),
    athanor_glob: onText(likeToGlob),
    athanor_text: onText(String),
    athanor_float: (text) => Number(text),
    athanor_read: (text, form) => (text === null ? null : readAs(form as TextForm, String(text))),
    // An integer that overflows becomes a float.
    athanor_integer(given, bits) {
      const value = (typeof given === 'string' ? BigInt(given) : given) as bigint | number | null;
      const limit = 2 ** Number(bits);
      if (value === null || (value < limit && (typeof value === 'bigint' ? value >= -limit : value > -limit)))
        return value;
      throw new RangeError(`a computed integer does not fit in ${Number(bits) + 1} bits`);
    },
    athanor_string(text, length) {
      if (typeof text !== 'string' || text.length <= Number(length) || [...text].length <= Number(length)) return text;
      throw new RangeError(`a computed value is longer than the ${length} characters of its column`);
    },
    athanor_single(rows) {
      if (Number(rows) > 1) throw new RangeError('a subquery used as a value gave more than one row');
      return 1;
    },
    athanor_json: onText((text) => canonicalJson(readJson(text))),
    athanor_includes: includesJson,
    ...dateFunctions,
    athanor_time: convertTime,
    athanor_vector: measureVectors,
    athanor_decimal(value, precision, scale) {
      if (value === null) return null;
      const decimal = rescale(decimalOf(value), Number(scale));
      if (fitsPrecision(decimal, Number(precision))) return formatDecimal(decimal);
      throw new RangeError(`a computed value does not fit numeric(${precision}, ${scale})`);
    },
    athanor_calculate(left, operator, right, scale) {
      const result =
        left === null || right === null ? null : calculate(operator, decimalOf(left), decimalOf(right), Number(scale));
      return result && formatDecimal(rescale(result, Number(scale)));
    },
    athanor_key: (value) => (value === null ? null : String(rescale(decimalOf(value), KEY_SCALE).units + KEY_OFFSET)),
    athanor_unkey: (key, scale) =>
      key === null
        ? null
        : formatDecimal(rescale({ units: BigInt(key as string) - KEY_OFFSET, scale: KEY_SCALE }, Number(scale))),
  },
  aggregates: {
    athanor_sum: {
      start: (): Total => ({ sum: { units: 0n, scale: 0 }, count: 0 }),
      step: (total, value) => accumulate(total, value, '+'),
      inverse: (total, value) => accumulate(total, value, '-'),
      result: (total) => ((total as Total).count === 0 ? null : formatDecimal((total as Total).sum)),
    },
  },
};
