import { MigrationError, messageOf } from '../errors.js';
import { foreignKeySchema, indexSchema, keySchema } from '../operations/convert.js';
import { label, objectName, type Step } from '../operations/operation.js';
import type {
  CheckSpec,
  ColumnChange,
  ColumnSpec,
  FillOptions,
  ForeignKeySpec,
  IndexSpec,
  KeepOptions,
  KeySpec,
  Name,
  TableOptionsSpec,
  ViewSpec,
} from '../operations/specs.js';
import { readReference } from '../reflect/snapshot.js';
import { fullTextTriggers, isNamed, readSqliteTable, type SqliteObject, sqliteObjects } from '../reflect/sqlite.js';
import { literalOf } from '../sql/literals.js';
import { type Clause, constraintsOf, parseClause, parseColumn } from '../sql/table-text.js';
import { firstGroup, normalize, textOf } from '../sql/tokens.js';
import { Editor } from './editor.js';
import { conversion } from './sqlite-conversions.js';
import { NEW, Rebuild } from './sqlite-rebuild.js';

/** A schema is the first part of a table's name. */
function flat(table: Name): string {
  const { name, schema } = objectName(table);
  return schema === undefined || schema === 'main' ? name : `${schema}.${name}`;
}

const sameNames = (a: readonly string[], b: readonly string[]): boolean => isNamed(a.join('\0'), b.join('\0'));

export class SqliteEditor extends Editor {
  /** Changes to one table that follow each other share a rebuild. */
  #pending: Rebuild | undefined;
  /** The triggers of each view that is to be made again. */
  readonly #triggers = new Map<string, string[]>();

