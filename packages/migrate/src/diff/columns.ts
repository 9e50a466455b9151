import { type ColumnSchema, type Dialect, isNumberType, isTextType, type TableSchema } from '@athanor/core/internal';
import { isConvertible } from '../edit/conversions.js';
import { itemsName } from '../edit/list-items.js';
import { asInteger, asTimestamp, conversion, dayOf } from '../edit/sqlite-conversions.js';
import { columnSpec, compact } from '../operations/convert.js';
import type { ColumnDefinition } from '../operations/specs.js';
import { isImplicitCounter } from '../reflect/sqlite.js';
import { ON_UPDATE } from '../sql/literals.js';
import { mentions, tokenize } from '../sql/tokens.js';
import type { Comparer } from './comparer.js';
import type { Declarations } from './declarations.js';
import { enumOf, isWidening } from './type-changes.js';

/** A table in the database with the model that it is to match. */
export interface TablePair {
  readonly before: TableSchema;
  readonly after: TableSchema;
  /** New names of columns, by their old ones. */
  readonly renames: ReadonlyMap<string, string>;
}

/** The `using` of a change of type and of its undoing, where the two types do not say enough. */
export interface Conversions {
  readonly up?: string | undefined;
  readonly down?: string | undefined;
  /** The type of the items of an array that is stored as JSON. */
  readonly items?: string | undefined;
}

/** A column that stays. `from` and `to` are equal if nothing about it changes. */
export interface KeptColumn {
  readonly before: ColumnSchema;
  readonly after: ColumnSchema;
  readonly from: ColumnDefinition;
  readonly to: ColumnDefinition;
  /** Its type changes, or the labels of its enum type do. */
  readonly retyped: boolean;
  readonly narrowed: boolean;
  readonly conversions: Conversions;
}

/** How the columns of a table change. A generated column that must be computed anew is both dropped and added. */
export interface ColumnChanges {
  readonly kept: readonly KeptColumn[];
  readonly dropped: readonly ColumnSchema[];
  readonly added: readonly ColumnSchema[];
  /** Whether SQL uses a column that is dropped, renamed or retyped, and so must be stated again. */
  disturbs(sql: string | undefined): boolean;
}

export function definitionOf(column: ColumnSchema, table: TableSchema, dialect: Dialect): ColumnDefinition {
  const { name: _, ...definition } = columnSpec(column, table, dialect);
  return definition;
}

/** SQLite has one type for every storage of a timestamp, and in a strict table, one for many kinds of value. */
function sqliteConversions(before: ColumnSchema, after: ColumnSchema, pair: TablePair, dialect: Dialect): Conversions {
  const [{ type }, column] = [after, dialect.quote(after.name)];
  if (before.type.kind === 'bigint' && type.kind === 'integer') return { up: asInteger(column) };
  if (type.kind !== 'timestamp') {
    const isStrict = pair.after.sqlite?.strict;
    return isStrict ? { up: conversion(column, before.sqlType ?? '', dialect.ddl.typeName(type)) } : {};
  }
  const wasDate = before.type.kind === 'date';
  // Other tools keep times on SQLite as numbers, which go by their size.
  if (!isConvertible(before.type, type, 'sqlite') && !isNumberType(before.type)) return {};
  if (before.type.kind === 'timestamp' || (wasDate && type.storage === 'text')) return {};
  return { up: asTimestamp(column, type.storage), down: wasDate ? dayOf(column, type.storage) : undefined };
}

/** A stored ON UPDATE stays, with the digits of the column's new `type`, unless a model once declared it and no longer does. */
function extraOf(
  from: ColumnDefinition,
  wanted: ColumnDefinition,
  type: string,
  wasDeclared: boolean,
  { ddl }: Dialect,
): string | undefined {
  const had = ON_UPDATE.test(from.extra ?? '');
  const has = wanted.extra !== undefined || (had && !wasDeclared && /time/i.test(type));
  if (had === has && (!has || type === from.type)) return from.extra;
  return (
    [from.extra?.replace(ON_UPDATE, '').trim(), has && ddl.onUpdateNow('', type)].filter(Boolean).join(' ') || undefined
  );
}

