import { DetachedError } from '@athanor/core';
import { pushTo } from '@athanor/core/internal';
import type { Member } from '../mapping/mapper.js';
import { describeEntity, findState, type InstanceState, isNew, type Values } from '../state/instance-state.js';
import { type Adapters, adapterOfClass, type Convert, defaultAdapters } from './adapters.js';
import type { Selection } from './selection.js';
import { peek } from './values.js';

/** An entity, with the attributes that are wanted of it. */
export type Visit = readonly [InstanceState, Selection];

interface Loader {
  load(entities: object[], name: string): Promise<unknown>;
}

/** Finds the entities of a dict level by level, and how near to the top each of them is. */
export class Survey {
  level: Visit[] = [];
  readonly #depths = new Map<Selection, Map<InstanceState, number>>();
  readonly #adapters: Adapters;
  readonly #top: InstanceState;
  #depth = 0;

  constructor(top: Visit, adapters: Adapters) {
    this.#adapters = adapters;
    this.#top = top[0];
    this.#meet(...top);
  }

  depthOf(state: InstanceState, selection: Selection): number | undefined {
    return this.#depths.get(selection)?.get(state);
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
    for (const [state, selection] of level) {
      for (const member of selection.membersOf(state.mapper)) {
        if (member.kind === 'column' || member.kind === 'computed') continue;
        const value = peek(state, member);
        if (this.adapter(state, member.name, value) !== undefined) continue;
        for (const item of Array.isArray(value) ? value : [value]) {
          const related = findState(item);
          // The top is an ancestor of all, so a reference to it is left out.
          if (related && related !== this.#top && this.adapter(state, undefined, item) === undefined)
            this.#meet(related, selection.below(member.name));
        }
      }
    }
  }

  /** Loads what this level lacks. Loads that start in one tick share their statements. */
  async load(): Promise<void> {
    const handles: unknown[] = [];
    const deferred = new Map<Member, InstanceState[]>();
    for (const [state, selection] of this.level) {
      for (const member of selection.membersOf(state.mapper)) {
        if (peek(state, member) !== undefined || this.omits(state, member)) continue;
        if (member.kind === 'column' || member.kind === 'computed') {
          if (!isNew(state) && !Object.hasOwn(state.values, member.name)) pushTo(deferred, member, state);
        } else if (
          member.kind === 'proxy' ||
          (member.kind === 'relationship' && (member.load !== 'raise' || selection.only))
        ) {
          handles.push((state.entity as Values)[member.name]);
        }
      }
    }
    await Promise.all(handles);
    for (const [{ name }, states] of deferred) {
      const loose = states.find((state) => !state.unit);
      if (loose)
        throw new DetachedError(
          `Cannot load ${name}: ${describeEntity(loose)} is in no open session. Exclude it, or leave out lazyload.`,
        );
      const session = states[0].unit?.owner.session as Loader;
      await session.load(
        states.map((state) => state.entity),
        name,
      );
    }
  }

  #meet(state: InstanceState, selection: Selection): void {
    const depths = this.#depths.get(selection) ?? new Map<InstanceState, number>();
    if (depths.has(state)) return;
    this.#depths.set(selection, depths.set(state, this.#depth));
    this.level.push([state, selection]);
  }
}
