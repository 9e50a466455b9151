import { Database } from '@athanor/orm';
import { sqlite } from '@athanor/sqlite';
import Sqlite from 'better-sqlite3';
import type { Awaitable, LoopName } from '../contender.js';
import { JOBS } from './jobs.js';
import { models } from './models.js';

/** Runs a loop on an empty database in memory, checks what it did, and gives what `measure` makes of it. */
export async function runLoop(
  name: LoopName,
  size: number,
  measure: (work: () => Awaitable<void>) => Promise<number>,
): Promise<number> {
  const handle = new Sqlite(':memory:');
  const db = new Database(sqlite(handle), { models });
  try {
    await db.createAll();
    return await db.scope(async () => {
      const { work, result, expected } = await JOBS[name](db.current, size);
      const value = await measure(async () => void (await work()));
      const actual = await result();
      if (actual !== expected)
        throw new Error(`The loop ${name} left a count of ${actual}, and should leave ${expected}.`);
      await db.commit();
      return value;
    });
  } finally {
    await db.close();
    handle.close();
  }
}
