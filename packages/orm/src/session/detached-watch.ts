import { reserved } from '../state/attach.js';
import { hasUnwrittenChanges } from '../state/change-record.js';
import { describeEntity } from '../state/entities.js';
import { hasChangedInPlace } from '../state/in-place.js';
import type { InstanceState, Origin } from '../state/instance-state.js';
import type { SessionCore } from './core.js';

/**
 * The detached entities that were changed while a session was in use. No flush sees those changes, so the session warns
 * of the ones that nobody has saved by the time it closes.
 */
export class DetachedWatch implements Origin {
  readonly #core: SessionCore;
  /** With `true`, only a mutable value was read, which may or may not have been changed. */
  readonly #noted = new Map<InstanceState, boolean>();
  /** The entities whose changes the session has copied, and whose origin this is since. */
  #copied = new WeakSet<InstanceState>();

  constructor(core: SessionCore) {
    this.#core = core;
  }

  get database(): unknown {
    return this.#core.factory.database;
  }

  noteDetachedChange(state: InstanceState, isRead: boolean): void {
    if (this.#core.unit.closed) this.#core.factory.noteDetachedChange(state, isRead);
    else this.note(state, isRead);
  }

  noteTakenOver(): void {
    this.forgetCopied();
  }

  note(state: InstanceState, isRead: boolean): void {
    if (!isRead || !this.#noted.has(state)) this.#noted.set(state, isRead);
  }

  /** The same for an entity of this session that work changed which has outlived it, such as a helper that was not awaited. */
  noteLate(state: InstanceState, isRead: boolean): void {
    if (!this.#core.unit.hasRead(state)) return;
    // That work may be about to save it.
    if (this.#noted.size === 0) queueMicrotask(() => this.warnOfUnsaved('after its session had ended'));
    this.note(state, isRead);
  }

  /** Hears of an entity's changes from now on, wherever they are made. */
  watch(state: InstanceState): void {
    if (state.origin !== this) state.origin?.noteTakenOver?.();
    state.origin = this;
  }

  /** Notes that the session has copied all of an entity's changes. */
  markCopied(state: InstanceState): void {
    this.watch(state);
    this.#copied.add(state);
    if (state.firstShared) this.#noted.set(state, true);
    else this.#noted.delete(state);
  }

  /** After a rollback, what was copied must be copied again. */
  forgetCopied(): void {
    this.#copied = new WeakSet();
  }

  /**
   * Gives a test for the entities at which a cascade from these roots may stop, since they were copied before and nothing
   * but the roots has changed since. So merging n children of one parent one by one does not visit all n each time.
   */
  alreadyCopied(roots: ReadonlySet<InstanceState>): (state: InstanceState) => boolean {
    for (const [state, isRead] of this.#noted)
      if (this.#copied.has(state) && !roots.has(state) && (!isRead || hasChangedInPlace(state))) return () => false;
    return (state) => this.#copied.has(state);
  }

  /** Forgets what was noted, since a rollback has told the user that it is not stored. */
  clear(): void {
    this.#noted.clear();
  }

  warnOfUnsaved(when: string): void {
    const isUnsaved = ([state, isRead]: readonly [InstanceState, boolean]): boolean =>
      state.status === 'detached' &&
      !state.isRowGone &&
      !reserved.has(state) &&
      (isRead ? hasChangedInPlace(state) : hasUnwrittenChanges(state));
    const [unsaved] = [...this.#noted].find(isUnsaved) ?? [];
    this.#noted.clear();
    if (!unsaved) return;
    this.#core.warn({
      code: 'CHANGES_DROPPED',
      message: `${describeEntity(unsaved)} was changed ${when}, and that is not stored. Pass it to save(), or change the entity that a running session gives, and await that work.`,
    });
  }
}
