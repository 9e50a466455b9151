import { NONE } from '@athanor/core/internal';
import type { Relationship } from '../mapping/relationship.js';
import { isUnwritten } from './change-record.js';
import { knownRelated } from './graph.js';
import type { InstanceState } from './instance-state.js';

// Follows the `cascade` option through what is in memory. `flush/cascades.ts` follows deletions into the database.

export type CascadeName = keyof Relationship['cascades'];

/**
 * The detached entities that a detached owner's edits need and its list does not show: those that have left it, which
 * carry that change, and those deep in nested data that waits. They are saved with the owner.
 */
function namedInEdits(owner: InstanceState, relationship: Relationship): readonly InstanceState[] {
  const collection = owner.status === 'detached' ? owner.collection(relationship) : undefined;
  if (!collection) return NONE;
  const former = [...collection.memberEdits]
    .filter((edit) => edit.kind === 'remove' && isUnwritten(collection, edit))
    .map(({ member }) => member);
  const items = collection.deferredEdits.flatMap((edit) => (edit.kind === 'replace' ? edit.items : NONE));
  const nested = items.flatMap((item) => ('entities' in item ? item.entities() : []));
  return [...former, ...nested].filter(({ status }) => status === 'detached');
}

/** The entities that a cascade goes on to along one relationship. */
export function cascadesTo(
  state: InstanceState,
  relationship: Relationship,
  cascade: CascadeName,
): readonly InstanceState[] {
  const related = relationship.cascades[cascade] ? knownRelated(state, relationship) : NONE;
  const named = cascade === 'save' || cascade === 'merge' ? namedInEdits(state, relationship) : NONE;
  return named.length > 0 ? [...related, ...named] : related;
}

/** The loaded entities that a cascade reaches from these, themselves included. It stops at those that `enters` refuses. */
export function cascadeFrom(
  roots: readonly InstanceState[],
  cascade: CascadeName,
  enters: (state: InstanceState) => boolean,
): readonly InstanceState[] {
  if (roots.length === 1 && !roots[0].hasRelated) return roots;
  const reached: InstanceState[] = [];
  // Depth first, so that each parent's children keep their order and follow it.
  const stack = roots.toReversed();
  try {
    for (let state = stack.pop(); state; state = stack.pop()) {
      if (state.isReached) continue;
      state.isReached = true;
      reached.push(state);
      const { relationships } = state.mapper;
      for (let at = state.hasRelated ? relationships.length - 1 : -1; at >= 0; at--) {
        const related = cascadesTo(state, relationships[at], cascade);
        for (let index = related.length - 1; index >= 0; index--)
          if (!related[index].isReached && enters(related[index])) stack.push(related[index]);
      }
    }
    return reached;
  } finally {
    for (let at = 0; at < reached.length; at++) reached[at].isReached = false;
  }
}
