import type { Link } from '../mapping/relationship.js';
import { ForeignKeyIndex } from './foreign-key-index.js';
import type { InstanceState } from './instance-state.js';

/**
 * The entities of one root class, by the token of their key. Rows mostly come in the order of their integer keys, and
 * hashing those would be the greatest cost of a load, so a number above all earlier ones is appended to a sorted list.
 */
export class IdentityMap {
  /** Entities that were loaded one by one, which count as siblings until a lazy load has served them. */
  singles: InstanceState[] | undefined = undefined;
  #keys: number[] = [];
  /** The entity for each of `keys`, or a gap where it has left. */
  #states: (InstanceState | undefined)[] = [];
  #gaps = 0;
  /** No token that is a number is greater. */
  #highest = Number.NEGATIVE_INFINITY;
  #others: Map<unknown, InstanceState> | undefined = undefined;
  #byForeignKey: ForeignKeyIndex | undefined = undefined;

  get size(): number {
    return this.#keys.length - this.#gaps + (this.#others?.size ?? 0);
  }

  get(token: unknown): InstanceState | undefined {
    if (typeof token === 'number' && token > this.#highest) return undefined;
    const at = this.#placeOf(token);
    return at < 0 ? this.#others?.get(token) : this.#states[at];
  }

  set(token: unknown, state: InstanceState): void {
    this.reindex(state);
    if (typeof token === 'number' && token > this.#highest) {
      this.#highest = token;
      this.#keys.push(token);
      this.#states.push(state);
      return;
    }
    const at = this.#placeOf(token);
    if (at < 0) {
      this.#others ??= new Map();
      this.#others.set(token, state);
      return;
    }
    if (this.#states[at] === undefined) this.#gaps--;
    this.#states[at] = state;
  }

  delete(token: unknown): void {
    const at = this.#placeOf(token);
    if (at < 0) this.#others?.delete(token);
    if (at < 0 || this.#states[at] === undefined) return;
    this.#states[at] = undefined;
    if (++this.#gaps * 2 <= this.#keys.length) return;
    this.#keys = this.#keys.filter((_, index) => this.#states[index] !== undefined);
    this.#states = this.#states.filter((state) => state !== undefined);
    this.#gaps = 0;
  }

  /** `visit` must not add or remove entities. */
  forEach(visit: (state: InstanceState) => void): void {
    const states = this.#states;
    for (let at = 0; at < states.length; at++) {
      const state = states[at];
      if (state !== undefined) visit(state);
    }
    if (this.#others) for (const state of this.#others.values()) visit(state);
  }

  /** A copy of the entities, in no stated order. */
  values(): InstanceState[] {
    const all: InstanceState[] = [];
    this.forEach((state) => void all.push(state));
    return all;
  }

  /** The entities whose rows point at the parent with this token. The first call for a link indexes them all. */
  childrenOf(link: Link, token: unknown): InstanceState[] {
    this.#byForeignKey ??= new ForeignKeyIndex(this);
    return this.#byForeignKey.find(link, token);
  }

  /** Notes that an entity is new here, or that the foreign keys in its row may have changed. */
  reindex(state: InstanceState): void {
    if (this.#byForeignKey?.add(state) === false) this.#byForeignKey = undefined;
  }

  #placeOf(token: unknown): number {
    const keys = this.#keys;
    if (typeof token !== 'number' || keys.length === 0) return -1;
    // Where no key is skipped, a token says where it is.
    const guess = token - keys[0];
    if (guess >= 0 && guess < keys.length && keys[guess | 0] === token) return guess | 0;
    for (let low = 0, high = keys.length - 1; low <= high; ) {
      const middle = (low + high) >>> 1;
      if (keys[middle] === token) return middle;
      if (keys[middle] < token) low = middle + 1;
      else high = middle - 1;
    }
    return -1;
  }
}
