import { ConnectionError, StatementTimeoutError, ValidationError } from '@athanor/core';
import { mysql } from '@athanor/mysql';
import { postgres } from '@athanor/postgres';
import { sqlite } from '@athanor/sqlite';
import Sqlite from 'better-sqlite3';
import mysqlCallbacks from 'mysql2';
import mysqlPromises from 'mysql2/promise';
import oldMysql from 'mysql2-old/promise';
import pg from 'pg';
import oldPg from 'pg-old';
import { describe, expect, it, onTestFinished } from 'vitest';
import { isMariadb } from '../support/databases.js';
import { startProxy, type TcpProxy } from '../support/proxy.js';
import { closing, connect, drivers, open, rowsOf, series, sleepSql, storedIds } from './helpers.js';

// Each handle is set to read values in a way of its own, which must neither reach Athanor nor be disturbed by it.
const PG = { types: { getTypeParser: () => () => 'theirs' }, options: '-c TimeZone=Asia/Tokyo' };
const MYSQL = { typeCast: (field) => `theirs: ${field.string()}` };

function ofPg(handle) {
  const query = async (text) => (await handle.query({ text, rowMode: 'array', types: pg.types })).rows;
  return { make: (options) => postgres(handle, options), query, end: () => handle.end() };
}

function ofMysql(handle, promises = handle) {
  const typeCast = (_, next) => next();
  const query = async (sql) => (await promises.query({ sql, rowsAsArray: true, typeCast }))[0];
  return { make: (options) => mysql(handle, options), query, end: () => promises.end().catch(() => {}) };
}

const HANDLES = [
  {
    name: 'sqlite',
    kind: 'Database',
    own(url) {
      const handle = new Sqlite(url.slice('sqlite:'.length));
      const query = async (sql) => (/^select|^pragma/i.test(sql) ? handle.prepare(sql).raw().all() : handle.exec(sql));
      return { make: () => sqlite(handle), query, end: () => handle.close() };
    },
  },
  { name: 'postgres', kind: 'Pool', own: (url) => ofPg(new pg.Pool({ connectionString: url, max: 1, ...PG })) },
  {
    name: 'postgres',
    kind: 'Client',
    async own(url) {
      const client = new pg.Client({ connectionString: url, ...PG });
      await client.connect();
      return ofPg(client);
    },
  },
  {
    name: 'postgres',
    kind: 'Client of an old release',
    async own(url) {
      const client = new oldPg.Client({ connectionString: url, ...PG });
      await client.connect();
      return ofPg(client);
    },
  },
  {
    name: 'mysql',
    kind: 'Pool of an old release',
    own: (uri) =>
      ofMysql(oldMysql.createPool({ uri, connectionLimit: 1, decimalNumbers: true, bigNumberStrings: true })),
  },
  {
    name: 'mysql',
    kind: 'Pool',
    own: (uri) => ofMysql(mysqlPromises.createPool({ uri, connectionLimit: 1, ...MYSQL })),
  },
  {
    name: 'mysql',
    kind: 'Connection',
    own(uri) {
      const connection = mysqlCallbacks.createConnection({ uri, ...MYSQL });
      return ofMysql(connection, connection.promise());
    },
  },
].filter(({ name }) => drivers.includes(name));

const SETTINGS = {
  sqlite: 'PRAGMA busy_timeout',
  postgres: "SELECT current_setting('TimeZone')",
  mysql: `SELECT @@time_zone, @@sql_mode, @@optimizer_switch, @@${isMariadb ? 'tx' : 'transaction'}_isolation`,
};

