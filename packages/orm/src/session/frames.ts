import { AsyncLocalStorage } from 'node:async_hooks';
import type { SessionCore } from './core.js';
import type { Mutex } from './mutex.js';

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
}

/** Code of the user's that a session called, whose own calls must not wait for the one around them. */
export interface CallFrame extends BaseFrame {
  readonly kind: 'call';
  readonly mutex: Mutex;
}

/** Something that the running code is inside of. */
export type Frame = ScopeFrame | TransactionFrame | CallFrame;

// One storage for all, since each that exists slows every promise of the process.
export const frames = new AsyncLocalStorage<Frame>();

/** The innermost frame that passes a test. */
export function findFrame(test: (frame: Frame) => boolean): Frame | undefined {
  let frame = frames.getStore();
  while (frame && !test(frame)) frame = frame.parent;
  return frame;
}
