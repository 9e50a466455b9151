import { isDeepStrictEqual } from 'node:util';
import { LimitError } from '../errors/index.js';
import { limits } from '../limits.js';
import { isSameKind } from '../types/roles.js';
import { writeDate } from '../types/stored-dates.js';
import type { ColumnNode, Expr, Range, SelectNode, Source } from './nodes.js';

type Tree = { readonly kind?: string; readonly [key: string]: unknown };

/** Nodes with nothing inside that belongs to the expression around them. */
const LEAVES = new Set(['column', 'param', 'list', 'constant', 'source', 'range', 'table', 'cte']);

const isTree = (key: string, value: unknown): value is Tree =>
  typeof value === 'object' && value !== null && key !== 'type';

/** Refuses a tree before it can overflow the stack. */
export function checkDepth(depth: number, nodesPerLevel = 1): void {
  if (depth <= limits.expressionDepth * nodesPerLevel) return;
  throw new LimitError(
    `The expression is nested deeper than ${limits.expressionDepth} levels. ` +
      'Pass many terms to one and() or or() call instead of nesting them.',
  );
}

/** Refuses a tree before it can fill the memory, or take minutes to walk because its parts are shared. */
export function checkSize(nodes: number): void {
  if (nodes <= limits.expressionSize) return;
  throw new LimitError(
    `The expression has more than ${limits.expressionSize} parts. Use in() for long lists, or split the work.`,
  );
}

/** Refuses more selected values, sort keys or group keys than any database takes. */
export function checkWidth(count: number, use: string): void {
  if (count > limits.columns) throw new LimitError(`${use} takes at most ${limits.columns} values. Give it fewer.`);
}

/** Calls `visitor` on every node, outermost first. It returns `false` to skip what is inside one. */
export function visit(root: unknown, visitor: (node: Expr | SelectNode | Source) => boolean): void {
  if (typeof root === 'object' && root !== null) visitFrom(root as Tree, visitor, 0, 0);
}

/** Gives the number of nodes met so far. */
function visitFrom(tree: Tree, visitor: Parameters<typeof visit>[1], depth: number, before: number): number {
  checkDepth(depth, 3);
  let met = before;
  if (tree.kind !== undefined) {
    checkSize(++met);
    if (!visitor(tree as unknown as Expr) || LEAVES.has(tree.kind)) return met;
  }
  if (Array.isArray(tree)) {
    for (const child of tree) if (isTree('', child)) met = visitFrom(child, visitor, depth + 1, met);
  } else {
    for (const key in tree) if (isTree(key, tree[key])) met = visitFrom(tree[key], visitor, depth + 1, met);
  }
  return met;
}

/** The columns that an expression reads itself, leaving out its subqueries unless `deep`. */
export function columnsIn(root: unknown, deep = false): ColumnNode[] {
  const columns: ColumnNode[] = [];
  visit(root, (node) => {
    if (node.kind === 'column') columns.push(node);
    return deep || node.kind !== 'select';
  });
  return columns;
}

/** Whether the value of an expression comes from a hidden column, through any function or subquery. */
export function isHidden(expression: Expr): boolean {
  if (expression.kind === 'column') return expression.hidden;
  let found = false;
  visit(expression, (node) => {
    found ||= (node.kind === 'column' || node.kind === 'excluded') && node.hidden;
    return !found;
  });
  return found;
}

/** Whether this is a call that makes one value of a group of rows. */
export function isAggregate(node: Expr | SelectNode | Source): boolean {
  return node.kind === 'call' && !node.over && /^(count|sum|avg|min|max|stringAgg)$/.test(node.name) && node.portable;
}

/** Whether a tree has such a node outside its subqueries. */
export function hasNode(root: unknown, test: (node: Expr | SelectNode | Source) => boolean): boolean {
  let found = false;
  visit(root, (node) => {
    found ||= test(node);
    return !found && node.kind !== 'select';
  });
  return found;
}

