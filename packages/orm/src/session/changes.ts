import { QueryError } from '@athanor/core';
import { NONE } from '@athanor/core/internal';
import { pairsOf } from '../state/graph.js';
import { changedAttributes, describeEntity, Flag, type InstanceState, unitOf } from '../state/instance-state.js';
import { addToUnit, cancelRemoval, isRowGone, markRemoved, unmark } from '../state/lifecycle.js';
import { detectAllInPlace } from '../state/rollback.js';
import type { UnitOfWork } from '../state/unit-of-work.js';

// The calls of a session that only change its memory.

function hasNetChange(state: InstanceState): boolean {
  if (state.flags & Flag.removed) return false;
  const isPaired = state.mapper.root.junctions.some((junction) =>
    [...(pairsOf(state, junction)?.values() ?? NONE)].some(({ want, was }) => want !== was),
  );
  return isPaired || !!state.slots?.includes(null) || changedAttributes(state).length > 0;
}

/** The stored entities that the next flush will change. */
export function dirtyStates(unit: UnitOfWork): InstanceState[] {
  detectAllInPlace(unit);
  return [...(unit.dirty ?? NONE)].filter(hasNetChange);
}

/** Whether a rollback would undo anything. */
export function hasWork(unit: UnitOfWork): boolean {
  return (
    unit.clock > unit.startedAt ||
    !!(unit.pending?.size || unit.removed?.size || unit.unresolved?.size) ||
    dirtyStates(unit).length > 0
  );
}

/** Brings a stored entity into the session, if it is not there. */
function claim(unit: UnitOfWork, state: InstanceState, action: string): void {
  if (state.unit === unit && state.flags & Flag.released) unit.reclaim(state);
  if (unitOf(state) === unit) return;
  if (state.status === 'transient')
    throw new QueryError(
      `Cannot ${action} ${describeEntity(state)}: it was never stored. To name a row by its key, get() it first, or use destroy().`,
    );
  addToUnit(unit, [state]);
}

export function deleteState(unit: UnitOfWork, state: InstanceState, hard: boolean): void {
  if (isRowGone(state)) return;
  claim(unit, state, 'delete');
  markRemoved(unit, state, hard);
}

export function restoreState(unit: UnitOfWork, state: InstanceState): void {
  const { softDelete, name } = state.mapper;
  if (!softDelete)
    throw new QueryError(
      `${name} has no softDelete option, so there is nothing to restore. To take back a delete() before the flush, add() the entity.`,
    );
  claim(unit, state, 'restore');
  if (isRowGone(state))
    throw new QueryError(
      `Cannot restore ${describeEntity(state)}: its row was deleted for good. Make a new entity from its values.`,
    );
  if (state.flags & Flag.removed) cancelRemoval(state);
  if (state.values[softDelete.name]) state.flags |= Flag.restoring;
  unmark(state);
}
