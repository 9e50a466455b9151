import { inspect as show } from 'node:util';
import {
  abstractModel,
  alias,
  embedded,
  index,
  insert,
  inspect,
  MappingError,
  manyToOne,
  mapper,
  model,
  oneToMany,
  QueryError,
  select,
  snakeCase,
  sql,
  t,
  table,
  toDict,
  update,
  ValidationError,
} from '@athanor/orm';
import { schemas } from '@athanor/orm/zod';
import { describe, expect, test } from 'vitest';
import { openProject } from '../migrate/support.js';
import { databases } from '../support/databases.js';
import { openTestDatabase, recordQueries } from '../support/orm.js';

const id = t.integer().primaryKey();

class Money {
  declare amount: string;
  declare currency: string;

  format() {
    return `${this.amount} ${this.currency}`;
  }
}

const money = embedded({ amount: t.numeric(12, 2), currency: t.string(3).default('EUR') }, { class: Money });
const address = embedded(
  {
    city: t.string(40),
    land: t.string(2).default('NO'),
    code: t.string(8).nullable().hidden(),
    tags: t.array(t.text()).nullable(),
    geo: embedded({ lat: t.float(), lng: t.float() }, { nullable: true }),
  },
  { nullable: true, prefix: 'at_' },
);

class Customer extends model(
  'customers',
  { id, credit: money, address, orders: oneToMany(() => Order, { inverse: 'customer' }) },
  { constraints: (c) => [index(c.address.city)] },
) {}

class Order extends model('orders', {
  id,
  customerId: t.integer().references(() => Customer.c.id),
  total: money,
  customer: manyToOne(() => Customer, { inverse: 'orders' }),
}) {}

const EUR = (amount) => ({ amount, currency: 'EUR' });
const OSLO = { city: 'Oslo', land: 'NO', tags: null, geo: { lat: 59.9, lng: 10.7 } };
const { c } = Customer;

