import { StaleDataError } from '@athanor/core';
import {
  type Channel,
  chunks,
  groupBy,
  hasNode,
  NONE,
  outerColumnsIn,
  outputList,
  type Task,
} from '@athanor/core/internal';
import { channelFor, KEYS_PER_STATEMENT, keyCondition, type QueryExecutor, selectRows } from '../loading/executor.js';
import { tokenReader } from '../loading/related.js';
import { layoutOf } from '../mapping/configure.js';
import { ownRowsSource } from '../mapping/expansion.js';
import type { Mapper } from '../mapping/mapper.js';
import { filterConditions, filterValuesOf, type SessionEnvironment, WITH_DELETED } from '../mapping/restrictions.js';
import { describeEntity } from '../state/entities.js';
import { hasMoved } from '../state/foreign-keys.js';
import type { InstanceState } from '../state/instance-state.js';
import type { UnitOfWork } from '../state/unit-of-work.js';
import { checkFilterValue, outsideFilter } from '../statements/filter-values.js';
import type { RowWrite } from './row-write.js';

// A filter such as `tenantId = 7` is checked in memory, and goes into each UPDATE and DELETE. One such as
// `Step.r.project.has()` only the database can check, which the SELECTs here do.

/** Those of these stored entities whose rows the session's filters hide. */
function* hiddenAmong(executor: QueryExecutor, states: readonly InstanceState[]): Task<InstanceState[]> {
  const hidden: InstanceState[] = [];
  for (const [mapper, own] of groupBy(states, (state) => state.mapper)) {
    const { view, keyNames } = mapper;
    const channel = channelFor(executor, mapper);
    const tokenAt = tokenReader(channel, mapper, keyNames, [...keyNames.keys()]);
    const from = [ownRowsSource(view, [WITH_DELETED])];
    for (const chunk of chunks(own, KEYS_PER_STATEMENT)) {
      const keys = chunk.map((state) => state.storedValues()).map((values) => keyNames.map((name) => values[name]));
      const where = [keyCondition(view.key, keys)];
      const rows = yield* selectRows(executor, channel, { kind: 'select', outputs: outputList(view.key), from, where });
      const seen = new Set(rows.map(tokenAt));
      if (rows.length < chunk.length) for (const state of chunk) if (!seen.has(state.identityKey)) hidden.push(state);
    }
  }
  return hidden;
}

/** The entities of a flush that joined the session detached and have filters: those to be written, and their new parents. */
export function uncheckedEntities(unit: UnitOfWork): InstanceState[] {
  const found = new Set<InstanceState>();
  const note = (state: InstanceState | undefined): void => {
    if (state?.isFromOutside && state.unit === unit && state.mapper.filters.length > 0) found.add(state);
  };
  const noteWithParents = (state: InstanceState): void => {
    note(state);
    for (const link of state.hasRelated ? layoutOf(state.mapper).links : NONE)
      if (hasMoved(state, link)) note(state.heldParent(link));
  };
  unit.pending?.forEach(noteWithParents);
  unit.dirty?.forEach(noteWithParents);
  unit.removed?.forEach(note);
  return [...found];
}

/** Refuses to write or point at a row that came from another session and is outside this one's filters. */
export function* checkInsideFilters(executor: QueryExecutor, states: readonly InstanceState[]): Task {
  const { unit } = executor;
  const doubtful = states.filter((state) => {
    const { filterValues, isWhole } = filterValuesOf(state.mapper, unit.environment);
    for (const each of filterValues) {
      const stored = state.storedValue(each.attribute);
      if (stored !== undefined) checkFilterValue(state.mapper, each, stored);
    }
    return !isWhole;
  });
  const [hidden] = yield* hiddenAmong(executor, doubtful);
  if (hidden) {
    throw new StaleDataError(
      `${describeEntity(hidden)} is outside the filters of this session, or its row was deleted. Load it in this session, or lift the filter with withoutFilters.`,
    );
  }
  for (const state of states) state.isFromOutside = false;
}

/** A filter that follows a relationship and depends on the session's context, and so keeps tenants apart. */
interface FollowingFilter {
  readonly name: string;
  /** The attributes of its own model that it reads. */
  readonly reads: readonly string[];
}

function followingFilters({ unit }: QueryExecutor, channel: Channel, mapper: Mapper): FollowingFilter[] {
  return filterConditions(mapper, unit.environment).flatMap(([name, condition]) => {
    if (!hasNode(condition, ({ kind }) => kind === 'select')) return NONE;
    // The filters of the models in its subqueries run only when it is compiled.
    let readsContext = false;
    const context = new Proxy(unit.environment.context, {
      get(target, key) {
        readsContext = true;
        return Reflect.get(target, key);
      },
    });
    const { view } = mapper;
    const node = { kind: 'select', outputs: outputList(view.key), from: [ownRowsSource(view, NONE)] } as const;
    channel.gateway.bind(node, { ...unit.environment, context } as SessionEnvironment);
    const reads = outerColumnsIn(condition).flatMap(({ definition }) => definition?.key ?? NONE);
    return readsContext ? { name, reads } : NONE;
  });
}

/** Refuses writes that have just put a row under a parent which the session's filters hide, such as another tenant's. */
export function* checkStillInsideFilters(executor: QueryExecutor, writes: readonly RowWrite[]): Task {
  for (const [mapper, own] of groupBy(writes, ({ state }) => state.mapper)) {
    const [filter, ...others] = followingFilters(executor, channelFor(executor, mapper), mapper);
    if (!filter) continue;
    const reads = [filter, ...others].flatMap((each) => each.reads);
    const moved = own.filter((write) => write.kind === 'insert' || write.sets(reads)).map(({ state }) => state);
    const [hidden] = yield* hiddenAmong(executor, moved);
    if (hidden) throw outsideFilter(mapper, filter.reads[0] ?? mapper.keyNames[0], filter.name, hidden.path);
  }
}
