import { QueryError } from '../errors/index.js';
import { logical, test } from '../nodes/build.js';
import type { Comparison, Expr, OrderNode } from '../nodes/nodes.js';
import type { DataType } from '../types/data-type.js';
import { describeValue } from '../util/values.js';
import { conversion } from './casts.js';
import { type Duration, dateAddition, isDateNode, type ZoneOptions } from './dates.js';
import { fullTextSearch } from './full-text.js';
import { IndexKey } from './index-key.js';
import { arrayHas, hasKey, jsonIncludes, jsonPath, withPath } from './json.js';
import type { At, CheckedPath, ItemOf, KeyIn, PartOf } from './json-types.js';
import { NODE, type Subquery } from './operands.js';
import { arithmetic, comparison, concatenation, like, likeText, membership } from './operators.js';
import { checkFlag, knownOptions, noMoreArguments } from './options.js';

/** The part of an expression that carries its types: `T` is its value, and `S` names the sources it reads. */
export interface Typed<T = unknown, S extends string = string> {
  readonly [NODE]: Expr;
  /** For the type checker only. */
  readonly '~value': T;
  /** For the type checker only. */
  readonly '~source': S;
}

/** A value of type `T`, or an expression or one-column query that gives one. */
export type Operand<T> = T | Typed<T | null> | Subquery<T | null>;

/** An expression that is true, false or NULL. */
export type Condition = Typed<boolean | null>;

/** Something that names a column type, such as `t.integer()`. */
export interface TypeCarrier<T = unknown> {
  readonly type: DataType;
  /** For the type checker only. */
  readonly '~value': T;
}

/** The value that an expression, a one-column query or a plain value stands for. */
export type ValueOf<X> = X extends { readonly '~scalar': infer T } ? T | null : X extends Typed<infer T> ? T : X;

/** The sources that an expression reads. */
export type SourceOf<X> = X extends { readonly '~source': infer S extends string } ? S : never;

/** `null` if `T` may be null. */
export type NullOf<T> = null extends T ? null : never;

type Numeric = number | bigint | string;
type NumberOperand = Operand<Numeric>;
type Quantity = number | Typed<Numeric | null> | Subquery<Numeric | null>;
type Text = Typed<string | null>;

// Decimals are strings, and win over bigints, which win over numbers.
type Widest<A, B> = [Extract<A | B, string>] extends [never]
  ? [Extract<A | B, bigint>] extends [never]
    ? number
    : bigint
  : string;

/** What values of the types `T` become in one column: numbers that meet a decimal or a bigint become that too. */
export type Common<T> = string extends T ? Exclude<T, number | bigint> : bigint extends T ? Exclude<T, number> : T;

type Sum<A, B> = Widest<A, ValueOf<B>> | NullOf<A | ValueOf<B>>;
type Quotient<A, B> = (Widest<A, ValueOf<B>> extends string ? string : number) | null;

/** A date or timestamp, which may be text or any kind of object. */
type Moment = Typed<object | string | null>;
type Amount = number | Typed<number | null> | Subquery<number | null>;

type Items<A> = readonly (ItemOf<A> & {})[] | ReadonlySet<ItemOf<A> & {}> | Typed<readonly ItemOf<A>[] | null>;

/** Marks a value inside JSON, which an aggregate reads as a float whatever its type. */
export interface InJson {
  /** For the type checker only. */
  readonly '~json': true;
}

/** Where NULLs sort. Without it, the database decides. */
export interface OrderOptions {
  readonly nulls?: 'first' | 'last' | undefined;
}

/** Options of `startsWith`, `endsWith` and `contains`. */
export interface TextSearchOptions {
  readonly ignoreCase?: boolean;
}

/** A sort key with its direction, made by `asc()` or `desc()`. */
export class Ordering {
  readonly node: OrderNode;

  constructor(expression: Expr, descending: boolean, options?: OrderOptions) {
    const nulls =
      options === undefined ? undefined : knownOptions(options, descending ? 'desc()' : 'asc()', ['nulls']).nulls;
    if (nulls !== undefined && nulls !== 'first' && nulls !== 'last') {
      throw new QueryError("The nulls option of asc() and desc() is 'first' or 'last'.");
    }
    this.node = { expression, descending, nulls };
  }
}

/** A piece of SQL that has a value of type `T`. Every method returns a new expression, and values are bound. */
export class Expression<T = unknown, S extends string = string> implements Typed<T, S> {
  readonly [NODE]: Expr;
  declare readonly '~value': T;
  declare readonly '~source': S;

  constructor(node: Expr) {
    this[NODE] = node;
    if (node.type.methods) Object.assign(this, node.type.methods(this as never));
  }

  /** Builds every comparison, so that a subclass can change them all. */
  protected compare(operator: Comparison, other: unknown): Expression<boolean, S> {
    return new Expression(comparison(operator, this[NODE], other));
  }

