import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { DeadlockError, DetachedError, PendingRollbackError, QueryError, SerializationError } from '@athanor/core';
import { checkCount, promiseOf, type Task } from '@athanor/core/internal';
import { hasWork } from './changes.js';
import type { SessionCore } from './core.js';
import { type Closer, closeSession, commit, rollback, runEnding } from './endings.js';
import { findFrame, frames, isCurrentFrame, type ScopeFrame, type TransactionFrame, taskOf } from './frames.js';
import { Mutex } from './mutex.js';
import type { TransactionOptions } from './options.js';
import type { SessionFactory } from './session-factory.js';

// `db.scope` and `db.transaction`, which make a session current for the code that they call.

export type Body<T> = (session: never) => T | PromiseLike<T>;

/** The scope or transaction of a database that the running code is in. */
export function currentFrame(factory: SessionFactory): ScopeFrame | TransactionFrame | undefined {
  // What a transaction left running is on its own once that has committed. After a rollback it would be half of the work.
  const frame = findFrame(
    (each) =>
      isCurrentFrame(each) &&
      each.core.factory === factory &&
      !(each.kind === 'transaction' && each.ended && each.committed),
  );
  if (!frame?.ended) return frame as ScopeFrame | TransactionFrame | undefined;
  const what = frame.kind === 'scope' ? 'scope, which has ended' : 'transaction, which was rolled back';
  throw new DetachedError(`This work outlived its ${what}. Await it there, or give it a db.scope() of its own.`);
}

export async function runScope<T>(core: SessionCore, body: Body<T>): Promise<T> {
  const frame: ScopeFrame = { kind: 'scope', parent: frames.getStore(), core, ended: false, turns: new Mutex() };
  try {
    return await frames.run(frame, body, core.session as never);
  } finally {
    frame.ended = true;
    await closeSession(core, 'scope');
  }
}

function conflict(name: string): QueryError {
  return new QueryError(
    `The option ${name} of db.transaction conflicts with the session or transaction that it runs in. Give it to the outermost one.`,
  );
}

/** Refuses session options that the session which is there already does not have. */
function checkSameSession({ options: own, unit }: SessionCore, given: TransactionOptions): void {
  const { context } = unit.environment;
  if (given.context && Object.entries(given.context).some(([key, value]) => !isDeepStrictEqual(value, context[key])))
    throw conflict('context');
  if (given.autoflush !== undefined && given.autoflush !== (own.autoflush ?? true)) throw conflict('autoflush');
  for (const name of ['schemaMap', 'withoutFilters'] as const)
    if (given[name] !== undefined && !isDeepStrictEqual(given[name], own[name])) throw conflict(name);
  const binds = new Map(own.binds);
  if (given.binds && [...given.binds].some(([model, database]) => binds.get(model) !== database))
    throw conflict('binds');
}

function checkSameTransaction({ connections }: SessionCore, { isolation, readOnly }: TransactionOptions): void {
  if (isolation !== undefined && isolation !== connections.isolation) throw conflict('isolation');
  if (readOnly !== undefined && readOnly !== !!connections.readOnly) throw conflict('readOnly');
}

async function join<T>(frame: TransactionFrame, body: Body<T>, options: TransactionOptions): Promise<T> {
  const { core } = frame;
  checkSameSession(core, options);
  checkSameTransaction(core, options);
  frame.running++;
  try {
    const result = await body(core.session as never);
    if (frame.ended)
      throw new DetachedError(
        'The transaction that this one joined ended first, so its work is not stored. Await every db.transaction inside another.',
      );
    return result;
  } catch (cause) {
    const message =
      'A db.transaction inside this one threw, so it cannot commit. Let the error through, or run the inner one in a savepoint.';
    if (!frame.ended) core.markRollbackOnly(new PendingRollbackError(message, { cause }));
    throw cause;
  } finally {
    frame.running--;
  }
}

function isRetryable(error: unknown): boolean {
  return error instanceof PendingRollbackError
    ? isRetryable(error.cause)
    : error instanceof DeadlockError || error instanceof SerializationError;
}

/** Random and growing, so that the transactions which collided do not meet again. */
const backoffMs = (attempt: number): number => Math.min(1000, 5 * 2 ** attempt) * (0.5 + Math.random() / 2);

async function runAndCommit<T>(frame: TransactionFrame, body: Body<T>): Promise<T> {
  const { core } = frame;
  const result = await body(core.session as never);
  if (frame.running > 0)
    throw new QueryError('A db.transaction inside this one is still running, so it cannot commit. Await it.');
  const { transaction } = core.unit;
  try {
    await core.runExclusive(commit(core));
  } finally {
    frame.isSettled = transaction.state === 'ended';
  }
  frame.committed = true;
  return result;
}

