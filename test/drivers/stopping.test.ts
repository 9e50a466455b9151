import { StatementTimeoutError } from '@athanor/core';
import { describe, expect, it } from 'vitest';
import { isMariadb } from '../support/databases.js';
import {
  connect,
  drivers,
  failureOf,
  open,
  openBehindProxy,
  PATIENT,
  rowsOf,
  servers,
  sessionsOf,
  sleepSql,
  storedIds,
} from './helpers.js';

const slowInsert = (name) => `INSERT INTO items SELECT 1, 'a' FROM (${sleepSql(name, 600)}) s`;

describe.each(drivers)('a signal that is already aborted, on %s', (name) => {
  it('runs nothing, and gives its reason as the cause', async () => {
    const { driver } = await open(name);
    const signal = AbortSignal.abort('the client left');
    await expect(connect(driver, { signal })).rejects.toThrow(StatementTimeoutError);
    const error = await failureOf((await connect(driver)).run("INSERT INTO items VALUES (1, 'a')", [], {}, signal));
    expect(error).toMatchObject({ name: 'StatementTimeoutError', cause: 'the client left' });
    expect(await storedIds(driver)).toEqual([]);
  });
});

describe.each(servers)('stopping a statement on %s', (name) => {
  it.each(['read', 'write'])('ends a %s on the server at the time limit, with a pool of one', async (kind) => {
    const { database, driver: observer } = await open(name);
    const lent = await connect(database.driver({ statementTimeoutMs: 400, pool: { max: 1 } }));
    await expect(lent.run(kind === 'read' ? sleepSql(name, 600) : slowInsert(name))).rejects.toThrow(/400 ms/);
    expect(await sessionsOf(observer, '600')).toEqual([]);
    expect(await lent.rows('SELECT id FROM items')).toEqual([]);
  });

  it('ends a wait for a lock when the signal is aborted, and the transaction can go on', async () => {
    const { driver } = await open(name);
    await rowsOf(driver, "INSERT INTO items VALUES (1, 'a')");
    const [holder, lent] = [await connect(driver), await connect(driver)];
    await holder.begin();
    await holder.run('SELECT id FROM items WHERE id = 1 FOR UPDATE');
    await lent.begin();
    await lent.run("INSERT INTO items VALUES (2, 'b')");
    await lent.control('SAVEPOINT a');
    const controller = new AbortController();
    const waiting = failureOf(lent.run("UPDATE items SET name = 'late' WHERE id = 1", [], {}, controller.signal));
    await expect.poll(() => sessionsOf(driver, 'late'), PATIENT).toHaveLength(1);
    controller.abort();
    expect(await waiting).toBeInstanceOf(StatementTimeoutError);
    await holder.commit();
    await lent.control('ROLLBACK TO SAVEPOINT a');
    await lent.commit();
    expect((await rowsOf(driver, 'SELECT name FROM items ORDER BY id')).flat()).toEqual(['a', 'b']);
  });

  it('reports what became of a write that races its signal, and never stops the next statement', async () => {
    const { driver } = await open(name);
    const lent = await connect(driver);
    const stored = [];
    for (let id = 0; id < 25; id++) {
      const controller = new AbortController();
      const sql = `INSERT INTO items SELECT ${id}, 'a' FROM (${sleepSql(name, id / 2000)}) s`;
      const writing = lent.run(sql, [], {}, controller.signal);
      controller.abort();
      await writing.then(
        () => stored.push(id),
        (error) => expect(error).toBeInstanceOf(StatementTimeoutError),
      );
      expect(await lent.rows(sleepSql(name, 0.005))).toEqual([[name === 'postgres' ? 1 : 0]]);
    }
    expect(await storedIds(driver)).toEqual(stored);
  });

  it("reports the server's own time limit", async () => {
    const lent = await connect((await open(name)).driver);
    const ofMysql = isMariadb ? 'max_statement_time = 0.2' : 'max_execution_time = 200';
    await lent.run(`SET ${name === 'postgres' ? 'statement_timeout = 200' : ofMysql}`);
    // MySQL's limit holds for reads only.
    const slow = name === 'postgres' || isMariadb ? slowInsert(name) : `SELECT * FROM (${sleepSql(name, 600)}) s`;
    await expect(lent.run(slow)).rejects.toThrow(StatementTimeoutError);
  });

  it('gives up on a network that has gone silent, and says that the outcome is unknown', async () => {
    const { proxy, driver } = await openBehindProxy(name, { statementTimeoutMs: 400 });
    const lent = await connect(driver);
    proxy.silence();
    await expect(lent.run("INSERT INTO items VALUES (1, 'a')")).rejects.toThrow(/may or may not be stored/);
    lent.release();
    expect(await storedIds(driver)).toEqual([]);
  });
});
