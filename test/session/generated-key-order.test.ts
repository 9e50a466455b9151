import { lower, manyToOne, model, oneToMany, t } from '@athanor/orm';
import { describe, expect, test } from 'vitest';
import { databases } from '../support/databases.js';
import { names, useDatabase } from './support.js';

const id = t.integer().primaryKey();
const name = t.string(20);

class Thread extends model('threads', { id, name, messages: oneToMany(() => Message, { inverse: 'thread' }) }) {}
class Message extends model(
  'messages',
  {
    id,
    name,
    kind: t.string(10),
    tone: t.string(10).serverDefault('plain'),
    threadId: t
      .integer()
      .nullable()
      .references(() => Thread.c.id),
    thread: manyToOne(() => Thread, { nullable: true }),
  },
  { discriminator: 'kind', identity: 'message' },
) {}
class Notice extends Message.subclass({ inheritance: 'single', identity: 'notice' }, {}) {}
class Poll extends Message.subclass({ inheritance: 'joined', table: 'polls', identity: 'poll' }, {}) {}

describe.each(databases)('generated keys on %s follow the order of adding', (database) => {
  const use = useDatabase(database, [Thread, Message, Notice, Poll]);
  const byKey = async () => names(await use.db().query(Message).orderBy('id').all());

  test.each([
    ['gives a value that the server would default', () => new Message({ name: 'b', tone: 'loud' })],
    ['has an SQL expression', () => new Message({ name: lower('B') })],
    ['needs a new parent first', () => new Message({ name: 'b', thread: { name: 'new' } })],
  ])('when a row in the middle %s', async (_, middle) => {
    const added = await use.seed(new Message({ name: 'a' }), middle(), new Message({ name: 'c' }));
    expect(await byKey()).toEqual(['a', 'b', 'c']);
    expect(await use.stored(Message, 'id', 'name')).toEqual(added.map((each) => [each.id, each.name]));
  });

  test('within each class of a hierarchy, whose rows go in together', async () => {
    const classes = { a: Message, b: Notice, c: Poll };
    await use.seed(...['a1', 'b1', 'c1', 'a2', 'b2', 'c2'].map((text) => new classes[text[0]]({ name: text })));
    expect(await byKey()).toEqual(['a1', 'a2', 'b1', 'b2', 'c1', 'c2']);
  });

  test('for the members of several new parents, parent by parent', async () => {
    const thread = (...texts) => ({ name: 'new', messages: texts.map((text) => ({ name: text })) });
    await use.db().save(Thread, [thread('a', 'b'), thread('c', 'd')]);
    expect(await byKey()).toEqual(['a', 'b', 'c', 'd']);
  });

  test('for members that are added to two stored parents in turn', async () => {
    const threads = [new Thread({ name: 'x' }), new Thread({ name: 'y' })];
    const session = await use.openWith(...threads);
    for (const [at, text] of ['a', 'b', 'c', 'd'].entries())
      threads[1 - (at % 2)].messages.add(new Message({ name: text }));
    await session.commit();
    expect(await byKey()).toEqual(['a', 'b', 'c', 'd']);
  });

  test('when the entities are added again, in another order, after a rollback', async () => {
    const session = use.open();
    const messages = ['c', 'b', 'a'].map((text) => new Message({ name: text }));
    session.addAll(messages);
    await session.flush();
    await session.rollback();
    session.addAll(messages.toReversed());
    await session.commit();
    expect(await byKey()).toEqual(['a', 'b', 'c']);
  });
});
