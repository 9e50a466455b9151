import { inspect, manyThrough, manyToAny, manyToOne, model, oneToMany, t, unique } from '@athanor/orm';
import { describe, expect, test } from 'vitest';
import { range, sorted, useDatabase } from '../session/support.js';
import { databases } from '../support/databases.js';
import { seeded } from './histories/random.js';

// Random histories of ordered collections, parents of several kinds and a relationship through both, against plain lists.

const id = t.integer().primaryKey().autoIncrement(false);

class List extends model('lists', {
  id,
  steps: oneToMany(() => Step, { inverse: 'list', position: 'position', cascade: ['all', 'deleteOrphan'] }),
  files: oneToMany(() => File, { inverse: 'owner' }),
  stepFiles: manyThrough(() => [List.r.steps, Step.r.files]),
}) {}
class Step extends model(
  'steps',
  {
    id,
    position: t.integer(),
    listId: t.integer().references(() => List.c.id),
    list: manyToOne(() => List),
    files: oneToMany(() => File, { inverse: 'owner' }),
  },
  { constraints: (c) => [unique(c.listId, c.position)] },
) {}
class File extends model('files', {
  id,
  kind: t.string(4).nullable(),
  key: t.integer().nullable(),
  owner: manyToAny({ list: () => List, step: () => Step }, { kind: 'kind', key: 'key', nullable: true }),
}) {}

const MODELS = { list: List, step: Step, file: File };
const LISTS = [1, 2];
const FILES = [1, 2, 3];
const UNDO = new Error('undo');
const ids = (entities) => [...entities].map((each) => each.id);

/** A session, and beside it what it should hold: the steps of each list, and the owner of each file. */
class Play {
  log = [];
  now = { lists: { 1: [1, 2, 3], 2: [4, 5] }, owners: { 1: 'list 1', 2: 'step 1', 3: null } };
  committed = structuredClone(this.now);
  nextId = 6;

  constructor(use, random) {
    Object.assign(this, { use, random });
  }

  /** A new session, which holds every entity and has loaded no collection. */
  async open() {
    this.session = this.use.open();
    this.held = {};
    for (const [kind, Model] of Object.entries(MODELS))
      for (const each of await this.session.query(Model).all()) this.held[`${kind} ${each.id}`] = each;
  }

  get steps() {
    return Object.values(this.now.lists).flat();
  }

  /** A step that exists or a new one, taken out of its plain list. */
  takeStep() {
    const n = this.steps.length > 0 && this.random.below(2) ? this.random.pick(this.steps) : this.nextId++;
    this.held[`step ${n}`] ??= new Step({ id: n });
    return n;
  }

  leave(n) {
    for (const list of LISTS) this.now.lists[list] = this.now.lists[list].filter((each) => each !== n);
  }

  drop(n) {
    this.leave(n);
    for (const file of FILES) if (this.now.owners[file] === `step ${n}`) this.now.owners[file] = null;
  }

  edit() {
    const { random, now, held } = this;
    const at = random.pick(LISTS);
    const list = held[`list ${at}`];
    const index = random.below(now.lists[at].length + 2);
    const member = now.lists[at].length > 0 ? random.pick(now.lists[at]) : undefined;
    const kind = random.pick(['insertAt', 'move', 'add', 'assign', 'remove', 'delete', 'replace', 'own', 'attach']);
    const note = (...args) => this.log.push([kind, `list ${at}`, ...args].join(' '));
    if (kind === 'insertAt' || (kind === 'move' && member)) {
      const n = kind === 'move' ? member : this.takeStep();
      note(n, index);
      if (kind === 'move') list.steps.move(held[`step ${n}`], index);
      else list.steps.insertAt(index, held[`step ${n}`]);
      this.leave(n);
      now.lists[at].splice(index, 0, n);
    } else if (kind === 'add' || kind === 'assign') {
      const n = this.takeStep();
      const step = held[`step ${n}`];
      note(n);
      if (kind === 'add') list.steps.add(step);
      else this.session.add(step.set({ list }));
      if (now.lists[at].includes(n)) return;
      this.leave(n);
      now.lists[at].push(n);
    } else if ((kind === 'remove' || kind === 'delete') && member) {
      note(member);
      if (kind === 'remove') list.steps.remove(held[`step ${member}`]);
      else this.session.delete(held[`step ${member}`]);
      this.drop(member);
    } else if (kind === 'replace') {
      const wanted = [...new Set(Array.from({ length: index }, () => this.takeStep()))];
      note(wanted);
      list.steps.replace(wanted.map((n) => held[`step ${n}`]));
      for (const n of now.lists[at]) if (!wanted.includes(n)) this.drop(n);
      for (const n of wanted) this.leave(n);
      now.lists[at] = wanted;
    } else if (kind === 'own' || kind === 'attach') {
      const file = random.pick(FILES);
      const owner = random.pick([`list ${at}`, member && `step ${member}`, null]) ?? null;
      note(file, owner);
      if (kind === 'attach' && owner) held[owner].files.add(held[`file ${file}`]);
      else held[`file ${file}`].owner = owner && held[owner];
      now.owners[file] = owner;
    }
  }

