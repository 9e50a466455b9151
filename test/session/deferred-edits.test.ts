import { describe, expect, test } from 'vitest';
import { databases } from '../support/databases.js';
import { Post, Profile, Tag, User, useBlog } from './blog.js';
import { outline } from './support.js';

// An edit of a relationship that is not loaded waits for the flush. The rows must be those that it gives when applied at once.
const HISTORIES = [
  [
    'a member that is added after a list stays',
    ({ ann, b1 }) => ann.set({ posts: [{ id: 1 }] }).posts.add(b1),
    { posts: ['ann: a1', 'ann: b1'] },
  ],
  [
    'a child whose foreign key is set after a list stays',
    ({ ann, b1, session }) => {
      ann.set({ posts: [{ id: 1 }] });
      b1.authorId = 1;
      session.add(new Post({ title: 'new', authorId: 1 }));
    },
    { posts: ['ann: a1', 'ann: b1', 'ann: new'] },
  ],
  [
    'a member that is added before a list goes',
    ({ ann }) => {
      ann.posts.add(new Post({ title: 'new' }));
      ann.set({ posts: [{ id: 1 }] });
    },
    { posts: ['ann: a1', 'bob: b1'] },
  ],
  [
    'a member that is removed after a list goes',
    ({ ann, a1 }) => ann.set({ posts: [{ id: 1 }, { id: 2 }] }).posts.remove(a1),
    { posts: ['ann: a2', 'bob: b1'] },
  ],
  [
    'a member that a list names can move on afterwards',
    ({ ann, bob, a1 }) => {
      ann.set({ posts: [{ id: 1, title: 'edited' }] });
      bob.posts.add(a1);
    },
    { posts: ['bob: b1', 'bob: edited'] },
  ],
  [
    'a member that a list drops is no orphan once another parent takes it',
    ({ ann, bob, a1 }) => {
      ann.set({ posts: [{ id: 2 }] });
      a1.author = bob;
    },
    { posts: ['ann: a2', 'bob: a1', 'bob: b1'] },
  ],
  [
    'an assignment after nested data wins',
    ({ ann, a1 }) => {
      ann.set({ posts: [{ id: 1, title: 'first' }] });
      a1.title = 'second';
    },
    { posts: ['ann: second', 'bob: b1'] },
  ],
  [
    'nested data after an assignment wins',
    ({ ann, a1 }) => {
      a1.title = 'first';
      ann.set({ posts: [{ id: 1, title: 'second' }] });
    },
    { posts: ['ann: second', 'bob: b1'] },
  ],
  [
    'of two lists the second says who stays, and the data of both counts',
    ({ ann }) => ann.set({ posts: [{ id: 1, title: 'edited' }, { title: 'new' }] }).set({ posts: [{ id: 1 }] }),
    { posts: ['ann: edited', 'bob: b1'] },
  ],
  [
    'a link that is added after an empty list stays',
    ({ ann, red }) => ann.set({ tags: [] }).tags.add(red),
    { links: ['ann: red', 'bob: blue'] },
  ],
  [
    'data for a linked row is written though the link goes afterwards',
    ({ ann }) => ann.set({ tags: [{ id: 1, name: 'pink' }] }).tags.replace([]),
    { tags: ['blue', 'green', 'pink'], links: ['bob: blue'] },
  ],
  [
    'a value that a proxy adds and removes leaves no member',
    ({ ann }) => {
      ann.titles.add('new');
      ann.titles.remove('new', 'a1');
    },
    { posts: ['ann: a2', 'bob: b1'] },
  ],
  [
    "a proxy's list does not remove a member that is added later",
    ({ ann, b1 }) => ann.set({ titles: ['a2'] }).posts.add(b1),
    { posts: ['ann: a2', 'ann: b1'] },
  ],
  [
    'a proxy removes by the value that a member had then',
    ({ ann, a1 }) => {
      ann.titles.remove('later');
      a1.title = 'later';
    },
    { posts: ['ann: a2', 'ann: later', 'bob: b1'] },
  ],
  [
    'a member that is renamed after a list of values named it stays',
    ({ ann, red }) => {
      ann.tagNames = ['red'];
      red.name = 'pink';
    },
    { tags: ['blue', 'green', 'pink'], links: ['ann: pink', 'bob: blue'] },
  ],
  [
    'a proxy sees the value that earlier data gave a member',
    ({ ann, red }) => {
      ann.set({ tags: [{ id: 1, name: 'rose' }, { id: 2 }] }).tagNames.remove('rose');
      red.name = 'pink';
    },
    { tags: ['blue', 'green', 'pink'], links: ['ann: green', 'bob: blue'] },
  ],
  [
    'an entity for a one-to-one replaces earlier data',
    ({ ann }) => ann.set({ profile: { bio: 'data' } }).set({ profile: new Profile({ bio: 'entity' }) }),
    { profiles: ['ann: entity', 'bob: hi'] },
  ],
  [
    'data for a one-to-one goes into the entity that was assigned before',
    ({ ann }) => ann.set({ profile: new Profile({ bio: 'entity' }) }).set({ profile: { bio: 'data' } }),
    { profiles: ['ann: data', 'bob: hi'] },
  ],
  [
    'null for a one-to-one after data removes it',
    ({ ann }) => ann.set({ profile: { bio: 'data' } }).set({ profile: null }),
    { profiles: ['bob: hi'] },
  ],
  [
    'data for a one-to-one after null makes a new one',
    ({ ann }) => ann.set({ profile: null }).set({ profile: { bio: 'data' } }),
    { profiles: ['ann: data', 'bob: hi'] },
  ],
  [
    'deleting the owner takes the members that a list would have added',
    ({ ann, session }) => session.delete(ann.set({ posts: [{ id: 1 }, { title: 'new' }] })),
    { users: ['bob'], posts: ['bob: b1'], profiles: ['bob: hi'], links: ['bob: blue'] },
  ],
];

