import { isDeepStrictEqual } from 'node:util';
import { isSameValue, NONE, snapshot } from '@athanor/core/internal';
import { layoutOf } from '../mapping/configure.js';
import type { Link } from '../mapping/relationship.js';
import { setSlot } from './collection-state.js';
import { followForeignKey, followMark, leaveCollections } from './graph.js';
import {
  changedAttributes,
  detectInPlace,
  Flag,
  type InstanceState,
  isChanged,
  MISSING,
  overwrite,
  storedValues,
  tokenOf,
} from './instance-state.js';
import { detach } from './lifecycle.js';
import type { UnitOfWork } from './unit-of-work.js';

// What becomes of a loaded entity when the database says something new about its row.

export type Entries = readonly (readonly [name: string, value: unknown])[];

/** Takes values as what an entity's row holds. Its unwritten changes stay, and so does the version that they rest on. */
export function takeStored(
  unit: UnitOfWork,
  state: InstanceState,
  entries: Entries,
  kind: 'read' | 'generated' = 'read',
): void {
  detectInPlace(state);
  const { mapper, values, original } = state;
  const version = mapper.version?.attribute;
  const keepsVersion =
    version !== undefined &&
    ((state.flags & Flag.removed) !== 0 ||
      (!!original && (original.has(version.name) || changedAttributes(state).length > 0)));
  const before = new Map<string, unknown>();
  const replaced = new Set<string>();
  for (const [name, value] of entries) {
    const member = mapper.members.get(name);
    if (member === version && keepsVersion) continue;
    if (member?.kind === 'column' && original && isChanged(state, member)) {
      before.set(name, original.get(name));
      original.set(name, value);
      if (member.snapshotIndex >= 0 && state.snapshots)
        state.snapshots[member.snapshotIndex] = snapshot(member.type, value);
      continue;
    }
    original?.delete(name);
    const old = Object.hasOwn(values, name) ? values[name] : undefined;
    if (member?.kind === 'column' ? isSameValue(member.type, old, value) : isDeepStrictEqual(old, value)) continue;
    before.set(name, old);
    replaced.add(name);
    overwrite(state, name, value);
  }
  if (before.size === 0) return;
  // What was read before any write is committed, so a rollback keeps it.
  if (unit.clock > unit.startedAt) unit.undo.push({ kind, state, before });
  if (mapper.keyNames.some((name) => before.has(name))) rekey(unit, state);
  followChanges(state, replaced);
}

function followChanges(state: InstanceState, replaced: ReadonlySet<string>): void {
  const { mapper } = state;
  const isMoved = (link: Link): boolean =>
    link.childNames.some((name) => replaced.has(name)) || link.fixed.some(([name]) => replaced.has(name));
  for (const link of layoutOf(mapper).links)
    if (isMoved(link) && state.slots?.[link.slot] !== null) followForeignKey(state, link, false);
  if (mapper.softDelete && replaced.has(mapper.softDelete.name)) followMark(state);
}

/** Files an entity under the key that its row has now. */
export function rekey(unit: UnitOfWork, state: InstanceState): void {
  unit.unregister(state);
  unit.register(state, tokenOf(state.mapper, state.mapper.keyNames, storedValues(state)));
}

/** Notes that the whole row has just been read. */
export function markFresh(unit: UnitOfWork, state: InstanceState): void {
  state.readAt = unit.clock;
  state.flags &= ~(Flag.unsure | Flag.staleDeferred);
  for (const link of state.slots ? layoutOf(state.mapper).links : NONE)
    if (state.slots?.[link.slot] === MISSING) setSlot(state, link.slot, undefined);
}

/** Marks entities whose rows a statement of this transaction removed. */
export function markDeleted(unit: UnitOfWork, states: readonly InstanceState[]): void {
  if (states.length === 0) return;
  unit.undo.push({ kind: 'deleted', states });
  for (const state of states) state.flags |= Flag.removed;
  for (const state of states) leaveCollections(state);
  for (const state of states) {
    state.flags &= ~(Flag.removed | Flag.hard);
    state.status = 'deleted';
    unit.unregister(state);
    unit.dirty?.delete(state);
    unit.removed?.delete(state);
  }
}

/** Lets go of an entity whose row someone else removed. */
export function markGone(state: InstanceState): void {
  leaveCollections(state);
  detach(state);
  state.flags |= Flag.gone;
}
