import {
  CommitUnknownError,
  DetachedError,
  limits,
  PendingRollbackError,
  QueryError,
  type WarningEvent,
} from '@athanor/core';
import {
  type Channel,
  Listeners,
  NONE,
  promiseOf,
  runTask,
  settle,
  type TableInfo,
  type Task,
} from '@athanor/core/internal';
import { flushUnit } from '../flush/flush.js';
import { isOrphan, tooManyRounds } from '../flush/prepare.js';
import type { QueryExecutor } from '../loading/executor.js';
import type { Relationship } from '../mapping/relationship.js';
import { queryCollection } from '../query/collection-query.js';
import type { Runner, StreamRunner, Work } from '../query/state.js';
import { Flag, type InstanceState } from '../state/instance-state.js';
import { detachAll } from '../state/lifecycle.js';
import { acceptChanges, detectAllInPlace, rollBackTo, writtenStates } from '../state/rollback.js';
import { type OwningSession, UnitOfWork } from '../state/unit-of-work.js';
import { Connections } from './connections.js';
import { type CallFrame, findFrame, frames } from './frames.js';
import { LazyLoader } from './lazy-loader.js';
import { Mutex } from './mutex.js';
import type { SessionOptions } from './options.js';
import { SESSION_EVENTS, type SessionEvents, type SessionFactory } from './session-factory.js';

const FLUSH_EVENTS = ['beforeFlush', 'afterFlush'] as const;

const NO_CONTEXT = Object.freeze({});

const describeError = (error: unknown): string => (error instanceof Error ? ` (${error.name}: ${error.message})` : '');

/** The workings of a session: whose turn it is, when to flush, and how a transaction ends. */
export class SessionCore implements QueryExecutor, Runner, OwningSession {
  /** The session that users hold. */
  session: unknown = undefined;
  readonly factory: SessionFactory;
  readonly options: SessionOptions;
  readonly unit: UnitOfWork;
  readonly connections: Connections;
  listeners: Listeners<SessionEvents> | undefined = undefined;
  /** While it is above zero, queries do not flush. */
  holdsFlush: number;
  /** Why the transaction may not commit, though it can go on. */
  spoiled: Error | undefined = undefined;
  /** How many times it has committed. */
  commits = 0;
  readonly #mutex = new Mutex();
  /** How many pieces of the user's code it is calling. */
  #calls = 0;
  /** It has called some since a flush last looked for changes inside values. */
  #hasCalled = false;
  #isFlushing = false;
  #failure: { readonly error: unknown } | undefined = undefined;
  #lazy: LazyLoader | undefined = undefined;
  /** Ends of transactions that the listeners have yet to hear of. */
  #news: ('afterCommit' | 'afterRollback')[] | undefined = undefined;

  constructor(factory: SessionFactory, options: SessionOptions) {
    const { context = NO_CONTEXT, schemaMap, withoutFilters, autoflush } = options;
    const lifted = withoutFilters === true ? ['*'] : withoutFilters?.map((name) => `:${name}`);
    this.factory = factory;
    this.options = options;
    this.connections = new Connections(factory, options);
    this.unit = new UnitOfWork(this, factory.catalog, { catalog: factory.catalog, context, schemaMap, lifted });
    this.holdsFlush = autoflush === false ? 1 : 0;
  }

