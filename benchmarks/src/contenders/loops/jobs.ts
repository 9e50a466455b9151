import { type Session, UniqueViolationError } from '@athanor/orm';
import { times } from '../../data.js';
import type { LoopName } from '../contender.js';
import { Counter, File, Folder, Label, Profile } from './models.js';

/** What is timed, and a query for something that it must leave with the value `expected`. */
export interface Job {
  work(): Promise<unknown> | unknown;
  result(): Promise<number> | number;
  expected: number;
}

type Prepare = (session: Session, size: number) => Promise<Job> | Job;

const keys = (size: number) => times(size, (id) => ({ id }));

const forEach =
  <T>(list: Iterable<T>, step: (item: T) => unknown) =>
  async (): Promise<void> => {
    for (const item of [...list]) await step(item);
  };

/** The same loop with no `await`, and one flush after it. */
const inOneFlush =
  <T>(session: Session, list: Iterable<T>, step: (item: T) => unknown) =>
  (): Promise<void> => {
    for (const item of [...list]) step(item);
    return session.flush();
  };

/** Two folders with their collections loaded. The first has `size` files. */
async function oneFullFolder(session: Session, size: number) {
  await session.bulkInsert(Folder, keys(2));
  await session.bulkInsert(
    File,
    times(size, (id) => ({ id, folderId: 1 })),
  );
  await session.commit();
  return session.query(Folder).orderBy(Folder.c.id).include({ files: true, labels: true }).all();
}

/** `size` loaded folders with one file each. */
async function manyFolders(session: Session, size: number) {
  await session.bulkInsert(Folder, keys(size));
  await session.bulkInsert(
    File,
    times(size, (id) => ({ id, folderId: id })),
  );
  await session.commit();
  return session.query(Folder).include({ files: true }).all();
}

const filesIn = (session: Session, folderId: number) => () => session.query(File).where({ folderId }).count();

/** Stores `size` new profiles, one in each step. */
const newProfiles =
  (step: (session: Session) => unknown): Prepare =>
  (session, size) => ({
    work: forEach(keys(size), () => step(session)),
    result: () => session.query(Profile).count(),
    expected: size,
  });

/** Takes a step for each of `size` loaded profiles, which must leave `changed` of them with a count of 1. */
const loadedProfiles =
  (step: (session: Session, profile: Profile) => unknown, changed = (size: number) => size): Prepare =>
  async (session, size) => {
    await session.bulkInsert(Profile, keys(size));
    await session.commit();
    return {
      work: forEach(await session.query(Profile).all(), (profile) => step(session, profile)),
      result: () => session.query(Profile).where({ count: 1 }).count(),
      expected: changed(size),
    };
  };

/** Takes every file out of a loaded folder, in one flush. */
const emptying =
  (step: (session: Session, file: File, from: Folder, to: Folder) => unknown, fromTheEnd = false): Prepare =>
  async (session, size) => {
    const [from, to] = await oneFullFolder(session, size);
    const files = fromTheEnd ? [...from.files].reverse() : from.files;
    return {
      work: inOneFlush(session, files, (file) => step(session, file, from, to)),
      result: filesIn(session, 1),
      expected: 0,
    };
  };

/** Adds `size` files to a loaded folder, one in each step. */
const filling =
  (step: (session: Session, folder: Folder) => unknown): Prepare =>
  async (session, size) => {
    const [folder] = await oneFullFolder(session, 0);
    return { work: forEach(keys(size), () => step(session, folder)), result: filesIn(session, 1), expected: size };
  };

const deletingFolders =
  (step: (session: Session, folder: Folder) => unknown): Prepare =>
  async (session, size) => ({
    work: forEach(await manyFolders(session, size), (folder) => step(session, folder)),
    result: () => session.query(File).count(),
    expected: 0,
  });

/** Moves the file of each loaded folder to the next one. */
const passingFilesOn =
  (move: (session: Session, rows: { id: number; folderId: number }[]) => unknown): Prepare =>
  async (session, size) => {
    await manyFolders(session, size);
    const rows = times(size, (id) => ({ id, folderId: (id % size) + 1 }));
    return {
      work: () => move(session, rows),
      result: () => session.query(File).where(File.c.folderId.ne(File.c.id)).count(),
      expected: size,
    };
  };

