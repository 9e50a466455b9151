import {
  count,
  dateDiff,
  dateTrunc,
  exactTime,
  insert,
  literal,
  now,
  QueryError,
  select,
  sql,
  t,
  table,
  UnsupportedError,
  update,
  view,
} from '@athanor/core';
import { describe, expect, test } from 'vitest';
import { databases } from '../support/databases.js';
import { useEngine } from './engine.js';

const events = table('events', {
  id: t.integer().primaryKey(),
  at: t.timestamp().nullable(),
  unix: t.timestamp({ storage: 'unixMs' }).nullable(),
  fine: t.timestamp({ precision: 6, zone: false }).nullable(),
  day: t.date().nullable(),
  n: t.integer().nullable(),
});
const { at, unix, fine, day, n } = events.c;
const START = new Date('2024-01-31T22:45:30.250Z');
const time = (text) => literal(new Date(`${text}Z`));
const shown = (value) => (value instanceof Date ? exactTime(value) : value);
const oslo = { timeZone: 'Europe/Oslo' };

/** What the row gives for each expression. These need nothing that a view lacks. */
const PLAIN = [
  [at.plus({ days: 3 }), '2024-02-03 22:45:30.250'],
  [at.plus({ months: 1 }), '2024-02-29 22:45:30.250'],
  [at.plus({ years: 1, months: 1, days: 1 }), '2025-03-01 22:45:30.250'],
  [at.minus({ months: 2, weeks: 1 }), '2023-11-23 22:45:30.250'],
  [at.plus({ hours: 2, minutes: -45, seconds: 1, milliseconds: -250 }), '2024-02-01 00:00:31'],
  [unix.minus({ days: n, hours: n }), '2024-01-29 20:45:30.250'],
  [day.plus({ years: 1 }), '2025-02-28'],
  [day.minus({ weeks: n }), '2024-02-15'],
  [dateTrunc('year', at), '2024-01-01 00:00:00'],
  [dateTrunc('quarter', at.plus({ months: 7 })), '2024-07-01 00:00:00'],
  [dateTrunc('month', unix), '2024-01-01 00:00:00'],
  [dateTrunc('week', at), '2024-01-29 00:00:00'],
  [dateTrunc('week', at.minus({ days: 2 })), '2024-01-29 00:00:00'],
  [dateTrunc('day', at), '2024-01-31 00:00:00'],
  [dateTrunc('hour', at), '2024-01-31 22:00:00'],
  [dateTrunc('minute', at), '2024-01-31 22:45:00'],
  [dateTrunc('second', at), '2024-01-31 22:45:30'],
  [dateTrunc('month', day), '2024-02-01'],
  [dateTrunc('day', at, { timeZone: '+05:30' }), '2024-01-31 18:30:00'],
  [dateDiff('day', at, day), 28],
  [dateDiff('day', day, at), -28],
  [dateDiff('week', at, day), 4],
  [dateDiff('hour', unix, day), 673],
  [dateDiff('month', at, day), 0],
  [dateDiff('month', at, at.plus({ months: 14 })), 14],
  [dateDiff('month', at.plus({ months: 14, milliseconds: -1 }), at), -13],
  [dateDiff('year', at, at.plus({ months: 14 })), 1],
  [dateDiff('quarter', at, at.plus({ months: 14 })), 4],
  [dateDiff('millisecond', at, unix.plus({ days: 400 })), 400 * 86_400_000],
];

