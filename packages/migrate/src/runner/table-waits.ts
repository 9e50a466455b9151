import { setTimeout as sleep } from 'node:timers/promises';
import { LockTimeoutError } from '@athanor/core';
import { plainStatement } from '@athanor/core/internal';
import type { Channel } from '../channel.js';
import type { Patience } from './lock.js';

/** How long one try waits on PostgreSQL. MySQL counts in seconds, and so waits for one. */
const TRY_MS = 200;
const LONGEST_PAUSE_MS = 1000;

const TAKES_LOCKS = /^(ALTER|CREATE|DROP|TRUNCATE|RENAME|LOCK|CLUSTER|REINDEX|REFRESH|OPTIMIZE|DO)\b/i;

/** What blocks others on PostgreSQL, and may run in a transaction. CONCURRENTLY does neither. */
const FITS_TRANSACTION =
  /^(?!.*\bCONCURRENTLY\b)(ALTER TABLE|TRUNCATE|(CREATE|DROP) (OR REPLACE |UNIQUE )?(TABLE|VIEW|INDEX|TRIGGER|POLICY))\b/is;

const HOLDS_TABLES = `SELECT count(*) FROM pg_locks WHERE pid = pg_backend_pid() AND locktype = 'relation' AND granted
  AND mode IN ('ShareLock', 'ShareRowExclusiveLock', 'ExclusiveLock', 'AccessExclusiveLock')`;

/**
 * Runs the statements that lock a table. While one waits, every later query of that table waits behind it, so it gives
 * up soon, lets them pass and tries again.
 */
export class TableWaits {
  /** The open transaction is one that the runner can roll back and run again, which one that a migration began itself is not. */
  canStartOver = false;
  readonly #channel: Channel;
  readonly #patience: Patience;
  #mustStartOver = false;
  #tries = 0;
  #waitedMs = 0;

  constructor(channel: Channel, patience: Patience) {
    this.#channel = channel;
    this.#patience = patience;
  }

  async run<T>(sql: string, statement: () => Promise<T>): Promise<T> {
    const { dialect, connection } = this.#channel;
    const text = sql.replace(/^(\s|--[^\n]*|\/\*.*?\*\/)*/s, '');
    const isLoose = dialect.name === 'postgres' && connection.transaction === 'none';
    if (dialect.name === 'sqlite' || !(isLoose ? FITS_TRANSACTION : TAKES_LOCKS).test(text)) return statement();
    for (;;) {
      const started = performance.now();
      try {
        return await (dialect.name === 'mysql' ? this.#onMysql(statement) : this.#onPostgres(statement, isLoose));
      } catch (cause) {
        if (!(cause instanceof LockTimeoutError)) throw cause;
        this.#waitedMs += Math.min(performance.now() - started, 1000);
        if (this.#waitedMs >= this.#patience.timeoutMs) {
          throw new LockTimeoutError(
            `Another transaction has kept the table for ${this.#patience.timeoutMs} ms. End it and try again, or raise the lock timeout.`,
            { cause },
          );
        }
        if (this.#tries++ === 0) this.#patience.onWait('table');
        // To wait on would hold up the users of the tables that this transaction has locked already.
        this.#mustStartOver =
          this.canStartOver &&
          connection.transaction === 'open' &&
          dialect.name === 'postgres' &&
          Number(await this.#send(HOLDS_TABLES)) > 0;
        if (this.#mustStartOver) throw cause;
        await this.#pause();
      }
    }
  }

  /** After a failure: rolls back and pauses if the transaction gave way to others, and so is to be run again. */
  async gaveWay(): Promise<boolean> {
    if (!this.#mustStartOver) return false;
    this.#mustStartOver = false;
    await this.#channel.connection.rollback();
    await this.#pause();
    return true;
  }

  async #pause(): Promise<void> {
    const pause = Math.min(TRY_MS * this.#tries, LONGEST_PAUSE_MS, this.#patience.timeoutMs - this.#waitedMs);
    this.#waitedMs += pause;
    await sleep(pause);
  }

  async #onPostgres<T>(statement: () => Promise<T>, isLoose: boolean): Promise<T> {
    const { connection } = this.#channel;
    await (isLoose ? connection.begin({}) : connection.control('SAVEPOINT athanor_wait'));
    try {
      const usual = await this.#send(
        `SELECT current_setting('lock_timeout'), set_config('lock_timeout', '${TRY_MS}', true)`,
      );
      const result = await statement();
      await this.#send(`SET LOCAL lock_timeout = '${usual}'`);
      await (isLoose ? connection.commit() : connection.control('RELEASE SAVEPOINT athanor_wait'));
      return result;
    } catch (error) {
      if (isLoose) await connection.rollback();
      else if (error instanceof LockTimeoutError) await connection.control('ROLLBACK TO SAVEPOINT athanor_wait');
      throw error;
    }
  }

  async #onMysql<T>(statement: () => Promise<T>): Promise<T> {
    await this.#send('SET @athanor_wait = @@lock_wait_timeout, lock_wait_timeout = 1');
    try {
      return await statement();
    } finally {
      // If this fails the connection is lost, and the statement's own error says more.
      await this.#send('SET lock_wait_timeout = @athanor_wait').catch(() => undefined);
    }
  }

  /** Like BEGIN, these are no part of the migration, so listeners do not hear of them. */
  async #send(sql: string): Promise<unknown> {
    return (await this.#channel.connection.execute(plainStatement(sql, 'read').compiled.statement, [])).rows[0]?.[0];
  }
}
