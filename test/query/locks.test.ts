import { setTimeout } from 'node:timers/promises';
import { Database, LockTimeoutError, QueryError, sql } from '@athanor/orm';
import Sqlite from 'better-sqlite3';
import { describe, expect, onTestFinished, test } from 'vitest';
import { createTestDatabase, databases } from '../support/databases.js';
import { Author, Book, names, useLibrary } from './library.js';

describe.each(databases)('row locks on %s', (name) => {
  // A call that waits by mistake must not pass by timing out.
  const use = useLibrary(name, { lockTimeoutMs: 600_000 });
  const hasRowLocks = name !== 'sqlite';
  const book = (session, id) => session.query(Book).where({ id });

  function otherSession() {
    const session = use.db.session();
    onTestFinished(() => session.close());
    return session;
  }

  test('a lock is held until the transaction ends', async () => {
    await book(use.session, 1).forUpdate().one();
    await expect(book(otherSession(), 1).forUpdate({ noWait: true }).one()).rejects.toThrow(LockTimeoutError);
    expect((await book(otherSession(), 1).one()).title).toBe('Ash');
    await use.session.commit();
    expect((await book(otherSession(), 1).forUpdate({ noWait: true }).one()).title).toBe('Ash');
  });

  test('locked increments from several sessions are all kept', async () => {
    const increment = async () => {
      const session = otherSession();
      await session.get(Book, 5);
      (await book(session, 5).forUpdate().one()).year++;
      await session.commit();
    };
    await Promise.all([1, 2, 3, 4].map(increment));
    expect((await book(use.session, 5).one()).year).toBe(2003);
  });

  test('a lock refreshes an entity that the transaction has loaded', async () => {
    const ash = await book(use.session, 1).forUpdate().one();
    await use.session.execute(sql`update books set year = 1 where id = 1`);
    await book(use.session, 1).one();
    expect(ash.year).toBe(2001);
    await book(use.session, 1).forUpdate().one();
    expect(ash.year).toBe(1);
  });

  test.runIf(hasRowLocks)('workers that skip locked rows each get their own', async () => {
    const take = (session) =>
      session.query(Book).orderBy('id').limit(2).include({ author: true }).forUpdate({ skipLocked: true }).all();
    expect([names(await take(use.session)), names(await take(otherSession()))]).toEqual(['Ash Salt', 'Tin Oak']);
  });

  test.runIf(hasRowLocks)('a bulk write may skip locked rows', async () => {
    const claim = (session, year) =>
      session.query(Book).where({ year: null }).orderBy('id').limit(1).forUpdate({ skipLocked: true }).update({ year });
    const other = otherSession();
    expect([await claim(use.session, 1), await claim(other, 2), await claim(otherSession(), 3)]).toEqual([1, 1, 0]);
    expect((await other.query(Book).where({ year: 2 }).one()).title).toBe('Anon');
  });

  test('a limited write that waited for a row checks its condition again', async () => {
    const claim = (session, country) =>
      session.query(Author).where({ country: null }).orderBy('id').limit(1).update({ country });
    expect(await claim(use.session, 'AA')).toBe(1);
    const second = claim(otherSession(), 'BB');
    // If it is not waiting by then, it sees the commit and the answer is the same.
    await setTimeout(100);
    await use.session.commit();
    expect(await second).toBe(0);
  });

  test('a shared lock keeps writers out, and lets other readers in where rows are locked', async () => {
    await book(use.session, 1).forShare().one();
    await expect(book(otherSession(), 1).forUpdate({ noWait: true }).one()).rejects.toThrow(LockTimeoutError);
    const second = book(otherSession(), 1).forShare({ noWait: true }).one();
    if (hasRowLocks) expect((await second).title).toBe('Ash');
    else await expect(second).rejects.toThrow(LockTimeoutError);
  });

  test.runIf(hasRowLocks)('of locks only the rows that it names', async () => {
    const joined = (session, id) => book(session, id).join(Book.r.author);
    await joined(use.session, 1).forUpdate({ of: Book }).one();
    await expect(book(otherSession(), 1).forUpdate({ noWait: true }).one()).rejects.toThrow(LockTimeoutError);
    await otherSession().query(Author).where({ id: 1 }).forUpdate({ noWait: true }).one();
    expect(
      names(
        await joined(otherSession(), 2)
          .forShare({ of: [Book], skipLocked: true })
          .all(),
      ),
    ).toBe('Salt');
  });

  test('of must name something that the query can lock', async () => {
    for (const query of [book(use.session, 1), book(use.session, 1).leftJoin(Book.r.author)])
      await expect(query.forUpdate({ of: Author }).all()).rejects.toThrow(QueryError);
    expect(() => book(use.session, 1).forUpdate({ of: [] })).toThrow(QueryError);
  });

  test('a lock on part of a union is refused, not dropped', () => {
    expect(() => book(use.session, 1).forUpdate().union(book(use.session, 2))).toThrow(QueryError);
  });

  test.each(['selectin', 'joined'])('a lock holds under a limit and a %s collection', async (strategy) => {
    const query = use.session.query(Author).orderBy('id').include({ books: true }, { strategy });
    expect(names((await query.forUpdate().first()).books)).toBe('Ash Salt Tin');
    const second = otherSession().query(Author).where({ id: 1 }).forUpdate({ noWait: true });
    await expect(second.one()).rejects.toThrow(LockTimeoutError);
  });

  test.each([
    ['count', (query) => query.count()],
    ['exists', (query) => query.exists()],
    ['a page', (query) => query.page({ page: 1, perPage: 1 })],
    ['a join that repeats entities', (query) => query.join(Book.r.tags).first()],
    [
      'a stream',
      async (query) => {
        for await (const _ of query.stream());
      },
    ],
  ])('%s takes the lock', async (_, run) => {
    await run(book(use.session, 1).forUpdate());
    await expect(book(otherSession(), 1).forUpdate({ noWait: true }).one()).rejects.toThrow(LockTimeoutError);
  });
});

test("noWait does not wait for another program's lock on a SQLite file", async () => {
  const database = await createTestDatabase('sqlite');
  onTestFinished(() => database.drop());
  const db = new Database(database.driver({ lockTimeoutMs: 600_000 }), { models: [Author] });
  await db.createAll();
  const locking = db.query(Author).forUpdate({ noWait: true });
  const other = new Sqlite(database.url.replace('sqlite:', '')).exec('begin immediate');
  await expect(locking.all()).rejects.toThrow(LockTimeoutError);
  other.close();
  expect(await locking.all()).toEqual([]);
});