/** A copy of a tree with some nodes replaced. What did not change is shared. */
export function rewrite<T>(root: T, replace: (node: Expr | SelectNode | Source) => unknown): T {
  let met = 0;
  const copyOf = (tree: Tree, depth: number): unknown => {
    checkDepth(depth, 3);
    if (tree.kind !== undefined) {
      checkSize(++met);
      const replacement = replace(tree as unknown as Expr);
      if (replacement !== undefined) return replacement;
      if (LEAVES.has(tree.kind)) return tree;
    }
    let copy: Record<string, unknown> | undefined;
    for (const key of Object.keys(tree)) {
      const child = tree[key];
      const changed = isTree(key, child) ? copyOf(child, depth + 1) : child;
      if (changed === child) continue;
      copy ??= (Array.isArray(tree) ? [...tree] : { ...tree }) as Record<string, unknown>;
      copy[key] = changed;
      if (copy.fixed) copy.fixed = false;
    }
    return copy ?? tree;
  };
  return typeof root === 'object' && root !== null ? (copyOf(root as Tree, 0) as T) : root;
}

/** Replaces columns, except where a subquery has the column's range in its own FROM and so means its own row. */
export function replaceColumns<T>(root: T, replace: (column: ColumnNode) => Expr | undefined): T {
  const within = <U>(tree: U, own: readonly Range[], top: unknown): U =>
    rewrite(tree, (node) => {
      if (node.kind === 'column') return own.includes(node.range) ? node : replace(node);
      if (node.kind !== 'select' || node === top) return undefined;
      const sources = [...node.from, ...(node.joins ?? []).map((join) => join.source)];
      return within(node, [...own, ...sources.map((source) => source.range)], node);
    });
  return within(root, [], undefined);
}

/** The columns that a tree reads, in its subqueries too, except from the sources that those state. */
export function outerColumnsIn(root: unknown): ColumnNode[] {
  const columns: ColumnNode[] = [];
  replaceColumns(root, (column) => void columns.push(column));
  return columns;
}

/** Ties the subqueries of an expression to the rows of a source, so that none reads that source afresh. */
export function correlate(root: Expr, source: Source): Expr {
  return rewrite(root, (node) => {
    if (node.kind === 'select') return node;
    const query =
      node.kind === 'in' ? node.among : node.kind === 'subquery' || node.kind === 'exists' ? node.query : undefined;
    const outer = [...new Set(outerColumnsIn(query))].filter((column) => column.source === source);
    return outer.length > 0 ? { ...node, outer } : undefined;
  });
}

/** Two Dates may differ in nothing but the digits that they remember. */
function isSameBound(a: unknown, b: unknown): boolean {
  if (a instanceof Date && b instanceof Date) return writeDate(a) === writeDate(b);
  if (!Array.isArray(a) || !Array.isArray(b)) return isDeepStrictEqual(a, b);
  return a.length === b.length && a.every((item, at) => isSameBound(item, b[at]));
}

/** Whether two trees say the same thing. */
export function isSameNode(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (typeof a !== 'object' || typeof b !== 'object' || a === null || b === null) return false;
  const [left, right] = [a as Tree, b as Tree];
  if (left.kind !== right.kind) return false;
  if (left.kind === 'column') return left.range === right.range && left.name === right.name;
  if (left.kind === 'param' || left.kind === 'constant')
    return isSameKind((a as Expr).type, (b as Expr).type) && isSameBound(left.value, right.value);
  if (left.kind === 'list') return isSameBound(left.values, right.values);
  if (left.kind !== undefined && LEAVES.has(left.kind)) return false;
  const keys = Object.keys(left);
  if (keys.length !== Object.keys(right).length) return false;
  return keys.every((key) =>
    key === 'type'
      ? (left.type as Expr['type']).signature === (right.type as Expr['type']).signature
      : isSameNode(left[key], right[key]),
  );
}
