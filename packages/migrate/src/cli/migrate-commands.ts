import { relative } from 'node:path';
import { type Command, InvalidArgumentError, Option } from 'commander';
import type { LikelyRename } from '../diff/renames.js';
import { MigrationError } from '../errors.js';
import type { Generated } from '../runner/generate.js';
import { Migrator, type Progress, type Range } from '../runner/migrator.js';
import { checkSound } from '../runner/status.js';
import { interruptSignal } from './interrupt.js';
import { loadConfig } from './load-config.js';
import { confirm, say, type Terminal } from './terminal.js';

interface Flags extends Range {
  readonly config?: string;
  readonly lockTimeout?: number;
  readonly allowDestructive?: boolean;
  readonly empty?: boolean;
  readonly online?: boolean;
  readonly rename?: Record<string, string>;
  readonly drop?: string[];
  readonly all?: boolean;
  readonly down?: boolean;
  readonly applied?: boolean;
  readonly reverted?: boolean;
}

export const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];

function wholeNumber(value: string): number {
  if (/^\d+$/.test(value)) return Number(value);
  throw new InvalidArgumentError('Give a whole number.');
}

function addRename(value: string, earlier: Record<string, string> = {}): Record<string, string> {
  const [, from, to] = /^([^=]+)=(.+)$/s.exec(value) ?? /^([^:]+):(.+)$/s.exec(value) ?? [];
  if (from === undefined) throw new InvalidArgumentError('Write old=new for a table, or table.old=new for a column.');
  return { ...earlier, [from]: to };
}

function progressLine(progress: Progress): string {
  if (progress.kind === 'waiting' && progress.for)
    return '  The table is in use. Letting others pass, and trying again...';
  if (progress.kind === 'waiting') return 'Waiting for another process to finish its migrations...';
  if (progress.kind === 'step') return `  ${progress.description}`;
  if (progress.kind === 'done') return `  done in ${Math.round(progress.durationMs)} ms`;
  const { direction, name, index, total } = progress;
  return `[${index + 1}/${total}] ${direction === 'up' ? 'Applying' : 'Reverting'} ${name}`;
}

const noMigrations = ({ directory }: Migrator): string =>
  `There are no migrations for this database in ${directory}. Write one with: athanor migrate generate <name>`;

const counted = (names: readonly string[]): string => `${names.length} migration${names.length === 1 ? '' : 's'}`;

