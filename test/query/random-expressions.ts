import {
  and,
  caseWhen,
  coalesce,
  concat,
  dateDiff,
  dateTrunc,
  exists,
  length,
  literal,
  not,
  or,
  select,
  t,
  table,
  upper,
} from '@athanor/core';
import fc from 'fast-check';

// Each generated term has its SQL and, written apart from it, its meaning in plain JavaScript. Numbers are small
// multiples of a quarter, so that floats hold them and their products exactly.

const LEVELS = ['low', 'mid', 'high'] as const;
const columns = {
  id: t.integer().primaryKey(),
  whole: t.integer().nullable(),
  price: t.numeric(8, 2).nullable(),
  wide: t.numeric(24, 4).nullable(),
  ratio: t.float().nullable(),
  word: t.string(5).nullable(),
  flag: t.boolean().nullable(),
  level: t.enum(LEVELS).nullable(),
  at: t.timestamp().nullable(),
  tags: t.array(t.string(5)).nullable(),
  doc: t.json().nullable(),
};
export const tables = { a: table('a', columns), b: table('b', columns), c: table('c', columns) };

const whole = fc.integer({ min: -2, max: 3 });
const quarter = fc.integer({ min: -4, max: 44 }).map((n) => n / 4);
const word = fc.constantFrom('', 'a', 'ab', 'b', 'ba', 'bb');
const level = fc.constantFrom(...LEVELS);
const instant = fc
  .tuple(
    fc.constantFrom('2023-12-31', '2024-01-31', '2024-02-29', '2024-03-01', '2024-03-31'),
    fc.constantFrom('00:00:00', '12:30:00.250', '23:59:59.999'),
  )
  .map(([day, time]) => new Date(`${day}T${time}Z`));
const words = fc.array(word, { maxLength: 3 });
const orNull = (values) => fc.option(values, { freq: 4 });

/** Random rows for one of the tables. */
export const rows = fc
  .array(
    fc.record({
      whole: orNull(whole),
      price: orNull(quarter.map(String)),
      wide: orNull(quarter.map(String)),
      ratio: orNull(quarter),
      word: orNull(word),
      flag: orNull(fc.boolean()),
      level: orNull(level),
      at: orNull(instant),
      tags: orNull(words),
      doc: orNull(fc.record({ n: whole, word }, { requiredKeys: [], noNullPrototype: true })),
    }),
    { minLength: 7, maxLength: 7 },
  )
  .map((list) => list.map((row, id) => ({ id, ...row })));

/** `of` is given a row of each source by name, and every table's rows as `data`. */
export const term = (sql, of) => ({ sql, of, [fc.toStringMethod]: () => JSON.stringify(select({ sql }).toSQL()) });

/** A term that is NULL if an operand is. */
const strict = (sql, operands, compute) =>
  term(sql, (row) => {
    const values = operands.map((operand) => operand.of(row));
    return values.includes(null) ? null : compute(...values);
  });

const COMPARE = { eq: (x, y) => x === y, ne: (x, y) => x !== y, lt: (x, y) => x < y, gte: (x, y) => x >= y };
const ARITHMETIC = { plus: (x, y) => x + y, minus: (x, y) => x - y, times: (x, y) => x * y };
const either = (values) => (values.includes(true) ? true : values.includes(null) ? null : false);
const negate = (value) => (value === null ? null : !value);
const isAmong = (value, list) => either(list.map((item) => (value === null || item === null ? null : value === item)));
const pick = (object) => fc.constantFrom(...Object.keys(object));
const from = (parts, make) => fc.tuple(...parts).map((values) => make(...values));
const constant = (value) => term(literal(value), () => value);

const DAY = 86_400_000;

function later(time, { months, days, hours }) {
  const date = new Date(time);
  const day = date.getUTCDate();
  date.setUTCMonth(date.getUTCMonth() + months, 1);
  date.setUTCDate(Math.min(day, new Date(Date.UTC(date.getUTCFullYear(), date.getUTCMonth() + 1, 0)).getUTCDate()));
  return +date + days * DAY + hours * 3_600_000;
}

const START_OF = {
  month: (time) => +new Date(new Date(time).toISOString().slice(0, 7)),
  week: (time) => START_OF.day(time) - ((new Date(time).getUTCDay() + 6) % 7) * DAY,
  day: (time) => time - (time % DAY),
};

function wholeMonths(start, end) {
  if (end < start) return 0 - wholeMonths(end, start);
  const [x, y] = [start, end].map((time) => new Date(time));
  const months = (y.getUTCFullYear() - x.getUTCFullYear()) * 12 + y.getUTCMonth() - x.getUTCMonth();
  return y.toISOString().slice(8) < x.toISOString().slice(8) ? months - 1 : months;
}

const BETWEEN = { month: wholeMonths, week: (start, end) => Math.trunc((end - start) / (7 * DAY)) + 0 };

