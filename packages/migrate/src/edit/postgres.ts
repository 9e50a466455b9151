import { shortName } from '@athanor/core/internal';
import { MigrationError } from '../errors.js';
import { foreignKeySchema, indexSchema } from '../operations/convert.js';
import { label, objectName, type Step } from '../operations/operation.js';
import type {
  CheckSpec,
  ColumnChange,
  ColumnSpec,
  FillOptions,
  ForeignKeySpec,
  IndexOptions,
  IndexSpec,
  KeepOptions,
  KeySpec,
  Name,
  ObjectSpec,
  TableOptionsSpec,
  ViewSpec,
} from '../operations/specs.js';
import { readTable } from '../reflect/read-schema.js';
import { addsInPlace, conversion, ITEMS, isUnpacked } from './postgres-conversions.js';
import { Dependents } from './postgres-dependents.js';
import { ServerEditor } from './server-editor.js';

// Moves every column of the old type to the new one. It finds them as it runs, so none is missed.
const MOVE_COLUMNS = `
  FOR c IN SELECT a.attrelid::regclass AS owner, a.attname AS name, pg_get_expr(d.adbin, d.adrelid) AS initial,
      CASE WHEN a.atttypid = t.typarray THEN '[]' ELSE '' END AS list
    FROM pg_type t JOIN pg_attribute a ON a.atttypid IN (t.oid, t.typarray) AND a.attinhcount = 0
    JOIN pg_class r ON r.oid = a.attrelid AND r.relkind IN ('r', 'p')
    LEFT JOIN pg_attrdef d ON d.adrelid = a.attrelid AND d.adnum = a.attnum WHERE t.oid = old
  LOOP
    EXECUTE format('ALTER TABLE %1$s ALTER %2$I DROP DEFAULT, ALTER %2$I TYPE %3$s%4$s USING %2$I::text%4$s::%3$s%4$s',
      c.owner, c.name, fresh, c.list);
    IF c.initial IS NOT NULL THEN
      EXECUTE format('ALTER TABLE %s ALTER %I SET DEFAULT %s', c.owner, c.name, replace(c.initial, old::text, fresh::text));
    END IF;
  END LOOP;`;

export class PostgresEditor extends ServerEditor {
  #rest: readonly Step[] | undefined;
  /** The views that are to be made again, whose options stay unless the step states others. */
  readonly #views = new Map<string, ViewSpec | undefined>();
  readonly #dependents = new Dependents(this.output);

  override apply(step: Step, rest: readonly Step[] | undefined): Promise<void> {
    this.#rest = rest;
    return super.apply(step, rest);
  }

  override checkComplete(): void {
    this.#dependents.checkRestored();
  }

  override async dropView(view: Name, options: Pick<ViewSpec, 'materialized'> & KeepOptions = {}): Promise<void> {
    if (options.keepDependents) {
      this.#views.set(label(view), (await readTable(this.output.channel, objectName(view)))?.view);
      await this.#dependents.setAside('view', view);
    }
    await super.dropView(view, options);
    this.#dependents.forget(view);
  }

