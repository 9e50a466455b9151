import type { SqlTraits } from '../dialects/sql-traits.js';
import { ConnectionError, QueryError, StatementTimeoutError } from '../errors/index.js';
import type { Parameter } from '../types/data-type.js';
import { showName } from '../util/values.js';
import type { AcquireOptions, BeginOptions, Connection, DriverCursor, DriverResult, Statement } from './driver.js';
import { driverErrors } from './failures.js';
import { succeedsWithin } from './options.js';
import { afterGrace, stopWork, watch } from './watchdog.js';
import { ISOLATION_SQL, type Wire, type WireCursor } from './wire.js';

/** A place in a pool. */
export interface Slot {
  wire: Wire;
  openedAt: number;
  /** When it was last lent or given back. */
  since: number;
  /** When its server last said what role it has. */
  checkedAt: number;
  /** It has sat in a pool, where it may have died unnoticed. */
  reused: boolean;
}

/** What a lease needs of its pool. */
export interface Lender {
  readonly statementTimeoutMs: number;
  readonly isSingle: boolean;
  traitsOf(sql: string): SqlTraits;
  /** Gives the slot a new connection. */
  reopen(slot: Slot): Promise<void>;
  /** Whether the connection is as new again. */
  reset(wire: Wire): Promise<boolean>;
  /** Hears that the slot's server refused a write, and gives the error to report for it. */
  refused(slot: Slot, error: unknown): unknown;
  takeBack(lease: Lease): void;
}

const DRAIN_MS = 100;
const CLEAN_UP_MS = 5000;

/** One loan of a connection. It is useless once released, so a stale reference cannot reach the next borrower. */
export class Lease implements Connection {
  readonly options: AcquireOptions;
  /** Whether the borrower has left state on the connection. */
  setsState: SqlTraits['setsState'] = 'no';
  readonly #slot: Slot;
  readonly #lender: Lender;
  /** The connection has sat in the pool, and has not answered since. */
  #mayBeDead: boolean;
  /** No statement has run, so another connection could take over. */
  #isUnused = true;
  #begun: BeginOptions | undefined;
  #cursor: Pick<DriverCursor, 'close'> | undefined;
  #released = false;

  constructor(slot: Slot, options: AcquireOptions, lender: Lender) {
    this.options = options;
    this.#slot = slot;
    this.#lender = lender;
    this.#mayBeDead = slot.reused;
  }

  get transaction(): Connection['transaction'] {
    return this.#released ? 'none' : this.#slot.wire.transaction;
  }

  get failure(): Error | undefined {
    return this.#released ? undefined : this.#slot.wire.failure;
  }

  get isPooled(): boolean | undefined {
    return this.#slot.wire.isPooled;
  }

  execute(statement: Statement, parameters: readonly Parameter[], signal?: AbortSignal): Promise<DriverResult> {
    if (statement.mode === 'raw') this.#noteState(statement.sql);
    return this.#run((wire) => wire.execute(statement, parameters), signal, this.options.purpose === 'write');
  }

