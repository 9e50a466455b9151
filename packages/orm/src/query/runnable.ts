import { type Criterion, MultipleResultsError, NoResultError, type Sort, type SqlText } from '@athanor/core';
import {
  Clauses,
  checkCount,
  firstSource,
  knownOptions,
  nameOf,
  noMoreArguments,
  type QueryNode,
  rawRows,
  STATE,
  SUBQUERY,
  sortKeysOf,
  sqlTextOf,
  type Task,
  toList,
} from '@athanor/core/internal';
import type { QueryExecutor } from '../loading/executor.js';
import { countResults, hasResults } from './counts.js';
import { type CursorOptions, type CursorPage, readCursorPage } from './cursor-pages.js';
import { DEFAULT_PAGE_SIZE, type Page, type PageOptions, readPage, sliceOf, totallyOrdered } from './pages.js';
import { planReading, readAll } from './reading.js';
import { atMost, type QueryOptions, type QueryState, resolved } from './state.js';
import { readBatches, readEach } from './stream.js';

/** The options of `search`. */
export interface SearchOptions<C = unknown> extends PageOptions {
  readonly orderBy?: Sort<C> | readonly Sort<C>[] | undefined;
}

function resultName(state: QueryState): string {
  const source = firstSource(state);
  return state.extra.view?.mapper.name ?? (source ? `row of ${nameOf(source)}` : 'row');
}

function* readFirst(executor: QueryExecutor, state: QueryState): Task<unknown> {
  return (yield* readAll(executor, atMost(state, 1)))[0] ?? null;
}

function* readOne(executor: QueryExecutor, state: QueryState, isRequired: boolean): Task<unknown> {
  const results = yield* readAll(executor, atMost(state, 2));
  if (results.length > 1)
    throw new MultipleResultsError(
      `The query matched more than one ${resultName(state)}. Narrow it, or use first() or all().`,
    );
  if (results.length === 0 && isRequired)
    throw new NoResultError(`The query matched no ${resultName(state)}. If that can happen, use oneOrNull().`);
  return results[0] ?? null;
}

function firstValue({ selection, extra }: QueryState, result: unknown): unknown {
  return extra.view || selection.kind !== 'group'
    ? result
    : (result as Record<string, unknown>)[selection.fields[0][0]];
}

/** A query that a session or database runs. Its results are `Row`, whose first value is `Scalar`. */
export abstract class Runnable<Row, Scalar, C> extends Clauses<C, QueryOptions> {
  override [SUBQUERY](): QueryNode {
    return this[STATE].extra.lateConditions ? this.derive(resolved(this[STATE]))[SUBQUERY]() : super[SUBQUERY]();
  }

  /** Every result. */
  all(...extra: []): Promise<Row[]> {
    noMoreArguments(extra, 'all()');
    return this.run(readAll) as Promise<Row[]>;
  }

  /** The first result, or `null`. */
  first(...extra: []): Promise<Row | null> {
    noMoreArguments(extra, 'first()');
    return this.run(readFirst) as Promise<Row | null>;
  }

  /** The only result. None is a `NoResultError`, and more a `MultipleResultsError`. */
  one(...extra: []): Promise<Row> {
    noMoreArguments(extra, 'one()');
    return this.run((executor, state) => readOne(executor, state, true)) as Promise<Row>;
  }

  /** The only result, or `null`. More is a `MultipleResultsError`. */
  oneOrNull(...extra: []): Promise<Row | null> {
    noMoreArguments(extra, 'oneOrNull()');
    return this.run((executor, state) => readOne(executor, state, false)) as Promise<Row | null>;
  }

  /** The first value of the first result, or `null`. */
  async scalar(...extra: []): Promise<Scalar | null> {
    noMoreArguments(extra, 'scalar()');
    const result = await this.first();
    return result === null ? null : (firstValue(this[STATE], result) as Scalar);
  }

  /** The first value of every result. */
  async scalars(...extra: []): Promise<Scalar[]> {
    noMoreArguments(extra, 'scalars()');
    return (await this.all()).map((result) => firstValue(this[STATE], result) as Scalar);
  }

  /** How many results there are. */
  count(...extra: []): Promise<number> {
    noMoreArguments(extra, 'count()');
    return this.run(countResults);
  }

