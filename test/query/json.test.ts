import { deleteFrom, index, insert, literal, not, or, QueryError, select, sql, t, table, update } from '@athanor/core';
import { model } from '@athanor/orm';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { databases } from '../support/databases.js';
import { openTestDatabase } from '../support/orm.js';
import { runs, useEngine } from './engine.js';

const id = t.integer().primaryKey();
const docs = table('docs', {
  id,
  data: t.json().nullable(),
  word: t.string(9).nullable(),
  price: t.numeric(6, 2).nullable(),
});
const posts = table('posts', {
  id,
  word: t.text().nullable(),
  labels: t.array(t.string(3)).nullable(),
  scores: t.array(t.integer()).nullable(),
  levels: t.array(t.enum(['low', 'high'])).nullable(),
});
const { data } = docs.c;

const key = fc.constantFrom('a', 'b', '-c', 'd"', '0');
const scalar = fc.constantFrom(null, true, false, 0, 1, 1.5, '', '1', 'a', 'A', 'a ', 'true', '-é');
const { json } = fc.letrec((tie) => ({
  json: fc.oneof(
    { maxDepth: 3 },
    scalar,
    fc.array(tie('json'), { maxLength: 2 }),
    fc.dictionary(key, tie('json'), { maxKeys: 3, noNullPrototype: true }),
  ),
}));
const isObject = (value) => typeof value === 'object' && value !== null && !Array.isArray(value);

function contains(whole, part) {
  if (Array.isArray(part))
    return Array.isArray(whole) && part.every((item) => whole.some((each) => contains(each, item)));
  if (!isObject(part)) return whole === part;
  return isObject(whole) && Object.keys(part).every((name) => name in whole && contains(whole[name], part[name]));
}

function setAt(whole, [step, ...rest], value) {
  if (step === undefined) return value;
  if (typeof step === 'string')
    return { ...(isObject(whole) && whole), [step]: setAt(isObject(whole) ? whole[step] : undefined, rest, value) };
  const list = Array.isArray(whole) ? [...whole] : [];
  list[Math.min(step, list.length)] = setAt(list[step], rest, value);
  return list;
}

describe.each(databases)('JSON on %s', (name) => {
  const documents = fc.sample(json, { numRuns: 40, seed: runs(1).seed });
  const db = useEngine(name, [docs], (engine) =>
    engine.execute(
      insert(docs).values(documents.map((each, at) => ({ id: at + 1, data: each, word: '{"a":1}', price: '1.50' }))),
    ),
  );
  const ofEach = async (value) =>
    (await db.rows(select({ value }).from(docs).orderBy(docs.c.id))).map((row) => row.value);
  const unlessNull = (compute) => documents.map((each) => (each === null ? null : compute(each)));

  test('hasKey finds the keys of an object, and nothing else', async () => {
    for (const each of ['a', '-c', 'd"', '0'])
      expect(await ofEach(data.hasKey(each))).toEqual(unlessNull((doc) => isObject(doc) && each in doc));
    expect(await ofEach(data.path('a').hasKey('b').isDistinctFrom(true))).toEqual(
      documents.map((doc) => !(isObject(doc?.a) && 'b' in doc.a)),
    );
  });

  test('includes is containment, as a plain evaluation has it', () =>
    fc.assert(
      fc.asyncProperty(
        fc.oneof(json, fc.constantFrom(...documents)).filter((part) => part !== null),
        async (part) => {
          const isItem = (doc) => typeof part !== 'object' && Array.isArray(doc) && doc.includes(part);
          expect(await ofEach(data.includes(part))).toEqual(unlessNull((doc) => contains(doc, part) || isItem(doc)));
        },
      ),
      runs(80),
    ));

  test('withPath sets values one after another, as a plain evaluation does', () => {
    const edit = fc.tuple(fc.array(fc.oneof(key, key, fc.nat(2)), { minLength: 1, maxLength: 3 }), json);
    return fc.assert(
      fc.asyncProperty(fc.array(edit, { minLength: 1, maxLength: 2 }), async (edits) => {
        const changed = edits.reduce((each, [path, value]) => each.withPath(path, value), data);
        expect(await ofEach(changed)).toEqual(
          documents.map((doc) => edits.reduce((each, [path, value]) => setAt(each, path, value), doc)),
        );
      }),
      runs(60),
    );
  });

  test('withPath takes expressions, and many keys, in an update', async () => {
    await db.run(insert(docs).values({ id: 99, data: { n: 1, keep: [1] }, word: '{"a":1}', price: '1.50' }));
    const values = {
      n: data.path('n').plus(1),
      word: docs.c.word,
      price: docs.c.price,
      big: docs.c.id.gt(5),
      copy: data.path('keep'),
      none: data.path('x'),
    };
    const many = Object.fromEntries(Array.from({ length: 30 }, (_, at) => [`k${at}`, at]));
    const changed = Object.entries({ ...values, ...many }).reduce(
      (each, [step, value]) => each.withPath(['to', step], value),
      data,
    );
    await db.run(update(docs).set({ data: changed }).where({ id: 99 }));
    const [{ data: stored }] = await db.rows(
      select(data).where({ id: 99 }, data.path('keep').has(1), not(data.path('keep').hasAny([2, '1']))),
    );
    await db.run(deleteFrom(docs).where({ id: 99 }));
    expect(stored).toEqual({
      n: 1,
      keep: [1],
      to: { n: 2, word: '{"a":1}', price: '1.50', big: true, copy: [1], none: null, ...many },
    });
  });
});

