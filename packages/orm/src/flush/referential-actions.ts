import { groupBy, NONE } from '@athanor/core/internal';
import { layoutOf } from '../mapping/configure.js';
import type { Mapper } from '../mapping/mapper.js';
import type { Link } from '../mapping/relationship.js';
import { inBulk } from '../state/collection-state.js';
import { inheritedValue } from '../state/graph.js';
import { type InstanceState, storedValues, tokenOf, type Values } from '../state/instance-state.js';
import { markDeleted, rekey, takeStored } from '../state/stored.js';
import type { UnitOfWork } from '../state/unit-of-work.js';
import type { FlushPlan } from './plan.js';
import { type RowWrite, setPlanned } from './row-write.js';
import { updateAction } from './update-action.js';

// Does to loaded entities what ON UPDATE and ON DELETE did to their rows.

type Move = readonly [from: Values, to: Values];

function childrenOf(unit: UnitOfWork, link: Link): InstanceState[] {
  return (unit.maps.get(link.child)?.values() ?? NONE).filter((state) => layoutOf(state.mapper).links.includes(link));
}

function moveChild(unit: UnitOfWork, child: InstanceState, write: RowWrite | undefined, to: Values): void {
  const before = new Map<string, unknown>();
  for (const name of Object.keys(to)) {
    const value = inheritedValue(child, name, to[name]);
    if (write && !write.done && write.before?.has(name)) write.before.set(name, value);
    else if (!child.original?.has(name)) before.set(name, child.values[name]);
    if (!(write && !write.done && write.sets([name]))) setPlanned(child, child.mapper.attribute(name), value);
  }
  unit.undo.push({ kind: 'generated', state: child, before });
  if (child.status === 'persistent' && child.mapper.keyNames.some((name) => before.has(name))) rekey(unit, child);
}

/** Whether a write has yet to write this foreign key, and does not take it from a parent when it runs. */
const isBoundFor = (write: RowWrite, link: Link): boolean =>
  !write.done &&
  (write.kind === 'insert' || write.sets(link.childNames)) &&
  layoutOf(write.state.mapper).links.includes(link) &&
  !write.parentAlong(link);

function redirect(unit: UnitOfWork, { state }: RowWrite, to: Values): void {
  const names = Object.keys(to);
  unit.undo.push({ kind: 'generated', state, before: new Map(names.map((name) => [name, state.values[name]])) });
  for (const name of names) setPlanned(state, state.mapper.attribute(name), inheritedValue(state, name, to[name]));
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
      if (parentNames.length > 0) for (const child of childrenOf(unit, link)) child.readAt = 0;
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
    const leaving = plan.writes.filter(
      ({ kind, done, state }) => kind === 'delete' && !done && layoutOf(state.mapper).links.includes(link),
    );
    for (const child of [...childrenOf(unit, link), ...leaving.map((write) => write.state)]) {
      const write = plan.writeOf(child);
      const held = write ? write.heldValues(link.childNames) : storedValues(child);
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

/** Follows the deletion of rows of one root class, which had these values. */
export function carryDeletes(unit: UnitOfWork, root: Mapper, rows: readonly Values[], plan?: FlushPlan): void {
  const indexes = new Map<Link, Map<unknown, InstanceState[]>>();
  const levels: (readonly [Mapper, readonly Values[]])[] = [[root, rows]];
  for (const [parent, gone] of levels) {
    for (const link of parent.linksIn.filter(actsOnDelete)) {
      if (!indexes.has(link))
        indexes.set(
          link,
          groupBy(childrenOf(unit, link), (child) => {
            // A row whose update is still to come does not point at its new parent yet, whose key may be a deleted one's.
            const write = plan?.writeOf(child);
            return write &&
              ((!write.done && write.sets(link.childNames)) ||
                link.childNames.some((name) => write.blanks.includes(name)))
              ? undefined
              : tokenOf(child.mapper, link.childNames, storedValues(child));
          }),
        );
      const index = indexes.get(link) as Map<unknown, InstanceState[]>;
      index.delete(undefined);
      if (index.size === 0) continue;
      const children = gone
        .flatMap((values): readonly InstanceState[] => index.get(tokenOf(parent, link.parentNames, values)) ?? NONE)
        .filter(({ status }) => status === 'persistent');
      if (children.length === 0) continue;
      inBulk(() => {
        if (link.constraint?.onDelete === 'cascade') markDeleted(unit, children);
        else
          for (const child of children)
            takeStored(
              unit,
              child,
              link.childNames.map((name) => [name, null]),
              'generated',
            );
      });
      if (link.constraint?.onDelete === 'cascade') levels.push([link.child, children.map(storedValues)]);
    }
  }
  // A row that is not loaded may stand between a deleted one and one that is, so those are read again when next met.
  for (const link of root.linksIn) {
    if (link.constraint?.onDelete !== 'cascade') continue;
    for (const mapper of reachedByDelete(link.child))
      for (const state of unit.maps.get(mapper)?.values() ?? NONE) state.readAt = 0;
  }
}
