import type { Tables } from '../checksum.js';
import { type BookData, type Dataset, seedAuthor, seedBook, seedReview, times } from '../data.js';
import { attachBooks, type Screens, type UnitOfWork, withoutBooks } from './contender.js';

/** The operations on plain arrays. Running a case on this gives the checksums that every contender must match. */
export function reference(dataset: Dataset): UnitOfWork & Screens & Tables {
  const authors = times(dataset.authors, seedAuthor);
  const books = times(dataset.books, seedBook);
  const reviews = times(dataset.reviews ?? 0, seedReview);
  const addBook = (authorId: number, data: BookData) => books.push({ id: books.length + 1, authorId, ...data });
  return {
    authors,
    books,
    load: () => ({ authors, commit() {} }),
    get: (id) => authors[id - 1],
    find: (afterId, minScore) =>
      authors.filter(({ id, active, score }) => id > afterId && active && score >= minScore).slice(0, 20),
    withBooks: (maxId) => attachBooks(authors.slice(0, maxId), books),
    list: (afterId) =>
      books.slice(afterId, afterId + 50).map(({ id, title, authorId }) => {
        const own = reviews.filter(({ bookId }) => bookId === id).reverse();
        return { id, title, author: authors[authorId - 1], reviewCount: own.length, reviews: own.slice(0, 3) };
      }),
    insert(list) {
      for (const data of list) {
        const id = authors.push({ id: authors.length + 1, ...withoutBooks(data) });
        for (const book of data.books) addBook(id, book);
      }
      return attachBooks(authors.slice(-list.length), books);
    },
    addBook(id, book) {
      authors[id - 1].score++;
      addBook(id, book);
      return authors[id - 1];
    },
    async deleteAll() {
      authors.length = 0;
      books.length = 0;
    },
    async eachLazily(visit) {
      for (const author of attachBooks(authors, books)) visit(author, author.books);
    },
    changeEach: async (count, change) => authors.slice(0, count).forEach(change),
    stream: async (visit) => authors.forEach(visit),
    async idleSession() {},
    getByNewStatement: async (id) => authors[id - 1],
    // A loop checks its own tables.
    loop: async () => 0,
  };
}
