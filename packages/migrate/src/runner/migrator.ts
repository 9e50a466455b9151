import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type Channel, type Migratable, withChannel } from '../channel.js';
import { Declarations } from '../diff/declarations.js';
import { planChanges } from '../diff/diff.js';
import { MigrationError } from '../errors.js';
import type { Operation } from '../operations/operation.js';
import { applyMigration, record } from './apply.js';
import { writeBaseline } from './baseline.js';
import {
  type Direction,
  directoryFor,
  type LoadedMigration,
  loadMigration,
  type MigrationFile,
  readMigrations,
  settingOf,
} from './files.js';
import { type Generated, type GenerateOptions, generateMigration, type Place } from './generate.js';
import { createHistory, deleteRow, insertRow, readHistory, updateRow } from './history.js';
import { type Patience, withLock } from './lock.js';
import type { Language } from './print-migration.js';
import { scriptOf } from './script.js';
import { recordSquashes, type Squash, throughSquashes, writeSquash } from './squash.js';
import { checkSound, type MigrationStatus, statusOf } from './status.js';

/** What `onProgress` is told. */
export type Progress =
  | { readonly kind: 'waiting'; readonly for?: 'table' | undefined }
  | {
      readonly kind: 'start';
      readonly name: string;
      readonly direction: Direction;
      readonly index: number;
      readonly total: number;
    }
  | { readonly kind: 'step'; readonly name: string; readonly description: string }
  | { readonly kind: 'done'; readonly name: string; readonly durationMs: number };

/** The options of a `Migrator`. */
export interface MigratorOptions {
  /** The directory of the files, or of a folder of them for each database. The default is `./migrations`. */
  readonly migrations?: string | URL | undefined;
  /** The extension of new files. The default is `ts`. */
  readonly language?: Language | undefined;
  /** How long to wait for another deployment, and how long a migration keeps trying for tables that are in use. The default is ten minutes. */
  readonly lockTimeoutMs?: number | undefined;
  readonly onProgress?: ((progress: Progress) => void) | undefined;
  /** Stops the running migration's statement on the server. The migration then fails as it would for any error. */
  readonly signal?: AbortSignal | undefined;
}

/** How far to go. A migration is named in full, by its number, or by its title. */
export interface Range {
  /** The migration to be left as the latest that is applied. */
  readonly to?: string | undefined;
  /** How many to run. The default is all going up, and one going down. */
  readonly steps?: number | undefined;
}

/** What `check` found. */
export interface CheckResult {
  readonly ok: boolean;
  /** The migrations that are not simply applied. */
  readonly migrations: readonly MigrationStatus[];
  /** How the database differs from the models. */
  readonly drift: readonly Operation[];
}

/** The files of a database, and where each stands there. */
interface Survey {
  readonly directory: string;
  readonly files: MigrationFile[];
  readonly statuses: MigrationStatus[];
  /** The squashed migrations that this database has had one by one. */
  readonly squashes: Squash[];
}

function find<T extends { readonly name: string }>(all: readonly T[], wanted: string): T {
  const exact = all.filter(({ name }) => name === wanted);
  const found = exact.length > 0 ? exact : all.filter(({ name }) => /^(\d+)[_-]?(.*)$/.exec(name)?.includes(wanted));
  if (found.length === 1) return found[0];
  const problem = found.length === 0 ? 'There is no migration' : 'More than one migration is called';
  throw new MigrationError(`${problem} ${wanted}. Use a name that "athanor migrate status" lists.`);
}

