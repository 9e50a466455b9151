import {
  abstractModel,
  alias,
  count,
  insert,
  LimitError,
  lower,
  manyToMany,
  manyToOne,
  model,
  oneToMany,
  QueryError,
  select,
  t,
  table,
} from '@athanor/orm';
import { describe, expect, test } from 'vitest';
import { databases } from '../support/databases.js';
import { openTestDatabase, recordQueries } from '../support/orm.js';
import { ADDED, Author, Book, Review, Tag, useLibrary } from './library.js';

const id = t.integer().primaryKey();

describe.each(databases)('aggregates of a relationship on %s', (name) => {
  const use = useLibrary(name);
  const ofAuthors = (value) => use.session.select({ value }).from(Author).orderBy(Author.c.id).scalars();

  test('are values, with NULL for no members except in a count', async () => {
    const { books } = Author.r;
    expect(await ofAuthors(books.count())).toEqual([3, 1, 2, 0]);
    expect(await ofAuthors(books.count(Book.c.year.gt(2000), { authorId: 1 }))).toEqual([2, 0, 0, 0]);
    expect(await ofAuthors(books.sum(Book.c.price))).toEqual(['29.75', '20.00', '10.00', null]);
    expect(await ofAuthors(books.avg('year'))).toEqual([2003, 2005, 2004.5, null]);
    expect(await ofAuthors(books.min('title', Book.c.price.gt(6)))).toEqual(['Ash', 'Oak', null, null]);
    expect(await ofAuthors(books.max(Book.c.added))).toEqual([ADDED, null, null, null]);
    expect(await ofAuthors(books.sum(Book.r.reviews.count()))).toEqual([2, 1, 1, null]);
  });

  test('follow a link table, an alias, and a model to itself', async () => {
    expect(await use.session.select(Tag.r.books.sum('price')).orderBy(Tag.c.id).scalars()).toEqual([
      '15.00',
      '22.50',
      null,
    ]);
    expect(await ofAuthors(Author.r.pupils.max(Author.c.id, { country: 'UK' }))).toEqual([null, 4, null, null]);
    const other = alias(Author);
    expect(await use.session.select(other.r.pupils.count()).orderBy(other.c.id).scalars()).toEqual([2, 1, 0, 0]);
  });

  test('filter, order and page, whatever the query joins', async () => {
    const books = Author.r.books.count();
    const query = use.session.query(Author).join(Author.r.books).where(books.gt(1)).orderBy(books);
    const first = await query.cursorPage({ size: 1 });
    const second = await query.cursorPage({ size: 1, after: first.next });
    expect([first.items[0].name, second.items[0].name, second.next]).toEqual(['Cy', 'Ada', null]);
  });

  test("refuse a value that is not the members'", () => {
    expect(() => Author.r.books.sum(Author.c.id)).toThrow(/needs a value of Book/);
    expect(() => Author.r.books.sum('nothing')).toThrow(QueryError);
    expect(() => Author.r.books.sum()).toThrow(QueryError);
  });
});

