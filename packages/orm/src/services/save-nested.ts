import { groupBy, NONE, type Task } from '@athanor/core/internal';
import { finishLoad, loadRelationship } from '../loading/eager.js';
import type { QueryExecutor } from '../loading/executor.js';
import { Load } from '../loading/load.js';
import type { Relationship } from '../mapping/relationship.js';
import { EntityData, type Item } from '../state/entity-data.js';
import { knownRelated } from '../state/graph.js';
import type { InstanceState } from '../state/instance-state.js';
import { keyUnder } from '../state/ownership.js';
import { tokenOf } from '../state/tokens.js';
import { hasVersions } from './save-versions.js';

// `save` goes by the rows as they are now. What the session loaded earlier may be behind them: a list would then miss a
// member that someone has added since, and a nested value that equals the outdated one in memory would not be written.

/** A stored entity, and the data or the new entity that stands for it. */
export type DataFor = readonly [InstanceState, Item];

/** What data says of one of an entity's relationships. */
interface Mention {
  readonly owner: InstanceState;
  readonly relationship: Relationship;
  readonly items: readonly Item[];
}

function mentionsInEntity(owner: InstanceState, source: InstanceState): Mention[] {
  return source.mapper.relationships.flatMap((relationship) => {
    const items = knownRelated(source, relationship).filter(({ isNew }) => isNew);
    // Its parent is the new entity that it is nested in, or one that `save` inserts or finds by its own key.
    const isGiven = !relationship.toParent && !relationship.viewOnly && !!source.collection(relationship);
    return isGiven && owner.owns(relationship) ? { owner, relationship, items } : NONE;
  });
}

function mentionsInData(owner: InstanceState, { related, virtual }: EntityData): Mention[] {
  const { members } = owner.mapper;
  const mentions: Mention[] = [];
  for (const each of related ?? NONE) {
    const items = 'items' in each ? each.items.filter((item) => item instanceof EntityData) : NONE;
    const { relationship } = each;
    if (!relationship.toParent || items.length > 0) mentions.push({ owner, relationship, items });
  }
  for (const [name] of virtual ?? NONE) {
    const proxy = members.get(name);
    if (proxy?.kind === 'proxy')
      mentions.push({ owner, relationship: members.get(proxy.via as string) as Relationship, items: NONE });
  }
  return mentions;
}

const mentionsIn = ([owner, source]: DataFor): Mention[] =>
  source instanceof EntityData ? mentionsInData(owner, source) : mentionsInEntity(owner, source);

/** The loaded entities that a mention's items are for. */
function loadedTargets({ owner, relationship, items }: Mention): DataFor[] {
  const { many, target } = relationship;
  return items.flatMap((item): DataFor[] => {
    const key = item instanceof EntityData ? keyUnder(owner, relationship, item) : item.values;
    const state = many
      ? owner.unit?.find(item.mapper.root, tokenOf(item.mapper, target.keyNames, key))
      : knownRelated(owner, relationship).at(-1);
    return state?.status === 'persistent' ? [[state, item]] : [];
  });
}

/** Reads the relationships that data names, and refreshes their members, a level at a time. */
export function* refreshNested(executor: QueryExecutor, start: readonly DataFor[]): Task {
  // New entities may hold each other, as the two sides of a many-to-many do.
  const seen = new Set<Item>(start.map(([, source]) => source));
  const isFirst = ([, source]: DataFor): boolean => !seen.has(source) && !!seen.add(source);
  for (let mentions = start.flatMap(mentionsIn); mentions.length > 0; ) {
    for (const [relationship, own] of groupBy(mentions, (mention) => mention.relationship)) {
      // A version must stay as it was read, so that the flush finds a conflict.
      const load = new Load(executor, !hasVersions(relationship.target));
      const owners = [...new Set(own.map(({ owner }) => owner))];
      yield* loadRelationship(load, { relationship, children: NONE }, relationship, owners);
      yield* finishLoad(load);
    }
    mentions = mentions.flatMap(loadedTargets).filter(isFirst).flatMap(mentionsIn);
  }
}
