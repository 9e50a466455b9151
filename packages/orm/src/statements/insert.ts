import { type Dialect, QueryError, UnsupportedError } from '@athanor/core';
import {
  acceptRow,
  type Conflict,
  type ConflictNode,
  checkWritable,
  conflictIndex,
  conflictNode,
  type Expr,
  fillDefaults,
  type InsertNode,
  insertFromSelect,
  insertNodes,
  isSameValue,
  NONE,
  type OutputList,
  outputsOf,
  pushTo,
  type Values,
  type Writable,
  type WriteState,
} from '@athanor/core/internal';
import type { Mapper } from '../mapping/mapper.js';
import { type FilterValue, filterValuesOf, type SessionEnvironment, WITH_DELETED } from '../mapping/restrictions.js';
import { viewOf } from '../mapping/view.js';
import { checkConcrete, classFor } from '../state/entity-data.js';
import { checkFilterValue, fitted } from './filter-values.js';
import { columnValues, finishAssignments, writableOfModel } from './model-values.js';
import { upsertGuard } from './upsert-guard.js';

/** What the model itself gives each new row. */
function ownValues({ discriminator, identity, version }: Mapper): Values {
  return {
    ...(discriminator && { [discriminator.name]: identity }),
    ...(version && { [version.attribute.name]: version.next(undefined) }),
  };
}

/** The checked and completed rows of an INSERT, by the class that each is of. */
export function completeRows(
  model: Mapper,
  { rows }: WriteState,
  environment: SessionEnvironment,
): Map<Mapper, Values[]> {
  if (rows === NONE) throw new QueryError(`An insert into ${model.name} needs values() or fromSelect().`);
  const byClass = new Map<Mapper, Values[]>();
  const known = new Map<Mapper, { target: Writable; filterValues: readonly FilterValue[] }>();
  for (const [at, given] of rows.entries()) {
    const path = rows.length > 1 ? [at] : NONE;
    const mapper = classFor(model, given, path);
    let facts = known.get(mapper);
    if (!facts) {
      checkConcrete(mapper, path);
      checkWritable(mapper.table);
      facts = { target: writableOfModel(mapper), filterValues: filterValuesOf(mapper, environment).filterValues };
      known.set(mapper, facts);
    }
    const row = acceptRow(facts.target, columnValues(mapper, given, path), path);
    if (mapper.discriminator || mapper.version) Object.assign(row, ownValues(mapper));
    for (const required of facts.filterValues) {
      if (row[required.attribute.name] === undefined)
        row[required.attribute.name] = fitted(mapper, required.attribute, required.value);
      checkFilterValue(mapper, required, row[required.attribute.name], path);
    }
    pushTo(byClass, mapper, fillDefaults(facts.target, row, environment.context ?? {}, path));
  }
  return byClass;
}

/** Whether a row takes more than its INSERT: it spans tables, or has a value that follows from its key. */
export function takesSeveral({ parts, attributes }: Mapper, rows: readonly Values[]): boolean {
  return (
    parts.length > 1 ||
    attributes.some(({ name, rules }) => rules.defaultFromKey && rows.some((row) => row[name] === undefined))
  );
}

function conflictOf(
  mapper: Mapper,
  { conflict, lifted = NONE }: WriteState,
  environment: SessionEnvironment,
): ConflictNode | undefined {
  if (!conflict) return undefined;
  const { update } = conflict;
  const translated =
    update &&
    ((excluded: never): Values => columnValues(mapper, typeof update === 'function' ? update(excluded) : update));
  const target = { name: mapper.name, columns: mapper.parts[0].columns };
  const node = conflictNode(target, { ...conflict, update: translated }, environment.context ?? {});
  if (node.assignments.length === 0) return node;
  const assignments = finishAssignments(mapper, node.assignments, environment);
  return { ...node, assignments, guard: upsertGuard(mapper, assignments, environment, lifted) };
}

function checkOneTable({ parts, name }: Mapper, what: string): void {
  if (parts.length > 1)
    throw new UnsupportedError(
      `${name} spans several tables, so ${what} cannot write it. Use save(), or add entities.`,
    );
}

/** The INSERTs of complete rows of one class. */
export function rowInserts(
  mapper: Mapper,
  rows: readonly Values[],
  state: WriteState,
  dialect: Dialect,
  environment: SessionEnvironment,
  returning: OutputList | undefined,
): InsertNode[] {
  checkOneTable(mapper, state.conflict ? 'an upsert' : 'one statement');
  return insertNodes(
    mapper.table,
    rows,
    { conflict: conflictOf(mapper, state, environment), returning },
    dialect.capabilities,
  );
}

/** Whether a selected value is sure to be the one that a filter requires: that value, or a column that is filtered to it. */
function hasFilterValue(node: Expr, required: FilterValue, environment: SessionEnvironment): boolean {
  if (node.kind === 'param') return isSameValue(required.attribute.type, node.value, required.value);
  const view = node.kind === 'column' ? viewOf(node.source) : undefined;
  const filterValues = view ? filterValuesOf(view.mapper, environment).filterValues : NONE;
  return filterValues.some(
    ({ attribute, value }) =>
      view?.column(attribute.column) === node && isSameValue(attribute.type, value, required.value),
  );
}

export function selectInsert(
  mapper: Mapper,
  state: WriteState,
  environment: SessionEnvironment,
  returning: OutputList | undefined,
): InsertNode {
  const query = state.query as NonNullable<WriteState['query']>;
  checkConcrete(mapper);
  checkOneTable(mapper, 'fromSelect()');
  const { filterValues } = filterValuesOf(mapper, environment);
  for (const required of filterValues) {
    const output = outputsOf(query.node)[query.keys.indexOf(required.attribute.name)];
    const isLifted = query.node.kind !== 'select' || query.node.lifted?.some((name) => name !== WITH_DELETED);
    if (output && (isLifted || !hasFilterValue(output.expression, required, environment))) {
      throw new QueryError(
        `fromSelect() cannot tell that ${mapper.name}.${required.attribute.name} stays inside the filter ${required.filter}. Leave it out, and it is filled in.`,
      );
    }
  }
  const fixed = {
    ...ownValues(mapper),
    ...Object.fromEntries(filterValues.map(({ attribute, value }) => [attribute.name, value])),
  };
  const node = insertFromSelect(
    checkWritable(mapper.table),
    writableOfModel(mapper),
    query,
    fixed,
    environment.context ?? {},
  );
  return {
    ...node,
    columns: node.columns.map(({ key }) => mapper.attribute(key).column),
    conflict: conflictOf(mapper, state, environment),
    returning,
  };
}

/** Whether the rows that an upsert changes have the very values that it was given. Under `lower(email)` they may not. */
export function upsertFindsByValue(mapper: Mapper, { keys, expressions = NONE, where }: Conflict): boolean {
  const columns = keys.map((key) => mapper.attribute(key).column);
  const index = conflictIndex(columns, expressions, where, mapper.name);
  return !index || index.parts.every(({ expression }) => expression.kind === 'column');
}