  /** `=`. With `null` it is IS NULL. */
  eq(other: Operand<T>, ...extra: []): Expression<boolean, S> {
    noMoreArguments(extra, 'eq()');
    return this.compare('=', other);
  }

  /** `<>`, which is NULL for a NULL value. With `null` it is IS NOT NULL. */
  ne(other: Operand<T>, ...extra: []): Expression<boolean, S> {
    noMoreArguments(extra, 'ne()');
    return this.compare('<>', other);
  }

  /** `<` between numbers of any two kinds, such as a decimal and an average. */
  lt(this: Typed<Numeric | null>, other: Quantity): Expression<boolean, S>;
  /** `<` */
  lt(other: Operand<T & {}>): Expression<boolean, S>;
  lt(other: unknown, ...extra: []): Expression<boolean, S> {
    noMoreArguments(extra, 'lt()');
    return this.compare('<', other);
  }

  /** `<=` between numbers of any two kinds, such as a decimal and an average. */
  lte(this: Typed<Numeric | null>, other: Quantity): Expression<boolean, S>;
  /** `<=` */
  lte(other: Operand<T & {}>): Expression<boolean, S>;
  lte(other: unknown, ...extra: []): Expression<boolean, S> {
    noMoreArguments(extra, 'lte()');
    return this.compare('<=', other);
  }

  /** `>` between numbers of any two kinds, such as a decimal and an average. */
  gt(this: Typed<Numeric | null>, other: Quantity): Expression<boolean, S>;
  /** `>` */
  gt(other: Operand<T & {}>): Expression<boolean, S>;
  gt(other: unknown, ...extra: []): Expression<boolean, S> {
    noMoreArguments(extra, 'gt()');
    return this.compare('>', other);
  }

  /** `>=` between numbers of any two kinds, such as a decimal and an average. */
  gte(this: Typed<Numeric | null>, other: Quantity): Expression<boolean, S>;
  /** `>=` */
  gte(other: Operand<T & {}>): Expression<boolean, S>;
  gte(other: unknown, ...extra: []): Expression<boolean, S> {
    noMoreArguments(extra, 'gte()');
    return this.compare('>=', other);
  }

  /** `between` for numbers of any kinds, such as a decimal and two integers. */
  between(this: Typed<Numeric | null>, low: Quantity | (T & {}), high: Quantity | (T & {})): Expression<boolean, S>;
  /** From `low` to `high`, both included. */
  between(low: Operand<T & {}>, high: Operand<T & {}>): Expression<boolean, S>;
  between(low: unknown, high: unknown, ...extra: []): Expression<boolean, S> {
    noMoreArguments(extra, 'between()');
    return new Expression(logical('and', [this.compare('>=', low)[NODE], this.compare('<=', high)[NODE]]));
  }

  /** Whether the value is in a list of any length, or in the rows of a query. */
  in(among: readonly Operand<T>[] | ReadonlySet<T> | Subquery<T | null>, ...extra: []): Expression<boolean, S> {
    noMoreArguments(extra, 'in()');
    return new Expression(membership(this[NODE], among));
  }

  /** The negation of `in`. It is true for an empty list. */
  notIn(among: readonly Operand<T>[] | ReadonlySet<T> | Subquery<T | null>, ...extra: []): Expression<boolean, S> {
    noMoreArguments(extra, 'notIn()');
    return new Expression(test('not', this.in(among)[NODE]));
  }

  /** IS NULL. On a JSON path, also true for a JSON null. */
  isNull(...extra: []): Expression<boolean, never> {
    noMoreArguments(extra, 'isNull()');
    return new Expression(test('isNull', this[NODE]));
  }

  /** IS NOT NULL. */
  isNotNull(...extra: []): Expression<boolean, never> {
    noMoreArguments(extra, 'isNotNull()');
    return new Expression(test('isNotNull', this[NODE]));
  }

  /** Like `ne`, but NULL is a value as any other, so the answer is never NULL. */
  isDistinctFrom(other: Operand<T | null>, ...extra: []): Expression<boolean, never> {
    noMoreArguments(extra, 'isDistinctFrom()');
    return this.compare('distinct', other) as Expression<boolean, never>;
  }

  /** Matches a pattern with `%` and `_`, escaped by a backslash. Case matters, on every database. */
  like(this: Text, pattern: Operand<string>, ...extra: []): Expression<boolean, S> {
    noMoreArguments(extra, 'like()');
    return new Expression(like(this[NODE], pattern, false));
  }

  /** `like` that ignores case. */
  ilike(this: Text, pattern: Operand<string>, ...extra: []): Expression<boolean, S> {
    noMoreArguments(extra, 'ilike()');
    return new Expression(like(this[NODE], pattern, true));
  }

