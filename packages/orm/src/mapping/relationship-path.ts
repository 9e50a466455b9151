import {
  avg,
  type Criterion,
  count,
  Expression,
  max,
  min,
  not,
  or,
  QueryError,
  type Selectable,
  sum,
  type Typed,
} from '@athanor/core';
import {
  addCriteria,
  attributeOf,
  type ColumnDefinition,
  columnsIn,
  compare,
  comparison,
  correlate,
  describeValue,
  type Expr,
  existsNode,
  type InJson,
  isPlainObject,
  JOINS,
  type JoinNode,
  type JoinType,
  labelOf,
  logical,
  NODE,
  nodeOf,
  ONE,
  operand,
  outputList,
  type ParamNode,
  param,
  replaceColumns,
  requireNode,
  type SelectNode,
  type Source,
  sourceOf,
  test,
} from '@athanor/core/internal';
import type { AnyParent } from './any-parent.js';
import { RELATIONSHIP, resolveForQuery } from './configure.js';
import { equalities } from './expansion.js';
import { joinsAlong, nestedJoin, targetConditions, targetSource, throughOf } from './joins.js';
import type { Relationship } from './relationship.js';
import type { View } from './view.js';
import { viewOf } from './view-registry.js';

type Test = Expression<boolean, never>;

/** What an aggregate takes of members with the columns `C`: an expression, or the name of an attribute. */
type Value<C> = Typed | (unknown extends C ? string : keyof C & string);
type TypeOf<V, C> = V extends InJson ? number : (V extends keyof C ? C[V] : V) extends Typed<infer T> ? T : unknown;
type Total<V, C, T = TypeOf<V, C>> = T extends number ? number : T extends string ? string : T;

/** A relationship in a query, at `User.r.devices`. `E` is its target, with the columns `C` and the table `Name`. */
export class RelationshipPath<E = unknown, C = unknown, Name extends string = string> {
  /** For the type checker only. */
  declare readonly '~source': Name;
  /** For the type checker only. */
  declare readonly '~entity': E;
  readonly #unresolved: Relationship | AnyParent;
  readonly #own: View;
  readonly #narrowed: View | undefined;

  constructor(relationship: Relationship | AnyParent, own: View, narrowed?: View) {
    this.#unresolved = relationship;
    this.#own = own;
    this.#narrowed = narrowed;
  }

  get #relationship(): Relationship {
    const member = this.#unresolved;
    if (member.kind === 'relationship') return resolveForQuery(this.#own.mapper, member);
    throw new QueryError(
      `${member.label} leads to several models. Choose one: ${member.owner.name}.r.${member.name}.ofType(${resolveForQuery(this.#own.mapper, member.branches[0]).target.name}).`,
    );
  }

  /** For a `manyToAny`, the path of each kind. */
  get #branches(): RelationshipPath<E, C>[] | undefined {
    const member = this.#unresolved;
    return member.kind === 'anyParent'
      ? member.branches.map((each) => new RelationshipPath(each, this.#own))
      : undefined;
  }

  /** The relationship, if this path is no more than that. */
  get [RELATIONSHIP](): Relationship | undefined {
    const relationship = this.#relationship;
    return this.#own.alias || this.#target !== relationship.target.view ? undefined : relationship;
  }

  get #target(): View {
    return this.#narrowed ?? this.#relationship.target.view;
  }

