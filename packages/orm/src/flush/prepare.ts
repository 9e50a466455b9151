import { LimitError, limits, QueryError } from '@athanor/core';
import { groupBy, NONE, pushTo, type Task } from '@athanor/core/internal';
import { finishLoad, loadRelationship } from '../loading/eager.js';
import type { QueryExecutor } from '../loading/executor.js';
import { hasMoved } from '../loading/fill.js';
import { type EntityEvent, emitEntityEvents } from '../loading/handlers.js';
import { Load } from '../loading/load.js';
import { fetchChildren, fetchStoredParents } from '../loading/related.js';
import { layoutOf } from '../mapping/configure.js';
import type { ModelEvent } from '../mapping/options.js';
import type { Link, Relationship } from '../mapping/relationship.js';
import { inBulk, setSlot } from '../state/collection-state.js';
import { meetsFixed, parentOf, setParent } from '../state/graph.js';
import {
  changedAny,
  changedAttributes,
  describeEntity,
  detectInPlace,
  Flag,
  InstanceState,
  isNew,
  storedValue,
  writeAttribute,
} from '../state/instance-state.js';
import { addToUnit, isRowGone, markRemoved } from '../state/lifecycle.js';
import type { UnitOfWork } from '../state/unit-of-work.js';
import { cascadeDeletes, cascadeRestores } from './cascades.js';
import { readGuards } from './deferred-columns.js';
import { passToSuccessors } from './successors.js';
import { updateAction } from './update-action.js';

// Brings memory to the state that a flush is to store, reading the rows that this takes.

export const tooManyRounds = (): LimitError =>
  new LimitError(
    `A flush ran ${limits.flushRounds} rounds, and its handlers keep making changes. Make each handler change an entity only if it needs it.`,
  );

const ownsChild = (link: Link, child: InstanceState): boolean =>
  link.toChildren.some(({ cascades, target }) => cascades.deleteOrphan && child.mapper.isA(target));

/** Whether an entity was taken from a parent that it cannot live without, and given no other such parent. */
export function isOrphan(state: InstanceState): boolean {
  const { slots, mapper, flags } = state;
  if (!slots?.includes(null) || flags & Flag.removed) return false;
  const owning = layoutOf(mapper).links.filter((link) => ownsChild(link, state));
  return (
    owning.some((link) => slots[link.slot] === null) &&
    !owning.some((link) => slots[link.slot] !== null && hasMoved(state, link) && parentOf(state, link) !== null)
  );
}

function dropOrphan(unit: UnitOfWork, state: InstanceState): void {
  // A soft deletion nulls no key.
  for (const link of state.mapper.softDelete && !isNew(state) ? layoutOf(state.mapper).links : NONE) {
    if (state.slots?.[link.slot] !== null || !ownsChild(link, state)) continue;
    for (const attribute of link.nullable.map((name) => state.mapper.attribute(name)))
      writeAttribute(state, attribute, storedValue(state, attribute));
    setSlot(state, link.slot, undefined);
  }
  markRemoved(unit, state, false);
}

function addParent(unit: UnitOfWork, child: InstanceState, link: Link, parent: InstanceState): void {
  if (parent.flags & Flag.abandoned) {
    // It has no collection through which its deletion could reach the child.
    if (link.constraint?.onDelete === 'cascade') markRemoved(unit, child, false);
    else setParent(child, link, null);
  } else if (link.toParent.some(({ cascades }) => cascades.save)) addToUnit(unit, [parent]);
  else
    throw new QueryError(
      `The ${parent.mapper.name} that ${describeEntity(child)} belongs to is not in the session, so it has no row to point at. Add it.`,
    );
}

/** Refuses to keep an entity whose children this flush has already removed or released. */
function checkStillDoomed(followed: Iterable<InstanceState>): void {
  for (const state of followed) {
    if (state.flags & Flag.removed || isRowGone(state)) continue;
    if (state.mapper.relationships.some(({ cascades, link, toParent }) => cascades.delete || (link && !toParent)))
      throw new QueryError(
        `The deletion of ${describeEntity(state)} was taken back after the flush had followed its cascades. Take it back in a 'beforeFlush' listener, or throw to stop the flush.`,
      );
  }
}

/** The work before one round of a flush. */
export class Preparation {
  readonly #executor: QueryExecutor;
  readonly #unit: UnitOfWork;
  #followed: Map<InstanceState, boolean> | undefined;
  /** What has been done for each entity already: an event, or a link along which its change was followed. */
  #handled: Map<unknown, Set<InstanceState>> | undefined;

  constructor(executor: QueryExecutor) {
    this.#executor = executor;
    this.#unit = executor.unit;
  }

