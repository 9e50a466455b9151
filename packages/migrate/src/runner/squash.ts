import { mkdir, rename } from 'node:fs/promises';
import { basename, join } from 'node:path';
import type { Channel, Migratable } from '../channel.js';
import { MigrationError } from '../errors.js';
import { record } from './apply.js';
import { rebuilding } from './baseline.js';
import { type MigrationFile, readMigrations, settingOf } from './files.js';
import { type Generated, type Place, writeMigration } from './generate.js';
import { deleteRow, type HistoryRow, replaceRow } from './history.js';
import type { MigrationStatus } from './status.js';

/** The folder, beside the migrations, of those that a squash has replaced. */
const ARCHIVE = 'squashed';

/** A squash, with the rows of the migration table that it is to stand for. */
export interface Squash {
  readonly file: MigrationFile;
  readonly rows: readonly string[];
}

interface Course {
  files: MigrationFile[];
  history: HistoryRow[];
  readonly squashes: Squash[];
  readonly problems: MigrationStatus[];
}

/**
 * The files and history as they count for one database. One that has had none of what a squash replaces runs the squash.
 * One that has had all of it has had the squash. One in between runs the rest of the old files.
 */
export async function throughSquashes(
  directory: string,
  files: readonly MigrationFile[],
  history: readonly HistoryRow[],
): Promise<Course> {
  const course: Course = { files: [], history: [...history], squashes: [], problems: [] };
  const rowOf = (name: string): HistoryRow | undefined => course.history.find((row) => row.name === name);
  const replaced = new Set<string>();
  let archive: MigrationFile[] | undefined;
  /** The files that stand for this one. */
  const expand = async (file: MigrationFile): Promise<MigrationFile[]> => {
    const names = (await settingOf<string[]>(file, 'replaces')) ?? [];
    for (const name of names) replaced.add(name);
    if (names.length === 0 || history.length === 0) return [file];
    archive ??= [...(await readMigrations(join(directory, ARCHIVE))), ...files];
    const old: MigrationFile[] = [];
    for (const one of names.flatMap((name) => archive?.find((other) => other.name === name) ?? []))
      old.push(...(await expand(one)));
    const rows = course.history.filter(({ name }) => names.includes(name));
    const own = rowOf(file.name);
    if (own || (rows.length === names.length && rows.every(({ state }) => state === 'applied'))) {
      if (rows.length === 0) return [file];
      const last = own ?? rows[rows.length - 1];
      const merged = own ?? { ...last, name: file.name, checksum: file.checksum };
      course.history = course.history.flatMap((row) => (row === last ? merged : rows.includes(row) ? [] : row));
      course.squashes.push({ file, rows: [...rows.filter((row) => row !== last), last].map(({ name }) => name) });
      return [file];
    }
    if (rows.length === 0 && !old.some(({ name }) => rowOf(name))) return [file];
    const lost = names.filter((name) => !archive?.some((other) => other.name === name));
    if (lost.length === 0) return old;
    course.history = course.history.filter((row) => !rows.includes(row));
    const problem =
      `This database has had only some of the migrations that ${file.name} replaces. Restore ${lost.join(', ')} from ` +
      `version control into ${join(directory, ARCHIVE)}, and run: athanor migrate up`;
    course.problems.push({ name: file.name, state: 'missing', problem });
    return [];
  };
  const expanded: [MigrationFile, MigrationFile[]][] = [];
  for (const file of files) expanded.push([file, await expand(file)]);
  // A merge may bring a replaced file back beside its squash.
  course.files = expanded.flatMap(([file, standing]) => (replaced.has(file.name) ? [] : standing));
  return course;
}

/** Gives each squash one row in place of those that it stands for. Stopped halfway, it goes on the next time. */
export async function recordSquashes(channel: Channel, squashes: readonly Squash[]): Promise<void> {
  for (const { file, rows } of squashes) {
    const last = rows[rows.length - 1];
    if (last !== file.name) await record(channel, replaceRow(last, file));
    for (const name of rows.slice(0, -1)) await record(channel, deleteRow(name));
  }
}

export async function writeSquash(
  channel: Channel,
  db: Migratable,
  place: Place,
  statuses: readonly MigrationStatus[],
): Promise<Generated> {
  const isApplied = ({ name }: MigrationFile): boolean =>
    statuses.some((one) => one.name === name && one.state === 'applied');
  const applied = place.files.filter(isApplied);
  const early = place.files
    .slice(0, applied.length)
    .find((file) => !isApplied(file) || file.path !== join(place.directory, basename(file.path)));
  if (early) throw new MigrationError(`Cannot squash around ${early.name}. Run "athanor migrate up" first.`);
  if (applied.length < 2)
    throw new MigrationError('There is nothing to squash: fewer than two migrations are applied.');
  const { operations, warnings } = await rebuilding(channel, db);
  const number = /^\d+/.exec(applied[applied.length - 1].name)?.[0];
  const name = `${number}_squashed`;
  const settings = { replaces: applied.map((file) => file.name), declared: place.declarations.all };
  const path = await writeMigration(place, name, operations, channel, settings);
  await mkdir(join(place.directory, ARCHIVE), { recursive: true });
  for (const file of applied) await rename(file.path, join(place.directory, ARCHIVE, basename(file.path)));
  const seeding = applied.filter(({ text }) => /\.(execute|script)\(/.test(text) && /\binsert\b/i.test(text));
  const seeds = seeding.map(
    (file) =>
      `${file.name} inserts rows, which ${name} does not. Copy what a new database needs into it, then run: athanor migrate resolve ${name} --applied`,
  );
  return { name, path, operations, warnings: [...warnings, ...seeds] };
}
