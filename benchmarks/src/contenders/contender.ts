import type { Author, AuthorWithBooks, Book, BookData, ListedBook, NewAuthor } from '../data.js';

export const DATABASES = { sqlite: 'SQLite', postgres: 'PostgreSQL', mysql: 'MariaDB' } as const;
export type DatabaseName = keyof typeof DATABASES;

/** How a library stores a timestamp on SQLite, which has no such type. */
export type TimestampFormat = 'text' | 'iso' | 'unixMs';

export const CONTENDERS = {
  raw: { title: 'Raw driver', timestamps: 'text' },
  athanor: { title: 'Athanor', timestamps: 'text' },
  'mikro-orm': { title: 'MikroORM', timestamps: 'unixMs' },
  drizzle: { title: 'Drizzle', timestamps: 'unixMs' },
  prisma: { title: 'Prisma', timestamps: 'iso' },
  typeorm: { title: 'TypeORM', timestamps: 'text' },
} as const satisfies Record<string, { title: string; timestamps: TimestampFormat }>;
export type ContenderName = keyof typeof CONTENDERS;

export const namesOf = <T extends object>(record: T) => Object.keys(record) as (keyof T)[];

export const PEERS: ContenderName[] = namesOf(CONTENDERS).filter((name) => name !== 'raw' && name !== 'athanor');

/** A synchronous library may answer at once, and is then not made to wait for a tick. */
export type Awaitable<T> = T | Promise<T>;

/** Every author, in a session that is still open if the library has sessions. */
export interface Loaded {
  readonly authors: Author[];
  /** Writes new scores in one transaction. A library that tracks changes ignores the list. */
  commit(changed: Author[]): Awaitable<unknown>;
  close?(): Awaitable<unknown>;
}

/** The operations that the cases are made of. Each call is a session of its own. */
export interface Contender {
  load(): Awaitable<Loaded>;
  get(id: number): Awaitable<Author>;
  /** The first 20 active authors by key, after `afterId`, with at least `minScore`. The query is built anew. */
  find(afterId: number, minScore: number): Awaitable<Author[]>;
  withBooks(maxId: number): Awaitable<AuthorWithBooks[]>;
  /** One transaction. The result has every generated key. */
  insert(authors: NewAuthor[]): Awaitable<AuthorWithBooks[]>;
  /** One transaction: gets the author, adds one to its score, and adds the book. */
  addBook(id: number, book: BookData): Awaitable<Author>;
}

/** What the libraries with nested selections run as well. */
export interface Screens {
  /** The first 50 books by key after `afterId`, with their reviews from the highest key down. */
  list(afterId: number): Awaitable<ListedBook[]>;
}

/** Loops in one session whose cost must follow their length, and not what the session holds. */
export const LOOPS = {
  flush: 'Add and flush, with dates and JSON',
  query: 'Add and query, with dates and JSON',
  save: 'Save data, with dates and JSON',
  savepoint: 'Add in a savepoint, with dates and JSON',
  'failed-savepoint': 'Add in a savepoint, of which every second fails',
  commit: 'Change and commit, with dates and JSON',
  rollback: 'Change, flush and roll back',
  update: 'Update a loaded row by a query',
  'savepoint-add': 'Add to a loaded collection in a savepoint',
  'commit-child': 'Add a child of a loaded parent and commit',
  delete: 'Delete a parent and flush, with ON DELETE CASCADE',
  'query-delete': 'Delete a loaded parent by a query',
  'query-move': 'Move a child between loaded parents by a query',
  'bulk-move': 'Move all those children in one bulk update',
  'remove-first': 'Remove the first member of a collection',
  'remove-last': 'Remove the last member',
  move: 'Give a member another parent',
  'delete-members': 'Delete a member',
  pairs: 'Add to a many-to-many, then remove',
  proxy: 'Set a proxy to one long list',
  nested: 'Save one long nested list',
  merge: 'Merge a detached child of one parent',
  'save-detached': 'Save all those children at once',
  expunge: 'Expunge a changed member',
  json: 'Turn one collection into JSON',
} as const;
export type LoopName = keyof typeof LOOPS;

/** What the scaling, loop and heap growth cases need as well. Only Athanor runs them. */
export interface UnitOfWork extends Contender {
  /** Loads and deletes every author, and the books by cascade. */
  deleteAll(): Promise<void>;
  /** Loads every author, and awaits the books of each in turn. */
  eachLazily(visit: (author: Author, books: Iterable<Book>) => void): Promise<void>;
  /** In one transaction, queries the authors from 1 to `count` one at a time, and writes what `change` does. */
  changeEach(count: number, change: (author: Author) => void): Promise<void>;
  stream(visit: (author: Author) => void): Promise<void>;
  /** Opens a session and closes it. */
  idleSession(): Promise<void>;
  /** Gets an author with a statement whose text is different for every `n`. */
  getByNewStatement(id: number, n: number): Promise<Author>;
  /** Prepares a loop over `size` entities on tables of its own, and gives what `measure` makes of running it. */
  loop(name: LoopName, size: number, measure: (work: () => Awaitable<void>) => Promise<number>): Promise<number>;
}

/** What each contender's module exports. `location` is a URL, or a path on SQLite. */
export type Connect = (database: DatabaseName, location: string) => Promise<Contender & Partial<Screens>>;

/** Gives each author the books that point at it. */
export function attachBooks(authors: Author[], books: Book[]): AuthorWithBooks[] {
  const byAuthor = new Map<number, Book[]>();
  for (const author of authors as AuthorWithBooks[]) {
    const own: Book[] = [];
    author.books = own;
    byAuthor.set(author.id, own);
  }
  for (const book of books) byAuthor.get(book.authorId)?.push(book);
  return authors as AuthorWithBooks[];
}

export const withoutBooks = ({ name, email, score, active, createdAt }: NewAuthor) => ({
  name,
  email,
  score,
  active,
  createdAt,
});

/** The rows for the books of `authors`, once the authors have their keys. */
export function bookRows(authors: NewAuthor[], keys: { id: number }[]): Omit<Book, 'id'>[] {
  return authors.flatMap(({ books }, i) => books.map(({ title, pages }) => ({ authorId: keys[i].id, title, pages })));
}
