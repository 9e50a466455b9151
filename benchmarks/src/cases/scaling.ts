import { type Dataset, newAuthors, STANDARD } from '../data.js';
import type { Case } from './case.js';
import { timeInsert, timeLoad } from './speed.js';

export const TENFOLD: Dataset = { authors: 100_000, books: 100_000 };

const common = {
  group: 'scaling',
  contenders: ['athanor'],
  datasets: [STANDARD, TENFOLD],
  warmups: 1,
  rounds: 3,
  fewestRounds: 1,
  limit: () => 13,
} as const;

/** The cases that are run on 10,000 entities and on 100,000. */
export const scalingCases: Case[] = [
  { ...common, name: 'scale-load', title: 'Load', rounds: 5, run: timeLoad },
  {
    ...common,
    name: 'scale-lazy',
    title: 'Await the books of each author in a loop',
    run: ({ contender, read, time }) =>
      time(() =>
        contender.eachLazily((author, books) => {
          read.author(author);
          for (const book of books) read.book(book, author.id);
        }),
      ),
  },
  {
    ...common,
    name: 'scale-insert',
    title: 'Insert, four books to an author',
    writes: true,
    inserts: true,
    run: (sample) => timeInsert(sample, newAuthors(sample.dataset.authors / 5, 4)),
  },
  {
    ...common,
    name: 'scale-loop',
    title: 'Query and change one entity at a time',
    writes: true,
    // At 100,000 entities one round is 200,000 statements.
    rounds: 1,
    run: ({ contender, dataset, read, time }) =>
      time(() =>
        contender.changeEach(dataset.authors, (author) => {
          read.author(author);
          author.score++;
        }),
      ),
  },
  {
    ...common,
    name: 'scale-delete',
    title: 'Delete authors, and as many books by cascade',
    writes: true,
    run: ({ contender, time }) => time(() => contender.deleteAll()),
  },
];
