import { alias, Table } from '@athanor/core';
import {
  type ColumnDefinition,
  type ColumnNode,
  columnNode,
  columnsIn,
  type Expr,
  replaceColumns,
  rewrite,
  type SelectNode,
  SOURCE,
  type Source,
  visit,
} from '@athanor/core/internal';
import { findMapper } from './mapper.js';
import type { View } from './view.js';
import { viewOf } from './view-registry.js';

// A filter, hybrid or relationship option is written once, against a model, and is used on any alias of it. Rebinding
// replaces its columns by the alias's, and leaves those alone that belong to one of its own subqueries.

/** Which columns of an expression mean the row that it is about, and where a query has that row. */
export interface RowBinding {
  /** The column came from the function's argument, as `c.id` does. It means the row even inside a subquery. */
  isGiven(column: ColumnNode): boolean;
  /** The column was named through the model, as `User.c.id` is. It means the row unless a subquery reads `User`. */
  isNamed(column: ColumnNode): boolean;
  /** The query's column for one of the row, or `undefined` to keep it. */
  move(column: ColumnNode): ColumnNode | undefined;
}

/** A source of a subquery, with the alias that replaces it if its name would shadow the outer row. */
interface SubquerySource {
  readonly source: Source;
  readonly renamed?: { readonly source: Source; column(definition: ColumnDefinition): ColumnNode } | undefined;
}

const viewBehind = (source: Source): View | undefined => viewOf(source) ?? findMapper(source.owner)?.view;

/** Whether a column means a row of this source. */
function provides(source: Source, column: ColumnNode): boolean {
  return (column.definition && viewBehind(source)?.holds(column)) ?? source.range === column.range;
}

/** Whether SQL would take a column for one of this source, whichever row it means. */
function captures(source: Source, column: ColumnNode): boolean {
  return source.range === column.range || !!viewBehind(source)?.covers(column);
}

function rename(source: Source): SubquerySource['renamed'] {
  if (!(source.owner instanceof Table)) return viewOf(source)?.aliased();
  const copy = alias(source.owner)[SOURCE];
  return { source: copy, column: (definition) => columnNode(definition, copy, copy.range, false) };
}

/** The sources that a tree names outside its subqueries, as raw SQL may. */
function sourcesIn(tree: unknown): Source[] {
  const sources: Source[] = [];
  visit(tree, (node) => {
    if (node.kind === 'source') sources.push(node);
    return node.kind !== 'select';
  });
  return sources;
}

/** States the FROM of a subquery that has none, so that the query around it cannot change what it reads. */
function withFrom(node: SelectNode, scope: readonly SubquerySource[], rows: RowBinding): SelectNode {
  const clauses = [node.outputs, node.joins, node.where, node.groupBy, node.having, node.orderBy];
  if (node.from.length > 0 || sourcesIn(clauses).length > 0) return node;
  const free = columnsIn(clauses).filter(
    (column) => !rows.isGiven(column) && !scope.some(({ source }) => provides(source, column)),
  );
  const others = free.filter((column) => !rows.isNamed(column));
  const from: Source[] = [];
  for (const column of others.length > 0 ? others : free.slice(0, 1))
    if (!from.some((source) => provides(source, column))) from.push(column.source);
  return from.length > 0 ? { ...node, from } : node;
}

/** An expression on a model's own columns, moved to those of an alias of the model. */
export function movedTo<T>(tree: T, view: View): T {
  const own = view.mapper.view;
  if (view === own) return tree;
  return replaceColumns(tree, (column) =>
    own.holds(column) ? view.column(column.definition as ColumnDefinition) : undefined,
  );
}

/** Moves what a filter, hybrid or relationship option built to the rows of one query, keeping its meaning. */
export function rebind<T>(root: T, rows: RowBinding): T {
  const within = <U>(tree: U, scope: readonly SubquerySource[], top?: Expr | SelectNode): U =>
    rewrite(tree, (node) => {
      if (node === top) return undefined;
      if (node.kind === 'source') return scope.findLast(({ source }) => source === node)?.renamed?.source;
      if (node.kind === 'column') {
        const inner = rows.isGiven(node) ? undefined : scope.findLast(({ source }) => provides(source, node));
        return inner ? inner.renamed?.column(node.definition as ColumnDefinition) : rows.move(node);
      }
      if (node.kind === 'raw') return within(node, [...scope, ...sourcesIn(node).map((source) => ({ source }))], node);
      if (node.kind !== 'select') return undefined;
      const select = withFrom(node, scope, rows);
      const columns = columnsIn(select, true);
      const hides = (source: Source, column: ColumnNode): boolean =>
        rows.isGiven(column)
          ? captures(source, rows.move(column) ?? column)
          : rows.isNamed(column) && captures(source, column) && !provides(source, column);
      const own = [...select.from, ...(select.joins ?? []).map((join) => join.source)].map((source) => ({
        source,
        renamed: columns.some((column) => hides(source, column)) ? rename(source) : undefined,
      }));
      return within(select, [...scope, ...own], select);
    });
  return within(root, []);
}
