import { setImmediate as tick } from 'node:timers/promises';
import { PendingRollbackError, QueryError } from '@athanor/core';
import type { Task } from '@athanor/core/internal';
import { hasWork } from '../session/changes.js';
import { frames, type ScopeFrame } from '../session/frames.js';
import type { Session } from './session.js';

/** Stores a request's work before its success is sent. If it rejects, no success may be. */
export type Commit = () => Promise<void>;

function* nothing(): Task {}

/** The commit of the scope that the running code has just entered. It never commits a part of a `db.transaction`. */
export function commitOfScope(session: Session): Commit {
  const { core, turns } = frames.getStore() as ScopeFrame;
  return async () => {
    if (!turns.isLocked) return await session.commit();
    const { commits, unit } = core;
    const hadWork = hasWork(unit);
    // A transaction whose last act was to answer is about to commit. Any other may be waiting for the response itself.
    await tick();
    await core.runExclusive(nothing());
    await tick();
    if (!turns.isLocked) {
      if (core.commits > commits) return await session.commit();
      throw new PendingRollbackError(
        'The response was sent from a db.transaction that was then rolled back. Answer after it has returned.',
      );
    }
    if (!hadWork && !hasWork(unit)) return;
    const error = new QueryError(
      'The response was sent while a db.transaction was still running, so its work is not stored. Answer after it has returned.',
    );
    core.markRollbackOnly(error);
    throw error;
  };
}
