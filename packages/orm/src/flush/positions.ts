import { ascending, NODE, NONE, pushTo, type Task } from '@athanor/core/internal';
import { finishLoad } from '../loading/eager.js';
import type { QueryExecutor } from '../loading/executor.js';
import { placeUnflushed, reconcile } from '../loading/fill.js';
import { Load } from '../loading/load.js';
import { type Found, fetchParents, fetchRelated } from '../loading/related.js';
import { layoutOf } from '../mapping/configure.js';
import type { Link, Relationship } from '../mapping/relationship.js';
import { type CollectionState, collectionOf } from '../state/collection-state.js';
import { hasMoved, inheritedValue, meetsFixed, parentOf } from '../state/foreign-keys.js';
import { isSoftDeleted } from '../state/graph.js';
import type { InstanceState } from '../state/instance-state.js';
import { editedOrder, storedPosition, wasChildOf } from '../state/ordering.js';

// Numbers the members of the collections that have a `position`, from 0 and with no gaps, when those have changed.

/** The members whose change calls for it, by the owner whose collection they are in or have left. */
type Changes = Map<InstanceState, InstanceState[]>;

const isAbsent = (member: InstanceState): boolean => member.isRemoved || isSoftDeleted(member);

const hasAllRows = ({ owner, known, isStale }: CollectionState): boolean =>
  owner.isNew || (known === 'all' && !isStale);

/** The numbering for one flush, which may run again after its handlers. */
export class Numbering {
  readonly #executor: QueryExecutor;
  /** The numbers that it gave, to tell them from those of the user. */
  readonly #given = new Map<Relationship, Map<InstanceState, unknown>>();

  constructor(executor: QueryExecutor) {
    this.#executor = executor;
  }

  *run(): Task {
    const { unit } = this.#executor;
    const changed = new Map<Relationship, InstanceState[]>();
    for (const state of new Set([...(unit.pending ?? NONE), ...(unit.dirty ?? NONE), ...(unit.removed ?? NONE)]))
      for (const relationship of layoutOf(state.mapper).orderedIn)
        if (this.#hasChanged(state, relationship)) pushTo(changed, relationship, state);
    const reordered = [...(unit.edited ?? NONE)].filter(({ isReordered }) => isReordered);
    const load = new Load(this.#executor);
    for (const relationship of new Set([...changed.keys(), ...reordered.map((each) => each.relationship)])) {
      const changes = yield* this.#findOwners(load, relationship, changed.get(relationship) ?? NONE);
      for (const { owner } of reordered.filter((each) => each.relationship === relationship))
        if (!changes.has(owner)) changes.set(owner, []);
      for (const owner of changes.keys()) if (owner.isRemoved || !owner.owns(relationship)) changes.delete(owner);
      yield* this.#number(load, relationship, changes);
    }
    yield* finishLoad(load);
  }

  #hasChanged(state: InstanceState, { link, position }: Relationship): boolean {
    const { softDelete } = state.mapper;
    const isMarked = !!softDelete && state.isChanged(softDelete);
    return state.isRemoved || isMarked || hasMoved(state, link as Link) || state.isAnyChanged([position as string]);
  }

  /** The index that the user assigned to a member's position, if any. */
  #assignedIndex(member: InstanceState, relationship: Relationship): number | undefined {
    const name = relationship.position as string;
    const value = member.values[name];
    const isSet = member.isNew ? member.hasValue(name) : member.isAnyChanged([name]);
    const isNumber = typeof value === 'number' || typeof value === 'bigint';
    return isSet && isNumber && value !== this.#given.get(relationship)?.get(member)
      ? Math.max(0, Number(value))
      : undefined;
  }

