import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PassThrough } from 'node:stream';
import { fileURLToPath } from 'node:url';
import { t, table } from '@athanor/core';
import { Database } from '@athanor/orm';
import { describe, expect, onTestFinished, test } from 'vitest';
import { main } from '../../packages/migrate/src/cli/main.js';
import { temporaryDirectory } from '../support/databases.js';
import { typeErrors } from '../support/types.js';
import { openProject, systems } from './support.js';

const root = fileURLToPath(new URL('../..', import.meta.url));
const id = t.integer().primaryKey();

/** Runs the command in this process. With `answers` it has a terminal, and types them at each question. */
async function athanor(cwd: string, line: string, answers?: string[]) {
  const [stdin, stdout, stderr] = [new PassThrough(), new PassThrough(), new PassThrough()];
  const result = { out: '', err: '' };
  stdin.isTTY = stdout.isTTY = answers !== undefined;
  stdout.on('data', (text) => {
    result.out += text;
    if (String(text).endsWith('(y/n) '))
      setImmediate(() => (answers.length > 0 ? stdin.write(`${answers.shift()}\n`) : stdin.end()));
  });
  stderr.on('data', (text) => (result.err += text));
  const code = await main(line.split(' '), { cwd, stdin, stdout, stderr });
  return { code, ...result };
}

/** A project whose config gives the models that `use` was last called with. */
async function openConfigured(name, config = 'athanor.config.ts') {
  const project = await openProject(name);
  const cwd = project.directory;
  writeFileSync(join(cwd, config), 'export default { db: globalThis.configured() };');
  onTestFinished(() => void delete globalThis.configured);
  const use = (...models) => (globalThis.configured = () => new Database(project.database.driver(), { models }));
  const files = () => readdirSync(join(cwd, 'migrations')).map((file) => join(cwd, 'migrations', file));
  use();
  return { ...project, use, files, athanor: (line, answers?) => athanor(cwd, line, answers) };
}

describe.each(systems)('the command on %s', (name) => {
  test('adopts a database, changes it online, and squashes the two migrations', async () => {
    const { use, athanor, run } = await openConfigured(name);
    await run('CREATE TABLE users (name VARCHAR(20) NOT NULL)');
    use(table('users', { name: t.string(20) }));
    expect(await athanor('migrate baseline')).toMatchObject({
      code: 0,
      out: expect.stringMatching(/_baseline\.ts builds this database/),
    });
    use(table('users', { title: t.string(20) }));
    expect(await athanor('migrate generate rename --online --rename users.name=title')).toMatchObject({
      code: 1,
      err: expect.stringContaining('two deployments'),
    });
    use(table('users', { name: t.string(20).index() }));
    for (const line of ['generate index --online', 'up', 'squash', 'check'])
      expect(await athanor(`migrate ${line}`)).toMatchObject({ code: 0 });
    expect((await athanor('migrate status')).out).toMatch(/^applied +\d+_squashed .*\n$/);
  });

  test('takes a project from models to a migrated database and back', async () => {
    const { use, athanor, rows, files } = await openConfigured(name);
    use(table('users', { id, name: t.string(20) }));
    expect(await athanor('migrate check')).toMatchObject({
      code: 1,
      err: expect.stringContaining('create table users'),
    });
    expect((await athanor('migrate generate add/users')).out).toMatch(
      /^Wrote migrations.\d{14}_add_users\.ts\n {2}create table users\n$/,
    );
    expect((await athanor('migrate status')).out).toMatch(/^pending +\d+_add_users\n$/);
    expect((await athanor('migrate sql')).out).toMatch(/CREATE TABLE .users./);
    expect(await athanor('migrate check')).toMatchObject({ code: 1, err: expect.stringContaining('is pending') });
    expect((await athanor('migrate up')).out).toMatch(
      /^\[1\/1\] Applying \d+_add_users\n {2}create table users\n {2}done in \d+ ms\nApplied 1 migration\.\n$/,
    );
    expect(await athanor('migrate check')).toMatchObject({ code: 0 });
    expect(await athanor('migrate generate nothing')).toMatchObject({
      code: 0,
      out: expect.stringContaining('No changes'),
    });
    expect(files()).toHaveLength(1);

    await rows("INSERT INTO users VALUES (1, 'Ada')");
    use(table('users', { id, title: t.string(20) }));
    expect(await athanor('migrate generate rename')).toMatchObject({
      code: 1,
      err: expect.stringContaining('--rename users.name=title'),
    });
    await athanor('migrate generate rename --rename users.name=title');
    await athanor('migrate up');
    expect(await rows('SELECT * FROM users')).toEqual([{ id: 1, title: 'Ada' }]);
    expect((await athanor('reflect')).out).toContain("export class User extends model('users'");
    expect((await athanor('migrate down --all')).out).toContain('Reverted 2 migrations.');
    expect((await athanor('diagram')).out).toBe('erDiagram\n');
  });
});

