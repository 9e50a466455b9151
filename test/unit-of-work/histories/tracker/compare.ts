import { isDeepStrictEqual, inspect as show } from 'node:util';
import { inspect, select } from '@athanor/orm';
import type { Play } from './play.js';
import { COLUMNS, collectionsOf, homeOf, ROOTS, SOFT } from './schema.js';
import type { Row, World } from './world.js';

const sorted = (numbers) => [...numbers].sort((a, b) => a - b);

export function same(actual, expected, what: string) {
  if (!isDeepStrictEqual(actual, expected))
    throw new Error(`${what} is ${show(actual)}, and should be ${show(expected)}`);
}

export const sameNumbers = (actual, expected, what: string) => same(sorted(actual), sorted(expected), what);

/** Compares the numbers that a collection or its proxy shows with the model. */
export function compareMembers(play: Play, n: number, name: string, shown: number[]) {
  if (!play.knowsMembers(name)) return;
  const members = play.now.members(n, name);
  const isPartial = play.partial.has(`${n} ${name}`);
  sameNumbers(shown, isPartial ? members.filter((each) => shown.includes(each)) : members, `${n}.${name}`);
}

function compareColumns(actual, { n, type, values, parent }: Row, what: string) {
  same(actual.id, n, `${what} ${n}.id`);
  for (const [name, value] of Object.entries(values)) {
    if (name in actual) same(actual[name], COLUMNS[name](value), `${what} ${n}.${name}`);
  }
  if (homeOf(type)) same(actual.parentId, parent, `${what} ${n}.parentId`);
}

/** Compares the loaded collections of the entities in hand with the model, and their columns if nothing is unflushed. */
export function compareMemory(play: Play, withColumns: boolean) {
  for (const n of play.held) {
    const [entity, row] = [play.hand.entities.get(n), play.now.rows.get(n)];
    same(entity.constructor.name, row.type, `The class of ${n}`);
    if (play.isFlushed) same(inspect(entity).state, 'persistent', `The state of ${n}`);
    if (withColumns && play.isFlushed && !play.isBehind) compareColumns(entity, row, 'The entity');
    for (const name of collectionsOf(row.type)) {
      const shown = play.hand.shown(n, name);
      if (shown) compareMembers(play, n, name, shown);
    }
  }
}

/** Compares the rows of one class, as `reader` (a session or the database) selects them, with a world. */
export async function compareTable(play: Play, reader, world: World, type: string) {
  const model = play.models[type];
  const rows = await reader
    .select({ ...model.c })
    .from(model)
    .withDeleted()
    .all();
  const expected = world.all.filter((row) => row.type === type || ROOTS[row.type] === type);
  sameNumbers(
    rows.map(({ n }) => n),
    expected.map(({ n }) => n),
    `The table of ${type}`,
  );
  for (const actual of rows) {
    const row = world.rows.get(actual.n);
    compareColumns(actual, row, 'The row');
    if (SOFT.includes(type)) same(actual.deletedAt !== null, !!row.mark, `The mark of row ${row.n}`);
  }
}

/** Compares every table with what the model has committed. */
export async function compareDatabase(play: Play) {
  const { db, links, committed } = play;
  for (const type of Object.keys(ROOTS)) await compareTable(play, db, committed, type);
  const { rows } = await db.execute(select({ ...links.c }).from(links));
  same(
    rows.map(({ projectId, tagId }) => `${projectId} ${tagId}`).sort(),
    [...committed.pairs].sort(),
    'The table of links',
  );
}
