import { QueryError } from '../errors/index.js';
import { call, constant, existsNode, logical, test } from '../nodes/build.js';
import type { DatePart, DateUnit, Expr } from '../nodes/nodes.js';
import { checkSize, checkWidth } from '../nodes/walk.js';
import { type DataType, decimalType, isIntegerType, isTextType, types } from '../types/data-type.js';
import { describeValue, showName } from '../util/values.js';
import { FunctionCall, type SortKey, sortKeysOf, toList } from './aggregate.js';
import { convertPath } from './casts.js';
import { dateDifference, dateTruncation, type ZoneOptions } from './dates.js';
import {
  type Common,
  type Condition,
  Expression,
  type InJson,
  type NullOf,
  type Operand,
  type SourceOf,
  type TypeCarrier,
  type Typed,
  type ValueOf,
} from './expression.js';
import { fullTextSearch } from './full-text.js';
import { conditionNode, isSubquery, operand, requireNode, requireType, SUBQUERY, type Subquery } from './operands.js';
import { alternatives, concatenation, numberOf, textOf } from './operators.js';
import { knownOptions, noMoreArguments, noMoreOperands } from './options.js';
import { inUnitOf, requireUnit, withTransform } from './units.js';

export type { DateUnit } from '../nodes/nodes.js';
export type { Duration, ZoneOptions } from './dates.js';
export { grouping, Rollup, rollup } from './rollup.js';

type Conditions = readonly (Condition | readonly Condition[])[];
type Widen<T> = T extends string ? string : T extends number ? number : T extends boolean ? boolean : T;
type Result<X> = X extends Typed | Subquery ? ValueOf<X> : Widen<X>;

function joined(operator: 'and' | 'or', conditions: Conditions): Expression<boolean, never> {
  checkSize(conditions.reduce((total: number, each) => total + (Array.isArray(each) ? each.length : 1), 0));
  return new Expression(logical(operator, conditions.flat().map(conditionNode)));
}

/** True if every condition is. It takes any number, one by one or in an array. */
export function and(...conditions: Conditions): Expression<boolean, never> {
  return joined('and', conditions);
}

/** True if any condition is, and so false if there are none. It takes any number, one by one or in an array. */
export function or(...conditions: Conditions): Expression<boolean, never> {
  return joined('or', conditions);
}

/** The negation of a condition. */
export function not(condition: Condition, ...extra: []): Expression<boolean, never> {
  noMoreOperands(extra, 'not()');
  return new Expression(test('not', conditionNode(condition)));
}

/** Whether a query has any row. It may read the columns of the query around it. */
export function exists(query: Subquery, ...extra: []): Expression<boolean, never> {
  noMoreOperands(extra, 'exists()');
  if (!isSubquery(query)) throw new QueryError(`exists() needs a query, and got ${describeValue(query)}.`);
  return new Expression(existsNode(query[SUBQUERY]()));
}

/** A bound value as an expression, of the type given or else the one that suits it. */
export function literal<const T>(value: T, type?: TypeCarrier<T | null>): Expression<Widen<T>, never> {
  return new Expression(operand(value, type && constant(null, type.type)));
}

/** A query of one column and at most one row, as an expression. */
export function scalar<T>(query: Subquery<T>): Expression<T | null, never> {
  return new Expression(requireNode(query, 'scalar()'));
}

/** Several values that compare together, left to right, or are tested with `in`. */
export function tuple<const Items extends readonly unknown[]>(
  ...items: Items
): Expression<{ -readonly [K in keyof Items]: Result<Items[K]> }, never> {
  if (items.length === 0) throw new QueryError('tuple() needs at least one item.');
  checkWidth(items.length, 'tuple()');
  return new Expression({ kind: 'tuple', type: types.unknown, items: items.map((item) => operand(item)) });
}

type Branch = readonly [Condition, unknown];

/** A CASE expression that can take more branches. */
export class Case<T, Otherwise = null> extends Expression<Common<T | Otherwise>, never> {
  readonly #branches: readonly Branch[];

