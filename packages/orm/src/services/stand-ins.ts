import { NONE, type Path } from '@athanor/core/internal';
import { layoutOf } from '../mapping/configure.js';
import type { Relationship } from '../mapping/relationship.js';
import { type CollectionState, peekCollection, setSlot } from '../state/collection-state.js';
import { addMembers } from '../state/edits.js';
import { EntityData, type Item, type Related } from '../state/entity-data.js';
import { collectionOf, leaveCollections, setPair, setParent } from '../state/graph.js';
import { Flag, hasValue, InstanceState, isNew } from '../state/instance-state.js';
import { detach } from '../state/lifecycle.js';
import type { Input } from './save-inputs.js';

/** New entities that turned out to stand for stored rows. They are read as nested data, and stay out of the session. */
export class StandIns {
  readonly #targets = new Map<InstanceState, InstanceState | undefined>();
  readonly #read = new Set<InstanceState>();
  readonly #lists: (readonly [CollectionState, InstanceState[]])[] = [];

  constructor(inputs: readonly Input[]) {
    for (const { source, target } of inputs) if (source instanceof InstanceState) this.#targets.set(source, target);
  }

  /** What an entity was given, as data. `via` is the relationship that it is nested in. */
  dataOf(state: InstanceState, path: Path, via?: Relationship): EntityData {
    const { mapper, values } = state;
    const parsed = new EntityData(mapper, path);
    this.#read.add(state);
    for (const attribute of mapper.attributes) {
      const isOwnerKey = !via?.toParent && via?.link?.childNames.includes(attribute.name);
      if (!hasValue(state, attribute.name) || isOwnerKey || attribute === mapper.discriminator) continue;
      parsed.attributes.push(attribute);
      parsed.values.push(values[attribute.name]);
    }
    layoutOf(mapper);
    for (const relationship of mapper.relationships) {
      const isBack =
        via !== undefined &&
        (via.inverse === relationship || (!via.toParent && relationship.toParent && via.link === relationship.link));
      const related = relationship.viewOnly || isBack ? undefined : this.#relatedOf(state, relationship, path);
      if (related) parsed.related = [...(parsed.related ?? NONE), related];
    }
    return parsed;
  }

  /** Takes the stand-ins out of the session and of the relationships of real entities, such as `others`. */
  retire(others: readonly InstanceState[]): void {
    for (const child of [...others, ...this.#lists.flatMap(([, states]) => states)]) this.#redirect(child);
    for (const state of this.#read) {
      detach(state);
      for (const relationship of state.mapper.relationships) {
        if (!relationship.junction || relationship.viewOnly) continue;
        for (const member of peekCollection(state, relationship)?.states() ?? NONE)
          setPair(relationship, state, member, false);
      }
      leaveCollections(state);
    }
  }

  get isEmpty(): boolean {
    return this.#read.size === 0;
  }

  /** Gives the stand-ins their lists back, so that saving them again, as a retry does, means the same. */
  restore(): void {
    for (const [members, states] of this.#lists) members.fill(states);
  }

  /** Points a child of a stand-in at the real parent, or at none until nested data finds that. */
  #redirect(child: InstanceState): void {
    for (const link of child.slots && !this.#read.has(child) ? layoutOf(child.mapper).links : NONE) {
      const parent = child.slots?.[link.slot] as InstanceState;
      const target = this.#targets.get(parent);
      if (target) setParent(child, link, target);
      else if (this.#read.has(parent)) setSlot(child, link.slot, undefined);
    }
  }

  #relatedOf(state: InstanceState, relationship: Relationship, path: Path): Related | undefined {
    const { name, link, toParent, many } = relationship;
    if (toParent) {
      const parent = link && state.slots?.[link.slot];
      return parent instanceof InstanceState
        ? { relationship, items: [this.#itemOf(parent, [...path, name], relationship)] }
        : undefined;
    }
    const members = peekCollection(state, relationship);
    if (!members) return undefined;
    const states = members.states();
    this.#lists.push([members, states]);
    // A save that was rolled back left the new children with the real parent of that session.
    for (const each of states) if (link && each.status === 'transient') setSlot(each, link.slot, state);
    if (members.stated || (!many && states.length > 0)) {
      return {
        relationship,
        items: states.map((each, at) => this.#itemOf(each, many ? [...path, name, at] : [...path, name], relationship)),
      };
    }
    // A list that nobody set holds only what was added to it, which says nothing of the other members.
    const added = states
      .filter((each) => !this.#read.has(each) || this.#targets.has(each))
      .map((each) => this.#targets.get(each) ?? each);
    return added.length > 0
      ? { relationship, copy: (owner) => addMembers(collectionOf(owner, relationship), added) }
      : undefined;
  }

  #itemOf(state: InstanceState, path: Path, via: Relationship): Item {
    if (this.#targets.has(state)) return this.#targets.get(state) ?? state;
    const ownerKey = via.toParent ? NONE : (via.link?.childNames ?? NONE);
    const namesRow =
      state.flags & Flag.nested ||
      state.mapper.keyNames.some((name) => !ownerKey.includes(name as never) && hasValue(state, name));
    const merges = namesRow || (!via.many && !via.toParent);
    return isNew(state) && merges && !this.#read.has(state) ? this.dataOf(state, path, via) : state;
  }
}
