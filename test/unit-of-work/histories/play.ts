import { ok } from 'node:assert';
import { isDeepStrictEqual } from 'node:util';
import { AthanorError, DatabaseError, IntegrityError, StaleDataError } from '@athanor/orm';
import { compareDatabase, compareMemory } from './compare.js';
import { givenKey } from './mapped.js';
import { cascadesTwice, hasOrder, PlainSession } from './plain-model.js';
import { keyKind, linksOf, rootOf } from './schema.js';

/** One history as it runs: a session, the plain model beside it, and what the history has in its hands. */
export class Play {
  model: PlainSession;
  held = new Map<number, object>();
  /** For each held entity, how many flushes there had been when it was read, and its key then. */
  readAt = new Map<number, { flushes: number; key: string }>();
  /** Entities that were read after a write which was rolled back. Their values are unknown until they are read again. */
  unsure = new Set<number>();
  /** `'<n> <link>'` for rows that a change to their parent's side pushed out since the last flush. */
  displaced = new Set<string>();
  /** The database deleted rows by way of one that the session never saw, so memory is behind until a rollback. */
  blindSince: number | undefined;
  /** Rows that some flush of this transaction changed. */
  touched = new Set<number>();
  versions = new Map();
  generated = new Map<number, unknown>();
  isFlushing = false;
  isClosing = false;
  /** From then on, a session may write an assignment that changes nothing, since it may doubt the old value. */
  hasRolledBack = false;

  constructor({ db, mapped, saboteur }) {
    Object.assign(this, { db, mapped, saboteur, schema: mapped.schema });
    this.model = new PlainSession(mapped.schema);
    this.open();
  }

  get isBlind() {
    return this.blindSince !== undefined;
  }

  get inSavepoint() {
    return this.model.marks.length > 1;
  }

  open() {
    this.session = this.db.session({ autoflush: !this.schema.noAutoflush });
    // Whether a read flushes first depends on what is loaded, which the model does not know.
    this.session.on('afterFlush', () => {
      if (!this.isFlushing) this.noteFlush();
    });
  }

  hold(n: number, entity) {
    ok(entity === (this.held.get(n) ?? entity), `The session has a second object for row ${n}`);
    if (!this.held.has(n) || this.unsure.delete(n)) {
      this.readAt.set(n, {
        flushes: this.model.flushes,
        key: this.model.flushed.rows.has(n) && this.model.flushed.keyOf(n),
      });
    }
    this.held.set(n, entity);
  }

  release(n: number) {
    for (const each of [this.held, this.unsure, this.readAt, this.model.unsaved]) each.delete(n);
  }

  /** The row's key is the one that the database has for it. */
  hasSettledKey(n: number) {
    const { now, flushed } = this.model;
    const { via } = rootOf(this.schema, now.rows.get(n).type);
    const parent = now.rows.get(n).parents[via];
    return flushed.rows.has(n) && !now.rows.get(n).rekeyed && (!parent || this.hasSettledKey(parent));
  }

  keyValues(n: number) {
    const { type, k, parents } = this.model.now.rows.get(n);
    const { via } = rootOf(this.schema, type);
    if (keyKind(this.schema, type).generated) return [this.generated.get(n)];
    return [...(via ? this.keyValues(parents[via]) : []), ...Object.values(givenKey(this.schema, type, k))];
  }

