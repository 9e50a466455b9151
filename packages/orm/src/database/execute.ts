import { type Executable, type ExecuteOptions, type Result, type ResultOf, Sql } from '@athanor/core';
import {
  type Bound,
  NODE,
  promiseOf,
  type RawNode,
  rawRows,
  runsAlone,
  type Task,
  Write,
} from '@athanor/core/internal';
import { hasWork } from '../session/changes.js';
import type { SessionCore } from '../session/core.js';
import type { DatabaseRunner } from '../session/database-runner.js';
import { executeStatement } from '../session/execute.js';
import { type Frame, findFrame, frames } from '../session/frames.js';
import type { SessionOptions } from '../session/options.js';
import { runScope } from '../session/scopes.js';

/** The connection that `db.withConnection` lends. */
export interface HeldConnection {
  /** Runs a statement on this connection. Raw SQL is sent as it is, with no transaction begun around it. */
  execute<X extends Executable>(statement: X): Promise<Result<ResultOf<X>>>;
}

function* sendAlone(core: SessionCore, bound: Bound): Task<Result<unknown>> {
  core.checkUsable();
  const result = yield* core.channelOf(undefined).runAlone(bound);
  // It may have changed any row that the session has loaded.
  core.unit.expireAll();
  return { rows: rawRows(result), rowCount: result.rowCount };
}

/** Does the work of `db.execute`. With `isHeld`, no transaction is begun for raw SQL. */
export async function executeOnDatabase(
  runner: DatabaseRunner,
  statement: unknown,
  options: ExecuteOptions,
  isHeld = false,
): Promise<Result<unknown>> {
  const core = runner.preview();
  const { connections, unit } = core;
  const channel = core.channelOf(undefined);
  const { gateway } = channel;
  let bound: Bound | undefined;
  if (statement instanceof Sql) {
    await gateway.ready();
    bound = gateway.bind(statement[NODE] as RawNode, unit.environment);
  }
  const traits = bound && gateway.dialect.traitsOf(bound.compiled.statement.sql);
  const company =
    connections.eager || connections.isOpen ? 'transaction' : traits && hasWork(unit) ? 'changes' : 'none';
  const isAlone = runsAlone(statement, options, company, traits) || (isHeld && company !== 'transaction');
  if (traits?.setsState === 'yes' && company !== 'transaction' && !channel.isHolding) {
    gateway.warn({
      code: 'STATE_DROPPED',
      message:
        'What this statement sets on its connection is undone when that goes back to the pool. Run it, and what depends on it, in db.withConnection or db.transaction.',
    });
  }
  if (bound && isAlone) return await core.runExclusive(sendAlone(core, bound));
  const writes = statement instanceof Write || bound?.compiled.effect === 'write' || options.transaction;
  return await runner[writes ? 'write' : 'read']((executor) => executeStatement(executor, runner, statement));
}

/** The options of a session that carries on the work of `core`, so that the same filters hold. */
export function inheritedOptions({ options, unit, connections }: SessionCore): SessionOptions {
  const { schemaMap, withoutFilters, binds } = options;
  return { context: unit.environment.context, schemaMap, withoutFilters, binds, signal: connections.signal };
}

/** The connection may be used from inside another scope, or from a callback that its own scope does not reach. */
function connectionOfScope(runner: DatabaseRunner, core: SessionCore): HeldConnection {
  const scope = frames.getStore() as Frame;
  const execute = (statement: unknown): Promise<Result<unknown>> => {
    const frame = findFrame((each) => each.core === core && !each.ended) ?? scope;
    return frames.run(frame, executeOnDatabase, runner, statement, {}, true);
  };
  return { execute: execute as HeldConnection['execute'] };
}

/** Runs `work` in a scope whose session, `core`, keeps one connection throughout. */
export async function runWithConnection<T>(
  runner: DatabaseRunner,
  core: SessionCore,
  work: (connection: HeldConnection) => T | PromiseLike<T>,
): Promise<T> {
  const channel = core.channelOf(undefined);
  core.checkUsable();
  await promiseOf(channel.hold());
  let isDone = false;
  try {
    const result = await runScope(core, () => work(connectionOfScope(runner, core)));
    isDone = true;
    return result;
  } finally {
    await promiseOf(channel.letGo(isDone));
  }
}
