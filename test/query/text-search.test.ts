import { diff, Migrator, printModels } from '@athanor/migrate';
import { alias, Database, index, MappingError, model, not, QueryError, sql, t, textSearch } from '@athanor/orm';
import { describe, expect, onTestFinished, test } from 'vitest';
import { createTestDatabase, databases, temporaryDirectory } from '../support/databases.js';
import { openTestDatabase } from '../support/orm.js';

const fields = {
  subject: t.string(80).nullable().named('The "subject"'),
  body: t.text().nullable(),
  note: t.text().nullable(),
};
const tickets = (constraints, id = t.integer()) =>
  model('tickets', { id: id.primaryKey(), ...fields }, { constraints });
const english = (c) => [index(c.subject, c.body).fullText({ language: 'english' })];

const ROWS = [
  ['Printer', 'The paper may jam now and then, when the tray is open for a long while'],
  ['Printer jam', 'Printer jam again: a jam in the printer'],
  [null, 'printers jammed'],
  ['Lunch', null],
  [null, null],
  ['Go to 4B', 'Émile has the keys'],
];

describe.each(databases)('textSearch on %s', (name) => {
  test.each([
    ['an integer', t.integer(), Number],
    ['text', t.string(9), String],
  ])('finds every word in any of the columns, and ranks, under a key that is %s', async (_, key, keyOf) => {
    const Ticket = tickets(english, key);
    const db = await openTestDatabase(name, [Ticket]);
    await db.bulkInsert(
      Ticket,
      ROWS.map(([subject, body], at) => ({ id: keyOf(at + 1), subject, body })),
    );
    const search = (text, { c } = Ticket) => textSearch([c.body, c.subject], text);
    const ids = async (query) => (await query.all()).map(({ id }) => Number(id));
    const found = (condition) => ids(db.query(Ticket).where(condition).orderBy('id'));
    const stems = name !== 'mysql';
    expect(await found(search('JAM, printer'))).toEqual(stems ? [1, 2, 3] : [1, 2]);
    expect(await found(search('printers jam'))).toEqual(stems ? [1, 2, 3] : []);
    expect([await found(search('émile 4b')), await found(search('lunch')), await found(search('" * -'))]).toEqual([
      [6],
      [4],
      [],
    ]);
    expect(await found(not(search('lunch')))).toEqual([1, 2, 3, 5, 6]);

    const other = alias(Ticket);
    const jam = search('printer jam', other);
    const ranked = db.query(other).where(jam, other.c.subject.isNotNull()).orderBy(jam.rank().desc());
    expect(await ids(ranked)).toEqual([2, 1]);
    const { next } = await ranked.cursorPage({ size: 1 });
    expect((await ranked.cursorPage({ size: 1, after: next })).items.map(({ id }) => Number(id))).toEqual([1]);
    expect(await ranked.asDicts({ rank: jam.rank() }).first()).toEqual({ rank: expect.any(Number) });

    await db.query(Ticket).where(search('lunch')).update({ body: 'soup' });
    expect(await found(search('soup lunch'))).toEqual([4]);
  });

  test('needs an index on just those columns', async () => {
    const Ticket = tickets(english);
    const db = await openTestDatabase(name, [Ticket]);
    const { subject, body, note } = Ticket.c;
    for (const condition of [subject.match('a'), textSearch([body, note], 'a'), textSearch([body, body], 'a')])
      await expect(db.query(Ticket).where(condition).all()).rejects.toThrow(/full-text index/);
    expect(() => textSearch([subject, alias(Ticket).c.body], 'a')).toThrow(QueryError);
    expect(() => index(body).fullText({ language: "en'" })).toThrow(MappingError);
  });

  test('migrations make, change and drop its index, and reflection reads it', async () => {
    const database = await createTestDatabase(name);
    onTestFinished(() => database.drop());
    const migrations = temporaryDirectory();
    const steps = [
      english,
      (c) => [index(c.subject, c.body).fullText()],
      (c) => [index(c.body, c.note).fullText()],
      () => [],
    ];
    for (const [at, constraints] of steps.entries()) {
      const db = new Database(database.driver(), { models: [tickets(constraints)] });
      const migrator = new Migrator(db, { migrations, language: 'js' });
      // MySQL has no language to change.
      expect(!!(await migrator.generate(`step${at}`))).toBe(at !== 1 || name !== 'mysql');
      await migrator.up();
      expect(await diff(db)).toEqual([]);
      const printed = (await printModels(db)).source.match(/\.fullText\(.*?\)/g);
      expect(printed).toEqual(
        at === 3 ? null : [at === 0 && name !== 'mysql' ? ".fullText({ language: 'english' })" : '.fullText()'],
      );
    }
  });
});

test.runIf(databases.includes('mysql'))(
  'an index on several columns that no model declared is left alone',
  async () => {
    const db = await openTestDatabase('mysql', [tickets(() => [])]);
    await db.execute(sql`create fulltext index by_hand on tickets (body, note)`);
    expect(await diff(db)).toEqual([]);
  },
);

test.runIf(databases.includes('postgres'))("PostgreSQL's index serves the search", async () => {
  const Ticket = tickets(english);
  const session = (await openTestDatabase('postgres', [Ticket])).session();
  await session.execute(sql`set local enable_seqscan = off`);
  const plan = await session
    .query(Ticket)
    .where(textSearch([Ticket.c.body, Ticket.c.subject], 'jam'))
    .explain();
  await session.rollback();
  await session.close();
  expect(JSON.stringify(plan)).toContain('_fts');
});
