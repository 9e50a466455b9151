import { inspect } from 'node:util';
import {
  alias,
  caseWhen,
  coalesce,
  count,
  cte,
  exists,
  fn,
  literal,
  lower,
  model,
  recursiveCte,
  select,
  sql,
  t,
  tuple,
} from '@athanor/orm';
import { describe, expect, test } from 'vitest';
import { databases, isMariadb } from '../support/databases.js';
import { openTestDatabase, recordQueries } from '../support/orm.js';

const SECRET = 's3cret';
const id = t.integer().primaryKey();

class User extends model('users', { id, name: t.string(20), token: t.string(20).hidden() }) {}
const { token } = User.c;

async function open(name) {
  const db = await openTestDatabase(name, [User]);
  await db.save(User, { id: 1, name: 'ann', token: SECRET });
  return db;
}

const given = select({ value: literal(SECRET) }).as('given');
const other = alias(User);
const CONDITIONS = {
  'a function of the value': token.eq(lower(SECRET)),
  'a function of the column': lower(token).eq(SECRET),
  'the value on the left': literal(SECRET).eq(token),
  'an unknown function': fn.replace(token, SECRET, '').eq(''),
  'raw SQL': sql<boolean>`${token} = ${SECRET}`,
  'a pattern': token.startsWith(lower(SECRET)),
  'a list with expressions': token.in([lower(SECRET), 'x']),
  'a tuple': tuple(User.c.id, token).in([[1, SECRET]]),
  'coalesce and case': token.eq(coalesce(caseWhen(User.c.id.gt(0), SECRET), 'x')),
  'a subquery of the value': token.in(select(literal(SECRET))),
  'a subquery of the column': lower(select(other.c.token).from(other)).eq(SECRET),
  'a column of a subquery': exists(select(given).where(given.c.value.eq(token))),
  'a union': exists(
    select(other.c.token)
      .from(other)
      .intersect(select(literal(SECRET))),
  ),
};

describe.each(databases)('hidden columns on %s', (name) => {
  test('a value that meets one is not logged, by any route', async () => {
    const db = await open(name);
    const sent = recordQueries(db);
    for (const [route, condition] of Object.entries(CONDITIONS)) {
      // The second run comes from the cache.
      for (const _ of [1, 2]) {
        expect(await db.query(User).where(condition, { name: 'ann' }).count(), route).toBe(1);
        expect(inspect(sent.at(-1)), route).not.toContain(SECRET);
        expect(sent.at(-1).parameters, route).toContain('ann');
      }
    }
  });

  test('a value that is written to one is not logged, by any route', async () => {
    const db = await open(name);
    const sent = recordQueries(db);
    await db
      .query(User)
      .allRows()
      .update({ token: lower(SECRET) });
    await db.execute(User.insert().fromSelect(select({ id: literal(2), name: literal('bo'), token: given.c.value })));
    const upsert = User.insert()
      .values({ id: 1, name: 'ann', token: lower(SECRET) })
      .onConflict('id');
    await db.execute(upsert.doUpdate((row) => ({ name: caseWhen(row.token.eq(SECRET), 'same').else('new') })));
    expect(await db.select({ name: User.c.name, token }).orderBy('name').all()).toEqual([
      { name: 'bo', token: SECRET },
      { name: 'same', token: SECRET },
    ]);
    expect(inspect(sent, { depth: 9 })).not.toContain(SECRET);
  });

  test('an error does not quote one that is only tested', async () => {
    const query = (await open(name)).select(count()).from(User).where(token.cast(t.integer()).isNull());
    expect(inspect(await query.all().then(expect.unreachable, (error) => error))).not.toContain(SECRET);
  });

  test('a whole row does not list one, through any subquery', async () => {
    const db = await open(name);
    const inner = select(User).as('u');
    const sources = [db.query(User).as('u'), inner, select(inner).as('v'), alias(inner), cte('c', select(User))];
    sources.push(select(User).union(select(User)).as('w'));
    for (const source of sources) {
      const [row] = await db.select(source).all();
      expect([JSON.stringify(row), row.token]).toEqual(['{"id":1,"name":"ann"}', SECRET]);
      expect(inspect(await db.select({ source }).all())).not.toContain(SECRET);
    }
    expect(JSON.stringify(await db.execute(select(User).union(select(User))))).not.toContain(SECRET);
    expect(await db.select(select({ token }).as('named')).all()).toEqual([{ token: SECRET }]);
  });

  test.skipIf(name === 'mysql' && !isMariadb)('returning() lists one only when it is named', async () => {
    const db = await open(name);
    const insert = User.insert().values({ id: 2, name: 'bo', token: SECRET });
    expect(JSON.stringify((await db.execute(insert.returning())).rows)).toBe('[{"id":2,"name":"bo"}]');
    const remove = (key) => User.delete().where({ id: key });
    expect(JSON.stringify(await db.execute(remove(1).returning({ user: User })))).not.toContain(SECRET);
    expect((await db.execute(remove(2).returning(token))).rows).toEqual([{ token: SECRET }]);
  });

  test('a cursor cannot hold one, through any subquery', async () => {
    const db = await open(name);
    const walk = recursiveCte('walk', select({ n: literal(0), value: literal('') }), (self) =>
      select({ n: User.c.id, value: token }).from(User).join(self, self.c.n.lt(User.c.id)),
    );
    const queries = [
      db.select(walk).orderBy('value'),
      db.query(User).orderBy(lower(select(other.c.token).from(other))),
    ];
    for (const query of queries) await expect(query.cursorPage({ size: 1 })).rejects.toThrow(/hidden/);
  });
});

describe.each(databases)('filters on %s', (name) => {
  const filters = { tenant: (c, context) => c.tenantId.eq(context.tenantId) };
  class Doc extends model(
    'docs',
    { id, kind: t.string(9), tenantId: t.integer() },
    { filters, discriminator: 'kind', identity: 'doc' },
  ) {}
  class Memo extends Doc.subclass({ inheritance: 'joined', identity: 'memo', table: 'memos' }, {}) {}

  async function tenants() {
    const db = await openTestDatabase(name, [Doc, Memo]);
    const as = (tenantId, work) => db.transaction(work, { context: { tenantId } });
    for (const tenantId of [1, 2, 2]) await as(tenantId, (session) => session.save(Doc, {}));
    return as;
  }

  test('hold in a subquery of returning', async () => {
    const theirs = alias(Doc);
    const seen = select(count()).from(theirs).where(theirs.c.tenantId.eq(2));
    const insert = Memo.insert().values({}).returning({ seen });
    expect((await (await tenants())(1, (session) => session.execute(insert))).rows).toEqual([{ seen: 0 }]);
  });

  test('hold in a CTE that another subquery reads without them', async () => {
    const docs = cte('all_docs', select({ id: Doc.c.id }));
    const total = select(count()).from(docs);
    const as = await tenants();
    for (const selection of [
      { all: total.withoutFilters(), own: total },
      { own: total, all: total.withoutFilters() },
    ]) {
      expect(await as(1, (session) => session.select(selection).one())).toEqual({ all: 3, own: 1 });
      expect(await as(2, (session) => session.select(selection).one())).toEqual({ all: 3, own: 2 });
    }
  });
});