describe.each(systems.slice(0, 1))('the command', (name) => {
  test('asks about a likely rename on a terminal until it has an answer', async () => {
    const { use, athanor, files } = await openConfigured(name);
    use(table('users', { id, name: t.text() }));
    await athanor('migrate generate first');
    await athanor('migrate up');
    use(table('users', { id, title: t.text() }));
    expect(await athanor('migrate generate x', ['n'])).toMatchObject({
      code: 1,
      err: expect.stringContaining('--allow-destructive'),
    });
    expect(await athanor('migrate generate x --allow-destructive', [])).toMatchObject({
      code: 1,
      err: expect.stringContaining('not answered'),
    });
    expect((await athanor('migrate generate x', ['', 'Y'])).out).toContain(
      'Was the column users.name renamed to title?',
    );
    expect(readFileSync(files()[1], 'utf8')).toContain("m.renameColumn('users', 'name', 'title');");
  });

  test.each(['js', 'mjs'])(
    'writes JavaScript for a config in .%s, and an empty migration on request',
    async (extension) => {
      const { athanor, files } = await openConfigured(name, `athanor.config.${extension}`);
      await athanor('migrate generate data --empty');
      expect(files()).toEqual([expect.stringMatching(`_data\\.${extension}$`)]);
      expect(readFileSync(files()[0], 'utf8')).toContain('export async function up(m) {');
      expect((await athanor('migrate resolve data --applied')).out).toMatch(/^Recorded \d+_data as applied/);
      expect((await athanor('migrate down')).code).toBe(0);
    },
  );

  test.each([
    ['is missing', undefined, 'There is no athanor.config.ts'],
    ['does not parse', 'export default {', 'Cannot load'],
    ['throws', "throw new Error('DATABASE_URL is not set');", 'DATABASE_URL is not set'],
    ['imports what is not there', "import './models.js';", "Cannot find module './models.js'"],
    ['is empty', '', 'no default export whose db is a Database'],
    ['exports null', 'export default null;', 'no default export whose db is a Database'],
    ['gives a URL as db', "export default { db: 'sqlite:app.db' };", 'whose db is a Database'],
    [
      'misspells a setting',
      "export default { db: globalThis.configured(), migration: './x' };",
      'unknown setting "migration"',
    ],
    [
      'names a file as the directory',
      "export default { db: globalThis.configured(), migrations: 'athanor.config.ts' };",
      'Cannot read the migrations',
    ],
  ])('says plainly that the config %s', async (_, text, message) => {
    await openConfigured(name);
    const cwd = temporaryDirectory();
    if (text !== undefined) writeFileSync(join(cwd, 'athanor.config.ts'), text);
    const { code, out, err } = await athanor(cwd, 'migrate up');
    expect({ code, out }).toEqual({ code: 1, out: '' });
    expect(err).toContain(message);
    expect(err).toMatch(/^error: [^\n]+\n$/);
  });

  test.each([
    ['migrate upp', 'Did you mean up?'],
    ['migrate generate', 'missing required argument'],
    ['migrate generate ...', 'needs a name'],
    ['migrate generate x --rename users', 'old=new'],
    ['migrate down --steps two', 'whole number'],
    ['migrate down 3', 'too many arguments'],
    ['migrate resolve x', '--applied or --reverted'],
    ['migrate up --config absent.ts', 'There is no config file'],
    ['reflect --schema absent', 'There is no schema absent'],
    ['reflect oracle://user:secret@host/db', 'URL starts with one of'],
  ])('refuses "%s"', async (line, message) => {
    const { code, err } = await (await openConfigured(name)).athanor(line);
    expect(code).toBe(1);
    expect(err).toContain(message);
    expect(err).not.toMatch(/\n\s+at |secret/);
  });

  test('has help for every command, without a config', async () => {
    const commands = ['generate', 'up', 'down', 'status', 'check', 'sql', 'resolve'].map((one) => `migrate ${one}`);
    for (const command of ['migrate', 'reflect', 'diagram', ...commands]) {
      expect(await athanor(root, `${command} --help`)).toMatchObject({
        code: 0,
        out: expect.stringContaining(`Usage: athanor ${command}`),
      });
    }
  });

  test('does not make a SQLite file that it is asked to reflect', async () => {
    const path = join(temporaryDirectory(), 'typo.db');
    expect(await athanor(root, `reflect ${path}`)).toMatchObject({
      code: 1,
      err: expect.stringContaining('no SQLite file'),
    });
    expect(existsSync(path)).toBe(false);
  });
});

