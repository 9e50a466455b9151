import { QueryError } from '@athanor/core';
import {
  ascending,
  checkCount,
  columnsOf,
  type Expr,
  hasNode,
  isAggregate,
  isSameNode,
  leavesOf,
  NONE,
  type Source,
  sourcesIn,
  type Task,
} from '@athanor/core/internal';
import type { QueryExecutor } from '../loading/executor.js';
import { identityOf } from '../mapping/expansion.js';
import type { SessionEnvironment } from '../mapping/restrictions.js';
import { viewOf } from '../mapping/view.js';
import { countResults } from './counts.js';
import { readAll } from './reading.js';
import { isSliced, type QueryState } from './state.js';

/** One page of results, with how many there are in all. */
export interface Page<T> {
  readonly items: T[];
  readonly total: number;
  readonly page: number;
  readonly perPage: number;
  readonly pages: number;
}

/** Which page to give. */
export interface PageOptions {
  /** From 1, which is the default. */
  readonly page?: number | undefined;
  /** The default is 50. */
  readonly perPage?: number | undefined;
}

export const DEFAULT_PAGE_SIZE = 50;

/** Values that no two results of a query share, or failing that, all that it selects. */
function tieBreakers(state: QueryState, environment: SessionEnvironment): readonly Expr[] {
  const { extra, groupBy, distinct, selection, from, joins = NONE } = state;
  if (groupBy?.length) return groupBy;
  if (extra.view) return identityOf(extra.view, environment);
  const selected = leavesOf(selection).map(([, node]) => node);
  if (hasNode(selected, isAggregate)) return NONE;
  const sortable = selected.filter(({ type }) => type.behavior.ordered);
  if (distinct) return sortable;
  const keyOf = (source: Source): readonly Expr[] => {
    const view = viewOf(source);
    return view
      ? identityOf(view, environment)
      : source.owner
        ? columnsOf(source).flatMap(([, node]) => (node.definition?.primaryKey ? node : []))
        : NONE;
  };
  const keys = [...new Set([...from, ...sourcesIn(selection), ...joins.map((join) => join.source)])].map(keyOf);
  return keys.every((key) => key.length > 0) ? keys.flat() : [...keys.flat(), ...sortable];
}

/** The query in an order that has no ties. */
export function totallyOrdered(state: QueryState, environment: SessionEnvironment): QueryState {
  const orderBy = [...(state.orderBy ?? NONE)];
  for (const node of [...(state.distinctOn ?? NONE), ...tieBreakers(state, environment)])
    if (!orderBy.some(({ expression }) => isSameNode(expression, node))) orderBy.push(ascending(node));
  return { ...state, orderBy };
}

/** The limit and offset of a page. */
export function sliceOf({ page = 1, perPage = DEFAULT_PAGE_SIZE }: PageOptions): { limit: number; offset: number } {
  const limit = checkCount(perPage, 'perPage', 1);
  return { limit, offset: checkCount((checkCount(page, 'A page', 1) - 1) * limit, "A page's offset") };
}

export function checkUnsliced(state: QueryState, use: string): void {
  if (isSliced(state)) throw new QueryError(`${use} sets the limit and offset itself. Remove them from the query.`);
}

export function* readPage(executor: QueryExecutor, state: QueryState, options: PageOptions): Task<Page<unknown>> {
  checkUnsliced(state, 'page()');
  const { limit, offset } = sliceOf(options);
  const items = yield* readAll(executor, { ...totallyOrdered(state, executor.unit.environment), limit, offset });
  const isLast = items.length < limit && (items.length > 0 || offset === 0);
  const total = isLast ? offset + items.length : yield* countResults(executor, { ...state, lock: undefined });
  return { items, total, page: offset / limit + 1, perPage: limit, pages: Math.ceil(total / limit) };
}
