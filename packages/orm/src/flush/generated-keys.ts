import { randomInt } from 'node:crypto';
import { DatabaseError, type Table, UnsupportedError } from '@athanor/core';
import {
  type Channel,
  type ColumnDefinition,
  NODE,
  outputList,
  placeholderValue,
  pushTo,
  SOURCE,
  storedType,
  type Task,
  tokenText,
  valueToken,
} from '@athanor/core/internal';
import { keyCondition, type QueryExecutor, selectRows } from '../loading/executor.js';
import type { Attribute } from '../mapping/attributes.js';
import type { RowWrite } from './row-write.js';

/** No database promises to return rows in the order of an INSERT. Keys that ascend as they came were made in it. */
export function ascends({ gateway }: Channel, table: Table, rows: readonly unknown[][]): boolean {
  const decode = gateway.dialect.codec.decoder(storedType((table.autoIncrement as ColumnDefinition).type));
  for (let at = 1; at < rows.length; at++)
    if ((decode(rows[at - 1][0]) as number) >= (decode(rows[at][0]) as number)) return false;
  return true;
}

/** Gives the rows that an INSERT returned in the order of its writes, by what each has stored. */
export function* alignByContent(
  executor: QueryExecutor,
  channel: Channel,
  table: Table,
  columns: readonly ColumnDefinition[],
  writes: readonly RowWrite[],
  rows: unknown[][],
): Task<unknown[][]> {
  const key = table.autoIncrement as ColumnDefinition;
  const { codec } = channel.gateway.dialect;
  const decodeKey = codec.decoder(key.type);
  const decodeStored = codec.decoder(storedType(key.type));
  const nodes = [key, ...columns].map((column) => table.c[column.key][NODE]);
  const where = [
    keyCondition(
      [nodes[0]],
      rows.map((row) => [decodeKey(row[0])]),
    ),
  ];
  const contentOf = (values: readonly unknown[]): string =>
    values.map((value, index) => tokenText(valueToken(columns[index].type, value ?? null))).join();
  const returned = new Map(rows.map((row) => [decodeStored(row[0]), row]));
  const byContent = new Map<string, (unknown[] | undefined)[]>();
  for (const [id, ...cells] of yield* selectRows(executor, channel, {
    kind: 'select',
    outputs: outputList(nodes),
    from: [table[SOURCE]],
    where,
  })) {
    pushTo(
      byContent,
      contentOf(cells.map((cell, index) => (cell === null ? null : codec.decoder(columns[index].type)(cell)))),
      returned.get(decodeStored(id)),
    );
  }
  return writes.map((write) => {
    const row = byContent.get(contentOf(columns.map((column) => write.written(column.key))))?.pop();
    if (row) return row;
    throw new DatabaseError(
      `The keys of new rows of ${table.name} came out of order, and a trigger changed the rows, so they cannot be matched to their entities. Flush them one by one.`,
    );
  });
}

let counter = randomInt(2 ** 40);

/** What a column that follows from the key holds until the key is known. No two rows get the same. */
export function placeholderFor({ column, type, name }: Attribute, model: string): unknown {
  if (column.nullable) return null;
  const value = placeholderValue(type, counter++);
  if (value !== undefined) return value;
  throw new UnsupportedError(
    `${model}.${name} comes from the generated key, and its type has no value to hold until then. Make it .nullable().`,
  );
}
