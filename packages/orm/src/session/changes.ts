import { QueryError } from '@athanor/core';
import { NONE } from '@athanor/core/internal';
import { isOrphan } from '../flush/prepare.js';
import { addToUnit } from '../state/attach.js';
import { cascadeFrom } from '../state/cascade.js';
import { describeEntity } from '../state/entities.js';
import type { InstanceState } from '../state/instance-state.js';
import { cancelRemoval, clearSoftDeletion, markRemoved } from '../state/lifecycle.js';
import { mayRedo, noteChange } from '../state/replay.js';
import type { UnitOfWork } from '../state/unit-of-work.js';

// The calls of a session that only change its memory.

function hasNetChange(state: InstanceState): boolean {
  if (state.isRemoved) return false;
  const isPaired = state.mapper.root.junctions.some((junction) =>
    [...(state.pairs(junction)?.values() ?? NONE)].some(({ want, was }) => want !== was),
  );
  return isPaired || state.hasSeveredLink || state.changedAttributes().length > 0;
}

/** The stored entities that the next flush will change. */
export function dirtyStates(unit: UnitOfWork): InstanceState[] {
  unit.detectAllInPlace();
  return [...(unit.dirty ?? NONE)].filter(hasNetChange);
}

/** The entities that the next flush will delete, as far as memory can tell: those that are marked, and their loaded cascades. */
export function deletedStates(unit: UnitOfWork): Set<InstanceState> {
  const isStored = (state: InstanceState): boolean => state.unit === unit && state.status === 'persistent';
  const marked = [...(unit.removed ?? NONE), ...[...(unit.dirty ?? NONE)].filter(isOrphan)];
  const isSoft = ({ mapper, isHardRemoved }: InstanceState): boolean => !!mapper.softDelete && !isHardRemoved;
  return new Set([
    ...cascadeFrom(
      marked.filter((state) => !isSoft(state)),
      'delete',
      isStored,
    ),
    ...cascadeFrom(marked.filter(isSoft), 'delete', (state) => isStored(state) && !!state.mapper.softDelete),
  ]);
}

/** Whether a rollback would undo anything. */
export function hasWork(unit: UnitOfWork): boolean {
  const hasUnflushed = dirtyStates(unit).length > 0;
  return hasUnflushed || unit.hasWritten || !!(unit.pending?.size || unit.removed?.size || unit.unresolved?.size);
}

export function addStates(unit: UnitOfWork, states: readonly InstanceState[]): void {
  addToUnit(unit, states);
  if (mayRedo(unit)) noteChange(unit, () => addToUnit(unit, states));
}

/** Brings a stored entity into the session, if it is not there. */
function claim(unit: UnitOfWork, state: InstanceState, action: string): void {
  if (state.releasedBy === unit) unit.reclaim(state);
  if (state.unit === unit) return;
  if (state.status === 'transient')
    throw new QueryError(
      `Cannot ${action} ${describeEntity(state)}: it was never stored. To name a row by its key, get() it first, or use destroy().`,
    );
  addToUnit(unit, [state]);
}

export function deleteState(unit: UnitOfWork, state: InstanceState, hard: boolean): void {
  if (state.isRowGone) return;
  claim(unit, state, 'delete');
  markRemoved(unit, state, hard);
  if (!mayRedo(unit)) return;
  noteChange(unit, () => {
    if (state.status !== 'transient') deleteState(unit, state, hard);
  });
}

export function restoreState(unit: UnitOfWork, state: InstanceState): void {
  const { softDelete, name } = state.mapper;
  if (!softDelete)
    throw new QueryError(
      `${name} has no softDelete option, so there is nothing to restore. To take back a delete() before the flush, add() the entity.`,
    );
  claim(unit, state, 'restore');
  if (state.isRowGone)
    throw new QueryError(
      `Cannot restore ${describeEntity(state)}: its row was deleted for good. Make a new entity from its values.`,
    );
  if (state.isRemoved) cancelRemoval(state);
  if (state.values[softDelete.name]) state.isRestoring = true;
  clearSoftDeletion(state);
  if (mayRedo(unit)) noteChange(unit, () => restoreState(unit, state));
}
