import type { Dialect } from '../compiler/dialect.js';
import type { AcquireOptions, Awaitable, Connection, Driver, PoolStats, Target } from './driver.js';
import { driverErrors } from './failures.js';
import { Lease, type Lender, type Slot } from './lease.js';
import { startTimer, succeedsWithin } from './options.js';
import { heldByCaller, noneFree } from './pool-errors.js';
import type { PoolLimits } from './server-options.js';
import { StallWatch } from './stall-watch.js';
import { WaitQueue } from './wait-queue.js';
import type { Wire, WireSource } from './wire.js';

/** A connection that sat idle for longer must answer before it is lent. So long, too, is a server's role trusted. */
const TRUSTED_IDLE_MS = 1000;
const ANSWER_MS = 2000;
/** How long a server that has no room for another connection is left alone. */
const FULL_PAUSE_MS = 250;

/** The base of a driver for a database server: a pool of connections, lent first come first served. */
export abstract class PooledDriver implements Driver {
  abstract readonly dialect: Dialect;
  readonly #target: Target;
  readonly #source: WireSource;
  readonly #limits: PoolLimits;
  readonly #lender: Lender;
  /** The most recently used is last, and is lent first, so that spare connections age out. */
  #idle: Slot[] = [];
  readonly #lent = new Map<Lease, Slot>();
  readonly #waiting = new WaitQueue<AcquireOptions, Connection>();
  readonly #listeners: (() => void)[] = [];
  readonly #closing = new Set<Promise<unknown>>();
  readonly #stalls = new StallWatch({ state: () => this.#state(), probe: () => this.#probe() });
  /** Connections that are being opened, checked or reset. */
  #preparing = 0;
  /** Connections opened before this time lead to a server that has become read-only. */
  #staleBefore = 0;
  /** Since when the server has had no room for another connection. */
  #fullSince: number | undefined;
  #fullPause: ReturnType<typeof setTimeout> | undefined;
  #sweeper: ReturnType<typeof setTimeout> | undefined;
  #closed: Promise<void> | undefined;
  #onAllBack: (() => void) | undefined;

