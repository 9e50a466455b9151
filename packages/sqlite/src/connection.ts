import {
  type AcquireOptions,
  type Awaitable,
  type BeginOptions,
  type Connection,
  type DriverCursor,
  type DriverResult,
  type Parameter,
  QueryError,
  type Statement,
  sqliteDialect,
} from '@athanor/core';
import { driverErrors } from '@athanor/core/driver';
import { SqliteCursor } from './cursor.js';
import { isBusy, translateError } from './errors.js';
import { type Handle, Prepared } from './handle.js';
import type { Holder } from './lock.js';
import { Pacer } from './pacer.js';
import { retryWhileBusy } from './retry.js';
import { SavedState } from './saved-state.js';
import type { Store } from './store.js';

/** One loan of the database. Every call answers at once, unless another process holds a lock or the work is long. */
export class SqliteConnection implements Holder {
  readonly store: Store;
  readonly options: AcquireOptions;
  /** Absent for a `'read'` on a file, which picks its connection when it runs. */
  #handle: Handle | undefined;
  /** `'undone'` is a transaction that SQLite rolled back, and that the caller has not ended yet. */
  #begun: 'no' | 'write' | 'read' | 'undone' = 'no';
  #cursor: SqliteCursor | undefined;
  #state: 'waiting' | 'lent' | 'released' = 'waiting';
  #pacer: Pacer | undefined;
  #saved: SavedState | undefined;

  constructor(store: Store, options: AcquireOptions) {
    this.store = store;
    this.options = options;
  }

  /** Starts the loan, once any lock that it needs is held. */
  start(): this {
    const { store } = this;
    const { purpose } = this.options;
    try {
      if (store.closed) throw driverErrors.closed();
      if (store.settings.borrowed?.inTransaction && !store.main.inSnapshot) throw driverErrors.foreignTransaction();
      if (purpose === 'write' || store.single) this.#handle = store.main;
      else if (purpose === 'snapshot') this.#handle = store.takeReader(this);
    } catch (error) {
      this.release();
      throw translateError(error, store.settings.path);
    }
    if (purpose === 'write') store.writing = true;
    store.inUse++;
    this.#state = 'lent';
    return this;
  }

  get transaction(): Connection['transaction'] {
    const mayBeOpen = this.#begun !== 'no' || this.options.purpose === 'write';
    return mayBeOpen && this.#handle?.database.inTransaction ? 'open' : 'none';
  }

  execute(statement: Statement, parameters: readonly Parameter[], signal?: AbortSignal): Awaitable<DriverResult> {
    if (signal?.aborted) throw driverErrors.aborted(signal);
    const pause = this.#pacer?.pause();
    if (pause) return pause.then(() => this.execute(statement, parameters, signal));
    try {
      return this.#execute(statement, parameters);
    } catch (error) {
      return this.#recover(error, () => this.#execute(statement, parameters), signal);
    }
  }

