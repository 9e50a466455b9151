import type { Dialect } from '../compiler/dialect.js';
import type { ObjectName } from './ddl-compiler.js';
import { bodyUses, type Dependent, inDependencyOrder, parentsFirst } from './dependencies.js';
import { forgetObject, isRecorded, recordObject } from './object-record.js';
import type { ObjectSchema } from './object-schema.js';
import { splitScript } from './sql-script.js';
import type { TableSchema } from './table-schema.js';

type Part = TableSchema | ObjectSchema;

const isObject = (part: Part): part is ObjectSchema => 'kind' in part;

/** The tables that a table must come after. */
export const parentsOf = ({ foreignKeys, postgres, schema }: TableSchema): ObjectName[] => [
  ...(postgres?.inherits ?? []).map((name) => (typeof name === 'string' ? { name, schema } : name)),
  ...foreignKeys.map(({ target }) => target),
];

function byForeignKeys(tables: readonly TableSchema[], dialect: Dialect): TableSchema[] {
  const byName = new Map(tables.map((table) => [dialect.ddl.name(table), table]));
  return parentsFirst(
    tables.filter((table) => !table.view),
    (table) => parentsOf(table).flatMap((parent) => byName.get(dialect.ddl.name(parent)) ?? []),
  );
}

/** Tables parents first, then views in the order given, with each object before the first that uses it. */
function inOrder(tables: readonly TableSchema[], objects: readonly ObjectSchema[], dialect: Dialect): Part[] {
  const ordered = [...byForeignKeys(tables, dialect), ...tables.filter((table) => table.view)];
  if (objects.length === 0) return ordered;
  const describe = (part: Part): Dependent =>
    isObject(part)
      ? { ...part, sql: [part.create] }
      : { kind: part.view ? 'view' : 'table', name: part.name, sql: dialect.ddl.createTable(part) };
  return inDependencyOrder([...ordered, ...objects], describe, dialect.name);
}

/** The statements that make these tables, views and objects. */
export function createStatements(
  tables: readonly TableSchema[],
  dialect: Dialect,
  objects: readonly ObjectSchema[] = [],
): string[] {
  const { ddl, capabilities } = dialect;
  const parts = inOrder(tables, objects, dialect);
  const missing = new Set(tables.map((table) => ddl.name(table)));
  const isMissing = (target: ObjectName): boolean => capabilities.alterForeignKeys && missing.has(ddl.name(target));
  const statements = ddl.prepare(tables, objects);
  const closing: string[] = [];
  for (const [at, part] of parts.entries()) {
    if (isObject(part)) {
      const later = parts.slice(at + 1).map(({ name }) => name);
      if (dialect.name === 'postgres' && part.kind === 'routine' && bodyUses(part.create, later))
        statements.push('SET LOCAL check_function_bodies = off');
      statements.push(...(part.kind === 'sql' ? splitScript(part.create, dialect.name) : [part.create]));
      if (isRecorded(part)) statements.push(...recordObject(part, dialect));
      continue;
    }
    missing.delete(ddl.name(part));
    const later = part.foreignKeys.filter((key) => isMissing(key.target));
    statements.push(...ddl.createTable(part, later));
    closing.push(...later.map((key) => ddl.addForeignKey(part, key)));
  }
  return [...statements, ...closing];
}

/** The statements that drop these tables, views and objects. */
export function dropStatements(
  tables: readonly TableSchema[],
  dialect: Dialect,
  objects: readonly ObjectSchema[] = [],
): string[] {
  const { ddl } = dialect;
  const parts = inOrder(tables, objects, dialect).reverse();
  const isTable = (part: Part): part is TableSchema => !isObject(part) && !part.view;
  const drop = (part: Part): string[] => {
    if (!isObject(part)) return part.view ? [ddl.dropView(part)] : [];
    // A partition goes with its table, and so frees the foreign keys that point at both.
    if (part.kind === 'partition') return [];
    const statements = splitScript(part.drop, dialect.name);
    if (isRecorded(part)) return [...statements, ...forgetObject(part.name, dialect)];
    return part.kind === 'extension' ? statements.map((sql) => ddl.unlessUsed(sql)) : statements;
  };
  // The tables go at once, as they may form cycles. What they use comes before one of them, and so goes afterwards.
  const own = parts.filter(isTable);
  const at = own.length > 0 ? parts.indexOf(own[0]) : parts.length;
  return [
    ...parts.slice(0, at).flatMap(drop),
    ...(own.length > 0 ? ddl.dropTables(own) : []),
    ...parts.slice(at).flatMap(drop),
    ...(objects.length > 0 ? ddl.dropTypes(own) : []),
  ];
}
