import { count, insert, lower, model, QueryError, rowNumber, scalar, select, sql, t } from '@athanor/orm';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { databases } from '../support/databases.js';
import { runs } from './engine.js';
import { Author, Book, names, useDatabase, useLibrary } from './library.js';

const b = Book.c;

/** The items of every page of a query. */
async function walk(query, size) {
  const pages = [];
  let after = null;
  do {
    const { items, next } = await query.cursorPage({ size, after });
    pages.push(items);
    after = next;
  } while (after !== null && pages.length < 100);
  return pages;
}

describe.each(databases)('pages on %s', (name) => {
  const use = useLibrary(name);
  const books = () => use.session.query(Book);

  test('a page has its items and the totals', async () => {
    const page = async (query, number) => {
      const { items, ...rest } = await query.page({ page: number, perPage: 3 });
      return { items: names(items), ...rest };
    };
    expect(await page(books(), 1)).toEqual({ items: 'Ash Salt Tin', total: 7, page: 1, perPage: 3, pages: 3 });
    expect(await page(books(), 3)).toEqual({ items: 'Anon', total: 7, page: 3, perPage: 3, pages: 3 });
    expect(await page(books(), 9)).toEqual({ items: '', total: 7, page: 9, perPage: 3, pages: 3 });
    expect(await page(books().where({ id: 0 }), 1)).toEqual({ items: '', total: 0, page: 1, perPage: 3, pages: 0 });
  });

  /** A query, and its pages of two. */
  const PAGED = {
    'no order': [() => books(), ['Ash Salt', 'Tin Oak', 'Elm Fir', 'Anon']],
    'ties across a boundary': [() => books().orderBy('price'), ['Anon Elm', 'Fir Tin', 'Ash Salt', 'Oak']],
    'a last page that is full': [() => books().where(b.id.lt(5)).orderBy('-id'), ['Oak Tin', 'Salt Ash']],
    'an expression': [() => books().where({ authorId: 1 }).orderBy(lower(b.title).desc()), ['Tin Salt', 'Ash']],
    'a path in JSON': [
      () =>
        books()
          .where({ authorId: 1 })
          .orderBy(b.data.path('pages').cast(t.integer()).asc({ nulls: 'last' })),
      ['Ash Salt', 'Tin'],
    ],
    'a deferred column': [
      () =>
        books()
          .where({ authorId: 1 })
          .orderBy(b.blurb.asc({ nulls: 'first' })),
      ['Salt Tin', 'Ash'],
    ],
    'a required column that an outer join makes NULL': [
      () =>
        books()
          .leftJoin(Book.r.author)
          .orderBy(Author.c.name.desc({ nulls: 'last' })),
      ['Elm Fir', 'Oak Ash', 'Salt Tin', 'Anon'],
    ],
    'a join that repeats entities': [
      () => use.session.query(Author).join(Author.r.books).orderBy('name'),
      ['Ada Bo', 'Cy'],
    ],
    'an aggregate': [
      () => use.session.query(Author).leftJoin(Book).groupBy(Author.c.id).orderBy(count(b.id).desc()),
      ['Ada Cy', 'Bo Di'],
    ],
    'a union': [
      () =>
        books()
          .where({ year: 2005 })
          .union(books().where({ price: '5' }))
          .orderBy('price')
          .asDicts(),
      ['Elm Fir', 'Salt Oak'],
    ],
    'equal rows with no key': [
      () => {
        const prices = use.session.select({ name: b.price }).where(b.price.lt('8'));
        return prices.unionAll(prices.where({ price: '5' }));
      },
      ['1.00 5.00', '5.00 5.00', '5.00 7.25'],
    ],
    'an entity that is repeated on purpose': [
      () =>
        books()
          .where(b.id.lt(4))
          .unionAll(books().where({ id: 2 })),
      ['Ash Salt', 'Salt Tin'],
    ],
    'a correlated count': [
      () => use.session.query(Author).orderBy(scalar(select(count()).where(b.authorId.eq(Author.c.id)))),
      ['Di Bo', 'Cy Ada'],
    ],
    'a joined collection': [
      () => use.session.query(Author).include({ books: true }, { strategy: 'joined' }),
      ['Ada Bo', 'Cy Di'],
    ],
    'a projection': [
      () => use.session.select({ title: b.title }).where(b.price.lt('8')).orderBy(b.price),
      ['Anon Elm', 'Fir Tin'],
    ],
    'a projection over a join': [
      () => use.session.select({ title: b.title }).from(Author).join(Book).orderBy(Author.c.name.desc()),
      ['Elm Fir', 'Oak Ash', 'Salt Tin'],
    ],
    groups: [
      () =>
        use.session
          .select({ name: Author.c.country })
          .where(Author.c.country.isNotNull())
          .groupBy('name')
          .orderBy(count().desc()),
      ['UK NO'],
    ],
    'distinct values': [
      () => use.session.select({ name: b.price }).where(b.price.lt('8')).distinct(),
      ['1.00 5.00', '7.25'],
    ],
  };

  test.each(Object.entries(PAGED))('both kinds of page: %s', async (_, [make, expected]) => {
    expect((await walk(make(), 2)).map(names)).toEqual(expected);
    for (const [at, items] of expected.entries()) {
      const page = await make().page({ page: at + 1, perPage: 2 });
      expect([names(page.items), page.total]).toEqual([items, expected.join(' ').split(' ').length]);
    }
  });

  test('a cursor page is one statement, and its cursor is safe in a URL', async () => {
    const { next } = await books().orderBy('title').cursorPage({ size: 2 });
    expect(next).toMatch(/^[\w-]+$/);
    expect(use.sent.map((each) => each.rowCount)).toEqual([3]);
    expect(await books().where({ id: 0 }).cursorPage({ size: 2 })).toEqual({ items: [], next: null, previous: null });
  });

  test('a cursor keeps its place when rows come and go, in another session too', async () => {
    const { next } = await use.db.query(Book).orderBy('title').cursorPage({ size: 3 });
    await books().where({ title: 'Elm' }).delete();
    use.session.addAll([new Book({ title: 'Aaa' }), new Book({ title: 'Eve' })]);
    expect(names((await books().orderBy('title').cursorPage({ size: 2, after: next })).items)).toBe('Eve Fir');
  });

  test('a cursor holds the stored values, not changes in memory', async () => {
    const session = use.db.session({ autoflush: false });
    (await session.get(Book, 1)).title = 'Zed';
    const query = session.query(Book).orderBy('title');
    const { next } = await query.cursorPage({ size: 2 });
    expect(names((await query.cursorPage({ size: 1, after: next })).items)).toBe('Elm');
  });

  test.each([
    [
      'mixed directions and NULLs',
      (session) =>
        session
          .query(Book)
          .orderBy('-year', Book.c.authorId.asc({ nulls: 'last' }))
          .asDicts(),
    ],
    ['groups', (session) => session.select({ year: Book.c.year, n: count() }).groupBy('year').orderBy('-n')],
    [
      'equal rows',
      (session) => session.select(Book.c.authorId).unionAll(session.select(Book.c.authorId)).orderBy('authorId'),
    ],
  ])('pages lead back as well as on, over %s', async (_, make) => {
    const query = make(use.session);
    const all = (await query.cursorPage({ size: 99 })).items;
    for (const size of [1, 2, 4]) {
      let page = await query.cursorPage({ size });
      expect(page.previous).toBeNull();
      while (page.next) page = await query.cursorPage({ size, after: page.next });
      for (let end = all.length - page.items.length; end > 0; end -= size) {
        page = await query.cursorPage({ size, before: page.previous });
        expect(page.items).toEqual(all.slice(end - size, end));
        expect((await query.cursorPage({ size: 3, after: page.next })).items).toEqual(all.slice(end, end + 3));
        if (page.previous) expect((await query.cursorPage({ size, after: page.previous })).items).toEqual(page.items);
      }
      expect(page.previous).toBeNull();
    }
    const { next } = await query.cursorPage({ size: 1 });
    await expect(query.cursorPage({ after: next, before: next })).rejects.toThrow(QueryError);
  });

  test('a cursor that is malformed or from another ordering is refused', async () => {
    const query = books().orderBy('year');
    const { next } = await query.cursorPage({ size: 3 });
    const encoded = (value) => Buffer.from(JSON.stringify(value)).toString('base64url');
    const parts = JSON.parse(Buffer.from(next, 'base64url').toString());
    const changed = [{ gt: 0 }, '1 or 1', [1], 1.5].map((value) => encoded(parts.with(-1, value)));
    const others = [books().orderBy('-year'), books().orderBy('authorId'), books().orderBy('year', 'price'), books()];
    const foreign = await Promise.all(others.map(async (other) => (await other.cursorPage({ size: 3 })).next));
    use.sent.length = 0;
    for (const after of [
      '',
      'abc',
      '%%%',
      next.slice(0, -3),
      7,
      {},
      [next],
      encoded(null),
      encoded({}),
      encoded([...parts, 1]),
      encoded(parts.with(1, -1)),
      ...changed,
      ...foreign,
    ]) {
      await expect(query.cursorPage({ size: 3, after }), JSON.stringify(after)).rejects.toThrow(QueryError);
    }
    await expect(use.session.query(Author).cursorPage({ size: 3, after: foreign[3] })).rejects.toThrow(QueryError);
    expect(use.sent).toEqual([]);
  });

  test('a hidden column cannot order a cursor', async () => {
    for (const key of ['secret', lower(Author.c.secret)]) {
      await expect(use.session.query(Author).orderBy(key).cursorPage({ size: 1 })).rejects.toThrow(/hidden/);
    }
  });

  test('a window is paged from a subquery, where it sees every row', async () => {
    const ranked = use.session.select({ name: rowNumber().over({ orderBy: b.id }) }).from(Book);
    await expect(ranked.cursorPage({ size: 4 })).rejects.toThrow(/window/);
    expect((await walk(use.session.select(ranked.as('ranked')), 4)).map(names)).toEqual(['1 2 3 4', '5 6 7']);
  });

  test('bad page numbers and sizes are refused before anything is sent', async () => {
    for (const value of [0, -1, 1.5, '2', Number.NaN, Number.POSITIVE_INFINITY, null]) {
      await expect(books().page({ page: value, perPage: 2 })).rejects.toThrow(QueryError);
      await expect(books().page({ page: 1, perPage: value })).rejects.toThrow(QueryError);
      await expect(books().cursorPage({ size: value })).rejects.toThrow(QueryError);
    }
    await expect(books().page({ page: 2 ** 52, perPage: 100 })).rejects.toThrow(QueryError);
    expect(use.sent).toEqual([]);
  });
});

