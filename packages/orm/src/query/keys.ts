import { QueryError } from '@athanor/core';
import {
  comparableType,
  describeValue,
  fit,
  isIntegerType,
  isMisfit,
  isPlainInteger,
  isPlainObject,
  showName,
} from '@athanor/core/internal';
import type { Attribute } from '../mapping/attributes.js';
import type { Mapper } from '../mapping/mapper.js';
import type { Values } from '../state/tokens.js';

/** One part of a key as its attribute holds it, or `undefined` if no row can have it. */
function keyPart(mapper: Mapper, { name, type }: Attribute, given: unknown): unknown {
  let value = given;
  if (isIntegerType(type) && !type.transform) {
    if (typeof value === 'string' && /^-?\d{1,20}$/.test(value)) value = BigInt(value);
    if (typeof value === 'bigint' && Number.isSafeInteger(Number(value))) value = Number(value);
    // SQLite's integers are wider than their type says.
    if (Number.isSafeInteger(value) && isPlainInteger(type)) return value;
  }
  const fitted =
    value === null || value === undefined
      ? undefined
      : fit(type.behavior.isSpecial ? comparableType(type, value) : type, value);
  if (fitted !== undefined && !isMisfit(fitted)) return fitted;
  if (
    value === null ||
    typeof value === 'string' ||
    (isIntegerType(type) && (typeof value === 'number' || typeof value === 'bigint'))
  )
    return undefined;
  throw new QueryError(
    `The key ${mapper.name}.${name} is ${describeValue(given)}, which it can never be. Pass a value of its type.`,
  );
}

/** The values of a primary key that was given as a value, an array or an object, or `undefined` if no row can have it. */
export function keyValues(mapper: Mapper, given: unknown): Values | undefined {
  const { key, keyNames, name } = mapper;
  let parts: readonly unknown[] = [given];
  // A transformed key may be an object itself.
  const isValue = (object: object): boolean =>
    key.length === 1 && !!key[0].type.transform && !Object.hasOwn(object, keyNames[0]);
  if (Array.isArray(given)) parts = given;
  else if (isPlainObject(given) && !isValue(given)) {
    const stray = Object.keys(given).find((each) => !keyNames.includes(each));
    if (stray !== undefined)
      throw new QueryError(
        `${showName(stray)} is not in the primary key of ${name}, which is ${keyNames.join(', ')}. Use a query to find by it.`,
      );
    parts = keyNames.map((each) => given[each]);
  }
  if (parts.length !== key.length)
    throw new QueryError(
      `The key of ${name} is ${keyNames.join(', ')}, and ${parts.length} value(s) were given. Pass an array in that order, or an object.`,
    );
  const values: Values = {};
  let isPossible = true;
  for (let at = 0; at < key.length; at++) {
    values[keyNames[at]] = keyPart(mapper, key[at], parts[at]);
    isPossible &&= values[keyNames[at]] !== undefined;
  }
  return isPossible ? values : undefined;
}
