import { type Criterion, Expression, not, QueryError, type Selectable } from '@athanor/core';
import {
  addCriteria,
  type ColumnDefinition,
  compare,
  comparison,
  correlate,
  describeValue,
  type Expr,
  existsNode,
  JOINS,
  type JoinNode,
  type JoinType,
  logical,
  ONE,
  operand,
  outputList,
  type ParamNode,
  param,
  replaceColumns,
  type Source,
  sourceOf,
  test,
} from '@athanor/core/internal';
import { resolveForQuery } from './configure.js';
import { equalities } from './expansion.js';
import { joinsAlong, nestedJoin, targetConditions, targetSource, throughOf } from './joins.js';
import type { Relationship } from './relationship.js';
import type { View } from './view.js';
import { viewOf } from './view-registry.js';

type Test = Expression<boolean, never>;

/** A relationship in a query, at `User.r.devices`. `E` is its target, with the columns `C` and the table `Name`. */
export class RelationshipPath<E = unknown, C = unknown, Name extends string = string> {
  /** For the type checker only. */
  declare readonly '~source': Name;
  readonly #unresolved: Relationship;
  readonly #own: View;
  readonly #narrowed: View | undefined;

  constructor(relationship: Relationship, own: View, narrowed?: View) {
    this.#unresolved = relationship;
    this.#own = own;
    this.#narrowed = narrowed;
  }

  get #relationship(): Relationship {
    return resolveForQuery(this.#own.mapper, this.#unresolved);
  }

  get #target(): View {
    return this.#narrowed ?? this.#relationship.target.view;
  }

  /** Whether some member meets every condition, or with none, whether there is a member. */
  any(...criteria: Criterion<C>[]): Test {
    const target = this.#target;
    const conditions = addCriteria([], criteria, () => target.source);
    if (target.source.range !== this.#own.source.range) return this.#exists(target, conditions);
    // Inside, the model's columns mean the related row.
    const inner = target.aliased();
    return this.#exists(
      inner,
      replaceColumns(conditions, (column) =>
        target.holds(column) ? inner.column(column.definition as ColumnDefinition) : undefined,
      ),
    );
  }

  /** Whether the related entity exists and meets every condition. */
  has(...criteria: Criterion<C>[]): Test {
    return this.any(...criteria);
  }

  /** Whether this entity is a member. */
  contains(entity: E): Test {
    const inner = this.#target.aliased();
    return this.#exists(inner, this.#equalTo(entity, inner.mapper.keyNames, inner.key));
  }

  /** Whether a to-one is this entity, or with `null`, whether there is none. */
  eq(entity: E | null): Test {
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

  /** Narrows the target to a subclass, or names it by an alias, as a join of a model to itself needs. */
  ofType<X extends Selectable>(
    target: X,
  ): RelationshipPath<X extends { prototype: infer Sub } ? Sub : E, X['c'], X['~source']> {
    const view = viewOf(sourceOf(target, 'ofType()'));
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
    const through = relationship.junction && throughOf(relationship, !!(own.alias ?? target.alias));
    const isNested = through && join !== 'inner';
    return {
      from: own.source,
      joins: isNested
        ? [nestedJoin(relationship, own, target, join, through)]
        : joinsAlong(relationship, own, target, join, through),
    };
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

  #exists(target: View, conditions: readonly Expr[]): Test {
    const [relationship, own] = [this.#relationship, this.#own];
    const through = relationship.junction && throughOf(relationship, true);
    const toOwner = through ? equalities(through.own, own.named(relationship.ownNames)) : [];
    const where = [...toOwner, ...targetConditions(relationship, own, target, through), ...conditions];
    const source = targetSource(relationship, target);
    const from = through ? [through.source, source] : [source];
    return new Expression(
      correlate(existsNode({ kind: 'select', outputs: outputList([ONE]), from, where }), own.source),
    );
  }
}
