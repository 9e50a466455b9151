import { groupBy, NONE, type Task } from '@athanor/core/internal';
import type { Relationship } from '../mapping/relationship.js';
import { Assignment, instantiateNested } from '../state/assign.js';
import type { CollectionEdit, CollectionState, DeferredEdit } from '../state/collection-state.js';
import { EntityData } from '../state/entity-data.js';
import { parentOf } from '../state/foreign-keys.js';
import { InstanceState } from '../state/instance-state.js';
import { removalTimes } from '../state/lifecycle.js';
import { applyValues, farRelationships } from '../state/proxies.js';
import { setRelated } from '../state/relationship-edits.js';
import { replay } from '../state/replay.js';
import { tokenOf } from '../state/tokens.js';
import type { UnitOfWork } from '../state/unit-of-work.js';
import { placeUnflushed, reconcile } from './fill.js';
import type { IncludePath } from './includes.js';
import type { Load } from './load.js';
import { type Found, fetchRelated } from './related.js';

const pathAlong = ([relationship, ...rest]: readonly Relationship[]): IncludePath => ({
  relationship,
  children: rest.length > 0 ? [pathAlong(rest)] : NONE,
});

const isDeleted = (state: InstanceState): boolean => state.isRowGone || state.isRemoved || state.isAbandoned;

/**
 * Files each deleted member as one that left at that time, so that an earlier edit still finds it. Otherwise
 * `user.tagNames = ['a']`, followed by the deletion of tag a, would make that tag again.
 */
function noteDeletions(
  { removed }: UnitOfWork,
  collections: readonly CollectionState[],
  found: Found | undefined,
): void {
  if (!removed?.size || !found) return;
  const note = (collection: CollectionState, member: InstanceState): void => {
    const time = member.isRemoved ? removalTimes.get(member) : undefined;
    if (time !== undefined && collection.lastEditOf(member)?.kind !== 'remove')
      collection.addEdit({ kind: 'remove', member, time });
  };
  const { link, target } = collections[0].relationship;
  if (link) {
    const byOwner = new Map<unknown, CollectionState>(collections.map((each) => [each.owner, each]));
    for (const member of removed) {
      const collection = member.mapper.isA(target) && byOwner.get(parentOf(member, link));
      if (collection) note(collection, member);
    }
    return;
  }
  for (const collection of collections) {
    for (const member of found.get(collection.owner) ?? NONE) note(collection, member);
    for (const { member } of [...collection.memberEdits]) note(collection, member);
  }
}

/** Applies the edits that waited for the rows of some collections of one relationship. */
export class EditResolution {
  readonly #load: Load;
  readonly #collections: readonly CollectionState[];
  readonly #edits = new Map<CollectionState, readonly CollectionEdit<DeferredEdit>[]>();
  /** For nested data of a to-one, its owner, or a stand-in with the foreign key that the owner had at the time. */
  readonly #askers = new Map<DeferredEdit, InstanceState>();
  #parents: Found | undefined = undefined;

  constructor(load: Load, collections: readonly CollectionState[]) {
    this.#load = load;
    this.#collections = collections;
  }

  *readRows(): Task {
    const load = this.#load;
    const { unit } = load.executor;
    const [{ relationship }] = this.#collections;
    const path = { relationship, children: NONE };
    if (relationship.toParent) return yield* this.#readParents(path);
    // A proxy's edit of a loaded list waits only for the far side. To read the rows would show it those that a `$where` hid.
    const unread = this.#collections.filter(
      ({ isLoaded, deferredEdits }) => !isLoaded || deferredEdits.some(({ kind }) => kind === 'replace'),
    );
    const owners = unread.map(({ owner }) => owner);
    const found = owners.length > 0 ? yield* fetchRelated(load, path, relationship, owners) : undefined;
    this.#takeEdits();
    placeUnflushed(unit, relationship);
    noteDeletions(unit, unread, found);
    for (const collection of unread) {
      const rows = reconcile(unit, collection.owner, relationship, found?.get(collection.owner) ?? NONE);
      // A member that is not among the rows has been moved since it was read, so its foreign key must be written.
      const stored = new Set(rows);
      for (const member of relationship.link ? collection.members() : NONE)
        if (!member.isNew && !stored.has(member) && unit.isStale(member)) member.markUnverified();
      // The members that the user gave stay, though a `where` may hide their rows.
      const members = collection.isLoaded ? [...new Set([...collection.members(), ...rows])] : rows;
      collection.fill(members, 'all');
      collection.markRead(unit.now);
    }
  }

  /** What must be loaded of the members before a proxy can tell their values. */
  farSides(relationship: Relationship): (readonly [IncludePath, InstanceState[]])[] {
    const uses = [...this.#edits].flatMap(([collection, edits]) =>
      edits.flatMap((edit) => ('proxy' in edit ? { proxy: edit.proxy, collection } : [])),
    );
    return [...groupBy(uses, ({ proxy }) => proxy)].flatMap(([proxy, own]) => {
      const far = farRelationships(relationship, proxy);
      const collections = far.length > 0 ? new Set(own.map(({ collection }) => collection)) : NONE;
      const members = [...collections].flatMap((each) => [
        ...each.members(),
        ...[...each.memberEdits].map(({ member }) => member),
      ]);
      return members.length > 0 ? [[pathAlong(far), members] as const] : [];
    });
  }

  /** Applies the edits in the order in which the user made them. */
  apply(): void {
    const all = [...this.#edits].flatMap(([collection, edits]) => edits.map((edit) => [collection, edit] as const));
    for (const [collection, edit] of all.sort((a, b) => a[1].time - b[1].time))
      replay(edit.time, () => this.#applyOne(collection, edit));
  }

  /** An edit that is made while the rows are being read is taken too. */
  #takeEdits(): void {
    for (const collection of this.#collections) this.#edits.set(collection, collection.takeDeferred());
  }

  *#readParents(path: IncludePath): Task {
    this.#takeEdits();
    const { relationship } = path;
    const { ownNames } = relationship;
    for (const [{ owner }, edits] of this.#edits) {
      for (const edit of edits) {
        if (edit.kind !== 'setParent') continue;
        const isSame = tokenOf(owner.mapper, ownNames, edit.key) === tokenOf(owner.mapper, ownNames, owner.values);
        this.#askers.set(edit, isSame ? owner : Object.assign(new InstanceState(owner.mapper), { values: edit.key }));
      }
    }
    this.#parents = yield* fetchRelated(this.#load, path, relationship, [...new Set(this.#askers.values())]);
  }

  #applyOne(collection: CollectionState, edit: DeferredEdit): void {
    const { owner, relationship } = collection;
    if (edit.kind === 'replace') {
      const items = edit.items.filter((item) => item instanceof EntityData || !isDeleted(item));
      new Assignment().planItems(owner, relationship, items).apply();
    } else if (edit.kind === 'setParent') this.#applyToParent(collection, edit);
    else applyValues(collection, edit);
  }

  #applyToParent({ owner, relationship }: CollectionState, edit: DeferredEdit & { kind: 'setParent' }): void {
    const parent = this.#parents?.get(this.#askers.get(edit) as InstanceState)?.[0];
    if (parent) new Assignment().planNested(parent, edit.data).apply();
    else setRelated(owner, relationship, instantiateNested(edit.data));
  }
}