/** Each column's values from low to high. */
const LADDERS = {
  small: [t.integer(), [-2, 0, 3]],
  big: [t.bigint(), [2n ** 53n, 2n ** 53n + 1n, 2n ** 53n + 2n]],
  real: [t.float(), [-1e300, 0.3, 0.1 + 0.2]],
  money: [t.numeric(8, 2), ['-1.50', '9.00', '10.00']],
  wide: [t.numeric(30, 10), ['9.0000000000', '100000000000000.0000000001', '100000000000000.0000000002']],
  word: [t.string(10), ['', 'a', "b'é"]],
  flag: [t.boolean(), [false, true]],
  level: [t.enum(['low', 'mid', 'high']), ['low', 'mid', 'high']],
  day: [t.date(), ['1969-12-31', '2024-02-29']],
  clock: [t.time(), ['09:00:00', '23:59:59']],
  at: [t.timestamp(), [new Date(-1), new Date(1000), new Date(1001)]],
  token: [t.uuid(), ['0a000000-0000-4000-8000-000000000001', '0a000000-0000-4000-8000-000000000002']],
  bytes: [t.binary(4), [Uint8Array.of(0), Uint8Array.of(0, 1), Uint8Array.of(255)]],
  wrapped: [
    t.integer().transform({ toDatabase: (value) => value.n, fromDatabase: (n) => ({ n }) }),
    [{ n: 1 }, { n: 2 }],
  ],
};
const KEYS = Object.keys(LADDERS);
const each = (make) => Object.fromEntries(KEYS.map((key) => [key, make(...LADDERS[key], key)]));