describe.each(databases)('asDicts with a shape on %s', (name) => {
  const use = useLibrary(name);
  const books = () => use.session.query(Book).orderBy('id');
  const shape = {
    title: true,
    author: { name: true, mentor: { name: true } },
    reviews: { $orderBy: '-id', $limit: 1, stars: true },
    rated: Book.r.reviews.count(),
  };
  const ash = { title: 'Ash', author: { name: 'Ada', mentor: null }, reviews: [{ stars: 3 }], rated: 2 };

  test('reads only what is named, in one statement and one for each collection', async () => {
    const rows = await books().asDicts(shape).all();
    expect([rows[0], rows[3], rows[6]]).toStrictEqual([
      ash,
      { title: 'Oak', author: { name: 'Bo', mentor: { name: 'Ada' } }, reviews: [{ stars: 4 }], rated: 1 },
      { title: 'Anon', author: null, reviews: [], rated: 0 },
    ]);
    expect(use.sent).toHaveLength(2);
    expect(use.sent.map(({ sql }) => sql).join()).not.toMatch(/price|country|secret/);
  });

  test('nests collections, link tables and expressions to any depth', async () => {
    const rows = await use.session
      .query(Author)
      .where({ id: 1 })
      .asDicts({
        pupils: { name: true, pupils: { name: lower(Author.c.name), n: Author.r.pupils.count() } },
        books: {
          $where: Book.c.year.gt(0),
          tags: { $limit: 1, $orderBy: '-name', name: true },
          author: { n: Author.r.books.count() },
        },
      })
      .one();
    expect(rows).toEqual({
      pupils: [
        { name: 'Bo', pupils: [{ name: 'di', n: 0 }] },
        { name: 'Cy', pupils: [] },
      ],
      books: [1, 2].map(() => ({ tags: [{ name: 'red' }], author: { n: 3 } })),
    });
    expect(use.sent).toHaveLength(5);
  });

  test('true gives all that is neither hidden nor deferred, and false nothing', async () => {
    expect(
      await books()
        .asDicts({ author: true, blurb: true, added: true, title: false, reviews: { $limit: 1 } })
        .first(),
    ).toStrictEqual({
      author: { id: 1, name: 'Ada', country: 'UK', mentorId: null },
      blurb: 'Grey',
      added: ADDED,
      reviews: [{ id: 1, bookId: 1, stars: 5 }],
    });
  });

  test('serves pages, streams, locks, joins and unions', async () => {
    const query = books().asDicts(shape);
    const all = await query.all();
    expect((await query.page({ page: 2, perPage: 3 })).items).toEqual(all.slice(3, 6));
    const { next } = await query.cursorPage({ size: 3 });
    expect((await query.cursorPage({ size: 3, after: next })).items).toEqual(all.slice(3, 6));
    const batches = [];
    for await (const batch of query.batches(3)) batches.push(...batch);
    expect(batches).toEqual(all);
    expect(await query.forUpdate().all()).toEqual(all);
    expect(await query.join(Book.r.reviews).limit(2).all()).toEqual([all[0], all[3]]);
    expect(
      await query
        .where({ id: 1 })
        .union(books().where({ id: 4 }))
        .orderBy('id')
        .all(),
    ).toEqual([all[0], all[3]]);
    expect(await books().join(Book.r.author).asDicts({ by: Author.c.name }).first()).toEqual({ by: 'Ada' });
  });

  test('gives each owner objects of its own', async () => {
    const [first, second] = await books()
      .asDicts({ author: { books: { id: true } } })
      .all();
    expect(second).toEqual(first);
    expect(second.author.books[0]).not.toBe(first.author.books[0]);
  });

  test('refuses what it cannot give', async () => {
    const authors = use.session.query(Author);
    const circular = {};
    circular.pupils = circular;
    expect(() => authors.asDicts(circular)).toThrow(LimitError);
    const ofOwner = select(count()).from(Review).where(Review.c.stars.eq(Author.c.id));
    for (const bad of [
      { nmae: true },
      { name: 1 },
      { secret: true },
      { mentor: { $limit: 1 } },
      { books: { n: Author.c.name } },
      { books: { n: ofOwner } },
      { books: { $where: undefined } },
      ['name'],
    ])
      expect(() => authors.asDicts(bad), Object.keys(bad)[0]).toThrow(QueryError);
    expect(() => authors.include({ books: { $where: ofOwner.gt(0) } })).toThrow(QueryError);
    await expect(authors.asDicts({ title: Book.c.title }).all()).rejects.toThrow(QueryError);
    await expect(authors.include({ books: true }).asDicts({ name: true }).all()).rejects.toThrow(QueryError);
    expect(use.sent).toEqual([]);
    expect(await authors.where({ id: 1 }).asDicts({ secret: Author.c.secret }).one()).toEqual({ secret: 'hush' });
  });

  test('include on a select loads the entities in it', async () => {
    const query = use.session.select({ row: { book: Book }, n: Book.r.reviews.count() }).orderBy(Book.c.id);
    const included = query.include({ row: { book: { author: true } } }).include({ row: { book: { reviews: true } } });
    const rows = await included.all();
    expect(rows.map(({ row, n }) => [row.book.author?.name, row.book.reviews.length - n])).toEqual(
      ['Ada', 'Ada', 'Ada', 'Bo', 'Cy', 'Cy', undefined].map((each) => [each, 0]),
    );
    expect(use.sent).toHaveLength(3);
    expect((await included.asDicts().first()).row.book.author).toEqual({
      id: 1,
      name: 'Ada',
      country: 'UK',
      mentorId: null,
    });
    for (const bad of [{ n: {} }, { book: {} }, { row: { book: { nothing: true } } }])
      expect(() => query.include(bad)).toThrow(QueryError);
  });
});

