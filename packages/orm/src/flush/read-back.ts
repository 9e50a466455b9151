import { groupBy, type Task } from '@athanor/core/internal';
import type { QueryExecutor } from '../loading/executor.js';
import { reread } from '../loading/reread.js';
import type { InstanceState } from '../state/instance-state.js';
import type { RowWrite } from './row-write.js';

/** Values that the database made and no statement returned. They are read at the end of a round. */
export class ReadBack {
  #wanted: Map<InstanceState, Set<string>> | undefined;

  add(writes: readonly RowWrite[], names: readonly string[]): void {
    if (names.length === 0) return;
    this.#wanted ??= new Map();
    for (const { state } of writes) this.#wanted.set(state, new Set([...(this.#wanted.get(state) ?? []), ...names]));
  }

  /** Adds what any write of these entities, which are of one class, may have changed. */
  addWritten(writes: readonly RowWrite[]): void {
    const [{ state, kind, main }] = writes;
    const names: string[] = [];
    for (const { name, column } of state.mapper.attributes) {
      const isChanged =
        kind === 'update'
          ? column.generated || column.serverUpdated
          : column.serverUpdated && !writes[0].omissions?.byServer.some((each) => each.name === name);
      if (isChanged) names.push(name);
    }
    for (const { name, deferred } of main ? [] : state.mapper.computed) {
      if (!deferred || writes.some((write) => Object.hasOwn(write.state.values, name))) names.push(name);
    }
    this.add(writes, names);
  }

  *run(executor: QueryExecutor): Task {
    if (!this.#wanted) return;
    const stored = [...this.#wanted].filter(([state]) => state.status === 'persistent');
    for (const group of groupBy(stored, ([, names]) => [...names].join('\0')).values()) {
      yield* reread(
        executor,
        group.map(([state]) => state),
        { names: [...group[0][1]], generated: true },
      );
    }
  }
}
