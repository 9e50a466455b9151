import { type Bound, type Channel, NONE, type Task } from '@athanor/core/internal';
import { finishAtOnce, finishLoad, loadPaths } from '../loading/eager.js';
import { type Clauses, EntitySelect, type Wanted } from '../loading/entity-select.js';
import { type QueryExecutor, scratchExecutor } from '../loading/executor.js';
import { Load } from '../loading/load.js';
import { rowLayoutOf } from '../loading/row-layout.js';
import type { View } from '../mapping/view.js';
import type { InstanceState } from '../state/instance-state.js';
import { dictOfEntity, dictOfRow } from './dicts.js';
import { clausesOf, distinctEntityClauses, repeatsEntities } from './distinct-entities.js';
import { isSliced, type QueryState, type Reading, type ReadingOptions } from './state.js';

const entityOf = (state: InstanceState): object => state.entity;

/** Loads what a query includes for its entities, and gives its results. */
export function* finishEntities(
  load: Load,
  { paths = NONE, asDicts }: QueryState['extra'],
  states: readonly InstanceState[],
): Task<unknown[]> {
  if (paths.length > 0) yield* loadPaths(load, paths, states);
  if (!finishAtOnce(load)) yield* finishLoad(load);
  return states.map(asDicts ? (state) => dictOfEntity(state, paths) : entityOf);
}

/** One run of a query of entities. */
export class EntityReading implements Reading {
  readonly channel: Channel;
  readonly bound: Bound;
  readonly places: readonly number[];
  readonly #executor: QueryExecutor;
  readonly #state: QueryState;
  readonly #view: View;
  readonly #clauses: Clauses;
  readonly #wanted: Wanted;
  /** The query's own joins may give an entity in several rows. */
  readonly #repeats: boolean;
  /** The load that the next rows belong to. Each batch of a stream is one of its own. */
  #next: readonly [Load, EntitySelect] | undefined;

  constructor(
    executor: QueryExecutor,
    channel: Channel,
    state: QueryState,
    view: View,
    { extras, streams }: ReadingOptions,
  ) {
    const { extra, lock, groupBy } = state;
    const { paths = NONE, undefer, asDicts, combined } = extra;
    const { environment } = executor.unit;
    const repeats = repeatsEntities(state, view, environment);
    const isRewritten = repeats && (isSliced(state) || streams || asDicts || state.distinctOn);
    const clauses = isRewritten ? distinctEntityClauses(state, view, environment) : clausesOf(state);
    const isClosed = lock || groupBy?.length || clauses.joins?.some(({ join }) => join === 'full');
    this.channel = channel;
    this.#executor = executor;
    this.#state = state;
    this.#view = view;
    this.#clauses = clauses;
    this.#wanted = { paths, undefer, extras, joins: isClosed ? 'none' : streams || combined ? 'one' : 'any' };
    this.#repeats = repeats && !isRewritten;
    this.#next = this.#plan();
    this.bound = channel.gateway.bind(this.#next[1].node, environment);
    this.places = this.#next[1].places;
  }

  *results(rows: unknown[][], _columns?: readonly string[], origins?: unknown[][]): Task<unknown[]> {
    const next = this.#next ?? this.#plan();
    const { extra } = this.#state;
    this.#next = undefined;
    const dicts = extra.asDicts ? this.#plainDicts(next[1], rows, origins) : undefined;
    return dicts ?? (yield* finishEntities(next[0], extra, this.#read(next[1], rows, origins)));
  }

  #plan(): readonly [Load, EntitySelect] {
    const { extra, lock, lifted } = this.#state;
    const load = new Load(
      extra.asDicts ? scratchExecutor(this.#executor) : this.#executor,
      lock ? 'lock' : !!extra.always,
      lifted,
    );
    return [load, new EntitySelect(load, this.channel, this.#view, this.#clauses, this.#wanted)];
  }

  /** The rows as plain objects, or `undefined` if includes or missing columns make it necessary to build entities first. */
  #plainDicts(select: EntitySelect, rows: unknown[][], origins: unknown[][] | undefined): object[] | undefined {
    const { paths, undefer } = this.#wanted;
    const layout = rowLayoutOf(this.#executor.unit, this.#view, this.channel.gateway.dialect.codec, undefer);
    if (paths.length > 0 || select.repeats || layout.classes.some(({ lacking }) => lacking.length > 0))
      return undefined;
    if (origins) for (const row of rows) origins.push(row);
    return rows.map((row) => dictOfRow(layout, row));
  }

  #read(select: EntitySelect, rows: unknown[][], origins: unknown[][] | undefined): InstanceState[] {
    const states = new Array<InstanceState>(rows.length);
    const seen = this.#repeats || select.repeats ? new Set<InstanceState>() : undefined;
    let count = 0;
    for (let at = 0; at < rows.length; at++) {
      const found = select.read(rows[at]);
      if (found === undefined || seen?.has(found)) continue;
      seen?.add(found);
      states[count++] = found;
      origins?.push(rows[at]);
    }
    if (count < rows.length) states.length = count;
    select.finish();
    return states;
  }
}
