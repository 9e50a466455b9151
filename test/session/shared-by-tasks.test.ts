import { UniqueViolationError } from '@athanor/orm';
import { describe, expect, test } from 'vitest';
import { databases } from '../support/databases.js';
import { Failure, fail, Post, Tag, User, useBlog } from './blog.js';
import { stateOf } from './support.js';

/** Starts `call` with a function that pauses it, runs `other` during that pause, and gives how `call` settled. */
async function during(call, other) {
  let reach: () => void;
  let resume: () => void;
  const reached = new Promise<void>((resolve) => {
    reach = resolve;
  });
  const resumed = new Promise<void>((resolve) => {
    resume = resolve;
  });
  const outcome = call(() => {
    reach();
    return resumed;
  }).catch((error) => error);
  await reached;
  // A call that `other` makes waits for its turn, which comes only after the pause.
  const work = other();
  resume();
  await work;
  return outcome;
}

const FAILING = [
  [
    'savepoint',
    (session) => (pause) =>
      session.savepoint(async () => {
        session.add(new Tag({ name: 'undone' }));
        await pause();
        await session.flush();
        fail();
      }),
  ],
  ['save', (session) => (pause) => session.save(Tag, { name: 'undone' }, { before: pause, after: fail })],
  [
    'bulkInsert',
    (session) => (pause) =>
      session.bulkInsert(
        Tag,
        (async function* () {
          yield { name: 'undone' };
          await pause();
          fail();
        })(),
      ),
  ],
];

describe.each(databases)('tasks that share a session on %s', (database) => {
  const use = useBlog(database);
  const { expectRows } = use;

  describe.each(FAILING)("when one's %s fails", (_, failing) => {
    /** Commits what `change` does to Ann in the middle of the call that fails. */
    const beside = (change, include = {}) =>
      use.db().transaction(async (session) => {
        const ann = await session.get(User, 1, { include });
        expect(await during(failing(session), () => change(ann, session))).toBeInstanceOf(Failure);
      });

    test("another's assignments, expressions and changes in place stay", async () => {
      await beside((ann) => {
        ann.visits = 5;
        ann.visits = User.c.visits.plus(1);
        ann.settings.theme = 'dark';
      });
      expect(await use.stored(User, 'name', 'visits', 'settings')).toEqual([
        ['ann', 6, { theme: 'dark' }],
        ['bob', 0, {}],
      ]);
      await expectRows();
    });

    test("another's new and deleted entities stay", async () => {
      await beside(
        (ann, session) => {
          session.add(new User({ name: 'cy', posts: [{ title: 'c1' }] }));
          session.delete(ann.posts[0]);
        },
        { posts: true },
      );
      await expectRows({ users: ['ann', 'bob', 'cy'], posts: ['ann: a2', 'bob: b1', 'cy: c1'] });
    });

    test.each([
      ['loaded', { posts: true, profile: true, tags: true }],
      ['not loaded', {}],
    ])("another's edits of relationships that are %s stay", async (_, include) => {
      await beside((ann) => {
        ann.set({ posts: [{ id: 1, title: 'edited' }, { title: 'new' }], bio: 'edited' });
        ann.tagNames.remove('red');
      }, include);
      await expectRows({
        posts: ['ann: edited', 'ann: new', 'bob: b1'],
        profiles: ['ann: edited', 'bob: hi'],
        links: ['ann: green', 'bob: blue'],
      });
    });

    test('the changes of a detached entity that another added stay', async () => {
      const post = (await use.db().get(Post, 3)).set({ title: 'edited' });
      await beside((_, session) => session.add(post));
      await expectRows({ posts: ['ann: a1', 'ann: a2', 'bob: edited'] });
    });

    test("another's statement runs after it", async () => {
      await beside((_, session) => session.query(Post).where({ id: 3 }).update({ title: 'edited' }));
      await expectRows({ posts: ['ann: a1', 'ann: a2', 'bob: edited'] });
    });
  });

  test('of saves side by side, only those that break a constraint fail', async () => {
    const results = await use.db().transaction((session) =>
      Promise.allSettled(
        ['cy', 'ann', 'di', 'bob', 'ed'].map(async (name) => {
          const author = await session.save(User, { name });
          session.add(new Post({ title: 'welcome', author }));
        }),
      ),
    );
    expect(results.map(({ reason }) => reason?.constructor)).toEqual([
      undefined,
      UniqueViolationError,
      undefined,
      UniqueViolationError,
      undefined,
    ]);
    await expectRows({
      users: ['ann', 'bob', 'cy', 'di', 'ed'],
      posts: ['ann: a1', 'ann: a2', 'bob: b1', 'cy: welcome', 'di: welcome', 'ed: welcome'],
    });
  });

  test("a savepoint's own change goes, though another task changed the same entity", async () => {
    await use.db().transaction(async (session) => {
      const ann = await session.get(User, 1);
      const post = new Post({ title: 'undone' });
      const failing = (pause) =>
        session.savepoint(async () => {
          ann.set({ name: 'undone' }).posts.add(post);
          await pause();
          fail();
        });
      await during(failing, () => ann.set({ visits: 3 }).posts.add(new Post({ title: 'kept' })));
      expect([ann.name, ann.visits, stateOf(post)]).toEqual(['ann', 3, 'transient']);
    });
    await expectRows({ posts: ['ann: a1', 'ann: a2', 'ann: kept', 'bob: b1'] });
    expect(await use.stored(User, 'visits')).toEqual([0, 3]);
  });

  test("another task's change survives savepoints inside each other that both fail", async () => {
    await use.db().transaction(async (session) => {
      const ann = await session.get(User, 1);
      const failing = (pause) => session.savepoint(() => session.savepoint(() => pause().then(fail)));
      await during(failing, () => ann.set({ visits: User.c.visits.plus(1) }));
    });
    expect(await use.stored(User, 'visits')).toEqual([0, 1]);
  });

  test("a bad row that another task adds during one's save fails the commit, and is not dropped", async () => {
    const session = use.open();
    const saving = (pause) => session.save(Tag, { name: 'pink' }, { before: pause });
    await during(saving, () => session.add(new User({ name: 'ann' })));
    await expect(session.commit()).rejects.toThrow(UniqueViolationError);
    await expectRows();
  });

  test('noAutoflush holds for the queries of its own function only', async () => {
    await use.db().transaction(async (session) => {
      const count = () => session.query(Tag).count();
      const counts = {};
      session.add(new Tag({ name: 'pink' }));
      const holding = (pause) =>
        session.noAutoflush(async () => {
          counts.inside = await count();
          await pause();
        });
      await during(holding, async () => {
        counts.beside = await count();
      });
      expect(counts).toEqual({ inside: 3, beside: 4 });
    });
  });
});
