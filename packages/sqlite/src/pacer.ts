import { setImmediate as nextTurn } from 'node:timers/promises';

/** How long work may keep the event loop from its timers and sockets. */
const SLICE_MS = 20;
/** Most transactions end within this many steps, and so never read the clock. */
const FREE_STEPS = 4;

/** SQLite answers at once, so a long stream or bulk call would never let the event loop run, nor a signal be aborted. */
export class Pacer {
  #steps = 0;
  #since = 0;

  /** What to wait for before the next step, if it is time to give the event loop a turn. */
  pause(): Promise<void> | undefined {
    if (++this.#steps < FREE_STEPS) return undefined;
    const now = performance.now();
    this.#since ||= now;
    if (now - this.#since < SLICE_MS) return undefined;
    this.#since = 0;
    return nextTurn();
  }
}
