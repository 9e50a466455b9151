import { limits } from '@athanor/core';
import { groupBy, NONE, type Task } from '@athanor/core/internal';
import type { QueryExecutor } from '../loading/executor.js';
import { type EntityEvent, emitEntityEvents } from '../loading/handlers.js';
import type { Mapper } from '../mapping/mapper.js';
import { reserved } from '../state/attach.js';
import { followForeignKey, warnNotInSession } from '../state/graph.js';
import { detectInPlace } from '../state/in-place.js';
import type { InstanceState } from '../state/instance-state.js';
import type { UnitOfWork } from '../state/unit-of-work.js';
import { Deletions } from './deletes.js';
import { checkStillInsideFilters } from './filter-checks.js';
import { addForeignKeyDependencies, isOrderedByRank } from './foreign-key-order.js';
import { runInserts } from './inserts.js';
import { deleteLinks, insertLinks } from './link-rows.js';
import { FlushPlan } from './plan.js';
import { Preparation, tooManyRounds } from './prepare.js';
import { ReadBack } from './read-back.js';
import type { RowWrite } from './row-write.js';
import { schedule, wavesByRank } from './schedule.js';
import { followMarks } from './soft-deletes.js';
import { checkNotInherited } from './successors.js';
import { addUniqueDependencies } from './unique-order.js';
import { runUpdates } from './updates.js';

const hasFilters = (root: Mapper): boolean => root.descendants().some(({ filters }) => filters.length > 0);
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
    const [{ kind }] = batch.writes;
    if (kind === 'insert') yield* runInserts(executor, batch, readBack);
    else if (kind === 'update') yield* runUpdates(executor, plan, batch.writes, readBack);
    else if (deletions) yield* deletions.run(batch.writes);
  }
  if (links.added.size > 0) yield* insertLinks(executor, links);
  yield* readBack.run(executor);
  for (const [root, own] of byRoot)
    if (unit.catalog.derive(hasFilters, root)) yield* checkStillInsideFilters(executor, own);
  if (unlinked.length > 0) {
    for (const [{ state }, link] of unlinked) if (!state.isSevered(link)) followForeignKey(state, link, false);
  }
  for (const [root, own] of byRoot) {
    const refill = unit.catalog.derive(hasSoftDelete, root) && followMarks(executor, own);
    if (refill) yield* refill;
  }
  return writes;
}

function eventsAfter(writes: readonly RowWrite[]): EntityEvent[] {
  const events: EntityEvent[] = [];
  for (let at = 0; at < writes.length; at++) {
    const { kind, soft, state } = writes[at];
    const event = kind === 'insert' ? 'afterInsert' : kind === 'delete' || soft ? 'afterDelete' : 'afterUpdate';
    if (state.mapper.handlersOf(event).length > 0) events.push([event, state]);
  }
  return events;
}

function warnOfMembersNotInSession(unit: UnitOfWork): void {
  const collections = unit.notInSession;
  unit.notInSession = undefined;
  // One that another session has, or is about to save, is not lost.
  const isLeftOut = (member: InstanceState): boolean =>
    !member.unit && !reserved.has(member) && (member.isNew || !!member.assigned);
  for (const collection of collections ?? NONE) {
    const { owner } = collection;
    const member = owner.unit === unit && owner.status !== 'deleted' && collection.members().find(isLeftOut);
    if (member) warnNotInSession(unit, collection, member);
  }
}

/** Writes every change, and then those that handlers made, until none is left. */
export function* flushUnit(executor: QueryExecutor): Task {
  const { unit } = executor;
  for (let round = 0; unit.hasChanges; round++) {
    if (round >= limits.flushRounds) throw tooManyRounds();
    yield* new Preparation(executor).run();
    const events = eventsAfter(yield* writeChanges(executor));
    if (events.length === 0) continue;
    yield* emitEntityEvents(executor, events);
    for (const [, state] of events) if (state.status === 'persistent') detectInPlace(state);
  }
  if (unit.notInSession) warnOfMembersNotInSession(unit);
  for (const [record, target] of unit.copies ?? NONE) if (target.status === 'persistent') record.catchUp(target);
  unit.copies = undefined;
}
