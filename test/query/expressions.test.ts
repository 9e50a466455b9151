import {
  and,
  caseWhen,
  coalesce,
  concat,
  escapeLike,
  extract,
  fn,
  length,
  literal,
  lower,
  not,
  now,
  or,
  select,
  sql,
  t,
  text,
  tuple,
  upper,
} from '@athanor/core';
import { describe, expect, test } from 'vitest';
import { databases, hasCLocale } from '../support/databases.js';
import { BIG, EARLY, HIRED, seedCompany, staff, TOKEN, teams } from './company.js';
import { useEngine } from './engine.js';

const s = staff.c;
const decimal = (value) => literal(value, t.numeric(30, 10));

/** An expression, and its value for Ann, Bob, Cy and Di, or for the first few of them. */
const VALUES = {
  'integer arithmetic': [() => s.age.plus(1).times(s.id).minus(-2), [53, 64, 95, null]],
  'integers do not overflow 32 bits': [() => s.age.times(2_000_000_000), [1e11, 6e10]],
  'bigint arithmetic keeps every digit': [() => s.badge.plus(2), [BIG + 2n, BIG + 1n, null]],
  'division is true division': [() => s.id.div(2), [0.5, 1, 1.5, 2]],
  'a third is a full float': [() => s.id.div(3), [1 / 3, 2 / 3]],
  'division by zero is NULL': [() => coalesce(s.id.div(0), s.score.div(0), s.id.mod(0), s.score.mod(0)), [null, null]],
  'decimal division by zero is NULL': [() => coalesce(s.pay.div(0), s.pay.mod('0.0')), [null, null]],
  'a remainder has the sign of the dividend': [() => s.id.minus(4).mod(2), [-1, 0, -1, 0]],
  'a remainder of floats': [() => s.score.mod(2), [0.5, -0.5, 0, null]],
  'a remainder of decimals': [() => s.pay.mod('0.25'), ['0.10', '0.20', '-0.05']],
  'decimals add exactly': [() => s.pay.plus('0.2'), ['100.30', '9.40', '-0.10', null]],
  'decimal places add up in a product': [() => s.pay.times(1.5), ['150.150', '13.800', '-0.450']],
  'a decimal quotient gains four places': [() => s.pay.div(3), ['33.366667', '3.066667', '-0.100000']],
  'a decimal quotient is rounded once': [() => s.id.div('20000.0000000001'), ['0.0000', '0.0001']],
  'wide decimals keep every digit': [
    () => s.shares.times(2).plus(s.pay),
    ['200000000000100.1000000002', '28.2000000000'],
  ],
  'a float that meets a decimal': [() => s.pay.plus(s.score), ['102.6000000000', '8.7000000000']],
  'concat is NULL if a part is': [() => s.name.concat('-', s.age), ['Ann-50', 'Bob-30', 'Cy-30', null]],
  'concat spells other types alike': [
    () => concat(s.pay, ' ', s.born, ' ', s.starts, ' ', s.level, ' ', s.token, ' ', s.badge),
    [`100.10 1974-03-01 09:05:07 chief ${TOKEN} ${BIG}`],
  ],
  'case beyond ASCII': [() => concat(upper('é ж ß'), lower('É Ж'), lower(s.name)), ['É Ж ßé жann']],
  'length counts code points': [() => length(s.name.concat('é😀 ')), [6, 6, 5]],
  coalesce: [() => coalesce(s.age, s.bossId, 0), [50, 30, 30, 2]],
  'coalesce of a decimal and a number': [() => coalesce(s.pay, 0), ['100.10', '9.20', '-0.30', '0.00']],
  'coalesce of two widths of decimal': [
    () => coalesce(s.pay, s.shares, s.id),
    ['100.1000000000', '9.2000000000', '-0.3000000000', '4.0000000000'],
  ],
  'coalesce of an integer and a fraction': [() => coalesce(s.age, 0.5), [50, 30, 30, 0.5]],
  'coalesce of timestamps stored in two ways': [
    () => coalesce(s.seen, s.hired, new Date(5)),
    [HIRED, new Date(0), new Date(5)],
  ],
  'a case of timestamps stored in two ways': [
    () => caseWhen(s.id.eq(1), s.hired).else(s.seen),
    [HIRED, new Date(0), null],
  ],
  'coalesce of JSON': [() => coalesce(s.tags, ['z']), [['a', 'b'], [], ['z']]],
  'coalesce of bytes': [
    () => coalesce(s.photo, Uint8Array.of(200)),
    [Uint8Array.of(1, 255), Uint8Array.of(2), Uint8Array.of(200)],
  ],
  'a case with branches': [
    () => caseWhen(s.age.gt(40), 'old').when(s.age.gt(20), 'young').else('?'),
    ['old', 'young', 'young', '?'],
  ],
  'a case with no else': [() => caseWhen([[s.active, s.id]]), [1, null, 3, null]],
  'a case of an enum and other text': [
    () => caseWhen(s.active, s.level).else('away'),
    ['chief', 'away', 'junior', 'away'],
  ],
  'a condition as a value': [() => s.age.gt(40), [true, false, false, null]],
  'conditions compared with each other': [() => s.age.gt(40).eq(not(s.active)), [false, false, true, null]],
  'a float rounds half away from zero': [() => s.score.cast(t.integer()), [3, -1, 4, null]],
  'a decimal rounds half away from zero': [() => s.shares.cast(t.bigint()), [100000000000000n, 10n, -20n]],
  'a decimal to fewer places': [() => s.pay.plus('0.05').cast(t.numeric(8, 1)), ['100.2', '9.3', '-0.3']],
  'a float to text': [() => s.score.cast(t.text()), ['2.5', '-0.5', '4', null]],
  'a decimal to text': [() => s.shares.cast(t.text()), ['100000000000000.0000000001', '9.5000000000']],
  'a decimal to a float': [() => s.pay.cast(t.float()), [100.1, 9.2, -0.3]],
  'a boolean to text': [() => s.active.cast(t.text()), ['true', 'false', 'true', null]],
  'a boolean to short text': [() => s.active.cast(t.string(1)), ['t', 'f']],
  'a boolean to an integer': [() => s.active.cast(t.integer()), [1, 0, 1, null]],
  'a number to a boolean': [() => s.id.minus(1).cast(t.boolean()), [false, true, true]],
  'text to a number': [() => concat(s.id, '0').cast(t.integer()).plus(1), [11, 21]],
  'text to shorter text': [() => s.name.cast(t.string(2)), ['An', 'Bo', 'Cy']],
  'text to JSON': [() => concat('[', s.id, ']').cast(t.json()), [[1], [2]]],
  'a timestamp to text': [() => s.hired.cast(t.text()), ['2024-02-29 23:59:58.750', '1969-12-31 23:59:59.500']],
  'a timestamp to a date': [() => s.seen.cast(t.date()), ['2024-02-29', '1970-01-01', null]],
  'a timestamp to a time': [() => s.hired.cast(t.time()), ['23:59:58', '23:59:59']],
  'a date to a timestamp': [() => s.born.cast(t.timestamp()), [new Date('1974-03-01T00:00:00Z')]],
  'a part of a time': [() => extract('minute', s.starts), [5, 0, null]],
  'the epoch rounds down': [() => extract('epoch', s.hired), [1709251198, -1]],
  'a whole value in JSON': [() => s.data.path('list'), [[1, { x: 'y' }], null, null, null]],
  'a nested value in JSON': [() => s.data.path('list', 1).path('x'), ['y', null]],
  'a number in JSON': [() => s.data.path('n').times(2), [20, 18, 19, null]],
  'a JSON key with punctuation': [() => s.data.path('a.b"c\\'), [1, null]],
  'an empty JSON key': [() => s.data.path(''), ['empty', null]],
  'a JSON key that is digits': [() => s.data.path('0'), ['key']],
  'an index into what is no array': [() => coalesce(s.data.path(0), s.data.path('city', 0)), [null, null]],
  'a key into an array': [() => s.data.path('list', '0'), [null]],
  'a JSON path with a fallback': [() => coalesce(s.data.path('city'), 'none'), ['Oslo', 'Rome', 'Oslo', 'none']],
  'a JSON path with a column as fallback': [
    () => coalesce(s.data.path('city'), s.name),
    ['Oslo', 'Rome', 'Oslo', 'Di'],
  ],
  'a JSON path cast': [() => s.data.path('n').cast(t.integer()), [10, 9, 10, null]],
  'any function by name': [() => fn.abs(s.id.minus(3)).typed(t.integer()), [2, 1, 0, 1]],
  'a function that takes any type': [() => fn.concat_ws('-', 'x', s.name), ['x-Ann']],
  'raw SQL keeps its brackets': [() => sql`${s.id} + ${1}`.typed(t.integer()).times(2), [4, 6]],
  'raw SQL that ends in a comment': [() => sql`${s.name} -- who`.typed(t.text()), ['Ann']],
};

