import { groupBy, NONE, pushTo, type Task } from '@athanor/core/internal';
import type { Link, Relationship } from '../mapping/relationship.js';
import { inBulk, peekCollection, setSlot } from '../state/collection-state.js';
import { knownRelated } from '../state/graph.js';
import { type InstanceState, MISSING, tokenOf } from '../state/instance-state.js';
import { joinSingles } from '../state/lifecycle.js';
import type { UnitOfWork } from '../state/unit-of-work.js';
import { fillCollection, isPartial, mustLoad, placeUnflushed, runWaiting } from './fill.js';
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
    const held = child.slots?.[link.slot];
    if (keyOf(child) === asked[at] && (held === undefined || held === MISSING))
      setSlot(child, link.slot, found.get(child)?.[0] ?? MISSING);
    runWaiting(peekCollection(child, relationship));
  }
}

/** Reads one relationship for owners that all have it, whatever is loaded. */
export function* loadRelationship(
  load: Load,
  path: IncludePath,
  relationship: Relationship,
  owners: readonly InstanceState[],
): Task {
  if (owners.length === 0) return;
  if (relationship.followsLink) return yield* loadParents(load, path, relationship, owners);
  const { unit } = load.executor;
  const partial = isPartial(load, path);
  if (partial) {
    const changing = owners.filter(
      (owner) => peekCollection(owner, relationship)?.replacing || peekCollection(owner, relationship)?.waiting,
    );
    yield* loadRelationship(load.plain(), { relationship, children: NONE }, relationship, changing);
  }
  const found = yield* fetchRelated(load, path, relationship, owners);
  placeUnflushed(unit, relationship);
  inBulk(() => {
    for (const owner of owners)
      if (owner.unit === unit) fillCollection(unit, owner, relationship, found.get(owner) ?? NONE, partial);
  });
}

/** Loads paths for those of the entities that lack them. */
export function* loadPaths(load: Load, paths: readonly IncludePath[], states: readonly InstanceState[]): Task {
  for (const path of paths) {
    const { name } = path.relationship;
    const done = load.done(path);
    const related = new Set<InstanceState>();
    // A subclass may have its own relationship of that name, and a sibling class none.
    for (const [member, owners] of groupBy(states, (state) => state.mapper.members.get(name))) {
      if (member?.kind !== 'relationship') continue;
      const lacking = owners.filter((owner) => !done.has(owner) && mustLoad(load, path, member, owner));
      yield* loadRelationship(load, path, member, lacking);
      if (path.implicit) for (const owner of lacking) done.add(owner);
      if (path.children.length > 0)
        for (const owner of owners) for (const each of knownRelated(owner, member)) related.add(each);
    }
    if (related.size > 0) yield* loadPaths(load, path.children, [...related]);
  }
}

/** A statement that gave one entity leaves it the siblings that it had, or else those that were loaded alone too. */
function settleSiblings(unit: UnitOfWork, { met, former }: EntityReader): void {
  if (met.length === 1 && former) met[0].siblings = former;
  else if (met.length === 1) joinSingles(unit, met[0]);
}

/** Ends a load that has nothing more to read and no handler to tell, and says whether it was one. */
export function finishAtOnce({ readers, executor }: Load): boolean {
  for (const { created, incomplete, layout } of readers) if (created || incomplete || layout.hasEager) return false;
  for (const reader of readers) settleSiblings(executor.unit, reader);
  return true;
}

/** Ends a load: reads what its rows lacked and what the mappings always load, and then tells the handlers. */
export function* finishLoad(load: Load): Task {
  const { executor, readers } = load;
  const { unit } = executor;
  if (finishAtOnce(load)) return;
  let events: EntityEvent[] | undefined;
  while (readers.length > 0) {
    const eager = new Map<InstanceState['mapper'], InstanceState[]>();
    for (const reader of readers.splice(0)) {
      const { met, created, incomplete, layout } = reader;
      if (layout.hasEager) for (const state of met) pushTo(eager, state.mapper, state);
      settleSiblings(unit, reader);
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
