import {
  type DdlCompiler,
  type Dialect,
  forgetObject,
  recordObject,
  splitScript,
  type TableSchema,
} from '@athanor/core/internal';
import type { Channel } from '../channel.js';
import { MigrationError } from '../errors.js';
import { columnSchema, indexSchema, tableSchema } from '../operations/convert.js';
import { describeStep, label, objectName, type SchemaSteps, type Step } from '../operations/operation.js';
import type { ColumnSpec, CopySpec, IndexSpec, Name, ObjectSpec, TableSpec, ViewSpec } from '../operations/specs.js';
import { bareTable } from '../reflect/snapshot.js';

/** A query for rows that stand in the way of a change, and what to say if it finds one. */
export interface Hazard {
  readonly query: string;
  readonly message: string;
}

/** Where an editor's statements go. */
export interface Output {
  /** For asking about the database. In a preview it does not show the changes so far, except on SQLite. */
  readonly channel: Channel;
  /** Whether statements are printed instead of run. */
  readonly preview: boolean;
  /** Runs or prints a statement that changes the schema. */
  emit(sql: string): Promise<void>;
  /** Runs a statement that undoes the last one, so that the two leave no trace. */
  retract(sql: string): Promise<void>;
  /** Runs or prints a statement that changes only the session's settings. */
  configure(sql: string): Promise<void>;
  /** Makes a script fail at a hazard. A real run finds out for itself. */
  guard(hazard: Hazard): void;
}

/** A method for each step. */
export type StepMethods = { [K in keyof SchemaSteps]: (...args: Parameters<SchemaSteps[K]>) => Promise<void> };

/** Turns steps into statements. This base has those that every database spells alike. */
export abstract class Editor {
  protected readonly output: Output;
  protected readonly dialect: Dialect;
  protected readonly ddl: DdlCompiler;

  constructor(output: Output) {
    this.output = output;
    this.dialect = output.channel.dialect;
    this.ddl = this.dialect.ddl;
  }

  /** `rest` holds the steps that follow, or is `undefined` if other statements may follow too. */
  async apply(step: Step, _rest: readonly Step[] | undefined): Promise<void> {
    const method = (this as Partial<StepMethods>)[step.kind] as ((...args: unknown[]) => Promise<void>) | undefined;
    if (!method) throw new MigrationError(`Cannot ${describeStep(step)}: ${this.dialect.system} has no such step.`);
    await method.apply(this, step.args);
  }

  /** Completes the steps that were held back, unless this one can join them. */
  async prepareFor(_step: Step): Promise<void> {}

  /** Completes any steps that were held back to be done together. */
  async finish(): Promise<void> {}

  /** Refuses to end the migration with work left undone. */
  checkComplete(): void {}

  createTable(table: Name, definition: TableSpec): Promise<void> {
    return this.emit(...this.ddl.createTable(tableSchema(table, definition, this.dialect)));
  }

  dropTable(table: Name): Promise<void> {
    return this.emit(`DROP TABLE ${this.name(table)}`);
  }

  renameColumn(table: Name, column: string, to: string): Promise<void> {
    return this.alter(table, `RENAME COLUMN ${this.quote(column)} TO ${this.quote(to)}`);
  }

  dropColumn(table: Name, column: string): Promise<void> {
    return this.alter(table, `DROP COLUMN ${this.quote(column)}`);
  }

  createIndex(table: Name, index: IndexSpec): Promise<void> {
    return this.emit(...this.ddl.createIndex(this.table(table), indexSchema(index)));
  }

  createView(view: Name, { materialized = false, ...rest }: ViewSpec): Promise<void> {
    return this.emit(...this.ddl.createTable({ ...this.table(view), view: { ...rest, materialized } }));
  }

  dropView(view: Name, { materialized = false }: Pick<ViewSpec, 'materialized'> = {}): Promise<void> {
    return this.emit(this.ddl.dropView({ ...this.table(view), view: { query: '', materialized } }));
  }

  async createObject(name: Name, object: ObjectSpec): Promise<void> {
    await this.alterObject(name, object);
    const { kind, sql, drop = '' } = object;
    if (kind === 'sql') await this.emit(...recordObject({ name: label(name), create: sql, drop }, this.dialect));
  }