describe.each(databases)('embedded values on %s', (name) => {
  async function open() {
    const db = await openTestDatabase(name, [Customer, Order]);
    await db.save(Customer, {
      credit: { amount: '1' },
      address: { ...OSLO, code: 'secret' },
      orders: [{ total: { amount: '3' } }],
    });
    await db.save(new Customer({ credit: { amount: '2', currency: 'NOK' } }));
    const stored = async (columns) =>
      (await db.execute(sql.raw(`SELECT ${columns} FROM customers ORDER BY id`))).rows.map(Object.values);
    return { db, stored };
  }

  test('are columns with a prefix, and read as one object or as null', async () => {
    const { db, stored } = await open();
    expect(await stored('credit_currency, at_city, at_land, at_geo_lat')).toEqual([
      ['EUR', 'Oslo', 'NO', 59.9],
      ['NOK', null, null, null],
    ]);
    const [first, second] = await db.query(Customer).orderBy('id').all();
    expect([first.credit instanceof Money, first.credit.format(), Object.is(first.credit, first.credit)]).toEqual([
      true,
      '1.00 EUR',
      true,
    ]);
    expect([first.address, first.address.code, second.address]).toEqual([OSLO, 'secret', null]);
    expect(show(first.credit)).toBe("Money { amount: '1.00', currency: 'EUR' }");
    expect(show([first, first.address]) + JSON.stringify([first, first.address])).not.toContain('secret');
  });

  test('write only the columns that change, also inside a part, and nothing for an equal value', async () => {
    const { db, stored } = await open();
    const queries = recordQueries(db);
    await db.transaction(async (session) => {
      const [first, second] = await session.query(Customer).orderBy('id').all();
      first.credit.amount = '5';
      second.credit = { amount: '2', currency: 'NOK' };
      expect(inspect(first).changes).toEqual({ 'credit.amount': { from: '1.00', to: '5.00' } });
    });
    expect(queries.filter((query) => query.sql.startsWith('UPDATE')).map((query) => query.parameters.length)).toEqual([
      2,
    ]);
    await db.transaction(async (session) => {
      const first = await session.getOrThrow(Customer, 1);
      first.address.geo = null;
      first.address.tags = [];
      await session.flush();
      first.address.tags.push('home');
      first.set({ credit: { amount: c.credit.amount.plus(1) } });
    });
    expect((await db.getOrThrow(Customer, 1)).toDict()).toEqual({
      id: 1,
      credit: EUR('6.00'),
      address: { ...OSLO, tags: ['home'], geo: null },
    });
    await db.save(Customer, { id: 1, address: null });
    await db.save(Customer, { id: 2, credit: { amount: '9' }, address: { city: 'Bergen' } });
    expect(await stored('credit_currency, at_city, at_land, at_code')).toEqual([
      ['EUR', null, null, null],
      ['NOK', 'Bergen', 'NO', null],
    ]);
  });

  test('can be swapped, and a value that was replaced keeps what it had', async () => {
    const { db } = await open();
    await db.transaction(async (session) => {
      const [a, b] = await session.query(Customer).orderBy('id').all();
      const old = a.credit;
      [a.credit, b.credit] = [b.credit, a.credit];
      [a.address, b.address] = [b.address, a.address];
      old.amount = '99';
    });
    const [a, b] = await db.query(Customer).orderBy('id').all();
    expect([a.credit.format(), b.credit.format(), a.address, b.address, b.address.code]).toEqual([
      '2.00 NOK',
      '1.00 EUR',
      null,
      OSLO,
      'secret',
    ]);
  });

  test('follow a rollback and a refresh, also through a reference that was kept', async () => {
    const { db } = await open();
    await using session = db.session();
    const first = await session.getOrThrow(Customer, 1);
    const { credit } = first;
    await session
      .savepoint(async () => {
        credit.amount = '7';
        first.address = null;
        await session.flush();
        throw new Error('undo');
      })
      .catch((error) => expect(error.message).toBe('undo'));
    expect([credit.amount, first.address]).toEqual(['1.00', OSLO]);
    await session.execute(sql`UPDATE customers SET credit_currency = 'USD'`);
    await session.refresh(first);
    expect(credit.format()).toBe('1.00 USD');
    await session.rollback();
  });

  test('refuse a wrong or incomplete value, and then set nothing', async () => {
    const { db, stored } = await open();
    const [first, second] = await db.query(Customer).orderBy('id').all();
    const refusals = [
      [() => first.set({ credit: { currency: 'USD', amount: 'x' } }), 'Customer.credit.amount: expected a decimal'],
      [() => first.set({ credit: null }), 'expected an object with amount, currency, got null'],
      [() => first.set({ credit: '5' }), 'got a string'],
      [() => first.set({ credit: { amout: '1' } }), 'it has no part "amout"'],
      [() => Object.assign(first, { credit: { currency: 'USD' } }), 'Customer.credit.amount: it is required'],
      [() => Object.assign(first.address, { city: null }), 'Customer.address.city: it cannot be null'],
      [
        () => second.set({ address: { land: 'SE' } }),
        'Customer.address.city: it is required where address is not null',
      ],
      [() => second.set({ address: { city: 'Bergen', geo: { lat: 1 } } }), 'Customer.address.geo.lng: it is required'],
    ];
    for (const [change, message] of refusals) {
      expect(change).toThrow(ValidationError);
      expect(change).toThrow(message);
    }
    expect([inspect(first).changes, inspect(second).changes]).toEqual([{}, {}]);
    const partial = { credit: EUR('1'), address: { land: 'SE' } };
    for (const write of [
      () => db.save(Customer, partial),
      () => db.bulkInsert(Customer, [partial]),
      () => db.execute(insert(Customer).values(partial)),
    ])
      await expect(write()).rejects.toThrow(/address\.city.*: it is required where address is not null/);
    await expect(db.save(Customer, {})).rejects.toThrow('Customer.credit.amount: it is required');
    expect(await stored('id')).toHaveLength(2);
  });

  test('serve in filters, sorting, selections and statements', async () => {
    const { db, stored } = await open();
    const ids = async (...criteria) =>
      (
        await db
          .query(Customer)
          .where(...criteria)
          .orderBy(c.credit.amount.desc())
          .all()
      ).map((each) => each.id);
    expect(await ids(c.credit.amount.gt('0'), { credit: { currency: 'EUR' } })).toEqual([1]);
    expect([
      await ids({ address: null }),
      await ids(c.address.isNotNull()),
      await ids({ address: { geo: { lat: 59.9 } } }),
    ]).toEqual([[2], [1], [1]]);
    expect(await ids({ credit: (await db.getOrThrow(Customer, 2)).credit })).toEqual([2]);
    const other = alias(Customer);
    expect(await db.query(Customer).join(other, other.c.credit.eq(c.credit)).count()).toBe(2);
    for (const filter of [
      { credit: {} },
      { credit: { amout: '1' } },
      { credit: '1' },
      { credit: { amount: undefined } },
    ])
      expect(() => db.query(Customer).where(filter)).toThrow(QueryError);

    const rows = await db.select({ credit: c.credit, geo: c.address.geo }).orderBy(c.id).all();
    expect(rows.map(({ credit, geo }) => [credit.format(), geo])).toEqual([
      ['1.00 EUR', OSLO.geo],
      ['2.00 NOK', null],
    ]);

    const inner = select(Customer).as('inner');
    const outer = await db.select(inner).where(inner.c.credit.amount.gt('1')).all();
    expect(outer).toEqual([{ id: 2, credit: { amount: '2.00', currency: 'NOK' }, address: null }]);

    await db.execute(
      update(Customer)
        .set({ credit: { currency: 'USD' }, address: null })
        .where({ id: 1 }),
    );
    expect(await stored('credit_currency, at_city')).toEqual([
      ['USD', null],
      ['NOK', null],
    ]);
    await db.bulkInsert(Customer, [{ id: 3, credit: { amount: '3' }, address: { city: 'Bodø' } }]);
    await db.bulkCommonUpdate(Customer, 'id', [{ id: 2, credit: { currency: 'SEK' } }]);
    await db.execute(
      insert(Customer)
        .values({ id: 3, credit: { amount: '4', currency: 'DKK' } })
        .onConflict(c.id)
        .doUpdate((row) => ({ credit: row.credit })),
    );
    await db.bulkUpsert(Customer, [{ id: 1, credit: { amount: '1', currency: 'CHF' }, address: OSLO }], {
      update: ['credit'],
    });
    expect(await stored('credit_currency, at_land')).toEqual([
      ['CHF', null],
      ['SEK', null],
      ['DKK', 'NO'],
    ]);
  });

  test('nest in toDict, asDicts and JSON, without their hidden parts', async () => {
    const { db } = await open();
    const dicts = [
      { id: 1, credit: EUR('1.00'), address: OSLO },
      { id: 2, credit: { amount: '2.00', currency: 'NOK' }, address: null },
    ];
    const query = db.query(Customer).orderBy('id');
    const [first] = await query.include({ orders: true }).all();
    expect(await query.asDicts().all()).toStrictEqual(dicts);
    expect((await query.include({ orders: true }).asDicts().all())[0].orders).toStrictEqual([
      { id: 1, customerId: 1, total: EUR('3.00') },
    ]);
    expect(JSON.parse(JSON.stringify(await query.all()))).toEqual(dicts);
    expect(await query.asDicts({ credit: true, address: { geo: { lat: true } }, orders: {} }).all()).toStrictEqual([
      {
        credit: dicts[0].credit,
        address: { geo: { lat: 59.9 } },
        orders: [{ id: 1, customerId: 1, total: EUR('3.00') }],
      },
      { credit: dicts[1].credit, address: null, orders: [] },
    ]);
    expect(() => query.asDicts({ address: { code: true } })).toThrow('is hidden');
    expect(first.toDict({ only: ['credit', 'address.geo', 'orders.total.amount'] })).toStrictEqual({
      credit: EUR('1.00'),
      address: { geo: OSLO.geo },
      orders: [{ total: { amount: '3.00' } }],
    });
    expect(first.toDict({ exclude: ['orders', 'address', 'credit.currency'] })).toStrictEqual({
      id: 1,
      credit: { amount: '1.00' },
    });
    expect(first.toDict({ only: ['credit'], adapters: [[Money, (value) => value.format()]] })).toEqual({
      credit: '1.00 EUR',
    });
    expect(() => first.toDict({ only: ['credit.amout'] })).toThrow(QueryError);
  });

  test('come from a mixin or base, go into subclasses, can be added later, and are migrated', async () => {
    const Base = abstractModel({ id, listPrice: money }, { columnName: snakeCase });
    class Item extends Base.model('items', { kind: t.string(9) }, { discriminator: 'kind', identity: 'item' }) {}
    class Gift extends Item.subclass({ inheritance: 'single', identity: 'gift' }, { wrapFee: money }) {}
    class Tool extends Item.subclass({ inheritance: 'joined', identity: 'tool', table: 'tools' }, { deposit: money }) {}
    const project = await openProject(name);
    await project.migrate([Item, Gift, Tool]);
    Item.define('size', embedded({ inMm: t.integer().deferred() }, { nullable: true }));
    await project.migrate([Item, Gift, Tool]);
    const db = project.db([Item, Gift, Tool]);
    const listPrice = EUR('1.00');
    await db.save(new Gift({ listPrice, wrapFee: { amount: '2' } }));
    await db.save(new Tool({ listPrice, deposit: { amount: '3' }, size: { inMm: 5 } }));
    expect(
      await project.rows('SELECT list_price_currency, wrap_fee_currency, size_in_mm FROM items ORDER BY id'),
    ).toEqual([
      { list_price_currency: 'EUR', wrap_fee_currency: 'EUR', size_in_mm: null },
      { list_price_currency: 'EUR', wrap_fee_currency: null, size_in_mm: 5 },
    ]);
    expect((await db.query(Item).undefer('size').orderBy('id').all()).map((each) => each.toDict())).toEqual([
      { id: 1, kind: 'gift', listPrice, wrapFee: EUR('2.00'), size: null },
      { id: 2, kind: 'tool', listPrice, deposit: EUR('3.00'), size: { inMm: 5 } },
    ]);
  });

  test('serve a table, and a class that is mapped onto it', async () => {
    class Invoice {
      constructor(amount) {
        this.total = Object.assign(new Money(), { amount });
        this.address = null;
      }
    }
    const invoices = table('invoices', { id, total: money, address });
    const Invoices = mapper(Invoice, invoices);
    const db = await openTestDatabase(name, [Invoices]);
    await db.transaction((session) => session.add(new Invoice('1')));
    await db.execute(insert(invoices).values({ total: { amount: '2' }, address: OSLO }));
    await db.transaction(async (session) => {
      const invoice = await session.query(Invoices).where({ address: null }).one();
      invoice.total.amount = '3';
      expect([Object.keys(invoice), invoice.total.format()]).toEqual([['id', 'total', 'address'], '3.00 EUR']);
      expect(toDict(invoice)).toEqual({ id: 1, total: EUR('3.00'), address: null });
    });
    const copy = alias(invoices);
    const { rows } = await db.execute(
      select(copy)
        .where({ total: { currency: 'EUR' } })
        .orderBy(copy.c.total.amount),
    );
    expect(rows.map(({ total, address }) => [total.format(), address?.geo])).toEqual([
      ['2.00 EUR', OSLO.geo],
      ['3.00 EUR', undefined],
    ]);
  });
});

