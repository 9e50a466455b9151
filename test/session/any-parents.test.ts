import {
  alias,
  Database,
  inspect,
  MappingError,
  manyToAny,
  manyToOne,
  mapper,
  model,
  oneToMany,
  QueryError,
  set,
  t,
  table,
  ValidationError,
} from '@athanor/orm';
import { schemas } from '@athanor/orm/zod';
import { describe, expect, test } from 'vitest';
import { databases } from '../support/databases.js';
import { openTestDatabase } from '../support/orm.js';
import { failureOf, names, range, useDatabase } from './support.js';

const id = t.integer().primaryKey();
const name = t.string(20);
const columns = { kind: 'ownerKind', key: 'ownerId' };

class Ticket extends model(
  'tickets',
  {
    id,
    name,
    desk: t.integer().default(1),
    files: oneToMany(() => File, { inverse: 'owner', cascade: ['all', 'deleteOrphan'] }),
  },
  { filters: { desk: (c) => c.desk.eq(1) } },
) {}
class Reply extends model('replies', {
  id,
  name,
  ticketId: t
    .integer()
    .nullable()
    .references(() => Ticket.c.id),
  ticket: manyToOne(() => Ticket, { nullable: true }),
  files: oneToMany(() => File, { inverse: 'owner' }),
}) {}
class File extends model('files', {
  id,
  name,
  ownerKind: t.string(10).nullable(),
  ownerId: t.integer().nullable(),
  owner: manyToAny({ ticket: () => Ticket, reply: () => Reply }, { ...columns, nullable: true }),
}) {}

