import { Database, inspect, manyToOne, model, oneToMany, QueryError, t, unique } from '@athanor/orm';
import { describe, expect, test } from 'vitest';
import { databases } from '../support/databases.js';
import { openTestDatabase } from '../support/orm.js';
import { names, outline, useDatabase } from './support.js';

const id = t.integer().primaryKey();
const name = t.string(20);
const position = t.integer().default(0);

class List extends model('lists', {
  id,
  steps: oneToMany(() => Step, { inverse: 'list', position: 'position', cascade: ['all', 'deleteOrphan'] }),
}) {}
class Step extends model(
  'steps',
  { id, name, position, listId: t.integer().references(() => List.c.id), list: manyToOne(() => List) },
  { constraints: (c) => [unique(c.listId, c.position)] },
) {}

const steps = (text) => [...text].map((name) => ({ id: name.charCodeAt(0), name }));
const step = (name) => new Step(steps(name)[0]);
const shown = (list) => names(list.steps).join('');

describe.each(databases)('a collection that keeps its order on %s', (database) => {
  const use = useDatabase(database, [Step, List]);
  const seed = () => use.seed(new List({ id: 1, steps: steps('abcd') }), new List({ id: 2, steps: steps('pq') }));
  /** The names in each list. The positions must count from 0 with no gap. */
  async function stored() {
    const rows = await use.stored(Step, 'listId', 'position', 'name');
    return [1, 2].map((list) => {
      const own = rows.filter(([listId]) => listId === list);
      expect(own.map(([, at]) => at)).toEqual(own.map((_, at) => at));
      return own.map(([, , name]) => name).join('');
    });
  }

  const EDITS = {
    'add appends': [(list) => list.steps.add(step('x'), step('y')), 'abcdxy'],
    'insertAt makes room': [(list) => list.steps.insertAt(1, step('x')), 'axbcd'],
    'insertAt past the end appends': [(list) => list.steps.insertAt(99, step('x')), 'abcdx'],
    'move goes down': [(list, { a }) => list.steps.move(a, 2), 'bcad'],
    'move goes up': [(list, { d }) => list.steps.move(d, 0), 'dabc'],
    'remove closes the gap': [(list, { b }) => list.steps.remove(b), 'acd'],
    'remove and add puts last': [(list, { a }) => [list.steps.remove(a), list.steps.add(a)], 'bcda'],
    'replace gives the order': [(list, { a, c }) => list.steps.replace([c, step('x'), a]), 'cxa'],
    'nested data gives the order': [(list) => list.set({ steps: steps('dxb') }), 'dxb'],
    'an index counts when it is given': [
      (list, { a, d }) => [list.steps.insertAt(2, step('x')), list.steps.remove(a), list.steps.move(d, 1)],
      'bdxc',
    ],
    'another list gives a member': [(list, { p }) => list.steps.insertAt(1, p), 'apbcd', 'q'],
    'a member names the list': [(list, { p }) => p.set({ list }), 'abcdp', 'q'],
    'a member is given a position': [(_, { a }) => a.set({ position: 2 }), 'bcad'],
  };

  describe.each(Object.entries(EDITS))('%s', (_, [edit, expected, other = 'pq']) => {
    const byName = async (source) =>
      Object.fromEntries((await source.query(Step).all()).map((each) => [each.name, each]));

    test.each([true, false])('in a session, loaded: %s', async (isLoaded) => {
      await seed();
      const session = use.open();
      const list = await session.get(List, 1, { include: { steps: isLoaded } });
      const all = await byName(session);
      edit(list, all);
      await session.flush();
      await session.rollback();
      expect(names(await list.steps).join('')).toBe('abcd');
      if (!isLoaded) session.expunge(list);
      const again = await session.get(List, 1);
      edit(again, await byName(session));
      await session.commit();
      expect(await stored()).toEqual([expected, other]);
      expect(names(await again.steps).join('')).toBe(expected);
    });

    test.each(['save', 'merge'])('on a detached list, by %s', async (call) => {
      await seed();
      const reader = use.open();
      const list = await reader.get(List, 1, { include: { steps: true } });
      const all = await byName(reader);
      await reader.close();
      edit(list, all);
      await use.db().transaction(async (session) => [await session.get(List, 1), await session[call](list)]);
      expect(await stored()).toEqual([expected, other]);
    });
  });

  test('follows changes that never touch the list', async () => {
    await seed();
    await use.db().save(Step, { id: 1, name: 'x', listId: 1 });
    await use.db().save(Step, { id: 2, name: 'y', listId: 1, position: 1 });
    await use.db().save(Step, { id: 'p'.charCodeAt(0), listId: 1 });
    await use.db().destroy(Step, 'c'.charCodeAt(0));
    expect(await stored()).toEqual(['aybdxp', 'q']);
  });

  test.each(['selectin', 'joined'])('is read in order by %s, in a shape and by query()', async (strategy) => {
    await use.seed(new List({ id: 1, steps: steps('cab') }));
    expect(shown(await use.db().query(List).include({ steps: true }, { strategy }).one())).toBe('cab');
    expect(
      shown(
        await use
          .db()
          .query(List)
          .asDicts({ steps: { name: true } })
          .one(),
      ),
    ).toBe('cab');
    expect(names(await (await use.open().get(List, 1)).steps.query().all())).toEqual(['c', 'a', 'b']);
  });

  test('appends without loading the list, and reads nothing if it is loaded', async () => {
    await seed();
    const session = use.open();
    const [one, two] = await session.query(List).orderBy('id').all();
    let statements = use.record();
    for (const [list, name] of [
      [one, 'x'],
      [two, 'y'],
    ])
      list.steps.add(step(name));
    await session.flush();
    expect([outline(statements), inspect(one).isLoaded('steps')]).toEqual([['SELECT steps', 'INSERT steps'], false]);
    await one.steps;
    statements = use.record();
    one.steps.add(step('z'));
    await session.commit();
    expect([outline(statements), await stored()]).toEqual([['INSERT steps'], ['abcdxz', 'pqy']]);
  });

  test('keeps a member that another session has added, or that the list does not show', async () => {
    await seed();
    const session = await use.openWith();
    const list = await session.get(List, 1, { include: { steps: { $where: Step.c.name.ne('b') } } });
    await use.db().save(Step, { id: 1, name: 'x', listId: 1 });
    list.steps.move(list.steps[2], 0);
    await session.commit();
    expect([shown(list), await stored()]).toEqual(['dac', ['dbacx', 'pq']]);
  });

  test('leaves a new member without a number after a rollback', async () => {
    await seed();
    const session = use.open();
    const x = step('x');
    (await session.get(List, 2)).steps.add(x);
    await session.flush();
    await session.rollback();
    (await session.get(List, 1)).steps.add(x);
    await session.commit();
    expect(await stored()).toEqual(['abcdx', 'pq']);
  });

  test('refuses a bad index, and a member of another list', async () => {
    await seed();
    const session = use.open();
    const [one, two] = await session.query(List).orderBy('id').include({ steps: true }).all();
    for (const index of [-1, 0.5, undefined]) expect(() => one.steps.insertAt(index, step('x'))).toThrow(QueryError);
    expect(() => one.steps.move(two.steps[0], 0)).toThrow(/is not in List.steps/);
    expect([shown(one), session.new.size]).toEqual(['abcd', 0]);
  });

  test('skips a soft-deleted member, which comes back to its place', async () => {
    class Deck extends model('decks', { id, cards: oneToMany(() => Card, { position: 'position' }) }) {}
    class Card extends model(
      'cards',
      { id, name, position, gone: t.boolean().default(false), deckId: t.integer().references(() => Deck.c.id) },
      { softDelete: 'gone' },
    ) {}
    const db = await openTestDatabase(database, [Deck]);
    const { cards } = await db.save(Deck, { cards: [{ name: 'a' }, { name: 'b' }, { name: 'c' }] });
    const live = async () => (await db.query(Card).orderBy('position').all()).map((each) => each.name + each.position);
    await db.destroy(Card, cards[1].id);
    expect(await live()).toEqual(['a0', 'c1']);
    await db.transaction(async (session) =>
      session.restore(await session.query(Card).withDeleted().where({ name: 'b' }).one()),
    );
    expect(await live()).toEqual(['a0', 'b1', 'c2']);
  });
});

test.each([
  [{ position: 'name' }, /must be an integer column/],
  [{ position: 'id' }, /part of the primary key/],
  [{ position: 'position', orderBy: (c) => c.name }, /takes no viewOnly, where or orderBy/],
])('a mistake in the position is refused (%#)', (options, message) => {
  class Shelf extends model('shelves', { id, books: oneToMany(() => Book, options) }) {}
  class Book extends model('books', { id, name, position, shelfId: t.integer().references(() => Shelf.c.id) }) {}
  expect(() => new Database('sqlite::memory:', { models: [Shelf] })).toThrow(message);
});
