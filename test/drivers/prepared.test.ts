import { SerializationError } from '@athanor/core';
import { describe, expect, it } from 'vitest';
import { connect, drivers, open, rowsOf, servers } from './helpers.js';

const ALL = 'SELECT * FROM items WHERE id = ?';
const ADD_COLUMN = 'ALTER TABLE items ADD COLUMN size integer DEFAULT 7';

describe.each(drivers)('prepared statements on %s', (name) => {
  async function prepared() {
    const { database, driver } = await open(name);
    const lent = await connect(driver);
    await lent.run("INSERT INTO items VALUES (1, 'a')");
    await lent.run(ALL, [1], { named: true });
    lent.release();
    return { driver, other: database.driver() };
  }

  it.each([false, true])('recovers from a column that another process adds, in a transaction: %s', async (begins) => {
    const { driver, other } = await prepared();
    await rowsOf(other, ADD_COLUMN);
    const lent = await connect(driver);
    if (begins) await lent.begin();
    for (let round = 0; round < 2; round++) {
      expect(await lent.run(ALL, [1], { named: true })).toMatchObject({
        columns: ['id', 'name', 'size'],
        rows: [[1, 'a', 7]],
      });
    }
    expect(lent.connection.transaction).toBe(begins ? 'open' : 'none');
  });

  it('recovers from a table that is made again with other types', async () => {
    const { driver, other } = await prepared();
    await rowsOf(other, 'DROP TABLE items');
    await rowsOf(other, 'CREATE TABLE items (id varchar(9), name integer)');
    await rowsOf(other, "INSERT INTO items VALUES ('x', 5)");
    expect(await rowsOf(driver, ALL, ['x'], { named: true })).toEqual([['x', 5]]);
  });

  it('recovers inside a transaction from a change that the driver itself made', async () => {
    const { driver } = await prepared();
    await rowsOf(driver, ADD_COLUMN);
    const lent = await connect(driver);
    await lent.begin();
    await lent.run("INSERT INTO items VALUES (2, 'b', 8)");
    expect(await lent.rows(ALL, [2])).toEqual([[2, 'b', 8]]);
  });

  it('runs the same text again after it was dropped from the cache, was not kept, or failed', async () => {
    const lent = await connect((await open(name)).driver);
    for (let round = 0; round < 2; round++) {
      for (let i = 0; i < 600; i++) expect(await lent.rows(`SELECT ${i} + ?`, [1])).toEqual([[i + 1]]);
      expect(await lent.rows('SELECT 1 - ?', [1], { reusable: false })).toEqual([[0]]);
    }
    await expect(lent.run('SELECT * FROM later WHERE id = ?', [1])).rejects.toThrow(/later/);
    await lent.run('CREATE TABLE later (id integer)');
    expect(await lent.rows('SELECT * FROM later WHERE id = ?', [1])).toEqual([]);
  });

  if (name === 'postgres') {
    it('asks for a retry when another process changes a table ahead of a later statement', async () => {
      const { driver, other } = await prepared();
      await rowsOf(other, ADD_COLUMN);
      const lent = await connect(driver);
      const attempt = async () => {
        await lent.begin();
        await lent.run("INSERT INTO items VALUES (2, 'b')");
        return lent.rows(ALL, [2]);
      };
      await expect(attempt()).rejects.toThrow(SerializationError);
      await lent.rollback();
      expect(await attempt()).toEqual([[2, 'b', 7]]);
    });

    const STORE = 'INSERT INTO kept VALUES (?)';

    /** A connection that has kept an INSERT of `first`, into a column whose type another process then changes. */
    async function keptAcross(type, first, ...changes) {
      const { driver, other } = await prepared();
      for (const text of ["CREATE TYPE mood AS ENUM ('a')", `CREATE TABLE kept (value ${type})`])
        await rowsOf(other, text);
      const lent = await connect(driver);
      await lent.run(STORE, [first]);
      for (const text of ['DELETE FROM kept', ...changes]) await rowsOf(other, text);
      await lent.begin();
      await lent.run('SELECT 1');
      return lent;
    }

    it.each([
      ['real', 1, 'float8', 0.1],
      ['real', 1, 'float8', 16_777_217],
      ['float8', 1, 'numeric', '0.12345678901234567891'],
      ['integer', 1, 'bigint', 3_000_000_000],
      ['integer', 1, 'text', '007'],
      ['boolean', 'true', 'text', 'yes'],
      ['date', '2024-01-01', 'timestamp', '2024-01-01 12:30:00'],
    ])(
      'stores exactly what a %s column could not, once it is changed (%s, %s, %s)',
      async (type, first, wider, value) => {
        const lent = await keptAcross(type, first, `ALTER TABLE kept ALTER value TYPE ${wider}`);
        await lent.run(STORE, [value]);
        expect(await lent.rows('SELECT value FROM kept')).toEqual([[value]]);
      },
    );

    it.each([
      [
        'mood',
        [
          "CREATE TYPE wider AS ENUM ('a', 'b')",
          'ALTER TABLE kept ALTER value TYPE wider USING NULL',
          'DROP TYPE mood',
        ],
      ],
      ['text', ['ALTER TABLE kept ALTER value TYPE mood USING NULL']],
    ])('asks for one retry when a column of %s gets another type', async (type, changes) => {
      const lent = await keptAcross(type, 'a', ...changes);
      await expect(lent.run(STORE, ['a'])).rejects.toThrow(SerializationError);
      await lent.rollback();
      await lent.begin();
      await lent.run('SELECT 1');
      expect((await lent.run(STORE, ['a'])).rowCount).toBe(1);
    });

    it('recovers after the server has forgotten its statements', async () => {
      const { driver } = await prepared();
      await rowsOf(driver, 'DEALLOCATE ALL', [], { reusable: false });
      expect(await rowsOf(driver, ALL, [1])).toEqual([[1, 'a']]);
    });
  }
});

describe.each(servers)('statements that stay prepared on %s', (name) => {
  async function countPrepared(lent) {
    const once = { reusable: false };
    if (name === 'postgres') return (await lent.rows('SELECT count(*) FROM pg_prepared_statements', [], once))[0][0];
    const status = Object.fromEntries(await lent.rows("SHOW SESSION STATUS LIKE 'Com_stmt_%'", [], once));
    return status.Com_stmt_prepare - status.Com_stmt_close;
  }

  it.each([
    [true, 1, name === 'postgres' ? 256 : 100],
    [false, 0, 0],
  ])('are bounded, with prepare: %s', async (prepare, few, most) => {
    const lent = await connect((await open(name)).database.driver({ prepare }));
    for (let i = 0; i < 5; i++) await lent.run(ALL, [i]);
    await lent.run('SELECT 1 + ?', [1], { reusable: false });
    expect(await countPrepared(lent)).toBe(few);
    for (let i = 0; i < 300; i++) await lent.run(`SELECT ${i} + ?`, [1]);
    expect(await countPrepared(lent)).toBe(most);
  });
});
