import { Expression, not, or, QueryError } from '@athanor/core';
import { type Comparison, conditionNode, type Expr, NODE } from '@athanor/core/internal';
import type { Comparator, HybridSides } from './fields.js';

type Compare = NonNullable<HybridSides<unknown>['compare']>;

const METHODS: Record<Comparison, Comparator> = {
  '=': 'eq',
  '<>': 'ne',
  '<': 'lt',
  '<=': 'lte',
  '>': 'gt',
  '>=': 'gte',
  distinct: 'isDistinctFrom',
};

/** An expression whose comparisons a hybrid defines. */
class CustomComparison extends Expression {
  readonly #custom: Compare;

  constructor(node: Expr, custom: Compare) {
    super(node);
    this.#custom = custom;
  }

  protected override compare(operator: Comparison, other: unknown): Expression<boolean> {
    // The plain comparison is built either way, since it refuses `undefined` and values of the wrong kind.
    const plain = super.compare(operator, other);
    return other === null
      ? plain
      : new Expression(conditionNode(this.#custom(new Expression(this[NODE]), METHODS[operator], other)));
  }

  override in(among: unknown): Expression<boolean> {
    if (Array.isArray(among) || among instanceof Set) return or([...among].map((value) => this.eq(value)));
    throw new QueryError('in() on a hybrid with its own compare takes a list of values. Join the query instead.');
  }

  override notIn(among: unknown): Expression<boolean> {
    return not(this.in(among));
  }
}

export function hybridExpression(node: Expr, compare: Compare | undefined): Expression {
  return compare ? new CustomComparison(node, compare) : new Expression(node);
}
