import { groupBy, NONE, pushTo, type Task } from '@athanor/core/internal';
import type { Link, Relationship } from '../mapping/relationship.js';
import { currentBranch } from '../state/any-parents.js';
import { joinSingles } from '../state/attach.js';
import { type CollectionState, collectionOf, collectionsOf } from '../state/collection-state.js';
import { isLoaded, isReverseOf, knownRelated } from '../state/graph.js';
import type { InstanceState } from '../state/instance-state.js';
import { tokenOf } from '../state/tokens.js';
import type { UnitOfWork } from '../state/unit-of-work.js';
import { EditResolution } from './edit-resolution.js';
import { fillCollection, isPartial, mustLoad, placeUnflushed } from './fill.js';
import { type EntityEvent, emitEntityEvents } from './handlers.js';
import { eagerPathsOf, type IncludePath } from './includes.js';
import type { EntityReader, Load } from './load.js';
import { fetchRelated } from './related.js';
import { reread } from './reread.js';

function* loadParents(
  load: Load,
  path: IncludePath,
  relationship: Relationship,
  children: readonly InstanceState[],
): Task {
  const link = relationship.link as Link;
  const keyOf = (child: InstanceState): unknown => tokenOf(child.mapper, link.childNames, child.values);
  const asked = children.map(keyOf);
  const found = yield* fetchRelated(load, path, relationship, children);
  for (const [at, child] of children.entries()) {
    if (keyOf(child) !== asked[at] || child.heldParent(link) || child.isSevered(link)) continue;
    const parent = found.get(child)?.[0];
    if (parent) child.holdParent(link, parent);
    else child.markParentMissing(link);
  }
}

/** Reads what the edits of these collections of one relationship wait for, and applies them. */
export function* resolveEdits(load: Load, collections: readonly CollectionState[]): Task {
  const { relationship } = collections[0];
  const resolution = new EditResolution(load, collections);
  yield* resolution.readRows();
  for (const [path, members] of resolution.farSides(relationship)) yield* loadPaths(load, [path], members);
  resolution.apply();
}

/** Reads one relationship for owners that all have it, whatever is loaded. */
export function* loadRelationship(
  load: Load,
  path: IncludePath,
  relationship: Relationship,
  owners: readonly InstanceState[],
): Task {
  const { unit } = load.executor;
  const partial = isPartial(load, path);
  let lacking = owners;
  const edited = unit.unresolved ? owners.flatMap((owner) => owner.collection(relationship) ?? NONE) : NONE;
  const waiting = edited.filter(({ needsRows }) => needsRows);
  if (waiting.length > 0) {
    yield* resolveEdits(load.plain(), waiting);
    const resolved = new Set(waiting.map(({ owner }) => owner));
    if (!partial) lacking = owners.filter((owner) => !resolved.has(owner) || !isLoaded(owner, relationship));
  }
  if (lacking.length === 0) return;
  if (relationship.followsLink) return yield* loadParents(load, path, relationship, lacking);
  const found = yield* fetchRelated(load, path, relationship, lacking);
  placeUnflushed(unit, relationship);
  for (const owner of lacking)
    if (owner.unit === unit) fillCollection(unit, owner, relationship, found.get(owner) ?? NONE, partial);
  if (load.locks) for (const owner of lacking) load.done(path).add(owner);
}

/** Reads the collections again that these owners have loaded in full. */
export function* reloadCollections(load: Load, relationship: Relationship, owners: readonly InstanceState[]): Task {
  const loaded = owners.filter((owner) => owner.owns(relationship) && owner.collection(relationship)?.known === 'all');
  yield* loadRelationship(load, { relationship, children: NONE }, relationship, loaded);
}

/** Loads paths for those of the entities that lack them. */
export function* loadPaths(
  load: Load,
  paths: readonly IncludePath[],
  states: readonly InstanceState[],
  via?: Relationship,
): Task {
  for (const path of paths) {
    const done = load.done(path);
    const related = new Set<InstanceState>();
    // A subclass may have its own relationship of that name, and a sibling class none.
    for (const [member, owners] of groupBy(states, (state) => state.mapper.counterpartOf(path.relationship))) {
      if (!member) continue;
      // It throws for a parent of an unknown kind, which no branch would load.
      if (member.branchOf && !path.implicit) for (const owner of owners) currentBranch(owner, member.branchOf.member);
      const lacking = owners.filter((owner) => !done.has(owner) && mustLoad(load, path, member, owner));
      yield* loadRelationship(load, path, member, lacking);
      if (path.implicit) for (const owner of lacking) done.add(owner);
      for (let at = 0; at < owners.length; at++) owners[at].markRequested(member);
      if (via && isReverseOf(member, via))
        for (const owner of owners) collectionOf(owner, member).isIncludedUnderInverse = true;
      if (path.children.length > 0)
        for (const owner of owners) for (const each of knownRelated(owner, member)) related.add(each);
    }
    if (related.size > 0) yield* loadPaths(load, path.children, [...related], path.relationship);
  }
}

/** A statement that gave one entity leaves it the siblings that it had, or else those that were loaded alone too. */
function keepSiblings(unit: UnitOfWork, { met, former }: EntityReader): void {
  if (met.length === 1 && former) met[0].siblings = former;
  else if (met.length === 1) joinSingles(unit, met[0]);
}

/** Ends a load that has nothing more to read and no handler to tell, and says whether it was one. */
export function finishAtOnce({ readers, executor, locks }: Load): boolean {
  if (locks) return false;
  for (const { created, incomplete, layout } of readers) if (created || incomplete || layout.hasEager) return false;
  for (const reader of readers) keepSiblings(executor.unit, reader);
  return true;
}

/** What was read before a lock may be out of date, so the collections of the locked entities are read again. */
function* reloadLocked(load: Load): Task {
  const collections = load.readers.flatMap(({ met }) => met.flatMap(collectionsOf));
  const older = collections.filter((each) => !each.relationship.toParent && !load.hasRead(each));
  for (const [relationship, own] of groupBy(older, ({ relationship }) => relationship))
    yield* reloadCollections(
      load.plain(),
      relationship,
      own.map(({ owner }) => owner),
    );
}

/** Ends a load: reads what its rows lacked and what the mappings always load, and then tells the handlers. */
export function* finishLoad(load: Load): Task {
  const { executor, readers } = load;
  const { unit } = executor;
  if (finishAtOnce(load)) return;
  let events: EntityEvent[] | undefined;
  if (load.locks) yield* reloadLocked(load);
  while (readers.length > 0) {
    const eager = new Map<InstanceState['mapper'], InstanceState[]>();
    for (const reader of readers.splice(0)) {
      const { met, created, incomplete, layout } = reader;
      if (layout.hasEager) for (const state of met) pushTo(eager, state.mapper, state);
      keepSiblings(unit, reader);
      for (const [{ lacking }, states] of incomplete ?? NONE) yield* reread(executor, states, { names: lacking });
      for (const state of created ?? NONE) {
        events ??= [];
        events.push(['load', state]);
      }
    }
    for (const [mapper, states] of eager) yield* loadPaths(load, unit.catalog.derive(eagerPathsOf, mapper), states);
  }
  if (events) yield* emitEntityEvents(executor, events);
}