  /** Whether there is a result. */
  exists(...extra: []): Promise<boolean> {
    noMoreArguments(extra, 'exists()');
    return this.run(hasResults);
  }

  /** One numbered page. Ties in the order are broken by primary key. */
  page(options: PageOptions = {}): Promise<Page<Row>> {
    return this.run((executor, state) =>
      readPage(executor, state, knownOptions(options, 'page()', ['page', 'perPage'])),
    ) as Promise<Page<Row>>;
  }

  /**
   * The page after or before a cursor. It stays right while rows come and go, and is as fast at any depth.
   *
   * @example
   * const second = await query.cursorPage({ size: 20, after: first.next });
   * const again = await query.cursorPage({ size: 20, before: second.previous });
   */
  cursorPage(options: CursorOptions = {}): Promise<CursorPage<Row>> {
    return this.run((executor, state) =>
      readCursorPage(executor, state, knownOptions(options, 'cursorPage()', ['size', 'after', 'before'])),
    ) as Promise<CursorPage<Row>>;
  }

  /** The results one by one, in bounded memory. The session flushes and lets go of them as it goes. */
  stream(...extra: []): AsyncGenerator<Row, void, undefined> {
    noMoreArguments(extra, 'stream()');
    return readEach(this[STATE]) as AsyncGenerator<Row, void, undefined>;
  }

  /** The results in lists of `size`, in bounded memory. The session flushes and lets go of each. */
  batches(size = 1000, ...extra: []): AsyncGenerator<Row[], void, undefined> {
    noMoreArguments(extra, 'batches()');
    return readBatches(this[STATE], checkCount(size, 'The size of a batch', 1)) as AsyncGenerator<
      Row[],
      void,
      undefined
    >;
  }

  /** The query limited to one page, from 1. Ties in the order are broken by primary key. */
  paginate(perPage: number = DEFAULT_PAGE_SIZE, page = 1): this {
    return this.derive({ ...this.#ordered(), ...sliceOf({ page, perPage }) });
  }

  /** The query filtered, ordered and, if a page or its size is given, limited. The default order is by primary key. */
  search(criteria: Criterion<C> | readonly Criterion<C>[] = [], options: SearchOptions<C> = {}): this {
    const { page, perPage, orderBy = [] } = knownOptions(options, 'search()', ['page', 'perPage', 'orderBy']);
    const query = this.whereAll(toList(criteria)).orderBy(...(sortKeysOf(orderBy) as Sort<C>[]));
    return page === undefined && perPage === undefined ? query.derive(query.#ordered()) : query.paginate(perPage, page);
  }

  /** Refreshes the entities that it meets, even those that this transaction has read. Unwritten changes stay. */
  populateExisting(...extra: []): this {
    noMoreArguments(extra, 'populateExisting()');
    return this.told({ always: true });
  }

  /** The text and parameters of its first statement. */
  toSQL(...extra: []): SqlText {
    noMoreArguments(extra, 'toSQL()');
    return sqlTextOf(planReading(this[STATE].extra.runner.preview(), resolved(this[STATE])).bound);
  }

  /** The database's plan for it, in the rows that the database gives. */
  explain(...extra: []): Promise<Record<string, unknown>[]> {
    noMoreArguments(extra, 'explain()');
    return this.run(function* (executor, state) {
      const { channel, bound } = planReading(executor, state);
      const sql = channel.gateway.dialect.compiler({}).explainPrefix() + bound.compiled.statement.sql;
      const statement = { sql, mode: 'raw', named: true, smallIntegers: false, reusable: false } as const;
      // A connection that only reads may refuse even to plan a write.
      const effect = bound.compiled.effect === 'write' ? 'write' : 'read';
      return rawRows(yield* channel.run({ ...bound, compiled: { ...bound.compiled, statement, effect } }));
    });
  }

  protected told(change: Partial<QueryOptions>): this {
    return this.derive({ extra: { ...this[STATE].extra, ...change } });
  }

  protected run<T>(work: (executor: QueryExecutor, state: QueryState) => Task<T>): Promise<T> {
    const state = this[STATE];
    return state.extra.runner.read((executor) => work(executor, resolved(state)));
  }

  #ordered(): QueryState {
    return totallyOrdered(this[STATE], this[STATE].extra.runner.preview().unit.environment);
  }
}