  /** Whether it starts with this text, in which no character is a wildcard. */
  startsWith(this: Text, text: Operand<string>, options?: TextSearchOptions): Expression<boolean, S> {
    return new Expression(likeText(this[NODE], text, '', '%', ignoresCase(options, 'startsWith()')));
  }

  /** Whether it ends with this text, in which no character is a wildcard. */
  endsWith(this: Text, text: Operand<string>, options?: TextSearchOptions): Expression<boolean, S> {
    return new Expression(likeText(this[NODE], text, '%', '', ignoresCase(options, 'endsWith()')));
  }

  /** Whether it contains this text, in which no character is a wildcard. */
  contains(this: Text, text: Operand<string>, options?: TextSearchOptions): Expression<boolean, S> {
    return new Expression(likeText(this[NODE], text, '%', '%', ignoresCase(options, 'contains()')));
  }

  /** Full-text search on a `.fullText()` column: whether it holds every word of the text, in any case. */
  match(this: Text, text: string, ...extra: []): Expression<boolean, S> {
    noMoreArguments(extra, 'match()');
    return new Expression(fullTextSearch([this[NODE]], text, 'match()').found);
  }

  /** `+` */
  plus<A, B extends NumberOperand>(this: Typed<A>, other: B): Expression<Sum<A, B>, S | SourceOf<B>>;
  /**
   * A later date or timestamp. A month past 31 January is the last of February.
   *
   * @example
   * Ticket.c.dueAt.plus({ days: 3 }).lt(now());
   */
  plus(this: Moment, duration: Duration, options?: ZoneOptions): Expression<T, S>;
  /** A later date or timestamp, by amounts that are expressions. If one is NULL, so is the result. */
  plus(this: Moment, duration: Duration<Amount>, options?: ZoneOptions): Expression<T | null, S>;
  plus(other: unknown, ...more: unknown[]): unknown {
    return new Expression(sumOf(this[NODE], 1, other, more));
  }

  /** `-` */
  minus<A, B extends NumberOperand>(this: Typed<A>, other: B): Expression<Sum<A, B>, S | SourceOf<B>>;
  /**
   * An earlier date or timestamp.
   *
   * @example
   * Ticket.c.createdAt.gt(now().minus({ months: 1 }));
   */
  minus(this: Moment, duration: Duration, options?: ZoneOptions): Expression<T, S>;
  /** An earlier date or timestamp, by amounts that are expressions. If one is NULL, so is the result. */
  minus(this: Moment, duration: Duration<Amount>, options?: ZoneOptions): Expression<T | null, S>;
  minus(other: unknown, ...more: unknown[]): unknown {
    return new Expression(sumOf(this[NODE], -1, other, more));
  }

  /** `*` */
  times<A, B extends NumberOperand>(this: Typed<A>, other: B, ...extra: []): Expression<Sum<A, B>, S | SourceOf<B>> {
    noMoreArguments(extra, 'times()');
    return new Expression(arithmetic('*', this[NODE], other));
  }

  /** True division: 7 by 2 is 3.5, a decimal gains four places, and dividing by zero gives NULL. */
  div<A, B extends NumberOperand>(this: Typed<A>, other: B, ...extra: []): Expression<Quotient<A, B>, S | SourceOf<B>> {
    noMoreArguments(extra, 'div()');
    return new Expression(arithmetic('/', this[NODE], other));
  }

  /** The remainder, with the sign of this value, or NULL for a divisor of zero. */
  mod<A, B extends NumberOperand>(
    this: Typed<A>,
    other: B,
    ...extra: []
  ): Expression<Sum<A, B> | null, S | SourceOf<B>> {
    noMoreArguments(extra, 'mod()');
    return new Expression(arithmetic('%', this[NODE], other));
  }

  /** Joins text. If any part is NULL, so is the result. */
  concat<A, Parts extends Operand<Numeric>[]>(
    this: Typed<A>,
    ...parts: Parts
  ): Expression<string | NullOf<A | ValueOf<Parts[number]>>, S | SourceOf<Parts[number]>> {
    return new Expression(concatenation([this, ...parts]));
  }

  /** Converts to another type, such as `t.text()`. A fraction becomes an integer by rounding half away from zero. */
  cast<A, U>(this: Typed<A>, to: TypeCarrier<U>, ...extra: []): Expression<U | NullOf<A>, S> {
    noMoreArguments(extra, 'cast()');
    return new Expression(conversion(this[NODE], typeFrom(to, 'cast()')));
  }

  /** Says what type raw SQL or an unknown function has, so that it is decoded and compared as that. */
  typed<U>(as: TypeCarrier<U>): Expression<U, S> {
    return new Expression({ kind: 'raw', type: typeFrom(as, 'typed()'), pieces: [this[NODE]] });
  }

