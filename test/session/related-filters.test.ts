import { manyToOne, model, oneToMany, StaleDataError, t, UniqueViolationError, ValidationError } from '@athanor/orm';
import { beforeEach, describe, expect, test } from 'vitest';
import { databases } from '../support/databases.js';
import { useWarnings } from './blog.js';
import { outline, range, useDatabase } from './support.js';

const id = t.integer().primaryKey();

class Board extends model(
  'boards',
  { id, tenantId: t.integer(), cards: oneToMany(() => Card, { inverse: 'board' }) },
  { filters: { tenant: (c, context) => c.tenantId.eq(context.tenantId) } },
) {}
// A card has no tenant of its own, so only the database can tell whose it is.
class Card extends model(
  'cards',
  { id, text: t.string(20), boardId: t.integer().references(() => Board.c.id), board: manyToOne(() => Board) },
  { filters: { tenant: () => Card.r.board.has() } },
) {}

describe.each(databases)('a filter that follows a relationship, in a flush on %s', (database) => {
  const use = useDatabase(database, [Board, Card]);
  useWarnings(use);
  const as = (tenantId: number, work) => use.db().transaction(work, { context: { tenantId } });
  const cards = () => use.stored(Card, 'id', 'boardId', 'text');
  const SEEDED = [
    [1, 1, 'old'],
    [2, 2, 'old'],
  ];
  beforeEach(async () => {
    for (const key of [1, 2])
      await as(key, (session) => session.add(new Board({ id: key, cards: [{ id: key, text: 'old' }] })));
  });

  describe.each([
    ['add', (session, card) => session.add(card.set({ text: 'new' })), [[1, 1, 'new']], StaleDataError],
    // `save` does not find the row, and so tries to insert it.
    ['save', (session, card) => session.save(card.set({ text: 'new' })), [[1, 1, 'new']], UniqueViolationError],
    ['delete', (session, card) => session.delete(card), [], StaleDataError],
  ])('%s of a detached entity', (_, write, written, refusal) => {
    const card = () => as(1, (session) => session.get(Card, 1));

    test('is stored for its own tenant', async () => {
      const own = await card();
      await as(1, (session) => write(session, own));
      expect(await cards()).toEqual([...written, SEEDED[1]]);
    });

    test('is refused for another', async () => {
      const theirs = await card();
      await expect(as(2, (session) => write(session, theirs))).rejects.toThrow(refusal);
      expect(await cards()).toEqual(SEEDED);
    });
  });

  test("refuses to take another tenant's entity into a collection", async () => {
    const theirs = await as(2, (session) => session.get(Card, 2));
    const take = async (session) => (await session.get(Board, 1)).cards.add(theirs);
    await expect(as(1, take)).rejects.toThrow(StaleDataError);
    expect(await cards()).toEqual(SEEDED);
  });

  test.each([
    ['a new row', (session) => session.add(new Card({ text: 'new', boardId: 2 }))],
    ['a row that moves', async (session) => (await session.get(Card, 1)).set({ boardId: 2 })],
    ['the data of save', (session) => session.save(Card, { id: 1, boardId: 2 })],
  ])("refuses another tenant's parent for %s", async (_, write) => {
    await expect(as(1, write)).rejects.toThrow(ValidationError);
    expect(await cards()).toEqual(SEEDED);
  });

  test('destroy does not find a row outside it', async () => {
    expect(await as(1, (session) => session.destroy(Card, 2))).toBe(0);
    expect(await cards()).toEqual(SEEDED);
  });

  test('does not hold where it is lifted', async () => {
    const move = (session) => session.save(Card, { id: 1, boardId: 2 });
    await use.db().transaction(move, { withoutFilters: ['tenant'] });
    expect(await use.stored(Card, 'boardId')).toEqual([2, 2]);
  });

  test('costs one SELECT for all new rows, and none for a change that leaves the parent alone', async () => {
    await as(1, async (session) => {
      const card = await session.get(Card, 1);
      const sent = use.record();
      card.text = 'new';
      await session.flush();
      expect(outline(sent.splice(0))).toEqual(['UPDATE cards']);
      session.addAll(range(5).map((at) => new Card({ id: 10 + at, text: 'new', boardId: 1 })));
      await session.flush();
      expect(outline(sent).filter((each) => each.startsWith('SELECT'))).toEqual(['SELECT cards']);
    });
  });
});
