import { MappingError } from '../errors/index.js';
import type { Operand } from '../expressions/expression.js';
import { describeValue, isPlainObject } from '../util/values.js';
import { ColumnBuilder, type ColumnFlag } from './column-builder.js';
import { defaultValue, invalidValue } from './column-values.js';
import type { ColumnOptions, EmbeddedPart, EmbeddedShape } from './definitions.js';
import { checkOptionNames } from './options.js';

// An embedded value is flattened where it is declared: `credit` with the part `amount` becomes an ordinary column whose
// attribute is 'credit.amount'. So nothing that tracks, writes or migrates columns knows of embedded values.

type Builder = ColumnBuilder<unknown, ColumnFlag>;

/** Columns and embedded values by name. */
export type EmbeddedParts = Readonly<Record<string, { readonly kind: 'column' | 'embedded' }>>;

/** The options of `embedded()`. */
export interface EmbeddedOptions<Instance = unknown, Nullable = boolean> {
  /** The class of the value. Its constructor is not run, so it can have methods but no `#private` fields. */
  readonly class?: { readonly prototype: Instance } | undefined;
  /** The value may be `null`, which is when all its columns are. */
  readonly nullable?: Nullable | undefined;
  /** What the names of its columns start with. The default is its own name and an underscore. */
  readonly prefix?: string | undefined;
}

type Read<Part, Key> = Part[Key & keyof Part];
type Flagged<Parts, Flag> = {
  [K in keyof Parts]: [Read<Parts[K], '~flags'> & Flag] extends [never] ? never : K;
}[keyof Parts];
type Given<Part, Key> = Part extends { readonly kind: 'embedded' } ? Read<Part, Key> : Operand<Read<Part, '~value'>>;
type Shown<Part> = Read<Part, Part extends { readonly kind: 'embedded' } ? '~plain' : '~value'>;
type Values<Parts> = { -readonly [K in keyof Parts]: Read<Parts[K], '~value'> };
type Needed<Parts> = Exclude<keyof Parts, Flagged<Parts, 'optional'>>;
type Some<Parts, Key> = {
  readonly [K in Exclude<keyof Parts, Flagged<Parts, 'generated'>>]?: Given<Parts[K], Key> | undefined;
};

/** Several columns that read as one object. `Absent` is `null` if it is nullable. */
export interface Embedded<Parts = EmbeddedParts, Instance = unknown, Absent = null> {
  readonly kind: 'embedded';
  readonly parts: Parts;
  readonly options: EmbeddedOptions;
  /** For the type checker only, as are the rest. */
  readonly '~value':
    | (unknown extends Instance
        ? Values<Parts>
        : [keyof Parts] extends [keyof Instance]
          ? Instance
          : Instance & Omit<Values<Parts>, keyof Instance>)
    | Absent;
  readonly '~absent': Absent;
  readonly '~flags': null extends Absent ? 'optional' : [Needed<Parts>] extends [never] ? 'optional' : never;
  /** What a new row takes. */
  readonly '~init': ({ readonly [K in Needed<Parts>]: Given<Parts[K], '~init'> } & Some<Parts, '~init'>) | Absent;
  /** What a change takes. */
  readonly '~patch': Some<Parts, '~patch'> | Absent;
  /** What a plain object shows of it. */
  readonly '~plain': { [K in Exclude<keyof Parts, Flagged<Parts, 'hidden'>>]: Shown<Parts[K]> } | Absent;
}

/** Whether a field is what `embedded()` gave. */
export const isEmbedded = (field: unknown): field is Embedded => (field as Embedded | undefined)?.kind === 'embedded';

/**
 * Declares several columns that read as one object.
 *
 * @example
 * class Customer extends model('customers', {
 *   id: t.integer().primaryKey(),
 *   credit: embedded({ amount: t.numeric(12, 2), currency: t.string(3) }), // credit_amount, credit_currency
 * }) {}
 */
