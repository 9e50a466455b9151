import { QueryError, ValidationError } from '../errors/index.js';
import { convertPath } from '../expressions/casts.js';
import { Expression } from '../expressions/expression.js';
import { jsonNull, nodeOf } from '../expressions/operands.js';
import { requireAlike } from '../expressions/operators.js';
import { cast, columnNode, constant, outputsOf, param, simpleSource } from '../nodes/build.js';
import type {
  Assignment,
  ConflictNode,
  Expr,
  InsertNode,
  Lifted,
  OutputList,
  QueryNode,
  Source,
} from '../nodes/nodes.js';
import type { Context } from '../schema/column-builder.js';
import {
  acceptValue,
  defaultValue,
  fitColumn,
  invalidValue,
  isServerFilled,
  missingValue,
  type Path,
  showPath,
} from '../schema/column-values.js';
import type { ColumnDefinition } from '../schema/definitions.js';
import { flattenValue, nestRow } from '../schema/embedded-values.js';
import type { Table } from '../schema/table.js';
import { toStored } from '../types/check.js';
import { isIntegerType, isTextType, storedType, takesJsonNull, types } from '../types/data-type.js';
import { describeValue, isPlainObject, NONE, showName } from '../util/values.js';
import { conflictIndex } from './conflict-targets.js';
import type { Field } from './selection.js';

export { checkTied } from '../compiler/from-clause.js';
export { conflictIndex };

/** Values by attribute. */
export type Values = Readonly<Record<string, unknown>>;

/** What an INSERT does about a row that exists. Without `update` it does nothing. */
export interface Conflict {
  /** The attributes of the unique key, with those that `expressions` read. */
  readonly keys: readonly string[];
  readonly expressions?: readonly Expr[] | undefined;
  /** The condition of a partial index. */
  readonly where?: Expr | undefined;
  readonly update: ((excluded: never) => Values) | Values | undefined;
}

/** All that an INSERT, UPDATE or DELETE has been told. */
export interface WriteState {
  readonly kind: 'insert' | 'update' | 'delete';
  readonly target: Source;
  readonly rows: readonly Values[];
  readonly query: { readonly keys: readonly string[]; readonly node: QueryNode } | undefined;
  readonly conflict: Conflict | undefined;
  readonly values: Values;
  readonly where: readonly Expr[];
  /**
   * Set when `where` finds the rows in a subquery, which a database does not evaluate again after it has waited for
   * another transaction. The rows are then locked first, and written only if they still meet these conditions.
   */
  readonly recheck?: readonly Expr[] | undefined;
  readonly allRows: boolean;
  readonly lifted: Lifted | undefined;
  readonly returning: Field | undefined;
}

/** The columns that a write may name, and whose they are in messages. */
export interface Writable {
  readonly name: string;
  readonly columns: ReadonlyMap<string, ColumnDefinition>;
}

export function writableOf({ name, columns }: Table): Writable {
  return { name, columns: new Map(columns.map((column) => [column.key, column])) };
}

/** The column that a key of user data names. */
export function writableColumn({ name, columns }: Writable, key: string, path: Path = NONE): ColumnDefinition {
  const column = columns.get(key);
  if (column?.generated) throw invalidValue(name, key, 'the database computes it, so leave it out', path);
  if (column) return column;
  const at = path.length > 0 ? ` (at ${showPath(path)})` : '';
  const message = `${name} has no column ${showName(key)}${at}. It has ${[...columns.keys()].join(', ')}.`;
  throw new ValidationError(message, { model: name, attribute: key, path: [...path, key] });
}

/** Checks the values of a row. An expression stays as it is, and `undefined` is left out. */
export function acceptRow(target: Writable, given: unknown, path: Path = NONE): Record<string, unknown> {
  if (!isPlainObject(given)) {
    throw new ValidationError(`A row of ${target.name} is a plain object, not ${describeValue(given)}.`, {
      model: target.name,
      path,
    });
  }
  const row: Record<string, unknown> = Object.create(null);
  for (const key of Object.keys(given)) {
    const shape = target.columns.has(key)
      ? undefined
      : [...target.columns.values()].find(({ embedded }) => embedded?.name === key)?.embedded;
    if (shape) {
      Object.assign(row, acceptRow(target, flattenValue(shape, given[key], {}, target.name, path), path));
      continue;
    }
    const column = writableColumn(target, key, path);
    const value = given[key];
    if (value !== undefined) row[key] = nodeOf(value) ? value : acceptValue(column, value, target.name, given, path);
  }
  return row;
}

/** Adds to a checked row what JavaScript defaults give, and refuses it if it still lacks a required value. */
export function fillDefaults(
  target: Writable,
  row: Record<string, unknown>,
  context: Context,
  path?: Path,
): Record<string, unknown> {
  for (const [key, column] of target.columns) {
    if (row[key] !== undefined) continue;
    const value = column.default ? defaultValue(column, row, context) : undefined;
    if (value !== undefined) row[key] = nodeOf(value) ? value : fitColumn(column, value, target.name);
    else if (!column.nullable && !isServerFilled(column) && !column.defaultFromKey)
      throw missingValue(column, target.name, path);
  }
  return row;
}

