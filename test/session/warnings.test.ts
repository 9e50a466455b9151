import { manyToMany, model, oneToMany, oneToOne, t, table, UniqueViolationError } from '@athanor/orm';
import { beforeEach, describe, expect, test } from 'vitest';
import { databases } from '../support/databases.js';
import { Failure, fail, Post, Tag, User, useBlog, useWarnings } from './blog.js';
import { useDatabase } from './support.js';

describe.each(databases)('warnings on %s', (database) => {
  const use = useBlog(database);
  const { expectRows, warnings } = use;
  const ann = (session = use.db()) => session.get(User, 1);

  const EDITS = [
    ['an assignment', (user) => user.set({ name: 'anna' })],
    ['a change in place', (user) => Object.assign(user.settings, { theme: 'dark' })],
    ['a new member', (user) => user.posts.add(new Post({ title: 'new' }))],
    ['an edit that waits for rows', (user) => user.tagNames.remove('red')],
  ];

  describe('CHANGES_DROPPED', () => {
    test('tells of a detached member that a proxy removes by the value which it was given meanwhile', async () => {
      const [user, post] = [await ann(), await use.db().query(Post).where({ title: 'a1' }).one()];
      user.titles.remove('x');
      post.title = 'x';
      await use.db().save([user, post]);
      expect(warnings()).toEqual(['CHANGES_DROPPED']);
      await expectRows({ posts: ['ann: a2', 'bob: b1'] });
    });

    test.each([
      ...EDITS.map(([name, edit]) => [name, async (session) => edit(await ann(session))]),
      ['a deletion', async (session) => session.delete(await session.get(Post, 1))],
      ['a link', async (session) => (await ann(session)).tags.add(await session.get(Tag, 3))],
      ['a save', (session) => session.save(Tag, { name: 'pink' })],
      ["a query's update", (session) => session.query(User).where({ id: 1 }).update({ name: 'anna' })],
      ['a bulk insert', (session) => session.bulkInsert(Tag, [{ name: 'pink' }])],
    ])('tells of %s that a closing session or scope drops', async (_, work) => {
      const session = use.open();
      await work(session);
      await session.close();
      expect(warnings()).toEqual(['CHANGES_DROPPED']);
      await use.db().scope(() => work(use.db().current));
      expect(warnings()).toEqual(['CHANGES_DROPPED']);
      await expectRows();
    });

    test.each([
      ['only read', async (session) => (await ann(session)).settings],
      ['locked rows', (session) => session.query(User).forUpdate().all()],
      ['changed a value back', async (session) => (await ann(session)).set({ name: 'anna' }).set({ name: 'ann' })],
      ['committed', (session) => session.save(Tag, { name: 'pink' }).then(() => session.commit())],
      ['rolled back', (session) => session.save(Tag, { name: 'pink' }).then(() => session.rollback())],
      ['refreshed its change away', async (session) => session.refresh((await ann(session)).set({ name: 'anna' }))],
      ['expunged what it changed', async (session) => session.expunge((await ann(session)).set({ name: 'anna' }))],
      ['deleted what it added', (session) => session.delete(session.add(new Tag({ name: 'pink' })))],
      [
        'was told that its only save failed',
        (session) => expect(session.save(User, { name: 'bob' })).rejects.toThrow(UniqueViolationError),
      ],
      [
        'was told that its flush failed',
        (session) => {
          session.add(new User({ name: 'bob' }));
          return expect(session.flush()).rejects.toThrow(UniqueViolationError);
        },
      ],
    ])('is not raised for a session that %s', async (_, work) => {
      const session = use.open();
      await work(session);
      await session.close();
      expect(warnings()).toEqual([]);
    });

    test('is not raised for a transaction that throws', async () => {
      const work = async (session) => fail((await ann(session)).set({ name: 'anna' }));
      await expect(use.db().transaction(work)).rejects.toThrow(Failure);
      expect(warnings()).toEqual([]);
    });

    test.each(EDITS)('tells of %s on a detached entity in a transaction', async (_, edit) => {
      const user = await ann();
      await use.db().transaction(() => void edit(user));
      expect(warnings()).toEqual(['CHANGES_DROPPED']);
      await expectRows();
    });

    test.each(['add', 'save', 'merge'])('is not raised for a detached entity that is passed to %s', async (call) => {
      const user = await ann();
      await use.db().transaction((session) => {
        for (const [, edit] of EDITS) edit(user);
        return session[call](user);
      });
      expect(warnings()).toEqual([]);
    });

    test('is not raised for a detached entity that is changed outside any session', async () => {
      (await ann()).name = 'anna';
      await use.db().transaction(ann);
      expect(warnings()).toEqual([]);
    });

    test('tells of an assignment to a deleted entity', async () => {
      await use.db().transaction(async (session) => {
        const user = await ann(session);
        session.delete(user);
        await session.flush();
        user.name = 'anna';
      });
      expect([warnings(), await use.stored(User, 'name')]).toEqual([['CHANGES_DROPPED'], ['bob']]);
    });

    test('tells of a change by work that outlived its transaction', async () => {
      let late: Promise<unknown>;
      const done = use.db().transaction(async (session) => {
        const user = await ann(session);
        late = done.then(() => user.set({ name: 'anna' }));
      });
      await done;
      await late;
      await expectRows();
      expect(warnings()).toEqual(['CHANGES_DROPPED']);
    });

    test("tells of a scope's earlier change that a failing db.save rolls back, which session.save keeps", async () => {
      const db = use.db();
      const attempt = (saver) =>
        db.scope(async () => {
          (await ann()).name = 'anna';
          await expect(saver().save(User, { name: 'bob' })).rejects.toThrow(UniqueViolationError);
          await db.commit();
        });
      await attempt(() => db);
      expect([warnings(), await use.stored(User, 'name')]).toEqual([['CHANGES_DROPPED'], ['ann', 'bob']]);
      await attempt(() => db.current);
      expect([warnings(), await use.stored(User, 'name')]).toEqual([[], ['anna', 'bob']]);
    });
  });

  describe('STALE_MERGE', () => {
    const merge = (entity) => use.db().transaction((session) => session.merge(entity));

    test('tells of an old value that merge put back', async () => {
      const user = await ann();
      await use.db().save(User, { id: 1, name: 'theirs' });
      await merge(user.set({ visits: 1 }));
      expect([warnings(), await use.stored(User, 'name')]).toEqual([['STALE_MERGE'], ['ann', 'bob']]);
    });

    test.each([
      ['a column that was assigned', async () => (await ann()).set({ name: 'mine' })],
      ['a new entity', () => new User({ id: 1, name: 'mine' })],
    ])('is not raised for %s', async (_, make) => {
      const user = await make();
      await use.db().save(User, { id: 1, name: 'theirs' });
      await merge(user);
      expect([warnings(), await use.stored(User, 'name')]).toEqual([[], ['bob', 'mine']]);
    });
  });

  describe('NOT_IN_SESSION', () => {
    test('tells of a new child that only names its parent', async () => {
      await use.db().transaction(async (session) => void new Post({ title: 'new', author: await ann(session) }));
      expect(warnings()).toEqual(['NOT_IN_SESSION']);
      await expectRows();
    });

    test.each([
      ['is added', (post, session) => session.add(post)],
      ['is saved', (post, session) => session.save(post)],
      ['lets go of that parent', (post) => post.set({ author: null })],
    ])('is not raised for one that then %s', async (_, next) => {
      await use
        .db()
        .transaction(async (session) => next(new Post({ title: 'new', author: await ann(session) }), session));
      expect(warnings()).toEqual([]);
    });
  });
});

