import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  CommitUnknownError,
  ConnectionError,
  type Database,
  DeadlockError,
  model,
  oneToMany,
  SerializationError,
  sql,
  t,
  UniqueViolationError,
} from '@athanor/orm';

class Account extends model('accounts', { id: t.integer().primaryKey(), balance: t.integer() }) {}

class Transfer extends model('transfers', {
  id: t.integer().primaryKey(),
  reference: t.integer().unique(),
  entries: oneToMany(() => Entry, { cascade: ['all'] }),
}) {}

class Entry extends model('entries', {
  id: t.integer().primaryKey(),
  transferId: t.integer().references(() => Transfer.c.id),
  accountId: t.integer().references(() => Account.c.id),
  amount: t.integer(),
}) {}

export const models = [Account, Transfer, Entry];

const OPENING_BALANCE = 1_000_000;
const ATTEMPTS = 200;

export interface Workload {
  transfers: number;
  workers: number;
  accounts: number;
  /** What a transfer waits for before it starts. */
  before?(reference: number): Promise<void> | undefined;
  /** Called after each transfer, with how many are done. */
  onProgress?(done: number): void;
}

/** The accounts and amount of a transfer follow from its reference, so the ledger can be checked against them. */
function planOf(reference: number, accounts: number) {
  let hash = Math.imul(reference + 1, 0x9e3779b1);
  hash = Math.imul(hash ^ (hash >>> 15), 0x85ebca6b) >>> 0;
  const from = (hash >>> 16) % accounts;
  const to = (from + 1 + ((hash & 0xffff) % (accounts - 1))) % accounts;
  return { from: from + 1, to: to + 1, amount: 1 + (reference % 97) };
}

/** Makes the tables, runs the transfers, and gives what happened with a function that checks a database against it. */
export async function runTransfers(db: Database, { transfers, workers, accounts, before, onProgress }: Workload) {
  await db.createAll();
  await db.transaction((session) => {
    for (let id = 1; id <= accounts; id++) session.add(new Account({ id, balance: OPENING_BALANCE }));
  });
  const counts = { conflicts: 0, lostConnections: 0, unknownCommits: 0, foundStored: 0 };
  // The keys that each committed transfer and its two entries were given in memory.
  const keys = new Int32Array(transfers * 3);

  async function attempt(reference: number) {
    const { from, to, amount } = planOf(reference, accounts);
    let runs = 0;
    const transfer = await db.transaction(
      async (session) => {
        if (runs++ > 0) counts.conflicts++;
        // Locking in no fixed order invites deadlocks.
        const payer = await session.query(Account).where({ id: from }).forUpdate().one();
        const payee = await session.query(Account).where({ id: to }).forUpdate().one();
        payer.balance -= amount;
        payee.balance += amount;
        const entries = [
          { accountId: from, amount: -amount },
          { accountId: to, amount },
        ];
        const made = new Transfer({ reference, entries });
        session.add(made);
        return made;
      },
      { retries: 10 },
    );
    keys.set([transfer.id, ...[...transfer.entries].map((entry) => entry.id)], reference * 3);
  }

  // The unique reference makes it safe to repeat a transfer whose commit is unknown.
  async function complete(reference: number) {
    let mayBeStored = false;
    for (let attempts = 1; ; attempts++) {
      try {
        return await attempt(reference);
      } catch (error) {
        if (error instanceof UniqueViolationError && mayBeStored) return void counts.foundStored++;
        if (attempts === ATTEMPTS) throw error;
        if (error instanceof CommitUnknownError) {
          mayBeStored = true;
          counts.unknownCommits++;
        } else if (error instanceof ConnectionError) counts.lostConnections++;
        else if (error instanceof DeadlockError || error instanceof SerializationError) counts.conflicts++;
        else throw error;
        await sleep(attempts);
      }
    }
  }

  let next = 0;
  let done = 0;
  async function work() {
    try {
      while (next < transfers) {
        const reference = next++;
        await before?.(reference);
        await complete(reference);
        done++;
        onProgress?.(done);
      }
    } finally {
      next = transfers;
    }
  }
  for (const outcome of await Promise.allSettled(Array.from({ length: workers }, work))) {
    if (outcome.status === 'rejected') throw outcome.reason;
  }

  async function check(on: Database) {
    const { rows } = await on.execute(sql<Record<string, number>>`
      SELECT t.reference, t.id AS transfer, e.id, e.${sql.identifier('accountId')} AS account, e.amount
      FROM transfers t LEFT JOIN entries e ON e.${sql.identifier('transferId')} = t.id ORDER BY t.reference, e.amount`);
    assert.equal(rows.length, transfers * 2, 'Every transfer is stored once, with two entries');
    const balances = Array(accounts).fill(OPENING_BALANCE);
    for (const [at, row] of rows.entries()) {
      const reference = at >> 1;
      const { from, to, amount } = planOf(reference, accounts);
      const side = at % 2 === 0 ? { account: from, amount: -amount } : { account: to, amount };
      const known = keys[reference * 3]
        ? { transfer: keys[reference * 3], id: keys[reference * 3 + 1 + (at % 2)] }
        : {};
      assert.deepEqual(row, { ...row, reference, ...side, ...known });
      balances[row.account - 1] += row.amount;
    }
    const stored = await on.query(Account).orderBy(Account.c.id).all();
    assert.deepEqual(
      stored.map((account) => account.balance),
      balances,
      'Every balance matches its ledger',
    );
  }
  return { counts, check };
}
