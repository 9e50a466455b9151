import { QueryError } from '../errors/index.js';
import { Expression, type Typed } from '../expressions/expression.js';
import { NODE } from '../expressions/operands.js';
import { SOURCE } from '../expressions/sql.js';
import { columnNode, newRange, simpleSource } from '../nodes/build.js';
import type { ColumnNode, JoinNode, JoinType, Source } from '../nodes/nodes.js';
import { Column } from '../schema/column.js';
import { type EmbeddedColumns, exposeEmbedded, shapeAt } from '../schema/embedded-columns.js';
import { checkName } from '../schema/names.js';
import { Table } from '../schema/table.js';
import { describeValue, showName } from '../util/values.js';
import type { Leaf } from './selection.js';

/** The method by which a model makes an alias of itself. */
export const ALIAS: unique symbol = Symbol('athanor.alias');

/** The method by which a source that spans several tables lists the columns of them all. */
export const COLUMNS: unique symbol = Symbol('athanor.columns');

/** The method by which a relationship gives the joins that follow it. */
export const JOINS: unique symbol = Symbol('athanor.joins');

/** A table, model, alias, subquery or CTE. */
export interface Selectable<Name extends string = string> {
  readonly [SOURCE]: Source;
  readonly c: object;
  /** For the type checker only. */
  readonly '~source': Name;
}

/** A relationship, as something to join along. */
export interface JoinPath<Name extends string = string> {
  [JOINS](join: JoinType): { readonly from: Source; readonly joins: readonly JoinNode[] };
  /** For the type checker only. */
  readonly '~source': Name;
}

/** What selecting a whole source gives for each row. */
export type RowOfSource<X> = X extends { readonly '~row': infer Row }
  ? Row
  : X extends { readonly prototype: infer Entity }
    ? Entity
    : never;

/** The columns `C` as read through the source `Name`. */
export type Renamed<C, Name extends string> = {
  readonly [K in keyof C]: C[K] extends { readonly '~embedded': infer Field }
    ? EmbeddedColumns<Field, Name>
    : C[K] extends Typed<infer T>
      ? (C[K] extends { readonly '~own': infer Methods } ? Methods : unknown) & Expression<T, Name>
      : C[K];
};

/** A subquery, CTE or alias. Its columns are at `c`. */
export interface Derived<Row, Name extends string = string, C = Columns<Row, Name>> extends Selectable<Name> {
  readonly c: C & object;
  /** For the type checker only. */
  readonly '~row': Row;
}

type Columns<Row, Name extends string> = { readonly [K in keyof Row]: Expression<Row[K], Name> };

export function isSelectable(value: unknown): value is Selectable {
  return (value as Partial<Selectable> | null | undefined)?.[SOURCE] !== undefined;
}

export function sourceOf(value: unknown, use: string): Source {
  if (isSelectable(value)) return value[SOURCE];
  throw new QueryError(
    `${use} needs a table, a model, an alias or a query's .as(name), and got ${describeValue(value)}.`,
  );
}

/** The name of a source in a message. */
export function nameOf(source: Source): string {
  return typeof source.owner === 'function' && source.owner.name ? source.owner.name : source.range.name;
}

/** The attribute of a source that a name from outside stands for. A filter may also name a relationship or an embedded value. */
export function attributeOf(source: Source, name: string, inFilter = false): Expression {
  const { c = {}, r = {} } = (source.owner ?? {}) as Partial<Record<'c' | 'r', Record<string, Expression>>>;
  if (Object.hasOwn(c, name) && c[name] instanceof Expression) return c[name];
  if (inFilter && Object.hasOwn(c, name) && shapeAt(c[name])) return c[name];
  if (inFilter && Object.hasOwn(r, name)) return r[name];
  throw new QueryError(`${nameOf(source)} has no attribute ${showName(name)}. It has ${Object.keys(c).join(', ')}.`);
}

/** The stored columns of a source, by attribute. */
export function columnsOf(source: Source): (readonly [key: string, node: ColumnNode])[] {
  const owner = source.owner as Selectable & { [COLUMNS]?(): (readonly [string, ColumnNode])[] };
  const c = owner.c as Record<string, { [NODE]: ColumnNode }>;
  // The columns of an embedded value are there unlisted.
  return (
    owner[COLUMNS]?.() ??
    Object.getOwnPropertyNames(c).flatMap((key) => (shapeAt(c[key]) ? [] : [[key, c[key][NODE]] as const]))
  );
}

/** Makes the source that users hold for a subquery, CTE or alias. */
export function derived(source: Source, columns: readonly Leaf[]): Derived<never, never, never> {
  const c: Record<string, Expression> = Object.create(null);
  for (const [key, node] of columns) {
    c[key] = node.kind === 'column' && node.definition ? new Column(node) : new Expression(node);
  }
  const parts = columns.flatMap(([key, , , shape]) =>
    shape?.leaves.every((leaf) => leaf.key in c) ? [[key, shape] as const] : [],
  );
  source.embedded = new Map(parts);
  for (const shape of new Set(source.embedded.values())) exposeEmbedded(shape, c);
  source.unlisted = new Set(columns.flatMap(([key, , unlisted]) => (unlisted ? key : [])));
  source.owner = { [SOURCE]: source, c };
  return source.owner as Derived<never, never, never>;
}

/** What `alias` gives for the source `X`. A model's alias also has its relationships. */
export type Alias<X extends Selectable, Name extends string> = Derived<RowOfSource<X>, Name, Renamed<X['c'], Name>> &
  (X extends { readonly r: infer R } ? { readonly r: R } : unknown);

/**
 * A second name for a table, model or CTE, so that a query can hold it twice.
 *
 * @example
 * const boss = alias(Employee, 'boss');
 * select({ name: Employee.c.name, boss: boss.c.name }).from(Employee).leftJoin(boss, boss.c.id.eq(Employee.c.bossId));
 */
export function alias<X extends Selectable, const Name extends string = `${X['~source']} alias`>(
  of: X,
  name?: Name,
): Alias<X, Name> {
  const original = sourceOf(of, 'alias()');
  const label = name === undefined ? original.range.name : checkName(name, 'an alias');
  const custom = (of as { [ALIAS]?(name: string): unknown })[ALIAS];
  if (custom) return custom.call(of, label) as Alias<X, Name>;
  const range = newRange(label);
  const source = simpleSource(range, of instanceof Table ? of.node : original.expand({}, []).parts[0].body);
  const copy = ({ definition, ...node }: ColumnNode): ColumnNode =>
    definition ? columnNode(definition, source, range) : { ...node, definition, source, range };
  const columns = columnsOf(original).map(
    ([key, node]) =>
      [key, copy(node), original.unlisted?.has(key), node.definition?.embedded ?? original.embedded?.get(key)] as const,
  );
  return derived(source, columns) as unknown as Alias<X, Name>;
}