  override async prepareFor(step: Step): Promise<void> {
    const mayJoin = /^(add|alter(Table|Column)|drop(PrimaryKey|Unique|ForeignKey|Check))/.test(step.kind);
    if (!mayJoin || !isNamed(this.#pending?.name ?? '', flat(step.args[0]))) await this.finish();
  }

  override async finish(): Promise<void> {
    const pending = this.#pending;
    this.#pending = undefined;
    await pending?.run().catch((cause) => {
      if (cause instanceof MigrationError) throw cause;
      throw new MigrationError(
        `Cannot rebuild the table ${pending.name}. ${messageOf(cause).replaceAll(NEW, pending.name)}`,
        { cause },
      );
    });
  }

  async createSchema(): Promise<void> {}

  async dropSchema(): Promise<void> {}

  override async dropTable(table: Name): Promise<void> {
    const objects = await sqliteObjects(this.output.channel);
    const triggers = objects.filter(({ type, owner }) => type === 'trigger' && isNamed(owner, flat(table)));
    const searches = objects.filter(
      ({ name, sql }) =>
        sql.startsWith('CREATE VIRTUAL') &&
        fullTextTriggers(name).every((one) => triggers.some(({ name }) => name === one)),
    );
    await super.dropTable(table);
    for (const { name } of searches) await super.dropTable(name);
  }

  override async dropView(view: Name, options: Pick<ViewSpec, 'materialized'> & KeepOptions = {}): Promise<void> {
    const objects = options.keepDependents ? await sqliteObjects(this.output.channel) : [];
    const triggers = objects.filter(({ type, owner }) => type === 'trigger' && isNamed(owner, flat(view)));
    this.#triggers.set(
      flat(view),
      triggers.map(({ sql }) => sql),
    );
    await super.dropView(view, options);
  }

  override async createView(view: Name, definition: ViewSpec): Promise<void> {
    await super.createView(view, definition);
    await this.emit(...(this.#triggers.get(flat(view)) ?? []));
  }

  async renameTable(table: Name, to: Name): Promise<void> {
    // To SQLite, a name that differs only in case is taken.
    const way = isNamed(flat(table), flat(to)) ? NEW : table;
    if (way !== table) await this.alter(table, `RENAME TO ${this.name(way)}`);
    await this.alter(way, `RENAME TO ${this.name(to)}`);
  }

  async alterTable(table: Name, { from, to }: { from: TableOptionsSpec; to: TableOptionsSpec }): Promise<void> {
    const { text } = await this.#rebuild(table);
    const has = (key: 'strict' | 'withoutRowid', word: string): string | [] =>
      (!from[key] === !to[key] ? new RegExp(word.split(' ')[0], 'i').test(text.options) : to[key]) ? word : [];
    text.options = [has('strict', 'STRICT'), has('withoutRowid', 'WITHOUT ROWID')].flat().join(', ');
  }

  async addColumn(table: Name, column: ColumnSpec, { fill, numbered }: FillOptions = {}): Promise<void> {
    // The value may use a column that an earlier step adds or converts.
    if (fill !== undefined && literalOf(fill, 'sqlite') === undefined) await this.finish();
    const source = numbered ? 'row_number() OVER ()' : fill;
    const isConstant =
      column.default === undefined ? column.nullable : literalOf(column.default, 'sqlite') !== undefined;
    const sql = this.column(table, column);
    if (isConstant && source === undefined && column.generated === undefined && !this.#pending) {
      return this.alter(table, `ADD COLUMN ${sql}`);
    }
    const rebuild = await this.#rebuild(table);
    rebuild.text.columns.push(parseColumn(sql, 'sqlite'));
    if (source !== undefined) rebuild.sources.set(column.name, source);
  }

  async alterColumn(table: Name, name: string, change: ColumnChange): Promise<void> {
    const { from, to, fill, labels, using = labels && this.relabelled(name, labels) } = change;
    // The items of a list have been checked, and SQLite has nothing to change for them.
    if (change.items !== undefined && using === undefined && JSON.stringify(from) === JSON.stringify(to)) return;
    const usesRow = fill !== undefined || using !== undefined;
    if (usesRow || (from.type !== to.type && !this.#pending?.isAsStored(name))) await this.finish();
    const rebuild = await this.#rebuild(table);
    const column = rebuild.column(name);
    const fresh = parseColumn(this.column(table, { ...to, name }), 'sqlite');
    const replace = (changed: boolean, ...kinds: string[]): void => {
      if (!changed) return;
      const isOfKind = ({ kind }: Clause): boolean => kinds.includes(kind);
      column.clauses = [...column.clauses.filter((clause) => !isOfKind(clause)), ...fresh.clauses.filter(isOfKind)];
    };
    replace(from.collation !== to.collation, 'COLLATE');
    replace(from.generated !== to.generated || !from.virtual !== !to.virtual, 'GENERATED');
    replace(from.default !== to.default, 'DEFAULT');
    replace(!from.nullable !== !to.nullable, 'NOT', 'NULL');

    const quoted = this.quote(column.name);
    const converted = using ?? (from.type === to.type ? undefined : conversion(quoted, from.type, to.type));
    if (fill !== undefined) rebuild.sources.set(column.name, `coalesce(${converted ?? quoted}, ${fill})`);
    else if (converted !== undefined) rebuild.sources.set(column.name, converted);
    if (from.type !== to.type) {
      column.type = to.type;
      rebuild.retyped.add(column.name);
    }
    if (!from.autoIncrement !== !to.autoIncrement) {
      const key = this.#remove(rebuild, 'PRIMARY', `on ${name}`, (_, columns) => sameNames(columns, [name]));
      const head = key.name ? `CONSTRAINT ${this.quote(key.name)} ` : '';
      column.clauses.push(parseClause(`${head}PRIMARY KEY${to.autoIncrement ? ' AUTOINCREMENT' : ''}`, 'sqlite'));
    }
  }

  addPrimaryKey(table: Name, key: KeySpec): Promise<void> {
    return this.#add(table, this.ddl.keyClause('PRIMARY KEY', keySchema(key)));
  }

  addUnique(table: Name, key: KeySpec): Promise<void> {
    return this.#add(table, this.ddl.keyClause('UNIQUE', keySchema(key)));
  }

  addForeignKey(table: Name, key: ForeignKeySpec): Promise<void> {
    return this.#add(table, this.ddl.foreignKeyClause(foreignKeySchema(key)));
  }

  addCheck(table: Name, { name = '', condition }: CheckSpec): Promise<void> {
    return this.#add(table, this.ddl.checkClause({ name, condition }));
  }

  async dropPrimaryKey(table: Name): Promise<void> {
    const rebuild = await this.#rebuild(table);
    const key = constraintsOf(rebuild.text).find(({ kind }) => kind === 'PRIMARY');
    this.#remove(rebuild, 'PRIMARY', 'key', () => true);
    // A key's columns count as NOT NULL whether or not they say so, and that must outlast the key.
    for (const { clauses } of (key?.columns ?? []).map((name) => rebuild.column(name))) {
      if (!clauses.some(({ kind }) => kind === 'NOT')) clauses.push(parseClause('NOT NULL', 'sqlite'));
    }
  }

  async dropUnique(table: Name, { name, columns }: KeySpec): Promise<void> {
    this.#remove(await this.#rebuild(table), 'UNIQUE', name ?? `on ${columns}`, (clause, own) =>
      name ? clause.name === name : sameNames(own, columns),
    );
  }

  async dropForeignKey(table: Name, { name, columns, target }: KeySpec & Partial<ForeignKeySpec>): Promise<void> {
    this.#remove(await this.#rebuild(table), 'FOREIGN', name ?? `key on ${columns}`, (clause, own) => {
      if (name) return clause.name === name;
      return sameNames(own, columns) && (!target || isNamed(readReference(clause, own).target.name, flat(target)));
    });
  }

  async dropCheck(table: Name, { name, condition }: CheckSpec): Promise<void> {
    this.#remove(await this.#rebuild(table), 'CHECK', name ?? condition, (clause) => {
      if (name) return clause.name === name;
      return normalize(textOf(firstGroup(clause.tokens)), 'sqlite') === normalize(condition, 'sqlite');
    });
  }

