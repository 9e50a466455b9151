import {
  alias,
  type CursorPage,
  coalesce,
  count,
  type Database,
  type DictShape,
  dateDiff,
  dateTrunc,
  type Expression,
  grouping,
  lower,
  manyToOne,
  model,
  now,
  oneToMany,
  rollup,
  select,
  sql,
  sum,
  t,
  textSearch,
} from '@athanor/orm';
import { expectTypeOf } from 'vitest';

interface Meta {
  source: 'mail' | 'web';
  sla?: { hours: number };
  tags: string[];
  extra: Record<string, number>;
}

class Customer extends model('customers', {
  id: t.integer().primaryKey(),
  email: t.string(),
  token: t.string().hidden(),
  tickets: oneToMany(() => Ticket),
}) {}

class Ticket extends model('tickets', {
  id: t.integer().primaryKey(),
  subject: t.string(),
  state: t.enum(['open', 'done']),
  createdAt: t.timestamp(),
  due: t.date().nullable(),
  meta: t.json<Meta>(),
  loose: t.json().nullable(),
  labels: t.array(t.text()),
  customerId: t
    .integer()
    .nullable()
    .references(() => Customer.c.id),
  customer: manyToOne(() => Customer, { nullable: true }),
  comments: oneToMany(() => Comment),
}) {}

class Comment extends model('comments', {
  id: t.integer().primaryKey(),
  ticketId: t.integer().references(() => Ticket.c.id),
  body: t.text(),
  cost: t.numeric(8, 2),
  at: t.timestamp(),
  ticket: manyToOne(() => Ticket),
}) {}

declare const db: Database;
declare const flag: boolean;
declare const name: string;
declare function typeOf<T>(expression: Expression<T>): T;
const tickets = db.query(Ticket);
const { comments } = Ticket.r;
const { createdAt, due, meta, loose, labels, state } = Ticket.c;

// Aggregates of a relationship.
expectTypeOf(typeOf(comments.count({ body: 'a' }))).toEqualTypeOf<number>();
expectTypeOf(typeOf(comments.sum(Comment.c.cost))).toEqualTypeOf<string | null>();
expectTypeOf(typeOf(comments.avg('cost'))).toEqualTypeOf<number | null>();
expectTypeOf(typeOf(comments.max('at', Comment.c.id.gt(1)))).toEqualTypeOf<Date | null>();
// @ts-expect-error
comments.count({ bdoy: 'a' });
// @ts-expect-error
comments.min('bdoy');

// Shapes.
const list = tickets.asDicts({
  id: true,
  subject: false,
  state: flag,
  customer: { email: true },
  comments: { $orderBy: '-id', $limit: 3, body: true, loud: lower(Comment.c.body), ticket: { due: true } },
  replies: comments.count(),
  last: select(Comment.c.at).limit(1),
});
type Row = {
  id: number;
  state?: 'open' | 'done';
  customer: { email: string } | null;
  comments: { body: string; loud: string; ticket: { due: string | null } }[];
  replies: number;
  last: Date | null;
};
expectTypeOf(await list.where({ state: 'open' }).all()).toEqualTypeOf<Row[]>();
expectTypeOf(await list.cursorPage({ before: null })).toEqualTypeOf<CursorPage<Row>>();
expectTypeOf((await list.cursorPage()).previous).toEqualTypeOf<string | null>();
expectTypeOf((await tickets.asDicts({ customer: true }).one()).customer).toEqualTypeOf<{
  id: number;
  email: string;
} | null>();
expectTypeOf((await tickets.asDicts({ comments: { $limit: 1 } }).one()).comments[0].cost).toEqualTypeOf<string>();
const shared = { id: true, customer: { email: true } } as const satisfies DictShape<Ticket>;
expectTypeOf(await tickets.asDicts(shared).one()).toEqualTypeOf<{ id: number; customer: { email: string } | null }>();
// @ts-expect-error
tickets.asDicts({ id: true, sbuject: true });
// @ts-expect-error
tickets.asDicts({ customer: { email: true, emial: true } });
// @ts-expect-error
tickets.asDicts({ customer: { token: true } });
// @ts-expect-error
tickets.asDicts({ customer: { $limit: 1, email: true } });
// @ts-expect-error
tickets.asDicts({ comments: { $orderBy: 'bdoy' } });
// @ts-expect-error
tickets.asDicts({ id: { value: true } });
// @ts-expect-error
(await list.one()).subject;

// Includes on a select.
const picked = db.select({ ticket: Ticket, replies: comments.count() });
const included = picked.include({ ticket: { customer: true } }).include({ ticket: { comments: true } });
expectTypeOf((await included.one()).ticket.customer?.email).toEqualTypeOf<string | undefined>();
expectTypeOf((await included.one()).ticket.comments[0].body).toEqualTypeOf<string>();
expectTypeOf((await included.one()).replies).toEqualTypeOf<number>();
expectTypeOf((await included.asDicts().one()).ticket.customer).toEqualTypeOf<{ id: number; email: string } | null>();
// @ts-expect-error
picked.include({ ticket: { cusotmer: true } });
// @ts-expect-error
picked.include({ replies: {} });
// @ts-expect-error
(await picked.one()).ticket.customer?.email;