class Sample extends model('samples', {
  shelf: t.integer().primaryKey(),
  slot: t.integer().primaryKey(),
  ...each((type) => type.nullable()),
}) {}

// A row is the step of each ladder, or null.
const steps = fc.sample(fc.record(each((_, values) => fc.constantFrom(null, ...values.keys()))), {
  seed: runs(1).seed,
  numRuns: 20,
});
const ordering = fc.record({
  key: fc.constantFrom(...KEYS),
  descending: fc.boolean(),
  nulls: fc.constantFrom(undefined, 'first', 'last'),
});

describe.each(databases)('cursor pages in random orders on %s', (name) => {
  const rows = steps.map((row, at) => ({
    shelf: Math.floor(at / 5),
    slot: at % 5,
    ...each((_, values, key) => values[row[key]] ?? null),
  }));
  const use = useDatabase(name, [Sample], (db) => db.execute(insert(Sample).values(rows.toReversed())));

  async function expectOrder(keys, size) {
    const { nullsSortFirst } = use.db.dialect.capabilities;
    const place = (at, { key, descending, nulls }) => {
      const isFirst = nulls ? nulls === 'first' : nullsSortFirst !== descending;
      return steps[at][key] === null ? (isFirst ? -9 : 9) : steps[at][key] * (descending ? -1 : 1);
    };
    const expected = [...steps.keys()].sort(
      (x, y) => keys.map((key) => place(x, key) - place(y, key)).find(Boolean) ?? x - y,
    );
    const query = use.session
      .query(Sample)
      .orderBy(...keys.map(({ key, descending, nulls }) => Sample.c[key][descending ? 'desc' : 'asc']({ nulls })));
    const pages = await walk(query, size);
    expect(pages.flat().map(({ shelf, slot }) => shelf * 5 + slot)).toEqual(expected);
    expect(pages).toHaveLength(Math.ceil(steps.length / size));
  }

  test.each(KEYS)('by %s', (key) => expectOrder([{ key, descending: false }], 2));

  test('give every row once, in the order of a plain sort', () =>
    fc.assert(
      fc.asyncProperty(fc.array(ordering, { minLength: 1, maxLength: 4 }), fc.integer({ min: 2, max: 7 }), expectOrder),
      runs(40),
    ));
});