describe.each(databases)('dates on %s', (name) => {
  const db = useEngine(name, [events], async (engine) => {
    await engine.execute(
      insert(events).values([{ id: 1, at: START, unix: START, day: '2024-02-29', n: 2 }, { id: 2 }]),
    );
    await engine.execute(sql`update events set fine = '1969-12-31 23:59:59.999600' where id = 1`);
  });
  const selecting = (cases) =>
    select(Object.fromEntries(cases.map(([value], place) => [`v${place}`, value]))).from(events);
  async function expectValues(cases, query = selecting(cases).where({ id: 1 })) {
    expect(Object.values((await db.rows(query))[0]).map(shown)).toEqual(cases.map(([, wanted]) => wanted));
  }

  test('add, truncate and subtract alike, and give NULL for NULL', async () => {
    await expectValues(PLAIN);
    await expectValues(
      PLAIN.map(([value]) => [value, null]),
      selecting(PLAIN).where({ id: 2 }),
    );
  });

  test('do so in a view too', async () => {
    const stored = view('computed', selecting(PLAIN).where({ id: 1 }));
    await db.engine.createAll([events, stored]);
    await expectValues(PLAIN, select(stored));
  });

  test('keep microseconds', () =>
    expectValues([
      [fine.plus({ months: 2 }), '1970-02-28 23:59:59.999600'],
      [dateTrunc('millisecond', fine), '1969-12-31 23:59:59.999'],
      [dateTrunc('day', fine), '1969-12-31 00:00:00'],
      [dateDiff('millisecond', fine, time('1970-01-01T00:00:00.001')), 1],
      [dateDiff('second', time('1970-01-01T00:00:01'), fine), -1],
    ]));

  test("follow a zone's calendar, through its changes of clock", () =>
    expectValues([
      [dateTrunc('month', at, oslo), '2023-12-31 23:00:00'],
      [dateTrunc('month', at, { timeZone: 'Asia/Tokyo' }), '2024-01-31 15:00:00'],
      [dateTrunc('hour', at, { timeZone: 'Asia/Kolkata' }), '2024-01-31 22:30:00'],
      [dateTrunc('day', time('2024-03-31T12:00'), oslo), '2024-03-30 23:00:00'],
      [dateTrunc('year', time('1995-07-01T12:00'), { timeZone: 'America/New_York' }), '1995-01-01 05:00:00'],
      // Half past two comes twice that night.
      [dateTrunc('hour', time('2024-10-27T00:30'), oslo), '2024-10-27 00:00:00'],
      [dateTrunc('hour', time('2024-10-27T01:30'), oslo), '2024-10-27 01:00:00'],
      // That day began at one o'clock.
      [dateTrunc('day', time('2018-11-04T12:00'), { timeZone: 'America/Sao_Paulo' }), '2018-11-04 03:00:00'],
      [time('2024-03-30T12:00').plus({ days: 1 }, oslo), '2024-03-31 11:00:00'],
      [time('2024-10-26T00:30').plus({ days: 1, hours: 1 }, oslo), '2024-10-27 02:30:00'],
      [dateDiff('day', time('2024-03-30T12:00'), time('2024-03-31T11:00'), oslo), 1],
      [dateDiff('hour', time('2024-03-30T12:00'), time('2024-03-31T11:00'), oslo), 23],
      [dateDiff('hour', at, day, oslo), 672],
    ]));

  test('filter, group and update', async () => {
    const ids = (condition) => db.values(select(events.c.id).where(condition));
    expect(await ids(at.plus({ days: 3 }).lt(now()))).toEqual([1]);
    expect(await ids(unix.plus({ days: 1 }).eq(at.plus({ hours: 24 })))).toEqual([1]);
    expect(await ids(dateTrunc('day', at).eq(new Date('2024-01-31')))).toEqual([1]);
    const month = () => dateTrunc('month', at.plus({ days: 1 }), oslo);
    const months = select({ month: month(), n: count() })
      .groupBy(month())
      .orderBy(month().asc({ nulls: 'last' }));
    expect(await db.values(months)).toEqual([
      [new Date('2024-01-31T23:00Z'), 1],
      [null, 1],
    ]);
    await db.run(insert(events).values({ id: 3, at: START }));
    await db.run(
      update(events)
        .set({ unix: at.plus({ months: 1 }) })
        .where({ id: 3 }),
    );
    expect(await ids(unix.eq(new Date('2024-02-29T22:45:30.250Z')))).toEqual([3]);
  });

  test.runIf(name === 'sqlite')('a view cannot have a named zone', async () => {
    await expect(db.engine.createAll([view('zoned', select(dateTrunc('day', at, oslo)))])).rejects.toThrow(
      UnsupportedError,
    );
  });
});

test.each([
  ['a number', () => at.plus(3)],
  ['a date', () => at.minus(unix)],
  ['an unknown unit', () => at.plus({ day: 3 })],
  ['a fraction', () => at.plus({ days: 1.5 })],
  ['an amount that is undefined', () => at.plus({ days: undefined })],
  ['hours for a date', () => day.plus({ hours: 1 })],
  ['a duration for a number', () => n.plus({ days: 1 })],
  ['a unit that is SQL', () => dateTrunc("day'", at)],
  ['the hour of a date', () => dateTrunc('hour', day)],
  ['an unknown zone', () => dateTrunc('day', at, { timeZone: 'Mars/Olympus' })],
  ['an abbreviation of a zone', () => dateTrunc('day', at, { timeZone: 'CET' })],
  ['an unknown option', () => dateTrunc('day', at, { zone: 'Europe/Oslo' })],
  ['a difference of numbers', () => dateDiff('day', n, at)],
])('arithmetic on dates refuses %s', (_, build) => expect(build).toThrow(QueryError));
