import { setTimeout } from 'node:timers/promises';
import { alias, count, model, oneToMany, StaleDataError, sql, t } from '@athanor/orm';
import { describe, expect, test } from 'vitest';
import { databases } from '../support/databases.js';
import { openTestDatabase, recordQueries } from '../support/orm.js';

const id = t.integer().primaryKey();

class Good extends model(
  'goods',
  {
    id,
    kind: t.string(9),
    stock: t.integer(),
    rev: t.integer(),
    deletedAt: t.timestamp().nullable(),
    offers: oneToMany(() => Offer),
  },
  { discriminator: 'kind', identity: 'good', version: 'rev', softDelete: 'deletedAt' },
) {}
class Book extends Good.subclass(
  { inheritance: 'joined', identity: 'book', table: 'books' },
  { copies: t.integer() },
) {}
class Toy extends Good.subclass({ inheritance: 'single', identity: 'toy' }, {}) {}
class Offer extends model('offers', {
  id,
  goodId: t.integer().references(() => Good.c.id, { onDelete: 'cascade' }),
  seatId: t.integer(),
  least: t.integer(),
}) {}
class Seat extends model('seats', { id, stock: t.integer() }) {}

class Part extends model(
  'parts',
  { id, kind: t.string(9), stock: t.integer() },
  { discriminator: 'kind', identity: 'part' },
) {}
class Bolt extends Part.subclass({ inheritance: 'joined', identity: 'bolt', table: 'bolts' }, { spare: t.integer() }) {}

const sell = (source) => ({ stock: source.c.stock.minus(1) });
const seats = (session) => session.query(Seat).join(Offer, Offer.c.seatId.eq(Seat.c.id));

/** Each write may succeed once: the second transaction must find its condition false. */
const WRITES = {
  'a joined parent': (s) => s.query(Good).where({ id: 1 }, Good.c.stock.gt(0)).update(sell(Good)),
  "a joined subclass, in the parent's table": (s) => s.query(Book).where(Book.c.stock.gt(0)).update(sell(Book)),
  'a joined subclass, in its own table': (s) => s.query(Bolt).where(Bolt.c.spare.gt(0)).update({ spare: 0 }),
  'a joined subclass, in both tables': (s) => s.query(Book).where(Book.c.copies.gt(0)).update({ copies: 0, stock: 5 }),
  'a condition in one table and a value in another': (s) =>
    s
      .query(Bolt)
      .where(Bolt.c.stock.gt(Bolt.c.spare.minus(1)))
      .update({ spare: Bolt.c.spare.plus(1) }),
  'a single-table subclass beside a joined one': (s) => s.query(Toy).where(Toy.c.stock.gt(0)).update(sell(Toy)),
  'a version': (s) => s.query(Good).where({ id: 1 }).update({ stock: 7, rev: 1 }),
  'a statement': async (s) => (await s.execute(Book.update().set(sell(Book)).where(Book.c.stock.gt(0)))).rowCount,
  'a raw condition': (s) => s.query(Book).where(sql<boolean>`stock > 0`).update(sell(Book)),
  'a soft delete': (s) => s.query(Good).where({ id: 1 }).delete(),
  'a hard delete': (s) => s.query(Good).where({ id: 1 }).delete({ hard: true }),
  'a limit in a hierarchy': (s) => s.query(Book).where(Book.c.stock.gt(0)).limit(1).update(sell(Book)),
  'an alias': (s) => {
    const seat = alias(Seat);
    return s.query(seat).where(seat.c.stock.gt(0)).update(sell(Seat));
  },
  'a condition on two joined tables': (s) => seats(s).where(Seat.c.stock.gte(Offer.c.least)).update(sell(Seat)),
  "a join's own condition": (s) =>
    s.query(Seat).join(Offer, Offer.c.least.eq(Seat.c.stock)).allRows().update(sell(Seat)),
  having: (s) => seats(s).groupBy(Seat.c.id).having(count().lte(Seat.c.stock)).allRows().update(sell(Seat)),
  'a union': (s) =>
    s
      .query(Seat)
      .where({ stock: 1 })
      .union(s.query(Seat).where({ stock: 2 }))
      .update(sell(Seat)),
  'a lock with a join': (s) => seats(s).where(Seat.c.stock.gte(Offer.c.least)).forUpdate().update(sell(Seat)),
  'a locked read with a join': async (s) => {
    const seat = await seats(s).where(Seat.c.stock.gt(0)).forUpdate().first();
    if (seat) seat.stock--;
    await s.flush();
    return seat ? 1 : 0;
  },
};

