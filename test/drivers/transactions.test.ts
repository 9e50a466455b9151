import {
  ConnectionError,
  DatabaseError,
  DeadlockError,
  ForeignKeyViolationError,
  LockTimeoutError,
  PendingRollbackError,
  QueryError,
  SerializationError,
  UniqueViolationError,
} from '@athanor/core';
import { describe, expect, it } from 'vitest';
import { logsStatements } from '../support/databases.js';
import { connect, drivers, open, rowsOf, servers, storedIds } from './helpers.js';

const insert = (id) => `INSERT INTO items VALUES (${id}, 'a')`;

async function begun(driver, how) {
  const lent = await connect(driver, { purpose: how?.readOnly ? 'snapshot' : 'write' });
  await lent.begin(how);
  return lent;
}

describe.each(drivers)('transactions on %s', (name) => {
  it('shows a write to others only once it is committed', async () => {
    const { driver } = await open(name);
    const lent = await connect(driver);
    expect(lent.connection.transaction).toBe('none');
    await lent.begin();
    expect(lent.connection.transaction).toBe('open');
    await lent.run(insert(1));
    expect(await lent.rows('SELECT id FROM items')).toEqual([[1]]);
    expect(lent.connection.transaction).toBe('open');
    expect(await storedIds(driver)).toEqual([]);
    await lent.commit();
    expect(lent.connection.transaction).toBe('none');
    expect(await storedIds(driver)).toEqual([1]);
  });

  it('rolls back, and can then begin again or write outside a transaction', async () => {
    const { driver } = await open(name);
    const lent = await begun(driver);
    await lent.run(insert(1));
    await lent.rollback();
    expect(lent.connection.transaction).toBe('none');
    await lent.run(insert(2));
    await lent.begin();
    await lent.run(insert(3));
    await lent.commit();
    expect(await storedIds(driver)).toEqual([2, 3]);
  });

  it('ends a transaction that ran nothing', async () => {
    const lent = await begun((await open(name)).driver);
    await lent.commit();
    await lent.begin();
    await lent.rollback();
    expect(lent.connection.transaction).toBe('none');
  });

  it('rolls back what is released without a commit, and refuses the stale connection', async () => {
    const { driver } = await open(name, { pool: { max: 1 } });
    const stale = await begun(driver);
    await stale.run(insert(1));
    stale.release();
    const next = await begun(driver);
    await next.run(insert(2));
    await expect(stale.run(insert(3))).rejects.toThrow(ConnectionError);
    await expect(stale.commit()).rejects.toThrow(ConnectionError);
    await stale.rollback();
    stale.release();
    await next.commit();
    next.release();
    expect(await storedIds(driver)).toEqual([2]);
  });

  it('refuses a second begin, which would commit on MySQL', async () => {
    const { driver } = await open(name);
    const lent = await begun(driver);
    await lent.run(insert(1));
    await expect(lent.begin()).rejects.toThrow(QueryError);
    await lent.rollback();
    expect(await storedIds(driver)).toEqual([]);
  });

  it('undoes only the work after a savepoint, also when a statement failed there', async () => {
    const { driver } = await open(name);
    const lent = await begun(driver);
    await lent.control('SAVEPOINT outermost');
    await lent.run(insert(1));
    await lent.control('SAVEPOINT a');
    await lent.run(insert(2));
    await expect(lent.run(insert(1))).rejects.toThrow(UniqueViolationError);
    expect(lent.connection.transaction).toBe(name === 'postgres' ? 'failed' : 'open');
    await lent.control('ROLLBACK TO SAVEPOINT a');
    expect(lent.connection.transaction).toBe('open');
    await lent.run(insert(3));
    await lent.control('RELEASE SAVEPOINT outermost');
    await lent.commit();
    expect(await storedIds(driver)).toEqual([1, 3]);
  });

  it('runs and commits nothing more after raw SQL has rolled back', async () => {
    const { driver } = await open(name);
    const lent = await begun(driver);
    await lent.run(insert(1));
    await lent.run('ROLLBACK', [], { reusable: false });
    await expect(lent.run(insert(2))).rejects.toThrow(PendingRollbackError);
    await expect(lent.commit()).rejects.toThrow(PendingRollbackError);
    expect(await storedIds(driver)).toEqual([]);
  });

  it('refuses a write in a read-only transaction', async () => {
    const lent = await begun((await open(name)).driver, { readOnly: true });
    await expect(lent.run(insert(1))).rejects.toThrow(/read-only/);
  });

  it('keeps one snapshot under repeatable read', async () => {
    const { driver } = await open(name);
    const lent = await begun(driver, { readOnly: true, isolation: 'repeatableRead' });
    expect(await lent.rows('SELECT id FROM items')).toEqual([]);
    await rowsOf(driver, insert(1));
    expect(await lent.rows('SELECT id FROM items')).toEqual([]);
    await lent.commit();
    expect(await lent.rows('SELECT id FROM items')).toEqual([[1]]);
  });

  if (name !== 'mysql') {
    it('is out of the transaction after a deferred constraint fails the commit', async () => {
      const { driver } = await open(name);
      await rowsOf(driver, 'CREATE TABLE parts (item integer REFERENCES items DEFERRABLE INITIALLY DEFERRED)');
      const lent = await begun(driver);
      await lent.run(insert(1));
      await lent.run('INSERT INTO parts VALUES (2)');
      await expect(lent.commit()).rejects.toThrow(ForeignKeyViolationError);
      expect(lent.connection.transaction).toBe('none');
      expect(await lent.rows('SELECT id FROM items')).toEqual([]);
    });
  }

  if (name === 'postgres') {
    it('does not report the commit of a failed transaction as a success', async () => {
      const { driver } = await open(name);
      const lent = await begun(driver);
      await lent.run(insert(1));
      await expect(lent.run('SELECT 1 / 0')).rejects.toThrow(DatabaseError);
      await expect(lent.run(insert(2))).rejects.toThrow(/earlier statement failed/);
      await expect(lent.commit()).rejects.toThrow(PendingRollbackError);
      expect(lent.connection.transaction).toBe('none');
      expect(await storedIds(driver)).toEqual([]);
    });

    it('reports a serialization failure', async () => {
      const { driver } = await open(name);
      await rowsOf(driver, insert(1));
      const lent = await begun(driver, { isolation: 'serializable' });
      await lent.run('SELECT * FROM items');
      await rowsOf(driver, "UPDATE items SET name = 'b'");
      await expect(lent.run("UPDATE items SET name = 'c'")).rejects.toThrow(SerializationError);
    });
  }
});

