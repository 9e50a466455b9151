import {
  call,
  existsNode,
  leavesOf,
  NONE,
  namedOutputs,
  ONE,
  outputList,
  type SelectNode,
  selectNode,
  subquerySource,
  type Task,
  types,
} from '@athanor/core/internal';
import { type QueryExecutor, selectRows } from '../loading/executor.js';
import { identityOf } from '../mapping/expansion.js';
import type { SessionEnvironment } from '../mapping/restrictions.js';
import { clausesOf, distinctEntityClauses, repeatsEntities } from './distinct-entities.js';
import { channelOfQuery, readAll } from './reading.js';
import { atMost, isSliced, type QueryState } from './state.js';

/** A SELECT with one row for each result of a query. For entities it gives what tells them apart. */
export function resultRows(given: QueryState, environment: SessionEnvironment): SelectNode {
  const state = { ...given, lock: undefined, orderBy: isSliced(given) || given.distinctOn ? given.orderBy : undefined };
  const { view } = state.extra;
  if (!view) return selectNode(state, namedOutputs(leavesOf(state.selection)));
  const key = identityOf(view, environment);
  return {
    ...(repeatsEntities(state, view, environment) ? distinctEntityClauses(state, view, environment) : clausesOf(state)),
    outputs: outputList(key, 'c'),
  };
}

/** Reads the rows of `resultRows`, taking the query's lock. */
export function lockRows(
  executor: QueryExecutor,
  state: QueryState,
  more?: Pick<SelectNode, 'feedsWrite'>,
): Task<unknown[][]> {
  const channel = channelOfQuery(executor, state);
  return selectRows(executor, channel, { ...resultRows(state, executor.unit.environment), lock: state.lock, ...more });
}

export function* countResults(executor: QueryExecutor, state: QueryState): Task<number> {
  if (state.extra.raw) return (yield* readAll(executor, state)).length;
  // No lock goes with an aggregate, and not every database passes one on to a subquery.
  if (state.lock) return (yield* lockRows(executor, state)).length;
  const channel = channelOfQuery(executor, state);
  const rows = resultRows(state, executor.unit.environment);
  const outputs = outputList([call('count', types.count, [])]);
  const isDirect = state.extra.view && !isSliced(state) && !state.groupBy?.length && !state.having && !state.distinctOn;
  const [[count]] = yield* selectRows(
    executor,
    channel,
    isDirect ? { ...rows, outputs } : { kind: 'select', outputs, from: [subquerySource('counted', rows).source] },
  );
  return Number(count);
}

export function* hasResults(executor: QueryExecutor, state: QueryState): Task<boolean> {
  if (state.extra.raw || state.lock) return (yield* countResults(executor, atMost(state, 1))) > 0;
  const channel = channelOfQuery(executor, state);
  const rows = resultRows(state, executor.unit.environment);
  // MySQL ignores the limit and offset of a query that stands directly in EXISTS.
  const inner: SelectNode = isSliced(state)
    ? { kind: 'select', outputs: outputList([ONE]), from: [subquerySource('sliced', rows).source] }
    : rows;
  const [[found]] = yield* selectRows(executor, channel, {
    kind: 'select',
    outputs: outputList([existsNode(inner)]),
    from: NONE,
  });
  return channel.gateway.dialect.codec.decoder(types.boolean)(found) as boolean;
}
