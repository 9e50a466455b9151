import { NONE, pushTo, type Task } from '@athanor/core/internal';
import { finishLoad, loadRelationship } from '../loading/eager.js';
import { Load } from '../loading/load.js';
import type { Relationship } from '../mapping/relationship.js';
import { isSavedWith } from '../state/attach.js';
import { cascadesTo } from '../state/cascade.js';
import { hasMoved } from '../state/foreign-keys.js';
import { isLoaded, knownRelated } from '../state/graph.js';
import { InstanceState } from '../state/instance-state.js';
import type { SessionCore } from './core.js';
import { copyChanges } from './intake-copy.js';
import { findTargets } from './intake-targets.js';

// How `merge` and `save` take in entities that cannot join the session themselves: the session has its own objects
// for their rows, or they are new ones that stand for stored rows. It takes three steps: find the entities
// (here), find the session's own for each (`intake-targets.ts`), and copy the changes over (`intake-copy.ts`).

/** One entity from outside. */
export interface Source {
  readonly state: InstanceState;
  /** The source that led to it, and along which relationship. A root has none. */
  readonly from: { readonly owner: Source; readonly via: Relationship } | undefined;
  /** It is only pointed at, so its own changes are not taken. */
  readonly isReference: boolean;
  /**
   * - `update`: `target` is the session's entity for its row.
   * - `insert`: `target` is a new copy of it.
   * - `join`: it is new, and is its own `target`.
   * - `gone`: its row was deleted, and stays so.
   */
  fate: 'update' | 'insert' | 'join' | 'gone' | undefined;
  target: InstanceState | undefined;
}

export interface Intake {
  readonly core: SessionCore;
  readonly mode: 'save' | 'merge';
  /** In the order of the cascade. */
  readonly sources: ReadonlyMap<InstanceState, Source>;
}

const newSource = (state: InstanceState, from: Source['from'], isReference: boolean): Source => ({
  state,
  from,
  isReference,
  fate: undefined,
  target: undefined,
});

/** The entities that a source's changes along a relationship name, whether or not a cascade leads to them. */
function namedBy(state: InstanceState, relationship: Relationship): readonly InstanceState[] {
  const { link, toParent, viewOnly } = relationship;
  if (viewOnly || (toParent && !(link && hasMoved(state, link)))) return NONE;
  if (toParent || state.isNew) return knownRelated(state, relationship);
  return (state.collection(relationship)?.edits() ?? NONE).flatMap((edit): readonly InstanceState[] => {
    if ('member' in edit) return [edit.member];
    if ('placed' in edit) return [edit.placed];
    if (edit.kind === 'order') return edit.order;
    return edit.kind === 'replace' ? edit.items.filter((item) => item instanceof InstanceState) : NONE;
  });
}

function findSources(core: SessionCore, mode: Intake['mode'], roots: readonly InstanceState[]): Intake['sources'] {
  const { unit } = core;
  const given = new Set(roots);
  const isCopied = core.detached.alreadyCopied(given);
  const sessions = new Set(roots.map((root) => root.unit));
  // `save` leaves the changes in another session to that one, unless it was given an entity of it.
  const enters = (state: InstanceState): boolean =>
    !state.isRowGone &&
    !isCopied(state) &&
    (mode === 'merge' ? state.unit !== unit : isSavedWith(unit, state) && (!state.unit || sessions.has(state.unit)));
  const sources = new Map<InstanceState, Source>();
  const stack = roots.map((root) => newSource(root, undefined, false)).reverse();
  for (let source = stack.pop(); source; source = stack.pop()) {
    const { state } = source;
    if (sources.has(state)) continue;
    sources.set(state, given.has(state) && source.from ? newSource(state, undefined, false) : source);
    unit.catalog.admit(state.mapper);
    const owner = sources.get(state) as Source;
    for (const via of state.hasRelated ? state.mapper.relationships.toReversed() : NONE)
      for (const next of via.viewOnly ? NONE : cascadesTo(state, via, mode).toReversed())
        if (!sources.has(next) && (given.has(next) || enters(next))) stack.push(newSource(next, { owner, via }, false));
  }
  for (const owner of [...sources.values()]) {
    for (const via of owner.state.hasRelated ? owner.state.mapper.relationships : NONE)
      for (const state of namedBy(owner.state, via))
        if (!sources.has(state) && state.unit !== unit && !state.isNew)
          sources.set(state, newSource(state, { owner, via }, true));
  }
  return sources;
}

/** Gives the session's entity for each root. `found` has those that are known already, for new roots that stand for rows. */
export function* takeIn(
  core: SessionCore,
  mode: Intake['mode'],
  roots: readonly InstanceState[],
  found?: ReadonlyMap<InstanceState, InstanceState>,
): Task<InstanceState[]> {
  const { unit } = core;
  const outside = roots.filter((root) => root.unit !== unit);
  if (outside.length === 0) return [...roots];
  const intake: Intake = { core, mode, sources: findSources(core, mode, outside) };
  for (const [state, target] of found ?? NONE)
    Object.assign(intake.sources.get(state) as Source, { fate: 'update', target });
  yield* findTargets(intake);
  copyChanges(intake);
  if (mode === 'merge') yield* loadAsSources(intake);
  return roots.map((root) => intake.sources.get(root)?.target ?? root);
}

/** What `merge` returns has the type of its argument, so it must have loaded what that has. */
function* loadAsSources({ core, sources }: Intake): Task {
  const lacking = new Map<Relationship, InstanceState[]>();
  for (const { state, target, isReference } of sources.values()) {
    for (const relationship of target && !isReference && state.hasRelated ? state.mapper.relationships : NONE) {
      const own = target as InstanceState;
      if (relationship.toParent && state.firstRequested(relationship) !== undefined) own.markRequested(relationship);
      const isWanted = !state.isNew && relationship.cascades.merge && state.collection(relationship)?.known === 'all';
      if (own.collection(relationship)?.needsRows || (isWanted && !isLoaded(own, relationship)))
        pushTo(lacking, relationship, own);
    }
  }
  const load = new Load(core);
  for (const [relationship, owners] of lacking)
    yield* loadRelationship(load, { relationship, children: NONE }, relationship, [...new Set(owners)]);
  yield* finishLoad(load);
}

/** What `session.merge` does. */
export function* mergeStates(core: SessionCore, roots: readonly InstanceState[]): Task<InstanceState[]> {
  yield* core.autoflush();
  return yield* takeIn(core, 'merge', roots);
}