describe.each(databases)('cursor pages of a table that another tool wrote, on %s', (name) => {
  class Hit extends model('hits', { id: t.integer().primaryKey(), at: t.timestamp(), clock: t.time() }) {}
  const use = useDatabase(name, [Hit], async (db) => {
    const [instant, time] = { sqlite: ['text', 'text'], postgres: ['timestamptz', 'time'] }[db.dialect.name] ?? [
      'datetime(6)',
      'time(6)',
    ];
    await db.execute(sql`drop table hits`);
    await db.execute(sql.raw(`create table hits (id integer primary key, at ${instant}, clock ${time})`));
    const rows = ['000300', '000100', '000200', '000200', '000000'].map(
      (micros, at) => `(${at + 1}, '2024-02-29T10:00:00.${micros}', '10:00:00.${micros}')`,
    );
    await db.execute(sql.raw(`insert into hits values ${rows.join(', ')}`));
  });

  test.each(['at', 'clock'])('microseconds in %s neither repeat nor skip a row', async (key) => {
    const ids = async (order) => (await walk(use.session.query(Hit).orderBy(order), 1)).flat().map(({ id }) => id);
    expect(await ids(key)).toEqual([5, 2, 3, 4, 1]);
    expect(await ids(`-${key}`)).toEqual([1, 3, 4, 2, 5]);
  });
});
