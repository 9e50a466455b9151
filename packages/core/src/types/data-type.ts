import type { Expr } from '../nodes/nodes.js';
import type { TypeBehavior } from './behavior.js';
import { arrayBehavior } from './kinds/array.js';
import { jsonBehavior } from './kinds/json.js';
import { bigintBehavior, floatBehavior, integerBehavior, numericBehavior, smallintBehavior } from './kinds/numbers.js';
import { binaryBehavior, booleanBehavior, enumBehavior, textBehavior, uuidBehavior } from './kinds/scalars.js';
import { dateBehavior, timeBehavior, timestampBehavior } from './kinds/times.js';
import { untypedBehavior } from './kinds/untyped.js';

/** What a driver is given for one placeholder. */
export type Parameter = null | string | number | bigint | boolean | Uint8Array;

/**
 * How SQLite stores a timestamp. A pattern such as `'YYYY-MM-DD HH:MM:SS.ffffff'` spells it as another tool does, and
 * `'mixed'` is a column that holds several spellings.
 */
export type TimestampStorage = 'text' | 'iso' | 'unix' | 'unixMs' | 'julian' | 'mixed' | `YYYY-MM-DD${string}`;

/** How another tool spells a day in SQLite, such as `'YYYY-MM-DD 00:00:00'`. */
export type DateStorage = `YYYY-MM-DD${string}`;

/** How another tool spells a time of day in SQLite, such as `'HH:MM:SS.ffffff'` or `'2000-01-01 HH:MM:SS'`. */
export type TimeStorage = `${string}HH:MM:SS${string}`;

/** The names of the SQL dialects. MariaDB is `'mysql'`. */
export type DialectName = 'sqlite' | 'postgres' | 'mysql';

/** SQL for every database, or for each. */
export type PerDialect = string | Readonly<Partial<Record<DialectName, string>>>;

/** The part of `given` that is meant for a database. */
export const forDialect = (given: PerDialect | undefined, name: DialectName): string | undefined =>
  typeof given === 'string' ? given : given?.[name];

/** Turns a value into what the wrapped type stores, and back. Neither side ever sees `null`. */
export interface Transform<Outer = unknown, Inner = unknown> {
  toDatabase(value: Outer): Inner;
  fromDatabase(value: Inner): Outer;
}

/** A transform as a type holds it. */
export interface TypeTransform extends Transform {
  /** Whether two values mean the same, where comparing what they are stored as would not tell. */
  equals?: ((a: unknown, b: unknown) => boolean) | undefined;
  /** The value to keep, given what the wrapped type made of it, which may have fewer digits. */
  refit?(value: unknown, stored: unknown): unknown;
  /** The value that text in JSON or in a form stands for, or `undefined`. */
  parse?(text: string): unknown;
}

/** Converts between the values of a custom type and what one database's driver carries. */
export interface Wire {
  encode(value: unknown): Parameter;
  decode(value: unknown): unknown;
}

/** The part of a dialect's codec that a custom type may use. */
export interface WireContext {
  readonly name: DialectName;
  encoder(type: DataType): Wire['encode'];
  decoder(type: DataType): Wire['decode'];
}

/** Puts SQL around an expression. */
export type SqlWrapper = (node: Expr, dialect: DialectName) => Expr;

/** What a type is, apart from any wrapping. */
export type TypeSpec =
  | { readonly kind: 'integer' | 'smallint' | 'float' | 'text' | 'uuid' | 'boolean' | 'json' }
  | {
      readonly kind: 'date';
      /** How SQLite spells it, if not as the day alone. */
      readonly storage?: DateStorage | undefined;
    }
  | { readonly kind: 'bigint'; readonly as: 'bigint' | 'number' }
  | {
      readonly kind: 'numeric';
      readonly precision: number;
      readonly scale: number;
      /** It was declared with no size. `precision` and `scale` are then the most that every database computes with. */
      readonly unsized?: boolean | undefined;
    }
  | { readonly kind: 'string'; readonly length: number }
  | {
      readonly kind: 'time';
      /** Digits after the second, if the model states them. */
      readonly precision?: number | undefined;
      /** How SQLite spells it, if not as Athanor does. */
      readonly storage?: TimeStorage | undefined;
    }
  | {
      readonly kind: 'timestamp';
      readonly storage: TimestampStorage;
      /** Digits after the second, if the model states them. If not, a column of any precision serves. */
      readonly precision?: number | undefined;
      /** Whether PostgreSQL's column has a zone, if the model states it. */
      readonly zone?: boolean | undefined;
    }
  | { readonly kind: 'binary'; readonly length: number | undefined }
  | {
      readonly kind: 'enum';
      readonly values: readonly (string | number)[];
      /** The PostgreSQL type. A column fills it in from its table when the user gave none. */
      readonly name: string | undefined;
      readonly schema: string | undefined;
    }
  | { readonly kind: 'array'; readonly item: DataType }
  /** A type that the dialects know nothing of, since it says all itself: a vector, a range, or one of the user's. */
  | {
      readonly kind: 'custom';
      readonly sql: PerDialect;
      readonly behavior?: TypeBehavior | undefined;
      readonly wire?: ((codec: WireContext, type: DataType) => Wire) | undefined;
      /** The type of a range's bounds. */
      readonly item?: DataType | undefined;
    }
  /** The type of raw SQL and of functions that Athanor does not know. */
  | { readonly kind: 'unknown' };

