import type { ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { type Context, DetachedError } from '@athanor/core';
import { type Frame, findFrame, frames } from '../session/frames.js';
import type { Database } from './database.js';
import { type Commit, commitOfScope } from './request-commit.js';

/** The options of `requestScope`, for a framework whose requests are `Request`. */
export interface RequestScopeOptions<Request> {
  /** Gives the context of the request's session, which filters and defaults read. */
  readonly context?: (request: Request) => Context | undefined | PromiseLike<Context | undefined>;
  /** Commits the session before a response with a status below 400 is sent. If that fails, the error is sent instead. */
  readonly commit?: boolean;
}

/** What middleware needs of a database. */
export type Scoped = Pick<Database, 'scope' | 'current'>;

const clientLeft = (): Error => new DetachedError('The client went away, so the session of its request is closed.');

/** Runs `work` in a scope that ends with it, or as soon as `signal` says that nobody waits for it. */
export function scopeUntil(
  db: Scoped,
  context: Context | undefined,
  signal: AbortSignal,
  work: (commit: Commit) => Promise<void>,
): Promise<void> {
  const run = (): Promise<void> =>
    new Promise((resolve, reject) => {
      const leave = (): void => reject(clientLeft());
      if (signal.aborted) return leave();
      signal.addEventListener('abort', leave, { once: true });
      work(commitOfScope(db.current))
        .then(resolve, reject)
        .finally(() => signal.removeEventListener('abort', leave));
    });
  return db.scope(run, { context, signal });
}

/** Runs `work` in the scope of a request, unless it is running there already. */
export type Reenter = <T>(work: () => T) => T;

/**
 * Gives the way back into the scope that the running code is in. Middleware that calls `next` from the callback of a
 * shared socket, such as a pool's, would otherwise carry on in the scope of whichever request opened that socket.
 */
export function wayBack(): Reenter {
  const scope = frames.getStore() as Frame;
  return (work) => (findFrame((frame) => frame === scope) ? work() : frames.run(scope, work));
}

const leavers = new WeakMap<Socket, Set<() => void>>();

/** Calls `leave` when a socket closes, with one listener however many requests wait on it. */
function onSocketClose(socket: Socket, leave: () => void): () => void {
  const all = leavers.get(socket) ?? new Set();
  if (!leavers.has(socket)) {
    leavers.set(socket, all);
    socket.once('close', () => {
      for (const each of all) each();
    });
  }
  all.add(leave);
  return () => all.delete(leave);
}

/** Calls `start` in a scope that lasts as long as a response. If the client has left already, it is not called. */
export async function scopeOfResponse(
  db: Scoped,
  context: Context | undefined,
  response: ServerResponse,
  start: (commit: Commit) => void,
): Promise<void> {
  // A pipelined response has no socket until its turn, and hears nothing if the client leaves before that.
  const shared = response.socket ? undefined : response.req.socket;
  if (response.destroyed || shared?.destroyed) return;
  const controller = new AbortController();
  const closed = new Promise<void>((resolve) => {
    const end = (): void => {
      forget?.();
      if (!response.writableEnded) controller.abort(clientLeft());
      resolve();
    };
    const forget = shared && onSocketClose(shared, end);
    response.once('close', end);
  });
  try {
    await scopeUntil(db, context, controller.signal, async (commit) => {
      start(commit);
      await closed;
    });
  } catch (error) {
    if (!controller.signal.aborted) throw error;
  }
}
