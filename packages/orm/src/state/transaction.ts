import { NONE } from '@athanor/core/internal';
import type { UndoRecord } from './undo.js';

/**
 * - `active`: it can go on and commit.
 * - `rollbackOnly`: it can go on, but must not commit, as after a `db.transaction` that joined it threw.
 * - `failed`: a flush failed, so nothing but a rollback is allowed.
 * - `ended`: it was committed, released or rolled back.
 */
export type TransactionState = 'active' | 'rollbackOnly' | 'failed' | 'ended';

/** The task that opened a savepoint, or a `db.transaction` in a scope, while other tasks may use the session too. */
export interface TransactionOwner {
  /** Whether the code that is running belongs to that task. */
  isRunning(): boolean;
}

/** Makes a change again after a rollback has taken it back. It throws if it cannot. */
export type Redo = () => void;

/** A session's transaction as memory knows it, or with a `parent` a savepoint. The connection's side is a `Channel`. */
export class Transaction {
  readonly parent: Transaction | undefined;
  /** How many savepoints deep it is. */
  readonly depth: number;
  /** For a savepoint, the transaction of the last write before it began. */
  readonly earlierWriter: Transaction | undefined;
  owner: TransactionOwner | undefined;
  /** What it did to entities, oldest first. A rollback replays this backwards. */
  undo: UndoRecord[] = [];
  #state: TransactionState = 'active';
  #cause: unknown = undefined;
  #wasRolledBack = false;
  #changesOfOthers: Redo[] | undefined = undefined;
  #valuesOfOwner: WeakSet<object> | undefined = undefined;

  constructor(owner?: TransactionOwner, parent?: Transaction, earlierWriter?: Transaction) {
    this.parent = parent;
    this.depth = parent ? parent.depth + 1 : 0;
    this.earlierWriter = earlierWriter;
    this.owner = owner;
  }

  get state(): TransactionState {
    return this.#state;
  }

  /** The error that made it `failed` or `rollbackOnly`. */
  get cause(): unknown {
    return this.#cause;
  }

  /** Whether it, or a transaction around it, was rolled back. */
  get isUndone(): boolean {
    return this.#wasRolledBack || this.parent?.isUndone === true;
  }

  /** Whether a change that is made now may come from another task than the owner's. */
  get isContended(): boolean {
    return this.owner !== undefined;
  }

  /** The innermost transaction that the running code belongs to. Another task's savepoint is passed over. */
  get ofRunningTask(): Transaction {
    return this.parent && !this.owner?.isRunning() ? this.parent.ofRunningTask : this;
  }

  fail(cause: unknown): void {
    this.#state = 'failed';
    this.#cause = cause;
  }

  /** The first reason stays. */
  markRollbackOnly(reason: unknown): void {
    if (this.#state !== 'active') return;
    this.#state = 'rollbackOnly';
    this.#cause = reason;
  }

  /** Keeps a change for each open transaction whose owner did not make it, since their rollbacks must not drop it. */
  noteChange(redo: Redo): void {
    if (!this.owner || this.owner.isRunning()) return;
    this.#changesOfOthers ??= [];
    this.#changesOfOthers.push(redo);
    this.parent?.noteChange(redo);
  }

  /**
   * The same for a mutable value that the running code has read, and may change in place. `redo` is told whether the
   * owner had the value too, in which case nobody can say who changed it.
   */
  noteShared(value: object, redo: (isAmbiguous: boolean) => void): void {
    if (this.owner?.isRunning()) {
      this.#valuesOfOwner ??= new WeakSet();
      this.#valuesOfOwner.add(value);
    } else if (this.owner) {
      this.#changesOfOthers ??= [];
      this.#changesOfOthers.push(() => redo(this.#valuesOfOwner?.has(value) === true));
    }
    this.parent?.noteShared(value, redo);
  }

  /** Takes on changes of other tasks that were made again after the owner's last transaction was rolled back. */
  inheritChanges(changes: readonly Redo[]): void {
    if (this.owner) this.#changesOfOthers = [...changes];
  }

  /** Ends it and keeps its work. That of a savepoint becomes its parent's. */
  commit(): void {
    const { parent } = this;
    if (parent) for (const record of this.undo) parent.undo.push(record);
    if (this.#state === 'rollbackOnly') parent?.markRollbackOnly(this.#cause);
    this.#finish();
  }

  /** Ends it, and gives what must be undone and then made again. */
  rollBack(): { readonly undo: readonly UndoRecord[]; readonly redo: readonly Redo[] } {
    const work = { undo: this.undo, redo: this.#changesOfOthers ?? NONE };
    this.#wasRolledBack = true;
    this.#finish();
    return work;
  }

  // Entities keep their `Moment` for long, and through it this object, so it must let go of all else.
  #finish(): void {
    this.#state = 'ended';
    this.undo = [];
    this.owner = this.#cause = this.#changesOfOthers = undefined;
  }
}

// One clock for all sessions, so that what a detached entity brings along is older than the session that it joins.
let ticks = 0;

/** The time between two writes of a session. Each entity keeps the one in which it was read. */
export class Moment {
  readonly tick = ++ticks;
  /** The transaction of the last write that is not committed yet, if there is one. */
  readonly lastWriter: Transaction | undefined;

  constructor(lastWriter?: Transaction) {
    this.lastWriter = lastWriter;
  }

  /** Whether what was read then may have been rolled back since. So a rollback need not visit what was read. */
  get isUndone(): boolean {
    return this.lastWriter?.isUndone === true;
  }
}
