import { check, index, insert, lower, now, select, t, table, unique } from '@athanor/core';
import { diagram, printModels, reflect } from '@athanor/migrate';
import { describe, expect, test } from 'vitest';
import { openProject, systems } from './support.js';
import { UNTIDY } from './untidy.js';

/** For each database, a word that the notes on each table must have. */
const REPORTED = {
  sqlite: {
    odd: ['anything has no type', 'GEOMETRY', 'VIRTUAL', 'no table nowhere', 'name is TEXT'],
    search: ['virtual table'],
    broken: ['cannot be read'],
  },
  postgres: {
    twins: ['only in case'],
  },
  mysql: {
    odd: ["set('a','b')", 'VIRTUAL'],
    pages: ['whole values'],
  },
};

describe.each(systems)('reflection on %s', (name) => {
  test('gives an untidy database as tables that query and leave no difference, and names what they do not say', async () => {
    const project = await openProject(name);
    await project.run(...UNTIDY[name]);
    const { tables, notes } = await reflect(project.db());
    expect(await project.changes(Object.values(tables))).toEqual([]);
    for (const [table, words] of Object.entries({
      table: ['no primary key'],
      stamps: ['repeats another'],
      ...REPORTED[name],
    })) {
      const said = notes.flatMap((note) => (note.table === table ? note.message : [])).join('\n');
      for (const word of words) expect(said).toContain(word);
    }
    await project.engine.execute(insert(tables.order).values({ "it's ${x}": 'a', __proto___: 1, '7_': 7 }));
    expect((await project.engine.execute(select(tables.order))).rows).toMatchObject([
      { id: 1, select: "it's", 'two words': -1, "it's ${x}": 'a', __proto___: 1, '7_': 7 },
    ]);
    expect((await project.engine.execute(select(tables.all_bosses))).rows.map(({ total }) => Number(total))).toEqual([
      0,
    ]);
    expect(tables.class.primaryKey.map((column) => column.name)).toEqual(['a', 'b']);
  });

  test('prints back the models that made a database', async () => {
    const users = table(
      'users',
      {
        id: t.integer().primaryKey(),
        email: t.string(100).unique(),
        role: t.enum(['admin', 'user']).serverDefault('user'),
        level: t.enum([-1, 2]).nullable().index(),
        bio: t.text().fullText(),
        balance: t.numeric(20, 2).serverDefault('-1.50'),
        active: t.boolean().serverDefault(false),
        token: t.uuid(),
        joined: t.timestamp().serverDefault(now()),
      },
      {
        constraints: (c) => [
          unique(c.role, c.token),
          index(lower(c.email)).unique().where(c.active).named('live'),
          check(c.balance.ne('5')).named('sane'),
        ],
      },
    );
    const posts = table('posts', {
      id: t.integer().primaryKey(),
      userId: t.integer().references(() => users.c.id, { onDelete: 'cascade' }),
    });
    const project = await openProject(name);
    await project.engine.createAll([users, posts]);
    const { source, notes } = await printModels(project.db());
    expect(notes).toEqual([]);
    expect(source).toContain(`export class Post extends model('posts', {
  id: t.integer().primaryKey(),
  userId: t.integer().references(() => User.c.id, { onDelete: 'cascade' }),
  user: manyToOne(() => User, { inverse: 'posts' }),
}) {}

export class User extends model('users', {
  id: t.integer().primaryKey(),
  email: t.string(100).unique(),
  role: t.enum(['admin', 'user']).serverDefault('user'),
  level: t.enum([-1, 2]).nullable().index(),
  bio: t.text().fullText(),
  balance: t.numeric(20, 2).serverDefault('-1.50'),
  active: t.boolean().serverDefault(false),
  token: t.uuid(),
  joined: t.timestamp().serverDefault(now()),
  posts: oneToMany(() => Post, { inverse: 'user', cascade: ['all'] }),
}, {
  constraints: (c) => [
    unique(c.role, c.token),
`);
    expect(source).toMatch(
      /index\(sql`l(ower|case)\(.*email.*\.unique\(\)\.where\(sql`.*active.*`\)\.named\('live'\),\n {4}check\(sql`.*5.*`\)\.named\('sane'\)/,
    );
  });

  test('draws tables, keys and how many rows each key allows', async () => {
    const project = await openProject(name);
    await project.run(...UNTIDY[name]);
    const text = await diagram(project.db());
    expect(text).toMatch(/^erDiagram\n/);
    expect(text).toMatch(/ {2}passports \{\n {4}int\S* person_id PK, FK\n {2}\}/i);
    for (const line of [
      'people ||--o| passports : "person_id"',
      'people |o--o{ letters : "reader_id"',
      '_2_seats_["2 seats*/"] {',
      'two_words "two words, nullable"',
    ]) {
      expect(text).toContain(line);
    }
  });
});

describe.each(systems.filter((name) => name === 'sqlite'))('reflection of loose values on %s', (name) => {
  test('reads times in every spelling, and says how each column stores them', async () => {
    const project = await openProject(name);
    await project.run(
      'CREATE TABLE times (plain DATETIME, iso TIMESTAMP, unix DATETIME, ms DATETIME, julian DATETIME, mixed DATETIME)',
      "INSERT INTO times VALUES ('2021-01-02 12:00:00', '2021-01-02T12:00:00.000Z', 1609588800, 1609588800000, 2459217.0, '2021-01-02T13:00+01:00')",
      'INSERT INTO times SELECT plain, iso, unix, ms, julian, unix FROM times',
    );
    const { tables, notes } = await reflect(project.db());
    const noon = new Date('2021-01-02T12:00:00Z');
    const { c } = tables.times;
    const { rows } = await project.engine.execute(
      select(tables.times).where(...[c.plain, c.iso, c.unix, c.ms, c.julian].map((column) => column.eq(noon))),
    );
    expect(rows.flatMap(Object.values)).toEqual(Array(12).fill(noon));
    expect(notes.map(({ message }) => message)).toEqual([
      expect.stringContaining('mixed holds times'),
      expect.stringContaining('no primary key'),
    ]);
    expect(await project.changes([tables.times])).toEqual([]);
  });

  test('names bytes in a text column, a key that is NULL and decimals that it would round', async () => {
    const project = await openProject(name);
    await project.run(
      'CREATE TABLE loose (code TEXT PRIMARY KEY, body TEXT, price NUMERIC(6,2), sum NUMERIC(6,2))',
      "INSERT INTO loose VALUES (NULL, X'ff00', 1.255, 0.1 + 0.2)",
    );
    const { tables, notes } = await reflect(project.db());
    expect(notes.map(({ message }) => message)).toEqual(
      ['code is NULL', 'body is declared TEXT', 'price is NUMERIC(6,2)'].map((words) => expect.stringContaining(words)),
    );
    expect([...(await project.engine.execute(select(tables.loose))).rows[0].body]).toEqual([255, 0]);
  });

  test('names the spellings that a filter would miss, and finds a row by a UUID in upper case', async () => {
    const project = await openProject(name);
    const key = 'A0EEBC99-9C0B-4EF8-BB6D-6BB9BD380A11';
    await project.run(
      'CREATE TABLE a (id UUID PRIMARY KEY, flag BOOLEAN, day DATE, at TIME, fine DATE)',
      `INSERT INTO a VALUES ('${key}', 't', '2020-01-01 00:00:00', '10:00', '2020-01-01')`,
    );
    const { tables, notes } = await reflect(project.db());
    const named = new Set(notes.map(({ message }) => message.split(' ')[0]));
    expect([...named].sort()).toEqual(['at', 'flag', 'id']);
    const { rows } = await project.engine.execute(select(tables.a).where({ id: key, day: '2020-01-01' }));
    expect(rows).toEqual([{ id: key, flag: true, day: '2020-01-01', at: '10:00:00', fine: '2020-01-01' }]);
    expect(await project.changes([tables.a])).toEqual([]);
  });

  test('gives values that do not fit their declared type as they are', async () => {
    const project = await openProject(name);
    await project.run(
      'CREATE TABLE loose (id INTEGER PRIMARY KEY, n INTEGER, big INTEGER, huge INT, day DATE, at DATETIME)',
      "INSERT INTO loose VALUES (1, 'n/a', 5000000000, 9007199254740993, '2021-01-02 12:30:00', '02/01/2021')",
    );
    const { tables, notes } = await reflect(project.db());
    expect((await project.engine.execute(select(tables.loose))).rows).toEqual([
      { id: 1, n: 'n/a', big: 5_000_000_000, huge: 9007199254740993n, day: '2021-01-02 12:30:00', at: '02/01/2021' },
    ]);
    expect(notes.map(({ message }) => message.split(' ')[0])).toEqual(['n', 'day', 'at']);
    expect(await project.changes([tables.loose])).toEqual([]);
  });
});
