import { insert, JsonNumber, select, t, table } from '@athanor/core';
import { diff } from '@athanor/migrate';
import { describe, expect, test } from 'vitest';
import { withChannel } from '../../packages/migrate/src/channel.js';
import { applyMigration } from '../../packages/migrate/src/runner/apply.js';
import { openProject, systems } from './support.js';

const UUID = 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11';
const bytes = (text: string) => [...Buffer.from(text)];
const plain = (value) =>
  value instanceof Uint8Array ? [...value] : value instanceof JsonNumber ? String(value) : value;

const TYPES = {
  smallint: t.smallint(),
  integer: t.integer(),
  bigint: t.bigint(),
  float: t.float(),
  numeric: t.numeric(20, 2),
  boolean: t.boolean(),
  string: t.string(40),
  text: t.text(),
  enum: t.enum(['a', '1']),
  uuid: t.uuid(),
  date: t.date(),
  time: t.time(),
  timestamp: t.timestamp(),
  json: t.json(),
  binary: t.binary(),
  texts: t.array(t.text()),
  integers: t.array(t.integer()),
};

const asText = (text: string) => ({ string: text, text });
const asWhole = (n: number) => ({ smallint: n, integer: n, bigint: BigInt(n) });
const asNumber = (n: number) => ({ ...asWhole(n), float: n, numeric: `${n}.00` });
const ONE = { ...asNumber(1), ...asText('1'), boolean: true, enum: '1', json: 1 };
const AT = '2024-03-04 05:06:07';

/** A type, a value, what it becomes everywhere, and what it becomes on one database. Any other change is refused. */
const ROWS = [
  ['smallint', 1, ONE, { postgres: { texts: ['1'], integers: [1] } }],
  [
    'integer',
    20240304,
    { ...asNumber(20240304), smallint: undefined, ...asText('20240304'), json: 20240304 },
    { postgres: { texts: ['20240304'], integers: [20240304] } },
  ],
  [
    'bigint',
    9007199254740993n,
    { float: 2 ** 53, numeric: '9007199254740993.00', ...asText('9007199254740993'), json: '9007199254740993' },
    { postgres: { texts: ['9007199254740993'] } },
  ],
  [
    'float',
    1.5,
    { numeric: '1.50', ...asText('1.5'), json: 1.5 },
    { postgres: { ...asWhole(2), texts: ['1.5'], integers: [2] }, mysql: asWhole(2) },
  ],
  [
    'numeric',
    '12.25',
    { float: 12.25, ...asText('12.25'), json: 12.25 },
    { postgres: { ...asWhole(12), texts: ['12.25'], integers: [12] }, mysql: asWhole(12) },
  ],
  [
    'boolean',
    true,
    { ...ONE, json: undefined },
    { postgres: { ...asText('true'), enum: undefined, json: true, texts: ['true'], integers: [1] } },
  ],
  ['string', 'a', { text: 'a', enum: 'a', binary: bytes('a') }, { postgres: { texts: ['a'] } }],
  [
    'text',
    '12',
    { ...asNumber(12), string: '12', json: 12, binary: bytes('12') },
    { postgres: { texts: ['12'], integers: [12] } },
  ],
  [
    'text',
    AT,
    { string: AT, date: '2024-03-04', time: '05:06:07', timestamp: new Date(`${AT}Z`), binary: bytes(AT) },
    { postgres: { texts: [AT] }, sqlite: { date: undefined, time: undefined } },
  ],
  ['enum', '1', { ...ONE, binary: bytes('1') }, { postgres: { texts: ['1'], integers: [1] } }],
  ['uuid', UUID, asText(UUID), { postgres: { texts: [UUID] } }],
  [
    'date',
    '2024-03-04',
    { ...asText('2024-03-04'), timestamp: new Date('2024-03-04') },
    { postgres: { texts: ['2024-03-04'] } },
  ],
  ['time', '05:06:07', asText('05:06:07'), { postgres: { texts: ['05:06:07'] } }],
  [
    'timestamp',
    new Date(`${AT}Z`),
    { ...asText(AT), date: '2024-03-04', time: '05:06:07' },
    { postgres: { ...asText(`${AT}+00`), texts: [`${AT}+00`] }, mysql: asText(`${AT}.000`) },
  ],
  ['json', ['a]'], { ...asText('["a]"]'), texts: ['a]'] }, {}],
  ['json', 1, ONE, {}],
  ['binary', new Uint8Array(bytes('12')), asText('12'), { postgres: { texts: ['12'] } }],
  ['texts', ['a', 'b'], { ...asText(expect.stringMatching(/^.\W?a.+b\W+$/)), json: ['a', 'b'] }, {}],
  ['integers', [1], { ...asText('[1]'), json: [1] }, { postgres: { ...ONE, json: [1], texts: ['1'] } }],
];

describe.each(systems)('every change of type on %s', (name) => {
  test.each(ROWS)('from %s %o converts the value, or is refused and leaves it', async (source, value, usual, own) => {
    const project = await openProject(name);
    const targets = Object.keys(TYPES).filter((one) => one !== source);
    const declare = (typeOf) => targets.map((target) => table(`to_${target}`, { v: TYPES[typeOf(target)] }));
    const [before, after] = [declare(() => source), declare((target) => target)];
    await project.engine.createAll(before);
    for (const one of before) await project.engine.execute(insert(one).values({ v: value }));
    const read = async (one) => plain((await project.engine.execute(select(one))).rows[0].v);
    const outcomes = {};
    for (const [at, target] of targets.entries()) {
      const db = project.db([after[at]]);
      const steps = await diff(db);
      const run = (m) => steps.forEach(({ kind, args }) => void m[kind](...args));
      const migration = { name: target, checksum: '', direction: 'up', transaction: true, run };
      const quiet = { onStart() {}, onStep() {} };
      const refusal = await withChannel(db, 'write', (channel) =>
        applyMigration(channel, migration, { timeoutMs: 1000 }, quiet),
      ).then(
        () => undefined,
        (error) => error,
      );
      if (refusal) {
        expect(refusal.message, target).toMatch('changed nothing');
        expect(await read(before[at]), target).toEqual(plain(value));
      } else {
        outcomes[target] = await read(after[at]);
        expect(await diff(db), target).toEqual([]);
      }
    }
    expect(outcomes).toEqual({ ...usual, ...own[name], [source]: undefined });
  });

  test('is refused where a list holds a label that goes', async () => {
    const project = await openProject(name);
    const [before, after] = [['a', 'b'], ['a']].map((labels) => table('things', { v: t.array(t.enum(labels)) }));
    await project.migrate([before]);
    await project.engine.execute(insert(before).values({ v: ['b'] }));
    await expect(project.migrate([after], { allowDestructive: true })).rejects.toThrow('changed nothing');
  });

  test('is made on a column without values, even where there is no conversion', async () => {
    const project = await openProject(name);
    const declare = (type) => [table('things', { v: type.nullable() })];
    await project.migrate(declare(t.timestamp()));
    await project.run('INSERT INTO things VALUES (NULL)');
    const { warnings } = await project.migrate(declare(t.uuid()), { allowDestructive: true });
    expect(warnings[0]).toMatch(/things\.v.* has no conversion/);
    expect(await project.rows('SELECT v FROM things')).toEqual([{ v: null }]);
  });
});
