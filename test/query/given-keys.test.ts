import { insert, model, select, sql, t, table } from '@athanor/orm';
import { describe, expect, test } from 'vitest';
import { databases } from '../support/databases.js';
import { openTestDatabase, recordQueries } from '../support/orm.js';

const Note = model("it's notes", { text: t.text().default(''), id: t.integer().primaryKey().named('Id') });
const numbers = table('numbers', { n: t.integer() });
const generated = async (db) => (await db.save(Note, {})).id;

describe.each(databases)('a generated key on %s', (name) => {
  test('follows keys that were given, by every route and with no extra statement', async () => {
    const db = await openTestDatabase(name, [Note, numbers]);
    await db.execute(insert(numbers).values([{ n: 60 }, { n: 55 }]));
    const routes = [
      [1, (session) => session.add(new Note({ id: 1 }))],
      [20, (session) => session.addAll([10, 20, 15].map((id) => new Note({ id })))],
      [30, (session) => session.bulkInsert(Note, [{ id: 30 }, { id: 25 }])],
      [
        40,
        (session) =>
          session.bulkUpsert(Note, [
            { id: 1, text: 'a' },
            { id: 40, text: 'b' },
          ]),
      ],
      [60, (session) => session.execute(Note.insert().fromSelect(select({ id: numbers.c.n })))],
    ];
    const sent = recordQueries(db);
    for (const [highest, write] of routes) {
      sent.length = 0;
      await db.transaction(write);
      expect(sent).toHaveLength(1);
      // MySQL may reserve more keys than a statement takes.
      expect((await generated(db)) - highest).toBeOneOf(name === 'mysql' ? [1, 2, 3] : [1]);
    }
    const last = await generated(db);
    await db.save(Note, { id: 5 });
    expect(await generated(db)).toBe(last + 1);
  });
});

test.runIf(databases.includes('postgres'))(
  'a restarted sequence does not go back, and a role may lack the right to it',
  async () => {
    const db = await openTestDatabase('postgres', [Note]);
    await db.execute(sql`alter table "it's notes" alter "Id" restart with 1000`);
    await db.save(Note, { id: 5 });
    expect(await generated(db)).toBeGreaterThanOrEqual(1000);
    const session = db.session();
    await session.execute(sql`grant usage on schema public to pg_monitor`);
    await session.execute(sql`grant insert on "it's notes" to pg_monitor`);
    await session.execute(sql`set local role pg_monitor`);
    expect(await session.bulkInsert(Note, [{ id: 5000 }])).toBe(1);
    await session.close();
    expect(await generated(db)).toBeLessThan(5000);
  },
);
