import { setTimeout as sleep } from 'node:timers/promises';
import { CommitUnknownError, ConnectionError, PoolTimeoutError, StatementTimeoutError, sql } from '@athanor/orm';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { drivers, failureOf, PATIENT, series, servers, sessionsOf, sleepSql } from '../drivers/helpers.js';
import { createTestDatabase, makeDriver } from '../support/databases.js';
import { openTestDatabase } from '../support/orm.js';
import { startProxy } from '../support/proxy.js';
import { addCart, behindProxy, Cart, connectTo, labelsIn } from './helpers.js';

describe.each(servers)('a network to %s that goes silent', (name) => {
  /** Runs each scenario behind a proxy of its own. They mostly wait, so they run side by side. */
  async function sideBySide(scenarios) {
    const database = await createTestDatabase(name);
    onTestFinished(() => database.drop());
    const direct = connectTo(database.driver());
    await direct.createAll();
    await addCart(direct, 'stored');
    const outcomes = Object.entries(scenarios).map(async ([title, scenario]) => {
      const proxy = await startProxy(database.url);
      onTestFinished(() => proxy.close());
      const driver = (options?) => makeDriver(name, proxy.url, options);
      const outcome = await scenario({ proxy, driver, primary: database.driver() }).catch((error) => error.constructor);
      return [title, outcome];
    });
    const all = Object.fromEntries(await Promise.all(outcomes));
    expect(await labelsIn(direct)).toEqual(['stored']);
    return all;
  }

  /** A transaction that has written when the network goes silent and its signal is aborted, and then does `rest`. */
  const abortedBefore =
    (rest) =>
    ({ proxy, driver }) => {
      const controller = new AbortController();
      const work = async (session) => {
        session.add(new Cart({ label: 'lost' }));
        await session.flush();
        proxy.onRequest(() => void controller.abort());
        proxy.silence();
        await rest(session);
      };
      return connectTo(driver()).transaction(work, { signal: controller.signal });
    };

  const readOnSilentReplica =
    (options, forGood) =>
    async ({ proxy, driver, primary }) => {
      const db = connectTo(primary, { replicas: [driver(options)] });
      const warnings = [];
      db.on('warning', ({ code }) => warnings.push(code));
      await expect.poll(() => labelsIn(db).then(() => proxy.connections), PATIENT).toBeGreaterThan(0);
      proxy.silence(forGood);
      return [await labelsIn(db), warnings.at(-1)];
    };

  it('ends every wait', async () => {
    const outcomes = await sideBySide({
      async begin({ proxy, driver }) {
        const [db, controller] = [connectTo(driver()), new AbortController()];
        await labelsIn(db);
        proxy.onRequest(() => void controller.abort());
        proxy.silence();
        await db.transaction(labelsIn, { signal: controller.signal });
      },
      commit: abortedBefore(() => {}),
      rollback: abortedBefore(() => Promise.reject(new RangeError('undo'))),
      savepoint: abortedBefore((session) => session.savepoint(() => {})),
      async close({ proxy, driver }) {
        const db = connectTo(driver());
        const [idle, busy] = [db.session(), db.session()];
        for (const session of [idle, busy]) await session.execute(Cart.insert().values({ label: 'lost' }));
        proxy.silence();
        const running = failureOf(labelsIn(busy));
        await db.close();
        return (await running).constructor;
      },
      async stream({ proxy, driver }) {
        const db = connectTo(driver({ pool: { max: 1, acquireTimeoutMs: 2000 } }));
        const rows = db
          .query(Cart)
          .fromSQL(sql.raw(`SELECT 1 AS id, repeat('x', 4000) AS label FROM (${series(name, 9000)}) s`));
        await rows.stream()[Symbol.asyncIterator]().next();
        proxy.silence();
        await labelsIn(db).finally(() => proxy.cutAll());
      },
      replicaWithLimit: readOnSilentReplica({ statementTimeoutMs: 1000 }, false),
      replicaWithout: readOnSilentReplica({ connectTimeoutMs: 1500 }, true),
    });
    expect(outcomes).toEqual({
      begin: StatementTimeoutError,
      commit: CommitUnknownError,
      rollback: RangeError,
      savepoint: StatementTimeoutError,
      close: ConnectionError,
      stream: PoolTimeoutError,
      replicaWithLimit: [['stored'], 'REPLICA_DOWN'],
      replicaWithout: [['stored'], 'REPLICA_DOWN'],
    });
  });
});

describe.each(servers)('waiting on %s', (name) => {
  it('gives up on a password function that hangs, and asks it again', async () => {
    const database = await createTestDatabase(name);
    onTestFinished(() => database.drop());
    let calls = 0;
    const password = () => (++calls === 1 ? new Promise(() => {}) : decodeURIComponent(new URL(database.url).password));
    const db = connectTo(database.driver({ password, connectTimeoutMs: 1500 }));
    await expect(db.createAll()).rejects.toThrow(/password function gave no answer/);
    await db.createAll();
  });

  it('reports a connection that was lost between two statements as a ConnectionError', async () => {
    const { db, proxy, direct } = await behindProxy(name);
    for (const next of [() => {}, labelsIn, (session) => session.savepoint(() => {})]) {
      const error = await failureOf(
        db.transaction(async (session) => {
          await db.save(Cart, { label: 'lost' });
          proxy.cutAll();
          // The event loop polls its sockets between two timers.
          for (const _ of [1, 2, 3]) await sleep(10);
          await next(session);
        }),
      );
      expect(error).toBeInstanceOf(ConnectionError);
      expect(error.cause).toBeInstanceOf(Error);
    }
    expect(await labelsIn(direct)).toEqual([]);
  });

  it('hears out a COMMIT whose signal is aborted as it is sent', async () => {
    const { db, proxy, direct } = await behindProxy(name);
    const controller = new AbortController();
    proxy.onRequest(
      (request) => void (request.includes('COMMIT') && !request.includes('COMMITTED') && controller.abort()),
    );
    // The grace never runs out, however busy the machine is.
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    onTestFinished(() => vi.useRealTimers());
    await db.transaction(() => db.save(Cart, { label: 'a' }), { signal: controller.signal });
    expect([controller.signal.aborted, await labelsIn(direct)]).toEqual([true, ['a']]);
  });

  it('stops a statement that outlasts the closing of its database', async () => {
    const { db, observer } = await behindProxy(name);
    const running = failureOf(db.transaction((session) => session.execute(sql.raw(sleepSql(name, 600)))));
    await expect.poll(() => sessionsOf(observer, '600'), PATIENT).toHaveLength(1);
    await db.close();
    expect([ConnectionError, StatementTimeoutError]).toContain((await running).constructor);
    await expect.poll(() => sessionsOf(observer, '600'), PATIENT).toEqual([]);
  });
});

describe.runIf(drivers.includes('sqlite'))('long work on SQLite', () => {
  const ENDLESS = sql`WITH RECURSIVE s(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM s) SELECT n AS id, '' AS label FROM s`;

  it.each([
    [
      'a stream',
      async (session) => {
        for await (const _ of session.query(Cart).fromSQL(ENDLESS).stream());
      },
    ],
    [
      'a transaction',
      async (session) => {
        for (;;) await session.bulkInsert(Cart, [{ label: 'a' }]);
      },
    ],
  ])('lets a timer abort %s that would never end', async (_, work) => {
    const db = await openTestDatabase('sqlite', [Cart]);
    await expect(db.transaction(work, { signal: AbortSignal.timeout(30) })).rejects.toThrow(StatementTimeoutError);
    expect(await labelsIn(db)).toEqual([]);
  });
});
