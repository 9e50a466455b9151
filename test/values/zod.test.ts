import 'temporal-polyfill/global';
import { exactTime, model, t } from '@athanor/orm';
import { schemas } from '@athanor/orm/zod';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';

class Event extends model('events', {
  id: t.integer().primaryKey(),
  at: t.timestamp({ precision: 6 }),
  local: t.timestamp({ zone: false }),
  instant: t.timestamp({ as: 'instant' }),
  day: t.date({ as: 'plain' }),
  clock: t.time(),
  plain: t.time({ as: 'plain' }),
  during: t.range(t.timestamp()),
  embedding: t.vector(2),
  price: t.numeric(),
  span: t.interval(),
  host: t.inet(),
  doc: t.json(),
}) {}

const { update, select } = schemas(Event);
const refusal = (data) =>
  update.safeParse(data).error?.issues.map(({ path, message }) => `${path.join('.')}: ${message}`)[0];

describe('zod schemas of times and the newer types', () => {
  test("take what HTML's inputs send", () => {
    const { at, local, clock, plain, day } = update.parse({
      at: '2024-03-01T10:30+01:00',
      local: '2024-03-01T10:30',
      clock: '10:30',
      plain: '10:30',
      day: '2024-02-29',
    });
    expect([at, local, clock]).toEqual([new Date('2024-03-01T09:30Z'), new Date('2024-03-01T10:30Z'), '10:30:00']);
    expect([plain instanceof Temporal.PlainTime, `${day} ${plain}`]).toEqual([true, '2024-02-29 10:30:00']);
  });

  test('say what is missing', () => {
    expect(refusal({ at: '2024-03-01T10:30' })).toMatch(/^at: it has no time zone; add Z or an offset/);
    expect(refusal({ instant: '2024-03-01' })).toMatch(/^instant: it has no time of day/);
    expect(refusal({ at: '2023-02-29T10:30Z' })).toMatch(/^at: expected a date, a time and a zone, as in/);
    expect(refusal({ clock: '25:00' })).toContain("'HH:MM:SS'");
    expect(refusal({ day: '2023-02-29' })).toContain('Temporal.PlainDate');
    expect(refusal({ during: { lower: '2024-03-01T10:30', upper: null } })).toMatch(
      /^during\.lower: it has no time zone/,
    );
    for (const data of [{ embedding: [1] }, { price: '1,5' }, { span: 'soon' }, { host: 'a.b' }])
      expect(refusal(data)).toBeDefined();
  });

  test('read back all that toJSON gives, and describe it', () => {
    const event = new Event({
      id: 1,
      ...update.parse({
        at: '2024-03-01T10:30:00.123456Z',
        local: '2024-03-01T10:30',
        instant: '2024-03-01T10:30:00.123456Z',
        day: '2024-02-29',
        clock: '10:30',
        plain: '10:30:00.5',
        during: { lower: '2024-03-01T10:30Z', upper: null },
        embedding: [0.1, 2],
        price: '1.50',
        span: 'PT90M',
        host: '::1',
        doc: null,
      }),
    });
    expect([exactTime(event.at), event.span]).toEqual(['2024-03-01 10:30:00.123456', '01:30:00']);
    const json = JSON.stringify(event);
    expect(JSON.parse(JSON.stringify(select.parse(JSON.parse(json))))).toEqual(JSON.parse(json));
    expect(z.toJSONSchema(select).properties).toMatchObject({
      instant: { type: 'string', format: 'date-time' },
      day: { type: 'string', format: 'date' },
      during: { type: 'object' },
      embedding: { type: 'array', minItems: 2, maxItems: 2 },
      host: { type: 'string' },
    });
  });
});
