import {
  type ColumnDefinition,
  columnsIn,
  type Expr,
  NONE,
  pushTo,
  tokenText,
  uniqueKeys,
} from '@athanor/core/internal';
import { layoutOf } from '../mapping/configure.js';
import type { Mapper } from '../mapping/mapper.js';
import { tokenOf, type Values } from '../state/tokens.js';
import type { UnitOfWork } from '../state/unit-of-work.js';
import type { RowWrite } from './row-write.js';

// The order that unique constraints demand: a row takes a value after the row that had it has let go.

/** A unique constraint or index, by attribute. */
interface UniqueKey {
  /** One for all the classes that have it. */
  readonly id: object;
  readonly names: readonly string[];
  /** With those that its condition reads. */
  readonly watched: readonly string[];
  /** The attributes that can leave the key for a moment: by being null, or for a position by being negative. */
  readonly parked: readonly string[];
  readonly where: Expr | undefined;
  /** It is on expressions, so rows with other values may clash and rows with the same may not. */
  readonly isLoose: boolean;
  readonly reason: string;
}

export function uniqueKeysOf(mapper: Mapper): UniqueKey[] {
  const definitions = (tree: unknown): ColumnDefinition[] => columnsIn(tree).flatMap((node) => node.definition ?? []);
  return mapper.parts.flatMap(({ table, columns: own }, at) => {
    const special = table.constraints.indexes.filter(
      ({ unique, where, parts }) => unique && (where || parts.some((part) => part.expression.kind !== 'column')),
    );
    const all = [
      ...uniqueKeys(table)
        .filter((key) => at === 0 || key !== table.primaryKey)
        .map((columns) => ({ columns, where: undefined, isLoose: false })),
      ...special.map(({ parts, where }) => ({
        columns: definitions(parts),
        where,
        isLoose: parts.some((part) => part.expression.kind !== 'column'),
      })),
    ];
    const ids = tableIds.get(table) ?? [];
    tableIds.set(table, ids);
    return all.flatMap(({ columns, where, isLoose }, index): UniqueKey[] => {
      if (!columns.every((column) => own.get(column.key) === column)) return [];
      const names = columns.map((column) => column.key);
      const positions = layoutOf(mapper).orderedIn.map(({ position }) => position);
      const parked = columns
        .filter((column) => (column.nullable && !column.generated) || positions.includes(column.key))
        .map((column) => column.key);
      ids[index] ??= {};
      const watched = [...names, ...definitions(where).map((column) => column.key)];
      return [
        {
          id: ids[index],
          names,
          watched,
          parked,
          where,
          isLoose,
          reason: `the unique key ${mapper.name}.${names.join('+')}`,
        },
      ];
    });
  });
}

const tableIds = new WeakMap<object, object[]>();

/** Whether a row meets the condition of a partial index, or `undefined` if only the database can tell. */
function meets(node: Expr, values: Values): boolean | undefined {
  const read = (each: Expr): unknown =>
    each.kind === 'column' && !each.type.transform
      ? values[each.definition?.key as string]
      : each.kind === 'param' || each.kind === 'constant'
        ? each.value
        : undefined;
  if (node.kind === 'logical') {
    const results = node.terms.map((term) => meets(term, values));
    const decisive = node.operator === 'or';
    return results.includes(decisive) ? decisive : results.includes(undefined) ? undefined : !decisive;
  }
  if (node.kind === 'compare') {
    const [left, right] = [read(node.left), read(node.right)];
    if (left === null || right === null) return node.operator === 'distinct' ? left !== right : false;
    const isPlain = left !== undefined && typeof left !== 'object' && typeof left === typeof right;
    return isPlain && (node.operator === '=' || node.operator === '<>')
      ? (left === right) === (node.operator === '=')
      : undefined;
  }
  const value = read('operand' in node ? node.operand : node);
  if (value === undefined) return undefined;
  if (node.kind === 'isNull' || node.kind === 'isNotNull') return (value === null) === (node.kind === 'isNull');
  return node.kind === 'not' ? value === false : node.kind === 'column' ? value === true : undefined;
}

