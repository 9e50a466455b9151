import { MappingError } from '../errors/index.js';
import { SOURCE } from '../expressions/sql.js';
import type { Source } from '../nodes/nodes.js';
import type { DialectName } from '../types/data-type.js';
import { describeValue } from '../util/values.js';
import { Column } from './column.js';
import type { TableInfo } from './definitions.js';
import { checkName } from './names.js';
import { checkOptionNames } from './options.js';

/** SQL text, or a text for each database. An object is left out on a database for which it has none. */
export type SqlFor = string | Readonly<Partial<Record<DialectName, string>>>;

/** The options of `extension()`. */
export interface ExtensionOptions {
  /** The schema that holds what it brings. */
  readonly schema?: string | undefined;
}

/** The options of `sequence()`. */
export interface SequenceOptions {
  readonly schema?: string | undefined;
  /** On PostgreSQL. The default is `'bigint'`. */
  readonly type?: 'smallint' | 'integer' | 'bigint' | undefined;
  readonly start?: number | bigint | undefined;
  readonly increment?: number | bigint | undefined;
  readonly min?: number | bigint | undefined;
  readonly max?: number | bigint | undefined;
  /** How many numbers are taken at once. */
  readonly cache?: number | bigint | undefined;
  /** Starts over after the last number. */
  readonly cycle?: boolean | undefined;
}

/** The options of `domain()`. Types and expressions are SQL. */
export interface DomainOptions {
  readonly schema?: string | undefined;
  readonly type: string;
  /** A condition on `VALUE`, or several by their names. */
  readonly check?: string | Readonly<Record<string, string>> | undefined;
  readonly default?: string | undefined;
  readonly notNull?: boolean | undefined;
  readonly collate?: string | undefined;
}

/** The options of `routine()`. */
export interface RoutineOptions {
  /** Its CREATE FUNCTION or CREATE PROCEDURE statement. */
  readonly sql: SqlFor;
}

/** The options of `trigger()`. */
export interface TriggerOptions {
  /** Its model, table or view. */
  readonly on: object;
  /** Its CREATE TRIGGER statement. */
  readonly sql: SqlFor;
}

/** The options of `partition()`. */
export interface PartitionOptions {
  readonly schema?: string | undefined;
  /** The model, table or partition that it is a part of. */
  readonly of: object;
  /** Such as `FROM ('2025-01-01') TO ('2026-01-01')`, `IN ('eu')` or `DEFAULT`. */
  readonly values: string;
  /** Divides it further, as in `HASH (id)`. */
  readonly partitionBy?: string | undefined;
}

/** The options of `sqlObject()`. */
export interface SqlObjectOptions {
  /** One or more statements that make it. */
  readonly create: SqlFor;
  /** One or more statements that remove it. */
  readonly drop: SqlFor;
  /** Models, tables and objects that must be made before it. */
  readonly dependsOn?: readonly object[] | undefined;
  /** A query that gives a row if it is there. Without one, the table `athanor_objects` records that it was made. */
  readonly exists?: SqlFor | undefined;
}

/** What a schema object was declared with. */
export type ObjectDeclaration =
  | ({ readonly kind: 'extension' } & ExtensionOptions)
  | ({ readonly kind: 'sequence' } & SequenceOptions)
  | ({ readonly kind: 'domain' } & DomainOptions)
  | ({ readonly kind: 'routine' } & RoutineOptions)
  | ({ readonly kind: 'trigger' } & TriggerOptions)
  | ({ readonly kind: 'partition' } & PartitionOptions)
  | ({ readonly kind: 'sql' } & SqlObjectOptions);

/** A part of a schema that is no table or view. List it in the `objects` of a `Database`. */
export class SchemaObject {
  readonly name: string;
  readonly declaration: ObjectDeclaration;

  constructor(name: string, declaration: ObjectDeclaration) {
    this.name = checkName(name, 'a schema object');
    this.declaration = declaration;
  }
}

const isSelectable = (value: unknown): value is { readonly [SOURCE]: Source } =>
  (value as { [SOURCE]?: Source } | undefined)?.[SOURCE] !== undefined;

/** The table that holds a model's own columns. For a joined subclass that is its own, not its parent's. */
export function tableBehind(owner: object): TableInfo {
  const { [SOURCE]: source, c } = owner as { readonly [SOURCE]: Source; readonly c: object };
  const { parts } = source.expand({}, ['*']);
  const { body } = parts.findLast(({ join }) => join !== 'left') ?? parts[0];
  // A model with concrete subclasses reads a union of their tables and its own.
  return body.kind === 'table' ? body.table : (Object.values(c).find((one) => one instanceof Column) as Column).table;
}

function checkSql(value: unknown, option: string, use: string): void {
  const isText = (text: unknown): boolean => typeof text === 'string' && text.trim() !== '';
  const isMap = value instanceof Object && Object.keys(value).length > 0 && Object.values(value).every(isText);
  if (isMap) checkOptionNames(value, ['sqlite', 'postgres', 'mysql'], `The ${option} of ${use}`);
  else if (!isText(value)) {
    throw new MappingError(`${use} needs ${option}: a string of SQL, or one for each of sqlite, postgres and mysql.`);
  }
}

function checkOwner(value: unknown, option: string, use: string): void {
  if (isSelectable(value) || (option !== 'on' && value instanceof SchemaObject)) return;
  throw new MappingError(`The option ${option} of ${use} is ${describeValue(value)}. Give a model or table.`);
}

/**
 * An extension of PostgreSQL. Other databases pass over it.
 *
 * @example
 * new Database(url, { models, objects: [extension('pg_trgm')] });
 */
