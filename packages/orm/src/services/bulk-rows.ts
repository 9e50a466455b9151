import { limits, ValidationError } from '@athanor/core';
import { copyStored, describeValue, isPlainObject, NONE, nodeOf, showPath, types } from '@athanor/core/internal';
import type { Mapper } from '../mapping/mapper.js';
import { classFor } from '../state/entity-data.js';
import type { Values } from '../state/tokens.js';
import { columnValues } from '../statements/model-values.js';

/** A row of a bulk call, with its place in the input. */
export interface Row {
  readonly values: Values;
  readonly index: number;
}

/** What is held in memory at once. */
const BATCH_ROWS = 1000;
const BATCH_BYTES = 4_000_000;

/** Roughly the bytes of a value. It is not checked yet, so it may be circular or of any depth. */
function weigh(value: unknown): number {
  let bytes = 0;
  for (const stack = [value]; stack.length > 0 && bytes < BATCH_BYTES; ) {
    const item = stack.pop();
    if (typeof item === 'string' || item instanceof Uint8Array) bytes += item.length;
    else if (Array.isArray(item) || (isPlainObject(item) && !nodeOf(item))) {
      const items = Object.values(item);
      bytes += 16 * items.length;
      for (const inner of items) stack.push(inner);
    }
  }
  return bytes;
}

/** A copy of plain data. What is too deep to store, or circular, is left for the column to refuse. */
function copyOf(value: unknown, copies: Map<object, unknown>, depth = 0): unknown {
  if (typeof value !== 'object' || value === null || depth > limits.jsonDepth) return value;
  const prototype = Object.getPrototypeOf(value);
  if (prototype === Date.prototype) return copyStored(types.timestamp, value);
  if (Buffer.isBuffer(value)) return Buffer.from(value);
  if (prototype === Uint8Array.prototype) return (value as Uint8Array).slice();
  if ((prototype !== Array.prototype && prototype !== Object.prototype) || nodeOf(value)) return value;
  if (copies.has(value)) return copies.get(value);
  const copy = (Array.isArray(value) ? [...value] : { ...value }) as Values;
  copies.set(value, copy);
  for (const key of Object.keys(copy))
    if (typeof copy[key] === 'object') copy[key] = copyOf(copy[key], copies, depth + 1);
  return copy;
}

/** One row, with synonyms and hybrids as their columns. If it `mayChange`, as a generator's may, its values are copied too. */
function readRow(mapper: Mapper, given: unknown, index: number, mayChange: boolean): Row {
  if (!isPlainObject(given)) {
    const message = `A row of ${mapper.name} (at [${index}]) is a plain object, not ${describeValue(given)}.`;
    throw new ValidationError(message, { model: mapper.name, path: [index] });
  }
  const values = { ...columnValues(classFor(mapper, given, [index]), given, [index]) };
  for (const key of mayChange ? Object.keys(values) : NONE)
    if (typeof values[key] === 'object') values[key] = copyOf(values[key], new Map());
  return { values, index };
}

/** Refuses what cannot be the rows of a bulk call. They may be a request's body, so this is bad input and no misuse. */
function checkRows(
  { name }: Mapper,
  rows: unknown,
  use: string,
): asserts rows is Iterable<unknown> | AsyncIterable<unknown> {
  if (typeof rows === 'object' && rows !== null && (Symbol.iterator in rows || Symbol.asyncIterator in rows)) return;
  const message = `${use} needs a list or an iterable of rows, and got ${describeValue(rows)}.`;
  throw new ValidationError(message, { model: name, path: NONE });
}

/** Reads rows only as fast as their batches are taken. */
export async function* batchesOf(mapper: Mapper, rows: unknown, use: string): AsyncGenerator<Row[]> {
  checkRows(mapper, rows, use);
  let batch: Row[] = [];
  let bytes = 0;
  let index = 0;
  for await (const given of rows) {
    const row = readRow(mapper, given, index++, !Array.isArray(rows));
    bytes += weigh(row.values);
    if (batch.push(row) < BATCH_ROWS && bytes < BATCH_BYTES) continue;
    yield batch;
    batch = [];
    bytes = 0;
  }
  if (batch.length > 0) yield batch;
}

/** Makes the path of an error about one of these rows lead to it in the whole input. */
export function located(error: unknown, rows: readonly Row[]): unknown {
  if (!(error instanceof ValidationError)) return error;
  const [first, ...rest] = error.path;
  const row = typeof first === 'number' ? rows[first] : rows.length === 1 ? rows[0] : undefined;
  if (!row) return error;
  const path = [row.index, ...(typeof first === 'number' ? rest : error.path)];
  const message = error.message.replace(/ \(at [^)]*\)|(?=[:.](?: |$))/, () => ` (at ${showPath(path)})`);
  return new ValidationError(message, { model: error.model, attribute: error.attribute, path, cause: error.cause });
}