async function compareColumn(
  before: ColumnSchema,
  after: ColumnSchema,
  pair: TablePair,
  comparer: Comparer,
  declarations: Declarations,
  dialect: Dialect,
): Promise<KeptColumn> {
  const from = definitionOf(before, pair.before, dialect);
  const wanted = definitionOf(after, pair.after, dialect);
  // A strict table takes only its own few names for types.
  const mustSpell = dialect.name === 'sqlite' && pair.after.sqlite?.strict && !pair.before.sqlite?.strict;
  const becomesRowid = dialect.name === 'sqlite' && after.autoIncrement;
  const declared =
    mustSpell || becomesRowid ? { ...after.type, kind: 'custom' as const, sql: wanted.type } : after.type;
  const sameType = await comparer.sameType(from.type, wanted.type, declared);
  const [had, has] = [enumOf(before.type), enumOf(after.type)];
  const relabelled =
    dialect.name === 'postgres' && !!had && !!has && JSON.stringify(had.values) !== JSON.stringify(has.values);
  const sameDefault = sameType && (await comparer.sameDefault(before, after.default));

  const isKey = (table: TableSchema, { name }: ColumnSchema): boolean => !!table.primaryKey?.columns.includes(name);
  const countsAnyway =
    // A model cannot ask for a counter outside the primary key, so it does not ask for its removal either.
    (!isKey(pair.before, before) && !isKey(pair.after, after)) ||
    // Nor can it ask for one of a custom type.
    (sameType && after.type.kind === 'custom' && isKey(pair.after, after)) ||
    (dialect.name === 'sqlite' && after.autoIncrement && isImplicitCounter(pair.before, before.name, from.type));
  const holdsText = isTextType(after.type) || (dialect.name !== 'postgres' && !!has);
  const nameOf = (clause = ''): string | undefined => tokenize(clause, dialect.name).at(-1)?.value.toLowerCase();
  const recollated = after.collation !== undefined && nameOf(after.collation) !== nameOf(from.collation);
  const to = compact({
    ...wanted,
    type: sameType ? from.type : wanted.type,
    autoIncrement: countsAnyway ? from.autoIncrement : wanted.autoIncrement,
    default: sameDefault ? from.default : wanted.default,
    generated: after.generated === undefined ? undefined : from.generated,
    virtual: after.generated !== undefined && from.virtual,
    collation:
      sameType && !recollated ? from.collation : (wanted.collation ?? (holdsText ? from.collation : undefined)),
    extra: extraOf(
      from,
      wanted,
      sameType ? from.type : wanted.type,
      declarations.get(pair.before, before.name) === 'onUpdate',
      dialect,
    ),
  });
  const retyped = !sameType || relabelled;
  const isRespelled =
    before.type.signature === after.type.signature ||
    (!!mustSpell && (await comparer.sameType(from.type, dialect.ddl.typeName(after.type), after.type)));
  const narrowed = retyped && !isRespelled && !isWidening(before.type, after.type);
  const conversions =
    dialect.name === 'sqlite' && retyped && !isRespelled ? sqliteConversions(before, after, pair, dialect) : {};
  const items =
    retyped && after.type.kind === 'array' && dialect.name !== 'postgres'
      ? itemsName(after.type.item, dialect)
      : undefined;
  return { before, after, from, to, retyped, narrowed, conversions: { ...conversions, items } };
}

export async function compareColumns(
  pair: TablePair,
  comparer: Comparer,
  declarations: Declarations,
  dialect: Dialect,
): Promise<ColumnChanges> {
  let kept: KeptColumn[] = [];
  for (const before of pair.before.columns) {
    const after = pair.after.columns.find(({ name }) => name === (pair.renames.get(before.name) ?? before.name));
    // A stored column cannot become virtual in place.
    if (!after || (dialect.system === 'mysql' && after.virtual && !before.virtual)) continue;
    const isSameValue =
      after.generated === undefined ||
      (await comparer.sameExpression(pair.before, before.generated, after.generated, before.sqlType));
    if (isSameValue) kept.push(await compareColumn(before, after, pair, comparer, declarations, dialect));
  }
  const disturbs = (sql: string | undefined): boolean =>
    sql !== undefined &&
    pair.before.columns.some((column) => {
      const stays = kept.some(
        ({ before, after, retyped }) => before === column && after.name === column.name && !retyped,
      );
      return !stays && mentions(sql, column.name, dialect.name);
    });
  // One generated column may use another.
  for (let count = -1; count !== kept.length; ) {
    count = kept.length;
    kept = kept.filter(({ to, retyped }) => to.generated === undefined || !(retyped || disturbs(to.generated)));
  }
  return {
    kept,
    dropped: pair.before.columns.filter((column) => !kept.some(({ before }) => before === column)),
    added: pair.after.columns.filter((column) => !kept.some(({ after }) => after === column)),
    disturbs,
  };
}
