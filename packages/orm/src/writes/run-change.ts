import { type Result, type Table, UnsupportedError } from '@athanor/core';
import {
  atomically,
  type Channel,
  chunks,
  columnsIn,
  type DeleteNode,
  type Expr,
  hasNode,
  NODE,
  NONE,
  outputList,
  type Projection,
  runWrites,
  type SelectNode,
  SOURCE,
  type Task,
  type UpdateNode,
  type Values,
  type WriteState,
} from '@athanor/core/internal';
import { rowWriter } from '../flush/batch-writer.js';
import {
  deleteFromAllTables,
  deleteJoinedChildren,
  linksToJoinedCascades,
  referencedValues,
} from '../flush/joined-cascades.js';
import { channelFor, keyCondition, type QueryExecutor, selectRows } from '../loading/executor.js';
import type { Mapper } from '../mapping/mapper.js';
import { tokenOf } from '../state/tokens.js';
import {
  allConditions,
  type Change,
  changeNode,
  isSelfChecking,
  matchedRows,
  planChanges,
} from '../statements/change.js';
import { affectsLoaded, followChange, type Match } from './follow-change.js';
import { OUTER_DEPTH } from './run-insert.js';

type Assignments = NonNullable<Change['assignments']>;

/** Keys in one UPDATE or DELETE of chosen rows, which stays within the size of a request on every server. */
const KEYS_PER_WRITE = 100_000;

const WAIT = { wait: 'wait' } as const;

const hasSubquery = (tree: unknown): boolean => hasNode(tree, ({ kind }) => kind === 'select');

const keysOf = (matches: readonly Match[]): Values[] => matches.map(({ key }) => key);

/** Runs one change. */
class ChangeRun {
  readonly #executor: QueryExecutor;
  readonly change: Change;
  readonly #channel: Channel;
  readonly #mapper: Mapper;
  /** The rows that `choose` has locked, which are then written by key. */
  #chosen: readonly Match[] | undefined;

  constructor(executor: QueryExecutor, change: Change) {
    this.#executor = executor;
    this.change = change;
    this.#mapper = change.mapper;
    this.#channel = channelFor(executor, change.mapper);
  }

