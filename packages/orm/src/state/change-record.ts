import { NONE, nodeOf } from '@athanor/core/internal';
import type { Attribute } from '../mapping/attributes.js';
import { layoutOf } from '../mapping/configure.js';
import type { Junction, Link } from '../mapping/relationship.js';
import { type CollectionEdit, type CollectionState, collectionsOf, type MemberEdit } from './collection-state.js';
import { assignedExpression, stepsOf } from './expression-steps.js';
import { agreesWithParent, copyValue, hasMoved } from './foreign-keys.js';
import { followForeignKey, joinParent, leaveParent } from './graph.js';
import { detectInPlace } from './in-place.js';
import type { InstanceState } from './instance-state.js';
import { pairOf } from './pairs.js';
import type { Pair } from './related-state.js';
import type { SharedValue } from './shared-value.js';
import { tokenOf } from './tokens.js';

/** Whether the change behind an `add` or `remove` has yet to be written, and is in no session that would write it. */
export function isUnwritten({ owner, relationship }: CollectionState, { member }: MemberEdit): boolean {
  if (relationship.link) return member.unit === owner.unit && !member.isRowGone && hasMoved(member, relationship.link);
  const pair = pairOf(relationship, owner, member);
  return !!pair && pair.want !== pair.was;
}

/**
 * Whether a stored entity has anything for a flush to write. A new member for which `isElsewhere` is true does not
 * count.
 */
export function hasUnwrittenChanges(state: InstanceState, isElsewhere?: (member: InstanceState) => boolean): boolean {
  detectInPlace(state);
  if (state.changedAttributes().length > 0 || state.hasSeveredLink) return true;
  if (!state.hasRelated) return false;
  const counts = (member: InstanceState): boolean => !member.isNew || !isElsewhere?.(member);
  for (const junction of state.mapper.root.junctions)
    for (const [other, { want, was }] of state.pairs(junction) ?? NONE) if (want !== was && counts(other)) return true;
  return collectionsOf(state).some(
    (collection) =>
      collection.needsRows ||
      collection.isReordered ||
      [...collection.memberEdits].some((edit) => counts(edit.member) && isUnwritten(collection, edit)),
  );
}

interface ColumnChange {
  readonly attribute: Attribute;
  readonly value: unknown;
  readonly stored: unknown;
  readonly shared: SharedValue | undefined;
}

/**
 * All that the user changed on one entity and no flush has written. A session takes this when an entity comes in from
 * outside, and a rollback hands it back, so that saving the entity again writes the changes exactly once.
 */
export class ChangeRecord {
  readonly state: InstanceState;
  /** Empty for a new entity, which keeps its values through a rollback anyway. */
  readonly columns: readonly ColumnChange[];
  /** The parents that it was given, and `null` for those that it was taken from. */
  readonly parents = new Map<Link, InstanceState | null>();
  readonly edits = new Map<CollectionState, readonly CollectionEdit[]>();
  readonly #pairs: (readonly [Junction, InstanceState, Pair])[] = [];
  /** The entity itself stayed outside the session, so a rollback leaves what was done to it since. */
  #wasCopied = false;
  /** What `catchUp` replaced. */
  #outdated: Map<string, unknown> | undefined = undefined;
  /** The lists from before `keepLists`. */
  #lists: Map<CollectionState, InstanceState[]> | undefined = undefined;

  constructor(state: InstanceState) {
    this.state = state;
    this.columns = state.changedAttributes().map((attribute) => ({
      attribute,
      value: state.values[attribute.name],
      stored: state.storedValue(attribute),
      shared: state.sharedValue(attribute),
    }));
    if (!state.hasRelated) return;
    for (const link of layoutOf(state.mapper).links) {
      const parent = state.isSevered(link) ? null : state.heldParent(link);
      if (parent !== undefined && hasMoved(state, link)) this.parents.set(link, parent);
    }
    for (const junction of state.mapper.root.junctions)
      for (const [other, pair] of state.pairs(junction) ?? NONE) this.#pairs.push([junction, other, { ...pair }]);
    for (const collection of collectionsOf(state)) this.edits.set(collection, collection.edits());
  }

