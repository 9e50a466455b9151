import { manyToMany, manyToOne, model, oneToMany, oneToOne, t, table } from '@athanor/orm';
import { beforeEach, expect } from 'vitest';
import type { DatabaseName } from '../support/databases.js';
import { useDatabase } from './support.js';

const id = t.integer().primaryKey();
const word = t.string(20);
const owned = { cascade: ['all', 'deleteOrphan'] };

export class User extends model('users', {
  id,
  name: word.unique(),
  visits: t.integer().default(0),
  settings: t.json().default(() => ({})),
  token: word.nullable().hidden(),
  posts: oneToMany(() => Post, { inverse: 'author', orderBy: () => Post.c.id, ...owned }),
  profile: oneToOne(() => Profile, { inverse: 'user', ...owned }),
  tags: manyToMany(() => Tag, { through: () => userTags, orderBy: () => Tag.c.id }),
})
  .proxy('titles', 'posts', 'title')
  .proxy('tagNames', 'tags', 'name')
  .proxy('bio', 'profile', 'bio') {}

export class Post extends model('posts', {
  id,
  title: word,
  authorId: t
    .integer()
    .nullable()
    .references(() => User.c.id),
  author: manyToOne(() => User, { nullable: true }),
})
  .proxy('authorName', 'author', 'name')
  .proxy('authorToken', 'author', 'token') {}

export class Profile extends model('profiles', {
  id,
  bio: word,
  userId: t
    .integer()
    .unique()
    .references(() => User.c.id),
  user: oneToOne(() => User, { nullable: false }),
}) {}

export class Tag extends model('tags', { id, name: word }) {}

const userTags = table('user_tags', { userId: id.references(() => User.c.id), tagId: id.references(() => Tag.c.id) });

/** The rows that every test starts with, in the form that `rows()` gives. */
export const SEEDED = {
  users: ['ann', 'bob'],
  posts: ['ann: a1', 'ann: a2', 'bob: b1'],
  profiles: ['ann: hello', 'bob: hi'],
  tags: ['blue', 'green', 'red'],
  links: ['ann: green', 'ann: red', 'bob: blue'],
};

const seeds = () => [
  new User({
    id: 1,
    name: 'ann',
    token: 'secret',
    posts: [
      { id: 1, title: 'a1' },
      { id: 2, title: 'a2' },
    ],
    profile: { id: 1, bio: 'hello' },
    tags: [
      { id: 1, name: 'red' },
      { id: 2, name: 'green' },
    ],
  }),
  new User({
    id: 2,
    name: 'bob',
    posts: [{ id: 3, title: 'b1' }],
    profile: { id: 2, bio: 'hi' },
    tags: [{ id: 3, name: 'blue' }],
  }),
];

/** A database with Ann (1) and Bob (2). A test fails if it raises a warning that it does not take with `warnings()`. */
export function useBlog(name: DatabaseName) {
  const use = useDatabase(name, [User, Post, Profile, Tag, userTags]);
  const warnings = useWarnings(use);
  beforeEach(async () => void (await use.seed(...seeds())));

  /** Every committed row, with names in place of keys. */
  async function rows() {
    const users = new Map(await use.stored(User, 'id', 'name'));
    const tags = new Map(await use.stored(Tag, 'id', 'name'));
    const byUser = (pairs) => pairs.map(([userId, text]) => `${users.get(userId) ?? 'nobody'}: ${text}`).sort();
    return {
      users: [...users.values()].sort(),
      posts: byUser(await use.stored(Post, 'authorId', 'title')),
      profiles: byUser(await use.stored(Profile, 'userId', 'bio')),
      tags: [...tags.values()].sort(),
      links: byUser((await use.stored(userTags, 'userId', 'tagId')).map(([user, tag]) => [user, tags.get(tag)])),
    };
  }

  return {
    ...use,
    warnings,
    /** Asserts that these lists of rows are committed, and that the others are as they were seeded. */
    expectRows: async (changed = {}) => expect(await rows()).toEqual({ ...SEEDED, ...changed }),
  };
}

/** Gives a function that takes the codes of the warnings raised so far. One that a test leaves fails it. */
export function useWarnings(use: ReturnType<typeof useDatabase>) {
  let codes: string[] = [];
  beforeEach(() => {
    codes = [];
    const stop = use.db().on('warning', ({ code }) => void codes.push(code));
    return () => {
      stop();
      expect(codes, 'warnings that the test did not expect').toEqual([]);
    };
  });
  return () => codes.splice(0);
}

export class Failure extends Error {}

export function fail(): never {
  throw new Failure('on purpose');
}
