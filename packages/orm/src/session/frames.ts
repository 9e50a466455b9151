import { AsyncLocalStorage } from 'node:async_hooks';
import type { TransactionOwner } from '../state/transaction.js';
import type { SessionCore } from './core.js';
import type { Mutex } from './mutex.js';

// A frame is something that the running code is inside of. Frames follow the code across `await`, so they tell the tasks
// that share a session apart.

interface BaseFrame {
  readonly parent: Frame | undefined;
  readonly core: SessionCore;
  ended: boolean;
}

export interface ScopeFrame extends BaseFrame {
  readonly kind: 'scope';
  /** Transactions side by side in the scope take turns. */
  readonly turns: Mutex;
}

export interface TransactionFrame extends BaseFrame {
  readonly kind: 'transaction';
  /** How many transactions that joined it are under way. */
  running: number;
  committed: boolean;
  /** Its commit has ended the transaction, one way or the other. */
  isSettled: boolean;
}

/** Code of the user's that a session called, such as a handler, whose own calls must not wait for the one around them. */
export interface CallFrame extends BaseFrame {
  readonly kind: 'call';
  readonly mutex: Mutex;
}

export interface MarkerFrame extends BaseFrame {
  readonly kind: 'savepoint' | 'noAutoflush';
}

export type Frame = ScopeFrame | TransactionFrame | CallFrame | MarkerFrame;

// One storage for all, since each that exists slows every promise of the process.
export const frames = new AsyncLocalStorage<Frame>();

/** The innermost frame that passes a test. */
export function findFrame(test: (frame: Frame) => boolean): Frame | undefined {
  let frame = frames.getStore();
  while (frame && !test(frame)) frame = frame.parent;
  return frame;
}

/** Whether a frame makes its session `db.current`. */
export const isCurrentFrame = (frame: Frame): frame is ScopeFrame | TransactionFrame =>
  frame.kind === 'scope' || frame.kind === 'transaction';

/** The task that runs inside a frame. */
export const taskOf = (frame: Frame): TransactionOwner => ({
  isRunning: () => findFrame((each) => each === frame) !== undefined,
});
