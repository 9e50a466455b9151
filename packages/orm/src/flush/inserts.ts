import { DatabaseError, type DriverResult, UniqueViolationError } from '@athanor/core';
import {
  type Channel,
  type ColumnDefinition,
  type Expr,
  fitColumn,
  groupBy,
  type InsertNode,
  NODE,
  NONE,
  outputList,
  type Task,
  valueNode,
} from '@athanor/core/internal';
import { channelFor, type QueryExecutor, selectRows } from '../loading/executor.js';
import { tokenReader } from '../loading/related.js';
import type { Attribute } from '../mapping/attributes.js';
import { takenKey } from '../state/ownership.js';
import { markGone } from '../state/stored.js';
import { tokenOf } from '../state/tokens.js';
import { rowWriter } from './batch-writer.js';
import { alignByContent, ascends, placeholderFor } from './generated-keys.js';
import { cellsOf, type InsertShape, insertShapes, unfilledOf } from './insert-shape.js';
import type { ReadBack } from './read-back.js';
import { overwriteRow } from './row-switch.js';
import { type Omissions, planned, type RowWrite } from './row-write.js';
import type { Batch } from './schedule.js';

const keyToken = ({ state }: RowWrite): unknown => tokenOf(state.mapper, state.mapper.keyNames, state.storedValues());

/** Inserts entities of one class that leave the same attributes to the database. */
class Insertion {
  readonly #executor: QueryExecutor;
  readonly #channel: Channel;
  readonly #writes: readonly RowWrite[];
  readonly #readBack: ReadBack;
  readonly #omissions: Omissions;
  /** The attributes that wait for a key which is not known yet. */
  readonly #unfilled: readonly Attribute[];

  constructor(executor: QueryExecutor, writes: readonly RowWrite[], readBack: ReadBack) {
    this.#executor = executor;
    this.#channel = channelFor(executor, writes[0].state.mapper);
    this.#writes = writes;
    this.#readBack = readBack;
    this.#omissions = writes[0].omissions as Omissions;
    this.#unfilled = unfilledOf(this.#omissions);
  }

  *run(): Task {
    this.#complete();
    for (const shape of insertShapes(this.#channel.gateway.dialect, this.#writes[0])) yield* this.#insert(shape);
    this.#register();
    if (this.#unfilled.length > 0) yield* this.#replacePlaceholders();
    this.#readBack.addWritten(this.#writes);
  }

  #complete(): void {
    for (let at = 0; at < this.#writes.length; at++) this.#writes[at].inheritKeys();
    if (this.#unfilled.length === 0) this.#fillFromKeys();
  }

  #register(): void {
    const { unit } = this.#executor;
    const writes = this.#writes;
    const { mapper } = writes[0].state;
    const map = unit.mapOf(mapper.root);
    const siblings = mapper.relationships.length > 0 ? writes.map((write) => write.state) : undefined;
    for (let at = 0; at < writes.length; at++) {
      const write = writes[at];
      const token = keyToken(write);
      // The key was free, so an entity that had it has lost its row.
      const former = map.get(token);
      if (former && former !== write.state) markGone(former);
      write.state.identityKey = token;
      if (write.state.unit === unit) map.set(token, write.state);
      write.state.siblings = siblings;
      write.done = true;
    }
  }

  #fillFromKeys(): void {
    for (const attribute of this.#omissions.byKey) {
      for (const { state } of this.#writes) {
        const key = state.mapper.keyNames.map((name) => planned(state, name));
        const value = attribute.rules.defaultFromKey?.(key.length === 1 ? key[0] : key, state.entity as never);
        state.setStored(attribute.name, fitColumn(attribute.rules, value, state.mapper.name));
      }
    }
  }

  *#replacePlaceholders(): Task {
    this.#fillFromKeys();
    for (const { table, columns: own } of this.#writes[0].state.mapper.parts) {
      const columns = this.#unfilled.flatMap(({ name }) => own.get(name) ?? []);
      const cells = [...table.primaryKey, ...columns];
      if (columns.length === 0) continue;
      const writer = rowWriter(this.#channel.gateway.dialect, {
        table,
        keys: table.primaryKey,
        columns,
        returning: NONE,
      });
      yield* writer.write(
        this.#channel,
        this.#executor.unit.environment,
        this.#writes,
        (write, at) => planned(write.state, cells[at].key),
        () => undefined,
      );
    }
  }

