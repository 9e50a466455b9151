import {
  coalesce,
  count,
  cte,
  deleteFrom,
  exists,
  insert,
  literal,
  lower,
  max,
  QueryError,
  select,
  sum,
  t,
  table,
  UniqueViolationError,
  UnsupportedError,
  update,
  ValidationError,
} from '@athanor/core';
import { beforeEach, describe, expect, test } from 'vitest';
import { databases, isMariadb } from '../support/databases.js';
import { useEngine } from './engine.js';

const items = table('items', {
  id: t.integer().primaryKey(),
  code: t.string(10).unique(),
  serial: t.integer().nullable().unique(),
  stock: t.integer().serverDefault(7),
  spare: t.integer().default(0),
  price: t.numeric(8, 2).nullable(),
  state: t.enum(['new', 'used']).nullable(),
  data: t.json().nullable(),
});
const sales = table('sales', {
  shop: t.integer().primaryKey(),
  id: t.integer().primaryKey().autoIncrement(),
  code: t.string(10),
  amount: t.float().serverDefault(1),
});
const ticks = table('ticks', { id: t.integer().primaryKey() });
const i = items.c;
const s = sales.c;

describe.each(databases)('writes on %s', (name) => {
  const db = useEngine(name, [items, sales, ticks]);
  const written = async (statement) => (await db.run(statement)).rowCount;
  const stocks = async () => Object.fromEntries(await db.values(select({ code: i.code, stock: i.stock })));
  const add = (...rows) => insert(items).values(rows);
  const restock = (statement) =>
    statement.onConflict(i.code).doUpdate((excluded) => ({ stock: i.stock.plus(excluded.stock) }));

  beforeEach(async () => {
    await db.engine.transaction(async ({ execute }) => {
      for (const each of [items, sales]) await execute(deleteFrom(each).allRows());
      await execute(add({ code: 'a', serial: 1, stock: 1, price: '1.10' }, { code: 'b', serial: 2, stock: 2 }));
      await execute(
        insert(sales).values([
          { shop: 1, code: 'a', amount: 2.5 },
          { shop: 2, code: 'c' },
        ]),
      );
    });
  });

  test('rows that name different columns get their defaults', async () => {
    expect(
      await written(add({ code: 'c' }, { code: 'd', stock: 3 }, { id: 90_000, code: lower('E'), stock: undefined })),
    ).toBe(3);
    expect(await stocks()).toEqual({ a: 1, b: 2, c: 7, d: 3, e: 7 });
    expect(await written(insert(ticks).values([{}, {}]))).toBe(2);
    expect(await written(add())).toBe(0);
  });

  test('a part of a composite key is generated', async () => {
    await db.run(
      insert(sales).values([
        { shop: 1, code: 'x' },
        { shop: 1, code: 'y' },
      ]),
    );
    await db.run(insert(sales).fromSelect(select({ shop: literal(1), code: i.code })));
    expect(await db.values(select({ rows: count(), ids: count(s.id).distinct() }))).toEqual([[6, 6]]);
  });

  test('20,000 rows are stored all or not at all', async () => {
    const rows = Array.from({ length: 20_000 }, (_, at) => ({ code: `n${at}`, stock: at }));
    await expect(db.run(insert(items).values([...rows.slice(0, 1200), { code: 'a' }]))).rejects.toThrow(
      UniqueViolationError,
    );
    expect(await stocks()).toEqual({ a: 1, b: 2 });
    expect(await written(insert(items).values(rows))).toBe(20_000);
    expect(await db.values(select(sum(i.stock)))).toEqual([199_990_003]);
  });

  test('a value may be a subquery on the same table', async () => {
    await db.run(add({ code: 'c', stock: select(max(i.stock).plus(1)) }));
    await db.run(
      update(items)
        .set({ stock: select(sum(i.stock)) })
        .where(i.stock.lt(select(max(i.stock)))),
    );
    expect(await stocks()).toEqual({ a: 6, b: 6, c: 3 });
    expect(await written(deleteFrom(items).where(i.id.in(select(i.id).orderBy(i.code).limit(2))))).toBe(2);
  });

  test('fromSelect converts values as a plain write does', async () => {
    const rows = select({
      code: s.code.concat('2'),
      stock: s.amount,
      price: s.amount.div(3),
      state: lower('USED'),
    }).where({ shop: 1 });
    expect(await written(insert(items).fromSelect(rows))).toBe(1);
    const stored = select({ stock: i.stock, price: i.price, state: i.state, spare: i.spare }).where({
      code: 'a2',
      price: '0.83',
    });
    expect(await db.values(stored)).toEqual([[3, '0.83', 'used', 0]]);
  });

  test('fromSelect takes a union, a CTE and a list of columns', async () => {
    const sold = cte('sold', select({ code: s.code }));
    await db.run(insert(items).fromSelect([i.code], select(sold.c.code).except(select(i.code))));
    expect(await stocks()).toEqual({ a: 1, b: 2, c: 7 });
  });

  test('an update counts the rows that it matched', async () => {
    expect(await written(update(items).set({ stock: 1 }).allRows())).toBe(2);
    expect(await written(update(items).set({ stock: 1 }).where({ code: 'none' }))).toBe(0);
  });

  test('an update reads the row as it was', async () => {
    await db.run(update(items).set({ stock: 50, spare: i.stock }).where({ code: 'b' }));
    expect(await db.values(select(i.spare).where({ code: 'b' }))).toEqual([2]);
    const swap = db.run(update(items).set({ stock: i.spare, spare: i.stock }).where({ code: 'b' }));
    if (name === 'mysql' && !isMariadb) return expect(swap).rejects.toThrow(UnsupportedError);
    await swap;
    expect(await db.values(select({ a: i.stock, b: i.spare }).where({ code: 'b' }))).toEqual([[2, 50]]);
  });

  test('computed values are stored in the form of their column', async () => {
    await db.run(
      update(items)
        .set({ data: { n: 2.5, state: 'new' } })
        .allRows(),
    );
    await db.run(
      update(items)
        .set({ price: i.price.div(3), stock: i.data.path('n'), state: i.data.path('state') })
        .allRows(),
    );
    expect(await db.values(select(i.code).where({ price: '0.37', stock: 3, state: 'new' }))).toEqual(['a']);
  });

  test('a condition may read another table', async () => {
    const sold = coalesce(select(sum(s.amount)).where(s.code.eq(i.code)), 0);
    expect(
      await written(
        update(items)
          .set({ stock: sold.times(2) })
          .where(s.code.eq(i.code), s.shop.eq(1)),
      ),
    ).toBe(1);
    expect(await stocks()).toEqual({ a: 5, b: 2 });
    expect(await written(deleteFrom(items).where(exists(select(s.id).where(s.code.eq(i.code)))))).toBe(1);
    expect(await stocks()).toEqual({ b: 2 });
  });

  test.each([
    ['insert', () => add({ code: 'c', price: '1.1' }), 'c'],
    ['update', () => update(items).set({ stock: 5 }).where({ code: 'a' }), 'a'],
    ['delete', () => deleteFrom(items).where({ code: 'a' }), 'a'],
  ])('returning on %s gives typed rows, or is refused before anything is sent', async (kind, make, code) => {
    const statement = make().returning({ code: i.code, twice: i.price.times(2) });
    if (db.engine.dialect.capabilities[`${kind}Returning`]) {
      expect(await db.run(statement)).toEqual({ rows: [{ code, twice: '2.20' }], rowCount: 1 });
    } else {
      db.sent.length = 0;
      await expect(db.run(statement)).rejects.toThrow(UnsupportedError);
      expect(db.sent).toEqual([]);
    }
  });

  test('an upsert inserts or updates, and counts each row once', async () => {
    expect(
      await written(restock(add({ code: 'a', stock: 10 }, { code: 'b', stock: 0 }, { code: 'c', stock: 3 }))),
    ).toBe(3);
    expect(await stocks()).toEqual({ a: 11, b: 2, c: 3 });
  });

  test('an upsert applies a repeated key in order', async () => {
    expect(await written(restock(add({ code: 'c', stock: 1 }, { code: 'c', stock: 2 }, { code: 'c' })))).toBe(3);
    expect(await stocks()).toEqual({ a: 1, b: 2, c: 10 });
  });

  test('an upsert takes its rows from a query', async () => {
    await db.run(restock(insert(items).fromSelect(select({ code: s.code, stock: s.shop }))));
    expect(await stocks()).toEqual({ a: 2, b: 2, c: 2 });
  });

  test('an upsert that changes its own conflict column is right or refused', async () => {
    const renamed = db.run(add({ code: 'a' }).onConflict(i.code).doUpdate({ code: 'z' }));
    if (name.startsWith('mysql')) return expect(renamed).rejects.toThrow(UnsupportedError);
    await renamed;
    expect(await stocks()).toEqual({ z: 1, b: 2 });
  });

  test('an upsert on a composite key', async () => {
    const [id] = await db.values(select(s.id).where({ shop: 1 }));
    await db.run(
      insert(sales)
        .values({ shop: 1, id, code: 'z' })
        .onConflict([s.id, s.shop])
        .doUpdate((excluded) => excluded),
    );
    expect(await db.values(select(s.code).orderBy(s.shop))).toEqual(['z', 'c']);
  });

  test('an upsert never touches a row that only another unique key matches', async () => {
    const clash = add({ code: 'new', stock: 5, serial: 9 }, { code: 'other', serial: 1, stock: 99 });
    await expect(db.run(restock(clash))).rejects.toThrow(UniqueViolationError);
    await expect(db.run(clash.onConflict(i.code).doNothing())).rejects.toThrow(UniqueViolationError);
    const nullKey = add({ code: 'a', serial: null }).onConflict(i.serial).doUpdate({ stock: 99 });
    await expect(db.run(nullKey)).rejects.toThrow(UniqueViolationError);
    const selected = insert(items).fromSelect(select({ code: s.code, serial: s.shop }).where({ code: 'c' }));
    await expect(db.run(restock(selected))).rejects.toThrow(UniqueViolationError);
    expect(await stocks()).toEqual({ a: 1, b: 2 });
  });

  test('doNothing counts and returns only the new rows', async () => {
    const rows = [
      { code: 'c', stock: 3 },
      { code: 'a', stock: 9 },
      { code: 'c', stock: 4 },
      { code: 'b' },
      { code: 'd', data: [1] },
    ];
    const statement = add(...rows)
      .onConflict(i.code)
      .doNothing();
    const canReturn = db.engine.dialect.capabilities.insertReturning;
    const result = await db.run(canReturn ? statement.returning(i.code) : statement);
    expect(result).toEqual({ rows: canReturn ? [{ code: 'c' }, { code: 'd' }] : [], rowCount: 2 });
    expect(await stocks()).toEqual({ a: 1, b: 2, c: 3, d: 7 });
  });

  test('doNothing with no columns skips a clash on any key', async () => {
    const rows = [
      { code: 'x', serial: 1 },
      { code: 'a', serial: 5 },
      { code: 'x', serial: 5 },
      { code: 'y', serial: 5 },
    ];
    expect(
      await written(
        add(...rows)
          .onConflict()
          .doNothing(),
      ),
    ).toBe(1);
    expect(
      await written(
        insert(items)
          .fromSelect(select({ code: s.code }))
          .onConflict()
          .doNothing(),
      ),
    ).toBe(1);
    expect(await stocks()).toEqual({ a: 1, b: 2, c: 7, x: 7 });
  });

  test('a bad write is refused before anything is sent', async () => {
    db.sent.length = 0;
    const refused = [
      [QueryError, () => deleteFrom(items)],
      [QueryError, () => deleteFrom(items).where({})],
      [QueryError, () => deleteFrom(items).where({ code: undefined })],
      [QueryError, () => update(items).set({ stock: 0 }).where(i.code.eq(undefined))],
      [QueryError, () => update(items).set({ stock: undefined }).allRows()],
      [QueryError, () => update(items).set({ code: s.code }).allRows()],
      [QueryError, () => update(items).set({ stock: i.code }).allRows()],
      [QueryError, () => insert(items)],
      [QueryError, () => add({ code: 'c' }).fromSelect(select({ code: s.code }))],
      [QueryError, () => add({ code: 'c' }).onConflict(i.stock).doNothing()],
      [ValidationError, () => add({ code: 'c' }, {})],
      [ValidationError, () => add({ code: 'c', colour: 'red' })],
      [ValidationError, () => update(items).set({ code: null }).allRows()],
    ];
    for (const [error, make] of refused) await expect(async () => db.run(make()), String(make)).rejects.toThrow(error);
    expect(db.sent).toEqual([]);
  });
});
