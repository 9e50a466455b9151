import {
  alias,
  Database,
  manyThrough,
  manyToMany,
  manyToOne,
  model,
  oneToMany,
  t,
  table,
  ValidationError,
} from '@athanor/orm';
import { describe, expect, test } from 'vitest';
import { databases } from '../support/databases.js';
import { names, range, useDatabase } from './support.js';

const id = t.integer().primaryKey();
const name = t.string(20);
const key = (target) => t.integer().references(() => target().c.id);

class Customer extends model('customers', {
  id,
  name,
  tickets: oneToMany(() => Ticket, { inverse: 'customer' }),
  replies: manyThrough(() => [Customer.r.tickets, Ticket.r.replies], { orderBy: () => Reply.c.name.desc() }),
  labels: manyThrough(() => [Customer.r.tickets, Ticket.r.labels]),
  peers: manyThrough(() => [Customer.r.labels, Label.r.tickets, Ticket.r.customer], {
    where: (peer, own) => peer.id.ne(own.id),
  }),
}) {}
class Ticket extends model(
  'tickets',
  {
    id,
    desk: t.integer().default(1),
    gone: t.boolean().default(false),
    customerId: key(() => Customer),
    customer: manyToOne(() => Customer),
    replies: oneToMany(() => Reply),
    labels: manyToMany(() => Label, { through: () => marks, inverse: 'tickets' }),
  },
  { softDelete: 'gone', filters: { desk: (c) => c.desk.eq(1) } },
) {}
class Reply extends model('replies', { id, name, ticketId: key(() => Ticket) }) {}
class Label extends model('labels', { id, name, tickets: manyToMany(() => Ticket, { through: () => marks }) }) {}
const marks = table('marks', { ticketId: key(() => Ticket).primaryKey(), labelId: key(() => Label).primaryKey() });

describe.each(databases)('a relationship through others on %s', (database) => {
  const use = useDatabase(database, [marks, Label, Reply, Ticket, Customer]);
  function seed() {
    const [x, y, z] = ['x', 'y', 'z'].map((name, at) => new Label({ id: at + 1, name }));
    const ticket = (id, replies, labels) => ({ id, labels, replies: replies.map((name) => ({ name })) });
    return use.seed(
      new Customer({ id: 1, name: 'ann', tickets: [ticket(1, ['a', 'c'], [x, y]), ticket(2, ['b'], [x, z])] }),
      new Customer({ id: 2, name: 'bob', tickets: [ticket(3, ['d'], [x])] }),
      new Customer({ id: 3, name: 'cy' }),
    );
  }
  const customers = (source = use.db()) => source.query(Customer).orderBy('id');
  const lists = (found, attribute) => found.map((each) => names(each[attribute]).join(''));

  test.each([
    ['selectin', 4],
    ['joined', 1],
  ])('gives each member once, by %s in %i statements', async (strategy, count) => {
    await seed();
    const statements = use.record();
    const found = await customers().include({ replies: true, labels: true, peers: true }, { strategy }).all();
    expect(lists(found, 'replies')).toEqual(['cba', 'd', '']);
    expect(lists(found, 'labels')).toEqual(['xyz', 'x', '']);
    expect(lists(found, 'peers')).toEqual(['bob', 'ann', '']);
    expect(statements).toHaveLength(count);
  });

  test('counts a member once in a $limit, a shape, an aggregate and a join', async () => {
    await seed();
    const first = { $limit: 2, $orderBy: 'name' };
    expect(lists(await customers().include({ labels: first }).all(), 'labels')).toEqual(['xy', 'x', '']);
    const dicts = await customers()
      .asDicts({ labels: { ...first, name: true }, count: Customer.r.labels.count() })
      .all();
    expect([lists(dicts, 'labels'), dicts.map(({ count }) => count)]).toEqual([
      ['xy', 'x', ''],
      [3, 1, 0],
    ]);
    const pairs = use.db().select({ who: Customer.c.name, label: Label.c.name }).from(Customer);
    expect(await pairs.join(Customer.r.labels).count()).toBe(4);
    expect(await pairs.leftJoin(Customer.r.labels).count()).toBe(5);
  });

  test('serves any() and query()', async () => {
    await seed();
    expect(
      names(
        await customers()
          .where(Customer.r.replies.any({ name: 'd' }))
          .all(),
      ),
    ).toEqual(['bob']);
    expect(
      names(
        await customers()
          .where(Customer.r.peers.any({ name: 'bob' }))
          .all(),
      ),
    ).toEqual(['ann']);
    const ann = await use.open().get(Customer, 1);
    expect([names(await ann.replies.query().all()), await ann.labels.query().count()]).toEqual([['c', 'b', 'a'], 3]);
  });

  test('loads lazily in a number of statements that does not grow', async () => {
    await use.seed(
      ...range(30).map((n) => new Customer({ name: `c${n}`, tickets: [{ replies: [{ name: `c${n}` }] }] })),
    );
    const all = await customers(use.open()).all();
    const statements = use.record();
    for (const each of all) expect(names(await each.replies)).toEqual([each.name]);
    expect(statements).toHaveLength(2);
  });

  test('keeps to the filters and soft deletion of the steps', async () => {
    await seed();
    await use.db().destroy(Ticket, 2);
    const replies = async (query) => lists(await query.include({ replies: true }).all(), 'replies');
    expect(await replies(customers())).toEqual(['ca', 'd', '']);
    await use.db().query(Ticket).withoutFilters().where({ id: 3 }).update({ desk: 2 });
    expect(await replies(customers().withDeleted())).toEqual(['cba', '', '']);
  });

  test('shows what an include lifts only to that query', async () => {
    await seed();
    await use.db().destroy(Ticket, 2);
    const session = use.open();
    await customers(session).withDeleted().include({ replies: true }).all();
    expect(lists(await customers(session).include({ replies: true }).all(), 'replies')).toEqual(['ca', 'd', '']);
  });

  test('is read again by an include after its steps changed, and after a rollback', async () => {
    await seed();
    const session = use.open();
    const load = async () => lists(await customers(session).include({ replies: true }).all(), 'replies');
    await load();
    session.add(new Reply({ name: 'e', ticketId: 3 }));
    expect(await load()).toEqual(['cba', 'ed', '']);
    await session.rollback();
    expect(await load()).toEqual(['cba', 'd', '']);
  });

  test('is only read, loses a deleted member, and is serialized', async () => {
    await seed();
    const session = use.open();
    const bob = await session.get(Customer, 2, { include: { replies: true } });
    expect(bob.toDict({ only: ['replies.name'] })).toEqual({ replies: [{ name: 'd' }] });
    expect(() => bob.replies.add(new Reply({ name: 'e' }))).toThrow(ValidationError);
    expect(() => bob.set({ replies: [] })).toThrow(ValidationError);
    session.delete(bob.replies[0]);
    expect(bob.replies).toHaveLength(0);
  });
});

test.each([
  [() => [], {}, /needs a list of relationships/],
  [() => [Reply], {}, /needs a list of relationships/],
  [() => [alias(Customer).r.tickets], {}, /with no alias/],
  [() => [Ticket.r.replies], {}, /reaches Bad and then goes on with Ticket.replies/],
  [() => [Ticket.r.replies], { cascade: 'all' }, /takes no cascade/],
])('a mistake in the steps is refused (%#)', (steps, options, message) => {
  const open = () =>
    new Database('sqlite::memory:', {
      models: [class Bad extends model('bad', { id, far: manyThrough(steps, options) }) {}],
    });
  expect(open).toThrow(message);
});
