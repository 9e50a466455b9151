import { automap, diff } from '@athanor/migrate';
import { describe, expect, test } from 'vitest';
import { openProject } from '../migrate/support.js';
import { databases } from '../support/databases.js';
import { STORED_COLUMNS } from './stored-columns.js';

const seed = Number(process.env.ATHANOR_PROPERTY_SEED ?? 1);

function seeded(start: number) {
  let state = start * 7919 + 1;
  return (below: number) => {
    state = (state * 48_271) % 2_147_483_647;
    return state % below;
  };
}

const BYTES = { postgres: 'CAST(v AS text)', mysql: 'HEX(CAST(v AS BINARY))', sqlite: 'quote(v)' };
const PREPARE = { postgres: ['CREATE EXTENSION citext', "CREATE TYPE mood AS ENUM ('up', 'down')"] };

describe.each(databases)(`what another tool stored on %s, with seed ${seed}`, (name) => {
  const columns = STORED_COLUMNS[name](seeded(seed));

  /** Makes a table for each column with the driver alone, reflects them all, and runs `check` on each. */
  async function forEachTable(chosen, definition: (type: string) => string, check) {
    const project = await openProject(name);
    await project.run(...(PREPARE[name] ?? []));
    // MySQL 8 by default lets no client write a zero date.
    const [{ mode = '' } = {}] = name === 'mysql' ? await project.rows('SELECT @@sql_mode AS mode') : [];
    const isAllowed = (value: string) => !(mode.includes('NO_ZERO') && /\d-00/.test(value));
    for (const [at, { type, values }] of chosen.entries()) {
      const rows = values
        .filter(isAllowed)
        .map((value, id) => `(${id}, ${value}, 0)`)
        .join(', ');
      // The helper would take the quotes of JSON for those of names.
      const literals =
        name === 'mysql'
          ? rows.replaceAll(
              /'[^']*"[^']*'/g,
              (json) => `CONVERT(x'${Buffer.from(json.slice(1, -1)).toString('hex')}' USING utf8mb4)`,
            )
          : rows;
      await project.run(`CREATE TABLE t${at} (${definition(type)})`, `INSERT INTO t${at} VALUES ${literals}`);
    }
    const models = await automap(project.db(), { onNote() {} });
    const db = project.db(models);
    expect(await diff(db)).toEqual([]);
    const failures = [];
    for (const [at, { type }] of chosen.entries()) {
      const stored = () => project.rows(`SELECT id, ${BYTES[name]} AS bytes, n FROM t${at} ORDER BY id`);
      await check(db, models[`t${at}`], stored).catch((error) =>
        failures.push(`t${at} ${type}: ${error.message} ${JSON.stringify([error.actual, error.expected])}`),
      );
    }
    expect(failures).toEqual([]);
  }

  test('is read, finds its row, stays as it is beside a change, and is copied exactly', async () => {
    const definition = (type) => `id INTEGER NOT NULL PRIMARY KEY, v ${type} NOT NULL, n INTEGER NOT NULL`;
    await forEachTable(columns, definition, async (db, Row, stored) => {
      const before = await stored();
      await db.transaction(async (session) => {
        const rows = await session.query(Row).orderBy('id').all();
        for (const { id, v } of rows)
          expect(await session.select(Row.c.id).where(Row.c.v.eq(v)).all()).toEqual([{ id }]);
        const listed = rows.filter(({ v }) => v !== null);
        expect(
          await session
            .query(Row)
            .where(Row.c.v.in(listed.map(({ v }) => v)))
            .count(),
        ).toBe(listed.length);
        for (const row of rows) row.n = 1;
        session.addAll(rows.map(({ id, v }) => new Row({ id: id + 100, v, n: 1 })));
      });
      const changed = before.map((row) => ({ ...row, n: 1 }));
      expect(await stored()).toEqual([...changed, ...changed.map((row) => ({ ...row, id: row.id + 100 }))]);
    });
  });

  test('serves as a key: to get, to page, to update and to delete its row and no other', async () => {
    const definition = (type) => `id INTEGER NOT NULL, v ${type} NOT NULL PRIMARY KEY, n INTEGER NOT NULL`;
    const keys = columns.filter((column) => column.isKey);
    await forEachTable(keys, definition, async (db, Row, stored) => {
      const before = await stored();
      const rows = await db.query(Row).orderBy('id').all();
      expect(rows.map(({ id }) => id)).toEqual(before.map(({ id }) => id));
      for (const { id, v } of rows) expect((await db.get(Row, { v }))?.id).toBe(id);

      if (Row.c.v.type.behavior.ordered) {
        const query = db.query(Row).orderBy('v');
        const paged = [];
        for (let after: string | undefined, isFirst = true; isFirst || after; isFirst = false) {
          const page = await query.cursorPage({ size: 1, after });
          paged.push(...page.items.map(({ id }) => id));
          after = paged.length <= rows.length ? page.next : undefined;
        }
        expect(paged).toEqual((await query.all()).map(({ id }) => id));
      }

      await db.transaction(async (session) => {
        for (const row of await session.query(Row).all()) row.n = row.id + 1;
      });
      let left = before.map((row) => ({ ...row, n: row.id + 1 }));
      expect(await stored()).toEqual(left);
      for (const { id } of before.toReversed()) {
        await db.transaction(async (session) => session.delete(await session.query(Row).where({ id }).one()));
        left = left.slice(0, -1);
        expect(await stored()).toEqual(left);
      }
    });
  });
});
