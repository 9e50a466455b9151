import { diff } from '@athanor/migrate';
import { mysql } from '@athanor/mysql';
import {
  alias,
  count,
  Database,
  LimitError,
  model,
  select,
  sql,
  t,
  table,
  tuple,
  UniqueViolationError,
} from '@athanor/orm';
import mysql2 from 'mysql2/promise';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { asAdmin, urlOf } from '../support/admin.js';
import { createTestDatabase, databases, isMariadb, makeDriver } from '../support/databases.js';
import { openTestDatabase } from '../support/orm.js';
import { canStart, type OwnServer, startMariadb } from '../support/servers.js';
import { failureOf } from './helpers.js';

const id = t.integer().primaryKey();
class Note extends model('notes', { id, text: t.string(3000) }) {}

function connectTo(driver, models) {
  const db = new Database(driver, { models });
  onTestFinished(() => db.close());
  return db;
}

const send = async (db, ...texts) => {
  for (const text of texts) await db.execute(sql.raw(text));
};

describe.each(databases)('whatever the defaults of %s', (name) => {
  it('texts sort by more than their start', async () => {
    const db = await openTestDatabase(name, [Note]);
    await db.bulkInsert(
      Note,
      [...'cadb'].map((last) => ({ text: 'x'.repeat(2000) + last })),
    );
    const notes = await db.query(Note).orderBy('text').limit(3).all();
    expect(notes.map(({ text }) => text.at(-1))).toEqual([...'abc']);
  });

  it('an upsert from a query counts each row once', async () => {
    class Copy extends model('copies', { id, text: t.string(3000) }) {}
    const db = await openTestDatabase(name, [Note, Copy]);
    await db.bulkInsert(
      Note,
      [1, 2, 3].map((n) => ({ id: n, text: 'new' })),
    );
    await db.bulkInsert(
      Copy,
      [1, 2].map((n) => ({ id: n, text: 'old' })),
    );
    const copy = Copy.insert().fromSelect(['id', 'text'], select({ id: Note.c.id, text: Note.c.text }));
    expect((await db.execute(copy.onConflict(Copy.c.id).doUpdate(({ text }) => ({ text })))).rowCount).toBe(3);
  });

  it('a duplicate that a cascade makes is a unique violation, which does not quote it', async () => {
    const db = await openTestDatabase(name, []);
    await send(
      db,
      'CREATE TABLE heads (a varchar(9), b integer, PRIMARY KEY (a, b))',
      'CREATE TABLE tails (a varchar(9) UNIQUE, b integer, FOREIGN KEY (a, b) REFERENCES heads (a, b) ON UPDATE CASCADE)',
      "INSERT INTO heads VALUES ('secret', 1), ('other', 2)",
      'INSERT INTO tails SELECT * FROM heads',
    );
    const error = await failureOf(db.execute(sql`UPDATE heads SET a = ${'secret'}`));
    expect(error).toBeInstanceOf(UniqueViolationError);
    expect(error.message + error.cause.message).not.toContain('secret');
  });
});

it.runIf(databases.includes('postgres'))(
  'PostgreSQL reads arrays rightly whatever its session starts with',
  async () => {
    class Bundle extends model('bundles', { id, parts: t.array(t.binary()) }) {}
    const database = await createTestDatabase('postgres');
    onTestFinished(() => database.drop());
    const options = encodeURIComponent('-c bytea_output=escape -c array_nulls=off');
    const db = connectTo(makeDriver('postgres', `${database.url}?options=${options}`), [Bundle]);
    await db.createAll();
    const parts = [Uint8Array.of(0, 92, 200), Uint8Array.of(104, 105)];
    await db.save(Bundle, { parts });
    await db.withConnection(() => {});
    expect((await db.query(Bundle).one()).parts).toEqual(parts);
    expect((await db.execute(sql`SELECT ${'{NULL}'}::text[] AS list`)).rows).toEqual([{ list: [null] }]);
  },
);

