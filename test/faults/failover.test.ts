import { CommitUnknownError, ConnectionError, DatabaseError, PoolTimeoutError, sql } from '@athanor/orm';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { failoverSoak } from '../../scripts/support/failover.js';
import { type Pair, startPair } from '../../scripts/support/pair.js';
import { failureOf, PATIENT, servers } from '../drivers/helpers.js';
import { makeDriver } from '../support/databases.js';
import { sparePort } from '../support/processes.js';
import { startProxy } from '../support/proxy.js';
import { canStart } from '../support/servers.js';
import { addCart, Cart, connectTo, labelsIn } from './helpers.js';

// These run in order, on one pair of servers.
describe.each(servers.filter(canStart))('a primary and a synchronous standby of %s', (name) => {
  let pair: Pair;
  beforeAll(async () => {
    pair = await startPair(name);
  }, 120_000);
  afterAll(() => pair?.remove());

  const at = ({ port }) => `127.0.0.1:${port}`;
  const open = (url, options?) => connectTo(makeDriver(name, url, options));
  const portOf = async (db) =>
    (await db.execute(sql.raw(`SELECT ${name === 'postgres' ? 'inet_server_port()' : '@@port'} AS port`))).rows[0].port;

  async function setReadOnly(server, isOn) {
    if (name === 'mysql') return pair.ask(server, `SET GLOBAL read_only = ${isOn}`);
    await pair.ask(server, `ALTER SYSTEM SET default_transaction_read_only = ${isOn}`, 'SELECT pg_reload_conf()');
    await expect
      .poll(() => pair.ask(server, 'SHOW default_transaction_read_only'), PATIENT)
      .toEqual([[isOn ? 'on' : 'off']]);
  }

  it('picks the host that target_session_attrs asks for, past one that is down', async () => {
    const hosts = [at({ port: await sparePort() }), at(pair.standby), at(pair.primary)];
    const picks = {
      '': 'primary',
      any: 'standby',
      'read-write': 'primary',
      primary: 'primary',
      'read-only': 'standby',
      standby: 'standby',
      'prefer-standby': 'standby',
    };
    for (const [wanted, role] of Object.entries(picks)) {
      const db = open(pair.url(hosts) + (wanted && `?target_session_attrs=${wanted}`));
      expect([wanted, await portOf(db), db.driver.target.port]).toEqual([wanted, pair[role].port, pair[role].port]);
    }
    expect(await portOf(open(pair.url(['elsewhere']), { hosts }))).toBe(pair.primary.port);
    expect(await portOf(open(`${pair.url([hosts[2]])}?target_session_attrs=prefer-standby`))).toBe(pair.primary.port);
    const error = await failureOf(portOf(open(pair.url(hosts.slice(0, 2)))));
    expect(error).toBeInstanceOf(ConnectionError);
    expect(error.message).toMatch(/ECONNREFUSED[\s\S]*is not read-write/);
  });

  it('has callers wait when the server allows fewer connections than the pool', async () => {
    const limit = (count) =>
      name === 'postgres'
        ? `ALTER ROLE app CONNECTION LIMIT ${count}`
        : `ALTER USER app@'127.0.0.1' WITH MAX_USER_CONNECTIONS ${count}`;
    const url = pair.url([at(pair.primary)]);
    await pair.ask(pair.primary, limit(2));
    onTestFinished(() => pair.ask(pair.primary, limit(100)));
    const db = open(url, { pool: { acquireTimeoutMs: 3000 } });
    await db.createAll();
    await Promise.all(Array.from({ length: 12 }, () => addCart(db, 'a')));
    expect(await labelsIn(db)).toHaveLength(12);
    const sessions = [db.session(), db.session()];
    for (const session of sessions) await session.execute(Cart.insert().values({ label: 'b' }));
    const error = await failureOf(addCart(db, 'c'));
    expect([error.constructor, error.message]).toEqual([
      PoolTimeoutError,
      expect.stringContaining('server allows no more'),
    ]);
  });

  it('takes a commit that its standby did not confirm for an unknown one', async () => {
    const db = open(pair.url([at(pair.primary)]), { statementTimeoutMs: 1000 });
    await pair.standby.crash();
    await expect(addCart(db, 'unconfirmed')).rejects.toThrow(CommitUnknownError);
    const alone = db.execute(sql`INSERT INTO carts (label) VALUES ('alone')`, { transaction: false });
    // MariaDB may go on waiting, in which case the connection is cut.
    await expect(alone).rejects.toThrow(/failover may lose it|may or may not be stored/);
    if (name === 'mysql') await pair.ask(pair.primary, 'SET GLOBAL rpl_semi_sync_master_enabled = OFF');
    await pair.rebuildStandby();
  });

  it('follows a switchover that leaves the old primary up and read-only, and fails no new transaction', async () => {
    const db = open(pair.url());
    const single = open(pair.url([at(pair.primary)]));
    await Promise.all([db, db, db, single].map((each) => addCart(each, 'before')));
    await setReadOnly(pair.primary, true);
    await pair.promote();
    for (const _ of [1, 2, 3]) await addCart(db, 'after');
    expect(await portOf(db)).toBe(pair.primary.port);
    const error = await failureOf(addCart(single, 'refused'));
    expect([error.constructor, error.message]).toEqual([DatabaseError, expect.stringContaining('read-only')]);
    await expect.poll(() => single.stats().open, PATIENT).toBe(0);
    await pair.rebuildStandby();
  });

  it('leaves a primary that has gone silent, and frees the callers who wait on it', async () => {
    const proxy = await startProxy(pair.primary.url);
    onTestFinished(() => proxy.close());
    const db = open(pair.url([new URL(proxy.url).host, at(pair.standby)]), {
      connectTimeoutMs: 3000,
      pool: { max: 1 },
    });
    const session = db.session();
    await session.execute(Cart.insert().values({ label: 'lost' }));
    proxy.silence(true);
    const stuck = failureOf(labelsIn(session)).finally(() => session.close());
    await pair.promote();
    await addCart(db, 'moved');
    expect(await stuck).toBeInstanceOf(ConnectionError);
    expect(await portOf(db)).toBe(pair.primary.port);
    await pair.rebuildStandby();
  });

  it('loses no acknowledged transfer when the primary is killed', async () => {
    const figures = await failoverSoak(name, pair, 400, 1);
    expect(figures.lostConnections).toBeGreaterThan(0);
  }, 180_000);
});
