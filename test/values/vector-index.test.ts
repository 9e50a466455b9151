import { printModels } from '@athanor/migrate';
import { index, model, sql, t } from '@athanor/orm';
import { expect, test } from 'vitest';
import { openProject } from '../migrate/support.js';

// `npm run test:pgvector` starts a PostgreSQL that has the extension.
test.runIf(process.env.ATHANOR_EXTENSION === 'vector')(
  'an HNSW index of a model is migrated, used and reflected',
  async () => {
    const declare = (m) =>
      model(
        'notes',
        { id: t.integer().primaryKey(), embedding: t.vector(3) },
        { constraints: (c) => [index(c.embedding.opClass('vector_cosine_ops')).using('hnsw').with({ m })] },
      );
    const project = await openProject('postgres');
    await project.migrate([declare(8)]);
    const Note = declare(16);
    await project.migrate([Note]);
    const plan = await project.db([Note]).transaction(async (session) => {
      await session.execute(sql`SET LOCAL enable_seqscan = off`);
      return session
        .query(Note)
        .orderBy(Note.c.embedding.cosineDistance([1, 2, 3]))
        .limit(1)
        .explain();
    });
    expect(JSON.stringify(plan)).toContain('Index Scan using notes_embedding_idx');
    expect((await printModels(project.db())).source).toContain(
      ".opClass('vector_cosine_ops')).using('hnsw').with({ m: 16 })",
    );
  },
);
