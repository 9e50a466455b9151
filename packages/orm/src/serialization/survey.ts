import { DetachedError } from '@athanor/core';
import { pushTo } from '@athanor/core/internal';
import type { Member } from '../mapping/mapper.js';
import type { Relationship } from '../mapping/relationship.js';
import { describeEntity, findState } from '../state/entities.js';
import { isReverseOf } from '../state/graph.js';
import type { InstanceState } from '../state/instance-state.js';
import { loadProxy } from '../state/proxies.js';
import type { Values } from '../state/tokens.js';
import { type Adapters, adapterOfClass, type Convert, defaultAdapters } from './adapters.js';
import type { Selection } from './selection.js';
import { peek } from './values.js';

/** An entity, with the attributes that are wanted of it. */
export interface Visit {
  readonly state: InstanceState;
  readonly selection: Selection;
  /** The attribute that led to it. */
  readonly via: Member | undefined;
  /** If that is a to-one, when the user first asked for it: never, if its target merely is in the session. Otherwise 0. */
  readonly since: number;
}

export function visitBelow({ state, selection }: Visit, via: Member, related: InstanceState): Visit {
  const isParent = via.kind === 'relationship' && via.toParent && !state.isNew;
  const since = isParent ? (state.firstRequested(via) ?? Number.POSITIVE_INFINITY) : 0;
  return { state: related, selection: selection.below(via.name), via, since };
}

/** Which relationships a dict has: all that can be loaded, those that are, or those that the user asked for. */
export type Reach = 'all' | 'loaded' | 'requested';

interface Loader {
  load(entities: object[], name: string): Promise<unknown>;
}

/** Finds the entities of a dict level by level, and how near to the top each of them is. */
export class Survey {
  level: Visit[] = [];
  readonly #depths = new Map<Selection, Map<InstanceState, number>>();
  readonly #adapters: Adapters;
  readonly #top: InstanceState;
  readonly #reach: Reach;
  #depth = 0;

  constructor(top: Visit, adapters: Adapters, reach: Reach) {
    this.#reach = reach;
    this.#adapters = adapters;
    this.#top = top.state;
    this.#meet(top);
  }

  depthOf(state: InstanceState, selection: Selection): number | undefined {
    return this.#depths.get(selection)?.get(state);
  }

  /** The value of an attribute, or `undefined` if it is not loaded or is left out. */
  valueAt(visit: Visit, member: Member): unknown {
    const value = peek(visit.state, member);
    return value && member.kind === 'relationship' && !this.#shows(visit, member) ? undefined : value;
  }

  /** The adapter for a value of an entity. Without `name` the value is a member of a collection. */
  adapter({ mapper }: InstanceState, name: string | undefined, value: unknown): Convert | undefined {
    const given = this.#adapters;
    const own = defaultAdapters(mapper);
    if (given.size === 0 && own.size === 0) return undefined;
    if (given.has(name)) return given.get(name);
    if (own.has(name)) return own.get(name);
    if (value === null || value === undefined) return undefined;
    const prototype = Object.getPrototypeOf(value) ?? Object.prototype;
    const convert = adapterOfClass(given, prototype);
    return convert === undefined ? adapterOfClass(own, prototype) : convert;
  }

  /** Whether an adapter leaves an attribute out, whatever its value. */
  omits(state: InstanceState, member: Member): boolean {
    const named = this.adapter(state, member.name, undefined);
    if (named !== undefined || member.kind !== 'relationship') return named === null;
    const { prototype } = member.target.class;
    const convert = adapterOfClass(this.#adapters, prototype);
    return (convert === undefined ? adapterOfClass(defaultAdapters(state.mapper), prototype) : convert) === null;
  }

  /** Moves on to the entities that this level leads to. */
  descend(): void {
    const { level } = this;
    this.level = [];
    this.#depth++;
    for (const visit of level) {
      const { state, selection } = visit;
      for (const member of selection.membersAt(state)) {
        if (member.kind === 'column' || member.kind === 'computed') continue;
        const value = this.valueAt(visit, member);
        if (this.adapter(state, member.name, value) !== undefined) continue;
        for (const item of Array.isArray(value) ? value : [value]) {
          const related = findState(item);
          // The top is an ancestor of all, so a reference to it is left out.
          if (related && related !== this.#top && this.adapter(state, undefined, item) === undefined)
            this.#meet(visitBelow(visit, member, related));
        }
      }
    }
  }

  /** Loads what this level lacks. Loads that start in one tick share their statements. */
  async load(): Promise<void> {
    const handles: unknown[] = [];
    const deferred = new Map<Member, InstanceState[]>();
    for (const { state, selection } of this.level) {
      for (const member of selection.membersAt(state)) {
        if (peek(state, member) !== undefined || this.omits(state, member)) continue;
        if (member.kind === 'column' || member.kind === 'computed') {
          if (!state.isNew && !Object.hasOwn(state.values, member.name)) pushTo(deferred, member, state);
        } else if (member.kind === 'proxy') handles.push(loadProxy(state, member));
        else if (member.kind === 'relationship' && (member.load !== 'raise' || selection.only)) {
          handles.push((state.entity as Values)[member.name]);
        }
      }
    }
    await Promise.all(handles);
    for (const [{ name }, states] of deferred) {
      const loose = states.find((state) => !state.unit && !state.releasedBy);
      if (loose)
        throw new DetachedError(
          `Cannot load ${name}: ${describeEntity(loose)} is in no open session. Exclude it, or leave out lazyload.`,
        );
      const session = (states[0].unit ?? states[0].releasedBy)?.owner.session as Loader;
      await session.load(
        states.map((state) => state.entity),
        name,
      );
    }
  }

  /**
   * Entities are shared within a session, so what is loaded on a post's author may come from any other query. The dict
   * of the post has only what was asked of the author through that post, and never the author's other posts.
   */
  #shows({ state, selection, via, since }: Visit, relationship: Relationship): boolean {
    if (this.#reach === 'all' || selection.only || state.isNew) return true;
    if (since === Number.POSITIVE_INFINITY) return false;
    if (relationship.toParent) return this.#reach === 'loaded' || state.firstRequested(relationship) !== undefined;
    const collection = state.collection(relationship);
    if (via?.kind === 'relationship' && isReverseOf(relationship, via)) return !!collection?.isIncludedUnderInverse;
    return (collection?.lastRequested ?? 0) >= since;
  }

  #meet(visit: Visit): void {
    const { state, selection } = visit;
    const depths = this.#depths.get(selection) ?? new Map<InstanceState, number>();
    if (depths.has(state)) return;
    this.#depths.set(selection, depths.set(state, this.#depth));
    this.level.push(visit);
  }
}
