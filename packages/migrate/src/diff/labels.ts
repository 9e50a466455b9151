import { type ColumnSchema, type DataType, type Dialect, dataType, type TableSchema } from '@athanor/core/internal';
import { MigrationError } from '../errors.js';
import { type Operation, step, toName } from '../operations/operation.js';
import { isSameName, labelOf, type Snapshot } from '../reflect/snapshot.js';
import { literalOf } from '../sql/literals.js';
import { firstGroup, tokenize } from '../sql/tokens.js';
import { definitionOf, type TablePair } from './columns.js';
import { operation } from './operations.js';
import type { LikelyRename, Renames } from './renames.js';
import { enumOf } from './type-changes.js';

type Labels = Record<string, string>;

/** What may come before a label in a rename: `tasks.state.`, or the name of the type, as in `state.`. */
function prefixesOf(table: TableSchema, { name, type }: ColumnSchema, tables: readonly TableSchema[]): string[] {
  const own = enumOf(type);
  if (!own) return [];
  const isFree = own.name !== undefined && !tables.some((other) => other.name === own.name);
  return [`${labelOf(table)}.${name}.`, ...(isFree ? [`${own.name}.`] : [])];
}

/** Without the renames of labels. */
export function withoutLabels(renames: Renames, wanted: readonly TableSchema[]): Renames {
  const prefixes = wanted.flatMap((table) => table.columns.flatMap((column) => prefixesOf(table, column, wanted)));
  return Object.fromEntries(
    Object.entries(renames).filter(([from]) => !prefixes.some((prefix) => from.startsWith(prefix))),
  );
}

/** The labels of a stored column. SQLite has them in a check. */
function storedLabels({ name, type }: ColumnSchema, { checks }: TableSchema, dialect: Dialect): string[] {
  if (dialect.name !== 'sqlite') return enumOf(type)?.values.map(String) ?? [];
  const lists = checks.map(({ condition }) => tokenize(condition, 'sqlite'));
  const list = lists.find((tokens) => tokens.length === 3 && tokens[0].value === name && /^in$/i.test(tokens[1].text));
  return firstGroup(list ?? []).flatMap(({ kind, value }) => (kind === 'string' ? value : []));
}

/** A column as it is once its labels have their new names. */
function relabelled(column: ColumnSchema, labels: Labels, { ddl, name }: Dialect): ColumnSchema {
  const renamed = (value: string): string => (Object.hasOwn(labels, value) ? labels[value] : value);
  const change = (type: DataType): DataType => {
    if (type.kind === 'array') return dataType({ ...type, item: change(type.item) });
    return type.kind === 'enum' ? dataType({ ...type, values: type.values.map(String).map(renamed) }) : type;
  };
  const type = change(column.type);
  const initial = literalOf(column.default ?? '', name);
  return {
    ...column,
    type,
    sqlType: name === 'mysql' ? ddl.typeName(type) : column.sqlType,
    default: initial !== undefined && renamed(initial) !== initial ? ddl.literal(renamed(initial)) : column.default,
  };
}

/** Renames labels of enums, and brings the snapshot's columns and enums to the state that those steps leave. */
export function renameLabels(
  given: readonly TablePair[],
  renames: Renames,
  snapshot: Snapshot,
  dialect: Dialect,
): { operations: Operation[]; likely: LikelyRename[] } {
  const wanted = given.map(({ after }) => after);
  const used = new Set(Object.keys(withoutLabels(renames, wanted)));
  const operations: Operation[] = [];
  /** The renames of each column, or on PostgreSQL, of each type. */
  const found = new Map<unknown, Labels>();
  const ownerOf = (column: ColumnSchema): unknown => {
    const { name, schema } = enumOf(column.type) ?? {};
    return name === undefined ? column : snapshot.enums.find((one) => isSameName(one, { name, schema }));
  };
  const hints = new Map<unknown, LikelyRename[]>();
  for (const { before, after, renames: columns } of given) {
    for (const column of before.columns) {
      const next = after.columns.find(({ name }) => name === (columns.get(column.name) ?? column.name));
      const has = next && enumOf(next.type)?.values.map(String);
      if (!next || !has) continue;
      const had = storedLabels(column, before, dialect);
      const [gone, come] = [had.filter((one) => !has.includes(one)), has.filter((one) => !had.includes(one))];
      const prefixes = prefixesOf(after, next, wanted);
      const labels = found.get(ownerOf(column)) ?? {};
      for (const label of gone) {
        const key = prefixes.map((prefix) => prefix + label).find((one) => come.includes(renames[one]));
        if (key !== undefined && used.add(key)) labels[label] = renames[key];
      }
      found.set(ownerOf(column), labels);
      const guesses = gone.flatMap((label) =>
        come
          .filter((to) => gone.length === 1 || had.indexOf(label) === has.indexOf(to))
          .map((to): LikelyRename => ({ kind: 'label', from: prefixes[0] + label, to })),
      );
      const isOpen = ({ from, to }: LikelyRename): boolean =>
        !Object.hasOwn(labels, from.slice(prefixes[0].length)) && !Object.values(labels).includes(to);
      hints.set(ownerOf(column), guesses.filter(isOpen));
    }
  }
  for (const from of Object.keys(renames).filter((key) => !used.has(key))) {
    throw new MigrationError(
      `Cannot rename ${from} to ${renames[from]}. The old label must be only in the database and the new one only in the model.`,
    );
  }
  const reverse = (labels: Labels): Labels =>
    Object.fromEntries(Object.entries(labels).map(([from, to]) => [to, from]));
  for (const pair of given) {
    const columns = pair.before.columns.map((column) => {
      const labels = found.get(ownerOf(column)) ?? {};
      if (Object.keys(labels).length === 0) return column;
      const next = relabelled(column, labels, dialect);
      if (dialect.name === 'postgres') return next;
      const [table, name] = [toName(pair.after), pair.renames.get(column.name) ?? column.name];
      const [from, to] = [column, next].map((one) => definitionOf(one, pair.before, dialect));
      const undo = step('alterColumn', table, name, { from: to, to: from, labels: reverse(labels) });
      operations.push(operation(step('alterColumn', table, name, { from, to, labels }), undo));
      return next;
    });
    Object.assign(pair.before, { columns });
  }
  for (const [at, type] of snapshot.enums.entries()) {
    const labels = found.get(type) ?? {};
    for (const [from, to] of Object.entries(labels)) {
      operations.push(
        operation(step('renameLabel', toName(type), from, to), step('renameLabel', toName(type), to, from)),
      );
    }
    snapshot.enums[at] = {
      ...type,
      values: type.values.map((value) => (Object.hasOwn(labels, value) ? labels[value] : value)),
    };
  }
  return { operations, likely: [...hints.values()].flat() };
}