  /** Whether some member meets every condition, or with none, whether there is a member. */
  any(...criteria: Criterion<C>[]): Test {
    const branches = this.#branches;
    if (branches) return or(...this.#branchesFor(branches, criteria).map((each) => each.any(...criteria))) as Test;
    const { target, conditions } = this.#inside(criteria);
    return this.#exists(target, conditions);
  }

  /**
   * How many members meet every condition, as a value to select, filter and order by.
   *
   * @example
   * db.query(Ticket).where(Ticket.r.comments.count({ internal: false }).gt(2));
   */
  count(...criteria: Criterion<C>[]): Expression<number, never> {
    return this.#aggregate('count', count, undefined, criteria);
  }

  /** The total of a value of the members that meet every condition, or NULL if there are none. */
  sum<V extends Value<C>>(of: V, ...criteria: Criterion<C>[]): Expression<Total<V, C> | null, never> {
    return this.#aggregate('sum', sum, of, criteria);
  }

  /** The mean of a value of the members that meet every condition, or NULL if there are none. */
  avg(of: Value<C>, ...criteria: Criterion<C>[]): Expression<number | null, never> {
    return this.#aggregate('avg', avg, of, criteria);
  }

  /** The lowest value among the members that meet every condition, or NULL if there are none. */
  min<V extends Value<C>>(of: V, ...criteria: Criterion<C>[]): Expression<TypeOf<V, C> | null, never> {
    return this.#aggregate('min', min, of, criteria);
  }

  /** The highest value among the members that meet every condition, or NULL if there are none. */
  max<V extends Value<C>>(of: V, ...criteria: Criterion<C>[]): Expression<TypeOf<V, C> | null, never> {
    return this.#aggregate('max', max, of, criteria);
  }

  /** Whether the related entity exists and meets every condition. */
  has(...criteria: Criterion<C>[]): Test {
    return this.any(...criteria);
  }

  /** Whether this entity is a member. */
  contains(entity: E): Test {
    const branch = this.#branches?.find((each) => entity instanceof each.#target.mapper.class);
    if (branch) return branch.contains(entity);
    const inner = this.#target.aliased();
    return this.#exists(inner, this.#equalTo(entity, inner.mapper.keyNames, inner.key));
  }

  /** Whether a to-one is this entity, or with `null`, whether there is none. */
  eq(entity: E | null): Test {
    if (this.#branches) return entity === null ? not(this.any()) : this.contains(entity);
    const { followsLink, ownNames, targetNames, link, many, label } = this.#relationship;
    if (many) throw new QueryError(`${label} is a collection. Test it with contains() or any().`);
    if (!followsLink || link?.fixed.length) return entity === null ? not(this.any()) : this.contains(entity);
    const own = this.#own.named(ownNames);
    return new Expression(
      entity === null
        ? logical(
            'or',
            own.map((node) => test('isNull', node)),
          )
        : logical('and', this.#equalTo(entity, targetNames, own)),
    );
  }

  /** Narrows the target to a subclass or to one kind of a `manyToAny`, or names it by an alias, as a join of a model to itself needs. */
  ofType<X extends Selectable>(
    target: X,
  ): RelationshipPath<X extends { prototype: infer Sub } ? Sub : E, X['c'], X['~source']> {
    const view = viewOf(sourceOf(target, 'ofType()'));
    const branch = this.#branches?.find((each) => view?.mapper.isA(each.#target.mapper));
    if (branch) return branch.ofType(target);
    const { label, target: declared } = this.#relationship;
    if (!view?.mapper.isA(declared))
      throw new QueryError(`ofType() on ${label} needs ${declared.name}, a subclass of it, or an alias of one.`);
    if (view.mapper.root !== declared.root && this.#relationship.skipsConcrete) {
      throw new QueryError(
        `${label} follows a foreign key of ${declared.name}, and ${view.mapper.name} has its own table. Give it a relationship of its own.`,
      );
    }
    return new RelationshipPath(this.#relationship, this.#own, view);
  }

  [JOINS](join: JoinType): { readonly from: Source; readonly joins: readonly JoinNode[] } {
    const [relationship, own, target] = [this.#relationship, this.#own, this.#target];
    if (target.source.range === own.source.range) {
      throw new QueryError(
        `${relationship.label} joins a table to itself. Name the other side: ${relationship.owner.name}.r.${relationship.name}.ofType(alias(${target.mapper.name})).`,
      );
    }
    const through = throughOf(relationship, { aliased: !!(own.alias ?? target.alias) });
    const isNested = through && join !== 'inner';
    return {
      from: own.source,
      joins: isNested
        ? [nestedJoin(relationship, own, target, join, through)]
        : joinsAlong(relationship, own, target, join, through),
    };
  }

  /** The kinds of a `manyToAny` that conditions can be about: those that have the attributes and columns that they name. */
  #branchesFor(branches: RelationshipPath<E, C>[], criteria: readonly unknown[]): RelationshipPath<E, C>[] {
    const names = criteria.flatMap((each) => (isPlainObject(each) && !nodeOf(each) ? Object.keys(each) : []));
    const columns = columnsIn(criteria.map(nodeOf)).filter((column) => !this.#own.holds(column));
    const named = branches.filter((each) => columns.some((column) => each.#target.holds(column)));
    const fitting = (named.length > 0 ? named : branches).filter((each) =>
      names.every((name) => each.#target.mapper.members.has(name)),
    );
    if (fitting.length > 0 && named.length < 2) return fitting;
    throw new QueryError(
      `No one kind of ${this.#unresolved.label} has all that the condition names. Test each kind with ofType().has(), and join those with or().`,
    );
  }

  #equalTo(entity: unknown, names: readonly string[], nodes: readonly Expr[]): Expr[] {
    const { label, target } = this.#relationship;
    if (!(entity instanceof target.class))
      throw new QueryError(`${label} is compared with a ${target.name}, not with ${describeValue(entity)}.`);
    return names.map((name, at) => {
      const read = (): unknown => (entity as Record<string, unknown>)[name] ?? null;
      if (read() !== null) return comparison('=', nodes[at], read());
      // A new entity gets its key from the flush before the query, so the value is read when the query is bound.
      return compare('=', nodes[at], {
        ...param(null, nodes[at].type),
        get value() {
          if (read() !== null) return (operand(read(), nodes[at]) as ParamNode).value;
          throw new QueryError(
            `The ${target.name} that ${label} is compared with has no ${name} yet. Add it to the session, or flush it first.`,
          );
        },
      });
    });
  }

  /** Conditions and a value on the members. In a relationship of a model to itself, its columns mean the member's. */
  #inside(criteria: readonly unknown[], value?: Expr): { target: View; conditions: Expr[]; value: Expr | undefined } {
    const target = this.#target;
    const given = { conditions: addCriteria([], criteria, () => target.source), value };
    if (target.source.range !== this.#own.source.range) return { target, ...given };
    const inner = target.aliased();
    const moved = replaceColumns(given, (column) =>
      target.holds(column) ? inner.column(column.definition as ColumnDefinition) : undefined,
    );
    return { target: inner, ...moved };
  }

  /** The FROM and WHERE of a subquery on the members. Unless `once`, one that is linked twice comes twice. */
  #members(target: View, conditions: readonly Expr[], once: boolean): Pick<SelectNode, 'from' | 'where'> {
    const [relationship, own] = [this.#relationship, this.#own];
    const through = throughOf(relationship);
    const toOwner = through ? equalities(through.own, own.named(relationship.ownNames)) : [];
    const ties = [...toOwner, ...targetConditions(relationship, own, target, through)];
    const source = targetSource(relationship, target);
    if (!through) return { from: [source], where: [...ties, ...conditions] };
    if (!once || through.isUnique) return { from: [through.source, source], where: [...ties, ...conditions] };
    const linked = existsNode({ kind: 'select', outputs: outputList([ONE]), from: [through.source], where: ties });
    return { from: [source], where: [linked, ...conditions] };
  }

  #exists(target: View, conditions: readonly Expr[]): Test {
    const query: SelectNode = {
      kind: 'select',
      outputs: outputList([ONE]),
      ...this.#members(target, conditions, false),
    };
    return new Expression(correlate(existsNode(query), this.#own.source));
  }

  #aggregate<T>(
    name: string,
    aggregate: (of: Typed) => Typed,
    of: unknown,
    criteria: readonly unknown[],
  ): Expression<T, never> {
    const use = `${this.#relationship.label}.${name}()`;
    const given = typeof of === 'string' ? attributeOf(this.#target.source, of) : of;
    const { target, conditions, value } = this.#inside(
      criteria,
      name === 'count' ? undefined : requireNode(given, use),
    );
    // SQL would take an aggregate of nothing but outer columns for one of the outer query.
    if (value && !columnsIn(value, true).some((column) => target.holds(column)))
      throw new QueryError(`${use} needs a value of ${target.mapper.name}, and ${labelOf(value)} is none.`);
    const node = aggregate((value && new Expression(value)) as Typed)[NODE];
    const query: SelectNode = {
      kind: 'select',
      outputs: outputList([node], 'c'),
      ...this.#members(target, conditions, true),
    };
    return new Expression(correlate({ kind: 'subquery', type: node.type, query }, this.#own.source));
  }
}
