import { count, max, min, rank, rollup, select, sum } from '@athanor/core';
import fc from 'fast-check';
import { tables, terms } from './random-expressions.js';

const { a, b } = tables;
const from = (parts, make) => fc.tuple(...parts).map((values) => make(...values));
const direction = fc.record({ descending: fc.boolean(), nulls: fc.constantFrom('first', 'last') });
const sortKey = (sql, { descending, nulls }) => sql[descending ? 'desc' : 'asc']({ nulls });
const unique = (list) => [...new Map(list.map((item) => [JSON.stringify(item), item])).values()];

function compare(x, y, { descending, nulls }) {
  if (x === y) return 0;
  if (x === null || y === null) return (x === null) === (nulls === 'first') ? -1 : 1;
  return x < y === descending ? 1 : -1;
}

function join(kind, on, data) {
  const left = data.a.map((row) => ({ a: row, data }));
  if (kind === 'none') return left;
  const pairs = left.flatMap((row) => data.b.map((other) => ({ ...row, b: other }))).filter((row) => on.of(row));
  const alone = (side) =>
    data[side].filter((row) => !pairs.some((pair) => pair[side] === row)).map((row) => ({ [side]: row, data }));
  return [...pairs, ...(kind === 'join' ? [] : alone('a')), ...(kind === 'fullJoin' ? alone('b') : [])];
}

const AGGREGATES = [
  [count, (values) => values.length],
  [sum, (values) => (values.length > 0 ? values.reduce((x, y) => x + y) : null)],
  [min, (values) => (values.length > 0 ? Math.min(...values) : null)],
  [max, (values) => (values.length > 0 ? Math.max(...values) : null)],
];

/** What a query selects, and the rows that it makes of the joined and filtered ones. */
function selections(sources) {
  const { number, text, condition } = terms(sources, 2);
  const simple = terms(sources, 1);
  const typed = (kind, arbitrary) => arbitrary.map((each) => ({ ...each, kind }));
  const value = fc.oneof(typed('number', number), typed('text', text), typed('condition', condition));
  const aggregate = (mayBeDistinct) =>
    from(
      [fc.constantFrom(...AGGREGATES), simple.number, fc.boolean(), fc.option(simple.condition, { freq: 2 })],
      ([make, compute], x, distinct, filter) => {
        const once = distinct && mayBeDistinct;
        const call = once ? make(x.sql).distinct() : make(x.sql);
        const of = (rows) => {
          const values = rows
            .filter((row) => !filter || filter.of(row))
            .map(x.of)
            .filter((each) => each !== null);
          return compute(once ? unique(values) : values);
        };
        return { sql: filter ? call.filter(filter.sql) : call, of, kind: 'number' };
      },
    );
  const some = (arbitrary, minLength) => fc.array(arbitrary, { minLength, maxLength: 2 });

  const plain = from([some(value, 1), fc.boolean()], (outputs, distinct) => ({
    outputs,
    finish: (query) => (distinct ? query.distinct() : query),
    rows: (rows) => (distinct ? unique : Array.from)(rows.map((row) => outputs.map((each) => each.of(row)))),
  }));
  const grouped = from(
    [some(value, 0), some(aggregate(true), 1), fc.option(aggregate(true), { freq: 2 })],
    (keys, totals, having) => ({
      outputs: [...keys, ...totals],
      finish: (query) => query.groupBy(...keys.map((key) => key.sql)).having(...(having ? [having.sql.gte(1)] : [])),
      rows(rows) {
        const keyOf = (row) => keys.map((key) => key.of(row));
        return (keys.length > 0 ? unique(rows.map(keyOf)) : [[]])
          .map((key) => [key, rows.filter((row) => JSON.stringify(keyOf(row)) === JSON.stringify(key))])
          .filter(([, members]) => !having || having.of(members) >= 1)
          .map(([key, members]) => [...key, ...totals.map((total) => total.of(members))]);
      },
    }),
  );
  const key = fc.oneof(typed('number', simple.number), typed('text', simple.text));
  // A key that comes twice is not rolled up until its first place is.
  const keyLists = fc.uniqueArray(key, { minLength: 1, maxLength: 2, selector: fc.stringify });
  const rolledUp = from([keyLists, aggregate(true)], (keys, total) => ({
    outputs: [...keys, total],
    finish: (query) => query.groupBy(rollup(...keys.map((each) => each.sql))),
    rows: (rows) =>
      [0, ...keys.map((_, at) => at + 1)].flatMap((kept) => {
        const keyOf = (row) => keys.map((each, at) => (at < kept ? each.of(row) : null));
        return (kept > 0 ? unique(rows.map(keyOf)) : [keyOf()]).map((values) => [
          ...values,
          total.of(rows.filter((row) => JSON.stringify(keyOf(row)) === JSON.stringify(values))),
        ]);
      }),
  }));
  const firstOfEach = from([key, typed('number', simple.number), direction], (by, rest, way) => ({
    outputs: [by, rest],
    // The order decides which row is kept, so the query that is checked reads this one as a source.
    isOrdered: true,
    finish: (query) => query.distinctOn(by.sql).orderBy(sortKey(rest.sql, way)),
    rows: (rows) => {
      const sorted = rows.map((row) => [by.of(row), rest.of(row)]).sort((x, y) => compare(x[1], y[1], way));
      return sorted.filter(([value], at) => sorted.findIndex(([other]) => other === value) === at);
    },
  }));
  const windowed = from([aggregate(false), simple.condition, simple.number, direction], (total, part, key, way) => {
    const over = { partitionBy: part.sql, orderBy: sortKey(key.sql, way) };
    return {
      outputs: [total.sql.over(over), rank().over(over)].map((sql) => ({ sql, kind: 'number' })),
      finish: (query) => query,
      rows: (rows) =>
        rows.map((row) => {
          const upTo = (most) =>
            rows.filter((other) => part.of(other) === part.of(row) && compare(key.of(other), key.of(row), way) <= most);
          return [total.of(upTo(0)), upTo(-1).length + 1];
        }),
    };
  });
  return fc.oneof(plain, grouped, grouped, windowed, rolledUp, firstOfEach);
}