  /** Rows that the next flush leaves to ON DELETE, and that the session may never have seen. */
  #unseen(after) {
    const { now } = this.model;
    const leftToDatabase = ({ parents }) =>
      linksOf(this.schema).some(
        ([link, { passive, only }]) => (passive || only === 'child') && parents[link] && !after.rows.has(parents[link]),
      );
    return now.all.filter((row) => (!this.held.has(row.n) || this.unsure.has(row.n)) && leftToDatabase(row));
  }

  #blinds(after) {
    const { now, flushed } = this.model;
    const hasChildren = ({ n }) =>
      [...now.all, ...flushed.all].some(({ parents }) => Object.values(parents).includes(n));
    return this.#unseen(after).some((row) => !after.rows.has(row.n) && hasChildren(row));
  }

  /**
   * What a flush must do now: `'succeed'`, `'fail'`, `'explain'` if it may refuse for want of an order, or `'either'`
   * if that depends on rows which the mapping tells the session not to read.
   */
  verdict() {
    const { now, flushed } = this.model;
    const after = now.settled();
    // A row that names a new one by key alone is not known as its child when that one is dropped.
    if (now.all.some(({ n, loose }) => loose && !after.rows.has(n))) return 'either';
    if (!after.isValid) return 'fail';
    const losesParent = ({ n, parents }) =>
      linksOf(this.schema).some(
        ([link, { only }]) => only === 'child' && after.rows.has(n) && parents[link] && !after.rows.has(parents[link]),
      );
    // With no collection and no ON DELETE, nothing says what becomes of the children of a deleted row.
    if (!this.schema.onDelete && now.all.some(losesParent)) return 'either';
    if (this.saboteur.driver.dialect.name === 'mysql' && cascadesTwice(flushed, after)) return 'either';
    const taken = new Set(after.all.flatMap((row) => after.claims(row).map(({ value }) => value)));
    const isWanted = ({ n }) =>
      flushed.rows.has(n) && flushed.claims(flushed.rows.get(n)).some(({ value }) => taken.has(value));
    if (this.#blinds(after) || this.#unseen(after).some(isWanted)) return 'either';
    return hasOrder(flushed, after) ? 'succeed' : 'explain';
  }

  noteFlush() {
    const { model } = this;
    const [before, asked] = [model.flushed, model.now];
    if (this.#blinds(model.now.settled())) this.blindSince ??= model.marks.length;
    model.flush();
    this.displaced.clear();
    const { now } = model;
    const content = (world, { n, values, parents }) => [
      world.keyOf(n),
      values,
      Object.values(parents).map((parent) => parent && [parent, world.keyOf(parent)]),
    ];
    for (const row of now.all) {
      const old = before.rows.get(row.n);
      const differs = (world) => !isDeepStrictEqual(content(before, old), content(world, world.rows.get(row.n)));
      if (!old || differs(asked) || differs(now)) this.touched.add(row.n);
      if (old || !keyKind(this.schema, row.type).generated) continue;
      this.generated.set(row.n, this.held.get(row.n).id);
      ok(this.generated.get(row.n), `Row ${row.n} has no key after a flush`);
    }
  }

  /** Runs a call that flushes, and says whether it succeeded. It may fail only as the model allows. */
  async flushing(call) {
    const settle = this.expectFlush();
    return settle(
      await call().then(
        () => undefined,
        (error) => error,
      ),
    );
  }

  /** Gives the function that takes the error of the flush that comes next, if any, and says whether it succeeded. */
  expectFlush() {
    const verdict = this.verdict();
    this.isFlushing = true;
    return (error) => {
      this.isFlushing = false;
      this.saboteur.disarm();
      if (!error) {
        ok(verdict !== 'fail', 'A flush succeeded with rows that break a constraint');
        this.noteFlush();
        return true;
      }
      const isFromDatabase = [IntegrityError, DatabaseError, StaleDataError].some((kind) => error instanceof kind);
      const isAllowed = verdict === 'explain' ? !isFromDatabase : verdict !== 'succeed';
      if (error !== this.saboteur.error && !(isAllowed && error instanceof AthanorError)) throw error;
      this.model.flushes++;
      return false;
    };
  }

  noteRollback() {
    const { model } = this;
    const { world, flushes } = model.marks.at(-1);
    model.rollBack();
    this.hasRolledBack = true;
    this.displaced.clear();
    if (this.blindSince >= model.marks.length) this.blindSince = undefined;
    for (const [n, read] of this.readAt) {
      if (!world.rows.has(n) || read.flushes <= flushes || !read.key) continue;
      // An entity that was read under a key which is undone stands for no row.
      if (read.key === world.keyOf(n)) this.unsure.add(n);
      else this.release(n);
    }
  }

  async #endTransaction() {
    if (!this.isBlind) compareMemory(this);
    await compareDatabase(this);
    this.touched.clear();
  }

  async commit() {
    if (await this.flushing(() => this.session.commit())) {
      this.model.commit();
      const { now, unsaved } = this.model;
      for (const n of this.held.keys()) if (!now.rows.has(n) && !unsaved.has(n)) this.release(n);
    } else {
      this.noteRollback();
    }
    await this.#endTransaction();
    if (this.isBlind) await this.reopen(false);
  }

  async rollback() {
    await this.session.rollback();
    this.noteRollback();
    await this.#endTransaction();
  }

  /** Closes the session, which may warn of the work that this drops. */
  async close() {
    this.isClosing = true;
    await this.session.close();
    this.isClosing = false;
  }

  /** Starts another session, which is given the entities of this one if `carries`. */
  async reopen(carries: boolean) {
    await this.close();
    this.noteRollback();
    this.touched.clear();
    this.blindSince = undefined;
    this.hasRolledBack = carries;
    this.open();
    for (const n of this.held.keys()) if (!carries || !this.model.now.rows.has(n)) this.release(n);
    this.session.addAll([...this.held.values()]);
  }
}
