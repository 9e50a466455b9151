import {
  type Channel,
  chunks,
  type Expr,
  groupBy,
  logical,
  NONE,
  outputList,
  SOURCE,
  type Task,
} from '@athanor/core/internal';
import { channelFor, KEYS_PER_STATEMENT, keyCondition, type QueryExecutor, selectRows } from '../loading/executor.js';
import type { TablePart } from '../mapping/attributes.js';
import { layoutOf } from '../mapping/configure.js';
import type { Mapper } from '../mapping/mapper.js';
import { compareKeys } from '../state/entities.js';
import { deleteJoinedChildren } from './joined-cascades.js';
import type { FlushPlan } from './plan.js';
import { actsOnDelete, carryDeletes, reachedByDelete, reachedIndirectly } from './referential-actions.js';
import { checkMatched, findersOf, nodesOf } from './row-keys.js';
import type { RowWrite } from './row-write.js';

function rowsOf(plan: FlushPlan, part: TablePart, writes: readonly RowWrite[]): Expr[] {
  const columns = findersOf(plan, writes[0], part);
  const nodes = nodesOf(part.table, columns);
  // A null, which an old row's version may be, is equal to nothing in a list.
  const byNull = groupBy(
    writes.map((write) => columns.map(({ key }) => write.held(key))),
    (key) => key.includes(null),
  );
  const terms = [...byNull].flatMap(([hasNull, keys]) =>
    hasNull ? keys.map((key) => keyCondition(nodes, [key])) : keyCondition(nodes, keys),
  );
  return [logical('or', terms)];
}

/** The deletions of one round. */
export class Deletions {
  readonly #executor: QueryExecutor;
  readonly #plan: FlushPlan;
  /** The root classes whose rows were counted before any was deleted. */
  readonly #counted = new Set<Mapper>();

  constructor(executor: QueryExecutor, plan: FlushPlan) {
    this.#executor = executor;
    this.#plan = plan;
  }

  /** Where the database's own cascade may take a row before its statement does, a missed row proves nothing later. */
  *countFirst(): Task {
    const byRoot = groupBy(
      this.#plan.writes.filter(({ kind }) => kind === 'delete'),
      ({ state }) => state.mapper.root,
    );
    for (const [root, writes] of byRoot) {
      const cascades = root.linksOut.some(({ constraint }) => constraint?.onDelete === 'cascade');
      const isAtRisk = (other: Mapper): boolean =>
        reachedByDelete(other).has(root) &&
        (other === root
          ? writes.length > 1
          : reachedByDelete(root).has(other) || !root.linksOut.some(({ parent }) => parent === other));
      if (!cascades || ![...byRoot.keys()].some(isAtRisk)) continue;
      this.#counted.add(root);
      yield* this.#each(writes, function* (this: Deletions, channel, { table }, where, chunk) {
        const outputs = outputList(nodesOf(table, table.primaryKey));
        checkMatched(
          chunk,
          (yield* selectRows(this.#executor, channel, {
            kind: 'select',
            outputs,
            from: [table[SOURCE]],
            where,
            lock: { wait: 'wait' },
          })).length,
        );
      });
    }
  }

  *run(writes: RowWrite[]): Task {
    const due = writes.filter(({ isReplaced }) => !isReplaced).sort((a, b) => compareKeys(a.state, b.state));
    const { unit } = this.#executor;
    const { root } = writes[0].state.mapper;
    const acts = root.linksIn.some(actsOnDelete);
    const names = [...root.keyNames, ...layoutOf(root).referenced];
    const rows = acts ? due.map((write) => write.heldValues(names)) : NONE;
    if (acts) yield* deleteJoinedChildren(this.#executor, root, rows);
    yield* this.#each(due, function* (this: Deletions, channel, { table }, where, chunk) {
      const { rowCount } = yield* channel.run(
        channel.gateway.bind({ kind: 'delete', target: table[SOURCE], where }, this.#executor.unit.environment),
      );
      if (!this.#counted.has(chunk[0].state.mapper.root)) checkMatched(chunk, rowCount);
    });
    if (acts) {
      carryDeletes(unit, root, rows, this.#plan);
      for (const mapper of unit.catalog.derive(reachedIndirectly, root)) unit.expireClass(mapper);
    }
    for (const write of writes) write.done = true;
  }

  *#each(
    writes: readonly RowWrite[],
    work: (this: Deletions, channel: Channel, part: TablePart, where: Expr[], chunk: readonly RowWrite[]) => Task,
  ): Task {
    for (const [mapper, own] of groupBy(writes, (write) => write.state.mapper)) {
      const channel = channelFor(this.#executor, mapper);
      for (const part of mapper.parts.toReversed()) {
        for (const chunk of chunks(own, KEYS_PER_STATEMENT))
          yield* work.call(this, channel, part, rowsOf(this.#plan, part, chunk), chunk);
      }
    }
  }
}
