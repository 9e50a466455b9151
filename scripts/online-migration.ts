// Migrates a large table with `generate --online` beside a stream of writes, and prints the longest wait of one.
// It makes and drops a database on the servers of the tests. Usage: npm run soak:online -- [--rows 1000000] [postgres] [mysql]
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { Migrator } from '@athanor/migrate';
import { mysql } from '@athanor/mysql';
import { check, Database, index, sql, t, table, unique } from '@athanor/orm';
import { postgres } from '@athanor/postgres';
import { asAdmin, dropDatabase, type Server, urlOf } from '../test/support/admin.js';
import { atEnd, main, scratchDirectory } from './support/commands.js';

const DRIVERS = { postgres, mysql };
const WRITERS = 4;
const DATABASE = `athanor_test_online_${process.pid}`;

const id = t.integer().primaryKey();
const customers = table('customers', { id });
const before = table('orders', { id, customer: t.integer(), code: t.string(20).nullable(), total: t.integer() });
const after = (server: Server) =>
  table(
    'orders',
    {
      id,
      customer: t.integer().references(() => customers.c.id),
      code: t.string(40),
      total: t.integer(),
      state: t.string(10).serverDefault('new'),
    },
    // MySQL cannot add a check without blocking writes.
    {
      constraints: (c) => [
        unique(c.code),
        index(c.state, c.total),
        ...(server === 'postgres' ? [check(c.total.gte(0))] : []),
      ],
    },
  );

async function fill(db: Database, server: Server, rows: number) {
  await db.createAll();
  await db.execute(sql`INSERT INTO customers (id) VALUES (1)`);
  const digits = `(${Array.from({ length: 10 }, (_, n) => `SELECT ${n} AS n`).join(' UNION ALL ')})`;
  const places = Array.from({ length: Math.ceil(Math.log10(rows)) }, (_, at) => at);
  const numbers =
    server === 'postgres'
      ? `SELECT generate_series(0, ${rows - 1}) AS n`
      : `SELECT ${places.map((at) => `d${at}.n * ${10 ** at}`).join(' + ')} AS n FROM ${places.map((at) => `${digits} d${at}`).join(', ')}`;
  await db.execute(
    sql.raw(
      `INSERT INTO orders (customer, code, total) SELECT 1, concat('old', n), 0 FROM (${numbers}) numbers WHERE n < ${rows}`,
    ),
  );
}

async function run(server: Server, rows: number) {
  await asAdmin(server, (query) => query(`CREATE DATABASE ${DATABASE}`));
  atEnd(() => asAdmin(server, (query) => dropDatabase(server, query, DATABASE)));
  const open = (orders: object) => {
    const db = new Database(DRIVERS[server](urlOf(server, DATABASE)), { models: [customers, orders] });
    atEnd(() => db.close());
    return db;
  };
  const application = open(before);
  await fill(application, server, rows);
  const migrator = new Migrator(open(after(server)), { migrations: scratchDirectory() });
  const written = await migrator.generate('online', { online: true });
  // The writers share this process, and would count the first loading of the TypeScript compiler as a wait.
  await migrator.sql();

  const waits: number[] = [];
  let [isOver, count] = [false, 0];
  // Each write is of the previous version of the application: it adds an order, and adds one to an old order's total.
  const write = async () => {
    for (; !isOver; await sleep(10)) {
      const [n, started] = [++count, performance.now()];
      await application.transaction(async (session) => {
        await session.execute(sql`INSERT INTO orders (customer, code, total) VALUES (1, ${`new${n}`}, 0)`);
        await session.execute(sql`UPDATE orders SET total = total + 1 WHERE id = ${((n * 7919) % rows) + 1}`);
      });
      waits.push(performance.now() - started);
    }
  };
  const writing = Promise.allSettled(Array.from({ length: WRITERS }, write));
  await sleep(3000);
  const usual = waits.splice(0);
  const started = performance.now();
  await migrator.up().finally(() => (isOver = true));
  const seconds = (performance.now() - started) / 1000;
  assert.deepEqual(
    (await writing).filter(({ status }) => status === 'rejected'),
    [],
  );
  assert.ok((await migrator.check()).ok);
  const [stored] = (await application.execute(sql`SELECT count(*) AS orders, sum(total) AS total FROM orders`)).rows;
  assert.deepEqual(Object.values(stored as object).map(Number), [rows + count, count]);
  const longest = (list: number[]) => Math.round(list.reduce((a, b) => Math.max(a, b), 0));
  console.log(`${server}: ${written?.operations.length} steps on ${rows} rows in ${seconds.toFixed(1)} s`);
  console.log(
    `  ${waits.length} transactions beside it, none failed; the longest took ${longest(waits)} ms (${longest(usual)} ms before)`,
  );
}

await main(async () => {
  const { values, positionals } = parseArgs({
    options: { rows: { type: 'string', default: '1000000' } },
    allowPositionals: true,
  });
  const rows = Number(values.rows);
  if (!Number.isInteger(rows) || rows < 10) throw new Error('--rows must be a whole number from 10.');
  if (positionals.some((name) => !(name in DRIVERS))) throw new Error('Choose from: postgres, mysql.');
  for (const server of (positionals.length > 0 ? positionals : Object.keys(DRIVERS)) as Server[])
    await run(server, rows);
});
