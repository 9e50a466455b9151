import {
  type CheckSchema,
  type ColumnSchema,
  type Dialect,
  type IndexSchema,
  isIntegerType,
  type KeySchema,
  type TableSchema,
  type ViewSchema,
} from '@athanor/core/internal';
import { columnSpec, compact, foreignKeySpec, indexSpec, keySpec, tableSpec } from '../operations/convert.js';
import { describeStep, type Operation, type Step, step, toName } from '../operations/operation.js';
import type { ColumnDefinition, FillOptions } from '../operations/specs.js';
import type { Conversions } from './columns.js';
import type { OwnedKey } from './foreign-keys.js';

// Each function gives the operation that makes something. `reversed` turns that into the one that drops it.

export function operation(forward: Step, undo: Step, destructive = false): Operation {
  return { ...forward, description: describeStep(forward), destructive, undo: [undo] };
}

export function reversed({ kind, args, undo }: Operation, destructive = false): Operation {
  return operation(undo[0], { kind, args } as Step, destructive);
}

export function makeTable(table: TableSchema, dialect: Dialect): Operation {
  const name = toName(table);
  return operation(step('createTable', name, tableSpec(table, dialect)), step('dropTable', name));
}

export function makeView({ view, ...table }: TableSchema, keepDependents = false): Operation {
  const { query, materialized, ...settings } = view as ViewSchema;
  const name = toName(table);
  // Going by `false`, a view that comes back does without an option that it had.
  const stated = Object.entries(settings).filter(([, value]) => value || (value === false && keepDependents));
  const options = compact({ materialized, keepDependents });
  return operation(
    step('createView', name, { query, ...compact({ materialized }), ...Object.fromEntries(stated) }),
    Object.keys(options).length > 0 ? step('dropView', name, options) : step('dropView', name),
  );
}

export function makeKey(table: TableSchema, key: KeySchema | IndexSchema, dialect: Dialect): Operation {
  const name = toName(table);
  if (!('parts' in key))
    return operation(step('addUnique', name, keySpec(key)), step('dropUnique', name, keySpec(key)));
  const index = indexSpec(key, table, dialect);
  return operation(step('createIndex', name, index), step('dropIndex', name, index));
}

export function makePrimaryKey(table: TableSchema, key: KeySchema): Operation {
  const name = toName(table);
  return operation(step('addPrimaryKey', name, keySpec(key)), step('dropPrimaryKey', name, keySpec(key)));
}

export function makeCheck(table: TableSchema, { name, condition }: CheckSchema): Operation {
  const check = name === '' ? { condition } : { name, condition };
  return operation(step('addCheck', toName(table), check), step('dropCheck', toName(table), check));
}

export function makeForeignKey({ table, key }: OwnedKey): Operation {
  const spec = foreignKeySpec(key);
  const short = key.name === '' ? spec : { name: key.name, columns: key.columns };
  return operation(step('addForeignKey', toName(table), spec), step('dropForeignKey', toName(table), short));
}

/** A generated key is numbered at first, and becomes a counter once it is the key. */
export function makeColumn(
  table: TableSchema,
  column: ColumnSchema,
  dialect: Dialect,
  fill?: FillOptions,
  keepDependents = false,
): Operation {
  const { autoIncrement, ...spec } = columnSpec(column, table, dialect);
  const options = autoIncrement ? { numbered: true } : fill;
  const name = toName(table);
  return operation(
    options ? step('addColumn', name, spec, options) : step('addColumn', name, spec),
    keepDependents ? step('dropColumn', name, column.name, { keepDependents }) : step('dropColumn', name, column.name),
  );
}

export function changeColumn(
  table: TableSchema,
  column: string,
  from: ColumnDefinition,
  to: ColumnDefinition,
  destructive = false,
  { up, down, items }: Conversions = {},
): Operation[] {
  const sorted = (definition: ColumnDefinition): string => JSON.stringify(Object.entries(definition).sort());
  if (sorted(from) === sorted(to)) return [];
  const name = toName(table);
  const undo = step('alterColumn', name, column, { from: to, to: from, ...compact({ using: down }) });
  return [
    operation(step('alterColumn', name, column, { from, to, ...compact({ using: up, items }) }), undo, destructive),
  ];
}

/** What rows get when a NOT NULL column comes back without the values that it had. */
export function placeholder(column: ColumnSchema, table: TableSchema, dialect: Dialect): FillOptions | undefined {
  const { type, name } = column;
  if (column.nullable || column.default !== undefined || column.generated !== undefined) return undefined;
  const isKey = [table.primaryKey, ...table.uniques].some((key) => key?.columns.includes(name));
  if (isKey && isIntegerType(type)) return { numbered: true };
  const isPostgres = dialect.name === 'postgres';
  // Where an enum is only a check, the check has its labels.
  const listed = table.checks.map(({ condition }) =>
    /^\W?(.+?)\W? (?:in \(|= ANY \(ARRAY\[)('(?:[^']|'')*'|-?\d+)/is.exec(condition),
  );
  const label = listed.find((match) => match?.[1] === name)?.[2];
  const values: Partial<Record<typeof type.kind, string>> = {
    string: "''",
    text: "''",
    binary: isPostgres ? "''" : "X''",
    boolean: 'FALSE',
    uuid: "'00000000-0000-0000-0000-000000000000'",
    date: "'1970-01-01'",
    time: "'00:00:00'",
    timestamp: "'1970-01-02 00:00:00'",
    json: "'[]'",
    array: "'{}'",
    enum: type.kind === 'enum' ? dialect.ddl.literal(String(type.values[0])) : undefined,
  };
  return type.kind === 'custom' ? undefined : { fill: label ?? values[type.kind] ?? '0' };
}
