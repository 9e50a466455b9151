import { QueryError } from '../errors/index.js';
import { conjuncts } from '../nodes/build.js';
import type { Range, SelectNode } from '../nodes/nodes.js';
import { columnsIn, hasNode, isAggregate } from '../nodes/walk.js';
import { uniqueKeys } from '../schema/resolve-constraints.js';
import { NONE } from '../util/values.js';
import { type FromItem, rangesOf } from './from-clause.js';
import { isWindow } from './select-shapes.js';

// A subquery in FROM, or a CTE, cannot see the rows of the query around it. If it names a column of one, that column
// would bring in a second copy of the table: "the latest reply of this ticket" would become the latest of any ticket.

/** What surrounds a subquery in FROM. */
export interface Surrounding {
  /** The ranges that it might seem to read, and cannot. */
  readonly ranges: readonly Range[];
  /** A condition of the query around it reads its columns. */
  readonly isJoined: boolean;
}

/** Whether conditions compare a whole unique key of a source, which then adds no rows. */
function findsOneRow({ expansion }: FromItem, { where = NONE }: SelectNode): boolean {
  const [{ body, range }] = expansion.parts;
  const compared = where
    .flatMap(conjuncts)
    .flatMap((term) => (term.kind === 'compare' && term.operator === '=' ? [term.left, term.right] : []))
    .flatMap((side) => (side.kind === 'column' && side.range === range ? (side.definition ?? []) : []));
  return body.kind === 'table' && uniqueKeys(body.table).some((key) => key.every((part) => compared.includes(part)));
}

/**
 * Refuses a subquery in FROM that names a table of the query around it. Where it reads just as well as a join inside
 * the subquery, it is taken for one, and this gives a warning.
 */
export function checkOuterReferences(node: SelectNode, items: readonly FromItem[], around: Surrounding): string[] {
  if (items.length < 2) return [];
  const selected = columnsIn(node.outputs);
  return items.flatMap((item) => {
    const own = rangesOf(item.expansion);
    if (!item.implied || !around.ranges.includes(own[0])) return [];
    // A query with no from() is about the sources that it selects from.
    if (node.from.length === 0 && selected.some(({ range }) => own.includes(range))) return [];
    const { name } = own[0];
    const message =
      `A subquery that is used as a source names ${name}, but cannot see the row of ${name} in the query around it. ` +
      `To read that row, use joinLateral() or a subquery that is a value. To read ${name} afresh, join it in the subquery.`;
    const isOfAllRows =
      node.limit !== undefined ||
      !!node.offset ||
      hasNode(node.outputs, (each) => isWindow(each) || (!node.groupBy?.length && isAggregate(each)));
    if (around.isJoined && !isOfAllRows && findsOneRow(item, node)) return [message];
    throw new QueryError(message);
  });
}
