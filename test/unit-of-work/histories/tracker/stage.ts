import { inspect as show } from 'node:util';
import { Database } from '@athanor/orm';
import { sqlite } from '@athanor/sqlite';
import { afterAll, beforeAll } from 'vitest';
import { createTestDatabase, type DatabaseName, type TestDatabase } from '../../../support/databases.js';
import { givenSteps, type History, randomHistory, runHistory } from './history.js';
import { mapTracker } from './mapped.js';
import { shrink } from './shrink.js';

/** A database with the tracker's tables for the tests of a `describe`, which runs histories on them. */
export function useTracker(name: DatabaseName) {
  let database: TestDatabase | undefined;
  const stages = {};
  beforeAll(async () => {
    if (name !== 'sqlite') database = await createTestDatabase(name);
    for (const style of ['declarative', 'imperative']) {
      const mapped = mapTracker(style);
      const db = new Database(database?.driver() ?? sqlite(':memory:'), { models: mapped.models });
      // On a server, both styles use the same tables.
      await db.createAll();
      stages[style] = { db, ...mapped };
    }
  });
  afterAll(async () => {
    for (const { db } of Object.values(stages)) await db.close();
    await database?.drop();
  });
  const stageFor = ({ imperative }) => stages[imperative ? 'imperative' : 'declarative'];

  return {
    /** Runs the history of a seed with some of these features. If it fails, gives an error that shows it shrunk. */
    async trySeed(seed: number, features: string[]) {
      const { settings, source } = randomHistory(seed, features);
      const result = await runHistory(stageFor(settings), settings, source);
      if (!result.error) return undefined;
      const { error, ...history } = await shrink(stageFor, { settings, ...result });
      const command = `ATHANOR_DATABASES=${name} ATHANOR_HISTORY_SEED=${seed} ATHANOR_HISTORIES=1 npm run test:histories`;
      const shown = show(history, { depth: null, breakLength: 120, compact: 6 });
      return new Error(`${error.message}\nReplay: ${command}\nShrunk: ${shown}`, { cause: error });
    },
    /** Runs a history as a failure prints it. */
    async replay({ settings = {}, steps }: History) {
      const { error } = await runHistory(stageFor(settings), settings, givenSteps(steps));
      if (error) throw error;
    },
  };
}