  *run(): Task {
    const unit = this.#unit;
    for (let rounds = 0; ; rounds++) {
      if (rounds > limits.flushRounds) throw tooManyRounds();
      for (let isBusy = true; isBusy; ) {
        if (unit.unresolved) yield* this.#resolve();
        isBusy = this.#checkParents();
        if ((unit.removed || unit.childrenOfReusedKeys) && (unit.pending || unit.dirty)) passToSuccessors(unit);
        const work = unit.dirty && this.#consequences();
        if (work) yield* work;
        if (unit.removed) {
          this.#followed ??= new Map();
          if (yield* cascadeDeletes(this.#executor, this.#followed)) isBusy = true;
        }
        const reading = (unit.dirty || unit.removed) && readGuards(this.#executor);
        if (reading) yield* reading;
        isBusy ||= !!work || !!reading || !!unit.unresolved;
      }
      if (this.#followed) checkStillDoomed(this.#followed.keys());
      const events = this.#events();
      if (events.length === 0) return;
      yield* emitEntityEvents(this.#executor, events);
      for (const [, state] of events) if (state.status === 'persistent') detectInPlace(state);
    }
  }

  #isFirst(topic: unknown, state: InstanceState): boolean {
    this.#handled ??= new Map();
    const states = this.#handled.get(topic) ?? new Set<InstanceState>();
    this.#handled.set(topic, states);
    return !states.has(state) && !!states.add(state);
  }

  /** Reads the collections that were changed without their rows. */
  *#resolve(): Task {
    const unit = this.#unit;
    const open = [...(unit.unresolved ?? NONE)].filter(
      ({ owner, replacing, waiting }) => owner.unit === unit && (replacing || waiting),
    );
    unit.unresolved = undefined;
    const load = new Load(this.#executor);
    for (const [relationship, list] of groupBy(open, (members) => members.relationship)) {
      yield* loadRelationship(
        load,
        { relationship, children: NONE },
        relationship,
        list.map((members) => members.owner),
      );
    }
    yield* finishLoad(load);
  }

  /** Dooms orphans, and adds new parents that are not in the session. It is true if that changed anything. */
  #checkParents(): boolean {
    const unit = this.#unit;
    let isChanging = false;
    const check = (state: InstanceState): void => {
      if (!state.slots || state.flags & Flag.removed) return;
      if (isOrphan(state)) {
        isChanging = true;
        dropOrphan(unit, state);
        return;
      }
      const { links } = layoutOf(state.mapper);
      for (let at = 0; at < links.length; at++) {
        const link = links[at];
        const parent = state.slots[link.slot];
        if (!(parent instanceof InstanceState) || parent.unit === unit || !isNew(parent)) continue;
        isChanging = true;
        addParent(unit, state, link, parent);
      }
    };
    inBulk(() => {
      unit.pending?.forEach(check);
      unit.dirty?.forEach(check);
    });
    return isChanging;
  }

  /** The work that follows from changed keys and restored entities, if there is any. */
  #consequences(): Task | undefined {
    const rekeyed = new Map<Link, InstanceState[]>();
    const replaced = new Map<Relationship, InstanceState[]>();
    const restored: InstanceState[] = [];
    for (const state of this.#unit.dirty ?? NONE) {
      const { mapper, flags } = state;
      if (flags & Flag.restoring) restored.push(state);
      for (const link of flags & Flag.hard ? NONE : mapper.root.linksIn) {
        if (changedAny(state, link.parentNames) && !updateAction(this.#executor, link) && this.#isFirst(link, state))
          pushTo(rekeyed, link, state);
      }
      for (const each of mapper.relationships) {
        if (
          each.cascades.deleteOrphan &&
          each.toParent &&
          changedAny(state, each.ownNames) &&
          this.#isFirst(each, state)
        )
          pushTo(replaced, each, state);
      }
    }
    return rekeyed.size + replaced.size + restored.length > 0 ? this.#follow(rekeyed, replaced, restored) : undefined;
  }

  *#follow(
    rekeyed: Map<Link, InstanceState[]>,
    replaced: Map<Relationship, InstanceState[]>,
    restored: InstanceState[],
  ): Task {
    const unit = this.#unit;
    const load = new Load(this.#executor);
    yield* cascadeRestores(this.#executor, restored);
    for (const [link, parents] of rekeyed) {
      for (const [parent, children] of yield* fetchChildren(load, link, parents)) {
        const stays = (child: InstanceState): boolean => meetsFixed(child, link) && !hasMoved(child, link);
        for (const child of children) if (stays(child) && !(child.flags & Flag.hard)) setParent(child, link, parent);
      }
    }
    for (const [relationship, owners] of replaced) {
      const link = relationship.link as Link;
      const found = yield* fetchStoredParents(load, link, relationship, owners);
      const holders = [...(unit.pending ?? NONE), ...(unit.dirty ?? NONE)].filter((state) =>
        layoutOf(state.mapper).links.includes(link),
      );
      const kept = new Set(holders.map((state) => parentOf(state, link)));
      for (const [former] of found.values()) if (!kept.has(former)) markRemoved(unit, former, false);
    }
    yield* finishLoad(load);
  }

  #events(): EntityEvent[] {
    const { pending, dirty, removed } = this.#unit;
    const events: EntityEvent[] = [];
    const add = (event: ModelEvent, state: InstanceState): void => {
      if (state.mapper.handlersOf(event).length === 0) return;
      const isDue = event !== 'beforeUpdate' || (!(state.flags & Flag.removed) && changedAttributes(state).length > 0);
      if (isDue && this.#isFirst(event, state)) events.push([event, state]);
    };
    pending?.forEach((state) => void add('beforeInsert', state));
    for (const state of dirty ?? NONE) add('beforeUpdate', state);
    for (const state of removed ?? NONE) add('beforeDelete', state);
    return events;
  }
}