export function addMigrateCommands(program: Command, terminal: Terminal): void {
  const { stdout, stderr } = terminal;
  const migrate = program.command('migrate').description('write and run migrations');
  const command = (
    usage: string,
    description: string,
    run: (migrator: Migrator, flags: Flags, name: string) => Promise<void>,
  ): Command => {
    const made = migrate.command(usage).description(description);
    return made.action(async () => {
      const flags = made.optsWithGlobals<Flags>();
      const { db, migrations, language } = await loadConfig(terminal.cwd, flags.config);
      const lockTimeoutMs = flags.lockTimeout === undefined ? undefined : flags.lockTimeout * 1000;
      const onProgress = (progress: Progress): void => say(stdout, progressLine(progress));
      const signal = ['up', 'down'].includes(made.name()) ? interruptSignal(terminal, db) : undefined;
      try {
        await run(new Migrator(db, { migrations, language, lockTimeoutMs, onProgress, signal }), flags, made.args[0]);
      } finally {
        await db.close();
      }
    });
  };
  const withRange = (made: Command, steps: string): Command =>
    made
      .option('--to <migration>', 'leave this as the latest applied migration')
      .addOption(new Option('--steps <count>', steps).argParser(wholeNumber).conflicts('to'));
  const lockTimeout = (): Option =>
    new Option(
      '--lock-timeout <seconds>',
      'how long to wait for another deployment or a table (default: 600)',
    ).argParser(wholeNumber);

  command(
    'generate <name>',
    'write a migration that makes the database match the models',
    async (migrator, flags, name) => {
      const ask = ({ kind, from, to }: LikelyRename) => confirm(terminal, `Was the ${kind} ${from} renamed to ${to}?`);
      const confirmRename = terminal.stdin.isTTY && stdout.isTTY ? ask : undefined;
      const written = await migrator.generate(name, { ...flags, renames: flags.rename, confirmRename });
      if (!written) return say(stdout, 'No changes: the database matches the models. Nothing was written.');
      say(
        stdout,
        `Wrote ${relative(terminal.cwd, written.path)}`,
        ...written.operations.map((one) => `  ${one.description}`),
      );
      say(stderr, ...written.warnings.map((warning) => `warning: ${warning}`));
    },
  )
    .option('--allow-destructive', 'allow steps that can lose data')
    .option('--online', 'write steps that let reads and writes go on, or refuse')
    .option(
      '--rename <old=new>',
      'a table (old=new), column (table.old=new) or enum label (table.column.old=new) was renamed; may be repeated',
      addRename,
    )
    .option('--drop <name>', 'drop a table, view or object that is not declared; may be repeated', collect)
    .addOption(
      new Option('--empty', 'write a migration with no steps, to fill in by hand').conflicts(['rename', 'drop']),
    );

  const report = ({ path, warnings }: Generated, done: string): void => {
    say(stdout, `${relative(terminal.cwd, path)} ${done}`);
    say(stderr, ...warnings.map((warning) => `warning: ${warning}`));
  };
  command(
    'baseline',
    'write the migration that builds a database that exists, and record it as applied there',
    async (migrator) => report(await migrator.baseline(), 'builds this database, and is recorded as applied here.'),
  ).addOption(lockTimeout());

  command('squash', 'replace the applied migrations by one', async (migrator) =>
    report(await migrator.squash(), 'replaces the applied migrations, which are now in the folder "squashed".'),
  ).addOption(lockTimeout());

  const up = command('up', 'apply the pending migrations', async (migrator, flags) => {
    const names = await migrator.up(flags);
    if (names.length > 0) say(stdout, `Applied ${counted(names)}.`);
    else say(stdout, (await migrator.status()).length > 0 ? 'Nothing to apply.' : noMigrations(migrator));
  });
  withRange(up, 'apply only this many').addOption(lockTimeout());

  const down = command('down', 'revert the latest migration', async (migrator, flags) => {
    const names = await migrator.down(flags.all ? { steps: Number.POSITIVE_INFINITY } : flags);
    say(stdout, names.length > 0 ? `Reverted ${counted(names)}.` : 'Nothing to revert.');
  });
  withRange(down, 'revert this many')
    .addOption(new Option('--all', 'revert every migration').conflicts(['to', 'steps']))
    .addOption(lockTimeout());

  command('status', 'list the migrations and where each stands', async (migrator) => {
    const statuses = await migrator.status();
    if (statuses.length === 0) say(stdout, noMigrations(migrator));
    for (const { state, name, appliedAt } of statuses) {
      say(stdout, `${state.padEnd(8)} ${name}${appliedAt ? `  ${appliedAt.toISOString()}` : ''}`);
    }
    checkSound(statuses);
  });

  command(
    'check',
    'fail if a migration is pending or unsound, or the database differs from the models',
    async (migrator) => {
      const { ok, migrations, drift } = await migrator.check();
      if (ok) return say(stdout, 'Every migration is applied, and the database matches the models.');
      const hasPending = migrations.some(({ state }) => state === 'pending');
      const fix = hasPending ? 'Apply what is pending, then check again.' : 'Run: athanor migrate generate <name>';
      throw new MigrationError(
        [
          ...migrations.map(
            ({ name, problem }) => problem ?? `The migration ${name} is pending. Run: athanor migrate up`,
          ),
          ...(drift.length > 0 ? [`The database differs from the models. ${fix}`] : []),
          ...drift.map(({ description }) => `  ${description}`),
        ].join('\n'),
      );
    },
  );

  const sql = command('sql', 'print the SQL of the pending migrations without running it', async (migrator, flags) => {
    stdout.write((await migrator.sql(flags)) || `-- Nothing to ${flags.down ? 'revert' : 'apply'}.\n`);
  });
  withRange(sql, 'print only this many').option('--down', 'print what "down" would run');

  command(
    'resolve <name>',
    'record a migration as applied or not, without running it',
    async (migrator, flags, name) => {
      if (!flags.applied && !flags.reverted) throw new MigrationError('Say how to record it: --applied or --reverted.');
      const as = flags.applied ? 'applied' : 'reverted';
      say(stdout, `Recorded ${await migrator.resolve(name, as)} as ${as}.`);
    },
  )
    .addOption(new Option('--applied', 'its changes are all in the database').conflicts('reverted'))
    .option('--reverted', 'none of its changes is in the database')
    .addOption(lockTimeout());
}
