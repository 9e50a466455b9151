import type { Executable, Result, ResultOf } from '@athanor/core';
import { MigrationError } from '../errors.js';
import type { SchemaSteps, Step, StepKind } from '../operations/operation.js';
import type { ColumnChange, TableSpec } from '../operations/specs.js';

/**
 * What `up` and `down` are given. Schema steps need no `await`: they are gathered, checked against the rows, and run
 * in order before the next `execute` or at the end.
 */
export interface Migration extends SchemaSteps {
  /** The SQL is only being printed. Nothing runs, and `execute` gives no rows. */
  readonly preview: boolean;
  /**
   * Runs one statement. Any failure fails the migration.
   *
   * @example
   * await m.execute('UPDATE users SET plan = :plan WHERE plan IS NULL', { plan: 'free' });
   */
  execute<Row = Record<string, unknown>>(
    sql: string,
    parameters?: Readonly<Record<string, unknown>>,
  ): Promise<Result<Row>>;
  execute<S extends Executable>(statement: S): Promise<Result<ResultOf<S>>>;
  /**
   * Runs SQL of several statements, one by one. Semicolons in the bodies of routines and triggers end nothing.
   *
   * @example
   * await m.script(`CREATE TABLE log (line TEXT); INSERT INTO log VALUES ('a; b');`);
   */
  script(text: string): Promise<void>;
}

/** The arguments of each step: `name`, `text`, `list`, or the keys that an object must have. `?` marks one as optional. */
const ARGUMENTS: Record<StepKind, string> = {
  createSchema: 'text',
  dropSchema: 'text',
  createTable: 'name {columns}',
  dropTable: 'name',
  renameTable: 'name name',
  alterTable: 'name {from,to}',
  addColumn: 'name {name,type} {}?',
  dropColumn: 'name text {}?',
  renameColumn: 'name text text',
  alterColumn: 'name text {from,to}',
  addPrimaryKey: 'name {columns} {}?',
  dropPrimaryKey: 'name {columns}',
  renameConstraint: 'name text text',
  addUnique: 'name {columns} {}?',
  dropUnique: 'name {columns}',
  addForeignKey: 'name {columns,target,targetColumns} {}?',
  dropForeignKey: 'name {columns}',
  addCheck: 'name {condition} {}?',
  dropCheck: 'name {condition}',
  createIndex: 'name {name,on} {}?',
  dropIndex: 'name {name,on} {}?',
  createView: 'name {query}',
  dropView: 'name {}?',
  createEnum: 'name list',
  alterEnum: 'name {from,to} {}?',
  dropEnum: 'name',
  renameLabel: 'name text text',
  copyRows: 'name {from,key,fromKey,columns}',
  createObject: 'name {kind,sql}',
  alterObject: 'name {kind,sql}',
  dropObject: 'name {kind,sql}',
};

function fits(shape: string, value: unknown): boolean {
  if (value === undefined) return shape.endsWith('?');
  if (shape === 'list') return Array.isArray(value);
  if (!shape.startsWith('{')) return typeof value === 'string' || (shape === 'name' && fits('{name}', value));
  return typeof value === 'object' && value !== null && (shape.match(/\w+/g) ?? []).every((key) => key in value);
}

function checkArguments(kind: StepKind, args: readonly unknown[]): void {
  const shapes = ARGUMENTS[kind].split(' ');
  if (args.length > shapes.length || !shapes.every((shape, at) => fits(shape, args[at]))) {
    throw new MigrationError(`The arguments of ${kind} should be (${shapes.join(', ').replace(/,(?=\w)/g, ', ')}).`);
  }
  const [, second, third] = args as [unknown, TableSpec, ColumnChange];
  const columns = kind === 'createTable' ? second.columns : kind === 'alterColumn' ? [third.from, third.to] : [];
  if (!Array.isArray(columns) || !columns.every((column) => fits('{type}', column))) {
    throw new MigrationError(`Each column of ${kind} needs a type, and createTable takes them as a list.`);
  }
  checkKeys(kind, args);
}

const KEYS = new Set(
  `name schema type nullable autoIncrement default generated virtual collation comment extra columns target
  targetColumns onDelete onUpdate condition column length descending expression on unique fullText language where using strict
  withoutRowid unlogged tablespace with engine charset collate rowFormat primaryKey uniques foreignKeys checks indexes
  options query materialized fill numbered from to concurrently opClass nulls include nullsNotDistinct partitionBy
  inherits rowSecurity forceRowSecurity securityInvoker securityBarrier checkOption keepDependents kind sql drop
  settings key fromKey labels items types`.split(/\s+/),
);

// Nothing checks a migration's types as it runs, and a misspelt option must not be passed over.
function checkKeys(kind: StepKind, value: unknown): void {
  if (typeof value !== 'object' || value === null) return;
  for (const [key, item] of Object.entries(value)) {
    if (!Array.isArray(value) && !KEYS.has(key))
      throw new MigrationError(`${kind} has no option "${key}". Check its spelling.`);
    if (
      /^(type|default|generated|fill|using|where|condition|sql|drop|items)$/.test(key) &&
      item !== undefined &&
      typeof item !== 'string'
    ) {
      throw new MigrationError(`The ${key} of ${kind} must be SQL text in a string, such as '0' or "'none'".`);
    }
    if (/^on(Delete|Update)$/.test(key) && ![undefined, 'cascade', 'setNull', 'restrict'].includes(item)) {
      throw new MigrationError(`The ${key} of ${kind} must be 'cascade', 'setNull' or 'restrict'.`);
    }
    if (!/^(with|settings|labels|types)$/.test(key)) checkKeys(kind, item);
  }
}

/** What a `Migration` hands its calls to. */
export interface Performer {
  readonly preview: boolean;
  gather(step: Step): void;
  execute(statement: unknown, parameters?: Readonly<Record<string, unknown>>): Promise<Result<unknown>>;
  script(text: string): Promise<void>;
}

export function makeMigration(performer: Performer): Migration {
  const steps = Object.keys(ARGUMENTS).map((kind) => [
    kind,
    (...args: unknown[]): void => {
      checkArguments(kind as StepKind, args);
      performer.gather({ kind, args } as Step);
    },
  ]);
  const [execute, script] = [performer.execute.bind(performer), performer.script.bind(performer)];
  return { ...Object.fromEntries(steps), preview: performer.preview, execute, script };
}
