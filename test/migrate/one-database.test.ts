import { check, index, t, table } from '@athanor/core';
import { Migrator, reflect } from '@athanor/migrate';
import { describe, expect, test } from 'vitest';
import { isMariadb } from '../support/databases.js';
import { openProject, systems } from './support.js';

const id = t.integer().primaryKey();
const only = (name) => systems.filter((one) => one === name);

describe.each(only('sqlite'))('a rebuild on %s', (name) => {
  test('keeps rows, rowids, children, indexes, triggers, views and what only the text of the table says', async () => {
    const project = await openProject(name);
    await project.run(
      `CREATE TABLE [notes] ( -- a comment, with (brackets
        tag TEXT COLLATE NOCASE UNIQUE ON CONFLICT IGNORE, body varchar(10) DEFAULT "none" CHECK (notes.body <> ')'))`,
      'CREATE INDEX by_body ON notes (body COLLATE NOCASE DESC) WHERE tag IS NOT NULL',
      'CREATE TABLE marks (tag TEXT REFERENCES NOTES (TAG) ON DELETE CASCADE DEFERRABLE INITIALLY DEFERRED)',
      'CREATE TABLE audit (tag TEXT)',
      'CREATE TRIGGER noted AFTER INSERT ON notes BEGIN INSERT INTO audit VALUES (new.tag); END',
      "CREATE TRIGGER marked AFTER INSERT ON marks BEGIN UPDATE notes SET body = 'marked' WHERE tag = new.tag; END",
      'CREATE VIEW tags AS SELECT tag FROM notes',
      "INSERT INTO notes (rowid, tag) VALUES (5, 'a'), (9, 'b')",
      "INSERT INTO marks VALUES ('a')",
    );
    const others =
      "SELECT name, sql FROM sqlite_schema WHERE sql IS NOT NULL AND name NOT IN ('notes', 'athanor_migrations') ORDER BY 1";
    const before = await project.rows(others);
    const change = "{ from: { type: 'varchar(10)' }, to: { type: 'varchar(20)' } }";
    project.write('1_widen.js', `m.alterColumn('notes', 'body', ${change});`);
    await project.migrator().up();

    expect(await project.rows(others)).toEqual(before);
    await project.run("INSERT INTO notes (tag) VALUES ('A'), ('c')", "INSERT INTO marks VALUES ('b')");
    expect((await project.rows('SELECT rowid, * FROM notes')).map(Object.values)).toEqual([
      [5, 'a', 'marked'],
      [9, 'b', 'marked'],
      [10, 'c', 'none'],
    ]);
    expect((await project.rows('SELECT tag FROM audit')).map(({ tag }) => tag)).toEqual(['a', 'b', 'c']);
    expect(await project.rows('SELECT * FROM tags')).toHaveLength(3);
    expect(await project.rows('SELECT * FROM marks')).toHaveLength(2);
    await expect(project.run("UPDATE notes SET body = ')'")).rejects.toMatchObject({ name: 'CheckViolationError' });
  });

  test('never gives out the key of a deleted row again, and copies the table once for several changes', async () => {
    const project = await openProject(name);
    await project.migrate([table('n', { id, a: t.string(5), b: t.string(5) })]);
    await project.run("INSERT INTO n (a, b) VALUES ('', ''), ('', '')", 'DELETE FROM n WHERE id = 2');
    const copies = [];
    const db = project.db([table('n', { id, a: t.string(9).unique(), b: t.text().nullable() })]);
    db.on('query', ({ sql }) => sql.startsWith('INSERT OR ABORT') && copies.push(sql));
    const migrator = new Migrator(db, { migrations: project.directory });
    await migrator.generate('several');
    await migrator.up();
    expect(copies).toHaveLength(1);
    expect(await project.rows("INSERT INTO n (a) VALUES ('x') RETURNING id")).toEqual([{ id: 3 }]);
  });

  test('stops giving out old keys once a key that was given becomes generated', async () => {
    const project = await openProject(name);
    await project.migrate([table('n', { id: id.autoIncrement(false) })]);
    await project.run('INSERT INTO n VALUES (1), (2)');
    await project.migrate([table('n', { id })]);
    await project.run('DELETE FROM n WHERE id = 2');
    expect(await project.rows('INSERT INTO n DEFAULT VALUES RETURNING id')).toEqual([{ id: 3 }]);
  });

  test('refuses to make orphans, and puts up with those that were there', async () => {
    const project = await openProject(name);
    await project.run(
      'CREATE TABLE p (id INTEGER PRIMARY KEY)',
      'CREATE TABLE c (p INTEGER REFERENCES p ON DELETE CASCADE)',
      'INSERT INTO p VALUES (1)',
      'INSERT INTO c VALUES (1)',
    );
    const connection = await project.driver.acquire({ purpose: 'write' });
    await connection.control('PRAGMA foreign_keys = OFF; INSERT INTO c VALUES (7); PRAGMA foreign_keys = ON');
    connection.release();
    project.write('1_rename.js', "m.renameTable('c', 'd');");
    project.write('2_delete.js', "await m.execute('DELETE FROM p');");
    await expect(project.migrator().up()).rejects.toThrow(/2_delete failed.*foreign key of d/);
    expect(await project.rows('SELECT * FROM d JOIN p ON p = id')).toHaveLength(1);
    expect(await project.rows('PRAGMA foreign_keys')).toEqual([{ foreign_keys: 1 }]);
  });

  test('refuses to drop a column that a view without a model reads', async () => {
    const project = await openProject(name);
    await project.migrate([table('n', { id, a: t.text() })]);
    await project.run('CREATE VIEW theirs AS SELECT a FROM n');
    await expect(project.migrate([table('n', { id })], { allowDestructive: true })).rejects.toThrow('view theirs');
  });
});

