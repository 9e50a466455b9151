import { LimitError, QueryError } from '../errors/index.js';
import { limits } from '../limits.js';
import { logical, test } from '../nodes/build.js';
import type { Comparison, Expr, OrderNode } from '../nodes/nodes.js';
import { type DataType, types } from '../types/data-type.js';
import { describeValue } from '../util/values.js';
import { conversion } from './casts.js';
import { IndexKey } from './index-key.js';
import { labelOf, NODE, type Subquery } from './operands.js';
import { arithmetic, comparison, concatenation, fullTextMatch, like, likeText, membership } from './operators.js';
import { checkFlag, knownOptions } from './options.js';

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

type At<T, Path> = Path extends readonly [infer Key, ...infer Rest]
  ? unknown extends T
    ? unknown
    : At<Key extends keyof NonNullable<T> ? NonNullable<T>[Key] : unknown, Rest>
  : Exclude<T, undefined>;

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
  eq(other: Operand<T>): Expression<boolean, S> {
    return this.compare('=', other);
  }

  /** `<>`, which is NULL for a NULL value. With `null` it is IS NOT NULL. */
  ne(other: Operand<T>): Expression<boolean, S> {
    return this.compare('<>', other);
  }

  /** `<` between numbers of any two kinds, such as a decimal and an average. */
  lt(this: Typed<Numeric | null>, other: Quantity): Expression<boolean, S>;
  /** `<` */
  lt(other: Operand<T & {}>): Expression<boolean, S>;
  lt(other: unknown): Expression<boolean, S> {
    return this.compare('<', other);
  }

  /** `<=` between numbers of any two kinds, such as a decimal and an average. */
  lte(this: Typed<Numeric | null>, other: Quantity): Expression<boolean, S>;
  /** `<=` */
  lte(other: Operand<T & {}>): Expression<boolean, S>;
  lte(other: unknown): Expression<boolean, S> {
    return this.compare('<=', other);
  }

  /** `>` between numbers of any two kinds, such as a decimal and an average. */
  gt(this: Typed<Numeric | null>, other: Quantity): Expression<boolean, S>;
  /** `>` */
  gt(other: Operand<T & {}>): Expression<boolean, S>;
  gt(other: unknown): Expression<boolean, S> {
    return this.compare('>', other);
  }

  /** `>=` between numbers of any two kinds, such as a decimal and an average. */
  gte(this: Typed<Numeric | null>, other: Quantity): Expression<boolean, S>;
  /** `>=` */
  gte(other: Operand<T & {}>): Expression<boolean, S>;
  gte(other: unknown): Expression<boolean, S> {
    return this.compare('>=', other);
  }

  /** `between` for numbers of any kinds, such as a decimal and two integers. */
  between(this: Typed<Numeric | null>, low: Quantity | (T & {}), high: Quantity | (T & {})): Expression<boolean, S>;
  /** From `low` to `high`, both included. */
  between(low: Operand<T & {}>, high: Operand<T & {}>): Expression<boolean, S>;
  between(low: unknown, high: unknown): Expression<boolean, S> {
    return new Expression(logical('and', [this.compare('>=', low)[NODE], this.compare('<=', high)[NODE]]));
  }

  /** Whether the value is in a list of any length, or in the rows of a query. */
  in(among: readonly Operand<T>[] | ReadonlySet<T> | Subquery<T | null>): Expression<boolean, S> {
    return new Expression(membership(this[NODE], among));
  }

  /** The negation of `in`. It is true for an empty list. */
  notIn(among: readonly Operand<T>[] | ReadonlySet<T> | Subquery<T | null>): Expression<boolean, S> {
    return new Expression(test('not', this.in(among)[NODE]));
  }

  /** IS NULL. On a JSON path, also true for a JSON null. */
  isNull(): Expression<boolean, never> {
    return new Expression(test('isNull', this[NODE]));
  }

  /** IS NOT NULL. */
  isNotNull(): Expression<boolean, never> {
    return new Expression(test('isNotNull', this[NODE]));
  }

  /** Like `ne`, but NULL is a value as any other, so the answer is never NULL. */
  isDistinctFrom(other: Operand<T | null>): Expression<boolean, never> {
    return this.compare('distinct', other) as Expression<boolean, never>;
  }

  /** Matches a pattern with `%` and `_`, escaped by a backslash. Case matters, on every database. */
  like(this: Text, pattern: Operand<string>): Expression<boolean, S> {
    return new Expression(like(this[NODE], pattern, false));
  }

  /** `like` that ignores case. */
  ilike(this: Text, pattern: Operand<string>): Expression<boolean, S> {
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
  match(this: Text, text: string): Expression<boolean, S> {
    return new Expression(fullTextMatch(this[NODE], text));
  }

  /** `+` */
  plus<A, B extends NumberOperand>(this: Typed<A>, other: B): Expression<Sum<A, B>, S | SourceOf<B>> {
    return new Expression(arithmetic('+', this[NODE], other));
  }

  /** `-` */
  minus<A, B extends NumberOperand>(this: Typed<A>, other: B): Expression<Sum<A, B>, S | SourceOf<B>> {
    return new Expression(arithmetic('-', this[NODE], other));
  }

  /** `*` */
  times<A, B extends NumberOperand>(this: Typed<A>, other: B): Expression<Sum<A, B>, S | SourceOf<B>> {
    return new Expression(arithmetic('*', this[NODE], other));
  }

  /** True division: 7 by 2 is 3.5, a decimal gains four places, and dividing by zero gives NULL. */
  div<A, B extends NumberOperand>(this: Typed<A>, other: B): Expression<Quotient<A, B>, S | SourceOf<B>> {
    return new Expression(arithmetic('/', this[NODE], other));
  }

  /** The remainder, with the sign of this value, or NULL for a divisor of zero. */
  mod<A, B extends NumberOperand>(this: Typed<A>, other: B): Expression<Sum<A, B> | null, S | SourceOf<B>> {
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
  cast<A, U>(this: Typed<A>, to: TypeCarrier<U>): Expression<U | NullOf<A>, S> {
    return new Expression(conversion(this[NODE], typeFrom(to, 'cast()')));
  }

  /** Says what type raw SQL or an unknown function has, so that it is decoded and compared as that. */
  typed<U>(as: TypeCarrier<U>): Expression<U, S> {
    return new Expression({ kind: 'raw', type: typeFrom(as, 'typed()'), pieces: [this[NODE]] });
  }

  /** A value inside JSON, by keys and array indexes, or NULL if there is none. */
  path<A, const Path extends readonly (string | number)[]>(
    this: Typed<A>,
    ...path: Path
  ): Expression<At<A, Path> | null, S> & InJson {
    const node = this[NODE];
    if (node.type.kind !== 'json')
      throw new QueryError(`path() works on JSON, and ${labelOf(node)} is ${node.type.kind}.`);
    for (const step of path) {
      if (typeof step === 'string' ? !step.includes('\0') : Number.isSafeInteger(step) && step >= 0) continue;
      throw new QueryError(`A step of path() is a key or an index from 0, and this is ${describeValue(step)}.`);
    }
    const [operand, steps] = node.kind === 'jsonPath' ? [node.operand, [...node.path, ...path]] : [node, path];
    if (steps.length > limits.jsonDepth)
      throw new LimitError(`A path has at most ${limits.jsonDepth} steps, since no JSON value is deeper.`);
    return new Expression({ kind: 'jsonPath', type: types.json, operand, path: steps }) as never;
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

function ignoresCase(options: TextSearchOptions | undefined, use: string): boolean {
  return options !== undefined && checkFlag(knownOptions(options, use, ['ignoreCase']).ignoreCase, 'ignoreCase', use);
}

function typeFrom(carrier: TypeCarrier, use: string): DataType {
  if (typeof carrier?.type?.signature === 'string') return carrier.type;
  throw new QueryError(`${use} needs a column type such as t.integer(), and got ${describeValue(carrier)}.`);
}
