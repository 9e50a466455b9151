import { QueryError } from '../errors/index.js';
import { call } from '../nodes/build.js';
import type { Expr } from '../nodes/nodes.js';
import { types } from '../types/data-type.js';
import { Expression, type Typed } from './expression.js';
import { requireNode } from './operands.js';

/** Keys of `groupBy` that also get subtotals. `rollup()` makes one. */
export class Rollup<Key = Typed> {
  readonly keys: readonly Expr[];
  /** For the type checker only. */
  declare readonly '~key': Key;

  constructor(keys: readonly Expr[]) {
    this.keys = keys;
  }
}

/**
 * Groups by these keys, and adds a subtotal for each shorter start of the list, down to the grand total. In those rows
 * the keys that were left out are NULL.
 *
 * @example
 * select({ team: Ticket.c.team, state: Ticket.c.state, n: count() }).groupBy(rollup(Ticket.c.team, Ticket.c.state));
 */
export function rollup<Keys extends Typed[]>(...keys: Keys): Rollup<Keys[number]> {
  if (keys.length === 0) throw new QueryError('rollup() needs at least one key.');
  return new Rollup(keys.map((key) => requireNode(key, 'rollup()')));
}

/** 1 in the subtotals that leave this key of a `rollup` out, and else 0. It tells those from a group whose key is NULL. */
export function grouping(key: Typed): Expression<number, never> {
  return new Expression(call('grouping', types.integer, [requireNode(key, 'grouping()')]));
}