  #execute(statement: Statement, parameters: readonly Parameter[]): DriverResult {
    this.#checkUsable();
    const { store } = this;
    const handle = this.#handle ?? (store.writing ? undefined : store.main);
    if (handle) return this.#runOn(handle, statement, parameters);
    const reader = store.takeReader();
    try {
      return this.#runOn(reader, statement, parameters);
    } finally {
      store.returnReader(reader);
    }
  }

  #runOn(handle: Handle, statement: Statement, parameters: readonly Parameter[]): DriverResult {
    if (statement.mode === 'raw' && this.options.purpose === 'write') this.#save(handle, statement.sql);
    const prepared = this.#allowed(handle.prepare(statement));
    if (statement.decimals) handle.decimals.prepare(statement.decimals, parameters);
    const result = prepared.run(statement, parameters);
    if (prepared.verb === 'rollback') this.#noteRollback();
    else if (prepared.verb === 'pragma' && !this.store.single && /journal_mode/i.test(statement.sql)) {
      if (this.options.purpose === 'write') this.store.readJournalMode();
    }
    return result;
  }

  #save({ database }: Handle, sql: string): void {
    const { setsState } = sqliteDialect.traitsOf(sql);
    if (setsState === 'no') return;
    this.#saved ??= new SavedState(database);
    this.#saved.note(sql, setsState === 'yes');
  }

  #restore(all: boolean): void {
    try {
      if (this.#handle?.database.open) this.#saved?.restore(all);
    } catch {
      // Closing would lose a database in memory. For a file, the driver opens it again.
      if (!this.store.single) this.store.close();
    }
    this.#saved = undefined;
  }

  #allowed(prepared: Prepared): Prepared {
    // SQLite counts BEGIN and ATTACH as reading, but they would change a connection that others share.
    const refused =
      this.options.purpose === 'write'
        ? prepared.writes && (this.#begun === 'read' || this.store.settings.readonly)
        : prepared.writes || !prepared.returnsRows;
    if (refused) throw driverErrors.readOnly();
    return prepared;
  }

  cursor(statement: Statement, parameters: readonly Parameter[], signal?: AbortSignal): Awaitable<DriverCursor> {
    if (signal?.aborted) throw driverErrors.aborted(signal);
    return this.#attempt(() => {
      this.#checkUsable();
      const handle = this.#ownHandle();
      const prepared = this.#allowed(new Prepared(handle.database, statement.sql));
      if (statement.decimals) handle.decimals.prepare(statement.decimals, parameters);
      const shared = this.options.purpose !== 'write';
      const onClose = () => {
        this.#cursor = undefined;
        if (shared) handle.leaveSnapshot();
      };
      if (shared) handle.enterSnapshot();
      try {
        const translate = (error: unknown) => this.#translate(error);
        this.#cursor = new SqliteCursor(prepared, statement, parameters, { signal, translate, onClose });
        return this.#cursor;
      } catch (error) {
        onClose();
        throw error;
      }
    }, signal);
  }

  begin(options: BeginOptions): Awaitable<void> {
    try {
      return this.#begin(options);
    } catch (error) {
      if (this.options.noWait) throw this.#translate(error);
      return this.#recover(error, () => this.#begin(options), this.options.signal);
    }
  }

  #begin({ readOnly }: BeginOptions): void {
    if (this.#begun === 'undone') this.#begun = 'no';
    this.#checkUsable();
    if (this.transaction !== 'none') throw new QueryError('A transaction is already open. Use a savepoint to nest.');
    const handle = this.#ownHandle();
    this.#pacer ??= new Pacer();
    if (readOnly || this.options.purpose !== 'write' || this.store.settings.readonly) {
      if (this.#begun !== 'read') handle.enterSnapshot();
      this.#begun = 'read';
    } else {
      handle.command('BEGIN IMMEDIATE');
      this.#begun = 'write';
    }
  }

  commit(): Awaitable<void> {
    try {
      return this.#commit();
    } catch (error) {
      const fail = (failure: unknown): never => {
        this.rollback();
        throw translateError(failure, this.store.settings.path);
      };
      return isBusy(error) ? retryWhileBusy(() => this.#commit(), this.store.settings).catch(fail) : fail(error);
    }
  }

  #commit(): void {
    this.#cursor?.abandon();
    this.#checkUsable();
    if (this.#begun === 'read') this.#handle?.leaveSnapshot();
    else if (this.transaction === 'open') this.#handle?.command('COMMIT');
    this.#begun = 'no';
  }

  rollback(): void {
    try {
      this.#cursor?.abandon();
      if (this.#begun === 'read') this.#handle?.leaveSnapshot();
      else if (this.transaction === 'open') this.#handle?.command('ROLLBACK');
    } catch {
      // Closing is the only other way to be rid of the transaction. The driver opens the file again.
      this.store.close();
    }
    this.#begun = 'no';
  }

  control(sql: string): Awaitable<void> {
    return this.#attempt(() => {
      this.#checkUsable();
      // A read-only transaction has nothing to undo, and may share its connection.
      if (this.#begun !== 'read') this.#ownHandle().database.exec(sql);
    });
  }

  reset(): void {
    this.rollback();
    this.#restore(true);
  }

  release(): void {
    const { store } = this;
    const state = this.#state;
    if (state === 'released') return;
    this.#state = 'released';
    if (state === 'lent') {
      if (this.#handle) this.rollback();
      if (this.#saved) this.#restore(false);
      if (this.options.purpose === 'write') store.writing = false;
      if (this.#handle && this.#handle !== store.main) store.returnReader(this.#handle);
      this.#handle = undefined;
      store.inUse--;
    }
    store.lock.release(this);
  }

  #ownHandle(): Handle {
    this.#handle ??= this.store.takeReader(this);
    return this.#handle;
  }

  #checkUsable(): void {
    if (this.#state !== 'lent' || this.store.closed) throw driverErrors.released();
    if (this.#cursor) throw new QueryError('A cursor is open on this connection. Finish or close it first.');
    if (this.#begun === 'undone') throw driverErrors.undone();
  }

  #noteRollback(): void {
    if (this.#begun === 'write' && this.transaction === 'none') this.#begun = 'undone';
  }

  #translate(error: unknown): Error {
    this.#noteRollback();
    return translateError(error, this.store.settings.path);
  }

  #attempt<T>(work: () => T, signal?: AbortSignal): Awaitable<T> {
    try {
      return work();
    } catch (error) {
      return this.#recover(error, work, signal);
    }
  }

  #recover<T>(error: unknown, again: () => T, signal: AbortSignal | undefined): Promise<T> {
    const failure = this.#translate(error);
    if (!isBusy(error)) throw failure;
    const attempt = () => {
      try {
        return again();
      } catch (next) {
        this.#noteRollback();
        throw next;
      }
    };
    return retryWhileBusy(attempt, this.store.settings, signal);
  }
}
