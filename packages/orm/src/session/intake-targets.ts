import { QueryError, StaleDataError } from '@athanor/core';
import { groupBy, NONE, type Task } from '@athanor/core/internal';
import { finishLoad, loadRelationship } from '../loading/eager.js';
import { Load } from '../loading/load.js';
import type { Attribute } from '../mapping/attributes.js';
import type { Mapper } from '../mapping/mapper.js';
import type { Relationship } from '../mapping/relationship.js';
import { instantiate } from '../state/assign.js';
import { hasUnwrittenChanges } from '../state/change-record.js';
import { collectionsOf } from '../state/collection-state.js';
import { describeEntity } from '../state/entities.js';
import { EntityData } from '../state/entity-data.js';
import { copyValue, holdsValue, keyEntries } from '../state/foreign-keys.js';
import { isLoaded, knownRelated } from '../state/graph.js';
import { validateInPlace } from '../state/in-place.js';
import type { InstanceState } from '../state/instance-state.js';
import { takenKey } from '../state/ownership.js';
import { tokenOf } from '../state/tokens.js';
import { getMany } from './get.js';
import type { Intake, Source } from './intake.js';

// Decides the fate of each entity from outside, and finds or makes the session's entity for it.

// A stored entity whose key was changed still means the row that it came from.
const keyToken = (state: InstanceState): unknown => tokenOf(state.mapper, state.mapper.keyNames, state.storedValues());

/** Whether a stored entity was read from another database than the session's, to which it is being copied. */
export function isForeign({ core }: Intake, state: InstanceState): boolean {
  const origin = state.unit?.owner.origin ?? state.origin;
  return !!origin && origin !== core.factory && origin.database !== core.factory.database;
}

export const rowIsGone = (state: InstanceState): StaleDataError =>
  new StaleDataError(
    `The row of ${describeEntity(state)} was deleted, or is outside this session's filters, so the change cannot be stored. Load what is there now, and repeat the change.`,
  );

/** Looks up the sources that have a key of their own. `save` has looked up its new roots by their identity. */
function* findByKey({ core, mode, sources }: Intake): Task {
  const keyed = [...sources.values()].filter(
    ({ state, fate }) => !fate && (mode === 'merge' || !state.isNew) && keyToken(state) !== undefined,
  );
  for (const [root, own] of groupBy(keyed, ({ state }) => state.mapper.root)) {
    const found = yield* getMany(
      core,
      root,
      own.map(({ state }) => state.storedValues()),
    );
    for (const source of own) {
      const { state } = source;
      const target = found.get(keyToken(state));
      if (target && target.mapper !== state.mapper)
        throw new QueryError(
          `Cannot merge ${describeEntity(state)}: its row is a ${target.mapper.name}. Make an entity of that class.`,
        );
      if (target) Object.assign(source, { fate: 'update', target });
    }
  }
}

/** Whether a new entity under a stored owner may only stand for one of that owner's members, as nested data may. */
function isNested({ mode }: Intake, { state, from, fate }: Source): boolean {
  if (!from || !state.isNew) return false;
  if (mode === 'merge') return state.hasNestedKey && fate === 'update';
  const { owner, via } = from;
  if (!owner.state.isNew || owner.fate !== 'update') return false;
  const ownerKey: readonly string[] = via.toParent ? NONE : (via.link?.childNames ?? NONE);
  const givesKey = state.mapper.keyNames.some((name) => !ownerKey.includes(name) && state.hasValue(name));
  return givesKey || state.hasNestedKey || (!via.many && !via.toParent);
}

/** Whether merged data merely points at a row that no parent owns, as `{ tags: [{ id: 5 }] }` does, and changes nothing in it. */
function merelyPoints({ state, from, target }: Source): boolean {
  if (!target || (from?.via.link && !from.via.toParent)) return false;
  const differs = ({ name }: Attribute): boolean =>
    state.hasValue(name) && !holdsValue(target, name, state.values[name]);
  return !state.mapper.attributes.some(differs) && !collectionsOf(state).some(({ wasReplaced }) => wasReplaced);
}

