import { ok } from 'node:assert';
import { AsyncLocalStorage } from 'node:async_hooks';
import { compareDatabase } from './compare.js';
import type { Copy } from './copy.js';
import { Hand } from './edits.js';
import { COLLECTIONS } from './schema.js';
import { allows, World } from './world.js';

export interface Settings {
  noAutoflush?: boolean;
  /** The classes are mapped with `mapper`. */
  imperative?: boolean;
  /** Closing a session with uncommitted work must give a warning. */
  warnings?: boolean;
}

/** One history as it runs: a session, the model's worlds beside it, and what the history has in its hands. */
export class Play {
  now = World.first();
  /** What the session's transaction has in its tables. */
  flushed = this.now.copy();
  /** What a rollback goes back to: the committed world, then one for each open savepoint. */
  marks: { world: World; flushed: World; sure?: Set<number> }[] = [{ world: this.flushed, flushed: this.flushed }];
  copies = new Map<string, Copy>();
  /** Who made each change so far: the session, or a copy that was saved. */
  authors: unknown[] = [];
  warnings: { code: string; message: string }[] = [];
  /** Rows whose new entity or mutable value another task made during the open savepoints, which leave those alone. */
  ofOtherTask = new Set<number>();
  /** Runs a function as a task that is outside every savepoint. */
  asOtherTask = AsyncLocalStorage.snapshot();
  /** The class of every row that there has been. */
  #types = new Map(this.now.all.map(({ n, type }) => [n, type]));

  constructor({ db, models, links, construct }, settings: Settings) {
    Object.assign(this, { db, models, links, construct, settings });
    this.#open();
  }

  #open() {
    this.session = this.db.session({ autoflush: !this.settings.noAutoflush });
    // Whether a read flushes first depends on what is loaded, which the model does not know.
    this.session.on('afterFlush', () => this.noteFlush());
    this.hand = this.newHand();
    /** `'<n> <collection>'` for collections that may be partial. */
    this.partial = new Set<string>();
    this.isFlushed = true;
    /** An edit since the last flush may wait for rows, and only then reach other collections than its own. */
    this.isWaiting = false;
    /** A detached entity has joined the session with values and members that others have changed since. */
    this.isBehind = false;
    this.hasWork = false;
  }

  newHand() {
    return new Hand(this, (n) => this.now.rows.get(n)?.type ?? this.#types.get(n));
  }

  get committed() {
    return this.marks[0].world;
  }

  get inSavepoint() {
    return this.marks.length > 1;
  }

  /** The rows that are not deleted and whose entities are in hand. */
  get held() {
    return this.now.visible().filter((n) => this.hand.entities.has(n));
  }

  hold(entity) {
    ok(entity === (this.hand.entities.get(entity.n) ?? entity), `The session has a second object for row ${entity.n}`);
    this.hand.entities.set(entity.n, entity);
  }

  /** Whether loaded collections of this name must show what the model has. */
  knowsMembers(name: string) {
    return !this.isBehind && (!this.isWaiting || (COLLECTIONS[name].owner === 'Project' && COLLECTIONS[name].parent));
  }

  allows(change: (world: World) => unknown) {
    return allows(this.now, change);
  }

  /** Makes a change in the model. */
  change(change: (world: World) => unknown, author: unknown = this) {
    const result = change(this.now);
    this.noteTypes(this.now);
    this.authors.push(author);
    this.isFlushed = false;
    this.hasWork = true;
    return result;
  }

  noteTypes(world: World) {
    for (const { n, type } of world.all) this.#types.set(n, type);
  }

  noteFlush() {
    if (this.isFlushed) return;
    // From here on, what is read may be something that a rollback takes back.
    for (const mark of this.marks) mark.sure ??= new Set(this.hand.entities.keys());
    this.flushed = this.now.flush().copy();
    this.isFlushed = true;
    this.isWaiting = false;
  }

  async flush() {
    await this.session.flush();
    this.noteFlush();
  }

  /** Goes back to the last mark, and lets go of the entities whose values the manual leaves open after that. */
  noteRollback() {
    const mark = this.marks.at(-1);
    this.now = mark.world.copy();
    this.flushed = mark.flushed;
    this.isFlushed = mark.world === mark.flushed;
    this.isWaiting = false;
    for (const n of this.hand.entities.keys()) {
      if (!this.now.rows.has(n) || (mark.sure && !mark.sure.has(n))) this.hand.entities.delete(n);
    }
    mark.sure = undefined;
    this.hand.kept.clear();
    for (const copy of this.copies.values()) copy.hand.kept.clear();
  }

  noteCommit() {
    this.noteFlush();
    this.marks = [{ world: this.flushed, flushed: this.flushed }];
    this.hasWork = false;
  }

  async commit() {
    const { hasWork } = this;
    await this.session.commit();
    this.noteCommit();
    if (hasWork) await compareDatabase(this);
  }

  async rollback() {
    await this.session.rollback();
    this.noteRollback();
    this.hasWork = false;
  }

  /** Closes the session, which must warn if that drops work and must not if there was none, and opens another. */
  async reopen() {
    const dropsWork = this.now.copy().flush().content !== this.committed.content;
    for (const copy of this.copies.values()) copy.noteClose();
    await this.session.close();
    // A session also tells of a detached entity that it has seen, if that has changed since and was not saved.
    const mayWarn = this.hasWork || [...this.copies.values()].some(({ uncommitted }) => uncommitted.length > 0);
    const warned = mayWarn && this.takeWarning('CHANGES_DROPPED');
    ok(warned || !dropsWork || !this.settings.warnings, 'Closing the session dropped work with no warning');
    this.noteRollback();
    this.#open();
  }

  /** Whether this warning was given. One that no step takes fails the history. */
  takeWarning(code: string) {
    const { length } = this.warnings;
    this.warnings = this.warnings.filter((each) => each.code !== code);
    return this.warnings.length < length;
  }
}