/** Generators of numbers, text and conditions over these sources, nested up to `depth`. */
export function terms(sources: string[], depth: number) {
  const column = (keys, read = (value) => value) =>
    from([fc.constantFrom(...sources), fc.constantFrom(...keys)], (source, key) =>
      term(tables[source].c[key], (row) => ((row[source]?.[key] ?? null) === null ? null : read(row[source][key]))),
    );
  const leaves = {
    number: column(['whole', 'price', 'wide', 'ratio', 'id'], Number),
    text: column(['word']),
    condition: fc.oneof(
      column(['flag']),
      from([column(['level'], (value) => LEVELS.indexOf(value)), pick(COMPARE), level], (x, op, label) =>
        strict(x.sql[op](label), [x], (rank) => COMPARE[op](rank, LEVELS.indexOf(label))),
      ),
    ),
  };
  if (depth === 0) return leaves;

  const { number, text, condition } = terms(sources, depth - 1);
  const choices = (kind, plain) => [
    from([kind, fc.oneof(kind, plain.map(constant))], (x, y) =>
      term(coalesce(x.sql, y.sql), (row) => x.of(row) ?? y.of(row)),
    ),
    from([condition, kind, plain], (test, x, y) =>
      term(caseWhen(test.sql, x.sql).else(y), (row) => (test.of(row) ? x.of(row) : y)),
    ),
  ];
  const tests = (kind, plain) => [
    from([kind, pick(COMPARE), kind], (x, op, y) => strict(x.sql[op](y.sql), [x, y], COMPARE[op])),
    from([kind, pick(COMPARE), plain], (x, op, y) => strict(x.sql[op](y), [x], (value) => COMPARE[op](value, y))),
    from([kind, kind], (x, y) => term(x.sql.isDistinctFrom(y.sql), (row) => x.of(row) !== y.of(row))),
    from([kind], (x) => term(x.sql.isNull(), (row) => x.of(row) === null)),
    from([kind, fc.array(fc.option(plain, { freq: 30 }), { maxLength: 30, size: 'max' })], (x, list) =>
      term(x.sql.in(list), (row) => isAmong(x.of(row), list)),
    ),
  ];
  const time = column(['at'], Number);
  const moment = fc.oneof(
    time,
    from([time, fc.record({ months: whole, days: whole, hours: whole })], (x, by) =>
      strict(x.sql.plus(by), [x], (at) => later(at, by)),
    ),
    from([time, column(['whole'])], (x, n) =>
      strict(x.sql.minus({ months: n.sql }), [x, n], (at, months) => later(at, { months: -months, days: 0, hours: 0 })),
    ),
    from([time, pick(START_OF)], (x, unit) => strict(dateTrunc(unit, x.sql), [x], START_OF[unit])),
  );
  const tags = column(['tags']);
  const doc = fc.oneof(
    column(['doc']),
    from([column(['doc']), column(['whole'])], (x, n) =>
      term(x.sql.withPath(['n'], n.sql), (row) => ({ ...x.of(row), n: n.of(row) })),
    ),
  );
  const containments = fc.oneof(
    from([tags, word], (x, y) => strict(x.sql.has(y), [x], (list) => list.includes(y))),
    from([tags, words], (x, y) => strict(x.sql.hasAll(y), [x], (list) => y.every((each) => list.includes(each)))),
    from([tags, words], (x, y) => strict(x.sql.hasAny(y), [x], (list) => y.some((each) => list.includes(each)))),
    from([doc, fc.constantFrom('n', 'word')], (x, key) => strict(x.sql.hasKey(key), [x], (value) => key in value)),
    from([doc, whole], (x, n) => strict(x.sql.includes({ n }), [x], (value) => value.n === n)),
  );
  const inner = sources.includes('c') ? undefined : terms(['c'], 0);
  const subqueries = !inner
    ? []
    : [
        from([leaves.number, inner.number, inner.condition], (x, y, test) =>
          term(x.sql.in(select({ y: y.sql }).where(test.sql)), (row) =>
            isAmong(
              x.of(row),
              row.data.c.filter((c) => test.of({ c })).map((c) => y.of({ c })),
            ),
          ),
        ),
        from([leaves.number, inner.number], (x, y) =>
          term(exists(select(tables.c.c.id).from(tables.c).where(y.sql.eq(x.sql))), (row) =>
            row.data.c.some((c) => isAmong(x.of(row), [y.of({ c })])),
          ),
        ),
      ];
  return {
    number: fc.oneof(
      number,
      from([number, pick(ARITHMETIC), leaves.number], (x, op, y) => strict(x.sql[op](y.sql), [x, y], ARITHMETIC[op])),
      from([number, pick(ARITHMETIC), quarter], (x, op, y) =>
        strict(x.sql[op](y), [x], (value) => ARITHMETIC[op](value, y)),
      ),
      from([number, fc.constantFrom(0, -2, 4)], (x, y) => strict(x.sql.div(y), [x], (value) => (y ? value / y : null))),
      from([number, whole], (x, y) => strict(x.sql.mod(y), [x], (value) => (y ? value % y : null))),
      from([text], (x) => strict(length(x.sql), [x], (value) => value.length)),
      from([pick(BETWEEN), moment, moment], (unit, x, y) =>
        strict(dateDiff(unit, x.sql, y.sql), [x, y], BETWEEN[unit]),
      ),
      ...choices(number, quarter),
    ),
    text: fc.oneof(
      text,
      from([text, text, word], (x, y, z) => strict(concat(x.sql, z, y.sql), [x, y], (first, last) => first + z + last)),
      ...choices(text, word),
    ),
    condition: fc.oneof(
      condition,
      from([condition], (x) => strict(not(x.sql), [x], negate)),
      from([condition, condition], (x, y) => term(or(x.sql, y.sql), (row) => either([x.of(row), y.of(row)]))),
      from([condition, condition], (x, y) =>
        term(and(x.sql, y.sql), (row) => negate(either([x.of(row), y.of(row)].map(negate)))),
      ),
      from([text, text], (x, y) => strict(x.sql.endsWith(y.sql), [x, y], (all, end) => all.endsWith(end))),
      from([text, word, fc.boolean()], (x, y, ignoreCase) =>
        strict(upper(x.sql).contains(y, { ignoreCase }), [x], (all) =>
          (ignoreCase ? all : all.toUpperCase()).includes(y),
        ),
      ),
      ...tests(number, quarter),
      ...tests(text, word),
      from([moment, pick(COMPARE), moment], (x, op, y) => strict(x.sql[op](y.sql), [x, y], COMPARE[op])),
      containments,
      ...subqueries,
    ),
  };
}
