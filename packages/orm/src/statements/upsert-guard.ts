import { alias } from '@athanor/core';
import {
  type Assignment,
  type ColumnDefinition,
  comparison,
  type Expr,
  type Lifted,
  logical,
  NODE,
  outputList,
  replaceColumns,
  SOURCE,
  test,
} from '@athanor/core/internal';
import { equalities } from '../mapping/expansion.js';
import type { Mapper } from '../mapping/mapper.js';
import { familyOf, filterValuesOf, isOneOf, restrictionsOf, type SessionEnvironment } from '../mapping/restrictions.js';

/** Reads a column of a joined subclass by a subquery, since an upsert cannot join. */
function subclassColumn({ view, keyNames }: Mapper, column: ColumnDefinition, owner: Mapper): Expr {
  const table = alias(owner.table);
  const key = keyNames.map((name) => table.c[name][NODE]);
  return {
    kind: 'subquery',
    type: column.type,
    query: {
      kind: 'select',
      outputs: outputList([table.c[column.key][NODE]]),
      from: [table[SOURCE]],
      where: equalities(key, view.key),
    },
  };
}

/** The conditions that stop an upsert of a parent class from moving a subclass's row out of that subclass's own filter. */
function subclassFilterConditions(
  mapper: Mapper,
  family: readonly Mapper[],
  set: readonly Assignment[],
  environment: SessionEnvironment,
): Expr[] {
  const isNew = (each: Mapper, name: string): boolean =>
    each.filters.some(([own, make]) => own === name && !mapper.filters.some((filter) => filter[1] === make));
  return family.slice(1).flatMap((subclass) =>
    filterValuesOf(subclass, environment).filterValues.flatMap(({ filter, attribute, value }) => {
      const given = set.find(({ column }) => column === attribute.column);
      if (!given || !isNew(subclass, filter)) return [];
      const isOther = test('not', isOneOf(mapper.view, [subclass]));
      return logical('or', [isOther, comparison('=', given.value, value)]);
    }),
  );
}

/** What a stored row must meet for an upsert to change it: all that a query of the model asks of it. */
export function upsertGuard(
  mapper: Mapper,
  assignments: readonly Assignment[],
  environment: SessionEnvironment,
  lifted: Lifted,
): Expr | undefined {
  const family = familyOf(mapper, environment).filter(({ root }) => root === mapper.root);
  const conditions = replaceColumns(restrictionsOf(mapper.view, family, environment, lifted), (column) => {
    const owner = family.find(({ table }) => table !== mapper.table && table.range === column.range);
    return owner && subclassColumn(mapper, column.definition as ColumnDefinition, owner);
  }).concat(subclassFilterConditions(mapper, family, assignments, environment));
  return conditions.length > 0 ? logical('and', conditions) : undefined;
}
