import { CommitUnknownError, QueryError } from '@athanor/core';
import { NONE, promiseOf, runTask, type Task, wait } from '@athanor/core/internal';
import { detachAll } from '../state/lifecycle.js';
import { acceptChanges, rollBack, writtenStates } from '../state/rollback.js';
import { hasWork } from './changes.js';
import type { SessionCore } from './core.js';
import { type Frame, frames, taskOf } from './frames.js';

// How a savepoint, a transaction and a session end: first on the connections, and then in memory (`state/rollback.ts`).
// The generators here expect that it is their turn: callers run them through `inTurn` or `runEnding`.

function checkOutermost(core: SessionCore, action: string): void {
  if (!core.isInsideCall) return;
  throw new QueryError(
    `A session cannot ${action} inside a savepoint or a handler. Throw to undo the work, or return to keep it.`,
  );
}

function rollBackMemory(core: SessionCore): void {
  core.detachedIfAny?.forgetCopied();
  rollBack(core.unit);
}

function* inSavepoint<T>(core: SessionCore, work: () => T | PromiseLike<T>, isThorough: boolean): Task<T> {
  const { connections, unit } = core;
  const { depth, parent } = unit.transaction;
  try {
    yield* connections.savepoint('savepoint', depth);
  } catch (error) {
    acceptChanges(unit, 0);
    throw error;
  }
  connections.depth = depth;
  try {
    const result = yield* core.runUserCode(work);
    yield* core.flush(isThorough);
    yield* connections.savepoint('release', depth);
    acceptChanges(unit, 0);
    return result;
  } catch (error) {
    try {
      yield* connections.savepoint('rollbackTo', depth);
      yield* connections.savepoint('release', depth);
    } catch {
      // The database ended the whole transaction, as it does for a deadlock.
      parent?.fail(error);
    }
    rollBackMemory(core);
    throw error;
  } finally {
    connections.depth = depth - 1;
  }
}

/** Flushes, runs `work` and flushes again. If that throws, what this task did is undone, and what others did stays. */
export function* savepoint<T>(core: SessionCore, work: () => T | PromiseLike<T>, isThorough = true): Task<T> {
  if (core.isFlushing)
    throw new QueryError(
      'A handler cannot open a savepoint while a flush runs. Do that work before or after the flush.',
    );
  yield* core.flush();
  const frame: Frame = { kind: 'savepoint', parent: frames.getStore(), core, ended: false };
  core.unit.beginSavepoint(taskOf(frame));
  try {
    return yield* wait(frames.run(frame, runTask<T>, inSavepoint(core, work, isThorough)));
  } finally {
    frame.ended = true;
  }
}

/** Flushes and commits. If that fails, it rolls back and rethrows. */
export function* commit(core: SessionCore): Task {
  const { unit, connections } = core;
  const { transaction } = unit;
  checkOutermost(core, 'commit');
  core.checkUsable();
  let flushed: number;
  try {
    if (transaction.state === 'active') yield* core.flush();
    if (transaction.state === 'rollbackOnly') throw transaction.cause;
    flushed = transaction.undo.length;
    if (connections.isOpen) yield* connections.commit();
  } catch (error) {
    const doubtful = error instanceof CommitUnknownError ? writtenStates(unit) : NONE;
    yield* rollback(core);
    for (const state of doubtful) state.markUnverified();
    throw error;
  }
  core.commits++;
  acceptChanges(unit, flushed);
  core.listeners.queue('afterCommit');
}

export function* rollback(core: SessionCore): Task {
  if (core.unit.closed) return;
  checkOutermost(core, 'roll back');
  yield* core.connections.rollback();
  core.detachedIfAny?.clear();
  rollBackMemory(core);
  core.listeners.queue('afterRollback');
}

/** Who ends a session, for the warning of work that it drops. Nobody is warned whose transaction threw. */
export type Closer = 'session' | 'scope' | 'transaction' | 'failure';

const DROPPED: Record<Exclude<Closer, 'failure'>, string> = {
  session:
    'A session was closed with changes that were not committed, so they are dropped. Call commit() or rollback() first.',
  scope:
    'A scope ended with changes that were not committed, so they are dropped. Call commit(), or use db.transaction.',
  transaction:
    'Entities were changed after their db.transaction had committed, so that is dropped. Await all work inside it.',
};

function warnOfDroppedWork(core: SessionCore, closer: Closer): void {
  if (closer === 'failure') return;
  core.detachedIfAny?.warnOfUnsaved('while it was detached');
  // A failed flush has thrown already.
  if (core.unit.transaction.state !== 'failed' && hasWork(core.unit))
    core.warn({ code: 'CHANGES_DROPPED', message: DROPPED[closer] });
}

const needsRollback = ({ connections, unit }: SessionCore): boolean =>
  connections.isOpen || unit.hasChanges || unit.transaction.undo.length > 0;

function* close(core: SessionCore, closer: Closer): Task {
  if (core.unit.closed) return;
  checkOutermost(core, 'close');
  warnOfDroppedWork(core, closer);
  if (needsRollback(core)) yield* rollback(core);
  core.unit.closed = true;
  detachAll(core.unit);
}

/** Closes a session in its turn, which is at once if it has nothing to wait for or undo. */
export function closeSession(core: SessionCore, closer: Closer): Promise<void> {
  if (core.isBusy || needsRollback(core) || core.unit.hasSharedValues || core.detachedIfAny)
    return runEnding(core, close(core, closer));
  core.unit.closed = true;
  detachAll(core.unit);
  return Promise.resolve();
}

function* endAndEmit(core: SessionCore, ending: Task): Task {
  try {
    yield* core.inTurn(ending);
  } finally {
    if (core.listeners.hasPending) yield* core.listeners.emitPending();
  }
}

/** Runs a commit, rollback or close in its turn, and then tells the listeners. */
export const runEnding = (core: SessionCore, ending: Task): Promise<void> => promiseOf(endAndEmit(core, ending));