  override async createView(view: Name, definition: ViewSpec): Promise<void> {
    const { query: _, materialized: __, ...kept } = (!definition.materialized && this.#views.get(label(view))) || {};
    await super.createView(view, { ...kept, ...definition });
    await this.#dependents.restore('view', view);
  }

  override async dropObject(name: Name, object: ObjectSpec & KeepOptions): Promise<void> {
    if (object.keepDependents) await this.#dependents.setAside(object.kind, name, object.sql);
    await super.dropObject(name, object);
    this.#dependents.forget(name, object.on);
  }

  override async createObject(name: Name, object: ObjectSpec): Promise<void> {
    await super.createObject(name, object);
    await this.#dependents.restore(object.kind, name);
  }

  override async dropColumn(table: Name, column: string, { keepDependents }: KeepOptions = {}): Promise<void> {
    if (keepDependents) await this.#dependents.setAsideColumn(table, column);
    await super.dropColumn(table, column);
  }

  protected override async under(settings: Readonly<Record<string, string>>, work: () => Promise<void>): Promise<void> {
    const names = Object.keys(settings).map((name) => this.ddl.word(name));
    for (const name of names) await this.output.configure(`SET LOCAL ${name} = ${this.ddl.literal(settings[name])}`);
    await work();
    for (const name of names) await this.output.configure(`SET LOCAL ${name} TO DEFAULT`);
  }

  createSchema(name: string): Promise<void> {
    return this.emit(`CREATE SCHEMA IF NOT EXISTS ${this.quote(name)}`);
  }

  dropSchema(name: string): Promise<void> {
    return this.emit(`DROP SCHEMA ${this.quote(name)}`);
  }

  async renameTable(table: Name, to: Name): Promise<void> {
    const [before, after] = [objectName(table), objectName(to)];
    if (before.name !== after.name) await this.alter(table, `RENAME TO ${this.quote(after.name)}`);
    if (before.schema === after.schema) return;
    const schema = after.schema ?? String(await this.output.channel.value('SELECT current_schema()::text'));
    await this.alter({ name: after.name, schema: before.schema }, `SET SCHEMA ${this.quote(schema)}`);
  }

  async alterTable(table: Name, { from, to }: { from: TableOptionsSpec; to: TableOptionsSpec }): Promise<void> {
    const gone = Object.keys(from.with ?? {}).filter((key) => to.with?.[key] === undefined);
    const switched = (key: 'rowSecurity' | 'forceRowSecurity', on: string, off: string): string[] =>
      !from[key] === !to[key] ? [] : [`${to[key] ? on : off} ROW LEVEL SECURITY`];
    const { schema } = objectName(table);
    const [had, has] = [from, to].map(({ inherits = [] }) =>
      inherits.map((name) => this.name(typeof name === 'string' ? { name, schema } : name)),
    );
    await this.alter(
      table,
      ...switched('rowSecurity', 'ENABLE', 'DISABLE'),
      ...switched('forceRowSecurity', 'FORCE', 'NO FORCE'),
      ...had.filter((name) => !has.includes(name)).map((name) => `NO INHERIT ${name}`),
      ...has.filter((name) => !had.includes(name)).map((name) => `INHERIT ${name}`),
      ...(!from.unlogged === !to.unlogged ? [] : [to.unlogged ? 'SET UNLOGGED' : 'SET LOGGED']),
      ...gone.map((key) => `RESET (${this.ddl.word(key)})`),
      ...Object.entries(to.with ?? {}).map(([key, value]) => `SET (${this.ddl.word(key)} = ${this.ddl.word(value)})`),
    );
    if (from.comment !== to.comment) await this.#comment(`TABLE ${this.name(table)}`, to.comment);
  }

  async addColumn(table: Name, column: ColumnSpec, { fill, numbered }: FillOptions = {}): Promise<void> {
    const name = this.quote(column.name);
    if (fill !== undefined) await this.addFilled(table, column, fill);
    else
      await this.alter(
        table,
        `ADD COLUMN ${this.column(table, numbered ? { ...column, autoIncrement: true } : column)}`,
      );
    if (numbered && !column.autoIncrement) await this.alter(table, `ALTER COLUMN ${name} DROP IDENTITY`);
    if (column.comment) await this.#comment(`COLUMN ${this.name(table)}.${name}`, column.comment);
    await this.#dependents.restore('column', table, column.name);
  }

  async alterColumn(table: Name, name: string, change: ColumnChange): Promise<void> {
    const { from, to, fill, using } = change;
    if (change.concurrently && from.nullable && !to.nullable) {
      // With a valid check that says so, SET NOT NULL reads no rows.
      const check = { name: shortName(`${name}_athanor_not_null`), condition: `${this.quote(name)} IS NOT NULL` };
      await this.fillNulls(table, name, fill);
      await this.addCheck(table, check, change);
      await this.alterColumn(table, name, { from, to, using });
      return this.dropCheck(table, check);
    }
    if (to.generated !== undefined && to.generated !== from.generated) {
      await this.dropColumn(table, name);
      return this.addColumn(table, { ...to, name });
    }
    const column = this.quote(name);
    const alter = (...actions: (string | false | undefined)[]): Promise<void> =>
      this.alter(table, ...actions.filter(Boolean).map((action) => `ALTER COLUMN ${column} ${action}`));
    const sequence = `pg_get_serial_sequence(${this.ddl.literal(this.name(table))}, ${this.ddl.literal(name)})`;

    await alter(from.generated !== undefined && to.generated === undefined && 'DROP EXPRESSION');
    if (from.autoIncrement && !to.autoIncrement) {
      await alter('DROP IDENTITY IF EXISTS', 'DROP DEFAULT');
      await this.#withSequence(sequence, "'DROP SEQUENCE ' || s");
    }
    await this.fillNulls(table, name, fill);
    const isRetyped = from.type !== to.type || from.collation !== to.collation || using !== undefined;
    const converted = using ?? conversion(column, from.type, to.type);
    const setsDefault = isRetyped || from.default !== to.default;
    const actions = [
      setsDefault && from.default !== undefined && (isRetyped || to.default === undefined) && 'DROP DEFAULT',
      isRetyped && ['TYPE', to.type, to.collation, converted && `USING ${converted}`].filter(Boolean).join(' '),
      setsDefault && to.default !== undefined && `SET DEFAULT ${this.defaultOf({ ...to, name })}`,
      !from.nullable !== !to.nullable && (to.nullable ? 'DROP NOT NULL' : 'SET NOT NULL'),
    ];
    const unpacks = using === undefined && isUnpacked(from.type, to.type);
    if (unpacks) {
      const each = /^json/i.test(to.type) ? 'jsonb_array_elements($1)::text' : 'jsonb_array_elements_text($1)';
      await this.emit(
        `CREATE FUNCTION ${ITEMS}(jsonb) RETURNS text[] LANGUAGE sql STRICT AS 'SELECT ARRAY(SELECT ${each})'`,
      );
    }
    await (isRetyped ? this.#dependents.aroundColumn(table, name, () => alter(...actions)) : alter(...actions));
    if (unpacks) await this.emit(`DROP FUNCTION ${ITEMS}`);
    if (to.autoIncrement && !from.autoIncrement) {
      await alter('ADD GENERATED BY DEFAULT AS IDENTITY');
      await this.emit(`SELECT setval(${sequence}, max(${column})) FROM ${this.name(table)} HAVING max(${column}) > 0`);
    } else if (to.autoIncrement && isRetyped) {
      // The sequence of a serial column would keep its old limit.
      await this.#withSequence(sequence, `'ALTER SEQUENCE ' || s || ${this.ddl.literal(` AS ${to.type}`)}`);
    }
    if (from.comment !== to.comment) await this.#comment(`COLUMN ${this.name(table)}.${column}`, to.comment);
  }

  override addPrimaryKey(table: Name, key: KeySpec, options: IndexOptions = {}): Promise<void> {
    return options.concurrently ? this.#addByIndex(table, key, 'PRIMARY KEY') : super.addPrimaryKey(table, key);
  }

  override addUnique(table: Name, key: KeySpec, options: IndexOptions = {}): Promise<void> {
    return options.concurrently ? this.#addByIndex(table, key, 'UNIQUE') : super.addUnique(table, key);
  }

  override addForeignKey(table: Name, key: ForeignKeySpec, options: IndexOptions = {}): Promise<void> {
    if (!options.concurrently) return super.addForeignKey(table, key);
    return this.#addUnchecked(table, key, this.ddl.foreignKeyClause(foreignKeySchema(key)));
  }

  override addCheck(table: Name, check: CheckSpec, options: IndexOptions = {}): Promise<void> {
    if (!options.concurrently) return super.addCheck(table, check);
    return this.#addUnchecked(table, check, this.ddl.checkClause({ ...check, name: check.name ?? '' }));
  }

  async #addByIndex(table: Name, key: KeySpec, kind: string): Promise<void> {
    const name = this.#concurrentName(table, key);
    await this.createIndex(
      table,
      { name, on: key.columns, unique: true, nullsNotDistinct: key.nullsNotDistinct },
      { concurrently: true },
    );
    await this.alter(
      table,
      `ADD CONSTRAINT ${this.quote(name)} ${kind} USING INDEX ${this.quote(name)} ${key.extra ?? ''}`.trimEnd(),
    );
  }

  /** Holds new rows to a constraint at once, and then reads the old ones under a lock that lets writes go on. */
  async #addUnchecked(table: Name, constraint: KeySpec | CheckSpec, clause: string): Promise<void> {
    const name = this.quote(this.#concurrentName(table, constraint));
    await this.alter(table, `ADD ${clause} NOT VALID`);
    try {
      await this.alter(table, `VALIDATE CONSTRAINT ${name}`);
    } catch (error) {
      await this.output.retract(`ALTER TABLE ${this.name(table)} DROP CONSTRAINT ${name}`);
      throw error;
    }
  }

  #concurrentName(table: Name, { name }: KeySpec | CheckSpec): string {
    if (!name) throw new MigrationError(`To add a constraint to ${label(table)} concurrently, give it a name.`);
    this.#concurrently({ name }, { concurrently: true });
    return name;
  }

