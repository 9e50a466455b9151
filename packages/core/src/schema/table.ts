import { MappingError } from '../errors/index.js';
import { SOURCE } from '../expressions/sql.js';
import { columnNode, simpleSource } from '../nodes/build.js';
import type { Expr, Range, Source, TableNode } from '../nodes/nodes.js';
import { type DataType, isIntegerType, isNumericEnum, withOrigin } from '../types/data-type.js';
import { renameEnum } from '../types/roles.js';
import { describeValue, isPlainObject } from '../util/values.js';
import { Column } from './column.js';
import { ColumnBuilder, type ColumnFlag } from './column-builder.js';
import { Constraint, type ConstraintSpec } from './constraints.js';
import type { ColumnDefinition, TableConstraints, TableInfo, TableSettings } from './definitions.js';
import { completedBy, flattenField, isEmbedded } from './embedded.js';
import { type ColumnOfField, exposeEmbedded } from './embedded-columns.js';
import { checkName, shortName } from './names.js';
import { checkOptionNames, TABLE_OPTIONS } from './options.js';
import { callThunk, resolveConstraints } from './resolve-constraints.js';

/** Column builders by attribute name. */
export type ColumnBuilders = Readonly<Record<string, ColumnBuilder<unknown, ColumnFlag>>>;

/** The columns of a table, as expressions. */
export type TableColumns<C, Name extends string = string> = { readonly [K in keyof C]: ColumnOfField<C[K], Name> };

/** A row of a table, as it is read. */
export type RowOf<C> = { -readonly [K in keyof C]: C[K] extends { readonly '~value': infer T } ? T : never };

/** The options of `table()`. */
export interface TableOptions<C = ColumnBuilders> extends TableSettings {
  readonly constraints?: ((c: NoInfer<TableColumns<C>>) => readonly Constraint[]) | undefined;
  /** Gives the names in the database of columns that are not `.named()`. */
  readonly columnName?: ((attribute: string) => string) | undefined;
}

/** A table, with or without a class. Its columns are at `c`. */
export class Table<C = ColumnBuilders, Name extends string = string> implements TableInfo {
  readonly name: Name;
  readonly schema: string | undefined;
  settings: TableSettings;
  readonly range: Range;
  readonly node: TableNode = { kind: 'table', table: this, fixed: true };
  readonly [SOURCE]: Source;
  readonly c: TableColumns<C, Name> = Object.create(null);
  readonly columns: ColumnDefinition[] = [];
  readonly primaryKey: ColumnDefinition[] = [];
  readonly view: TableInfo['view'];
  /** For the type checker only. */
  declare readonly '~row': RowOf<C>;
  /** For the type checker only. */
  declare readonly '~source': Name;
  /** For the type checker only. */
  declare readonly '~fields': C;
  readonly #columnName: TableOptions['columnName'];
  readonly #declarations: (() => readonly Constraint[])[] = [];
  #changes = 0;
  #specs: ConstraintSpec[] | undefined;
  #constraints: TableConstraints | undefined;
  #autoIncrement: { column: ColumnDefinition | undefined } | undefined;

  constructor(name: Name, columns: C, options: TableOptions<C> = {}, view?: TableInfo['view']) {
    this.name = checkName(name, 'a table') as Name;
    this.schema = options.schema === undefined ? undefined : checkName(options.schema, 'a schema');
    this.settings = options;
    this.view = view;
    this.range = { kind: 'range', name, fixed: true };
    this[SOURCE] = simpleSource(this.range, this.node, this);
    this.#columnName = options.columnName;
    if (!isPlainObject(columns))
      throw new MappingError(`Table ${name} needs an object of columns, such as { id: t.integer() }.`);
    for (const [key, field] of Object.entries(columns)) {
      const builders = isEmbedded(field) ? flattenField(key, field, name, options.columnName) : [[key, field] as const];
      for (const [attribute, builder] of builders) this.addColumn(attribute, builder as ColumnBuilder);
    }
    const { constraints } = options;
    if (constraints) this.addConstraints(() => constraints(this.c));
  }

