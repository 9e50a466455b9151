import type { Table } from '@athanor/core';
import {
  type ColumnDefinition,
  type Expr,
  groupBy,
  NONE,
  SOURCE,
  type Task,
  type UpdateNode,
  valueNode,
} from '@athanor/core/internal';
import { finishLoad } from '../loading/eager.js';
import { channelFor, keyCondition, type QueryExecutor } from '../loading/executor.js';
import { Load } from '../loading/load.js';
import { fetchChildren } from '../loading/related.js';
import { layoutOf } from '../mapping/configure.js';
import { hasMoved } from '../state/foreign-keys.js';
import { setParent } from '../state/graph.js';
import type { InstanceState } from '../state/instance-state.js';
import { markRemoved } from '../state/lifecycle.js';
import { tokenOf } from '../state/tokens.js';
import type { UnitOfWork } from '../state/unit-of-work.js';
import type { ReadBack } from './read-back.js';
import { checkMatched, nodesOf } from './row-keys.js';
import type { RowWrite } from './row-write.js';
import { notInherited } from './successors.js';

// A row switch: one flush deletes a row, adds another with its key, and moves a child with a NOT NULL foreign key from
// the one to the other. No order of a DELETE and an INSERT allows that, so one UPDATE overwrites the row.

/** The entities to be deleted that a row switch replaces, each with its successor. */
export function findSwitches(unit: UnitOfWork): Map<InstanceState, InstanceState> {
  const switches = new Map<InstanceState, InstanceState>();
  for (const child of unit.removed && unit.pending ? (unit.dirty ?? NONE) : NONE) {
    for (const link of child.isRemoved ? NONE : layoutOf(child.mapper).links) {
      const isBound = link.constraint && link.byKey && link.nullable.length === 0;
      const successor = isBound ? child.heldParent(link) : undefined;
      if (successor?.status !== 'pending') continue;
      const token = tokenOf(child.mapper, link.childNames, child.storedValues());
      const former = unit.find(link.parent, token);
      const isSwitch =
        former?.isHardRemoved &&
        former.mapper === successor.mapper &&
        tokenOf(successor.mapper, link.parentNames, successor.values) === token;
      if (isSwitch) switches.set(former, successor);
    }
  }
  return switches;
}

/** Does to the other children of such rows what the database would on a DELETE, since it sees none. */
export function* releaseChildren(executor: QueryExecutor, formers: readonly InstanceState[]): Task {
  const load = new Load(executor);
  for (const [root, own] of groupBy(formers, ({ mapper }) => mapper.root)) {
    for (const link of root.linksIn) {
      for (const [former, children] of link.constraint ? yield* fetchChildren(load, link, own) : NONE) {
        for (const child of children) {
          if (child.isHardRemoved || hasMoved(child, link)) continue;
          if (link.constraint?.onDelete === 'cascade') markRemoved(executor.unit, child, true);
          else if (link.constraint?.onDelete === 'setNull') setParent(child, link, null);
          else throw notInherited(child, link, former);
        }
      }
    }
  }
  yield* finishLoad(load);
}

/** Gives the row of a deleted entity in one table all the values of its successor. */
export function* overwriteRow(executor: QueryExecutor, write: RowWrite, table: Table, readBack: ReadBack): Task {
  const former = write.replaces as RowWrite;
  const { mapper } = write.state;
  const byServer = write.omissions?.byServer ?? NONE;
  const nodeFor = (column: ColumnDefinition): Expr => {
    const isOwn = mapper.members.has(column.key) && !byServer.some(({ name }) => name === column.key);
    if (!isOwn) return column.serverDefault ?? valueNode(column, null);
    return valueNode(column, write.expressions?.get(column.key) ?? write.written(column.key) ?? null);
  };
  const settable = table.columns.filter((column) => !column.primaryKey && !column.generated);
  const version = mapper.version?.attribute.column;
  const keys = version?.table === table ? [...table.primaryKey, version] : table.primaryKey;
  const node: UpdateNode = {
    kind: 'update',
    target: table[SOURCE],
    assignments: (settable.length > 0 ? settable : table.primaryKey).map((column) => ({
      column,
      value: nodeFor(column),
    })),
    where: [keyCondition(nodesOf(table, keys), [keys.map(({ key }) => former.held(key))])],
  };
  const channel = channelFor(executor, mapper);
  checkMatched([former], (yield* channel.run(channel.gateway.bind(node, executor.unit.environment))).rowCount);
  readBack.add([write], [...byServer.map(({ name }) => name), ...(write.expressions?.keys() ?? NONE)]);
}
