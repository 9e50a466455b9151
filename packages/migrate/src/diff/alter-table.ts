import type { ColumnSchema, Dialect } from '@athanor/core/internal';
import { compact, optionsSpec } from '../operations/convert.js';
import { type Operation, step, toName } from '../operations/operation.js';
import type { ColumnDefinition, TableOptionsSpec } from '../operations/specs.js';
import { isSameName } from '../reflect/snapshot.js';
import { definitionOf, type KeptColumn } from './columns.js';
import { isConventional, type TableChanges } from './constraints.js';
import type { WantedColumn } from './desired.js';
import {
  changeColumn,
  makeCheck,
  makeColumn,
  makeKey,
  makePrimaryKey,
  operation,
  placeholder,
  reversed,
} from './operations.js';
import { changedLayout } from './table-layout.js';
import { enumOf } from './type-changes.js';

/** The operations on one table, by the phase of the migration that they belong to. */
export interface TablePhases {
  /** Takes away what is in the way, under the old names. */
  readonly clear: Operation[];
  readonly rename: Operation[];
  readonly alter: Operation[];
  /** Adds constraints and indexes. */
  readonly restore: Operation[];
}

function changeOptions({ before, after }: TableChanges, dialect: Dialect): Operation[] {
  const [stored, wanted] = [optionsSpec(before, dialect), optionsSpec(after, dialect)];
  // What a model does not state is the server's choice, except where not stating it means no.
  const always = ['comment', 'strict', 'withoutRowid', 'unlogged'] as const;
  const stated = (['engine', 'charset', 'collate', 'rowFormat', 'with'] as const).filter((key) => key in wanted);
  const spell = (key: keyof TableOptionsSpec, { [key]: value }: TableOptionsSpec): string => {
    const text = String(value instanceof Object ? Object.entries(value).sort() : (value ?? ''));
    return key === 'comment' ? text : text.toLowerCase();
  };
  const keys: (keyof TableOptionsSpec)[] = [...always, ...stated].filter(
    (key) => spell(key, stored) !== spell(key, wanted),
  );
  keys.push(...changedLayout(before, after, dialect));
  if (keys.length === 0) return [];
  const pick = (options: TableOptionsSpec) => compact(Object.fromEntries(keys.map((key) => [key, options[key]])));
  const [name, from, to] = [toName(after), pick(stored), pick(wanted)];
  // Outside a strict table, ANY turns text that looks like a number into one.
  const loosens =
    !!from.strict &&
    after.columns.some(({ type }) => /^any$/i.test(type.kind === 'custom' ? dialect.ddl.typeName(type) : ''));
  return [operation(step('alterTable', name, { from, to }), step('alterTable', name, { from: to, to: from }), loosens)];
}

function renames({ before, after, renames, keyChanged }: TableChanges, dialect: Dialect): Operation[] {
  const [old, name] = [toName(before), toName(after)];
  const columns = [...renames].map(([from, to]) =>
    operation(step('renameColumn', name, from, to), step('renameColumn', name, to, from)),
  );
  if (isSameName(before, after)) return columns;
  const all = [operation(step('renameTable', old, name), step('renameTable', name, old)), ...columns];
  // PostgreSQL has one set of names for the keys of all tables, so the old name must be freed.
  const [from, to] = [before.primaryKey?.name ?? '', after.primaryKey?.name ?? ''];
  if (dialect.name === 'postgres' && !keyChanged && from !== to && isConventional(from, before)) {
    all.push(operation(step('renameConstraint', name, from, to), step('renameConstraint', name, to, from)));
  }
  return all;
}

