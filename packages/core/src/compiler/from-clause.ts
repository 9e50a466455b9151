import { QueryError } from '../errors/index.js';
import type { ColumnNode, Expansion, Expr, JoinNode, JoinType, Range, SelectNode, Source } from '../nodes/nodes.js';
import { columnsIn, outerColumnsIn, visit } from '../nodes/walk.js';

/** One source of a FROM clause, expanded. The first item's `join` means nothing. */
export interface FromItem {
  readonly join: JoinType;
  readonly source: Source;
  readonly expansion: Expansion;
  readonly on: Expr | undefined;
  /** The user asked for every pairing with what comes before. */
  readonly intended: boolean;
  readonly lateral: boolean;
  /** The query does not state it: it is there because one of its columns is used. */
  readonly implied: boolean;
}

export const rangesOf = ({ parts }: Expansion): Range[] => parts.map((part) => part.range);

/** The columns in a tree that need a source, which leaves out those of a table that raw SQL names itself. */
export function freeColumns(tree: unknown): ReturnType<typeof columnsIn> {
  const named: Range[] = [];
  visit(tree, (node) => {
    if (node.kind === 'source') named.push(node.range);
    return node.kind !== 'select';
  });
  return columnsIn(tree).filter((column) => !named.includes(column.range));
}

/** The columns that a query's own clauses read. */
export function clauseColumns({
  outputs,
  joins,
  where,
  groupBy,
  having,
  orderBy,
  distinctOn,
}: SelectNode): ColumnNode[] {
  return freeColumns([outputs, joins?.map((join) => join.on), where, groupBy, having, orderBy, distinctOn]);
}

/**
 * Works out a query's FROM clause. A column whose source is not stated brings that source in, unless the
 * query around this one has it: then the column is correlated.
 */
export function planFrom(
  node: SelectNode,
  expand: (source: Source) => Expansion,
  isOuter: (range: Range) => boolean,
): FromItem[] {
  const item = (source: Source, join?: JoinNode): FromItem => ({
    join: join?.join ?? 'cross',
    source,
    expansion: expand(source),
    on: join?.on,
    intended: join?.join === 'cross' || !!join?.lateral,
    lateral: !!join?.lateral,
    implied: !join && !node.from.includes(source),
  });
  const from = node.from.map((source) => item(source));
  const joins = (node.joins ?? []).map((join) => item(join.source, join));
  const provided = new Set([...from, ...joins].flatMap(({ expansion }) => rangesOf(expansion)));

  const columns = clauseColumns(node);
  const implied: FromItem[] = [];
  for (const { range, source } of columns) {
    if (provided.has(range) || isOuter(range)) continue;
    const added = item(source);
    const ranges = rangesOf(added.expansion);
    if (!ranges.includes(range) || ranges.some((other) => provided.has(other))) throw strayColumn(range);
    implied.push(added);
    for (const other of ranges) provided.add(other);
  }
  // A subquery that names nothing of its own, such as the average of the outer table, reads that table afresh.
  const own = columns.find(({ range }) => !provided.has(range));
  if (from.length + implied.length === 0 && own) implied.push(item(own.source));
  const items = [...from, ...implied];
  if (items.length === 0 && joins.length > 0)
    throw new QueryError('A join needs something to join to. Add from() before it.');
  return [...items, ...joins];
}

function strayColumn(range: Range): QueryError {
  return new QueryError(
    `The query uses a column of ${range.name}, which its sources do not include. Query or join the class that has it.`,
  );
}

/** Whether a join's condition says that something of its source equals something of those before. */
export function equatesSides({ expansion, on }: FromItem): boolean {
  const own = rangesOf(expansion);
  const sides = (node: Expr): string =>
    [...new Set(columnsIn(node, true).map(({ range }) => own.includes(range)))].join();
  return (on?.kind === 'logical' && on.operator === 'and' ? on.terms : [on]).some(
    (term) =>
      term?.kind === 'compare' &&
      term.operator === '=' &&
      [sides(term.left), sides(term.right)].sort().join('|') === 'false|true',
  );
}

/** Refuses to write the rows of a query with a source that nothing ties to them, since it would hold for all or none. */
export function checkTied(
  clauses: Pick<SelectNode, 'from' | 'joins' | 'where'>,
  expand: (source: Source) => Expansion,
): void {
  const { from, joins, where = [] } = clauses;
  const items = planFrom({ kind: 'select', outputs: { items: [] }, from, joins, where }, expand, () => false);
  const unjoined = unjoinedSources(items, where);
  if (unjoined.length === 0) return;
  throw unjoinedWrite(unjoined, items[0].expansion.parts[0].range);
}

export function unjoinedWrite(unjoined: readonly string[], { name }: Range): QueryError {
  return new QueryError(
    `No condition joins ${unjoined.join(', ')} to ${name}, so the write would reach rows that have ` +
      'nothing to do with it. Add a join, or use has(), any() or exists(), or crossJoin() if that is meant.',
  );
}

/** The names of the sources that no condition ties to the first, either directly or through a row of `outer`. */
export function unjoinedSources(
  items: readonly FromItem[],
  where: readonly Expr[],
  outer: readonly Range[] = [],
): string[] {
  if (items.length < 2) return [];
  const own = items.map(({ expansion }) => rangesOf(expansion));
  const sides = [...own, outer.filter((range) => !own.flat().includes(range))];
  const groups = sides.map((_, index) => index);
  const merge = (members: readonly number[]): void => {
    const merged = members.map((member) => groups[member]);
    for (const [index, group] of groups.entries()) if (merged.includes(group)) groups[index] = merged[0];
  };
  // Two tests of one table each tie nothing, whatever combines them.
  const testsOf = (node: Expr): Expr[] =>
    node.kind === 'logical' ? node.terms.flatMap(testsOf) : node.kind === 'not' ? testsOf(node.operand) : [node];
  const conditions = [...where.flatMap(testsOf), ...items.flatMap((item) => item.on ?? [])];
  for (const condition of conditions.flatMap((term) =>
    term.kind === 'logical' && term.operator === 'and' ? term.terms : term,
  )) {
    // Raw SQL may tie anything to anything.
    if (condition.kind === 'raw') return [];
    const ranges = outerColumnsIn(condition).map((column) => column.range);
    merge(sides.flatMap((side, index) => (side.some((range) => ranges.includes(range)) ? index : [])));
  }
  for (const [index, item] of items.entries()) if (item.intended) merge([0, index]);
  return items.filter((_, index) => groups[index] !== groups[0]).map(({ expansion }) => expansion.parts[0].range.name);
}