  async dropObject(name: Name, object: ObjectSpec): Promise<void> {
    await this.alterObject(name, object);
    if (object.kind === 'sql') await this.emit(...forgetObject(label(name), this.dialect));
  }

  alterObject(_name: Name, { kind, sql, settings = {} }: ObjectSpec): Promise<void> {
    // Only the server can tell for sure where a body of MySQL's ends.
    const isWhole = this.dialect.name === 'mysql' && /^(routine|trigger|event)$/.test(kind);
    return this.under(settings, () => this.emit(...(isWhole ? [sql] : splitScript(sql, this.dialect.name))));
  }

  async copyRows(table: Name, { from, key, fromKey, columns, where, types = {} }: CopySpec): Promise<void> {
    const [target, source] = [this.name(table), this.name(from)];
    const list = (names: readonly string[]): string => names.map((name) => this.quote(name)).join(', ');
    const value = (name: string): string =>
      this.quote(name) + (Object.hasOwn(types, name) ? `::text::${types[name]}` : '');
    if (where !== undefined) {
      const values = `SELECT ${[...fromKey, ...columns].map(value).join(', ')} FROM ${source} WHERE ${where}`;
      return this.emit(`INSERT INTO ${target} (${list([...key, ...columns])}) ${values}`);
    }
    const same = key.map((name, at) => `source.${this.quote(fromKey[at])} = ${target}.${this.quote(name)}`);
    const row = `FROM ${source} source WHERE ${same.join(' AND ')}`;
    const values = Object.fromEntries(columns.map((name) => [name, `(SELECT source.${value(name)} ${row})`]));
    if (columns.length > 0) await this.update(table, values, `EXISTS (SELECT 1 ${row})`);
  }

  /** Gives columns values, as part of a change to the schema. */
  protected async update(table: Name, values: Readonly<Record<string, string>>, where?: string): Promise<void> {
    const kept = (await this.selfUpdating(table)).map((name) => [name, this.quote(name)]);
    const changes = Object.entries({ ...Object.fromEntries(kept), ...values }).map(
      ([name, value]) => `${this.quote(name)} = ${value}`,
    );
    await this.emit(`UPDATE ${this.name(table)} SET ${changes.join(', ')}${where ? ` WHERE ${where}` : ''}`);
  }

  /** A column's value under the new names of its labels. */
  protected relabelled(column: string, labels: Readonly<Record<string, string>>): string {
    const cases = Object.entries(labels).map(
      ([from, to]) => `WHEN ${this.ddl.literal(from)} THEN ${this.ddl.literal(to)}`,
    );
    return `CASE ${this.quote(column)} ${cases.join(' ')} ELSE ${this.quote(column)} END`;
  }

  /** The columns that an UPDATE changes unless it sets them. */
  protected async selfUpdating(_table: Name): Promise<string[]> {
    return [];
  }

  /** Does `work` under these session settings. SQLite has none. */
  protected under(_settings: Readonly<Record<string, string>>, work: () => Promise<void>): Promise<void> {
    return work();
  }

  protected async emit(...statements: string[]): Promise<void> {
    for (const sql of statements) await this.output.emit(sql);
  }

  protected async alter(table: Name, ...clauses: string[]): Promise<void> {
    if (clauses.length > 0) await this.emit(`ALTER TABLE ${this.name(table)} ${clauses.join(', ')}`);
  }

  protected name(name: Name): string {
    return this.ddl.name(objectName(name));
  }

  protected quote(name: string): string {
    return this.dialect.quote(name);
  }

  protected table(name: Name): TableSchema {
    return bareTable(objectName(name));
  }

  protected column(table: Name, column: ColumnSpec): string {
    return this.ddl.columnClause(columnSchema(column, this.dialect), this.table(table));
  }

  protected defaultOf(column: ColumnSpec): string {
    return this.ddl.defaultClause(column.default as string, columnSchema(column, this.dialect));
  }

  /** The quoted name of a constraint, on a database that drops them by name. */
  protected constraint(table: Name, { name }: { readonly name?: string | undefined }): string {
    if (name) return this.quote(name);
    throw new MigrationError(`To drop a constraint of ${label(table)}, give its name.`);
  }
}
