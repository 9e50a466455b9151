import { describe, test } from 'vitest';
import { databases } from '../support/databases.js';
import { useStage } from './histories/stage.js';
import { FEATURES } from './histories/tracker/draw.js';
import { useTracker } from './histories/tracker/stage.js';

// Random histories, compared with a plain model after every step. They hold the rule that every change is stored,
// refused with an error, or named in a warning. Those on random schemas try keys, constraints and cascades. Those on
// the tracker's schema try the routes by which changes come in: nested data, proxies, `save`, `merge` and the rest.
//
// `npm run test:histories` is the long run. ATHANOR_HISTORIES is the number of each kind on each database,
// ATHANOR_HISTORY_SEED the first seed, and ATHANOR_HISTORY_FEATURES a list that limits the tracker's features.

const isLong = process.env.npm_lifecycle_event === 'test:histories';
const first = Number(process.env.ATHANOR_HISTORY_SEED ?? 0);

const features = process.env.ATHANOR_HISTORY_FEATURES?.split(',') ?? FEATURES;

const KINDS = { 'random schemas': useStage, 'the tracker': useTracker };

describe.each(databases)('random histories on %s', (name) => {
  const [short, long] = name === 'sqlite' ? [250, 20_000] : [25, 1000];
  const count = Number(process.env.ATHANOR_HISTORIES ?? (isLong ? long : short));

  describe.each(Object.keys(KINDS))('of %s', (kind) => {
    const stage = KINDS[kind](name);

    test(`${count} leave database, memory and the model agreed`, { timeout: 120_000 + count * 2000 }, async () => {
      for (let seed = first; seed < first + count; seed++) {
        const error = await stage.trySeed(seed, features);
        if (error) throw error;
      }
    });
  });
});
