import { QueryError } from '../errors/index.js';
import { toList } from '../expressions/aggregate.js';
import type { Condition, Typed } from '../expressions/expression.js';
import { conditionNode, NODE, requireNode, SUBQUERY } from '../expressions/operands.js';
import { noMoreArguments } from '../expressions/options.js';
import { Rollup } from '../expressions/rollup.js';
import { logical } from '../nodes/build.js';
import type {
  ColumnNode,
  Expr,
  JoinNode,
  JoinType,
  Lifted,
  LockNode,
  OrderNode,
  OutputList,
  QueryNode,
  SelectNode,
  Source,
} from '../nodes/nodes.js';
import { checkWidth, isSameNode, rewrite } from '../nodes/walk.js';
import { NONE } from '../util/values.js';
import {
  addCriteria,
  type Criterion,
  checkCount,
  checkFlag,
  inferJoin,
  knownOptions,
  type Sort,
  sortNodes,
} from './criteria.js';
import { type Field, leavesOf, namedOutputs, sourcesIn } from './selection.js';
import { attributeOf, COLUMNS, JOINS, type JoinPath, nameOf, type Selectable, sourceOf } from './sources.js';

/** The key under which a query or statement holds what it has been told. */
export const STATE: unique symbol = Symbol('athanor.state');

/** All that a query has been told. `extra` belongs to a subclass. */
export interface SelectState<Extra = unknown> {
  readonly selection: Field;
  readonly from: readonly Source[];
  readonly joins: readonly JoinNode[] | undefined;
  readonly where: readonly Expr[] | undefined;
  readonly groupBy: readonly Expr[] | undefined;
  readonly rollup: number | undefined;
  readonly having: readonly Expr[] | undefined;
  readonly orderBy: readonly OrderNode[] | undefined;
  readonly limit: number | undefined;
  readonly offset: number | undefined;
  readonly distinct: boolean | undefined;
  readonly distinctOn: readonly Expr[] | undefined;
  readonly lock: LockNode | undefined;
  readonly lifted: Lifted | undefined;
  /** After a set operation, what the first query selected and the columns that now stand for it. */
  readonly standIns: readonly (readonly [Expr, ColumnNode])[] | undefined;
  readonly extra: Extra;
}

/** The state of a query with no clauses. */
export function newSelectState<Extra>(selection: Field, from: readonly Source[], extra: Extra): SelectState<Extra> {
  return {
    selection,
    from,
    joins: undefined,
    where: undefined,
    groupBy: undefined,
    rollup: undefined,
    having: undefined,
    orderBy: undefined,
    limit: undefined,
    offset: undefined,
    distinct: undefined,
    distinctOn: undefined,
    lock: undefined,
    lifted: undefined,
    standIns: undefined,
    extra,
  };
}

/** The sources of FROM: those stated, and then whole sources that are selected but not joined. */
function fromOf({ selection, from, joins }: SelectState): readonly Source[] {
  if (from.length > 0 && selection.kind === 'source' && selection.source === from[0]) return from;
  const whole = (field: Field): Source[] =>
    field.kind === 'source'
      ? [field.source]
      : field.kind === 'group'
        ? field.fields.flatMap(([, each]) => whole(each))
        : [];
  const stated = [...from, ...(joins ?? NONE).map((join) => join.source)].map((source) => source.range);
  return [...from, ...new Set(whole(selection).filter((source) => !stated.includes(source.range)))];
}

/** The node of a query's clauses with these outputs. */
export function selectNode(state: SelectState, outputs: OutputList): SelectNode {
  const { joins, where, groupBy, rollup, having, orderBy, limit, offset, distinct, distinctOn, lock, lifted } = state;
  return {
    kind: 'select',
    outputs,
    from: fromOf(state),
    joins,
    where,
    groupBy,
    rollup,
    having,
    orderBy,
    limit,
    offset,
    distinct,
    distinctOn,
    lock,
    lifted,
  };
}

/** The source whose attributes an object filter names. */
export function firstSource({ from, selection, joins }: SelectState): Source | undefined {
  return from[0] ?? sourcesIn(selection).find((source) => !joins?.some((join) => join.source.range === source.range));
}

/** Options of `forUpdate` and `forShare`. */
export interface LockOptions {
  /** Locks only the rows of these tables or models, and not those of the others that the query joins. */
  readonly of?: Selectable | readonly Selectable[] | undefined;
  /** Leaves out rows that another transaction has locked. */
  readonly skipLocked?: boolean | undefined;
  /** Fails with a `LockTimeoutError` instead of waiting. */
  readonly noWait?: boolean | undefined;
}

