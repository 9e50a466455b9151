import { Expression } from '@athanor/core';
import { columnsIn, type Expr, hasNode, NODE, nodeOf } from '@athanor/core/internal';
import type { Attribute } from '../mapping/attributes.js';
import type { InstanceState } from './instance-state.js';

/**
 * An SQL expression on a stored entity, with the unflushed value that it builds on. The flush writes each step with
 * an UPDATE of its own, so two `plus(1)` add two, and `n = 5` followed by `plus(1)` stores 6.
 */
class Step extends Expression {
  readonly given: unknown;
  readonly earlier: { readonly value: unknown } | undefined;

  constructor(given: unknown, earlier: Step['earlier']) {
    // A copy of the node, by which `assignedExpression` knows an expression that was derived from this one.
    super({ ...(nodeOf(given) as Expr) });
    this.given = given;
    this.earlier = earlier;
  }
}

/** Raw SQL may name any column. */
const mayRead = (node: Expr, { name }: Attribute): boolean =>
  columnsIn(node, true).some(({ definition }) => definition?.key === name) ||
  hasNode(node, ({ kind }) => kind === 'raw');

/** What a stored entity holds once this expression is assigned to it. */
export function assignedExpression(state: InstanceState, attribute: Attribute, given: unknown): unknown {
  const node = nodeOf(given) as Expr;
  const current = state.values[attribute.name];
  // In `user.visits = user.visits.plus(1)` the new expression contains the current one, which must not count twice.
  if (current instanceof Step && hasNode(node, (each) => each === current[NODE]))
    return new Step(given, current.earlier);
  const buildsOn = current !== undefined && state.isChanged(attribute) && mayRead(node, attribute);
  return new Step(given, buildsOn ? { value: current } : undefined);
}

/** The values to write one after another for what an attribute holds. A plain value is its own only step. */
export function stepsOf(value: unknown): unknown[] {
  const steps: unknown[] = [];
  for (let each: Step['earlier'] = { value }; each; each = each.value instanceof Step ? each.value.earlier : undefined)
    steps.push(each.value instanceof Step ? each.value.given : each.value);
  return steps.reverse();
}

/** Whether a value is an SQL expression that reads columns outside its subqueries. */
export function readsOwnRow(value: unknown): boolean {
  const node = nodeOf(value);
  return !!node && columnsIn(node).length > 0;
}
