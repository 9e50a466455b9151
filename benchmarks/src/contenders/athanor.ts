import { Database, type Driver, manyToOne, model, oneToMany, sql, t } from '@athanor/orm';
import type { AuthorWithBooks } from '../data.js';
import type { DatabaseName, Screens, UnitOfWork } from './contender.js';

class Author extends model('authors', {
  id: t.integer().primaryKey(),
  name: t.string(100),
  email: t.string(100),
  score: t.integer(),
  active: t.boolean(),
  createdAt: t.timestamp().named('created_at'),
  books: oneToMany(() => Book, { inverse: 'author', cascade: ['all'] }),
}) {}

class Book extends model('books', {
  id: t.integer().primaryKey(),
  authorId: t
    .integer()
    .named('author_id')
    .references(() => Author.c.id),
  title: t.string(100),
  pages: t.integer(),
  author: manyToOne(() => Author, { inverse: 'books' }),
  reviews: oneToMany(() => Review, { viewOnly: true, foreignKey: () => Review.c.bookId }),
}) {}

class Review extends model('reviews', {
  id: t.integer().primaryKey(),
  bookId: t.integer().named('book_id').index(),
  body: t.string(100),
}) {}

async function driverFor(database: DatabaseName, location: string): Promise<Driver> {
  if (database === 'postgres') return (await import('@athanor/postgres')).postgres(location);
  if (database === 'mysql') return (await import('@athanor/mysql')).mysql(location);
  // A handle, so that Athanor runs on the same better-sqlite3 as the others.
  const { default: Sqlite } = await import('better-sqlite3');
  return (await import('@athanor/sqlite')).sqlite(new Sqlite(location));
}

export async function connect(database: DatabaseName, location: string): Promise<UnitOfWork & Screens> {
  const db = new Database(await driverFor(database, location), { models: [Author, Book] });
  return {
    async load() {
      const session = db.session();
      const authors = await session.query(Author).all();
      return { authors, commit: () => session.commit(), close: () => session.close() };
    },
    async get(id) {
      const session = db.session();
      const author = await session.getOrThrow(Author, id);
      await session.close();
      return author;
    },
    async find(afterId, minScore) {
      const session = db.session();
      const authors = await session
        .query(Author)
        .where(Author.c.id.gt(afterId), Author.c.active.eq(true), Author.c.score.gte(minScore))
        .orderBy(Author.c.id)
        .limit(20)
        .all();
      await session.close();
      return authors;
    },
    async withBooks(maxId) {
      const session = db.session();
      const authors = await session.query(Author).where(Author.c.id.lte(maxId)).include({ books: true }).all();
      await session.close();
      return authors;
    },
    list: (afterId) =>
      db
        .query(Book)
        .where(Book.c.id.gt(afterId))
        .orderBy('id')
        .limit(50)
        .asDicts({
          id: true,
          title: true,
          author: { email: true },
          reviewCount: Book.r.reviews.count(),
          reviews: { $orderBy: '-id', $limit: 3, body: true },
        })
        .all(),
    insert: (list) =>
      db.transaction(async (session) => {
        const authors = list.map((data) => new Author(data));
        session.addAll(authors);
        // A new entity's collections are loaded, which its type does not say.
        return authors as unknown as AuthorWithBooks[];
      }),
    addBook: (id, book) =>
      db.transaction(async (session) => {
        const author = await session.getOrThrow(Author, id);
        author.score++;
        author.books.add(new Book(book));
        return author;
      }),
    deleteAll: () =>
      db.transaction(async (session) => {
        for (const author of await session.query(Author).all()) session.delete(author);
      }),
    async eachLazily(visit) {
      const session = db.session();
      for (const author of await session.query(Author).all()) visit(author, await author.books);
      await session.close();
    },
    changeEach: (count, change) =>
      db.transaction(async (session) => {
        for (let id = 1; id <= count; id++) change(await session.query(Author).where({ id }).one());
      }),
    async stream(visit) {
      const session = db.session();
      for await (const author of session.query(Author).stream()) visit(author);
      await session.close();
    },
    // Imported here, so that start-up does not pay for these models.
    loop: async (...args) => (await import('./loops/run.js')).runLoop(...args),
    idleSession: () => db.session().close(),
    async getByNewStatement(id, n) {
      const session = db.session();
      const author = await session
        .query(Author)
        .where({ id }, sql`${sql.raw(String(n))} > 0`)
        .one();
      await session.close();
      return author;
    },
  };
}
