import { StaleDataError, type Table } from '@athanor/core';
import { type ColumnDefinition, type Expr, NODE } from '@athanor/core/internal';
import type { TablePart } from '../mapping/attributes.js';
import { describeEntity } from '../state/entities.js';
import type { FlushPlan } from './plan.js';
import type { RowWrite } from './row-write.js';

/** The columns by which a write finds its row: the key, and what must still hold for the write to be allowed. */
export function findersOf(
  plan: FlushPlan,
  { state: { mapper }, main }: RowWrite,
  { table }: TablePart,
): ColumnDefinition[] {
  if (!mapper.version && mapper.filters.length === 0) return table.primaryKey;
  const guards = plan.filterValuesOf(mapper).map(({ attribute }) => attribute.column);
  if (mapper.version && !main) guards.push(mapper.version.attribute.column);
  return [...table.primaryKey, ...new Set(guards.filter((column) => column.table === table && !column.primaryKey))];
}

export const nodesOf = (table: Table, columns: readonly ColumnDefinition[]): Expr[] =>
  columns.map(({ key }) => table.c[key][NODE]);

/** Refuses a statement that did not find all its rows. */
export function checkMatched(writes: readonly RowWrite[], matched: number): void {
  if (matched === writes.length) return;
  const [{ state, kind }] = writes;
  const subject = writes.length === 1 ? describeEntity(state) : `${writes.length} rows of ${state.mapper.name}`;
  const cause =
    matched > writes.length
      ? 'Its primary key is not unique in the table'
      : `Someone else ${state.mapper.version ? 'changed or ' : ''}deleted it first`;
  throw new StaleDataError(
    `The ${kind} of ${subject} matched ${matched} rows. ${cause}. Roll back, load it again and repeat the change.`,
  );
}