  constructor(target: Target, source: WireSource, limits: PoolLimits) {
    this.#target = Object.freeze(target);
    this.#source = source;
    this.#limits = limits;
    this.#lender = {
      statementTimeoutMs: limits.statementTimeoutMs,
      isSingle: source.isSingle ?? false,
      traitsOf: (sql) => this.dialect.traitsOf(sql),
      reopen: async (slot) => void Object.assign(slot, await this.#openSlot()),
      reset: (wire) => this.#reset(wire),
      refused: (slot, error) => this.#refused(slot, error),
      takeBack: (lease) => this.#takeBack(lease),
    };
    const { failover } = source;
    failover?.onSilent((silent) => this.#cut((_, wire) => failover.targetOf(wire) === silent));
  }

  get target(): Target {
    return this.#source.failover?.current ?? this.#target;
  }

  abstract ready(): Promise<void> | undefined;

  acquire(options: AcquireOptions): Awaitable<Connection> {
    if (this.#closed) throw driverErrors.closed();
    if (options.signal?.aborted) throw driverErrors.aborted(options.signal);
    const slot = this.#waiting.size === 0 ? this.#takeTrusted() : undefined;
    if (slot) return this.#lend(slot, options);

    const { max, acquireTimeoutMs } = this.#limits;
    const { encloses } = options;
    if (encloses && this.#lent.size >= max && [...this.#lent.keys()].every((lease) => encloses(lease))) {
      throw heldByCaller(this.#lent);
    }
    const turn = this.#waiting.wait(options, acquireTimeoutMs, () => this.#timeoutError(), options.signal);
    this.#dispatch();
    return turn;
  }

  onConnect(listener: () => void): void {
    this.#listeners.push(listener);
  }

  stats(): PoolStats {
    const idle = this.#idle.filter((slot) => !slot.wire.lost).length;
    const inUse = this.#lent.size;
    return { max: this.#limits.max, open: idle + inUse, idle, inUse, waiting: this.#waiting.size };
  }

  close(): Promise<void> {
    this.#closed ??= Promise.resolve().then(() => this.#close());
    return this.#closed;
  }

  async #close(): Promise<void> {
    clearTimeout(this.#sweeper);
    clearTimeout(this.#fullPause);
    for (const waiter of this.#waiting) waiter.reject(driverErrors.closed());
    this.#retireIdle();
    for (const lease of this.#lent.keys()) lease.release();
    if (this.#lent.size > 0) {
      await new Promise<void>((resolve) => {
        this.#onAllBack = resolve;
      });
    }
    while (this.#closing.size > 0) await Promise.all(this.#closing);
    this.#source.close?.();
  }

  #takeTrusted(): Slot | undefined {
    const now = performance.now();
    for (let slot = this.#idle.at(-1); slot; slot = this.#idle.at(-1)) {
      const usable = !this.#isSpent(slot, now);
      if (usable && now - (this.#source.failover ? slot.checkedAt : slot.since) > TRUSTED_IDLE_MS) return undefined;
      this.#idle.pop();
      if (usable) {
        slot.since = now;
        return slot;
      }
      this.#retire(slot.wire);
    }
    return undefined;
  }

  #isSpent(slot: Slot, now: number): boolean {
    const { wire, openedAt } = slot;
    const { failover } = this.#source;
    if (failover && failover.targetOf(wire) !== failover.current) return true;
    return wire.lost || openedAt < this.#staleBefore || now - openedAt > this.#limits.maxLifetimeMs;
  }

  #lend(slot: Slot, options: AcquireOptions): Lease {
    const lease = new Lease(slot, options, this.#lender);
    slot.wire.hold(true);
    this.#lent.set(lease, slot);
    if (this.#source.failover || (options.hasFallback && !this.#source.borrowed)) this.#stalls.start();
    return lease;
  }

  #takeBack(lease: Lease): void {
    const slot = this.#lent.get(lease) as Slot;
    const now = performance.now();
    this.#stalls.progress();
    if (this.#source.borrowed) {
      // A reset would also undo what the owner has set, so the owner's pool is made to open another.
      const isUnfit = lease.setsState === 'yes' || slot.openedAt < this.#staleBefore;
      if (isUnfit && !this.#source.isSingle) slot.wire.destroy(new Error('it is not fit to be lent again'));
      // The place stays taken until the connection is back with its owner.
      void this.#retire(slot.wire).then(() => this.#vacate(lease));
      return;
    }
    slot.reused = true;
    if (this.#closed || this.#isSpent(slot, now)) this.#retire(slot.wire);
    else if (lease.setsState === 'no') this.#rest(slot, now);
    else this.#awaitOnClose(this.#prepare(this.#renew(slot)));
    this.#vacate(lease);
  }

  #vacate(lease: Lease): void {
    this.#lent.delete(lease);
    if (this.#lent.size === 0) this.#onAllBack?.();
    this.#dispatch();
  }

  #rest(slot: Slot, now: number): void {
    if (this.#closed || this.#source.borrowed) {
      this.#retire(slot.wire);
      return;
    }
    slot.since = now;
    slot.wire.hold(false);
    this.#idle.push(slot);
    if (!this.#sweeper) this.#sweepLater();
  }

  #dispatch(): void {
    while (this.#waiting.size > 0 && !this.#closed) {
      const slot = this.#takeTrusted();
      if (slot) this.#offer(slot);
      else if (this.#waiting.size <= this.#preparing) return;
      else if (this.#idle.length > 0) void this.#prepare(this.#check(this.#idle.pop() as Slot));
      else if (this.#lent.size + this.#preparing < this.#limits.max && !this.#fullPause)
        void this.#prepare(this.#openSlot());
      else return;
    }
  }

  #offer(slot: Slot): void {
    const waiter = this.#closed ? undefined : this.#waiting.first;
    slot.since = performance.now();
    if (waiter) {
      waiter.resolve(this.#lend(slot, waiter.request));
    } else {
      slot.reused = true;
      this.#rest(slot, slot.since);
    }
  }

  async #prepare(work: Promise<Slot | undefined>): Promise<void> {
    this.#preparing++;
    try {
      const slot = await work;
      if (slot) this.#offer(slot);
    } catch (error) {
      if (this.#waitsForRoom(error)) this.#pause();
      // With no connection left to wait for, the others would only meet the same failure one after another.
      else if (this.#lent.size > 0) this.#waiting.first?.reject(error);
      else for (const waiter of [...this.#waiting].slice(this.#preparing - 1)) waiter.reject(error);
    }
    this.#preparing--;
    this.#dispatch();
  }

  /** When the server is full, callers wait for a connection of the pool. If it has none, they wait as for connecting. */
  #waitsForRoom(error: unknown): boolean {
    if (!this.#source.isFull?.(error)) return false;
    const now = performance.now();
    this.#fullSince ??= now;
    if (this.#lent.size + this.#idle.length > 0 || now - this.#fullSince < this.#limits.connectTimeoutMs) return true;
    this.#fullSince = undefined;
    return false;
  }

  #pause(): void {
    if (this.#closed) return;
    this.#fullPause ??= setTimeout(() => {
      this.#fullPause = undefined;
      if (this.#waiting.size === 0) this.#fullSince = undefined;
      this.#dispatch();
    }, FULL_PAUSE_MS);
  }

  async #check(slot: Slot): Promise<Slot | undefined> {
    const { wire } = slot;
    wire.hold(true);
    const asking = this.#source.failover?.suits(wire) ?? wire.command('SELECT 1').then(() => true);
    const answered = await succeedsWithin(ANSWER_MS, asking);
    if (answered && (await asking)) {
      slot.checkedAt = performance.now();
      return this.#isSpent(slot, slot.checkedAt) ? void this.#retire(wire) : slot;
    }
    // The others have been idle for longer, and would each take as long to find out about.
    wire.destroy(new Error('it did not answer after being idle, or its server has another role now'));
    this.#retireIdle();
    return undefined;
  }

  async #renew(slot: Slot): Promise<Slot | undefined> {
    return (await this.#reset(slot.wire)) ? slot : void this.#retire(slot.wire);
  }

  async #reset(wire: Wire): Promise<boolean> {
    if (this.#source.borrowed || wire.lost || !wire.reset) return false;
    if (await succeedsWithin(ANSWER_MS, wire.reset())) return true;
    wire.destroy(new Error('it could not be reset'));
    return false;
  }

  /** The name of a server that has become read-only may lead elsewhere by now, so every connection is made anew. */
  #refused(slot: Slot, error: unknown): unknown {
    if (slot.openedAt >= this.#staleBefore) this.#staleBefore = performance.now();
    const target = this.#source.failover?.targetOf(slot.wire);
    return target ? driverErrors.demoted(target, (error as Error).cause) : error;
  }

  #state(): 'idle' | 'working' | 'stalled' | 'blocked' {
    if (this.#closed || this.#lent.size === 0) return 'idle';
    if (![...this.#lent.values()].some(({ wire }) => wire.busy)) return 'working';
    return this.#waiting.size > 0 ? 'blocked' : 'stalled';
  }

  /** With several hosts, connecting is also how a new primary is found. */
  async #probe(): Promise<boolean> {
    const started = performance.now();
    try {
      this.#retire(await this.#source.open());
      return true;
    } catch {
      if (performance.now() - started < this.#limits.connectTimeoutMs * 0.9) return true;
      this.#cut((lease) => lease.options.hasFallback === true);
      return false;
    }
  }

  #cut(test: (lease: Lease, wire: Wire) => boolean): void {
    for (const [lease, { wire }] of this.#lent) {
      if (test(lease, wire)) wire.destroy(new Error('the server has gone silent'));
    }
  }

  async #openSlot(): Promise<Slot> {
    const wire = await this.#open();
    const now = performance.now();
    this.#fullSince = undefined;
    return { wire, openedAt: now, since: now, checkedAt: now, reused: this.#source.borrowed };
  }

  async #open(): Promise<Wire> {
    const wire = await this.#source.open();
    if (wire.isNew) {
      try {
        for (const listener of this.#listeners) listener();
      } catch (error) {
        this.#retire(wire);
        throw error;
      }
    }
    return wire;
  }

  #retire(wire: Wire): Promise<unknown> {
    wire.hold(true);
    return this.#awaitOnClose(
      succeedsWithin(ANSWER_MS, wire.close()).then((closed) => {
        if (!closed) wire.destroy(new Error('it did not close in time'));
      }),
    );
  }

  #retireIdle(): void {
    for (const slot of this.#idle.splice(0)) this.#retire(slot.wire);
  }

  #awaitOnClose(work: Promise<unknown>): Promise<unknown> {
    const closing: Promise<unknown> = work.then(() => this.#closing.delete(closing));
    this.#closing.add(closing);
    return closing;
  }

  #sweepLater(): void {
    const { idleTimeoutMs, maxLifetimeMs } = this.#limits;
    this.#sweeper = startTimer(Math.min(idleTimeoutMs, maxLifetimeMs) / 2, () => {
      const now = performance.now();
      this.#idle = this.#idle.filter((slot) => {
        const keep = !this.#isSpent(slot, now) && now - slot.since < idleTimeoutMs;
        if (!keep) this.#retire(slot.wire);
        return keep;
      });
      this.#sweeper = undefined;
      if (this.#idle.length > 0) this.#sweepLater();
    })?.unref();
  }

  #timeoutError(): Error {
    const shortage = this.#source.borrowed ? 'borrowed' : this.#fullSince === undefined ? undefined : 'serverFull';
    if (this.#lent.size > 0 || shortage) return noneFree(this.#lent, this.#limits, this.#waiting.size, shortage);
    return driverErrors.unreachable(this.target, new Error(`no answer within ${this.#limits.acquireTimeoutMs} ms`));
  }
}
