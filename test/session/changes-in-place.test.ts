import { inspect, model, t, ValidationError } from '@athanor/orm';
import { beforeEach, describe, expect, test } from 'vitest';
import { z } from 'zod';
import { databases } from '../support/databases.js';
import { Failure, fail, useWarnings } from './blog.js';
import { outline, useDatabase } from './support.js';

function atMostTwo(list) {
  if (list.length > 2) throw new Error('too many');
  return list;
}

class Doc extends model('docs', {
  id: t.integer().primaryKey(),
  data: t.json(z.object({ count: z.number(), note: z.string().optional() })),
  scores: t.array(t.integer()).validate(atMostTwo),
  due: t.timestamp(),
  bytes: t.binary(),
  extra: t.json().deferred(),
}) {
  bump() {
    this.data.count++;
  }
}

const newDoc = (id: number) =>
  new Doc({
    id,
    data: { count: 0 },
    scores: [1],
    due: new Date('2030-01-01T00:00:00Z'),
    bytes: new Uint8Array([1]),
    extra: {},
  });

describe.each(databases)('changes inside values on %s', (database) => {
  const use = useDatabase(database, [Doc]);
  const warnings = useWarnings(use);
  beforeEach(async () => void (await use.seed(newDoc(1), newDoc(2))));
  const counts = async () => (await use.stored(Doc, 'id', 'data')).map(([, data]) => data.count);
  const change = (edit) => use.db().transaction(async (session) => edit(await session.get(Doc, 1), session));

  test('of JSON, an array, a date and bytes are written by one UPDATE', async () => {
    const sent = use.record();
    await change((doc) => {
      doc.bump();
      doc.scores.push(2);
      doc.due.setUTCFullYear(2031);
      doc.bytes[0] = 9;
    });
    expect(outline(sent)).toEqual(['SELECT docs', 'UPDATE docs']);
    const { data, scores, due, bytes } = await use.db().get(Doc, 1);
    expect([data, scores, due, [...bytes]]).toEqual([{ count: 1 }, [1, 2], new Date('2031-01-01T00:00:00Z'), [9]]);
  });

  test('a value that is only read, or is changed and changed back, is not written', async () => {
    const sent = use.record();
    await change((doc) => {
      doc.scores.push(doc.due.getUTCFullYear());
      doc.scores.pop();
    });
    expect(outline(sent)).toEqual(['SELECT docs']);
  });

  test.each([
    ['a spread', (doc) => ({ ...doc }).data],
    ['Object.entries', (doc) => Object.fromEntries(Object.entries(doc)).data],
    ['a property descriptor', (doc) => Object.getOwnPropertyDescriptor(doc, 'data').value],
  ])('are found in a value that was got by %s', async (_, read) => {
    await change((doc) => read(doc).count++);
    expect(await counts()).toEqual([1, 0]);
  });

  test('do not reach the entity from the copy that toDict gives', async () => {
    await change((doc) => doc.toDict().data.count++);
    expect(await counts()).toEqual([0, 0]);
  });

  test('are found in a deferred column', async () => {
    await change(async (doc, session) => {
      await session.load(doc, 'extra');
      doc.extra.seen = true;
    });
    expect(await use.stored(Doc, 'extra')).toEqual([{ seen: true }, {}]);
  });

  test('show in inspect() and session.dirty, and to the next query', async () => {
    await change(async (doc, session) => {
      doc.bump();
      expect(inspect(doc).changes).toEqual({ data: { from: { count: 0 }, to: { count: 1 } } });
      expect([...session.dirty]).toEqual([doc]);
      expect(await session.select(Doc.c.data).where(Doc.c.id.eq(1)).scalar()).toEqual({ count: 1 });
      expect(session.dirty.size).toBe(0);
    });
  });

  test('are found through a reference that was kept over flushes, commits and queries', async () => {
    const session = use.open();
    const { data } = await session.get(Doc, 1);
    for (let round = 1; round <= 3; round++) {
      data.count++;
      await session.commit();
      await session.query(Doc).all();
      expect(await counts()).toEqual([round, 0]);
    }
  });

  test('are found in a new entity after its INSERT', async () => {
    await use.db().transaction(async (session) => {
      const doc = session.add(newDoc(3));
      const { data } = doc;
      await session.flush();
      data.count = 5;
    });
    expect(await counts()).toEqual([0, 0, 5]);
  });

  describe.each([
    ['the schema of JSON', (doc) => Object.assign(doc.data, { count: 'many' })],
    ["an array's item type", (doc) => doc.scores.push(1.5)],
    ['a validator', (doc) => doc.scores.push(2, 3)],
    ['being a date', (doc) => doc.due.setTime(Number.NaN)],
  ])('that go against %s are refused', (_, spoil) => {
    test.each([
      ['by a flush', () => change(spoil)],
      ['by save', async () => use.db().save(spoiled(await use.db().get(Doc, 1)))],
      ['by merge', async () => merge(spoiled(await use.db().get(Doc, 1)))],
      ['in a new entity', () => use.db().save(spoiled(newDoc(3)))],
    ])('%s', async (_, store) => {
      const sent = use.record();
      await expect(store()).rejects.toThrow(ValidationError);
      expect(sent.filter((text) => !text.startsWith('SELECT'))).toEqual([]);
    });

    const merge = (doc) => use.db().transaction((session) => session.merge(doc));

    function spoiled(doc) {
      spoil(doc);
      return doc;
    }
  });

  test.each([
    ['flushed', (session) => session.flush()],
    ['not flushed', () => {}],
  ])('a rollback takes back those that are %s, and a later one is written', async (_, flush) => {
    const session = use.open();
    const doc = await session.get(Doc, 1);
    doc.data.note = 'undone';
    doc.due.setUTCFullYear(2040);
    await flush(session);
    await session.rollback();
    expect([doc.data, doc.due.getUTCFullYear()]).toEqual([{ count: 0 }, 2030]);
    doc.bump();
    await session.commit();
    expect(await use.stored(Doc, 'data')).toEqual([{ count: 0 }, { count: 1 }]);
  });

  test('a savepoint that fails takes back its own, and keeps those from before it', async () => {
    await change(async (doc, session) => {
      doc.bump();
      await expect(session.savepoint(() => fail(doc.bump()))).rejects.toThrow(Failure);
      expect(doc.data).toEqual({ count: 1 });
    });
    expect(await counts()).toEqual([1, 0]);
  });

  describe('in a stream', () => {
    test('are written as it goes', async () => {
      await use.db().transaction(async (session) => {
        for await (const doc of session.query(Doc).stream()) doc.bump();
      });
      expect(await counts()).toEqual([1, 1]);
    });

    test('are written for entities that were kept beyond it', async () => {
      await use.db().transaction(async (session) => {
        const kept = [];
        for await (const doc of session.query(Doc).stream()) kept.push(doc);
        for (const doc of kept) doc.bump();
      });
      expect(await counts()).toEqual([1, 1]);
    });

    test('are written for values that were kept beyond it with their entities', async () => {
      await use.db().transaction(async (session) => {
        const kept = [];
        for await (const doc of session.query(Doc).stream()) kept.push([doc, doc.data]);
        await session.flush();
        for (const [, data] of kept) data.count++;
      });
      expect(await counts()).toEqual([1, 1]);
    });

    test('are named in a warning where no session can store them', async () => {
      for await (const doc of use.db().query(Doc).stream()) doc.bump();
      expect([warnings(), await counts()]).toEqual([['CHANGES_DROPPED'], [0, 0]]);
    });
  });
});