describe.each(servers)('concurrent transactions on %s', (name) => {
  it.skipIf(name === 'mysql' && logsStatements)(
    'reads what is committed by default, also after a transaction at another level',
    async () => {
      const { driver } = await open(name);
      const lent = await begun(driver, { isolation: 'repeatableRead' });
      await lent.run('SELECT id FROM items');
      await lent.commit();
      await lent.begin();
      await lent.run('SELECT id FROM items');
      await rowsOf(driver, insert(1));
      expect(await lent.rows('SELECT id FROM items')).toEqual([[1]]);
    },
  );

  it('refuses an unknown isolation level', async () => {
    const lent = await connect((await open(name)).driver);
    await expect(lent.begin({ isolation: 'SERIALIZABLE; DROP TABLE items' })).rejects.toThrow(/Use one of/);
  });

  it('stores nothing of the transaction that loses a deadlock', async () => {
    const { driver } = await open(name);
    await rowsOf(driver, "INSERT INTO items VALUES (0, 'a'), (1, 'a')");
    const both = [await begun(driver), await begun(driver)];
    const update = (who, id) => both[who].run('UPDATE items SET name = ? WHERE id = ?', [`by ${who}`, id]);
    await update(0, 0);
    await update(1, 1);
    const outcomes = await Promise.allSettled([update(0, 1), update(1, 0)]);
    const loser = outcomes.findIndex(({ status }) => status === 'rejected');
    expect(outcomes[loser].reason).toBeInstanceOf(DeadlockError);
    expect(both[loser].connection.transaction).toBe(name === 'postgres' ? 'failed' : 'none');
    await expect(both[loser].run(insert(2))).rejects.toThrow(/failed/);
    await expect(both[loser].commit()).rejects.toThrow(PendingRollbackError);
    await both[1 - loser].commit();
    expect((await rowsOf(driver, 'SELECT name FROM items')).flat()).toEqual([`by ${1 - loser}`, `by ${1 - loser}`]);
  });

  it('reports a lock that is not granted', async () => {
    const { driver } = await open(name);
    await rowsOf(driver, insert(1));
    await (await begun(driver)).run('SELECT id FROM items FOR UPDATE');
    await expect((await begun(driver)).run('SELECT id FROM items FOR UPDATE NOWAIT')).rejects.toThrow(LockTimeoutError);
  });

  it('refuses a second statement while one is running, and finishes the first', async () => {
    const lent = await connect((await open(name)).driver);
    const first = lent.rows('SELECT 1');
    await expect(lent.run('SELECT 2')).rejects.toThrow(/still running/);
    expect(await first).toEqual([[1]]);
  });
});
