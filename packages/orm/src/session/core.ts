import { DetachedError, limits, PendingRollbackError, type WarningEvent } from '@athanor/core';
import { type Channel, NONE, promiseOf, runTask, settle, type TableInfo, type Task } from '@athanor/core/internal';
import { flushUnit } from '../flush/flush.js';
import { isOrphan, tooManyRounds } from '../flush/prepare.js';
import type { QueryExecutor } from '../loading/executor.js';
import type { Relationship } from '../mapping/relationship.js';
import { queryCollection } from '../query/collection-query.js';
import type { Runner, StreamRunner, Work } from '../query/state.js';
import type { InstanceState, Origin } from '../state/instance-state.js';
import { type OwningSession, UnitOfWork } from '../state/unit-of-work.js';
import { Connections } from './connections.js';
import { DetachedWatch } from './detached-watch.js';
import { SessionListeners } from './events.js';
import { type CallFrame, type Frame, findFrame, frames } from './frames.js';
import { LazyLoader } from './lazy-loader.js';
import { Mutex } from './mutex.js';
import type { SessionOptions } from './options.js';
import type { SessionFactory } from './session-factory.js';

const NO_CONTEXT = Object.freeze({});

const describeError = (error: unknown): string => (error instanceof Error ? ` (${error.name}: ${error.message})` : '');

/** The workings of a session: whose turn it is, and when to flush. `endings.ts` has savepoints, commit, rollback and close. */
export class SessionCore implements QueryExecutor, Runner, OwningSession {
  /** The session that users hold. */
  session: unknown = undefined;
  readonly factory: SessionFactory;
  readonly options: SessionOptions;
  readonly unit: UnitOfWork;
  readonly connections: Connections;
  readonly listeners = new SessionListeners(this);
  /** How many times it has committed. */
  commits = 0;
  readonly #mutex = new Mutex();
  /** How many pieces of the user's code it is calling. */
  #calls = 0;
  /** It has called some since a flush last looked for changes inside values. */
  #hasCalled = false;
  /** How many `noAutoflush` calls are under way, in any task. */
  #autoflushHolds = 0;
  #isFlushing = false;
  #lazy: LazyLoader | undefined = undefined;
  #detached: DetachedWatch | undefined = undefined;

  constructor(factory: SessionFactory, options: SessionOptions) {
    const { context = NO_CONTEXT, schemaMap, withoutFilters } = options;
    const lifted = withoutFilters === true ? ['*'] : withoutFilters?.map((name) => `:${name}`);
    this.factory = factory;
    this.options = options;
    this.connections = new Connections(factory, options);
    this.unit = new UnitOfWork(this, factory.catalog, { catalog: factory.catalog, context, schemaMap, lifted });
  }

  /** Refuses a call if the session is closed, or if a flush of the running task's transaction has failed. */
  checkUsable(): void {
    const { closed, transaction } = this.unit;
    if (closed || this.factory.closed)
      throw new DetachedError(
        `The ${this.factory.closed ? 'database' : 'session'} is closed. Await all work on a session before it ends, or open another.`,
      );
    if (transaction.state !== 'failed' || transaction.ofRunningTask !== transaction) return;
    const { cause } = transaction;
    throw new PendingRollbackError(
      `A flush failed${describeError(cause)}, so the session must be rolled back. To go on after a flush that may fail, run it in a savepoint.`,
      { cause },
    );
  }

  /** Keeps the running task's transaction or savepoint from committing. A commit will throw `reason`. */
  markRollbackOnly(reason: Error): void {
    this.unit.transaction.ofRunningTask.markRollbackOnly(reason);
  }

  // What entities and queries need of their session.

  get origin(): Origin {
    return this.factory;
  }

  get detached(): DetachedWatch {
    this.#detached ??= new DetachedWatch(this);
    return this.#detached;
  }

  /** `detached`, if anything has made it. */
  get detachedIfAny(): DetachedWatch | undefined {
    return this.#detached;
  }

