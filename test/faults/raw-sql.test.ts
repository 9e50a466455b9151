import {
  CommitUnknownError,
  DetachedError,
  ForeignKeyViolationError,
  model,
  QueryError,
  sql,
  t,
  UnsupportedError,
} from '@athanor/orm';
import { describe, expect, it } from 'vitest';
import { drivers, failureOf, servers } from '../drivers/helpers.js';
import { openTestDatabase } from '../support/orm.js';
import { addCart, Cart, Line, labelsIn } from './helpers.js';

const NO_KEY_CHECKS = {
  sqlite: 'PRAGMA foreign_keys = OFF',
  postgres: 'SET session_replication_role = replica',
  mysql: 'SET foreign_key_checks = 0',
};
const ORPHAN = { cartId: 99, text: '' };

/** A database with one connection, so that whatever stays on it shows. `steps` lists its transaction control. */
async function open(name, models = [Cart, Line]) {
  const db = await openTestDatabase(name, models, { driver: { pool: { max: 1 } } });
  const [steps, warnings] = [[], []];
  db.on('transaction', ({ action }) => steps.push(action));
  db.on('warning', ({ code }) => warnings.push(code));
  const send = async (text, options?) => (await db.execute(sql.raw(text), options)).rows;
  return { db, steps, warnings, send };
}

/** Writes a cart, runs `text` and fails, in one transaction. It gives the error. */
function failAround(db, text) {
  return failureOf(
    db.transaction(async (session) => {
      await db.save(Cart, { label: 'before' });
      await session.execute(sql.raw(text));
      throw new Error('undo');
    }),
  );
}

describe.each(drivers)('raw SQL on %s', (name) => {
  it('has no transaction around it with { transaction: false }, which a transaction refuses', async () => {
    const { db, steps, send } = await open(name);
    await send("INSERT INTO carts (label) VALUES ('a')", { transaction: false });
    await db.engine.execute(sql`INSERT INTO carts (label) VALUES (${'b'})`, { transaction: false });
    expect([steps, await labelsIn(db)]).toEqual([[], ['a', 'b']]);
    await expect(db.transaction(() => send('SELECT 1', { transaction: false }))).rejects.toThrow(/transaction open/);
    await expect(send('SELECT 1', { transactions: false })).rejects.toThrow(QueryError);
    await expect(db.execute(Cart.insert().values({ label: 'c' }), { transaction: false })).rejects.toThrow(/raw SQL/);
  });

  it('cannot commit the work before it, nor leave a transaction open', async () => {
    const { db, send } = await open(name);
    expect(await failAround(db, '/* now */ COMMIT')).toBeInstanceOf(UnsupportedError);
    await expect(send('BEGIN')).rejects.toThrow(/did not end it/);
    const unfinished = db.withConnection(async (connection) => {
      await connection.execute(sql`BEGIN`);
      await connection.execute(sql`INSERT INTO carts (label) VALUES ('a')`);
    });
    await expect(unfinished).rejects.toThrow(/did not end it/);
    expect(await labelsIn(db)).toEqual([]);
  });

  it('leaves no setting for the next borrower, and warns of one that is sent on its own', async () => {
    const { db, send, warnings } = await open(name);
    await send(NO_KEY_CHECKS[name], { transaction: false });
    await expect(db.save(Line, ORPHAN)).rejects.toThrow(ForeignKeyViolationError);
    await db.transaction(() => send(NO_KEY_CHECKS[name]));
    await expect(db.save(Line, ORPHAN)).rejects.toThrow(ForeignKeyViolationError);
    expect(warnings).toEqual(['STATE_DROPPED']);
  });

  it('keeps one connection in withConnection, for the calls of the database too, and resets it', async () => {
    const { db, send, warnings } = await open(name);
    const held = await db.withConnection(async (connection) => {
      await connection.execute(sql.raw(NO_KEY_CHECKS[name]));
      await connection.execute(sql`CREATE TEMPORARY TABLE seen (id integer)`);
      await db.save(Line, ORPHAN);
      await db.transaction(() => connection.execute(sql`INSERT INTO seen VALUES (1)`));
      for await (const line of db.query(Line).stream())
        await connection.execute(sql`INSERT INTO seen VALUES (${line.cartId})`);
      expect(await send('SELECT id FROM seen ORDER BY id')).toEqual([{ id: 1 }, { id: 99 }]);
      return connection;
    });
    await expect(held.execute(sql`SELECT 1`)).rejects.toThrow(DetachedError);
    await expect(send('SELECT id FROM seen')).rejects.toThrow(/seen/);
    await expect(db.save(Line, ORPHAN)).rejects.toThrow(ForeignKeyViolationError);
    expect([await db.query(Line).count(), warnings, db.stats().inUse]).toEqual([1, [], 0]);
  });

  it("keeps the scope's filters in withConnection, and gives the connection back after an error", async () => {
    const fields = { id: t.integer().primaryKey(), tenant: t.integer() };
    class Doc extends model('docs', fields, { filters: { own: (c, context) => c.tenant.eq(context.tenant) } }) {}
    const { db, send } = await open(name, [Doc]);
    await send('INSERT INTO docs VALUES (1, 1), (2, 2)');
    const work = async (connection) => {
      await connection.execute(Doc.delete().allRows());
      throw new RangeError('no');
    };
    await expect(db.scope(() => db.withConnection(work), { context: { tenant: 1 } })).rejects.toThrow(RangeError);
    expect(await send('SELECT id FROM docs')).toEqual([{ id: 2 }]);
  });

  it("lets the engine's withConnection carry a transaction of the caller's own", async () => {
    const { db } = await open(name);
    await db.engine.withConnection(async (connection) => {
      for (const end of ['ROLLBACK', 'COMMIT']) {
        await connection.execute(sql`BEGIN`);
        await connection.execute(sql`INSERT INTO carts (label) VALUES (${end})`);
        await connection.execute(sql.raw(end));
      }
    });
    expect(await labelsIn(db)).toEqual(['COMMIT']);
  });
});

