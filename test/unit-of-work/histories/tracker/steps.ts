import { ok } from 'node:assert';
import { setTimeout as sleep } from 'node:timers/promises';
import { AthanorError, ValidationError } from '@athanor/orm';
import { compareDatabase, compareMembers, compareMemory, compareTable, sameNumbers } from './compare.js';
import { Copy } from './copy.js';
import type { Draw } from './draw.js';
import { entitiesIn, isSimple, itemsIn } from './edits.js';
import type { Play } from './play.js';
import { COLLECTIONS, collectionsOf, homeOf, IN_PLACE, ROOTS } from './schema.js';
import { allows, type Data, type Edit, isStored, need, type World } from './world.js';

// Each step can `draw` its arguments, says whether it `can` be taken now, and is `run` on the session and on the model
// alike. One that `needs` a feature is drawn only by histories that use it.

const typeOf = (play: Play, n: number) => play.now.rows.get(n).type;
const rootModel = (play: Play, type: string) => play.models[ROOTS[type]];
const outside = (play: Play) => !play.inSavepoint;

/** The row is in the database, and still is after a flush. */
const isFindable = (play: Play, n: number) =>
  play.allows((world) => need(isStored(world.row(n)) && world.flush().row(n)));

function includeOption(play: Play, includes = {}) {
  const path = (name, most) => (most === true ? true : { $where: play.models[COLLECTIONS[name].member].c.n.lte(most) });
  return Object.fromEntries(Object.entries(includes).map(([name, most]) => [name, path(name, most)]));
}

const canInclude = (type: string, includes = {}) =>
  Object.keys(includes).every((name) => collectionsOf(type).includes(name) || homeOf(type)?.parent === name);

const forModel = (play: Play, n: number, edit: Edit) =>
  play.hand.withShown(n, edit, (owner, name) => play.partial.has(`${owner} ${name}`));

function canEdit(play: Play, n: number, edit: Edit) {
  if (edit.includes(undefined) || !play.hand.canPerform(n, edit)) return false;
  // An entity that is behind takes an edit which restates its old value for no change.
  if (play.isBehind && !isSimple(edit)) return false;
  let isSure = true;
  play.hand.withShown(n, edit, (owner, name) => {
    isSure &&= !play.partial.has(`${owner} ${name}`) || play.knowsMembers(name);
    return false;
  });
  return isSure && play.allows((world) => world.apply(n, forModel(play, n, edit)));
}

function runEdit(play: Play, n: number, edit: Edit) {
  const modelled = forModel(play, n, edit);
  play.hand.perform(n, edit);
  play.change((world) => world.apply(n, modelled));
  play.isWaiting ||= !['assign', 'mutate', 'move', 'add', 'remove'].includes(edit[0]);
}

function drawEdit(draw: Draw, play: Play) {
  // Faults lie in what follows on the same entity, so the last one is likely again.
  if (!play.held.includes(play.lastEdited) || draw.chance(0.5)) play.lastEdited = draw.pick(play.held);
  return play.lastEdited ? [play.lastEdited, draw.edit(play.now, play.lastEdited, play.held)] : [undefined];
}

const FAILURE = new Error('The history fails this call.');
const fail = () => {
  throw FAILURE;
};

/** Awaits a call that was given a callback which throws, if `failsIn` names one. Says whether it succeeded. */
async function succeeds(call: (options) => Promise<unknown>, failsIn?: 'before' | 'after') {
  if (!failsIn) return { result: await call({}) };
  const error = await call({ [failsIn]: fail }).then(
    () => new Error('A save succeeded although its callback threw'),
    (thrown) => thrown,
  );
  if (error !== FAILURE) throw error;
  return undefined;
}

const drawFailure = (draw: Draw) => (draw.chance(0.2) ? [draw.pick(['before', 'after'])] : []);

