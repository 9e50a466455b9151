import { setTimeout as sleep } from 'node:timers/promises';
import { asAdmin, type Server } from '../../test/support/admin.js';
import { type OwnServer, startMariadb, startPostgres } from '../../test/support/servers.js';

const ask = (kind: Server, server: OwnServer, ...texts: string[]) =>
  asAdmin(
    kind,
    async (query) => {
      let rows: unknown[][] = [];
      for (const text of texts) rows = await query(text);
      return rows;
    },
    server.url,
  );

async function until(what: string, check: () => Promise<unknown>) {
  for (const deadline = Date.now() + 120_000; !(await check()); await sleep(50)) {
    if (Date.now() > deadline) throw new Error(`Gave up waiting until ${what}.`);
  }
}

/** How one kind of server replicates. */
interface Replication {
  startPrimary(): Promise<OwnServer>;
  /** Starts a copy of `primary`, and returns once each commit there waits for it. */
  startStandby(primary: OwnServer, port?: number): Promise<OwnServer>;
  /** Applies all that the standby has received, and opens it for writes that wait for nobody. */
  promote(standby: OwnServer): Promise<void>;
}

const POSTGRES = { deadlock_timeout: '20ms', wal_keep_size: '256MB' };
const waitFor = (names: string) => [
  `ALTER SYSTEM SET synchronous_standby_names = '${names}'`,
  'SELECT pg_reload_conf()',
];

const postgres: Replication = {
  async startPrimary() {
    const server = await startPostgres({ settings: POSTGRES });
    await ask('postgres', server, 'CREATE ROLE app LOGIN', 'GRANT ALL ON SCHEMA public TO app');
    return server;
  },
  async startStandby(primary, port) {
    const standby = await startPostgres({ primary, port, settings: POSTGRES });
    await ask('postgres', primary, ...waitFor('*'));
    const isSynchronous = "SELECT 1 FROM pg_stat_replication WHERE sync_state = 'sync' AND state = 'streaming'";
    await until('the standby is synchronous', async () => (await ask('postgres', primary, isSynchronous)).length);
    await caughtUp(primary, standby);
    return standby;
  },
  async promote(standby) {
    await ask('postgres', standby, ...waitFor(''), 'SELECT pg_promote()');
  },
};

async function caughtUp(primary: OwnServer, standby: OwnServer) {
  const [[position]] = await ask('postgres', primary, 'SELECT pg_current_wal_flush_lsn()');
  const hasAll = `SELECT 1 WHERE pg_last_wal_replay_lsn() >= '${position}'`;
  await until('the standby has caught up', async () => (await ask('postgres', standby, hasAll)).length);
}

let serverIds = 0;
const mariadbSettings = () => ({
  'server-id': String(++serverIds),
  'log-bin': 'binlog',
  'log-slave-updates': 'ON',
  'binlog-format': 'ROW',
  'rpl-semi-sync-slave-enabled': 'ON',
  'rpl-semi-sync-master-wait-point': 'AFTER_SYNC',
  // By default a commit gives up on its replica after ten seconds, and succeeds.
  'rpl-semi-sync-master-timeout': '100000000',
});

async function applied(standby: OwnServer, position: unknown) {
  const [[outcome]] = await ask('mysql', standby, `SELECT MASTER_GTID_WAIT('${position}', 300)`);
  if (outcome !== 0) throw new Error('The replica did not catch up.');
}

const mysql: Replication = {
  async startPrimary() {
    const server = await startMariadb({ settings: mariadbSettings() });
    // `read_only` does not hold for root.
    await ask('mysql', server, "CREATE USER app@'127.0.0.1'", "GRANT ALL ON athanor.* TO app@'127.0.0.1'");
    return server;
  },
  // It starts empty, and replays the primary's whole binary log.
  async startStandby(primary, port) {
    const standby = await startMariadb({ port, settings: { ...mariadbSettings(), 'read-only': 'ON' } });
    const source = `MASTER_HOST = '127.0.0.1', MASTER_PORT = ${primary.port}, MASTER_USER = 'root', MASTER_USE_GTID = slave_pos`;
    await ask('mysql', standby, 'RESET MASTER', `CHANGE MASTER TO ${source}`, 'START SLAVE');
    const status = "SHOW STATUS WHERE Variable_name = 'Rpl_semi_sync_master_clients' AND Value > 0";
    await until('the replica is connected', async () => (await ask('mysql', primary, status)).length);
    const [[position]] = await ask(
      'mysql',
      primary,
      'SET GLOBAL rpl_semi_sync_master_enabled = ON',
      'SELECT @@gtid_binlog_pos',
    );
    await applied(standby, position);
    return standby;
  },
  async promote(standby) {
    const [status] = await ask('mysql', standby, 'STOP SLAVE IO_THREAD', 'SHOW SLAVE STATUS');
    await applied(
      standby,
      status.find((value) => /^\d+-\d+-\d+$/.test(String(value))),
    );
    await ask('mysql', standby, 'STOP SLAVE', 'RESET SLAVE ALL', 'SET GLOBAL read_only = OFF');
  },
};

export type Pair = Awaited<ReturnType<typeof startPair>>;

/** Starts a primary and a synchronous standby on loopback. The user `app` may use the database of their URLs. */
export async function startPair(kind: Server) {
  const replication = { postgres, mysql }[kind];
  const primary = await replication.startPrimary();
  const standby = await replication.startStandby(primary).catch(async (error) => {
    await primary.remove();
    throw error;
  });
  const pair = {
    primary,
    standby,
    /** A URL that names these hosts, by default both servers. */
    url: (hosts = [primary, standby].map(({ port }) => `127.0.0.1:${port}`)) =>
      `${kind}://app@${hosts.join(',')}${new URL(primary.url).pathname}`,
    ask: (server: OwnServer, ...texts: string[]) => ask(kind, server, ...texts),
    /** Promotes the standby. The old primary is left as it is, under the name `standby`. */
    async promote() {
      await replication.promote(pair.standby);
      [pair.primary, pair.standby] = [pair.standby, pair.primary];
    },
    /** Makes the standby anew from the primary, at the same address. */
    async rebuildStandby() {
      await pair.standby.remove();
      pair.standby = await replication.startStandby(pair.primary, pair.standby.port);
    },
    remove: () => Promise.all([pair.primary.remove(), pair.standby.remove()]),
  };
  return pair;
}
