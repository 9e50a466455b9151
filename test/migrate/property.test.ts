import { insert, select, update } from '@athanor/core';
import { reflect } from '@athanor/migrate';
import { describe, expect, test } from 'vitest';
import { withChannel } from '../../packages/migrate/src/channel.js';
import { meaningOf } from '../../packages/migrate/src/objects/definitions.js';
import { readObjects } from '../../packages/migrate/src/objects/read-objects.js';
import { readSchema } from '../../packages/migrate/src/reflect/read-schema.js';
import { furnish } from './random-objects.js';
import { declare, randomSchemas, rowsOf } from './random-schema.js';
import { openProject, systems } from './support.js';

/** `ATHANOR_MIGRATE_SEEDS=100-400` searches further. */
const [first, last = first] = (process.env.ATHANOR_MIGRATE_SEEDS ?? '1-12').split('-').map(Number);
const seeds = Array.from({ length: last - first + 1 }, (_, at) => first + at);

const byId = (list, id) => list.find((one) => one.id === id);

/** Writes alike two spellings of one thing. */
const RESPELL = {
  // INTEGER has 64 bits, and so serves for BIGINT.
  sqlite: (line) => line.replace('"BIGINT"', '"INTEGER"').replace(/"kind":"bigint","as":"\w+"/, '"kind":"integer"'),
  // Given its own text of a list, the server moves the cast from the list to the items.
  postgres: (line) => line.replaceAll('varying::text', 'varying').replace('varying]::text[]', 'varying]'),
  // RESTRICT is what a key does anyway. MariaDB never shows it, and MySQL does if it was stated.
  mysql: (line) => line.replace(',"onDelete":"restrict"', ''),
};

/** The tables, and what each object that is no part of one does. */
async function stateOf(project, options = {}) {
  const objects = await withChannel(project.db(), 'snapshot', async (channel) =>
    (await readObjects(channel, await readSchema(channel))).objects
      .filter(({ kind, implied }) => !implied && /trigger|routine|policy|sequence|domain/.test(kind))
      .map(({ name, create }) => `${name} ${meaningOf(create, channel.dialect.name)}`),
  );
  return [...(await project.schema(options)), ...objects];
}

describe.each(systems)('a random change of a random schema on %s', (name) => {
  const loosely = (lines) => lines.map(RESPELL[name]).sort();

  test.each(seeds)('leaves no difference, keeps the values, and is undone by down (seed %i)', async (seed) => {
    const { before, after } = randomSchemas(seed);
    const [was, is] = [declare(before), declare(after)];
    const [had, has] = [furnish(before, was, name, `${seed}`), furnish(after, is, name, `${seed + (seed % 3)}`)];
    const [oldTables, newTables] = [
      [...Object.values(was), ...had.objects],
      [...Object.values(is), ...has.objects],
    ];
    const project = await openProject(name);
    const { engine } = project;
    const read = async (table) => (await engine.execute(select(table).orderBy(table.c.id))).rows;

    if (seed % 2 === 0) await project.migrate(oldTables);
    else await project.db(oldTables).createAll();
    expect(await project.changes(oldTables)).toEqual([]);
    for (const one of before) await engine.execute(insert(was[one.id]).values(rowsOf({ ...one, links: [] }, before)));
    for (const one of before.filter(({ links }) => links.length > 0)) {
      for (const { id, ...row } of rowsOf({ ...one, columns: [] }, before)) {
        await engine.execute(update(was[one.id]).set(row).where({ id }));
      }
    }
    const original = await stateOf(project);

    const renames = {};
    for (const old of before) {
      const next = byId(after, old.id);
      if (next && next.name !== old.name) renames[old.name] = next.name;
      for (const column of old.columns) {
        const renamed = next && byId(next.columns, column.id);
        if (renamed && renamed.name !== column.name) renames[`${next.name}.${column.name}`] = renamed.name;
      }
    }
    const drop = Object.keys(was).flatMap((id) => (id in is ? [] : was[id].name));
    drop.push(...had.names.filter((one) => !has.names.includes(one)));
    const written = await project.migrate(newTables, { renames, drop, allowDestructive: true });
    for (const one of after) expect(await read(is[one.id])).toMatchObject(rowsOf(one, after));
    expect(await project.changes(Object.values((await reflect(project.db())).tables))).toEqual([]);

    // A diff that overlooked something would be empty too, so the result is held against tables that were made anew.
    const fresh = await openProject(name);
    await fresh.db(newTables).createAll();
    expect(loosely(await stateOf(project, { names: false }))).toEqual(loosely(await stateOf(fresh, { names: false })));

    if (written) await project.migrator().down();
    expect(await project.changes(oldTables)).toEqual([]);
    expect(loosely(await stateOf(project))).toEqual(loosely(original));
    for (const old of before.filter(({ id }) => byId(after, id))) {
      const next = byId(after, old.id);
      const columns = old.columns.filter(({ id }) => byId(next.columns, id));
      const links = old.links.filter(({ id }) => byId(next.links, id));
      expect(await read(was[old.id])).toMatchObject(rowsOf({ ...old, columns, links }, before));
    }
  });
});
