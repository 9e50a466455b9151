import { index, lower, model, QueryError, t, UniqueViolationError } from '@athanor/orm';
import { describe, expect, test } from 'vitest';
import { databases } from '../support/databases.js';
import { openTestDatabase } from '../support/orm.js';

const fields = { id: t.integer().primaryKey(), email: t.string(40), level: t.integer().default(0) };
const Agent = model(
  'agents',
  { ...fields, badge: t.integer().nullable().unique(), deletedAt: t.timestamp().nullable() },
  { softDelete: 'deletedAt', constraints: (c) => [index(c.email).unique().where(c.deletedAt.isNull())] },
);
const Login = model('logins', fields, { constraints: (c) => [index(lower(c.email)).unique()] });

describe.each(databases)('upserts on %s', (name) => {
  test('use a partial unique index, and leave the rows outside it alone', async () => {
    const db = await openTestDatabase(name, [Agent]);
    await db.bulkInsert(Agent, [{ email: 'a', level: 9, badge: 1, deletedAt: new Date(0) }]);
    const levels = () => db.select(Agent.c.level).withDeleted().orderBy('id').scalars();
    const conflict = (row) => Agent.insert().values(row).onConflict(Agent.c.email).where(Agent.c.deletedAt.isNull());
    const counts = [];
    for (const level of [1, 2]) counts.push((await db.execute(conflict({ email: 'a', level }).doNothing())).rowCount);
    expect([counts, await levels()]).toEqual([
      [1, 0],
      [9, 1],
    ]);
    await db.execute(conflict({ email: 'a', level: 3 }).doUpdate((row) => ({ level: row.level })));
    expect(await levels()).toEqual([9, 3]);
    await db.bulkUpsert(
      Agent,
      [4, 5].map((level) => ({ email: 'a', level })),
      { on: ['email'] },
    );
    expect(await levels()).toEqual([9, 5]);
    await db.execute(conflict({ email: 'a', level: 6, deletedAt: new Date(0) }).doUpdate({ level: 0 }));
    expect(await levels()).toEqual([9, 5, 6]);
    await expect(db.execute(conflict({ email: 'b', badge: 1 }).doUpdate({ level: 0 }))).rejects.toThrow(
      UniqueViolationError,
    );
  });

  test('use an index on an expression, and loaded entities follow', async () => {
    const db = await openTestDatabase(name, [Login]);
    await db.transaction(async (session) => {
      const login = await session.save(Login, { email: 'Ann' });
      const conflict = (email) => Login.insert().values({ email, level: 1 }).onConflict(lower(Login.c.email));
      expect((await session.execute(conflict('aNN').doNothing())).rowCount).toBe(0);
      await session.execute(conflict('ANN').doUpdate((row) => ({ email: row.email, level: row.level })));
      expect([login.email, login.level]).toEqual(['ANN', 1]);
      await session.bulkUpsert(
        Login,
        [
          { email: 'ann', level: 2 },
          { email: 'anN', level: 3 },
        ],
        { on: ['email'] },
      );
      expect(login.level).toBe(3);
      expect(await session.select(Login.c.level).scalars()).toEqual([3]);
    });
  });

  test('refuse an index that is not declared', async () => {
    const db = await openTestDatabase(name, [Agent]);
    const insert = Agent.insert().values({ email: 'a' });
    for (const conflict of [
      insert.onConflict(lower(Agent.c.email)),
      insert.onConflict('email').where({ level: 1 }),
      insert.onConflict().where({ level: 1 }),
    ])
      await expect(db.execute(conflict.doNothing())).rejects.toThrow(QueryError);
  });
});