  dropPrimaryKey(table: Name, key: KeySpec): Promise<void> {
    return this.alter(table, `DROP CONSTRAINT ${this.constraint(table, key)}`);
  }

  dropUnique(table: Name, key: KeySpec): Promise<void> {
    return this.dropPrimaryKey(table, key);
  }

  dropForeignKey(table: Name, key: KeySpec): Promise<void> {
    return this.dropPrimaryKey(table, key);
  }

  renameConstraint(table: Name, name: string, to: string): Promise<void> {
    return this.alter(table, `RENAME CONSTRAINT ${this.quote(name)} TO ${this.quote(to)}`);
  }

  override async createIndex(table: Name, index: IndexSpec, options: IndexOptions = {}): Promise<void> {
    const [sql] = this.ddl.createIndex(this.table(table), indexSchema(index));
    try {
      await this.emit(sql.replace('INDEX ', `INDEX ${this.#concurrently(index, options)}`));
    } catch (error) {
      // A concurrent build that fails leaves an invalid index, which would block the next try.
      const { channel } = this.output;
      if (options.concurrently && channel.connection.transaction === 'none') {
        const name = this.#indexName(table, index);
        const isInvalid = 'SELECT NOT indisvalid FROM pg_index WHERE indexrelid = to_regclass($1)';
        if (await channel.value(isInvalid, [name])) await channel.run(`DROP INDEX CONCURRENTLY ${name}`);
      }
      throw error;
    }
  }

