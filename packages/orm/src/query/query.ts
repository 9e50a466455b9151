import {
  type Condition,
  type Derived,
  MappingError,
  type Operand,
  QueryError,
  type Selectable,
  Sql,
  type Subquery,
} from '@athanor/core';
import {
  asSource,
  checkBounded,
  checkFlag,
  describeValue,
  isPlainObject,
  isSubquery,
  type JoinPath,
  knownOptions,
  NODE,
  NONE,
  newSelectState,
  newWriteState,
  noMoreArguments,
  type QueryNode,
  type RawNode,
  type SelectNode,
  type SetOperator,
  SOURCE,
  type Source,
  STATE,
  SUBQUERY,
  type Task,
  type WriteState,
} from '@athanor/core/internal';
import type {
  AbsentOf,
  FieldsOf,
  FilterOf,
  Flagged,
  Include,
  KeysOf,
  Loaded,
  RowOfEntity,
  TargetOf,
} from '../declarative/types.js';
import { deferredNames } from '../loading/deferred.js';
import { mergeIncludes, type Strategy } from '../loading/includes.js';
import { mapperOf } from '../mapping/mapper.js';
import { type View, viewOf } from '../mapping/view.js';
import { runWrite } from '../writes/run-write.js';
import { combineEntities } from './combine.js';
import { distinctEntityClauses, repeatsEntities } from './distinct-entities.js';
import { namedAsColumns } from './from-sql.js';
import { Runnable } from './runnable.js';
import { checkedIncludes } from './select-includes.js';
import { parseShape } from './shape.js';
import type { CheckedShape, DictShape, ShapedDict } from './shape-types.js';
import { type QueryOptions, type QueryState, type Runner, resolved } from './state.js';
import { writeConditions } from './write-conditions.js';

/** What `asDicts()` gives for an entity `E` with these included paths. */
export type DictOf<E, Paths = true, F = FieldsOf<E>> = Paths extends true
  ? RowOfEntity<E>
  : RowOfEntity<E> & {
      [K in keyof Paths & keyof F]: F[K] extends { readonly kind: 'one' }
        ? DictOf<TargetOf<F[K]>, Paths[K]> | AbsentOf<F[K]>
        : DictOf<TargetOf<F[K]>, Paths[K]>[];
    };

/** The values that a bulk update of `E` may set. */
export type Changes<E, F = FieldsOf<E>> = {
  readonly [K in Exclude<KeysOf<F, 'column' | 'hybrid' | 'synonym'>, Flagged<F, 'generated'>>]?:
    | (F[K] extends { readonly '~value': infer T } ? Operand<T> : never)
    | undefined;
};

/** The paths of two calls of `include`. */
export type Merged<Earlier, Later> = Earlier extends true ? Later : Earlier & Later;
type ResultOfQuery<E, Paths, AsDicts> = AsDicts extends true
  ? DictOf<E, Paths>
  : AsDicts extends { readonly row: infer Row }
    ? Row
    : Loaded<E, Paths>;

/** Refuses keys, at any depth, that the type `Allowed` does not have, which inference alone would let through. */
export type Exactly<Paths, Allowed> = Paths & NoInfer<OnlyKeys<Paths, Allowed>>;

type OnlyKeys<Paths, Allowed> = {
  readonly [K in keyof Paths]: K extends keyof Allowed
    ? K extends `$${string}`
      ? unknown
      : Paths[K] extends object
        ? OnlyKeys<Paths[K], Extract<Allowed[K], object>>
        : unknown
    : never;
};

/** The query that a model gives: one of its own class, if it has the option `query`. */
export type QueryOf<M> = M extends { readonly '~query': abstract new (...args: never) => infer Own }
  ? Own
  : M extends { readonly prototype: infer E }
    ? Query<E>
    : never;

declare module '../declarative/types.js' {
  interface QueryTypes<E> {
    readonly query: Query<E>;
  }
}