/** What a type of any kind may add. */
export interface TypeTraits {
  /** The exact SQL type, in place of the kind's usual one. */
  readonly sqlType?: PerDialect | undefined;
  /** The name of its collation. */
  readonly collation?: PerDialect | undefined;
  /** It takes the values that `behavior.isSpecial` knows. */
  readonly special?: boolean | undefined;
  /** The call that makes it, such as `['t.vector', 3]`, if its kind does not say. */
  readonly declaration?: readonly [string, ...unknown[]] | undefined;
  /** The only database that has it. */
  readonly only?: DialectName | undefined;
  /** The extension of PostgreSQL that it comes from. */
  readonly extension?: string | undefined;
  /** SQL around each result of this type. */
  readonly read?: SqlWrapper | undefined;
  /** SQL around each bound value of this type. */
  readonly write?: SqlWrapper | undefined;
  /** Makes the methods that an expression of this type has besides the usual ones. */
  readonly methods?: ((expression: never) => object) | undefined;
}

/** The type of a column or expression. It says what its values do, and dialects spell, encode and decode it. */
export type DataType = TypeSpec &
  TypeTraits & {
    /** Equal for types that compile and convert alike. It stands for the type in cache keys. */
    readonly signature: string;
    readonly behavior: TypeBehavior;
    readonly transform: TypeTransform | undefined;
    /** The `table.column` that was declared with this type, for errors to name. */
    readonly origin?: string;
  };

const BEHAVIORS: Readonly<Record<TypeSpec['kind'], TypeBehavior>> = {
  integer: integerBehavior,
  smallint: smallintBehavior,
  bigint: bigintBehavior,
  float: floatBehavior,
  numeric: numericBehavior,
  string: textBehavior,
  text: textBehavior,
  uuid: uuidBehavior,
  boolean: booleanBehavior,
  enum: enumBehavior,
  binary: binaryBehavior,
  date: dateBehavior,
  time: timeBehavior,
  timestamp: timestampBehavior,
  json: jsonBehavior,
  array: arrayBehavior,
  custom: untypedBehavior,
  unknown: untypedBehavior,
};

let unique = 0;

/** Makes a type. */
export function dataType(spec: TypeSpec & TypeTraits, transform?: TypeTransform): DataType {
  const behavior = (spec.kind === 'custom' && spec.behavior) || BEHAVIORS[spec.kind];
  const signature = transform ? `x${++unique}` : signatureOf(spec) + traitsOf(spec);
  return Object.freeze({ ...spec, signature, behavior, transform });
}

/** The same type with other traits. */
export function withTraits(type: DataType, traits: TypeTraits): DataType {
  return dataType({ ...type, ...traits }, type.transform);
}

/** The same type, as that of one column. */
export function withOrigin(type: DataType, origin: string): DataType {
  return Object.freeze({
    ...type,
    ...('item' in type && type.item && { item: withOrigin(type.item, origin) }),
    origin,
  });
}

function traitsOf({ sqlType, collation, special }: TypeTraits): string {
  return sqlType === undefined && collation === undefined && !special
    ? ''
    : JSON.stringify([sqlType, collation, special]);
}

function signatureOf(spec: TypeSpec): string {
  switch (spec.kind) {
    case 'bigint':
      return spec.as === 'bigint' ? 'B' : 'N';
    case 'numeric':
      return spec.unsized ? 'n' : `n${spec.precision}.${spec.scale}`;
    case 'string':
      return `s${spec.length}`;
    case 'time':
      return `time${spec.precision ?? ''}${spec.storage ?? ''}`;
    case 'date':
      return `date${spec.storage ?? ''}`;
    case 'timestamp':
      return `@${spec.storage}${spec.precision ?? ''}${spec.zone ?? ''}`;
    case 'binary':
      return `b${spec.length ?? ''}`;
    case 'array':
      return `[${spec.item.signature}]`;
    case 'enum':
    case 'custom':
      return `x${++unique}`;
    default:
      return spec.kind;
  }
}

