import Sqlite from 'better-sqlite3';
import { and, desc, eq, gt, gte, inArray, lte, relations, sql } from 'drizzle-orm';
import { drizzle } from 'drizzle-orm/better-sqlite3';
import { integer, sqliteTable, text } from 'drizzle-orm/sqlite-core';
import type { Author } from '../../data.js';
import { attachBooks, bookRows, type Contender, type Screens, withoutBooks } from '../contender.js';
import { scoreByKey } from './score-by-key.js';

const authors = sqliteTable('authors', {
  id: integer().primaryKey(),
  name: text().notNull(),
  email: text().notNull(),
  score: integer().notNull(),
  active: integer({ mode: 'boolean' }).notNull(),
  createdAt: integer('created_at', { mode: 'timestamp_ms' }).notNull(),
});

const books = sqliteTable('books', {
  id: integer().primaryKey(),
  authorId: integer('author_id').notNull(),
  title: text().notNull(),
  pages: integer().notNull(),
});

const reviews = sqliteTable('reviews', {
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

export function connect(path: string): Contender & Screens {
  const db = drizzle(new Sqlite(path), { schema });
  const all = db.select().from(authors).prepare();
  const byKey = db
    .select()
    .from(authors)
    .where(eq(authors.id, sql.placeholder('id')))
    .prepare();
  const withBooks = db.query.authors
    .findMany({ where: lte(authors.id, sql.placeholder('maxId')), with: { books: true } })
    .prepare();
  // Prepared on first use, since only the list case has the table of reviews.
  const preparePage = () =>
    db.query.books
      .findMany({
        where: gt(books.id, sql.placeholder('afterId')),
        orderBy: books.id,
        limit: 50,
        columns: { id: true, title: true },
        extras: {
          reviewCount: sql`(select count(*) from reviews r where r.book_id = books.id)`
            .mapWith(Number)
            .as('review_count'),
        },
        with: {
          author: { columns: { email: true } },
          reviews: { columns: { body: true }, orderBy: desc(reviews.id), limit: 3 },
        },
      })
      .prepare();
  let page: ReturnType<typeof preparePage> | undefined;
  const commit = (changed: Author[]) =>
    db
      .update(authors)
      .set({ score: scoreByKey(authors.id, changed) })
      .where(
        inArray(
          authors.id,
          changed.map(({ id }) => id),
        ),
      )
      .run();

  return {
    load: () => ({ authors: all.all(), commit }),
    get: (id) => byKey.get({ id }) as Author,
    find: (afterId, minScore) =>
      db
        .select()
        .from(authors)
        .where(and(gt(authors.id, afterId), eq(authors.active, true), gte(authors.score, minScore)))
        .orderBy(authors.id)
        .limit(20)
        .all(),
    withBooks: (maxId) => withBooks.all({ maxId }),
    list(afterId) {
      page ??= preparePage();
      return page.all({ afterId });
    },
    insert: (list) =>
      db.transaction((tx) => {
        const added = tx.insert(authors).values(list.map(withoutBooks)).returning().all();
        return attachBooks(added, tx.insert(books).values(bookRows(list, added)).returning().all());
      }),
    addBook: (id, book) =>
      db.transaction((tx) => {
        const author = byKey.get({ id }) as Author;
        tx.update(authors)
          .set({ score: ++author.score })
          .where(eq(authors.id, id))
          .run();
        tx.insert(books)
          .values({ authorId: id, ...book })
          .run();
        return author;
      }),
  };
}