describe.each(databases)('edits of relationships on %s', (database) => {
  const use = useBlog(database);
  const { expectRows } = use;

  describe.each([
    ['loaded', { posts: true, profile: true, tags: true }],
    ['not loaded', {}],
  ])('that are %s', (_, include) => {
    test.each(HISTORIES)('%s', async (_, edit, rows) => {
      await use.db().transaction(async (session) => {
        const [ann, bob] = await session.query(User).orderBy('id').include(include).all();
        const [a1, , b1] = await session.query(Post).orderBy('id').all();
        edit({ session, ann, bob, a1, b1, red: await session.get(Tag, 1) });
      });
      await expectRows(rows);
    });
  });

  test('data for a parent that is not loaded is for the one that the child had then', async () => {
    await use.db().transaction(async (session) => {
      const post = await session.get(Post, 1);
      post.set({ author: { visits: 5 } });
      post.authorId = 2;
    });
    expect(await use.stored(User, 'name', 'visits')).toEqual([
      ['ann', 5],
      ['bob', 0],
    ]);
    await expectRows({ posts: ['ann: a2', 'bob: a1', 'bob: b1'] });
  });

  test('add sends no SELECT, and the lists of several owners share one', async () => {
    const session = use.open();
    const users = await session.query(User).all();
    const sent = use.record();
    for (const user of users) user.posts.add(new Post({ id: 10 + user.id, title: 'new' }));
    await session.flush();
    expect(outline(sent.splice(0))).toEqual(['INSERT posts']);
    for (const user of users) user.set({ posts: [] });
    expect(sent).toEqual([]);
    await session.commit();
    expect(outline(sent)).toEqual(['SELECT posts', 'DELETE posts']);
    await expectRows({ posts: [] });
  });

  test('awaiting the collection shows them, also without autoflush', async () => {
    const session = use.open({ autoflush: false });
    const ann = await session.get(User, 1);
    ann.set({ posts: [{ id: 2, title: 'edited' }, { title: 'new' }] });
    expect((await ann.posts).map(({ title }) => title)).toEqual(['edited', 'new']);
    await session.rollback();
  });

  test('a rollback drops those that wait', async () => {
    const session = use.open();
    const ann = await session.get(User, 1);
    ann.set({ posts: [], tagNames: ['pink'], profile: { bio: 'edited' } });
    await session.rollback();
    await session.commit();
    expect([[...(await ann.titles)], await ann.bio]).toEqual([['a1', 'a2'], 'hello']);
    await expectRows();
  });

  test('an entity that is expunged takes them along', async () => {
    const session = use.open();
    const ann = await session.get(User, 1);
    session.expunge(ann.set({ posts: [{ id: 1, title: 'edited' }] }));
    await session.commit();
    await expectRows();
    await use.db().save(ann);
    await expectRows({ posts: ['ann: edited', 'bob: b1'] });
  });
});
