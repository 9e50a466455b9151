import { type LockOptions, MultipleResultsError } from '@athanor/core';
import { chunks, type Lifted, type LockNode, NONE, type Task } from '@athanor/core/internal';
import type { Include } from '../declarative/types.js';
import { deferredNames } from '../loading/deferred.js';
import { finishAtOnce, finishLoad } from '../loading/eager.js';
import { channelFor, KEYS_PER_STATEMENT, keyCondition } from '../loading/executor.js';
import { type IncludePath, parseIncludes } from '../loading/includes.js';
import { keyLookupOf } from '../loading/key-lookup.js';
import { EntityReader, Load } from '../loading/load.js';
import { needsUnion } from '../mapping/expansion.js';
import type { Mapper } from '../mapping/mapper.js';
import { WITH_DELETED } from '../mapping/restrictions.js';
import { keyValues } from '../query/keys.js';
import { type Exactly, queryState } from '../query/query.js';
import { readAll } from '../query/reading.js';
import { stateOf } from '../state/entities.js';
import type { InstanceState } from '../state/instance-state.js';
import { tokenOf, type Values } from '../state/tokens.js';
import type { SessionCore } from './core.js';
import { checkNames } from './options.js';
import { loadMore } from './refresh.js';

/** The options of `get`. */
export interface GetOptions<E = unknown, Paths = Include<E>> {
  /** Relationships to load with it. */
  readonly include?: Exactly<Paths, Include<E>> | undefined;
  /** Deferred attributes or groups to read with it. */
  readonly undefer?: readonly string[] | undefined;
  /** Locks the row, and refreshes the entity. */
  readonly forUpdate?: boolean | LockOptions | undefined;
  /** Refreshes the entity even if this transaction has read it. */
  readonly populateExisting?: boolean | undefined;
  /** Finds it even if it is soft-deleted. */
  readonly withDeleted?: boolean | undefined;
}

const GET_OPTIONS = ['include', 'undefer', 'forUpdate', 'populateExisting', 'withDeleted'];

export function lockOf(given: boolean | LockOptions | undefined): LockNode | undefined {
  if (!given) return undefined;
  return { wait: given === true ? 'wait' : given.skipLocked ? 'skipLocked' : given.noWait ? 'noWait' : 'wait' };
}

/** What the identity map says of a key: the entity, `null` if the model has none such, or `undefined` if it cannot tell. */
function lookUp(
  { unit }: SessionCore,
  mapper: Mapper,
  token: unknown,
  withDeleted: boolean | undefined,
): InstanceState | null | undefined {
  const state = unit.find(mapper.root, token);
  if (!state || (mapper.children.length > 0 && needsUnion(unit.catalog.familyOf(mapper)))) return undefined;
  if (state.isRemoved) return withDeleted && !state.isHardRemoved ? undefined : null;
  if (unit.isStale(state) || !unit.passesFilters(state) || state.isAnyAssigned(mapper.keyNames)) return undefined;
  const { softDelete } = state.mapper;
  return state.mapper.isA(mapper) && (withDeleted || !softDelete || !state.values[softDelete.name]) ? state : null;
}

export function* getEntity(core: SessionCore, mapper: Mapper, key: unknown, options: GetOptions): Task<object | null> {
  const { unit } = core;
  checkNames(options, 'get()', GET_OPTIONS);
  const { include, forUpdate, populateExisting, withDeleted } = options;
  core.checkUsable();
  unit.catalog.admit(mapper);
  const paths: readonly IncludePath[] = include ? parseIncludes(mapper, include) : NONE;
  const undefer = options.undefer?.flatMap((name) => deferredNames(mapper.descendants(), name)).sort() ?? NONE;
  const lifted: Lifted | undefined = withDeleted ? [WITH_DELETED] : undefined;
  const values = keyValues(mapper, key);
  if (!values) return null;
  const token = tokenOf(mapper, mapper.keyNames, values);
  const mustRead = !!(forUpdate || populateExisting);
  // A flush would delete a child that is between two parents, so it waits until it is the only way to find the row.
  for (let sparesOrphans = !mustRead; ; sparesOrphans = false) {
    let known = mustRead ? undefined : lookUp(core, mapper, token, withDeleted);
    if (known === undefined || paths.length > 0) {
      const mayChange = !core.isReadyToRead;
      if (mayChange) yield* core.autoflush(sparesOrphans);
      if (mayChange && !mustRead) known = lookUp(core, mapper, token, withDeleted);
    }
    if (known && (paths.length > 0 || undefer.length > 0)) yield* loadMore(core, [known], paths, undefer, lifted);
    if (known !== undefined) return known?.entity ?? null;
    const channel = channelFor(core, mapper);
    const lookup =
      mustRead || lifted || paths.length + undefer.length > 0 ? null : keyLookupOf(unit, channel, mapper, values);
    if (lookup) {
      const { rows } = yield* channel.run(lookup.bind(values));
      if (rows.length > 1)
        throw new MultipleResultsError(`More than one ${mapper.name} has that key. Make it unique in the table.`);
      const load = new Load(core);
      const found = rows.length > 0 ? new EntityReader(load, lookup.layout, 0).read(rows[0]) : undefined;
      if (!finishAtOnce(load)) yield* finishLoad(load);
      if (found || !sparesOrphans || !unit.hasChanges) return found?.entity ?? null;
      continue;
    }
    const { view } = mapper;
    const state = queryState(view, { runner: core, view, paths, undefer, always: mustRead });
    const where = [keyCondition(view.key, [mapper.keyNames.map((name) => values[name])])];
    const found = yield* readAll(core, { ...state, where, lifted, lock: lockOf(forUpdate) });
    // Concrete classes count their keys apart, so a row of the class's own table wins.
    const own = found.length > 1 && found.find((entity) => stateOf(entity as object).mapper.root === mapper.root);
    if (own) return own;
    if (found.length > 1)
      throw new MultipleResultsError(
        `More than one ${mapper.name} has that key. If its subclasses have whole tables, get it from one of them.`,
      );
    if (found.length === 1 || !sparesOrphans || !unit.hasChanges) return (found[0] as object | undefined) ?? null;
  }
}

/** The stored entities with these keys, soft-deleted ones too, by the token of their key. */
export function* getMany(
  core: SessionCore,
  mapper: Mapper,
  keys: readonly Values[],
): Task<Map<unknown, InstanceState>> {
  const { view, keyNames } = mapper;
  const found = new Map<unknown, InstanceState>();
  const unknown = keys.filter((values) => {
    const state = lookUp(core, mapper, tokenOf(mapper, keyNames, values), true);
    if (state) found.set(state.identityKey, state);
    return state === undefined;
  });
  const own = view.aliased({ ownRows: true, lifted: [WITH_DELETED] });
  for (const chunk of chunks(unknown, KEYS_PER_STATEMENT)) {
    const where = [
      keyCondition(
        own.key,
        chunk.map((values) => keyNames.map((name) => values[name])),
      ),
    ];
    for (const entity of yield* readAll(core, { ...queryState(own, { runner: core, view: own }), where }))
      found.set(stateOf(entity as object).identityKey, stateOf(entity as object));
  }
  return found;
}
