import { DetachedError } from '@athanor/core';
import type { Relationship } from '../mapping/relationship.js';
import { collectionView } from './collection.js';
import { describeEntity } from './entities.js';
import { isLoaded, loadedMany, loadedOne } from './graph.js';
import { CollectionHandle, Handle, notLoaded } from './handles.js';
import type { InstanceState } from './instance-state.js';
import { RelationshipEditor } from './relationship-edits.js';

// What happens when a user reads a relationship. A lazy load starts here, and goes on in `session/lazy-loader.ts`.

/** The value of a relationship as users see it, or `undefined` if it is not loaded. */
export function loadedValue(state: InstanceState, relationship: Relationship): object | null | undefined {
  if (!relationship.many) {
    const related = loadedOne(state, relationship);
    return related ? related.entity : related;
  }
  const list = loadedMany(state, relationship)?.list;
  if (list) list.view ??= collectionView(new RelationshipEditor(state, relationship), list);
  return list?.view;
}

/** Has the entity's session load a relationship, and apply the edits that wait for it. */
export async function loadLazily(state: InstanceState, relationship: Relationship): Promise<void> {
  state.releasedBy?.reclaim(state);
  if (!state.unit) {
    throw new DetachedError(
      `Cannot load ${relationship.label}: ${describeEntity(state)} is in no open session. Include it in the query, or add the entity to a session.`,
    );
  }
  await state.unit.owner.lazyLoad(state, relationship);
}

/** One load is enough, unless the foreign key changes meanwhile or is an expression that is not flushed. */
const MOST_ATTEMPTS = 9;

/** What awaiting a relationship's handle gives. */
export async function loadValue(state: InstanceState, relationship: Relationship): Promise<unknown> {
  for (let attempts = 0; !isLoaded(state, relationship); attempts++) {
    if (relationship.load === 'raise' || attempts === MOST_ATTEMPTS) throw notLoaded(state, relationship);
    await loadLazily(state, relationship);
  }
  return readRelationship(state, relationship);
}

/** What reading a relationship attribute gives: its value, or a handle. */
export function readRelationship(state: InstanceState, relationship: Relationship): unknown {
  const value = loadedValue(state, relationship);
  if (value) state.markRequested(relationship);
  if (value !== undefined) return value;
  const load = (): Promise<unknown> => loadValue(state, relationship);
  return relationship.many
    ? new CollectionHandle(state, relationship, load, new RelationshipEditor(state, relationship))
    : new Handle(state, relationship, load);
}
