import { QueryError } from '@athanor/core';
import { groupBy, NONE, nodeOf, revive, snapshot, type Task } from '@athanor/core/internal';
import type { Attribute } from '../mapping/attributes.js';
import { layoutOf } from '../mapping/configure.js';
import { instantiate } from '../state/assign.js';
import { type CollectionState, peekCollection } from '../state/collection-state.js';
import { addMembers, replaceMembers, setColumn, setRelated, unlink } from '../state/edits.js';
import { EntityData } from '../state/entity-data.js';
import { collectionOf, isParted, knownRelated } from '../state/graph.js';
import {
  changedAttributes,
  describeEntity,
  detectInPlace,
  hasValue,
  type InstanceState,
  isChanged,
  isNew,
  storedValues,
  tokenOf,
  unitOf,
} from '../state/instance-state.js';
import { addToUnit, cascadeFrom, isRowGone } from '../state/lifecycle.js';
import type { SessionCore } from './core.js';
import { getMany } from './get.js';

// A stored entity whose key was changed still means the row that it came from.
const keyToken = (state: InstanceState): unknown => tokenOf(state.mapper, state.mapper.keyNames, storedValues(state));

const copiedAttributes = (source: InstanceState): Attribute[] =>
  source.mapper.attributes.filter(({ name, rules }) => !rules.generated && hasValue(source, name));

/** What was changed on a stored entity, and the version that it was changed at. */
function changesOf(source: InstanceState): Attribute[] {
  detectInPlace(source);
  const { version } = source.mapper;
  return [...changedAttributes(source), ...(version ? [version.attribute] : NONE)];
}

function copyOf({ values }: InstanceState, { name, type }: Attribute): unknown {
  return nodeOf(values[name]) ? values[name] : revive(type, snapshot(type, values[name]));
}

function newCopy(source: InstanceState): InstanceState {
  const parsed = new EntityData(source.mapper, NONE);
  for (const attribute of copiedAttributes(source)) {
    parsed.attributes.push(attribute);
    parsed.values.push(copyOf(source, attribute));
  }
  return instantiate(parsed);
}

function copyRelationships(
  source: InstanceState,
  target: InstanceState,
  targetOf: (state: InstanceState) => InstanceState,
  isSparing: boolean,
): void {
  layoutOf(source.mapper);
  for (const relationship of source.mapper.relationships) {
    if (!relationship.cascades.merge || relationship.viewOnly) continue;
    const related = knownRelated(source, relationship)
      .filter((state) => !isRowGone(state))
      .map(targetOf);
    const members = peekCollection(source, relationship);
    if (isSparing && (relationship.toParent ? !knownRelated(source, relationship).some(isNew) : members?.epoch !== -1))
      continue;
    // The list of a new entity may hold only what the other side put there, which says nothing of the rest.
    const isWhole = members?.loaded && !members.partial && (members.stated || !isNew(source));
    if (relationship.toParent ? related.length > 0 : !relationship.many && (isWhole || related.length > 0))
      setRelated(target, relationship, related.at(-1) ?? null);
    else if (relationship.many && members)
      (isWhole ? replaceMembers : addMembers)(collectionOf(target, relationship), related);
  }
}

const mergedMembers = (source: InstanceState): CollectionState[] =>
  source.mapper.relationships.flatMap((each) => (each.cascades.merge && peekCollection(source, each)) || NONE);

/** The session's entities for what was removed from collections that are not whole, whose lists cannot show that. */
function* findRemovals(
  core: SessionCore,
  sources: readonly InstanceState[],
): Task<Map<CollectionState, InstanceState[]>> {
  const removals = new Map<CollectionState, InstanceState[]>();
  for (const members of sources.flatMap(mergedMembers)) {
    const { departed, loaded, partial, relationship } = members;
    const { link, target } = relationship;
    if (!departed || (loaded && !partial)) continue;
    const removed = departed.filter(
      (state) => !isNew(state) && (link ? state.slots?.[link.slot] === null : isParted(members, state)),
    );
    removals.set(members, [...(yield* getMany(core, target.root, removed.map(storedValues))).values()]);
  }
  return removals;
}

/**
 * Copies entities from outside onto the session's own for the same rows, or onto new ones, and gives those.
 * With `onlyChanges`, a detached entity gives its row only what was changed on it.
 */
export function* mergeStates(
  core: SessionCore,
  roots: readonly InstanceState[],
  onlyChanges = false,
): Task<InstanceState[]> {
  const { unit } = core;
  yield* core.autoflush();
  const isOutside = (state: InstanceState): boolean => unitOf(state) !== unit;
  const sources = [...cascadeFrom(roots.filter(isOutside), 'merge', (state) => isOutside(state) && !isRowGone(state))];
  const targets = new Map<InstanceState, InstanceState>();
  const made = new Set<InstanceState>();
  for (const [root, own] of groupBy(sources, (state) => state.mapper.root)) {
    for (const { mapper } of own) unit.catalog.admit(mapper);
    const found = yield* getMany(core, root, own.filter((state) => keyToken(state) !== undefined).map(storedValues));
    for (const source of own) {
      const token = keyToken(source);
      let target = found.get(token);
      if (!target) {
        target = newCopy(source);
        made.add(source);
        if (token !== undefined) found.set(token, target);
      } else if (target.mapper !== source.mapper)
        throw new QueryError(
          `Cannot merge ${describeEntity(source)}: its row is a ${target.mapper.name}. Make an entity of that class.`,
        );
      targets.set(source, target);
    }
  }
  const removals = yield* findRemovals(core, sources);
  const targetOf = (state: InstanceState): InstanceState => targets.get(state) ?? state;
  const isSparing = (source: InstanceState): boolean =>
    onlyChanges && source.status === 'detached' && !made.has(source);
  for (const source of sources) {
    for (const attribute of made.has(source) ? NONE : (isSparing(source) ? changesOf : copiedAttributes)(source))
      if (!attribute.column.primaryKey || isChanged(source, attribute))
        setColumn(targetOf(source), attribute, copyOf(source, attribute));
  }
  addToUnit(unit, [...made].map(targetOf));
  for (const source of sources) copyRelationships(source, targetOf(source), targetOf, isSparing(source));
  for (const [{ owner, relationship }, removed] of removals)
    unlink(collectionOf(targetOf(owner), relationship), removed);
  for (const source of sources)
    for (const { waiting } of mergedMembers(source)) for (const change of waiting ?? NONE) change(targetOf(source));
  return roots.map(targetOf);
}
