import {
  type Channel,
  comparison,
  type Expr,
  logical,
  membership,
  type QueryNode,
  type TableInfo,
  type Task,
  types,
} from '@athanor/core/internal';
import type { Mapper } from '../mapping/mapper.js';
import { UnitOfWork } from '../state/unit-of-work.js';

/** What loading and writing need of a session, once it is their turn. */
export interface QueryExecutor {
  readonly unit: UnitOfWork;
  /** The line to the database that holds a table, or to the session's own. */
  channelOf(table: TableInfo | undefined): Channel;
  /** Runs code of the user's, which may use the session without waiting for the present call. */
  runUserCode<T>(work: () => T | PromiseLike<T>): Task<T>;
}

/** Keys in one statement that reads or deletes by key. */
export const KEYS_PER_STATEMENT = 10_000;

export const channelFor = (executor: QueryExecutor, mapper: Mapper): Channel =>
  executor.channelOf(mapper.parts[0].table);

export function* selectRows({ unit }: QueryExecutor, channel: Channel, node: QueryNode): Task<unknown[][]> {
  return (yield* channel.run(channel.gateway.bind(node, unit.environment))).rows;
}

/** True where these columns hold one of the lists of values. */
export function keyCondition(columns: readonly Expr[], keys: readonly (readonly unknown[])[]): Expr {
  if (keys.length === 1)
    return logical(
      'and',
      columns.map((column, at) => comparison('=', column, keys[0][at])),
    );
  if (columns.length === 1)
    return membership(
      columns[0],
      keys.map((key) => key[0]),
    );
  return membership({ kind: 'tuple', type: types.unknown, items: columns }, keys);
}

/** An executor on the same connections whose entities belong to no session, and so get no handlers. */
export function scratchExecutor(executor: QueryExecutor): QueryExecutor {
  const { owner, catalog, environment } = executor.unit;
  // biome-ignore lint/correctness/useYield: there is nothing to wait for
  function* skip<T>(): Task<T> {
    return undefined as T;
  }
  return {
    unit: new UnitOfWork(owner, catalog, environment),
    channelOf: (table) => executor.channelOf(table),
    runUserCode: skip,
  };
}
