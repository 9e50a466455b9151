import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { splitScript } from '@athanor/core/internal';
import { Migrator, printModels } from '@athanor/migrate';
import * as orm from '@athanor/orm';
import { describe, expect, test } from 'vitest';
import { createJiti } from '../../packages/migrate/node_modules/jiti';
import { asAdmin } from '../support/admin.js';
import { dataFile } from '../support/data.js';
import { temporaryDirectory } from '../support/databases.js';
import { FURNISHED } from './furnished.js';
import { openProject, systems } from './support.js';
import { UNTIDY } from './untidy.js';

const SAMPLES = { sqlite: 'sakila-sqlite-schema.sql', postgres: 'pagila-schema.sql', mysql: 'sakila-mysql-schema.sql' };

/** Whether the database's dump tool is installed, and for PostgreSQL, is no older than the server. */
async function hasDumpTool(name) {
  if (name === 'sqlite') return true;
  const { error, stdout } = spawnSync(name === 'postgres' ? 'pg_dump' : 'mysqldump', ['--version'], {
    encoding: 'utf8',
  });
  if (error || name === 'mysql') return !error;
  const [[server]] = await asAdmin(name, (query) => query('SHOW server_version'));
  return Number(/\d+/.exec(stdout)[0]) >= Number.parseInt(String(server), 10);
}

const dumpable = new Map(await Promise.all(systems.map(async (name) => [name, await hasDumpTool(name)])));

/** The schema as the database's own tool prints it, without the migration table. */
async function dump(name, { database, rows }) {
  if (name === 'sqlite')
    return JSON.stringify(
      await rows("SELECT name, sql FROM sqlite_schema WHERE tbl_name <> 'athanor_migrations' ORDER BY 1"),
      null,
      1,
    );
  const url = new URL(database.url);
  const own = url.pathname.slice(1);
  const run = (program, ...args) => execFileSync(program, args, { encoding: 'utf8', stdio: 'pipe' });
  if (name === 'postgres')
    return run('pg_dump', '--schema-only', '-T', 'athanor_migrations', url.href).replace(/^\\(un)?restrict .*$/gm, '');
  const login = [`-h${url.hostname}`, `-P${url.port || 3306}`, `-u${url.username}`, `--password=${url.password}`];
  const flags = ['--no-data', '--routines', '--events', '--skip-comments', `--ignore-table=${own}.athanor_migrations`];
  return run('mysqldump', ...login, ...flags, own).replaceAll(own, 'db');
}

/** Runs a script as its author would, without the settings of Athanor's connections. */
async function load(name, project, script: string) {
  const own = new URL(project.database.url).pathname.slice(1);
  const statements = splitScript(script, name).filter((sql) => !/^((DROP|CREATE) SCHEMA.*|USE )sakila/i.test(sql));
  if (name === 'sqlite') return project.run(...statements);
  const send = async (query) => {
    const hasOwner = name === 'mysql' || (await query("SELECT 1 FROM pg_roles WHERE rolname = 'postgres'")).length > 0;
    for (const sql of statements.filter((one) => hasOwner || !one.endsWith('OWNER TO postgres')))
      await query(sql.replaceAll('sakila.', `${own}.`));
  };
  await asAdmin(name, send, project.database.url);
}

async function printed(project) {
  const path = join(temporaryDirectory(), 'models.mjs');
  writeFileSync(path, (await printModels(project.db())).source);
  return {
    ...(await createJiti(path, { fsCache: false, virtualModules: { '@athanor/orm': orm } }).evalModule(
      readFileSync(path, 'utf8'),
      { filename: path, forceTranspile: true },
    )),
  };
}

describe.each(systems)('a baseline on %s', (name) => {
  const canDump = dumpable.get(name);
  const sample = dataFile(SAMPLES[name]);

  async function adopt(original) {
    const models = await printed(original);
    const { warnings } = await original.migrator(models).baseline();
    expect(await original.migrator(models).check()).toEqual({ ok: true, migrations: [], drift: [] });

    const copy = await openProject(name);
    const migrator = new Migrator(copy.db(models), { migrations: original.directory });
    await migrator.up();
    expect(await dump(name, copy)).toEqual(await dump(name, original));
    expect((await migrator.check()).drift).toEqual([]);
    await migrator.down();
    expect(await copy.schema()).toEqual([]);
    return { models, copy, warnings };
  }

  /** The printed module has the whole schema too. */
  async function buildsFromModels(models, project) {
    await project.db(models).createAll();
    expect(await project.changes(models)).toEqual([]);
    await project.db(models).dropAll();
    await project.migrate(models);
  }

  test.runIf(canDump && sample)(
    'of a sample application builds what its own dump shows',
    async () => {
      const original = await openProject(name);
      await load(name, original, readFileSync(sample, 'utf8'));
      const { models, copy, warnings } = await adopt(original);
      expect(warnings.filter((warning) => !warning.startsWith('Roles are not made'))).toEqual([]);
      await buildsFromModels(models, copy);
    },
    120_000,
  );

  test.runIf(canDump)(
    'builds every kind of object',
    async () => {
      const original = await openProject(name);
      await load(name, original, FURNISHED[name]);
      const { models, copy, warnings } = await adopt(original);
      expect(warnings).toEqual([]);
      await buildsFromModels(models, copy);
    },
    60_000,
  );

  test.runIf(canDump)(
    'builds an untidy database',
    async () => {
      const original = await openProject(name);
      await original.run(...UNTIDY[name]);
      await adopt(original);
    },
    60_000,
  );

  test('is only recorded on a second database with the same schema, and refused on any other', async () => {
    const [first, second] = [await openProject(name), await openProject(name)];
    const there = new Migrator(second.db(), { migrations: first.directory });
    await expect(first.migrator().baseline()).rejects.toThrow('empty');
    for (const project of [first, second]) await project.run('CREATE TABLE a (id INTEGER PRIMARY KEY)');
    const { name: written } = await first.migrator().baseline();
    await expect(first.migrator().baseline()).rejects.toThrow('migrate squash');
    await second.run('CREATE TABLE b (id INTEGER PRIMARY KEY)');
    await expect(there.baseline()).rejects.toThrow(`resolve ${written} --applied`);
    await second.run('DROP TABLE b');
    await there.baseline();
    expect([first.files().length, await there.status()]).toMatchObject([1, [{ name: written, state: 'applied' }]]);
  });

  test.runIf(name === 'postgres')('names what it leaves out', async () => {
    const project = await openProject(name);
    await project.run('CREATE TABLE a (id integer)', 'CREATE OPERATOR FAMILY odd USING btree');
    expect((await project.migrator().baseline()).warnings).toEqual([expect.stringMatching(/operator family .*odd/i)]);
  });
});
