import { MappingError, StaleDataError } from '@athanor/core';
import { type Lifted, NONE, pushTo } from '@athanor/core/internal';
import { Bag, bindInstance } from '../state/accessors.js';
import type { IdentityMap } from '../state/identity-map.js';
import { changedAttributes, describeEntity, Flag, InstanceState, overwrite } from '../state/instance-state.js';
import { markFresh, markGone, takeStored } from '../state/stored.js';
import { Hydration, TrackedState } from '../state/tracked.js';
import type { UnitOfWork } from '../state/unit-of-work.js';
import { readablesOf } from './deferred.js';
import type { QueryExecutor } from './executor.js';
import { type Cell, cellValue } from './hydrator.js';
import type { IncludePath } from './includes.js';
import type { ClassLayout, RowLayout } from './row-layout.js';

/** One query with all that it loads after it. */
export class Load {
  readonly executor: QueryExecutor;
  /** Entities are refreshed even if this transaction has read them. */
  readonly always: boolean;
  readonly lifted: Lifted | undefined;
  /** The readers whose entities have not had their eager relationships and handlers yet. */
  readonly readers: EntityReader[];
  #done: Map<IncludePath, Set<InstanceState>> | undefined;

  constructor(executor: QueryExecutor, always = false, lifted?: Lifted, readers: EntityReader[] = []) {
    this.readers = readers;
    this.executor = executor;
    this.always = always;
    this.lifted = lifted;
  }

  /** A part of this load that lifts nothing. */
  plain(): Load {
    return new Load(this.executor, false, undefined, this.readers);
  }

  /** The entities that a path has been loaded for. */
  done(path: IncludePath): Set<InstanceState> {
    this.#done ??= new Map();
    if (!this.#done.has(path)) this.#done.set(path, new Set());
    return this.#done.get(path) as Set<InstanceState>;
  }
}

const hasLoadHandler = ({ mapper }: ClassLayout): boolean => mapper.handlersOf('load').length > 0;

/** Makes the entities of one source of one statement. */
export class EntityReader {
  readonly layout: RowLayout;
  /** Every entity that it gave. */
  readonly met: InstanceState[] = [];
  /** The siblings that the last one had before, which it keeps if it came alone. */
  former: InstanceState[] | undefined = undefined;
  /** Those that it made, if a handler waits for them. */
  readonly created: InstanceState[] | undefined;
  /** Entities that need more attributes than their rows had. */
  incomplete: Map<ClassLayout, InstanceState[]> | undefined = undefined;
  readonly #unit: UnitOfWork;
  readonly #always: boolean;
  readonly #base: number;
  readonly #hydration = new Hydration();
  #class: ClassLayout | undefined = undefined;
  #map!: IdentityMap;

  constructor(load: Load, layout: RowLayout, base: number) {
    this.layout = layout;
    this.#unit = load.executor.unit;
    this.#always = load.always;
    this.#base = this.#hydration.base = base;
    this.created = layout.classes.some(hasLoadHandler) ? [] : undefined;
    load.readers.push(this);
  }

  /** The entity of a row, or `undefined` where an outer join found none. */
  read(row: unknown[]): InstanceState | undefined {
    const own = this.layout.classAt(row, this.#base);
    const token = own.tokenAt(row, this.#base);
    if (token === undefined) return undefined;
    if (own !== this.#class) {
      this.#class = own;
      this.#map = this.#unit.mapOf(own.mapper.root);
    }
    let state = this.#map.get(token);
    if (state === undefined || !this.#meet(state, own, row)) state = this.#create(own, row, token);
    else if (state.siblings === this.met) return state;
    else this.former = state.siblings;
    state.siblings = this.met;
    this.met.push(state);
    return state;
  }

  #create(own: ClassLayout, row: unknown[], token: unknown): InstanceState {
    const { mapper } = own;
    const unit = this.#unit;
    let state: InstanceState;
    if (mapper.imperative) {
      state = new InstanceState(mapper);
      bindInstance(state, Object.create(mapper.class.prototype), new Bag());
      own.fill(state.values, row, this.#base, state);
    } else {
      state = new TrackedState(mapper);
      const hydration = this.#hydration;
      hydration.state = state;
      hydration.row = row;
      hydration.fill = own.fill;
      state.flags = Flag.loading;
      if (new mapper.class(hydration) !== state.entity) {
        throw new MappingError(
          `The constructor of ${mapper.name} must hand its argument to super() unchanged, since loading a row runs it too.`,
        );
      }
      state.flags = 0;
    }
    state.unit = unit;
    state.status = 'persistent';
    state.identityKey = token;
    state.readAt = unit.clock;
    this.#map.set(token, state);
    unit.recent?.push(state);
    this.created?.push(state);
    if (own.lacking.length > 0) this.#lacks(own, state);
    return state;
  }

  /** Brings a loaded entity up to date, as far as that is due. It is false if the row is of another class now. */
  #meet(state: InstanceState, own: ClassLayout, row: unknown[]): boolean {
    const unit = this.#unit;
    const isDue = this.#always || unit.isStale(state);
    if (state.mapper !== own.mapper) {
      if (changedAttributes(state).length > 0)
        throw new StaleDataError(
          `The row of ${describeEntity(state)} is a ${own.mapper.name} now. Roll back, and load it again.`,
        );
      markGone(state);
      return false;
    }
    if (!isDue && own.deferred.length === 0) return true;
    const isAbsent = ({ member }: Cell): boolean => !Object.hasOwn(state.values, member.name);
    const cells = isDue ? own.cells : state.flags & Flag.staleDeferred ? own.deferred : own.deferred.filter(isAbsent);
    takeStored(
      unit,
      state,
      cells.map((cell) => [cell.member.name, cellValue(cell, row, this.#base)]),
    );
    if (!isDue) return true;
    const wasUnsure = state.flags & Flag.unsure;
    markFresh(unit, state);
    const { attributes, computed } = own.mapper;
    const all = cells.length < attributes.length + computed.length ? readablesOf(own.mapper) : NONE;
    for (const member of all) {
      const { name } = member;
      if (!Object.hasOwn(state.values, name) || cells.some((cell) => cell.member === member)) continue;
      state.flags |= Flag.staleDeferred;
      // A value that may never have been committed must not make an assignment look like no change.
      if (!wasUnsure || own.lacking.includes(name)) continue;
      if (state.original?.has(name)) {
        state.original.set(name, undefined);
        if (member.kind === 'column' && member.snapshotIndex >= 0 && state.snapshots)
          state.snapshots[member.snapshotIndex] = undefined;
      } else overwrite(state, name, undefined);
    }
    if (own.lacking.length > 0) this.#lacks(own, state);
    return true;
  }

  #lacks(own: ClassLayout, state: InstanceState): void {
    this.incomplete ??= new Map();
    pushTo(this.incomplete, own, state);
  }
}
