import { NONE } from '@athanor/core/internal';
import type { Mapper } from '../mapping/mapper.js';
import type { Junction, Link, Relationship } from '../mapping/relationship.js';
import type { CollectionState } from './collection-state.js';
import type { InstanceState } from './instance-state.js';

/** A link row that the next flush may have to write. */
export interface Pair {
  /** Whether the row should exist. */
  want: boolean;
  /** Whether it does, if that is known. */
  readonly was: boolean | undefined;
}

export type Pairs = Map<InstanceState, Pair>;

/** In a link's slot: the user took the entity from its parent, and no flush has stored that. */
const SEVERED = 'severed';
/** In a link's slot: the parent was looked for, and has no row that the session may see. */
const MISSING = 'missing';

/** A number, in the slot of a to-one relationship, is when the user first asked for it. */
type Slot = InstanceState | CollectionState | Pairs | typeof SEVERED | typeof MISSING | number | undefined;

let requests = 0;

/** What an entity knows of others: its parent along each foreign key, its collections, and its unwritten link rows. */
export class RelatedState {
  readonly mapper: Mapper;
  /** The mapping gives each link, relationship and link table an index here. */
  #slots: Slot[] | undefined = undefined;
  #chosen: readonly Link[] | undefined = undefined;

  constructor(mapper: Mapper) {
    this.mapper = mapper;
  }

  /** False for most loaded entities, which lets loops over links and relationships be skipped. */
  get hasRelated(): boolean {
    return this.#slots !== undefined;
  }

  /** Whether it has this relationship, which a sibling class or an override may not. */
  owns(relationship: Relationship): boolean {
    return this.mapper === relationship.owner || this.mapper.counterpartOf(relationship) === relationship;
  }

  /** The parent that it refers to directly. `parentOf` also asks the identity map. */
  heldParent({ slot }: Link): InstanceState | undefined {
    const held = this.#slots?.[slot];
    return typeof held === 'object' ? (held as InstanceState) : undefined;
  }

  isSevered({ slot }: Link): boolean {
    return this.#slots?.[slot] === SEVERED;
  }

  get hasSeveredLink(): boolean {
    return this.#slots?.includes(SEVERED) === true;
  }

  isParentMissing({ slot }: Link): boolean {
    return this.#slots?.[slot] === MISSING;
  }

  holdParent({ slot }: Link, parent: InstanceState): void {
    this.#put(slot, parent);
  }

  sever({ slot }: Link): void {
    this.#put(slot, SEVERED);
  }

  markParentMissing({ slot }: Link): void {
    this.#put(slot, MISSING);
  }

  /** Leaves the foreign key alone to say who the parent is. */
  forgetParent({ slot }: Link): void {
    if (this.#slots) this.#slots[slot] = undefined;
  }

  /** Whether it was given a stored entity as its parent, and not just that entity's key. */
  isParentChosen(link: Link): boolean {
    return this.#chosen?.includes(link) === true;
  }

  setParentChosen(link: Link, isChosen: boolean): void {
    if (isChosen === this.isParentChosen(link)) return;
    this.#chosen = isChosen ? [...(this.#chosen ?? NONE), link] : this.#chosen?.filter((each) => each !== link);
  }

  /** The state of a relationship, if anything is known of it. `collectionOf` makes one. */
  collection({ slot }: Relationship): CollectionState | undefined {
    const held = this.#slots?.[slot];
    return typeof held === 'object' ? (held as CollectionState) : undefined;
  }

  setCollection(collection: CollectionState): void {
    this.#put(collection.relationship.slot, collection);
  }

  /** Notes that the user included or read a relationship, which decides what `toJSON` shows. */
  markRequested(relationship: Relationship): void {
    const held = this.#slots?.[relationship.slot];
    if (typeof held === 'object') (held as CollectionState).lastRequested = ++requests;
    else if (held === undefined && relationship.followsLink) this.#put(relationship.slot, ++requests);
  }

  /** The same for a to-one that the user assigned, which counts as asked for with all that it has. */
  markAssigned(relationship: Relationship): void {
    if (!this.collection(relationship)) this.#put(relationship.slot, 0);
  }

  /** When a to-one was first asked for, or `undefined` if its target merely is in the session. */
  firstRequested({ slot }: Relationship): number | undefined {
    const held = this.#slots?.[slot];
    return typeof held === 'object' ? 0 : (held as number | undefined);
  }

  /** The unwritten link rows of a link table, which the entity on its first side keeps. */
  pairs({ sides, slot }: Junction): Pairs | undefined {
    return this.mapper.root === sides[0].mapper ? (this.#slots?.[slot] as Pairs | undefined) : undefined;
  }

  setPairs({ sides, slot }: Junction, pairs: Pairs | undefined): void {
    if (this.mapper.root === sides[0].mapper && (pairs || this.#slots)) this.#put(slot, pairs);
  }

  #put(slot: number, value: Slot): void {
    this.#slots ??= new Array(this.mapper.root.slots);
    this.#slots[slot] = value;
  }
}
