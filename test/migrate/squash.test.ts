import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { Migrator } from '@athanor/migrate';
import { t, table } from '@athanor/orm';
import { describe, expect, test } from 'vitest';
import { openProject, systems } from './support.js';

const version = (count: number) => [
  table('things', {
    id: t.integer().primaryKey(),
    ...Object.fromEntries(Array.from({ length: count }, (_, at) => [`c${at}`, t.integer().nullable()])),
  }),
];

describe.each(systems)('a squash on %s', (name) => {
  /** A project with three migrations, and another database that has had some of them. */
  async function open(had: number) {
    const [project, other] = [await openProject(name), await openProject(name)];
    for (const count of [0, 1, 2]) await project.migrate(version(count));
    const there = (count = 2) => new Migrator(other.db(version(count)), { migrations: project.directory });
    if (had > 0) await there().up({ steps: had });
    if (had > 0) await other.run('INSERT INTO things (id) VALUES (7)');
    return { project, other, there };
  }

  test.each([0, 1, 3])(
    'upgrades a database that has had %i of its 3 migrations, also after a second squash',
    async (had) => {
      const { project, other, there } = await open(had);
      await project.migrator(version(2)).squash();
      await project.migrate(version(3));
      const { name: last, path } = await project.migrator(version(3)).squash();
      expect(project.files().sort()).toEqual([path.slice(project.directory.length + 1), 'squashed']);
      expect(await project.migrator().status()).toMatchObject([{ name: last, state: 'applied' }]);

      expect(await there(3).up()).toHaveLength(had === 0 ? 1 : 4 - had);
      expect((await there(3).check()).ok).toBe(true);
      expect(await other.rows('SELECT name FROM athanor_migrations')).toEqual([{ name: last }]);
      expect(await other.rows('SELECT id FROM things')).toEqual(had > 0 ? [{ id: 7 }] : []);
      await there().down();
      expect(await other.schema()).toEqual([]);
    },
  );

  test('says which files a database needs, if they have been deleted', async () => {
    const { project, there } = await open(1);
    await project.migrator(version(2)).squash();
    const old = readdirSync(join(project.directory, 'squashed')).map((file) => file.replace('.ts', ''));
    rmSync(join(project.directory, 'squashed'), { recursive: true });
    await expect(there().up()).rejects.toThrow(`Restore ${old.join(', ')} from version control`);
    expect((await project.migrator(version(2)).check()).ok).toBe(true);
  });

  test('warns of rows that a new database would lack, and of having nothing to do', async () => {
    const project = await openProject(name);
    const body = {
      sqlite: 'BEGIN SELECT 1; END',
      postgres: 'EXECUTE FUNCTION skip()',
      mysql: 'BEGIN SET @a = 1; SET @b = 2; END',
    }[name];
    const routine = 'CREATE FUNCTION skip() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RETURN NEW; END $$;';
    const script = `CREATE TABLE a (s VARCHAR(9)); ${name === 'postgres' ? routine : ''} -- a comment; and more
      CREATE TRIGGER b BEFORE INSERT ON a FOR EACH ROW ${body}; INSERT INTO a VALUES ('x; :y');`;
    project.write(
      '1_script.js',
      `m.script(${JSON.stringify(script)}); m.addColumn('a', { name: 'n', type: 'INTEGER', nullable: true });`,
    );
    await project.migrator().up();
    expect(await project.rows('SELECT * FROM a')).toEqual([{ s: 'x; :y', n: null }]);
    await expect(project.migrator().squash()).rejects.toThrow('nothing to squash');
    project.write('2_more.js', '');
    await project.migrator().up();
    expect((await project.migrator().squash()).warnings).toEqual([expect.stringContaining('1_script inserts rows')]);
  });
});
