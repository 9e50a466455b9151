import type { Result, Table } from '@athanor/core';
import { planWrite, project, runWrites, type Task, type WriteState } from '@athanor/core/internal';
import { channelFor, type QueryExecutor } from '../loading/executor.js';
import { findMapper } from '../mapping/mapper.js';
import { runChange } from './run-change.js';
import { runInsert } from './run-insert.js';

/** Runs an INSERT, UPDATE or DELETE of a model or table. With `hard`, a deletion is never soft. */
export function* runWrite(executor: QueryExecutor, state: WriteState, hard = false): Task<Result<unknown>> {
  const { unit } = executor;
  const { owner } = state.target;
  const mapper = findMapper(owner);
  const channel = mapper ? channelFor(executor, mapper) : executor.channelOf(owner as Table);
  const { dialect } = channel.gateway;
  const returning = state.returning && project(state.returning, {}, dialect.codec);
  if (mapper) {
    unit.catalog.admit(mapper);
    return yield* state.kind === 'insert'
      ? runInsert(executor, mapper, state, returning)
      : runChange(executor, mapper, state, returning, hard);
  }
  const nodes = planWrite(state, dialect, unit.environment.context, returning?.outputs);
  unit.noteStatement();
  return yield* runWrites(channel, nodes, unit.environment, returning?.read);
}
