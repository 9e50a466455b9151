import { mkdirSync, realpathSync, symlinkSync, writeFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { join } from 'node:path';
import { transform } from 'esbuild';
import { rollup } from 'rollup';
import { expect, test } from 'vitest';
import { temporaryDirectory } from '../support/databases.js';
import { manifestOf, root, run } from './install.js';

// This test uses the packages as built: run `npm run build` first if you start it with vitest alone.

// Tree-shaking drops whatever seems to have no effect, such as a bare `key in proxy`. So this program leans on each
// thing that the ORM does through a proxy's trap or a prototype.
const PROGRAM = `
import { Database, inspect, model, NotLoadedError, oneToMany, t, UniqueViolationError } from '@athanor/orm';
import { sqlite } from '@athanor/sqlite';

const id = t.integer().primaryKey();
class User extends model('users', { id, name: t.string(20).unique(), data: t.json(), pets: oneToMany(() => Pet) }) {}
class Pet extends model('pets', { id, userId: t.integer().references(() => User.c.id) }) {}

const db = new Database(sqlite(':memory:'), { models: [User, Pet] });
await db.createAll();
const saved = await db.save(new User({ name: 'Ann', data: {}, pets: [new Pet({})] }));

const seen = { state: inspect(saved).state };
await db.transaction(async (session) => {
  const user = await session.getOrThrow(User, saved.id);
  try {
    seen.unloaded = user.pets.length;
  } catch (error) {
    seen.unloaded = error instanceof NotLoadedError && error.name;
  }
  user.name = 'Anna';
  user.data.changed = true;
  (await user.pets).add(new Pet({}));
});
seen.taken = await db.save(User, { name: 'Anna', data: {} }).catch((error) => error instanceof UniqueViolationError && error.name);
seen.user = await db.query(User).include({ pets: true }).one();
console.log(JSON.stringify(seen));
await db.close();
`;

/** Finds a package's built file, and tells Rollup what its manifest says of side effects. */
function resolveId(id: string) {
  const [, name, subpath] = /^@athanor\/(\w+)(.*)$/.exec(id) ?? [];
  if (!name) return null;
  const folder = join(root, 'packages', name);
  const { exports, sideEffects } = manifestOf(folder);
  return { id: join(folder, exports[`.${subpath}`].default), moduleSideEffects: sideEffects !== false };
}

test('an application that Rollup has tree-shaken and esbuild has minified saves entities', async () => {
  const app = temporaryDirectory();
  writeFileSync(join(app, 'main.mjs'), PROGRAM);
  mkdirSync(join(app, 'node_modules'));
  symlinkSync(realpathSync(join(root, 'node_modules/better-sqlite3')), join(app, 'node_modules/better-sqlite3'));

  const bundle = await rollup({
    input: join(app, 'main.mjs'),
    external: (id) => isBuiltin(id) || id === 'better-sqlite3',
    treeshake: { moduleSideEffects: false },
    plugins: [{ name: 'athanor', resolveId }],
  });
  const { output } = await bundle.generate({ format: 'es', inlineDynamicImports: true });
  writeFileSync(join(app, 'bundle.mjs'), (await transform(output[0].code, { format: 'esm', minify: true })).code);

  expect(JSON.parse(await run(app, process.execPath, 'bundle.mjs'))).toEqual({
    state: 'detached',
    unloaded: 'NotLoadedError',
    taken: 'UniqueViolationError',
    user: {
      id: 1,
      name: 'Anna',
      data: { changed: true },
      pets: [
        { id: 1, userId: 1 },
        { id: 2, userId: 1 },
      ],
    },
  });
}, 180_000);
