import { groupBy, NONE, pushTo, type Task, valueToken } from '@athanor/core/internal';
import { finishLoad, loadRelationship } from '../loading/eager.js';
import type { QueryExecutor } from '../loading/executor.js';
import { fillCollection, placeUnflushed, reconcile } from '../loading/fill.js';
import { Load } from '../loading/load.js';
import { type Found, fetchRelated } from '../loading/related.js';
import type { Attribute } from '../mapping/attributes.js';
import { layoutOf } from '../mapping/configure.js';
import type { Link, Relationship } from '../mapping/relationship.js';
import { describeEntity } from '../state/entities.js';
import { parentOf } from '../state/foreign-keys.js';
import { isLoaded, isSoftDeleted, knownRelated, setParent } from '../state/graph.js';
import type { InstanceState } from '../state/instance-state.js';
import { clearSoftDeletion, markRemoved } from '../state/lifecycle.js';
import type { UnitOfWork } from '../state/unit-of-work.js';
import { actsOnDelete } from './referential-actions.js';

// Follows deletions and restores through relationships, reading the rows that are not loaded. `removeDependents` picks
// the children that are deleted, and `cascadeDeletes` nulls the keys of those whose relationship has no delete cascade.
//
// A change to which children go must also be made where no flush is involved: `discardNew` in `state/lifecycle.ts` for
// a parent that was never stored, and `deletedStates` in `session/changes.ts` for what `session.deleted` shows.
// What the database's own ON DELETE does is followed in `referential-actions.ts`.

const isHard = ({ isHardRemoved }: InstanceState): boolean => isHardRemoved;

/** Whether the database's own action on the foreign key takes care of children that are not deleted with their parent. */
function isLeftToDatabase({ link, field }: Relationship): boolean {
  const { constraint, nullable } = link as Link;
  const acts = constraint?.onDelete === 'cascade' || constraint?.onDelete === 'setNull';
  // With `restrict`, the database's action is to refuse the deletion.
  if (field.options.passiveDeletes) return acts || constraint?.onDelete === 'restrict';
  return acts && nullable.length === 0;
}

/** The session's entity for the row of one that a stream may have let go of. */
function inSession(unit: UnitOfWork, state: InstanceState): InstanceState {
  if (state.releasedBy !== unit) return state;
  const twin = unit.find(state.mapper.root, state.identityKey);
  if (!twin) unit.reclaim(state);
  return twin ?? state;
}

/** All that a relationship holds for each owner, which this reads where memory may not have it all. */
function* membersOfAll(
  load: Load,
  relationship: Relationship,
  owners: readonly InstanceState[],
  hard: boolean,
): Task<Found> {
  const { unit } = load.executor;
  const path = { relationship, children: NONE };
  const hasHidden = hard && unit.catalog.familyOf(relationship.target).some((mapper) => mapper.softDelete);
  const all: Found = new Map();
  if (relationship.toParent) {
    yield* loadRelationship(
      load,
      path,
      relationship,
      owners.filter((owner) => !isLoaded(owner, relationship)),
    );
  } else if (!(hard && relationship.field.options.passiveDeletes)) {
    const unknown = owners.filter((owner) => hasHidden || !owner.collection(relationship)?.isComplete);
    const found = unknown.length > 0 ? yield* fetchRelated(load, path, relationship, unknown, hard) : all;
    placeUnflushed(unit, relationship);
    for (const owner of unknown) {
      const rows = found.get(owner) ?? NONE;
      const isKept = !hasHidden && owner.collection(relationship)?.isLoaded === true;
      if (isKept) fillCollection(unit, owner, relationship, rows, false);
      // A one-to-one shows one child, even while two point at its owner.
      if (!isKept || !relationship.many) all.set(owner, reconcile(unit, owner, relationship, rows));
    }
  }
  for (const owner of owners)
    if (!all.has(owner))
      all.set(
        owner,
        knownRelated(owner, relationship).map((state) => inSession(unit, state)),
      );
  return all;
}

function byRelationship(
  states: readonly InstanceState[],
  isWanted: (relationship: Relationship) => boolean,
): Map<Relationship, InstanceState[]> {
  const owners = new Map<Relationship, InstanceState[]>();
  for (const state of states) {
    layoutOf(state.mapper);
    for (const relationship of state.mapper.relationships)
      if (!relationship.viewOnly && isWanted(relationship)) pushTo(owners, relationship, state);
  }
  return owners;
}

/** For each soft-deleted parent, the children that went with it. A boolean mark does not say, so a restore looks here. */
const wentWith = new WeakMap<InstanceState, Set<InstanceState>>();

