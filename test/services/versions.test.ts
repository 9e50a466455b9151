import { manyToMany, model, oneToMany, oneToOne, StaleDataError, t, table } from '@athanor/orm';
import { beforeEach, describe, expect, test } from 'vitest';
import { Failure, fail, useWarnings } from '../session/blog.js';
import { useDatabase } from '../session/support.js';
import { databases } from '../support/databases.js';

const id = t.integer().primaryKey();
const text = t.string(20);
const orderId = t.integer().references(() => Order.c.id);
const owned = { cascade: ['all', 'deleteOrphan'] };

class Order extends model(
  'orders',
  {
    id,
    text,
    revision: t.integer(),
    lines: oneToMany(() => Line, owned),
    memo: oneToOne(() => Memo, owned),
    labels: manyToMany(() => Label, { through: () => orderLabels }),
  },
  { version: 'revision' },
).proxy('lineTexts', 'lines', 'text') {}
class Line extends model('lines', { id, text, orderId }) {}
class Memo extends model(
  'memos',
  { id, text, orderId: orderId.unique(), revision: t.integer() },
  { version: 'revision' },
) {}
class Label extends model('labels', { id, text }) {}
const orderLabels = table('order_labels', { orderId: orderId.primaryKey(), labelId: id.references(() => Label.c.id) });

describe.each(databases)('versions on %s', (database) => {
  const use = useDatabase(database, [Order, Line, Memo, Label, orderLabels]);
  useWarnings(use);
  beforeEach(async () => {
    await use.seed(new Order({ id: 1, text: 'old', lines: [{ id: 1, text: 'old' }], memo: { id: 1, text: 'old' } }));
  });
  const revision = async () => (await use.stored(Order, 'revision'))[0];

  describe.each([
    ['save', (session, data) => session.save(Order, { id: 1, ...data })],
    ['set', async (session, data) => (await session.get(Order, 1)).set(data)],
    ['merge', (session, data) => session.merge(new Order({ id: 1, ...data }))],
  ])('that are given to %s', (_, call) => {
    const edit = (data) => use.db().transaction((session) => call(session, data));

    test.each([
      ['a list', Line, (text) => ({ lines: [{ text }] })],
      ["a member's column", Line, (text) => ({ lines: [{ id: 1, text }] })],
      ["a proxy's list", Line, (text) => ({ lineTexts: [text] })],
      ['a one-to-one', Memo, (text) => ({ memo: { text } })],
      ['a many-to-many', Label, (text) => ({ labels: [{ text }] })],
    ])('advance with %s, so that the second of two edits fails', async (_, Member, data) => {
      await edit({ revision: 1, ...data('first') });
      await expect(edit({ revision: 1, ...data('second') })).rejects.toThrow(StaleDataError);
      expect([await revision(), await use.stored(Member, 'text')]).toEqual([2, ['first']]);
    });

    test('advance once when a column and the members change together', async () => {
      await edit({ revision: 1, text: 'new', lines: [] });
      expect(await revision()).toBe(2);
    });

    test('stay when nothing changes', async () => {
      await edit({ revision: 1, text: 'old', lines: [{ id: 1, text: 'old' }] });
      expect(await revision()).toBe(1);
    });
  });

  test('one that is not given stays when only members change', async () => {
    await use.db().save(Order, { id: 1, lines: [{ text: 'new' }] });
    expect([await revision(), await use.stored(Line, 'text')]).toEqual([1, ['new']]);
  });

  test('that of a loaded member is compared when save has nested data for it', async () => {
    const session = use.open();
    await session.get(Order, 1, { include: { memo: true } });
    await use.db().save(Memo, { id: 1, text: 'theirs' });
    await expect(session.save(Order, { id: 1, memo: { text: 'mine' } })).rejects.toThrow(StaleDataError);
    await session.rollback();
    expect(await use.stored(Memo, 'text')).toEqual(['theirs']);
  });

  describe.each([
    ['save', (session, order) => session.save(order)],
    ['save in a session that has the row', (session, order) => session.get(Order, 1).then(() => session.save(order))],
    ['merge', (session, order) => session.merge(order)],
  ])('of a detached entity, in %s,', (_, call) => {
    const store = (order) => use.db().transaction((session) => call(session, order));

    test('follow the row, so that it can be stored again', async () => {
      const order = await use.db().get(Order, 1);
      await store(order.set({ text: 'second' }));
      await store(order.set({ text: 'third' }));
      expect([order.revision, await use.stored(Order, 'text', 'revision')]).toEqual([3, [['third', 3]]]);
    });

    test('go back with a rollback', async () => {
      const order = (await use.db().get(Order, 1)).set({ text: 'new' });
      const undone = use.db().transaction(async (session) => {
        await call(session, order);
        await session.flush();
        fail();
      });
      await expect(undone).rejects.toThrow(Failure);
      expect(order.revision).toBe(1);
      await store(order);
      expect(await use.stored(Order, 'text', 'revision')).toEqual([['new', 2]]);
    });

    test('refuse a change to a row that someone else changed', async () => {
      const order = await use.db().get(Order, 1);
      await use.db().save(Order, { id: 1, text: 'theirs' });
      await expect(store(order.set({ text: 'mine' }))).rejects.toThrow(StaleDataError);
      expect(await use.stored(Order, 'text')).toEqual(['theirs']);
    });

    test('keep a deleted row from coming back', async () => {
      const order = await use.db().get(Order, 1);
      await use.db().destroy(Order, 1);
      await expect(store(order)).rejects.toThrow(StaleDataError);
      expect(await use.stored(Order, 'id')).toEqual([]);
    });
  });
});
