import type { Dialect, DriverResult, Parameter, Statement } from '@athanor/core';
import {
  type Channel,
  type ColumnDefinition,
  type Compiled,
  type Encoder,
  type Environment,
  Lru,
  NONE,
  type RowShape,
  sizeOf,
  type TableInfo,
  type Task,
} from '@athanor/core/internal';

/** Rows of one INSERT. Past this, a longer statement saves nothing. */
const MOST_INSERTS = 1000;

/** Gives the value of a row's cell: for an update, its keys and then its columns. */
export type CellReader<Row> = (row: Row, cell: number) => unknown;

export function isSameList(a: readonly unknown[], b: readonly unknown[]): boolean {
  if (a.length !== b.length) return false;
  for (let at = 0; at < a.length; at++) if (a[at] !== b[at]) return false;
  return true;
}

/** Writes rows of plain values that all have the same columns, split at the database's limits. */
export class BatchWriter {
  readonly #dialect: Dialect;
  readonly #shape: RowShape;
  readonly #cells: readonly ColumnDefinition[];
  readonly #encoders: readonly Encoder[];
  readonly #compiled = new Lru<number | string, Compiled>(24);

  constructor(dialect: Dialect, shape: RowShape) {
    this.#dialect = dialect;
    this.#shape = shape;
    this.#cells = [...shape.keys, ...shape.columns];
    this.#encoders = this.#cells.map((column) => dialect.codec.columnEncoder(column));
  }

  serves(dialect: Dialect, { keys, columns, returning }: RowShape): boolean {
    const own = this.#shape;
    return (
      dialect === this.#dialect &&
      isSameList(columns, own.columns) &&
      isSameList(keys, own.keys) &&
      isSameList(returning, own.returning)
    );
  }

  /** Runs the statements, and calls `onBatch` with the rows of each and what it gave. */
  *write<Row>(
    channel: Channel,
    environment: Environment,
    rows: readonly Row[],
    read: CellReader<Row>,
    onBatch: (batch: readonly Row[], result: DriverResult) => Task | undefined,
    singly = false,
  ): Task {
    const { capabilities, rows: statements } = this.#dialect;
    const isUpdate = this.#shape.keys.length > 0;
    const width = isUpdate ? statements.updateWidth(this.#shape) : this.#encoders.length;
    const most = singly
      ? 1
      : Math.max(
          1,
          Math.min(
            isUpdate ? capabilities.maxUpdateRows : MOST_INSERTS,
            Math.floor(capabilities.maxParameters / width),
          ),
        );
    for (let start = 0, end = 0; start < rows.length; start = end) {
      const cells = this.#encode(rows, start, Math.min(rows.length - start, most), read);
      const count = width > 0 ? cells.length / this.#encoders.length : Math.min(rows.length - start, most);
      end = start + count;
      const result = yield* channel.run({
        compiled: this.#compile(count, count === most, environment),
        parameters: this.#layOut(cells),
      });
      const more = onBatch(count === rows.length ? rows : rows.slice(start, end), result);
      if (more) yield* more;
    }
  }

  /** The cells of as many of `count` rows as one statement takes. */
  #encode<Row>(rows: readonly Row[], start: number, count: number, read: CellReader<Row>): Parameter[] {
    const encoders = this.#encoders;
    const cells = new Array<Parameter>(count * encoders.length);
    let room = this.#dialect.capabilities.maxBatchBytes;
    for (let at = 0; at < count; at++) {
      for (let cell = 0; cell < encoders.length; cell++) {
        const value = read(rows[start + at], cell);
        const encoded = encoders[cell](value);
        room -= sizeOf(encoded);
        cells[at * encoders.length + cell] = encoded;
      }
      if (room >= 0 || at === 0) continue;
      cells.length = at * encoders.length;
      break;
    }
    return cells;
  }

  #layOut<T>(cells: T[]): T[] {
    if (this.#shape.keys.length === 0) return cells;
    const rows: T[][] = [];
    for (let at = 0; at < cells.length; at += this.#cells.length) rows.push(cells.slice(at, at + this.#cells.length));
    return this.#dialect.rows.updateParameters(this.#shape, rows);
  }

  #compile(count: number, isFull: boolean, environment: Environment): Compiled {
    const key = environment.schemaMap ? `${count} ${JSON.stringify(environment.schemaMap)}` : count;
    const known = this.#compiled.get(key);
    const shape = this.#shape;
    // A batch of a size that comes again is worth keeping prepared.
    if (known)
      return known.statement.reusable
        ? known
        : this.#compiled.set(key, { ...known, statement: { ...known.statement, reusable: true } });
    const statement: Statement = this.#dialect.rows[shape.keys.length > 0 ? 'update' : 'insert'](
      shape,
      count,
      isFull,
      environment,
    );
    const hidden = this.#cells.some((column) => column.hidden)
      ? this.#layOut(Array.from({ length: count }, () => this.#cells.map((column) => column.hidden)).flat())
      : undefined;
    const sensitive = shape.table.columns.some((column) => column.hidden);
    return this.#compiled.set(key, {
      statement,
      effect: 'write',
      hidden,
      sensitive,
      warnings: NONE,
      translate: undefined,
    });
  }
}

const writers = new WeakMap<TableInfo, BatchWriter[]>();

/** Writers that are kept for one table. */
const MOST_WRITERS = 64;

/** The writer for a shape. It updates if the shape has keys, and else inserts. */
export function rowWriter(dialect: Dialect, shape: RowShape): BatchWriter {
  const known = writers.get(shape.table) ?? [];
  for (const writer of known) if (writer.serves(dialect, shape)) return writer;
  const writer = new BatchWriter(dialect, shape);
  writers.set(shape.table, [writer, ...known.slice(0, MOST_WRITERS - 1)]);
  return writer;
}
