import { DatabaseError } from '@athanor/core';
import { isNumberType, type MysqlDdl } from '@athanor/core/internal';
import { MigrationError } from '../errors.js';
import { columnSchema, foreignKeySchema, indexSchema } from '../operations/convert.js';
import { label, objectName, type Step } from '../operations/operation.js';
import type {
  ColumnChange,
  ColumnDefinition,
  ColumnSpec,
  FillOptions,
  ForeignKeySpec,
  IndexOptions,
  IndexSpec,
  KeepOptions,
  KeySpec,
  Name,
  TableOptionsSpec,
  ViewSpec,
} from '../operations/specs.js';
import { readType } from '../reflect/types.js';
import { keyword, leaves, tokenize } from '../sql/tokens.js';
import { ServerEditor } from './server-editor.js';

const OPTIONS = { engine: 'ENGINE', charset: 'DEFAULT CHARSET', collate: 'COLLATE', rowFormat: 'ROW_FORMAT' } as const;

const UNREPEATABLE = /^(UUID|UUID_SHORT|RAND|RANDOM_BYTES|SYSDATE|(CURRENT_|SESSION_|SYSTEM_)?USER|VERSION)$/;

function isUnrepeatable(sql = ''): boolean {
  return leaves(tokenize(sql, 'mysql')).some((token) => UNREPEATABLE.test(keyword(token)));
}

/** MySQL rounds the fractions of a second that a type has no room for, which takes 23:59:59.9 to the next day. */
const TRUNCATING = { sql_mode: "CONCAT(@@sql_mode, ',TIME_TRUNCATE_FRACTIONAL')" };

function ignoreRefusal(error: unknown): undefined {
  if (error?.constructor !== DatabaseError) throw error;
}

export class MysqlEditor extends ServerEditor {
  /** The step at hand must let writes go on. The server refuses it rather than block them. */
  #isOnline = false;
  /** The definitions of the views that are to be made again, whose options stay unless the step states others. */
  readonly #views = new Map<string, string>();

  override async apply(step: Step, rest: readonly Step[] | undefined): Promise<void> {
    const changesKey =
      step.kind === 'addPrimaryKey' ||
      step.kind === 'dropPrimaryKey' ||
      (step.kind === 'addColumn' && step.args[2]?.numbered);
    if (!changesKey || !(await this.#generatesKeys())) return this.#apply(step, rest);
    // While it generates keys the server lets no table be without one, even between two steps.
    await this.#with({ sql_generate_invisible_primary_key: 'OFF' }, async () => {
      const table = step.args[0] as Name;
      if (await this.#hasGeneratedKey(table)) await this.alter(table, 'DROP PRIMARY KEY', 'DROP COLUMN my_row_id');
      await this.#apply(step, rest);
    });
  }

  async #generatesKeys(): Promise<boolean> {
    const query = "SHOW VARIABLES WHERE Variable_name = 'sql_generate_invisible_primary_key' AND Value = 'ON'";
    return this.dialect.system === 'mysql' && (await this.output.channel.rows(query)).length > 0;
  }

