import { type Result, UnsupportedError } from '@athanor/core';
import {
  atomically,
  type Channel,
  chunks,
  type Expr,
  NONE,
  outputList,
  type Projection,
  runWrites,
  SOURCE,
  type Task,
  type Values,
  type WriteState,
} from '@athanor/core/internal';
import { rowWriter } from '../flush/batch-writer.js';
import { reachedByDelete } from '../flush/referential-actions.js';
import { nodesOf } from '../flush/row-keys.js';
import { refillAfterRestore } from '../flush/soft-deletes.js';
import { finishLoad, loadRelationship } from '../loading/eager.js';
import { channelFor, KEYS_PER_STATEMENT, keyCondition, type QueryExecutor, selectRows } from '../loading/executor.js';
import { Load } from '../loading/load.js';
import { reread } from '../loading/reread.js';
import { layoutOf } from '../mapping/configure.js';
import type { Mapper } from '../mapping/mapper.js';
import { inBulk, peekCollection } from '../state/collection-state.js';
import { type InstanceState, tokenOf } from '../state/instance-state.js';
import { markDeleted, takeStored } from '../state/stored.js';
import { type Change, changeNode, matchedRows, planChanges } from './change.js';
import { OUTER_DEPTH } from './run-insert.js';

/** A row that a change reaches: its key, and the new values that were asked for. */
interface Match {
  readonly key: Values;
  readonly values: Values;
}

/** Runs one change, and brings the loaded entities into step with it. */
class ChangeRun {
  readonly #executor: QueryExecutor;
  readonly #change: Change;
  readonly #channel: Channel;
  readonly #mapper: Mapper;

  constructor(executor: QueryExecutor, change: Change) {
    this.#executor = executor;
    this.#change = change;
    this.#mapper = change.mapper;
    this.#channel = channelFor(executor, change.mapper);
  }

