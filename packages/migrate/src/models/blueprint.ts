import {
  type ColumnSchema,
  conventionalName,
  type Dialect,
  type ForeignKeySchema,
  type IndexSchema,
  type MysqlDdl,
  type Naming,
  shortName,
  type TableSchema,
} from '@athanor/core/internal';
import { asIndex, columnsOf } from '../diff/constraints.js';
import { hasOptions } from '../diff/index-options.js';
import type { StoredObject } from '../objects/stored-object.js';
import { compact } from '../operations/convert.js';
import { deferralOf, labelOf, type Snapshot } from '../reflect/snapshot.js';
import { readType } from '../reflect/types.js';
import { columnBuilder, enumFromCheck, typeTerm } from './column-terms.js';
import { camelCase, claim } from './names.js';
import { constraintTerm, withDeferral } from './object-terms.js';
import { call, columnTerm, options, sqlTerm, type Term, thunk } from './terms.js';

/** How a table or view is declared. */
export interface Blueprint {
  readonly label: string;
  readonly table: TableSchema;
  /** The attribute of each column. */
  readonly attributes: ReadonlyMap<string, string>;
  readonly columns: Record<string, Term>;
  readonly constraints: readonly Term[];
  readonly settings: object;
  /** The foreign keys that it declares. */
  readonly foreignKeys: readonly ForeignKeySchema[];
  /** Those of them that are ON DELETE RESTRICT. */
  readonly restricting: readonly ForeignKeySchema[];
}

/** As keys of an object these would change its nature or its order. */
const UNFIT = /^(__proto__|constructor|then|\d+)$/;

export function attributesOf(table: TableSchema, inCamelCase: boolean): Map<string, string> {
  const taken = new Set<string>();
  return new Map(
    table.columns.map(({ name }) => {
      const wanted = inCamelCase ? camelCase(name) : name;
      return [name, claim(taken, UNFIT.test(wanted) ? `${wanted}_` : wanted)];
    }),
  );
}

/** A model's key is in the order of its columns, so the key's columns trade places to match. */
function inKeyOrder({ columns, primaryKey }: TableSchema): ColumnSchema[] {
  const key = (primaryKey?.columns ?? []).flatMap((name) => columns.find((column) => column.name === name) ?? []);
  const next = [...key];
  return columns.map((column) => (key.includes(column) ? (next.shift() as ColumnSchema) : column));
}

function settingsOf(table: TableSchema, hasPolicy: boolean): object {
  const { schema, comment, sqlite, mysql = {}, view, primaryKey } = table;
  if (view) return compact({ schema, ...view, query: undefined });
  const { rowSecurity = false, ...stated } = table.postgres ?? {};
  const postgres = rowSecurity === (hasPolicy || !!stated.forceRowSecurity) ? stated : { ...stated, rowSecurity };
  const usual = shortName(conventionalName('primaryKey', { table: table.name, columns: [] }, undefined));
  const naming = primaryKey?.name && primaryKey.name !== usual ? { primaryKey: primaryKey.name } : undefined;
  const isUsualText =
    mysql.charset === 'utf8mb4' && /^utf8mb4_(general_ci|\w+_ai_ci)$/.test(mysql.collate ?? 'utf8mb4_general_ci');
  const engine = mysql.engine === 'InnoDB' ? undefined : mysql.engine;
  const own = compact({ ...mysql, engine, ...(isUsualText && { charset: undefined, collate: undefined }) });
  return compact({ schema, comment, naming, postgres, sqlite, mysql: own });
}