const id = t.integer().primaryKey();
const name = t.string(20);
const none = { cascade: [] };
const folderId = t
  .integer()
  .nullable()
  .references(() => Folder.c.id);

class Folder extends model(
  'folders',
  {
    id,
    gone: t.boolean().default(false),
    files: oneToMany(() => File, { cascade: ['all'] }),
    notes: oneToMany(() => Note, none),
    icon: oneToOne(() => Icon, none),
    labels: manyToMany(() => Label, { through: () => folderLabels, ...none }),
  },
  { softDelete: 'gone' },
) {}
class File extends model('files', { id, name, folderId, gone: t.boolean().default(false) }, { softDelete: 'gone' }) {}
class Note extends model('notes', { id, folderId }) {}
class Icon extends model('icons', { id, folderId }) {}
class Label extends model('labels', { id }) {}
const folderLabels = table('folder_labels', {
  folderId: id.references(() => Folder.c.id),
  labelId: id.references(() => Label.c.id),
});

describe.each(databases)('warnings of cascades on %s', (database) => {
  const use = useDatabase(database, [Folder, File, Note, Icon, Label, folderLabels]);
  const warnings = useWarnings(use);
  const files = [
    { id: 1, name: 'a' },
    { id: 2, name: 'b' },
  ];
  beforeEach(async () => void (await use.seed(new Folder({ id: 1, files }))));

  describe.each([
    ['one-to-many', Note, (member) => ({ notes: [member] })],
    ['one-to-one', Icon, (member) => ({ icon: member })],
    ['many-to-many', Label, (member) => ({ labels: [member] })],
  ])('NOT_IN_SESSION, for a %s with no cascade,', (_, Member, data) => {
    test.each([
      ['a new owner', (session, given) => session.add(new Folder(given))],
      ['a stored owner', async (session, given) => (await session.get(Folder, 1)).set(given)],
    ])('tells once of a member of %s that is not stored', async (_, give) => {
      await use.db().transaction(async (session) => {
        await give(session, data(new Member({})));
        await session.flush();
      });
      expect([warnings(), await use.stored(Member, 'id')]).toEqual([['NOT_IN_SESSION'], []]);
    });

    test.each(['save', 'merge'])('tells of a member that %s of a detached owner leaves out', async (call) => {
      const folder = (await use.db().get(Folder, 1)).set(data(new Member({})));
      await use.db().transaction((session) => session[call](folder));
      expect([[...new Set(warnings())], await use.stored(Member, 'id')]).toEqual([['NOT_IN_SESSION'], []]);
    });

    test('is not raised for a member that is added too', async () => {
      const member = new Member({ id: 5 });
      await use.seed(new Folder(data(member)), member);
      expect([warnings(), await use.stored(Member, 'id')]).toEqual([[], [5]]);
    });
  });

  describe('NOT_RESTORED', () => {
    const marks = () => use.stored(File, 'name', 'gone');
    const restore = () =>
      use.db().transaction(async (session) => session.restore(await session.query(Folder).withDeleted().one()));

    test('tells of children that a boolean mark cannot tell apart, and leaves them deleted', async () => {
      await use.db().destroy(Folder, 1);
      await restore();
      expect(warnings()).toEqual(['NOT_RESTORED']);
      expect([await use.stored(Folder, 'gone'), await use.stored(File, 'gone')]).toEqual([[false], [true, true]]);
    });

    test('is not raised in the session that deleted them, which restores just those', async () => {
      await use.db().destroy(File, 1);
      const session = use.open();
      const folder = await session.get(Folder, 1);
      session.delete(folder);
      await session.commit();
      session.restore(folder);
      await session.commit();
      expect(warnings()).toEqual([]);
      expect(await marks()).toEqual([
        ['a', true],
        ['b', false],
      ]);
    });

    test('is not raised for a parent with no deleted children', async () => {
      await use.db().destroy(File, [1, 2], { hard: true });
      await use.db().destroy(Folder, 1);
      await restore();
      expect([warnings(), await use.stored(Folder, 'gone')]).toEqual([[], [false]]);
    });
  });
});
