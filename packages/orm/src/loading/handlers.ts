import { runTask, settle, type Task } from '@athanor/core/internal';
import type { ModelEvent } from '../mapping/options.js';
import type { InstanceState } from '../state/instance-state.js';
import type { QueryExecutor } from './executor.js';

export type EntityEvent = readonly [event: ModelEvent, state: InstanceState];

function* callAll(session: unknown, events: readonly EntityEvent[]): Task {
  for (const [event, { mapper, entity }] of events) {
    for (const handler of mapper.handlersOf(event)) yield* settle(handler(entity as never, session as never));
  }
}

/** Calls the models' handlers, one after another. */
export function* emitEntityEvents(executor: QueryExecutor, events: readonly EntityEvent[]): Task {
  if (events.length > 0) yield* executor.runUserCode(() => runTask(callAll(executor.unit.owner.session, events)));
}
