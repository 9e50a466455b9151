import { type Dialect, QueryError } from '@athanor/core';
import type { DeleteNode, InsertNode, OutputList, UpdateNode, WriteState } from '@athanor/core/internal';
import { mapperOf } from '../mapping/mapper.js';
import type { SessionEnvironment } from '../mapping/restrictions.js';
import { changeNode, planChanges } from './change.js';
import { completeRows, rowInserts, selectInsert } from './insert.js';

/** The statements of a write to a model, where they do not depend on each other's results. */
export function planModelWrite(
  state: WriteState,
  dialect: Dialect,
  environment: SessionEnvironment,
  returning: OutputList | undefined,
): (InsertNode | UpdateNode | DeleteNode)[] {
  const model = mapperOf(state.target.owner, 'A statement');
  if (state.query) return [selectInsert(model, state, environment, returning)];
  if (state.kind === 'insert')
    return [...completeRows(model, state, environment)].flatMap(([mapper, rows]) =>
      rowInserts(mapper, rows, state, dialect, environment, returning),
    );
  return planChanges(model, state, environment, false).map((change) => {
    const node = changeNode(change, environment, returning);
    if (node) return node;
    throw new QueryError(
      `${change.mapper.name} spans several tables, so this ${state.kind} has no one text. Run it with execute().`,
    );
  });
}
