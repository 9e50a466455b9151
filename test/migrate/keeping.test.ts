import { renameSync } from 'node:fs';
import { join } from 'node:path';
import { Migrator } from '@athanor/migrate';
import { check, index, model, select, t, table, view } from '@athanor/orm';
import { describe, expect, test } from 'vitest';
import { temporaryDirectory } from '../support/databases.js';
import { openProject, systems } from './support.js';

const id = t.integer().primaryKey();
const only = (name) => systems.filter((one) => one === name);

describe.each(only('postgres'))('what depends on a changed column on %s', (name) => {
  const STATE = `SELECT relname AS name, concat(reloptions, coalesce(relacl, acldefault('r', relowner)), relowner::regrole, obj_description(oid)) AS state FROM pg_class WHERE relnamespace = 'public'::regnamespace AND relname !~ 'athanor'
    UNION ALL SELECT polname, '' FROM pg_policy UNION ALL SELECT tgname, tgenabled::text FROM pg_trigger ORDER BY 1`;

  test('is kept with its options and grants, also those that only production has', async () => {
    const declare = (length, labels) => {
      const people = table('people', {
        id,
        email: t.string(length),
        role: t.enum(labels),
        handle: t.text().generated((c) => c.email.concat('!')),
      });
      return [people, view('ours', select({ email: people.c.email }))];
    };
    const [before, after] = [declare(40, ['a', 'b']), declare(80, ['b', 'a'])];
    const [copy, production] = [await openProject(name), await openProject(name)];
    await copy.migrate(before);
    await copy.migrate(after);
    const migrator = new Migrator(production.db(after), { migrations: copy.directory });
    await migrator.up({ steps: 1 });
    await production.run(
      "INSERT INTO people (email, role) VALUES ('x', 'a')",
      "CREATE VIEW theirs WITH (security_barrier) AS SELECT id, email FROM people WHERE role = 'a' WITH CHECK OPTION",
      'CREATE MATERIALIZED VIEW above AS SELECT email FROM ours NATURAL JOIN theirs',
      'CREATE INDEX of_view ON above (email)',
      'CREATE UNIQUE INDEX one_handle ON people (handle text_pattern_ops)',
      "CREATE INDEX of_role ON people (email text_pattern_ops) WHERE role = 'b'",
      "CREATE POLICY own ON people USING (email <> '')",
      'CREATE TRIGGER quiet BEFORE UPDATE OF email ON people FOR EACH ROW EXECUTE FUNCTION suppress_redundant_updates_trigger()',
      'ALTER TABLE people DISABLE TRIGGER quiet',
      'ALTER VIEW theirs OWNER TO pg_monitor',
      'GRANT USAGE ON SCHEMA public TO PUBLIC',
      'GRANT SELECT ON ours, theirs, people TO PUBLIC',
      "COMMENT ON VIEW ours IS 'kept'",
      'ALTER VIEW ours SET (security_invoker = true)',
      'ALTER DEFAULT PRIVILEGES IN SCHEMA public GRANT DELETE ON TABLES TO PUBLIC',
    );
    const state = await production.rows(STATE);
    expect(await migrator.sql()).toContain('CREATE POLICY "own"');
    for (const direction of ['up', 'down']) {
      await migrator[direction]();
      expect(await production.rows(STATE)).toEqual(state);
      expect(await production.rows('SELECT email FROM above')).toEqual([{ email: 'x' }]);
    }
  });

  test('stops the migration, by name, if it cannot be made again', async () => {
    const project = await openProject(name);
    await project.migrate([table('n', { a: t.integer() })]);
    await project.run('CREATE VIEW doubled AS SELECT a * 2 AS b FROM n');
    await expect(project.migrate([table('n', { a: t.text() })])).rejects.toThrow(
      /view doubled depends on.*changed nothing/s,
    );
  });
});

