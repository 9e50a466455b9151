import type { Dialect } from '../compiler/dialect.js';
import { QueryError } from '../errors/index.js';
import { type Condition, Expression, type Typed } from '../expressions/expression.js';
import { isSubquery, requireNode, SUBQUERY, type Subquery } from '../expressions/operands.js';
import { noMoreOperands } from '../expressions/options.js';
import type { Rollup } from '../expressions/rollup.js';
import { subquerySource } from '../nodes/build.js';
import type { Expr, QueryNode, SetOperator } from '../nodes/nodes.js';
import { checkName } from '../schema/names.js';
import { describeValue, NONE } from '../util/values.js';
import { Clauses, newSelectState, type SelectState, STATE } from './clauses.js';
import {
  type Field,
  type FlatRow,
  type Leaf,
  leavesOf,
  membersOf,
  type RolledUp,
  type ScalarOf,
  type Selected,
  type Selection,
  selectionOf,
  type United,
} from './selection.js';
import { combine } from './set-operations.js';
import { type Derived, derived, type JoinPath, type Selectable, sourceOf } from './sources.js';
import { type SqlText, toSqlText } from './sql-text.js';

/** A query whose rows, as a source, are `Row`. */
export interface RowSource<Row = unknown> extends Subquery {
  /** For the type checker only. */
  readonly '~flat': Row;
}

/** The node of an argument that must be a query. */
export function queryNode(query: unknown, use: string): QueryNode {
  if (isSubquery(query)) return query[SUBQUERY]();
  throw new QueryError(`${use} needs a query, and got ${describeValue(query)}.`);
}

/** The values that a query selects. */
export const leavesOfQuery = (query: unknown): Leaf[] => leavesOf((query as Clauses)[STATE].selection);

/** The keys under which a query's outputs are known to the query around it. */
export function keysOf(query: unknown): string[] {
  return leavesOfQuery(query).map(([key]) => key);
}

/** A query as a source of that name. */
export function asSource(query: Subquery, name: string): Derived<never, never, never> {
  const { source, columns } = subquerySource(checkName(name, 'a subquery'), query[SUBQUERY]());
  return derived(
    source,
    leavesOfQuery(query).map(([key, , ...rest], at) => [key, columns[at], ...rest]),
  );
}

/** The state of a query on the result of a set operation. Its rows are shaped as those of the first operand. */
export function combinedState<Extra>(
  first: Clauses<never, Extra> & Subquery,
  operator: SetOperator,
  others: readonly unknown[],
): SelectState<Extra> {
  const { selection, extra, standIns } = first[STATE];
  const { source, columns } = combine(
    operator,
    [first, ...others].map((query) => queryNode(query, `${operator}()`)),
  );
  const leaves = leavesOf(selection);
  derived(
    source,
    leaves.map(([key], at) => [key, columns[at]]),
  );
  let next = 0;
  const moved = (field: Field): Field =>
    field.kind === 'value'
      ? { ...field, node: columns[next++] }
      : { kind: 'group', fields: membersOf(field).map(([key, member]) => [key, moved(member)]) };
  const original = (node: Expr): Expr => standIns?.find(([, column]) => column === node)?.[0] ?? node;
  return {
    ...newSelectState(moved(selection), [source], extra),
    standIns: leaves.map(([, node], at) => [original(node), columns[at]]),
  };
}

/** The clauses of a query that selects `X`, where the sources named `Outer` may have no match. */
export abstract class Projected<X, Outer, Extra = unknown> extends Clauses<unknown, Extra> {
  /** For the type checker only. */
  declare readonly '~scalar': ScalarOf<X, Outer>;
  /** For the type checker only. */
  declare readonly '~flat': FlatRow<X, Outer>;
  /** For the type checker only. */
  declare readonly '~result': Selected<X, Outer>;

  /** States the sources. Without it they are those of the columns that the query uses. */
  from(...sources: Selectable[]): this {
    return this.derive({ from: [...this[STATE].from, ...sources.map((source) => sourceOf(source, 'from()'))] });
  }