// Dates.
expectTypeOf(typeOf(createdAt.plus({ days: 3 }))).toEqualTypeOf<Date>();
expectTypeOf(typeOf(due.minus({ months: 1 }))).toEqualTypeOf<string | null>();
expectTypeOf(typeOf(createdAt.plus({ hours: Ticket.c.customerId }))).toEqualTypeOf<Date | null>();
expectTypeOf(typeOf(dateTrunc('month', createdAt, { timeZone: 'Europe/Oslo' }))).toEqualTypeOf<Date>();
expectTypeOf(typeOf(dateDiff('day', createdAt, now()))).toEqualTypeOf<number>();
expectTypeOf(typeOf(dateDiff('day', due, new Date()))).toEqualTypeOf<number | null>();
expectTypeOf(typeOf(Ticket.c.id.plus(1))).toEqualTypeOf<number>();
// @ts-expect-error
createdAt.plus({ days: 1, huors: 2 });
// @ts-expect-error
Ticket.c.id.plus({ days: 1 });
// @ts-expect-error
dateTrunc('fortnight', createdAt);
// @ts-expect-error
dateDiff('day', Ticket.c.id, createdAt);

// JSON and arrays.
expectTypeOf(typeOf(meta.path('sla', 'hours'))).toEqualTypeOf<number | null>();
expectTypeOf(typeOf(meta.path('tags', 0))).toEqualTypeOf<string | null>();
expectTypeOf(typeOf(meta.path('extra', name))).toEqualTypeOf<number | null>();
expectTypeOf(typeOf(meta.path(name, 'anything'))).toEqualTypeOf<unknown>();
export const byKey = <K extends keyof Meta>(key: K) => meta.path(key);
export const sourceOf = <T extends { source: string }>(json: Expression<T>) => json.path('source');
loose.path('a', 0, 'b').eq(1);
meta.path(...name.split('.'));
tickets.where(
  meta.hasKey('sla'),
  meta.hasKey(name),
  loose.hasKey('any'),
  meta.includes({ source: 'web', sla: {}, tags: ['a'] }),
);
tickets.where(loose.includes({ a: [1] }), loose.path('a').has('b'), meta.path('tags').has('a'));
tickets.where(
  labels.has('a'),
  labels.has(Ticket.c.subject),
  labels.hasAll(['a']),
  labels.hasAny(new Set(['a'])),
  labels.hasAny(labels),
);
await tickets.update({
  meta: meta.withPath(['sla', 'hours'], meta.path('sla', 'hours').plus(1)).withPath(['source'], 'web'),
});
await tickets.update({ loose: loose.withPath(['a', 0], { b: null }) });
expectTypeOf(typeOf(sql.value([1, 2], t.array(t.integer())))).toEqualTypeOf<number[]>();
// @ts-expect-error
meta.path('suorce');
// @ts-expect-error
meta.path('sla', 'huors');
// @ts-expect-error
meta.path('source', 0);
// @ts-expect-error
meta.hasKey('suorce');
// @ts-expect-error
meta.includes({ source: 'fax' });
// @ts-expect-error
meta.withPath(['sla', 'hours'], 'four');
// @ts-expect-error
meta.withPath(['sal'], 4);
// @ts-expect-error
labels.has(1);
// @ts-expect-error
labels.hasAll('a');
// @ts-expect-error
Ticket.c.subject.has('a');
// @ts-expect-error
sql.value(['a'], t.array(t.integer()));

// Search.
const found = textSearch([Ticket.c.subject], 'printer');
expectTypeOf(
  await tickets.where(found).orderBy(found.rank().desc()).asDicts({ rank: found.rank() }).one(),
).toEqualTypeOf<{ rank: number }>();
// @ts-expect-error
textSearch([Ticket.c.id], 'printer');

// Lateral joins, distinctOn, rollup, locks and upserts.
const latest = select({ body: Comment.c.body }).where(Comment.c.ticketId.eq(Ticket.c.id)).limit(1).as('latest');
const withLatest = db.select({ id: Ticket.c.id, body: latest.c.body }).from(Ticket);
expectTypeOf(await withLatest.joinLateral(latest).one()).toEqualTypeOf<{ id: number; body: string }>();
expectTypeOf(await withLatest.leftJoinLateral(latest).one()).toEqualTypeOf<{ id: number; body: string | null }>();
expectTypeOf(
  await tickets
    .distinctOn(state)
    .forShare({ of: [Ticket, alias(Customer)] })
    .one(),
).toEqualTypeOf<Ticket>();
const totals = db.select({
  state,
  label: coalesce(state, 'all'),
  n: count(),
  ids: sum(Ticket.c.id),
  level: grouping(state),
});
expectTypeOf((await totals.groupBy(state).one()).state).toEqualTypeOf<'open' | 'done'>();
expectTypeOf(await totals.groupBy(rollup(state)).one()).toEqualTypeOf<{
  state: 'open' | 'done' | null;
  label: string;
  n: number;
  ids: number | null;
  level: number;
}>();
Customer.insert()
  .onConflict(lower(Customer.c.email))
  .where({ id: 1 })
  .doUpdate((row) => ({ email: row.email }));
// @ts-expect-error
tickets.groupBy(rollup(state));
// @ts-expect-error
tickets.forUpdate({ of: 'tickets' });
// @ts-expect-error
tickets.count({ state: 'open' });
// @ts-expect-error
Customer.insert().onConflict('email').where({ emial: 'a' });