/** A project that runs the built packages, as a user's does. */
function installed() {
  const cwd = temporaryDirectory();
  mkdirSync(join(cwd, 'node_modules/@athanor'), { recursive: true });
  for (const name of ['orm', 'sqlite'])
    symlinkSync(join(root, 'packages', name), join(cwd, 'node_modules/@athanor', name));
  const run = (...args) =>
    new Promise((resolve) =>
      execFile(process.execPath, [join(root, 'packages/migrate/bin/athanor.js'), ...args], { cwd }, (error, out, err) =>
        resolve({ code: error?.signal ?? error?.code ?? 0, out, err }),
      ),
    );
  return { cwd, run };
}

async function runHalf(name, ending: string) {
  const project = await openProject(name);
  const { cwd, run } = installed();
  writeFileSync(
    join(cwd, 'athanor.config.mjs'),
    `import { Database } from '@athanor/orm';
      export default { db: new Database(${JSON.stringify(project.database.url)}), migrations: ${JSON.stringify(project.directory)} };`,
  );
  const create = "m.createTable('a', { columns: [{ name: 'n', type: 'integer' }] });";
  project.write(
    '1_half.js',
    `${create} await m.execute('INSERT INTO a VALUES (1)'); ${ending} await new Promise(() => {});`,
  );
  return { project, result: await run('migrate', 'up') };
}

describe.each(systems)('the executable on %s', (name) => {
  test('leaves no lock when it is killed halfway, and nothing or else a record of what it did', async () => {
    const { project, result } = await runHalf(name, "process.kill(process.pid, 'SIGKILL');");
    expect(result.code).toBe('SIGKILL');
    project.write('1_half.js', '');
    if (name !== 'mysql') {
      expect([await project.migrator().up(), await project.schema()]).toEqual([['1_half'], []]);
      return;
    }
    await expect(project.migrator().up()).rejects.toThrow(/took effect:\n {2}CREATE TABLE [^\n]*\nIf the process/);
    expect(await project.rows('SELECT * FROM a')).toEqual([]);
  });
});

test('the executable reports an error that nothing awaits, without a stack trace', async () => {
  const { result } = await runHalf(systems[0], "Promise.reject(new Error('Nobody waits for this.'));");
  expect(result).toMatchObject({ code: 1, err: 'error: Nobody waits for this.\n' });
});

test.runIf(systems[0] === 'sqlite')('the executable says so when a migration waits for ever', async () => {
  const { result } = await runHalf(systems[0], '');
  expect(result).toMatchObject({ code: 1, err: expect.stringContaining('never settles') });
});

test('the executable loads TypeScript models, writes a migration that compiles, and lets one of two runs apply it', async () => {
  const { cwd, run } = installed();
  writeFileSync(
    join(cwd, 'models.ts'),
    `import { model, t } from '@athanor/orm';
    enum Role { Admin = 'admin' }
    export class User extends model('users', { id: t.integer().primaryKey(), role: t.enum(Role) }) { declare note: string; }`,
  );
  writeFileSync(
    join(cwd, 'athanor.config.ts'),
    `import { Database } from '@athanor/orm';
    import { sqlite } from '@athanor/sqlite';
    import { User } from './models.js';
    setInterval(() => {}, 1000);
    export default { db: new Database(sqlite('app.db'), { models: [User] }), migrations: './db/steps' };`,
  );
  expect(await run('migrate', 'generate', 'first')).toMatchObject({ code: 0, err: '' });
  const [file] = readdirSync(join(cwd, 'db/steps'));
  const both = await Promise.all([run('migrate', 'up'), run('migrate', 'up')]);
  expect(both.map(({ code, out }) => `${code} ${out.trim().split('\n').at(-1)}`).sort()).toEqual([
    '0 Applied 1 migration.',
    '0 Nothing to apply.',
  ]);
  expect(await run('reflect', 'app.db')).toMatchObject({
    code: 0,
    out: expect.stringContaining("role: t.enum(['admin'])"),
  });

  const samples = ['sqlite', 'postgres', 'mysql'].map((name) => {
    writeFileSync(join(cwd, `${name}.ts`), readFileSync(new URL(`format-1/${name}/2_second.ts.txt`, import.meta.url)));
    return join(cwd, `${name}.ts`);
  });
  expect(await typeErrors(join(cwd, 'db/steps', file), ...samples)).toEqual([]);
});
