import { isTextType, NONE, type Task } from '@athanor/core/internal';
import { actsOnDelete, carryDeletes, reachedIndirectly } from '../flush/referential-actions.js';
import { refillAfterRestore } from '../flush/soft-deletes.js';
import { finishLoad, reloadCollections } from '../loading/eager.js';
import type { QueryExecutor } from '../loading/executor.js';
import { Load } from '../loading/load.js';
import { reread } from '../loading/reread.js';
import { layoutOf } from '../mapping/configure.js';
import type { Mapper } from '../mapping/mapper.js';
import type { Link } from '../mapping/relationship.js';
import { parentOf } from '../state/foreign-keys.js';
import type { InstanceState } from '../state/instance-state.js';
import { markDeleted, takeStored } from '../state/stored.js';
import { tokenOf, type Values } from '../state/tokens.js';
import type { UnitOfWork } from '../state/unit-of-work.js';
import type { Change } from '../statements/change.js';

// Brings loaded entities into step with an UPDATE or DELETE that the user ran.

/** A row that a change reached: its key, and the new values that were asked for. */
export interface Match {
  readonly key: Values;
  readonly values: Values;
}

/** Whether `followChange` needs the keys of the rows: entities of their class are loaded, or children of deleted ones. */
export function affectsLoaded({ maps }: UnitOfWork, { mapper: { root }, assignments }: Change): boolean {
  if (maps.get(root)?.size) return true;
  return !assignments && root.linksIn.some((link) => actsOnDelete(link) && maps.get(link.child)?.size);
}

/** Reads entities again, and marks those whose rows are gone. */
function* recheck(executor: QueryExecutor, states: readonly InstanceState[]): Task {
  markDeleted(executor.unit, yield* reread(executor, states));
}

function* followDelete(executor: QueryExecutor, { root }: Mapper, matches: readonly Match[]): Task {
  const { unit } = executor;
  const loaded = matches.map(({ key }) => unit.find(root, tokenOf(root, root.keyNames, key)));
  const rows = matches.map(({ key }, at) => loaded[at]?.storedValues() ?? key);
  markDeleted(
    unit,
    loaded.filter((state) => state !== undefined),
  );
  carryDeletes(unit, root, rows);
  // What is left to ask about are children whose parent memory cannot name, and those of a parent that is not loaded.
  const indirect = unit.catalog.derive(reachedIndirectly, root);
  const inexact = root.linksIn.filter((link) => actsOnDelete(link) && !isExact(link)).map(({ child }) => child);
  for (const mapper of new Set([...inexact, ...indirect])) {
    const isDoubtful = (state: InstanceState): boolean =>
      layoutOf(state.mapper).links.some(
        (link) =>
          actsOnDelete(link) && (!isExact(link) || (link.parent !== root && parentOf(state, link) === undefined)),
      );
    const states = unit.maps.get(mapper)?.values() ?? NONE;
    // A parent that is loaded may itself be doubtful, from the third level on.
    const isDeep = mapper.linksOut.some((link) => actsOnDelete(link) && indirect.includes(link.parent));
    yield* recheck(executor, isDeep ? states : states.filter(isDoubtful));
  }
}

/** Whether a key finds its children in memory just as in the database, whose collation may take 'A' for 'a'. */
const isExact = ({ byKey, childColumns }: Link): boolean => byKey && !childColumns.some(({ type }) => isTextType(type));

/** The loaded parents that rows which are not loaded may have moved to. A constant foreign key names one. */
function newParents(unit: UnitOfWork, link: Link, { assignments = NONE }: Change): readonly InstanceState[] {
  const key: Values = {};
  for (const { column, value } of assignments)
    if (value.kind === 'param' || value.kind === 'constant')
      key[column.key] = column.type.transform ? undefined : value.value;
  if (link.childNames.some((name) => key[name] === null)) return NONE;
  const token = isExact(link) ? tokenOf(link.child, link.childNames, key) : undefined;
  if (token === undefined) return unit.maps.get(link.parent)?.values() ?? NONE;
  const parent = unit.find(link.parent, token);
  return parent ? [parent] : NONE;
}

function* followUpdate(executor: QueryExecutor, change: Change, matches: readonly Match[]): Task {
  const { unit } = executor;
  const { mapper, lifted } = change;
  const names = (change.assignments ?? NONE).map(({ column }) => column.key);
  const sets = (some: readonly string[]): boolean => some.some((name) => names.includes(name));
  const moved = mapper.keyNames.filter((name) => names.includes(name));
  const loaded = matches.flatMap(({ key, values }) => {
    const state = unit.find(mapper.root, tokenOf(mapper, mapper.keyNames, key));
    return state ? { state, values } : NONE;
  });
  for (const { state, values } of moved.length > 0 ? loaded : NONE)
    takeStored(
      unit,
      state,
      moved.map((name) => [name, values[name]]),
    );
  yield* reread(
    executor,
    loaded.map(({ state }) => state),
  );
  const load = new Load(executor);
  const mayRestore = !!mapper.softDelete && names.includes(mapper.softDelete.name) && !!lifted;
  for (const link of layoutOf(mapper).links) {
    if (link.toChildren.length === 0 || !(mayRestore || sets(link.childNames))) continue;
    const parents = newParents(unit, link, change);
    for (const relationship of link.toChildren) yield* reloadCollections(load, relationship, parents);
  }
  yield* finishLoad(load);
  if (mayRestore) yield* refillAfterRestore(executor, new Set(mapper.descendants()));
  const carried = mapper.root.linksIn.filter(
    ({ constraint, parentNames }) => constraint?.onUpdate && sets(parentNames),
  );
  for (const root of new Set(carried.map(({ child }) => child)))
    yield* recheck(executor, unit.maps.get(root)?.values() ?? NONE);
}

export function followChange(executor: QueryExecutor, change: Change, matches: readonly Match[]): Task {
  return change.assignments ? followUpdate(executor, change, matches) : followDelete(executor, change.mapper, matches);
}
