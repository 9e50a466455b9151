import { QueryError } from '../errors/index.js';
import { describeValue, isPlainObject, showName } from '../util/values.js';

/** Refuses an option that a method of a query does not have, which would otherwise be dropped in silence. */
export function knownOptions<T extends object>(options: T, use: string, known: readonly (keyof T & string)[]): T {
  if (typeof options !== 'object' || options === null || Array.isArray(options))
    throw new QueryError(`The options of ${use} are an object, not ${describeValue(options)}.`);
  for (const name of Object.keys(options)) {
    if (!known.includes(name as keyof T & string))
      throw new QueryError(`${use} has no option ${showName(name)}. It has ${known.join(', ')}.`);
  }
  return options;
}

/**
 * Refuses arguments that a function does not take, as the filter in `query.count({ active: true })`, which JavaScript
 * would drop. It lets pass what says nothing: `undefined`, `true` and `{}`.
 */
export function noMoreArguments(extra: readonly unknown[], use: string): void {
  if (extra.length === 0) return;
  const isEmpty = (value: unknown): boolean =>
    value === undefined || value === true || (isPlainObject(value) && Reflect.ownKeys(value).length === 0);
  const stray = extra.findIndex((value) => !isEmpty(value));
  if (stray >= 0)
    throw new QueryError(
      `${use} was given an argument that it does not take: ${describeValue(extra[stray])}. Leave it out.`,
    );
}

/** The same for a function that may be a callback: `columns.map(lower)` adds an index or key, and the collection. */
export function noMoreOperands(extra: readonly unknown[], use: string): void {
  const isCallback = typeof extra[0] === 'number' || (typeof extra[0] === 'string' && typeof extra[1] === 'object');
  if (!isCallback) noMoreArguments(extra, use);
}

/** Reads an option that is on or off. Text such as 'false' would count as on. */
export function checkFlag(value: unknown, name: string, use: string): boolean {
  if (value === undefined || typeof value === 'boolean') return value === true;
  throw new QueryError(`The option ${name} of ${use} is true or false, not ${describeValue(value)}.`);
}