/** The names of the migrations to run, in order. */
function choose(statuses: readonly MigrationStatus[], direction: Direction, { to, steps }: Range): string[] {
  if (steps !== undefined && (to !== undefined || !(steps >= 1 && Math.floor(steps) === steps))) {
    throw new MigrationError('Give either a migration to go to, or a whole number of steps from 1.');
  }
  const target = to === undefined ? undefined : find(statuses, to);
  const applied = statuses.filter(({ state }) => state === 'applied');
  const pending = statuses.filter(({ state }) => state === 'pending');
  if (direction === 'up') return pending.slice(0, target ? pending.indexOf(target) + 1 : steps).map(({ name }) => name);
  if (target?.state === 'pending') throw new MigrationError(`Cannot go down to ${target.name}, which is not applied.`);
  return applied
    .slice(target ? applied.indexOf(target) + 1 : -(steps ?? 1))
    .map(({ name }) => name)
    .reverse();
}

/**
 * Writes and runs migrations. Each method is one of the `athanor migrate` commands.
 *
 * @example
 * await new Migrator(db, { migrations: './migrations' }).up();
 */
export class Migrator {
  /** Where the files are. */
  readonly directory: string;
  readonly #db: Migratable;
  readonly #language: Language;
  readonly #report: (progress: Progress) => void;
  readonly #patience: Patience;