describe.runIf(databases.includes('postgres'))('text beyond ASCII on PostgreSQL', () => {
  class Page extends model('pages', { id, text: t.text().fullText() }) {}

  it('is found in any case in a database with the C locale', async () => {
    const name = `${JSON.parse(process.env.ATHANOR_TEST_RUN).prefix}_c_locale`;
    await asAdmin('postgres', (query) =>
      query(`CREATE DATABASE ${name} TEMPLATE template0 ENCODING 'UTF8' LOCALE 'C'`),
    );
    const db = connectTo(makeDriver('postgres', urlOf('postgres', name)), [Page]);
    await db.createAll();
    await db.bulkInsert(Page, [{ text: 'École—МОСКВА' }, { text: 'ecole' }]);
    const { text } = Page.c;
    for (const condition of [
      text.ilike('ecole'),
      text.ilike('éCOLE%'),
      text.ilike('%Москва'),
      text.match('москва ÉCOLE'),
    ]) {
      expect(await db.query(Page).where(condition).count()).toBe(1);
    }
  });

  it('is searched through its index where the locale knows its case', async ({ skip }) => {
    const db = await openTestDatabase('postgres', [Page]);
    skip((await db.execute(sql`SELECT lower('É') AS small`)).rows[0].small !== 'é');
    const plan = await db.transaction(async () => {
      await db.execute(sql`SET LOCAL enable_seqscan = off`);
      return db.query(Page).where(Page.c.text.match('École')).explain();
    });
    expect(JSON.stringify(plan)).toMatch(/Index Cond.*to_tsvector/);
  });
});

describe.runIf(databases.includes('sqlite'))('SQLite', () => {
  it('names the column of a violation in a table with a schema', async () => {
    class Payer extends model('payers', { id, email: t.string(40).unique() }, { schema: 'billing' }) {}
    const db = await openTestDatabase('sqlite', [Payer]);
    await db.save(Payer, { email: 'a' });
    expect((await failureOf(db.save(Payer, { email: 'a' }))).columns).toEqual(['email']);
  });

  it('reports its limits on joins and patterns as such', async () => {
    const db = await openTestDatabase('sqlite', [Note]);
    await db.save(Note, { text: 'a' });
    const others = Array.from({ length: 70 }, () => alias(Note));
    const joined = others.reduce((query, other) => query.leftJoin(other, other.c.text.eq(Note.c.text)), db.query(Note));
    await expect(joined.count()).rejects.toThrow(LimitError);
    await expect(
      db
        .query(Note)
        .where(Note.c.text.contains('x'.repeat(60_000)))
        .count(),
    ).rejects.toThrow(LimitError);
  });
});