describe.each(only('mysql'))('a view over a changed column on %s', (name) => {
  test('keeps the options that only production has', async () => {
    const declare = (length) => {
      const people = table('people', { email: t.string(length) });
      return [people, view('ours', select({ email: people.c.email }))];
    };
    const project = await openProject(name);
    await project.migrate(declare(40));
    await project.migrator(declare(80)).generate('wider');
    await project.run(
      'ALTER ALGORITHM=MERGE SQL SECURITY INVOKER VIEW ours AS SELECT email FROM people WITH LOCAL CHECK OPTION',
    );
    const before = await project.rows('SHOW CREATE VIEW ours');
    await project.migrator().up();
    expect(await project.rows('SHOW CREATE VIEW ours')).toEqual(before);
  });
});

describe.each(systems)('a migration on %s', (name) => {
  test('moves the values of a subclass into the table of its parent, and out again', async () => {
    const declare = (storage) => {
      class Good extends model('goods', { id, kind: t.string(9) }, { discriminator: 'kind', identity: 'good' }) {}
      class Book extends Good.subclass(
        { identity: 'book', ...storage },
        { pages: t.integer().nullable(), cover: t.enum(['soft', 'hard']).nullable() },
      ) {}
      class Atlas extends Book.subclass({ identity: 'atlas', inheritance: 'single' }, {}) {}
      return [Good, Book, Atlas];
    };
    const [joined, single] = [declare({ inheritance: 'joined', table: 'books' }), declare({ inheritance: 'single' })];
    const project = await openProject(name);
    const books = async (models) =>
      (await project.db(models).query(models[1]).orderBy('id').all()).map(({ pages, cover }) => [pages, cover]);
    await project.migrate(joined);
    await project.db(joined).save(joined[0], {});
    await project.db(joined).save(joined[1], { pages: 300, cover: 'hard' });
    await project.db(joined).save(joined[2], {});
    const values = [
      [300, 'hard'],
      [null, null],
    ];

    await project.migrate(single, { drop: ['books'], allowDestructive: true });
    expect(await books(single)).toEqual(values);
    await project.migrate(joined);
    expect(await books(joined)).toEqual(values);
    for (const models of [single, joined]) {
      await project.migrator().down();
      expect(await books(models)).toEqual(values);
    }
  });

  test('renames a label in the rows and the default, and asks whether that was meant', async () => {
    const declare = (first) => [
      table('tasks', { id, state: t.enum([first, 'done'], { name: 'state' }).serverDefault(first) }),
    ];
    const project = await openProject(name);
    const states = async () => (await project.rows('SELECT state FROM tasks ORDER BY id')).map((row) => row.state);
    await project.migrate(declare('pending'));
    await project.run('INSERT INTO tasks (id) VALUES (1)', "INSERT INTO tasks VALUES (2, 'done')");
    await expect(project.changes(declare('waiting'), { renames: { 'state.lost': 'waiting' } })).rejects.toThrow(
      'old label',
    );
    const asked = [];
    await project.migrate(declare('Waiting'), { confirmRename: (rename) => asked.push(rename) > 0 });
    expect(asked).toEqual([{ kind: 'label', from: 'tasks.state.pending', to: 'Waiting' }]);
    await project.migrate(declare('waiting'), { renames: { 'state.Waiting': 'waiting' } });
    await project.run('INSERT INTO tasks (id) VALUES (3)');
    expect(await states()).toEqual(['waiting', 'done', 'waiting']);
    await project.migrator().down({ steps: 2 });
    expect([await states(), await project.changes(declare('pending'))]).toEqual([['pending', 'done', 'pending'], []]);
  });

  /** Generates a migration on each of two branches, and applies both. */
  async function merge(base, mine, theirs) {
    const [first, second, third] = [base, mine, theirs].map((one) => {
      const [v, options] = [one].flat();
      return [table('things', { id, v }, options)];
    });
    const project = await openProject(name);
    await project.migrate(first);
    const aside = join(temporaryDirectory(), 'mine.ts');
    renameSync((await project.migrator(second).generate('mine', { allowDestructive: true })).path, aside);
    await project.migrate(third, { allowDestructive: true });
    renameSync(aside, join(project.directory, '29990101000000_mine.ts'));
    return { up: () => project.migrator().up(), differences: (v) => project.changes([table('things', { id, v })]) };
  }

  test('keeps the changes of two branches to one column', async () => {
    const { up, differences } = await merge(
      t.numeric(10, 2),
      t.numeric(10, 2).nullable(),
      t.numeric(12, 4).serverDefault('1'),
    );
    await up();
    expect(await differences(t.numeric(12, 4).nullable().serverDefault('1'))).toEqual([]);
  });

  test('keeps the labels that two branches add, or stops', async () => {
    const { up, differences } = await merge(
      t.enum(['a', 'b']),
      t.enum(['b', 'a', 'mine']),
      t.enum(['a', 'theirs', 'b']),
    );
    if (name === 'sqlite') return expect(up()).rejects.toThrow('another branch');
    await up();
    expect(await differences(t.enum(['b', 'a', 'theirs', 'mine']))).toEqual([]);
  });

  test.each([
    ['check', (n) => (c) => [check(c.v.gt(n)).named('rule')]],
    ['index', (n) => (c) => [index(...[[c.v], [c.v, c.id], [c.id, c.v]][n]).named('rule')]],
  ])('stops where two branches replace one %s', async (_, constraints) => {
    const { up } = await merge(...[0, 1, 2].map((n) => [t.integer(), { constraints: constraints(n) }]));
    await expect(up()).rejects.toThrow(/rule was .*another branch.*changed nothing/s);
  });

  test.each([
    ['type', t.numeric(10, 2), t.numeric(11, 2), t.numeric(12, 4)],
    ['default', t.integer(), t.integer().serverDefault(1), t.integer().serverDefault(2)],
  ])('stops where two branches change the %s of one column', async (_, base, mine, theirs) => {
    const { up, differences } = await merge(base, mine, theirs);
    await expect(up()).rejects.toThrow(/things\.v was .*another branch.*changed nothing/s);
    expect(await differences(theirs)).toEqual([]);
  });
});

