import { manyToOne, model, oneToMany, QueryError, t } from '@athanor/orm';
import { schemas } from '@athanor/orm/zod';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { databases } from '../support/databases.js';
import { openTestDatabase } from '../support/orm.js';

const id = t.integer().primaryKey();

class Account extends model(
  'accounts',
  {
    id,
    name: t.string(5).comment('What to call it'),
    email: t.string(50).nullable().validate(z.email()),
    role: t.enum(['admin', 'user']).default('user'),
    level: t.enum({ Low: 1, High: 2 }).serverDefault(1),
    password: t.string(20).hidden().default('changeme'),
    balance: t.numeric(6, 2).default('0.00'),
    big: t.bigint().default(5n),
    seenAt: t.timestamp().default(() => new Date(0)),
    born: t.date().nullable(),
    wakes: t.time().nullable(),
    token: t.uuid().nullable(),
    photo: t.binary(3).nullable(),
    scores: t.array(t.bigint()).default([]),
    settings: t.json(z.strictObject({ theme: z.enum(['dark', 'light']) })).default({ theme: 'dark' }),
    extra: t.json().nullable(),
    score: t.smallint().default(1),
    double: t.integer().generated((c) => c.score.times(2)),
    revision: t.integer(),
    pets: oneToMany(() => Pet, { inverse: 'owner', cascade: ['all', 'deleteOrphan'], orderBy: () => Pet.c.id }),
  },
  { version: 'revision' },
).computed('shout', (c) => c.name.concat('!')) {}

class Pet extends model('pets', {
  id,
  ownerId: t.integer().references(() => Account.c.id),
  name: t.string(10),
  owner: manyToOne(() => Account),
}) {}

const { select, insert, update } = schemas(Account, { include: { pets: true } });
const refusedAt = (schema, data) =>
  schema.safeParse(data).error?.issues.map((issue) => [...issue.path, ...(issue.keys ?? [])].join('.'));