describe.each(databases)('shapes and aggregates of other mappings on %s', (name) => {
  test('keep filters and soft deletion, and count a member once', async () => {
    const Base = abstractModel(
      { id, tenantId: t.integer(), gone: t.boolean().default(false) },
      { softDelete: 'gone', filters: { tenant: (c, context) => c.tenantId.eq(context.tenantId) } },
    );
    class Team extends Base.model('teams', {
      members: oneToMany(() => Member),
      fans: manyToMany(() => Member, { through: () => fans }),
    }) {}
    class Member extends Base.model('members', {
      teamId: t.integer().references(() => Team.c.id),
      team: manyToOne(() => Team),
    }) {}
    const fans = table('fans', {
      teamId: t.integer().references(() => Team.c.id),
      memberId: t.integer().references(() => Member.c.id),
    });
    const db = await openTestDatabase(name, [Team, Member]);
    await db.transaction(
      async (session) => {
        await session.bulkInsert(Team, [
          { id: 1, tenantId: 1 },
          { id: 2, tenantId: 2 },
          { id: 3, tenantId: 1, gone: true },
        ]);
        const members = [{}, { gone: true }, { tenantId: 2 }, { teamId: 2 }, { teamId: 3 }];
        await session.bulkInsert(
          Member,
          members.map((each, at) => ({ id: at + 1, tenantId: 1, teamId: 1, ...each })),
        );
        await session.execute(insert(fans).values([1, 1, 2, 3, 4].map((memberId) => ({ teamId: 1, memberId }))));
      },
      { withoutFilters: true },
    );
    await db.transaction(
      async (session) => {
        const shape = {
          members: { id: true },
          fans: { id: true, $limit: 2 },
          m: Team.r.members.count(),
          f: Team.r.fans.count(),
        };
        const teams = session.query(Team).orderBy('id').asDicts(shape);
        expect(await teams.all()).toEqual([{ members: [{ id: 1 }], fans: [{ id: 1 }, { id: 4 }], m: 1, f: 2 }]);
        expect(await teams.withDeleted().first()).toEqual({
          members: [{ id: 1 }, { id: 2 }],
          fans: [{ id: 1 }, { id: 2 }],
          m: 2,
          f: 3,
        });
        const members = session
          .query(Member)
          .orderBy('id')
          .asDicts({ team: { id: true } });
        for (const query of [members, members.forUpdate()])
          expect((await query.all()).map(({ team }) => team?.id)).toEqual([1, undefined, 3]);
      },
      { context: { tenantId: 1 } },
    );
  });

  test('follow text keys, and the foreign keys of each concrete class', async () => {
    class Shop extends model('shops', { code: t.string(9).primaryKey(), cars: oneToMany(() => Car) }) {}
    class Car extends model('cars', {
      id,
      shopCode: t.string(9).references(() => Shop.c.code),
      shop: manyToOne(() => Shop),
      parts: oneToMany(() => Part),
    }) {}
    class Truck extends Car.subclass({ inheritance: 'concrete', table: 'trucks' }, {}) {}
    class Part extends model('parts', { id, carId: t.integer().references(() => Car.c.id) }) {}
    const db = await openTestDatabase(name, [Shop, Car, Truck, Part]);
    await db.bulkInsert(Shop, [{ code: 'a' }, { code: 'b' }]);
    // MySQL's usual collation takes this for the key 'a'.
    await db.bulkInsert(Car, [{ id: 1, shopCode: name === 'mysql' ? 'A' : 'a' }]);
    await db.bulkInsert(Truck, [{ id: 1, shopCode: 'b' }]);
    await db.bulkInsert(Part, [{ id: 7, carId: 1 }]);
    expect(
      await db
        .query(Shop)
        .orderBy('code')
        .asDicts({ cars: { id: true } })
        .all(),
    ).toEqual([{ cars: [{ id: 1 }] }, { cars: [] }]);
    const shape = { shop: { code: true }, parts: { id: true }, n: Car.r.parts.count() };
    expect(await db.query(Car).orderBy('shopCode').asDicts(shape).all()).toEqual([
      { shop: { code: 'a' }, parts: [{ id: 7 }], n: 1 },
      { shop: { code: 'b' }, parts: [], n: 0 },
    ]);
    expect(await db.query(Car).where(Car.r.parts.any()).count()).toBe(1);
    expect(await db.query(Car).join(Car.r.parts).count()).toBe(1);
  });

  test('a limit gives the same rows with an index on the foreign key as without', async () => {
    const results = [];
    for (const key of [t.integer(), t.integer().index()]) {
      class Node extends model(
        'nodes',
        {
          id,
          n: t.integer(),
          gone: t.boolean().default(false),
          parentId: key.nullable().references(() => Node.c.id),
          parent: manyToOne(() => Node, { nullable: true }),
          children: oneToMany(() => Node),
        },
        { softDelete: 'gone' },
      ) {}
      const db = await openTestDatabase(name, [Node]);
      const parents = [null, null, 1, 1, 1, 1, 1, 2, 3];
      await db.bulkInsert(
        Node,
        parents.map((parentId, at) => ({ id: at + 1, n: at % 3, parentId, gone: at === 5 })),
      );
      const children = {
        $where: Node.c.id.ne(5),
        $orderBy: Node.c.n.plus(1).desc(),
        $limit: 2,
        id: true,
        parent: { id: true },
        n: Node.r.children.count(),
      };
      results.push(await db.query(Node).where({ parentId: null }).orderBy('id').asDicts({ children }).all());
    }
    const child = (key, parent, n = 0) => ({ id: key, parent: { id: parent }, n });
    const expected = [{ children: [child(3, 1, 1), child(4, 1)] }, { children: [child(8, 2)] }];
    expect(results).toEqual([expected, expected]);
  });

  test("a short collection that comes in its owner's statement has the values that it would have in its own", async () => {
    const samples = {
      text: [t.text(), '\'a" \\ \n😀', 'NULL', "X'00'", '', '[1]', '12'],
      big: [t.bigint(), 2n ** 63n - 1n, -(2n ** 53n) - 1n, 0n],
      float: [t.float(), 0.1 + 0.2, 1e300, 5e-324, 2 ** 60, -1],
      money: [t.numeric(12, 2), '0.10', '-1234567890.12'],
      wide: [t.numeric(30, 5), '1234567890123456789012345.00001'],
      flag: [t.boolean(), true, false],
      at: [t.timestamp(), ADDED],
      day: [t.date(), '2024-02-29'],
      time: [t.time(), '23:59:58'],
      uuid: [t.uuid(), crypto.randomUUID()],
      size: [t.enum(['s', 'l']), 'l'],
      json: [t.json(), { a: [1, '"'] }, 'text', 1.5],
      list: [t.array(t.text()), ['a,b', '"', 'NULL'], []],
    };
    const each = (map) => Object.fromEntries(Object.entries(samples).map(([key, sample]) => [key, map(sample)]));
    class Box extends model('boxes', {
      id,
      toys: oneToMany(() => Toy),
      boxId: t
        .integer()
        .nullable()
        .index()
        .references(() => Box.c.id),
      boxes: oneToMany(() => Box),
    }) {}
    class Toy extends model(
      'toys',
      {
        id,
        boxId: t
          .integer()
          .index()
          .references(() => Box.c.id),
        gone: t.boolean().default(false),
        ...each(([type]) => type.nullable()),
      },
      { softDelete: 'gone' },
    ) {}
    const db = await openTestDatabase(name, [Box, Toy]);
    await db.bulkInsert(
      Box,
      [null, 1, 1].map((boxId, at) => ({ id: at + 1, boxId })),
    );
    const toys = Array.from({ length: 9 }, (_, at) => ({
      id: at + 1,
      boxId: 1,
      gone: at === 7,
      ...each((sample) => sample[at + 1] ?? null),
    }));
    await db.bulkInsert(Toy, toys);
    const shape = {
      toys: { $where: Toy.c.id.ne(9), $orderBy: '-id', $limit: 7 },
      boxes: { $limit: 1, $orderBy: '-id', next: Box.c.id.plus(1) },
    };
    const query = db.query(Box).orderBy('id').asDicts(shape);
    const sent = recordQueries(db);
    const empty = { toys: [], boxes: [] };
    expect(await query.all()).toEqual([{ toys: toys.slice(0, 7).reverse(), boxes: [{ next: 4 }] }, empty, empty]);
    expect(sent).toHaveLength(name === 'mysql' ? 3 : 1);
    expect((await query.withDeleted().first()).toys).toEqual(toys.slice(1, 8).reverse());
    expect(await query.join(Box.r.toys).where(Toy.c.id.lt(3)).all()).toEqual([await query.first()]);
    expect((await query.cursorPage({ size: 1 })).items).toEqual([await query.first()]);
    sent.length = 0;
    expect(await query.offset(2).all()).toEqual([empty]);
    expect(sent).toHaveLength(3);
  });

  test('the number of statements does not grow with the rows', async () => {
    class Box extends model('boxes', { id, toys: oneToMany(() => Toy) }) {}
    class Toy extends model('toys', { id, boxId: t.integer().references(() => Box.c.id) }) {}
    const db = await openTestDatabase(name, [Box, Toy]);
    await db.bulkInsert(
      Box,
      Array.from({ length: 10_001 }, (_, at) => ({ id: at + 1 })),
    );
    await db.bulkInsert(Toy, [{ id: 1, boxId: 10_001 }]);
    const sent = recordQueries(db);
    expect(
      (
        await db
          .query(Box)
          .orderBy('id')
          .asDicts({ toys: { id: true } })
          .all()
      ).at(-1),
    ).toEqual({ toys: [{ id: 1 }] });
    expect(sent).toHaveLength(2);
  });
});