export function embedded<Parts extends EmbeddedParts, Instance = unknown, const Nullable extends boolean = false>(
  parts: Parts,
  options: EmbeddedOptions<Instance, Nullable> = {},
): Embedded<Parts, Instance, Nullable extends true ? null : never> {
  if (!isPlainObject(parts) || Object.keys(parts).length === 0)
    throw new MappingError('embedded() needs an object of columns, such as { amount: t.numeric(12, 2) }.');
  checkOptionNames(options, ['class', 'nullable', 'prefix'], 'embedded()');
  if (options.class !== undefined && typeof options.class?.prototype !== 'object')
    throw new MappingError(`The class of embedded() must be a class, and is ${describeValue(options.class)}.`);
  if (typeof (options.prefix ?? '') !== 'string') throw new MappingError('The prefix of embedded() is a string.');
  for (const [name, part] of Object.entries(parts)) {
    if (!(part instanceof ColumnBuilder) && !isEmbedded(part))
      throw new MappingError(
        `The part ${name} of embedded() is ${describeValue(part)}, not a column. Write it like t.integer().`,
      );
    if (/\.|^(__proto__|constructor|then)$/.test(name))
      throw new MappingError(
        `A part of embedded() cannot be called ${name}. Rename it, and keep the column's name with .named().`,
      );
    if (part instanceof ColumnBuilder && part.options.primaryKey)
      throw new MappingError(
        `The part ${name} of embedded() cannot be in the primary key. Declare it beside the value.`,
      );
  }
  return Object.freeze({ kind: 'embedded', parts: { ...parts }, options: { ...options } }) as never;
}

/**
 * The options of a part of a value that may be null. Its column allows NULL, and its default, or the refusal of a new row
 * that lacks it, applies only where the value is there.
 */
function whenPresent({ key, options }: EmbeddedPart, value: EmbeddedShape, owner: string): Partial<ColumnOptions> {
  if (options.serverDefault) {
    throw new MappingError(
      `${owner}.${key} has a serverDefault, which would keep ${value.name} from being null. Use .default() instead.`,
    );
  }
  if (options.generated || options.defaultFromKey || (options.nullable && !options.default)) return { nullable: true };
  const fill = (row: Record<string, unknown>, context: Record<string, unknown>): unknown => {
    if (value.leaves.every((leaf) => (row[leaf.key] ?? null) === null)) return null;
    if (options.default) return defaultValue(options, row, context);
    throw invalidValue(owner, key, `it is required where ${value.name} is not null`);
  };
  return { nullable: true, default: { value: fill } };
}

/** The columns of an embedded value by attribute. `owner` is its table or model, and `columnName` names its columns. */
export function flattenField(
  name: string,
  field: Embedded,
  owner: string,
  columnName: (attribute: string) => string = (attribute) => attribute,
): [key: string, builder: Builder][] {
  const columns: [EmbeddedPart, column: string, nullable: EmbeddedShape | undefined][] = [];
  const describe = (
    path: readonly string[],
    { parts, options }: Embedded,
    start: string,
    above?: EmbeddedShape,
  ): EmbeddedShape => {
    const [members, leaves] = [new Map<string, EmbeddedPart | EmbeddedShape>(), [] as EmbeddedPart[]];
    const prototype = (options.class?.prototype ?? Object.prototype) as object;
    const shape: EmbeddedShape = {
      kind: 'embedded',
      name: path.join('.'),
      nullable: !!options.nullable,
      prototype,
      parts: members,
      leaves,
    };
    const nullable = shape.nullable ? shape : above;
    const prefix = start + (options.prefix ?? `${columnName(path.at(-1) as string)}_`);
    for (const [key, part] of Object.entries(parts)) {
      if (isEmbedded(part)) {
        const inner = describe([...path, key], part, prefix, nullable);
        members.set(key, inner);
        leaves.push(...inner.leaves);
        continue;
      }
      const leaf: EmbeddedPart = { kind: 'part', key: `${shape.name}.${key}`, options: (part as Builder).options };
      members.set(key, leaf);
      leaves.push(leaf);
      columns.push([leaf, prefix + (leaf.options.name ?? columnName(key)), nullable]);
    }
    return shape;
  };
  const top = describe([name], field, '');
  return columns.map(([leaf, column, nullable]) => [
    leaf.key,
    new ColumnBuilder({
      ...leaf.options,
      ...(nullable && whenPresent(leaf, nullable, owner)),
      name: column,
      embedded: top,
    }),
  ]);
}

/** The embedded value that is whole once it has this column, which is its last. */
export const completedBy = ({
  key,
  embedded: shape,
}: ColumnOptions & { readonly key: string }): EmbeddedShape | undefined =>
  shape?.leaves.at(-1)?.key === key ? shape : undefined;
