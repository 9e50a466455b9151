import {
  call,
  type Expr,
  hasNode,
  isExactKey,
  isReadFromText,
  type Lifted,
  NONE,
  type OrderNode,
  outputList,
  type SelectNode,
  subquerySource,
  types,
} from '@athanor/core/internal';
import { equalities } from '../mapping/expansion.js';
import { targetSource } from '../mapping/joins.js';
import { movedTo } from '../mapping/rebind.js';
import type { View } from '../mapping/view.js';
import { hasIndex } from './related-rows.js';
import type { RelatedEntry } from './shape.js';

// The first few members of a collection can come as one value of their owner's row, which saves a statement.

/** The most rows in such a value, and the most columns. */
const MAX_PACKED = 100;

/** Whether the database computes a query's outputs only for the rows that it returns, rather than before it sorts or skips. */
export function computesOnlyResults({
  limit,
  offset,
  orderBy = NONE,
  distinct,
  distinctOn,
}: Partial<SelectNode>): boolean {
  if (offset || distinct || distinctOn) return false;
  const first = orderBy[0]?.expression;
  return limit === undefined || !first || (first.kind === 'column' && hasIndex([first]));
}

/** Whether a collection of a shape is short and flat, and an index finds it. */
export function isPackable({ relationship, shape, limit, where, orderBy }: RelatedEntry, own: View): boolean {
  const { many, join, readsOwner, ownNames, target, targetNames } = relationship;
  const isDirect = join.kind === 'foreignKey' || join.kind === 'condition';
  if (!many || !isDirect || readsOwner || ownNames.length === 0) return false;
  if (!limit || limit > MAX_PACKED || shape.length === 0 || shape.length > MAX_PACKED) return false;
  const values = shape.map((entry) => (entry.kind === 'value' ? entry.node : undefined));
  return (
    values.every((node) => node && isReadFromText(node.type)) &&
    own.named(ownNames).every(({ type }) => isExactKey(type)) &&
    hasIndex(target.view.named(targetNames)) &&
    // Inside the owner's statement, a subquery or raw SQL might take one of that statement's tables for its own.
    !hasNode([values, where, orderBy], ({ kind }) => kind === 'select' || kind === 'raw')
  );
}

/** The value that holds these outputs for the first members of a collection, for `Codec.unpackRows` to read. */
export function packedRows(
  { relationship, limit, where }: RelatedEntry,
  own: View,
  target: View,
  { outputs, orderBy, lifted }: { outputs: readonly Expr[]; orderBy: readonly OrderNode[]; lifted: Lifted | undefined },
): Expr {
  const members: SelectNode = {
    kind: 'select',
    outputs: outputList(outputs, 'c'),
    from: [targetSource(relationship, target)],
    where: [
      ...equalities(target.named(relationship.targetNames), own.named(relationship.ownNames)),
      ...relationship.conditions(target, target),
      ...movedTo(where, target),
    ],
    orderBy,
    limit,
    lifted,
  };
  // A subquery with a limit is not merged into the query around it, so its rows reach the aggregate in order.
  const { source, columns } = subquerySource('firsts', members, true);
  const packed = call('packRows', types.text, columns);
  return {
    kind: 'subquery',
    type: types.text,
    query: { kind: 'select', outputs: outputList([packed]), from: [source] },
  };
}
