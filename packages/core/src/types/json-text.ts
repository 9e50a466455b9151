import { isPlainObject } from '../util/values.js';

/** While `writeJson` runs, the numbers that it has met. `JSON.stringify` has no other way to hand over their digits. */
let met: string[] | undefined;

/** No stored text starts with this, as half of a surrogate pair is refused. */
const MARK = '\ud800#';

/**
 * A number in stored JSON that no JavaScript number equals, such as a 64-bit id. It computes as the nearest number,
 * `String()` gives all its digits, and it is written back with them.
 *
 * @example
 * BigInt(String(doc.body.ref)); // 750727362669608961n
 * doc.body.ref = new JsonNumber('750727362669608962');
 */
export class JsonNumber extends Number {
  /** The number as JSON spells it. */
  readonly text: string;

  constructor(text: string) {
    super(text);
    if (!/^-?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?$/.test(text))
      throw new TypeError("JsonNumber takes the text of a number, such as '750727362669608961'.");
    this.text = text;
    Object.freeze(this);
  }

  override toString(radix?: number): string {
    return radix === undefined || radix === 10 ? this.text : super.toString(radix);
  }

  /** All the digits where the runtime has `JSON.rawJSON`, and else the nearest number. */
  toJSON(): unknown {
    if (met) return MARK + (met.push(this.text) - 1);
    return (JSON as { rawJSON?(text: string): unknown }).rawJSON?.(this.text) ?? this.valueOf();
  }
}

/** Like `JSON.stringify`, with every digit of a `JsonNumber`. */
export function writeJson(value: unknown, replacer?: (key: string, item: unknown) => unknown): string {
  const outer = met;
  const numbers: string[] = [];
  met = numbers;
  try {
    const text = JSON.stringify(value, replacer);
    return numbers.length === 0 ? text : text.replace(/(?<!\\)"\\ud800#(\d+)"/g, (all, at) => numbers[at] ?? all);
  } finally {
    met = outer;
  }
}

/** JSON text with keys in sorted order, so that equal values give equal text. */
export function canonicalJson(value: unknown): string {
  return writeJson(value, (_key, item) =>
    isPlainObject(item) ? Object.fromEntries(Object.entries(item).sort(([a], [b]) => (a < b ? -1 : 1))) : item,
  );
}

/** A number without its sign as its digits and exponent, which are the same for every spelling of it. */
function magnitude(text: string): string {
  const [mantissa, exponent = '0'] = text.replace('-', '').split(/e/i);
  const [whole, fraction = ''] = mantissa.split('.');
  const all = whole + fraction;
  let end = all.length;
  while (end > 0 && all[end - 1] === '0') end--;
  return end === 0 ? '0' : `${all.slice(0, end).replace(/^0+/, '')}e${Number(exponent) + whole.length - end}`;
}

const isLossy = (text: string): boolean =>
  (text.length > 15 || /e/i.test(text)) && magnitude(text) !== magnitude(String(Number(text)));

/** A number of fewer characters than this, with an exponent of under three digits, is one that a double keeps. */
const LONG = 16;

const isDigitOrPoint = (code: number): boolean => (code >= 48 && code <= 57) || code === 46;

/** Every run of `LONG` characters has one at a multiple of that, so most of a document is never looked at. */
function hasLongNumber(text: string): boolean {
  for (let at = LONG - 1; at < text.length; at += LONG) {
    if (!isDigitOrPoint(text.charCodeAt(at))) continue;
    let [start, end] = [at, at + 1];
    while (at - start < LONG && isDigitOrPoint(text.charCodeAt(start - 1))) start--;
    while (end - start < LONG && isDigitOrPoint(text.charCodeAt(end))) end++;
    if (end - start >= LONG) return true;
  }
  return false;
}

/** Whether parsing may have met a number past the range of a double, which it makes infinite, zero or nearly zero. */
function hasExtreme(value: unknown): boolean {
  if (typeof value === 'number') return !(Math.abs(value) >= 1e-300 && Math.abs(value) <= 1e300);
  if (typeof value !== 'object' || value === null) return false;
  if (Array.isArray(value)) return value.some(hasExtreme);
  for (const key in value) if (hasExtreme((value as Record<string, unknown>)[key])) return true;
  return false;
}

const LONG_EXPONENT = /\d[eE][+-]?\d{3}/;

const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.]*(?:[eE][+-]?\d+)?/g;

/** Like `JSON.parse`, but a number that it would round becomes a `JsonNumber`. */
export function readJson(text: string): unknown {
  const value: unknown = JSON.parse(text);
  if (!hasLongNumber(text) && !(hasExtreme(value) && LONG_EXPONENT.test(text))) return value;
  const numbers: string[] = [];
  const marked = text.replace(STRING_OR_NUMBER, (token) =>
    token[0] !== '"' && isLossy(token) ? JSON.stringify(MARK + (numbers.push(token) - 1)) : token,
  );
  if (numbers.length === 0) return value;
  return JSON.parse(marked, (_key, item: unknown) =>
    typeof item === 'string' && item.startsWith(MARK) ? new JsonNumber(numbers[Number(item.slice(MARK.length))]) : item,
  );
}
