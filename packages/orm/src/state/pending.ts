import type { InstanceState } from './instance-state.js';

/** The new entities of a session, in the order in which they joined. Each knows its place, so none is hashed. */
export class PendingEntities implements Iterable<InstanceState> {
  size = 0;
  /** It has a gap where an entity has left. */
  readonly #list: (InstanceState | undefined)[] = [];

  add(state: InstanceState): void {
    if (this.#list[state.place] === state) return;
    state.place = this.#list.push(state) - 1;
    this.size++;
  }

  delete(state: InstanceState): void {
    const list = this.#list;
    if (list[state.place] !== state) return;
    list[state.place] = undefined;
    this.size--;
  }

  /** It also visits those that `visit` adds, and passes over those that it removes. */
  forEach(visit: (state: InstanceState) => void): void {
    const list = this.#list;
    for (let at = 0; at < list.length; at++) {
      const state = list[at];
      if (state !== undefined) visit(state);
    }
  }

  toArray(): InstanceState[] {
    return this.#list.filter((state) => state !== undefined);
  }

  [Symbol.iterator](): Iterator<InstanceState> {
    return this.toArray()[Symbol.iterator]();
  }
}
