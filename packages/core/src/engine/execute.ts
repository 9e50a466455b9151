import type { Bound } from '../compiler/compiled.js';
import type { SqlTraits } from '../dialects/sql-traits.js';
import type { DriverResult } from '../driver/driver.js';
import { QueryError, UniqueViolationError } from '../errors/index.js';
import { NODE } from '../expressions/operands.js';
import { Sql } from '../expressions/sql.js';
import type { DeleteNode, Environment, InsertNode, RawNode, UpdateNode } from '../nodes/nodes.js';
import { Clauses, STATE, selectNode } from '../query/clauses.js';
import { project, type Reader } from '../query/projection.js';
import { planWrite, Write } from '../query/writes.js';
import type { Context } from '../schema/column-builder.js';
import { type Task, wait } from '../util/task.js';
import { describeValue, isPlainObject, setOwn } from '../util/values.js';
import type { Channel } from './channel.js';
import { rawSqlErrors, traitsOf } from './raw-sql.js';

/** What `execute` gives. */
export interface Result<Row = Record<string, unknown>> {
  readonly rows: Row[];
  /** Rows matched by a write, or else rows returned. */
  readonly rowCount: number;
}

/** What `execute` takes: a query, an INSERT, UPDATE or DELETE, or `sql`. */
export type Executable = { readonly '~result': unknown } | Sql;

/** The options of `execute`. */
export interface ExecuteOptions {
  /**
   * `false` sends raw SQL with no transaction around it, and `true` begins one even for a statement that is
   * known to do better without, such as PostgreSQL's CALL.
   */
  readonly transaction?: boolean | undefined;
}

/** What else the caller of `execute` has under way: nothing, changes that it would commit too, or a transaction. */
export type Company = 'none' | 'changes' | 'transaction';

/** Checks the options of `execute`, and says whether it should send the statement alone. Only raw SQL has `traits`. */
export function runsAlone(
  statement: unknown,
  options: ExecuteOptions,
  company: Company,
  traits: SqlTraits | undefined,
): boolean {
  const isValid = ([name, value]: [string, unknown]) => name === 'transaction' && typeof (value ?? false) === 'boolean';
  if (!isPlainObject(options) || !Object.entries(options).every(isValid)) {
    throw new QueryError('The only option of execute() is transaction, which is true or false.');
  }
  if (options.transaction === false) {
    if (company === 'transaction') throw rawSqlErrors.inTransaction();
    if (!(statement instanceof Write)) return traits !== undefined;
    throw new QueryError(
      '{ transaction: false } is for raw SQL. A write that Athanor builds may be several statements.',
    );
  }
  if (options.transaction || company === 'transaction') return false;
  return traits?.runsAlone === 'always' || (traits?.runsAlone === 'ifLone' && company === 'none');
}

/** The rows that `execute` gives for a statement. For `sql<Row>` they are what you say. */
export type ResultOf<S> = S extends { readonly '~result': infer Row }
  ? Row
  : S extends Sql<infer Row>
    ? unknown extends Row
      ? Record<string, unknown>
      : Row
    : never;

/** Rows of raw SQL as objects. */
export function rawRows({ rows, columns = [] }: Pick<DriverResult, 'rows' | 'columns'>): Record<string, unknown>[] {
  return rows.map((row) => {
    const result = {};
    for (let at = 0; at < columns.length; at++) setOwn(result, columns[at], row[at]);
    return result;
  });
}

/** Runs work of several statements so that it is all stored or none is, without ending the transaction. */
export function* atomically<T>(channel: Channel, depth: number, work: () => Task<T>): Task<T> {
  yield* channel.begin();
  yield* channel.savepoint('savepoint', depth);
  try {
    const result = yield* work();
    yield* channel.savepoint('release', depth);
    return result;
  } catch (error) {
    if (channel.connection && channel.connection.transaction !== 'none') {
      yield* channel.savepoint('rollbackTo', depth);
      yield* channel.savepoint('release', depth);
    }
    throw error;
  }
}

/** The depth of the savepoint around one call, which is beyond any that users nest to. */
export const CALL_DEPTH = 0;

type WriteNode = InsertNode | UpdateNode | DeleteNode;

function* runInTurn(
  channel: Channel,
  nodes: readonly WriteNode[],
  bound: readonly Bound[],
  read: Reader | undefined,
): Task<Result<unknown>> {
  const rows: unknown[] = [];
  let rowCount = 0;
  for (const [at, node] of nodes.entries()) {
    const result = yield* channel.run(bound[at]);
    if (read) for (const row of result.rows) rows.push(read(row));
    const isUpsert = node.kind === 'insert' && node.conflict?.assignments.length;
    const given = isUpsert && (Array.isArray(node.rows) ? node.rows.length : result.rowsGiven);
    // MySQL counts an updated row twice, and the others pass over a row that fails the guard.
    const wanted = given || result.rowCount;
    if (result.rowCount < wanted && node.kind === 'insert' && node.conflict?.guard) {
      const { name } = node.target.table;
      throw new UniqueViolationError(
        `An upsert into ${name} met a row that is outside a filter or soft-deleted, which it may not change. Change the value that is taken, or lift soft deletion with withDeleted.`,
        { table: name },
      );
    }
    rowCount += wanted;
  }
  return { rows, rowCount };
}

/** Runs the statements of one write, all or nothing. */
export function* runWrites(
  channel: Channel,
  nodes: readonly WriteNode[],
  environment: Environment,
  read: Reader | undefined,
): Task<Result<unknown>> {
  const bound = nodes.map((node) => channel.gateway.bind(node, environment));
  const work = (): Task<Result<unknown>> => runInTurn(channel, nodes, bound, read);
  const mayFailLate = nodes.length > 1 || (nodes[0]?.kind === 'insert' && nodes[0].conflict?.guard);
  return yield* mayFailLate ? atomically(channel, CALL_DEPTH, work) : work();
}

/** Runs a statement whose rows are plain objects. */
export function* executeOn(
  channel: Channel,
  statement: unknown,
  environment: Environment,
  context: Context,
  options: ExecuteOptions = {},
  company: Company = 'transaction',
): Task<Result<unknown>> {
  const { gateway } = channel;
  yield* wait(gateway.ready());
  const { codec } = gateway.dialect;
  const raw = statement instanceof Sql ? gateway.bind(statement[NODE] as RawNode, environment) : undefined;
  const isAlone = runsAlone(statement, options, company, raw && traitsOf(raw, gateway.dialect));
  if (raw) {
    const result = yield* isAlone ? channel.runAlone(raw) : channel.run(raw);
    return { rows: rawRows(result), rowCount: result.rowCount };
  }
  if (statement instanceof Clauses) {
    const state = statement[STATE];
    const { outputs, read } = project(state.selection, state, codec);
    const { rows } = yield* channel.run(gateway.bind(selectNode(state, outputs), environment));
    return { rows: rows.map(read), rowCount: rows.length };
  }
  if (statement instanceof Write) {
    const state = statement[STATE];
    const returning = state.returning && project(state.returning, {}, codec);
    return yield* runWrites(
      channel,
      planWrite(state, gateway.dialect, context, returning?.outputs),
      environment,
      returning?.read,
    );
  }
  throw new QueryError(
    `execute() needs a statement, and got ${describeValue(statement)}. Write SQL text with the tag: sql\`select 1\`.`,
  );
}
