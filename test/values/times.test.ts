import 'temporal-polyfill/global';
import { exactTime, max, model, sql, t, UnsupportedError, ValidationError } from '@athanor/orm';
import { describe, expect, onTestFinished, test } from 'vitest';
import { openProject } from '../migrate/support.js';
import { databases } from '../support/databases.js';
import { openTestDatabase, recordQueries } from '../support/orm.js';

const id = t.integer().primaryKey();
const MICRO = { postgres: 'timestamptz', mysql: 'datetime(6)', sqlite: 'datetime' };
const stamp = (fraction: string) => `2024-03-01 10:00:00.${fraction}`;

describe.each(databases)('times on %s', (name) => {
  /** A table that another tool made, under a model that says nothing of microseconds. */
  async function legacy(options = {}) {
    class Job extends model(
      'jobs',
      { id, at: t.timestamp().onUpdate(() => new Date(0)), due: t.timestamp() },
      options,
    ) {}
    const project = await openProject(name);
    const rows = ['123001', '123002', '123003'].map((each, at) => `(${at + 1}, '${stamp(each)}', '${stamp(each)}')`);
    await project.run(
      `CREATE TABLE jobs (id integer NOT NULL PRIMARY KEY, at ${MICRO[name]} NOT NULL, due ${MICRO[name]} NOT NULL)`,
      `INSERT INTO jobs VALUES ${rows}`,
    );
    const db = project.db([Job]);
    const dues = async () => (await db.query(Job).orderBy('id').all()).map(({ due }) => exactTime(due));
    return { db, Job, dues };
  }

  test('a Date that was read means the stored digits, until it is changed', async () => {
    const { db, Job } = await legacy();
    const { due } = await db.getOrThrow(Job, 2);
    const ids = async (condition) => (await db.query(Job).where(condition).orderBy('id').all()).map((job) => job.id);
    expect(due).toEqual(new Date('2024-03-01T10:00:00.123Z'));
    expect([await ids({ due }), await ids(Job.c.due.gt(due)), await ids(Job.c.due.lte(due))]).toEqual([
      [2],
      [3],
      [1, 2],
    ]);
    expect(await ids(Job.c.due.in([new Date(0), due]))).toEqual([2]);
    expect(await ids(sql`due = ${due}`)).toEqual([2]);
    expect(await ids({ due: await db.select(max(Job.c.due)).scalar() })).toEqual([3]);
    due.setTime(due.getTime() + 1);
    expect(exactTime(due)).toBe(stamp('124'));
  });

  test('a change of microseconds alone is written, and a rollback restores them', async () => {
    const { db, Job, dues } = await legacy();
    await using session = db.session();
    const [first, second, third] = await session.query(Job).orderBy('id').all();
    third.due.setTime(0);
    await session.flush();
    await session.rollback();
    expect(exactTime((await session.getOrThrow(Job, 3)).due)).toBe(stamp('123003'));
    await session.refresh(first);
    await session.refresh(second);
    const queries = recordQueries(db);
    first.due = second.due;
    await session.commit();
    expect(queries.filter((query) => query.sql.startsWith('UPDATE'))).toHaveLength(1);
    expect(await dues()).toEqual(['123002', '123002', '123003'].map(stamp));
  });

  test('a version with microseconds matches its row', async () => {
    const { db, Job, dues } = await legacy({ version: { column: 'at', next: () => new Date() } });
    await db.transaction(async (session) => {
      for (const job of await session.query(Job).all()) job.due = new Date(0);
    });
    expect(await dues()).toEqual(Array(3).fill('1970-01-01 00:00:00'));
  });

  test('a column keeps the digits of its precision, and the entity holds what is stored', async () => {
    const { db, Job } = await legacy();
    const { due } = await db.getOrThrow(Job, 1);
    const columns = {
      plain: t.timestamp(),
      none: t.timestamp({ precision: 0 }),
      all: t.timestamp({ precision: 6, zone: false }),
    };
    class Copy extends model('copies', { id, ...columns, clock: t.time({ precision: 2 }) }) {}
    const own = await openTestDatabase(name, [Copy]);
    const copy = await own.save(new Copy({ plain: due, none: new Date(+due + 800), all: due, clock: '10:00:00.50' }));
    for (const { plain, none, all, clock } of [copy, await own.query(Copy).one()]) {
      expect([...[plain, none, all].map(exactTime), clock]).toEqual([
        stamp('123'),
        '2024-03-01 10:00:00',
        stamp('123001'),
        '10:00:00.5',
      ]);
      expect(await own.query(Copy).where({ plain, none, all, clock }).count()).toBe(1);
    }
    expect(await own.query(Copy).where(Copy.c.none.lt(due)).count()).toBe(1);
    expect(() => copy.set({ clock: '10:00:00.123' })).toThrow(/more than 2 digits/);
  });

  test('Temporal values are exact, and serve as keys, filters and cursors', async () => {
    class Slot extends model('slots', {
      at: t.timestamp({ as: 'instant' }).primaryKey(),
      day: t.date({ as: 'plain' }),
      clock: t.time({ as: 'plain' }),
      others: t.array(t.timestamp({ as: 'instant' })),
    }) {}
    const db = await openTestDatabase(name, [Slot]);
    const texts = ['1969-12-31T23:59:59.999999Z', '2024-03-01T10:00:00.123456Z', '2024-03-01T10:00:00.123457Z'];
    const instants = texts.map((text) => Temporal.Instant.from(text));
    const [day, clock] = [Temporal.PlainDate.from('2024-02-29'), Temporal.PlainTime.from('23:59:59.000001')];
    const slots = instants.map((at) => new Slot({ at: at.add({ nanoseconds: 999 }), day, clock, others: [at] }));
    expect(slots.map(({ at }) => String(at))).toEqual(texts);
    await db.transaction((session) => session.addAll(slots));

    const json = JSON.parse(JSON.stringify(await db.query(Slot).orderBy('at').all()));
    expect(json).toEqual(texts.map((at) => ({ at, day: '2024-02-29', clock: '23:59:59.000001', others: [at] })));
    expect((await db.getOrThrow(Slot, instants[1])).at).toBeInstanceOf(Temporal.Instant);
    expect(await db.query(Slot).where({ day, clock }, Slot.c.at.gt(instants[1])).count()).toBe(1);
    const { next } = await db.query(Slot).orderBy('at').cursorPage({ size: 2 });
    const { items } = await db.query(Slot).orderBy('at').cursorPage({ size: 2, after: next });
    expect(items.map(({ at }) => String(at))).toEqual([texts[2]]);

    const queries = recordQueries(db);
    await db.transaction(async (session) => {
      const [first, second] = await session.query(Slot).orderBy('at').all();
      first.day = Temporal.PlainDate.from('2024-02-29');
      second.day = day.add({ days: 1 });
    });
    expect(queries.filter((query) => query.sql.startsWith('UPDATE')).map((query) => query.rowCount)).toEqual([1]);
    expect(() => new Slot({ at: new Date() })).toThrow(ValidationError);
    expect(() => new Slot({ day: '2024-02-29' })).toThrow('expected a Temporal.PlainDate, got a string');
  });
});

