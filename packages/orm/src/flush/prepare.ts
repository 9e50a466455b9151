import { LimitError, limits, QueryError } from '@athanor/core';
import { groupBy, NONE, pushTo, type Task } from '@athanor/core/internal';
import { finishLoad, resolveEdits } from '../loading/eager.js';
import type { QueryExecutor } from '../loading/executor.js';
import { type EntityEvent, emitEntityEvents } from '../loading/handlers.js';
import { Load } from '../loading/load.js';
import { fetchChildren, fetchParents } from '../loading/related.js';
import { reread } from '../loading/reread.js';
import type { Catalog } from '../mapping/catalog.js';
import { layoutOf } from '../mapping/configure.js';
import type { ModelEvent } from '../mapping/options.js';
import type { Link, Relationship } from '../mapping/relationship.js';
import { checkKinds } from '../state/any-parents.js';
import { addToUnit } from '../state/attach.js';
import { describeEntity } from '../state/entities.js';
import { hasMoved, meetsFixed, parentOf } from '../state/foreign-keys.js';
import { followForeignKey, setParent } from '../state/graph.js';
import { detectInPlace } from '../state/in-place.js';
import type { InstanceState } from '../state/instance-state.js';
import { markRemoved } from '../state/lifecycle.js';
import { tokenOf } from '../state/tokens.js';
import type { UnitOfWork } from '../state/unit-of-work.js';
import { cascadeDeletes, cascadeRestores } from './cascades.js';
import { readGuards } from './deferred-columns.js';
import { checkInsideFilters, uncheckedEntities } from './filter-checks.js';
import { Numbering } from './positions.js';
import { findSwitches, releaseChildren } from './row-switch.js';
import { passToSuccessors } from './successors.js';
import { updateAction } from './update-action.js';

// Brings memory to the state that a flush is to store, reading the rows that this takes.

export const tooManyRounds = (): LimitError =>
  new LimitError(
    `A flush ran ${limits.flushRounds} rounds, and its handlers keep making changes. Make each handler change an entity only if it needs it.`,
  );

const keepsPositions = ({ mappers }: Catalog): boolean =>
  [...mappers].some((mapper) => layoutOf(mapper).orderedIn.length > 0);

const ownsChild = (link: Link, child: InstanceState): boolean =>
  link.toChildren.some(({ cascades, target }) => cascades.deleteOrphan && child.mapper.isA(target));

/** Whether an entity was taken from a parent that owns it. A new owner along another link saves it, if it can do without the first. */
export function isOrphan(state: InstanceState): boolean {
  if (!state.hasSeveredLink || state.isRemoved) return false;
  const owning = layoutOf(state.mapper).links.filter((link) => ownsChild(link, state));
  const severed = owning.filter((link) => state.isSevered(link));
  if (severed.some(({ nullable }) => nullable.length === 0)) return true;
  return severed.length > 0 && !owning.some((link) => hasMoved(state, link) && parentOf(state, link) !== null);
}

/** An entity that is taken from its parent and then soft-deleted keeps a foreign key that cannot be null. */
function keepRequiredParents(state: InstanceState): void {
  for (const link of layoutOf(state.mapper).links)
    if (state.isSevered(link) && link.nullable.length === 0) state.forgetParent(link);
}

function dropOrphan(unit: UnitOfWork, state: InstanceState): void {
  // A soft deletion nulls no key.
  for (const link of state.mapper.softDelete && !state.isNew ? layoutOf(state.mapper).links : NONE) {
    if (!state.isSevered(link) || !ownsChild(link, state)) continue;
    for (const attribute of link.nullable.map((name) => state.mapper.attribute(name)))
      state.write(attribute, state.storedValue(attribute));
    state.forgetParent(link);
  }
  markRemoved(unit, state, false);
}

/** The parents that unflushed entities point at along a link. */
function newParentsAlong(unit: UnitOfWork, link: Link): Set<InstanceState | null | undefined> {
  const unflushed = [...(unit.pending ?? NONE), ...(unit.dirty ?? NONE)];
  return new Set(
    unflushed.filter(({ mapper }) => layoutOf(mapper).links.includes(link)).map((each) => parentOf(each, link)),
  );
}

/** Drops the new entities that an owning to-one has given up, unless another has taken them. */
function dropDisowned(unit: UnitOfWork): void {
  const byLink = groupBy(unit.disowned ?? NONE, ([, link]) => link);
  unit.disowned = undefined;
  for (const [link, entries] of byLink) {
    const kept = newParentsAlong(unit, link);
    for (const [state] of entries)
      if (state.unit === unit && state.isNew && !kept.has(state)) markRemoved(unit, state, false);
  }
}

function addParent(unit: UnitOfWork, child: InstanceState, link: Link, parent: InstanceState): void {
  if (parent.isAbandoned) {
    // It has no collection through which its deletion could reach the child.
    if (link.constraint?.onDelete === 'cascade') markRemoved(unit, child, false);
    else setParent(child, link, null);
  } else if (link.toParent.some(({ cascades }) => cascades.save)) addToUnit(unit, [parent]);
  else
    throw new QueryError(
      `The ${parent.mapper.name} that ${describeEntity(child)} belongs to is not in the session, so it has no row to point at. Add it.`,
    );
}

/** Takes back the removal of a detached child from a parent that it no longer has, since someone else has moved it. */
function* keepMovedChildren(executor: QueryExecutor, children: readonly InstanceState[]): Task {
  const storedKey = (child: InstanceState, link: Link): unknown =>
    tokenOf(child.mapper, link.childNames, child.storedValues());
  const removals = children.flatMap((child) =>
    layoutOf(child.mapper)
      .links.filter((link) => child.isSevered(link))
      .map((link) => ({ child, link, from: storedKey(child, link) })),
  );
  yield* reread(executor, children, { names: removals.flatMap(({ link }) => link.childNames) });
  for (const { child, link, from } of removals) {
    if (storedKey(child, link) === from) continue;
    for (const name of link.childNames) child.overwrite(name, child.storedValues()[name]);
    followForeignKey(child, link, false);
  }
}

