import { NONE, pushTo } from '@athanor/core/internal';
import type { InstanceState } from './instance-state.js';
import type { Redo } from './transaction.js';
import type { UnitOfWork } from './unit-of-work.js';

// Some changes are applied later than the user made them. An edit that needs a collection's rows waits for the flush,
// and must then not undo what the user did meanwhile: after `user.set({ posts: [{ id: 1 }] })` and
// `user.posts.add(other)`, both posts are members. And a rollback makes the changes of other tasks again.

let clock = 0;
let replayed: number | undefined;
let isRedoing = false;

/** When the change that is being applied was made by the user. */
export const editTime = (): number => replayed ?? ++clock;

/** That time while an edit that waited is being applied, and otherwise `undefined`. */
export const replayedTime = (): number | undefined => replayed;

/** Applies an edit that the user made at an earlier time. `work` must not wait. */
export function replay(time: number, work: () => void): void {
  const outer = replayed;
  replayed = time;
  try {
    work();
  } finally {
    replayed = outer;
  }
}

/** Makes the changes of other tasks again after a rollback, and warns of any that cannot be made. */
export function redoAll(unit: UnitOfWork, changes: readonly Redo[]): void {
  const failures = new Set<string>();
  // The transactions around a savepoint have noted these changes already.
  isRedoing = true;
  for (const redo of changes) {
    try {
      redo();
    } catch (error) {
      failures.add((error as Error).message.replace(/\.$/, ''));
    }
  }
  isRedoing = false;
  for (const failure of failures) {
    unit.owner.warn({
      code: 'CHANGES_DROPPED',
      message: `A rollback also took back a change that another task made meanwhile (${failure}). Give each task a session of its own, or run them in turn.`,
    });
  }
}

/** A change to one attribute or link of an entity. */
interface LaterChange {
  readonly subject: object;
  readonly time: number;
  readonly redo: Redo;
  /** For an attribute, the value that the change replaced, or would have if no edit had waited. */
  former: unknown;
}

/** What was assigned to each entity while an edit waited. */
export type LaterChanges = Map<InstanceState, LaterChange[]>;

/** What an attribute held when the user made the edit that is being applied. That is `present`, unless it was assigned since. */
export function valueAtEdit(state: InstanceState, subject: object, present: unknown): unknown {
  const time = replayed;
  if (time === undefined) return present;
  const first = state.unit?.laterChanges?.get(state)?.find((each) => each.subject === subject && each.time > time);
  return first ? first.former : present;
}

/** Whether `noteChange` has anything to do, so that the usual change need not make a closure. */
export const mayRedo = (unit: UnitOfWork | undefined): unit is UnitOfWork =>
  unit !== undefined && (unit.transaction.isContended || !!(unit.unresolved || unit.laterChanges));

/** Notes a change that has just been made, in case the rollback of another task takes it back. */
export function noteChange(unit: UnitOfWork, redo: Redo): void {
  if (replayed === undefined && !isRedoing) unit.transaction.noteChange(redo);
}

/**
 * The same for a change to one attribute or link, its `subject`. If it comes from an edit that waited, what the user
 * assigned to that subject afterwards is applied on top of it.
 */
export function noteAssignment(
  unit: UnitOfWork,
  state: InstanceState,
  subject: object,
  redo: Redo,
  values?: { readonly former: unknown; readonly present: unknown },
): void {
  const time = replayed;
  if (time === undefined) {
    noteChange(unit, redo);
    if (!unit.unresolved) return;
    unit.laterChanges ??= new Map();
    pushTo(unit.laterChanges, state, { subject, time: editTime(), redo, former: values?.former });
    return;
  }
  const later = unit.laterChanges?.get(state)?.filter((each) => each.subject === subject && each.time > time) ?? NONE;
  if (later.length > 0) later[0].former = values?.present;
  for (const change of later) replay(clock, change.redo);
}
