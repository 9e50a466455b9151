import { QueryError, type Result, Sql } from '@athanor/core';
import { Clauses, describeValue, NODE, type RawNode, rawRows, STATE, type Task, Write } from '@athanor/core/internal';
import type { QueryExecutor } from '../loading/executor.js';
import { readAll } from '../query/reading.js';
import { type QueryState, type Runner, resolved } from '../query/state.js';
import { runWrite } from '../writes/run-write.js';

/** Runs any statement that `execute` takes. */
export function* executeStatement(executor: QueryExecutor, runner: Runner, statement: unknown): Task<Result<unknown>> {
  if (statement instanceof Write) return yield* runWrite(executor, statement[STATE]);
  if (statement instanceof Clauses) {
    const state = statement[STATE] as QueryState;
    const rows = yield* readAll(executor, resolved({ ...state, extra: state.extra ?? { runner, view: undefined } }));
    return { rows, rowCount: rows.length };
  }
  if (!(statement instanceof Sql))
    throw new QueryError(
      `execute() needs a statement, and got ${describeValue(statement)}. Write SQL text with the tag: sql\`select 1\`.`,
    );
  const channel = executor.channelOf(undefined);
  const bound = channel.gateway.bind(statement[NODE] as RawNode, executor.unit.environment);
  if (bound.compiled.effect === 'write') executor.unit.noteStatement();
  const result = yield* channel.run(bound);
  return { rows: rawRows(result), rowCount: result.rowCount };
}
