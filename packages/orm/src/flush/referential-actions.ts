import { NONE } from '@athanor/core/internal';
import { layoutOf } from '../mapping/configure.js';
import type { Mapper } from '../mapping/mapper.js';
import type { Link } from '../mapping/relationship.js';
import { inheritedValue } from '../state/foreign-keys.js';
import type { InstanceState } from '../state/instance-state.js';
import { markDeleted, rekey, takeStored } from '../state/stored.js';
import { tokenOf, type Values } from '../state/tokens.js';
import type { UnitOfWork } from '../state/unit-of-work.js';
import type { FlushPlan } from './plan.js';
import type { RowWrite } from './row-write.js';
import { updateAction } from './update-action.js';

// Does to loaded entities what ON UPDATE and ON DELETE did to their rows.

type Move = readonly [from: Values, to: Values];

const hasLink = ({ mapper }: InstanceState, link: Link): boolean => layoutOf(mapper).links.includes(link);

/** The loaded entities whose rows point at a parent with one of these tokens. */
export function childrenOf(unit: UnitOfWork, link: Link, tokens: readonly unknown[]): InstanceState[] {
  const map = unit.maps.get(link.child);
  return map?.size ? tokens.flatMap((token) => map.childrenOf(link, token)) : [];
}

function moveChild(unit: UnitOfWork, child: InstanceState, write: RowWrite | undefined, to: Values): void {
  const before = new Map<string, unknown>();
  for (const name of Object.keys(to)) {
    const value = inheritedValue(child, name, to[name]);
    if (write && !write.done && write.before?.has(name)) write.before.set(name, value);
    else if (!child.assigned?.has(name)) before.set(name, child.values[name]);
    if (!(write && !write.done && write.sets([name]))) child.setStored(name, value);
  }
  unit.record({ kind: 'generated', state: child, before });
  if (child.status === 'persistent' && child.mapper.keyNames.some((name) => before.has(name))) rekey(unit, child);
  else unit.reindex(child);
}

/** Whether a write has yet to write this foreign key, and does not take it from a parent when it runs. */
const isBoundFor = (write: RowWrite, link: Link): boolean =>
  !write.done &&
  (write.kind === 'insert' || write.sets(link.childNames)) &&
  hasLink(write.state, link) &&
  !write.parentAlong(link);

function redirect(unit: UnitOfWork, { state }: RowWrite, to: Values): void {
  const names = Object.keys(to);
  unit.record({ kind: 'generated', state, before: new Map(names.map((name) => [name, state.values[name]])) });
  for (const name of names) state.setStored(name, inheritedValue(state, name, to[name]));
}

function carry(unit: UnitOfWork, plan: FlushPlan, root: Mapper, moves: readonly Move[], seen: readonly Link[]): void {
  for (const link of root.linksIn) {
    const action = updateAction(plan.executor, link);
    if (!action || seen.includes(link)) continue;
    // Further down, a move is of all rows with these values, which may be only a part of what the link points at.
    const parentNames = link.parentNames.filter((name) => name in moves[0][0]);
    const childNames = link.childNames.filter((_, at) => parentNames.includes(link.parentNames[at]));
    const isWhole = parentNames.length === link.parentNames.length;
    if (!isWhole && (seen.length === 0 || parentNames.length < Object.keys(moves[0][0]).length)) {
      // Memory cannot tell which children followed, so they are read again when next met.
      if (parentNames.length > 0) unit.expireClass(link.child);
      continue;
    }
    const asChild = (values: Values | undefined): Values =>
      Object.fromEntries(
        values
          ? childNames.map((name, at) => [name, values[parentNames[at]]])
          : link.childNames.map((name) => [name, null]),
      );
    const tokenAt = (values: Values): unknown => tokenOf(root, parentNames, values);
    const changed = moves.filter(([from, to]) => tokenAt(from) !== undefined && tokenAt(from) !== tokenAt(to));
    if (changed.length === 0) continue;
    const targets = new Map(
      changed.map(([from, to]) => [tokenAt(from), asChild(action === 'cascade' ? to : undefined)]),
    );
    const loaded = isWhole
      ? childrenOf(unit, link, [...targets.keys()])
      : (unit.maps.get(link.child)?.values() ?? NONE);
    // The index knows the key that a write is about to store, not the one that its row still holds.
    const unwritten = plan.writes.filter(({ kind, done }) => kind !== 'insert' && !done).map(({ state }) => state);
    for (const child of new Set([...loaded, ...unwritten].filter((state) => hasLink(state, link)))) {
      const write = plan.writeOf(child);
      const held = write ? write.heldValues(link.childNames) : child.storedValues();
      if (link.childNames.some((name) => held[name] === null)) continue;
      const to = targets.get(tokenOf(child.mapper, childNames, held));
      if (to && action === 'setNull' && !write) takeStored(unit, child, Object.entries(to), 'generated');
      else if (to) moveChild(unit, child, write, to);
    }
    for (const write of action === 'cascade' ? plan.writes : NONE) {
      const to = isBoundFor(write, link) && targets.get(tokenOf(write.state.mapper, childNames, write.state.values));
      if (to) redirect(unit, write, to);
    }
    carry(
      unit,
      plan,
      link.child,
      changed.map(([from]) => [asChild(from), targets.get(tokenAt(from)) as Values]),
      [...seen, link],
    );
  }
}

