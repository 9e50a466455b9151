import { count, Database, extract, lower, not, now, QueryError, rowNumber, select, sum } from '@athanor/orm';
import { afterAll, expect, test } from 'vitest';
import { Author, Book, Review, Tag } from './library.js';

const db = new Database('sqlite::memory:', { models: [Author, Book, Review, Tag] });
afterAll(() => db.close());
const books = db.query(Book);
const { id, title, added } = Book.c;

test.each([
  () => books.count({ year: 1 }),
  () => books.first({ year: 1 }),
  () => books.exists(id.gt(1)),
  () => books.stream({ size: 5 }),
  () => books.explain({ analyze: true }),
  () => books.allRows().update({ year: 1 }, { id: 1 }),
  () => books.allRows(false),
  () => books.withDeleted(false),
  () => books.limit(10, 20),
  () => books.distinct(7),
  () => db.select(Book).asDicts({ id: true }),
  () => select(id, title),
  () => Book.update().set({ year: 1 }, { id: 1 }),
  () => Book.delete().returning(id, title),
  () =>
    Book.insert()
      .onConflict('title')
      .doUpdate({ year: 1 }, { where: id.gt(1) }),
  () => id.eq(1, 2),
  () => id.plus(1, 2),
  () => id.isNull(false),
  () => title.like('a', { ignoreCase: true }),
  () => not(id.eq(1), id.eq(2)),
  () => sum(id, id.gt(1)),
  () => count(id).distinct(title),
  () => extract('day', added, { timeZone: 'Europe/Oslo' }),
  () => rowNumber({ orderBy: id }),
])('an argument that would be dropped is refused: %s', async (run) => {
  await expect(async () => run()).rejects.toThrow(QueryError);
});

test('what says nothing passes, and a function may be a callback', () => {
  expect(books.withDeleted(true).limit(1, undefined).toSQL()).toEqual(books.withDeleted().limit(1).toSQL());
  expect([[title].map(lower), Array.from([title], lower)]).toEqual([[lower(title)], [lower(title)]]);
  expect(now({ id: 1 }, {})).toEqual(now());
});
