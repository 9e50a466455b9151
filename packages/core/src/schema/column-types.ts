import { MappingError } from '../errors/index.js';
import type { TypeCarrier } from '../expressions/expression.js';
import { type RangeMethods, rangeMethods } from '../expressions/range-methods.js';
import { type VectorMethods, vectorMethods } from '../expressions/vector-methods.js';
import { dataType, MAX_PRECISION, MAX_SCALE, types, withTraits } from '../types/data-type.js';
import { citextType } from '../types/extensions/citext.js';
import { intervalType } from '../types/extensions/interval.js';
import { networkType } from '../types/extensions/network.js';
import { type Range, rangeType } from '../types/extensions/range.js';
import { vectorType } from '../types/extensions/vector.js';
import { isStandardSchema, type StandardSchema } from '../types/standard-schema.js';
import { type ColumnBuilder, columnOfType, type OwnMethods } from './column-builder.js';
import { custom } from './column-custom.js';
import { checkSize } from './column-spelling.js';
import { date, time, timestamp } from './column-times.js';

/** Any value that JSON can hold. */
export type Json = string | number | boolean | null | Json[] | { [key: string]: Json | undefined };

/** The name and schema of an enum's type on PostgreSQL. Columns that give one name share one type. */
export interface EnumOptions {
  readonly name?: string;
  readonly schema?: string;
}

function bigint(options?: { readonly as?: 'bigint' }): ColumnBuilder<bigint>;
function bigint(options: { readonly as: 'number' }): ColumnBuilder<number>;
function bigint(options?: { readonly as?: 'bigint' | 'number' }): ColumnBuilder<bigint | number> {
  return columnOfType(options?.as === 'number' ? types.count : types.bigint);
}

function enumeration<const Values extends readonly string[] | readonly number[]>(
  values: Values,
  options?: EnumOptions,
): ColumnBuilder<Values[number]>;
function enumeration<const Members extends Readonly<Record<string, string | number>>>(
  members: Members,
  options?: EnumOptions,
): ColumnBuilder<Members[Exclude<keyof Members, number>]>;
function enumeration(given: object, { name, schema }: EnumOptions = {}): ColumnBuilder<unknown> {
  const members = given as Record<string, string | number>;
  // A numeric TypeScript enum also maps each number back to its name.
  const isReverse = ([key, value]: [string, string | number]): boolean =>
    typeof members[value] === 'number' && String(members[value]) === key;
  const values = Array.isArray(given)
    ? given
    : Object.entries(members ?? {})
        .filter((entry) => !isReverse(entry))
        .map(([, value]) => value);
  const isLabel = (value: unknown): boolean =>
    typeof value === 'string' && !value.includes('\0') && !value.endsWith(' ');
  if (values.length === 0 || !(values.every(isLabel) || values.every((value) => (value | 0) === value))) {
    throw new MappingError(
      't.enum() needs one or more values: all integers, or all strings that do not end in a space.',
    );
  }
  return columnOfType(dataType({ kind: 'enum', values: [...new Set(values)], name, schema }));
}

