import { QueryError } from '@athanor/core';
import {
  checkTied,
  type Expr,
  FALSE,
  inQuery,
  NONE,
  outputList,
  subquerySource,
  type Task,
  type WriteState,
} from '@athanor/core/internal';
import { keyCondition, type QueryExecutor } from '../loading/executor.js';
import { identityOf } from '../mapping/expansion.js';
import type { View } from '../mapping/view.js';
import { lockRows, resultRows } from './counts.js';
import { ownConditions } from './distinct-entities.js';
import { channelOfQuery } from './reading.js';
import { isSliced, type QueryState } from './state.js';

/** The conditions of an UPDATE or DELETE of the rows that a query gives. */
export function* writeConditions(
  executor: QueryExecutor,
  state: QueryState,
  view: View,
): Task<Pick<WriteState, 'where' | 'recheck'>> {
  const { joins, where = NONE, groupBy, having, distinctOn, lock } = state;
  const isPlain = !view.alias && !joins && !groupBy && !having && !distinctOn;
  if (isPlain && !lock && !isSliced(state)) return { where };
  const { environment } = executor.unit;
  checkTied(state, (source) => source.expand(environment, state.lifted ?? NONE));
  const { key } = view.mapper.view;
  if (identityOf(view, environment).length > key.length)
    throw new QueryError(
      `${view.mapper.name} is in several tables, so its bulk writes take only where(). Run it for each subclass.`,
    );
  const amongRowsOf = (query: QueryState): Expr => {
    const { source, columns } = subquerySource('chosen', resultRows(query, environment));
    return inQuery(key, { kind: 'select', outputs: outputList(columns), from: [source] });
  };
  // After waiting for a row that another transaction changed, a database checks only the statement's own conditions again.
  const own = view.alias ? NONE : ownConditions(state, view);
  const isAllOwn = isPlain && own.length === where.length;
  const recheck = isAllOwn ? own : [amongRowsOf({ ...state, limit: undefined, offset: undefined })];
  if (lock) {
    const { codec } = channelOfQuery(executor, state).gateway.dialect;
    const decoders = key.map(({ type }) => codec.decoder(type));
    const keys = (yield* lockRows(executor, state, { feedsWrite: true })).map((row) =>
      decoders.map((decode, at) => decode(row[at])),
    );
    return { where: keys.length > 0 ? [keyCondition(key, keys), ...recheck] : [FALSE] };
  }
  // The tables of a joined hierarchy take a second look anyway, and that one must not apply the limit afresh.
  const isOneTable = view.source.expand(environment, state.lifted ?? NONE).parts.length === 1;
  return { where: [...own, amongRowsOf(state)], recheck: isAllOwn && isOneTable ? undefined : recheck };
}
