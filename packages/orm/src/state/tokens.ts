import { nodeOf, tokenText, valueToken } from '@athanor/core/internal';
import type { Mapper } from '../mapping/mapper.js';

/** Column values by attribute name. */
export type Values = Record<string, unknown>;

const NOTHING_INHERITED: object = Object.create(null);

/** An object for column values that inherits nothing, so that any name is safe in it. */
// With `null` itself as its prototype, the engine would store it as a hash table.
export const newValues = (): Values => Object.create(NOTHING_INHERITED);

/** A primitive that is equal for equal values of these attributes, or `undefined` if one of them has no value. */
export function tokenOf(mapper: Mapper, names: readonly string[], values: Values): unknown {
  if (names.length === 1) return partToken(mapper, names[0], values[names[0]]);
  let text = '';
  for (const name of names) {
    const part = partToken(mapper, name, values[name]);
    if (part === undefined) return undefined;
    text += `${tokenText(part)},`;
  }
  return text;
}

function partToken(mapper: Mapper, name: string, value: unknown): unknown {
  if (typeof value !== 'object') return typeof value === 'bigint' ? smallest(value) : value;
  if (value === null || nodeOf(value)) return undefined;
  const token = valueToken(mapper.attribute(name).type, value);
  return typeof token === 'bigint' ? smallest(token) : token;
}

// An integer key and a bigint that points at it must have one token.
const smallest = (value: bigint): bigint | number =>
  value >= -9007199254740991n && value <= 9007199254740991n ? Number(value) : value;

/** Whether one of these attributes holds exactly this. */
export function holdsAny(values: Values, names: readonly string[], value: null | undefined): boolean {
  for (let at = 0; at < names.length; at++) if (values[names[at]] === value) return true;
  return false;
}