export function alterTable(changes: TableChanges, dialect: Dialect): TablePhases {
  const { before, after, columns, keys, checks, keyChanged } = changes;
  const isGenerated = ({ generated }: ColumnSchema): boolean => generated !== undefined;
  const isReplaced = ({ name }: ColumnSchema): boolean => columns.added.some((column) => column.name === name);
  // Of what no model declares, PostgreSQL alone would drop something with a column that then comes back.
  const comesBack = ({ name }: ColumnSchema): boolean =>
    dialect.name === 'postgres' &&
    [columns.added, columns.dropped].every((list) => list.some((one) => one.name === name));
  const drop = (column: ColumnSchema, table = after): Operation[] => {
    const { autoIncrement: _, ...spec } = definitionOf(column, before, dialect);
    const plain = { ...column, autoIncrement: false, sqlType: spec.type };
    const fill = column.autoIncrement ? { numbered: true } : placeholder(column, before, dialect);
    const made = makeColumn({ ...table, primaryKey: undefined }, plain, dialect, fill, comesBack(column));
    return [reversed(made, !isGenerated(column))];
  };
  const add = (column: WantedColumn): Operation =>
    makeColumn(
      after,
      column,
      dialect,
      column.fill === undefined ? undefined : { fill: column.fill },
      comesBack(column),
    );
  const goesFirst = (column: ColumnSchema): boolean => isGenerated(column) || isReplaced(column);
  const uncounted = (column: ColumnDefinition): ColumnDefinition => compact({ ...column, autoIncrement: false });

  // A column goes from `from` to `to` by way of states that let the steps around it run.
  const stages = ({ before: { type }, from, to, retyped }: KeptColumn): ColumnDefinition[] => {
    const dropsLabel = retyped && dialect.name === 'postgres' && enumOf(type) && from.type === to.type;
    const cleared = compact({
      ...from,
      default: dropsLabel && from.default !== to.default ? undefined : from.default,
      generated: to.generated,
      virtual: to.virtual,
    });
    const pauses = keyChanged && dialect.name !== 'postgres';
    return pauses ? [from, cleared, uncounted(cleared), uncounted(to), to] : [from, cleared, cleared, to, to];
  };
  const stage = (at: number): Operation[] =>
    columns.kept.flatMap((column) => {
      const [from, to] = stages(column).slice(at);
      const [table, { name }] = at === 0 ? [before, column.before] : [after, column.after];
      if (at !== 2) return changeColumn(table, name, from, to);
      return changeColumn(table, name, from, to, column.narrowed, column.conversions);
    });
  const counters = (list: readonly ColumnSchema[], table: typeof after): Operation[] =>
    list
      .filter((column) => column.autoIncrement)
      .flatMap((column) => {
        const counted = definitionOf(column, table, dialect);
        return changeColumn(after, column.name, uncounted(counted), counted);
      });
  const oldKey = before.primaryKey && {
    ...before.primaryKey,
    columns: before.primaryKey.columns.map((name) => changes.renames.get(name) ?? name),
  };
  // On MySQL a counter needs an index for as long as it counts.
  const supportsCounter = (table: typeof after, key: (typeof keys.added)[number]): boolean =>
    dialect.name === 'mysql' &&
    keyChanged &&
    'parts' in key &&
    key.name.endsWith('_auto') &&
    table.indexes.includes(key);
  const [lateDrops, earlyAdds] = [
    keys.dropped.filter((key) => supportsCounter(before, key)),
    keys.added.filter((key) => supportsCounter(after, key)),
  ];

  return {
    clear: [
      ...checks.dropped.map((check) => reversed(makeCheck(before, check))),
      ...keys.dropped.filter((key) => !lateDrops.includes(key)).map((key) => reversed(makeKey(before, key, dialect))),
      ...stage(0),
      ...columns.dropped
        .filter(goesFirst)
        .toReversed()
        .flatMap((column) => drop(column, before)),
    ],
    rename: renames(changes, dialect),
    alter: [
      ...counters(columns.dropped, before).map((counter) => reversed(counter)),
      ...stage(1),
      ...lateDrops.map((key) => reversed(makeKey(after, key, dialect))),
      ...columns.added.filter((column) => !isGenerated(column)).map(add),
      ...(keyChanged && oldKey ? [reversed(makePrimaryKey(after, oldKey))] : []),
      ...stage(2),
      ...columns.added.filter(isGenerated).map(add),
      ...(keyChanged && after.primaryKey ? [makePrimaryKey(after, after.primaryKey)] : []),
      ...earlyAdds.map((key) => makeKey(after, key, dialect)),
      ...stage(3),
      ...counters(columns.added, after),
      ...changeOptions(changes, dialect),
      ...columns.dropped.filter((column) => !goesFirst(column)).flatMap((column) => drop(column)),
    ],
    restore: [
      ...keys.added.filter((key) => !earlyAdds.includes(key)).map((key) => makeKey(after, key, dialect)),
      ...checks.added.map((check) => makeCheck(after, check)),
    ],
  };
}
