import { QueryError } from '../errors/index.js';
import { Expression, type Typed } from '../expressions/expression.js';
import { NODE } from '../expressions/operands.js';
import { logical, test } from '../nodes/build.js';
import type { Expr } from '../nodes/nodes.js';
import { describeValue, isPlainObject, showName } from '../util/values.js';
import type { Column } from './column.js';
import type { EmbeddedShape } from './definitions.js';
import { isComposite } from './embedded-values.js';

/** The key under which the columns of an embedded value hold its shape. */
export const EMBEDDED: unique symbol = Symbol('athanor.embedded');

/** The expression of a column, or the columns of an embedded value. `Absent` is `null` inside a nullable value. */
export type ColumnOfField<Field, Name extends string, Absent = never> = Field extends { readonly kind: 'embedded' }
  ? EmbeddedColumns<Field, Name, Absent>
  : Field extends { readonly '~value': infer T }
    ? (Field extends { readonly '~methods': infer Methods } ? Methods : unknown) & Column<T | Absent, Name>
    : never;

type Read<Field, Key> = Field[Key & keyof Field];

/** What an embedded value can do as a whole in a query. It can also be selected. */
export interface EmbeddedExpression<Field, Name extends string> extends Typed<Read<Field, '~value'>, Name> {
  /** Whether the parts that are given are equal. With `null`, whether the value is null. */
  eq(other: Read<Field, '~patch'>): Expression<boolean, Name>;
  /** Whether all its columns are NULL. */
  isNull(): Expression<boolean, never>;
  /** Whether one of its columns is not NULL. */
  isNotNull(): Expression<boolean, never>;
  /** For the type checker only. */
  readonly '~embedded': Field;
}

/** The columns of an embedded value, as in `Customer.c.credit.amount`. */
export type EmbeddedColumns<Field, Name extends string = string, Absent = never, Parts = Read<Field, 'parts'>> = {
  readonly [K in keyof Parts]: ColumnOfField<Parts[K], Name, Absent | Read<Field, '~absent'>>;
} & EmbeddedExpression<Field, Name>;

type Columns = Record<string, Expression>;

/** The shape of what is at `c.name`, if that is an embedded value. */
export const shapeAt = (value: unknown): EmbeddedShape | undefined =>
  (value as { [EMBEDDED]?: EmbeddedShape } | null | undefined)?.[EMBEDDED];

const allNull = ({ leaves }: EmbeddedShape, c: Columns): Expr =>
  logical(
    'and',
    leaves.map(({ key }) => c[key].isNull()[NODE]),
  );

function equality(shape: EmbeddedShape, c: Columns, other: unknown): Expr {
  if (other === null) return allNull(shape, c);
  const known = [...shape.parts.keys()];
  const refuse = (what: string): never => {
    throw new QueryError(`The value for ${shape.name} ${what}. Give one or more of ${known.join(', ')}, or null.`);
  };
  if (!isComposite(other)) return refuse(`is ${describeValue(other)}`);
  // The hidden parts of an entity's value are not enumerable.
  const names =
    isPlainObject(other) && !shapeAt(other) ? Object.getOwnPropertyNames(other) : known.filter((name) => name in other);
  if (names.length === 0) refuse('has none of its parts');
  const terms = names.map((name) => {
    const part = shape.parts.get(name) ?? refuse(`has the unknown part ${showName(name)}`);
    return part.kind === 'embedded' ? equality(part, c, other[name]) : c[part.key].eq(other[name])[NODE];
  });
  return logical('and', terms);
}

function columnsOf(shape: EmbeddedShape, c: Columns): object {
  const whole = {
    [EMBEDDED]: shape,
    eq: (other: unknown) => new Expression(equality(shape, c, other)),
    isNull: () => new Expression(allNull(shape, c)),
    isNotNull: () => new Expression(test('not', allNull(shape, c))),
  };
  // Only the parts are enumerable, so that it is a selection like any other object of columns.
  const columns = {};
  for (const key of Reflect.ownKeys(whole))
    Object.defineProperty(columns, key, { value: Reflect.get(whole, key), configurable: true });
  for (const [name, part] of shape.parts) {
    const value = part.kind === 'embedded' ? columnsOf(part, c) : c[part.key];
    Object.defineProperty(columns, name, { value, enumerable: true });
  }
  return columns;
}

/** Puts an embedded value among the columns `c` of a source, in place of its own columns, which stay there unlisted. */
export function exposeEmbedded(shape: EmbeddedShape, c: Columns): void {
  for (const { key } of shape.leaves) Object.defineProperty(c, key, { enumerable: false });
  c[shape.name] = columnsOf(shape, c) as Expression;
}
