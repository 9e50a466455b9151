import type { Case } from './case.js';
import { scatteredKey } from './speed.js';

const MILLION = 1_000_000;

/** Reads the heap at each tenth of the steps, and gives its greatest rise over the reading at the first. */
function watchHeap(heap: () => number, steps: number) {
  const readings: number[] = [];
  let done = 0;
  return {
    step(): void {
      if (++done % (steps / 10) === 0) readings.push(heap());
    },
    growth: (): number => Math.max(...readings) - readings[0],
  };
}

// Compiled code and a batch in flight move the heap a little. A leak of two bytes a row is past this limit.
const common = { group: 'growth', contenders: ['athanor'], warmups: 0, rounds: 1, limit: () => 1_000_000 } as const;

/** The cases that must leave the heap as they found it, but for the entities that they keep. */
export const growthCases: Case[] = [
  {
    ...common,
    name: 'growth-stream',
    title: 'Stream 1,000,000 entities',
    datasets: [{ authors: MILLION, books: 0 }],
    async run({ contender, read, heap }) {
      const watch = watchHeap(heap, MILLION);
      await contender.stream((author) => {
        read.author(author);
        watch.step();
      });
      return watch.growth();
    },
  },
  {
    ...common,
    name: 'growth-sessions',
    title: 'Open 1,000,000 sessions, with a get in every hundredth',
    async run({ contender, read, heap }) {
      const watch = watchHeap(heap, MILLION);
      for (let n = 1; n <= MILLION; n++) {
        if (n % 100 === 0) read.author(await contender.get(scatteredKey(n / 100)));
        else await contender.idleSession();
        watch.step();
      }
      return watch.growth();
    },
  },
  {
    ...common,
    name: 'growth-caches',
    title: 'Run 25,000 different statements after 25,000 others',
    // The statement cache fills and starts over, so what must not grow is its peak.
    async run({ contender, read, heap }) {
      const peaks = [0, 0];
      for (let n = 1; n <= 50_000; n++) {
        read.author(await contender.getByNewStatement(scatteredKey(n), n));
        const half = n <= 25_000 ? 0 : 1;
        if (n % 500 === 0) peaks[half] = Math.max(peaks[half], heap());
      }
      return Math.max(0, peaks[1] - peaks[0]);
    },
  },
  {
    ...common,
    name: 'growth-savepoints',
    title: 'Add 10,000 entities to a loaded collection, each in a savepoint',
    databases: ['sqlite'],
    // The entities stay, so the heap rises. A copy of the collection for each savepoint would take 400 MB.
    limit: () => 30_000_000,
    run: ({ contender, heap }) =>
      contender.loop('savepoint-add', 10_000, async (work) => {
        const before = heap();
        await work();
        return heap() - before;
      }),
  },
];
