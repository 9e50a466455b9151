import { diff, reflect } from '@athanor/migrate';
import { abstractModel, alias, check, Database, manyToOne, model, oneToMany, QueryError, t, table } from '@athanor/orm';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { createTestDatabase, databases } from '../support/databases.js';
import { openTestDatabase } from '../support/orm.js';

const id = t.integer().primaryKey();

class Room extends model('rooms', { id, name: t.string(9), beds: oneToMany(() => Bed) }) {}
class Thing extends abstractModel({
  id,
  roomId: t.integer().references(() => Room.c.id),
  room: manyToOne(() => Room),
}) {}
class Bed extends Thing.subclass({ inheritance: 'concrete', table: 'beds' }, {}) {}
class Rug extends Thing.subclass({ inheritance: 'concrete', table: 'rugs' }, {}) {}

describe.each(databases)('relationships in queries on %s', (name) => {
  test('one of an abstract base serves all its concrete subclasses', async () => {
    const db = await openTestDatabase(name, [Room, Bed, Rug]);
    const [, rug] = await db.save([new Bed({ room: { name: 'a' } }), new Rug({ room: { name: 'b' } })]);
    const other = alias(Thing);
    const queries = [
      db.query(Thing).where(Thing.r.room.has({ name: 'b' })),
      db.query(Thing).where({ room: rug.room }),
      db.query(Thing).join(Thing.r.room).where(Room.c.name.eq('b')),
      db.query(other).where(other.r.room.has({ name: 'b' })),
    ];
    for (const query of queries) expect((await query.all()).map((each) => each.constructor)).toEqual([Rug]);
  });

  test("a new entity is compared by the key that the query's flush gives it", async () => {
    const db = await openTestDatabase(name, [Room, Bed, Rug]);
    await db.save(new Bed({ room: { name: 'old' } }));
    await db.transaction(async (session) => {
      for (const label of ['a', 'b']) {
        const [room, bed] = [new Room({ name: label }), new Bed({})];
        bed.room = room;
        const beds = session.query(Bed).where({ room });
        const rooms = session.query(Room).where(Room.r.beds.contains(bed));
        session.add(bed);
        expect([await beds.one(), await rooms.one(), await beds.delete()]).toEqual([bed, room, 1]);
      }
      await expect(
        session
          .query(Bed)
          .where({ room: new Room({ name: 'c' }) })
          .all(),
      ).rejects.toThrow(QueryError);
    });
  });

  test('a JSON key may be any text', async () => {
    const Doc = model('docs', { id, data: t.json() });
    const db = await openTestDatabase(name, [Doc]);
    const keys = ['-a', '-', '--', 'a"-b', '-"-', '*', '$', '', '0', 'a.b', '[0]', 'é', '\\', '"', 'a\nb'];
    await db.save(Doc, { data: Object.fromEntries(keys.map((key) => [key, { [key]: `-${key}` }])) });
    for (const key of keys) {
      const found = db.select(Doc.c.data.path(key)).where(Doc.c.data.path(key, key).eq(`-${key}`));
      expect(await found.scalar(), key).toEqual({ [key]: `-${key}` });
    }
  });

  test('an unknown token in a naming template warns, and what was stored under it needs no migration', async () => {
    const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
    onTestFinished(() => warn.mockRestore());
    const ash = (rule) =>
      table('ash', { id, x: t.integer() }, { naming: { check: rule }, constraints: (c) => [check(c.x.gt(0))] });
    const template = `ck_{table}_{${name}}`;
    const fresh = await openTestDatabase(name, [ash(template)]);
    expect((await reflect(fresh)).definitions.ash.checks.map((each) => each.name)).toEqual(['ash_x_check']);
    expect(warn.mock.calls).toEqual([
      [expect.stringContaining(`{${name}}`), expect.objectContaining({ code: 'UNKNOWN_TOKEN' })],
    ]);

    const database = await createTestDatabase(name);
    onTestFinished(() => database.drop());
    await new Database(database.driver(), { models: [ash(() => `ck_ash_{${name}}`)] }).createAll();
    expect(await diff(new Database(database.driver(), { models: [ash(template)] }))).toEqual([]);
  });
});