describe.each(databases)('a parent of several kinds on %s', (database) => {
  const use = useDatabase(database, [File, Reply, Ticket]);
  const stored = () => use.stored(File, 'name', 'ownerKind', 'ownerId');
  // Both parents have the key 1, so only the kind tells them apart.
  const seed = () =>
    use.seed(
      new Ticket({ id: 1, name: 'ticket', files: [{ id: 1, name: 'a' }] }),
      new Reply({ id: 1, name: 'reply', ticketId: 1, files: [{ id: 2, name: 'b' }] }),
      new File({ id: 3, name: 'c' }),
    );
  const files = (source = use.db()) => source.query(File).orderBy('id');

  test('fills both columns from either side, with a key that is generated', async () => {
    const [ticket, reply] = [new Ticket({ name: 'ticket' }), new Reply({ name: 'reply' })];
    reply.files.add(new File({ name: 'b' }));
    await use.seed(new File({ name: 'a', owner: ticket }), reply);
    expect(await stored()).toEqual([
      ['a', 'ticket', ticket.id],
      ['b', 'reply', reply.id],
    ]);
  });

  test.each([
    ['joined', 1],
    ['selectin', 3],
  ])('is included by %s in %i statements', async (strategy, count) => {
    await seed();
    const statements = use.record();
    const found = await files().include({ owner: true }, { strategy }).all();
    expect(found.map(({ owner }) => owner?.name ?? owner)).toEqual(['ticket', 'reply', null]);
    expect(statements).toHaveLength(count);
    const replies = await use.db().query(Reply).include({ files: true }, { strategy }).all();
    expect(replies.map((reply) => names(reply.files))).toEqual([['b']]);
  });

  test('takes paths under it that only one kind has', async () => {
    await seed();
    const [a, b] = await files()
      .include({ owner: { ticket: true, files: true } })
      .all();
    expect([names(a.owner.files), names(b.owner.files), b.owner.ticket]).toEqual([['a'], ['b'], a.owner]);
    expect(() => files().include({ owner: { nothing: true } })).toThrow(QueryError);
  });

  test('loads lazily in a number of statements that does not grow', async () => {
    await use.seed(
      ...range(40).map((n) => new (n % 2 ? Reply : Ticket)({ name: `p${n}`, files: [{ name: `p${n}` }] })),
    );
    const all = await files(use.open()).all();
    const statements = use.record();
    for (const file of all) expect((await file.owner).name).toBe(file.name);
    expect(statements).toHaveLength(4);
  });

  test('moves between kinds, to none, and back in a rollback', async () => {
    await seed();
    const session = use.open();
    const [a, b, c] = await files(session)
      .include({ owner: { files: true } })
      .all();
    const [ticket, reply] = [a.owner, b.owner];
    const move = () => {
      a.owner = reply;
      b.owner = null;
      c.set({ ownerKind: 'ticket', ownerId: 1 });
    };
    move();
    expect([names(ticket.files), names(reply.files), c.owner]).toEqual([['c'], ['a'], ticket]);
    await session.flush();
    await session.rollback();
    expect([names(ticket.files), names(reply.files)]).toEqual([['a'], ['b']]);
    expect([a.owner, b.owner, c.owner]).toEqual([ticket, reply, null]);
    move();
    await session.commit();
    expect(await stored()).toEqual([
      ['a', 'reply', 1],
      ['b', null, null],
      ['c', 'ticket', 1],
    ]);
  });

  test('takes a handle, nested data beside its kind, and the changes of a detached entity', async () => {
    await seed();
    await use.db().transaction(async (session) => {
      const [a, b, c] = await files(session).all();
      c.owner = b.owner;
      a.set({ ownerKind: 'ticket', owner: { name: 'renamed' } });
      b.set({ ownerKind: 'ticket', owner: { id: 2, name: 'new' } });
      expect(() => a.set({ owner: { name: 'x' } })).toThrow(/needs ownerKind beside it/);
      expect(() => a.set({ owner: b })).toThrow(/expected a Ticket or Reply/);
    });
    const a = await use.db().get(File, 1);
    a.owner = await use.db().get(Reply, 1);
    await use.db().transaction(async (session) => [await session.get(File, 1), await session.save(a)]);
    expect(await stored()).toEqual([
      ['a', 'reply', 1],
      ['b', 'ticket', 2],
      ['c', 'reply', 1],
    ]);
    expect(await use.stored(Ticket, 'name')).toEqual(['new', 'renamed']);
  });

  test('cascades to the children of its own kind alone', async () => {
    await seed();
    await use.db().destroy(Reply, 1);
    expect(await stored()).toEqual([
      ['a', 'ticket', 1],
      ['b', null, null],
      ['c', null, null],
    ]);
    await use.seed(new Reply({ id: 1, name: 'again', files: [{ id: 4, name: 'd' }] }));
    await use.db().destroy(Ticket, 1);
    expect(await use.stored(File, 'name')).toEqual(['b', 'c', 'd']);
  });

  test('serves conditions and joins', async () => {
    const [ticket] = await seed();
    const where = async (condition) => names(await files().where(condition).all());
    const { owner } = File.r;
    expect(await where(owner.has())).toEqual(['a', 'b']);
    expect(await where(owner.has({ name: 'reply' }))).toEqual(['b']);
    expect(await where(owner.has({ ticketId: 1 }))).toEqual(['b']);
    expect(await where(owner.has(Ticket.c.id.eq(1)))).toEqual(['a']);
    expect(await where(owner.ofType(Reply).has())).toEqual(['b']);
    expect([await where({ owner: ticket }), await where({ owner: null })]).toEqual([['a'], ['c']]);
    expect(
      names(
        await files()
          .join(owner.ofType(alias(Ticket)))
          .all(),
      ),
    ).toEqual(['a']);
    expect(
      await use
        .db()
        .query(Ticket)
        .where(Ticket.r.files.any({ name: 'b' }))
        .count(),
    ).toBe(0);
    expect(() => files().join(owner)).toThrow(/ofType\(Ticket\)/);
    expect(() => owner.has(Ticket.c.id.eq(Reply.c.id))).toThrow(QueryError);
  });

  test("keeps to the parent's filters", async () => {
    await seed();
    await use.db().query(Ticket).withoutFilters().allRows().update({ desk: 2 });
    const session = use.open();
    const [a, b] = await files(session).include({ owner: true }).all();
    expect([a.owner, b.owner.name]).toEqual([null, 'reply']);
    expect(names(await files(session).where(File.r.owner.has()).all())).toEqual(['b']);
  });

  test('shows in dicts, JSON and zod as the kind that it is', async () => {
    await seed();
    const owners = [{ id: 1, name: 'ticket', desk: 1 }, { id: 1, name: 'reply', ticketId: 1 }, null];
    const found = await files().include({ owner: true }).all();
    const json = JSON.parse(JSON.stringify(found));
    expect(json.map(({ owner }) => owner)).toEqual(owners);
    expect(json.map((each) => schemas(File, { include: { owner: true } }).select.parse(each))).toEqual(json);
    expect(found[1].toDict({ only: ['owner.ticketId'] })).toEqual({ owner: { ticketId: 1 } });
    expect(await files().include({ owner: true }).asDicts().all()).toEqual(json);
    expect(
      await files()
        .asDicts({ owner: { name: true, desk: true } })
        .all(),
    ).toEqual([{ owner: { name: 'ticket', desk: 1 } }, { owner: { name: 'reply' } }, { owner: null }]);
  });

  test('names a kind that the mapping does not know, and does not store one', async () => {
    await use.db().bulkInsert(File, [{ id: 1, name: 'a', ownerKind: 'invoice', ownerId: 1 }]);
    const file = await use.db().save(File, { id: 1, name: 'renamed' });
    for (const read of [
      () => file.owner,
      () => files().include({ owner: true }).all(),
      () => files().asDicts({ owner: true }).all(),
    ]) {
      const error = await failureOf(read);
      expect(error).toBeInstanceOf(MappingError);
      expect(error.message).toMatch(/ownerKind is .invoice., and File.owner knows only .ticket., .reply./);
    }
    expect(file.toJSON()).toEqual({ id: 1, name: 'renamed', ownerKind: 'invoice', ownerId: 1 });
    await expect(use.db().save(File, { name: 'b', ownerKind: 'tiket', ownerId: 1 })).rejects.toThrow(ValidationError);
    await use.db().save(File, { id: 1, owner: null });
    expect(await stored()).toEqual([['renamed', null, null]]);
  });

  test('works on imperative classes, with columns that cannot be null', async () => {
    class Note {}
    class Page {}
    const Pages = mapper(Page, table('pages', { id }), {
      relationships: { notes: oneToMany(() => Notes, { cascade: ['all', 'deleteOrphan'] }) },
    });
    const Notes = mapper(Note, table('notes', { id, ownerKind: t.enum(['page']), ownerId: t.integer() }), {
      relationships: { owner: manyToAny({ page: () => Pages }, { ...columns, inverse: 'notes' }) },
    });
    const db = await openTestDatabase(database, [Pages, Notes]);
    const note = await db.save(set(new Note(), { owner: new Page() }));
    expect([note.ownerKind, [...note.owner.notes]]).toEqual(['page', [note]]);
    await db.save(Pages, { id: note.ownerId, notes: [] });
    expect(await db.query(Notes).count()).toBe(0);
  });
});

describe('the mapping of a parent of several kinds', () => {
  test('is described by inspect', () => {
    expect(inspect(File).relationships.owner).toMatchObject({ kind: 'manyToAny', targets: [Ticket, Reply] });
  });

  class Word extends model('words', { text: t.string(9).primaryKey() }) {}
  test.each([
    [{}, columns, /needs its kinds/],
    [{ a: () => Ticket }, { ...columns, key: 'nothing' }, /not a column/],
    [{ a: () => Word }, columns, /primary key of one column of that type/],
    [{ a: () => Ticket, b: () => Ticket }, columns, /two kinds/],
    [{ farTooLong: () => Ticket }, columns, /cannot hold/],
    [{ a: () => Ticket }, { ...columns, where: () => true }, /takes no where/],
  ])('refuses a mistake (%#)', (kinds, options, message) => {
    const open = () => {
      const fields = { id, ownerKind: t.string(3), ownerId: t.integer(), owner: manyToAny(kinds, options) };
      return new Database('sqlite::memory:', { models: [class Bad extends model('bad', fields) {}] });
    };
    expect(open).toThrow(message);
  });
});