  /** The rows that this query and all the others have. */
  intersect(...others: Subquery[]): this {
    return this.combined('intersect', others);
  }

  /** The rows of this query that none of the others has. */
  except(...others: Subquery[]): this {
    return this.combined('except', others);
  }

  /** This query as a source for another, with its columns at `c`. */
  as<const Name extends string>(name: Name): Derived<FlatRow<X, Outer>, Name> {
    return asSource(this, name);
  }

  protected combined(operator: SetOperator, others: readonly unknown[]): this {
    return this.derive(combinedState(this as Clauses<never, Extra> & Subquery, operator, others));
  }
}

/** A SELECT of one column is an expression too, with every method of one. */
export interface Select<X = Selection, Outer = never> extends Expression<ScalarOf<X, Outer>, never> {}

/** A SELECT that belongs to no session. Run it with `execute`, or use it inside another query. */
// biome-ignore lint/suspicious/noUnsafeDeclarationMerging: the methods of the interface are added below.
export class Select<X = Selection, Outer = never> extends Projected<X, Outer> {
  /** A join that keeps rows with no match. The joined columns are typed nullable. */
  leftJoin<Name extends string>(target: Selectable<Name> | JoinPath<Name>, on?: Condition): Select<X, Outer | Name> {
    return this.joined('left', target, on) as never;
  }

  /** `joinLateral` that keeps rows for which the subquery gives none. Its columns are typed nullable. */
  leftJoinLateral<Name extends string>(subquery: Selectable<Name>, on?: Condition): Select<X, Outer | Name> {
    return this.joinedLateral('left', subquery, on) as never;
  }

  /** Makes one row of all that agree in these expressions. A string names something that is selected. */
  override groupBy(...keys: (Typed | string)[]): this;
  /** With a `rollup()`, it adds subtotals. What depends on the rolled-up keys is typed nullable. */
  override groupBy<Key>(...keys: (Typed | string | Rollup<Key>)[]): Select<RolledUp<X, Key>, Outer>;
  override groupBy(...keys: unknown[]): unknown {
    return this.grouped(keys);
  }

  /** A join that keeps the unmatched rows of both sides. Every column is typed nullable. */
  fullJoin(target: Selectable | JoinPath, on?: Condition): Select<X, string> {
    return this.joined('full', target, on) as never;
  }

  /** The rows of this query and the others, each once. Later clauses apply to the whole. */
  union<Others extends Subquery[]>(...others: Others): Select<United<X, Others[number]>, Outer> {
    return this.combined('union', others) as never;
  }

  /** The rows of this query and the others, repeats included. */
  unionAll<Others extends Subquery[]>(...others: Others): Select<United<X, Others[number]>, Outer> {
    return this.combined('unionAll', others) as never;
  }

  /** The text and parameters for a dialect, which is SQLite's unless one is given. */
  toSQL(dialect?: Dialect | { readonly dialect: Dialect }): SqlText {
    return toSqlText(() => this[SUBQUERY](), dialect);
  }
}

for (const name of Object.getOwnPropertyNames(Expression.prototype)) {
  if (name === 'constructor') continue;
  const method = Reflect.get(Expression.prototype, name) as (...args: unknown[]) => unknown;
  Object.defineProperty(Select.prototype, name, {
    value(this: Subquery, ...args: unknown[]): unknown {
      return method.apply(new Expression(requireNode(this, `${name}()`)), args);
    },
    writable: true,
    configurable: true,
  });
}

/**
 * Starts a query on an object of expressions and sources, on one source, or on one expression.
 *
 * @example
 * select({ name: users.c.name, devices: count(devices.c.id) }).from(users).leftJoin(devices).groupBy(users.c.id);
 */
export function select<const X extends Selection>(selection: X, ...extra: []): Select<X> {
  noMoreOperands(extra, 'select()');
  return new Select(newSelectState(selectionOf(selection, 'select()'), NONE, undefined));
}
