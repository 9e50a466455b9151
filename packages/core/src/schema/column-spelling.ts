import { MappingError } from '../errors/index.js';
import type { PerDialect } from '../types/data-type.js';
import { isPlainObject } from '../util/values.js';
import { checkOptionNames } from './options.js';

/** Refuses a length, precision or the like that is out of range. */
export function checkSize(what: string, size: number, min: number, max: number): number {
  if (Number.isInteger(size) && size >= min && size <= max) return size;
  throw new MappingError(`${what} must be a whole number from ${min} to ${max}, not ${String(size)}.`);
}

/** Refuses what is not a name, or a name for each database. */
export function checkPerDialect(given: PerDialect, use: string): PerDialect {
  const isName = (name: unknown): boolean => typeof name === 'string' && name !== '' && !name.includes('\0');
  if (isName(given)) return given;
  if (!isPlainObject(given) || !Object.values(given).every(isName))
    throw new MappingError(`${use} takes a name, or one for each of 'sqlite', 'postgres' and 'mysql'.`);
  checkOptionNames(given, ['sqlite', 'postgres', 'mysql'], use);
  return { ...given };
}