/** Matches nested sources of one relationship with the members of their owners' rows. */
function matchMembers({ core, mode }: Intake, owner: Source, via: Relationship, nested: readonly Source[]): void {
  const members = owner.fate === 'update' ? knownRelated(owner.target as InstanceState, via) : NONE;
  const byKey = new Map(members.map((member) => [member.identityKey, member]));
  for (const source of nested) {
    const { state } = source;
    const key = { ...state.values };
    if (via.link && !via.toParent && owner.target)
      for (const [name, value] of keyEntries(state, via.link, owner.target)) key[name] = value;
    const token = tokenOf(state.mapper, state.mapper.keyNames, key);
    const member = token === undefined ? (via.many ? undefined : members.at(-1)) : byKey.get(token);
    if (member) Object.assign(source, { fate: 'update', target: member });
    else if (mode === 'merge' || core.unit.find(state.mapper.root, token)) throw takenKey(state.mapper, state.path);
    else state.hasNestedKey = token !== undefined;
  }
}

/** Keeps nested data from taking or editing a row that is not its owner's. It goes down a level at a time. */
function* checkOwnership(intake: Intake): Task {
  const done = new Set<Source>();
  for (;;) {
    const level = [...intake.sources.values()].filter(
      (source) => !done.has(source) && isNested(intake, source) && !merelyPoints(source),
    );
    if (level.length === 0) return;
    const load = new Load(intake.core);
    for (const [via, own] of groupBy(level, ({ from }) => from?.via as Relationship)) {
      const byOwner = groupBy(own, ({ from }) => from?.owner as Source);
      const owners = [...byOwner.keys()].flatMap(({ fate, target }) => (fate === 'update' && target) || NONE);
      const lacking = owners.filter((owner) =>
        via.toParent ? !isLoaded(owner, via) : !owner.collection(via)?.isComplete,
      );
      yield* loadRelationship(load, { relationship: via, children: NONE }, via, lacking);
      for (const [owner, nested] of byOwner) matchMembers(intake, owner, via, nested);
    }
    yield* finishLoad(load);
    for (const source of level) done.add(source);
  }
}

function newCopy(state: InstanceState): InstanceState {
  const data = new EntityData(state.mapper, state.path ?? NONE);
  for (const attribute of state.mapper.attributes) {
    if (attribute.rules.generated || !state.hasValue(attribute.name)) continue;
    data.attributes.push(attribute);
    data.values.push(copyValue(attribute, state.values[attribute.name]));
  }
  const copy = instantiate(data);
  copy.hasNestedKey = state.hasNestedKey;
  return copy;
}

/** The fate of a source that has no row. */
function fateWithoutRow(intake: Intake, { state, from, isReference }: Source): Source['fate'] {
  const owner = from?.owner;
  if (state.isNew) {
    // A new member of a detached entity joins too, so that it gets its key and a second merge finds its row.
    const isOwnersChange =
      owner?.fate === 'join' || (owner?.state.status === 'detached' && !isForeign(intake, owner.state));
    return !state.unit && (intake.mode === 'save' || isOwnersChange) ? 'join' : 'insert';
  }
  if (isReference) return 'gone';
  if (isForeign(intake, state)) return 'insert';
  // A root that was deleted comes back with its children. No cascade brings back anything else.
  const comesBack = !from || (owner?.fate === 'insert' && !owner.state.isNew && !!from.via.link && !from.via.toParent);
  if (comesBack && !state.mapper.version) return 'insert';
  // A member that was removed, and that someone else has deleted, has had its way.
  const hasLeft =
    state.hasSeveredLink || (!!from && owner?.state.collection(from.via)?.lastEditOf(state)?.kind === 'remove');
  if (comesBack || (!hasLeft && hasUnwrittenChanges(state))) throw rowIsGone(state);
  return 'gone';
}

/** Gives every source its fate and target. */
export function* findTargets(intake: Intake): Task {
  for (const { state, isReference } of intake.sources.values()) if (!isReference) validateInPlace(state);
  yield* findByKey(intake);
  yield* checkOwnership(intake);
  const copies = new Map<Mapper, Map<unknown, InstanceState>>();
  for (const source of intake.sources.values()) {
    if (source.fate) continue;
    const { state } = source;
    source.fate = fateWithoutRow(intake, source);
    if (source.fate === 'join') source.target = state;
    if (source.fate !== 'insert') continue;
    // Two sources with one key are one new row.
    const byKey = copies.get(state.mapper.root) ?? new Map<unknown, InstanceState>();
    const first = byKey.get(keyToken(state));
    source.target = first ?? newCopy(state);
    if (first) source.fate = 'update';
    else if (keyToken(state) !== undefined) copies.set(state.mapper.root, byKey.set(keyToken(state), source.target));
  }
}
