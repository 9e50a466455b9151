import { LimitError, QueryError } from '../errors/index.js';
import { limits } from '../limits.js';
import { constant } from '../nodes/build.js';
import type { RawNode, Source } from '../nodes/nodes.js';
import { types } from '../types/data-type.js';
import { describeValue, showName } from '../util/values.js';
import { Expression, type TypeCarrier, typeFrom } from './expression.js';
import { isSubquery, NODE, nodeOf, operand, SUBQUERY } from './operands.js';

/** The key under which a table, model, alias or subquery holds its source. */
export const SOURCE: unique symbol = Symbol('athanor.source');

/** SQL that you wrote. It is a whole statement for `execute`, or an expression inside a query. */
export class Sql<T = unknown> extends Expression<T, never> {
  /** For the type checker only. */
  declare readonly '~sql': true;

  constructor(pieces: RawNode['pieces']) {
    for (const piece of pieces) {
      if (typeof piece === 'string' && piece.includes('\0'))
        throw new QueryError('SQL text cannot hold a NUL character.');
    }
    super({ kind: 'raw', type: types.unknown, pieces });
  }
}

/** Collects the pieces of SQL, and refuses more than a statement can hold before they fill the memory. */
class Pieces {
  readonly #pieces: RawNode['pieces'][number][] = [];
  #length = 0;
  #values = 0;

  add(pieces: RawNode['pieces']): void {
    for (const piece of pieces) {
      if (piece === '') continue;
      if (typeof piece === 'string') this.#length += piece.length;
      else this.#values++;
      checkSqlSize(this.#values, this.#length);
      this.#pieces.push(piece);
    }
  }

  toSql<T>(): Sql<T> {
    return new Sql(this.#pieces);
  }
}

function checkSqlSize(values: number, length: number): void {
  if (values <= limits.parameters && length <= limits.statementLength) return;
  throw new LimitError(
    `The SQL has more than ${values > limits.parameters ? `${limits.parameters} values` : `${limits.statementLength} characters`}. ` +
      'Use in() for long lists, or split the work.',
  );
}

function piecesOf(value: unknown): RawNode['pieces'] {
  if (value instanceof Sql) return (value[NODE] as RawNode).pieces;
  if (isSubquery(value)) return [value[SUBQUERY]()];
  const source = (value as { [SOURCE]?: Source } | null | undefined)?.[SOURCE];
  if (source) return [source];
  if (Array.isArray(value))
    throw new QueryError(
      'An array cannot be bound as one value. Use sql.join(list) to bind each item, or sql.value(list, t.array(...)).',
    );
  return [operand(value)];
}

/**
 * Writes SQL with every interpolated value bound. Expressions, tables, queries and other `sql` may stand in it.
 *
 * @example
 * await session.execute(sql`select * from users where id = ${id}`);
 */
export function sql<T = unknown>(strings: TemplateStringsArray, ...values: unknown[]): Sql<T> {
  if (!Array.isArray(strings?.raw)) {
    throw new QueryError(
      'sql is a tag: write sql`select 1`. To use text that you built and trust, call sql.raw(text).',
    );
  }
  const pieces = new Pieces();
  for (let index = 0; index < strings.length; index++) {
    pieces.add([strings[index] ?? strings.raw[index]]);
    if (index < values.length) pieces.add(piecesOf(values[index]));
  }
  return pieces.toSql();
}

/** A quoted name. Several names are joined by dots. */
sql.identifier = (...names: string[]): Sql => {
  if (names.length > 0 && names.every((name) => typeof name === 'string' && name !== '' && !name.includes('\0'))) {
    return new Sql([{ kind: 'identifier', names }]);
  }
  throw new QueryError('sql.identifier() needs one or more names that are not empty and hold no NUL character.');
};

/**
 * Binds a value as a column of this type would be, for those that `sql` cannot tell the type of.
 *
 * @example
 * sql`select * from posts where tags && ${sql.value(['a', 'b'], t.array(t.text()))}`;
 */
sql.value = <T>(value: NoInfer<T> | null, type: TypeCarrier<T>): Expression<T, never> => {
  const bound = typeFrom(type, 'sql.value()');
  if (nodeOf(value))
    throw new QueryError('sql.value() takes a plain value. To give an expression a type, use cast() or typed().');
  return new Expression(operand(value, constant(null, bound)));
};

/** Splices text into SQL as it is. Never give it text from outside. */
sql.raw = <T = unknown>(text: string): Sql<T> => {
  if (typeof text !== 'string') throw new QueryError(`sql.raw() needs a string, and got ${describeValue(text)}.`);
  return new Sql([text]);
};

/** Binds each item, with commas or `separator` between them. */
sql.join = (items: readonly unknown[], separator: Sql = sql.raw(', ')): Sql => {
  if (!Array.isArray(items) || items.length === 0)
    throw new QueryError('sql.join() needs an array with at least one item.');
  checkSqlSize(items.length, 0);
  const pieces = new Pieces();
  for (let index = 0; index < items.length; index++) {
    if (index > 0) pieces.add(piecesOf(separator));
    pieces.add(piecesOf(items[index]));
  }
  return pieces.toSql();
};

// Quotes, comments and `::` casts are matched first, so that a colon inside them is passed over.
const TOKENS =
  /(?<![\w$])[eE]'(?:[^'\\]|\\.)*(?:'|$)|'[^']*(?:'|$)|"[^"]*(?:"|$)|`[^`]*(?:`|$)|--[^\n]*|\/\*.*?(?:\*\/|$)|(?<![\w$])\$(?<tag>[A-Za-z_]\w*|)\$.*?(?:\$\k<tag>\$|$)|::+|(?<!\w):(?<name>[A-Za-z_]\w*)/gs;

/**
 * Writes SQL with named parameters. An array is bound item by item, for use in `IN (:ids)`.
 *
 * @example
 * session.query(User).where(text('id < :n', { n: 10 }));
 */
export function text<T = unknown>(statement: string, parameters: Readonly<Record<string, unknown>> = {}): Sql<T> {
  if (typeof statement !== 'string')
    throw new QueryError(`text() needs a string, and got ${describeValue(statement)}.`);
  const pieces = new Pieces();
  let end = 0;
  for (const { groups, index } of statement.matchAll(TOKENS)) {
    const name = groups?.name;
    if (name === undefined) continue;
    const value = Object.hasOwn(parameters, name) ? parameters[name] : undefined;
    if (value === undefined)
      throw new QueryError(`text() has no value for the parameter ${showName(name)}. Pass it, or null.`);
    pieces.add([statement.slice(end, index)]);
    pieces.add(piecesOf(Array.isArray(value) ? sql.join(value) : value));
    end = index + name.length + 1;
  }
  pieces.add([statement.slice(end)]);
  return pieces.toSql();
}