  async step() {
    const kind = this.random.pick(['flush', 'commit', 'rollback', 'undo', 'load', 'reopen', ...Array(12).fill('edit')]);
    if (kind === 'edit') return this.edit();
    this.log.push(kind);
    if (kind === 'flush') await this.session.flush();
    else if (kind === 'load') await this.compareLoaded();
    else if (kind === 'rollback') {
      await this.session.rollback();
      this.now = structuredClone(this.committed);
    } else if (kind === 'undo') {
      const before = structuredClone(this.now);
      const failing = this.session.savepoint(async () => {
        for (let count = 0; count < 3; count++) this.edit();
        await this.session.flush();
        throw UNDO;
      });
      await expect(failing).rejects.toBe(UNDO);
      this.log.push('undone');
      this.now = before;
    } else {
      await this.commit();
      if (kind === 'reopen') await this.open();
    }
  }

  compareLists() {
    for (const at of LISTS) {
      const list = this.held[`list ${at}`];
      if (inspect(list).isLoaded('steps')) expect(ids(list.steps)).toEqual(this.now.lists[at]);
    }
  }

  async compareLoaded() {
    const filesOf = (owners) => FILES.filter((file) => owners.includes(this.now.owners[file]));
    const at = this.random.pick(LISTS);
    const strategy = this.random.pick(['joined', 'selectin']);
    const paths = { steps: true, files: true, stepFiles: true };
    const list = await this.session.query(List).where({ id: at }).include(paths, { strategy }).one();
    expect(sorted(ids(list.files))).toEqual(filesOf([`list ${at}`]));
    expect(ids(list.stepFiles)).toEqual(filesOf(this.now.lists[at].map((n) => `step ${n}`)));
    for (const file of FILES)
      expect(await this.held[`file ${file}`].owner).toBe(this.held[this.now.owners[file]] ?? null);
  }

  async commit() {
    await this.session.commit();
    this.committed = structuredClone(this.now);
    const steps = LISTS.flatMap((at) => this.now.lists[at].map((n, position) => [at, position, n]));
    expect(await this.use.stored(Step, 'listId', 'position', 'id')).toEqual(steps);
    const files = await this.use.stored(File, 'id', 'kind', 'key');
    expect(files.map(([, kind, key]) => kind && `${kind} ${key}`)).toEqual(Object.values(this.now.owners));
  }
}

describe.each(databases)('random histories of the other relationships on %s', (name) => {
  const use = useDatabase(name, [File, Step, List]);
  const count = Number(process.env.ATHANOR_HISTORIES ?? (name === 'sqlite' ? 100 : 10));
  const seeds = process.env.ATHANOR_HISTORY_SEED?.split(',').map(Number) ?? range(count);

  test.each(seeds)('seed %i', async (seed) => {
    const play = new Play(use, seeded(seed));
    await use.seed(
      ...LISTS.map((at) => new List({ id: at, steps: play.now.lists[at].map((n) => ({ id: n })) })),
      new File({ id: 1, kind: 'list', key: 1 }),
      new File({ id: 2, kind: 'step', key: 1 }),
      new File({ id: 3 }),
    );
    await play.open();
    try {
      for (let steps = 0; steps < 40; steps++) {
        await play.step();
        play.compareLists();
      }
      await play.commit();
    } catch (error) {
      error.message += `\nAfter: ${play.log.join('; ')}`;
      throw error;
    }
  });
});
