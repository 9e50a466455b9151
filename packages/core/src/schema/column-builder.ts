import { MappingError } from '../errors/index.js';
import type { Typed } from '../expressions/expression.js';
import { nodeOf } from '../expressions/operands.js';
import { constant, param } from '../nodes/build.js';
import type { Expr } from '../nodes/nodes.js';
import { isMisfit, toStored } from '../types/check.js';
import {
  type DataType,
  dataType,
  type PerDialect,
  type Transform,
  type TypeTransform,
  types,
  withTraits,
} from '../types/data-type.js';
import { isSameKind, lengthLimit } from '../types/roles.js';
import { isStandardSchema, type StandardSchema } from '../types/standard-schema.js';
import type { UntypedColumns } from './column.js';
import { checkPerDialect } from './column-spelling.js';
import type { ColumnOptions, ReferenceOptions } from './definitions.js';
import { checkOptionNames, REFERENCE_OPTIONS } from './options.js';

/** What the type checker knows of a column besides its value. */
export type ColumnFlag = 'optional' | 'key' | 'hidden' | 'generated' | 'deferred';

/** The session's context, as defaults and filters see it. */
export type Context = Readonly<Record<string, unknown>>;

/** The methods that a type adds to its columns, marked so that the columns of an alias can keep them. */
export type OwnMethods<Methods> = unknown extends Methods ? unknown : Methods & { readonly '~own': Methods };

/** A function that is given a row. The row's type is yours to state, since a column may serve many tables. */
type RowFunction<T> = { call(row: Readonly<Record<string, unknown>>, context: Context): T }['call'];
type KeyFunction<T> = { call(key: unknown, row: Readonly<Record<string, unknown>>): T }['call'];
type Validator<T> = { call(value: T, entity: unknown): T }['call'];

const adopted = new WeakMap<Transform, TypeTransform>();

/** Only the two functions of a user's transform, which may be an object with other members of any name. */
function sharedTransform(given: Transform): TypeTransform {
  const transform = adopted.get(given) ?? {
    toDatabase: (value) => given.toDatabase(value),
    fromDatabase: (value) => given.fromDatabase(value),
  };
  adopted.set(given, transform);
  return transform;
}

/** Describes a column. Every method returns a new builder, so one builder may serve many tables. */
export class ColumnBuilder<T = unknown, Flags extends ColumnFlag = never, Methods = unknown> {
  readonly kind = 'column';
  readonly options: ColumnOptions;
  /** For the type checker only. */
  declare readonly '~value': T;
  /** For the type checker only. */
  declare readonly '~flags': Flags;
  /** For the type checker only. */
  declare readonly '~methods': Methods;

  constructor(options: ColumnOptions) {
    this.options = Object.freeze(options);
  }

  get type(): DataType {
    return this.options.type;
  }