export function extension(name: string, options: ExtensionOptions = {}): SchemaObject {
  checkOptionNames(options, ['schema'], `extension('${name}')`);
  return new SchemaObject(name, { ...options, kind: 'extension' });
}

/**
 * A sequence, on PostgreSQL or MariaDB. A change to its options keeps its current value.
 *
 * @example
 * sequence('invoice_no', { start: 1000 });
 */
export function sequence(name: string, options: SequenceOptions = {}): SchemaObject {
  const use = `sequence('${name}')`;
  const numbers = ['start', 'increment', 'min', 'max', 'cache'] as const;
  checkOptionNames(options, ['schema', 'type', ...numbers, 'cycle'], use);
  for (const key of numbers) {
    const value = options[key] ?? 1;
    if (typeof value !== 'bigint' && !Number.isSafeInteger(value))
      throw new MappingError(`The ${key} of ${use} must be a whole number.`);
  }
  if (![undefined, 'smallint', 'integer', 'bigint'].includes(options.type))
    throw new MappingError(`The type of ${use} is 'smallint', 'integer' or 'bigint'.`);
  return new SchemaObject(name, { ...options, kind: 'sequence' });
}

/**
 * A type with rules of its own, on PostgreSQL. A column takes it with `.sqlType('year')`.
 *
 * @example
 * domain('year', { type: 'integer', check: 'VALUE > 1900' });
 */
export function domain(name: string, options: DomainOptions): SchemaObject {
  const use = `domain('${name}')`;
  checkOptionNames(options, ['schema', 'type', 'check', 'default', 'notNull', 'collate'], use);
  if (typeof options?.type !== 'string') throw new MappingError(`${use} needs a type in SQL, such as 'integer'.`);
  return new SchemaObject(name, { ...options, kind: 'domain' });
}

/**
 * A function or procedure, on PostgreSQL or MySQL.
 *
 * @example
 * routine('twice', { sql: 'CREATE FUNCTION twice(n integer) RETURNS integer RETURN n * 2' });
 */
export function routine(name: string, options: RoutineOptions): SchemaObject {
  checkOptionNames(options, ['sql'], `routine('${name}')`);
  checkSql(options?.sql, 'sql', `routine('${name}')`);
  return new SchemaObject(name, { ...options, kind: 'routine' });
}

/**
 * A trigger. Mark the columns that it sets `.serverUpdated()`, so that a flush reads them back.
 *
 * @example
 * trigger('touch', { on: Ticket, sql: 'CREATE TRIGGER touch BEFORE UPDATE ON tickets FOR EACH ROW EXECUTE FUNCTION touch()' });
 */
export function trigger(name: string, options: TriggerOptions): SchemaObject {
  const use = `trigger('${name}')`;
  checkOptionNames(options, ['on', 'sql'], use);
  checkSql(options?.sql, 'sql', use);
  checkOwner(options.on, 'on', use);
  return new SchemaObject(name, { ...options, kind: 'trigger' });
}

/**
 * A partition of a table that has `postgres: { partitionBy }`. Other databases pass over it.
 *
 * @example
 * partition('events_2025', { of: Event, values: "FROM ('2025-01-01') TO ('2026-01-01')" });
 */
export function partition(name: string, options: PartitionOptions): SchemaObject {
  const use = `partition('${name}')`;
  checkOptionNames(options, ['schema', 'of', 'values', 'partitionBy'], use);
  if (typeof options?.values !== 'string') throw new MappingError(`${use} needs values, such as "IN ('eu')".`);
  checkOwner(options.of, 'of', use);
  return new SchemaObject(name, { ...options, kind: 'partition' });
}

/**
 * Anything else that SQL can make. When its SQL changes, a migration drops it and makes it again.
 *
 * @example
 * sqlObject('readers', { create: 'GRANT SELECT ON tickets TO reader', drop: 'REVOKE SELECT ON tickets FROM reader', dependsOn: [Ticket] });
 */
export function sqlObject(name: string, options: SqlObjectOptions): SchemaObject {
  const use = `sqlObject('${name}')`;
  checkOptionNames(options, ['create', 'drop', 'dependsOn', 'exists'], use);
  checkSql(options?.create, 'create', use);
  checkSql(options.drop, 'drop', use);
  if (options.exists !== undefined) checkSql(options.exists, 'exists', use);
  for (const other of options.dependsOn ?? []) checkOwner(other, 'dependsOn', use);
  return new SchemaObject(name, { ...options, kind: 'sql' });
}

/** The objects of a database: those of its option `objects`, any among its `models`, and those that they need. */
export function gatherObjects(objects: unknown, models: unknown): SchemaObject[] {
  const isModule = Object.prototype.toString.call(objects) === '[object Module]';
  const listed = objects instanceof Object || isModule ? Object.values(objects as object) : [objects];
  const stray = isModule ? -1 : listed.findIndex((one) => !(one instanceof SchemaObject));
  if (stray >= 0) {
    throw new MappingError(
      `The option objects is a list of what extension(), routine(), trigger() and the like give, and has ${describeValue(listed[stray])}.`,
    );
  }
  const isObject = (value: unknown): value is SchemaObject => value instanceof SchemaObject;
  const all = new Set([...listed, ...Object.values(models ?? {})].filter(isObject));
  for (const object of all) for (const other of neededBy(object).filter(isObject)) all.add(other);
  return [...all];
}

/** The models, tables and objects that an object's declaration names. */
export function neededBy({ declaration }: SchemaObject): readonly object[] {
  if (declaration.kind === 'trigger') return [declaration.on];
  if (declaration.kind === 'partition') return [declaration.of];
  return declaration.kind === 'sql' ? (declaration.dependsOn ?? []) : [];
}