  /** Adds a column after the table is made. */
  addColumn(key: string, builder: ColumnBuilder<unknown, ColumnFlag>): ColumnDefinition {
    const label = `${this.name}.${key}`;
    if (!(builder instanceof ColumnBuilder)) {
      throw new MappingError(
        `${label} is ${describeValue(builder)}, not a column. Write it like t.integer(), with the brackets.`,
      );
    }
    const { options } = builder;
    const name = checkName(options.name ?? this.#columnName?.(key) ?? key, label);
    const twin = this.columns.find((other) => other.key === key || other.name.toLowerCase() === name.toLowerCase());
    if (twin)
      throw new MappingError(
        `${label} clashes with ${this.name}.${twin.key}: both are the column ${name}. Rename one.`,
      );
    if (options.primaryKey && (options.nullable || options.deferred !== undefined)) {
      throw new MappingError(`${label} is in the primary key, so it cannot be nullable or deferred.`);
    }
    if (options.autoIncrement && !(options.primaryKey && isIntegerType(options.type))) {
      throw new MappingError(`${label} is autoIncrement(), so it must be an integer in the primary key.`);
    }
    const type = withOrigin(this.#withTypeName(options.type, name), `${this.name}.${name}`);
    const column: ColumnDefinition = { ...options, kind: 'definition', fixed: true, table: this, key, name, type };
    this.columns.push(column);
    if (column.primaryKey) this.primaryKey.push(column);
    (this.c as Record<string, Column>)[key] = new Column(columnNode(column, this[SOURCE], this.range, true));
    const whole = completedBy(column);
    if (whole) exposeEmbedded(whole, this.c as Record<string, Column>);
    this.#forget();
    return column;
  }

  /** Adds constraints after the table is made. The function runs when they are first needed. */
  addConstraints(declare: () => readonly Constraint[]): void {
    this.#declarations.push(declare);
    this.#forget();
  }

  /** Adds to the settings that do not bear on its name, after the table is made. */
  addSettings(more: Omit<TableSettings, 'schema'>): void {
    this.settings = { ...this.settings, ...more };
    this.#forget();
  }

  get constraints(): TableConstraints {
    this.#constraints ??= this.#settled(() => resolveConstraints(this, this.#declared()));
    return this.#constraints;
  }

  get autoIncrement(): ColumnDefinition | undefined {
    this.#autoIncrement ??= { column: this.#findAutoIncrement() };
    return this.#autoIncrement.column;
  }

  generatedExpression({ generated, key }: ColumnDefinition): Expr | undefined {
    return generated && callThunk(() => generated(this.c as never), `${this.name}.${key}.generated()`);
  }

  /** A thunk that names a subclass may be its first use, which adds to this table. The work is then done again. */
  #settled<T>(work: () => T): T {
    for (;;) {
      const changes = this.#changes;
      const result = work();
      if (changes === this.#changes) return result;
    }
  }

  #forget(): void {
    this.#changes++;
    this.#specs = this.#constraints = this.#autoIncrement = undefined;
  }

  #declared(): ConstraintSpec[] {
    this.#specs ??= this.#settled(() =>
      this.#declarations.flatMap((declare) => {
        const list = callThunk(declare, `the constraints of ${this.name}`);
        if (Array.isArray(list) && list.every((item) => item instanceof Constraint))
          return list.map((item) => item.spec);
        throw new MappingError(
          `The constraints of ${this.name} must be an array of unique(), index(), check(), foreignKey(), exclude() and policy().`,
        );
      }),
    );
    return this.#specs;
  }

  #findAutoIncrement(): ColumnDefinition | undefined {
    const stated = this.primaryKey.filter((column) => column.autoIncrement);
    if (stated.length > 1) throw new MappingError(`Table ${this.name} has two autoIncrement() columns. Keep one.`);
    if (stated.length === 1 || this.primaryKey.length !== 1 || this.view) return stated[0];
    const [key] = this.primaryKey;
    const isForeign = this.#declared().some(
      (spec) => spec.kind === 'foreignKey' && spec.columns.some((column) => (column as Column)?.definition === key),
    );
    const hasOwnValue =
      key.autoIncrement === false || key.references || key.default || key.serverDefault || key.generated;
    const isPlainInteger = isIntegerType(key.type) && !isNumericEnum(key.type) && !this.settings.sqlite?.withoutRowid;
    return isPlainInteger && !isForeign && !hasOwnValue ? key : undefined;
  }

  #withTypeName(type: DataType, column: string): DataType {
    return renameEnum(type, ({ name, schema }) =>
      name === undefined ? { name: shortName(`${this.name}_${column}`), schema: schema ?? this.schema } : {},
    );
  }
}

/**
 * Makes a table with no class.
 *
 * @example
 * const tags = table('tags', { id: t.integer().primaryKey(), name: t.string(50).unique() });
 */
export function table<
  const Name extends string,
  C extends Readonly<Record<string, ColumnBuilders[string] | { readonly kind: 'embedded' }>>,
>(name: Name, columns: C, options?: TableOptions<C>): Table<C, Name> {
  checkOptionNames(options, TABLE_OPTIONS, `Table ${name}`);
  return new Table(name, columns, options);
}
