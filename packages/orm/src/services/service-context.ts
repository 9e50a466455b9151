import { PendingRollbackError } from '@athanor/core';
import type { Task } from '@athanor/core/internal';
import type { Session } from '../database/session.js';
import type { SessionCore } from '../session/core.js';
import { savepoint } from '../session/endings.js';
import { CORE } from '../session/options.js';
import type { UnitOfWork } from '../state/unit-of-work.js';

/** The session that a service works on. */
export class ServiceContext {
  readonly session: Session;
  readonly core: SessionCore;
  readonly unit: UnitOfWork;
  readonly #isEnclosed: boolean;

  /** If `isEnclosed`, the call has a `db.transaction` of its own, which fails with it. */
  constructor(session: Session, isEnclosed: boolean) {
    this.session = session;
    this.core = session[CORE];
    this.unit = this.core.unit;
    this.#isEnclosed = isEnclosed;
    this.core.checkUsable();
  }

  /**
   * Runs work in one turn of the session, so that all of it is stored or none is. Where a savepoint cannot be set,
   * or must not because it flushes first, a failure keeps the transaction from committing.
   */
  atomically<T>(work: () => Promise<T>, mayFlush = true): Promise<T> {
    return this.core.runExclusive(this.#run(work, mayFlush && !this.#isEnclosed));
  }

  /** Flushes what the service has changed. */
  flush(): Promise<void> {
    return this.core.runExclusive(this.core.flush(false));
  }

  *#run<T>(work: () => Promise<T>, wantsSavepoint: boolean): Task<T> {
    const { core } = this;
    if (wantsSavepoint && !core.isFlushing) return yield* savepoint(core, work, false);
    try {
      return yield* core.runUserCode(work);
    } catch (cause) {
      const message = 'A service failed with part of its work done, so the transaction cannot commit. Roll it back.';
      core.markRollbackOnly(new PendingRollbackError(message, { cause }));
      throw cause;
    }
  }
}
