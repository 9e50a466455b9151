import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Channel, Migratable } from '../channel.js';
import type { Declarations } from '../diff/declarations.js';
import { type DiffOptions, type Plan, planChanges } from '../diff/diff.js';
import { downtimeWarnings, isConcurrent, onlineForms } from '../diff/online.js';
import type { LikelyRename } from '../diff/renames.js';
import { objections, unconvertible } from '../edit/preflight.js';
import { MigrationError } from '../errors.js';
import type { Operation } from '../operations/operation.js';
import { type MigrationFile, numberOf } from './files.js';
import { type FileSettings, type Language, printMigration } from './print-migration.js';

/** The options of `generate`. */
export interface GenerateOptions extends DiffOptions {
  /** Allows steps that can lose data. */
  readonly allowDestructive?: boolean | undefined;
  /** Writes the forms that let reads and writes go on, or refuses and says what to do in two deployments. */
  readonly online?: boolean | undefined;
  /** Writes a file with no steps, to be filled in by hand. */
  readonly empty?: boolean | undefined;
  /** Asked whether something that looks like a rename is one. */
  readonly confirmRename?: ((rename: LikelyRename) => boolean | Promise<boolean>) | undefined;
}

/** A migration that was written. */
export interface Generated {
  readonly name: string;
  readonly path: string;
  readonly operations: readonly Operation[];
  /** What to look at before it is applied. */
  readonly warnings: readonly string[];
}

const shellWord = (text: string): string => (/^[\w.=-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`);

const renameHint = ({ from, to }: LikelyRename): string =>
  `If ${from} was renamed to ${to}, keep its data with: --rename ${shellWord(`${from}=${to}`)}`;

/** Where a new migration goes, and what came before it. */
export interface Place {
  readonly directory: string;
  readonly language: Language;
  readonly files: readonly MigrationFile[];
  readonly declarations: Declarations;
}

/** Plans again after each rename that is confirmed, as it changes what is left to ask. */
async function settle(
  channel: Channel,
  db: Migratable,
  options: GenerateOptions,
  declarations: Declarations,
): Promise<Plan> {
  const { confirmRename } = options;
  let renames = options.renames ?? {};
  let plan = await planChanges(channel, db, options, declarations);
  if (!confirmRename) return plan;
  const asked = new Set<string>();
  for (;;) {
    const rename = plan.likelyRenames.find((one) => !asked.has(JSON.stringify(one)));
    if (!rename) return { ...plan, likelyRenames: [] };
    asked.add(JSON.stringify(rename));
    if (!(await confirmRename(rename))) continue;
    renames = { ...renames, [rename.from]: rename.to };
    plan = await planChanges(channel, db, { ...options, renames }, declarations);
  }
}

/** The time in UTC, or the number after the last if that is later, and then the title. */
export function nameFor(title: string, files: readonly MigrationFile[]): string {
  const words = String(title ?? '')
    .normalize('NFC')
    .match(/[\p{L}\p{N}]+(-[\p{L}\p{N}]+)*/gu);
  if (!words || Buffer.byteLength(words.join('_')) > 150) {
    throw new MigrationError('A migration needs a name of 1 to 150 letters and digits, such as add_users.');
  }
  const now = BigInt(new Date().toISOString().replace(/\D/g, '').slice(0, 14));
  const next = numberOf(files.at(-1)?.name ?? '0') + 1n;
  return `${now > next ? now : next}_${words.join('_')}`;
}

/** Writes a new file, and gives its path. */
export async function writeMigration(
  { directory, language }: Place,
  name: string,
  operations: readonly Operation[],
  { dialect }: Channel,
  settings: FileSettings,
): Promise<string> {
  const path = join(directory, `${name}.${language}`);
  await mkdir(directory, { recursive: true });
  await writeFile(path, printMigration(operations, dialect, language, settings), { flag: 'wx' });
  return path;
}

export async function generateMigration(
  channel: Channel,
  db: Migratable,
  place: Place,
  title: string,
  options: GenerateOptions,
): Promise<Generated | undefined> {
  const name = nameFor(title, place.files);
  const plan: Plan = options.empty
    ? { operations: [], likelyRenames: [], warnings: [], declared: {}, partitioned: [] }
    : await settle(channel, db, options, place.declarations);
  const { dialect } = channel;
  const { likelyRenames } = plan;
  const operations = options.online ? onlineForms(plan.operations, plan.partitioned, dialect) : plan.operations;
  if (operations.length === 0 && !options.empty) return undefined;
  const destructive = operations.filter((operation) => operation.destructive);
  if (destructive.length > 0 && !options.allowDestructive) {
    throw new MigrationError(
      [
        'Nothing was written, because these steps can lose data:',
        ...destructive.map(({ description }) => `  ${description}`),
        ...likelyRenames.map(renameHint),
        'If the loss is intended, pass --allow-destructive.',
      ].join('\n'),
    );
  }
  const refused = await objections(operations, channel);
  const warnings = [
    ...likelyRenames.map(renameHint),
    ...plan.warnings,
    ...refused,
    ...unconvertible(operations, dialect),
    ...downtimeWarnings(operations, refused, dialect),
  ];
  const isLoose = dialect.name === 'postgres' && operations.some(isConcurrent);
  const settings = { transaction: isLoose ? (false as const) : undefined, declared: plan.declared };
  const path = await writeMigration(place, name, operations, channel, settings);
  return { name, path, operations, warnings };
}