/** Refuses to keep an entity whose children this flush has already removed or released. */
function checkStillRemoved(followed: Iterable<InstanceState>): void {
  for (const state of followed) {
    if (state.isRemoved || state.isRowGone) continue;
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
  #numbering: Numbering | undefined;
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
        if (unit.hasOutsideEntities) yield* this.#checkOutsideEntities();
        if (unit.disowned) dropDisowned(unit);
        isBusy = this.#checkParents();
        if ((unit.removed || unit.childrenOfReusedKeys) && (unit.pending || unit.dirty)) passToSuccessors(unit);
        const work = unit.dirty && this.#consequences();
        if (work) yield* work;
        if (unit.removed) {
          this.#followed ??= new Map();
          if (yield* cascadeDeletes(this.#executor, this.#followed)) isBusy = true;
          const replaced = [...findSwitches(unit).keys()].filter((state) => this.#isFirst(releaseChildren, state));
          if (replaced.length > 0) yield* releaseChildren(this.#executor, replaced);
          isBusy ||= replaced.length > 0;
        }
        const reading = (unit.dirty || unit.removed) && readGuards(this.#executor);
        if (reading) yield* reading;
        isBusy ||= !!work || !!reading || !!unit.unresolved;
      }
      if (this.#followed) checkStillRemoved(this.#followed.keys());
      if (unit.catalog.derive(keepsPositions, unit.catalog)) {
        this.#numbering ??= new Numbering(this.#executor);
        yield* this.#numbering.run();
      }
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
    const waiting = [...(unit.unresolved ?? NONE)];
    unit.unresolved = undefined;
    const load = new Load(this.#executor);
    for (const collections of groupBy(waiting, ({ relationship }) => relationship).values())
      yield* resolveEdits(load, collections);
    yield* finishLoad(load);
  }

  /** What a detached entity believes about its row may no longer hold, or not for this session. */
  *#checkOutsideEntities(): Task {
    const unit = this.#unit;
    const unchecked = uncheckedEntities(unit);
    if (unchecked.length > 0) yield* checkInsideFilters(this.#executor, unchecked);
    const severed = [...(unit.dirty ?? NONE)].filter(
      (state) => state.hasSeveredLink && state.isExpired && this.#isFirst(keepMovedChildren, state),
    );
    if (severed.length > 0) yield* keepMovedChildren(this.#executor, severed);
  }

  /** Removes orphans, and adds new parents that are not in the session. It is true if that changed anything. */
  #checkParents(): boolean {
    const unit = this.#unit;
    let isChanging = false;
    const check = (state: InstanceState): void => {
      if (state.mapper.anyParents.length > 0) checkKinds(state);
      if (state.hasSeveredLink && state.isRemoved && !state.isHardRemoved) keepRequiredParents(state);
      if (!state.hasRelated || state.isRemoved) return;
      if (isOrphan(state)) {
        isChanging = true;
        dropOrphan(unit, state);
        return;
      }
      const { links } = layoutOf(state.mapper);
      for (let at = 0; at < links.length; at++) {
        const link = links[at];
        const parent = state.heldParent(link);
        if (!parent?.isNew || parent.unit === unit) continue;
        isChanging = true;
        addParent(unit, state, link, parent);
      }
    };
    unit.pending?.forEach(check);
    unit.dirty?.forEach(check);
    return isChanging;
  }

  /** The work that follows from changed keys and restored entities, if there is any. */
  #consequences(): Task | undefined {
    const rekeyed = new Map<Link, InstanceState[]>();
    const replaced = new Map<Relationship, InstanceState[]>();
    const restored: InstanceState[] = [];
    for (const state of this.#unit.dirty ?? NONE) {
      const { mapper } = state;
      if (state.isRestoring) restored.push(state);
      for (const link of state.isHardRemoved ? NONE : mapper.root.linksIn) {
        if (state.isAnyChanged(link.parentNames) && !updateAction(this.#executor, link) && this.#isFirst(link, state))
          pushTo(rekeyed, link, state);
      }
      for (const each of mapper.relationships) {
        if (
          each.cascades.deleteOrphan &&
          each.toParent &&
          state.isAnyChanged(each.ownNames) &&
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
        for (const child of children) if (stays(child) && !child.isHardRemoved) setParent(child, link, parent);
      }
    }
    for (const [relationship, owners] of replaced) {
      const link = relationship.link as Link;
      const found = yield* fetchParents(load, link, relationship.target, owners);
      const kept = newParentsAlong(unit, link);
      for (const [former] of found.values()) if (!kept.has(former)) markRemoved(unit, former, false);
    }
    yield* finishLoad(load);
  }

  #events(): EntityEvent[] {
    const { pending, dirty, removed } = this.#unit;
    const events: EntityEvent[] = [];
    const add = (event: ModelEvent, state: InstanceState): void => {
      if (state.mapper.handlersOf(event).length === 0) return;
      const isDue = event !== 'beforeUpdate' || (!state.isRemoved && state.changedAttributes().length > 0);
      if (isDue && this.#isFirst(event, state)) events.push([event, state]);
    };
    pending?.forEach((state) => void add('beforeInsert', state));
    for (const state of dirty ?? NONE) add('beforeUpdate', state);
    for (const state of removed ?? NONE) add('beforeDelete', state);
    return events;
  }
}