/** The lock that the options of `forUpdate` or `forShare` ask for. */
function lockNode(options: LockOptions, use: string): LockNode {
  const { of } = knownOptions(options, use, ['skipLocked', 'noWait', 'of']);
  const [skipLocked, noWait] = (['skipLocked', 'noWait'] as const).map((name) => checkFlag(options[name], name, use));
  if (skipLocked && noWait) throw new QueryError(`${use} takes skipLocked or noWait, not both.`);
  const wait = skipLocked ? 'skipLocked' : noWait ? 'noWait' : 'wait';
  if (of === undefined) return { wait };
  const sources = toList(of).map((each) => sourceOf(each, `The option of in ${use}`));
  if (sources.length === 0)
    throw new QueryError(`The option of in ${use} names nothing to lock. Leave it out to lock all.`);
  return { wait, of: sources };
}

/** The clauses that every query has. `C` is the columns of its first source. Each method returns a new query. */
export abstract class Clauses<C = unknown, Extra = unknown> {
  readonly [STATE]: SelectState<Extra>;

  constructor(state: SelectState<Extra>) {
    this[STATE] = state;
  }

  protected derive(change: Partial<SelectState<Extra>>): this {
    return new (this.constructor as new (state: SelectState<Extra>) => this)(Object.assign({ ...this[STATE] }, change));
  }

  [SUBQUERY](): QueryNode {
    return selectNode(this[STATE], namedOutputs(leavesOf(this[STATE].selection)));
  }

  /** Keeps the rows that meet every condition. An object compares attributes of the first source for equality. */
  where(...criteria: Criterion<C>[]): this {
    return this.whereAll(criteria);
  }