function queriesWith(kind) {
  const sources = kind === 'none' ? ['a'] : ['a', 'b'];
  const byColumn = from([terms(['a'], 0).number, terms(['b'], 0).number], (x, y) => ({
    sql: x.sql.eq(y.sql),
    of: (row) => x.of(row) !== null && x.of(row) === y.of(row),
  }));
  return from(
    [
      fc.oneof(byColumn, terms(['a', 'b'], 1).condition),
      fc.option(terms(sources, 2).condition, { freq: 2 }),
      selections(sources),
      fc.array(direction, { minLength: 4, maxLength: 4 }),
      fc.option(fc.tuple(fc.nat(2), fc.nat(9)), { freq: 2 }),
      fc.boolean(),
    ],
    (on, where, { outputs, finish, rows, isOrdered }, ways, slice, mayNest) => {
      const nested = mayNest || isOrdered;
      let query = select(Object.fromEntries(outputs.map(({ sql }, at) => [`v${at}`, sql]))).from(a);
      if (kind !== 'none') query = query[kind](b, on.sql);
      query = finish(where ? query.where(where.sql) : query);
      const inner = query.as('inner');
      if (nested) query = select(inner);
      query = query.orderBy(...outputs.map(({ sql }, at) => sortKey(nested ? inner.c[`v${at}`] : sql, ways[at])));
      if (slice) query = query.offset(slice[0]).limit(slice[1]);
      const read = (value, at) => (outputs[at].kind === 'number' && value !== null ? Number(value) + 0 : value);
      return {
        query,
        /** A row of the database or of `evaluate`, with its decimals as numbers. */
        plain: (row) => Object.values(row).map(read),
        evaluate: (data) =>
          rows(join(kind, on, data).filter((row) => !where || where.of(row)))
            .sort((x, y) => x.map((value, at) => compare(value, y[at], ways[at])).find(Boolean) ?? 0)
            .slice(slice?.[0], slice ? slice[0] + slice[1] : undefined),
        [fc.toStringMethod]: () => JSON.stringify(query.toSQL()),
      };
    },
  );
}

/** Random queries of filters, joins, groups, windows and orderings, each with its evaluation in memory. */
export const queries = fc.oneof(...['none', 'join', 'leftJoin', 'fullJoin'].map(queriesWith));