const EARLIER_WORK_DROPPED =
  'A db.transaction or service failed, and its rollback also dropped the changes that the scope had made before it. Commit those first, or use db.current.save() or a savepoint.';

/** Runs a function in a transaction of its own, as often as `retries` allows. In a scope, other tasks may use the session too. */
async function outermost<T>(
  core: SessionCore,
  body: Body<T>,
  options: TransactionOptions,
  isInScope: boolean,
): Promise<T> {
  const { connections, unit, commits } = core;
  const { settings } = connections;
  const retries = options.retries === undefined ? 0 : checkCount(options.retries, 'retries');
  const hadWork = isInScope && hasWork(unit);
  const mayRetry = retries > 0 && !connections.isOpen && !hadWork;
  core.checkUsable();
  unit.tookDetachedChanges = false;
  // What was read before the transaction began says nothing of what it will see.
  if (connections.isOpen) checkSameTransaction(core, options);
  else unit.expireAll();
  connections.eager = true;
  connections.isolation = options.isolation ?? settings.isolation;
  connections.readOnly = options.readOnly ?? settings.readOnly;
  connections.signal =
    options.signal && settings.signal && options.signal !== settings.signal
      ? AbortSignal.any([options.signal, settings.signal])
      : (options.signal ?? settings.signal);
  connections.label =
    options.label ?? settings.label ?? (body.name ? `db.transaction(${body.name})` : 'a db.transaction');
  try {
    for (let attempt = 0; ; attempt++) {
      const frame: TransactionFrame = {
        kind: 'transaction',
        parent: frames.getStore(),
        core,
        ended: false,
        running: 0,
        committed: false,
        isSettled: false,
      };
      if (isInScope) unit.root.owner = taskOf(frame);
      try {
        return await frames.run(frame, runAndCommit, frame, body);
      } catch (error) {
        frame.ended = true;
        if (!frame.isSettled) await core.runExclusive(rollback(core));
        const isUncommitted = core.commits === commits;
        if (hadWork && isUncommitted) core.warn({ code: 'CHANGES_DROPPED', message: EARLIER_WORK_DROPPED });
        const isRepeatable = mayRetry && isUncommitted && !unit.tookDetachedChanges;
        if (!isRepeatable || attempt >= retries || !isRetryable(error)) throw error;
      } finally {
        frame.ended = true;
        unit.root.owner = undefined;
      }
      await sleep(backoffMs(attempt));
    }
  } finally {
    Object.assign(connections, settings);
  }
}

async function inOwnSession<T>(core: SessionCore, body: Body<T>, options: TransactionOptions): Promise<T> {
  let closer: Closer = 'failure';
  try {
    const result = await outermost(core, body, options, false);
    closer = 'transaction';
    return result;
  } finally {
    if (core.listeners.hasPending) await promiseOf(core.listeners.emitPending());
    await closeSession(core, closer);
  }
}

async function inScope<T>({ core, turns }: ScopeFrame, body: Body<T>, options: TransactionOptions): Promise<T> {
  checkSameSession(core, options);
  const turn = turns.acquire();
  if (turn) await turn;
  try {
    return await outermost(core, body, options, true);
  } finally {
    turns.release();
    if (core.listeners.hasPending) await promiseOf(core.listeners.emitPending());
  }
}

async function endInScope({ core, turns }: ScopeFrame, task: Task): Promise<void> {
  const turn = turns.acquire();
  if (turn) await turn;
  try {
    await core.runExclusive(task);
  } finally {
    turns.release();
    if (core.listeners.hasPending) await promiseOf(core.listeners.emitPending());
  }
}

/** Runs a commit or rollback that the user asked for, so that it never ends somebody else's `db.transaction` halfway. */
export function endTransaction(core: SessionCore, task: Task, action: string): Promise<void> {
  const joined = findFrame((each) => each.kind === 'transaction' && each.core === core && !each.ended);
  if ((joined as TransactionFrame | undefined)?.running) {
    return Promise.reject(
      new QueryError(
        `A session cannot ${action} while a db.transaction that joined another is running. Return to keep the work, or throw to undo it.`,
      ),
    );
  }
  const frame = findFrame((each) => each.core === core && !each.ended && each.kind !== 'noAutoflush');
  return frame?.kind === 'scope' ? endInScope(frame, task) : runEnding(core, task);
}

/** Joins the transaction that the running code is in, or else runs one on the scope's session or on a new one. */
export function runTransaction<T>(
  factory: SessionFactory,
  open: (options: TransactionOptions) => SessionCore,
  body: Body<T>,
  options: TransactionOptions,
): Promise<T> {
  const frame = currentFrame(factory);
  if (frame?.kind === 'transaction') return join(frame, body, options);
  const run = (): Promise<T> => (frame ? inScope(frame, body, options) : inOwnSession(open(options), body, options));
  return factory.observers.length > 0 ? factory.observed('transaction', run) : run();
}
