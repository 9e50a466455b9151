export interface AuthorData {
  name: string;
  email: string;
  score: number;
  active: boolean;
  createdAt: Date;
}

export interface BookData {
  title: string;
  pages: number;
}

export interface Author extends AuthorData {
  id: number;
}

export interface Book extends BookData {
  id: number;
  authorId: number;
}

export interface NewAuthor extends AuthorData {
  books: BookData[];
}

export interface AuthorWithBooks extends Author {
  books: Iterable<Book>;
}

/** One line of a list screen, such as a help desk's: a ticket, its customer, a count of replies and the latest three. */
export interface ListedBook {
  id: number;
  title: string;
  author: { email: string };
  reviewCount: number;
  reviews: { body: string }[];
}

/** How many rows each table starts with, in multiples of `BLOCK`. */
export interface Dataset {
  readonly authors: number;
  readonly books: number;
  /** At most one block. Default: none. */
  readonly reviews?: number;
}

/** Larger data sets repeat the first block of rows under new keys, so that the database can copy them itself. */
export const BLOCK = 10_000;
export const STANDARD: Dataset = { authors: BLOCK, books: BLOCK };

const placeInBlock = (id: number): number => ((id - 1) % BLOCK) + 1;

/** The starting score of an author, in SQL. No two in a block are equal, so no library can merge their updates. */
export const SCORE_SQL = `((id - 1) % ${BLOCK} + 1) * 7919 % 100000`;

function authorData(n: number): AuthorData {
  return {
    name: `Author ${n}`,
    email: `author${n}@example.com`,
    score: (n * 7919) % 100_000,
    active: n % 3 !== 0,
    createdAt: new Date(Date.UTC(2020, 0, 1) + n * 3_600_007),
  };
}

export const bookData = (n: number): BookData => ({ title: `Book ${n}`, pages: 100 + (n % 700) });

export const seedAuthor = (id: number): Author => ({ id, ...authorData(placeInBlock(id)) });

/** In each block, the first 1,000 authors have ten books each. */
export function seedBook(id: number): Book {
  const n = placeInBlock(id);
  return { id, authorId: id - n + Math.ceil(n / 10), ...bookData(n) };
}

/** The first 1,000 books have ten reviews each. */
export const seedReview = (id: number) => ({ id, bookId: Math.ceil(id / 10), body: `Review ${id}` });

/** Calls `make` with 1 to `count`. */
export function times<T>(count: number, make: (n: number) => T): T[] {
  return Array.from({ length: count }, (_, index) => make(index + 1));
}

/** Authors and books whose emails and titles are unlike any seeded row's and each other's. */
export function newAuthors(count: number, booksEach: number): NewAuthor[] {
  return times(count, (n) => ({
    ...authorData(BLOCK + n),
    books: times(booksEach, (book) => bookData(BLOCK + n * booksEach + book)),
  }));
}
