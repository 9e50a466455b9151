import { Listeners, NONE, settle, type Task } from '@athanor/core/internal';
import type { SessionCore } from './core.js';

/** The events of a session, which a database hears for all its sessions. */
export interface SessionEvents<S = never> {
  beforeFlush: (session: S) => unknown;
  afterFlush: (session: S) => unknown;
  afterCommit: (session: S) => unknown;
  afterRollback: (session: S) => unknown;
}

export const SESSION_EVENTS = ['beforeFlush', 'afterFlush', 'afterCommit', 'afterRollback'] as const;

type Listener = SessionEvents[keyof SessionEvents];
type Outcome = 'afterCommit' | 'afterRollback';

/** The listeners of one session together with its database's. */
export class SessionListeners {
  readonly #core: SessionCore;
  #own: Listeners<SessionEvents> | undefined = undefined;
  /** Ends of transactions that the listeners have yet to hear of. They hear once the session is free for their calls. */
  #pending: Outcome[] | undefined = undefined;

  constructor(core: SessionCore) {
    this.#core = core;
  }

  add(event: keyof SessionEvents, listener: Listener): () => void {
    this.#own ??= new Listeners<SessionEvents>(SESSION_EVENTS);
    return this.#own.add(event, listener);
  }

  of(event: keyof SessionEvents): readonly Listener[] {
    const shared = this.#core.factory.listeners.of[event];
    return this.#own ? [...shared, ...this.#own.of[event]] : shared;
  }

  /** Calls the listeners of a flush, one after another. An error of theirs fails the flush. */
  *emit(event: 'beforeFlush' | 'afterFlush'): Task {
    for (const listener of this.of(event)) yield* settle(listener(this.#core.session as never));
  }

  get hasPending(): boolean {
    return this.#pending !== undefined;
  }

  queue(event: Outcome): void {
    // A commit that fails rolls back, and so may the code around it.
    if (event === 'afterRollback' && this.#pending?.at(-1) === event) return;
    if (this.of(event).length > 0) this.#pending = [...(this.#pending ?? NONE), event];
  }

  /** Tells the listeners what has ended. It has happened, so their errors must not make it look as if it had not. */
  *emitPending(): Task {
    const events = this.#pending;
    this.#pending = undefined;
    for (const event of events ?? NONE) {
      for (const listener of this.of(event)) {
        try {
          yield* settle(listener(this.#core.session as never));
        } catch (error) {
          this.#core.warn({ code: 'LISTENER_FAILED', message: `An '${event}' listener threw: ${error}`, error });
        }
      }
    }
  }
}
