import { execFile } from 'node:child_process';
import { mkdirSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, test } from 'vitest';
import { open, PATIENT, rowsOf, servers, sessionsOf, sleepSql } from '../drivers/helpers.js';
import { temporaryDirectory } from '../support/databases.js';
import { ROOT, startProcess } from '../support/processes.js';

const BIN = join(ROOT, 'packages/migrate/bin/athanor.js');
const CONFIG = `import { Database } from '@athanor/orm';
export default { db: new Database(process.env.SHOP_URL ?? 'sqlite:fallback.db') };`;

function project(files: Record<string, string>) {
  const cwd = temporaryDirectory();
  symlinkSync(join(ROOT, 'node_modules'), join(cwd, 'node_modules'));
  for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text);
  return cwd;
}

/** The database files that `athanor migrate status` opens in a project of these files. */
async function opened(files: Record<string, string>, env = {}) {
  const cwd = project({ 'athanor.config.ts': CONFIG, ...files });
  await promisify(execFile)(process.execPath, [BIN, 'migrate', 'status'], { cwd, env: { ...process.env, ...env } });
  return readdirSync(cwd).filter((name) => name.endsWith('.db'));
}

describe('the command', () => {
  const dotEnv = { '.env': '\ufeff# the shop\r\nSHOP_URL="sqlite:from-file.db"\r\n' };

  test('reads .env, under the environment', async () => {
    expect(await opened(dotEnv)).toEqual(['from-file.db']);
    expect(await opened(dotEnv, { SHOP_URL: 'sqlite:from-shell.db' })).toEqual(['from-shell.db']);
  });

  test('lets a config that loads another such file have its way', async () => {
    const files = {
      '.env.test': 'SHOP_URL=sqlite:own.db',
      'athanor.config.ts': `process.loadEnvFile('.env.test');${CONFIG}`,
    };
    expect(await opened({ ...dotEnv, ...files })).toEqual(['own.db']);
  });

  test('runs where the base of its tsconfig is not installed, and loads decorators', async () => {
    const decorated = `function mark(..._: unknown[]) {}\n@mark class A {\n  @mark a: string = '';\n}\nclass B {}\n${CONFIG}`;
    const files = { 'tsconfig.json': '{ "extends": "@absent/tsconfig.json" }', 'athanor.config.ts': decorated };
    expect(await opened(files)).toEqual(['fallback.db']);
  });
});

test.each(servers)('Ctrl-C stops the statement of a migration on %s, which leaves no record', async (name) => {
  const { database, driver } = await open(name);
  const cwd = project({ 'athanor.config.ts': CONFIG });
  mkdirSync(join(cwd, 'migrations'));
  const slow = `INSERT INTO items SELECT 1, 'a' FROM (${sleepSql(name, 600)}) s`;
  const migration = `export const format = 1;\nexport async function up(m) { await m.execute(${JSON.stringify(slow)}); }`;
  writeFileSync(join(cwd, 'migrations/1_slow.mjs'), migration);
  const command = startProcess(process.execPath, [BIN, 'migrate', 'up'], {
    cwd,
    env: { ...process.env, SHOP_URL: database.url },
  });
  let said = '';
  command.child.stderr.on('data', (text) => (said += text));
  await expect.poll(() => sessionsOf(driver, '600'), { ...PATIENT, timeout: 50_000 }).toHaveLength(1);
  await command.stop('SIGINT');
  expect([await command.exited, said]).toEqual([1, expect.stringContaining('changed nothing')]);
  expect(await sessionsOf(driver, '600')).toEqual([]);
  await expect(rowsOf(driver, 'SELECT * FROM athanor_migrations')).rejects.toThrow(/athanor_migrations/);
});
