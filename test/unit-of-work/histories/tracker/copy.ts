import { isDeepStrictEqual } from 'node:util';
import { inspect } from '@athanor/orm';
import { entitiesIn, type Hand, isSimple } from './edits.js';
import type { Play } from './play.js';
import { COLLECTIONS, collectionsOf, homeOf } from './schema.js';
import { allows, type Edit, need, type Row, type World } from './world.js';

/**
 * A detached entity, the root, with others that the same session read. Its edits are a record, which a save applies to
 * the world of that moment: nothing else that it holds is written.
 */
export class Copy {
  edits: [n: number, edit: Edit][] = [];
  /** It was in a session that knew of other changes, so the model cannot tell which of those it shows. */
  isBlurred = false;
  /** It has joined a session. */
  hasJoined = false;
  /** Its new members are the open session's, so taking one out would be a change in that session. */
  hasLentMembers = false;
  #play: Play;
  #since: number;

  constructor(play: Play, id: string, root: number, hand: Hand) {
    Object.assign(this, { id, root, hand });
    this.#play = play;
    /** The rows as they were when it was read. */
    this.read = play.committed;
    this.#since = play.authors.length;
    /** The rows as it knows them: as they were read, with its own edits. */
    this.view = play.committed.copy();
  }

  get entity() {
    return this.hand.entities.get(this.root);
  }

  get isDetached() {
    return inspect(this.entity).state === 'detached';
  }

  /** Others have made changes since it was read. */
  get isBehind() {
    return this.#play.authors.slice(this.#since).some((author) => author !== this);
  }

  noteClose() {
    this.hasLentMembers = false;
    this.isBlurred ||= this.hasJoined && this.isBehind;
  }

  /** The root and the entities that its cascades reach in one step. */
  get reached(): number[] {
    const { type } = this.view.rows.get(this.root);
    const loaded = [...collectionsOf(type), homeOf(type)?.parent].filter(
      (name) => name && inspect(this.entity).isLoaded(name),
    );
    const related = loaded.flatMap((name) => (name in COLLECTIONS ? [...this.entity[name]] : this.entity[name]));
    // After a stay in a session, it may hold that session's object for a row in place of the one in hand.
    const entities = [this.entity, ...related];
    return this.view.visible().filter((n) => entities.includes(this.hand.entities.get(n)));
  }

  get uncommitted() {
    return this.edits.slice(this.#play.committed.applied[this.id] ?? 0);
  }

  canEdit(n: number, edit: Edit) {
    if (!this.isDetached || !this.reached.includes(n) || !this.hand.canPerform(n, edit)) return false;
    const recorded = this.hand.withShown(n, edit, () => true);
    if (!allows(this.view, (world) => world.apply(n, recorded).flush().row(this.root))) return false;
    // What a row got by default, a copy of it that was merged does not have.
    if (edit[0] === 'mutate' && this.hand.entities.get(n)[edit[1]] === undefined) return false;
    if (JSON.stringify(edit).includes('"+') && !this.#play.committed.rows.has(n)) return false;
    if (this.hasLentMembers && (n !== this.root || !isSimple(edit))) return false;
    if (isSimple(edit)) return true;
    // An edit that takes an entity out of reach would take that entity's own changes along.
    const earlier = this.uncommitted;
    if (n !== this.root || this.isBlurred || earlier.some(([other]) => other !== n)) return false;
    return this.#isPlainChange(
      edit,
      earlier.map(([, each]) => each),
    );
  }

  /** An edit that restates what the copy read, or takes back an earlier one, may or may not count as a change. */
  #isPlainChange(edit: Edit, earlier: Edit[]) {
    const [kind, name, value] = edit;
    const { root, view } = this;
    if (kind === 'move') {
      return name !== view.rows.get(root).parent && earlier.every((each) => each[0] !== 'move' && !hasParentData(each));
    }
    if (hasParentData(edit) && earlier.some(([each]) => each === 'move')) return false;
    const lists =
      kind === 'set' ? collectionsOf(view.rows.get(root).type).filter((each) => touches(edit, each)) : [name];
    return lists.every((list) => {
      const members = view.members(root, list);
      const before = earlier.filter((each) => touches(each, list));
      if (kind === 'add') return !members.includes(value) && before.every(isSimple);
      if (kind === 'addValue') return true;
      // A new row that is taken out again is stored by a session, and is out of reach here.
      if (before.length > 0 && !COLLECTIONS[list].owned) return false;
      if (before.some((each) => entitiesIn(each).length > 0 && each[0] !== 'remove')) return false;
      if (kind === 'remove' || kind === 'removeValue') return members.includes(value);
      return before.length === 0 || entitiesIn(edit).length === 0;
    });
  }

  edit(n: number, edit: Edit) {
    const recorded = this.hand.withShown(n, edit, () => true);
    this.hand.perform(n, edit);
    this.view.apply(n, recorded);
    this.#play.noteTypes(this.view);
    this.edits.push([n, recorded]);
  }

  /** Applies the edits that a world does not have yet. */
  applyTo(world: World) {
    world.row(this.root);
    // To write a row that someone else has deleted may be a `StaleDataError`, also if it is only taken from its parent.
    for (const { n, parent, storedParent } of this.view.all)
      if (parent === null && storedParent && this.hand.entities.has(n)) need(world.rows.has(n));
    for (const [n, edit] of this.edits.slice(world.applied[this.id] ?? 0)) {
      // The parent that nested data is for must be the one that the copy knows.
      if (hasParentData(edit)) need(world.row(n).parent === this.view.rows.get(n).parent);
      // To leave a parent may or may not take a row from another that it has got since.
      if (edit[0] === 'move' && edit[1] === null) need(world.row(n).parent === this.read.rows.get(n).parent);
      world.apply(n, edit);
    }
    world.applied[this.id] = this.edits.length;
  }

  /** A merge also copies the columns that were only read. Says whether that overwrote a value of somebody else's. */
  mergeInto(world: World) {
    this.applyTo(world);
    const [root, known] = [world.row(this.root), this.view.rows.get(this.root)];
    const overwrites = !isDeepStrictEqual(root.values, known.values);
    if (overwrites) need(!JSON.stringify(this.edits).includes('"+'));
    root.values = { ...known.values };
    // The model does not follow the merge cascade, so the other rows must be as the copy has them, or gone.
    const [after, view] = [world.copy().flush(), this.view.copy().flush()];
    const columns = (row?: Row) => row && [row.values, row.parent, !!row.mark];
    for (const { n } of view.all.filter((row) => this.hand.entities.has(row.n) || !this.read.rows.has(row.n))) {
      need(!after.rows.has(n) || isDeepStrictEqual(columns(after.rows.get(n)), columns(view.rows.get(n))));
    }
    // An orphan is gone only after the flush, and a later step may give it a parent again.
    for (const { n, values } of this.view.all.filter((row) => this.hand.entities.has(row.n)))
      need(!world.rows.has(n) || isDeepStrictEqual(world.rows.get(n).values, values));
    need(!this.isBlurred);
    return overwrites;
  }
}

const hasParentData = ([kind, data]: Edit) => kind === 'set' && ('parent' in data || 'parentName' in data);
const touches = ([kind, first]: Edit, name: string) =>
  kind === 'set' ? name in first || COLLECTIONS[name].proxy in first : first === name;
