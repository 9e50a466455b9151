import { isDeepStrictEqual } from 'node:util';
import { isSameValue, NONE } from '@athanor/core/internal';
import { layoutOf } from '../mapping/configure.js';
import type { Link } from '../mapping/relationship.js';
import { followForeignKey } from './graph.js';
import { detectInPlace } from './in-place.js';
import type { InstanceState } from './instance-state.js';
import { detach } from './lifecycle.js';
import { followMark, leaveCollections } from './membership.js';
import { tokenOf } from './tokens.js';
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
  const { mapper, values } = state;
  const version = mapper.version?.attribute;
  const keepsVersion =
    version !== undefined &&
    (state.isRemoved || state.isAnyAssigned([version.name]) || state.changedAttributes().length > 0);
  const before = new Map<string, unknown>();
  const replaced = new Set<string>();
  for (const [name, value] of entries) {
    const member = mapper.members.get(name);
    if (member === version && keepsVersion) continue;
    const attribute = member?.kind === 'column' ? member : undefined;
    if (attribute && state.isChanged(attribute)) {
      before.set(name, state.storedValue(attribute));
      state.setStored(name, value);
      continue;
    }
    const old = Object.hasOwn(values, name) ? values[name] : undefined;
    // An equal value stays the same object, which the user may hold.
    const isSame = attribute ? isSameValue(attribute.type, old, value) : isDeepStrictEqual(old, value);
    if (!isSame) {
      before.set(name, attribute && old !== undefined ? state.storedValue(attribute) : old);
      replaced.add(name);
    }
    state.overwrite(name, isSame ? old : value);
  }
  if (before.size === 0) return;
  if (mapper.keyNames.some((name) => before.has(name))) rekey(unit, state);
  else unit.reindex(state);
  if (unit.hasWritten) {
    unit.record({ kind, state, before });
    followChanges(state, replaced);
  }
  // What was read before any write is committed, so a rollback keeps it.
  else unit.withoutUndo(() => followChanges(state, replaced));
}

function followChanges(state: InstanceState, replaced: ReadonlySet<string>): void {
  const { mapper } = state;
  const isMoved = (link: Link): boolean =>
    link.childNames.some((name) => replaced.has(name)) || link.fixed.some(([name]) => replaced.has(name));
  for (const link of layoutOf(mapper).links)
    if (isMoved(link) && !state.isSevered(link)) followForeignKey(state, link, false);
  if (mapper.softDelete && replaced.has(mapper.softDelete.name)) followMark(state);
}

/** Files an entity under the key that its row has now. */
export function rekey(unit: UnitOfWork, state: InstanceState): void {
  unit.unregister(state);
  unit.register(state, tokenOf(state.mapper, state.mapper.keyNames, state.storedValues()));
}

/** Notes that the whole row has just been read. */
export function markFresh(unit: UnitOfWork, state: InstanceState): void {
  state.markRead(unit.now);
  for (const link of state.hasRelated ? layoutOf(state.mapper).links : NONE)
    if (state.isParentMissing(link)) state.forgetParent(link);
}

/** Marks entities whose rows a statement of this transaction removed. */
export function markDeleted(unit: UnitOfWork, states: readonly InstanceState[]): void {
  if (states.length === 0) return;
  unit.record({ kind: 'deleted', states });
  // For `leaveCollections`, so that they stay in each other's lists.
  for (const state of states) state.markRemoved(false);
  for (const state of states) leaveCollections(state);
  for (const state of states) {
    state.becomeDeleted();
    unit.unregister(state);
    unit.dirty?.delete(state);
    unit.removed?.delete(state);
  }
}

/** Lets go of an entity whose row someone else removed. */
export function markGone(state: InstanceState): void {
  leaveCollections(state);
  detach(state);
  state.becomeGone();
}