/** A condition, and the ids that meet it. */
const FILTERS = {
  'eq null': [() => s.age.eq(null), [4]],
  'ne null': [() => s.age.ne(null), [1, 2, 3]],
  'ne leaves out NULL': [() => s.age.ne(30), [1]],
  isDistinctFrom: [() => s.age.isDistinctFrom(30), [1, 4]],
  'isDistinctFrom a column': [() => s.teamId.isDistinctFrom(s.bossId), [1, 3, 4]],
  between: [() => s.age.between(30, 49), [2, 3]],
  'an integer against a fraction': [() => or(s.id.lt(1.5), s.id.eq(2.5), s.id.in([3.5, 4])), [1, 4]],
  'a number too large for its column': [() => and(s.age.lt(2 ** 40), s.age.notIn([70_000, 50])), [2, 3]],
  'text too long for its column': [() => s.name.ne('x'.repeat(50)), [1, 2, 3, 4]],
  'neighbouring bigints': [() => s.badge.eq(BIG), [1]],
  'neighbouring bigints in a list': [() => s.badge.in([BIG - 1n, 5]), [2]],
  'decimals compare as numbers': [() => s.pay.gt('10'), [1]],
  'a decimal with more places than its column': [() => or(s.pay.eq('9.201'), s.pay.in(['100.1', '-0.301'])), [1]],
  'wide decimals compare as numbers': [() => s.shares.between('-3', '100000000000000'), [2]],
  'wide decimals in a list': [() => s.shares.in(['9.50', '100000000000000']), [2]],
  'decimals of two widths': [() => s.shares.gt(s.pay), [1, 2]],
  'a computed decimal in a list': [() => s.pay.plus('0.1').in(['9.3', '-0.2']), [2, 3]],
  'a decimal in a subquery of another width': [() => s.pay.in(select(s.shares.minus('0.3')).from(staff)), [2]],
  'an integer against a computed decimal': [() => s.age.gt(s.pay.times(2)), [2, 3]],
  'a boolean column alone': [() => s.active, [1, 3]],
  'an enum orders by declaration': [() => s.level.gte('senior'), [1, 2, 4]],
  'an enum in a list': [() => s.level.in(['chief', 'junior']), [1, 3]],
  'an enum against text': [() => s.level.eq(lower('CHIEF')), [1]],
  'an enum in a subquery of text': [() => s.level.in(select(lower('CHIEF'))), [1]],
  'text in a subquery of an enum': [() => lower('CHIEF').in(select(s.level).from(staff)), [1, 2, 3, 4]],
  'dates and times': [() => or(s.born.gt('1990-01-01'), s.starts.in(['09:05:07'])), [1, 2]],
  'timestamps to the millisecond': [() => and(s.hired.gt(new Date(+HIRED - 1)), s.seen.in([HIRED, EARLY])), [1]],
  'timestamps stored in two ways': [() => s.seen.eq(s.hired), [1]],
  'timestamps stored in two ways, in a subquery': [() => s.seen.in(select(s.hired).from(staff)), [1]],
  'the current time': [() => s.hired.lt(now()), [1, 2]],
  'a UUID in either case': [() => s.token.in([TOKEN.toUpperCase()]), [1]],
  bytes: [() => or(s.photo.eq(Uint8Array.of(1, 255)), s.photo.in([Uint8Array.of(2)])), [1, 2]],
  'JSON in any key order': [() => s.data.eq({ n: 9.5, city: 'Oslo' }), [3]],
  'other JSON': [() => s.data.ne({ n: 9.5, city: 'Oslo' }), [1, 2]],
  'distinct JSON': [() => s.data.isDistinctFrom({ n: 9.5, city: 'Oslo' }), [1, 2, 4]],
  'an array': [() => s.tags.in([['a', 'b'], []]), [1, 2]],
  'text in JSON': [() => s.data.path('city').eq('Oslo'), [1, 3]],
  'text in JSON tells case apart': [() => s.data.path('city').eq('oslo'), []],
  'numbers in JSON compare as numbers': [() => s.data.path('n').gt(9), [1, 3]],
  'a JSON number is not its text': [() => s.data.path('n').eq('10'), []],
  'a boolean in JSON': [() => not(s.data.path('ok')), [2]],
  'a JSON path in a list': [() => s.data.path('n').in([10, 'x', 9.5]), [1, 3]],
  'a JSON path against a column': [() => s.id.lt(s.data.path('n')), [1, 2, 3]],
  'a JSON path against an object': [() => s.data.path('list', 1).eq({ x: 'y' }), [1]],
  'a JSON null': [() => s.data.path('none').isNull(), [1, 2, 3, 4]],
  'a column against text made of a value and a number': [() => s.name.ne(concat('A', s.id)), [1, 2, 3, 4]],
  'like tells case apart': [() => or(s.name.like('a%'), s.name.like('B_b')), [2]],
  'ilike does not': [() => s.name.concat('É').ilike('a%é'), [1]],
  'ilike tells accents apart': [() => s.name.ilike('änn'), []],
  'like with a column as pattern': [() => literal('Cy!').like(s.name.concat('_')), [3]],
  'like on an enum': [() => s.level.like('%ior'), [2, 3, 4]],
  'startsWith, endsWith and contains': [
    () => or(s.name.startsWith('A'), s.name.endsWith('Y', { ignoreCase: true }), s.name.contains('O')),
    [1, 3],
  ],
  'an empty list': [() => s.id.in([]), []],
  'not in an empty list': [() => s.age.notIn([]), [1, 2, 3, 4]],
  'a null in a list': [() => s.age.in([50, null]), [1]],
  'not in a list with a null': [() => s.age.notIn([50, null]), []],
  'a set': [() => s.id.in(new Set([2, 3])), [2, 3]],
  'expressions in a list': [() => s.id.in([s.teamId, 4]), [1, 4]],
  'tuples compare left to right': [() => tuple(s.age, s.id).gt([30, 2]), [1, 3]],
  'tuples in a list': [
    () =>
      tuple(s.name, s.level, s.pay).in([
        ['Ann', 'chief', '100.1'],
        ['Bob', 'chief', '9.2'],
      ]),
    [1],
  ],
  'tuples in a subquery': [() => tuple(s.id, s.teamId).in(select({ a: teams.c.id, b: teams.c.id })), [1]],
  'and of nothing': [() => and(), [1, 2, 3, 4]],
  'or of nothing': [() => or([]), []],
  'or inside and': [() => and(or(s.id.eq(1), s.id.eq(2)), sql`${s.id} = 2 or ${s.id} = 3`), [2]],
  'named parameters': [() => text('id < :n and name in (:names)', { n: 3, names: ['Bob', 'Cy'] }), [2]],
  'an optional named parameter': [() => text('(:name is null or name = :name)', { name: 'Cy' }), [3]],
};