describe.each(only('sqlite'))('a change of how %s stores a time', (name) => {
  const declare = (storage) => model('events', { id, at: t.timestamp({ storage }) });
  const times = [new Date('2024-03-04T05:06:07Z'), new Date('1971-01-01')];

  test.each([
    ['unix', 'unixMs'],
    ['unixMs', 'unix'],
    ['text', 'julian'],
    ['julian', 'iso'],
    ['iso', 'text'],
  ])('from %s to %s is seen in the values, and in the migrations where there are none', async (from, to) => {
    const [Before, After] = [declare(from), declare(to)];
    const [copy, production] = [await openProject(name), await openProject(name)];
    await copy.migrate([Before]);
    await copy.migrate([After]);
    const migrator = new Migrator(production.db([After]), { migrations: copy.directory });
    await migrator.up({ steps: 1 });
    await production.db([Before]).bulkInsert(
      Before,
      times.map((at) => ({ at })),
    );
    expect(await production.changes([After])).toEqual(['alter column events.at']);
    for (const [direction, Event] of [
      ['up', After],
      ['down', Before],
    ]) {
      await migrator[direction]();
      const found = await production.db([Event]).query(Event).where(Event.c.at.in(times)).orderBy('id').all();
      expect([found.map(({ at }) => at), await production.changes([Event])]).toEqual([times, []]);
    }
  });
});

describe.each(only('sqlite'))('a strict table on %s', (name) => {
  test.each([
    [t.numeric(30, 2), t.numeric(30, 4), '1.2500', false],
    [t.numeric(10, 2), t.numeric(10, 1), 1.3, true],
  ])('gets the new scale of a decimal, although its SQL type stays', async (from, to, stored, allowDestructive) => {
    const declare = (v) => [table('things', { v }, { sqlite: { strict: true } })];
    const project = await openProject(name);
    await project.migrate(declare(from));
    await project.run("INSERT INTO things VALUES ('1.25')");
    expect(await project.changes(declare(from))).toEqual([]);
    expect((await project.migrate(declare(to), { allowDestructive })).operations[0].destructive).toBe(allowDestructive);
    expect(await project.rows('SELECT v FROM things')).toEqual([{ v: stored }]);
  });
});
