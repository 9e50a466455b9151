import { MappingError, StaleDataError } from '@athanor/core';
import { type Lifted, NONE, pushTo } from '@athanor/core/internal';
import type { Mapper } from '../mapping/mapper.js';
import { bindInstance } from '../state/accessors.js';
import type { CollectionState } from '../state/collection-state.js';
import { describeEntity } from '../state/entities.js';
import type { IdentityMap } from '../state/identity-map.js';
import { InstanceState } from '../state/instance-state.js';
import { markFresh, markGone, takeStored } from '../state/stored.js';
import { newValues } from '../state/tokens.js';
import { Hydration, trackedState } from '../state/tracked.js';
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
  readonly refreshes: boolean;
  /** The query locks its rows, so their loaded collections are read again too. */
  readonly locks: boolean;
  readonly lifted: Lifted | undefined;
  /** The readers whose entities have not had their eager relationships and handlers yet. */
  readonly readers: EntityReader[];
  #done: Map<IncludePath, Set<InstanceState>> | undefined;

  constructor(
    executor: QueryExecutor,
    refreshes: boolean | 'lock' = false,
    lifted?: Lifted,
    readers: EntityReader[] = [],
  ) {
    this.readers = readers;
    this.executor = executor;
    this.refreshes = !!refreshes;
    this.locks = refreshes === 'lock';
    this.lifted = lifted;
  }

  /** A part of this load that lifts nothing. */
  plain(): Load {
    return new Load(this.executor, false, undefined, this.readers);
  }

  /** Whether an `include` of this locking load has read a collection. */
  hasRead({ owner, relationship }: CollectionState): boolean {
    return [...(this.#done ?? NONE)].some(([path, owners]) => path.relationship === relationship && owners.has(owner));
  }

  /** The entities that a path has been loaded for. */
  done(path: IncludePath): Set<InstanceState> {
    this.#done ??= new Map();
    if (!this.#done.has(path)) this.#done.set(path, new Set());
    return this.#done.get(path) as Set<InstanceState>;
  }
}

const badConstructor = ({ name }: Mapper, cause?: unknown): MappingError =>
  new MappingError(
    `The constructor of ${name} must hand its argument to super() unchanged, since loading a row runs it too.`,
    { cause },
  );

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
  readonly #refreshes: boolean;
  readonly #base: number;
  readonly #hydration = new Hydration();
  #class: ClassLayout | undefined = undefined;
  #map!: IdentityMap;

  constructor(load: Load, layout: RowLayout, base: number) {
    this.layout = layout;
    this.#unit = load.executor.unit;
    this.#refreshes = load.refreshes;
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
      bindInstance(state, Object.create(mapper.class.prototype), newValues());
      own.fill(state.values, row, this.#base);
    } else {
      state = trackedState(mapper);
      this.#construct(state, own, row);
    }
    state.becomePersistent(unit);
    state.identityKey = token;
    state.markRead(unit.now);
    this.#map.set(token, state);
    unit.streamed?.push(state);
    this.created?.push(state);
    if (own.lacking.length > 0) this.#lacks(own, state);
    return state;
  }

  /** Runs the class's constructor, which hands the row on to `Entity`'s. */
  #construct(state: InstanceState, { mapper, fill }: ClassLayout, row: unknown[]): void {
    const hydration = this.#hydration;
    hydration.state = state;
    hydration.row = row;
    hydration.fill = fill;
    state.isLoading = true;
    let made: object | undefined;
    try {
      made = new mapper.class(hydration);
    } catch (error) {
      // With no entity, the row never reached `super()`.
      throw state.entity ? error : badConstructor(mapper, error);
    }
    if (made !== state.entity) throw badConstructor(mapper);
    state.isLoading = false;
  }

  /** Brings a loaded entity up to date, as far as that is due. It is false if the row is of another class now. */
  #meet(state: InstanceState, own: ClassLayout, row: unknown[]): boolean {
    const unit = this.#unit;
    const isDue = this.#refreshes || unit.isStale(state);
    if (state.mapper !== own.mapper) {
      if (state.changedAttributes().length > 0)
        throw new StaleDataError(
          `The row of ${describeEntity(state)} is a ${own.mapper.name} now. Roll back, and load it again.`,
        );
      markGone(state);
      return false;
    }
    if (!isDue && own.deferred.length === 0) return true;
    const isAbsent = ({ member }: Cell): boolean => !Object.hasOwn(state.values, member.name);
    const cells = isDue ? own.cells : state.hasStaleDeferred ? own.deferred : own.deferred.filter(isAbsent);
    takeStored(
      unit,
      state,
      cells.map((cell) => [cell.member.name, cellValue(cell, row, this.#base)]),
    );
    if (!isDue) return true;
    const wasUnverified = state.isUnverified;
    markFresh(unit, state);
    const { attributes, computed } = own.mapper;
    const all = cells.length < attributes.length + computed.length ? readablesOf(own.mapper) : NONE;
    for (const member of all) {
      const { name } = member;
      if (!Object.hasOwn(state.values, name) || cells.some((cell) => cell.member === member)) continue;
      state.hasStaleDeferred = true;
      // A value that may never have been committed must not make an assignment look like no change.
      if (!wasUnverified || own.lacking.includes(name)) continue;
      if (state.assigned?.has(name)) state.setStored(name, undefined);
      else state.overwrite(name, undefined);
    }
    if (own.lacking.length > 0) this.#lacks(own, state);
    return true;
  }

  #lacks(own: ClassLayout, state: InstanceState): void {
    this.incomplete ??= new Map();
    pushTo(this.incomplete, own, state);
  }
}
