import { ForeignKeyViolationError } from '@athanor/core';
import { groupBy, NONE } from '@athanor/core/internal';
import { layoutOf } from '../mapping/configure.js';
import type { Link } from '../mapping/relationship.js';
import { describeEntity } from '../state/entities.js';
import { hasMoved, meetsFixed, parentOf } from '../state/foreign-keys.js';
import { setParent } from '../state/graph.js';
import type { InstanceState } from '../state/instance-state.js';
import { tokenOf } from '../state/tokens.js';
import type { UnitOfWork } from '../state/unit-of-work.js';

// One flush may delete or rekey a row and give its key to another, its successor. A child that was given that key is the
// successor's, and one that was given the former entity is not.

/** The entities that take a value of the key that a link points at, by that value. */
function claimants(states: readonly InstanceState[], { parentNames }: Link): Map<unknown, InstanceState> {
  const byToken = new Map<unknown, InstanceState>();
  for (const state of states) {
    const claims =
      parentNames.every((name) => state.mapper.members.has(name)) && (state.isNew || state.isAnyChanged(parentNames));
    if (claims) byToken.set(tokenOf(state.mapper, parentNames, state.values), state);
  }
  byToken.delete(undefined);
  return byToken;
}

/** Whether a child belongs to whichever row takes over the key that it names, should one do so. */
function followsKey(unit: UnitOfWork, child: InstanceState, link: Link): boolean {
  const former = parentOf(child, link);
  if (former === null || former?.isNew || child.isParentChosen(link) || !meetsFixed(child, link)) return false;
  // A parent takes along the children that it had when its key changed.
  if (former?.isAnyChanged(link.parentNames)) return !!unit.childrenOfReusedKeys?.get(child)?.includes(link);
  return hasMoved(child, link);
}

/** Moves unwritten children to the successors that they name, before the former holders can take them along. */
export function passToSuccessors(unit: UnitOfWork): void {
  const unwritten = [...(unit.pending ?? NONE), ...(unit.dirty ?? NONE)].filter(({ isRemoved }) => !isRemoved);
  const byRoot = groupBy(unwritten, ({ mapper }) => mapper.root);
  const byLink = new Map<Link, Map<unknown, InstanceState>>();
  for (const child of unwritten) {
    for (const link of layoutOf(child.mapper).links) {
      const others = byRoot.get(link.parent);
      if (!others || !followsKey(unit, child, link)) continue;
      if (!byLink.has(link)) byLink.set(link, claimants(others, link));
      const successor = byLink.get(link)?.get(tokenOf(child.mapper, link.childNames, child.values));
      if (successor) setParent(child, link, successor);
    }
  }
}

/** The error for a child of a deleted entity that would be stored as its successor's, which the database cannot notice. */
export const notInherited = (child: InstanceState, link: Link, parent: InstanceState): ForeignKeyViolationError =>
  new ForeignKeyViolationError(
    `${describeEntity(parent)} is being deleted, and ${describeEntity(child)} belongs to it, not to the row that takes over its key. Give that child another parent, or delete it.`,
    { table: link.childColumns[0].table.name, columns: link.childColumns.map(({ name }) => name) },
  );

export function checkNotInherited(child: InstanceState, link: Link): void {
  const parent = child.heldParent(link);
  if (parent?.status === 'deleted') throw notInherited(child, link, parent);
}