  watchDetached(state: InstanceState): void {
    this.detached.watch(state);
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

  read<T>(work: Work<T>): Promise<T> {
    return promiseOf(this.inTurn(work));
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

  // Taking turns.

  /** The queue that a call from the running code joins. Inside a handler or savepoint that is one of its own. */
  get mutex(): Mutex {
    if (this.#calls === 0) return this.#mutex;
    const frame = findFrame(({ kind, core, ended }) => kind === 'call' && core === this && !ended);
    return (frame as CallFrame | undefined)?.mutex ?? this.#mutex;
  }

  /** The running code is a handler, or the function of a savepoint or service. */
  get isInsideCall(): boolean {
    return this.mutex !== this.#mutex;
  }

  /** Some call is running or waiting for its turn. */
  get isBusy(): boolean {
    return this.#mutex.isLocked;
  }

  /** Runs a task when the calls before it are done. */
  runExclusive<T>(task: Task<T>): Promise<T> {
    return promiseOf(this.inTurn(task));
  }

  /** Runs a task in its turn. Work that reads gets an autoflush first. */
  *inTurn<T>(task: Task<T> | Work<T>): Task<T> {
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

  /** Calls code of the user's, and waits for the calls that it has queued. */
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

  // Flushing.

  get isFlushing(): boolean {
    return this.#isFlushing;
  }

  /** `autoflush` has nothing to do, so its generator need not be made. */
  get isReadyToRead(): boolean {
    this.checkUsable();
    return !this.unit.hasChanges && !this.unit.hasSharedValues && this.connections.isReady;
  }

  /** Runs a function whose own queries do not flush. Those of other tasks still do. */
  withoutAutoflush<T>(work: () => T): T {
    const frame: Frame = { kind: 'noAutoflush', parent: frames.getStore(), core: this, ended: false };
    const end = (): void => {
      frame.ended = true;
      this.#autoflushHolds--;
    };
    this.#autoflushHolds++;
    let result: T | undefined;
    try {
      result = frames.run(frame, work);
      return (isThenable(result) ? Promise.resolve(result).finally(end) : result) as T;
    } finally {
      if (!isThenable(result)) end();
    }
  }

  /**
   * Gets ready for a statement. With `sparesOrphans` it does not flush while that would delete an orphan, which may be
   * between two parents: `a.kids.remove(kid); (await b.kids).add(kid)`.
   */
  *autoflush(sparesOrphans = false): Task {
    const { unit } = this;
    this.checkUsable();
    const ready = this.connections.ready();
    if (ready) yield ready;
    if (this.#isFlushing || !this.#mayAutoflush) return;
    unit.detectInPlaceBeforeQuery();
    if (!unit.hasChanges) return;
    for (const states of sparesOrphans ? [unit.pending, unit.dirty] : NONE)
      for (const state of states ?? NONE) if (isOrphan(state)) return;
    yield* this.#flushChanges(false);
  }

  /** Writes every change. Unless `isThorough`, it looks for changes inside values as an autoflush does. */
  *flush(isThorough = true): Task {
    const { unit } = this;
    this.checkUsable();
    if (this.#isFlushing) return;
    this.#detectInPlace(isThorough);
    // Another task may make a change while an observer's promise settles.
    while (unit.hasChanges) yield* this.#flushChanges(isThorough);
    // With nothing to write, this only warns of members that are not in the session.
    if (unit.notInSession) yield* flushUnit(this);
  }

  get #mayAutoflush(): boolean {
    if (this.options.autoflush === false) return false;
    return (
      this.#autoflushHolds === 0 ||
      !findFrame(({ kind, core, ended }) => kind === 'noAutoflush' && core === this && !ended)
    );
  }

  #detectInPlace(isThorough: boolean): void {
    if (isThorough) this.unit.detectAllInPlace();
    else this.unit.detectInPlaceBeforeQuery();
  }

  *#flushChanges(isThorough: boolean): Task {
    this.#isFlushing = true;
    try {
      if (this.factory.observers.length === 0) yield* this.#flushWithEvents(isThorough);
      else yield this.factory.observed('flush', () => promiseOf(this.#flushWithEvents(isThorough)));
    } catch (error) {
      this.unit.transaction.fail(error);
      throw error;
    } finally {
      this.#isFlushing = false;
    }
  }

  *#flushWithEvents(isThorough: boolean): Task {
    this.#hasCalled = false;
    const ready = this.connections.ready();
    if (ready) yield ready;
    for (const event of FLUSH_EVENTS) {
      if (this.listeners.of(event).length > 0) yield* this.runUserCode(() => runTask(this.listeners.emit(event)));
      for (let round = 0; ; round++) {
        // A handler may have changed a value of any entity in place.
        if (this.#hasCalled) this.#detectInPlace(isThorough);
        this.#hasCalled = false;
        if (!this.unit.hasChanges) break;
        if (round >= limits.flushRounds) throw tooManyRounds();
        yield* flushUnit(this);
      }
    }
  }
}

const FLUSH_EVENTS = ['beforeFlush', 'afterFlush'] as const;

const isThenable = (value: unknown): value is PromiseLike<unknown> =>
  typeof (value as PromiseLike<unknown> | undefined)?.then === 'function';
