import { limits } from '@athanor/core';
import { groupBy, NONE, type Task } from '@athanor/core/internal';
import type { QueryExecutor } from '../loading/executor.js';
import { type EntityEvent, emitEntityEvents } from '../loading/handlers.js';
import { layoutOf } from '../mapping/configure.js';
import type { Mapper } from '../mapping/mapper.js';
import { inBulk } from '../state/collection-state.js';
import { followForeignKey } from '../state/graph.js';
import { describeEntity, detectInPlace, isNew } from '../state/instance-state.js';
import type { UnitOfWork } from '../state/unit-of-work.js';
import { Deletions } from './deletes.js';
import { addForeignKeyDependencies, isOrderedByRank } from './foreign-key-order.js';
import { runInserts } from './inserts.js';
import { deleteLinks, insertLinks } from './link-rows.js';
import { FlushPlan } from './plan.js';
import { Preparation, tooManyRounds } from './prepare.js';
import { ReadBack } from './read-back.js';
import { carryDeletes } from './referential-actions.js';
import type { RowWrite } from './row-write.js';
import { schedule, wavesByRank } from './schedule.js';
import { followMarks } from './soft-deletes.js';
import { checkNotInherited } from './successors.js';
import { addUniqueDependencies } from './unique-order.js';
import { runUpdates } from './updates.js';

const hasSoftDelete = (root: Mapper): boolean => root.descendants().some((mapper) => mapper.softDelete);

/** Writes what the session holds now, with no cascades or handlers, and gives the writes. */
export function* writeChanges(executor: QueryExecutor): Task<readonly RowWrite[]> {
  const { unit } = executor;
  const plan = new FlushPlan(executor);
  const { writes, links } = plan;
  if (writes.length === 0 && links.added.size === 0 && links.removed.size === 0) return NONE;
  const byRoot = groupBy(writes, (write) => write.state.mapper.root);
  for (const own of byRoot.values()) addUniqueDependencies(unit, own);
  const byRank = isOrderedByRank(unit.catalog, byRoot);
  const unlinked = addForeignKeyDependencies(plan, byRoot, byRank);
  for (const [{ state }, link] of unlinked) checkNotInherited(state, link);
  const batches = byRank ? wavesByRank(byRoot, unit.catalog) : schedule(writes, unit.catalog);

  unit.noteWrite();
  const readBack = new ReadBack();
  const deletions = writes.at(-1)?.kind === 'delete' ? new Deletions(executor, plan) : undefined;
  if (deletions) yield* deletions.countFirst();
  if (links.removed.size > 0) yield* deleteLinks(executor, links);
  for (const batch of batches) {
    const [{ kind, state }] = batch.writes;
    if (kind === 'insert') yield* runInserts(executor, batch, readBack);
    else if (kind === 'update') yield* runUpdates(executor, plan, batch.writes, readBack);
    else if (deletions) {
      yield* deletions.run(batch.writes);
      const names = [...layoutOf(state.mapper).referenced];
      if (state.mapper.root.linksIn.some(({ constraint }) => constraint?.onDelete))
        carryDeletes(
          unit,
          state.mapper.root,
          batch.writes.map((write) => write.heldValues(names)),
          plan,
        );
      for (const write of batch.writes) write.done = true;
    }
  }
  if (links.added.size > 0) yield* insertLinks(executor, links);
  yield* readBack.run(executor);
  if (unlinked.length > 0) {
    inBulk(() => {
      for (const [{ state }, link] of unlinked)
        if (state.slots?.[link.slot] !== null) followForeignKey(state, link, false);
    });
  }
  for (const [root, own] of byRoot) {
    const refill = unit.catalog.derive(hasSoftDelete, root) && followMarks(executor, own);
    if (refill) yield* refill;
  }
  return writes;
}

function noticesOf(writes: readonly RowWrite[]): EntityEvent[] {
  const events: EntityEvent[] = [];
  for (let at = 0; at < writes.length; at++) {
    const { kind, soft, state } = writes[at];
    const event = kind === 'insert' ? 'afterInsert' : kind === 'delete' || soft ? 'afterDelete' : 'afterUpdate';
    if (state.mapper.handlersOf(event).length > 0) events.push([event, state]);
  }
  return events;
}

function warnOfStrays(unit: UnitOfWork): void {
  const { notInSession: strays } = unit;
  unit.notInSession = undefined;
  for (const members of strays ?? NONE) {
    const stray =
      members.owner.unit === unit &&
      members.owner.status !== 'deleted' &&
      members.states().find((state) => state.unit !== unit && (isNew(state) || state.original));
    if (stray)
      unit.owner.warn({
        code: 'NOT_IN_SESSION',
        message: `${members.label} holds ${describeEntity(stray)}, which is not in the session, so it is not stored. Add it to the session.`,
      });
  }
}

/** Writes every change, and then those that handlers made, until none is left. */
export function* flushUnit(executor: QueryExecutor): Task {
  const { unit } = executor;
  for (let round = 0; unit.hasChanges; round++) {
    if (round >= limits.flushRounds) throw tooManyRounds();
    yield* new Preparation(executor).run();
    const events = noticesOf(yield* writeChanges(executor));
    if (events.length === 0) continue;
    yield* emitEntityEvents(executor, events);
    for (const [, state] of events) if (state.status === 'persistent') detectInPlace(state);
  }
  if (unit.notInSession) warnOfStrays(unit);
}
