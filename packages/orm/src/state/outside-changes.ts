import { NONE } from '@athanor/core/internal';
import { layoutOf } from '../mapping/configure.js';
import type { Relationship } from '../mapping/relationship.js';
import { owns, peekCollection } from './collection-state.js';
import { collectionOf, pairsOf } from './graph.js';
import {
  assignedAny,
  changedAttributes,
  detectInPlace,
  type InstanceState,
  isNew,
  storedValues,
  tokenOf,
} from './instance-state.js';
import type { UnitOfWork } from './unit-of-work.js';

// The unwritten changes that entities carry from one session to the next.

/** Tells owners that are leaving a session which members they have lost, since those carry the change. */
export function noteDepartures(unit: UnitOfWork, leaving: readonly InstanceState[]): void {
  const changed = leaving.filter((state) => unit.dirty?.has(state));
  const owners = new Set(changed.length > 0 ? leaving : NONE);
  const note = (
    owner: InstanceState | undefined,
    relationships: readonly Relationship[],
    member: InstanceState,
  ): void => {
    for (const relationship of owner && owners.has(owner) ? relationships : NONE) {
      const members = owns(owner as InstanceState, relationship) && collectionOf(owner as InstanceState, relationship);
      if (members && !members.has(member)) members.noteDeparture(member);
    }
  };
  for (const state of changed) {
    const { mapper, slots } = state;
    for (const link of layoutOf(mapper).links) {
      if (!link.byKey || !(slots?.[link.slot] === null || assignedAny(state, link.childNames))) continue;
      note(unit.find(link.parent, tokenOf(mapper, link.childNames, storedValues(state))), link.toChildren, state);
    }
    for (const junction of mapper.root.junctions) {
      for (const [other, { want }] of pairsOf(state, junction) ?? NONE) {
        if (want || !owners.has(other)) continue;
        note(state, junction.sides[0].relationships, other);
        note(other, junction.sides[1].relationships, state);
      }
    }
  }
}

/**
 * Whether entities that join a session, in the order of their cascade, bring changes which a rollback would drop and
 * adding them again would not repeat.
 */
export function bringsChanges(joining: readonly InstanceState[]): boolean {
  const met = new Set<InstanceState>();
  return joining.some((state) => {
    met.add(state);
    if (state.status !== 'detached') return false;
    detectInPlace(state);
    if (changedAttributes(state).length > 0 || state.slots?.includes(null)) return true;
    for (const junction of state.mapper.root.junctions)
      for (const other of pairsOf(state, junction)?.keys() ?? NONE) if (!isNew(other)) return true;
    return state.mapper.relationships.some((relationship) => {
      const members = peekCollection(state, relationship);
      if (!members) return false;
      // A new member that led here still knows its owner after a rollback.
      const isFoundHere = (member: InstanceState): boolean => member.status === 'transient' && !met.has(member);
      return (
        members.replacing || !!members.waiting || (relationship.cascades.save && members.states().some(isFoundHere))
      );
    });
  });
}
