import { alias, type Database, embedded, insert, mapper, model, select, t, table, update } from '@athanor/orm';
import { schemas } from '@athanor/orm/zod';
import { expectTypeOf } from 'vitest';
import type { z } from 'zod';

class Money {
  declare amount: string;
  declare currency: string;

  format() {
    return `${this.amount} ${this.currency}`;
  }
}

const id = t.integer().primaryKey();
const money = embedded({ amount: t.numeric(12, 2), currency: t.string(3).default('EUR') }, { class: Money });
const geo = embedded({ lat: t.float(), code: t.bigint() });

class Customer extends model('customers', {
  id,
  credit: money,
  address: embedded({ city: t.string(40), pin: t.text().hidden().nullable(), geo }, { nullable: true }),
}) {}

declare const db: Database;
const customer = new Customer({ credit: { amount: '1' } });
expectTypeOf(customer.credit).toEqualTypeOf<Money>();
expectTypeOf(customer.address).toEqualTypeOf<{
  city: string;
  pin: string | null;
  geo: { lat: number; code: bigint };
} | null>();
customer.credit.amount = '5.00';
customer.address = null;
customer.set({ credit: { amount: Customer.c.credit.amount.plus(1) }, address: { geo: { lat: 1 } } });

// @ts-expect-error the credit is required
new Customer({});
// @ts-expect-error so is its amount
new Customer({ credit: { currency: 'EUR' } });
// @ts-expect-error it is not nullable
customer.set({ credit: null });
// @ts-expect-error no such part
customer.set({ credit: { amout: '1' } });

type Shown = { city: string; geo: { lat: number; code: bigint } } | null;
expectTypeOf(customer.toDict().credit).toEqualTypeOf<{ amount: string; currency: string }>();
expectTypeOf(customer.toDict().address).toEqualTypeOf<Shown>();
expectTypeOf(customer.toJSON().address?.geo.code).toEqualTypeOf<string | undefined>();

const { c } = Customer;
const query = db
  .query(Customer)
  .where(c.credit.amount.gt('1'), c.address.isNull(), { credit: { currency: 'EUR' }, address: null });
query.where(alias(Customer).c.credit.amount.eq(c.credit.amount)).orderBy(c.address.geo.lat);
// @ts-expect-error an amount is a string
query.where({ credit: { amount: true } });

export async function read() {
  expectTypeOf((await query.asDicts().one()).address).toEqualTypeOf<Shown>();
  expectTypeOf(await query.asDicts({ address: { city: true } }).one()).toEqualTypeOf<{
    address: { city: string } | null;
  }>();
  const row = await db.select({ credit: c.credit, city: c.address.city }).one();
  expectTypeOf(row).toEqualTypeOf<{ credit: Money; city: string | null }>();
  await db.save(Customer, schemas(Customer).insert.parse({}));
  await db.bulkInsert(Customer, [{ credit: { amount: '1' } }]);
  await db.bulkCommonUpdate(Customer, 'id', [{ id: 1, credit: { currency: 'EUR' } }]);

  const invoices = table('invoices', { id, total: money });
  expectTypeOf((await db.execute(select(invoices))).rows[0].total).toEqualTypeOf<Money>();
  insert(invoices)
    .values({ total: { amount: '1' } })
    .onConflict('id')
    .doUpdate((given) => ({ total: given.total }));
  update(invoices)
    .set({ total: { currency: 'EUR' } })
    .where(invoices.c.total.amount.gt('1'));
  // @ts-expect-error the amount is required
  insert(invoices).values({ total: {} });
  class Invoice {
    total = new Money();
  }
  expectTypeOf((await db.query(mapper(Invoice, invoices)).one()).total).toEqualTypeOf<Money>();
}

const { update: change } = schemas(Customer);
expectTypeOf<z.output<typeof change>['credit']>().toEqualTypeOf<
  { amount?: string | undefined; currency?: string | undefined } | undefined
>();