  constructor(db: Migratable, options: MigratorOptions = {}) {
    const { migrations = './migrations', language = 'ts', lockTimeoutMs = 600_000, onProgress = () => {} } = options;
    this.#db = db;
    this.directory = migrations instanceof URL ? fileURLToPath(migrations) : resolve(migrations);
    this.#language = language;
    this.#report = onProgress;
    this.#patience = {
      signal: options.signal,
      timeoutMs: lockTimeoutMs,
      onWait: (what) => onProgress({ kind: 'waiting', ...(what === 'table' && { for: what }) }),
    };
  }

  /** Writes a migration that makes the database match the models. With no difference it writes and gives nothing. */
  generate(name: string, options: GenerateOptions = {}): Promise<Generated | undefined> {
    return withChannel(this.#db, 'snapshot', async (channel) => {
      const survey = await this.#survey(channel);
      const { statuses } = survey;
      checkSound(statuses);
      const pending = statuses.filter(({ state }) => state === 'pending').map((status) => status.name);
      if (pending.length > 0 && !options.empty) {
        throw new MigrationError(
          `The database has not had ${pending.join(', ')}, so a new migration would repeat that work. ` +
            'Run "athanor migrate up" first, or delete the pending file.',
        );
      }
      return generateMigration(channel, this.#db, await this.#place(survey), name, options);
    });
  }

  /**
   * Writes the migration that builds the database as it is, and records it as applied there. On another database with
   * the same schema, it only records the baseline that was written.
   *
   * @example
   * const { path, warnings } = await new Migrator(db).baseline();
   */
  baseline(): Promise<Generated> {
    return this.#locked(async (channel) => {
      const survey = await this.#survey(channel);
      return writeBaseline(channel, this.#db, await this.#place(survey), survey.statuses);
    });
  }

  /**
   * Replaces the applied migrations by one that builds the database as it is. Their files move to the folder `squashed`,
   * where a database that has had only some of them finds the rest.
   */
  squash(): Promise<Generated> {
    return this.#locked(async (channel) => {
      await recordSquashes(channel, (await this.#survey(channel)).squashes);
      const survey = await this.#survey(channel);
      checkSound(survey.statuses);
      const written = await writeSquash(channel, this.#db, await this.#place(survey), survey.statuses);
      await recordSquashes(channel, (await this.#survey(channel)).squashes);
      return written;
    });
  }

  /** Applies the pending migrations, and gives their names. */
  up(range: Range = {}): Promise<string[]> {
    return this.#run('up', range);
  }

  /** Reverts the latest migration, or more, and gives their names. */
  down(range: Range = {}): Promise<string[]> {
    return this.#run('down', range);
  }

  /** Where each migration stands. */
  status(): Promise<MigrationStatus[]> {
    return withChannel(this.#db, 'snapshot', async (channel) => (await this.#survey(channel)).statuses);
  }

  /** Whether every migration is applied as written, and the database matches the models. */
  check(): Promise<CheckResult> {
    return withChannel(this.#db, 'snapshot', async (channel) => {
      const survey = await this.#survey(channel);
      const migrations = survey.statuses.filter(({ state }) => state !== 'applied');
      const drift = (await planChanges(channel, this.#db, {}, (await this.#place(survey)).declarations)).operations;
      return { ok: migrations.length === 0 && drift.length === 0, migrations, drift };
    });
  }

  /** The SQL that `up`, or `down`, would run. The database is not changed. */
  sql({ down = false, ...range }: Range & { readonly down?: boolean | undefined } = {}): Promise<string> {
    return withChannel(this.#db, 'snapshot', async (channel) =>
      scriptOf(channel, await this.#load(channel, down ? 'down' : 'up', range)),
    );
  }

  /** Records a migration as applied or not, without running it, and gives its full name. */
  resolve(name: string, as: 'applied' | 'reverted'): Promise<string> {
    return this.#locked(async (channel) => {
      if (as !== 'applied' && as !== 'reverted') throw new MigrationError("Resolve it as 'applied' or 'reverted'.");
      const { files, statuses, squashes } = await this.#survey(channel);
      await recordSquashes(channel, squashes);
      const status = find(statuses, name);
      const file = files.find((one) => one.name === status.name);
      if (as === 'reverted') {
        if (status.state !== 'pending') await record(channel, deleteRow(status.name));
      } else if (!file) {
        throw new MigrationError(`The migration ${status.name} has no file. Restore it first.`);
      } else {
        await record(channel, createHistory(channel.dialect));
        await record(channel, status.state === 'pending' ? insertRow(file, 'applied') : updateRow(file, 'applied'));
      }
      return status.name;
    });
  }

  #locked<T>(work: (channel: Channel) => Promise<T>): Promise<T> {
    return withChannel(this.#db, 'write', (channel) => withLock(channel, this.#patience, () => work(channel)));
  }

  async #survey(channel: Channel): Promise<Survey> {
    const directory = await directoryFor(this.directory, channel.dialect);
    const { files, history, squashes, problems } = await throughSquashes(
      directory,
      await readMigrations(directory),
      await readHistory(channel),
    );
    return { directory, files, squashes, statuses: [...statusOf(files, history), ...problems] };
  }

  async #place({ directory, files, statuses }: Survey): Promise<Place> {
    const applied = statuses.flatMap(({ name, state }) => (state === 'applied' ? find(files, name) : []));
    const declared = await Promise.all(applied.map((file) => settingOf<Record<string, string>>(file, 'declared')));
    return {
      directory,
      language: this.#language,
      files,
      declarations: new Declarations(declared.map((one) => one ?? {})),
    };
  }

  /** Loads every file before any runs, so that a broken one stops them all. */
  async #load(channel: Channel, direction: Direction, range: Range): Promise<LoadedMigration[]> {
    const { files, statuses } = await this.#survey(channel);
    checkSound(statuses);
    const loaded: LoadedMigration[] = [];
    for (const name of choose(statuses, direction, range)) {
      loaded.push(await loadMigration(find(files, name), direction, channel.dialect));
    }
    return loaded;
  }

  #run(direction: Direction, range: Range): Promise<string[]> {
    return this.#locked(async (channel) => {
      await recordSquashes(channel, (await this.#survey(channel)).squashes);
      const migrations = await this.#load(channel, direction, range);
      const done: string[] = [];
      for (const [index, migration] of migrations.entries()) {
        const { name } = migration;
        const started = performance.now();
        const ran = await applyMigration(channel, migration, this.#patience, {
          onStart: () => this.#report({ kind: 'start', name, direction, index, total: migrations.length }),
          onStep: (description) => this.#report({ kind: 'step', name, description }),
        });
        if (!ran) continue;
        done.push(name);
        this.#report({ kind: 'done', name, durationMs: performance.now() - started });
      }
      if (done.length > 0) await recordSquashes(channel, (await this.#survey(channel)).squashes);
      return done;
    });
  }
}