describe.runIf(databases.includes('mysql'))('a session of MySQL that starts otherwise', () => {
  async function startingWith(setting, models) {
    const database = await createTestDatabase('mysql');
    onTestFinished(() => database.drop());
    const connection = await mysql2.createConnection(database.url);
    onTestFinished(() => connection.destroy());
    await connection.query(`SET ${setting}`);
    const db = connectTo(mysql(connection), models);
    await db.createAll();
    return db;
  }

  it('groups by a key, reads table options and keeps the quotes of raw SQL under ANSI', async () => {
    class Tag extends model('tags', { id, name: t.string(9) }, { comment: 'x', mysql: { collate: 'utf8mb4_bin' } }) {}
    const db = await startingWith("sql_mode = 'ANSI,ONLY_FULL_GROUP_BY'", [Tag]);
    expect(await db.select({ tag: Tag, n: count() }).from(Tag).groupBy(Tag.c.id).all()).toEqual([]);
    expect(await diff(db)).toEqual([]);
    await send(db, 'CREATE TABLE uses (tag integer, CONSTRAINT used FOREIGN KEY (tag) REFERENCES tags (id))');
    expect(await failureOf(send(db, 'INSERT INTO uses VALUES (1)'))).toMatchObject({
      constraint: 'used',
      columns: ['tag'],
    });
    expect((await db.execute(sql`SELECT count("id") || '!' AS n FROM "tags"`)).rows).toEqual([{ n: '0!' }]);
  });

  it('makes tables that roll back, and names a constraint, under MyISAM and German messages', async () => {
    class Tag extends model('tags', { id, name: t.string(9).unique() }) {}
    const db = await startingWith("default_storage_engine = MyISAM, lc_messages = 'de_DE'", [Tag]);
    const twice = async () => {
      for (const _ of [1, 2]) await db.save(Tag, { name: 'a' });
    };
    expect((await failureOf(db.transaction(twice))).columns).toEqual(['name']);
    expect(await db.query(Tag).count()).toBe(0);
  });

  it.skipIf(isMariadb)('sees no difference in a generated invisible key', async () => {
    const db = await startingWith('sql_generate_invisible_primary_key = ON', [table('pairs', { a: t.integer() })]);
    expect(await diff(db)).toEqual([]);
  });

  it('finds rows of a latin1 table by a list of composite keys, with and without accents', async () => {
    class Town extends model(
      'towns',
      { name: t.string(20).primaryKey(), zone: id },
      { mysql: { charset: 'latin1' } },
    ) {}
    const db = await openTestDatabase('mysql', [Town]);
    await db.bulkInsert(
      Town,
      ['Bonn', 'Köln', 'Zürich'].map((name) => ({ name, zone: 1 })),
    );
    const among = (...keys) => db.query(Town).where(tuple(Town.c.name, Town.c.zone).in(keys)).count();
    expect([
      await among(['Bonn', 1], ['Ulm', 1]),
      await among(['Köln', 1], ['Zürich', 1]),
      await among(['Köln', 2], ['Bonn', 1]),
    ]).toEqual([1, 2, 1]);
  });

  it.each(['latin1', 'utf8mb3'])('finds no emoji in a column of %s, and still finds the rest', async (charset) => {
    class Town extends model('towns', { id, name: t.string(20) }, { mysql: { charset } }) {}
    const db = await openTestDatabase('mysql', [Town]);
    await db.bulkInsert(Town, [{ name: 'Köln' }, { name: '?' }]);
    const { name } = Town.c;
    const counts = [];
    for (const condition of [name.eq('😀'), name.contains('😀'), name.in(['😀', 'köln']), name.ne('😀')]) {
      counts.push(await db.query(Town).where(condition).count());
    }
    expect(counts).toEqual([0, 0, 1, 2]);
    await expect(db.save(Town, { name: '😀' })).rejects.toThrow(/string value|onversion/);
  });
});

describe.runIf(databases.includes('mysql') && canStart('mysql'))('a MariaDB server that is set up otherwise', () => {
  let server: OwnServer;
  beforeAll(async () => {
    const settings = {
      'lower-case-table-names': '1',
      'max-allowed-packet': '1M',
      'log-bin': 'binlog',
      'binlog-format': 'STATEMENT',
    };
    server = await startMariadb({ settings });
  });
  afterAll(() => server?.remove());

  it('recognises tables whose names have capitals', async () => {
    class Post extends model('BlogPosts', { id, title: t.string(9).unique() }) {}
    class Reply extends model('BlogReplies', { id, postId: t.integer().references(() => Post.c.id) }) {}
    const db = connectTo(mysql(server.url), [Post, Reply]);
    for (const _ of [1, 2]) await db.createAll();
    expect(await diff(db)).toEqual([]);
    expect(await failureOf(db.save(Reply, { postId: 1 }))).toMatchObject({ table: 'BlogReplies', columns: ['postId'] });
    await db.dropAll();
    expect((await db.execute(sql`SHOW TABLES`)).rows).toEqual([]);
  });

  it('takes a bulk insert that is larger than its packets, and says which isolation it cannot log', async () => {
    const db = connectTo(mysql(server.url), [Note]);
    await db.createAll();
    const rows = Array.from({ length: 500 }, () => ({ text: '語'.repeat(2000) }));
    await db.bulkInsert(Note, rows);
    await db.execute(Note.insert().values(rows));
    expect(await db.query(Note).count()).toBe(1000);
    const write = db.transaction(() => db.save(Note, { text: 'a' }), { isolation: 'readCommitted' });
    await expect(write).rejects.toThrow(/binlog_format to ROW/);
  });
});