/** The widest decimal that every database holds, and so the precision of a computed one. */
export const MAX_PRECISION = 65;

/** The widest scale that every database holds. */
export const MAX_SCALE = 30;

/** Shared instances of the types that take no arguments. */
export const types = {
  integer: dataType({ kind: 'integer' }),
  smallint: dataType({ kind: 'smallint' }),
  bigint: dataType({ kind: 'bigint', as: 'bigint' }),
  /** A 64-bit integer read as a number: counts, ranks and integer arithmetic. */
  count: dataType({ kind: 'bigint', as: 'number' }),
  float: dataType({ kind: 'float' }),
  /** A decimal with no size. */
  decimal: dataType({ kind: 'numeric', precision: MAX_PRECISION, scale: MAX_SCALE, unsized: true }),
  text: dataType({ kind: 'text' }),
  uuid: dataType({ kind: 'uuid' }),
  boolean: dataType({ kind: 'boolean' }),
  date: dataType({ kind: 'date' }),
  time: dataType({ kind: 'time' }),
  timestamp: dataType({ kind: 'timestamp', storage: 'text' }),
  json: dataType({ kind: 'json' }),
  binary: dataType({ kind: 'binary', length: undefined }),
  unknown: dataType({ kind: 'unknown' }),
} as const;

const computedDecimals: DataType[] = [];

/** The type of a computed decimal with this many places. If one of its `operands` has no size, neither has it. */
export function decimalType(scale: number, operands?: readonly DataType[]): DataType {
  if (operands?.some((type) => type.kind === 'numeric' && type.unsized)) return types.decimal;
  const places = Math.min(scale, MAX_SCALE);
  computedDecimals[places] ??= dataType({ kind: 'numeric', precision: MAX_PRECISION, scale: places });
  return computedDecimals[places];
}

/** The type as the database sees it, without its transform. */
export function storedType(type: DataType): DataType {
  return type.transform ? dataType(type) : type;
}

/** Whether the database holds whole numbers. */
export function isIntegerType(type: DataType): boolean {
  const { kind } = type;
  return kind === 'integer' || kind === 'smallint' || kind === 'bigint' || isNumericEnum(type);
}

/** Whether the database holds numbers of any sort. */
export function isNumberType(type: DataType): boolean {
  return type.kind === 'float' || type.kind === 'numeric' || isIntegerType(type);
}

/** Whether the database holds free text. */
export function isTextType(type: DataType): boolean {
  return type.kind === 'string' || type.kind === 'text';
}

/** Whether this is an enum that is stored as an integer. */
export function isNumericEnum(type: DataType): boolean {
  return type.kind === 'enum' && typeof type.values[0] === 'number';
}

/** Whether a value can change without being assigned, as an object can. */
export function isMutableType(type: DataType): boolean {
  return type.behavior.mutable || !!type.transform;
}

/** The spellings that `.sqlType()` gave, for any database. */
export const sqlTypesOf = ({ sqlType = {} }: DataType): readonly string[] =>
  typeof sqlType === 'string' ? [sqlType] : Object.values(sqlType);

/** Whether the database may hold values equal that JavaScript tells apart: 'NL' and 'nl', 'a' and 'a ', 1.5 and 1.50. */
export function comparesLoosely(type: DataType): boolean {
  if (type.collation !== undefined || type.behavior.loose || type.transform?.equals) return true;
  if (type.kind === 'numeric') return !!type.unsized;
  return (
    isTextType(type) &&
    sqlTypesOf(type).some((sql) => /(citext|char(acter)?)"? ?(\(|$)/i.test(sql) && !/var/i.test(sql))
  );
}

/** What to call a type in a message. */
export const describeType = ({ kind, declaration }: DataType): string => declaration?.[0].slice('t.'.length) ?? kind;

/** Whether the values are JSON as it is stored. */
export const isPlainJson = (type: DataType): boolean => type.kind === 'json' && !type.transform;

/** Whether `null` in this column stands for JSON's null, since the column cannot hold SQL's. */
export const takesJsonNull = ({ type, nullable }: { readonly type: DataType; readonly nullable: boolean }): boolean =>
  !nullable && isPlainJson(type);
