import { Database, MappingError, model, t, UniqueViolationError } from '@athanor/orm';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { createTestDatabase, databases } from '../support/databases.js';

// Under vitest, `require` and `import` give different copies of the packages.

class Tag extends model('tags', { id: t.integer().primaryKey(), name: t.string(20).unique() }) {}

describe.each(databases)('a %s URL under a loader', (name) => {
  async function open() {
    const database = await createTestDatabase(name);
    onTestFinished(() => database.drop());
    const db = new Database(database.url, { models: [Tag] });
    onTestFinished(() => db.close());
    return { db, database };
  }

  test('gives a driver whose errors are the classes that the application imports', async () => {
    const { db, database } = await open();
    const connected = vi.fn();
    db.on('connect', connected);
    expect(db.driver.target).toEqual(database.driver().target);

    await db.createAll();
    const add = () => db.transaction((session) => session.add(new Tag({ name: 'red' })));
    await add();

    await expect(add()).rejects.toBeInstanceOf(UniqueViolationError);
    expect(connected).toHaveBeenCalled();
  });

  test('stays closed if it is closed before its first use', async () => {
    const { db } = await open();
    await db.close();
    await expect(async () => db.driver.acquire({ purpose: 'read' })).rejects.toThrow(/closed/);
  });
});

test('a driver from another copy of core is refused', async () => {
  vi.resetModules();
  const { sqlite } = await import('@athanor/sqlite');
  const open = () => new Database(sqlite(), { models: [Tag] });
  expect(open).toThrow(MappingError);
  expect(open).toThrow(/another copy of @athanor\/core/);
});