  /** Writes the rows. It gives their keys too, if any entity of their class is loaded. */
  *write(returning: Projection | undefined): Task<[Result<unknown>, readonly Match[]]> {
    const { unit } = this.#executor;
    const [change, channel, { root, view, name }] = [this.#change, this.#channel, this.#mapper];
    const { assignments } = change;
    const node = changeNode(change, unit.environment, returning?.outputs);
    if (!node && returning)
      throw new UnsupportedError(
        `${name} spans several tables, so this statement cannot return rows. Select them in the same transaction.`,
      );
    if (!node) {
      const matches = yield* this.#match(assignments ?? NONE);
      yield* atomically(channel, OUTER_DEPTH + 1, () =>
        assignments ? this.#updateByKey(matches) : this.#deleteByKey(matches),
      );
      return [{ rows: [], rowCount: matches.length }, matches];
    }
    const isLoaded = !!unit.maps.get(root)?.size;
    const newKey = assignments?.filter(({ column }) => column.primaryKey) ?? NONE;
    if (
      isLoaded &&
      !returning &&
      newKey.length === 0 &&
      node.target === change.source &&
      channel.gateway.dialect.capabilities[`${node.kind}Returning`]
    ) {
      const { rows, rowCount } = yield* channel.run(
        channel.gateway.bind({ ...node, returning: outputList(view.key) }, unit.environment),
      );
      return [{ rows: [], rowCount }, rows.map((row) => this.#decode(row, NONE))];
    }
    // Binding first refuses what the database cannot do before anything is sent.
    channel.gateway.bind(node, unit.environment);
    const matches = isLoaded ? yield* this.#match(newKey) : NONE;
    return [yield* runWrites(channel, [node], unit.environment, returning?.read), matches];
  }

  *follow(matches: readonly Match[]): Task {
    const executor = this.#executor;
    const { unit } = executor;
    const mapper = this.#mapper;
    const { assignments } = this.#change;
    const loaded = matches.flatMap(({ key, values }) => {
      const state = unit.find(mapper.root, tokenOf(mapper, mapper.keyNames, key));
      return state ? [[state, values] as const] : [];
    });
    const states = loaded.map(([state]) => state);
    const names: readonly string[] = assignments?.map(({ column }) => column.key) ?? NONE;
    if (!assignments) inBulk(() => markDeleted(unit, states));
    else {
      const moved = mapper.keyNames.filter((name) => names.includes(name));
      for (const [state, values] of moved.length > 0 ? loaded : NONE)
        takeStored(
          unit,
          state,
          moved.map((name) => [name, values[name]]),
        );
      yield* reread(executor, states);
      yield* this.#refillCollections(names);
    }
    const carries = mapper.root.linksIn.filter(
      ({ constraint, parentNames }) => constraint?.onUpdate && parentNames.some((name) => names.includes(name)),
    );
    for (const root of assignments ? new Set(carries.map((link) => link.child)) : reachedByDelete(mapper.root)) {
      const missing = yield* reread(executor, unit.maps.get(root)?.values() ?? NONE);
      inBulk(() => markDeleted(unit, missing));
    }
  }

  /** Rows that are not loaded may have moved into collections that are. */
  *#refillCollections(names: readonly string[]): Task {
    const { unit } = this.#executor;
    const load = new Load(this.#executor);
    const { softDelete } = this.#mapper;
    const mayRestore = !!softDelete && names.includes(softDelete.name) && !!this.#change.lifted;
    for (const link of layoutOf(this.#mapper).links) {
      for (const relationship of mayRestore || link.childNames.some((name) => names.includes(name))
        ? link.toChildren
        : NONE) {
        const isWhole = (owner: InstanceState): boolean =>
          !!peekCollection(owner, relationship)?.loaded && !peekCollection(owner, relationship)?.partial;
        yield* loadRelationship(
          load,
          { relationship, children: NONE },
          relationship,
          (unit.maps.get(link.parent)?.values() ?? NONE).filter(isWhole),
        );
      }
    }
    yield* finishLoad(load);
    if (mayRestore) yield* refillAfterRestore(this.#executor, new Set(this.#mapper.descendants()));
  }

  #decode(row: readonly unknown[], assignments: NonNullable<Change['assignments']>): Match {
    const { codec } = this.#channel.gateway.dialect;
    const { key } = this.#mapper;
    const values = (columns: readonly { key: string; type: Expr['type'] }[], from: number): Values =>
      Object.fromEntries(
        columns.map((column, at) => [
          column.key,
          row[from + at] === null ? null : codec.decoder(column.type)(row[from + at]),
        ]),
      );
    return {
      key: values(
        key.map(({ column }) => column),
        0,
      ),
      values: values(
        assignments.map(({ column }) => column),
        key.length,
      ),
    };
  }

  /** Locks the rows, and works out these assignments on them as they are. */
  *#match(assignments: NonNullable<Change['assignments']>): Task<Match[]> {
    const mapper = this.#mapper;
    const computed = assignments.filter(({ value }) => value.kind !== 'param' && value.kind !== 'constant');
    const given = assignments.flatMap(({ column: { key, type }, value }) => {
      if (value.kind !== 'param' && value.kind !== 'constant') return [];
      return [[key, type.transform && value.value !== null ? type.transform.fromDatabase(value.value) : value.value]];
    });
    const node = matchedRows(
      this.#change,
      computed.map(({ value }) => value),
    );
    const rows = yield* selectRows(this.#executor, this.#channel, { ...node, lock: { wait: 'wait' } });
    const matches = rows
      .map((row) => this.#decode(row, computed))
      .map(({ key, values }) => ({ key, values: { ...Object.fromEntries(given), ...values } }));
    return [...new Map(matches.map((match) => [tokenOf(mapper, mapper.keyNames, match.key), match])).values()];
  }

  *#updateByKey(matches: readonly Match[]): Task {
    // Later tables go first, while their rows still have the old key.
    for (const { table } of this.#mapper.parts.toReversed()) {
      const columns = (this.#change.assignments ?? NONE)
        .map(({ column }) => column)
        .filter((column) => column.table === table);
      const keys = table.primaryKey;
      if (columns.length === 0) continue;
      const read = ({ key, values }: Match, at: number): unknown =>
        at < keys.length ? key[keys[at].key] : values[columns[at - keys.length].key];
      const writer = rowWriter(this.#channel.gateway.dialect, { table, keys, columns, returning: NONE });
      yield* writer.write(
        this.#channel,
        this.#executor.unit.environment,
        matches,
        read,
        () => undefined,
        columns.some((column) => column.primaryKey),
      );
    }
  }

  *#deleteByKey(matches: readonly Match[]): Task {
    const { catalog, environment } = this.#executor.unit;
    const mapper = this.#mapper;
    const family = catalog.familyOf(mapper).filter(({ root }) => root === mapper.root);
    for (const table of [...new Set(family.flatMap(({ parts }) => parts.map((part) => part.table)))].reverse()) {
      for (const chunk of chunks(matches, KEYS_PER_STATEMENT)) {
        const where = [
          keyCondition(
            nodesOf(table, table.primaryKey),
            chunk.map(({ key }) => table.primaryKey.map((column) => key[column.key])),
          ),
        ];
        yield* this.#channel.run(
          this.#channel.gateway.bind({ kind: 'delete', target: table[SOURCE], where }, environment),
        );
      }
    }
  }
}

/** Runs an UPDATE or DELETE of a model, all or nothing. */
export function* runChange(
  executor: QueryExecutor,
  model: Mapper,
  state: WriteState,
  returning: Projection | undefined,
  hard: boolean,
): Task<Result<unknown>> {
  const runs = planChanges(model, state, executor.unit.environment, hard).map(
    (change) => new ChangeRun(executor, change),
  );
  if (returning && (runs.length > 1 || model.declaration.tableless))
    throw new UnsupportedError(
      `${model.name} is in several tables, so this statement cannot return rows. Run it for each subclass.`,
    );
  executor.unit.noteStatement();
  function* writeAll(): Task<[Result<unknown>, readonly Match[]][]> {
    const outcomes: [Result<unknown>, readonly Match[]][] = [];
    for (const run of runs) outcomes.push(yield* run.write(returning));
    return outcomes;
  }
  const outcomes = yield* runs.length > 1 ? atomically(channelFor(executor, model), OUTER_DEPTH, writeAll) : writeAll();
  for (const [at, [{ rowCount }, matches]] of outcomes.entries()) if (rowCount > 0) yield* runs[at].follow(matches);
  return {
    rows: outcomes.flatMap(([{ rows }]) => rows),
    rowCount: outcomes.reduce((total, [{ rowCount }]) => total + rowCount, 0),
  };
}
