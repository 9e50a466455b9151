import {
  alias,
  coalesce,
  count,
  cte,
  exists,
  grouping,
  literal,
  max,
  QueryError,
  rank,
  rollup,
  select,
  sql,
  sum,
  t,
  UnsupportedError,
} from '@athanor/orm';
import { describe, expect, test } from 'vitest';
import { databases, isMariadb } from '../support/databases.js';
import { Author, Book, names, Review, useLibrary } from './library.js';

const arrays = (rows) => rows.map(Object.values);

describe.each(databases)('distinctOn on %s', (name) => {
  const use = useLibrary(name);
  const written = () => use.session.query(Book).where(Book.c.authorId.isNotNull());
  const dearest = () => written().distinctOn(Book.c.authorId).orderBy('authorId', '-price', 'id');

  test('keeps the first row of each key, as entities or values', async () => {
    expect(names(await dearest().all())).toBe('Salt Oak Elm');
    expect(await dearest().count()).toBe(3);
    expect(await use.session.select(dearest().as('d').c.title).orderBy('title').scalars()).toEqual([
      'Elm',
      'Oak',
      'Salt',
    ]);
    const titles = use.session.select({ title: Book.c.title }).distinctOn('authorId');
    expect(await titles.orderBy(Book.c.authorId.asc({ nulls: 'last' }), '-id').scalars()).toEqual([
      'Tin',
      'Oak',
      'Fir',
      'Anon',
    ]);
    expect(await titles.all()).toHaveLength(4);
    expect(await use.session.select(Book.c.id).distinct(Book.c.authorId).all()).toHaveLength(4);
  });

  test('takes any order, any expression and a join', async () => {
    expect(names(await written().distinctOn('authorId').orderBy('-price', 'id').limit(2).all())).toBe('Oak Salt');
    const byParity = use.session.select(Book.c.title).distinctOn(Book.c.id.mod(2)).orderBy(Book.c.id.mod(2), '-id');
    expect(await byParity.scalars()).toEqual(['Fir', 'Anon']);
    const byCountry = written()
      .join(Book.r.author)
      .distinctOn(Author.c.country)
      .include({ reviews: true }, { strategy: 'joined' });
    expect(names(await byCountry.orderBy(Author.c.name.desc(), 'id').all())).toBe('Elm Oak Ash');
  });

  test('pages in both directions, and writes', async () => {
    const first = await dearest().cursorPage({ size: 2 });
    const second = await dearest().cursorPage({ size: 2, after: first.next });
    const back = await dearest().cursorPage({ size: 2, before: second.previous });
    expect([first, second, back].map(({ items }) => names(items))).toEqual(['Salt Oak', 'Elm', 'Salt Oak']);
    expect(await dearest().page({ page: 2, perPage: 2 })).toMatchObject({ total: 3, items: [{ title: 'Elm' }] });
    await expect(written().distinctOn('authorId').orderBy('price').cursorPage()).rejects.toThrow(QueryError);
    expect(await dearest().update({ year: 1 })).toBe(3);
    expect(names(await written().where({ year: 1 }).orderBy('id').all())).toBe('Salt Oak Elm');
  });
});

describe.each(databases)('rollup on %s', (name) => {
  const use = useLibrary(name);
  const { authorId, year, price } = Book.c;
  const last = (key) => key.asc({ nulls: 'last' });

  test('adds subtotals and a grand total, which grouping() tells from NULL keys', async () => {
    const query = use.session
      .select({ authorId, year, n: count(), total: sum(price), level: grouping(authorId).plus(grouping(year)) })
      .where(authorId.lte(2))
      .groupBy(rollup(authorId, year))
      .orderBy(last(authorId), 'level', last(year));
    expect(arrays(await query.all())).toEqual([
      [1, 2001, 1, '10.00', 0],
      [1, 2005, 1, '12.50', 0],
      [1, null, 1, '7.25', 0],
      [1, null, 3, '29.75', 1],
      [2, 2005, 1, '20.00', 0],
      [2, null, 1, '20.00', 1],
      [null, null, 4, '49.75', 2],
    ]);
    expect(await query.count()).toBe(7);
    expect(arrays(await query.where(year.lt(0)).all())).toEqual([[null, null, 0, null, 2]]);
    const { next } = await query.cursorPage({ size: 3 });
    expect((await query.cursorPage({ size: 9, after: next })).items).toEqual((await query.all()).slice(3));
  });

  test('goes with plain keys, computed keys, having, windows, raw SQL and a limit', async () => {
    const parity = () => Book.c.id.mod(2);
    const query = use.session
      .select({
        name: Author.c.name,
        parity: coalesce(parity(), -1),
        top: max(Book.c.id),
        raw: sql`count(*)`.typed(t.integer()),
        place: rank().over({ orderBy: count().desc() }),
      })
      .from(Book)
      .join(Book.r.author)
      .groupBy(rollup(parity()))
      .groupBy(Author.c.name)
      .having(count().gt(1))
      .orderBy('name', 'parity')
      .limit(3);
    expect(arrays(await query.all())).toEqual([
      ['Ada', -1, 3, 3, 1],
      ['Ada', 1, 3, 2, 2],
      ['Cy', -1, 6, 2, 2],
    ]);
  });

  test('refuses what has no one value in a subtotal', async () => {
    await expect(use.session.select(Book.c.title).groupBy(rollup(Book.c.id)).all()).rejects.toThrow(QueryError);
    await expect(use.session.select(grouping(year)).groupBy(year).all()).rejects.toThrow(QueryError);
    expect(() => use.session.query(Book).groupBy(rollup(year))).toThrow(QueryError);
    expect(() => select(year).groupBy(rollup(year), rollup(price))).toThrow(QueryError);
    expect(use.sent).toEqual([]);
  });
});