describe.each(only('postgres'))('a migration on %s', (name) => {
  test('builds an index concurrently outside a transaction, and leaves none that is invalid', async () => {
    const project = await openProject(name);
    await project.run('CREATE TABLE n (a integer)', 'INSERT INTO n VALUES (1), (1)');
    const build = "m.createIndex('n', { name: 'once', on: ['a'], unique: true }, { concurrently: true });";
    const drop = "m.dropIndex('n', { name: 'once', on: ['a'] }, { concurrently: true });";
    project.write('1_index.js', build);
    await expect(project.migrator().up()).rejects.toThrow('export const transaction = false');
    project.write('1_index.js', build, drop, 'export const transaction = false;');
    await expect(project.migrator().up()).rejects.toThrow('It changed nothing');
    await project.run('TRUNCATE n');
    // The second waits for the lock while the first builds, which must not hold the build up.
    await Promise.all([project.migrator().up(), project.migrator().up()]);
    const indexed = [
      table('n', { a: t.integer().nullable() }, { constraints: (c) => [index(c.a).unique().named('once')] }),
    ];
    expect(await project.changes(indexed)).toEqual([]);
    await project.migrator().down();
    expect(await project.changes(indexed)).toEqual(['create index once on n']);
  });

  test('widens a serial key past the limit of its sequence, and keeps types that serve the model', async () => {
    const project = await openProject(name);
    await project.run('CREATE TABLE n (id serial PRIMARY KEY, at timestamp DEFAULT now(), doc json)');
    await project.migrate([table('n', { id: t.bigint().primaryKey(), at: t.timestamp(), doc: t.json().nullable() })]);
    await project.run("SELECT setval('n_id_seq', 3000000000)");
    expect(await project.rows("INSERT INTO n (at) VALUES ('2020-01-01') RETURNING id")).toEqual([
      { id: 3_000_000_001 },
    ]);
    const { columns } = (await reflect(project.db())).definitions.n;
    expect(columns.map(({ sqlType }) => sqlType)).toEqual(['bigint', 'timestamp without time zone', 'json']);
  });

  test('changes an enum type that several tables and an array share', async () => {
    const declare = (labels) => {
      const mood = t.enum(labels, { name: 'Mood' });
      return [
        table('a', { mood: mood.serverDefault('up') }),
        table('b', { moods: t.array(mood).serverDefault(['up']) }),
      ];
    };
    const project = await openProject(name);
    await project.migrate(declare(['up', 'flat', 'down']));
    await project.run('INSERT INTO a DEFAULT VALUES', "INSERT INTO b VALUES ('{down,up}')");
    await project.migrate(declare(['down', 'up']), { allowDestructive: true });
    expect(await project.rows('SELECT mood, moods::text FROM a, b')).toEqual([{ mood: 'up', moods: '{down,up}' }]);
  });
});

