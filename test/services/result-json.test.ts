import { describe, expect, test } from 'vitest';
import { Post, User, useBlog } from '../session/blog.js';
import { range } from '../session/support.js';
import { databases } from '../support/databases.js';

const json = (value) => JSON.parse(JSON.stringify(value));

const ANN = { id: 1, name: 'ann', visits: 0, settings: {} };
const A1 = { id: 1, title: 'a1', authorId: 1 };
const A2 = { id: 2, title: 'a2', authorId: 1 };

describe.each(databases)('the JSON of a result on %s', (database) => {
  const use = useBlog(database);

  /** A session that has read all there is about Ann. */
  async function knowing() {
    const session = use.open();
    await session.get(User, 1, { include: { posts: true, profile: true, tags: true } });
    return session;
  }

  test('holds what the query included, and no hidden column', async () => {
    const ann = await use.db().get(User, 1, { include: { posts: true } });
    expect(json(ann)).toEqual({ ...ANN, posts: [A1, A2] });
  });

  test('leaves out a parent that merely is in the session, whose columns alone toDict shows', async () => {
    const post = await (await knowing()).query(Post).where({ id: 1 }).one();
    expect([json(post), post.toDict()]).toEqual([A1, { ...A1, author: ANN }]);
  });

  test.each([
    ['included', (session) => session.query(Post).where({ id: 1 }).include({ author: true }).one()],
    ['awaited', (session) => session.get(Post, 1).then(async (post) => (await post.author) && post)],
  ])("does not go on from a parent that was %s to that parent's other children", async (_, read) => {
    const session = use.open();
    await (await session.get(User, 1)).posts;
    expect(json(await read(session))).toEqual({ ...A1, author: ANN });
  });

  test('does go on to them if the query included them there', async () => {
    const post = await use.db().get(Post, 1, { include: { author: { posts: true } } });
    expect(json(post).author.posts).toContainEqual(A2);
  });

  test('holds only the rows of a partial include, though all were loaded before', async () => {
    const query = (await knowing()).query(User).where({ id: 1 });
    const ann = await query.include({ posts: { $where: Post.c.title.eq('a2') } }).one();
    expect(json(ann).posts).toEqual([A2]);
  });

  test('still holds a collection that was loaded on the entity earlier, unless it is narrowed', async () => {
    const session = use.open();
    await (await session.get(User, 1)).posts;
    const query = session.query(User).where({ id: 1 });
    const ann = await query.one();
    expect(json(ann)).toEqual({ ...ANN, posts: [A1, A2] });
    expect([ann.toDict({ only: ['name'] }), json(await query.asDicts().one())]).toEqual([{ name: 'ann' }, ANN]);
  });

  test('of a collection holds each member once', async () => {
    await use.db().bulkInsert(
      Post,
      range(50).map(() => ({ title: 'more', authorId: 2 })),
    );
    const bob = await use.db().get(User, 2, { include: { posts: true } });
    expect(json(bob.posts)).toEqual(json(bob).posts);
    expect(json(bob.posts)).toHaveLength(51);
  });

  test('shows a proxy only by name, and never one for a hidden column', async () => {
    const post = await use.db().get(Post, 1, { include: { author: true } });
    expect(post.authorToken).toBe('secret');
    expect(json(post)).toEqual({ ...A1, author: ANN });
    expect(post.toDict({ only: ['authorName', 'authorToken'] })).toEqual({ authorName: 'ann' });
  });

  test('sends no statement', async () => {
    const ann = await use.open().get(User, 1);
    const sent = use.record();
    expect([json(ann), sent]).toEqual([ANN, []]);
  });
});
