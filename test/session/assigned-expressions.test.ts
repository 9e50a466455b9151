import { concat, inspect, max, model, select, sql, t, ValidationError } from '@athanor/orm';
import { beforeEach, describe, expect, test } from 'vitest';
import { databases } from '../support/databases.js';
import { Failure, fail, useWarnings } from './blog.js';
import { outline, range, useDatabase } from './support.js';

class Meter extends model(
  'meters',
  { id: t.integer().primaryKey(), total: t.integer(), spare: t.integer(), log: t.string(20), revision: t.integer() },
  { version: 'revision' },
) {}

const { total, spare, log } = Meter.c;

describe.each(databases)('SQL expressions that are assigned on %s', (database) => {
  const use = useDatabase(database, [Meter]);
  useWarnings(use);
  beforeEach(async () => void (await use.seed(new Meter({ id: 1, total: 10, spare: 1, log: 'a' }))));

  /** Commits an edit, and gives the entity once its values have proved to be the row's. */
  async function change(edit) {
    const meter = await use.db().transaction(async (session) => {
      const found = await session.get(Meter, 1);
      await edit(found, session);
      return found;
    });
    expect(await use.stored(Meter, 'total', 'spare', 'log', 'revision')).toEqual([
      [meter.total, meter.spare, meter.log, meter.revision],
    ]);
    return meter;
  }

  test.each([
    ['an expression', [total.plus(1), total.plus(1)], 12],
    ['another expression, in order', [total.plus(1), total.times(2), total.minus(5)], 17],
    ['a plain value', [3, total.plus(1)], 4],
    ['anything, if they are raw SQL', [3, sql`total * 5`], 15],
    ['nothing, if a plain value follows', [total.plus(1), 3], 3],
    ['the stored value, if that was assigned again', [total.plus(5), 10, total.plus(1)], 11],
    ['nothing, if they do not read the column', [total.plus(5), spare.plus(1)], 2],
    ['hundreds of others', range(300).map(() => total.plus(1)), 310],
  ])('build on %s', async (_, values, result) => {
    const meter = await change((each) => {
      for (const value of values) each.total = value;
    });
    expect(meter.total).toBe(result);
  });

  test('one that is derived from the attribute counts the earlier one once', async () => {
    const meter = await change((each) => {
      each.total = total.plus(1);
      each.total = each.total.times(2);
    });
    expect(meter.total).toBe(22);
  });

  test('several columns each build on their own', async () => {
    const meter = await change((each) => {
      each.set({ total: total.plus(1), log: 'b', spare: 7 });
      each.set({ total: total.plus(1), log: concat(log, 'c') });
      each.set({ log: concat(log, 'd') });
    });
    expect([meter.total, meter.log, meter.spare]).toEqual([12, 'bcd', 7]);
  });

  test('a single one costs one UPDATE, and the steps of one flush advance the version once', async () => {
    const sent = use.record();
    expect((await change((each) => each.set({ total: total.plus(1) }))).revision).toBe(2);
    expect(outline(sent).filter((each) => each.startsWith('UPDATE'))).toHaveLength(1);
    expect((await change((each) => each.set({ total: 1 }).set({ total: total.plus(1) }))).revision).toBe(3);
  });

  test('one in the data of save builds on one that is not flushed', async () => {
    const meter = await change((each, session) => {
      each.total = total.plus(1);
      return session.save(Meter, { id: 1, total: total.plus(1) });
    });
    expect(meter.total).toBe(12);
  });

  test('those of a detached entity build on each other', async () => {
    const meter = await use.db().get(Meter, 1);
    meter.set({ total: total.plus(1) }).set({ total: total.times(2) });
    await use.db().transaction((session) => session.merge(meter));
    expect([await use.stored(Meter, 'total'), meter.total, inspect(meter).changes]).toEqual([[22], 22, {}]);
  });

  test('a savepoint that fails takes back only its own', async () => {
    const meter = await change(async (each, session) => {
      each.total = total.plus(1);
      await expect(session.savepoint(() => fail(each.set({ total: total.plus(100) })))).rejects.toThrow(Failure);
      each.total = total.plus(1);
    });
    expect(meter.total).toBe(12);
  });

  test("a new entity takes a subquery, but refuses one that reads its own row's columns", async () => {
    const data = { spare: 0, log: '' };
    const next = await use.db().save(Meter, { ...data, total: sql`(${select(max(total)).from(Meter)}) + 1` });
    expect(next.total).toBe(11);
    await expect(use.db().save(Meter, { ...data, total: total.plus(1) })).rejects.toThrow(ValidationError);
    expect(await use.stored(Meter, 'total')).toEqual([10, 11]);
  });
});