/** The routes by which data comes in. An entity that is made for the call stands for its data. */
const ROUTES = {
  save: (play: Play, to, data, type, options) => to.save(rootModel(play, type), play.hand.written(data), options),
  saveEntity: (play: Play, to, data, _type, options) => to.save(play.hand.construct(data), options),
  merge: (play: Play, to, data) => to.merge(play.hand.construct(data)),
};

const store = (world: World, data: Data) =>
  data.type ? need(!homeOf(world.create(data).type)) : world.set(data.n, data);

function canStore(play: Play, route: string, data: Data) {
  const entities = entitiesIn(['set', data]);
  if (!data.n || (!data.type && !isFindable(play, data.n)) || !entities.every((n) => play.held.includes(n)))
    return false;
  if (play.isBehind && (entities.length > 0 || data.parent || data.parentName)) return false;
  // Only `save` takes a list for all rows, whatever is loaded.
  if (route === 'merge' && (play.isBehind || play.partial.size > 0) && JSON.stringify(data).includes('[')) return false;
  // A constructor cannot tell which rows proxies, expressions and data with no key are meant for.
  if (route !== 'save' && (entities.length > 0 || /Numbers|parent|"\+/.test(JSON.stringify(data)))) return false;
  return play.allows((world) => store(world, data)) && play.allows((world) => store(world.flush(), data));
}

function drawData(draw: Draw, play: Play, held: number[]) {
  if (draw.chance(0.2)) return draw.newData(play.now, draw.pick(['Project', 'Tag']), held);
  const n = draw.pick(play.now.visible(draw.chance(0.5) ? 'Project' : undefined));
  return n && draw.storedData(play.now, n, held);
}

const send = (play: Play, to, route: string, data: Data, options) =>
  ROUTES[route](play, to, data, data.type ?? typeOf(play, data.n), options);

/** Commits and closes the session, for a call on the database that has a session of its own. */
async function startAfresh(play: Play) {
  await play.commit();
  await play.reopen();
}

async function expectRefusal(work: () => Promise<unknown>, kind, what: string) {
  const error = await work().then(
    () => new Error(`${what} was not refused`),
    (thrown) => thrown,
  );
  if (!(error instanceof kind)) throw error;
}

export const STEPS = {
  edit: { weight: 40, draw: drawEdit, can: canEdit, run: runEdit },

  /** Adds a new entity to the session. One that has a parent names it by its key. */
  create: {
    weight: 3,
    draw(draw: Draw, play: Play) {
      const data = draw.newData(play.now, draw.pick(Object.values(ROOTS)), play.held);
      return homeOf(data.type) ? [data, draw.pick(play.now.visible(homeOf(data.type).owner))] : [data];
    },
    change: (data, parent) => (world: World) => {
      if (homeOf(world.create(data).type)) world.move(data.n, parent, 'key');
    },
    can: (play: Play, data, parent) =>
      entitiesIn(['set', data]).every((n) => play.held.includes(n) && !play.isBehind) &&
      play.allows(STEPS.create.change(data, parent)),
    run(play: Play, data, parent) {
      const entity = play.hand.construct(data);
      if (parent) entity.parentId = parent;
      play.session.add(entity);
      play.hold(entity);
      play.change(STEPS.create.change(data, parent));
    },
  },

  delete: {
    weight: 3,
    draw: (draw: Draw, play: Play) => [draw.pick(play.held), !draw.uses('soft deletion') || draw.chance(0.3)],
    can: (play: Play, n, hard) => play.held.includes(n) && play.allows((world) => world.delete(n, hard)),
    async run(play: Play, n, hard) {
      // Rows count as deleted together if their marks are the same instant.
      if (!hard && ROOTS[typeOf(play, n)] === 'Project') await sleep(2);
      play.session.delete(play.hand.entities.get(n), { hard });
      play.change((world) => world.delete(n, hard));
    },
  },

  restore: {
    needs: 'soft deletion',
    weight: 5,
    draw: (draw: Draw, play: Play) => [draw.pick(play.now.all.filter(({ mark }) => mark))?.n],
    can: (play: Play, n) => !play.isBehind && play.allows((world) => world.flush().restore(n)),
    async run(play: Play, n) {
      await play.flush();
      const entity = await play.session.getOrThrow(rootModel(play, typeOf(play, n)), n, { withDeleted: true });
      play.session.restore(entity);
      play.change((world) => world.restore(n));
      await play.flush();
    },
  },

  get: {
    weight: 10,
    draw(draw: Draw, play: Play) {
      const n = draw.pick(play.now.visible().filter((each) => !play.held.includes(each) || draw.chance(0.2)));
      return n && draw.chance(0.4) ? [n, draw.includes(typeOf(play, n))] : [n];
    },
    can: (play: Play, n, includes) => isFindable(play, n) && canInclude(typeOf(play, n), includes),
    async run(play: Play, n, includes = {}) {
      const include = includeOption(play, includes);
      play.hold(await play.session.getOrThrow(rootModel(play, typeOf(play, n)), n, { include }));
      for (const [name, most] of Object.entries(includes)) {
        if (most !== true) play.partial.add(`${n} ${name}`);
      }
    },
  },

  /** Takes every entity of a class in hand. */
  query: {
    weight: 4,
    draw: (draw: Draw) => [draw.pick(Object.keys(ROOTS))],
    can: () => true,
    async run(play: Play, type) {
      const entities = await play.session.query(play.models[type]).all();
      if (!play.settings.noAutoflush) play.noteFlush();
      const isWanted = (n) => !play.now.rows.get(n)?.doomed && [ROOTS[typeOf(play, n)], typeOf(play, n)].includes(type);
      const found = entities.filter(({ n }) => !play.now.rows.get(n)?.doomed);
      sameNumbers(
        found.map(({ n }) => n),
        play.flushed.visible().filter(isWanted),
        `The query of ${type}`,
      );
      for (const entity of found) play.hold(entity);
    },
  },

  /** Awaits a collection or its proxy. */
  read: {
    weight: 6,
    draw(draw: Draw, play: Play) {
      const n = draw.pick(play.held);
      return [n, n && draw.pick(collectionsOf(typeOf(play, n))), draw.uses('proxies') && draw.chance(0.4)];
    },
    can: (play: Play, n, name) =>
      play.held.includes(n) &&
      collectionsOf(typeOf(play, n)).includes(name) &&
      play.allows((world) => world.flush().row(n)),
    async run(play: Play, n, name, byProxy) {
      const values = [...(await play.hand.entities.get(n)[byProxy ? COLLECTIONS[name].proxy : name])];
      compareMembers(play, n, name, byProxy ? values : values.map((member) => member.n));
    },
  },

  /** Selects a table in the session, perhaps while another task is in `noAutoflush`. */
  select: {
    weight: 3,
    draw: (draw: Draw) => [draw.pick(Object.keys(ROOTS)), draw.uses('two tasks') && draw.chance(0.5)],
    can: () => true,
    async run(play: Play, type, isBeside) {
      let finish = () => {};
      const other =
        isBeside &&
        play.session.noAutoflush(
          () =>
            new Promise((resolve) => {
              finish = resolve;
            }),
        );
      const expected = play.settings.noAutoflush ? play.flushed : play.now.copy().flush();
      await compareTable(play, play.session, expected, type).finally(() => finish());
      await other;
      if (!play.settings.noAutoflush) play.noteFlush();
    },
  },

  /** Reads the columns of every entity in hand. Other steps do not, since a read may tell the session to watch a value. */
  look: { weight: 3, can: (play: Play) => play.isFlushed, run: (play: Play) => compareMemory(play, true) },

  save: {
    needs: 'save',
    weight: 8,
    draw: (draw: Draw, play: Play) => [
      draw.pick(['save', 'save', 'saveEntity']),
      drawData(draw, play, draw.chance(0.3) ? play.held : []),
      ...drawFailure(draw),
    ],
    can: canStore,
    async run(play: Play, route, data, failsIn) {
      const saved = await succeeds((options) => send(play, play.session, route, data, options), failsIn);
      play.noteFlush();
      play.hasWork = true;
      if (!saved) return play.hand.kept.clear();
      play.change((world) => store(world, data));
      play.noteFlush();
      play.hold(saved.result);
    },
  },

  merge: {
    needs: 'merge',
    weight: 6,
    draw: (draw: Draw, play: Play) => [drawData(draw, play, [])],
    can: (play: Play, data) => canStore(play, 'merge', data),
    async run(play: Play, data) {
      const entity = await send(play, play.session, 'merge', data, {});
      play.change((world) => store(world, data));
      play.isWaiting = true;
      play.hold(entity);
    },
  },

  /** Reads a row and some others in a session that is closed at once. */
  detach: {
    needs: 'detached',
    weight: 4,
    draw(draw: Draw, play: Play) {
      const n = draw.pick(play.now.visible(draw.pick(['Project', 'Project', 'Task', undefined])));
      return [draw.pick(['a', 'b']), n, n && draw.includes(typeOf(play, n)), draw.some(play.now.visible(), 0.2)];
    },
    can: (play: Play, id, n, includes, others = []) =>
      outside(play) &&
      !play.copies.get(id)?.edits.length &&
      [n, ...others].every((each) => play.allows((world) => world.flush().row(each))) &&
      canInclude(typeOf(play, n), includes),
    async run(play: Play, id, n, includes = {}, others = []) {
      await play.commit();
      const [session, hand] = [play.db.session(), play.newHand()];
      const get = (each, include?) => session.getOrThrow(rootModel(play, typeOf(play, each)), each, { include });
      const root = await get(n, includeOption(play, includes));
      const entities = [
        root,
        ...Object.keys(includes).flatMap((name) => (name in COLLECTIONS ? [...root[name]] : (root[name] ?? []))),
      ];
      for (const other of others) entities.push(await get(other));
      await session.close();
      for (const entity of entities) hand.entities.set(entity.n, entity);
      play.copies.set(id, new Copy(play, id, n, hand));
    },
  },

  editCopy: {
    needs: 'detached',
    weight: 25,
    draw(draw: Draw, play: Play) {
      const copy = draw.pick([...play.copies.values()]);
      if (!copy?.isDetached) return [undefined];
      const n = draw.chance(0.75) ? copy.root : draw.pick(copy.reached);
      return [copy.id, n, draw.edit(copy.view, n, [...copy.hand.entities.keys()])];
    },
    can: (play: Play, id, n, edit) => !edit.includes(undefined) && play.copies.get(id)?.canEdit(n, edit),
    run: (play: Play, id, n, edit) => play.copies.get(id).edit(n, edit),
  },

  /** Saves or merges a detached entity in the session, or saves it through the database. */
  saveCopy: {
    needs: 'detached',
    weight: 14,
    draw(draw: Draw, play: Play) {
      const route = draw.pick(['save', 'db', ...(draw.uses('merge') ? ['merge'] : [])]);
      return [draw.pick([...play.copies.keys()]), route, ...(route === 'merge' ? [] : drawFailure(draw))];
    },
    can(play: Play, id, route, failsIn) {
      const copy = play.copies.get(id);
      // A save cannot take back its work on entities that the session was tracking already.
      if (failsIn && route === 'save' && copy?.hasLentMembers) return false;
      if (!copy || (route === 'db' ? play.inSavepoint : !copy.isDetached)) return false;
      const apply = (world) => (route === 'merge' ? copy.mergeInto(world) : copy.applyTo(world));
      return play.allows(apply) && play.allows((world) => apply(world.flush()));
    },
    async run(play: Play, id, route, failsIn) {
      const copy = play.copies.get(id);
      if (route === 'db') await startAfresh(play);
      const to = route === 'db' ? play.db : play.session;
      const call = (options) => (route === 'merge' ? to.merge(copy.entity) : to.save(copy.entity, options));
      const saved = await succeeds(call, failsIn);
      for (const { kept } of [play.hand, copy.hand]) kept.clear();
      if (route !== 'merge') play.noteFlush();
      if (route === 'merge') {
        const overwrites = play.change((world) => copy.mergeInto(world), copy);
        const warned = copy.isBehind && play.takeWarning('STALE_MERGE');
        ok(warned || !overwrites, "A merge overwrote somebody else's value with no warning");
      } else if (saved) play.change((world) => copy.applyTo(world), copy);
      if (saved) copy.view.flush();
      copy.hasLentMembers ||= copy.view.all.some(({ n }) => !copy.read.rows.has(n));
      copy.hasJoined ||= saved?.result === copy.entity;
      if (route === 'db') {
        copy.noteClose();
        play.noteCommit();
        return compareDatabase(play);
      }
      play.hasWork = true;
      if (route === 'merge') play.isWaiting = true;
      else play.noteFlush();
      if (saved) play.hold(saved.result);
      // One that brought no changes stays in the session even if the save failed.
      if (copy.isDetached) return;
      copy.hasJoined = true;
      play.isBehind ||= copy.isBehind;
      for (const name of collectionsOf(typeOf(play, copy.root))) play.partial.add(`${copy.root} ${name}`);
    },
  },

  /** An edit by a task that is outside the open savepoints, so that none of them takes it back. */
  otherTask: {
    needs: 'two tasks',
    weight: 25,
    draw: drawEdit,
    can: (play: Play, n, edit) =>
      play.inSavepoint &&
      // A change in place runs no code of the session, which so cannot tell whose it is.
      ['assign', 'add', 'remove', 'move'].includes(edit[0]) &&
      canEdit(play, n, edit) &&
      [n, ...entitiesIn(edit)].every((each) => play.marks[1].sure?.has(each) ?? true) &&
      play.marks.slice(1).every(({ world }) => allows(world, (each) => need(isSameChange(each, play.now, n, edit)))),
    run(play: Play, n, edit) {
      const known = new Set(play.now.used);
      play.asOtherTask(() => runEdit(play, n, edit));
      for (const each of play.now.used) if (!known.has(each)) play.ofOtherTask.add(each);
      if (edit[1] in IN_PLACE) play.ofOtherTask.add(n);
      for (const mark of play.marks.slice(1)) mark.world = mark.world.copy().apply(n, edit);
    },
  },

  /** Tasks side by side, each of which saves some data and then edits an entity, whether or not its save failed. */
  together: {
    needs: 'two tasks',
    weight: 4,
    draw: (draw: Draw, play: Play) => [
      Array.from({ length: 2 + draw.below(2) }, () => {
        const [n, edit] = drawEdit(draw, play);
        return { data: drawData(draw, play, []), n, edit, ...(draw.chance(0.4) && { failsIn: 'after' }) };
      }),
    ],
    change: (tasks) => (world: World) => {
      for (const { data, failsIn, n, edit } of tasks) {
        if (!failsIn) store(world.flush(), data);
        world.flush().apply(n, edit);
      }
    },
    can(play: Play, tasks) {
      const isFit = ({ data, n, edit }) =>
        data &&
        edit &&
        edit[0] !== 'mutate' &&
        canStore(play, 'save', data) &&
        canEdit(play, n, edit) &&
        isSimple(edit);
      if (!tasks.every(isFit) || !areApart(play.now, tasks)) return false;
      return play.allows(STEPS.together.change(tasks));
    },
    async run(play: Play, tasks) {
      await play.flush();
      const task = async ({ data, failsIn, n, edit }) => {
        await succeeds((options) => send(play, play.session, 'save', data, options), failsIn);
        play.hand.perform(n, edit);
      };
      for (const { reason } of await Promise.allSettled(tasks.map(task))) if (reason) throw reason;
      play.hand.kept.clear();
      play.change(STEPS.together.change(tasks));
      await play.flush();
    },
  },

  /** Puts a value that its schema forbids inside JSON. The flush must refuse it, also the one before a query. */
  spoil: {
    needs: 'refusals',
    weight: 1,
    draw: (draw: Draw, play: Play) => [draw.pick(play.held), draw.pick(['flush', 'query'])],
    can: (play: Play, n, how) =>
      outside(play) && play.held.includes(n) && isFindable(play, n) && (how === 'flush' || !play.settings.noAutoflush),
    async run(play: Play, n, how) {
      await play.flush();
      const work = async () => {
        play.hand.entities.get(n).data.deep.x = 'text';
        await (how === 'flush' ? play.session.flush() : play.session.query(play.models.Tag).count());
      };
      await expectRefusal(work, ValidationError, 'A bad value inside JSON');
      await play.rollback();
    },
  },

  /** Names another parent's row in nested data, which every route must refuse. */
  steal: {
    needs: 'refusals',
    weight: 2,
    draw(draw: Draw, play: Play) {
      const name = draw.pick(['tasks', 'steps', 'notes']);
      const [n, member] = [COLLECTIONS[name].owner, COLLECTIONS[name].member].map((root) =>
        draw.pick(play.now.visible(root)),
      );
      return [draw.pick(['set', ...Object.keys(ROUTES)]), n, name, member];
    },
    can: (play: Play, route, n, _name, member) =>
      outside(play) &&
      !play.isBehind &&
      [n, member].every((each) => isFindable(play, each)) &&
      ![n, null].includes(play.now.copy().flush().row(member).parent) &&
      (route !== 'set' || play.held.includes(n)),
    async run(play: Play, route, n, name, member) {
      await play.flush();
      const data = { n, [name]: [{ n: member, name: 1 }] };
      const work = async () => {
        if (route === 'set') play.hand.perform(n, ['set', data]);
        else await send(play, play.session, route, data, {});
        await play.session.flush();
      };
      await expectRefusal(work, AthanorError, "Data with another parent's row");
      await play.rollback();
    },
  },

  flush: { weight: 4, can: () => true, run: (play: Play) => play.flush() },
  commit: { weight: 4, can: outside, run: (play: Play) => play.commit() },
  rollback: { weight: 2, can: outside, run: (play: Play) => play.rollback() },

  /** Starts another session, with or without a commit. */
  reopen: {
    weight: 3,
    draw: (draw: Draw) => [draw.chance(0.7)],
    can: outside,
    run: (play: Play, commits) => (commits ? startAfresh(play) : play.reopen()),
  },
};

/** Whether an edit means the same in a savepoint's first world as it does now: the savepoint has not moved its rows. */
function isSameChange(before: World, now: World, n: number, edit: Edit) {
  const rows = [n, ...entitiesIn(edit)];
  const place = (world: World) =>
    rows.map((each) => [
      world.row(each).parent,
      [...world.pairs].filter((pair) => pair.split(' ').includes(String(each))).sort(),
    ]);
  const isSame = isSimple(edit) || JSON.stringify(place(before)) === JSON.stringify(place(now));
  before.apply(n, edit);
  return isSame;
}

/** Whether no task names a row that another does, or a member of one, so that their order does not matter. */
function areApart(world: World, tasks) {
  const membersOf = (data) =>
    collectionsOf(world.rows.get(data.n)?.type).flatMap((name) => world.members(data.n, name));
  const named = tasks.flatMap(({ data, n }) => {
    const all = [data, ...itemsIn(data)];
    const isParentNamed = data.parent || data.parentName;
    const hasLists = itemsIn(data).length > 0 || /\[/.test(JSON.stringify(data));
    const members = hasLists ? all.flatMap(membersOf) : [];
    return [
      ...new Set([
        n,
        ...all.map((each) => each.n),
        ...members,
        ...(isParentNamed ? [world.rows.get(data.n).parent] : []),
      ]),
    ];
  });
  return new Set(named).size === named.length;
}
