import { inspect, StaleDataError, UniqueViolationError } from '@athanor/orm';
import { describe, expect, test } from 'vitest';
import { Failure, fail, Post, Profile, Tag, User, useBlog } from '../session/blog.js';
import { outline, stateOf } from '../session/support.js';
import { databases } from '../support/databases.js';

const whole = { include: { posts: true, profile: true, tags: true } };

describe.each(databases)('detached entities on %s', (database) => {
  const use = useBlog(database);
  const { expectRows } = use;
  const detached = (options?) => use.db().get(User, 1, options);
  const writes = (statements) => outline(statements).filter((each) => !each.startsWith('SELECT'));

  // An entity joins the session if it can. If the session has its row already, or in a merge, its changes are copied.
  describe.each([
    ['save', (session, entity) => session.save(entity)],
    ['save in a session that has the row', (session, entity) => session.get(User, 1).then(() => session.save(entity))],
    ['merge', (session, entity) => session.merge(entity)],
  ])('%s', (_, call) => {
    const store = (entity) => use.db().transaction((session) => call(session, entity));

    test('writes nothing for an entity without changes', async () => {
      const ann = await detached(whole);
      const sent = use.record();
      await store(ann);
      expect(writes(sent)).toEqual([]);
    });

    test('writes the changes of the entity and of its members, one statement for each', async () => {
      const ann = await detached(whole);
      ann.name = 'anna';
      ann.posts[1].title = 'edited';
      const sent = use.record();
      await store(ann);
      expect(writes(sent)).toEqual(['UPDATE users', 'UPDATE posts']);
      expect(await use.stored(User, 'name')).toEqual(['anna', 'bob']);
      expect(await use.stored(Post, 'title')).toEqual(['a1', 'b1', 'edited']);
    });

    test('keeps the members that someone else added meanwhile', async () => {
      const ann = await detached(whole);
      await use.db().transaction(async (session) => {
        const theirs = await session.get(User, 1);
        theirs.posts.add(new Post({ title: 'theirs' }));
        theirs.tags.add(await session.get(Tag, 3));
      });
      ann.posts.replace([ann.posts[0], new Post({ title: 'mine' })]);
      ann.tags.remove(ann.tags[0]);
      await store(ann);
      await expectRows({
        posts: ['ann: a1', 'ann: mine', 'ann: theirs', 'bob: b1'],
        links: ['ann: blue', 'ann: green', 'bob: blue'],
      });
    });

    test('does not bring back a member that someone else deleted or replaced', async () => {
      const ann = await detached(whole);
      await use.db().transaction(async (session) => {
        const theirs = await session.get(User, 1, whole);
        theirs.posts.remove(theirs.posts[0]);
        theirs.tags.remove(theirs.tags[0]);
        theirs.profile = new Profile({ bio: 'theirs' });
      });
      ann.visits = 1;
      await store(ann);
      await expectRows({
        posts: ['ann: a2', 'bob: b1'],
        links: ['ann: green', 'bob: blue'],
        profiles: ['ann: theirs', 'bob: hi'],
      });
    });

    test('refuses a change to a member whose row is gone', async () => {
      const ann = await detached(whole);
      await use.db().destroy(Post, 1);
      ann.posts[0].title = 'edited';
      await expect(store(ann)).rejects.toThrow(StaleDataError);
      await expectRows({ posts: ['ann: a2', 'bob: b1'] });
    });

    test('does not delete a removed member that someone else has moved to another parent', async () => {
      const ann = await detached(whole);
      await use.db().save(Post, { id: 1, authorId: 2 });
      ann.posts.remove(ann.posts[0]);
      await store(ann);
      await expectRows({ posts: ['ann: a2', 'bob: a1', 'bob: b1'] });
    });

    test('writes a change once, however often it is called', async () => {
      const ann = await detached(whole);
      ann.visits = User.c.visits.plus(1);
      ann.posts.add(new Post({ title: 'once' }));
      await use.db().transaction(async (session) => {
        await call(session, ann);
        await call(session, ann);
      });
      await store(ann);
      expect(await use.stored(User, 'id', 'visits')).toEqual([
        [1, 1],
        [2, 0],
      ]);
      await expectRows({ posts: ['ann: a1', 'ann: a2', 'ann: once', 'bob: b1'] });
      expect([ann.visits, inspect(ann).changes]).toEqual([1, {}]);
    });

    test('gives a new member its key, so that it can be changed and removed later', async () => {
      const ann = await detached(whole);
      const post = new Post({ title: 'new' });
      ann.posts.add(post);
      await store(ann);
      post.title = 'edited';
      await store(ann);
      expect(await use.stored(Post, 'id', 'title')).toContainEqual([post.id, 'edited']);
      await expectRows({ posts: ['ann: a1', 'ann: a2', 'ann: edited', 'bob: b1'] });
      ann.posts.remove(post);
      await store(ann);
      await expectRows();
    });

    test.each([
      ['loaded', whole],
      ['not loaded', undefined],
    ])('can be repeated after a failure, with relationships that are %s', async (_, options) => {
      const ann = await detached(options);
      ann.name = 'bob';
      ann.settings.theme = 'dark';
      ann.posts.add(new Post({ title: 'new' }));
      ann.profile = new Profile({ bio: 'new' });
      ann.tagNames.remove('red');
      await expect(store(ann)).rejects.toThrow(UniqueViolationError);
      expect([stateOf(ann), ann.name]).toEqual(['detached', 'bob']);
      await expectRows();

      ann.name = 'ann';
      await store(ann);
      expect(await use.stored(User, 'settings')).toEqual([{ theme: 'dark' }, {}]);
      await expectRows({
        posts: ['ann: a1', 'ann: a2', 'ann: new', 'bob: b1'],
        profiles: ['ann: new', 'bob: hi'],
        links: ['ann: green', 'bob: blue'],
      });
    });

    test('hands the changes back when the transaction rolls back after writing them', async () => {
      const ann = await detached(whole);
      ann.visits = User.c.visits.plus(1);
      ann.posts.remove(ann.posts[0]);
      const undone = use.db().transaction(async (session) => {
        await call(session, ann);
        await session.flush();
        fail();
      });
      await expect(undone).rejects.toThrow(Failure);
      await store(ann);
      expect(await use.stored(User, 'visits')).toEqual([0, 1]);
      await expectRows({ posts: ['ann: a2', 'bob: b1'] });
    });

    test('inserts the entity again if its own row was deleted', async () => {
      const ann = await detached();
      await use.db().destroy(User, 1);
      ann.visits = 4;
      await store(ann);
      expect(await use.stored(User, 'id', 'name', 'visits')).toEqual([
        [1, 'ann', 4],
        [2, 'bob', 0],
      ]);
    });
  });

  test('save leaves a column that someone else changed', async () => {
    const ann = await detached();
    await use.db().save(User, { id: 1, visits: 9 });
    await use.db().save(ann.set({ name: 'anna' }));
    expect(await use.stored(User, 'name', 'visits')).toEqual([
      ['anna', 9],
      ['bob', 0],
    ]);
  });

  test("save gives the entity itself, or else the session's own for that row", async () => {
    const ann = await detached();
    expect(await use.db().save(ann)).toBe(ann);
    await use.db().transaction(async (session) => {
      const own = await session.get(User, 1);
      expect(await session.save(ann.set({ visits: 2 }))).toBe(own);
      expect([own.visits, stateOf(ann)]).toEqual([2, 'detached']);
    });
  });

  test('saving a child does not bring back the parent that it was loaded with', async () => {
    const post = await use.db().get(Post, 3, { include: { author: true } });
    await use.db().save(Post, { id: 3, authorId: 1 });
    await use.db().destroy(User, 2);
    await use.db().save(post.set({ title: 'edited' }));
    expect(await use.stored(User, 'name')).toEqual(['ann']);
    expect(await use.stored(Post, 'id', 'authorId', 'title')).toContainEqual([3, 1, 'edited']);
  });

  test('a new child whose save failed is not stored along with the next child of its detached parent', async () => {
    const author = await detached();
    await expect(use.db().save(new Post({ title: 'bad', author }), { after: fail })).rejects.toThrow(Failure);
    await use.db().save(new Post({ title: 'good', author }));
    await expectRows({ posts: ['ann: a1', 'ann: a2', 'ann: good', 'bob: b1'] });
  });

  test('saves side by side may share a detached parent', async () => {
    const author = await detached();
    await Promise.all(['x', 'y', 'z'].map((title) => use.db().save(new Post({ title, author }))));
    await expectRows({ posts: ['ann: a1', 'ann: a2', 'ann: x', 'ann: y', 'ann: z', 'bob: b1'] });
  });

  test('destroy follows the rows that are there now, not those that were loaded', async () => {
    const ann = await detached(whole);
    await use.db().save(Post, [
      { id: 1, authorId: 2 },
      { title: 'later', authorId: 1 },
    ]);
    await use.db().destroy(ann);
    await expectRows({ users: ['bob'], posts: ['bob: a1', 'bob: b1'], profiles: ['bob: hi'], links: ['bob: blue'] });
  });
});
