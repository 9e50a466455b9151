import type { Result } from '@athanor/core';
import {
  atomically,
  CALL_DEPTH,
  chunks,
  NONE,
  nodeOf,
  outputList,
  type Projection,
  runWrites,
  type Task,
  type Values,
  type WriteState,
} from '@athanor/core/internal';
import { writeChanges } from '../flush/flush.js';
import {
  channelFor,
  KEYS_PER_STATEMENT,
  keyCondition,
  type QueryExecutor,
  scratchExecutor,
  selectRows,
} from '../loading/executor.js';
import { tokenReader, unfilteredView } from '../loading/related.js';
import { reread } from '../loading/reread.js';
import { ownRowsSource } from '../mapping/expansion.js';
import type { Mapper } from '../mapping/mapper.js';
import { WITH_DELETED } from '../mapping/restrictions.js';
import { InstanceState } from '../state/instance-state.js';
import { PendingEntities } from '../state/pending.js';
import { newValues } from '../state/tokens.js';
import { completeRows, rowInserts, selectInsert, takesSeveral, upsertFindsByValue } from '../statements/insert.js';

/** Inserts rows the way a flush does, with entities that nobody sees. */
function* insertAsEntities(
  executor: QueryExecutor,
  mapper: Mapper,
  rows: readonly Values[],
  returning: Projection | undefined,
): Task<Result<unknown>> {
  const scratch = scratchExecutor(executor);
  const pending = new PendingEntities();
  const states = rows.map((row) => {
    const state = new InstanceState(mapper);
    state.entity = state.values = Object.assign(newValues(), row);
    state.becomePending(scratch.unit);
    pending.add(state);
    return state;
  });
  scratch.unit.pending = pending;
  yield* writeChanges(scratch);
  const results: unknown[] = [];
  for (const chunk of returning ? chunks(states, KEYS_PER_STATEMENT) : NONE) {
    const { view, keyNames } = mapper;
    const where = [
      keyCondition(
        view.key,
        chunk.map(({ values }) => keyNames.map((name) => values[name])),
      ),
    ];
    const { outputs, read } = returning as Projection;
    const orderBy = view.key.map((expression) => ({ expression, descending: false, nulls: undefined }));
    const found = yield* selectRows(executor, channelFor(executor, mapper), {
      kind: 'select',
      outputs,
      // Only the new rows are read past the filters, and not those of a subquery in `returning`.
      from: [ownRowsSource(view, ['*', WITH_DELETED])],
      where,
      orderBy,
    });
    for (const row of found) results.push(read(row));
  }
  return { rows: results, rowCount: rows.length };
}

/** Reads again the loaded entities that an upsert may have changed. Without `rows`, that is all of them. */
function* followUpsert(
  executor: QueryExecutor,
  mapper: Mapper,
  names: readonly string[],
  rows: readonly Values[] | undefined,
): Task {
  const loaded = executor.unit.maps.get(mapper.root);
  if (!loaded?.size) return;
  const keys = rows
    ?.map((row) => names.map((name) => row[name]))
    .filter((key) => !key.includes(undefined) && !key.includes(null));
  if (!keys || keys.some((key) => key.some(nodeOf))) {
    yield* reread(executor, loaded.values());
    return;
  }
  const view = executor.unit.catalog.derive(unfilteredView, mapper);
  const channel = channelFor(executor, mapper);
  const tokenAt = tokenReader(
    channel,
    mapper,
    mapper.keyNames,
    mapper.keyNames.map((_, at) => at),
  );
  for (const chunk of chunks(keys, KEYS_PER_STATEMENT)) {
    const found = yield* selectRows(executor, channel, {
      kind: 'select',
      outputs: outputList(view.key),
      from: [view.source],
      where: [keyCondition(view.named(names), chunk)],
    });
    yield* reread(
      executor,
      found.flatMap((row) => loaded.get(tokenAt(row)) ?? []),
    );
  }
}

/** Runs an INSERT into a model, all or nothing. */
export function* runInsert(
  executor: QueryExecutor,
  model: Mapper,
  state: WriteState,
  returning: Projection | undefined,
): Task<Result<unknown>> {
  const { environment, catalog } = executor.unit;
  const channel = channelFor(executor, model);
  const { conflict } = state;
  const byClass: Iterable<readonly [Mapper, Values[] | undefined]> = state.query
    ? [[model, undefined]]
    : completeRows(model, state, environment);
  let isOneStep = true;
  const steps = [...byClass].map(([mapper, rows]): (() => Task<Result<unknown>>) => {
    catalog.admit(mapper);
    if (rows && !conflict && takesSeveral(mapper, rows)) {
      isOneStep = false;
      return () => insertAsEntities(executor, mapper, rows, returning);
    }
    const nodes = rows
      ? rowInserts(mapper, rows, state, channel.gateway.dialect, environment, returning?.outputs)
      : [selectInsert(mapper, state, environment, returning?.outputs)];
    return () => runWrites(channel, nodes, environment, returning?.read);
  });
  executor.unit.noteStatement();
  function* runAll(): Task<Result<unknown>> {
    const results: Result<unknown>[] = [];
    for (const step of steps) results.push(yield* step());
    return {
      rows: results.flatMap(({ rows }) => rows),
      rowCount: results.reduce((total, { rowCount }) => total + rowCount, 0),
    };
  }
  const result = yield* isOneStep && steps.length < 2 ? runAll() : atomically(channel, OUTER_DEPTH, runAll);
  if (!conflict?.update) return result;
  for (const [mapper, rows] of byClass)
    yield* followUpsert(executor, mapper, conflict.keys, upsertFindsByValue(mapper, conflict) ? rows : undefined);
  return result;
}

/** A savepoint around calls that may each set their own. MySQL keeps only one savepoint of a name. */
export const OUTER_DEPTH = CALL_DEPTH + 1_000_000;