/** Changes the files of one folder, and gives them to `work` loaded or, if `detached`, after they left the session. */
const changedFiles =
  (work: (session: Session, files: File[]) => unknown, detached: boolean): Prepare =>
  async (session, size) => {
    const [folder] = await oneFullFolder(session, size);
    const files = [...folder.files];
    if (detached) session.expungeAll();
    for (const file of files) file.count++;
    return {
      work: () => work(session, files),
      result: () => session.query(File).where({ count: 1 }).count(),
      expected: detached ? size : 0,
    };
  };

export const JOBS: Record<LoopName, Prepare> = {
  flush: newProfiles((session) => {
    session.add(new Profile({}));
    return session.flush();
  }),
  query: newProfiles((session) => {
    session.add(new Profile({}));
    return session.query(Profile).where({ id: 1 }).first();
  }),
  save: newProfiles((session) => session.save(Profile, {})),
  savepoint: newProfiles((session) => session.savepoint(() => session.add(new Profile({})))),
  'failed-savepoint': (session, size) => ({
    work: forEach(keys(size), ({ id }) =>
      session
        .savepoint(() => session.add(new Counter({ code: Math.ceil(id / 2) })))
        .catch((error) => {
          if (!(error instanceof UniqueViolationError)) throw error;
        }),
    ),
    result: () => session.query(Counter).count(),
    expected: size / 2,
  }),
  commit: loadedProfiles((session, profile) => {
    profile.count++;
    return session.commit();
  }),
  rollback: loadedProfiles(
    async (session, profile) => {
      profile.count++;
      await session.flush();
      await session.rollback();
    },
    () => 0,
  ),
  update: loadedProfiles((session, { id }) => session.query(Profile).where({ id }).update({ count: 1 })),
  'savepoint-add': filling((session, folder) => session.savepoint(() => folder.files.add(new File({})))),
  'commit-child': filling((session, folder) => {
    session.add(new File({ folderId: folder.id }));
    return session.commit();
  }),
  delete: deletingFolders((session, folder) => {
    session.delete(folder);
    return session.flush();
  }),
  'query-delete': deletingFolders((session, { id }) => session.query(Folder).where({ id }).delete()),
  'query-move': passingFilesOn((session, rows) =>
    forEach(rows, ({ id, folderId }) => session.query(File).where({ id }).update({ folderId }))(),
  ),
  'bulk-move': passingFilesOn((session, rows) => session.bulkCommonUpdate(File, ['id'], rows)),
  'remove-first': emptying((_, file, from) => from.files.remove(file)),
  'remove-last': emptying((_, file, from) => from.files.remove(file), true),
  move: emptying((_, file, _from, to) => file.set({ folder: to })),
  'delete-members': emptying((session, file) => session.delete(file)),
  async pairs(session, size) {
    const [folder] = await oneFullFolder(session, 0);
    await session.bulkInsert(Label, keys(size));
    const labels = await session.query(Label).all();
    return {
      async work() {
        await inOneFlush(session, labels, (label) => folder.labels.add(label))();
        await inOneFlush(session, labels.slice(1), (label) => folder.labels.remove(label))();
      },
      result: () => folder.labels.query().count(),
      expected: 1,
    };
  },
  async proxy(session, size) {
    const [folder] = await oneFullFolder(session, 0);
    const labelNames = times(size, String);
    folder.set({ labelNames });
    await session.flush();
    return {
      work: inOneFlush(session, [labelNames.slice(1)], (names) => folder.set({ labelNames: names })),
      result: () => folder.labels.query().count(),
      expected: size - 1,
    };
  },
  async nested(session, size) {
    await oneFullFolder(session, size);
    const files = times(size, (id) => (id % 2 ? { id, count: 1 } : { count: 1 }));
    return {
      work: () => session.save(Folder, { id: 1, files }),
      result: () => session.query(File).where({ count: 1 }).count(),
      expected: size,
    };
  },
  merge: changedFiles((session, files) => forEach(files, (file) => session.merge(file))(), true),
  'save-detached': changedFiles((session, files) => session.save(files), true),
  expunge: changedFiles((session, files) => inOneFlush(session, files, (file) => session.expunge(file))(), false),
  async json(session, size) {
    const [folder] = await oneFullFolder(session, size);
    let text = '';
    return {
      work() {
        text = JSON.stringify(folder.files);
      },
      result: () => JSON.parse(text).length,
      expected: size,
    };
  },
};
