import { manyToOne, model, NotLoadedError, oneToMany, t, ValidationError } from '@athanor/orm';
import { beforeEach, describe, expect, test } from 'vitest';
import { databases } from '../support/databases.js';
import { Post, User, useBlog, useWarnings } from './blog.js';
import { names, outline, useDatabase } from './support.js';

describe.each(databases)('association proxies on %s', (database) => {
  const use = useBlog(database);
  const { expectRows } = use;

  describe.each([
    ['loaded', { posts: true, profile: true, tags: true }],
    ['not loaded', {}],
  ])('over a relationship that is %s', (_, include) => {
    const change = (edit) => use.db().transaction(async (session) => edit(await session.get(User, 1, { include })));

    test('add makes a member only for a value that is not there', async () => {
      await change((ann) => ann.tagNames.add('red', 'pink', 'pink'));
      await expectRows({
        tags: ['blue', 'green', 'pink', 'red'],
        links: ['ann: green', 'ann: pink', 'ann: red', 'bob: blue'],
      });
    });

    test("remove takes the link away, and passes over a value that is not the owner's", async () => {
      await change((ann) => ann.tagNames.remove('red', 'blue'));
      await expectRows({ links: ['ann: green', 'bob: blue'] });
    });

    test('a list keeps the rows of the values that stay', async () => {
      await change((ann) => ann.set({ titles: ['a2', 'new'] }));
      await expectRows({ posts: ['ann: a2', 'ann: new', 'bob: b1'] });
      expect(await use.stored(Post, 'id', 'title')).toContainEqual([2, 'a2']);
    });

    test('a list may repeat the value of a plain column, and remove takes all of those', async () => {
      await change((ann) => ann.set({ titles: ['a1', 'a1', 'a2'] }));
      await expectRows({ posts: ['ann: a1', 'ann: a1', 'ann: a2', 'bob: b1'] });
      await change((ann) => ann.titles.remove('a1'));
      await expectRows({ posts: ['ann: a2', 'bob: b1'] });
    });

    test('a value for a to-one updates its row, null removes it, and a value then makes one', async () => {
      const sent = use.record();
      await change((ann) => ann.set({ bio: 'edited' }));
      expect(outline(sent).filter((each) => !each.startsWith('SELECT'))).toEqual(['UPDATE profiles']);
      await change((ann) => ann.set({ bio: null }));
      await expectRows({ profiles: ['bob: hi'] });
      await change((ann) => ann.set({ bio: 'again' }));
      await expectRows({ profiles: ['ann: again', 'bob: hi'] });
    });

    test("a value is checked as the member's column checks it", async () => {
      await expect(change((ann) => ann.titles.add('x'.repeat(21)))).rejects.toThrow(ValidationError);
      await expect(change((ann) => ann.set({ titles: 'a1' }))).rejects.toThrow(ValidationError);
      await expectRows();
    });

    test('awaiting it shows an edit that is not flushed', async () => {
      await change(async (ann) => {
        ann.tagNames.remove('red');
        expect([...(await ann.tagNames)]).toEqual(['green']);
      });
    });
  });

  test('reading one that is not loaded needs await', async () => {
    const ann = await use.open().get(User, 1);
    expect(() => [...ann.titles]).toThrow(NotLoadedError);
    expect([[...(await ann.titles)], [...ann.titles]]).toEqual([
      ['a1', 'a2'],
      ['a1', 'a2'],
    ]);
  });

  test('a value for a parent that is not loaded updates that parent', async () => {
    await use.db().transaction(async (session) => (await session.get(Post, 3)).set({ authorName: 'rob' }));
    expect(await use.stored(User, 'id', 'name')).toEqual([
      [1, 'ann'],
      [2, 'rob'],
    ]);
  });
});

const id = t.integer().primaryKey();

class Recipe extends model('recipes', {
  id,
  uses: oneToMany(() => Use, { cascade: ['all', 'deleteOrphan'], orderBy: () => Use.c.id }),
})
  .proxy('spices', 'uses', 'spice')
  .proxy('spiceNames', 'uses', 'spiceName') {}
class Use extends model('uses', {
  id,
  recipeId: t.integer().references(() => Recipe.c.id),
  spiceId: t.integer().references(() => Spice.c.id),
  spice: manyToOne(() => Spice),
}).proxy('spiceName', 'spice', 'name') {}
class Spice extends model('spices', { id, name: t.string(20) }) {}

describe.each(databases)('association proxies through a link model on %s', (database) => {
  const use = useDatabase(database, [Recipe, Use, Spice]);
  useWarnings(use);
  beforeEach(async () => void (await use.seed(new Recipe({ id: 1, spiceNames: ['mace', 'salt'] }))));
  const used = async () => names((await use.db().get(Recipe, 1, { include: { uses: { spice: true } } })).spices);

  describe.each([
    ['nothing', {}],
    ['the links', { uses: true }],
    ['both sides', { uses: { spice: true } }],
  ])('with %s loaded', (_, include) => {
    const change = (edit) =>
      use.db().transaction(async (session) => edit(await session.get(Recipe, 1, { include }), session));

    test('remove deletes the link and leaves the far row', async () => {
      await change((recipe) => recipe.spiceNames.remove('mace'));
      expect([await used(), await use.stored(Spice, 'name')]).toEqual([['salt'], ['mace', 'salt']]);
    });

    test('a list makes no second row for a value that is there', async () => {
      await change((recipe) => recipe.set({ spiceNames: ['salt', 'sage'] }));
      expect(await used()).toEqual(['salt', 'sage']);
      expect(await use.stored(Spice, 'name')).toEqual(['mace', 'sage', 'salt']);
    });

    test('an entity that is linked already is not linked again', async () => {
      await change(async (recipe, session) =>
        recipe.spices.add(await session.query(Spice).where({ name: 'salt' }).one()),
      );
      expect(await used()).toEqual(['mace', 'salt']);
    });
  });

  test('awaiting it reads each level with one statement', async () => {
    const recipe = await use.open().get(Recipe, 1);
    const sent = use.record();
    expect([...(await recipe.spiceNames)]).toEqual(['mace', 'salt']);
    expect(outline(sent)).toEqual(['SELECT uses', 'SELECT spices']);
  });
});
