import { QueryError } from '@athanor/core';
import {
  checkTied,
  columnsIn,
  type Expr,
  FALSE,
  hasNode,
  inQuery,
  NONE,
  outputList,
  subquerySource,
  type Task,
} from '@athanor/core/internal';
import { keyCondition, type QueryExecutor } from '../loading/executor.js';
import { identityOf } from '../mapping/expansion.js';
import type { View } from '../mapping/view.js';
import { lockRows, resultRows } from './counts.js';
import { channelOfQuery } from './reading.js';
import { isSliced, type QueryState } from './state.js';

/** The conditions of an UPDATE or DELETE of the rows that a query gives. */
export function* reachOf(executor: QueryExecutor, state: QueryState, view: View): Task<readonly Expr[]> {
  const { joins, where = NONE, groupBy, having, lock } = state;
  if (!view.alias && !joins && !groupBy && !having && !lock && !isSliced(state)) return where;
  const { environment } = executor.unit;
  checkTied(state, (source) => source.expand(environment, state.lifted ?? NONE));
  const { key } = view.mapper.view;
  if (identityOf(view, environment).length > key.length)
    throw new QueryError(
      `${view.mapper.name} is in several tables, so its bulk writes take only where(). Run it for each subclass.`,
    );
  if (lock) {
    const { codec } = channelOfQuery(executor, state).gateway.dialect;
    const decoders = key.map(({ type }) => codec.decoder(type));
    const keys = (yield* lockRows(executor, state, { feedsWrite: true })).map((row) =>
      decoders.map((decode, at) => decode(row[at])),
    );
    return [keys.length > 0 ? keyCondition(key, keys) : FALSE];
  }
  const { source, columns } = subquerySource('chosen', resultRows(state, environment));
  // After waiting for a row that another transaction changed, a database checks only the statement's own conditions again.
  const isOwn = (term: Expr): boolean =>
    joins
      ? columnsIn(term, true).every((column) => view.holds(column)) && !hasNode(term, ({ kind }) => kind === 'raw')
      : columnsIn(term).every((column) => view.holds(column));
  return [
    ...(view.alias ? NONE : where.filter(isOwn)),
    inQuery(key, { kind: 'select', outputs: outputList(columns), from: [source] }),
  ];
}