const folded = (text: string): string => text.normalize('NFD').replace(/\p{M}/gu, '').toLowerCase().trim();

/** A row's place in a unique key. Rows may clash if `rough` is equal, and do if `exact` is equal and defined. */
function entryOf(
  { names, where, isLoose }: UniqueKey,
  mapper: Mapper,
  values: Values,
): { rough: string; exact: unknown } | undefined {
  const isIn = where ? meets(where, values) : true;
  const exact = tokenOf(mapper, names, values);
  if (isIn === false || exact === undefined) return undefined;
  const parts = names.map((name) =>
    typeof values[name] === 'string' ? folded(values[name]) : tokenOf(mapper, [name], values),
  );
  return { rough: parts.map(tokenText).join(), exact: isIn && !isLoose ? exact : undefined };
}

/** What a row holds now, and what it holds once ON UPDATE CASCADE has brought it the new keys of its parents. */
function heldForms(unit: UnitOfWork, write: RowWrite, names: readonly string[]): Values[] {
  const held = write.heldValues(names);
  let carried: Values | undefined;
  for (const { constraint, byKey, parent: root, childNames, parentNames } of layoutOf(write.state.mapper).links) {
    if (constraint?.onUpdate !== 'cascade' || !byKey || !childNames.some((name) => names.includes(name))) continue;
    const parent = unit.find(root, write.heldToken(childNames));
    if (!parent || parent.identityKey === tokenOf(parent.mapper, parentNames, parent.values)) continue;
    carried ??= { ...held };
    for (const [at, name] of childNames.entries()) carried[name] = parent.values[parentNames[at]];
  }
  return carried ? [held, carried] : [held];
}

/** Rows that only might clash are ordered up to this many for one value, which keeps the work linear. */
const MOST_PRECAUTIONS = 16;

/** Adds the dependencies among the writes of one root class. */
export function addUniqueDependencies(unit: UnitOfWork, writes: readonly RowWrite[]): void {
  const { catalog } = unit;
  if (
    writes.length < 2 ||
    writes.every(({ kind }) => kind === 'insert') ||
    writes.every(({ kind }) => kind === 'delete')
  )
    return;
  const freed = new Map<object, Map<string, { write: RowWrite; exact: unknown }[]>>();
  for (const write of writes) {
    const { mapper } = write.state;
    for (const key of write.kind === 'insert' ? NONE : catalog.derive(uniqueKeysOf, mapper)) {
      if (write.kind !== 'delete' && !write.sets(key.watched)) continue;
      for (const held of heldForms(unit, write, key.watched)) {
        const entry = entryOf(key, mapper, held);
        if (!entry) continue;
        if (!freed.has(key.id)) freed.set(key.id, new Map());
        pushTo(freed.get(key.id) as Map<string, unknown[]>, entry.rough, { write, exact: entry.exact });
      }
    }
  }
  for (const write of freed.size > 0 ? writes : NONE) {
    const { mapper, values } = write.state;
    for (const key of write.kind === 'delete' ? NONE : catalog.derive(uniqueKeysOf, mapper)) {
      const entry =
        freed.has(key.id) && (write.kind === 'insert' || write.sets(key.watched))
          ? entryOf(key, mapper, values)
          : undefined;
      for (const holder of (entry && freed.get(key.id)?.get(entry.rough)?.slice(0, MOST_PRECAUTIONS)) ?? NONE) {
        const isSure = holder.exact !== undefined && holder.exact === entry?.exact;
        const way = key.parked.length > 0 ? 'sooner' : isSure ? undefined : 'drop';
        if (holder.write !== write)
          write.dependOn({ on: holder.write, way, names: key.parked, reason: key.reason, inline: false });
      }
    }
  }
}
