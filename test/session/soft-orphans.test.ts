import { model, oneToMany, t } from '@athanor/orm';
import { describe, expect, test } from 'vitest';
import { databases } from '../support/databases.js';
import { useDatabase } from './support.js';

const id = t.integer().primaryKey();

class Folder extends model('folders', { id, files: oneToMany(() => File, { cascade: ['all', 'deleteOrphan'] }) }) {}
class File extends model(
  'files',
  { id, gone: t.boolean().default(false), folderId: t.integer().references(() => Folder.c.id) },
  { softDelete: 'gone' },
) {}

describe.each(databases)('orphans with soft deletion, on %s', (name) => {
  const { openWith, stored } = useDatabase(name, [Folder, File]);

  test.each([false, true])('one keeps its required parent, also if it is deleted by hand: %s', async (byHand) => {
    const file = new File({});
    const folder = new Folder({ id: 1, files: [file] });
    const session = await openWith(folder);
    folder.files.remove(file);
    if (byHand) session.delete(file);
    await session.commit();
    expect(await stored(File, 'gone', 'folderId')).toEqual([[true, 1]]);
  });
});
