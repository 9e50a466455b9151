import { and, insert, LimitError, limits, literal, not, select, sql, t, table } from '@athanor/core';
import { describe, expect, test } from 'vitest';
import { useEngine } from '../query/engine.js';
import { databases } from '../support/databases.js';

const documents = table('documents', { id: t.integer().primaryKey(), body: t.json() });

const LONGEST_NAME = { sqlite: 1024, postgres: 63, mysql: 64 };

function nested(levels, wrap, innermost) {
  let value = innermost;
  for (let level = 0; level < levels; level++) value = wrap(value);
  return value;
}

describe.each(databases)('the stated limits on %s', (name) => {
  const db = useEngine(name, [documents]);

  async function expectRefused(work, error = LimitError) {
    const sent = db.sent.length;
    await expect(async () => work()).rejects.toThrow(error);
    expect(db.sent.slice(sent)).toEqual([]);
  }

  test('the longest name is kept whole, and one more character is refused', async () => {
    const longest = 'n'.repeat(LONGEST_NAME[name]);
    const fits = table(longest, { [longest]: t.integer().unique() });
    await db.engine.createAll([fits]);
    await db.run(insert(fits).values({ [longest]: 1 }));
    expect(await db.rows(sql`select * from ${fits}`)).toEqual([{ [longest]: 1 }]);
    await expectRefused(() => db.run(select(table(`${longest}n`, { id: t.integer() }))));
    await expectRefused(() => db.run(select(table('short', { [`${longest}n`]: t.integer() }))));
    await expect(db.engine.createAll([table(`${longest}n`, { id: t.integer() })])).rejects.toThrow(LimitError);
  });

  test('the deepest JSON is stored, and one more level is refused', async () => {
    const levels = db.engine.dialect.system === 'mariadb' ? 31 : limits.jsonDepth;
    const deepest = nested(levels, (inner) => [inner], 1);
    await db.run(insert(documents).values({ body: deepest }));
    expect(await db.values(select(documents.c.body))).toEqual([deepest]);
    await expectRefused(() => db.run(insert(documents).values({ body: [deepest] })), /nested deeper/);
  });

  test('an expression near the limit runs, and a far deeper one is refused', async () => {
    const deep = (levels) => select(nested(levels, (inner) => and(not(inner), literal(true)), literal(true)));
    expect(await db.values(deep(limits.expressionDepth / 2 - 2))).toEqual([true]);
    await expectRefused(() => db.run(deep(20_000)));
  });

  test('too much text is refused', () =>
    expectRefused(() => db.run(sql.raw(`select 1 ${' '.repeat(limits.statementLength)}`))));

  // MySQL takes two million, as text.
  test.skipIf(name.startsWith('mysql'))('too many parameters are refused', async () => {
    const values = Array.from({ length: db.engine.dialect.capabilities.maxParameters + 1 }, (_, at) => at);
    await expectRefused(() => db.run(sql`select 1 in (${sql.join(values)})`));
  });
});
