import { createHash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { LockTimeoutError } from '@athanor/core';
import { driverErrors } from '@athanor/core/driver';
import { type Channel, withChannel } from '../channel.js';

const POLL_MS = 100;

// Versions of Athanor must agree on these. The server lets go of the lock if the process dies.
const POSTGRES_KEY = '27431030906777458';
const mysqlKey = (database: string): string => `athanor_migrations_${createHash('md5').update(database).digest('hex')}`;

/** The statements that take the lock and give it up. */
async function lockStatements(channel: Channel): Promise<[lock: string, unlock: string]> {
  if (channel.dialect.name === 'postgres') {
    return [`SELECT pg_try_advisory_lock(${POSTGRES_KEY})`, `SELECT pg_advisory_unlock(${POSTGRES_KEY})`];
  }
  // The hash is made here, as MySQL 9.6 has no MD5().
  const key = mysqlKey(String(await channel.value('SELECT DATABASE()')));
  return [`SELECT GET_LOCK('${key}', 0)`, `SELECT RELEASE_LOCK('${key}')`];
}

/** How to wait for another deployment, or for a table that is in use. */
export interface Patience {
  readonly timeoutMs: number;
  /** Ends the waits, and the migration's own statements. Those that record what it did still run. */
  readonly signal?: AbortSignal | undefined;
  onWait(what: 'deployment' | 'table'): void;
}

export function checkGoingOn({ signal }: Patience): void {
  if (signal?.aborted) throw driverErrors.aborted(signal);
}

// It polls, because a statement that waited would hold up the other's concurrent index, and the two would deadlock.
async function waitFor(attempt: () => Promise<boolean>, patience: Patience): Promise<void> {
  const { timeoutMs, onWait } = patience;
  const deadline = Date.now() + timeoutMs;
  for (let tries = 0; !(await attempt()); tries++) {
    if (Date.now() >= deadline) {
      throw new LockTimeoutError(
        `Another process has held the migration lock for ${timeoutMs} ms. Let it finish and try again, or raise the lock timeout.`,
      );
    }
    if (tries === 0) onWait('deployment');
    await sleep(POLL_MS);
    checkGoingOn(patience);
  }
}

/** Behind a pooler only a transaction can hold the lock, so one stays open on a second connection. */
function withTransactionLock<T>({ db }: Channel, patience: Patience, work: () => Promise<T>): Promise<T> {
  return withChannel(db, 'write', async (holder) => {
    const { connection } = holder;
    try {
      await waitFor(async () => {
        await connection.begin({ isolation: 'readCommitted' });
        if (await holder.value(`SELECT pg_try_advisory_xact_lock(${POSTGRES_KEY})`)) return true;
        await connection.rollback();
        return false;
      }, patience);
      // This also drops the snapshot of the SELECT, for which a concurrent index would wait.
      await holder.run('SET LOCAL idle_in_transaction_session_timeout = 0');
      return await work();
    } finally {
      await connection.rollback();
    }
  });
}

/** Keeps other migrators out while `work` runs. On SQLite each transaction does that. */
export async function withLock<T>(channel: Channel, patience: Patience, work: () => Promise<T>): Promise<T> {
  const { name } = channel.dialect;
  if (name === 'sqlite') return work();
  if (name === 'postgres' && channel.connection.isPooled) return withTransactionLock(channel, patience, work);
  const [lock, unlock] = await lockStatements(channel);
  await waitFor(async () => Boolean(await channel.value(lock)), patience);
  try {
    return await work();
  } finally {
    // If this fails the connection is lost, and the lock with it.
    await channel.value(unlock).catch(() => undefined);
  }
}

/** Begins a transaction, which on SQLite waits for the one writer. */
export function begin({ connection }: Channel, patience: Patience): Promise<void> {
  return waitFor(async () => {
    try {
      await connection.begin({});
      return true;
    } catch (error) {
      if (error instanceof LockTimeoutError) return false;
      throw error;
    }
  }, patience);
}