async function open(name) {
  const db = await openTestDatabase(name, [Good, Book, Toy, Offer, Seat, Part, Bolt]);
  await db.transaction(async (session) => {
    session.addAll([new Book({ id: 1, stock: 1, copies: 1 }), new Toy({ id: 2, stock: 1 })]);
    session.addAll([new Seat({ id: 1, stock: 1 }), new Offer({ goodId: 1, seatId: 1, least: 1 })]);
    session.add(new Bolt({ id: 1, stock: 1, spare: 1 }));
  });
  return db;
}

/** The outcomes of two writes, of which the second starts before the first commits. */
async function overlap(db, early, late = early) {
  const [first, second] = [db.session(), db.session()];
  const outcome = await early(first);
  const waiting = late(second).catch((error) => error);
  // If it is not waiting by then, it sees the commit and the answer is the same.
  await setTimeout(60);
  await first.commit();
  const outcomes = [outcome, await waiting];
  await second.commit();
  return outcomes;
}

describe.each(databases)('two transactions on %s', (name) => {
  test.each(Object.entries(WRITES))('only one wins: %s', async (_, write) => {
    expect(await overlap(await open(name), write)).toEqual([1, 0]);
  });

  test.each([
    ['update', (query) => query.update({ stock: 9 })],
    ['delete', (query) => query.delete()],
  ])("a parent's %s sees a change to the subclass's table that it tests", async (_, write) => {
    const db = await open(name);
    const outcomes = await overlap(
      db,
      (s) => s.query(Bolt).allRows().update({ spare: 0 }),
      (s) => write(s.query(Part).where(Bolt.c.spare.gt(0))),
    );
    expect([outcomes, await db.select(Part.c.stock).scalars()]).toEqual([[1, 0], [1]]);
  });

  test('a bulk update with a version is stale for the second', async () => {
    const write = (s) => s.bulkCommonUpdate(Good, ['id'], [{ id: 1, rev: 1, stock: 3 }]);
    expect(await overlap(await open(name), write)).toEqual([1, expect.any(StaleDataError)]);
  });

  test('a key that finds two rows does not cover for a stale one', async () => {
    const db = await open(name);
    const rows = [1, 2].map((stock) => ({ stock, rev: 1, deletedAt: null }));
    await expect(db.bulkCommonUpdate(Good, ['stock'], rows)).rejects.toThrow(StaleDataError);
  });

  test('conditions on the written table alone take one statement', async () => {
    const db = await open(name);
    const statements = recordQueries(db);
    expect(await WRITES['a joined parent'](db)).toBe(1);
    expect(statements).toHaveLength(1);
  });

  test('a limit counts once, though subclasses are written apart', async () => {
    class Doc extends model(
      'docs',
      { id, kind: t.string(9), n: t.integer() },
      { discriminator: 'kind', identity: 'doc' },
    ) {}
    class Memo extends Doc.subclass(
      { inheritance: 'single', identity: 'memo', version: 'rev' },
      { rev: t.integer() },
    ) {}
    const db = await openTestDatabase(name, [Doc, Memo]);
    await db.save([new Doc({ id: 1, n: 0 }), new Memo({ id: 2, n: 0 })]);
    expect(await db.query(Doc).where({ n: 0 }).orderBy('id').limit(1).update({ n: 1 })).toBe(1);
    expect(await db.select(Doc.c.n).orderBy(Doc.c.id).scalars()).toEqual([1, 0]);
  });
});
