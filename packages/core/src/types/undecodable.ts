import { DatabaseError } from '../errors/index.js';
import { describeValue } from '../util/values.js';
import type { DataType } from './data-type.js';

/** Refuses a stored value that the type cannot hold, rather than give a wrong one. */
export function undecodable(
  value: unknown,
  { origin }: DataType,
  as: string,
  fix = 'Correct the row, or map the column with a type that fits it.',
): never {
  const where = origin === undefined ? '' : `, as the type of ${origin} requires`;
  throw new DatabaseError(`The database gave ${describeValue(value)} that cannot be read as ${as}${where}. ${fix}`);
}
