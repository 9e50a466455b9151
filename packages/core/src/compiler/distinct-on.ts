import { QueryError } from '../errors/index.js';
import { compare, ONE, outputList, rowNumberNode, subquerySource } from '../nodes/build.js';
import type { Expr, SelectNode } from '../nodes/nodes.js';
import { hasNode, isSameNode } from '../nodes/walk.js';
import { NONE } from '../util/values.js';
import { isWindow } from './select-shapes.js';

export function checkDistinctOn({ distinct, distinctOn, orderBy }: SelectNode): void {
  if (distinct) throw new QueryError('A query takes distinct() or distinctOn(), not both. Put one in a subquery.');
  if (hasNode([distinctOn, orderBy], isWindow))
    throw new QueryError('distinctOn() cannot go by a window function, or be ordered by one. Select it in a subquery.');
}

/** Whether the keys are plain columns that start the order, which is the form that DISTINCT ON takes. */
export function isPlainDistinctOn({ distinctOn = NONE, orderBy = NONE }: SelectNode): boolean {
  const leading = orderBy.slice(0, distinctOn.length).map(({ expression }) => expression);
  const isIn = (list: readonly Expr[]) => (key: Expr) => list.some((each) => isSameNode(each, key));
  return (
    distinctOn.every((key) => key.kind === 'column' && key.type.kind !== 'enum') &&
    (orderBy.length === 0 || (distinctOn.every(isIn(leading)) && leading.every(isIn(distinctOn))))
  );
}

/** The same query without DISTINCT ON: it numbers the rows of each key, and keeps the first. */
export function numberingRows(node: SelectNode): SelectNode {
  const { outputs, distinctOn = NONE, orderBy = NONE, limit, offset, lifted } = node;
  const selected = outputs.items.map(({ expression }) => expression);
  const values = [...new Set([...selected, ...orderBy.map(({ expression }) => expression)])];
  const { source, columns } = subquerySource(
    'numbered',
    {
      ...node,
      outputs: outputList([...values, rowNumberNode(distinctOn, orderBy)], 'c'),
      distinctOn: undefined,
      orderBy: undefined,
      limit: undefined,
      offset: undefined,
    },
    true,
  );
  const moved = <T extends { readonly expression: Expr }>(item: T): T => ({
    ...item,
    expression: columns[values.indexOf(item.expression)],
  });
  return {
    kind: 'select',
    outputs: { items: outputs.items.map(moved) },
    from: [source],
    where: [compare('=', columns[values.length], ONE)],
    orderBy: orderBy.map(moved),
    limit,
    offset,
    lifted,
  };
}
