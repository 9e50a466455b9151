import { chmodSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { ConnectionError, LockTimeoutError, PendingRollbackError, ValidationError } from '@athanor/core';
import { sqlite } from '@athanor/sqlite';
import Sqlite from 'better-sqlite3';
import { describe, expect, it, onTestFinished } from 'vitest';
import { temporaryDirectory } from '../support/databases.js';
import { startNode, unprivileged } from '../support/processes.js';
import { closing, connect, drivers, failureOf, ITEMS, open, rowsOf, storedIds } from './helpers.js';

const insert = (id) => `INSERT INTO items VALUES (${id}, 'a')`;

async function writing(driver, options) {
  const lent = await connect(driver, options);
  await lent.begin();
  await lent.run(insert(1));
  return lent;
}

/** A file that something else made, in this journal mode. */
function existingFile(mode, directory = temporaryDirectory()) {
  const path = join(directory, 'existing.db');
  new Sqlite(path).exec(`PRAGMA journal_mode = ${mode}; ${ITEMS}`).close();
  return path;
}

/** Whether `work` is still pending after the event loop has turned many times. */
async function waitsWithoutBlocking(work) {
  let settled = false;
  void Promise.allSettled([work]).then(() => (settled = true));
  for (let turn = 0; turn < 100; turn++) await nextTurn();
  return !settled;
}

describe.runIf(drivers.includes('sqlite'))('SQLite', () => {
  it('turns on foreign keys and durable commits, and WAL only for a file that it makes', async () => {
    const pragmas = 'SELECT * FROM pragma_journal_mode, pragma_foreign_keys, pragma_synchronous';
    expect(await rowsOf((await open('sqlite')).driver, pragmas)).toEqual([['wal', 1, 2]]);
    expect(await rowsOf(closing(sqlite(existingFile('delete'))), pragmas)).toEqual([['delete', 1, 2]]);
  });

  it('takes a path or a URL, and refuses one that would lose data', () => {
    const pathOf = (source) => sqlite(source).target.database;
    expect(['a b.db', 'sqlite:a%20b.db', 'sqlite://a b.db', { path: 'a b.db' }].map(pathOf)).toEqual(
      Array(4).fill('a b.db'),
    );
    expect(['sqlite:///x/a.db', pathToFileURL('/x/a.db')].map(pathOf)).toEqual(['/x/a.db', '/x/a.db']);
    expect([undefined, 'sqlite::memory:', 'sqlite:///:memory:'].map(pathOf)).toEqual(Array(3).fill(':memory:'));
    for (const bad of ['', ' ', 'sqlite:', 'postgres://localhost/x', 'file:a.db?mode=memory', { file: 'a.db' }, null]) {
      expect(() => sqlite(bad)).toThrow(ValidationError);
    }
  });

  it('names a path that it cannot open, or that is no database', async () => {
    const notes = join(temporaryDirectory(), 'notes.txt');
    writeFileSync(notes, 'Not a database. '.repeat(20));
    for (const path of [notes, join(temporaryDirectory(), 'missing', 'a.db')]) {
      const error = await failureOf(storedIds(closing(sqlite(path))));
      expect(error).toBeInstanceOf(ConnectionError);
      expect(error.message).toContain(path);
    }
  });

  it('admits one writer at a time, over all drivers on a file', async () => {
    const { database, driver } = await open('sqlite');
    const first = await writing(driver);
    const second = rowsOf(database.driver(), insert(2));
    expect(await waitsWithoutBlocking(second)).toBe(true);
    await first.commit();
    first.release();
    await second;
    expect(await storedIds(driver)).toEqual([1, 2]);
  });

  it('names the writer that it gave up waiting for, and does not wait for one that it is inside of', async () => {
    const { driver } = await open('sqlite', { lockTimeoutMs: 20 });
    const first = await writing(driver, { holder: () => 'the import' });
    const error = await failureOf(connect(driver));
    expect(error).toBeInstanceOf(LockTimeoutError);
    expect(error.message).toContain('Held by: the import');
    expect(() => driver.acquire({ purpose: 'write', encloses: (held) => held === first.connection })).toThrow(/inside/);
  });

  it('makes a reader of an in-memory database wait rather than see uncommitted rows', async () => {
    const driver = closing(sqlite());
    await rowsOf(driver, ITEMS);
    const writer = await writing(driver);
    const reading = storedIds(driver);
    expect(await waitsWithoutBlocking(reading)).toBe(true);
    writer.release();
    expect(await reading).toEqual([]);
  });

  describe.each(['wal', 'delete'])('beside another process, in %s mode', (mode) => {
    async function holdInAnotherProcess(path, sql) {
      const other = startNode(`
        import Sqlite from 'better-sqlite3';
        const db = new Sqlite(${JSON.stringify(path)}).exec(${JSON.stringify(sql)});
        console.log('holding');
        process.stdin.resume().on('end', () => db.exec('COMMIT'));`);
      onTestFinished(() => other.stop());
      await other.line();
      return () => other.child.stdin.end();
    }

    it('waits for its write, until a time limit or a signal, while the event loop runs', async () => {
      const path = existingFile(mode);
      const letGo = await holdInAnotherProcess(path, `BEGIN EXCLUSIVE; ${insert(9)}`);
      await expect(writing(closing(sqlite(path, { lockTimeoutMs: 30 })))).rejects.toThrow(LockTimeoutError);
      await expect(writing(closing(sqlite(path)), { signal: AbortSignal.timeout(30) })).rejects.toThrow(/AbortSignal/);
      letGo();
    });

    it('goes on once its write has ended', async () => {
      const path = existingFile(mode);
      const letGo = await holdInAnotherProcess(path, `BEGIN EXCLUSIVE; ${insert(9)}`);
      const driver = closing(sqlite(path, { lockTimeoutMs: Infinity }));
      const waiting = writing(driver);
      expect(await waitsWithoutBlocking(waiting)).toBe(true);
      letGo();
      await (await waiting).commit();
      expect(await storedIds(driver)).toEqual([1, 9]);
    });

    it('commits during or after its read', async () => {
      const path = existingFile(mode);
      const letGo = await holdInAnotherProcess(path, 'BEGIN; SELECT * FROM items');
      const driver = closing(sqlite(path, { lockTimeoutMs: Infinity }));
      const committing = (await writing(driver)).commit();
      expect(await waitsWithoutBlocking(committing)).toBe(mode === 'delete');
      letGo();
      await committing;
      expect(await storedIds(driver)).toEqual([1]);
    });
  });

  it('reads but does not write with the readonly option', async () => {
    const driver = closing(sqlite(`sqlite:${existingFile('delete')}?mode=ro`));
    await expect(rowsOf(driver, insert(1))).rejects.toThrow(/read-only/);
    expect(await storedIds(driver)).toEqual([]);
  });

  it('reads a read-only file, and names it when a write is refused', async () => {
    const directory = mkdtempSync(join(tmpdir(), 'athanor-read-only-'));
    onTestFinished(() => rmSync(directory, { recursive: true }));
    const path = existingFile('delete', directory);
    chmodSync(directory, 0o755);
    chmodSync(path, 0o444);
    // Permissions do not bind root.
    if (unprivileged) {
      process.seteuid(unprivileged.uid);
      onTestFinished(() => process.seteuid(0));
    }
    const driver = closing(sqlite(path));
    expect(await storedIds(driver)).toEqual([]);
    await expect(writing(driver)).rejects.toThrow(`Cannot write to ${path}: it is read-only`);
  });

  it('stores no part of a transaction that fills the database, and works again once there is room', async () => {
    const { driver } = await open('sqlite');
    await rowsOf(driver, 'PRAGMA max_page_count = 10');
    const lent = await writing(driver);
    await expect(lent.run('INSERT INTO items VALUES (2, zeroblob(1e6))')).rejects.toThrow(/is full/);
    expect(lent.connection.transaction).toBe('none');
    await expect(lent.run(insert(3))).rejects.toThrow(PendingRollbackError);
    await expect(lent.commit()).rejects.toThrow(PendingRollbackError);
    await lent.run('PRAGMA max_page_count = 1000');
    await lent.run('INSERT INTO items VALUES (4, zeroblob(1e6))');
    expect(await storedIds(driver)).toEqual([4]);
  });

  it('fails a commit that the file system refuses to store', async () => {
    const path = existingFile('wal');
    const limited = startNode(
      `import { sqlite } from '@athanor/sqlite';
      const connection = sqlite(${JSON.stringify(path)}).acquire({ purpose: 'write' });
      const run = (sql) => connection.execute({ sql, mode: 'typed' }, []);
      connection.begin({});
      run('INSERT INTO items VALUES (1, zeroblob(1e6))');
      try { connection.commit(); } catch (error) { console.log(error.message); }
      run("${insert(2)}");`,
      ['sh', '-c', 'ulimit -f 256 && exec "$@"', 'sh'],
    );
    expect(await limited.line()).toMatch(/^Cannot use .*existing\.db: disk I\/O error/);
    expect(await limited.exited).toBe(0);
    expect(await storedIds(closing(sqlite(path)))).toEqual([2]);
  });
});

it.runIf(drivers.includes('sqlite'))('counts the rows of a view that a write changes through its trigger', async () => {
  const { driver } = await open('sqlite');
  const lent = await connect(driver);
  await lent.run("INSERT INTO items VALUES (1, 'a'), (2, 'a'), (3, 'b')");
  await lent.run('CREATE VIEW names AS SELECT * FROM items');
  await lent.run(
    'CREATE TRIGGER renames INSTEAD OF UPDATE ON names BEGIN UPDATE items SET name = new.name WHERE id = old.id; END',
  );
  const rename = () => lent.run(`UPDATE "names" SET name = 'c' WHERE name = ?`, ['a']);
  expect([await rename(), await rename()]).toEqual([2, 0].map((rowCount) => ({ rows: [], rowCount })));
});
