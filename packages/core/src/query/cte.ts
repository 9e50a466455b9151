import { QueryError } from '../errors/index.js';
import type { Subquery } from '../expressions/operands.js';
import { checkFlag, knownOptions } from '../expressions/options.js';
import { expressionsAt, newRange, outputColumn, outputsOf, simpleSource } from '../nodes/build.js';
import type { CteNode } from '../nodes/nodes.js';
import { isHidden } from '../nodes/walk.js';
import { checkName } from '../schema/names.js';
import { type DataType, decimalType, isIntegerType, isTextType, types } from '../types/data-type.js';
import { leavesOfQuery, queryNode, type RowSource } from './select.js';
import type { Leaf } from './selection.js';
import { alignQueries } from './set-operations.js';
import { type Derived, derived } from './sources.js';

function cteSource(
  node: CteNode,
  leaves: readonly Leaf[],
  typeOf: (type: DataType) => DataType,
): Derived<never, never, never> {
  const source = simpleSource(newRange(node.name), node);
  const outputs = outputsOf(node.first);
  return derived(
    source,
    leaves.map(([key, , unlisted, embedded], at) => {
      const column = outputColumn(source, outputs[at], typeOf(outputs[at].expression.type));
      return [
        key,
        node.next && expressionsAt(node.next, at).some(isHidden) ? { ...column, hidden: true } : column,
        unlisted,
        embedded,
      ];
    }),
  );
}

/** Names a query in a WITH clause. Any query that uses the result gets the clause. */
export function cte<const Name extends string, Row>(name: Name, query: RowSource<Row>): Derived<Row, Name> {
  const first = queryNode(query, 'cte()');
  const node: CteNode = { kind: 'cte', name: checkName(name, 'a CTE'), first, next: undefined, all: true };
  return cteSource(node, leavesOfQuery(query), (type) => type);
}

/** A value that each round adds to may outgrow the column that it started in. */
function roomy(type: DataType): DataType {
  if (type.transform || type.kind === 'enum' || type.kind === 'bigint') return type;
  if (type.kind === 'numeric') return decimalType(type.scale, [type]);
  return isTextType(type) ? types.text : isIntegerType(type) ? types.count : type;
}

/**
 * A CTE of the rows of `first`, and then of `next` on the newest rows until it finds none. With `distinct`, a row
 * that was already found is dropped, which ends a walk through a cycle.
 *
 * @example
 * const chain = recursiveCte('chain', select({ id: staff.c.id }).where({ id: 1 }), (self) =>
 *   select({ id: staff.c.id }).from(staff).join(self, staff.c.bossId.eq(self.c.id)));
 */
export function recursiveCte<const Name extends string, Row>(
  name: Name,
  first: RowSource<Row>,
  next: (self: Derived<Row, Name>) => Subquery,
  options: { readonly distinct?: boolean } = {},
): Derived<Row, Name> {
  const distinct = checkFlag(
    knownOptions(options, 'recursiveCte()', ['distinct']).distinct,
    'distinct',
    'recursiveCte()',
  );
  const start = queryNode(first, 'recursiveCte()');
  const node = {
    kind: 'cte' as const,
    name: checkName(name, 'a CTE'),
    first: start,
    next: undefined as CteNode['next'],
    all: !distinct,
  };
  const self = cteSource(node, leavesOfQuery(first), roomy);
  const { queries, types: common } = alignQueries([start, queryNode(next(self), 'recursiveCte()')], 'recursiveCte()');
  const step = queries[1];
  if (step.kind !== 'select' || step.orderBy?.length || step.limit !== undefined || step.groupBy?.length) {
    throw new QueryError('The recursive part of recursiveCte() is one select, without orderBy, limit or groupBy.');
  }
  for (const [at, { expression, name: column }] of outputsOf(start).entries()) {
    const [was, is] = [roomy(expression.type), roomy(common[at])];
    if (was.signature === is.signature || was.kind === 'unknown') continue;
    const fix = was.kind === is.kind ? 'Cast it to one type in both queries' : 'Cast it in the first query';
    throw new QueryError(
      `The column ${column} of ${name} starts as ${was.kind} and becomes a wider ${is.kind}. ${fix}.`,
    );
  }
  node.first = queries[0];
  node.next = step;
  // A column that starts as a bare NULL has the type that the rounds give it.
  const isTyped = outputsOf(start).every(({ expression }) => expression.type.kind !== 'unknown');
  const addsSecret = outputsOf(step).some(({ expression }) => isHidden(expression));
  return isTyped && !addsSecret ? self : cteSource(node, leavesOfQuery(first), roomy);
}
