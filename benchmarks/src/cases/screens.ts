import { BLOCK, STANDARD } from '../data.js';
import type { Case } from './case.js';

/** The cases whose limit is a multiple of the faster peer's time. */
export const screenCases: Case[] = [
  {
    name: 'list',
    title: '100 pages of 50 rows, each row with its parent, a count and its latest three children',
    group: 'screens',
    contenders: ['athanor', 'drizzle', 'prisma'],
    datasets: [{ ...STANDARD, reviews: BLOCK }],
    warmups: 5,
    rounds: 15,
    limit: () => 1,
    run: ({ contender, read, time }) =>
      time(async () => {
        for (let page = 0; page < 100; page++) {
          const found = contender.list((page % 20) * 50);
          let place = page * 50;
          for (const book of found instanceof Promise ? await found : found) read.listed(book, place++);
        }
      }),
  },
];