  async dropIndex(table: Name, index: IndexSpec, options: IndexOptions = {}): Promise<void> {
    await this.emit(`DROP INDEX ${this.#concurrently(index, options)}${this.#indexName(table, index)}`);
  }

  createEnum(type: Name, values: readonly string[]): Promise<void> {
    const labels = values.map((value) => this.ddl.literal(value));
    return this.emit(`CREATE TYPE ${this.name(type)} AS ENUM (${labels.join(', ')})`);
  }

  dropEnum(type: Name): Promise<void> {
    return this.emit(`DROP TYPE ${this.name(type)}`);
  }

  renameLabel(type: Name, label: string, to: string): Promise<void> {
    return this.emit(
      `ALTER TYPE ${this.name(type)} RENAME VALUE ${this.ddl.literal(label)} TO ${this.ddl.literal(to)}`,
    );
  }

  async alterEnum(
    type: Name,
    change: { from: readonly string[]; to: readonly string[] },
    options: IndexOptions = {},
  ): Promise<void> {
    const { from, to } = change;
    // Adding a label rewrites no table.
    if (addsInPlace(change, options.concurrently ? [] : this.#rest)) {
      for (const value of to.filter((one) => !from.includes(one))) {
        const next = to.slice(to.indexOf(value)).find((other) => from.includes(other));
        const place = next === undefined ? '' : ` BEFORE ${this.ddl.literal(next)}`;
        await this.emit(`ALTER TYPE ${this.name(type)} ADD VALUE ${this.ddl.literal(value)}${place}`);
      }
      return;
    }
    await this.#dependents.aroundType(type, () => this.#replaceEnum(type, to));
  }

  async #replaceEnum(type: Name, to: readonly string[]): Promise<void> {
    const old = { name: 'athanor_old_enum', schema: objectName(type).schema };
    const [oldType, newType] = [old, type].map((name) => this.ddl.literal(this.name(name)));
    await this.emit(`ALTER TYPE ${this.name(type)} RENAME TO ${old.name}`);
    await this.createEnum(type, to);
    await this.emit(
      `DO $athanor$ DECLARE c record; old regtype := ${oldType}; fresh regtype := ${newType}; BEGIN${MOVE_COLUMNS}\nEND $athanor$`,
    );
    await this.dropEnum(old);
  }

  #withSequence(sequence: string, statement: string): Promise<void> {
    return this.emit(
      `DO $athanor$ DECLARE s text := ${sequence}; BEGIN IF s IS NOT NULL THEN EXECUTE ${statement}; END IF; END $athanor$`,
    );
  }

  #comment(subject: string, comment: string | undefined): Promise<void> {
    return this.emit(`COMMENT ON ${subject} IS ${comment ? this.ddl.literal(comment) : 'NULL'}`);
  }

  #indexName(table: Name, { name }: IndexSpec): string {
    return this.name({ name, schema: objectName(table).schema });
  }

  #concurrently({ name }: { readonly name: string }, { concurrently }: IndexOptions): string {
    if (concurrently && this.output.channel.connection.transaction !== 'none') {
      throw new MigrationError(
        `${name} is made or dropped concurrently, which cannot be in a transaction. Add to the file: export const transaction = false;`,
      );
    }
    return concurrently ? 'CONCURRENTLY ' : '';
  }
}