describe('embedded values', () => {
  test('nest in zod schemas', () => {
    const { select: read, insert: make, update: change } = schemas(Customer);
    const refusedAt = (schema, data) => schema.safeParse(data).error?.issues.map(({ path }) => path.join('.'));
    expect(make.parse({ credit: { amount: '1' } })).toEqual({ credit: EUR('1.00') });
    expect(refusedAt(make, { address: { geo: { lat: 1 } } })).toEqual(['credit', 'address.city', 'address.geo.lng']);
    expect(change.parse({ credit: { amount: '1' }, address: null })).toEqual({
      credit: { amount: '1.00' },
      address: null,
    });
    expect(refusedAt(change, { credit: null, address: { city: null, more: 1 } })).toEqual([
      'credit',
      'address.city',
      'address',
    ]);
    const dict = new Customer({ id: 1, credit: EUR('1'), address: { ...OSLO, code: 'secret' } }).toDict();
    expect(read.parse(dict)).toEqual(dict);
  });

  test.each([
    ['no parts', () => embedded({}), 'needs an object of columns'],
    ['a part that is no column', () => embedded({ a: t.text }), 'not a column'],
    ['a key', () => embedded({ id }), 'cannot be in the primary key'],
    ['a misspelled option', () => embedded({ a: t.text() }, { nulable: true }), 'unknown option'],
    [
      'a default that is never null',
      () => table('a', { b: embedded({ c: t.text().serverDefault('') }, { nullable: true }) }),
      'Use .default()',
    ],
    ['a column twice', () => table('a', { b: money, b_amount: t.text() }), 'both are the column b_amount'],
  ])('are refused with %s', (_, declare, message) => {
    expect(declare).toThrow(MappingError);
    expect(declare).toThrow(message);
  });
});