/** Marks what is deleted with these entities as removed, at any depth, and gives all whose deletion was followed. */
function* removeDependents(
  load: Load,
  start: readonly InstanceState[],
  followed: Map<InstanceState, boolean>,
): Task<InstanceState[]> {
  const { unit } = load.executor;
  const reached: InstanceState[] = [];
  for (let level = start; level.length > 0; ) {
    const next = new Set<InstanceState>();
    for (const state of level) {
      followed.set(state, isHard(state));
      reached.push(state);
      if (!isHard(state)) wentWith.set(state, new Set());
    }
    for (const [hard, states] of groupBy(level, isHard)) {
      const follows = ({ cascades, target }: Relationship): boolean =>
        cascades.delete && (hard || unit.catalog.familyOf(target).some((mapper) => mapper.softDelete));
      for (const [relationship, owners] of byRelationship(states, follows)) {
        const found = yield* membersOfAll(load, relationship, owners, hard);
        for (const [owner, members] of found) {
          for (const member of members) {
            if (member.unit !== unit || member.status === 'deleted' || !(hard || member.mapper.softDelete)) continue;
            if (!hard && !member.isRemoved) wentWith.get(owner)?.add(member);
            markRemoved(unit, member, hard);
            if (!member.isNew && followed.get(member) !== isHard(member)) next.add(member);
          }
        }
      }
    }
    level = [...next];
  }
  return reached;
}

/** Does to entities with unwritten changes what ON DELETE would, since their rows may be written after it has acted. */
function actOnUnwritten(unit: UnitOfWork): void {
  for (const child of [...(unit.pending ?? NONE), ...(unit.dirty ?? NONE)]) {
    for (const link of layoutOf(child.mapper).links) {
      const parent = actsOnDelete(link) && child.unit === unit && !isHard(child) && parentOf(child, link);
      if (!parent || !isHard(parent)) continue;
      if (link.constraint?.onDelete === 'cascade') markRemoved(unit, child, true);
      else setParent(child, link, null);
    }
  }
}

/**
 * Carries deletions to the entities that depend on them, and says whether there were any to carry. `followed` has the
 * entities that this flush has dealt with, each with `true` if its deletion was hard: a soft one may yet become that.
 */
export function* cascadeDeletes(executor: QueryExecutor, followed: Map<InstanceState, boolean>): Task<boolean> {
  const start = [...(executor.unit.removed ?? NONE)].filter((state) => followed.get(state) !== isHard(state));
  if (start.length === 0) return false;
  const load = new Load(executor);
  const removed = (yield* removeDependents(load, start, followed)).filter(isHard);
  const releases = (each: Relationship): boolean =>
    !!each.link && !each.toParent && !each.cascades.delete && !isLeftToDatabase(each);
  for (const [relationship, owners] of byRelationship(removed, releases)) {
    const found = yield* membersOfAll(load, relationship, owners, true);
    for (const children of found.values()) {
      for (const child of children)
        if (!isHard(child) && child.status !== 'deleted') setParent(child, relationship.link as Link, null);
    }
  }
  if (removed.some(({ mapper }) => mapper.root.linksIn.some(actsOnDelete))) actOnUnwritten(executor.unit);
  yield* finishLoad(load);
  return true;
}

/** Whether two soft-deletion marks are times, and the same one. One flush gives all its rows the same time. */
function isSameTime(owner: InstanceState, member: InstanceState): boolean | undefined {
  const [own, theirs] = [owner, member].map((state) => {
    const mark = state.mapper.softDelete as Attribute;
    const value = state.storedValue(mark);
    return typeof value === 'boolean' || !value ? value : valueToken(mark.type, value);
  });
  if (!own || !theirs) return false;
  return own === true || theirs === true ? undefined : own === theirs;
}

/** Restores the children that were soft-deleted together with these entities. */
export function* cascadeRestores(executor: QueryExecutor, start: readonly InstanceState[]): Task {
  const { unit } = executor;
  const load = new Load(executor);
  for (let level = start; level.length > 0; ) {
    const next: InstanceState[] = [];
    for (const state of level) state.isRestoring = false;
    for (const [relationship, owners] of byRelationship(level, ({ cascades }) => cascades.delete)) {
      const found = yield* fetchRelated(load, { relationship, children: NONE }, relationship, owners, true);
      for (const [owner, rows] of found) {
        const marked = reconcile(unit, owner, relationship, rows).filter(isSoftDeleted);
        const together = marked.map((member) => isSameTime(owner, member) ?? wentWith.get(owner)?.has(member));
        if (together.includes(undefined)) warnOfUnknownDeletion(unit, owner, relationship);
        for (const member of marked.filter((_, at) => together[at])) {
          clearSoftDeletion(member);
          owner.collection(relationship)?.put(member);
          next.push(member);
        }
      }
    }
    level = next;
  }
  yield* finishLoad(load);
}

function warnOfUnknownDeletion(unit: UnitOfWork, owner: InstanceState, { label }: Relationship): void {
  unit.owner.warn({
    code: 'NOT_RESTORED',
    message: `${describeEntity(owner)} is restored, but not the deleted members of ${label}: a boolean mark cannot tell which were deleted with it. Restore those too, or use a timestamp as the mark.`,
  });
}
