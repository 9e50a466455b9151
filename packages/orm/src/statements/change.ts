import type { Table } from '@athanor/core';
import {
  type Assignment,
  assignmentsOf,
  type ColumnDefinition,
  checkBounded,
  checkTied,
  checkWritable,
  columnsIn,
  comparison,
  conjuncts,
  type DeleteNode,
  deletionMark,
  type Expr,
  hasNode,
  inQuery,
  type Lifted,
  NODE,
  NONE,
  type OutputList,
  outputList,
  replaceColumns,
  type SelectNode,
  SOURCE,
  type Source,
  test,
  type UpdateNode,
  type WriteState,
} from '@athanor/core/internal';
import { branchesOf, ownRowsSource } from '../mapping/expansion.js';
import type { Mapper } from '../mapping/mapper.js';
import { familyOf, isOneOf, type SessionEnvironment, WITH_DELETED } from '../mapping/restrictions.js';
import { columnValues, finishAssignments, writableOfModel } from './model-values.js';

/** An UPDATE, or without assignments a DELETE, of the rows of one class and of the subclasses that are written alike. */
export interface Change {
  readonly mapper: Mapper;
  readonly source: Source;
  readonly where: readonly Expr[];
  /** What a row must still meet once it is locked, if `where` cannot be trusted to say so. See `WriteState`. */
  readonly recheck: readonly Expr[] | undefined;
  readonly lifted: Lifted | undefined;
  readonly assignments: readonly Assignment[] | undefined;
}

/**
 * Splits a write among the classes of one hierarchy that need different SQL. If only `Memo` has a version, an update of
 * `Doc` becomes one for the memos and one for the other rows; `only` is the condition that keeps them apart.
 */
function splitByClass(
  branch: Mapper,
  family: readonly Mapper[],
  differs: (mapper: Mapper, parent: Mapper) => boolean,
): (readonly [branch: Mapper, mapper: Mapper, only: readonly Expr[]])[] {
  const classes = family.filter(({ root }) => root === branch.root);
  const heads = classes.filter((each) => each === branch || differs(each, each.parent as Mapper));
  return heads.map((head) => {
    const others = classes.filter((each) =>
      heads.some((other) => other !== head && other.isA(head) && each.isA(other)),
    );
    return [branch, head, others.length > 0 ? [test('not', isOneOf(head.view, others))] : NONE];
  });
}

/** What a statement on a model does, for each concrete table under it. A deletion is soft where it can be, unless `hard`. */
export function planChanges(
  model: Mapper,
  state: WriteState,
  environment: SessionEnvironment,
  hard: boolean,
): Change[] {
  checkBounded(state, model.name);
  const { kind, lifted } = state;
  const family = familyOf(model, environment);
  const differs = (mapper: Mapper, parent: Mapper): boolean =>
    kind === 'delete'
      ? !hard && mapper.softDelete !== parent.softDelete
      : mapper.version?.attribute !== parent.version?.attribute ||
        mapper.filters.some(([, make], at) => make !== parent.filters[at]?.[1]);
  const shares = branchesOf(family).flatMap((branch) => splitByClass(branch, family, differs));
  return shares.map(([branch, mapper, only]) => {
    const { view, softDelete, version } = mapper;
    checkWritable(mapper.table);
    const moved = <T>(tree: T): T =>
      branch === model
        ? tree
        : replaceColumns(tree, (column) =>
            model.view.holds(column) ? view.named([(column.definition as ColumnDefinition).key])[0] : undefined,
          );
    const where = [...moved(state.where), ...only];
    const recheck = state.recheck && [...state.recheck, ...only];
    // The conditions were written for the model, and may name any of its subclasses.
    const sourceOf = (lifts: Lifted): Source => ({ ...ownRowsSource(view, lifts), owner: branch.view.source.owner });
    if (kind === 'delete' && (hard || !softDelete))
      return { mapper, source: sourceOf([WITH_DELETED]), where, recheck, lifted, assignments: undefined };
    const values =
      softDelete && kind === 'delete'
        ? { [softDelete.name]: deletionMark(softDelete.type)?.deleted(new Date()) }
        : columnValues(mapper, state.values);
    const expected = version && values[version.attribute.name];
    if (version && expected !== undefined) {
      const isCurrent = comparison('=', view.column(version.attribute.column), expected);
      where.push(isCurrent);
      recheck?.push(isCurrent);
    }
    const given = assignmentsOf(writableOfModel(mapper), values, environment.context ?? {}).map(
      ({ column, value }) => ({
        column,
        value: moved(value),
      }),
    );
    return {
      mapper,
      source: sourceOf(NONE),
      where,
      recheck,
      lifted,
      assignments: finishAssignments(mapper, given, environment, lifted),
    };
  });
}

/** Selects the keys of the rows that a change reaches, and then `more`. */
export const matchedRows = ({ mapper, source, where, lifted }: Change, more: readonly Expr[] = NONE): SelectNode => ({
  kind: 'select',
  outputs: outputList([...mapper.view.key, ...more], 'c'),
  from: [source],
  where,
  lifted,
  feedsWrite: true,
});

/** The conditions of a change together with those of its class, its filters and soft deletion. */
export function allConditions({ source, where, lifted }: Change, environment: SessionEnvironment): Expr[] {
  return [...where, source.expand(environment, lifted ?? NONE).where].flatMap(conjuncts);
}

/** Whether a condition reads nothing but the row of this table. */
const readsOnly = (term: Expr, { range }: Table): boolean =>
  !hasNode(
    term,
    (node) => node.kind === 'select' || node.kind === 'raw' || (node.kind === 'column' && node.range !== range),
  );

/**
 * Whether the database itself checks every condition of `changeNode` again when a row was changed by a transaction
 * that it had to wait for. It does so only for the written row, and not for what a subquery read.
 */
export function isSelfChecking(change: Change, environment: SessionEnvironment): boolean {
  const { source, lifted, recheck, assignments } = change;
  if (recheck) return false;
  if (source.expand(environment, lifted ?? NONE).parts.length === 1) return true;
  const table = assignments?.[0].column.table as Table | undefined;
  return !!table && allConditions(change, environment).every((term) => readsOnly(term, table));
}

/** The one statement that makes a change, if one can. */
export function changeNode(
  change: Change,
  environment: SessionEnvironment,
  returning: OutputList | undefined,
): UpdateNode | DeleteNode | undefined {
  const { mapper, source, where, lifted, assignments } = change;
  if (source.expand(environment, lifted ?? NONE).parts.length === 1) {
    return assignments
      ? { kind: 'update', target: source, where, lifted, returning, assignments }
      : { kind: 'delete', target: source, where, lifted, returning };
  }
  checkTied({ from: [source], where }, (each) => each.expand(environment, lifted ?? NONE));
  if (!assignments) return undefined;
  const table = assignments[0].column.table as Table;
  const readsOthers = (tree: unknown): boolean =>
    columnsIn(tree, true).some((column) => column.range !== table.range && mapper.view.holds(column));
  if (assignments.some(({ column, value }) => column.table !== table || readsOthers(value)) || readsOthers(returning))
    return undefined;
  const conditions = allConditions(change, environment);
  const own = conditions.filter((term) => readsOnly(term, table));
  // Every row of a class's last table is of that class, so only other tables' conditions need the subquery.
  const isEnough = own.length === conditions.length && table === mapper.table;
  const key = mapper.keyNames.map((name) => table.c[name][NODE]);
  return {
    kind: 'update',
    target: table[SOURCE],
    where: isEnough ? own : [...own, inQuery(key, matchedRows(change))],
    lifted,
    returning,
    assignments,
  };
}
