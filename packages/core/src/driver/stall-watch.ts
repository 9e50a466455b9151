const STALL_MS = 1000;
const LONGEST_PAUSE_MS = 30_000;

/** What a `StallWatch` needs of its pool. */
export interface Watched {
  /** `'stalled'` if an answer is awaited, and `'blocked'` if callers are also waiting for a connection. */
  state(): 'idle' | 'working' | 'stalled' | 'blocked';
  /** Tries a new connection, and says whether any answer came. It never throws. */
  probe(): Promise<boolean>;
}

/**
 * Tells a slow statement from a server that has gone silent, which look alike on the statement's own connection. When
 * no connection has come back for a while it probes, less and less often for as long as the server answers.
 */
export class StallWatch {
  readonly #pool: Watched;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #hasProgressed = false;
  #pauseMs = STALL_MS;
  #waitedMs = 0;

  constructor(pool: Watched) {
    this.#pool = pool;
  }

  /** A connection was lent. */
  start(): void {
    this.#timer ??= setTimeout(() => this.#look(), STALL_MS).unref();
  }

  /** A connection came back. */
  progress(): void {
    this.#hasProgressed = true;
  }

  async #look(): Promise<void> {
    const state = this.#pool.state();
    this.#waitedMs += STALL_MS;
    if (this.#hasProgressed || state === 'idle' || state === 'working') {
      this.#pauseMs = STALL_MS;
      this.#waitedMs = 0;
    } else if (state === 'blocked' || this.#waitedMs >= this.#pauseMs) {
      const answered = await this.#pool.probe();
      this.#pauseMs = answered ? Math.min(this.#pauseMs * 2, LONGEST_PAUSE_MS) : STALL_MS;
      this.#waitedMs = 0;
    }
    this.#hasProgressed = false;
    this.#timer = undefined;
    if (this.#pool.state() !== 'idle') this.start();
  }
}
