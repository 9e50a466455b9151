import { and, desc, eq, gt, gte, inArray, lte, relations, sql } from 'drizzle-orm';
import { drizzle } from 'drizzle-orm/node-postgres';
import { boolean, integer, pgTable, serial, text, timestamp } from 'drizzle-orm/pg-core';
import type { Author } from '../../data.js';
import { attachBooks, bookRows, type Contender, type Screens, withoutBooks } from '../contender.js';
import { scoreByKey } from './score-by-key.js';

const authors = pgTable('authors', {
  id: serial().primaryKey(),
  name: text().notNull(),
  email: text().notNull(),
  score: integer().notNull(),
  active: boolean().notNull(),
  createdAt: timestamp('created_at', { withTimezone: true, precision: 3 }).notNull(),
});

const books = pgTable('books', {
  id: serial().primaryKey(),
  authorId: integer('author_id').notNull(),
  title: text().notNull(),
  pages: integer().notNull(),
});

const reviews = pgTable('reviews', {
  id: integer().primaryKey(),
  bookId: integer('book_id').notNull(),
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
  const db = drizzle(url, { schema });
  const all = db.select().from(authors).prepare('all');
  const byKey = db
    .select()
    .from(authors)
    .where(eq(authors.id, sql.placeholder('id')))
    .prepare('byKey');
  const withBooks = db.query.authors
    .findMany({ where: lte(authors.id, sql.placeholder('maxId')), with: { books: true } })
    .prepare('withBooks');
  const page = db.query.books
    .findMany({
      where: gt(books.id, sql.placeholder('afterId')),
      orderBy: books.id,
      limit: 50,
      columns: { id: true, title: true },
      extras: {
        reviewCount: sql`(select count(*)::int from reviews r where r.book_id = books.id)`
          .mapWith(Number)
          .as('review_count'),
      },
      with: {
        author: { columns: { email: true } },
        reviews: { columns: { body: true }, orderBy: desc(reviews.id), limit: 3 },
      },
    })
    .prepare('list');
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
    list: (afterId) => page.execute({ afterId }),
    insert: (list) =>
      db.transaction(async (tx) => {
        const authorRows = list.map(withoutBooks);
        const keys = await tx.insert(authors).values(authorRows).returning({ id: authors.id });
        const rows = bookRows(list, keys);
        const bookKeys = await tx.insert(books).values(rows).returning({ id: books.id });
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
