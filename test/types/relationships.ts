import { type Database, manyThrough, manyToAny, manyToOne, model, oneToMany, t } from '@athanor/orm';
import { expectTypeOf } from 'vitest';

const id = t.integer().primaryKey();

class Customer extends model('customers', {
  id,
  tickets: oneToMany(() => Ticket, { inverse: 'customer' }),
  replies: manyThrough(() => [Customer.r.tickets, Ticket.r.replies]),
}) {}

class Ticket extends model('tickets', {
  id,
  subject: t.string(50),
  customerId: t.integer().references(() => Customer.c.id),
  customer: manyToOne(() => Customer),
  replies: oneToMany(() => Reply, { position: 'position' }),
  siblings: manyThrough(() => [Ticket.r.customer, Customer.r.tickets]),
  files: oneToMany(() => File, { inverse: 'owner' }),
}) {}

class Reply extends model('replies', {
  id,
  body: t.text(),
  position: t.integer().default(0),
  ticketId: t.integer().references(() => Ticket.c.id),
  files: oneToMany(() => File, { inverse: 'owner' }),
}) {}

class File extends model('files', {
  id,
  name: t.string(50),
  ownerKind: t.string(10),
  ownerId: t.integer(),
  owner: manyToAny({ ticket: () => Ticket, reply: () => Reply }, { kind: 'ownerKind', key: 'ownerId' }),
}) {}

declare const db: Database;
declare const [customer, ticket, reply, file]: [Customer, Ticket, Reply, File];

// A parent of several kinds.
expectTypeOf(await file.owner).toEqualTypeOf<Ticket | Reply>();
const included = await db.query(File).include({ owner: true }).one();
expectTypeOf(included.owner.id).toEqualTypeOf<number>();
if (included.owner instanceof Reply) expectTypeOf(included.owner.body).toEqualTypeOf<string>();
const deep = await db
  .query(File)
  .include({ owner: { files: true } })
  .one();
expectTypeOf(deep.owner.files[0].name).toEqualTypeOf<string>();
const shaped = await db
  .query(File)
  .asDicts({ owner: { id: true } })
  .one();
expectTypeOf(shaped.owner.id).toEqualTypeOf<number>();
expectTypeOf(included.toDict().owner.id).toEqualTypeOf<number>();
new File({ name: 'a', owner: ticket });
ticket.set({ files: [{ name: 'a' }] });
file.owner = reply;
db.query(File).where({ owner: ticket });
db.query(File).where(File.r.owner.has(Ticket.c.subject.eq('a')), File.r.owner.ofType(Reply).has({ body: 'a' }));
// @ts-expect-error: no kind is a Customer
file.owner = customer;
// @ts-expect-error: it is not nullable
file.owner = null;
// @ts-expect-error: only a Reply has a body
included.owner.body;
// @ts-expect-error: the key is not named
manyToAny({ ticket: () => Ticket }, { kind: 'ownerKind' });

// A relationship through others.
expectTypeOf((await customer.replies)[0]).toEqualTypeOf<Reply>();
expectTypeOf((await ticket.siblings)[0]).toEqualTypeOf<Ticket>();
const withReplies = await db
  .query(Customer)
  .include({ replies: { files: true } })
  .one();
expectTypeOf(withReplies.replies[0].files[0].name).toEqualTypeOf<string>();
db.query(Customer).where(Customer.r.replies.any({ body: 'a' }));
// @ts-expect-error: a Reply has no subject
Customer.r.replies.any({ subject: 'a' });
// @ts-expect-error: it is only read, so nothing cascades
manyThrough(() => [Customer.r.tickets], { cascade: 'all' });

// A collection that keeps its order.
ticket.replies.insertAt(0, reply);
(await ticket.replies).move(reply, 2);
(await db.query(Ticket).include({ replies: true }).one()).replies.move(reply, 0);
// @ts-expect-error: it has no position
customer.tickets.insertAt(0, ticket);
// @ts-expect-error: the index comes first
ticket.replies.insertAt(reply, 0);
// @ts-expect-error: it holds replies
ticket.replies.move(file, 0);