/** The column types. */
export const t = {
  /** A 32-bit integer. */
  integer: (): ColumnBuilder<number> => columnOfType(types.integer),
  /** A 16-bit integer. */
  smallint: (): ColumnBuilder<number> => columnOfType(types.smallint),
  /** A double-precision float. */
  float: (): ColumnBuilder<number> => columnOfType(types.float),
  /** A 64-bit integer. With `{ as: 'number' }` it is a number, and throws outside the safe range. */
  bigint,
  /** An exact decimal of `precision` digits, `scale` of them after the point, or with no size. Its value is a string. */
  numeric(precision?: number, scale?: number): ColumnBuilder<string> {
    if (precision === undefined && scale === undefined) return columnOfType(types.decimal);
    const digits = checkSize('The precision of t.numeric()', precision ?? 18, 1, MAX_PRECISION);
    const places = checkSize('The scale of t.numeric()', scale ?? 0, 0, Math.min(digits, MAX_SCALE));
    return columnOfType(dataType({ kind: 'numeric', precision: digits, scale: places }));
  },
  /** Text of at most `length` code points. */
  string: (length = 255): ColumnBuilder<string> =>
    columnOfType(dataType({ kind: 'string', length: checkSize('The length of t.string()', length, 1, 10_485_760) })),
  /** Text of any length. */
  text: (): ColumnBuilder<string> => columnOfType(types.text),
  /** A UUID, in lower case. */
  uuid: (): ColumnBuilder<string> => columnOfType(types.uuid),
  /** True or false. */
  boolean: (): ColumnBuilder<boolean> => columnOfType(types.boolean),
  /** A day, as `'YYYY-MM-DD'`, or with `{ as: 'plain' }` a `Temporal.PlainDate`. No time zone touches it. */
  date,
  /** A time of day, as `'HH:MM:SS'`, or with `{ as: 'plain' }` a `Temporal.PlainTime`. No time zone touches it. */
  time,
  /**
   * An instant, as a `Date`, or with `{ as: 'instant' }` a `Temporal.Instant`.
   *
   * @example
   * t.timestamp({ precision: 6 });
   */
  timestamp,
  /** An object, array or scalar. A Standard Schema, such as one of zod's, gives the type and checks each value. */
  json<T = Json>(schema?: StandardSchema<T>): ColumnBuilder<T> {
    if (schema === undefined) return columnOfType(types.json);
    if (!isStandardSchema(schema))
      throw new MappingError('t.json() takes a Standard Schema, such as one made with zod.');
    return columnOfType(types.json, { validators: [schema], jsonSchema: schema });
  },
  /** Bytes, at most `length` of them if that is given. */
  binary: (length?: number): ColumnBuilder<Uint8Array> =>
    columnOfType(
      length === undefined
        ? types.binary
        : dataType({ kind: 'binary', length: checkSize('The length of t.binary()', length, 1, 2 ** 30) }),
    ),
  /** One of a list of strings or integers, or of the values of an object or TypeScript enum. */
  enum: enumeration,
  /** A list of values of one type, none of them null. A list of lists is an array of two dimensions. */
  array<T>(item: TypeCarrier<T>): ColumnBuilder<NonNullable<T>[]> {
    if (!item?.type) throw new MappingError('t.array() takes the type of its items, such as t.integer().');
    if (item.type.write || (item.type.read && item.type.transform))
      throw new MappingError(
        't.array() cannot hold a type that has read or write. Give the array a t.custom() of its own.',
      );
    return columnOfType(dataType({ kind: 'array', item: item.type }));
  },
  /**
   * A list of `size` single-precision floats, such as an embedding. On PostgreSQL it is pgvector's type.
   *
   * @example
   * db.query(Note).orderBy(Note.c.embedding.cosineDistance([0.1, 0.2, 0.3])).limit(5);
   */
  vector: (size: number): ColumnBuilder<number[], never, OwnMethods<VectorMethods>> =>
    columnOfType(
      withTraits(vectorType(checkSize('The size of t.vector()', size, 1, 16_000)), { methods: vectorMethods }),
    ),
  /**
   * A range of integers, decimals, dates or timestamps, on PostgreSQL.
   *
   * @example
   * db.query(Booking).where(Booking.c.during.overlaps({ lower: from, upper: to, bounds: '[)' }));
   */
  range: <T>(
    of: TypeCarrier<T>,
  ): ColumnBuilder<Range<NonNullable<T>>, never, OwnMethods<RangeMethods<NonNullable<T>>>> =>
    columnOfType(withTraits(rangeType(of?.type), { methods: rangeMethods })),
  /** A span of time on PostgreSQL, as it spells one: `'1 year 2 mons 3 days 04:05:06'`. It also takes `'P1DT2H'`. */
  interval: (): ColumnBuilder<string> => columnOfType(intervalType()),
  /** An IPv4 or IPv6 address on PostgreSQL, with or without the length of its network: `'10.0.0.1/8'`. */
  inet: (): ColumnBuilder<string> => columnOfType(networkType('inet')),
  /** An IPv4 or IPv6 network on PostgreSQL: `'10.0.0.0/8'`. */
  cidr: (): ColumnBuilder<string> => columnOfType(networkType('cidr')),
  /** Text that PostgreSQL compares without regard to case. */
  citext: (): ColumnBuilder<string> => columnOfType(citextType()),
  /**
   * A database type that Athanor does not know. It says how its values are converted, read, written and compared.
   *
   * @example
   * t.custom<URL, string>({ sql: 'text', toDatabase: (url) => url.href, fromDatabase: (text) => new URL(text) });
   */
  custom,
};
