import { createHash } from 'node:crypto';
import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import type { Dialect } from '@athanor/core';
import { Lru } from '@athanor/core/internal';
import { MigrationError, messageOf } from '../errors.js';
import { loadModule, readText } from '../load-module.js';
import type { Migration } from './migration.js';

/** The version of the format of migration files and of the migration table. */
export const FORMAT = 1;

export type Direction = 'up' | 'down';

/** A migration on disk. */
export interface MigrationFile {
  /** The file's name without its extension. */
  readonly name: string;
  readonly path: string;
  readonly text: string;
  readonly checksum: string;
}

/** A migration that is ready to run one way. */
export interface LoadedMigration extends MigrationFile {
  readonly direction: Direction;
  readonly transaction: boolean;
  run(migration: Migration): unknown;
}

/** Line endings, a byte-order mark and blank space at the end of the file do not count. */
export function checksumOf(text: string): string {
  return createHash('sha256').update(text.trimEnd()).digest('hex');
}

async function entriesOf(directory: string): Promise<string[]> {
  try {
    return await readdir(directory);
  } catch (error) {
    if ((error as { code?: string }).code === 'ENOENT') return [];
    throw new MigrationError(`Cannot read the migrations in ${directory}: ${messageOf(error)}`, { cause: error });
  }
}

const nameOf = (entry: string): string | undefined =>
  // macOS may hand back an accented name in another form than it was given.
  /^(\d+.*?)(?<!\.d)\.[cm]?[jt]s$/.exec(entry)?.[1].normalize('NFC');

/** Where the migrations for this database are: in `root`, or in their own folder if `root` has one for any database. */
export async function directoryFor(root: string, dialect: Dialect): Promise<string> {
  const entries = await entriesOf(root);
  const folder = entries.find((entry) => ['sqlite', 'postgres', 'mysql'].includes(entry));
  if (folder === undefined) return root;
  const stray = entries.find((entry) => nameOf(entry) !== undefined);
  if (stray === undefined) return join(root, dialect.name);
  throw new MigrationError(
    `${root} has both the folder ${folder} and the migration ${stray}. Move the migration into the folder of its database.`,
  );
}

/** The migrations of a directory, in the order of the numbers that they start with. */
export async function readMigrations(directory: string): Promise<MigrationFile[]> {
  const files = new Map<string, MigrationFile>();
  for (const entry of await entriesOf(directory)) {
    const name = nameOf(entry);
    if (name === undefined) continue;
    const path = join(directory, entry);
    const twin = files.get(name);
    if (twin) throw new MigrationError(`${twin.path} and ${path} are both the migration ${name}. Remove one.`);
    const text = await readText(path);
    files.set(name, { name, path, text, checksum: checksumOf(text) });
  }
  return [...files.values()].sort((a, b) => Number(numberOf(a.name) - numberOf(b.name)) || (a.name < b.name ? -1 : 1));
}

export function numberOf(name: string): bigint {
  return BigInt(/^\d+/.exec(name)?.[0] ?? 0);
}

/** Loads a file, and checks that it can run on this database. */
export async function loadMigration(
  file: MigrationFile,
  direction: Direction,
  dialect: Dialect,
): Promise<LoadedMigration> {
  const exports = await loadModule(file.path, file.text);
  const refuse = (problem: string): never => {
    throw new MigrationError(`${file.path} ${problem}`);
  };
  const { format, transaction = true, [direction]: run } = exports;
  if (typeof format === 'number' && format > FORMAT)
    refuse(`has format ${format}. Upgrade @athanor/migrate to run it.`);
  if (format !== FORMAT) refuse(`does not state its format. Add: export const format = ${FORMAT};`);
  if (exports.dialect !== undefined && exports.dialect !== dialect.name) {
    refuse(
      `was written for ${exports.dialect}, and this database is ${dialect.name}. Keep the migrations of each in a folder of that name.`,
    );
  }
  if (typeof transaction !== 'boolean') refuse('must export transaction as true or false.');
  if (typeof run !== 'function')
    refuse(`exports no function ${direction}. Add: export async function ${direction}(m) {}`);
  return { ...file, direction, transaction: transaction as boolean, run: run as LoadedMigration['run'] };
}

/** What files export, by their checksums. A squash is long, and is asked at each look at the history. */
const exported = new Lru<string, Record<string, unknown>>(200);

/** One of a file's settings. Only a file that has it is loaded, as a history may be long. */
export async function settingOf<T>(file: MigrationFile, name: 'declared' | 'replaces'): Promise<T | undefined> {
  if (!new RegExp(`^export const ${name}\\b`, 'm').test(file.text)) return undefined;
  const { declared, replaces } = exported.get(file.checksum) ?? (await loadModule(file.path, file.text));
  exported.set(file.checksum, { declared, replaces });
  return { declared, replaces }[name] as T;
}
