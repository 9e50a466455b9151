import type { Runner, StreamRunner, Work } from '../query/state.js';
import type { SessionCore } from './core.js';
import { closeSession, commit, runEnding } from './endings.js';
import { CORE, type SessionOptions } from './options.js';
import { currentFrame, runTransaction } from './scopes.js';
import type { SessionFactory } from './session-factory.js';

/** Runs the queries of a database on the current session, or else on a short one. Writes go in a transaction. */
export class DatabaseRunner implements Runner {
  readonly #factory: SessionFactory;
  readonly #open: (options: SessionOptions) => SessionCore;

  constructor(factory: SessionFactory, open: (options: SessionOptions) => SessionCore) {
    this.#factory = factory;
    this.#open = open;
  }

  async withSession<T>(work: (core: SessionCore) => Promise<T>): Promise<T> {
    const current = currentFrame(this.#factory)?.core;
    if (current) return await work(current);
    const core = this.#open({});
    try {
      const result = await work(core);
      // A load handler, or SQL that was given to fromSQL(), may have written.
      if (core.unit.hasWritten) await runEnding(core, commit(core));
      return result;
    } finally {
      await closeSession(core, 'session');
    }
  }

  read<T>(work: Work<T>): Promise<T> {
    return this.withSession((core) => core.read(work));
  }

  async write<T>(work: Work<T>): Promise<T> {
    return await runTransaction(
      this.#factory,
      this.#open,
      (session: { [CORE]: SessionCore }) => session[CORE].write(work),
      {},
    );
  }

  openStream(): StreamRunner {
    const current = currentFrame(this.#factory)?.core;
    if (current) return current.openStream();
    const core = this.#open({ autoflush: false });
    return {
      read: (work) => core.read(work),
      tidy: (work) => core.runExclusive(work(core)).finally(() => closeSession(core, 'session')),
    };
  }

  preview(): SessionCore {
    return currentFrame(this.#factory)?.core ?? this.#open({});
  }
}