/**
 * A query of the entities `E`. Each method returns a new query. Extend it to give a model methods of its own.
 *
 * @example
 * await session.query(User).where({ active: true }).include({ devices: true }).orderBy('name').all();
 */
export class Query<E = object, Paths = true, AsDicts = false> extends Runnable<
  ResultOfQuery<E, Paths, AsDicts>,
  ResultOfQuery<E, Paths, AsDicts>,
  FilterOf<E>
> {
  /** For the type checker only. */
  declare readonly '~scalar': never;
  /** For the type checker only. */
  declare readonly '~flat': RowOfEntity<E>;
  /** For the type checker only. */
  declare readonly '~result': ResultOfQuery<E, Paths, AsDicts>;

  override [SUBQUERY](): QueryNode {
    const state = resolved(this[STATE]);
    const { raw, runner, view } = state.extra;
    if (raw) throw new QueryError('A query with fromSQL() cannot be part of another. Use its SQL there instead.');
    const node = super[SUBQUERY]() as SelectNode;
    if (!state.joins) return node;
    const { environment } = runner.preview().unit;
    return repeatsEntities(state, view as View, environment)
      ? { ...distinctEntityClauses(state, view as View, environment), outputs: node.outputs }
      : node;
  }

  /** Loads relationships with the entities. By default a to-one is joined, and a collection takes one more statement. */
  include<const More extends Include<E>>(
    paths: Exactly<More, Include<E>>,
    options: { readonly strategy?: Strategy | undefined } = {},
  ): Query<E, Merged<Paths, More>, AsDicts> {
    const { strategy } = knownOptions(options, 'include()', ['strategy']);
    const { paths: earlier, view } = this[STATE].extra;
    const parsed = checkedIncludes((view as View).mapper, paths, strategy);
    return this.told({ paths: earlier ? mergeIncludes(earlier, parsed) : parsed }) as never;
  }

  /** Also reads these deferred attributes or groups. */
  undefer(...names: string[]): this {
    const { undefer = NONE, view } = this[STATE].extra;
    const classes = (view as View).mapper.descendants();
    return this.told({
      undefer: [...new Set([...undefer, ...names.flatMap((name) => deferredNames(classes, name))])].sort(),
    });
  }

  /** Gives plain objects that the session does not track, without the hidden columns. */
  asDicts(): Query<E, Paths, true>;
  /**
   * Gives nested plain objects of this shape, and reads only its columns. Each collection takes one more statement.
   *
   * @example
   * db.query(Ticket).asDicts({
   *   id: true,
   *   customer: { email: true },
   *   comments: { $orderBy: '-id', $limit: 3, body: true },
   *   replies: Ticket.r.comments.count(),
   * });
   */
  asDicts<const S extends DictShape<E>>(
    shape: S & NoInfer<CheckedShape<S, E>>,
  ): Query<E, Paths, { readonly row: ShapedDict<E, S> }>;
  asDicts(shape?: unknown): unknown {
    const view = this[STATE].extra.view as View;
    return this.told({ asDicts: true, shape: shape === undefined ? undefined : parseShape(view, shape) });
  }

  /** Makes the entities from the rows of your own SQL, to which no filter applies. Columns that it lacks are read after it. */
  fromSQL(statement: Sql | Subquery, ...extra: []): this {
    noMoreArguments(extra, 'fromSQL()');
    if (statement instanceof Sql) return this.told({ raw: statement[NODE] as RawNode });
    if (isSubquery(statement)) return this.told({ raw: namedAsColumns(statement, this[STATE].extra.view as View) });
    throw new QueryError(`fromSQL() needs sql\`…\`, text() or a query, and got ${describeValue(statement)}.`);
  }

  /** A join that keeps entities with no match. */
  leftJoin(target: Selectable | JoinPath, on?: Condition): this {
    return this.joined('left', target, on);
  }

  /** `joinLateral` that keeps entities for which the subquery gives no row. */
  leftJoinLateral(subquery: Selectable, on?: Condition): this {
    return this.joinedLateral('left', subquery, on);
  }

  /** A join that keeps the unmatched rows of both sides. A row with no entity gives no result. */
  fullJoin(target: Selectable | JoinPath, on?: Condition): this {
    return this.joined('full', target, on);
  }

  /** The entities of this query and the others, each once. Later clauses apply to the whole. */
  union(...others: Subquery[]): this {
    return this.#combined('union', others);
  }

  /** The entities of this query and the others, repeats included. */
  unionAll(...others: Subquery[]): this {
    return this.#combined('unionAll', others);
  }

  /** The entities that this query and all the others have. */
  intersect(...others: Subquery[]): this {
    return this.#combined('intersect', others);
  }

  /** The entities of this query that none of the others has. */
  except(...others: Subquery[]): this {
    return this.#combined('except', others);
  }

  /** This query as a source for another, with the model's columns at `c`. */
  as<const Name extends string>(name: Name): Derived<RowOfEntity<E>, Name> {
    return asSource(this, name);
  }

  /** Confirms that `update` or `delete` is meant to run with no condition. */
  allRows(...extra: []): this {
    noMoreArguments(extra, 'allRows()');
    return this.told({ allRows: true });
  }

  /** Changes the rows in the database, and gives how many matched. Loaded entities follow; no handlers run. */
  update(values: Changes<E>, ...extra: []): Promise<number> {
    noMoreArguments(extra, 'update()');
    if (isPlainObject(values)) return this.#write('update', values, false);
    return Promise.reject(new QueryError(`update() needs an object of values, and got ${describeValue(values)}.`));
  }

  /** Deletes the rows, softly if the model does so, and gives how many matched. No cascades or handlers run. */
  async delete(options: { readonly hard?: boolean | undefined } = {}): Promise<number> {
    const { hard } = knownOptions(options, 'delete()', ['hard']);
    return await this.#write('delete', {}, checkFlag(hard, 'hard', 'delete()'));
  }

  protected override grouped(keys: readonly unknown[]): this {
    const query = super.grouped(keys);
    if (!query[STATE].rollup) return query;
    throw new QueryError('A subtotal is no entity, so rollup() needs select(), not query().');
  }

  #combined(operator: SetOperator, others: readonly unknown[]): this {
    return this.derive(
      combineEntities(this[STATE], operator, others, this[STATE].extra.runner.preview().unit.environment),
    );
  }

  #write(kind: WriteState['kind'], values: WriteState['values'], hard: boolean): Promise<number> {
    const given = this[STATE];
    return given.extra.runner.write(function* (executor): Task<number> {
      const { raw, allRows, combined } = given.extra;
      const view = given.extra.view as View;
      const state = resolved(given);
      if (raw) throw new QueryError(`A query with fromSQL() cannot ${kind}. Run your own statement with execute().`);
      checkBounded({ kind, where: state.where ?? NONE, allRows: !!(allRows || combined) }, view.mapper.name);
      const write = {
        ...newWriteState(kind, view.mapper.model),
        values,
        ...(yield* writeConditions(executor, state, view)),
        allRows: true,
        lifted: state.lifted,
      };
      return (yield* runWrite(executor, write, hard)).rowCount;
    });
  }
}

/** The view of a model, or of an alias of one. */
export function viewOfModel(model: unknown, use: string): View {
  const source = (model as { [SOURCE]?: Source } | undefined)?.[SOURCE];
  return (source && viewOf(source)) ?? mapperOf(model, use).view;
}

export function queryState(view: View, extra: QueryOptions): QueryState {
  return newSelectState({ kind: 'source', source: view.source }, [view.source], extra);
}

export function newQuery(runner: Runner, view: View, more?: Partial<QueryOptions>): Query {
  const own = (view.mapper.options.query ?? Query) as typeof Query;
  if (own !== Query && !(own.prototype instanceof Query))
    throw new MappingError(`The option query of ${view.mapper.name} must be a class that extends Query.`);
  return new own(queryState(view, more ? { runner, view, ...more } : { runner, view }));
}