  /** The connection hides such a key from the catalog, so it is a column that can be selected and is not listed. */
  async #hasGeneratedKey(table: Name): Promise<boolean> {
    const { channel } = this.output;
    const name = this.name(table);
    if (!(await channel.rows(`SELECT my_row_id FROM ${name} LIMIT 0`).catch(ignoreRefusal))) return false;
    return (await channel.rows(`SHOW COLUMNS FROM ${name} WHERE Field = 'my_row_id'`)).length === 0;
  }

  #apply(step: Step, rest: readonly Step[] | undefined): Promise<void> {
    const isFullText = step.kind === 'createIndex' && !!step.args[1].fullText;
    this.#isOnline = !isFullText && !!(step.args[2] as IndexOptions | undefined)?.concurrently;
    if (step.kind !== 'addColumn') return super.apply(step, rest);
    // A file that was generated on MariaDB stores a column that MySQL cannot store under the keys that follow.
    const [table, column, options] = step.args;
    const foreignKeys = (rest ?? []).flatMap(({ kind, args }) =>
      kind === 'addForeignKey' && label(args[0]) === label(table) ? foreignKeySchema(args[1]) : [],
    );
    const keyed = { ...this.table(table), foreignKeys };
    const virtual = (this.ddl as MysqlDdl).mustBeVirtual(columnSchema(column, this.dialect), keyed);
    return this.addColumn(table, virtual ? { ...column, virtual } : column, options);
  }

  protected override emit(...statements: string[]): Promise<void> {
    const online = (sql: string): string =>
      sql.startsWith('ALTER TABLE') ? `${sql}, ALGORITHM=INPLACE, LOCK=NONE` : sql;
    return super.emit(...(this.#isOnline ? statements.map(online) : statements));
  }

  override async addForeignKey(table: Name, key: ForeignKeySpec): Promise<void> {
    if (!this.#isOnline) return super.addForeignKey(table, key);
    const [own, same] = [
      key.columns.map((name) => `c.${this.quote(name)}`),
      key.targetColumns.map((name) => `p.${this.quote(name)}`),
    ];
    const parent = `SELECT 1 FROM ${this.name(key.target)} p WHERE ${same.map((one, at) => `${one} = ${own[at]}`).join(' AND ')}`;
    const query = `SELECT 1 FROM ${this.name(table)} c WHERE ${own.map((one) => `${one} IS NOT NULL`).join(' AND ')} AND NOT EXISTS (${parent})`;
    const message = `Some rows of ${label(table)} point at no row of ${label(key.target)}. Correct them first.`;
    if (this.output.preview) this.output.guard({ query, message });
    // Only with its checks off does the server add a key without copying the table. The old rows are read afterwards.
    await this.#with({ foreign_key_checks: '0' }, () => super.addForeignKey(table, key));
    if (this.output.preview || (await this.output.channel.rows(`${query} LIMIT 1`)).length === 0) return;
    await this.output.retract(`ALTER TABLE ${this.name(table)} DROP FOREIGN KEY ${this.constraint(table, key)}`);
    throw new MigrationError(message);
  }

  override async dropView(view: Name, options: Pick<ViewSpec, 'materialized'> & KeepOptions = {}): Promise<void> {
    // A printed script may be for a database that does not have the view yet.
    const shown = options.keepDependents
      ? await this.output.channel.rows<object>(`SHOW CREATE VIEW ${this.name(view)}`).catch(ignoreRefusal)
      : [];
    this.#views.set(label(view), String(Object.values(shown?.[0] ?? {})[1] ?? ''));
    await super.dropView(view, options);
  }

  override async createView(view: Name, definition: ViewSpec): Promise<void> {
    const [, algorithm, definer, security] =
      /^CREATE (ALGORITHM=\w+) (DEFINER=.+?) SQL SECURITY (\w+)/.exec(this.#views.get(label(view)) ?? '') ?? [];
    if (!algorithm) return super.createView(view, definition);
    const checkOption = / WITH (LOCAL|CASCADED) CHECK OPTION$/
      .exec(this.#views.get(label(view)) ?? '')?.[1]
      .toLowerCase() as ViewSpec['checkOption'];
    const settings = {
      securityInvoker: security === 'INVOKER',
      checkOption,
      ...definition,
      materialized: !!definition.materialized,
    };
    const [sql] = this.ddl.createTable({ ...this.table(view), view: settings });
    const make = (...clauses: string[]) => this.emit(`CREATE ${clauses.join(' ')}${sql.slice('CREATE'.length)}`);
    // Only a privileged user may name another as the definer.
    await make(algorithm, definer).catch((error) =>
      error?.cause?.errno === 1227 ? make(algorithm) : Promise.reject(error),
    );
  }

  createSchema(name: string): Promise<void> {
    return this.emit(...this.ddl.prepare([this.table({ name, schema: name })]));
  }

  // DROP DATABASE would take with it whatever else has been put there since.
  async dropSchema(): Promise<void> {}

  renameTable(table: Name, to: Name): Promise<void> {
    return this.emit(`RENAME TABLE ${this.name(table)} TO ${this.name(to)}`);
  }

  async alterTable(table: Name, { from, to }: { from: TableOptionsSpec; to: TableOptionsSpec }): Promise<void> {
    const clauses = (Object.keys(OPTIONS) as (keyof typeof OPTIONS)[]).flatMap((key) => {
      const value = to[key] ?? (key === 'rowFormat' ? 'DEFAULT' : undefined);
      return value === undefined || from[key] === to[key] ? [] : `${OPTIONS[key]}=${this.ddl.word(value)}`;
    });
    if (from.comment !== to.comment) clauses.push(`COMMENT=${this.ddl.literal(to.comment ?? '')}`);
    await this.alter(table, ...clauses);
    if (from.partitionBy === to.partitionBy) return;
    await this.alter(table, to.partitionBy ? `PARTITION BY ${to.partitionBy}` : 'REMOVE PARTITIONING');
  }

  async addColumn(table: Name, column: ColumnSpec, { fill, numbered }: FillOptions = {}): Promise<void> {
    if (fill !== undefined) return this.addFilled(table, column, fill);
    if (this.dialect.system === 'mysql' && isUnrepeatable(column.default)) return this.#addComputed(table, column);
    if (!numbered) return this.alter(table, `ADD COLUMN ${this.column(table, column)}`);
    const counted = this.column(table, { ...column, autoIncrement: true });
    await this.alter(table, `ADD COLUMN ${counted}`, `ADD INDEX athanor_numbering (${this.quote(column.name)})`);
    await this.alter(table, `MODIFY COLUMN ${this.column(table, column)}`, 'DROP INDEX athanor_numbering');
  }

  /** With a binary log, MySQL refuses a new column whose default a replica would compute otherwise. An UPDATE is logged. */
  async #addComputed(table: Name, column: ColumnSpec): Promise<void> {
    const loose = { ...column, nullable: true };
    await this.alter(table, `ADD COLUMN ${this.column(table, { ...loose, default: undefined })}`);
    await this.alter(table, `MODIFY COLUMN ${this.column(table, loose)}`);
    await this.fillNulls(table, column.name, column.default);
    if (!column.nullable) await this.alter(table, `MODIFY COLUMN ${this.column(table, column)}`);
  }

  async alterColumn(table: Name, name: string, { from, to, fill, using, labels }: ColumnChange): Promise<void> {
    if (using !== undefined) {
      throw new MigrationError(
        `MySQL cannot convert ${label(table)}.${name} with "using". Update the values with m.execute() first.`,
      );
    }
    await this.fillNulls(table, name, fill);
    if (labels) await this.#relabel(table, name, from, to, labels);
    const definition = this.column(table, { ...to, name });
    // Only a stored column can become or cease to be generated in place.
    if (from.virtual && !to.virtual) {
      await this.alter(table, `ADD COLUMN ${this.column(table, { ...to, name: 'athanor_copy', nullable: true })}`);
      await this.update(table, { athanor_copy: this.quote(name) });
      await this.alter(table, `DROP COLUMN ${this.quote(name)}`, `CHANGE COLUMN athanor_copy ${definition}`);
    } else if (to.virtual && !from.virtual) {
      await this.alter(table, `DROP COLUMN ${this.quote(name)}`, `ADD COLUMN ${definition}`);
    } else {
      await this.#passLabels(table, name, from, to);
      const modify = () => this.alter(table, `MODIFY COLUMN ${definition}`);
      const mayRound = this.dialect.system === 'mysql' && /^(date|time)/i.test(to.type);
      await (mayRound && from.type.toLowerCase() !== to.type.toLowerCase() ? this.#with(TRUNCATING, modify) : modify());
    }
  }

  protected override under(settings: Readonly<Record<string, string>>, work: () => Promise<void>): Promise<void> {
    const values = Object.entries(settings).map(([name, value]) => [this.ddl.word(name), this.ddl.literal(value)]);
    return this.#with(Object.fromEntries(values), work);
  }

  /** Does `work` with session variables set to these expressions. */
  async #with(variables: Readonly<Record<string, string>>, work: () => Promise<void>): Promise<void> {
    const names = Object.keys(variables);
    if (names.length === 0) return work();
    const set = (...changes: string[]) => this.output.configure(`SET ${changes.join(', ')}`);
    await set(
      ...names.map((name) => `@athanor_${name} = @@${name}`),
      ...names.map((name) => `${name} = ${variables[name]}`),
    );
    try {
      await work();
    } finally {
      await set(...names.map((name) => `${name} = @athanor_${name}`));
    }
  }

  protected override async selfUpdating(table: Name): Promise<string[]> {
    const { name, schema = null } = objectName(table);
    const rows = await this.output.channel.rows<{ name: string }>(
      `SELECT column_name AS name FROM information_schema.columns
      WHERE table_schema = coalesce(?, DATABASE()) AND table_name = ? AND extra LIKE '%on update%'`,
      [schema, name],
    );
    return rows.map((row) => row.name);
  }

  /** MySQL keeps a value by its label, so the column has both the old and the new while its rows change. */
  async #relabel(
    table: Name,
    name: string,
    from: ColumnDefinition,
    to: ColumnDefinition,
    labels: Readonly<Record<string, string>>,
  ): Promise<void> {
    const values = [from, to]
      .map(({ type }) => readType(type, 'mysql'))
      .flatMap((type) => (type.kind === 'enum' ? type.values : []));
    const type = `ENUM(${[...new Set(values)].map((value) => this.ddl.literal(value)).join(',')})`;
    const both = { ...from, name, type, collation: 'CHARACTER SET utf8mb4 COLLATE utf8mb4_bin' };
    await this.alter(table, `MODIFY COLUMN ${this.column(table, both)}`);
    const old = Object.keys(labels).map((value) => this.ddl.literal(value));
    await this.update(table, { [name]: this.relabelled(name, labels) }, `${this.quote(name)} IN (${old.join(', ')})`);
  }

  /** Between an enum and a number, MySQL goes by the place of a label in the list. Text in between keeps the value. */
  async #passLabels(table: Name, name: string, from: ColumnDefinition, to: ColumnDefinition): Promise<void> {
    const types = [from, to].map(({ type }) => readType(type, 'mysql'));
    const labels = types.flatMap((type) => (type.kind === 'enum' ? type.values.map(String) : []));
    if (labels.length === 0 || !types.some((type) => isNumberType(type) || type.kind === 'boolean')) return;
    const type = `VARCHAR(${Math.max(70, ...labels.map((one) => one.length))})`;
    await this.alter(table, `MODIFY COLUMN ${this.column(table, { name, type, nullable: from.nullable })}`);
  }

  dropPrimaryKey(table: Name): Promise<void> {
    return this.alter(table, 'DROP PRIMARY KEY');
  }

  dropUnique(table: Name, key: KeySpec): Promise<void> {
    return this.alter(table, `DROP INDEX ${this.constraint(table, key)}`);
  }

  dropForeignKey(table: Name, key: KeySpec): Promise<void> {
    return this.alter(table, `DROP FOREIGN KEY ${this.constraint(table, key)}`);
  }

  dropIndex(table: Name, index: IndexSpec): Promise<void> {
    const columns = (this.ddl as MysqlDdl).indexColumns(indexSchema(index));
    const drops = columns.map((name) => `DROP COLUMN ${this.quote(name)}`);
    return this.alter(table, `DROP INDEX ${this.quote(index.name)}`, ...drops);
  }
}