describe.each(databases)('subqueries that name the outer table on %s', (name) => {
  const use = useLibrary(name);
  const ofAuthor = select({ title: Book.c.title }).from(Book).where(Book.c.authorId.eq(Author.c.id));
  const newest = ofAuthor.orderBy('-id').limit(1);
  const latest = newest.as('latest');
  const titles = () =>
    use.session.select({ name: Author.c.name, title: latest.c.title }).from(Author).orderBy(Author.c.id);
  const hasLateral = name === 'postgres' || (name === 'mysql' && !isMariadb);

  test.runIf(hasLateral)('a lateral join runs for each row', async () => {
    expect((await titles().leftJoinLateral(latest).all()).map(({ title }) => title)).toEqual([
      'Tin',
      'Oak',
      'Fir',
      null,
    ]);
    expect(await titles().joinLateral(latest, latest.c.title.ne('Oak')).scalars()).toEqual(['Ada', 'Cy']);
    const authors = use.session.query(Author).joinLateral(latest).orderBy(latest.c.title);
    expect(names(await authors.limit(2).all())).toBe('Cy Bo');
    const whole = use.session.select({ latest }).from(Author).leftJoinLateral(latest).where(Author.c.id.eq(4));
    expect(await whole.all()).toEqual([{ latest: null }]);
  });

  test.skipIf(hasLateral)('a lateral join is refused before anything is sent', async () => {
    await expect(titles().joinLateral(latest).all()).rejects.toThrow(UnsupportedError);
    expect(use.sent).toEqual([]);
  });

  test('any other join of one is refused, not given a table of its own', async () => {
    const counted = select({ n: count() }).where(Book.c.authorId.eq(Author.c.id), Book.c.id.gt(0)).as('counted');
    const nested = select(Review.c.id).from(Review).where(exists(ofAuthor)).as('nested');
    const sources = [
      latest,
      cte('newest', newest),
      ofAuthor.as('all'),
      ofAuthor.union(ofAuthor).as('both'),
      counted,
      nested,
    ];
    for (const source of sources) {
      const authors = use.session.select(Author.c.id).from(Author);
      for (const query of [
        authors.crossJoin(source),
        authors.leftJoin(source, literal(true)),
        authors.where(exists(select(source))),
      ])
        await expect(query.all()).rejects.toThrow(/joinLateral/);
    }
    expect(use.sent).toEqual([]);
    expect(() => titles().joinLateral(Book)).toThrow(QueryError);
  });

  test('one that reads as a join of its own still runs', async () => {
    const warnings = [];
    const stop = use.db.on('warning', ({ message }) => warnings.push(message));
    const perAuthor = select({ id: Book.c.authorId, n: count() })
      .from(Book)
      .where(Book.c.authorId.eq(Author.c.id))
      .groupBy('id');
    const other = alias(Author);
    const stated = perAuthor.join(Author).as('stated');
    const counts = (source, outer) =>
      use.session.select(source.c.n).from(outer).join(source, source.c.id.eq(outer.c.id)).orderBy(outer.c.id).scalars();
    expect([await counts(stated, Author), await counts(perAuthor.as('x'), other), warnings]).toEqual([
      [3, 1, 2],
      [3, 1, 2],
      [],
    ]);
    expect([await counts(perAuthor.as('x'), Author), warnings]).toEqual([
      [3, 1, 2],
      [expect.stringContaining('joinLateral')],
    ]);
    stop();
  });
});
