import { readFileSync } from 'node:fs';
import { check, index, sql, t, table, unique } from '@athanor/orm';
import { describe, expect, test } from 'vitest';
import { openProject, systems } from './support.js';

const id = t.integer().primaryKey();
const servers = systems.filter((name) => name !== 'sqlite');
const teams = table('teams', { id });
const people = (more = {}, constraints = undefined) => [
  teams,
  table('people', { id, team: t.integer().nullable(), name: t.string(20).nullable(), ...more }, { constraints }),
];

async function openFilled(name) {
  const project = await openProject(name);
  await project.migrate(people());
  await project.run('INSERT INTO teams VALUES (1)', "INSERT INTO people VALUES (1, 1, 'a'), (2, NULL, 'b')");
  return project;
}

describe.each(systems)('generate on %s', (name) => {
  test('warns of what rewrites a table or breaks the running version, and of nothing else', async () => {
    const project = await openProject(name);
    const warnings = async (...args) => (await project.migrate(...args)).warnings;
    expect(await warnings(people({}, (c) => [index(c.team)]))).toEqual([]);
    expect(await warnings(people({ age: t.integer().serverDefault(0) }, (c) => [index(c.team)]))).toEqual([]);
    expect(await warnings(people({ age: t.float().serverDefault(0) }, (c) => [index(c.team)]))).toEqual([
      expect.stringMatching(/people\.age" rewrites the table/),
      expect.stringMatching(/people\.age" breaks the previous version/),
    ]);
    expect(
      (
        await warnings(
          people({}, (c) => [index(c.team)]),
          { allowDestructive: true },
        )
      ).at(-1),
    ).toMatch(/drop column people\.age" breaks/);
  });

  test.each([
    ['a rename', people({ name: t.string(20).nullable().named('title') }), { renames: { 'people.name': 'title' } }],
    ['another type', people({ team: t.text().nullable() }), {}],
    ['a column that the running version cannot fill', people({ age: t.integer().default(0) }), {}],
  ])('refuses %s online, and says what to do', async (_, models, options) => {
    const project = await openFilled(name);
    await expect(project.migrate(models, { ...options, online: true })).rejects.toThrow(
      /two deployments.*First deploy/s,
    );
    expect(project.files()).toHaveLength(1);
  });
});

describe.each(servers)('an online migration on %s', (name) => {
  const canCheck = name === 'postgres';
  const linked = {
    team: t
      .integer()
      .nullable()
      .references(() => teams.c.id),
  };

  test('builds indexes and checks rows without blocking writes, in both directions', async () => {
    const project = await openFilled(name);
    const models = people({ ...linked, name: t.string(30), age: t.integer().serverDefault(0) }, (c) => [
      index(c.age),
      unique(c.name),
      ...(canCheck ? [check(c.age.gte(0))] : []),
    ]);
    const migrator = project.migrator(models);
    const { warnings, path } = await migrator.generate('online', { online: true });
    expect(warnings).toEqual([expect.stringContaining('write NULL')]);
    const script = await migrator.sql();
    const changes = script.split('\n').filter((line) => /^(ALTER|CREATE (UNIQUE )?INDEX)/.test(line));
    if (name === 'mysql') expect(changes.filter((line) => !line.includes('ALGORITHM=INPLACE, LOCK=NONE'))).toEqual([]);
    else {
      expect(readFileSync(path, 'utf8')).toContain('transaction = false');
      expect(
        changes.filter((line) => /INDEX|CHECK|FOREIGN/.test(line) && !/CONCURRENTLY|NOT VALID|USING INDEX/.test(line)),
      ).toEqual([]);
    }
    await migrator.up();
    expect((await migrator.check()).ok).toBe(true);
    await expect(project.run("INSERT INTO people VALUES (3, 9, 'c', 0)")).rejects.toMatchObject({
      name: 'ForeignKeyViolationError',
    });
    await migrator.down();
    expect(await project.changes(people())).toEqual([]);
  });

  test('takes back a constraint that old rows fail', async () => {
    const project = await openFilled(name);
    await project.run('UPDATE people SET team = 9');
    if (name === 'mysql') await project.run('CREATE INDEX people_team_fkey ON people (team)');
    await expect(project.migrate(people(linked), { online: true })).rejects.toThrow('It changed nothing');
    await project.run('UPDATE people SET team = 1');
    await project.migrator().up();
    expect(await project.changes(people(linked))).toEqual([]);
  });

  test.runIf(name === 'postgres')('goes on trying inside a transaction that it began itself', async () => {
    const project = await openFilled(name);
    const script = 'BEGIN; ALTER TABLE teams ADD a integer; ALTER TABLE people ADD b integer; COMMIT';
    project.write('29990101000000_own.js', `await m.script('${script}');`, '', 'export const transaction = false;');
    let up: Promise<unknown>;
    await project.engine.transaction(async ({ execute }) => {
      await execute(sql`SELECT * FROM people`);
      await new Promise((resolve) => {
        up = project.migrator([], { onProgress: (progress) => progress.for === 'table' && resolve() }).up();
      });
    });
    expect(await up).toEqual(['29990101000000_own']);
  });

  test('lets readers pass while it waits for a table, and gives up at the lock timeout', async () => {
    const project = await openFilled(name);
    project.write(
      '29990101000000_wait.js',
      `m.addColumn('${name === 'postgres' ? 'teams' : 'people'}', { name: 'a', type: 'INTEGER', nullable: true });
       m.addColumn('people', { name: 'b', type: 'INTEGER', nullable: true });`,
    );
    let up: Promise<unknown>;
    await project.engine.transaction(async ({ execute }) => {
      await execute(sql`SELECT * FROM people`);
      await expect(project.migrator([], { lockTimeoutMs: 100 }).up()).rejects.toThrow(
        /kept the table.*changed nothing/s,
      );
      await new Promise((resolve) => {
        up = project.migrator([], { onProgress: (progress) => progress.for === 'table' && resolve() }).up();
      });
      // These would wait for this transaction, and so for ever, if the migration held a lock or its place in the queue.
      for (const table of ['people', 'teams'])
        expect(await project.rows(`SELECT 1 AS n FROM ${table} LIMIT 1`)).toEqual([{ n: 1 }]);
    });
    expect(await up).toEqual(['29990101000000_wait']);
  });
});
