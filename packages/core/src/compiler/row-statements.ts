import type { Statement } from '../driver/driver.js';
import type { Environment } from '../nodes/nodes.js';
import type { ColumnDefinition, TableInfo } from '../schema/definitions.js';
import type { Parameter } from '../types/data-type.js';
import { scaleOf } from '../types/decimal.js';
import { hasSmallIntegers } from './compiled.js';
import { type Dialect, mapSchema } from './dialect.js';
import { textWrapper } from './type-wrappers.js';

/** The rows of one batch all have these columns. In an update, a row is its `keys` and then its `columns`. */
export interface RowShape {
  readonly table: TableInfo;
  readonly columns: readonly ColumnDefinition[];
  readonly keys: readonly ColumnDefinition[];
  readonly returning: readonly ColumnDefinition[];
}

/** A batch this small recurs often enough to stay prepared. */
const SMALL_BATCH = 16;

/** Writes many rows of plain values in one statement, without the cost of a tree for each value. */
export abstract class RowStatements {
  protected readonly dialect: Dialect;

  constructor(dialect: Dialect) {
    this.dialect = dialect;
  }

  /** An INSERT of `count` rows. Its parameters are the rows one after another. */
  insert(shape: RowShape, count: number, isFull: boolean, environment: Environment): Statement {
    const { table, columns } = shape;
    const name = this.#name(table, environment);
    const key = table.autoIncrement;
    const mustNumber =
      key && table.primaryKey.length > 1 && !this.dialect.capabilities.compositeAutoIncrement && !columns.includes(key);
    const names = this.names(mustNumber ? [...columns, key] : columns);
    const tuples = this.tuples(count, columns, (row) => (mustNumber ? [this.nextKey(name, key, row)] : []));
    const rows = key && columns.includes(key) ? this.withGivenKeys(tuples, name, shape, count) : tuples;
    const values = names.length > 0 ? `(${names.join(', ')}) VALUES ${rows}` : this.defaultRows(table, count);
    return this.#guarded(
      this.#statement(`INSERT INTO ${name} ${values}`, shape, isFull || count <= SMALL_BATCH),
      name,
      shape,
      count,
    );
  }

  /** An UPDATE of `count` rows, whose parameters come from `updateParameters`. */
  update(shape: RowShape, count: number, isFull: boolean, environment: Environment): Statement {
    const name = this.#name(shape.table, environment);
    const sql = count === 1 ? this.#updateOne(name, shape) : this.updateMany(name, shape, count);
    return this.#guarded(this.#statement(sql, shape, isFull || count <= SMALL_BATCH), name, shape, count);
  }

  /** Lays out the cells of an update's rows in the order of its placeholders. */
  updateParameters<T = Parameter>({ keys }: RowShape, rows: readonly (readonly T[])[]): T[] {
    if (rows.length === 1) return [...rows[0].slice(keys.length), ...rows[0].slice(0, keys.length)];
    const cells: T[] = [];
    for (const row of rows) for (const cell of row) cells.push(cell);
    return cells;
  }

  /** Placeholders that one row of a batched update takes. */
  updateWidth({ keys, columns }: RowShape): number {
    return keys.length + columns.length;
  }

  /** The key for row `row` of an INSERT, where the database cannot generate it. */
  nextKey(table: string, key: ColumnDefinition, row: number): string {
    return `(SELECT coalesce(max(${this.dialect.quote(key.name)}), 0) + ${row + 1} FROM ${table})`;
  }

  /** The VALUES of rows that bring their own value for the generated key. */
  protected withGivenKeys(tuples: string, _table: string, _shape: RowShape, _count: number): string {
    return tuples;
  }

  protected abstract updateMany(table: string, shape: RowShape, count: number): string;

  /** Rows that have nothing but defaults. */
  protected defaultRows(table: TableInfo, count: number): string {
    const first = table.autoIncrement ?? table.columns[0];
    return `(${this.dialect.quote(first.name)}) VALUES ${Array(count).fill('(DEFAULT)').join(', ')}`;
  }

  /** A placeholder that is compared with a key column. */
  protected keyParameter(placeholder: string, _key: ColumnDefinition): string {
    return placeholder;
  }

  protected names(columns: readonly ColumnDefinition[]): string[] {
    return columns.map((column) => this.dialect.quote(column.name));
  }

  /** For each column, what puts its type's `write` around a placeholder. */
  protected writers(columns: readonly ColumnDefinition[]): ((placeholder: string) => string)[] {
    return columns.map(({ type, table }) => textWrapper(type, type.write, table, this.dialect));
  }

  protected tuples(
    count: number,
    columns: readonly ColumnDefinition[],
    more: (row: number) => readonly string[] = () => [],
  ): string {
    const rows: string[] = [];
    const writers = this.writers(columns);
    const width = columns.length;
    for (let row = 0; row < count; row++) {
      const cells: string[] = [];
      for (let column = 0; column < width; column++)
        cells.push(writers[column](this.dialect.placeholder(row * width + column)));
      rows.push(`(${[...cells, ...more(row)].join(', ')})`);
    }
    return rows.join(', ');
  }

  /** An UPDATE that joins its table to `values`, whose columns are `column1`, `column2` and so on. */
  protected updateFromValues(table: string, { keys, columns }: RowShape, values: string): string {
    const set = this.names(columns).map((name, index) => `${name} = v.column${keys.length + index + 1}`);
    const match = this.names(keys).map((name, index) => `t.${name} = v.column${index + 1}`);
    return `UPDATE ${table} AS t SET ${set.join(', ')} FROM (VALUES ${values}) AS v WHERE ${match.join(' AND ')}`;
  }

  #updateOne(table: string, { keys, columns }: RowShape): string {
    const { dialect } = this;
    const values = this.writers([...columns, ...keys]).map((write, index) => write(dialect.placeholder(index)));
    const set = this.names(columns).map((name, index) => `${name} = ${values[index]}`);
    const match = this.names(keys).map(
      (name, index) => `${name} = ${this.keyParameter(values[columns.length + index], keys[index])}`,
    );
    return `UPDATE ${table} SET ${set.join(', ')} WHERE ${match.join(' AND ')}`;
  }

  #name(table: TableInfo, environment: Environment): string {
    return this.dialect.qualify(table.name, mapSchema(table.schema, environment));
  }

  /** Adds where the decimals that a column might round are among the parameters of `count` rows. */
  #guarded(statement: Statement, table: string, shape: RowShape, count: number): Statement {
    const guarded = shape.columns.filter(({ type }) => this.dialect.codec.mayRound(type));
    if (guarded.length === 0) return statement;
    const rows = Array(count).fill([...shape.keys.map(() => undefined), ...shape.columns]);
    const owners: unknown[] = shape.keys.length > 0 ? this.updateParameters(shape, rows) : rows.flat();
    const decimals = guarded.map((column) => ({
      table,
      column: column.name,
      scale: scaleOf(column.type),
      given: (parameters: readonly Parameter[]) => parameters.filter((_, at) => owners[at] === column),
      isComputed: false,
    }));
    return { ...statement, decimals };
  }

  #statement(text: string, { returning }: RowShape, reusable: boolean): Statement {
    const results = returning.map(({ name, type, table }) =>
      textWrapper(type, type.read, table, this.dialect)(this.dialect.quote(name)),
    );
    const sql = returning.length > 0 ? `${text} RETURNING ${results.join(', ')}` : text;
    return { sql, mode: 'typed', named: false, smallIntegers: hasSmallIntegers(returning), reusable };
  }
}
