import { QueryError } from '../errors/index.js';
import type { Common, Typed } from '../expressions/expression.js';
import { nodeOf, type Subquery } from '../expressions/operands.js';
import { SOURCE } from '../expressions/sql.js';
import { limits } from '../limits.js';
import type { Expr, OutputList, Source } from '../nodes/nodes.js';
import { checkWidth, columnsIn } from '../nodes/walk.js';
import type { EmbeddedShape } from '../schema/definitions.js';
import { shapeAt } from '../schema/embedded-columns.js';
import { nameHash } from '../schema/names.js';
import { describeValue, isPlainObject, showName } from '../util/values.js';
import { COLUMNS, columnsOf, isSelectable, type RowOfSource, type Selectable } from './sources.js';

interface ValueField {
  readonly kind: 'value';
  readonly node: Expr;
  /** A model's hidden column that came with its whole row. It can be read, but JSON and logs do not list it. */
  readonly unlisted?: boolean | undefined;
  /** The embedded value that it came as a part of, with its whole row. */
  readonly embedded?: EmbeddedShape | undefined;
}

/** A selected value under its key. */
export type Leaf = readonly [
  key: string,
  node: Expr,
  unlisted?: boolean | undefined,
  embedded?: EmbeddedShape | undefined,
];

/** What a query selects: a value, a whole source, or an object of more fields. */
export type Field =
  | ValueField
  | { readonly kind: 'source'; readonly source: Source }
  | {
      readonly kind: 'group';
      readonly fields: readonly (readonly [string, Field])[];
      /** They are the parts of this value. */
      readonly embedded?: EmbeddedShape | undefined;
    };

/** The object given to `select`. */
export interface Shape {
  readonly [key: string]: Typed | Subquery | Selectable | Shape;
}

/** What `select` takes. */
export type Selection = Shape | Selectable | Typed;

type Absent<Source, Outer> = [Source & Outer] extends [never] ? never : null;
type SourcesIn<X> = {
  [K in keyof X]: X[K] extends { readonly '~source': infer S } ? ([S] extends [never] ? '' : S) : '';
}[keyof X];
type IsOne<T, All = T> = T extends unknown ? ([All] extends [T] ? true : false) : never;

type Picked<X, Outer> =
  X extends Subquery<infer T>
    ? T | null
    : X extends Typed<infer T, infer S>
      ? T | Absent<S, Outer>
      : X extends Selectable<infer S>
        ? RowOfSource<X> | Absent<S, Outer>
        : [IsOne<SourcesIn<X>>, Exclude<SourcesIn<X>, ''> & Outer] extends [true, infer S]
          ? [S] extends [never]
            ? PickedAll<X, Outer>
            : PickedAll<X, never> | null
          : PickedAll<X, Outer>;

type PickedAll<X, Outer> = { -readonly [K in keyof X]: Picked<X[K], Outer> } & {};

/** A row of a query that selects `X`, where the sources named `Outer` may have no match. */
export type Selected<X, Outer = never> = X extends Typed
  ? Record<string, Picked<X, Outer>>
  : X extends Selectable
    ? RowOfSource<X>
    : PickedAll<X, Outer>;

/** The value of a query that selects one column. */
export type ScalarOf<X, Outer = never> = X extends Typed | Selectable ? Picked<X, Outer> : PickedAll<X, Outer>[keyof X];

/** The columns of a query that selects `X`, when it is used as a source. */
export type FlatRow<X, Outer = never> = X extends Selectable
  ? {
      -readonly [K in keyof X['c'] as X['c'][K] extends
        | { readonly definition: unknown }
        | { readonly '~embedded': unknown }
        ? K
        : X extends { r: unknown }
          ? never
          : K]: X['c'][K] extends Typed<infer T> ? T : never;
    }
  : Selected<X, Outer>;

type Merged<X, More> = X extends Typed<infer T, infer S> ? ([More] extends [T] ? X : Typed<Common<T | More>, S>) : X;
type ColumnOf<Query, Key> = Query extends { readonly '~flat': infer Row } ? Row[Key & keyof Row] : never;

/** The selection `X` with the values, such as NULL, that the like-named columns of the queries `Others` add to it. */
export type United<X, Others extends Subquery> = X extends Typed
  ? Merged<X, Others['~scalar']>
  : X extends Selectable
    ? X
    : { [K in keyof X]: Merged<X[K], true extends IsOne<keyof X> ? Others['~scalar'] : ColumnOf<Others, K>> };