  /** The queue that a call from the running code joins. */
  get mutex(): Mutex {
    if (this.#calls === 0) return this.#mutex;
    return (
      (findFrame(({ kind, core, ended }) => kind === 'call' && core === this && !ended) as CallFrame | undefined)
        ?.mutex ?? this.#mutex
    );
  }

  checkUsable(): void {
    if (this.unit.closed || this.factory.closed)
      throw new DetachedError(
        `The ${this.factory.closed ? 'database' : 'session'} is closed. Await all work on a session before it ends, or open another.`,
      );
    if (!this.#failure) return;
    const cause = this.#failure.error;
    throw new PendingRollbackError(
      `A flush failed${describeError(cause)}, so the session must be rolled back. To go on after a flush that may fail, run it in a savepoint.`,
      { cause },
    );
  }

  channelOf(table: TableInfo | undefined): Channel {
    return this.connections.channelOf(table);
  }

  warn(warning: WarningEvent): void {
    this.factory.gateway.warn(warning);
  }

  lazyLoad(state: InstanceState, relationship: Relationship): Promise<void> {
    this.#lazy ??= new LazyLoader(this);
    return this.#lazy.load(state, relationship);
  }

  queryCollection(state: InstanceState, relationship: Relationship): unknown {
    return queryCollection(this, state, relationship);
  }

  /** Runs a task when the calls before it are done. */
  runExclusive<T>(task: Task<T>): Promise<T> {
    return promiseOf(this.#hold(task));
  }

  read<T>(work: Work<T>): Promise<T> {
    return promiseOf(this.#hold(work));
  }

  write<T>(work: Work<T>): Promise<T> {
    return this.read(work);
  }

  openStream(): StreamRunner {
    return { read: (work) => this.read(work), tidy: (work) => this.runExclusive(work(this)) };
  }

  preview(): QueryExecutor {
    return this;
  }

  *runUserCode<T>(work: () => T | PromiseLike<T>): Task<T> {
    const frame: CallFrame = { kind: 'call', parent: frames.getStore(), core: this, ended: false, mutex: new Mutex() };
    this.#calls++;
    this.#hasCalled = true;
    try {
      return yield* settle(frames.run(frame, work));
    } finally {
      yield* frame.mutex.drain();
      frame.ended = true;
      this.#calls--;
    }
  }

  /** `beforeRead` has nothing to do. */
  get isReadyToRead(): boolean {
    this.checkUsable();
    return !this.unit.hasChanges && this.connections.isReady;
  }

  /** Gets ready for a statement. If `isGentle`, it does not flush while that would delete an entity which may be between two parents. */
  *autoflush(isGentle = false): Task {
    const { unit } = this;
    this.checkUsable();
    const ready = this.connections.ready();
    if (ready) yield ready;
    if (this.holdsFlush > 0 || !unit.hasChanges) return;
    for (const states of isGentle ? [unit.pending, unit.dirty] : NONE)
      for (const state of states ?? NONE) if (isOrphan(state)) return;
    yield* this.#flushChanges();
  }

  *flush(): Task {
    this.checkUsable();
    if (this.#isFlushing) return;
    detectAllInPlace(this.unit);
    if (this.unit.hasChanges) yield* this.#flushChanges(true);
    // With nothing to write, this only warns of members that are not in the session.
    else if (this.unit.notInSession) yield* flushUnit(this);
  }

  *savepoint<T>(work: () => T | PromiseLike<T>): Task<T> {
    const { connections, unit, spoiled } = this;
    if (this.#isFlushing)
      throw new QueryError(
        'A handler cannot open a savepoint while a flush runs. Do that work before or after the flush.',
      );
    yield* this.flush();
    const depth = connections.depth + 1;
    yield* connections.savepoint('savepoint', depth);
    connections.depth = depth;
    const mark = unit.mark();
    try {
      const result = yield* this.runUserCode(work);
      yield* this.flush();
      yield* connections.savepoint('release', depth);
      return result;
    } catch (error) {
      try {
        yield* connections.savepoint('rollbackTo', depth);
        yield* connections.savepoint('release', depth);
        this.#failure = undefined;
        this.spoiled = spoiled;
      } catch {
        // The database ended the whole transaction, as it does for a deadlock.
        this.#failure = { error };
      }
      rollBackTo(unit, mark);
      throw error;
    } finally {
      connections.depth = depth - 1;
    }
  }

  *commit(): Task {
    const { unit, connections } = this;
    this.#checkOutermost('commit');
    this.checkUsable();
    try {
      if (this.spoiled) throw this.spoiled;
      yield* this.flush();
      if (this.spoiled) throw this.spoiled;
      if (connections.isOpen) yield* connections.commit();
    } catch (error) {
      const doubtful = error instanceof CommitUnknownError ? writtenStates(unit) : NONE;
      yield* this.rollback();
      for (const state of doubtful) state.flags |= Flag.unsure;
      throw error;
    }
    this.commits++;
    acceptChanges(unit);
    this.#tell('afterCommit');
  }

  *rollback(): Task {
    const { unit } = this;
    if (unit.closed) return;
    this.#checkOutermost('roll back');
    yield* this.connections.rollback();
    this.#failure = this.spoiled = undefined;
    rollBackTo(unit, { records: 0, stamp: unit.startedAt });
    unit.endTransaction();
    this.#tell('afterRollback');
  }

  *close(): Task {
    const { unit } = this;
    if (unit.closed) return;
    this.#checkOutermost('close');
    if (this.connections.isOpen || unit.hasChanges || unit.undo.length > 0) yield* this.rollback();
    unit.closed = true;
    detachAll(unit);
  }

  /** Closes the session in its turn, which is at once if it has nothing to wait for or undo. */
  closeInTurn(): Promise<void> {
    const { unit } = this;
    if (this.#mutex.isLocked || this.connections.isOpen || unit.hasChanges || unit.undo.length > 0)
      return this.end(this.close());
    unit.closed = true;
    detachAll(unit);
    return Promise.resolve();
  }

  /** Runs a commit, rollback or close in its turn, and then tells the listeners. */
  end(task: Task): Promise<void> {
    return promiseOf(this.#endAndAnnounce(task));
  }

  /** Tells the listeners what has ended. It has happened, so their errors must not make it look as if it had not. */
  *announce(): Task {
    const news = this.#news;
    this.#news = undefined;
    for (const event of news ?? NONE) {
      for (const listener of this.#listenersOf(event)) {
        try {
          yield* settle(listener(this.session as never));
        } catch (error) {
          this.warn({ code: 'LISTENER_FAILED', message: `An '${event}' listener threw: ${error}`, error });
        }
      }
    }
  }

  get isFlushing(): boolean {
    return this.#isFlushing;
  }

  get hasNews(): boolean {
    return this.#news !== undefined;
  }

  on(event: keyof SessionEvents, listener: SessionEvents[keyof SessionEvents]): () => void {
    this.listeners ??= new Listeners<SessionEvents>(SESSION_EVENTS);
    return this.listeners.add(event, listener);
  }

  /** Runs a task in its turn, or work that reads once the session is ready for it. */
  *#hold<T>(task: Task<T> | Work<T>): Task<T> {
    const { mutex, connections, factory } = this;
    const turn = mutex.acquire();
    if (turn) yield turn;
    const wasOpen = connections.isOpen;
    try {
      if (typeof task !== 'function') return yield* task;
      if (!this.isReadyToRead) yield* this.autoflush();
      return yield* task(this);
    } finally {
      if (connections.isOpen !== wasOpen) factory.holders[wasOpen ? 'delete' : 'add'](this);
      mutex.release();
    }
  }

  *#endAndAnnounce(task: Task): Task {
    try {
      yield* this.#hold(task);
    } finally {
      if (this.#news) yield* this.announce();
    }
  }

  *#flushChanges(isExplicit = false): Task {
    if (this.#isFlushing) return;
    this.#isFlushing = true;
    try {
      if (this.factory.observers.length === 0) yield* this.#flushWithEvents(isExplicit);
      else yield this.factory.observed('flush', () => promiseOf(this.#flushWithEvents(isExplicit)));
    } catch (error) {
      this.#failure = { error };
      throw error;
    } finally {
      this.#isFlushing = false;
    }
  }

  *#flushWithEvents(isExplicit: boolean): Task {
    this.#hasCalled = false;
    const ready = this.connections.ready();
    if (ready) yield ready;
    for (const event of FLUSH_EVENTS) {
      const listeners = this.#listenersOf(event);
      if (listeners.length > 0) yield* this.runUserCode(() => runTask(callEach(listeners, this.session)));
      for (let round = 0; ; round++) {
        // A handler may have changed a value of any entity in place.
        if (isExplicit && this.#hasCalled) detectAllInPlace(this.unit);
        this.#hasCalled = false;
        if (!this.unit.hasChanges) break;
        if (round >= limits.flushRounds) throw tooManyRounds();
        yield* flushUnit(this);
      }
    }
  }

  #checkOutermost(action: string): void {
    if (this.#calls === 0 || this.mutex === this.#mutex) return;
    throw new QueryError(
      `A session cannot ${action} inside a savepoint or a handler. Throw to undo the work, or return to keep it.`,
    );
  }

  #listenersOf(event: keyof SessionEvents): readonly SessionEvents[keyof SessionEvents][] {
    const shared = this.factory.listeners.of[event];
    return this.listeners ? [...shared, ...this.listeners.of[event]] : shared;
  }

  #tell(event: 'afterCommit' | 'afterRollback'): void {
    // A commit that fails rolls back, and so does the transaction around it.
    if (event === 'afterRollback' && this.#news?.at(-1) === event) return;
    if (this.#listenersOf(event).length > 0) this.#news = [...(this.#news ?? NONE), event];
  }
}

function* callEach(listeners: readonly ((session: never) => unknown)[], session: unknown): Task {
  for (const listener of listeners) yield* settle(listener(session as never));
}
