import type { Checksum } from '../checksum.js';
import type { Awaitable, ContenderName, DatabaseName, Screens, UnitOfWork } from '../contenders/contender.js';
import type { AuthorWithBooks, Dataset } from '../data.js';

/** What a case is given for one sample. */
export interface Sample {
  readonly contender: UnitOfWork & Screens;
  readonly dataset: Dataset;
  /** Takes every row that the case reads. */
  readonly read: Checksum;
  /** Takes the objects that the case inserted, which must equal the new rows, keys and all. */
  readonly inserted: Checksum;
  /** Gives the milliseconds that `work` took. */
  time(work: () => Awaitable<void>): Promise<number>;
  /** Gives the bytes of heap in use after a full collection. */
  heap(): number;
}

export type Group = 'speed' | 'screens' | 'heap' | 'commits' | 'startup' | 'scaling' | 'loops' | 'growth';

export interface Case {
  readonly name: string;
  readonly title: string;
  readonly group: Group;
  /** Who runs it. Default: everyone. */
  readonly contenders?: readonly ContenderName[];
  /** Where it runs. Default: everywhere. */
  readonly databases?: readonly DatabaseName[];
  /** Default: the standard one. */
  readonly datasets?: readonly Dataset[];
  /** Whether the tables are checked, and put back, after each sample. */
  readonly writes?: boolean;
  /** Whether it fills `inserted`. */
  readonly inserts?: boolean;
  readonly warmups: number;
  readonly rounds: number;
  /** The rounds after which a slow peer, or a run over a large data set, may sit out the rest. Default 2. */
  readonly fewestRounds?: number;
  /** The most that Athanor may score, in the measure of the group. */
  limit(database: DatabaseName): number;
  /** Takes one sample, in the contender's process: milliseconds or bytes. */
  run(sample: Sample): Promise<number>;
}

export function readWithBooks(sum: Checksum, authors: AuthorWithBooks[]): void {
  for (const author of authors) {
    sum.author(author);
    for (const book of author.books) sum.book(book, author.id);
  }
}
