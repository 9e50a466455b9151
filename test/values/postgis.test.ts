import { readFileSync } from 'node:fs';
import { automap, printModels } from '@athanor/migrate';
import { model, select, sql, t, update, ValidationError } from '@athanor/orm';
import { describe, expect, test } from 'vitest';
import { point } from '../../examples/postgis-point.js';
import { openProject } from '../migrate/support.js';
import { recordQueries } from '../support/orm.js';

class Place extends model('places', { id: t.integer().primaryKey(), name: t.text(), at: point.nullable() }) {}

const OSLO = { lng: 10.7522, lat: 59.9139 };
const BERGEN = { lng: 5.3221 + 1e-14, lat: 60.3913 };
const PIER = { lng: 10.7308, lat: 59.9106 };

async function open() {
  const project = await openProject('postgres');
  const db = project.db([Place]);
  await db.createAll();
  const places = Object.entries({ Oslo: OSLO, Bergen: BERGEN, Nowhere: null }).map(
    ([name, at]) => new Place({ name, at }),
  );
  await db.transaction((session) => session.addAll(places));
  return { project, db };
}

test('the cookbook shows the point type that is tested here', () => {
  const read = (path) => readFileSync(new URL(`../../${path}`, import.meta.url), 'utf8');
  const source = read('examples/postgis-point.ts');
  expect(read('docs/cookbook.md')).toContain(source.slice(source.indexOf('export interface')));
});

// `npm run test:postgis` starts a PostgreSQL that has the extension.
describe.runIf(process.env.ATHANOR_EXTENSION === 'postgis')('a PostGIS point written outside the packages', () => {
  test('is stored as geometry, read back exactly, and found by its value', async () => {
    const { db, project } = await open();
    expect((await db.query(Place).orderBy('id').all()).map(({ at }) => at)).toEqual([OSLO, BERGEN, null]);
    const stored = await db.execute(sql`SELECT ST_AsEWKT(at) AS text FROM places WHERE id = 1`);
    expect(stored.rows).toEqual([{ text: 'SRID=4326;POINT(10.7522 59.9139)' }]);
    expect((await db.query(Place).where({ at: BERGEN }).one()).name).toBe('Bergen');
    expect(
      await db
        .query(Place)
        .where(Place.c.at.in([OSLO, BERGEN, PIER]))
        .count(),
    ).toBe(2);
    expect(() => new Place({ at: { lng: 200, lat: 0 } })).toThrow(ValidationError);
    expect(await project.changes([Place])).toEqual([]);
  });

  test('is what reflection gives, once it is told', async () => {
    const { db, project } = await open();
    const types = [{ type: point, name: 'point', from: './postgis-point.js' }];
    expect((await printModels(db, { types })).source).toContain('at: point.nullable(),');
    const { places } = await automap(db, { types, onNote() {} });
    expect((await project.db([places]).query(places).where(places.c.at.near(PIER, 2000)).one()).at).toEqual(OSLO);
  });

  test('has its methods, also through a subquery', async () => {
    const { db } = await open();
    expect((await db.query(Place).where(Place.c.at.near(PIER, 2000)).one()).name).toBe('Oslo');
    const inner = select({ at: Place.c.at }).where(Place.c.at.isNotNull()).as('inner');
    const metres = inner.c.at.metresTo(OSLO);
    expect(await db.select({ at: inner.c.at, metres }).orderBy(metres).all()).toEqual([
      { at: OSLO, metres: 0 },
      { at: BERGEN, metres: expect.closeTo(306_000, -4) },
    ]);
  });

  test('is written when it changes, by a flush or a statement, and not when it is equal', async () => {
    const { db } = await open();
    const queries = recordQueries(db);
    await db.transaction(async (session) => {
      const [oslo, bergen, nowhere] = await session.query(Place).orderBy('id').all();
      oslo.at = { ...OSLO };
      bergen.at.lat = 61;
      nowhere.at = PIER;
    });
    expect(queries.filter((query) => query.sql.startsWith('UPDATE')).map((query) => query.rowCount)).toEqual([2]);
    const moved = await db.execute(
      update(Place)
        .set({ at: PIER })
        .where({ at: { ...BERGEN, lat: 61 } })
        .returning(Place.c.at),
    );
    expect(moved.rows).toEqual([{ at: PIER }]);
  });
});
