import type {
  Bound,
  Channel,
  Expr,
  JoinNode,
  RawNode,
  SelectNode,
  SelectState,
  Source,
  Task,
} from '@athanor/core/internal';
import type { QueryExecutor } from '../loading/executor.js';
import type { IncludePath } from '../loading/includes.js';
import type { View } from '../mapping/view.js';
import type { Shape } from './shape.js';

/** What a query does once it is its session's turn. */
export type Work<T> = (executor: QueryExecutor) => Task<T>;

/** A session's part in a stream, which takes one turn for each batch. */
export interface StreamRunner {
  /** Flushes as a query would, and runs the work. */
  read<T>(work: Work<T>): Promise<T>;
  /** Runs clean-up, whatever state the session is in. */
  tidy(work: Work<void>): Promise<void>;
}

/** What runs a query: a session, or a database that finds or makes one. */
export interface Runner {
  /** Flushes, and runs work that reads. */
  read<T>(work: Work<T>): Promise<T>;
  write<T>(work: Work<T>): Promise<T>;
  openStream(): StreamRunner;
  /** An executor to compile with. Nothing may be sent through it. */
  preview(): QueryExecutor;
}

/** The options of a session's query besides its SQL clauses. */
export interface QueryOptions {
  readonly runner: Runner;
  /** The model of a query that gives entities. */
  readonly view: View | undefined;
  readonly paths?: readonly IncludePath[];
  readonly undefer?: readonly string[];
  readonly asDicts?: boolean;
  readonly shape?: Shape | undefined;
  /** What a `select` includes, for each model or alias that it selects whole. */
  readonly pathsBySource?: ReadonlyMap<Source, readonly IncludePath[]>;
  /** Set by `populateExisting()`: entities that are loaded already are always refreshed. */
  readonly always?: boolean;
  readonly allRows?: boolean;
  readonly raw?: RawNode | SelectNode;
  /** Conditions that are built after the autoflush: `user.posts.query()` needs the key that a new user gets there. */
  readonly lateConditions?: (() => readonly Expr[]) | undefined;
  /** The join to the keys that a set operation gave. An entity that `unionAll` repeats is not made distinct. */
  readonly combined?: JoinNode;
}

export type QueryState = SelectState<QueryOptions>;

/** The state with its `lateConditions` built and put in `where`. Call it after the autoflush. */
export function resolved(state: QueryState): QueryState {
  const { lateConditions } = state.extra;
  return lateConditions
    ? {
        ...state,
        where: [...lateConditions(), ...(state.where ?? [])],
        extra: { ...state.extra, lateConditions: undefined },
      }
    : state;
}

export const isSliced = ({ limit, offset }: Pick<QueryState, 'limit' | 'offset'>): boolean =>
  limit !== undefined || !!offset;

/** The query limited to this many results, unless it gives fewer or is the user's own SQL. */
export function atMost(state: QueryState, count: number): QueryState {
  return state.extra.raw || (state.limit ?? Number.POSITIVE_INFINITY) <= count ? state : { ...state, limit: count };
}

/** One run of a query: its statement, and how its rows become results. */
export interface Reading {
  readonly channel: Channel;
  readonly bound: Bound;
  /** The positions in a row of the `extras` that were asked for. */
  readonly places: readonly number[];
  /** `origins` gets the row that each result came from. `columns` are the names that raw SQL gave. */
  results(rows: unknown[][], columns?: readonly string[], origins?: unknown[][]): Task<unknown[]>;
}

export interface ReadingOptions {
  /** More values to select. */
  readonly extras?: readonly Expr[];
  /** The rows come in batches, so no result may span rows. */
  readonly streams?: boolean;
}
