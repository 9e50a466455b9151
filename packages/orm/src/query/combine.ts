import { QueryError } from '@athanor/core';
import {
  Clauses,
  combine,
  type JoinNode,
  type Lifted,
  logical,
  NONE,
  newSelectState,
  type SetOperator,
  type Source,
  STATE,
} from '@athanor/core/internal';
import { equalities, identityOf } from '../mapping/expansion.js';
import type { SessionEnvironment } from '../mapping/restrictions.js';
import { type View, viewOf } from '../mapping/view.js';
import { resultRows } from './counts.js';
import { type QueryState, resolved } from './state.js';

/** The state of a query on the entities that a set operation gives. It combines their keys, and joins the model to those. */
export function combineEntities(
  first: QueryState,
  operator: SetOperator,
  others: readonly unknown[],
  environment: SessionEnvironment,
): QueryState {
  const view = first.extra.view as View;
  if (first.extra.raw) throw new QueryError(`A query with fromSQL() takes no ${operator}(). Write it in its SQL.`);
  const operands = others.map((other): QueryState => {
    const state = other instanceof Clauses ? (other[STATE] as QueryState) : undefined;
    const own = state?.selection.kind === 'source' ? viewOf(state.selection.source) : undefined;
    if (
      !state ||
      !own?.mapper.isA(view.mapper) ||
      state.extra?.raw ||
      identityOf(own, environment).length !== identityOf(view, environment).length
    ) {
      throw new QueryError(
        `${operator}() on a query of ${view.mapper.name} needs other queries of ${view.mapper.name}. To combine columns, use select().`,
      );
    }
    return {
      ...state,
      from: state.from.length > 0 ? state.from : [own.source],
      extra: { ...(state.extra ?? first.extra), view: own },
    };
  });
  const all = [first, ...operands].map(resolved);
  if (all.some(({ lock }) => lock))
    throw new QueryError(
      `A query in ${operator}() cannot lock. Lock with a plain query, whose condition is that the key is in() the rest.`,
    );
  const { source, columns } = combine(
    operator,
    all.map((state) => resultRows(state, environment)),
  );
  const combined: JoinNode = {
    join: 'inner',
    source,
    on: logical('and', equalities(identityOf(view, environment), columns)),
  };
  // In `a.withDeleted().union(b)`, the outer query must let a's deleted rows through, but its subqueries must not see any.
  const lifts = all.flatMap(({ lifted }): Lifted => lifted ?? NONE);
  const shared = lifts.filter((name) => all.every(({ lifted }) => lifted?.includes(name)));
  const chosen: Source = {
    kind: 'source',
    range: view.source.range,
    owner: view.source.owner,
    expand: (environment, lifted) => view.source.expand(environment, [...lifted, ...lifts]),
  };
  const state = newSelectState(first.selection, [lifts.length > 0 ? chosen : view.source], {
    ...all[0].extra,
    combined,
  });
  return { ...state, joins: [combined], lifted: shared.length > 0 ? shared : undefined };
}
