import { and, eq, gt, gte, inArray, lte, relations, sql } from 'drizzle-orm';
import { boolean, datetime, int, mysqlTable, text } from 'drizzle-orm/mysql-core';
import { drizzle } from 'drizzle-orm/mysql2';
import mysql from 'mysql2/promise';
import type { Author, ListedBook } from '../../data.js';
import { attachBooks, bookRows, type Contender, type Screens, withoutBooks } from '../contender.js';
import { scoreByKey } from './score-by-key.js';

const authors = mysqlTable('authors', {
  id: int().autoincrement().primaryKey(),
  name: text().notNull(),
  email: text().notNull(),
  score: int().notNull(),
  active: boolean().notNull(),
  createdAt: datetime('created_at', { fsp: 3 }).notNull(),
});

const books = mysqlTable('books', {
  id: int().autoincrement().primaryKey(),
  authorId: int('author_id').notNull(),
  title: text().notNull(),
  pages: int().notNull(),
});

const reviews = mysqlTable('reviews', {
  id: int().primaryKey(),
  bookId: int('book_id').notNull(),
  body: text().notNull(),
});

const schema = {
  authors,
  books,
  reviews,
  authorRelations: relations(authors, ({ many }) => ({ books: many(books) })),
  bookRelations: relations(books, ({ one, many }) => ({
    author: one(authors, { fields: [books.authorId], references: [authors.id] }),
    reviews: many(reviews),
  })),
  reviewRelations: relations(reviews, ({ one }) => ({
    book: one(books, { fields: [reviews.bookId], references: [books.id] }),
  })),
};

export function connect(url: string): Contender & Screens {
  // The default mode uses lateral joins, which MariaDB lacks.
  const db = drizzle(mysql.createPool(url), { schema, mode: 'planetscale' });
  const all = db.select().from(authors).prepare();
  const byKey = db
    .select()
    .from(authors)
    .where(eq(authors.id, sql.placeholder('id')))
    .prepare();
  const withBooks = db.query.authors
    .findMany({ where: lte(authors.id, sql.placeholder('maxId')), with: { books: true } })
    .prepare();
  // A relational query with a limit on children reads the outer row inside FROM, which MariaDB refuses.
  const page = db
    .select({
      id: books.id,
      title: books.title,
      author: { email: authors.email },
      reviewCount: db.$count(reviews, eq(reviews.bookId, books.id)),
    })
    .from(books)
    .innerJoin(authors, eq(authors.id, books.authorId))
    .where(gt(books.id, sql.placeholder('afterId')))
    .orderBy(books.id)
    .limit(50)
    .prepare();
  async function listPage(afterId: number): Promise<ListedBook[]> {
    const rows = (await page.execute({ afterId })).map((row): ListedBook => Object.assign(row, { reviews: [] }));
    const byKey = new Map(rows.map((row) => [row.id, row]));
    const place = sql<number>`row_number() over (partition by ${reviews.bookId} order by ${reviews.id} desc)`.as(
      'place',
    );
    const ranked = db
      .select({ bookId: reviews.bookId, body: reviews.body, place })
      .from(reviews)
      .where(inArray(reviews.bookId, [...byKey.keys()]))
      .as('ranked');
    for (const review of await db.select().from(ranked).where(lte(ranked.place, 3)).orderBy(ranked.place))
      byKey.get(review.bookId)?.reviews.push(review);
    return rows;
  }
  const commit = async (changed: Author[]) =>
    db
      .update(authors)
      .set({ score: scoreByKey(authors.id, changed) })
      .where(
        inArray(
          authors.id,
          changed.map(({ id }) => id),
        ),
      );

  return {
    load: async () => ({ authors: await all.execute(), commit }),
    get: async (id) => (await byKey.execute({ id }))[0],
    find: async (afterId, minScore) =>
      db
        .select()
        .from(authors)
        .where(and(gt(authors.id, afterId), eq(authors.active, true), gte(authors.score, minScore)))
        .orderBy(authors.id)
        .limit(20),
    withBooks: (maxId) => withBooks.execute({ maxId }),
    list: listPage,
    insert: (list) =>
      db.transaction(async (tx) => {
        const authorRows = list.map(withoutBooks);
        const keys = await tx.insert(authors).values(authorRows).$returningId();
        const rows = bookRows(list, keys);
        const bookKeys = await tx.insert(books).values(rows).$returningId();
        return attachBooks(
          authorRows.map((row, i) => Object.assign(row, keys[i])),
          rows.map((row, i) => Object.assign(row, bookKeys[i])),
        );
      }),
    addBook: (id, book) =>
      db.transaction(async (tx) => {
        const [author] = await tx.select().from(authors).where(eq(authors.id, id));
        await tx
          .update(authors)
          .set({ score: ++author.score })
          .where(eq(authors.id, id));
        await tx.insert(books).values({ authorId: id, ...book });
        return author;
      }),
  };
}