  constructor(branches: readonly Branch[], otherwise: unknown) {
    if (branches.length === 0 || !branches.every((branch) => Array.isArray(branch) && branch.length === 2)) {
      throw new QueryError('caseWhen() needs branches: caseWhen([[condition, value], ...], otherwise).');
    }
    checkSize(3 * branches.length);
    const { nodes, type } = alternatives([...branches.map(([, value]) => value), otherwise]);
    super({
      kind: 'case',
      type,
      branches: branches.map(([condition], index) => [conditionNode(condition), nodes[index]] as const),
      otherwise: otherwise === null ? undefined : nodes.at(-1),
    });
    this.#branches = branches;
  }

  /** Adds a branch after the others. */
  when<V>(condition: Condition, value: V): Case<T | Result<V>> {
    return new Case([...this.#branches, [condition, value]], null);
  }

  /** The value when no branch applies. */
  else<V>(value: V): Expression<Common<T | Result<V>>, never> {
    return new Case<T, Result<V>>(this.#branches, value);
  }
}

/** The value of the first branch whose condition is true, or else `otherwise` or NULL. */
export function caseWhen<const Branches extends readonly Branch[], Otherwise = null>(
  branches: Branches,
  otherwise?: Otherwise,
): Case<Result<Branches[number][1]>, Result<Otherwise>>;
/** Starts a CASE with one branch. Go on with `.when()` and `.else()`. */
export function caseWhen<V>(condition: Condition, value: V): Case<Result<V>>;
export function caseWhen(first: unknown, second: unknown = null): Typed {
  return Array.isArray(first) ? new Case(first, second) : new Case([[first as Condition, second]], null);
}

type Last<List> = List extends readonly [...unknown[], infer Item] ? Item : never;

/** The first value that is not NULL. */
export function coalesce<const Values extends readonly [unknown, unknown, ...unknown[]]>(
  ...values: Values
): Expression<Common<NonNullable<Result<Values[number]>>> | NullOf<Result<Last<Values>>>, SourceOf<Last<Values>>> {
  if (values.length < 2) throw new QueryError('coalesce() needs at least two values.');
  const { nodes, type } = alternatives(values);
  return new Expression(call('coalesce', type, nodes));
}

/** Joins text. If any part is NULL, so is the result. */
export function concat<Parts extends Operand<string | number | bigint>[]>(
  ...parts: Parts
): Expression<string | NullOf<ValueOf<Parts[number]>>, SourceOf<Parts[number]>> {
  if (parts.length === 0) throw new QueryError('concat() needs at least one part.');
  return new Expression(concatenation(parts));
}

type TextFunction<R> = <X extends Operand<string>>(text: X) => Expression<R | NullOf<ValueOf<X>>, SourceOf<X>>;

const textFunction =
  <R>(name: string, type: DataType): TextFunction<R> =>
  (text, ...extra) => {
    noMoreOperands(extra, `${name}()`);
    return new Expression(call(name, type, [textOf(operand(text), `${name}()`)]));
  };

/** The text in lower case, beyond ASCII too. */
export const lower: TextFunction<string> = textFunction<string>('lower', types.text);

/** The text in upper case, beyond ASCII too. */
export const upper: TextFunction<string> = textFunction<string>('upper', types.text);

/** The number of code points in the text. */
export const length: TextFunction<number> = textFunction<number>('length', types.count);

/** A condition that `textSearch` made. */
export class TextSearch extends Expression<boolean, never> {
  readonly #rank: Expr;

  constructor({ found, rank }: { found: Expr; rank: Expr }) {
    super(found);
    this.#rank = rank;
  }

  /** How well a row that was found matches: higher is better. Each database has its own scale. */
  rank(...extra: []): Expression<number, never> {
    noMoreArguments(extra, 'rank()');
    return new Expression(this.#rank);
  }
}

/**
 * Whether a row has every word of the text somewhere in these columns, which must be those of a full-text index. Words
 * are stemmed if the index has a language and the database knows it.
 *
 * @example
 * const found = textSearch([Ticket.c.subject, Ticket.c.body], 'printers jam');
 * db.query(Ticket).where(found).orderBy(found.rank().desc());
 */
export function textSearch(
  columns: Typed<string | null> | readonly Typed<string | null>[],
  text: string,
  ...extra: []
): TextSearch {
  noMoreArguments(extra, 'textSearch()');
  const nodes = toList(columns).map((column) => requireNode(column, 'textSearch()'));
  return new TextSearch(fullTextSearch(nodes, text, 'textSearch()'));
}

/** The database's current time, to the millisecond. */
export function now(): Expression<Date, never> {
  return new Expression(call('now', types.timestamp, []));
}

const CLOCK_PARTS = ['hour', 'minute', 'second'];
const DATE_PARTS = ['year', 'quarter', 'month', 'day', 'dow', 'doy', 'epoch', ...CLOCK_PARTS];

/** A whole-number part of a date, a time or (in UTC) a timestamp. `'dow'` is 0 on Sunday. */
export function extract<X extends Operand<Date | string>>(
  part: DatePart,
  from: X,
  ...extra: []
): Expression<number | NullOf<ValueOf<X>>, SourceOf<X>> {
  noMoreOperands(extra, 'extract()');
  const node = operand(from);
  const parts = node.type.kind === 'time' ? CLOCK_PARTS : DATE_PARTS;
  if (!parts.includes(part))
    throw new QueryError(`extract() cannot take ${showName(part)}. Use one of ${parts.join(', ')}.`);
  requireType(
    node,
    ({ kind }) => kind === 'timestamp' || kind === 'date' || kind === 'time',
    'extract()',
    'dates and times',
  );
  return new Expression({ kind: 'extract', type: types.count, part, operand: node });
}

type Moment = Date | Typed<object | string | null> | Subquery<object | string | null>;

/**
 * The start of the year, month, day or other unit that a date or timestamp lies in. A week starts on Monday.
 *
 * @example
 * const month = dateTrunc('month', Ticket.c.createdAt, { timeZone: 'Europe/Oslo' });
 * select({ month, tickets: count() }).groupBy(month);
 */
export function dateTrunc<X extends Moment>(
  unit: DateUnit,
  of: X,
  options?: ZoneOptions,
): Expression<ValueOf<X>, SourceOf<X>> {
  return new Expression(dateTruncation(unit, operand(of), options));
}

/**
 * How many whole units pass from one date or timestamp to another. It is negative if `to` is the earlier.
 *
 * @example
 * dateDiff('day', Ticket.c.createdAt, now()).gte(3);
 */
export function dateDiff<From extends Moment, To extends Moment>(
  unit: DateUnit,
  from: From,
  to: To,
  options?: ZoneOptions,
): Expression<number | NullOf<ValueOf<From | To>>, SourceOf<From | To>> {
  return new Expression(dateDifference(unit, operand(from), operand(to), options));
}

/** The number of rows, or of values that are not NULL. */
export function count(of?: Typed, ...extra: []): FunctionCall<number> {
  noMoreOperands(extra, 'count()');
  return new FunctionCall(call('count', types.count, of === undefined ? [] : [requireNode(of, 'count()')]));
}

/** The total of a JSON path, read as floats, or NULL for no rows. */
export function sum(of: Typed & InJson): FunctionCall<number | null>;
/** The total, exact for integers and decimals, or NULL for no rows. */
export function sum<T>(of: Typed<T>): FunctionCall<Widen<T> | null>;
export function sum(of: Typed, ...extra: []): FunctionCall {
  noMoreOperands(extra, 'sum()');
  const node = numberOf(requireNode(of, 'sum()'), 'sum()');
  requireUnit(node, 'sum()');
  let { type } = node;
  if (type.kind === 'numeric') type = decimalType(type.scale, [type]);
  else if (isIntegerType(type) && type.kind !== 'bigint') type = types.count;
  return new FunctionCall(call('sum', node.type.transform ? withTransform(type, node.type) : type, [node]));
}

/** The mean as a float, or NULL for no rows. */
export function avg(of: Typed, ...extra: []): FunctionCall<number | null> {
  noMoreOperands(extra, 'avg()');
  const node = numberOf(requireNode(of, 'avg()'), 'avg()');
  return new FunctionCall(
    call('avg', requireUnit(node, 'avg()') ? inUnitOf(types.float, node.type, true) : types.float, [node]),
  );
}

function extreme<T>(name: string, of: Typed<T>): FunctionCall<T | null> {
  const node = convertPath(requireNode(of, `${name}()`), types.float);
  requireType(node, (type) => type.behavior.ordered, `${name}()`, 'values that have an order');
  return new FunctionCall(call(name, node.type, [node]));
}

/** The lowest value of a JSON path, read as floats, or NULL for no rows. */
export function min(of: Typed & InJson): FunctionCall<number | null>;
/** The lowest value, or NULL for no rows. */
export function min<T>(of: Typed<T>): FunctionCall<T | null>;
export function min(of: Typed, ...extra: []): FunctionCall {
  noMoreOperands(extra, 'min()');
  return extreme('min', of);
}

/** The highest value of a JSON path, read as floats, or NULL for no rows. */
export function max(of: Typed & InJson): FunctionCall<number | null>;
/** The highest value, or NULL for no rows. */
export function max<T>(of: Typed<T>): FunctionCall<T | null>;
export function max(of: Typed, ...extra: []): FunctionCall {
  noMoreOperands(extra, 'max()');
  return extreme('max', of);
}

/** Joins the values of a group as text, leaving out NULLs. */
export function stringAgg(
  of: Typed,
  separator = ',',
  options: { readonly orderBy?: SortKey | readonly SortKey[] } = {},
): FunctionCall<string | null> {
  const { orderBy } = knownOptions(options, 'stringAgg()', ['orderBy']);
  const node = requireNode(of, 'stringAgg()');
  const between = operand(separator);
  if (between.kind !== 'param' || !isTextType(between.type))
    throw new QueryError('The separator of stringAgg() is a string.');
  const text = isTextType(node.type) ? node : (concatenation([of]) as Expr & { args: Expr[] }).args[0];
  const result = new FunctionCall<string | null>(call('stringAgg', types.text, [text, between]));
  return orderBy ? result.orderBy(...sortKeysOf(orderBy)) : result;
}

const ranking =
  (name: string) =>
  (...extra: []): FunctionCall<number> => {
    noMoreOperands(extra, `${name}(), which takes its window in over(),`);
    return new FunctionCall<number>(call(name, types.count, [])).over();
  };

/** The row's place in its window, from 1. */
export const rowNumber: () => FunctionCall<number> = ranking('row_number');

/** The row's rank in its window, with gaps after ties. */
export const rank: () => FunctionCall<number> = ranking('rank');

/** The row's rank in its window, without gaps. */
export const denseRank: () => FunctionCall<number> = ranking('dense_rank');

type Shift = <T, Fallback extends Operand<T> | null = null>(
  of: Typed<T>,
  rows?: number,
  fallback?: Fallback,
) => FunctionCall<T | NullOf<ValueOf<Fallback>>>;

const shift =
  (name: string): Shift =>
  (of, rows = 1, fallback = undefined) => {
    if (!Number.isSafeInteger(rows) || rows < 0) throw new QueryError(`${name}() takes a number of rows from 0 up.`);
    const { nodes, type } = alternatives([new Expression(requireNode(of, `${name}()`)), fallback ?? null]);
    const args = [nodes[0], constant(rows, types.integer), ...((fallback ?? null) === null ? [] : [nodes[1]])];
    return new FunctionCall<never>(call(name, type, args)).over();
  };

/** The value some rows earlier in the window, or `fallback` when there is no such row. */
export const lag: Shift = shift('lag');

/** The value some rows later in the window, or `fallback` when there is no such row. */
export const lead: Shift = shift('lead');

/** Any other SQL function, by the name the database knows: `fn.abs(x)`. Add `.typed()` to decode its result. */
export const fn: Readonly<Record<string, <T = unknown>(...args: unknown[]) => FunctionCall<T>>> = new Proxy(
  {},
  {
    get(_, name) {
      if (typeof name !== 'string' || name === 'then') return undefined;
      if (!/^[A-Za-z_]\w*(\.[A-Za-z_]\w*)?$/.test(name))
        throw new QueryError(`${showName(name)} is not a function name.`);
      return (...args: unknown[]) =>
        new FunctionCall({
          ...call(
            name,
            types.unknown,
            args.map((arg) => operand(arg)),
          ),
          portable: false,
        });
    },
  },
);
