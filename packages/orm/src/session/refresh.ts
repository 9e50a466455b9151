import { DetachedError, NoResultError } from '@athanor/core';
import { groupBy, isPlainObject, type Lifted, type LockNode, NONE, type Task } from '@athanor/core/internal';
import { deferredNames } from '../loading/deferred.js';
import { finishLoad, loadPaths } from '../loading/eager.js';
import type { QueryExecutor } from '../loading/executor.js';
import { findRelationships, type IncludePath, parseIncludes } from '../loading/includes.js';
import { Load } from '../loading/load.js';
import { reread } from '../loading/reread.js';
import { layoutOf } from '../mapping/configure.js';
import type { Mapper } from '../mapping/mapper.js';
import { cascadeFrom } from '../state/cascade.js';
import { describeEntity } from '../state/entities.js';
import { followForeignKey } from '../state/graph.js';
import { detectInPlace } from '../state/in-place.js';
import type { InstanceState } from '../state/instance-state.js';
import { followMark } from '../state/membership.js';
import type { SessionCore } from './core.js';

// Reads more for entities that the session has already.

function checkOwn({ unit }: QueryExecutor, states: readonly InstanceState[], use: string): void {
  for (const state of states) {
    if (state.releasedBy === unit) unit.reclaim(state);
    if (state.unit !== unit)
      throw new DetachedError(
        `${use} needs entities of this session, and ${describeEntity(state)} is not in it. Add or merge it first.`,
      );
  }
}

const rowIsGone = (state: InstanceState): NoResultError =>
  new NoResultError(`${describeEntity(state)} has no row any more. Someone deleted it, so expunge the entity.`);

/** Loads these paths and deferred attributes where they are lacking. */
export function* loadMore(
  executor: QueryExecutor,
  states: readonly InstanceState[],
  paths: readonly IncludePath[],
  names: readonly string[],
  lifted?: Lifted,
): Task {
  const lacks = (state: InstanceState): boolean =>
    state.status === 'persistent' &&
    names.some(
      (name) => state.mapper.members.has(name) && (!Object.hasOwn(state.values, name) || state.hasStaleDeferred),
    );
  const [gone] = names.length > 0 ? yield* reread(executor, states.filter(lacks), { names }) : NONE;
  if (gone) throw rowIsGone(gone);
  const load = new Load(executor, false, lifted);
  yield* loadPaths(load, paths, states);
  yield* finishLoad(load);
}

interface Named {
  readonly paths: IncludePath[];
  readonly names: string[];
}

/** Sorts what a user named into relationships and attributes. */
function parseNames(mapper: Mapper, given: unknown): Named {
  const entries = [given]
    .flat()
    .flatMap((each): [string, unknown][] => (isPlainObject(each) ? Object.entries(each) : [[each as string, true]]));
  const family = mapper.root.descendants();
  const related = entries.filter(([name, value]) => value !== true || findRelationships(mapper.root, name).length > 0);
  const names = entries.filter((entry) => !related.includes(entry)).flatMap(([name]) => deferredNames(family, name));
  return { paths: parseIncludes(mapper.root, Object.fromEntries(related)), names };
}

export function* loadNamed(core: SessionCore, states: readonly InstanceState[], given: unknown): Task {
  core.checkUsable();
  checkOwn(core, states, 'load()');
  const groups = [...groupBy(states, (state) => state.mapper.root)].map(([root, own]) => ({
    own,
    ...parseNames(root, given),
  }));
  yield* core.autoflush(true);
  for (const { own, paths, names } of groups) yield* loadMore(core, own, paths, names);
}

/** A to-one is only as fresh as its foreign key. */
function withForeignKeys({ paths, names }: Named): Named {
  const keys = paths.flatMap(({ relationship: { toParent, ownNames, branchOf } }) =>
    toParent ? [...ownNames, ...(branchOf ? [branchOf.member.kindName] : [])] : [],
  );
  return { paths, names: [...names, ...keys] };
}

/** Takes back the unwritten changes of these attributes, or of all. */
function discardChanges(state: InstanceState, names: readonly string[] | undefined): void {
  detectInPlace(state);
  for (const [name, stored] of state.assigned ?? NONE) {
    if (names && !names.includes(name)) continue;
    state.overwrite(name, stored);
    if (name === state.mapper.softDelete?.name) followMark(state);
  }
  for (const link of layoutOf(state.mapper).links) {
    if (!names || link.childNames.some((name) => names.includes(name))) followForeignKey(state, link, false);
  }
}

/**
 * Reads rows again. Without `attributes` it follows the 'refresh' cascade to loaded entities, and reads the loaded
 * collections again too.
 */
export function* refreshStates(
  core: SessionCore,
  given: readonly InstanceState[],
  attributes: readonly string[] | undefined,
  lock: LockNode | undefined,
): Task {
  const { unit } = core;
  core.checkUsable();
  checkOwn(core, given, 'refresh()');
  const states = attributes
    ? given
    : [...cascadeFrom(given, 'refresh', (state) => state.unit === unit && state.status === 'persistent')];
  const groups = [...groupBy(states, (state) => state.mapper)].map(([mapper, own]) => ({
    mapper,
    own,
    named: attributes && withForeignKeys(parseNames(mapper, attributes)),
  }));
  for (const { own, named } of groups)
    for (const state of own) if (state.status === 'persistent') discardChanges(state, named?.names);
  yield* core.autoflush();
  const absent = given.find((state) => state.status !== 'persistent');
  if (absent)
    throw absent.isNew
      ? new NoResultError(`${describeEntity(absent)} has no row to be refreshed from yet. Flush it first.`)
      : rowIsGone(absent);
  const load = new Load(core);
  for (const { mapper, own, named } of groups) {
    const gone = (yield* reread(core, own, { names: named?.names, lock })).find((state) => given.includes(state));
    if (gone) throw rowIsGone(gone);
    for (const path of named?.paths ?? mapper.relationships.map((relationship) => ({ relationship, children: NONE }))) {
      const owners = own.filter((state) => named || state.collection(path.relationship)?.isLoaded);
      for (const owner of owners) owner.collection(path.relationship)?.expire();
      yield* loadPaths(load, [path], owners);
    }
  }
  yield* finishLoad(load);
}