  *#insert(shape: InsertShape): Task {
    const writes = this.#writes;
    const first = writes[0];
    if (first.replaces) return yield* overwriteRow(this.#executor, first, shape.table, this.#readBack);
    const { table, columns, waits, returning } = shape;
    if (shape.fetchedFirst.length > 0) yield* this.#fetchDefaults(shape.fetchedFirst);
    this.#readBack.add(writes, shape.readLater);
    const onBatch = (batch: readonly RowWrite[], result: DriverResult): Task | undefined =>
      this.#takeRows(shape, batch, result);
    const read = (write: RowWrite, at: number): unknown => {
      const attribute = waits[at];
      return attribute ? placeholderFor(attribute, write.state.mapper.name) : write.written(columns[at].key);
    };
    try {
      if (first.expressions) {
        const row = columns.map((column, at) =>
          valueNode(column, first.expressions?.get(column.key) ?? read(first, at) ?? null),
        );
        const outputs =
          returning.length > 0 ? outputList(returning.map((column) => table.c[column.key][NODE])) : undefined;
        const node: InsertNode = { kind: 'insert', target: table.node, columns, rows: [row], returning: outputs };
        onBatch(writes, yield* this.#channel.run(this.#channel.gateway.bind(node, this.#executor.unit.environment)));
        return;
      }
      yield* shape.writer.write(this.#channel, this.#executor.unit.environment, writes, read, onBatch, shape.singly);
    } catch (error) {
      const nested = writes.find(({ state }) => state.hasNestedKey)?.state;
      const isTaken =
        nested && error instanceof UniqueViolationError && error.constraint === table.constraints.primaryKeyName;
      throw isTaken ? takenKey(nested.mapper, nested.path) : error;
    }
  }

  *#fetchDefaults(columns: readonly ColumnDefinition[]): Task {
    const outputs = outputList(columns.map((column) => column.serverDefault as Expr));
    const cells = cellsOf(this.#channel.gateway.dialect, this.#writes[0].state.mapper, columns);
    for (const write of this.#writes)
      setCells(
        [write],
        cells,
        yield* selectRows(this.#executor, this.#channel, { kind: 'select', outputs, from: NONE }),
      );
  }

  /** Puts what a statement returned on its entities. Only rows that came out of order leave more to do. */
  #takeRows(
    shape: InsertShape,
    batch: readonly RowWrite[],
    { rows, rowCount, insertId }: DriverResult,
  ): Task | undefined {
    const { table, returning, returned, isNumbered } = shape;
    if (rowCount < batch.length || (returning.length > 0 && rows.length !== batch.length)) {
      throw new DatabaseError(
        `${table.name} stored fewer rows than were inserted. Check its triggers and conflict clauses.`,
      );
    }
    if (returned.length === 0) return undefined;
    if (returning.length === 0) setCells(batch, returned, [[insertId]]);
    else if (batch.length === 1 || (isNumbered && ascends(this.#channel, table, rows))) setCells(batch, returned, rows);
    else if (isNumbered) return this.#takeByContent(shape, batch, rows);
    else this.#takeByKey(shape, batch, rows);
    return undefined;
  }

  *#takeByContent(
    { table, columns, waits, returned }: InsertShape,
    batch: readonly RowWrite[],
    rows: unknown[][],
  ): Task {
    const known = columns.filter((_, at) => !waits[at]);
    setCells(batch, returned, yield* alignByContent(this.#executor, this.#channel, table, known, batch, rows));
  }

  #takeByKey({ returning, returned }: InsertShape, batch: readonly RowWrite[], rows: unknown[][]): void {
    const { mapper } = batch[0].state;
    const names = returning.map((column) => column.key);
    const tokenAt = tokenReader(
      this.#channel,
      mapper,
      mapper.keyNames,
      mapper.keyNames.map((name) => names.indexOf(name)),
    );
    const byToken = new Map(rows.map((row) => [tokenAt(row), row]));
    for (const write of batch) {
      const row = byToken.get(keyToken(write));
      if (row) setCells([write], returned, [row]);
      else this.#readBack.add([write], names);
    }
  }
}

function setCells(
  writes: readonly RowWrite[],
  cells: InsertShape['returned'],
  rows: readonly (readonly unknown[])[],
): void {
  for (let cell = 0; cell < cells.length; cell++) {
    const { attribute, decode } = cells[cell];
    for (let at = 0; at < writes.length; at++)
      writes[at].state.setStored(attribute.name, rows[at][cell] === null ? null : decode(rows[at][cell]));
  }
}

/** Splits a list where the key changes. */
export function runsOf<T>(items: readonly T[], keyOf: (item: T) => unknown): T[][] {
  const runs: T[][] = [];
  for (const [at, item] of items.entries()) {
    if (at === 0 || keyOf(item) !== keyOf(items[at - 1])) runs.push([]);
    runs[runs.length - 1].push(item);
  }
  return runs;
}

const isNumbered = ({ omissions }: RowWrite): boolean =>
  (omissions as Omissions).byServer.some(({ column }) => column.primaryKey);

/** Equal for writes that can share a statement. */
const shapeOf = (write: RowWrite): unknown => (write.expressions || write.replaces ? write : write.omissions);

/** Splits writes into those that one statement can insert. */
function groupsOf({ writes, isOrdered }: Batch): readonly RowWrite[][] {
  if (writes.length === 1) return [writes];
  if (isOrdered) return runsOf(writes, shapeOf);
  const groups = [...groupBy(writes, shapeOf).values()];
  if (groups.length === 1) return groups;
  // Given keys go first, so that a generated one cannot take one of them. Generated keys follow the order of adding.
  const given = groups.filter(([write]) => !isNumbered(write));
  const numbered = groupBy(writes.filter(isNumbered), ({ state }) => state.mapper);
  return [...given, ...[...numbered.values()].flatMap((own) => runsOf(own, shapeOf))];
}

export function* runInserts(executor: QueryExecutor, batch: Batch, readBack: ReadBack): Task {
  for (const group of groupsOf(batch)) yield* new Insertion(executor, group, readBack).run();
}