/** Follows updates of one class, which have just run, that changed values which foreign keys point at. */
export function carryKeys(unit: UnitOfWork, plan: FlushPlan, writes: readonly RowWrite[]): void {
  const { mapper } = writes[0].state;
  const names = [...layoutOf(mapper).referenced].filter((name) => mapper.members.has(name));
  const moves = writes.map(
    (write): Move => [write.heldValues(names), Object.fromEntries(names.map((name) => [name, write.written(name)]))],
  );
  carry(unit, plan, mapper.root, moves, NONE);
}

export const actsOnDelete = ({ constraint }: Link): boolean =>
  constraint?.onDelete === 'cascade' || constraint?.onDelete === 'setNull';

/** The classes whose rows a deletion from `root` may change or remove, by way of the database's own actions. */
export function reachedByDelete(root: Mapper): Set<Mapper> {
  const reached = new Set<Mapper>();
  const removed = new Set([root]);
  for (const mapper of removed) {
    for (const link of mapper.linksIn.filter(actsOnDelete)) {
      reached.add(link.child);
      if (link.constraint?.onDelete === 'cascade') removed.add(link.child);
    }
  }
  return reached;
}

/** Follows the deletion of rows of one root class, which had these values, to the loaded entities that lead to them. */
export function carryDeletes(unit: UnitOfWork, root: Mapper, rows: readonly Values[], plan?: FlushPlan): void {
  // A row whose update is still to come does not point at its new parent yet, whose key may be a deleted one's.
  const isStored = (child: InstanceState, { childNames }: Link): boolean => {
    const write = plan?.writeOf(child);
    return (
      !write || !((!write.done && write.sets(childNames)) || childNames.some((name) => write.blanks.includes(name)))
    );
  };
  const levels: (readonly [Mapper, readonly Values[]])[] = [[root, rows]];
  for (const [parent, gone] of levels) {
    for (const link of parent.linksIn.filter(actsOnDelete)) {
      const tokens = gone.map((values) => tokenOf(parent, link.parentNames, values));
      const children = childrenOf(unit, link, tokens).filter((child) => isStored(child, link));
      if (children.length === 0) continue;
      if (link.constraint?.onDelete === 'cascade') {
        markDeleted(unit, children);
        levels.push([link.child, children.map((child) => child.storedValues())]);
      } else {
        const nulls = link.childNames.map((name) => [name, null] as const);
        for (const child of children) takeStored(unit, child, nulls, 'generated');
      }
    }
  }
}

/** The classes that a deletion from `root` may reach by way of a row in between, which `carryDeletes` misses if that is not loaded. */
export function reachedIndirectly(root: Mapper): Mapper[] {
  const cascading = root.linksIn.filter(({ constraint }) => constraint?.onDelete === 'cascade');
  return [...new Set(cascading.flatMap((link) => [...reachedByDelete(link.child)]))];
}
