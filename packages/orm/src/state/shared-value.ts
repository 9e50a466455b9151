import { matchesSnapshot, revive, snapshot } from '@athanor/core/internal';
import type { Attribute } from '../mapping/attributes.js';

/** Each array, plain object and date in a value, followed by its size or time and by what it holds directly. */
type Outline = readonly unknown[];

/** The outline of a value, unless it has objects of other kinds. */
function outlineOf(value: object): Outline | undefined {
  const outline: unknown[] = [];
  const containers = [value];
  for (const container of containers) {
    const prototype = Object.getPrototypeOf(container);
    if (prototype === Date.prototype) {
      outline.push(container, (container as Date).getTime());
      continue;
    }
    if (prototype !== Array.prototype && prototype !== Object.prototype) return undefined;
    const items = Array.isArray(container) ? container : Object.entries(container).flat();
    outline.push(container, items.length);
    for (const item of items) {
      outline.push(item);
      if (typeof item === 'object' && item !== null) containers.push(item);
    }
  }
  return outline;
}

function matchesOutline(outline: Outline): boolean {
  for (let at = 0; at < outline.length; ) {
    const container = outline[at++] as Record<string, unknown>;
    const size = outline[at++] as number;
    if (container instanceof Date) {
      if (container.getTime() !== size) return false;
    } else if (Array.isArray(container)) {
      if (container.length !== size) return false;
      for (let index = 0; index < size; index++) if (container[index] !== outline[at++]) return false;
    } else {
      const end = at + size;
      for (const key in container)
        if (at === end || key !== outline[at++] || container[key] !== outline[at++]) return false;
      if (at !== end) return false;
    }
  }
  return true;
}

/**
 * A mutable value, such as JSON or a date, that the user's code holds and so may change in place. A value that the
 * user has neither read nor given cannot change, and has no `SharedValue`.
 */
export class SharedValue {
  readonly attribute: Attribute;
  readonly value: object;
  /** The entity's next shared value. */
  next: SharedValue | undefined = undefined;
  /** What the value was when it was last known to be valid. */
  readonly #snapshot: unknown;
  /** A quicker way to compare, which pays off from the second flush that finds no change. `null` if there is none. */
  #outline: Outline | null | undefined = undefined;
  #wasCompared = false;

  constructor(attribute: Attribute, value: object) {
    this.attribute = attribute;
    this.value = value;
    this.#snapshot = snapshot(attribute.type, value);
  }

  get isIntact(): boolean {
    // An ordinary date's snapshot is its time, and dates are most of what a flush compares.
    if (typeof this.#snapshot === 'number' && this.value instanceof Date)
      return this.value.getTime() === this.#snapshot;
    if (this.#outline && matchesOutline(this.#outline)) return true;
    if (!matchesSnapshot(this.attribute.type, this.value, this.#snapshot)) return false;
    if (this.#wasCompared && this.#outline !== null) this.#outline = outlineOf(this.value) ?? null;
    this.#wasCompared = true;
    return true;
  }

  /** A copy of the value from before any change in place. */
  unchanged(): unknown {
    return revive(this.attribute.type, this.#snapshot);
  }
}
