import { MappingError } from '../errors/index.js';
import { Expression, type Typed } from '../expressions/expression.js';
import { nodeOf } from '../expressions/operands.js';
import { Misfit } from '../types/check.js';
import {
  type DialectName,
  dataType,
  type Parameter,
  type PerDialect,
  type SqlWrapper,
  type TypeTransform,
  types,
  type Wire,
  type WireContext,
} from '../types/data-type.js';
import { mysqlAdditions } from '../types/extensions/mysql-columns.js';
import { type ColumnBuilder, columnOfType, type OwnMethods } from './column-builder.js';

/** A type of your own. `T` is its value, and `Stored` is the string, number or bytes that stand for it. */
export interface CustomType<T, Stored, Methods = unknown> {
  /** Its name, for every database or for each. It is written into the DDL as it is. */
  readonly sql: PerDialect;
  /** The extension of PostgreSQL that it comes from. */
  readonly extension?: string;
  toDatabase?(value: T): Stored;
  fromDatabase?(value: Stored): T;
  /** Says what was expected of a value that is wrong, as in `'expected { x, y }'`. That becomes a `ValidationError`. */
  check?(value: unknown): string | undefined;
  /** Whether two values are the same. Without this, what they are stored as is compared. */
  equals?(a: T, b: T): boolean;
  /** SQL around each result of this type. */
  read?(column: Expression<unknown, never>, dialect: DialectName): Typed;
  /** SQL around each bound value of this type. It must use the value once. */
  write?(value: Expression<unknown, never>, dialect: DialectName): Typed;
  /** For a database that carries the stored value in another form: to that form. */
  encode?(value: Stored, dialect: DialectName): Parameter;
  /** From that form. */
  decode?(value: unknown, dialect: DialectName): Stored;
  /** Methods that columns of this type have besides the usual ones. */
  methods?(column: Expression<T, never>): Methods;
}

const FUNCTIONS = [
  'toDatabase',
  'fromDatabase',
  'check',
  'equals',
  'read',
  'write',
  'encode',
  'decode',
  'methods',
] as const;

function wrapperOf(name: string, wrap: CustomType<unknown, unknown>['read']): SqlWrapper | undefined {
  if (!wrap) return undefined;
  return (node, dialect) => {
    const wrapped = nodeOf(wrap(new Expression(node), dialect));
    if (wrapped) return wrapped;
    throw new MappingError(`The ${name} of t.custom() must give SQL, as in (value) => sql\`f(\${value})\`.`);
  };
}

function transformOf({
  toDatabase,
  fromDatabase,
  check,
  equals,
}: CustomType<unknown, unknown>): TypeTransform | undefined {
  if (!toDatabase && !fromDatabase && !check && !equals) return undefined;
  return {
    toDatabase(value) {
      const reason = check?.(value);
      if (typeof reason === 'string') throw new Misfit(reason);
      return toDatabase ? toDatabase(value) : value;
    },
    fromDatabase: fromDatabase ?? ((value) => value),
    equals,
  };
}

export function custom<T = unknown, Stored = unknown, Methods = unknown>(
  options: CustomType<T, Stored, Methods>,
): ColumnBuilder<T, never, OwnMethods<Methods>> {
  const given = (options ?? {}) as CustomType<unknown, unknown>;
  const { sql, extension, encode, decode } = given;
  if (typeof sql !== 'string' && !(sql instanceof Object)) {
    throw new MappingError("t.custom() needs sql: a type name, or one for each of 'sqlite', 'postgres' and 'mysql'.");
  }
  const stray = FUNCTIONS.find((name) => given[name] !== undefined && typeof given[name] !== 'function');
  if (stray) throw new MappingError(`The ${stray} of t.custom() must be a function.`);
  const wire = (codec: WireContext): Wire => ({
    encode: encode ? (value) => encode(value, codec.name) : codec.encoder(types.unknown),
    decode: decode ? (value) => decode(value, codec.name) : (value) => value,
  });
  const spec = {
    kind: 'custom',
    sql,
    extension,
    wire: encode || decode ? wire : undefined,
    read: wrapperOf('read', given.read),
    write: wrapperOf('write', given.write),
    methods: given.methods as ((column: never) => object) | undefined,
  } as const;
  const isBare = FUNCTIONS.every((name) => name === 'methods' || given[name] === undefined);
  return columnOfType(dataType({ ...spec, ...(isBare && mysqlAdditions(sql)) }, transformOf(given)));
}