  async cursor(statement: Statement, parameters: readonly Parameter[], signal?: AbortSignal): Promise<DriverCursor> {
    if (statement.mode === 'raw') this.#noteState(statement.sql);
    const rows = await this.#run((wire) => wire.cursor(statement, parameters), signal, true);
    let closing: Promise<void> | undefined;
    let closedByReader = false;
    const close = () => {
      closing ??= this.#closeCursor(rows);
      return closing;
    };
    this.#cursor = { close };
    return {
      read: async (size) => {
        if (closedByReader) return { rows: [], rowCount: 0 };
        if (closing || this.#released) throw driverErrors.cursorCutShort();
        if (signal?.aborted) throw driverErrors.aborted(signal);
        const result = await this.#watch(rows.read(size), signal, false);
        if (closing && !closedByReader) throw driverErrors.cursorCutShort();
        return result;
      },
      close: () => {
        closedByReader = true;
        return close();
      },
    };
  }

  begin(options: BeginOptions, signal?: AbortSignal): Promise<void> | undefined {
    if (this.#released) throw driverErrors.released();
    if (this.transaction !== 'none') throw new QueryError('A transaction is already open. Use a savepoint to nest.');
    if (options.isolation !== undefined && !Object.hasOwn(ISOLATION_SQL, options.isolation)) {
      const levels = Object.keys(ISOLATION_SQL).join(', ');
      throw new QueryError(`The isolation level ${showName(options.isolation)} is unknown. Use one of: ${levels}.`);
    }
    this.#begun = options;
    const sent = this.#slot.wire.begin(options);
    if (!sent) return undefined;
    const mayBeDead = this.#mayBeDead;
    this.#mayBeDead = false;
    const begun = this.#watch(sent, afterGrace(signal, sent), true);
    return mayBeDead ? begun.catch((error) => this.#replace(error, error instanceof ConnectionError, signal)) : begun;
  }

  async commit(signal?: AbortSignal): Promise<void> {
    if (this.#released) throw driverErrors.released();
    if (this.#cursor) await this.#cursor.close();
    const { wire } = this.#slot;
    const begun = this.#begun;
    this.#begun = undefined;
    if (wire.lost) throw driverErrors.lostInTransaction(wire.failure?.cause ?? 'it was closed');
    if (wire.transaction === 'failed' || (begun && wire.undone)) {
      await this.#rollBack(signal);
      throw driverErrors.undone();
    }
    if (wire.transaction === 'none') return;
    try {
      const sent = wire.end('COMMIT');
      // Stopped while it waits for a standby, a COMMIT answers as a success. So the answer to a stopped one is not kept.
      await this.#watch(sent, afterGrace(signal, sent), false);
    } catch (error) {
      const unanswered = error instanceof ConnectionError || error instanceof StatementTimeoutError;
      await this.#rollBack(signal);
      if (this.#isRefusal(error)) throw this.#lender.refused(this.#slot, error);
      if (!unanswered || begun?.readOnly) throw error;
      throw driverErrors.commitUnknown(error instanceof ConnectionError ? error.cause : error);
    }
  }

  async rollback(signal?: AbortSignal): Promise<void> {
    if (!this.#released) await this.#rollBack(signal);
  }

  async control(sql: string, signal?: AbortSignal): Promise<void> {
    const send = (wire: Wire) => wire.command(sql);
    await this.#run(send, signal, true, true);
  }

  async reset(): Promise<void> {
    if (this.#released) return;
    this.setsState = 'yes';
    await this.#rollBack(undefined);
    if (await this.#lender.reset(this.#slot.wire)) this.setsState = 'no';
  }

  release(): void {
    if (this.#released) return;
    this.#released = true;
    const { wire } = this.#slot;
    if (wire.busy || this.#cursor || wire.transaction !== 'none') void this.#cleanUp(wire);
    else this.#lender.takeBack(this);
  }

  async #cleanUp(wire: Wire): Promise<void> {
    if (wire.busy && !this.#cursor) {
      await succeedsWithin(CLEAN_UP_MS / 2, wire.cancel());
      wire.destroy(new Error('it was given back or closed while a statement was running'));
    } else {
      await this.#rollBack(undefined);
    }
    this.#lender.takeBack(this);
  }

  /** Cutting the connection rolls back just as well, so a ROLLBACK is never waited for long. */
  async #rollBack(signal: AbortSignal | undefined): Promise<void> {
    if (this.#cursor) await this.#cursor.close();
    const { wire } = this.#slot;
    this.#begun = undefined;
    if (wire.transaction === 'none') return;
    const cut = () => wire.destroy(new Error('ROLLBACK failed, or was not answered in time'));
    const sent = wire.end('ROLLBACK');
    afterGrace(signal, sent)?.addEventListener('abort', cut);
    if (!(await succeedsWithin(Math.min(CLEAN_UP_MS, this.#lender.statementTimeoutMs + CLEAN_UP_MS / 2), sent))) cut();
  }

  #noteState(sql: string): void {
    if (this.setsState === 'yes') return;
    const { setsState } = this.#lender.traitsOf(sql);
    if (setsState !== 'no') this.setsState = setsState;
  }

  async #closeCursor(rows: WireCursor): Promise<void> {
    const { wire } = this.#slot;
    const closed = rows.close().catch(() => {});
    // A server that is still sending a large result is told to stop, rather than heard out.
    if (!(await succeedsWithin(DRAIN_MS, closed))) await stopWork(wire, closed);
    this.#cursor = undefined;
  }

  #run<T>(
    send: (wire: Wire) => Promise<T>,
    signal: AbortSignal | undefined,
    keepsResult: boolean,
    isControl = false,
  ): Promise<T> {
    const { wire } = this.#slot;
    if (this.#released) return Promise.reject(driverErrors.released());
    if (signal?.aborted && !isControl) return Promise.reject(driverErrors.aborted(signal));
    if (this.#cursor) {
      return Promise.reject(new QueryError('A cursor is open on this connection. Finish or close it first.'));
    }
    // What follows a transaction that the server undid would be stored on its own, as half of a whole.
    if (this.#begun && wire.undone && !wire.lost) return Promise.reject(driverErrors.undone());

    const writes = this.options.purpose === 'write';
    // A write outside a transaction may be stored though its answer is lost, so it is never sent twice.
    const mayBeDead = this.#mayBeDead && (!writes || !!this.#begun || wire.lost);
    const mayMove = this.#isUnused && !!this.#begun;
    this.#mayBeDead = this.#isUnused = false;
    const work = send(wire);
    const sent = this.#watch(work, isControl ? afterGrace(signal, work) : signal, keepsResult);
    if (!mayBeDead && !writes) return sent;
    return sent.catch(async (thrown: unknown) => {
      const isRefused = this.#isRefusal(thrown);
      const error = isRefused ? this.#lender.refused(this.#slot, thrown) : thrown;
      await this.#replace(error, isRefused ? mayMove : mayBeDead && error instanceof ConnectionError, signal);
      return this.#run(send, signal, keepsResult, isControl);
    });
  }

  #isRefusal(error: unknown): boolean {
    return error === this.#slot.wire.refusedWrite && this.options.purpose === 'write' && !this.#lender.isSingle;
  }

  /**
   * A connection that died in the pool, or whose server has become read-only, shows it on first use. If `mayReplace`,
   * nothing can have been stored, and another takes over. Otherwise this throws `error`.
   */
  async #replace(error: unknown, mayReplace: boolean, signal: AbortSignal | undefined): Promise<void> {
    if (!mayReplace || this.#released) throw error;
    this.#slot.wire.destroy(error as Error);
    await this.#slot.wire.close();
    await this.#lender.reopen(this.#slot);
    if (this.#released) {
      await this.#slot.wire.close();
      throw error;
    }
    if (this.#begun) await this.begin(this.#begun, signal);
  }

  #watch<T>(work: Promise<T>, signal: AbortSignal | undefined, keepsResult: boolean): Promise<T> {
    const limit = this.#lender.statementTimeoutMs;
    return limit === Infinity && !signal ? work : watch(this.#slot.wire, work, limit, signal, keepsResult);
  }
}
