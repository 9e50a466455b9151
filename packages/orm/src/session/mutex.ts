import type { Task } from '@athanor/core/internal';

/** Lets work run one piece at a time, in the order in which it came. */
export class Mutex {
  isLocked = false;
  #waiting: (() => void)[] | undefined = undefined;
  #next = 0;

  /** Takes the mutex, or gives the promise to wait for first. `leave` must follow. */
  acquire(): Promise<void> | undefined {
    if (this.isLocked) {
      return new Promise((resolve) => {
        this.#waiting ??= [];
        this.#waiting.push(resolve);
      });
    }
    this.isLocked = true;
    return undefined;
  }

  release(): void {
    const waiting = this.#waiting;
    if (!waiting) {
      this.isLocked = false;
      return;
    }
    const resume = waiting[this.#next++];
    if (this.#next === waiting.length || this.#next > 1024) {
      this.#waiting = this.#next < waiting.length ? waiting.slice(this.#next) : undefined;
      this.#next = 0;
    }
    resume();
  }

  /** Waits until nothing is in it. */
  *drain(): Task {
    while (this.isLocked) {
      yield this.acquire() as Promise<void>;
      this.release();
    }
  }
}