describe.each(only('mysql'))('a migration on %s', (name) => {
  test('keeps what a model cannot say about a column that it alters', async () => {
    const project = await openProject(name);
    await project.run(`CREATE TABLE n (
      id INT UNSIGNED AUTO_INCREMENT PRIMARY KEY, code VARCHAR(5) CHARACTER SET latin1 COLLATE latin1_bin NOT NULL,
      at TIMESTAMP NULL DEFAULT NULL ON UPDATE CURRENT_TIMESTAMP)`);
    await project.migrate([
      table('n', { id: id.comment('key'), code: t.string(9), at: t.timestamp().nullable().comment('when') }),
    ]);
    expect((await reflect(project.db())).definitions.n.columns).toMatchObject([
      { sqlType: isMariadb ? 'int(10) unsigned' : 'int unsigned', autoIncrement: true, comment: 'key' },
      { sqlType: 'varchar(9)', collation: 'CHARACTER SET latin1 COLLATE latin1_bin' },
      {
        sqlType: 'timestamp',
        nullable: true,
        extra: `ON UPDATE ${isMariadb ? 'current_timestamp()' : 'CURRENT_TIMESTAMP'}`,
      },
    ]);
  });

  test('leaves the counter of a key whose type no model has', async () => {
    const project = await openProject(name);
    await project.run('CREATE TABLE a (id INT(5) UNSIGNED ZEROFILL AUTO_INCREMENT PRIMARY KEY)');
    expect(await project.changes([(await reflect(project.db())).tables.a])).toEqual([]);
  });

  test('refuses a check or an index that is computed from a generated key before anything is sent', async () => {
    const project = await openProject(name);
    for (const constraints of [(c) => [check(c.id.gt(0))], (c) => [index(c.n).unique().where(c.id.gt(0))]]) {
      const tables = [table('first', { id }), table('n', { id, n: t.integer() }, { constraints })];
      const refusal = { name: 'UnsupportedError', message: expect.stringContaining('generated key n.id') };
      await expect(project.migrate(tables)).rejects.toMatchObject(refusal);
      await expect(project.engine.createAll(tables)).rejects.toMatchObject(refusal);
    }
    expect([project.files(), await project.schema()]).toEqual([[], []]);
  });

  test('gives a new foreign key the very type of the key that it points at', async () => {
    const project = await openProject(name);
    await project.run('CREATE TABLE p (id INT UNSIGNED AUTO_INCREMENT PRIMARY KEY)', 'CREATE TABLE c (n INT NOT NULL)');
    const p = table('p', { id });
    const link = t
      .integer()
      .nullable()
      .references(() => p.c.id);
    await project.migrate([p, table('c', { n: t.integer(), p: link }), table('d', { p: link })]);
    await expect(project.run('INSERT INTO d VALUES (1)')).rejects.toMatchObject({ name: 'ForeignKeyViolationError' });
  });
});

describe.each(only('postgres'))('adopting a database on %s', (name) => {
  test('notes identities that refuse values, and unchecked constraints', async () => {
    const project = await openProject(name);
    await project.run(
      'CREATE TABLE a (id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY, n integer)',
      'ALTER TABLE a ADD CONSTRAINT positive CHECK (n > 0) NOT VALID, ADD FOREIGN KEY (n) REFERENCES a NOT VALID',
    );
    expect((await reflect(project.db())).notes.map(({ table, message }) => `${table}: ${message}`)).toEqual([
      expect.stringMatching(/^a: .*positive is NOT VALID/),
      expect.stringMatching(/^a: .*id is GENERATED ALWAYS/),
      expect.stringMatching(/^a: .*foreign key on n is NOT VALID/),
    ]);
  });

  test('makes and drops a table with no columns', async () => {
    const project = await openProject(name);
    await project.migrate([table('bare', {})]);
    expect(await project.rows('SELECT * FROM bare')).toEqual([]);
    await project.migrate([], { drop: ['bare'], allowDestructive: true });
    await project.migrator().down();
    expect(await project.rows('SELECT * FROM bare')).toEqual([]);
  });
});
