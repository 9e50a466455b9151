import { acceptValue, isSameValue, NONE } from '@athanor/core/internal';
import type { InstanceState } from './instance-state.js';
import { SharedValue } from './shared-value.js';
import type { UnitOfWork } from './unit-of-work.js';

// Changes inside JSON, arrays and dates. No trap sees `user.settings.theme = 'dark'`, so they are found by comparison.

const isChanged = (state: InstanceState, shared: SharedValue): boolean =>
  !shared.isIntact && shared.value === state.values[shared.attribute.name];

/** Whether a value has changed in place since it was last validated. */
export function hasChangedInPlace(state: InstanceState): boolean {
  for (let each = state.firstShared; each; each = each.next) if (isChanged(state, each)) return true;
  return false;
}

/** Turns the changes inside an entity's values into assignments, which a flush writes and a rollback takes back. */
export function detectInPlace(state: InstanceState): void {
  for (let each = state.firstShared; each; each = each.next)
    if (isChanged(state, each)) state.write(each.attribute, each.value);
}

/** The same, and runs the validators on each changed value as an assignment would. */
export function validateInPlace(state: InstanceState): void {
  for (let each = state.firstShared; each; each = each.next) {
    if (!isChanged(state, each)) continue;
    const { attribute, value } = each;
    state.write(attribute, value);
    const accepted = acceptValue(attribute.rules, value, state.mapper.name, state.entity);
    // A schema gives a copy. The user's own object stays unless that differs, so that a reference to it stays live.
    if (isSameValue(attribute.type, accepted, value)) state.keepShared(new SharedValue(attribute, value));
    else state.write(attribute, accepted);
  }
}

/** Comparisons that a session may spend on the flushes before its queries, at first and for each such flush. */
const INITIAL_BUDGET = 250_000;
const BUDGET_PER_FLUSH = 100;

/** Keeps an entity that a stream let go of alive for as long as the user holds one of its values. */
const ownersOfValues = new WeakMap<object, InstanceState>();

/** The entities of a session whose mutable values the user holds. No others need comparing. */
export class SharedValues {
  readonly #unit: UnitOfWork;
  /** Those whose values were read or given since the last comparison, and those of the one before, and all earlier ones. */
  #recent: InstanceState[] = [];
  #previous: readonly InstanceState[] = NONE;
  #earlier: Set<InstanceState> | undefined = undefined;
  #released: WeakRef<InstanceState>[] = [];
  #pruneAt = 10_000;
  #budget = INITIAL_BUDGET;

  constructor(unit: UnitOfWork) {
    this.#unit = unit;
  }

  add(state: InstanceState): void {
    if (state.isRecentlyShared) return;
    state.isRecentlyShared = true;
    this.#recent.push(state);
  }

  /** Finds every change. */
  detectAll(): void {
    this.#detectRecent();
    for (const state of this.#earlier ?? NONE) if (!this.#detect(state)) this.#earlier?.delete(state);
    for (const reference of this.#released) this.#detect(reference.deref());
  }

  /**
   * Finds the changes that a query must see. It always compares the values that were read or given since the last
   * flush. The others can change only through a reference that the user kept. They are compared while the budget
   * lasts, so that a loop which reads a value and runs a query for each of n rows does not take n² steps.
   */
  detectBeforeQuery(): void {
    const cost = (this.#earlier?.size ?? 0) + this.#previous.length + this.#released.length;
    this.#budget += BUDGET_PER_FLUSH;
    if (cost > this.#budget) this.#detectRecent();
    else {
      this.#budget -= cost;
      this.detectAll();
    }
  }

  /** Lets entities that a stream is done with be collected, unless the user still holds them or their values. */
  weaken(states: readonly InstanceState[]): void {
    this.#detectRecent();
    this.#filePrevious();
    for (const state of states) {
      if (!state.releasedBy || !this.#earlier?.delete(state)) continue;
      for (let each = state.firstShared; each; each = each.next) ownersOfValues.set(each.value, state);
      this.#released.push(new WeakRef(state));
    }
    if (this.#released.length < this.#pruneAt) return;
    this.#released = this.#released.filter((reference) => reference.deref()?.releasedBy);
    this.#pruneAt = 10_000 + 2 * this.#released.length;
  }

  #detectRecent(): void {
    this.#filePrevious();
    const recent = this.#recent;
    if (recent.length === 0) return;
    this.#recent = [];
    this.#previous = recent;
    for (let at = 0; at < recent.length; at++) if (this.#detect(recent[at])) recent[at].isRecentlyShared = false;
  }

  // This waits for the next comparison, so that a session which flushes or closes just once makes no set.
  #filePrevious(): void {
    if (this.#previous.length === 0) return;
    this.#earlier ??= new Set();
    for (const state of this.#previous) if (this.#isOurs(state)) this.#earlier.add(state);
    this.#previous = NONE;
  }

  #detect(state: InstanceState | undefined): boolean {
    if (!state || !this.#isOurs(state)) return false;
    try {
      detectInPlace(state);
      return true;
    } catch (error) {
      // A stream let go of it, and its row has another entity by now. This also runs in a rollback, which must not throw.
      state.becomeDetached();
      this.#unit.owner.warn({ code: 'CHANGES_DROPPED', message: (error as Error).message, error });
      return false;
    }
  }

  /** Whether a flush of the session would write a change to the entity. */
  #isOurs(state: InstanceState): boolean {
    return (state.unit === this.#unit && state.status === 'persistent') || state.releasedBy === this.#unit;
  }
}
