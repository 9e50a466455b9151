import { plainStatement } from '../compiler/compiled.js';
import { type Dialect, mapSchema } from '../compiler/dialect.js';
import { OBJECTS_TABLE } from '../ddl/object-record.js';
import { describeObject, impliedExtensions, type ObjectSchema, tableObjects } from '../ddl/object-schema.js';
import { createStatements, dropStatements } from '../ddl/schema-plan.js';
import { describeTable, type TableSchema } from '../ddl/table-schema.js';
import { QueryError } from '../errors/index.js';
import type { Environment } from '../nodes/nodes.js';
import type { TableInfo } from '../schema/definitions.js';
import type { SchemaObject } from '../schema/objects.js';
import { type Task, wait } from '../util/task.js';
import type { Gateway } from './gateway.js';

/** What a command is to act on. */
interface Subjects {
  readonly tables: readonly TableInfo[];
  readonly objects: readonly SchemaObject[];
  readonly environment: Environment;
}

/** Those of the tables and objects that exist, or those that do not. */
function* select(
  query: (sql: string) => Task<unknown[][]>,
  dialect: Dialect,
  { tables, objects, environment }: Subjects,
  wanted: boolean,
): Task<[TableSchema[], ObjectSchema[]]> {
  const { ddl } = dialect;
  const fold = (quoted: string): string => (dialect.capabilities.foldsTableNames ? quoted.toLowerCase() : quoted);
  const qualify = (name: string, schema: string | undefined): string => fold(dialect.qualify(name, schema));
  const described = tables.map((table) => ({
    table: describeTable(table, dialect, environment),
    own: tableObjects(table, dialect, environment),
  }));
  const others = objects.flatMap((object) => describeObject(object, dialect, environment) ?? []);
  const schemas = [...new Set([...described.map(({ table }) => table), ...others].flatMap((one) => one.schema ?? []))];
  const spellings = (name: unknown, schema: unknown, isDefault: unknown): string[] => [
    qualify(String(name), (schema ?? undefined) as string | undefined),
    ...(Number(isDefault) ? [qualify(String(name), undefined)] : []),
  ];
  const rows = yield* query(ddl.existingTables(schemas));
  const existing = new Set(rows.flatMap(([schema, name, isDefault]) => spellings(name, schema, isDefault)));
  const chosen = described.filter(({ table }) => existing.has(fold(ddl.name(table))) === wanted);
  // Like its indexes, a table's policies are made only with it. They are dropped before what they use.
  const candidates = [...others, ...chosen.flatMap(({ own }) => own)];
  const found = new Set<string>();
  if (candidates.length > 0) {
    for (const [kind, schema, name, table, isDefault] of yield* query(ddl.existingObjects(schemas))) {
      if (kind === 'extension') found.add(`${kind} ${name}`);
      for (const place of spellings(table ?? name, schema, isDefault)) found.add(`${kind} ${name} ${place}`);
    }
    if (existing.has(qualify(OBJECTS_TABLE, undefined))) {
      for (const [name] of yield* query(`SELECT name FROM ${OBJECTS_TABLE}`)) found.add(`sql ${name}`);
    }
  }
  const selected: ObjectSchema[] = [];
  for (const object of candidates) {
    const { kind, name, on, exists } = object;
    const place = fold(ddl.name(on && kind !== 'partition' ? on : object));
    const isThere = exists
      ? (yield* query(exists)).length > 0
      : found.has(`${kind} ${name}`) || found.has(`${kind} ${name} ${place}`);
    if (isThere === wanted) selected.push(object);
  }
  return [chosen.map(({ table }) => table), selected];
}

/** Runs DDL on one connection, in a transaction where the database allows. `plan` may first ask what exists. */
function* runDdl(gateway: Gateway, plan: (query: (sql: string) => Task<unknown[][]>) => Task<string[]>): Task {
  const { driver } = gateway;
  yield* wait(gateway.ready());
  const { transactionalDdl } = gateway.dialect.capabilities;
  const connection = yield* gateway.acquire(driver, { purpose: 'write', holder: () => 'a change of schema' });
  function* query(sql: string): Task<unknown[][]> {
    return (yield* gateway.run(connection, plainStatement(sql, 'read'), undefined)).rows;
  }
  try {
    if (transactionalDdl) yield* wait(connection.begin({}));
    for (const sql of yield* plan(query)) yield* gateway.run(connection, plainStatement(sql, 'write'), undefined);
    if (transactionalDdl) yield* wait(connection.commit());
  } finally {
    if (connection.transaction !== 'none') yield* wait(connection.rollback());
    connection.release();
  }
}

/** Makes those of the tables, views and objects that do not exist. */
export function createTables(
  gateway: Gateway,
  tables: readonly TableInfo[],
  environment: Environment,
  objects: readonly SchemaObject[] = [],
): Task {
  return runDdl(gateway, function* (query) {
    const all = [...impliedExtensions(tables, objects), ...objects];
    const [missing, others] = yield* select(query, gateway.dialect, { tables, objects: all, environment }, false);
    return createStatements(missing, gateway.dialect, others);
  });
}

/** Drops those of the tables, views and objects that exist. */
export function dropTables(
  gateway: Gateway,
  tables: readonly TableInfo[],
  environment: Environment,
  objects: readonly SchemaObject[] = [],
): Task {
  return runDdl(gateway, function* (query) {
    const [existing, others] = yield* select(query, gateway.dialect, { tables, objects, environment }, true);
    return dropStatements(existing, gateway.dialect, others);
  });
}

/** Recomputes a materialized view. */
export function* refreshView(gateway: Gateway, view: TableInfo, environment: Environment, concurrently = false): Task {
  if (!view?.view?.materialized) throw new QueryError('refreshView() needs a view made with { materialized: true }.');
  const name = { name: view.name, schema: mapSchema(view.schema, environment) };
  yield* runDdl(gateway, () => wait([gateway.dialect.ddl.refreshView(name, concurrently)]));
}
