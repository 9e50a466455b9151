import type { TypeBehavior } from '../behavior.js';
import { expected, Misfit, textMisfit } from '../check.js';
import { canonicalJson } from '../json-text.js';
import { rememberingDate, storedTimeOf, writeDate } from '../stored-dates.js';
import { MAX_INSTANT, MIN_INSTANT } from '../temporal.js';

function copy(value: unknown): unknown {
  if (value instanceof Uint8Array) return new Uint8Array(value);
  if (!(value instanceof Date)) return value;
  const stored = storedTimeOf(value);
  return stored ? rememberingDate(stored) : new Date(value);
}

/** For whatever a driver carries: the values of raw SQL, and what `t.custom` stores. */
export const untypedBehavior: TypeBehavior = {
  mutable: false,
  ordered: true,
  fit(value) {
    if (typeof value === 'string') return textMisfit(value) ?? value;
    if (typeof value === 'bigint' || typeof value === 'boolean' || Number.isFinite(value)) return value;
    if (value instanceof Uint8Array) return value;
    if (!(value instanceof Date)) return expected('a string, number, bigint, boolean, Date or Uint8Array', value);
    const isHeld = storedTimeOf(value) || (value.getTime() >= MIN_INSTANT && value.getTime() <= MAX_INSTANT);
    return isHeld ? value : new Misfit('it is an invalid Date, or outside the years 1 to 9999');
  },
  snapshot: copy,
  revive: copy,
  token(value) {
    if (value instanceof Uint8Array) return Buffer.from(value).toString('hex');
    return value instanceof Date ? writeDate(value) : canonicalJson(value);
  },
};