describe.each(HANDLES)("a $kind of the user's, on $name", ({ name, kind, own }) => {
  async function borrow(options, through = async (url) => url) {
    const { database, driver: other } = await open(name);
    const owner = await own(await through(database.url));
    onTestFinished(() => owner.end());
    return { owner, other, driver: closing(owner.make(options)) };
  }

  it('gives exact values, and is left open with its own settings', async () => {
    const { owner, driver } = await borrow();
    const before = await owner.query(SETTINGS[name]);
    await rowsOf(driver, 'INSERT INTO items VALUES (?, ?)', [1, 'é']);
    expect(await rowsOf(driver, 'SELECT id, name, 9007199254740993 FROM items WHERE id = ?', [1])).toEqual([
      [1, 'é', 9007199254740993n],
    ]);
    if (name === 'postgres') {
      expect(await rowsOf(driver, "SELECT '2024-01-01'::timestamptz")).toEqual([['2024-01-01 00:00:00+00']]);
    }
    await driver.close();
    expect(await owner.query(SETTINGS[name])).toEqual(before);
    expect(await owner.query('SELECT id FROM items')).toEqual([[1]]);
  });

  it('commits, rolls back and streams, one borrower at a time', async () => {
    const { other, driver } = await borrow();
    await Promise.all(
      [1, 2, 3, 4].map(async (id) => {
        const lent = await connect(driver);
        await lent.begin();
        await lent.run('INSERT INTO items VALUES (?, ?)', [id, 'a']);
        const cursor = await lent.cursor(`SELECT * FROM (${series(name, 9)}) s LIMIT ?`, [5]);
        expect((await cursor.read(2)).rows).toEqual([[1], [2]]);
        await cursor.close();
        if (id % 2 === 0) await lent.commit();
        lent.release();
      }),
    );
    expect(await storedIds(other)).toEqual([2, 4]);
  });

  it("does not join or end its owner's transaction", async () => {
    const { owner, other, driver } = await borrow();
    await owner.query('BEGIN');
    await owner.query("INSERT INTO items VALUES (1, 'a')");
    await expect(connect(driver)).rejects.toThrow(/transaction that Athanor did not begin/);
    await owner.query('ROLLBACK');
    expect(await storedIds(other)).toEqual([]);
    expect(await storedIds(driver)).toEqual([]);
  });

  if (name === 'sqlite') return;

  it('gives JSON and decimals as their text', async () => {
    const { driver } = await borrow();
    await rowsOf(driver, 'CREATE TABLE docs (doc json, amount decimal(30, 2), big bigint)');
    await rowsOf(driver, `INSERT INTO docs VALUES ('"123"', 12345678901234567890.12, 7)`);
    for (const reusable of [true, false]) {
      expect(await rowsOf(driver, 'SELECT * FROM docs', [], { reusable })).toEqual([
        ['"123"', '12345678901234567890.12', 7],
      ]);
    }
  });

  it.runIf(kind.startsWith('Pool'))('closes a connection on which raw SQL has left a temporary table', async () => {
    const { owner, driver } = await borrow();
    await rowsOf(driver, 'CREATE TEMPORARY TABLE seen (id integer)', [], { mode: 'raw' });
    await expect(owner.query('SELECT * FROM seen')).rejects.toThrow(/seen/);
  });

  it('stops a statement at the time limit, and refuses options that cannot apply', async () => {
    const { owner, driver } = await borrow({ statementTimeoutMs: 400 });
    await expect(rowsOf(driver, sleepSql(name, 600))).rejects.toThrow(StatementTimeoutError);
    expect(await owner.query('SELECT 1')).toEqual([[1]]);
    expect(() => owner.make({ ssl: true })).toThrow(ValidationError);
  });

  it('survives losing its connection', async () => {
    let proxy: TcpProxy;
    const { driver } = await borrow({}, async (url) => {
      proxy = await startProxy(url);
      onTestFinished(() => proxy.close());
      return proxy.url;
    });
    const lent = await connect(driver);
    await lent.run('SELECT 1');
    proxy.cutAll();
    await expect(lent.run('SELECT 2')).rejects.toThrow(ConnectionError);
    lent.release();
    if (kind.startsWith('Pool')) expect(await storedIds(driver)).toEqual([]);
    else await expect(storedIds(driver)).rejects.toThrow(ConnectionError);
  });
});
