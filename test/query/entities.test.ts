import {
  alias,
  avg,
  count,
  cte,
  exists,
  inspect,
  literal,
  MultipleResultsError,
  max,
  NoResultError,
  NotLoadedError,
  not,
  or,
  QueryError,
  recursiveCte,
  rowNumber,
  scalar,
  select,
  sql,
  sum,
  text,
} from '@athanor/orm';
import { describe, expect, test } from 'vitest';
import { databases } from '../support/databases.js';
import { ADDED, Author, Book, names, Review, Tag, useLibrary } from './library.js';

const a = Author.c;
const b = Book.c;
const mentor = alias(Author, 'mentor');

/** A query on authors or books, and the names that it finds. */
const FOUND = {
  'conditions and object filters': [
    (s) => s.query(Book).where(b.price.gt('6'), { authorId: 1 }).where(b.year.isNotNull()),
    'Ash Salt',
  ],
  'null in an object filter': [(s) => s.query(Book).where({ year: null }), 'Tin Anon'],
  'a to-one that is null in an object filter': [(s) => s.query(Book).where({ author: null }), 'Anon'],
  'named parameters': [(s) => s.query(Book).where(text('year < :year', { year: 2002 })), 'Ash Elm'],
  'a path in JSON': [(s) => s.query(Book).where(b.data.path('pages').gte(100)), 'Ash'],
  'a deferred column': [(s) => s.query(Book).where({ blurb: 'Grey' }), 'Ash'],
  'any member': [(s) => s.query(Author).where(Author.r.books.any()), 'Ada Bo Cy'],
  'no member': [(s) => s.query(Author).where(not(Author.r.books.any())), 'Di'],
  'one member that meets all conditions': [
    (s) => s.query(Author).where(Author.r.books.any({ year: 2005 }, b.price.gt('15'))),
    'Bo',
  ],
  'two members': [
    (s) => s.query(Author).where(Author.r.books.any({ year: 1999 }), Author.r.books.any({ year: 2010 })),
    'Cy',
  ],
  'any through a link table': [(s) => s.query(Book).where(Book.r.tags.any({ name: 'old' })), 'Ash Elm'],
  'any within any': [
    (s) => s.query(Author).where(Author.r.books.any(Book.r.reviews.any(Review.c.stars.gte(4)))),
    'Ada Bo',
  ],
  'any on the same model': [(s) => s.query(Author).where(Author.r.pupils.any(a.country.eq('UK'))), 'Bo'],
  'any twice on the same model': [
    (s) => s.query(Author).where(Author.r.pupils.any(Author.r.pupils.any({ name: 'Di' }))),
    'Ada',
  ],
  'any beside a join to the same model': [
    (s) =>
      s
        .query(Author)
        .join(Author.r.books)
        .where(b.year.eq(1999), Author.r.books.any({ year: 2010 })),
    'Cy',
  ],
  'any that leads back to the model': [
    (s) => s.query(Book).where(Book.r.author.has(Author.r.books.any({ title: 'Elm' }))),
    'Elm Fir',
  ],
  has: [(s) => s.query(Book).where(Book.r.author.has({ country: 'NO' })), 'Elm Fir'],
  'not has, which keeps a null key': [(s) => s.query(Book).where(not(Book.r.author.has(a.id.lt(3)))), 'Elm Fir Anon'],
  'has on the same model': [(s) => s.query(Author).where(Author.r.mentor.has({ name: 'Ada' })), 'Bo Cy'],
  'a join along a relationship': [(s) => s.query(Book).join(Book.r.author).where(a.country.eq('NO')), 'Elm Fir'],
  'a join by foreign key': [(s) => s.query(Book).join(Author).where(a.name.eq('Bo')), 'Oak'],
  'a join through a link table': [(s) => s.query(Book).join(Book.r.tags).where(Tag.c.name.eq('red')), 'Ash Salt'],
  'a left join with a further condition': [
    (s) => s.query(Author).leftJoin(Author.r.books, b.year.eq(2005)).where(b.id.isNull()),
    'Cy Di',
  ],
  'a left join through a link table': [
    (s) => s.query(Book).leftJoin(Book.r.tags, Tag.c.name.eq('old')).where(Tag.c.id.isNull()),
    'Salt Tin Oak Fir Anon',
  ],
  'a self-join along a relationship': [
    (s) => s.query(Author).join(Author.r.mentor.ofType(mentor)).where(mentor.c.name.eq('Bo')),
    'Di',
  ],
  'a relationship of an alias': [
    (s) =>
      s
        .query(Author)
        .join(mentor, mentor.c.id.eq(a.mentorId))
        .where(mentor.r.books.any({ title: 'Oak' })),
    'Di',
  ],
  'a join that repeats each entity': [(s) => s.query(Author).join(Author.r.books), 'Ada Bo Cy'],
  'distinct entities': [(s) => s.query(Book).join(Book.r.tags).distinct(), 'Ash Salt Elm'],
  'groups with having': [(s) => s.query(Author).join(Book).groupBy(a.id).having(count().gt(1)), 'Ada Cy'],
  'a subquery on the same model': [(s) => s.query(Book).where(b.price.gt(select(avg(b.price)))), 'Ash Salt Oak'],
  "a session's query in a list": [
    (s) => s.query(Author).where(a.id.in(s.select(b.authorId).where({ year: 2005 }))),
    'Ada Bo',
  ],
  'an entity query in exists': [
    (s) => s.query(Author).where(exists(s.query(Book).where(b.authorId.eq(a.id), { year: null }))),
    'Ada',
  ],
  'a join to a recursive CTE': [
    (s) => {
      const line = recursiveCte('line', select({ id: a.mentorId }).where({ name: 'Di' }), (self) =>
        select({ id: a.mentorId }).from(Author).join(self, a.id.eq(self.c.id)),
      );
      return s.query(Author).join(line, line.c.id.eq(a.id));
    },
    'Ada Bo',
  ],
  union: [
    (s) =>
      s
        .query(Book)
        .where({ year: 2005 })
        .union(s.query(Book).where({ authorId: 1 })),
    'Ash Salt Tin Oak',
  ],
  intersect: [
    (s) =>
      s
        .query(Book)
        .where({ year: 2005 })
        .intersect(s.query(Book).where({ authorId: 1 })),
    'Salt',
  ],
  except: [(s) => s.query(Book).except(s.query(Book).where(b.price.gte('7'))), 'Elm Fir Anon'],
  'a condition on a union': [
    (s) =>
      s
        .query(Book)
        .where({ year: 2005 })
        .union(s.query(Book).where({ year: null }))
        .where({ authorId: 1 }, b.price.gt('1')),
    'Salt Tin',
  ],
  'any on a union': [
    (s) =>
      s
        .query(Book)
        .where({ year: 2005 })
        .union(s.query(Book).where({ year: 1999 }))
        .where(Book.r.reviews.any()),
    'Oak Elm',
  ],
  'a union of operands with limits': [
    (s) => s.query(Book).orderBy('price').limit(1).union(s.query(Book).orderBy('-price').limit(1)),
    'Oak Anon',
  ],
  'a union with an alias': [
    (s) =>
      s
        .query(Author)
        .where({ id: 4 })
        .union(s.query(mentor).where({ id: 2 })),
    'Bo Di',
  ],
  'an alias as the source': [(s) => s.query(mentor).where(mentor.c.country.eq('UK')), 'Ada Di'],
};

