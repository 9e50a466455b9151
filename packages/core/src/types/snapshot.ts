import { isDeepStrictEqual } from 'node:util';
import type { DataType } from './data-type.js';

/** What a transformed object was stored as, which tells it apart from a primitive kept as it is. */
class Stored {
  readonly value: unknown;

  constructor(value: unknown) {
    this.value = value;
  }
}

/** A record of a value that later changes to the value cannot reach. */
export function snapshot(type: DataType, value: unknown): unknown {
  if (value === null || value === undefined) return value;
  if (!type.transform) return type.behavior.snapshot(value, type);
  if (typeof value !== 'object') return value;
  const stored = type.transform.toDatabase(value);
  return new Stored(stored === null ? null : type.behavior.snapshot(stored, type));
}

/** A new value equal to the one that the snapshot was taken of. */
export function revive(type: DataType, taken: unknown): unknown {
  if (taken === null || taken === undefined) return taken;
  if (!type.transform) return type.behavior.revive(taken, type);
  if (!(taken instanceof Stored)) return taken;
  return taken.value === null ? null : type.transform.fromDatabase(type.behavior.revive(taken.value, type));
}

/** A copy of a value that is past its type's transform. */
export function copyStored(type: DataType, value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  return type.behavior.revive(type.behavior.snapshot(value, type), type);
}

/** Whether a value still is what the snapshot was taken of. One that can no longer be stored has changed. */
export function matchesSnapshot(type: DataType, value: unknown, taken: unknown): boolean {
  if (value === null || value === undefined || taken === null || taken === undefined) return value === taken;
  const { behavior, transform } = type;
  try {
    if (transform?.equals) return transform.equals(value, revive(type, taken));
    if (!transform && behavior.matches) return behavior.matches(value, taken, type);
    const now = snapshot(type, value);
    // A transform such as encryption stores one value in many ways.
    return isSameSnapshot(now, taken) || (!!transform && isSameContent(type, value, now, taken));
  } catch {
    return false;
  }
}

function isSameSnapshot(a: unknown, b: unknown): boolean {
  return a === b || (typeof a === 'object' && isDeepStrictEqual(a, b));
}

function isSameContent(type: DataType, value: unknown, now: unknown, taken: unknown): boolean {
  // Objects that show no properties would all look equal, so they count as changed: a spare write loses nothing.
  if (isSameSnapshot(now, snapshot(type, value)) || Object.keys(value as object).length === 0) return false;
  return isDeepStrictEqual(value, revive(type, taken));
}

/** Whether two valid values of a type would be stored alike. */
export function isSameValue(type: DataType, a: unknown, b: unknown): boolean {
  if (Object.is(a, b) || a === b) return true;
  if (a === null || b === null || a === undefined || b === undefined) return false;
  if (type.transform?.equals) return type.transform.equals(a, b);
  return typeof a === 'object' && typeof b === 'object' && matchesSnapshot(type, a, snapshot(type, b));
}

/** A primitive that is equal for equal values, for use as a key of a `Map`. */
export function valueToken(type: DataType, value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  const stored = type.transform ? type.transform.toDatabase(value) : value;
  return typeof stored !== 'object' || stored === null ? stored : type.behavior.token(stored, type);
}

/** One token as text that can be joined with others by commas without two lists colliding. */
export function tokenText(token: unknown): string {
  return typeof token === 'string' ? `${token.length}:${token}` : String(token);
}