  override async createIndex(table: Name, index: IndexSpec): Promise<void> {
    if (!index.fullText) return super.createIndex(table, index);
    const { name, sql } = await this.#find(table);
    const named = { ...index, name: flat({ name: index.name, schema: objectName(table).schema }) };
    await this.emit(...this.ddl.createIndex(readSqliteTable(name, sql), indexSchema(named)));
  }

  dropIndex(table: Name, index: IndexSpec): Promise<void> {
    const name = flat({ name: index.name, schema: objectName(table).schema });
    if (!index.fullText) return this.emit(`DROP INDEX ${this.quote(name)}`);
    const triggers = fullTextTriggers(name).map((trigger) => `DROP TRIGGER ${this.quote(trigger)}`);
    return this.emit(...triggers, `DROP TABLE ${this.quote(name)}`);
  }

  async #find(table: Name): Promise<SqliteObject> {
    const objects = await sqliteObjects(this.output.channel);
    const found = objects.find(({ type, name }) => type === 'table' && isNamed(name, flat(table)));
    if (found) return found;
    throw new MigrationError(`There is no table ${label(table)}.`);
  }

  async #rebuild(table: Name): Promise<Rebuild> {
    this.#pending ??= new Rebuild(await this.#find(table), this.output);
    return this.#pending;
  }

  async #add(table: Name, sql: string): Promise<void> {
    (await this.#rebuild(table)).text.constraints.push(parseClause(sql, 'sqlite'));
  }

  #remove(
    { name, text }: Rebuild,
    kind: string,
    which: string,
    matches: (clause: Clause, columns: string[]) => boolean,
  ): Clause {
    const found = constraintsOf(text).find((one) => one.kind === kind && matches(one.clause, one.columns))?.clause;
    if (!found) throw new MigrationError(`The table ${name} has no ${kind.toLowerCase()} ${which}.`);
    text.constraints = text.constraints.filter((clause) => clause !== found);
    for (const column of text.columns) column.clauses = column.clauses.filter((clause) => clause !== found);
    return found;
  }
}