  *#findOwners(load: Load, { link: own, owner }: Relationship, members: readonly InstanceState[]): Task<Changes> {
    const link = own as Link;
    const changes: Changes = new Map();
    const unknown = members.filter((member) => parentOf(member, link) === undefined);
    const current =
      unknown.length > 0 ? yield* fetchParents(load, link, owner, unknown, ({ values }) => values) : undefined;
    const moved = members.filter(
      (member) => !member.isNew && hasMoved(member, link) && meetsFixed(member, link, member.storedValues()),
    );
    const former = moved.length > 0 ? yield* fetchParents(load, link, owner, moved) : undefined;
    for (const member of members) {
      const parent = parentOf(member, link) ?? current?.get(member)?.[0];
      if (parent && !link.byKey) member.holdParent(link, parent);
      for (const each of new Set([parent, former?.get(member)?.[0]])) if (each) pushTo(changes, each, member);
    }
    return changes;
  }

  *#number(load: Load, relationship: Relationship, changes: Changes): Task {
    const { unit } = this.#executor;
    const link = relationship.link as Link;
    const name = relationship.position as string;
    // Members that only join at the end need no more than the last row.
    const onlyGrows = (owner: InstanceState): boolean =>
      !collectionOf(owner, relationship).isReordered &&
      (changes.get(owner) ?? NONE).every(
        (member) => !wasChildOf(member, link, owner) && this.#assignedIndex(member, relationship) === undefined,
      );
    const lacking = [...changes.keys()].filter((owner) => !hasAllRows(collectionOf(owner, relationship)));
    const growing = new Set(lacking.filter(onlyGrows));
    const last = { ...ascending(relationship.target.view.c[name][NODE]), descending: true, nulls: 'last' } as const;
    const found: Found = new Map();
    for (const [owners, choice] of [
      [[...growing], { orderBy: [last], limit: 1 }],
      [lacking.filter((owner) => !growing.has(owner)), {}],
    ] as const) {
      const path = { relationship, children: NONE, ...choice };
      if (owners.length > 0)
        for (const entry of yield* fetchRelated(load, path, relationship, owners)) found.set(...entry);
    }
    placeUnflushed(unit, relationship);
    for (const [owner, changed] of changes) {
      const collection = collectionOf(owner, relationship);
      const rows = found.get(owner) ?? NONE;
      const known = hasAllRows(collection) ? collection.members() : reconcile(unit, owner, relationship, rows);
      const joined = changed.filter((member) => parentOf(member, link) === owner);
      const members = [...new Set([...known, ...joined])].filter((each) => each.unit === unit && !isAbsent(each));
      const order = this.#finalOrder(collection, members);
      const before = growing.has(owner) && rows[0] ? storedPosition(rows[0], name) : undefined;
      const isNumbered = before !== undefined && before < Number.MAX_SAFE_INTEGER;
      const first = isNumbered ? Math.max(0, before) : 0;
      for (const [at, member] of order.entries()) this.#write(member, relationship, first + at);
      if (collection.isLoaded && !growing.has(owner)) showInOrder(collection, order);
    }
  }

  /** The order of the edits, and then each position that the user assigned, as a move to that index. */
  #finalOrder(collection: CollectionState, members: readonly InstanceState[]): InstanceState[] {
    const indexed = members
      .map((member) => [member, this.#assignedIndex(member, collection.relationship)] as const)
      .filter((entry): entry is readonly [InstanceState, number] => entry[1] !== undefined)
      .sort((a, b) => a[1] - b[1]);
    const placed = new Set(indexed.map(([member]) => member));
    const rest = editedOrder(collection, members).filter((member) => !placed.has(member));
    const order: InstanceState[] = [];
    let next = 0;
    for (const [member, index] of indexed) {
      while (order.length < index && next < rest.length) order.push(rest[next++]);
      order.push(member);
    }
    return order.concat(rest.slice(next));
  }

  #write(member: InstanceState, relationship: Relationship, index: number): void {
    const name = relationship.position as string;
    const value = inheritedValue(member, name, index);
    if (member.hasValue(name) && member.values[name] === value) return;
    const isAssigned = this.#assignedIndex(member, relationship) !== undefined;
    // A rollback must not leave a new entity with a number, which would then count as the user's.
    if (member.isNew && !member.hasValue(name))
      this.#executor.unit.record({ kind: 'inserted', states: [member], generated: [name] });
    member.write(member.mapper.attribute(name), value);
    if (isAssigned) return;
    const given = this.#given.get(relationship) ?? new Map<InstanceState, unknown>();
    this.#given.set(relationship, given.set(member, value));
  }
}

/** Sorts the members that a loaded list shows. */
function showInOrder(collection: CollectionState, order: readonly InstanceState[]): void {
  const shown = collection.members();
  const sorted = [...new Set([...order.filter((member) => collection.has(member)), ...shown])];
  if (sorted.some((member, at) => member !== shown[at])) collection.fill(sorted);
}
