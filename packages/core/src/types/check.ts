import { describeValue } from '../util/values.js';
import type { DataType } from './data-type.js';

/** Why a value does not fit a type. Callers add whose value it was. The reason never shows the value. */
export class Misfit {
  readonly reason: string;
  readonly cause: unknown;

  constructor(reason: string, cause?: unknown) {
    this.reason = reason;
    this.cause = cause;
  }
}

/** The misfit of a value that is not `what`. */
export const expected = (what: string, value: unknown): Misfit =>
  new Misfit(`expected ${what}, got ${describeValue(value)}`);

/** Whether a check failed. */
export const isMisfit = (value: unknown): value is Misfit => typeof value === 'object' && value instanceof Misfit;

/** Checks a value other than `null`. Gives it in the form that loading would, or a `Misfit`. */
export function fit(type: DataType, value: unknown): unknown {
  const { transform } = type;
  if (!transform) return fitStored(type, value);
  const stored = toStored(type, value);
  if (isMisfit(stored)) return stored;
  return transform.refit && stored !== null ? transform.refit(value, stored) : value;
}

/** Runs the type's transform, if it has one, and checks the result. */
export function toStored(type: DataType, value: unknown): unknown {
  if (!type.transform) return fitStored(type, value);
  if (value === undefined) return expected('a value', value);
  let stored: unknown;
  try {
    stored = type.transform.toDatabase(value);
  } catch (error) {
    return isMisfit(error) ? error : new Misfit('its toDatabase function threw', error);
  }
  return stored === null ? null : fitStored(type, stored);
}

function fitStored(type: DataType, value: unknown): unknown {
  const result = type.behavior.fit(value, type);
  if (!isMisfit(result) || !type.behavior.isSpecial?.(value, type)) return result;
  if (type.special) return value;
  return new Misfit(`${result.reason}; if the database holds such values, add .allowSpecial() to the column`);
}

/** Why no database would keep this text as it is, if none would. */
export function textMisfit(text: string): Misfit | undefined {
  if (text.includes('\0')) return new Misfit('text cannot hold a NUL character; use t.binary() for bytes');
  return text.isWellFormed() ? undefined : new Misfit('it holds half of a surrogate pair; call toWellFormed() on it');
}

let graphemes: Intl.Segmenter | undefined;

/** The start of the text, of at most `length` code points. It never parts a letter from its accent, or splits an emoji. */
export function truncateText(text: string, length: number): string {
  let end = 0;
  for (let count = 0; count < length && end < text.length; count++) {
    end += (text.codePointAt(end) as number) > 0xffff ? 2 : 1;
  }
  if (end === text.length) return text;
  graphemes ??= new Intl.Segmenter();
  return text.slice(0, graphemes.segment(text.slice(0, end + 2)).containing(end)?.index);
}
