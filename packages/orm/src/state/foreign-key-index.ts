import { NONE, pushTo } from '@athanor/core/internal';
import { layoutOf } from '../mapping/configure.js';
import type { Link } from '../mapping/relationship.js';
import type { IdentityMap } from './identity-map.js';
import type { InstanceState } from './instance-state.js';
import { tokenOf } from './tokens.js';

const storedToken = (state: InstanceState, link: Link): unknown =>
  layoutOf(state.mapper).links.includes(link)
    ? tokenOf(state.mapper, link.childNames, state.storedValues())
    : undefined;

/**
 * The entities of an identity map by the foreign keys in their rows, so that deleting a parent visits only its own
 * children. Entries are added and never removed; a lookup skips those that are out of date.
 */
export class ForeignKeyIndex {
  readonly #map: IdentityMap;
  readonly #byLink = new Map<Link, Map<unknown, InstanceState[]>>();
  /** Entities to file at the next lookup, by when their values are complete. */
  #unfiled: InstanceState[] = [];
  #added = 0;

  constructor(map: IdentityMap) {
    this.#map = map;
  }

  /** False once so many entries may be out of date that the index should be dropped and built anew. */
  add(state: InstanceState): boolean {
    this.#unfiled.push(state);
    return ++this.#added <= 2 * this.#map.size + 100;
  }

  find(link: Link, token: unknown): InstanceState[] {
    for (const [each, index] of this.#byLink)
      for (const state of this.#unfiled) pushTo(index, storedToken(state, each), state);
    this.#unfiled = [];
    if (!this.#byLink.has(link)) {
      const index = new Map<unknown, InstanceState[]>();
      this.#map.forEach((state) => void pushTo(index, storedToken(state, link), state));
      this.#byLink.set(link, index);
    }
    const filed = token === undefined ? undefined : this.#byLink.get(link)?.get(token);
    return [...new Set(filed ?? NONE)].filter(
      (state) => this.#map.get(state.identityKey) === state && storedToken(state, link) === token,
    );
  }
}