/** A checked value or an expression, as what a column is set to. */
export function valueNode(column: ColumnDefinition, value: unknown): Expr {
  const node = nodeOf(value);
  if (value === null && takesJsonNull(column)) return jsonNull(column.type);
  if (!node)
    return value === null
      ? constant(null, column.type)
      : param(toStored(column.type, value), column.type, column.hidden);
  if (node.kind === 'param' && !node.type.transform)
    return valueNode(column, fitColumn(column, node.value, column.table.name));
  // A cast to the column's own length would cut text short in silence.
  const read = convertPath(node, isTextType(column.type) ? types.text : storedType(column.type));
  requireAlike(
    columnNode(
      column,
      simpleSource(column.table.range, { kind: 'table', table: column.table, fixed: true }),
      column.table.range,
    ),
    read,
  );
  // Left to themselves, two of the databases round a float half to even.
  return isIntegerType(column.type) && read.type.kind === 'float' ? cast(read, column.type) : read;
}

/** The SET list for these values, with the columns that change by themselves on every update. */
export function assignmentsOf(target: Writable, values: Values, context: Context): Assignment[] {
  const row = acceptRow(target, values);
  if (Object.keys(row).length === 0) throw new QueryError(`An update of ${target.name} needs a value to set.`);
  for (const [key, column] of target.columns) {
    if (!column.onUpdate || row[key] !== undefined) continue;
    const value = column.onUpdate(row, context);
    if (value !== undefined) row[key] = nodeOf(value) ? value : fitColumn(column, value, target.name);
  }
  return Object.keys(row).map((key) => {
    const column = target.columns.get(key) as ColumnDefinition;
    return { column, value: valueNode(column, row[key]) };
  });
}

/** Refuses a change of every row unless that was asked for. */
export function checkBounded(
  { kind, where, allRows }: Pick<WriteState, 'kind' | 'where' | 'allRows'>,
  name: string,
): void {
  const isEmpty = (term: Expr): boolean =>
    term.kind === 'constant' ? term.value === true : term.kind === 'logical' && term.terms.every(isEmpty);
  if (allRows || !where.every(isEmpty)) return;
  throw new QueryError(
    `This ${kind} has no condition, so it would reach every row of ${name}. Add where(), or allRows() if that is meant.`,
  );
}

/** The ON CONFLICT clause of an INSERT. */
export function conflictNode(
  target: Writable,
  { keys, expressions = NONE, where, update }: Conflict,
  context: Context,
): ConflictNode {
  const columns = keys.map((key) => target.columns.get(key) ?? writableColumn(target, key));
  if (where && columns.length === 0)
    throw new QueryError('where() after onConflict() needs the columns of the index too.');
  const index = columns.length > 0 ? conflictIndex(columns, expressions, where, target.name) : undefined;
  if (!update) return { columns, index, assignments: NONE };
  if (columns.length === 0)
    throw new QueryError('doUpdate() needs the columns of a unique key: onConflict([User.c.email]).');
  const excluded = Object.fromEntries(
    [...target.columns].map(([key, { name, type, hidden }]) => [
      key,
      new Expression({ kind: 'excluded', name, type, hidden }),
    ]),
  );
  const incoming = nestRow(excluded, (key) => target.columns.get(key)?.embedded);
  return {
    columns,
    index,
    assignments: assignmentsOf(
      target,
      typeof update === 'function' ? update({ ...excluded, ...incoming } as never) : update,
      context,
    ),
  };
}

/** An INSERT of a query's rows. Columns that it leaves out get `fixed`, or their default, computed once. */
export function insertFromSelect(
  table: Table,
  target: Writable,
  { keys, node }: NonNullable<WriteState['query']>,
  fixed: Values,
  context: Context,
): Pick<InsertNode, 'kind' | 'target' | 'columns' | 'rows'> {
  const outputs = outputsOf(node);
  if (keys.length !== outputs.length || node.kind !== 'select') {
    throw new QueryError(`fromSelect() names ${keys.length} columns, and its query selects ${outputs.length}.`);
  }
  const given = Object.fromEntries(
    keys.map((key, at) => [writableColumn(target, key).key, new Expression(outputs[at].expression)]),
  );
  const perRow = [...target.columns.values()].find(
    (column) =>
      !(column.key in given) &&
      (column.defaultFromKey || (typeof column.default?.value === 'function' && (column.primaryKey || column.unique))),
  );
  if (perRow)
    throw new QueryError(
      `${target.name}.${perRow.key} needs a new value for each row, which fromSelect() cannot make. Select one for it.`,
    );
  const row = fillDefaults(target, { ...fixed, ...given }, context);
  const columns = Object.keys(row).map((key) => target.columns.get(key) as ColumnDefinition);
  const items: OutputList['items'] = columns.map((column, at) => ({
    expression: valueNode(column, row[column.key]),
    name: `c${at}`,
  }));
  return { kind: 'insert', target: table.node, columns, rows: { ...node, outputs: { items } } };
}

/** Refuses to write to a view. */
export function checkWritable(table: Table): Table {
  if (table.view) throw new QueryError(`${table.name} is a view, which is read-only. Write to the tables behind it.`);
  return table;
}
