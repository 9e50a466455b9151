import type { Driver } from '../driver/driver.js';
import { ConnectionError, PoolTimeoutError, SerializationError, StatementTimeoutError } from '../errors/index.js';
import type { Task } from '../util/task.js';

/** How long a replica that failed is left alone. */
const REST_MS = 5000;

/** Whether the replica could not be reached, has gone silent, or has all its connections stuck. */
function showsDown(error: unknown): error is Error {
  if (error instanceof StatementTimeoutError) return error.cause instanceof ConnectionError;
  return error instanceof ConnectionError || error instanceof PoolTimeoutError;
}

/** Spreads reads over replicas, and passes over those that are down. */
export class Replicas {
  readonly drivers: readonly Driver[];
  readonly #restingUntil = new Map<Driver, number>();
  /** Where each caller read last, with the primary after the replicas. */
  readonly #homes = new WeakMap<object, number>();
  readonly #onDown: (driver: Driver, error: Error) => void;
  #next = 0;

  constructor(drivers: readonly Driver[], onDown: (driver: Driver, error: Error) => void) {
    this.drivers = drivers;
    this.#onDown = onDown;
  }

  /**
   * Does work that only reads on a replica that answers, or else on the primary. Replicas lag by different amounts,
   * so a `caller` stays with its first one and leaves it only for the primary: it never sees time go backwards.
   */
  *attempt<T>(primary: Driver, work: (driver: Driver) => Task<T>, caller: object = work): Task<T> {
    const { length } = this.drivers;
    const home = this.#homes.get(caller);
    const first = home ?? this.#next++;
    const turns = home === undefined ? length : home < length ? 1 : 0;
    for (let turn = 0; turn < turns; turn++) {
      const at = (first + turn) % length;
      const driver = this.drivers[at];
      if (!this.#mayTry(driver)) continue;
      try {
        const result = yield* work(driver);
        this.#restingUntil.delete(driver);
        this.#homes.set(caller, at);
        return result;
      } catch (error) {
        // A standby cancels a read that stands in the way of its replay.
        if (error instanceof SerializationError) break;
        if (!showsDown(error)) throw error;
        const isNews = !this.#restingUntil.has(driver);
        this.#restingUntil.set(driver, performance.now() + REST_MS);
        if (isNews) this.#onDown(driver, error);
      }
    }
    this.#homes.set(caller, length);
    return yield* work(primary);
  }

  /** After a rest, one caller finds out whether the replica is back, so that the others do not wait for it too. */
  #mayTry(driver: Driver): boolean {
    const until = this.#restingUntil.get(driver);
    if (until === undefined) return true;
    if (until > performance.now()) return false;
    this.#restingUntil.set(driver, performance.now() + REST_MS);
    return true;
  }
}