  /** Has `restore` put back the lists of a new entity too, whose members are about to be swapped for the session's own. */
  keepLists(): this {
    this.#lists = new Map(collectionsOf(this.state).map((collection) => [collection, collection.members()]));
    return this;
  }

  /** Takes the changes off a detached entity, once they have been copied onto the session's own. */
  acknowledge(): void {
    const { state } = this;
    this.#wasCopied = true;
    state.takeAssigned();
    state.identityKey = tokenOf(state.mapper, state.mapper.keyNames, state.values) ?? state.identityKey;
    for (const [link, parent] of this.parents) if (!parent) state.forgetParent(link);
    for (const [junction] of this.#pairs) state.setPairs(junction, undefined);
    for (const collection of this.edits.keys()) collection.clearEdits();
  }

  /** Gives that entity what the flush made of its changes: the results of expressions, generated values and the version. */
  catchUp(target: InstanceState): void {
    const { state } = this;
    const { version, attributes } = state.mapper;
    for (const attribute of attributes) {
      const { name, rules, column } = attribute;
      const isGenerated =
        attribute === version?.attribute || rules.onUpdate || column.generated || column.serverUpdated;
      const isChanged = this.columns.some((change) => change.attribute === attribute);
      if (!(isGenerated || isChanged) || !target.hasValue(name)) continue;
      // A plain value that was written as it is stays the user's own object.
      if (isChanged && state.values[name] !== undefined && !nodeOf(state.values[name])) continue;
      this.#outdated ??= new Map();
      this.#outdated.set(name, state.storedValue(attribute));
      state.setStored(name, copyValue(attribute, target.storedValue(attribute)));
    }
  }

  /** Gives the entity its changes again. Any that it got since `acknowledge` stay on top of them. */
  restore(): void {
    const { state } = this;
    const { mapper } = state;
    const parents = [...this.parents].filter(
      ([link]) => state.isNew || !(state.isSevered(link) || state.isAnyAssigned(link.childNames)),
    );
    for (const [name, value] of this.#outdated ?? NONE) state.setStored(name, value);
    for (const change of this.columns) this.#restoreColumn(change);
    if (!state.isNew) state.identityKey = tokenOf(mapper, mapper.keyNames, state.storedValues());
    // A foreign key that was assigned directly outweighs the parent that the rollback found for its old value.
    for (const link of !state.isNew && state.hasRelated ? layoutOf(mapper).links : NONE)
      if (state.heldParent(link) && !agreesWithParent(state, link)) followForeignKey(state, link, false);
    for (const [link, parent] of parents) {
      if (state.heldParent(link) !== parent) leaveParent(state, link);
      if (parent) joinParent(state, link, parent);
      else state.sever(link);
    }
    for (const [junction, other, pair] of this.#pairs) {
      const pairs = state.pairs(junction) ?? new Map<InstanceState, Pair>();
      state.setPairs(junction, pairs.set(other, { want: (pairs.get(other) ?? pair).want, was: pair.was }));
    }
    for (const [collection, edits] of this.edits) for (const edit of edits) collection.addEdit(edit);
    for (const [collection, members] of this.#lists ?? NONE) collection.fill(members);
  }

  #restoreColumn({ attribute, value, stored, shared }: ColumnChange): void {
    const { state } = this;
    const { name } = attribute;
    const later = state.assigned?.has(name) ? stepsOf(state.values[name]) : NONE;
    state.overwrite(name, stored);
    const isChangedSince = shared && !shared.isIntact && later.length === 0 && !this.#wasCopied;
    state.write(attribute, isChangedSince ? shared.unchanged() : value);
    if (shared && later.length === 0) state.keepShared(shared);
    for (const step of later) state.write(attribute, nodeOf(step) ? assignedExpression(state, attribute, step) : step);
  }
}
