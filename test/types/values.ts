import 'temporal-polyfill/types/global';
import { alias, type Condition, type Expression, model, type Range, t, table } from '@athanor/orm';
import { schemas } from '@athanor/orm/zod';
import { expectTypeOf } from 'vitest';
import type { z } from 'zod';
import { type Point, point } from '../../examples/postgis-point.js';

class Place extends model('places', {
  id: t.integer().primaryKey(),
  at: point.nullable().index(),
  plain: t.custom<URL, string>({ sql: 'text', toDatabase: (url) => url.href, fromDatabase: (text) => new URL(text) }),
  seen: t.timestamp({ as: 'instant', precision: 3 }),
  made: t.timestamp({ precision: 6, zone: false }),
  day: t.date({ as: 'plain' }),
  clock: t.time({ as: 'plain' }).nullable(),
  embedding: t.vector(3),
  during: t.range(t.timestamp()),
  price: t.numeric().sqlType({ postgres: 'numeric' }).allowSpecial(),
}) {}

declare const place: Place;
expectTypeOf(place.at).toEqualTypeOf<Point | null>();
expectTypeOf(place.plain).toEqualTypeOf<URL>();
expectTypeOf(place.seen).toEqualTypeOf<Temporal.Instant>();
expectTypeOf(place.made).toEqualTypeOf<Date>();
expectTypeOf(place.day).toEqualTypeOf<Temporal.PlainDate>();
expectTypeOf(place.clock).toEqualTypeOf<Temporal.PlainTime | null>();
expectTypeOf(place.embedding).toEqualTypeOf<number[]>();
expectTypeOf(place.during).toEqualTypeOf<Range<Date>>();
expectTypeOf(place.price).toEqualTypeOf<string>();

const { c } = Place;
const here = { lng: 1, lat: 2 };
export const conditions: Condition[] = [
  c.at.near(here, 50),
  alias(Place).c.at.near(here, 50),
  table('spots', { at: point }).c.at.metresTo(here).lt(5),
  c.during.includes(new Date()),
  c.during.overlaps({ lower: new Date(), upper: null, bounds: '[)' }),
  c.embedding.l2Distance(alias(Place).c.embedding).lt(1),
];
expectTypeOf(c.embedding.cosineDistance([1, 2, 3])).toEqualTypeOf<Expression<number>>();

// @ts-expect-error a point has two coordinates
c.at.near({ lng: 1 }, 50);
// @ts-expect-error only a vector has a distance
c.price.cosineDistance([1]);
// @ts-expect-error the range is of Dates
c.during.overlaps({ lower: 1, upper: 2, bounds: '[)' });
// @ts-expect-error an instant is no Date
c.seen.gt(new Date());
// @ts-expect-error no such database
t.text().sqlType({ oracle: 'clob' });

const { update } = schemas(Place);
export const input: z.input<typeof update> = {
  seen: '2024-03-01T10:00Z',
  during: { lower: '2024-03-01T10:00Z', upper: null, bounds: '[)' },
};