describe.each(databases.filter((name) => name === 'postgres'))('times that JavaScript lacks, on %s', (name) => {
  async function open(at, day) {
    class Era extends model('eras', { id, at, day }) {}
    const db = await openTestDatabase(name, [Era]);
    await db.execute(
      sql`INSERT INTO eras VALUES (1, 'infinity', '-infinity'), (2, '0044-03-15 12:00 BC', '0044-03-15 BC')`,
    );
    return { db, Era, eras: await db.query(Era).orderBy('id').all() };
  }

  test('are never read as another time, can be looked for, and are written only where that is allowed', async () => {
    const { db, Era, eras } = await open(t.timestamp(), t.date());
    expect(JSON.parse(JSON.stringify(eras))).toEqual([
      { id: 1, at: 'infinity', day: '-infinity' },
      { id: 2, at: '-000043-03-15T12:00:00.000Z', day: '0044-03-15 BC' },
    ]);
    expect(eras[0].at.getTime()).toBeNaN();
    for (const { id, at, day } of eras) expect((await db.query(Era).where({ at, day }).one()).id).toBe(id);
    expect(() => eras[1].set({ day: 'infinity' })).toThrow('.allowSpecial()');
    expect(() => eras[1].set({ at: new Date(Number.NaN) })).toThrow('invalid Date');
  });

  test('are Temporal values where there is one', async () => {
    const { db, Era, eras } = await open(t.timestamp({ as: 'instant' }), t.date({ as: 'plain' }));
    expect([String(eras[1].at), String(eras[1].day), eras[0].day]).toEqual([
      '-000043-03-15T12:00:00Z',
      '-000043-03-15',
      '-infinity',
    ]);
    for (const { id, at, day } of eras) expect((await db.query(Era).where({ at, day }).one()).id).toBe(id);
  });

  test('need Temporal, and say so', async () => {
    const { db, Era } = await open(t.timestamp({ as: 'instant' }), t.date());
    const { Temporal: kept } = globalThis;
    onTestFinished(() => void Object.assign(globalThis, { Temporal: kept }));
    Object.assign(globalThis, { Temporal: undefined });
    await expect(db.query(Era).all()).rejects.toThrow(UnsupportedError);
  });
});

describe.each(databases)('exact times in the services, on %s', (name) => {
  test('a soft deletion is marked with an instant, or to the precision of its column', async () => {
    const marks = [t.timestamp({ as: 'instant' }), t.timestamp({ precision: 0 })];
    const models = marks.map(
      (mark, at) => class extends model(`rows${at}`, { id, gone: mark.nullable() }, { softDelete: 'gone' }) {},
    );
    const db = await openTestDatabase(name, models);
    for (const Row of models) {
      await db.bulkInsert(Row, [{ id: 1 }, { id: 2 }]);
      const { gone } = await db.transaction(async (session) => {
        const row = await session.getOrThrow(Row, 1);
        session.delete(row);
        await session.flush();
        return row;
      });
      expect((await db.query(Row).withDeleted().where({ gone }).one()).id).toBe(1);
      await db.execute(Row.delete().where({ id: 2 }));
      expect([await db.query(Row).count(), await db.query(Row).withDeleted().count()]).toEqual([0, 2]);
    }
  });

  test('rows from a generator keep their microseconds', async () => {
    class Copy extends model('copies', { id, at: t.timestamp({ precision: 6 }) }) {}
    const db = await openTestDatabase(name, [Copy]);
    await db.execute(sql.raw(`INSERT INTO copies VALUES (1, '${stamp('123456')}')`));
    const { at } = await db.getOrThrow(Copy, 1);
    await db.bulkInsert(Copy, [{ id: 2, at }].values());
    expect(exactTime((await db.getOrThrow(Copy, 2)).at)).toBe(stamp('123456'));
  });
});