describe.each(databases)('arrays on %s', (name) => {
  const db = useEngine(name, [posts], (engine) =>
    engine.execute(
      insert(posts).values([
        { word: 'b', labels: ['a', 'b'], scores: [1, 2], levels: ['low'] },
        { word: 'a', labels: ['A', 'é"'], scores: [12], levels: ['high', 'low'] },
        { word: null, labels: [], scores: [], levels: [] },
        { word: 'a' },
      ]),
    ),
  );
  const { labels, scores, levels, word } = posts.c;

  test.each([
    ['has', labels.has('a'), [true, false, false, null]],
    ['has, of odd text', labels.has('é"'), [false, true, false, null]],
    ['has, of text too long to be there', labels.has('abcdef'), [false, false, false, null]],
    ['has, of a number', scores.has(2), [true, false, false, null]],
    ['has, of an enum', levels.has('high'), [false, true, false, null]],
    ['has, of an expression', labels.has(word), [true, false, false, null]],
    ['hasAll', labels.hasAll(['b', 'a', 'a']), [true, false, false, null]],
    ['hasAll, of nothing', labels.hasAll([]), [true, true, true, null]],
    ['hasAny', scores.hasAny(new Set([2, 12])), [true, true, false, null]],
    ['hasAny, of nothing', labels.hasAny([]), [false, false, false, null]],
    ['hasAny, of an array', labels.hasAny(labels), [true, true, false, null]],
    ['a bound array', sql.value([1, 4], t.array(t.integer())).has(posts.c.id), [true, false, false, true]],
  ])('%s', async (_, value, expected) => {
    expect(await db.values(select({ value }).from(posts).orderBy(posts.c.id))).toEqual(expected);
  });

  test('sql.value binds a value of any type in raw SQL', async () => {
    const list = sql.value([1, 2], t.array(t.integer()));
    expect(
      await db.values(
        select(posts.c.id).where(
          sql<boolean>`${name === 'mysql' ? sql`json_contains(${scores}, ${list})` : sql`${scores} = ${list}`}`,
        ),
      ),
    ).toEqual([1]);
  });
});

describe.each(databases.filter((name) => name !== 'mysql'))('indexes on %s', (name) => {
  const gin = (part) => (name === 'postgres' ? [index(part).using('gin').named(`gin_${part.key}`)] : []);
  const Ticket = model(
    'tickets',
    { id, meta: t.json(), labels: t.array(t.string(9)) },
    { constraints: (c) => [index(c.meta.path('source')).named('by_source'), ...gin(c.meta), ...gin(c.labels)] },
  );
  const { meta, labels } = Ticket.c;

  test('serve comparisons of a path, and on PostgreSQL tests of JSON and arrays', async () => {
    const db = await openTestDatabase(name, [Ticket]);
    const sources = ['mail', 'é/x', 5, 50, true, null];
    await db.bulkInsert(
      Ticket,
      sources.map((source) => ({ meta: { source }, labels: [] })),
    );
    await db.execute(
      sql`insert into tickets (meta, labels) select ${literal('{"source": "\\u00e9\\/x"}').cast(t.json())}, labels from tickets where id = 1`,
    );
    const source = meta.path('source');
    const session = db.session();
    if (name === 'postgres') await session.execute(sql`set local enable_seqscan = off`);
    const query = (condition) => session.select(Ticket.c.id).where(condition);
    const plan = async (condition) => JSON.stringify(await query(condition).explain());
    const served = [
      [source.eq('mail'), [1]],
      [source.eq('é/x'), [2, 7]],
      [source.eq(5), [3]],
      [source.eq(true), [5]],
      [source.in([5, 50]), [3, 4]],
      [or(source.eq(5), source.eq('mail')), [1, 3]],
    ];
    if (name === 'postgres') served.push([source.gt(5), [4]]);
    for (const [condition, ids] of served) {
      expect((await query(condition).scalars()).sort()).toEqual(ids);
      expect(await plan(condition)).toContain('by_source');
    }
    expect(await query(not(source.eq(5))).scalars()).toEqual([4]);
    if (name === 'postgres') {
      for (const condition of [meta.hasKey('a'), meta.includes({ a: 1 })])
        expect(await plan(condition)).toContain('gin_meta');
      for (const condition of [labels.has('a'), labels.hasAll(['a']), labels.hasAny(['a'])])
        expect(await plan(condition)).toContain('gin_labels');
    }
    await session.close();
  });
});

test.each([
  ['a key of text', () => docs.c.word.hasKey('a')],
  ['a key that is a number', () => data.hasKey(0)],
  ['includes of null', () => data.includes(null)],
  ['includes of undefined', () => data.includes(undefined)],
  ['includes of an expression', () => data.includes({ a: docs.c.id })],
  ['includes on an array', () => posts.c.labels.includes('a')],
  ['an empty path', () => data.withPath([], 1)],
  ['a path that is text', () => data.withPath('a', 1)],
  ['an item of the wrong kind', () => posts.c.scores.has('1')],
  ['a null item', () => posts.c.labels.hasAny([null])],
  ['a list that is none', () => posts.c.labels.hasAll('a')],
])('%s is refused', (_, build) => expect(build).toThrow(QueryError));
