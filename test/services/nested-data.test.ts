import { LimitError, limits, ValidationError } from '@athanor/orm';
import { describe, expect, test } from 'vitest';
import { Post, Profile, Tag, User, useBlog } from '../session/blog.js';
import { failureOf, outline } from '../session/support.js';
import { databases } from '../support/databases.js';

const whole = { include: { posts: true, profile: true, tags: true } };

describe.each(databases)('nested data on %s', (database) => {
  const use = useBlog(database);
  const { expectRows } = use;

  describe.each([
    ['save of data', (session, data) => session.save(User, { id: 1, ...data })],
    ['save of a new entity', (session, data) => session.save(new User({ id: 1, ...data }))],
    ['merge of a new entity', (session, data) => session.merge(new User({ id: 1, ...data }))],
    ['set, with loaded relationships', async (session, data) => (await session.get(User, 1, whole)).set(data)],
    ['set, with none loaded', async (session, data) => (await session.get(User, 1)).set(data)],
    ['set on a detached entity', async (session, data) => session.save((await detachedAnn(session)).set(data))],
  ])('in %s', (_, call) => {
    const apply = (data) => use.db().transaction((session) => call(session, data));

    test('updates the members that it names, adds the others and removes the rest', async () => {
      await apply({ posts: [{ id: 2, title: 'edited' }, { title: 'new' }], tags: [{ id: 1 }, { name: 'pink' }] });
      await expectRows({
        posts: ['ann: edited', 'ann: new', 'bob: b1'],
        tags: ['blue', 'green', 'pink', 'red'],
        links: ['ann: pink', 'ann: red', 'bob: blue'],
      });
      expect(await use.stored(Post, 'id', 'title')).toContainEqual([2, 'edited']);
    });

    test('merges into a one-to-one', async () => {
      await apply({ profile: { id: 1, bio: 'edited' } });
      await expectRows({ profiles: ['ann: edited', 'bob: hi'] });
    });

    test('takes an empty list and null for none', async () => {
      await apply({ posts: [], tags: [], profile: null });
      await expectRows({ posts: ['bob: b1'], profiles: ['bob: hi'], links: ['bob: blue'] });
    });

    test.each([
      ["another parent's child", { posts: [{ id: 3, title: 'taken' }] }],
      ["another parent's one-to-one", { profile: { id: 2, bio: 'taken' } }],
      ['a row that is not linked', { tags: [{ id: 3, name: 'taken' }] }],
      ['another parent for a child', { posts: [{ id: 1, authorId: 2 }] }],
    ])('refuses %s', async (_, data) => {
      await expect(apply(data)).rejects.toThrow(ValidationError);
      await expectRows();
    });
  });

  async function detachedAnn(session) {
    const ann = await session.get(User, 1);
    session.expunge(ann);
    return ann;
  }

  test.each([
    ['by its key', { author: { id: 2, name: 'taken' } }],
    ['by the foreign key', { authorId: 2, author: { name: 'taken' } }],
  ])('cannot reach another parent %s', async (_, data) => {
    await expect(use.db().save(Post, { id: 1, ...data })).rejects.toThrow(ValidationError);
    await expectRows();
  });

  test("cannot give a new parent another's child", async () => {
    const data = { name: 'cy', posts: [{ id: 3, title: 'taken' }] };
    await expect(use.db().save(User, data)).rejects.toThrow(ValidationError);
    await expect(use.db().transaction((session) => session.merge(new User(data)))).rejects.toThrow(ValidationError);
    await expectRows();
  });

  test('an entity in the list, unlike data, may come from another parent', async () => {
    await use.db().transaction(async (session) => {
      await session.save(User, { id: 1, posts: [await session.get(Post, 3)], tags: [await session.get(Tag, 3)] });
    });
    await expectRows({ posts: ['ann: b1'], links: ['ann: blue', 'bob: blue'] });
  });

  test('bad data changes nothing, and its error says where it is', async () => {
    await use.db().transaction(async (session) => {
      const ann = await session.get(User, 1, whole);
      const error = await failureOf(() => ann.set({ name: 'anna', tags: [], posts: [{ id: 1 }, { title: 7 }] }));
      expect(error).toBeInstanceOf(ValidationError);
      expect(error.path).toEqual(['posts', 1, 'title']);
    });
    await expectRows();
  });

  describe('after a partial include', () => {
    const partial = { include: { posts: { $limit: 1 }, tags: { $limit: 1 } } };

    test('a list in set removes only members that are shown', async () => {
      await use.db().transaction(async (session) => (await session.get(User, 1, partial)).set({ posts: [], tags: [] }));
      await expectRows({ posts: ['ann: a2', 'bob: b1'], links: ['ann: green', 'bob: blue'] });
    });

    test('a list in save stands for all rows', async () => {
      await use.db().transaction(async (session) => {
        await session.get(User, 1, partial);
        await session.save(User, { id: 1, posts: [], tags: [] });
      });
      await expectRows({ posts: ['bob: b1'], links: ['bob: blue'] });
    });
  });

  describe.each([
    ['the relationships', (session) => session.get(User, 1, whole)],
    ['only the entities', (session) => Promise.all([User, Post, Profile].map((each) => session.get(each, 1)))],
  ])('save goes by the rows that are there now, though the session read %s earlier:', (_, read) => {
    const posts = [{ id: 1, title: 'a1' }, { id: 2 }];

    const lists = { id: 1, name: 'ann', posts, profile: { bio: 'hello' }, tags: [{ id: 1 }, { id: 2 }] };
    const proxies = { id: 1, name: 'ann', titles: ['a1', 'a2'], bio: 'hello', tagNames: ['red', 'green'] };

    test.each([
      ['lists', () => [User, lists]],
      ['proxies', () => [User, proxies]],
      ['a level down', () => [Post, { id: 2, author: lists }]],
      ['a new entity', () => [new User(lists)]],
    ])('%s', async (_, input) => {
      const session = use.open();
      await read(session);
      await use.db().transaction(async (other) => {
        await other.save(User, {
          id: 1,
          name: 'theirs',
          posts: [{ id: 1, title: 'theirs' }, { id: 2 }, { title: 'later' }],
          profile: { bio: 'theirs' },
          tags: [{ id: 1 }, { id: 2 }, await other.get(Tag, 3)],
        });
      });
      await session.save(...input());
      await session.commit();
      await expectRows();
    });
  });

  test('save reads the members of all its inputs together', async () => {
    const sent = use.record();
    await use.db().save(User, [
      { id: 1, posts: [{ id: 1 }, { id: 2 }] },
      { id: 2, posts: [{ id: 3 }] },
    ]);
    expect(outline(sent)).toEqual(['SELECT users', 'SELECT posts']);
  });

  test.each([
    ['a constructor', (data) => new User(data)],
    ['set', (data) => new User({}).set(data)],
    ['save', (data) => use.db().save(User, data)],
  ])('past limits.nestedEntities is refused by %s before anything is sent', async (_, call) => {
    const sent = use.record();
    // The limit counts all relationships together.
    const posts = Array(limits.nestedEntities).fill({});
    const error = await failureOf(() => call({ name: 'cy', tags: [{}], posts }));
    expect(error).toBeInstanceOf(ValidationError);
    expect(error.cause).toBeInstanceOf(LimitError);
    expect(sent).toEqual([]);
  });
});

test('nested data of just limits.nestedEntities is accepted', () => {
  expect(new User({ tags: Array(limits.nestedEntities).fill({}) }).tags).toHaveLength(limits.nestedEntities);
});