function fieldOf(value: unknown, name: string, depth: number, counted: { fields: number }): Field {
  if (!isPlainObject(value) || isSelectable(value)) checkWidth(++counted.fields, 'A selection');
  if (isSelectable(value)) return { kind: 'source', source: value[SOURCE] };
  const node = nodeOf(value);
  if (node && node.kind !== 'tuple') return { kind: 'value', node };
  if (isPlainObject(value) && Object.keys(value).length > 0 && depth < limits.nesting) {
    return {
      kind: 'group',
      fields: Object.keys(value).map((key) => [key, fieldOf(value[key], showName(key), depth + 1, counted)]),
      embedded: shapeAt(value),
    };
  }
  throw new QueryError(
    `${name} must be an expression, a source or an object of them, and is ${describeValue(value)}. ` +
      'To select a plain value, wrap it in literal().',
  );
}

/** Reads the argument of `select` or `returning`. A lone expression is named as its column, or else `value`. */
export function selectionOf(value: unknown, use: string): Field {
  const field = fieldOf(value, `The argument of ${use}`, 0, { fields: 0 });
  if (field.kind === 'group' && field.embedded) return { kind: 'group', fields: [[field.embedded.name, field]] };
  if (field.kind !== 'value') return field;
  const { node } = field;
  return { kind: 'group', fields: [[node.kind === 'column' ? (node.definition?.key ?? node.name) : 'value', field]] };
}

/** The members of a field that holds several. */
export function membersOf(field: Field & { kind: 'source' | 'group' }): (readonly [string, Field])[] {
  if (field.kind === 'group') return [...field.fields];
  // An attribute that several tables of one source hold is listed once.
  const { source } = field;
  const isModel = COLUMNS in (source.owner as object);
  return [...new Map(columnsOf(source))].map(([key, node]) => [
    key,
    {
      kind: 'value',
      node,
      unlisted: isModel ? node.hidden : source.unlisted?.has(key),
      embedded: node.definition?.embedded ?? source.embedded?.get(key),
    },
  ]);
}

/** Every value of a selection. Keys of nested values are joined by underscores. */
export function leavesOf(field: Field, key = ''): Leaf[] {
  if (field.kind === 'value') return [[key, field.node, field.unlisted, field.embedded]];
  return membersOf(field).flatMap(([name, member]) => leavesOf(member, key === '' ? name : `${key}_${name}`));
}

// mysql2 refuses a result column named __proto__ or the like, even when rows are arrays.
const PLAIN_NAME = /^(?!__(?:proto|\w+etter)__$)\w{1,63}$/;

/** Names outputs after their keys, where every database can tell those names apart. */
export function namedOutputs(leaves: readonly Leaf[]): OutputList {
  const taken = new Set<string>();
  return {
    items: leaves.map(([key, expression], index) => {
      let name = PLAIN_NAME.test(key) ? key : key === '' ? `c${index}` : `c${nameHash(key)}`;
      for (let count = index; taken.has(name.toLowerCase()); count++) name = `c${count}`;
      taken.add(name.toLowerCase());
      return { expression, name };
    }),
  };
}

/** The sources that a selection reads, in order of first use. */
export function sourcesIn(field: Field): Source[] {
  if (field.kind === 'source') return [field.source];
  if (field.kind === 'value') return [...new Set(columnsIn(field.node).map((column) => column.source))];
  return [...new Set(field.fields.flatMap(([, member]) => sourcesIn(member)))];
}

type SourceOfKey<Key> = Key extends { readonly '~source': infer S } ? S : never;
type IsSame<A, B> = B extends unknown ? ([A, B] extends [B, A] ? true : never) : never;

/** The selection `X` where what depends on the keys `Key` may be NULL. */
export type RolledUp<X, Key> =
  X extends Typed<infer T, infer S>
    ? [(S & SourceOfKey<Key>) | IsSame<X, Key>] extends [never]
      ? X
      : Typed<T | null, S>
    : X extends { readonly '~scalar': unknown } | { readonly c: object; readonly '~source': string }
      ? X
      : { [K in keyof X]: RolledUp<X[K], Key> };