  /**
   * Finds and locks the rows ahead of the write, unless one statement can both find and write them safely.
   * `hasSiblings` says that other changes run first, whose writes must not alter what a subquery of this one finds.
   */
  *choose(returning: Projection | undefined, hasSiblings: boolean): Task {
    const { environment } = this.#executor.unit;
    const [change, { gateway }] = [this.change, this.#channel];
    const node = changeNode(change, environment, returning?.outputs);
    if (!node && returning)
      throw new UnsupportedError(
        `${this.#mapper.name} spans several tables, so this statement cannot return rows. Select them in the same transaction.`,
      );
    const mayRace = gateway.dialect.capabilities.rowLocks && !isSelfChecking(change, environment);
    if (node && !mayRace && !this.#cutsJoinedRows && !(hasSiblings && hasSubquery(change.where))) return;
    if (node) gateway.bind(node, environment);
    this.#chosen = yield* this.#match(node ? this.#newKey : (change.assignments ?? NONE));
  }

  /** Whether it deletes rows whose ON DELETE CASCADE reaches a joined subclass. */
  get #cutsJoinedRows(): boolean {
    const { catalog } = this.#executor.unit;
    return !this.change.assignments && catalog.derive(linksToJoinedCascades, this.#mapper.root).length > 0;
  }

  get #newKey(): Assignments {
    return this.change.assignments?.filter(({ column }) => column.primaryKey) ?? NONE;
  }

  /** Writes the rows. It gives their keys too, if loaded entities may need them. */
  *write(returning: Projection | undefined): Task<[Result<unknown>, readonly Match[]]> {
    const { unit } = this.#executor;
    const [change, channel, { root, view }] = [this.change, this.#channel, this.#mapper];
    const chosen = this.#chosen;
    if (chosen && this.#cutsJoinedRows)
      return [yield* atomically(channel, OUTER_DEPTH + 2, () => this.#deleteWithJoined(chosen, returning)), chosen];
    if (chosen) return [yield* this.#writeChosen(chosen, returning), chosen];
    const node = changeNode(change, unit.environment, returning?.outputs) as UpdateNode | DeleteNode;
    const isLoaded = affectsLoaded(unit, change);
    const newKey = this.#newKey;
    if (
      isLoaded &&
      !returning &&
      newKey.length === 0 &&
      channel.gateway.dialect.capabilities[`${node.kind}Returning`]
    ) {
      const table = (change.assignments?.[0].column.table ?? root.table) as Table;
      const key = node.target === change.source ? view.key : root.keyNames.map((name) => table.c[name][NODE]);
      const { rows, rowCount } = yield* channel.run(
        channel.gateway.bind({ ...node, returning: outputList(key) }, unit.environment),
      );
      return [{ rows: [], rowCount }, rows.map((row) => this.#decode(row, NONE))];
    }
    // Binding first refuses what the database cannot do before anything is sent.
    channel.gateway.bind(node, unit.environment);
    const matches = isLoaded ? yield* this.#match(newKey) : NONE;
    return [yield* runWrites(channel, [node], unit.environment, returning?.read), matches];
  }

  *#deleteWithJoined(matches: readonly Match[], returning: Projection | undefined): Task<Result<unknown>> {
    const { root } = this.#mapper;
    yield* deleteJoinedChildren(
      this.#executor,
      root,
      yield* referencedValues(this.#executor, this.#mapper, keysOf(matches)),
    );
    return yield* this.#writeChosen(matches, returning);
  }

  *#writeChosen(matches: readonly Match[], returning: Projection | undefined): Task<Result<unknown>> {
    const { environment } = this.#executor.unit;
    const [change, channel] = [this.change, this.#channel];
    const { assignments } = change;
    if (matches.length === 0) return { rows: [], rowCount: 0 };
    if (!changeNode(change, environment, returning?.outputs)) {
      yield* atomically(channel, OUTER_DEPTH + 1, () =>
        assignments ? this.#updateByKey(matches) : deleteFromAllTables(this.#executor, this.#mapper, keysOf(matches)),
      );
      return { rows: [], rowCount: matches.length };
    }
    // In a second statement, a subquery among the new values would see what the first one wrote.
    const size = hasSubquery(assignments?.map(({ value }) => value)) ? matches.length : KEYS_PER_WRITE;
    const nodes = chunks(matches, size).map((chunk) => {
      const byKey = { ...change, where: [this.#among(this.#mapper.view.key, chunk)] };
      return changeNode(byKey, environment, returning?.outputs) as UpdateNode | DeleteNode;
    });
    return yield* runWrites(channel, nodes, environment, returning?.read);
  }

  /** True where these columns hold the key of one of the rows. */
  #among(columns: readonly Expr[], matches: readonly Match[]): Expr {
    const { keyNames } = this.#mapper;
    return keyCondition(
      columns,
      matches.map(({ key }) => keyNames.map((name) => key[name])),
    );
  }

  #decode(row: readonly unknown[], assignments: Assignments): Match {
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
  *#match(assignments: Assignments): Task<Match[]> {
    const mapper = this.#mapper;
    const computed = assignments.filter(({ value }) => value.kind !== 'param' && value.kind !== 'constant');
    const given = assignments.flatMap(({ column: { key, type }, value }) => {
      if (value.kind !== 'param' && value.kind !== 'constant') return [];
      return [[key, type.transform && value.value !== null ? type.transform.fromDatabase(value.value) : value.value]];
    });
    const values = computed.map(({ value }) => value);
    const read = (rows: readonly unknown[][]): Match[] => {
      const matches = rows
        .map((row) => this.#decode(row, computed))
        .map(({ key, values }) => ({ key, values: { ...Object.fromEntries(given), ...values } }));
      return [...new Map(matches.map((match) => [tokenOf(mapper, mapper.keyNames, match.key), match])).values()];
    };
    const change = this.change;
    const locked = read(yield* this.#select({ ...matchedRows(change, values), lock: WAIT }));
    const optional = this.#optionalTables(values);
    if (!this.#channel.gateway.dialect.capabilities.rowLocks || (!change.recheck && optional.length === 0))
      return locked;
    // Only a new statement sees what the transaction that held the locks did to the rows that were not locked.
    const current: unknown[][][] = [];
    for (const chunk of chunks(locked, KEYS_PER_WRITE)) {
      for (const table of optional) {
        const key = mapper.keyNames.map((name) => table.c[name][NODE]);
        const where = [this.#among(key, chunk)];
        yield* this.#select({ kind: 'select', outputs: outputList(key), from: [table[SOURCE]], where, lock: WAIT });
      }
      const where = [this.#among(mapper.view.key, chunk), ...(change.recheck ?? change.where)];
      current.push(yield* this.#select(matchedRows({ ...change, where }, values)));
    }
    return read(current.flat());
  }

  #select(node: SelectNode): Task<unknown[][]> {
    return selectRows(this.#executor, this.#channel, node);
  }

  /** The subclasses' tables that the conditions or these values read. They are outer-joined, which no lock reaches. */
  #optionalTables(values: readonly Expr[]): Table[] {
    const { environment } = this.#executor.unit;
    const { source, lifted } = this.change;
    const read = columnsIn([allConditions(this.change, environment), values], true);
    return source
      .expand(environment, lifted ?? NONE)
      .parts.flatMap(({ join, range, body }) =>
        join === 'left' && body.kind === 'table' && read.some((column) => column.range === range)
          ? (body.table as Table)
          : [],
      );
  }

  *#updateByKey(matches: readonly Match[]): Task {
    // Later tables go first, while their rows still have the old key.
    for (const { table } of this.#mapper.parts.toReversed()) {
      const columns = (this.change.assignments ?? NONE)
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
    for (const run of runs) yield* run.choose(returning, runs.length > 1);
    for (const run of runs) outcomes.push(yield* run.write(returning));
    return outcomes;
  }
  const outcomes = yield* runs.length > 1 ? atomically(channelFor(executor, model), OUTER_DEPTH, writeAll) : writeAll();
  for (const [at, [{ rowCount }, matches]] of outcomes.entries())
    if (rowCount > 0) yield* followChange(executor, runs[at].change, matches);
  return {
    rows: outcomes.flatMap(([{ rows }]) => rows),
    rowCount: outcomes.reduce((total, [{ rowCount }]) => total + rowCount, 0),
  };
}
