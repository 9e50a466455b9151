import { AthanorError, inspect, PendingRollbackError, sql, UniqueViolationError } from '@athanor/orm';
import { describe, expect, test } from 'vitest';
import { databases } from '../support/databases.js';
import { Device, models, Post, postTags, Tag, User, userWith } from './models.js';
import { failureOf, names, sortedNames, stateOf, useDatabase } from './support.js';

describe.each(databases)('on %s', (name) => {
  const { db, open, openWith, seed, stored, record } = useDatabase(name, models);
  const no = new Error('no');
  /** Runs `work` in a savepoint that then fails. */
  const undone = (session, work) =>
    expect(
      session.savepoint(async () => {
        await work();
        throw no;
      }),
    ).rejects.toBe(no);

  const ways = {
    'a rollback': async (session, work) => [await work(), await session.rollback()],
    'a rollback after a flush': async (session, work) => [
      await work(),
      await session.flush(),
      await session.rollback(),
    ],
    'a failed savepoint': undone,
    'a savepoint that fails after a flush': (session, work) =>
      undone(session, async () => [await work(), await session.flush()]),
    'a failed commit': async (session, work) => {
      await work();
      session.addAll([userWith('twin'), userWith('twin')]);
      await expect(session.commit()).rejects.toThrow(UniqueViolationError);
    },
  };

  describe.each(Object.keys(ways))('%s', (way) => {
    const undo = ways[way];

    test('forgets an added entity and an edit, which the next commit does not save', async () => {
      const ann = userWith('ann');
      const session = await openWith(ann);
      await undo(session, () => [session.add(userWith('a')), ann.set({ name: 'edited' })]);
      expect([ann.name, inspect(ann).changes]).toEqual(['ann', {}]);
      session.add(userWith('b'));
      await session.commit();
      expect(await stored(User, 'name')).toEqual(['ann', 'b']);
    });

    test('restores collections, parents and deleted entities, and leaves nothing to write', async () => {
      const [ann, bob] = [userWith('ann', 'a', 'b', 'c'), userWith('bob', 'd')];
      const post = new Post({ name: 'p', author: bob, tags: [{ name: 'x' }, { name: 'y' }] });
      const session = await openWith(ann, bob);
      const [[a, b, c], [d], [x]] = [ann.devices, bob.devices, post.tags];
      await undo(session, () => {
        ann.devices.remove(a);
        session.delete(b);
        ann.devices.add(d, new Device({ name: 'e' }));
        c.user = bob;
        session.delete(bob);
        post.tags.replace([post.tags[1], new Tag({ name: 'z' })]);
      });
      expect([ann.devices, bob.devices, post.tags, x.posts].map(names)).toEqual([
        ['a', 'b', 'c'],
        ['d'],
        ['x', 'y'],
        ['p'],
      ]);
      expect([a.user.name, c.user.name, d.user.name, post.author.name]).toEqual(['ann', 'ann', 'bob', 'bob']);
      expect([a, b, c, bob].map(stateOf)).toEqual(Array(4).fill('persistent'));
      const statements = record();
      await session.commit();
      expect(statements).toEqual([]);
      expect(await session.get(User, bob.id)).toBe(bob);
    });

    test('makes new entities transient without their keys, ready to be added again', async () => {
      const tag = new Tag({ name: 'x', posts: [] });
      const session = await openWith(tag);
      const ann = new User({ name: 'ann', devices: [{ name: 'phone' }], posts: [{ name: 'p' }] });
      await undo(session, () => [session.add(ann), ann.posts[0].tags.add(tag)]);
      const [phone] = ann.devices;
      expect([stateOf(ann), stateOf(phone), ann.id, phone.id, phone.userId]).toEqual([
        'transient',
        'transient',
        undefined,
        undefined,
        undefined,
      ]);
      expect(names(tag.posts)).toEqual([]);
      session.add(ann);
      await session.commit();
      expect(await stored(Device, 'id', 'userId')).toEqual([[phone.id, ann.id]]);
      expect([names(tag.posts), await stored(postTags, 'postId')]).toEqual([['p'], [ann.posts[0].id]]);
    });
  });

  test('a collection that was loaded after a change of nothing keeps its members through a rollback', async () => {
    await seed(new User({ name: 'ann', posts: [{ name: 'p' }] }));
    const session = open();
    const [ann, post] = [await session.query(User).one(), await session.query(Post).one()];
    post.author = ann;
    await ann.posts;
    await session.rollback();
    expect(names(await ann.posts)).toEqual(['p']);
  });

  test('a child that was given a parent and then none has none after a rollback', async () => {
    await seed(new User({ name: 'ann' }), new Post({ name: 'p' }));
    const session = open();
    const [ann, post] = [await session.query(User).one(), await session.query(Post).one()];
    await undone(session, () => {
      ann.posts.add(post);
      post.author = null;
    });
    expect([await post.author, names(await ann.posts)]).toEqual([null, []]);
  });

  describe('what was first read after a write', () => {
    test('is unloaded again by a rollback, if it is a collection', async () => {
      await seed(new User({ name: 'ann', devices: [{ name: 'phone' }], posts: [{ name: 'p' }] }));
      const session = open();
      const ann = await session.query(User).include({ posts: true }).one();
      await session.execute(Device.insert().values({ userId: ann.id, name: 'tablet' }));
      expect(names(await ann.devices)).toEqual(['phone', 'tablet']);
      await session.rollback();
      expect(['devices', 'posts'].map((each) => inspect(ann).isLoaded(each))).toEqual([false, true]);
      expect(names(await ann.devices)).toEqual(['phone']);
    });

    async function readDirty(session) {
      await seed(userWith('ann'));
      await session.execute(sql`UPDATE users SET email = 'dirty'`);
      const ann = await session.query(User).one();
      await session.rollback();
      return ann;
    }

    test('is refreshed when next met, if it is an entity', async () => {
      const session = open();
      const ann = await readDirty(session);
      expect(await session.get(User, ann.id)).toBe(ann);
      expect(ann.email).toBeNull();
    });

    test('counts any assignment as a change until then', async () => {
      const session = open();
      (await readDirty(session)).email = 'dirty';
      await session.commit();
      expect(await stored(User, 'email')).toEqual(['dirty']);
    });

    test('is refreshed after a savepoint fails, within the transaction', async () => {
      const [{ id }] = await seed(userWith('ann'));
      const session = open();
      await undo();
      expect((await session.get(User, id)).email).toBeNull();
      function undo() {
        return undone(session, async () => [
          await session.execute(sql`UPDATE users SET email = 'x'`),
          await session.get(User, id),
        ]);
      }
    });
  });

  test('a rollback takes back what a bulk update or delete did to loaded entities', async () => {
    const ann = userWith('ann', 'phone');
    const session = await openWith(ann);
    const [phone] = ann.devices;
    await session.query(User).allRows().update({ email: 'a@x' });
    await session.query(Device).allRows().delete();
    expect([ann.email, names(ann.devices)]).toEqual(['a@x', []]);
    await session.rollback();
    expect([ann.email, names(ann.devices), stateOf(phone)]).toEqual([null, ['phone'], 'persistent']);
  });

  describe('a savepoint', () => {
    test('flushes before and after its function, and gives the result', async () => {
      const session = open();
      const [ann, bob] = [userWith('ann'), userWith('bob')];
      session.add(ann);
      expect(await session.savepoint(() => [session.add(bob), stateOf(ann), stateOf(bob)].slice(1))).toEqual([
        'persistent',
        'pending',
      ]);
      expect([stateOf(bob), await stored(User, 'name')]).toEqual(['persistent', []]);
      await session.rollback();
      expect([ann, bob].map(stateOf)).toEqual(['transient', 'transient']);
    });

    test('whose flush fails leaves the session usable, with the work around it', async () => {
      const session = open();
      const skipped = [];
      for (const each of ['a', 'b', 'a', 'c', 'b']) {
        await session.savepoint(() => session.add(userWith(each, each))).catch((error) => skipped.push(error.name));
      }
      await session.commit();
      expect(skipped).toEqual(['UniqueViolationError', 'UniqueViolationError']);
      expect(await stored(Device, 'name')).toEqual(['a', 'b', 'c']);
    });

    test('nests, and each level goes back to its own start', async () => {
      const ann = userWith('ann');
      const session = await openWith(ann);
      const step = (text) => ann.set({ email: text }).devices.add(new Device({ name: text }));
      const seen = [];
      const look = () => seen.push([ann.email, names(ann.devices).join('')]);
      step('1');
      await undone(session, async () => {
        step('2');
        await session.savepoint(() => step('3'));
        await undone(session, () => step('4'));
        look();
      });
      look();
      await session.commit();
      expect(seen).toEqual([
        ['3', '123'],
        ['1', '1'],
      ]);
      expect([await stored(User, 'email'), await stored(Device, 'name')]).toEqual([['1'], ['1']]);
    });

    test('fails if its function swallowed a failed flush', async () => {
      const session = await openWith(userWith('ann'));
      session.add(userWith('bob'));
      const work = session.savepoint(async () => {
        session.add(userWith('ann'));
        await session.flush().catch(() => {});
      });
      await expect(work).rejects.toThrow(AthanorError);
      await session.commit();
      expect(await stored(User, 'name')).toEqual(['ann', 'bob']);
    });

    test('side by side with another undoes only its own work', async () => {
      const session = open();
      const add = (each) => async () => [session.add(userWith(each)), await session.flush()];
      await Promise.all([session.savepoint(add('a')), undone(session, add('b')), session.savepoint(add('c'))]);
      await session.commit();
      expect(await stored(User, 'name')).toEqual(['a', 'c']);
    });

    test('may await a load that began before it', async () => {
      await seed(userWith('ann', 'phone'));
      const session = open();
      const loading = (await session.query(User).one()).devices.then(names);
      expect(await session.savepoint(() => loading)).toEqual(['phone']);
    });

    test('cannot be left by a commit', async () => {
      const session = open();
      await expect(session.savepoint(() => [session.add(userWith('ann')), session.commit()][1])).rejects.toThrow(
        /savepoint/,
      );
      await session.commit();
      expect(await stored(User, 'name')).toEqual([]);
    });
  });

  describe('a failure', () => {
    test.each(['flush', 'autoflush'])('of a %s refuses all but rollback and close', async (how) => {
      const ann = userWith('ann');
      const session = await openWith(ann);
      session.add(userWith('ann'));
      await expect(how === 'flush' ? session.flush() : session.query(User).all()).rejects.toThrow(UniqueViolationError);
      const calls = {
        flush: () => session.flush(),
        query: () => session.query(User).all(),
        get: () => session.get(User, ann.id),
        execute: () => session.execute(sql`SELECT 1`),
        add: () => session.add(userWith('bob')),
        delete: () => session.delete(ann),
        refresh: () => session.refresh(ann),
        savepoint: () => session.savepoint(() => {}),
        commit: () => session.commit(),
      };
      for (const [call, run] of Object.entries(calls))
        expect(await failureOf(run), call).toBeInstanceOf(PendingRollbackError);
      await session.rollback();
      expect(sortedNames(await session.query(User).all())).toEqual(['ann']);
    });

    test('of a statement that was swallowed never lets a commit report lost work', async () => {
      const session = open();
      const ann = userWith('ann');
      session.add(ann);
      await session.flush();
      await failureOf(() => session.execute(User.insert().values({ name: 'ann' })));
      // PostgreSQL gives up the transaction, and the others only the statement.
      const isLost = name === 'postgres';
      const outcome = await session.commit().catch((error) => error);
      expect(outcome instanceof PendingRollbackError).toBe(isLost);
      expect([stateOf(ann), await stored(User, 'name')]).toEqual(isLost ? ['transient', []] : ['persistent', ['ann']]);
    });

    test('of a flush that was swallowed fails db.transaction', async () => {
      const work = db().transaction(async (session) => {
        session.addAll([userWith('bob'), userWith('ann'), userWith('ann')]);
        await session.flush().catch(() => {});
      });
      await expect(work).rejects.toThrow(PendingRollbackError);
      expect([await stored(User, 'name'), db().stats().inUse]).toEqual([[], 0]);
    });
  });
});
