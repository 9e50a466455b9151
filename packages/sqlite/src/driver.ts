import {
  type AcquireOptions,
  type Awaitable,
  type Connection,
  type Dialect,
  type Driver,
  type PoolStats,
  sqliteDialect,
  type Target,
} from '@athanor/core';
import { driverErrors } from '@athanor/core/driver';
import { SqliteConnection } from './connection.js';
import { isBusy, translateError } from './errors.js';
import { resolveSettings, type Settings, type SqliteHandle, type SqliteOptions } from './options.js';
import { retryWhileBusy } from './retry.js';
import { Store } from './store.js';

class SqliteDriver implements Driver {
  readonly dialect: Dialect = sqliteDialect;
  readonly target: Target;
  readonly #settings: Settings;
  readonly #listeners: (() => void)[] = [];
  #store: Store | undefined;
  #closed = false;

  constructor(settings: Settings) {
    this.target = Object.freeze({ database: settings.path });
    this.#settings = settings;
  }

  ready(): undefined {
    return undefined;
  }

  acquire(options: AcquireOptions): Awaitable<Connection> {
    if (options.signal?.aborted) throw driverErrors.aborted(options.signal);
    const store = this.#store;
    if (store === undefined || store.closed) return this.#openAndAcquire(options);
    const connection = new SqliteConnection(store, options);
    const { purpose } = options;
    const besideWriter = !store.single && (purpose === 'read' || (purpose === 'snapshot' && store.wal));
    if (besideWriter) return connection.start();
    const turn = store.lock.take(connection, this.#settings.lockTimeoutMs);
    return turn === connection ? connection.start() : (turn as Promise<unknown>).then(() => connection.start());
  }

  #openAndAcquire(options: AcquireOptions): Awaitable<Connection> {
    try {
      this.#open();
    } catch (error) {
      if (!isBusy(error)) throw translateError(error, this.#settings.path);
      return retryWhileBusy(() => this.#open(), this.#settings, options.signal).then(() => this.acquire(options));
    }
    return this.acquire(options);
  }

  #open(): void {
    const store = this.#store;
    if (store && !store.closed) return;
    // A new in-memory database would be an empty one.
    if (this.#closed || (store && this.#settings.memory)) throw driverErrors.closed();
    const announce = () => {
      for (const listener of this.#listeners) listener();
    };
    this.#store = new Store(this.#settings, announce);
    announce();
  }

  onConnect(listener: () => void): void {
    this.#listeners.push(listener);
  }

  stats(): PoolStats {
    const store = this.#store;
    const open = store?.open ?? 0;
    const inUse = Math.min(store?.inUse ?? 0, open);
    const max = this.#settings.memory || this.#settings.borrowed ? 1 : Infinity;
    return { max, open, idle: open - inUse, inUse, waiting: store?.lock.waitingFor(store) ?? 0 };
  }

  async close(): Promise<void> {
    this.#closed = true;
    try {
      this.#store?.close();
    } catch (error) {
      throw translateError(error, this.#settings.path);
    }
  }
}

/**
 * The driver for SQLite. It takes a path, a `sqlite:` URL, options, or a better-sqlite3 handle of your own.
 * With no argument the database is in memory. The file is opened, and made if need be, on first use.
 *
 * @example
 * const db = new Database(sqlite('app.db', { lockTimeoutMs: 10_000 }), { models });
 */
export function sqlite(source?: string | URL | SqliteOptions | SqliteHandle, options?: SqliteOptions): Driver {
  return new SqliteDriver(resolveSettings(source, options));
}