export function blueprintOf(
  stored: TableSchema,
  attributesIn: (label: string) => ReadonlyMap<string, string>,
  { unmapped, inherited }: Snapshot,
  objects: readonly StoredObject[],
  dialect: Dialect,
): Blueprint {
  const label = labelOf(stored);
  const attributes = attributesIn(label);
  const foreignKeys = stored.foreignKeys.filter((key) => !unmapped.has(key));
  const table = { ...stored, foreignKeys };
  const checks = new Set(table.checks.filter((check) => !inherited.has(check)));
  const builders = new Map(
    inKeyOrder(table).map((column) => {
      const check = [...checks].find((one) => enumFromCheck(column, one, dialect));
      const type = check && checks.delete(check) ? enumFromCheck(column, check, dialect) : undefined;
      const attribute = attributes.get(column.name) as string;
      return [column.name, columnBuilder({ ...column, type: type ?? column.type }, attribute, table, dialect)];
    }),
  );

  const constraints: Term[] = [];
  const own = (name: string): Term => columnTerm(attributes.get(name) as string);
  const used = new Set<string>();
  /** The name, unless it is the one that Athanor would give, or the table has used it. */
  const stated = (name: string, kind: keyof Naming, columns: readonly string[], suffix = ''): string | undefined => {
    const usual = shortName(conventionalName(kind, { table: table.name, columns }, undefined) + suffix);
    return name === '' || name === usual || used.has(name) || !used.add(name) ? undefined : name;
  };
  const named = (term: Term, name: string | undefined): Term => (name === undefined ? term : term.with('named', name));
  const marked = new Set<string>();
  /** Puts a constraint on its column, which can take one of each kind. */
  const mark = (columns: readonly string[], method: string, ...args: unknown[]): boolean => {
    const [name] = columns;
    if (columns.length !== 1 || marked.has(`${method} ${name}`)) return false;
    marked.add(`${method} ${name}`);
    builders.set(name, (builders.get(name) as Term).with(method, ...args));
    return true;
  };

  for (const { columns, target, targetColumns, onDelete, onUpdate, ...key } of foreignKeys) {
    const name = stated(key.name, 'foreignKey', columns);
    const parent = labelOf(target);
    const targets = targetColumns.map((column) => columnTerm(attributesIn(parent).get(column) as string, parent));
    const { deferrable } = deferralOf(key.extra);
    if (mark(columns, 'references', thunk(targets[0]), options({ onDelete, onUpdate, name, deferrable }))) continue;
    const term = call('foreignKey', columns.map(own), thunk(targets), options({ onDelete, onUpdate }));
    constraints.push(named(withDeferral(term, key.extra), name));
  }
  for (const key of table.uniques) {
    const name = stated(key.name, 'unique', key.columns);
    if (name === undefined && !key.extra && !key.nullsNotDistinct && mark(key.columns, 'unique')) continue;
    const term = withDeferral(call('unique', ...key.columns.map(own)), key.extra);
    constraints.push(named(key.nullsNotDistinct ? term.with('nullsNotDistinct') : term, name));
  }
  // MySQL makes these by itself.
  const isImplicit = (index: IndexSchema): boolean =>
    dialect.name === 'mysql' &&
    !index.unique &&
    (foreignKeys.some(({ name, columns }) => name === index.name && `${columns}` === `${columnsOf(index)}`) ||
      table.columns.some(
        ({ name, autoIncrement }) => autoIncrement && index.name === shortName(`${table.name}_${name}_auto`),
      ));
  for (const index of table.indexes.map(asIndex).filter((one) => !unmapped.has(one) && !isImplicit(one))) {
    const { parts, unique, fullText, where, using } = index;
    const columns = columnsOf(index);
    const name = stated(index.name, 'index', columns, fullText ? '_fts' : '');
    // A prefix is stated unless it is the one that Athanor gives a long column.
    const lengths = parts.map((part) => {
      if (!('column' in part) || !part.length) return null;
      return part.length === (dialect.ddl as MysqlDdl).prefixLength({ ...part, length: undefined }, table, index)
        ? null
        : part.length;
    });
    const isPlain =
      !unique &&
      !where &&
      !using &&
      !index.language &&
      !lengths.some(Boolean) &&
      (dialect.name === 'mysql' || !hasOptions(index)) &&
      parts.every((part) => 'column' in part && !part.descending && !part.nulls);
    if (name === undefined && isPlain && mark(columns, fullText ? 'fullText' : 'index')) continue;
    const keys = parts.map((part) => {
      let term = 'column' in part ? own(part.column) : sqlTerm(part.expression);
      if ('expression' in part && part.type?.kind === 'custom') {
        const sqlType = String(part.type.sql);
        term = term.with('typed', typeTerm(readType(sqlType, dialect.name), sqlType));
      }
      if (part.opClass) term = term.with('opClass', part.opClass);
      return part.descending || part.nulls
        ? term.with(part.descending ? 'desc' : 'asc', options({ nulls: part.nulls }))
        : term;
    });
    let term = call('index', ...keys);
    if (unique) term = term.with('unique');
    if (fullText) term = term.with('fullText', options({ language: index.language }));
    if (using) term = term.with('using', using);
    if (index.nullsNotDistinct) term = term.with('nullsNotDistinct');
    if (index.include) term = term.with('include', ...index.include.map(own));
    if (index.with) term = term.with('with', index.with);
    if (lengths.some(Boolean)) term = term.with('prefix', ...lengths);
    constraints.push(named(where ? term.with('where', sqlTerm(where)) : term, name));
  }
  for (const { name, condition } of checks)
    constraints.push(named(call('check', sqlTerm(condition)), stated(name, 'check', [])));
  const belonging = objects.filter(({ on }) => on && labelOf(on) === label);
  constraints.push(...belonging.flatMap((object) => constraintTerm(object, own) ?? []));
  const settings = settingsOf(
    table,
    belonging.some(({ kind }) => kind === 'policy'),
  );

  const columns = Object.fromEntries([...builders].map(([name, term]) => [attributes.get(name), term]));
  // MariaDB does not show RESTRICT, which is its default.
  const unstated = dialect.system === 'mariadb' ? 'restrict' : undefined;
  const restricting = foreignKeys.filter(({ onDelete = unstated }) => onDelete === 'restrict');
  return { label, table, attributes, columns, constraints, settings, foreignKeys, restricting };
}