describe.each(databases)('entity queries on %s', (name) => {
  const use = useLibrary(name);
  const books = () => use.session.query(Book).orderBy('id');

  test.each(Object.entries(FOUND))('%s', async (_, [make, expected]) => {
    const warnings = [];
    const stop = use.db.on('warning', ({ message }) => void warnings.push(message));
    const query = make(use.session);
    expect(names(await query.orderBy('id').all())).toBe(expected);
    expect(use.sent).toHaveLength(1);
    expect(await query.count()).toBe(expected.split(' ').length);
    expect(await query.exists()).toBe(true);
    stop();
    expect(warnings).toEqual([]);
  });

  test('an or of 10,000 terms', async () => {
    const terms = Array.from({ length: 10_000 }, (_, at) => a.id.eq(at + 3));
    expect(names(await use.session.query(Author).where(or(terms)).orderBy('id').all())).toBe('Cy Di');
  });

  test('an entity stands for its key in a filter', async () => {
    const { session } = use;
    const [ada, oak, red] = await Promise.all([session.get(Author, 1), session.get(Book, 4), session.get(Tag, 2)]);
    expect(names(await books().where({ author: ada }).all())).toBe('Ash Salt Tin');
    expect(names(await books().where(Book.r.tags.contains(red)).all())).toBe('Ash Salt');
    expect(names(await session.query(Author).where(Author.r.books.contains(oak)).all())).toBe('Bo');
    expect(() => Book.r.tags.contains(ada)).toThrow(QueryError);
    await expect(
      books()
        .where(Book.r.tags.contains(new Tag({ name: 'new' })))
        .all(),
    ).rejects.toThrow(/flush it first/);
  });

  test('a query is not changed by what is built on it, and may run again', async () => {
    const base = books().where({ authorId: 1 });
    base.where({ year: 2001 }).limit(1).include({ author: true }).asDicts();
    const [first, again] = [await base.all(), await base.all()];
    expect(names(first)).toBe('Ash Salt Tin');
    expect(again.every((book, at) => book === first[at])).toBe(true);
    expect(names(await base.orderBy(null).orderBy('-price').all())).toBe('Salt Ash Tin');
  });

  test('first, one and oneOrNull', async () => {
    const [none, one, many] = [1900, 2001, 2005].map((year) => books().where({ year }));
    expect([await none.first(), await none.oneOrNull()]).toEqual([null, null]);
    expect(
      names([
        await one.one(),
        await one.oneOrNull(),
        await many.first(),
        await many.offset(1).one(),
        await many.limit(1).one(),
      ]),
    ).toBe('Ash Ash Salt Oak Salt');
    expect(await many.limit(0).first()).toBeNull();
    await expect(none.one()).rejects.toThrow(NoResultError);
    await expect(many.one()).rejects.toThrow(MultipleResultsError);
    await expect(many.oneOrNull()).rejects.toThrow(MultipleResultsError);
  });

  test('first and one read no more rows than they need', async () => {
    await books().first();
    await expect(books().one()).rejects.toThrow(MultipleResultsError);
    expect(use.sent.map((each) => each.rowCount)).toEqual([1, 2]);
  });

  test('one counts entities, not joined rows', async () => {
    const joined = use.session.query(Author).join(Author.r.books).orderBy('id');
    expect((await joined.where({ name: 'Ada' }).one()).name).toBe('Ada');
    await expect(joined.one()).rejects.toThrow(MultipleResultsError);
  });

  test('limit and offset count entities, not joined rows', async () => {
    const joined = use.session.query(Author).join(Author.r.books).orderBy('id');
    expect(names(await joined.limit(2).all())).toBe('Ada Bo');
    expect(names(await joined.offset(1).all())).toBe('Bo Cy');
    expect(await joined.offset(1).count()).toBe(2);
    expect(await use.session.select(joined.limit(2).as('two').c.name).orderBy('name').scalars()).toEqual(['Ada', 'Bo']);
    const stars = select(count()).where(Review.c.bookId.eq(b.id), Review.c.stars.eq(4));
    expect(names(await joined.orderBy(null, scalar(stars).desc(), '-id').limit(2).all())).toBe('Bo Cy');
  });

  test('count and exists heed limit, offset, groups and distinct', async () => {
    const { session } = use;
    const counts = [
      books(),
      books().limit(3),
      books().offset(5),
      books().include({ reviews: true }, { strategy: 'joined' }),
      session.select(b.year).distinct(),
      session.select(b.authorId).groupBy(b.authorId),
      session.select(sum(b.price)),
      session.select({ author: Author, book: Book }).from(Author).leftJoin(Book),
    ];
    expect(await Promise.all(counts.map((query) => query.count()))).toEqual([7, 3, 2, 7, 5, 4, 1, 7]);
    const tests = [
      books().where({ id: 0 }),
      books().limit(0),
      books().offset(7),
      books().offset(6),
      session.select(b.year).distinct().offset(5),
      session.select(count()).from(Book).where({ id: 0 }),
    ];
    expect(await Promise.all(tests.map((query) => query.exists()))).toEqual([false, false, false, true, false, true]);
  });

  test('scalar and scalars give the first thing selected', async () => {
    const { session } = use;
    expect(await session.select(sum(b.price)).scalar()).toBe('60.75');
    expect(await session.select(max(b.added)).scalar()).toEqual(ADDED);
    expect(await session.select(b.title).where({ id: 0 }).scalar()).toBeNull();
    expect(await session.select(b.title).orderBy('id').scalar()).toBe('Ash');
    expect(await session.select({ year: b.year, id: b.id }).where({ authorId: 1 }).orderBy('id').scalars()).toEqual([
      2001,
      2005,
      null,
    ]);
    expect(
      names(
        await session
          .select({ author: Author, one: literal(1) })
          .orderBy(a.id)
          .limit(2)
          .scalars(),
      ),
    ).toBe('Ada Bo');
  });

  test('a query sees what the session has not flushed', async () => {
    const { session } = use;
    session.add(new Book({ title: 'New', year: 2005 }));
    expect(await books().where({ year: 2005 }).count()).toBe(3);
    (await session.get(Book, 2)).year = 1;
    expect(await session.select(b.title).where({ year: 2005 }).orderBy('id').scalars()).toEqual(['Oak', 'New']);
    session.delete(await session.get(Tag, 3));
    expect((await session.execute(sql`select count(*) as n from tags`)).rows).toEqual([{ n: 2 }]);
  });

  test("a projection mixes the session's entities with values", async () => {
    const { session } = use;
    const ada = await session.get(Author, 1);
    const rows = await session
      .select({ author: Author, books: count(b.id), worth: { total: sum(b.price) } })
      .from(Author)
      .leftJoin(Book)
      .groupBy(a.id)
      .orderBy('-books', a.id)
      .all();
    expect(rows.map((row) => [row.author.name, row.books, row.worth.total])).toEqual([
      ['Ada', 3, '29.75'],
      ['Cy', 2, '10.00'],
      ['Bo', 1, '20.00'],
      ['Di', 0, null],
    ]);
    expect(rows[0].author).toBe(ada);
    rows[1].author.country = 'SE';
    expect(await session.select(a.country).where({ id: 3 }).scalar()).toBe('SE');
  });

  test('an entity on the empty side of an outer join is null', async () => {
    const rows = await use.session
      .select({ author: Author, book: Book })
      .from(Author)
      .fullJoin(Author.r.books)
      .where(or(a.id.isNull(), b.id.isNull(), a.id.eq(3)))
      .orderBy(b.id.asc({ nulls: 'last' }))
      .all();
    expect(rows.map(({ author, book }) => [author, book].map((each) => each && names([each])))).toEqual([
      ['Cy', 'Elm'],
      ['Cy', 'Fir'],
      [null, 'Anon'],
      ['Di', null],
    ]);
    expect(rows[0].author).toBe(rows[1].author);
  });

  test('a row is one object through any alias', async () => {
    const rows = await use.session
      .select({ pupil: Author, mentor })
      .from(Author)
      .leftJoin(Author.r.mentor.ofType(mentor))
      .orderBy(a.id)
      .all();
    expect(rows.map((row) => rows.findIndex(({ pupil }) => pupil === row.mentor))).toEqual([-1, 0, 0, 1]);
  });

  test('an entity query is a source, and keeps its types', async () => {
    const { session } = use;
    const dear = books().where(b.price.gte('10')).as('dear');
    expect(
      await session
        .select({ added: dear.c.added, price: dear.c.price, by: dear.c.authorId })
        .where(dear.c.title.eq('Ash'))
        .one(),
    ).toEqual({ added: ADDED, price: '10.00', by: 1 });
    const ranked = cte(
      'ranked',
      session.select({
        id: b.id,
        place: rowNumber().over({ partitionBy: b.authorId, orderBy: [b.price.desc(), b.id] }),
      }),
    );
    expect(names(await books().join(ranked, ranked.c.id.eq(b.id)).where(ranked.c.place.eq(1)).all())).toBe(
      'Salt Oak Elm Anon',
    );
  });

  test("a set operation gives the session's entities, and takes a limit and includes", async () => {
    const { session } = use;
    const salt = await session.get(Book, 2);
    const both = session
      .query(Book)
      .where({ year: 2005 })
      .union(session.query(Book).where({ authorId: 3 }));
    for (const strategy of ['selectin', 'joined']) {
      const found = await both
        .orderBy(b.price.desc(), 'id')
        .limit(3)
        .include({ author: true, reviews: true }, { strategy })
        .all();
      expect(found.map((book) => [book.title, book.author.name, book.reviews.length])).toEqual([
        ['Oak', 'Bo', 1],
        ['Salt', 'Ada', 0],
        ['Elm', 'Cy', 1],
      ]);
      expect(found[1]).toBe(salt);
    }
  });

  test('unionAll keeps repeats', async () => {
    const [x, y] = [{ year: 2005 }, { authorId: 2 }].map((filter) => use.session.query(Book).where(filter));
    const found = await x.unionAll(y).orderBy('id').all();
    expect(names(found)).toBe('Salt Oak Oak');
    expect(found[1]).toBe(found[2]);
    expect(await x.unionAll(y).count()).toBe(3);
    expect(names(await x.unionAll(y).distinct().orderBy('id').all())).toBe('Salt Oak');
  });

  test('entities of two models, or among other values, cannot be combined', async () => {
    const mixed = use.session.select({ book: Book, n: literal(1) });
    expect(() => mixed.union(mixed)).toThrow(QueryError);
    await expect(async () => use.session.query(Author).union(use.session.query(Tag)).all()).rejects.toThrow(QueryError);
  });

  test('asDicts gives plain rows, without what is hidden or deferred, and tracks nothing', async () => {
    const { session } = use;
    const ada = await session.query(Author).where({ id: 1 }).asDicts().one();
    expect(ada).toStrictEqual({ id: 1, name: 'Ada', country: 'UK', mentorId: null });
    expect(await books().asDicts().first()).toStrictEqual({
      id: 1,
      title: 'Ash',
      authorId: 1,
      year: 2001,
      price: '10.00',
      added: ADDED,
      data: { pages: 100 },
    });
    expect((await books().undefer('blurb').asDicts().first()).blurb).toBe('Grey');
    ada.name = 'Eve';
    use.sent.length = 0;
    expect((await session.get(Author, 1)).name).toBe('Ada');
    expect(use.sent).toHaveLength(1);
  });

  test('asDicts nests what is included, and serves a projection', async () => {
    const { session } = use;
    const bo = await session
      .query(Author)
      .where({ id: 2 })
      .include({ mentor: true, books: { reviews: true } })
      .asDicts()
      .one();
    expect(bo.mentor).toStrictEqual({ id: 1, name: 'Ada', country: 'UK', mentorId: null });
    expect(bo.books.map((book) => book.reviews)).toStrictEqual([[{ id: 3, bookId: 4, stars: 4 }]]);
    const rows = await session
      .select({ title: b.title, author: Author })
      .from(Book)
      .leftJoin(Author)
      .where(b.id.in([1, 7]))
      .orderBy(b.id)
      .asDicts()
      .all();
    expect(rows).toStrictEqual([
      { title: 'Ash', author: bo.mentor },
      { title: 'Anon', author: null },
    ]);
  });

  test("fromSQL makes the session's entities, by column name", async () => {
    const { session } = use;
    const ash = await session.get(Book, 1);
    const query = session
      .query(Book)
      .fromSQL(sql`select 7 as extra, books.* from books where year < ${2002} order by id desc`);
    const found = await query.all();
    expect(found[1]).toBe(ash);
    expect([found[0] instanceof Book, found[0].authorId, found[0].price, 'extra' in found[0]]).toEqual([
      true,
      3,
      '5.00',
      false,
    ]);
    expect([await query.count(), await query.exists(), (await query.first()).title]).toEqual([2, true, 'Elm']);
    expect(
      names((await query.include({ tags: true, author: true }).all()).flatMap((book) => [book.author, ...book.tags])),
    ).toBe('Cy old Ada old red');
  });

  test('fromSQL decodes values by the model, and takes text() or a query', async () => {
    const statements = [text('select * from books where id = :id', { id: 1 }), Book.select().where({ id: 1 })];
    for (const statement of statements) {
      const book = await use.db.session().query(Book).fromSQL(statement).one();
      expect([book.added, book.data, book.price, book.authorId]).toEqual([ADDED, { pages: 100 }, '10.00', 1]);
    }
    expect(use.sent).toHaveLength(2);
  });

  test('fromSQL never makes up a column that the statement lacks', async () => {
    const query = (statement) => use.session.query(Book).fromSQL(statement);
    await expect(query(sql`select title from books`).all()).rejects.toThrow(QueryError);
    expect((await query(sql`select id, title from books where id = 4`).one()).authorId).toBe(2);
    await expect(async () => query('select * from books').all()).rejects.toThrow(QueryError);
    const book = await query(sql`select id, title, author_id, year, price, added, data from books where id = 1`).one();
    expect(() => book.blurb).toThrow(NotLoadedError);
  });

  test('fromSQL never drops a clause', async () => {
    const query = use.session.query(Book).fromSQL(sql`select * from books`);
    await expect(async () => query.where({ id: 1 }).all()).rejects.toThrow(QueryError);
    await expect(async () => query.allRows().delete()).rejects.toThrow(QueryError);
    for (const nest of [
      () => query.as('raw'),
      () => exists(query),
      () => query.union(books()),
      () => books().union(query),
    ])
      expect(nest).toThrow(QueryError);
    await expect(async () => books().where({ id: 1 }).fromSQL(sql`select * from books`).all()).rejects.toThrow(
      QueryError,
    );
  });

  test('toSQL gives what would be sent, and sends nothing', async () => {
    const queries = [
      books().where({ title: "O'Neil" }).include({ author: true }).limit(2),
      use.session.select({ n: count() }).from(Book).where({ title: "O'Neil" }),
    ];
    for (const query of queries) {
      use.sent.length = 0;
      const shown = query.toSQL();
      expect(use.sent).toEqual([]);
      expect(shown.sql).not.toContain('Neil');
      expect(shown.parameters).toContain("O'Neil");
      await query.all();
      expect(use.sent).toMatchObject([shown]);
    }
  });

  test('explain gives the plan without running the query', async () => {
    expect(JSON.stringify(await books().where({ title: 'Ash' }).explain())).toMatch(/books/);
    expect(
      JSON.stringify(await use.session.query(Review).fromSQL(sql`delete from reviews where stars > ${0}`).explain()),
    ).toMatch(/reviews/);
    expect(await use.session.query(Review).count()).toBe(4);
  });

  test('execute runs a query that was built without a session', async () => {
    const { session } = use;
    const { rows, rowCount } = await session.execute(Author.select().where({ id: 1 }));
    expect([rowCount, rows[0] === (await session.get(Author, 1))]).toEqual([1, true]);
    expect(inspect(rows[0]).state).toBe('persistent');
    expect(await use.db.execute(select({ n: count() }).from(Book))).toEqual({ rows: [{ n: 7 }], rowCount: 1 });
    expect(await use.db.execute(sql`select title from books where id = ${2}`)).toEqual({
      rows: [{ title: 'Salt' }],
      rowCount: 1,
    });
  });

  test('a forgotten join gives a warning', async () => {
    const codes = [];
    const stop = use.db.on('warning', ({ code }) => void codes.push(code));
    await books().where(a.name.eq('Ada')).all();
    stop();
    expect(codes).toEqual(['CARTESIAN_PRODUCT']);
  });

  test('a bad query is refused before anything is sent', async () => {
    const bad = [
      () => books().limit(-1),
      () => books().limit(1.5),
      () => books().limit('1; drop table books'),
      () => books().offset(Number.NaN),
      () => books().orderBy('nothing'),
      () => books().orderBy('constructor'),
      () => books().orderBy('author'),
      () => books().where({ nothing: 1 }),
      () => books().where(true),
      () => books().where(undefined),
      () => books().where('id = 1'),
      () => books().where({ year: '2001 or 1' }),
      () => books().where({ author: { id: 1 } }),
      () => books().where({ author: undefined }),
      () => books().where({ tags: [] }),
      () => books().include({ nothing: true }),
      () => books().include({ author: true }, { strategy: 'eager' }),
      () => books().undefer('nothing'),
      () => books().join(Tag),
      () => use.session.query(Author).join(Author.r.mentor),
      () => use.session.select({ n: 1 }),
    ];
    for (const make of bad) await expect(async () => make().all(), String(make)).rejects.toThrow(QueryError);
    expect(use.sent).toEqual([]);
  });
});
