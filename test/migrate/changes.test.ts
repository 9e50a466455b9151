import { check, index, insert, lower, now, select, sql, t, table, unique, view } from '@athanor/core';
import { diff, reflect } from '@athanor/migrate';
import { describe, expect, test } from 'vitest';
import { openProject, systems } from './support.js';

const id = t.integer().primaryKey();

describe.each(systems)('a generated migration on %s', (name) => {
  test('keeps the children of a table whose default changes, and enforces their key afterwards', async () => {
    const declare = (mode) => {
      const parent = table('parent', { id, mode: t.string(10).serverDefault(mode) });
      return [
        parent,
        table('child', { id, parentId: t.integer().references(() => parent.c.id, { onDelete: 'cascade' }) }),
      ];
    };
    const project = await openProject(name);
    await project.migrate(declare('a'));
    await project.run('INSERT INTO parent (id) VALUES (1), (2)', 'INSERT INTO child VALUES (1, 1), (2, 1), (3, 2)');
    await project.migrate(declare('b'));
    expect(await project.rows('SELECT id FROM child ORDER BY id')).toEqual([{ id: 1 }, { id: 2 }, { id: 3 }]);
    await expect(project.run('INSERT INTO child VALUES (4, 9)')).rejects.toMatchObject({
      name: 'ForeignKeyViolationError',
    });
    await project.run('DELETE FROM parent WHERE id = 1', 'INSERT INTO parent (id) VALUES (3)');
    expect(await project.rows('SELECT id FROM child')).toEqual([{ id: 3 }]);
    expect(await project.rows('SELECT mode FROM parent ORDER BY id')).toEqual([{ mode: 'a' }, { mode: 'b' }]);
  });

  test('widens a column in place, and narrows it only with leave and only if the values fit', async () => {
    const item = (length) => [table('item', { id, name: t.string(length) })];
    const project = await openProject(name);
    await project.migrate(item(40));
    await project.run("INSERT INTO item VALUES (1, 'twelve chars')");
    expect(await project.changes(item(80))).toEqual(['alter column item.name']);
    await project.migrate(item(80));
    await expect(project.migrate(item(5))).rejects.toThrow(/alter column item\.name\n.*--allow-destructive/);
    await expect(project.migrate(item(5), { allowDestructive: true })).rejects.toThrow(
      /item\.name .* some values are longer/,
    );
    expect(await project.rows('SELECT name FROM item')).toEqual([{ name: 'twelve chars' }]);
  });

  test('replaces a table by a view only if the table is dropped', async () => {
    const project = await openProject(name);
    await project.migrate([table('item', { id })]);
    const models = [view('item', sql`SELECT 7 AS id`, { columns: { id: t.integer() } })];
    await expect(project.migrate(models, { allowDestructive: true })).rejects.toThrow('--drop item');
    await project.migrate(models, { drop: ['item'], allowDestructive: true });
    expect(await project.rows('SELECT id FROM item')).toEqual([{ id: 7 }]);
  });

  test('sees no change in any kind of default the second time, and sees each that does change', async () => {
    const defaults = [
      [t.bigint(), -1n, -2n],
      [t.boolean(), false, true],
      [t.array(t.integer()), [], [1]],
      [t.array(t.string(5)), ['a b', '"'], []],
      [t.timestamp(), now(), new Date(0)],
      [t.timestamp({ storage: 'unix' }), new Date(1000), now()],
      [t.numeric(6, 2), '-1.5', '1.5'],
      [t.float(), 1e21, -1e-7],
      [t.string(10), 'NULL', 'null'],
      [t.string(10), '1', '1.0'],
      [t.string(10), '', ' '],
      [t.string(10), '😀', 'x'],
      [t.text(), "a'b\\c\n", '?'],
      [t.json(), { b: 1, a: [null] }, {}],
      [t.binary(), new Uint8Array([0, 255]), new Uint8Array([1])],
      [t.enum(['a', 'A', '😀']), 'A', 'a'],
      [t.integer(), sql`(1 + 2) * 3`, sql`1 + 2 * 3`],
      [t.integer().nullable(), null, 0],
    ];
    const declare = (pick) => [
      table(
        'things',
        Object.fromEntries(defaults.map((row, at) => [`c${at}`, row[0].serverDefault(row[pick]).comment('😀')])),
      ),
    ];
    const project = await openProject(name);
    await project.migrate(declare(1));
    expect(await project.migrator(declare(1)).generate('again')).toBeUndefined();
    expect(project.files()).toHaveLength(1);
    expect(await project.changes(declare(2))).toEqual(defaults.map((_, at) => `alter column things.c${at}`));
    await project.migrate(declare(2));
  });

  test('keeps an emoji in a default and in a label when something else about the column changes', async () => {
    const declare = (change) => [
      table('faces', {
        id,
        a: change(t.string(5).serverDefault('😀')),
        b: change(t.enum(['x', '😀']).serverDefault('😀')),
      }),
    ];
    const project = await openProject(name);
    await project.migrate(declare((column) => column));
    await project.run('INSERT INTO faces (id) VALUES (1)');
    await project.migrate(declare((column) => column.nullable()));
    await project.run('INSERT INTO faces (id) VALUES (2)');
    await project.migrator().down();
    await project.run('INSERT INTO faces (id) VALUES (3)');
    expect(await project.rows('SELECT a, b FROM faces')).toEqual(Array(3).fill({ a: '😀', b: '😀' }));
  });

  test('sees a change in a view of one row, and none in other kinds of view', async () => {
    const n = table('n', { id, a: t.integer(), b: t.integer() });
    const declare = (column) => [
      n,
      view('one', select({ x: column }).where(n.c.id.eq(1))),
      view('first', select({ x: column }).where(n.c.id.eq(1)).limit(1)),
      ...[
        'SELECT a AS x FROM n UNION SELECT b FROM n',
        'WITH c AS (SELECT a FROM n) SELECT max(a) AS x FROM c',
        'SELECT n.a AS x FROM n LEFT JOIN n m ON m.id = n.b WHERE n.a IN (SELECT b FROM n) ORDER BY 1 LIMIT 2 OFFSET 1',
        'SELECT row_number() OVER (ORDER BY a) AS x FROM n',
      ].map((text, at) => view(`v${at}`, sql.raw(text), { columns: { x: t.integer() } })),
    ];
    const project = await openProject(name);
    await project.migrate(declare(n.c.a));
    expect((await project.changes(declare(n.c.b))).sort()).toEqual([
      'create view first',
      'create view one',
      'drop view first',
      'drop view one',
    ]);
  });

  test('sees a change inside a check, an index or a view, and no change in how one is spelt', async () => {
    const declare = (limit, raw = false) => {
      const people = table(
        'people',
        { id, age: t.integer(), name: t.string(20) },
        {
          constraints: (c) => [
            check(raw ? sql`(AGE>=0  and age<=${limit})` : c.age.between(0, limit)).named('sane'),
            index(lower(c.name)).unique().where(c.age.lt(limit)).named('young'),
          ],
        },
      );
      return [people, view('old', select({ name: people.c.name }).where(people.c.age.gt(limit)))];
    };
    const project = await openProject(name);
    await project.migrate(declare(100));
    expect(await project.changes(declare(100, true))).toEqual([]);
    expect(await project.changes(declare(120))).toEqual([
      'drop view old',
      'drop check sane on people',
      'drop index young on people',
      'create index young on people',
      'add check sane on people',
      'create view old',
    ]);
  });

  test('refuses a likely rename with the flag that says so, and keeps the values when given it', async () => {
    const project = await openProject(name);
    await project.migrate([table('users', { id, name: t.string(20).unique() })]);
    await project.run("INSERT INTO users VALUES (1, 'Ada')");
    const renamed = [table('users', { id, fullName: t.string(20).unique() })];
    await expect(project.migrate(renamed)).rejects.toThrow(/drop column users\.name\n.*--rename users\.name=fullName/);
    await expect(project.migrate(renamed, { renames: { 'users.nmae': 'fullName' } })).rejects.toThrow(
      'Cannot rename users.nmae',
    );
    expect(project.files()).toHaveLength(1);
    await project.migrate(renamed, { renames: { 'users.name': 'fullName' } });
    expect(await project.rows('SELECT * FROM users')).toEqual([{ id: 1, fullName: 'Ada' }]);
  });

  test('asks about a renamed table and then its columns, and frees the old names', async () => {
    const users = table('users', { id, email: t.string(20).unique(), role: t.enum(['a', 'b']), name: t.text() });
    const people = table('people', { id, email: t.string(20).unique(), role: t.enum(['a', 'b']), title: t.text() });
    const project = await openProject(name);
    await project.migrate([users]);
    await project.run("INSERT INTO users VALUES (1, 'a@b', 'b', 'Ada')");
    const asked = [];
    await project.migrate([people], { confirmRename: (rename) => asked.push(rename) > 0 });
    expect(asked).toEqual([
      { kind: 'table', from: 'users', to: 'people' },
      { kind: 'column', from: 'people.name', to: 'title' },
    ]);
    await project.migrate([people, users]);
    expect(await project.rows('SELECT * FROM people')).toEqual([{ id: 1, email: 'a@b', role: 'b', title: 'Ada' }]);
  });

  test('leaves a table without a model alone, with its key to a table that changes', async () => {
    const project = await openProject(name);
    await project.migrate([table('users', { code: t.string(5).primaryKey() })]);
    await project.run(
      'CREATE TABLE theirs (code VARCHAR(5), FOREIGN KEY (code) REFERENCES users (code) ON DELETE CASCADE)',
      "INSERT INTO users VALUES ('a')",
      "INSERT INTO theirs VALUES ('a')",
    );
    const users = [table('users', { code: t.string(9).primaryKey() })];
    await project.migrate(users);
    expect(await project.rows('SELECT * FROM theirs')).toEqual([{ code: 'a' }]);
    await expect(project.run("INSERT INTO theirs VALUES ('b')")).rejects.toMatchObject({
      name: 'ForeignKeyViolationError',
    });
    await expect(project.migrate(users, { drop: ['theirs'] })).rejects.toThrow('drop table theirs');
    await project.migrate(users, { drop: ['theirs'], allowDestructive: true });
    await expect(project.rows('SELECT * FROM theirs')).rejects.toThrow('theirs');
  });

  test('refuses a NOT NULL column without a default on a filled table before any step runs', async () => {
    const project = await openProject(name);
    await project.migrate([table('users', { id, nick: t.text().nullable() })]);
    await project.run('INSERT INTO users (id) VALUES (1)');
    const before = await project.schema();
    const next = [table('users', { id, nick: t.text(), note: t.text().nullable(), age: t.integer() })];
    const { warnings } = await project.migrator(next).generate('age');
    expect(warnings).toEqual([
      expect.stringContaining('users.age is NOT NULL'),
      expect.stringContaining('users.nick is to be NOT NULL'),
    ]);
    await expect(project.migrator().up()).rejects.toThrow(
      /users\.age is NOT NULL and has no default.*changed nothing/s,
    );
    expect(await project.schema()).toEqual(before);
    expect((await project.migrator().status()).map(({ state }) => state)).toEqual(['applied', 'pending']);
  });

  test('gives a filled table a generated key that goes on from its rows', async () => {
    const project = await openProject(name);
    await project.migrate([table('log', { line: t.string(5) })]);
    await project.run("INSERT INTO log VALUES ('a'), ('b')");
    await project.migrate([table('log', { id, line: t.string(5) })]);
    await project.run("INSERT INTO log (line) VALUES ('c')");
    expect((await project.rows('SELECT id, line FROM log ORDER BY id')).map(Object.values)).toEqual([
      [1, 'a'],
      [2, 'b'],
      [3, 'c'],
    ]);
    await project.migrator().down();
    expect(await project.rows('SELECT * FROM log')).toHaveLength(3);
  });

  test('moves a generated key into a composite key and back', async () => {
    const single = [table('lines', { shop: t.integer(), id })];
    const composite = [table('lines', { shop: t.integer().primaryKey(), id: id.autoIncrement() })];
    const project = await openProject(name);
    await project.migrate(single);
    await project.run('INSERT INTO "lines" (shop) VALUES (7), (7)');
    await project.migrate(composite);
    await project.migrator().down();
    await project.run('INSERT INTO "lines" (shop) VALUES (8)');
    expect(await project.changes(single)).toEqual([]);
    expect(await project.rows('SELECT id FROM "lines" WHERE shop = 8')).toEqual([{ id: 3 }]);
  });

  test('keeps the values of a column that stops being generated', async () => {
    const project = await openProject(name);
    const sums = (column) => [table('n', { a: t.integer(), twice: column })];
    await project.migrate(sums(t.integer().generated((c) => c.a.times(2))));
    await project.run('INSERT INTO n (a) VALUES (4)');
    await project.migrate(sums(t.integer()));
    await project.run('UPDATE n SET a = 5');
    expect(await project.rows('SELECT twice FROM n')).toEqual([{ twice: 8 }]);
    await expect(project.migrate(sums(t.integer().generated((c) => c.a.times(2))))).rejects.toThrow(
      'drop column n.twice',
    );
    await project.migrator().down();
    expect(await project.rows('SELECT twice FROM n')).toEqual([{ twice: 10 }]);
  });

  test('adds a label and uses it at once, and refuses to take away one that is in use', async () => {
    const declare = (labels, initial) => [table('jobs', { id, state: t.enum(labels).serverDefault(initial) })];
    const project = await openProject(name);
    await project.migrate(declare(['new', 'done'], 'new'));
    await project.run('INSERT INTO jobs (id) VALUES (1)');
    await project.migrate(declare(['queued', 'new', 'done'], 'queued'));
    await project.migrate(declare(['queued', 'new', 'held', 'done'], 'queued'));
    await project.run('INSERT INTO jobs (id) VALUES (2)');
    await expect(project.migrate(declare(['queued', 'done'], 'queued'), { allowDestructive: true })).rejects.toThrow(
      'failed going up',
    );
    expect(await project.rows('SELECT state FROM jobs ORDER BY id')).toEqual([{ state: 'new' }, { state: 'queued' }]);
  });

  test('converts text to numbers, and refuses text that is none', async () => {
    const project = await openProject(name);
    await project.migrate([table('n', { id, value: t.string(5) })]);
    await project.run("INSERT INTO n VALUES (1, '12'), (2, 'x')");
    const numbers = [table('n', { id, value: t.integer() })];
    await expect(project.migrate(numbers, { allowDestructive: true })).rejects.toThrow(/n\.value.*changed nothing/s);
    await project.run('DELETE FROM n WHERE id = 2');
    await project.migrator().up();
    expect(await project.rows('SELECT * FROM n')).toEqual([{ id: 1, value: 12 }]);
  });

  test.each([
    ['a label to a number', t.enum(['10', '20', '2']), '20', t.integer(), 20],
    ['a number to a label', t.integer(), 2, t.enum(['10', '20', '2']), '2'],
    ['text to its bytes', t.text(), 'é\\\\', t.binary(), new TextEncoder().encode('é\\\\')],
    [
      'an instant to its day',
      t.timestamp({ storage: 'unixMs' }),
      new Date('2024-02-29T00:00Z'),
      t.date(),
      '2024-02-29',
    ],
  ])('converts %s by value, and back', async (_, from, value, to, converted) => {
    const [before, after] = [table('n', { value: from }), table('n', { value: to })];
    const project = await openProject(name);
    await project.migrate([before]);
    await project.engine.execute(insert(before).values({ value }));
    await project.migrate([after], { allowDestructive: true });
    expect((await project.engine.execute(select(after))).rows).toEqual([{ value: converted }]);
    await project.migrator().down();
    expect((await project.engine.execute(select(before))).rows).toEqual([{ value }]);
  });

  test.each([
    ['a number that is no label', t.integer(), 1, t.enum(['a', 'b'])],
    ['a label that is no number', t.enum(['a', 'b']), 'b', t.integer()],
    ['a number that is too long as text', t.integer(), 1234, t.string(3)],
    ['a number that is no date', t.integer(), 2, t.date()],
    ['a range that is no decimal', t.string(5), '1-2', t.numeric(30, 2)],
  ])('refuses %s, and changes nothing', async (_, from, value, to) => {
    const before = table('n', { value: from });
    const project = await openProject(name);
    await project.migrate([before]);
    await project.engine.execute(insert(before).values({ value }));
    const changed = project.migrate([table('n', { value: to })], { allowDestructive: true });
    await expect(changed).rejects.toThrow('changed nothing');
    expect((await project.engine.execute(select(before))).rows).toEqual([{ value }]);
  });

  test('gives the rows that exist the constant default of a new column', async () => {
    const cents = t.integer().transform({ toDatabase: (text) => text * 100, fromDatabase: (n) => String(n / 100) });
    const columns = {
      plan: [t.enum(['free', "o'k"]), "o'k"],
      active: [t.boolean(), false],
      debt: [t.numeric(20, 2), '-1.50'],
      since: [t.timestamp({ storage: 'unix' }), new Date(1e12)],
      options: [t.json(), { a: [1] }],
      tags: [t.array(t.text()), []],
      bytes: [t.binary(), new Uint8Array([0, 39])],
      price: [cents, '2.5'],
    };
    const each = (pick) => Object.fromEntries(Object.entries(columns).map(([key, pair]) => [key, pick(...pair)]));
    const users = table('users', { id, ...each((column, value) => column.default(value)) });
    const project = await openProject(name);
    await project.migrate([table('users', { id })]);
    await project.run('INSERT INTO users VALUES (1)');
    await project.migrate([users]);
    expect((await project.engine.execute(select(users))).rows).toEqual([{ id: 1, ...each((_, value) => value) }]);
  });

  test('warns of the triggers and views that the database would let a change break', async () => {
    const declare = (column) => {
      const n = table('n', { id, [column]: t.integer() });
      return [n, view('ours', select({ shown: n.c[column] }))];
    };
    const call = 'FOR EACH ROW EXECUTE FUNCTION suppress_redundant_updates_trigger()';
    const { triggers, named } = {
      sqlite: { triggers: ['redirect INSTEAD OF UPDATE ON ours BEGIN SELECT 1; END'], named: [] },
      postgres: {
        triggers: [`redirect INSTEAD OF UPDATE ON ours ${call}`, `touch BEFORE UPDATE ON n ${call}`],
        named: ['trigger touch'],
      },
      mysql: {
        triggers: ['touch BEFORE UPDATE ON n FOR EACH ROW SET new.a = 1'],
        named: ['trigger touch', 'view theirs'],
      },
    }[name];
    const project = await openProject(name);
    await project.migrate(declare('a'));
    await project.run('CREATE VIEW theirs AS SELECT a FROM n', 'CREATE VIEW unharmed AS SELECT id FROM n');
    await project.run(...triggers.map((text) => `CREATE TRIGGER ${text}`));
    const { warnings } = await project.migrate(declare('b'), { renames: { 'n.a': 'b' } });
    expect(warnings).toEqual([...named, 'uses the old name'].map((words) => expect.stringContaining(words)));
    const kept = (await reflect(project.db())).objects.map((object) => object.name);
    expect(kept.sort()).toEqual(triggers.map((text) => text.split(' ')[0]));
  });

  test('makes tables that refer to each other in a schema of their own, and searches them after a change', async () => {
    const project = await openProject(name);
    const schema = name === 'mysql' ? `${project.driver.target.database}_other` : 'other';
    const declare = (length) => {
      const a = table(
        'a',
        {
          id,
          b: t
            .integer()
            .nullable()
            .references(() => b.c.id),
          text: t.string(length).fullText(),
        },
        { schema },
      );
      const b = table(
        'b',
        { id, a: t.integer().references(() => a.c.id), kind: t.enum(['x']) },
        { schema, constraints: (c) => [unique(c.a, c.kind), index(c.kind)] },
      );
      return [a, b];
    };
    await project.migrate(declare(20));
    await project.engine.execute(insert(declare(20)[0]).values({ text: 'first words' }));
    const [a, b] = declare(40);
    await project.migrate([a, b]);
    await project.engine.execute(insert(a).values({ text: 'later words' }));
    const found = await project.engine.execute(select({ id: a.c.id }).where(a.c.text.match('words')).orderBy(a.c.id));
    expect(found.rows).toEqual([{ id: 1 }, { id: 2 }]);
    await project.migrator().down({ steps: 2 });
    expect((await diff(project.db([a, b]))).filter(({ kind }) => kind === 'createTable')).toHaveLength(2);
  });

  test('changes the options of a table', async () => {
    const options = {
      sqlite: { strict: true, withoutRowid: true },
      postgres: { unlogged: true, with: { fillfactor: 70 } },
      mysql: { rowFormat: 'compact' },
    };
    const declare = (given) => [table('kv', { k: t.string(5).primaryKey(), at: t.timestamp().nullable() }, given)];
    const project = await openProject(name);
    await project.migrate(declare({}));
    await project.run("INSERT INTO kv (k) VALUES ('a')");
    const before = await project.schema();
    expect(await project.changes(declare(options))).toContain('alter table kv');
    await project.migrate(declare(options));
    await project.migrator().down();
    expect(await project.schema()).toEqual(before);
    expect(await project.rows('SELECT k FROM kv')).toEqual([{ k: 'a' }]);
  });
});
