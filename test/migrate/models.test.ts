import { copyFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { automap, diff, printModels, reflect } from '@athanor/migrate';
import * as orm from '@athanor/orm';
import { sqlite } from '@athanor/sqlite';
import { describe, expect, onTestFinished, test } from 'vitest';
import { createJiti } from '../../packages/migrate/node_modules/jiti';
import { dataFile } from '../support/data.js';
import { temporaryDirectory } from '../support/databases.js';
import { typeErrors } from '../support/types.js';
import { openProject, systems } from './support.js';
import { UNTIDY } from './untidy.js';

const { Database, sum } = orm;

function open(driver, models = []) {
  const db = new Database(driver, { models });
  onTestFinished(() => db.close());
  return db;
}

/** Type-checks printed source with `usage` after it, and gives what it exports. */
async function compile(source: string, usage = '') {
  const path = join(temporaryDirectory(), 'models.mts');
  writeFileSync(path, source + usage);
  expect(await typeErrors(path)).toEqual([]);
  return { ...(await createJiti(path, { fsCache: false, virtualModules: { '@athanor/orm': orm } }).import(path)) };
}

describe.each(systems)('models of an untidy database on %s', (name) => {
  async function exercise(db, { Person, Letter, Order }) {
    await db.transaction(async (session) => {
      const ada = new Person({ name: 'Ada', passport: {}, peopleByBoss: [{ name: 'Bo' }], idols: [{ name: 'Cy' }] });
      session.addAll([
        ada,
        new Letter({ sender: ada, stamps: [{ children: [{}] }] }),
        new Order({ 'two words': 2, then_: 3 }),
      ]);
    });
    await db.transaction(async (session) => {
      const cy = await session.query(Person).where({ name: 'Cy' }).one();
      const [ada] = await cy.followers;
      expect([ada.name, ada.price, (await ada.peopleByBoss)[0].name]).toEqual(['Ada', '1.50', 'Bo']);
      expect([
        (await ada.lettersBySender).length,
        (await ada.lettersByReader).length,
        (await ada.passport).person_id,
      ]).toEqual([1, 0, ada.id]);
      const [letter] = await ada.lettersBySender;
      const [stamp] = await letter.stamps;
      expect(await stamp.letterRef).toBe(letter);
      expect(await (await stamp.children)[0].parent).toBe(stamp);
      expect(await session.query(Order).one()).toMatchObject({ select: "it's", 'two words': 2, then_: 3 });
    });
  }

  test('come from automap with their relationships, and what has none is named', async () => {
    const project = await openProject(name);
    await project.run(...UNTIDY[name]);
    const db = open(project.driver);
    const warnings = [];
    db.on('warning', ({ message }) => warnings.push(message.split(':')[0]));
    const models = await automap(db);
    expect(warnings).toEqual(expect.arrayContaining(['table', 'bosses']));
    expect(warnings).not.toContain('follows');
    await exercise(db, { Person: models.people, Letter: models.letters, Order: models.order });
    expect(await diff(open(project.database.driver(), models))).toEqual([]);
  });

  test('are printed as source that compiles, works and leaves no difference', async () => {
    const project = await openProject(name);
    await project.run(...UNTIDY[name]);
    const models = await compile((await printModels(project.db())).source);
    const db = open(project.driver, models);
    expect(await diff(db)).toEqual([]);
    await exercise(db, models);
  });
});

describe.each(systems)('models that use the whole mapping on %s', (name) => {
  test('are migrated to the schema that createAll makes, and changed with their rows', async () => {
    const { abstractModel, manyToMany, select, snakeCase, t, table, timestamps, view } = orm;
    const declare = (more) => {
      const Base = abstractModel({ id: t.integer().primaryKey() }, { columnName: snakeCase, tablePrefix: 'app_' });
      class Person extends Base.model(
        'people',
        {
          ...timestamps(),
          ...more,
          tenantId: t.integer(),
          kind: t.string(20),
          revision: t.integer(),
          deletedAt: t.timestamp().nullable(),
          tags: manyToMany(() => Tag, { through: () => links }),
        },
        {
          discriminator: 'kind',
          identity: 'person',
          version: 'revision',
          softDelete: 'deletedAt',
          filters: { tenant: (c, context) => c.tenantId.eq(context.tenantId) },
        },
      ) {}
      class Manager extends Person.subclass({ inheritance: 'single', identity: 'manager' }, { budget: t.integer() }) {}
      class Engineer extends Person.subclass(
        { inheritance: 'joined', table: 'engineers', identity: 'engineer' },
        { language: t.enum(['ts', 'sql']) },
      ) {}
      class Tag extends Base.model('tags', { code: t.string(9).unique().defaultFromKey(String) }) {}
      const links = table('links', {
        person: t
          .integer()
          .primaryKey()
          .references(() => Person.c.id),
        tag: t
          .integer()
          .primaryKey()
          .references(() => Tag.c.id),
      });
      return {
        Person,
        Manager,
        Engineer,
        budgets: view('budgets', select({ budget: Manager.c.budget }).from(Manager)),
      };
    };
    const [project, fresh] = [await openProject(name), await openProject(name)];
    const before = declare({});
    await project.migrate(before);
    await fresh.db(before).createAll();
    expect(await project.schema()).toEqual(await fresh.schema());
    expect(await fresh.changes(before)).toEqual([]);

    const context = { tenantId: 1 };
    const people = [
      new before.Manager({ ...context, budget: 5 }),
      new before.Engineer({ ...context, language: 'sql', tags: [{}] }),
    ];
    await project.db(before).transaction((session) => session.addAll(people), { context });
    const after = declare({ isActive: t.boolean().default(true) });
    await project.migrate(after);
    await using session = project.db(after).session({ context });
    expect(await session.query(after.Person).include({ tags: true }).orderBy(after.Person.c.kind).all()).toMatchObject([
      { isActive: true, language: 'sql', tags: [{ code: '1' }] },
      { isActive: true, budget: 5 },
    ]);
    expect(await project.rows('SELECT * FROM budgets')).toEqual([{ budget: 5 }]);
  });
});

const chinook = dataFile('chinook.sqlite');

describe.skipIf(!chinook)('Chinook', () => {
  function copy() {
    const path = join(temporaryDirectory(), 'chinook.db');
    copyFileSync(chinook, path);
    return path;
  }

  async function expectAnswers(db, { Artist, Playlist, Invoice, Employee, Track }) {
    await using session = db.session();
    expect([await session.query(Artist).count(), await session.query(Track).count()]).toEqual([275, 3503]);
    expect(
      await session
        .select({ total: sum(Invoice.c.Total) })
        .from(Invoice)
        .scalar(),
    ).toBe('2328.60');
    expect(await session.get(Invoice, 1)).toMatchObject({
      InvoiceDate: new Date('2021-01-01T00:00:00Z'),
      Total: '1.98',
    });
    expect(
      await session
        .query(Invoice)
        .where({ InvoiceDate: new Date('2021-01-01T00:00:00Z') })
        .count(),
    ).toBe(1);
    const acdc = await session
      .query(Artist)
      .where({ Name: 'AC/DC' })
      .include({ albums: { tracks: true } })
      .one();
    expect(acdc.albums.map((album) => album.tracks.length).sort()).toEqual([10, 8]);
    const playlists = await session.query(Playlist).include({ tracks: true }).all();
    expect(playlists.reduce((links, playlist) => links + playlist.tracks.length, 0)).toBe(8715);
    expect((await (await session.get(Employee, 2)).reportsToEmployee).LastName).toBe('Adams');
  }

  test('reflects into source that compiles, answers queries and leaves no difference', async () => {
    const path = copy();
    const { source, notes } = await printModels(open(sqlite(path)));
    expect(notes).toEqual([]);
    const usage = `
      export async function usage(track: Track): Promise<[string, number, string | undefined]> {
        // @ts-expect-error a price is a string
        track.UnitPrice = 1;
        return [track.UnitPrice, (await track.playlists).length, (await track.album)?.Title];
      }`;
    const { usage: _, ...models } = await compile(source, usage);
    const db = open(sqlite(path), models);
    expect(db.tables).toHaveLength(11);
    expect(await diff(db)).toEqual([]);
    await expectAnswers(db, models);
  });

  test('is mapped at run time', async () => {
    const path = copy();
    const db = open(sqlite(path));
    const models = await automap(db);
    expect(Object.keys(models)).toHaveLength(11);
    await expectAnswers(db, models);
    expect(await diff(open(sqlite(path), models))).toEqual([]);
  });

  test.each(systems)('is made on %s from its reflection, with no difference left', async (name) => {
    const { tables } = await reflect(open(sqlite(copy())), { camelCase: true });
    const project = await openProject(name);
    await project.migrate(Object.values(tables));
    const stored = (title) => (project.driver.dialect.capabilities.foldsTableNames ? title.toLowerCase() : title);
    expect(Object.keys((await reflect(project.db())).tables)).toEqual(Object.keys(tables).map(stored));
    expect(tables.Track.c.unitPrice.definition.name).toBe('UnitPrice');
  });
});