  #with<U = T, F extends ColumnFlag = Flags>(change: Partial<ColumnOptions>): ColumnBuilder<U, F, Methods> {
    return new ColumnBuilder({ ...this.options, ...change });
  }

  /** Allows NULL. */
  nullable(): ColumnBuilder<T | null, Flags | 'optional', Methods> {
    return this.#with({ nullable: true });
  }

  /** Its name in the database, when that is not the name of the attribute. */
  named(name: string): ColumnBuilder<T, Flags, Methods> {
    return this.#with({ name });
  }

  /**
   * The exact SQL type, for every database or for each. The values stay those of the column's type.
   *
   * @example
   * t.text().sqlType({ mysql: 'mediumtext' });
   */
  sqlType(sql: PerDialect): ColumnBuilder<T, Flags, Methods> {
    return this.#with({ type: withTraits(this.type, { sqlType: checkPerDialect(sql, 'sqlType()') }) });
  }

  /**
   * The collation by which the database compares and sorts its text, for every database or for each.
   *
   * @example
   * t.string(20).collate({ sqlite: 'NOCASE', postgres: 'C', mysql: 'utf8mb4_bin' });
   */
  collate(name: PerDialect): ColumnBuilder<T, Flags, Methods> {
    return this.#with({ type: withTraits(this.type, { collation: checkPerDialect(name, 'collate()') }) });
  }

  /**
   * Lets the column be given the special values that its database holds, which are always read: NaN and the
   * infinities, zero and BC dates, times past 24 hours, and arrays with a NULL or a further dimension.
   */
  allowSpecial(): ColumnBuilder<T, Flags, Methods> {
    return this.#with({ type: withTraits(this.type, { special: true }) });
  }

  /** Makes it the primary key, or the next part of a composite one. A lone integer key is generated. */
  primaryKey(): ColumnBuilder<T, Flags | 'key' | (T extends number | bigint ? 'optional' : never), Methods> {
    return this.#with({ primaryKey: true });
  }

  /** Has the database generate this part of a composite key. With `false`, a lone integer key is not generated. */
  autoIncrement(generated = true): ColumnBuilder<T, Flags | 'optional', Methods> {
    return this.#with({ autoIncrement: generated });
  }

  /** Makes it a foreign key to `() => User.c.id`. It is optional when constructing, as a relationship can fill it. */
  // A bare `Function` keeps the checker from resolving the target early, which would make cycles of models fail.
  references(target: CallableFunction, options: ReferenceOptions = {}): ColumnBuilder<T, Flags | 'optional', Methods> {
    if (typeof target !== 'function')
      throw new MappingError('references() takes a function: references(() => User.c.id).');
    checkOptionNames(options, REFERENCE_OPTIONS, 'references()');
    return this.#with({ references: { ...options, target: target as () => unknown } });
  }

  /** Adds a unique constraint. */
  unique(): ColumnBuilder<T, Flags, Methods> {
    return this.#with({ unique: true });
  }

  /** Adds an index. */
  index(): ColumnBuilder<T, Flags, Methods> {
    return this.#with({ index: true });
  }

  /** Adds the full-text index that `match` searches. */
  fullText(): ColumnBuilder<T, Flags, Methods> {
    return this.#with({ fullText: true });
  }

  /** Describes the column in the database. */
  comment(text: string): ColumnBuilder<T, Flags, Methods> {
    return this.#with({ comment: text });
  }

  /** Has the database compute and store the value. A function is given the table's columns. */
  generated(
    expression: Typed | ((c: UntypedColumns) => Typed),
  ): ColumnBuilder<T, Flags | 'optional' | 'generated', Methods> {
    const generated = (columns: UntypedColumns): Expr => {
      const node = nodeOf(typeof expression === 'function' ? expression(columns) : expression);
      if (node) return node;
      throw new MappingError('generated() needs an expression: generated((c) => c.price.times(c.quantity)).');
    };
    return this.#with({ generated });
  }

  /** The value of a new row that gives none. A function runs in the flush, and sees the row's other values. */
  default(value: T | RowFunction<T>): ColumnBuilder<T, Flags | 'optional', Methods> {
    return this.#with({ default: { value } });
  }

  /** Gives the column a new value whenever its row is updated without one. */
  onUpdate(next: RowFunction<T>): ColumnBuilder<T, Flags, Methods> {
    if (typeof next !== 'function') throw new MappingError('onUpdate() takes a function: onUpdate(() => new Date()).');
    return this.#with({ onUpdate: next });
  }

  /** The default in the DDL. A flush reads the value back. */
  serverDefault(value: T | Typed): ColumnBuilder<T, Flags | 'optional', Methods> {
    const node = value === null ? constant(null, this.type) : nodeOf(value);
    if (node) return this.#with({ serverDefault: node });
    const stored = toStored(this.type, value);
    if (isMisfit(stored)) throw new MappingError(`A serverDefault does not fit its column: ${stored.reason}.`);
    return this.#with({ serverDefault: param(stored, this.type) });
  }

  /** Says that a trigger sets the column, so that a flush reads it back after every INSERT and UPDATE. */
  serverUpdated(): ColumnBuilder<T, Flags | 'optional', Methods> {
    return this.#with({ serverUpdated: true });
  }

  /** Has MySQL set this timestamp whenever its row changes, by `ON UPDATE CURRENT_TIMESTAMP`. A flush reads it back. */
  onUpdateNow(): ColumnBuilder<T, Flags | 'optional', Methods> {
    if (!isSameKind(this.type, types.timestamp))
      throw new MappingError('onUpdateNow() sets a time: use it on t.timestamp().');
    return this.#with({ onUpdateNow: true, serverUpdated: true });
  }

  /** A default that depends on the row's generated key. It is filled in the flush that makes the key. */
  defaultFromKey(make: KeyFunction<T>): ColumnBuilder<T, Flags | 'optional', Methods> {
    return this.#with({ defaultFromKey: make });
  }

  /** Stores another type in this one. Filters convert their values too. Neither function is given `null`. */
  transform<U>(outer: Transform<U, NonNullable<T>>): ColumnBuilder<U | Extract<T, null>, Flags, Methods> {
    if (typeof outer?.toDatabase !== 'function' || typeof outer.fromDatabase !== 'function') {
      throw new MappingError('transform() needs both toDatabase and fromDatabase.');
    }
    const inner = this.type.transform;
    const toInner = (value: unknown): unknown => outer.toDatabase(value as U);
    const equals = inner?.equals;
    const both: TypeTransform = inner
      ? {
          toDatabase: (value) => inner.toDatabase(toInner(value)),
          fromDatabase: (value) => outer.fromDatabase(inner.fromDatabase(value) as NonNullable<T>),
          equals: equals && ((a, b) => equals(toInner(a), toInner(b))),
        }
      : sharedTransform(outer as Transform);
    return this.#with({ type: dataType(this.type, both) });
  }

  /** Cuts an over-long string to the column's length, between characters, instead of refusing it. */
  truncate(): ColumnBuilder<T, Flags, Methods> {
    if (lengthLimit(this.type) === undefined)
      throw new MappingError('truncate() needs a length: use it on t.string(n).');
    return this.#with({ truncate: true });
  }

  /** Checks each value on construction and assignment, and keeps what it returns. It is not given `null`. */
  validate(check: StandardSchema | Validator<NonNullable<T>>): ColumnBuilder<T, Flags, Methods> {
    if (typeof check !== 'function' && !isStandardSchema(check))
      throw new MappingError('validate() takes a function or a Standard Schema: validate((value) => value.trim()).');
    return this.#with({ validators: [...this.options.validators, check as ColumnOptions['validators'][number]] });
  }

  /** Keeps the value out of `toDict`, JSON, logs and errors. */
  hidden(): ColumnBuilder<T, Flags | 'hidden', Methods> {
    return this.#with({ hidden: true });
  }

  /** Leaves the column out of queries until it is asked for. The columns of a group load together. */
  deferred(group = ''): ColumnBuilder<T, Flags | 'deferred', Methods> {
    return this.#with({ deferred: group });
  }
}

/** A NOT NULL column of a type, with nothing else said. */
export function columnOfType<T, Methods = unknown>(
  type: DataType,
  more: Partial<ColumnOptions> = {},
): ColumnBuilder<T, never, Methods> {
  return new ColumnBuilder({
    type,
    nullable: false,
    primaryKey: false,
    unique: false,
    index: false,
    fullText: false,
    hidden: false,
    truncate: false,
    validators: [],
    ...more,
  });
}
