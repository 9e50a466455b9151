import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { mysql } from '@athanor/mysql';
import { Database } from '@athanor/orm';
import { postgres } from '@athanor/postgres';
import type { Server } from '../../test/support/admin.js';
import type { Pair } from './pair.js';
import { models, runTransfers } from './transfers.js';

/**
 * Runs transfers on one `Database` while the primary is killed `failovers` times. It throws unless every transfer that
 * was acknowledged is stored, on both servers. It gives how long writes took to resume after each promotion.
 */
export async function failoverSoak(kind: Server, pair: Pair, transfers: number, failovers: number) {
  const open = (url: string) => new Database({ postgres, mysql }[kind](url), { models });
  const db = open(pair.url());
  const stretch = Math.ceil(transfers / (failovers + 1));
  const resumedMs: number[] = [];
  let onTransfer: (() => void) | undefined;
  let outage = Promise.resolve();

  async function failOver() {
    await pair.primary.crash();
    // Callers meet the outage for a while, as they do until a real cluster decides.
    await sleep(500);
    await pair.promote();
    const promotedAt = performance.now();
    await new Promise<void>((resolve) => {
      onTransfer = resolve;
    });
    resumedMs.push(Math.round(performance.now() - promotedAt));
    await pair.rebuildStandby();
  }

  try {
    const { counts, check } = await runTransfers(db, {
      transfers,
      accounts: 100,
      workers: 32,
      // The second half of a stretch waits for the standby, so that each kill meets synchronous commits under way.
      before: (reference) => (reference % stretch >= stretch / 2 ? outage : undefined),
      onProgress(done) {
        onTransfer?.();
        if (done % stretch !== 0 || done / stretch > failovers) return;
        outage = failOver();
        // It is awaited by the transfers.
        outage.catch(() => {});
      },
    });
    await outage;
    await check(db);
    const standby = open(pair.url([`127.0.0.1:${pair.standby.port}`]));
    await eventually(() => check(standby)).finally(() => standby.close());
    assert.equal(resumedMs.length, failovers, 'Each failover took place');
    return { transfers, resumedMs, ...counts };
  } finally {
    await db.close();
  }
}

/** A standby has received every commit, but may not have applied the last ones yet. */
async function eventually(check: () => Promise<void>) {
  for (let tries = 1; ; tries++) {
    try {
      return await check();
    } catch (error) {
      if (tries === 60) throw error;
      await sleep(500);
    }
  }
}
