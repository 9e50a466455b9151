import type { Table } from '@athanor/core';
import {
  ascending,
  type Channel,
  type ColumnDefinition,
  chunks,
  type Expr,
  groupBy,
  NONE,
  outputList,
  SOURCE,
  type Task,
  type UpdateNode,
  valueNode,
} from '@athanor/core/internal';
import { channelFor, KEYS_PER_STATEMENT, keyCondition, type QueryExecutor, selectRows } from '../loading/executor.js';
import { layoutOf } from '../mapping/configure.js';
import { compareKeys } from '../state/entities.js';
import { stepsOf } from '../state/expression-steps.js';
import { rekey } from '../state/stored.js';
import { isSameList, rowWriter } from './batch-writer.js';
import { runsOf } from './inserts.js';
import type { FlushPlan } from './plan.js';
import type { ReadBack } from './read-back.js';
import { carryKeys } from './referential-actions.js';
import { checkMatched, findersOf, nodesOf } from './row-keys.js';
import type { RowWrite } from './row-write.js';

/** Up to this many statements, rows are written strictly in key order. Past it they are locked in that order first. */
const MOST_RUNS = 16;

/** The UPDATE of one row with expressions, and one more for each expression that builds on an earlier value. */
function stepwiseUpdates(
  write: RowWrite,
  table: Table,
  columns: readonly ColumnDefinition[],
  where: Expr,
): UpdateNode[] {
  const rounds: { readonly column: ColumnDefinition; readonly value: Expr }[][] = [];
  for (const column of columns) {
    for (const [at, step] of stepsOf(write.expressions?.get(column.key) ?? write.written(column.key)).entries()) {
      rounds[at] ??= [];
      rounds[at].push({ column, value: valueNode(column, step) });
    }
  }
  // The first statement has checked and locked the row, and may have changed its key and version.
  const key = table.primaryKey;
  const written = (): Expr => keyCondition(nodesOf(table, key), [key.map((column) => write.written(column.key))]);
  return rounds.map((assignments, at) => ({
    kind: 'update',
    target: table[SOURCE],
    assignments,
    where: [at === 0 ? where : written()],
  }));
}

/** Updates entities of one class that set the same attributes. */
function* updateAlike(executor: QueryExecutor, channel: Channel, plan: FlushPlan, writes: readonly RowWrite[]): Task {
  const [first] = writes;
  const { mapper } = first.state;
  const { environment } = executor.unit;
  const movesKey = first.sets(mapper.keyNames);
  for (const [index, part] of mapper.parts.entries()) {
    const { table } = part;
    // The foreign key between its tables carries a new key to the later ones.
    const columns = first.attributes
      .map(({ name }) => part.columns.get(name) as ColumnDefinition)
      .filter((column) => column && (index === 0 || !column.primaryKey));
    if (columns.length === 0) continue;
    const keys = findersOf(plan, first, part);
    const found = (write: RowWrite, at: number): unknown =>
      index > 0 && movesKey && keys[at].primaryKey ? write.written(keys[at].key) : write.held(keys[at].key);
    if (writes.length === 1 && (first.expressions || keys.some((_, at) => found(first, at) === null))) {
      const where = keyCondition(nodesOf(table, keys), [keys.map((_, at) => found(first, at))]);
      for (const node of stepwiseUpdates(first, table, columns, where))
        checkMatched(writes, (yield* channel.run(channel.gateway.bind(node, environment))).rowCount);
      continue;
    }
    const read = (write: RowWrite, at: number): unknown =>
      at < keys.length ? found(write, at) : write.written(columns[at - keys.length].key);
    const writer = rowWriter(channel.gateway.dialect, { table, keys, columns, returning: NONE });
    yield* writer.write(
      channel,
      environment,
      writes,
      read,
      (batch, { rowCount }) => void checkMatched(batch, rowCount),
      movesKey,
    );
  }
}

function* lockInOrder(executor: QueryExecutor, channel: Channel, writes: readonly RowWrite[]): Task {
  const { table } = writes[0].state.mapper.parts[0];
  const key = nodesOf(table, table.primaryKey);
  for (const chunk of chunks(writes, KEYS_PER_STATEMENT)) {
    const where = [
      keyCondition(
        key,
        chunk.map((write) => table.primaryKey.map((column) => write.held(column.key))),
      ),
    ];
    yield* selectRows(executor, channel, {
      kind: 'select',
      outputs: outputList(key),
      from: [table[SOURCE]],
      where,
      orderBy: key.map(ascending),
      lock: { wait: 'wait' },
    });
  }
}

/** An expression, or a version that is null, takes a statement of its own. */
const isAlone = (write: RowWrite): boolean =>
  !!write.expressions ||
  (!!write.state.mapper.version && write.held(write.state.mapper.version.attribute.name) === null);

/** Splits writes into those that one statement can write, in an order that two sessions agree on. */
function* groupsOf(executor: QueryExecutor, channel: Channel, writes: RowWrite[]): Task<RowWrite[][]> {
  writes.sort((a, b) => compareKeys(a.state, b.state));
  if (
    writes.every(
      (write) =>
        !isAlone(write) &&
        write.state.mapper === writes[0].state.mapper &&
        isSameList(write.attributes, writes[0].attributes),
    )
  )
    return [writes];
  const classes = [...new Set(writes.map((write) => write.state.mapper))];
  const keys = new Map<RowWrite, unknown>();
  for (const write of writes) {
    const { mapper } = write.state;
    keys.set(
      write,
      isAlone(write) ? write : `${classes.indexOf(mapper)} ${write.attributes.map(({ name }) => name).join('\0')}`,
    );
  }
  const groups = [...groupBy(writes, (write) => keys.get(write)).values()];
  if (groups.length === 1 || !channel.gateway.dialect.capabilities.rowLocks) return groups;
  const runs = runsOf(writes, (write) => keys.get(write));
  if (runs.length <= Math.max(MOST_RUNS, groups.length)) return runs;
  yield* lockInOrder(executor, channel, writes);
  return groups;
}

export function* runUpdates(executor: QueryExecutor, plan: FlushPlan, writes: RowWrite[], readBack: ReadBack): Task {
  const channel = channelFor(executor, writes[0].state.mapper);
  for (const group of writes.length === 1 ? [writes] : yield* groupsOf(executor, channel, writes)) {
    const [first] = group;
    const { mapper } = first.state;
    for (const write of group) write.inheritKeys();
    yield* updateAlike(executor, channel, plan, group);
    const { referenced } = layoutOf(mapper);
    if (first.attributes.some(({ name }) => referenced.has(name))) carryKeys(executor.unit, plan, group);
    for (const write of group) {
      write.done = true;
      executor.unit.reindex(write.state);
    }
    if (first.sets(mapper.keyNames))
      for (const { state } of group) if (state.unit === executor.unit) rekey(executor.unit, state);
    if (first.expressions) readBack.add(group, [...first.expressions.keys()]);
    readBack.addWritten(group);
  }
}
