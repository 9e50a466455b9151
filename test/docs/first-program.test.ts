import { join } from 'node:path';
import { reflect } from '@athanor/migrate';
import { Database, model, t } from '@athanor/orm';
import { expect, onTestFinished, test } from 'vitest';
import { createTestDatabase, databases } from '../support/databases.js';
import { sparePort } from '../support/processes.js';
import { typeErrors } from '../support/types.js';
import { root } from './pages.js';
import { runProgram } from './run.js';

const program = join(root, 'examples/first-program.ts');

function expectTour(stdout: string) {
  expect(stdout).toMatch(/UPDATE .\w*users. SET .email. = \S+ WHERE/);
  expect(stdout).toContain('Her name is Ada again.');
  expect(stdout).toContain('Ada (no email): laptop\nBob (bob@example.com): phone, tablet\n');
  expect(/in two statements[^#]*/.exec(stdout)?.[0].match(/^SELECT/gm)).toHaveLength(2);
}

test('the example of npm start shows its SQL and its results', async () => {
  const { stdout, failure } = await runProgram(program);
  expect(failure).toBeUndefined();
  expectTour(stdout);
});

test.each(databases)('it leaves a %s database as it was', async (name) => {
  class User extends model('users', { id: t.integer().primaryKey(), name: t.string(20) }) {}
  const database = await createTestDatabase(name);
  onTestFinished(() => database.drop());
  const db = new Database(database.driver(), { models: [User] });
  await db.createAll();
  await db.save(new User({ name: 'Kept' }));

  const { stdout, failure } = await runProgram(program, database.url);

  expect(failure).toBeUndefined();
  expectTour(stdout);
  expect(Object.keys((await reflect(db)).tables)).toEqual(['users']);
  expect(await db.query(User).asDicts().all()).toEqual([{ id: 1, name: 'Kept' }]);
});

test('it reports a server that does not answer in one line, without the password', async () => {
  const { failure } = await runProgram(program, `postgres://app:sesame@127.0.0.1:${await sparePort()}/shop`);
  expect(failure).toMatch(/^ConnectionError: .*\n$/);
  expect(failure).not.toContain('sesame');
});

test('it type-checks', async () => {
  expect(await typeErrors(program)).toEqual([]);
});