describe.each(databases)('expressions on %s', (name) => {
  const db = useEngine(name, [teams, staff], seedCompany);

  const applies = ([title]) => !(title === 'case beyond ASCII' && name === 'postgres' && hasCLocale);

  test.each(Object.entries(VALUES).filter(applies))('value: %s', async (_, [make, expected]) => {
    const values = await db.values(select({ value: make() }).from(staff).orderBy(s.id).limit(expected.length));
    expect(values).toEqual(expected);
  });

  test.each(Object.entries(FILTERS))('filter: %s', async (_, [make, expected]) => {
    expect(await db.values(select(s.id).where(make()).orderBy(s.id))).toEqual(expected);
  });

  test('every part of a timestamp, however it is stored', async () => {
    const expected = { year: 2024, quarter: 1, month: 2, day: 29, hour: 23, minute: 59, second: 58, dow: 4, doy: 60 };
    for (const from of [s.hired, s.seen, HIRED]) {
      const parts = Object.fromEntries(Object.keys(expected).map((part) => [part, extract(part, from)]));
      expect(await db.rows(select(parts).from(staff).where({ id: 1 }))).toEqual([expected]);
    }
  });

  test('a plain value comes back as it went in', async () => {
    const plain = {
      text: "it's",
      int: -1,
      large: 2 ** 50,
      big: BIG,
      float: 0.1,
      yes: true,
      at: HIRED,
      bytes: Uint8Array.of(0, 255),
      none: null,
    };
    const selection = Object.fromEntries(Object.entries(plain).map(([key, value]) => [key, literal(value)]));
    const rows = await db.rows(select({ ...selection, decimal: decimal('-1.5'), json: literal({ a: [1] }, t.json()) }));
    expect(rows).toEqual([{ ...plain, decimal: '-1.5000000000', json: { a: [1] } }]);
  });

  test('now() is the current instant', async () => {
    const [at] = await db.values(select(now()));
    expect(Math.abs(at - Date.now())).toBeLessThan(600_000);
  });

  test.each(['%', '_', '\\', '*', '?', '[a]', '[', ']', '^', "'", '\n'])(
    '%j is plain text in a search',
    async (mark) => {
      const [has, lacks] = [literal(`a${mark}b`), literal('aab')];
      const searches = [
        (on) => on.contains(mark),
        (on) => on.startsWith(concat('a', mark)),
        (on) => on.ilike(escapeLike(`A${mark}B`)),
      ];
      for (const search of searches) {
        expect(await db.values(select({ has: search(has), lacks: search(lacks) }))).toEqual([[true, false]]);
      }
    },
  );

  test('an or of 10,000 terms', async () => {
    const terms = Array.from({ length: 10_000 }, (_, at) => s.id.eq(at + 3));
    expect(await db.values(select(s.id).where(or(terms)).orderBy(s.id))).toEqual([3, 4]);
    const chained = terms.slice(0, 2000).reduce((all, term) => or(all, term));
    expect(await db.values(select(s.id).where(not(chained)).orderBy(s.id))).toEqual([1, 2]);
  });

  test.each([32_767, 200_000])('a list of %i values', async (size) => {
    const ids = Array.from({ length: size }, (_, at) => at + 3);
    expect(await db.values(select(s.id).where(s.id.in(ids)).orderBy(s.id))).toEqual([3, 4]);
  });

  test('long lists of every type', async () => {
    const [ann] = await db.rows(select(staff).where({ id: 1 }));
    for (const key of Object.keys(ann)) {
      if (ann[key] === null || key === 'teamId' || key === 'active') continue;
      expect(await db.values(select(s.id).where(s[key].in(Array(40).fill(ann[key])))), key).toEqual([1]);
      if (key === 'data' || key === 'tags') continue;
      expect(
        await db.values(select(s.id).where(tuple(s[key], s.name).in(Array(40).fill([ann[key], 'Ann'])))),
        key,
      ).toEqual([1]);
    }
  });

  test('a list past the limit of placeholders keeps quotes and digits', async () => {
    const pairs = Array.from({ length: 35_000 }, (_, at) => [`'\\?${at}`, BIG + BigInt(at)]);
    const among = [...pairs, ['Ann', BIG - 1n], ['Bob', BIG - 1n]];
    expect(await db.values(select(s.id).where(tuple(s.name, s.badge).in(among)))).toEqual([2]);
  });
});
