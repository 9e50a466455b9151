import type { Author } from '../data.js';
import type { PrismaClient } from '../generated/postgres/client.js';
import { attachBooks, bookRows, type Connect, type DatabaseName, withoutBooks } from './contender.js';

async function adapterFor(database: DatabaseName, location: string) {
  if (database === 'postgres') return new (await import('@prisma/adapter-pg')).PrismaPg({ connectionString: location });
  if (database === 'mysql') return new (await import('@prisma/adapter-mariadb')).PrismaMariaDb(location);
  return new (await import('@prisma/adapter-better-sqlite3')).PrismaBetterSqlite3({ url: `file:${location}` });
}

const LONG = { timeout: 60_000 };

export const connect: Connect = async (database, location) => {
  const generated = await import(`../generated/${database}/client.js`);
  const prisma: PrismaClient = new generated.PrismaClient({ adapter: await adapterFor(database, location) });

  const commit = (changed: Author[]) =>
    prisma.$transaction(
      // Unlike `update`, `updateMany` does not read the row back.
      changed.map(({ id, score }) => prisma.author.updateMany({ where: { id }, data: { score } })),
      LONG,
    );

  return {
    load: async () => ({ authors: await prisma.author.findMany(), commit }),
    get: async (id) => prisma.author.findUniqueOrThrow({ where: { id } }),
    find: async (afterId, minScore) =>
      prisma.author.findMany({
        where: { id: { gt: afterId }, active: true, score: { gte: minScore } },
        orderBy: { id: 'asc' },
        take: 20,
      }),
    withBooks: async (maxId) => prisma.author.findMany({ where: { id: { lte: maxId } }, include: { books: true } }),
    async list(afterId) {
      const books = await prisma.book.findMany({
        where: { id: { gt: afterId } },
        orderBy: { id: 'asc' },
        take: 50,
        select: {
          id: true,
          title: true,
          author: { select: { email: true } },
          _count: { select: { reviews: true } },
          reviews: { orderBy: { id: 'desc' }, take: 3, select: { body: true } },
        },
      });
      return books.map((book) => Object.assign(book, { reviewCount: book._count.reviews }));
    },
    insert: (list) =>
      prisma.$transaction(async (tx) => {
        const data = list.map(withoutBooks);
        if (database !== 'mysql') {
          const authors = await tx.author.createManyAndReturn({ data });
          return attachBooks(authors, await tx.book.createManyAndReturn({ data: bookRows(list, authors) }));
        }
        // There is no `createManyAndReturn` here, and reading the rows back is far quicker than nested creates.
        await tx.author.createMany({ data });
        const where = { email: { in: list.map(({ email }) => email) } };
        const authors = await tx.author.findMany({ where, orderBy: { id: 'asc' } });
        await tx.book.createMany({ data: bookRows(list, authors) });
        return attachBooks(authors, await tx.book.findMany({ where: { authorId: { gte: authors[0].id } } }));
      }, LONG),
    addBook: (id, book) =>
      prisma.$transaction(async (tx) => {
        const author = await tx.author.findUniqueOrThrow({ where: { id } });
        await tx.author.updateMany({ where: { id }, data: { score: ++author.score } });
        await tx.book.createMany({ data: { authorId: id, ...book } });
        return author;
      }),
  };
};
