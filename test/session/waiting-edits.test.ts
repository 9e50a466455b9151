import { manyToMany, manyToOne, model, oneToMany, t, table } from '@athanor/orm';
import { beforeEach, describe, expect, test } from 'vitest';
import { databases } from '../support/databases.js';
import { useDatabase } from './support.js';

// An edit that needs rows which are not loaded waits for the flush, and keeps its place among the other changes.

const id = t.integer().primaryKey();
const name = t.string(20).default('');

class Shelf extends model('shelves', {
  id,
  name,
  books: oneToMany(() => Book, { inverse: 'shelf', cascade: ['all', 'deleteOrphan'] }),
  labels: manyToMany(() => Label, { through: () => links }),
})
  .proxy('bookNames', 'books', 'name')
  .proxy('labelNames', 'labels', 'name') {}

class Book extends model('books', {
  id,
  name,
  shelfId: t.integer().references(() => Shelf.c.id),
  shelf: manyToOne(() => Shelf),
}).proxy('shelfName', 'shelf', 'name') {}

class Label extends model('labels', { id, name }) {}

const links = table('links', { shelfId: id.references(() => Shelf.c.id), labelId: id.references(() => Label.c.id) });

describe.each(databases)('edits that wait for rows, on %s', (database) => {
  const { db, open, seed, stored } = useDatabase(database, [Shelf, Book, Label, links]);
  beforeEach(async () => {
    await seed(new Shelf({ id: 1, name: 'top', books: [{ id: 1, name: 'a' }], labels: [{ id: 1, name: 'a' }] }));
  });

  test.each([
    ['a proxy over a one-to-many', Book, { bookNames: ['a', 'b'] }],
    ['a proxy over a many-to-many', Label, { labelNames: ['a', 'b'] }],
    ['nested data', Label, { labels: [{ id: 1 }, { name: 'b' }] }],
  ])('%s does not make a member again that is deleted afterwards', async (_, Member, data) => {
    const session = open();
    const [shelf, member] = [await session.getOrThrow(Shelf, 1), await session.getOrThrow(Member, 1)];
    shelf.set(data);
    session.delete(member);
    await session.commit();
    expect(await stored(Member, 'name')).toEqual(['b']);
  });

  test('a list does not bring back a new entity that is deleted afterwards', async () => {
    const session = open();
    const [shelf, book] = [await session.getOrThrow(Shelf, 1), new Book({ name: 'b' })];
    shelf.books.replace([book]);
    session.delete(book);
    await session.commit();
    expect(await stored(Book, 'name')).toEqual([]);
  });

  test('a proxy acts at once on a list that was replaced after its last edit', async () => {
    const session = open();
    const shelf = await session.getOrThrow(Shelf, 1);
    shelf.bookNames.add('b');
    shelf.books.replace([]);
    shelf.bookNames.add('c');
    expect(shelf.books.map((book) => book.name)).toEqual(['c']);
    await session.commit();
    expect(await stored(Book, 'name')).toEqual(['c']);
  });

  test('a proxy makes a member again that was deleted before', async () => {
    const session = open();
    const [shelf, book] = [await session.getOrThrow(Shelf, 1), await session.getOrThrow(Book, 1)];
    shelf.labelNames.add('b');
    session.delete(book);
    shelf.bookNames.add('a');
    await session.commit();
    expect(await stored(Book, 'name')).toEqual(['a']);
  });

  test('a member that is added to a detached entity, and then removed by its value, is not stored', async () => {
    const shelf = await db().getOrThrow(Shelf, 1);
    shelf.books.add(new Book({ name: 'b' }));
    shelf.bookNames.remove('b');
    await db().save(shelf);
    expect(await stored(Book, 'name')).toEqual(['a']);
  });

  test.each([{ shelf: { name: 'low' } }, { shelfName: 'low' }])(
    '%j on a pending entity is for the parent that its foreign key names',
    async (data) => {
      const session = open();
      const book = new Book({ id: 2, shelfId: 1 });
      session.add(book);
      book.set(data);
      await session.commit();
      expect([await stored(Shelf, 'id', 'name'), await stored(Book, 'shelfId')]).toEqual([[[1, 'low']], [1, 1]]);
    },
  );
});
