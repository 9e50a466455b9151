import { limits } from '../../limits.js';
import { describeValue, isPlainObject } from '../../util/values.js';
import type { TypeBehavior } from '../behavior.js';
import { Misfit, textMisfit } from '../check.js';
import { canonicalJson, JsonNumber, readJson, writeJson } from '../json-text.js';

function jsonMisfit(value: unknown, depth: number): Misfit | undefined {
  if (value === null || typeof value === 'boolean' || Number.isFinite(value)) return undefined;
  if (typeof value === 'string') return textMisfit(value);
  if (depth >= limits.jsonDepth) return new Misfit(`it is circular or nested deeper than ${limits.jsonDepth} levels`);
  if (Array.isArray(value)) {
    for (const item of value) {
      const misfit = jsonMisfit(item, depth + 1);
      if (misfit) return misfit;
    }
    return undefined;
  }
  if (!isPlainObject(value))
    return value instanceof JsonNumber
      ? undefined
      : new Misfit(`JSON cannot hold ${describeValue(value)}; convert it first`);
  for (const [key, item] of Object.entries(value)) {
    const misfit = item === undefined ? undefined : (textMisfit(key) ?? jsonMisfit(item, depth + 1));
    if (misfit) return misfit;
  }
  return undefined;
}

export const jsonBehavior: TypeBehavior = {
  mutable: true,
  ordered: false,
  fit: (value) => jsonMisfit(value, 0) ?? value,
  snapshot: (value) => writeJson(value),
  revive: (taken) => readJson(taken as string),
  // The order of keys means nothing.
  matches: (value, taken) =>
    writeJson(value) === taken || canonicalJson(value) === canonicalJson(readJson(taken as string)),
  token: (value) => canonicalJson(value),
};
