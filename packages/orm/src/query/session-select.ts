import {
  type Condition,
  type Derived,
  QueryError,
  type Rollup,
  type Selectable,
  type Selected,
  type Selection,
  type Subquery,
  type Typed,
} from '@athanor/core';
import {
  asSource,
  combinedState,
  type Field,
  type FlatRow,
  type JoinPath,
  NONE,
  newSelectState,
  noMoreArguments,
  type RolledUp,
  type RowOfSource,
  type ScalarOf,
  type SetOperator,
  STATE,
  selectionOf,
  sourceOf,
  type United,
} from '@athanor/core/internal';
import type { Include, Loaded } from '../declarative/types.js';
import { viewOf } from '../mapping/view.js';
import type { DictOf, Exactly, Merged } from './query.js';
import { Runnable } from './runnable.js';
import { addSelectIncludes } from './select-includes.js';
import type { Runner } from './state.js';

const hasEntities = (field: Field): boolean =>
  field.kind === 'group'
    ? field.fields.some(([, each]) => hasEntities(each))
    : field.kind === 'source' && !!viewOf(field.source);

/** A model or alias `M` in a selection, whose entities have these paths loaded, and may be plain objects. */
interface Reshaped<M extends Selectable, Paths, AsDicts> extends Selectable<M['~source']> {
  readonly c: M['c'];
  readonly r: unknown;
  readonly '~parts': [M, Paths, AsDicts];
  readonly '~row': AsDicts extends true ? DictOf<RowOfSource<M>, Paths> : Loaded<RowOfSource<M>, Paths>;
}

type PartsOf<X> = X extends { readonly '~parts': infer Parts } ? Parts : [X, true, false];

/** The selection `X` with plain rows in place of its entities. */
type Untracked<X> = X extends Typed | Subquery
  ? X
  : X extends Selectable
    ? X extends { readonly r: unknown }
      ? PartsOf<X> extends [infer M extends Selectable, infer Paths, unknown]
        ? Reshaped<M, Paths, true>
        : never
      : X
    : { [K in keyof X]: Untracked<X[K]> };

/** What `include` takes for the selection `X`: the paths of each entity, under its key. */
type SelectInclude<X> = X extends Typed | Subquery
  ? never
  : X extends Selectable
    ? X extends { readonly r: unknown }
      ? PartsOf<X> extends [infer M, unknown, unknown]
        ? Include<RowOfSource<M>>
        : never
      : never
    : { readonly [K in keyof X]?: SelectInclude<X[K]> };

/** The selection `X` with the paths `More` loaded. */
type Including<X, More> = X extends Selectable
  ? PartsOf<X> extends [infer M extends Selectable, infer Paths, infer AsDicts]
    ? Reshaped<M, Merged<Paths, More>, AsDicts>
    : never
  : { [K in keyof X]: K extends keyof More ? Including<X[K], More[K]> : X[K] };

/** What `session.select` gives: a query of `X`, where the sources named `Outer` may have no match. */
export class SelectQuery<X = Selection, Outer = never> extends Runnable<
  Selected<X, Outer>,
  ScalarOf<X, Outer>,
  unknown
> {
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

  /**
   * Loads relationships of the entities that it selects, each in one more statement.
   *
   * @example
   * db.select({ ticket: Ticket, replies: Ticket.r.comments.count() }).include({ ticket: { customer: true } });
   */
  include<const More extends SelectInclude<X>>(
    paths: Exactly<More, SelectInclude<X>>,
    ...extra: []
  ): SelectQuery<Including<X, More>, Outer> {
    noMoreArguments(extra, 'include()');
    const { selection, extra: options } = this[STATE];
    const pathsBySource = new Map(options.pathsBySource);
    addSelectIncludes(pathsBySource, selection, paths, 'The selection');
    return this.told({ pathsBySource }) as never;
  }

  /** Gives its entities as plain objects that the session does not track, without the hidden columns. */
  asDicts(...extra: []): SelectQuery<Untracked<X>, Outer> {
    noMoreArguments(extra, 'asDicts()');
    return this.told({ asDicts: true }) as never;
  }

  /** A join that keeps rows with no match. The joined columns are typed nullable. */
  leftJoin<Name extends string>(
    target: Selectable<Name> | JoinPath<Name>,
    on?: Condition,
  ): SelectQuery<X, Outer | Name> {
    return this.joined('left', target, on) as never;
  }

  /** `joinLateral` that keeps rows for which the subquery gives none. Its columns are typed nullable. */
  leftJoinLateral<Name extends string>(subquery: Selectable<Name>, on?: Condition): SelectQuery<X, Outer | Name> {
    return this.joinedLateral('left', subquery, on) as never;
  }

  /** Makes one row of all that agree in these expressions. A string names something that is selected. */
  override groupBy(...keys: (Typed | string)[]): this;
  /** With a `rollup()`, it adds subtotals. What depends on the rolled-up keys is typed nullable. */
  override groupBy<Key>(...keys: (Typed | string | Rollup<Key>)[]): SelectQuery<RolledUp<X, Key>, Outer>;
  override groupBy(...keys: unknown[]): unknown {
    return this.grouped(keys);
  }

  /** A join that keeps the unmatched rows of both sides. Every column is typed nullable. */
  fullJoin(target: Selectable | JoinPath, on?: Condition): SelectQuery<X, string> {
    return this.joined('full', target, on) as never;
  }

  /** The rows of this query and the others, each once. Later clauses apply to the whole. */
  union<Others extends Subquery[]>(...others: Others): SelectQuery<United<X, Others[number]>, Outer> {
    return this.#combined('union', others) as never;
  }

  /** The rows of this query and the others, repeats included. */
  unionAll<Others extends Subquery[]>(...others: Others): SelectQuery<United<X, Others[number]>, Outer> {
    return this.#combined('unionAll', others) as never;
  }

  /** The rows that this query and all the others have. */
  intersect(...others: Subquery[]): this {
    return this.#combined('intersect', others);
  }

  /** The rows of this query that none of the others has. */
  except(...others: Subquery[]): this {
    return this.#combined('except', others);
  }

  /** This query as a source for another, with its columns at `c`. */
  as<const Name extends string>(name: Name): Derived<FlatRow<X, Outer>, Name> {
    return asSource(this, name);
  }

  #combined(operator: SetOperator, others: readonly unknown[]): this {
    if (hasEntities(this[STATE].selection))
      throw new QueryError(
        `${operator}() of a select() takes columns, not entities. For entities, combine query(Model) with others.`,
      );
    return this.derive(combinedState(this as never, operator, others));
  }
}

export function newSelectQuery<X>(runner: Runner, selection: X): SelectQuery<X> {
  return new SelectQuery(newSelectState(selectionOf(selection, 'select()'), NONE, { runner, view: undefined }));
}