  /** The value at a key of JSON, or NULL if there is none. This form also serves generic code. */
  path<A, const Key extends keyof NonNullable<A> & (string | number)>(
    this: Typed<A>,
    key: Key,
  ): Expression<At<A, [Key]> | null, S> & InJson;
  /** A value inside JSON, by keys and array indexes, or NULL if there is none. The steps are checked against its type. */
  path<A, const Path extends readonly (string | number)[]>(
    this: Typed<A>,
    ...path: Path extends CheckedPath<A, Path> ? Path : CheckedPath<A, Path>
  ): Expression<At<A, Path> | null, S> & InJson;
  path(...path: (string | number)[]): unknown {
    return new Expression(jsonPath(this[NODE], path));
  }

  /** Whether this JSON is an object with that key, even if its value is null. */
  hasKey<A, const Key extends string>(
    this: Typed<A>,
    key: string extends Key ? Key : Key extends KeyIn<A> ? Key : KeyIn<A>,
    ...extra: []
  ): Expression<boolean, S> {
    noMoreArguments(extra, 'hasKey()');
    return new Expression(hasKey(this[NODE], key));
  }

  /**
   * Whether this JSON contains that: an object has those keys, and an array those items, each of which may be a part too.
   *
   * @example
   * Ticket.c.meta.includes({ source: 'mail', tags: ['urgent'] });
   */
  includes<A>(this: Typed<A>, part: NoInfer<PartOf<A> & {}>, ...extra: []): Expression<boolean, S> {
    noMoreArguments(extra, 'includes()');
    return new Expression(jsonIncludes(this[NODE], part));
  }

  /**
   * This JSON with a value at a path, for an update. Missing parents are made, and an index past the end appends.
   *
   * @example
   * query.update({ meta: Ticket.c.meta.withPath(['sla', 'hours'], 4) });
   */
  withPath<A, const Path extends readonly [string | number, ...(string | number)[]]>(
    this: Typed<A>,
    path: Path & NoInfer<CheckedPath<A, Path>>,
    value: NoInfer<Operand<At<A, Path>>>,
    ...extra: []
  ): Expression<A & {}, never> {
    noMoreArguments(extra, 'withPath()');
    return new Expression(withPath(this[NODE], path, value));
  }

  /** Whether this array, or this array in JSON, has the item. */
  has<A>(
    this: Typed<A>,
    item: NoInfer<[ItemOf<A>] extends [never] ? never : Operand<ItemOf<A> & {}>>,
    ...extra: []
  ): Expression<boolean, S> {
    noMoreArguments(extra, 'has()');
    return new Expression(arrayHas(this[NODE], 'one', item));
  }

  /** Whether this array has every one of the items. */
  hasAll<A>(this: Typed<A>, items: NoInfer<Items<A>>, ...extra: []): Expression<boolean, S> {
    noMoreArguments(extra, 'hasAll()');
    return new Expression(arrayHas(this[NODE], 'all', items));
  }

  /** Whether this array has at least one of the items. */
  hasAny<A>(this: Typed<A>, items: NoInfer<Items<A>>, ...extra: []): Expression<boolean, S> {
    noMoreArguments(extra, 'hasAny()');
    return new Expression(arrayHas(this[NODE], 'any', items));
  }

  /** Sorts from low to high. */
  asc(options?: OrderOptions): Ordering {
    return new Ordering(this[NODE], false, options);
  }

  /** Sorts from high to low. */
  desc(options?: OrderOptions): Ordering {
    return new Ordering(this[NODE], true, options);
  }

  /**
   * As a part of an index, with an operator class of PostgreSQL.
   *
   * @example
   * index(c.name.opClass('gin_trgm_ops')).using('gin');
   */
  opClass(name: string): IndexKey {
    return new IndexKey({ expression: this[NODE], descending: false, nulls: undefined, opClass: name });
  }
}

function sumOf(node: Expr, sign: 1 | -1, other: unknown, [options, ...extra]: readonly unknown[]): Expr {
  const isDate = isDateNode(node);
  noMoreArguments(isDate ? extra : [options, ...extra], sign > 0 ? 'plus()' : 'minus()');
  return isDate
    ? dateAddition(node, other, sign, options as ZoneOptions)
    : arithmetic(sign > 0 ? '+' : '-', node, other);
}

function ignoresCase(options: TextSearchOptions | undefined, use: string): boolean {
  return options !== undefined && checkFlag(knownOptions(options, use, ['ignoreCase']).ignoreCase, 'ignoreCase', use);
}

export function typeFrom(carrier: TypeCarrier, use: string): DataType {
  if (typeof carrier?.type?.signature === 'string') return carrier.type;
  throw new QueryError(`${use} needs a column type such as t.integer(), and got ${describeValue(carrier)}.`);
}
