import { automap, printModels } from '@athanor/migrate';
import {
  byDialect,
  check,
  insert,
  JsonNumber,
  LimitError,
  model,
  select,
  sql,
  sum,
  t,
  table,
  UnsupportedError,
  update,
  ValidationError,
} from '@athanor/orm';
import { describe, expect, test } from 'vitest';
import { openProject } from '../migrate/support.js';
import { databases } from '../support/databases.js';
import { openTestDatabase, recordQueries } from '../support/orm.js';

const id = t.integer().primaryKey();
const updates = (queries) => queries.filter((query) => query.sql.startsWith('UPDATE'));

describe.each(databases)('types on %s', (name) => {
  test('a decimal with no size keeps its digits, and computes and sorts exactly', async () => {
    class Item extends model('items', { id, price: t.numeric() }) {}
    const db = await openTestDatabase(name, [Item]);
    const prices = ['-0.000000000000000000000000000001', '9', '10.25', '12345678901234567890123456789.5'];
    await db.transaction((session) => session.addAll(prices.toReversed().map((price) => new Item({ price }))));
    expect((await db.query(Item).orderBy('price').all()).map(({ price }) => price)).toEqual(prices);
    expect(await db.query(Item).where({ price: '10.250' }).count()).toBe(1);
    const some = Item.c.price.in(['9.0', '10.25']);
    expect(await db.select(sum(Item.c.price)).where(some).scalar()).toBe('19.25');
    expect(await db.select(Item.c.price.times('0.5').plus(1)).where({ price: '10.25' }).scalar()).toBe('6.125');
    const tiny = db.save(Item, { price: `0.${'0'.repeat(30)}1` });
    if (name === 'mysql') await expect(tiny).rejects.toThrow(LimitError);
    else expect((await tiny).price).toHaveLength(33);
  });

  test('a decimal with no size is never rounded by a column that has one', async () => {
    class Item extends model('items', { id, price: t.numeric() }) {}
    const project = await openProject(name);
    await project.migrate([table('items', { id, price: t.numeric(18, 0) })]);
    const db = project.db([Item]);
    await db.bulkInsert(Item, [{ price: '1' }, { price: '2.0' }]);
    const writes = [
      () => db.save(Item, { price: '1.5' }),
      () => db.execute(update(Item).set({ price: '1.5' }).where({ id: 1 })),
      () =>
        db.transaction(async (session) => {
          for (const item of await session.query(Item).all()) item.price = item.id === 2 ? '1.5' : '7';
        }),
    ];
    // SQLite's column is text, which keeps any decimal.
    if (name !== 'sqlite') {
      for (const write of writes)
        await expect(write()).rejects.toThrow(/items\.price: its column is \w+\(18,0\), which would round it/);
      expect((await db.query(Item).orderBy('id').all()).map(({ price }) => price)).toEqual(['1', '2']);
      await project.run(
        `ALTER TABLE items ${name === 'mysql' ? 'MODIFY price decimal(30,2) NOT NULL' : 'ALTER price TYPE numeric'}`,
      );
    }
    for (const write of writes) await write();
    expect((await db.query(Item).orderBy('id').all()).map(({ price }) => price)).toEqual(['7', '1.5', '7']);
  });

  test('reflection prints a default with all its digits', async () => {
    const project = await openProject(name);
    const type = name === 'postgres' ? 'timestamp' : 'datetime(6)';
    await project.run(
      `CREATE TABLE things (id integer NOT NULL PRIMARY KEY, at ${type} DEFAULT '2024-03-01 10:00:00.123456')`,
    );
    expect((await printModels(project.db())).source).toMatch(/serverDefault\(sql`'2024-03-01 10:00:00\.123456'/);
  });

  test('a long number in JSON survives a move, a copy and a change beside it', async () => {
    class Doc extends model('docs', { id, body: t.json() }) {}
    const db = await openTestDatabase(name, [Doc]);
    await db.execute(
      sql`INSERT INTO docs VALUES (1, '{"ref": 750727362669608961, "half": 0.5, "text": "750727362669608961"}')`,
    );
    await db.transaction(async (session) => {
      const doc = await session.getOrThrow(Doc, 1);
      expect([doc.body.ref instanceof JsonNumber, doc.body.half, doc.body.text]).toEqual([
        true,
        0.5,
        '750727362669608961',
      ]);
      doc.body = { ...doc.body, list: [doc.body.ref, new JsonNumber('750727362669608962')] };
    });
    await db.transaction(async (session) => void (await session.getOrThrow(Doc, 1)).body.list.reverse());
    const { body } = (await db.getOrThrow(Doc, 1)).toDict();
    expect([body.ref, ...body.list].map(String)).toEqual([
      '750727362669608961',
      '750727362669608962',
      '750727362669608961',
    ]);
  });

  test("null is JSON's in a column that cannot hold SQL's, and a filter finds both", async () => {
    class Setting extends model('settings', { id, value: t.json(), extra: t.json().nullable() }) {}
    const db = await openTestDatabase(name, [Setting]);
    await db.execute(sql`INSERT INTO settings VALUES (1, '1', 'null'), (2, '1', NULL), (3, '1', '1')`);
    await db.execute(update(Setting).set({ value: null }).where({ id: 1 }));
    const ids = async (condition) =>
      (await db.query(Setting).where(condition).orderBy('id').all()).map((each) => each.id);
    expect([await ids({ value: null }), await ids({ extra: null })]).toEqual([[1], [1, 2]]);
    expect([await ids(Setting.c.extra.isNull()), await ids(Setting.c.extra.ne(null))]).toEqual([[2], [3]]);
  });

  test('a check on null is about NULL alone, as it was made', async () => {
    const declare = (condition) => [
      table('docs', { id, body: t.json().nullable() }, { constraints: (c) => [check(condition(c.body)).named('has')] }),
    ];
    const project = await openProject(name);
    await project.migrate(declare((body) => body.isNotNull()));
    expect(await project.changes(declare((body) => body.ne(null)))).toEqual([]);
  });

  test('a list of lists is kept, and a change inside it is found', async () => {
    class Grid extends model('grids', { id, cells: t.array(t.array(t.bigint())) }) {}
    const db = await openTestDatabase(name, [Grid]);
    await db.save(Grid, {
      cells: [
        [1n, 2n],
        [3n, 2n ** 60n],
      ],
    });
    await db.transaction(async (session) => void (await session.query(Grid).one()).cells[0].reverse());
    expect(
      await db
        .query(Grid)
        .where({
          cells: [
            [2n, 1n],
            [3n, 2n ** 60n],
          ],
        })
        .count(),
    ).toBe(1);
    expect(() => new Grid({ cells: [['1']] })).toThrow('at index 0, at index 0, expected a bigint');
  });

  test('sqlType() and collate() make the column, need no migration, and come back from reflection', async () => {
    const sqlType = { sqlite: 'NCHAR(3)', postgres: 'character(3)', mysql: 'char(3)' };
    const collation = { sqlite: 'NOCASE', postgres: 'C', mysql: 'utf8mb4_bin' };
    const words = table('words', { id, code: t.string(3).sqlType(sqlType), word: t.string(20).collate(collation) });
    const project = await openProject(name);
    await project.migrate([table('words', { id, code: t.string(3), word: t.string(20) })]);
    expect(await project.changes([words])).toHaveLength(2);
    await project.migrate([words]);
    const { source, notes } = await printModels(project.db());
    expect(source).toContain(`t.string(3).sqlType({ ${name}: '${sqlType[name]}' })`);
    expect(source).toContain(`t.string(20).collate({ ${name}: '${collation[name]}' })`);
    expect(notes).toEqual([]);
    await project.run("INSERT INTO words VALUES (1, 'a', 'b'), (2, 'a', 'C')");
    const { rows } = await project.db([words]).execute(select({ word: words.c.word }).orderBy(words.c.word));
    expect(rows.map(({ word }) => word)).toEqual(name === 'sqlite' ? ['b', 'C'] : ['C', 'b']);
  });

  test('a precision or size that a model leaves unstated needs no migration, and one that it states does', async () => {
    const project = await openProject(name);
    const declare = (at, clock, n) => [table('things', { id, at, clock, n })];
    await project.migrate(
      declare(t.timestamp({ precision: 6, zone: false }), t.time({ precision: 6 }), t.numeric(18, 0)),
    );
    expect(await project.changes(declare(t.timestamp(), t.time(), t.numeric()))).toEqual([]);
    const stated = declare(t.timestamp({ precision: 3 }), t.time({ precision: 0 }), t.numeric());
    expect(await project.changes(stated)).toHaveLength(name === 'sqlite' ? 0 : 2);
  });

  test('a custom type has its SQL around every value and result, its own equality, and methods', async () => {
    const reversed = (value, dialect) =>
      dialect === 'sqlite'
        ? sql`-(${value} + 0)`
        : sql`-CAST(${value} AS ${sql.raw(dialect === 'mysql' ? 'SIGNED' : 'integer')})`;
    const level = t.custom({
      sql: 'integer',
      check: (value) => (Number.isInteger(value?.n) ? undefined : 'expected { n }'),
      toDatabase: ({ n }) => n,
      fromDatabase: (n) => ({ n }),
      equals: (a, b) => a.n % 100 === b.n % 100,
      read: reversed,
      write: reversed,
      methods: (column) => ({ isStoredAs: (n: number) => sql`${column} = ${n}` }),
    });
    class Step extends model('steps', { key: level.primaryKey(), level, next: level.serverDefault({ n: 7 }) }) {}
    const db = await openTestDatabase(name, [Step]);
    const stored = async () =>
      (await db.execute(sql`SELECT level FROM steps ORDER BY level DESC`)).rows.map((row) => row.level);
    const steps = [1, 2, 3].map((n) => new Step({ key: { n }, level: { n } }));
    await db.transaction((session) => session.addAll(steps));
    expect([await stored(), steps[0].next]).toEqual([[-1, -2, -3], { n: 7 }]);

    const queries = recordQueries(db);
    await db.transaction(async (session) => {
      for (const step of await session.query(Step).all()) step.level.n += step.key.n === 3 ? 100 : 10;
    });
    expect([updates(queries).map((query) => query.rowCount), await stored()]).toEqual([[2], [-3, -11, -12]]);
    await db.transaction(
      async (session) => void (await session.getOrThrow(Step, { key: { n: 3 } })).set({ level: { n: 4 } }),
    );
    await db.execute(
      update(Step)
        .set({ level: { n: 13 } })
        .where({ level: { n: 12 } }),
    );
    const many = Array.from({ length: 30 }, (_, n) => ({ n: n + 11 }));
    const inner = select({ level: Step.c.level }).where(Step.c.level.in(many)).as('inner');
    expect((await db.execute(select({ level: inner.c.level }).orderBy(inner.c.level))).rows).toEqual([
      { level: { n: 13 } },
      { level: { n: 11 } },
    ]);
    expect(await db.query(Step).where(Step.c.level.isStoredAs(-4)).count()).toBe(1);
    expect(() => new Step({ level: 5 })).toThrow('Invalid value for Step.level: expected { n }.');
  });

  test('reflection uses the types that it is given, and imports them', async () => {
    const flags = t.custom({ sql: 'bit(3)', toDatabase: String, fromDatabase: () => 'flags' });
    const link = t.text().transform({ toDatabase: (url) => url.href, fromDatabase: (text) => new URL(text) });
    const types = [
      { type: flags, name: 'flags', from: './types.js' },
      { type: link, name: 'link', from: './types.js', matches: /^(varchar|character varying)\(99\)$/i },
      { type: t.custom({ sql: 'unused' }), name: 'unused', from: 'unused' },
    ];
    const project = await openProject(name);
    await project.run(
      'CREATE TABLE link (id integer NOT NULL PRIMARY KEY, bits BIT(3), home varchar(99) NOT NULL)',
      "INSERT INTO link VALUES (1, NULL, 'a:b')",
    );
    const { source, notes } = await printModels(project.db(), { types });
    expect(source).toMatch(
      /^import \{ flags, link \} from '\.\/types\.js';\nimport \{ model, t \} from '@athanor\/orm';\n\n/,
    );
    expect(source).toMatch(/bits: flags\.nullable\(\),\n {2}home: link\.sqlType\(/);
    expect(notes).toEqual([]);
    const models = await automap(project.db(), { types });
    expect((await project.db(models).query(models.link).one()).home).toEqual(new URL('a:b'));
    expect(await project.changes(models)).toEqual([]);
    await expect(printModels(project.db(), { types: [flags] })).rejects.toThrow('The option types is a list such as');
  });

  test('byDialect() picks the spelling, or refuses before anything is sent', async () => {
    const db = await openTestDatabase(name, []);
    const which = byDialect({ sqlite: sql`'sqlite'`, postgres: sql`'postgres'` }, 'The name');
    const answer = db.select(which).scalar();
    if (name === 'mysql') await expect(answer).rejects.toThrow(/^The name is not supported on/);
    else expect(await answer).toBe(name);
  });
});

describe.each(databases.filter((name) => name !== 'postgres'))("PostgreSQL's own types, on %s", (name) => {
  test.each([t.range(t.date()), t.interval(), t.inet(), t.cidr(), t.citext()])(
    'are refused by name: %#',
    async (type) => {
      const made = openTestDatabase(name, [table('things', { id, type })]);
      await expect(made).rejects.toThrow(UnsupportedError);
      await expect(made).rejects.toThrow(/^t\.\w+\(\), the type of things\.type, is not supported on/);
    },
  );
});

describe.each(databases.filter((name) => name === 'postgres'))("PostgreSQL's own types, on %s", (name) => {
  const at = (hour: number) => new Date(Date.UTC(2024, 2, 1, hour));
  const range = (lower, upper, bounds = '[)') => ({ lower, upper, bounds });

  /** A type, and for each value that it takes, that value and what it becomes. Then values that it refuses. */
  const TYPES = {
    int4range: [
      t.range(t.integer()),
      [
        [range(1, 5, '(]'), range(2, 6)],
        [range(null, 3), range(null, 3, '()')],
        [range(2, 2), range(null, null, 'empty')],
      ],
      [range(5, 1), range(1, 2, '[['), range(1.5, 2), { lower: 1 }, '[1,2)', range(0, 2 ** 31 - 1, '[]')],
    ],
    daterange: [
      t.range(t.date()),
      [[range('2024-02-28', '2024-02-29', '[]'), range('2024-02-28', '2024-03-01')]],
      [range(at(1), null)],
    ],
    numrange: [t.range(t.numeric()), [[range('9.5', '10', '(]'), range('9.5', '10', '(]')]], [range('10', '9.5')]],
    tstzrange: [
      t.range(t.timestamp()),
      [[range(at(1), at(1), '[]'), range(at(1), at(1), '[]')]],
      [range(at(2), at(1))],
    ],
    interval: [
      t.interval(),
      [
        ['P1Y14M3DT4H5M6.5S', '2 years 2 mons 3 days 04:05:06.5'],
        ['-P1DT1H', '-1 days -01:00:00'],
        ['90 minutes', '01:30:00'],
        [{ weeks: 1, hours: -1 }, '7 days -01:00:00'],
        ['-1 mon 1 day', '-1 mons +1 day'],
      ],
      ['soon', '', 'P', '1.5 days', 5, { fortnights: 1 }],
    ],
    inet: [
      t.inet(),
      [
        ['10.0.0.1/32', '10.0.0.1'],
        ['2001:DB8:0::1/64', '2001:db8::1/64'],
        ['::ffff:102:304', '::ffff:1.2.3.4'],
      ],
      ['10.0.0', '10.0.0.256', '::1/129', 'localhost', '1::2::3'],
    ],
    cidr: [t.cidr(), [['10.0.0.1', '10.0.0.1/32']], ['10.0.0.1/8']],
  };

  test.each(Object.entries(TYPES))('%s holds at once what the server will give back', async (_, [type, good, bad]) => {
    class Thing extends model('things', { id, value: type }) {}
    const db = await openTestDatabase(name, [Thing]);
    for (const [given, kept] of good) {
      const thing = await db.save(new Thing({ value: given }));
      expect([thing.value, (await db.query(Thing).where({ value: given }).one()).value]).toEqual([kept, kept]);
    }
    for (const value of bad) expect(() => new Thing({ value }), JSON.stringify(value)).toThrow(ValidationError);
  });

  test('ranges overlap and include, and a change inside one is written', async () => {
    class Booking extends model('bookings', { id, during: t.range(t.timestamp()), seats: t.range(t.bigint()) }) {}
    const db = await openTestDatabase(name, [Booking]);
    await db.save(Booking, { during: range(at(9), at(11)), seats: range(1n, 5n) });
    await db.save(Booking, { during: range(at(11), null), seats: range(5n, 9n) });
    const ids = async (condition) =>
      (await db.query(Booking).where(condition).orderBy('id').all()).map((each) => each.id);
    const { during, seats } = Booking.c;
    expect([
      await ids(during.overlaps(range(at(8), at(11)))),
      await ids(during.overlaps(range(at(8), at(11), '[]'))),
    ]).toEqual([[1], [1, 2]]);
    expect([
      await ids(during.includes(at(11))),
      await ids(seats.includes(4)),
      await ids(seats.includes(range(6n, 7n))),
    ]).toEqual([[2], [1], [2]]);
    await db.transaction(async (session) => void (await session.getOrThrow(Booking, 1)).during.upper.setUTCHours(12));
    expect(await ids(during.includes(at(11)))).toEqual([1, 2]);
  });

  test('are what reflection gives', async () => {
    const project = await openProject(name);
    const columns =
      'a tsrange, b interval, c inet, d cidr[], e citext, f numeric, g timestamp, h time, i integer[][], j real';
    await project.run('CREATE EXTENSION citext', `CREATE TABLE things (id serial PRIMARY KEY, ${columns})`);
    const { source, notes } = await printModels(project.db());
    expect(source.match(/(?<=^ {2}\w: ).*(?=\.nullable)/gm)).toEqual([
      't.range(t.timestamp({ zone: false }))',
      't.interval()',
      't.inet()',
      't.array(t.cidr())',
      't.citext()',
      't.numeric()',
      't.timestamp({ precision: 6, zone: false })',
      't.time({ precision: 6 })',
      't.array(t.array(t.integer()))',
      "t.float().sqlType({ postgres: 'real' })",
    ]);
    expect(notes).toEqual([]);
    expect(await project.changes(await automap(project.db()))).toEqual([]);
  });
});

describe.each(databases.filter((name) => name === 'sqlite'))('a decimal with no size, on %s', (name) => {
  test('is found by an index, as a key, in a join and in any spelling', async () => {
    const lands = table('lands', { code: t.numeric().primaryKey(), area: t.numeric().index() });
    const towns = table('towns', { id, code: t.numeric().references(() => lands.c.code) });
    const db = await openTestDatabase(name, [lands, towns]);
    await db.execute(
      insert(lands).values(
        ['1.50', '1.5', '1.51', '15', '100', '100.0'].map((area, at) => ({ code: String(at), area })),
      ),
    );
    const areas = (value) => db.select(lands.c.area).where({ area: value });
    expect([await areas('1.500').count(), await areas('100').count(), await areas('1').count()]).toEqual([2, 2, 0]);
    const joined = db
      .select(towns.c.id)
      .from(towns)
      .leftJoin(lands, lands.c.code.eq(towns.c.code))
      .where(lands.c.area.isNull());
    for (const query of [areas('1.5'), db.select(lands.c.area).where(lands.c.code.in(['1', '2'])), joined])
      expect(JSON.stringify(await query.explain())).toContain('SEARCH lands');
  });
});