  /** `where` for a list of any length, which a call could not spread. */
  protected whereAll(criteria: readonly unknown[]): this {
    return this.derive({ where: this.#conditions(this[STATE].where, criteria) });
  }

  /** Keeps the groups that meet every condition. */
  having(...conditions: Condition[]): this {
    return this.derive({ having: this.#conditions(this[STATE].having, conditions) });
  }

  /** Makes one row of all that agree in these expressions. A string names something that is selected. */
  groupBy(...keys: (Typed | string)[]): this {
    return this.grouped(keys);
  }

  /** Adds sort keys after any earlier ones. `null` clears those. */
  orderBy(...keys: Sort<C>[] | [null, ...Sort<C>[]]): this;
  /** Sorts by a name that is known only at run time, such as one from a request. It is checked then. */
  orderBy<Name extends string>(name: string extends Name ? Name : never, ...more: Sort<C>[]): this;
  orderBy(...keys: readonly unknown[]): this {
    const clears = keys[0] === null;
    const nodes = this.#current(sortNodes(clears ? keys.slice(1) : keys, (name) => this.#named(name)));
    const earlier = this[STATE].orderBy;
    return this.derive({ orderBy: clears || !earlier ? nodes : [...earlier, ...nodes] });
  }

  /** Gives at most this many rows. `null` clears the limit. */
  limit(count: number | null, ...extra: []): this {
    noMoreArguments(extra, 'limit()');
    return this.derive({ limit: count === null ? undefined : checkCount(count, 'A limit') });
  }

  /** Skips this many rows. `null` clears the offset. */
  offset(count: number | null, ...extra: []): this {
    noMoreArguments(extra, 'offset()');
    return this.derive({ offset: count === null ? undefined : checkCount(count, 'An offset') });
  }

  /** Gives equal rows once. */
  distinct(): this;
  distinct(...given: unknown[]): this {
    const keys = given.filter((key) => key !== undefined);
    if (keys.length === 0 || (keys.length === 1 && typeof keys[0] === 'boolean'))
      return this.derive({ distinct: keys[0] !== false });
    return this.distinctOn(...(keys as Typed[]));
  }

  /**
   * Keeps one row of those that agree in these keys: the first in the query's order. A string names something selected.
   *
   * @example
   * db.query(Reply).distinctOn(Reply.c.ticketId).orderBy(Reply.c.ticketId, Reply.c.id.desc()); // each ticket's latest
   */
  distinctOn(...keys: (Typed | string)[]): this {
    if (keys.length === 0) throw new QueryError('distinctOn() needs at least one key. For whole rows, use distinct().');
    return this.derive({ distinctOn: [...(this[STATE].distinctOn ?? NONE), ...this.#keys(keys, 'distinctOn()')] });
  }

  /** Locks the rows until the transaction ends. */
  forUpdate(options: LockOptions = {}): this {
    return this.derive({ lock: lockNode(options, 'forUpdate()') });
  }

  /** Keeps other transactions from changing the rows until this one ends. They may still read them with `forShare`. */
  forShare(options: LockOptions = {}): this {
    return this.derive({ lock: { ...lockNode(options, 'forShare()'), shared: true } });
  }

  /**
   * Joins a subquery that reads the sources before it, and so runs once for each of their rows. PostgreSQL and MySQL.
   *
   * @example
   * const latest = select(Reply).where(Reply.c.ticketId.eq(Ticket.c.id)).orderBy('-id').limit(1).as('latest');
   * select({ id: Ticket.c.id, body: latest.c.body }).from(Ticket).joinLateral(latest);
   */
  joinLateral(subquery: Selectable, on?: Condition): this {
    return this.joinedLateral('inner', subquery, on);
  }

  /** Joins along a relationship, or a source. With no condition, the one foreign key between them gives it. */
  join(target: Selectable | JoinPath, on?: Condition, ...extra: []): this {
    noMoreArguments(extra, 'join()');
    return this.joined('inner', target, on);
  }

  /** Pairs every row with every row of a source. */
  crossJoin(target: Selectable | JoinPath, on?: Condition, ...extra: []): this {
    noMoreArguments(extra, 'crossJoin()');
    return this.joined(on || JOINS in Object(target) ? 'inner' : 'cross', target, on);
  }

  /** Includes soft-deleted rows, in subqueries and includes too. */
  withDeleted(...extra: []): this {
    noMoreArguments(extra, 'withDeleted()');
    return this.#lift(['#deleted']);
  }

  /** Lifts the models' filters of these names, or all of them. Soft deletion is lifted only by `withDeleted`. */
  withoutFilters(...names: string[]): this {
    return this.#lift(names.length === 0 ? ['*'] : names.map((name) => `:${name}`));
  }

  protected grouped(keys: readonly unknown[]): this {
    const { groupBy = NONE, rollup = 0 } = this[STATE];
    const rollups = keys.filter((key) => key instanceof Rollup);
    if (rollups.length + Math.sign(rollup) > 1)
      throw new QueryError('A query takes one rollup(). Give it all the keys.');
    const plain = this.#keys(
      keys.filter((key) => !(key instanceof Rollup)),
      'groupBy()',
    );
    const rolled = rollups[0] ? this.#current(rollups[0].keys) : groupBy.slice(groupBy.length - rollup);
    checkWidth(rolled.length ** 2, 'groupBy() with the subtotals of rollup()');
    return this.derive({
      groupBy: [...groupBy.slice(0, groupBy.length - rollup), ...plain, ...rolled],
      rollup: rolled.length || undefined,
    });
  }

  protected joinedLateral(join: JoinType, subquery: unknown, on: Condition | undefined): this {
    const source = sourceOf(subquery, 'A lateral join');
    const isSubquery = !source.range.fixed && !(COLUMNS in (source.owner as object));
    if (!isSubquery || source.expand({}, NONE).parts[0].body.kind !== 'select')
      throw new QueryError(
        `A lateral join needs a query's .as(name), and ${nameOf(source)} is none. Use join() for it.`,
      );
    const condition = on === undefined ? undefined : this.#current(conditionNode(on));
    return this.derive({ joins: [...(this[STATE].joins ?? NONE), { join, source, on: condition, lateral: true }] });
  }

  protected joined(join: JoinType, target: unknown, on: Condition | undefined): this {
    const state = this[STATE];
    const earlier = state.joins ?? NONE;
    const stated = on === undefined ? undefined : this.#current(conditionNode(on));
    if (typeof target === 'object' && target !== null && JOINS in target) {
      const path = (target as JoinPath)[JOINS](join);
      const last = path.joins.at(-1) as JoinNode;
      const joins = stated
        ? path.joins.with(-1, { ...last, on: logical('and', [last.on as Expr, stated]) })
        : path.joins;
      const isFirst = state.from.length === 0 && earlier.length === 0;
      return this.derive({ from: isFirst ? [path.from] : state.from, joins: [...earlier, ...joins] });
    }
    const source = sourceOf(target, 'A join');
    const before = [
      ...(state.from.length > 0
        ? state.from
        : [firstSource({ ...state, joins: [...earlier, { join, source, on: stated }] }) ?? []].flat()),
      ...earlier.map((each) => each.source),
    ];
    const condition = stated ?? (join === 'cross' ? undefined : inferJoin(source, before));
    return this.derive({ joins: [...earlier, { join, source, on: condition }] });
  }

  #lift(names: Lifted): this {
    return this.derive({ lifted: [...(this[STATE].lifted ?? NONE), ...names] });
  }

  #conditions(earlier: readonly Expr[] | undefined, criteria: readonly unknown[]): readonly Expr[] {
    return this.#current(addCriteria(earlier ? [...earlier] : [], criteria, () => firstSource(this[STATE])));
  }

  #keys(keys: readonly unknown[], use: string): Expr[] {
    checkWidth(keys.length, use);
    return this.#current(keys.map((key) => (typeof key === 'string' ? this.#named(key) : requireNode(key, use))));
  }

  #named(name: string): Expr {
    const { selection } = this[STATE];
    const field = selection.kind === 'group' ? selection.fields.find(([key]) => key === name)?.[1] : undefined;
    if (field?.kind === 'value') return field.node;
    const source = firstSource(this[STATE]);
    if (source) return attributeOf(source, name)[NODE];
    throw new QueryError('A name in orderBy() or groupBy() must be that of something selected.');
  }

  #current<T>(tree: T): T {
    const { standIns } = this[STATE];
    if (!standIns) return tree;
    return rewrite(tree, (node) =>
      node.kind === 'select' ? node : standIns.find(([old]) => isSameNode(old, node))?.[1],
    );
  }
}
