import { StaleDataError } from '@athanor/core';
import { groupBy, NONE, type Task } from '@athanor/core/internal';
import { isDeferred } from '../loading/deferred.js';
import type { QueryExecutor } from '../loading/executor.js';
import { reread } from '../loading/reread.js';
import type { Mapper } from '../mapping/mapper.js';
import { filterValuesOf } from '../mapping/restrictions.js';
import { describeEntity } from '../state/entities.js';
import type { InstanceState } from '../state/instance-state.js';
import type { UnitOfWork } from '../state/unit-of-work.js';
import { uniqueKeysOf } from './unique-order.js';

// A flush checks filters and orders unique values by what the rows hold, which a deferred column leaves unread.

const deferredOf = (mapper: Mapper): string[] =>
  mapper.attributes.filter((attribute) => isDeferred(mapper, attribute)).map(({ name }) => name);

function lackedBy({ catalog, environment }: UnitOfWork, state: InstanceState, deferred: readonly string[]): string[] {
  const { mapper } = state;
  const needed = filterValuesOf(mapper, environment).filterValues.map(({ attribute }) => attribute.name);
  for (const { watched } of catalog.derive(uniqueKeysOf, mapper))
    if (state.isRemoved || state.isAnyAssigned(watched)) needed.push(...watched);
  return deferred.filter((name) => needed.includes(name) && state.storedValue(mapper.attribute(name)) === undefined);
}

/** The work of reading those columns for the entities that are about to be written, if any lacks one. */
export function readGuards(executor: QueryExecutor): Task | undefined {
  const { unit } = executor;
  let lacking: Map<InstanceState, string[]> | undefined;
  let mapper: Mapper | undefined;
  let deferred: readonly string[] = NONE;
  const check = (state: InstanceState): void => {
    if (state.mapper !== mapper) {
      mapper = state.mapper;
      deferred = unit.catalog.derive(deferredOf, mapper);
    }
    if (deferred.length === 0 || state.status !== 'persistent' || !(state.assigned || state.isRemoved)) return;
    const names = lackedBy(unit, state, deferred);
    if (names.length > 0) lacking = (lacking ?? new Map()).set(state, names);
  };
  unit.dirty?.forEach(check);
  unit.removed?.forEach(check);
  return lacking && read(executor, lacking);
}

function* read(executor: QueryExecutor, lacking: ReadonlyMap<InstanceState, string[]>): Task {
  for (const states of groupBy(lacking.keys(), (state) => lacking.get(state)?.join('\0')).values()) {
    const [gone] = yield* reread(executor, states, { names: lacking.get(states[0]) });
    if (gone)
      throw new StaleDataError(
        `${describeEntity(gone)} has no row to be written. Someone else deleted it first. Roll back, and expunge it.`,
      );
  }
}
