import type { Author, Book, Dataset, ListedBook } from './data.js';

function mix(hash: number, value: number): number {
  // Bit operations would take the text '7' for 7.
  if (typeof value !== 'number') throw new TypeError(`Expected a number, and read ${typeof value} ${value}.`);
  const mixed = Math.imul(hash ^ value, 0x9e3779b1);
  return mixed ^ (mixed >>> 15);
}

function mixText(hash: number, text: string): number {
  let sum = 0;
  for (let i = 0; i < text.length; i++) sum = (Math.imul(sum, 31) + text.charCodeAt(i)) | 0;
  return mix(hash, sum);
}

function hashAuthor(author: Author, id: number): number {
  const { active } = author;
  if (typeof active !== 'boolean') throw new TypeError(`Expected a boolean, and read ${typeof active} ${active}.`);
  const time = author.createdAt.getTime();
  const hash = mix(mixText(mixText(mix(1, id), author.name), author.email), author.score);
  return mix(mix(mix(hash, active ? 1 : 0), time), time / 2 ** 32);
}

function hashBook(book: Book, id: number, authorId: number): number {
  return mix(mixText(mix(mix(2, id), authorId), book.title), book.pages);
}

/** A sum over every field of every row it is given. Order counts only where the caller passes a `place`. */
export class Checksum {
  value = 0;

  author(author: Author, place = 0): void {
    this.value = (this.value + mix(hashAuthor(author, author.id), place)) | 0;
  }

  /** `ownerId` is the author in whose collection the book was found. */
  book(book: Book, ownerId: number): void {
    this.value = (this.value + mix(hashBook(book, book.id, book.authorId), ownerId)) | 0;
  }

  listed({ id, title, author, reviewCount, reviews }: ListedBook, place: number): void {
    const hash = mix(mixText(mixText(mix(place, id), title), author.email), reviewCount);
    this.value = (this.value + reviews.reduce((sum, { body }) => mixText(sum, body), hash)) | 0;
  }
}

export interface Tables {
  readonly authors: Author[];
  readonly books: Book[];
}

/** Every row of both tables. Generated keys differ between runs, so a new author is known by its other fields. */
export function checksumOfTables({ authors, books }: Tables, seeded: Dataset): number {
  const owners = new Map<number, number>();
  let sum = 0;
  for (const author of authors) {
    const hash = hashAuthor(author, author.id <= seeded.authors ? author.id : 0);
    owners.set(author.id, hash);
    sum = (sum + hash) | 0;
  }
  for (const book of books) {
    sum = (sum + hashBook(book, book.id <= seeded.books ? book.id : 0, owners.get(book.authorId) ?? 0)) | 0;
  }
  return sum;
}

/** The added rows with their generated keys, to compare with the objects that they were made from. */
export function checksumOfNewRows({ authors, books }: Tables, seeded: Dataset): number {
  const sum = new Checksum();
  for (const author of authors) if (author.id > seeded.authors) sum.author(author);
  for (const book of books) if (book.id > seeded.books) sum.book(book, book.authorId);
  return sum.value;
}
