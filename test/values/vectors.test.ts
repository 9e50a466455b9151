import { printModels } from '@athanor/migrate';
import { alias, model, QueryError, sql, t, UnsupportedError, ValidationError } from '@athanor/orm';
import { describe, expect, test } from 'vitest';
import { openProject } from '../migrate/support.js';
import { databases } from '../support/databases.js';
import { openTestDatabase, recordQueries } from '../support/orm.js';

// `npm run test:pgvector` starts a PostgreSQL that has the extension.
const servers = databases.filter((name) => name !== 'postgres' || process.env.ATHANOR_EXTENSION === 'vector');

class Note extends model('notes', { id: t.integer().primaryKey(), embedding: t.vector(3).nullable() }) {}
const { embedding } = Note.c;
const VECTORS = [[1, 0, 0], [3, 4, 0], [-0.1, 1e-30, 3.4e38 / 1e30], null];

async function open(name) {
  const db = await openTestDatabase(name, [Note]);
  await db.transaction((session) => session.addAll(VECTORS.map((embedding) => new Note({ embedding }))));
  return db;
}

test('a vector column refuses what is no vector of its size', () => {
  for (const value of [[1, 2], [1, 2, Number.NaN], [1, 2, 1e39], [1, 2, '3'], '[1,2,3]'])
    expect(() => new Note({ embedding: value })).toThrow(ValidationError);
  expect(() => embedding.l2Distance([1, 2])).toThrow('expected 3 numbers, got 2');
  expect(() => embedding.gt([1, 2, 3])).toThrow(QueryError);
});

describe.each(servers)('vectors on %s', (name) => {
  test('are kept in single precision, found, and written when changed in place', async () => {
    const db = await open(name);
    const saved = await db.save(new Note({ embedding: Float64Array.of(1 / 3, 0.1, -0) }));
    expect(saved.embedding).toEqual([0.33333334, 0.1, 0]);
    expect(
      (
        await db
          .query(Note)
          .where({ embedding: [1 / 3, 0.1, 0] })
          .one()
      ).embedding,
    ).toEqual(saved.embedding);
    expect(
      await db
        .query(Note)
        .where(embedding.in(Array(30).fill([3, 4, 0])))
        .count(),
    ).toBe(1);
    const queries = recordQueries(db);
    await db.transaction(async (session) => {
      const notes = await session.query(Note).orderBy('id').all();
      expect(notes.map((note) => note.embedding?.[0])).toEqual([1, 3, -0.1, undefined, 0.33333334]);
      notes[0].embedding[2] = 2;
    });
    expect(queries.filter((query) => query.sql.startsWith('UPDATE')).map((query) => query.rowCount)).toEqual([1]);
    expect((await db.getOrThrow(Note, 1)).embedding).toEqual([1, 0, 2]);
  });

  test('need no migration once made', async () => {
    const project = await openProject(name);
    await project.db([Note]).createAll();
    expect(await project.changes([Note])).toEqual([]);
    expect((await printModels(project.db())).source).toContain(
      name === 'mysql' ? 't.binary(12)' : 't.vector(3).nullable()',
    );
  });

  test.runIf(name === 'mysql')('have no distance, which is said before anything is sent', async () => {
    const db = await open(name);
    const queries = recordQueries(db);
    await expect(
      db
        .query(Note)
        .orderBy(embedding.l2Distance([1, 2, 3]))
        .all(),
    ).rejects.toThrow(UnsupportedError);
    expect(queries).toEqual([]);
  });

  test.skipIf(name === 'mysql')('have distances to select, filter and sort by', async () => {
    const db = await open(name);
    const to = [0, 4, 0];
    const measures = {
      cosine: embedding.cosineDistance(to),
      l2: embedding.l2Distance(to),
      inner: embedding.innerProduct(to),
    };
    expect(
      await db
        .select(measures)
        .where(Note.c.id.in([2, 4]))
        .orderBy(Note.c.id)
        .all(),
    ).toEqual([
      { cosine: expect.closeTo(0.2), l2: 3, inner: 16 },
      { cosine: null, l2: null, inner: null },
    ]);
    const ids = async (query) => (await query.all()).map((note) => note.id);
    const known = db.query(Note).where(embedding.isNotNull());
    expect(await ids(known.orderBy(measures.l2))).toEqual([2, 1, 3]);
    expect(await ids(known.orderBy(measures.inner.desc()))).toEqual([2, 3, 1]);
    expect(await ids(known.where(measures.cosine.lt(0.5)))).toEqual([2]);
    const other = alias(Note);
    const near = other.c.embedding.cosineDistance(embedding).lt(0.5);
    expect(await ids(known.join(other, other.c.id.eq(1)).where(near).orderBy('id'))).toEqual([1, 2]);
  });

  test.runIf(name === 'postgres').each([
    ['vector_cosine_ops', embedding.cosineDistance([1, 2, 3])],
    ['vector_l2_ops', embedding.l2Distance([1, 2, 3])],
    ['vector_ip_ops', embedding.innerProduct([1, 2, 3]).desc()],
  ])('are sorted by an index of %s', async (operators, key) => {
    const db = await open(name);
    await db.execute(sql.raw(`CREATE INDEX nearest ON notes USING hnsw (embedding ${operators})`));
    const plan = await db.transaction(async (session) => {
      await session.execute(sql`SET LOCAL enable_seqscan = off`);
      return session.query(Note).orderBy(key).limit(1).explain();
    });
    expect(JSON.stringify(plan)).toContain('Index Scan using nearest');
  });
});
