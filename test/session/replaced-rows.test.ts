import { ForeignKeyViolationError, manyToOne, model, t } from '@athanor/orm';
import { beforeEach, describe, expect, test } from 'vitest';
import { databases } from '../support/databases.js';
import { useWarnings } from './blog.js';
import { outline, stateOf, useDatabase } from './support.js';

const id = t.integer().primaryKey();
const toShelf = (options?) => t.integer().references(() => Shelf.c.id, options);

class Shelf extends model('shelves', {
  id,
  name: t.string(20),
  note: t.string(20).nullable(),
  color: t.string(20).serverDefault('white'),
}) {}
class Book extends model('books', { id, shelfId: toShelf(), shelf: manyToOne(() => Shelf) }) {}
class Sticker extends model('stickers', { id, shelfId: toShelf({ onDelete: 'cascade' }) }) {}
class Lamp extends model('lamps', { id, shelfId: toShelf({ onDelete: 'setNull' }).nullable() }) {}

describe.each(databases)("a new entity with a deleted one's key on %s", (database) => {
  const use = useDatabase(database, [Shelf, Book, Sticker, Lamp]);
  useWarnings(use);
  const OLD = [[1, 'old', 'worn', 'red']];
  const NEW = [[1, 'new', null, 'white']];
  const shelves = () => use.stored(Shelf, 'id', 'name', 'note', 'color');
  beforeEach(async () => void (await use.seed(new Shelf({ id: 1, name: 'old', note: 'worn', color: 'red' }))));

  /** Replaces the shelf, and moves these books to the new one. */
  async function replace(...bookIds: number[]) {
    const session = use.open();
    const books = await Promise.all(bookIds.map((key) => session.get(Book, key)));
    const former = await session.get(Shelf, 1);
    session.delete(former);
    const successor = session.add(new Shelf({ id: 1, name: 'new' }));
    for (const book of books) book.shelf = successor;
    return { session, former, successor, books };
  }

  test('replaces the row by a DELETE and an INSERT', async () => {
    const { session, former, successor } = await replace();
    const sent = use.record();
    await session.commit();
    expect(outline(sent).filter((each) => !each.startsWith('SELECT'))).toEqual(['DELETE shelves', 'INSERT shelves']);
    expect([await shelves(), stateOf(former)]).toEqual([NEW, 'detached']);
    expect(await session.get(Shelf, 1)).toBe(successor);
  });

  describe('and a child that cannot be without a parent', () => {
    beforeEach(async () => void (await use.seed(new Book({ id: 1, shelfId: 1 }))));

    test('overwrites the row by an UPDATE, which leaves none of its old values', async () => {
      const { session, former, successor } = await replace(1);
      const sent = use.record();
      await session.commit();
      expect(outline(sent).filter((each) => !each.startsWith('SELECT'))).toEqual(['UPDATE shelves', 'UPDATE books']);
      expect([await shelves(), await use.stored(Book, 'shelfId')]).toEqual([NEW, [1]]);
      expect([stateOf(former), successor.color]).toEqual(['detached', 'white']);
      expect(await session.get(Shelf, 1)).toBe(successor);
    });

    test("does to the former row's other children what ON DELETE says", async () => {
      await use.seed(new Sticker({ id: 1, shelfId: 1 }), new Lamp({ id: 1, shelfId: 1 }));
      await (await replace(1)).session.commit();
      expect([await use.stored(Sticker, 'id'), await use.stored(Lamp, 'shelfId')]).toEqual([[], [null]]);
    });

    test('refuses to hand the new row a child that nobody moved to it', async () => {
      await use.seed(new Book({ id: 2, shelfId: 1 }));
      await expect((await replace(1)).session.commit()).rejects.toThrow(ForeignKeyViolationError);
      expect(await shelves()).toEqual(OLD);
    });

    test('gives the key back to the former entity in a rollback', async () => {
      const { session, former, successor, books } = await replace(1);
      await session.flush();
      await session.rollback();
      expect([stateOf(former), stateOf(successor), await shelves()]).toEqual(['persistent', 'transient', OLD]);
      expect(await books[0].shelf).toBe(former);
      expect(await session.get(Shelf, 1)).toBe(former);
    });
  });
});