describe.each(servers)('procedures and sessions on %s', (name) => {
  async function withProcedure(body) {
    const opened = await open(name);
    const text = name === 'postgres' ? `LANGUAGE plpgsql AS $$ BEGIN ${body} END $$` : `BEGIN ${body} END`;
    await opened.send(`CREATE PROCEDURE act() ${text}`);
    return opened;
  }
  const INSERT = "INSERT INTO carts (label) VALUES ('own');";

  it('calls a procedure that commits', async () => {
    const { db, send } = await withProcedure(`${INSERT} COMMIT;`);
    await send('CALL act()');
    expect(await labelsIn(db)).toEqual(['own']);
  });

  it('keeps a procedure that does not commit inside the transaction', async () => {
    const { db } = await withProcedure(INSERT);
    expect((await failAround(db, 'CALL act()')).message).toBe('undo');
    expect(await labelsIn(db)).toEqual([]);
  });

  it.each(name === 'mysql' ? ['COMMIT;', 'START TRANSACTION;'] : ['COMMIT;'])(
    'is loud when a procedure runs %s after other work',
    async (body) => {
      const { db } = await withProcedure(`${body} ${INSERT}`);
      const error = await failAround(db, 'CALL act()');
      if (name === 'mysql') expect(error).toBeInstanceOf(CommitUnknownError);
      else expect([error.message, await labelsIn(db)]).toEqual([expect.stringContaining('transaction: false'), []]);
    },
  );

  it("undoes what a function set, and keeps Athanor's own settings", async () => {
    const { send } = await open(name);
    const [make, zone] =
      name === 'postgres'
        ? [
            "RETURNS text LANGUAGE sql AS $$ SELECT set_config('TimeZone', 'Asia/Tokyo', false) $$",
            "current_setting('TimeZone')",
          ]
        : ["RETURNS int NO SQL BEGIN SET time_zone = '+09:00'; RETURN 1; END", '@@time_zone'];
    await send(`CREATE FUNCTION travel() ${make}`);
    await send('SELECT travel()');
    expect(await send(`SELECT ${zone} AS zone`)).toEqual([{ zone: name === 'postgres' ? 'UTC' : '+00:00' }]);
  });

  it('gives up a named lock, and forgets another database or role', async () => {
    const { db, send } = await open(name);
    const [changes, state] =
      name === 'postgres'
        ? [
            ['SELECT pg_advisory_lock(7)', 'SET ROLE pg_monitor', 'PREPARE p AS SELECT 1'],
            "SELECT current_user AS a, (SELECT count(*) FROM pg_locks WHERE locktype = 'advisory' AND pid = pg_backend_pid()) AS b",
          ]
        : [
            ['SELECT GET_LOCK(DATABASE(), 0)', 'USE information_schema'],
            'SELECT DATABASE() AS a, IS_USED_LOCK(DATABASE()) AS b',
          ];
    const before = await send(state);
    for (const change of [...changes, ...changes]) {
      await db.transaction(() => send(change));
      expect(await send(state)).toEqual(before);
    }
  });
});

describe.runIf(drivers.includes('mysql'))('what commits on MySQL', () => {
  it.each([
    'ANALYZE TABLE carts',
    'CHECK TABLE carts',
    'LOCK TABLES carts WRITE',
    'START TRANSACTION',
    '/*!40000 ALTER TABLE carts COMMENT = "x" */',
    '# note\nTRUNCATE `lines`',
  ])('is refused after other work: %s', async (text) => {
    const { db } = await open('mysql');
    expect(await failAround(db, text)).toBeInstanceOf(UnsupportedError);
    expect(await labelsIn(db)).toEqual([]);
  });

  it('is followed by a new transaction on the same connection', async () => {
    const { db, send } = await open('mysql');
    const work = async () => {
      for (const text of [NO_KEY_CHECKS.mysql, 'TRUNCATE carts', 'ANALYZE TABLE carts']) await send(text);
      await db.save(Line, ORPHAN);
      throw new Error('undo');
    };
    await expect(db.transaction(work)).rejects.toThrow('undo');
    expect(await db.query(Line).count()).toBe(0);
  });

  it('may lock tables in withConnection, until that ends', async () => {
    const { db } = await open('mysql');
    await db.withConnection(async (connection) => {
      await connection.execute(sql`LOCK TABLES carts READ`);
      await expect(db.query(Line).count()).rejects.toThrow(/not locked/);
    });
    await addCart(db, 'a');
  });
});

it.runIf(drivers.includes('postgres'))('gives the lines of COPY TO STDOUT', async () => {
  const { db, send } = await open('postgres');
  await addCart(db, 'é,');
  expect(await send('COPY carts TO STDOUT (FORMAT csv, HEADER)')).toEqual([{ line: 'id,label' }, { line: '1,"é,"' }]);
});

it.runIf(drivers.includes('sqlite'))("changes SQLite's journal mode, and keeps a pragma that only tunes", async () => {
  const { send } = await open('sqlite');
  expect(await send('PRAGMA journal_mode = DELETE')).toEqual([{ journal_mode: 'delete' }]);
  await send('PRAGMA cache_size = 123');
  expect(await send('PRAGMA cache_size')).toEqual([{ cache_size: 123 }]);
});