describe('zod schemas', () => {
  test('select takes the null that toDict shows for a to-one that was not included', () => {
    class Part extends model('parts', {
      id,
      parentId: t
        .integer()
        .nullable()
        .references(() => Part.c.id),
      parent: manyToOne(() => Part, { nullable: true }),
    }) {}
    const top = new Part({ id: 1, parentId: null });
    const shown = { id: 1, parentId: null, parent: null };
    expect(schemas(Part).select.parse(top.toJSON())).toEqual(shown);
    const nested = { id: 2, parentId: 1, parent: shown };
    expect(schemas(Part, { include: { parent: true } }).select.parse(nested)).toEqual(nested);
    expect(refusedAt(schemas(Part).select, nested)).toEqual(['parent']);
  });

  test.each(
    [
      ['name', 'sixsix'],
      ['name', null],
      ['name', 'a\0'],
      ['email', 'nobody'],
      ['role', 'root'],
      ['level', 3],
      ['balance', '1.234'],
      ['balance', '12345'],
      ['balance', 1.5],
      ['big', '1.5'],
      ['big', '9223372036854775808'],
      ['seenAt', '2024-03-01T12:00:00'],
      ['seenAt', '2024-02-30T12:00:00Z'],
      ['seenAt', 0],
      ['seenAt', null],
      ['born', '2023-02-29'],
      ['wakes', '25:00:00'],
      ['token', 'abc'],
      ['photo', 'AQIDBA=='],
      ['photo', '!!'],
      ['score', 40_000],
      ['extra', JSON.parse(`${'['.repeat(5000)}${']'.repeat(5000)}`)],
      ['double', 2],
      ['id', 1],
      ['unknown', 1],
      ['__proto__', { admin: true }],
    ].map(([key, value]) => ({ key, value })),
  )('refuse a bad $key (%#)', ({ key, value }) => {
    const data = { name: 'Bob', [key]: value };
    expect(refusedAt(insert, data)).toEqual([key]);
    expect(refusedAt(update, data)).toEqual([key]);
  });

  test('reach into JSON, arrays and relationships', () => {
    const data = {
      name: 'Bob',
      scores: ['x'],
      settings: { theme: 'red' },
      pets: [{ name: 1 }, { name: 'Rex', ownerId: 2 }],
    };
    expect(refusedAt(insert, data)).toEqual(['scores.0', 'settings.theme', 'pets.0.name', 'pets.1.ownerId']);
  });

  test('count characters as the column does', () => {
    expect(refusedAt(insert, { name: '😀'.repeat(5) })).toBeUndefined();
  });

  test('fill in constant defaults on insert, and nothing on update', () => {
    expect(refusedAt(insert, {})).toEqual(['name']);
    expect(insert.parse({ name: 'Bob' })).toStrictEqual({
      name: 'Bob',
      role: 'user',
      balance: '0.00',
      scores: [],
      settings: { theme: 'dark' },
      score: 1,
    });
    expect(update.parse({})).toStrictEqual({});
  });

  test('take a version and the keys of members only on update', () => {
    const data = { name: 'Bob', revision: 1, pets: [{ id: 1, name: 'Rex' }] };
    expect(update.parse(data)).toEqual(data);
    expect(refusedAt(insert, data)).toEqual(['pets.0.id', 'revision']);
  });

  test('need a foreign key unless a nested parent can give it', () => {
    expect(refusedAt(schemas(Pet).insert, { name: 'Rex' })).toEqual(['ownerId']);
    expect(
      refusedAt(schemas(Pet, { include: { owner: true } }).insert, { name: 'Rex', owner: { name: 'Bob' } }),
    ).toBeUndefined();
  });

  test('accept values as they are and in their JSON form', () => {
    const values = {
      big: 2n ** 60n,
      seenAt: new Date('2024-03-01T11:00:00Z'),
      photo: new Uint8Array([1, 2, 3]),
      scores: [1n],
    };
    expect(update.parse(values)).toEqual(values);
    expect(
      update.parse({ big: '1152921504606846976', seenAt: '2024-03-01T12:00:00+01:00', photo: 'AQID', scores: ['1'] }),
    ).toEqual(values);
  });

  test('leave a conversion to the model, so that it happens once', () => {
    const mark = z.string().transform((text) => `${text}!`);
    class Note extends model('notes', { id, text: t.text().validate(mark), doc: t.json(mark) }) {}
    const note = new Note(schemas(Note).insert.parse({ text: 'a', doc: 'b' }));
    expect([note.text, note.doc]).toEqual(['a!', 'b!']);
    expect(z.toJSONSchema(schemas(Note).insert).properties.doc).toEqual({ type: 'string' });
  });

  test.each([
    ['preprocess', z.preprocess((euros) => euros * 100, z.number())],
    [
      'pipe',
      z
        .number()
        .max(9)
        .transform((euros) => euros * 100)
        .pipe(z.number()),
    ],
    [
      'overwrite',
      z
        .number()
        .max(9)
        .overwrite((euros) => euros * 100),
    ],
  ])('convert once inside JSON, by %s', (_, cents) => {
    class Fee extends model('fees', {
      id,
      price: t.json(z.object({ cents })),
      floor: t.json(z.object({ cents })).default({ cents: 3 }),
    }) {}
    const { insert, update, select } = schemas(Fee);
    // The default is a stored value, which the model would convert if it came as input.
    expect(insert.parse({ price: { cents: 5 } })).toStrictEqual({ price: { cents: 5 } });
    expect(refusedAt(insert, {})).toEqual(['price']);
    const fee = new Fee({ id: 1, price: { cents: 5 }, floor: { cents: 1 } });
    expect(fee.set(update.parse({ price: { cents: 7 } })).price).toEqual({ cents: 700 });
    expect(select.parse(fee.toJSON()).price).toEqual({ cents: 700 });
    expect(refusedAt(insert, { price: { cents: 'x' } })).toEqual(['price.cents']);
    expect(z.toJSONSchema(insert, { io: 'input' }).properties.price).toMatchObject({ required: ['cents'] });
  });

  test('give a validator what the one before it made', () => {
    class Tag extends model('tags', {
      id,
      name: t.text().validate(z.string().trim()).validate(z.string().length(2)),
    }) {}
    expect([' ab ', 'a '].map((name) => refusedAt(schemas(Tag).insert, { name }))).toEqual([undefined, ['name']]);
  });

  test('fill in no default of a JSON schema or a validator on update', () => {
    const look = z.object({ theme: z.string().default('dark') });
    class Desk extends model('desks', {
      id,
      a: t.json(look.default({ theme: 'light' })),
      b: t.json(look.prefault({})).nullable(),
      c: t.json(look.catch({ theme: 'none' })),
      d: t.text().validate(z.string().default('x')),
    }) {}
    const { insert, update } = schemas(Desk);
    expect(update.parse({})).toStrictEqual({});
    expect(update.parse({ a: {} })).toStrictEqual({ a: {} });
    expect(z.toJSONSchema(update, { io: 'input' }).properties.a).not.toHaveProperty('default');
    expect(insert.parse({ c: {}, d: 'y' }).a).toEqual({ theme: 'light' });
  });

  test("publish the stricter of a column's and its validator's rules", () => {
    class Stock extends model('stock', {
      id,
      count: t.smallint().validate(z.number().min(1).max(1e6)),
      code: t.string(4).validate(z.string().min(2).max(9)),
      size: t.enum(['s', 'm']).validate(z.enum(['m', 'l'])),
      price: t.numeric(3, 0).validate(z.string().regex(/0$/)),
    }) {}
    expect(z.toJSONSchema(schemas(Stock).insert, { io: 'input' }).properties).toMatchObject({
      count: { type: 'integer', minimum: 1, maximum: 32_767 },
      code: { minLength: 2, maxLength: 4 },
      size: { enum: ['m'] },
      price: { pattern: '^-?\\d{1,3}$', allOf: [{ pattern: '0$' }] },
    });
  });

  test.each(['input', 'output'])('become JSON Schema for %s', (io) => {
    const { properties, additionalProperties } = z.toJSONSchema(insert, { io });
    expect(additionalProperties).toBe(false);
    expect(properties).toMatchObject({
      name: { type: 'string', maxLength: 5, description: 'What to call it' },
      email: { anyOf: [{ type: 'string', format: 'email', maxLength: 50 }, { type: 'null' }] },
      role: { enum: ['admin', 'user'], default: 'user' },
      level: { enum: [1, 2] },
      big: { type: 'string', default: '5' },
      seenAt: { type: 'string', format: 'date-time' },
      settings: { properties: { theme: { enum: ['dark', 'light'] } } },
      pets: { type: 'array', items: { required: ['name'] } },
    });
    expect(JSON.stringify(properties)).not.toContain('changeme');
    expect(z.toJSONSchema(update, { io }).required).toBeUndefined();
    expect(z.toJSONSchema(select, { io }).properties).not.toHaveProperty('password');
  });

  test('refuse to include what is no relationship', () => {
    expect(() => schemas(Account, { include: { name: true } })).toThrow(QueryError);
  });
});

describe.each(databases)('zod schemas on %s', (name) => {
  test('carry a request into the database and a row back out', async () => {
    const db = await openTestDatabase(name, [Account]);
    const body = {
      name: 'Bob',
      big: '1152921504606846977',
      seenAt: '2024-03-01T12:00:00.000Z',
      photo: 'AQID',
      pets: [{ name: 'Rex' }],
    };
    await db.save(Account, insert.parse(body));
    await db.save(Account, { id: 1, ...update.parse({ role: 'admin', pets: [{ id: 1 }, { name: 'Tom' }] }) });

    const account = await db.query(Account).include({ pets: true }).one();
    const sent = JSON.parse(JSON.stringify(account));
    expect(sent).toMatchObject({
      ...body,
      role: 'admin',
      double: 2,
      shout: 'Bob!',
      pets: [{ id: 1, name: 'Rex' }, { name: 'Tom' }],
    });
    expect(select.parse(sent)).toEqual(select.parse(account.toDict()));
    expect(select.parse(sent).big).toBe(1152921504606846977n);
  });
});
