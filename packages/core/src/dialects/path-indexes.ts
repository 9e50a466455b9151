import { logical } from '../nodes/build.js';
import type { Comparison, Expr, JsonPathNode, ListNode, ParamNode } from '../nodes/nodes.js';
import { hasNode } from '../nodes/walk.js';
import { types } from '../types/data-type.js';

// `index(c.meta.path('source'))` holds the JSON at that path, while `path('source').eq('mail')` compares the text in it.
// So a WHERE or ON gets a second, wider condition on the JSON itself, which the index serves.

const isSamePath = (a: JsonPathNode, b: JsonPathNode): boolean =>
  a.operand.kind === 'column' &&
  b.operand.kind === 'column' &&
  a.operand.definition === b.operand.definition &&
  a.path.length === b.path.length &&
  a.path.every((step, at) => step === b.path[at]);

/** Whether an index of the column's table reads this path. Its keys must then be spelled out, as the index has them. */
export function isIndexedPath(node: JsonPathNode): boolean {
  const table = node.operand.kind === 'column' ? node.operand.definition?.table : undefined;
  return !!table?.constraints.indexes.some(({ parts }) =>
    hasNode(parts, (each) => each.kind === 'jsonPath' && isSamePath(each, node)),
  );
}

/** A comparison of an indexed path with bound scalars. `json` is the path as the index has it. */
export interface PathComparison {
  readonly json: JsonPathNode;
  readonly operator: Comparison;
  readonly values: ParamNode | ListNode;
}

/** Adds what `widen` gives to each such comparison. That may make a NULL false, so it stops at a NOT. */
export function withPathIndexes(term: Expr, widen: (comparison: PathComparison) => Expr | undefined): Expr {
  if (term.kind === 'logical') return { ...term, terms: term.terms.map((each) => withPathIndexes(each, widen)) };
  if (term.kind !== 'compare' && (term.kind !== 'in' || term.operands.length > 1)) return term;
  const [path, operator, values] =
    term.kind === 'compare' ? [term.left, term.operator, term.right] : [term.operands[0], '=' as const, term.among];
  if (path.kind !== 'jsonPath' || path.type.kind === 'json' || operator === '<>' || operator === 'distinct')
    return term;
  if ((values.kind !== 'param' && values.kind !== 'list') || !isIndexedPath(path)) return term;
  const type = values.kind === 'list' ? values.types[0] : values.type;
  const isScalar = /^(text|boolean|integer|bigint|float)$/.test(type.kind);
  const wider = isScalar ? widen({ json: { ...path, type: types.json }, operator, values }) : undefined;
  return wider ? logical('and', [wider, term]) : term;
}
