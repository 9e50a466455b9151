import { chmodSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import type { Server } from '../../test/support/admin.js';
import { findProgram, ROOT, startProcess } from '../../test/support/processes.js';

const cleanUps: (() => unknown)[] = [];

async function cleanUp() {
  for (let step = cleanUps.pop(); step; step = cleanUps.pop()) await step();
}

/** Has `step` run when the script ends, however it ends. Steps run last to first. */
export function atEnd(step: () => unknown) {
  cleanUps.push(step);
}

/** Runs the body of a script, and then takes down what it set up. */
export async function main(body: () => Promise<void>) {
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => cleanUp().finally(() => process.exit(1)));
  try {
    await body();
  } catch (error) {
    console.error(error);
    process.exitCode = 1;
  } finally {
    await cleanUp();
  }
}

/** The script's arguments: how many transfers to make, and any other words. */
export function transferArguments(byDefault: number) {
  const options = { transfers: { type: 'string', default: String(byDefault) } } as const;
  const { values, positionals } = parseArgs({ options, allowPositionals: true });
  const transfers = Number(values.transfers);
  if (!Number.isInteger(transfers) || transfers < 1) throw new Error('--transfers must be a positive integer.');
  return { transfers, positionals };
}

/** Runs a command in view, and throws unless it succeeds. */
export async function run([program, ...args]: string[], env: NodeJS.ProcessEnv = {}, cwd = ROOT) {
  const code = await startProcess(program, args, { cwd, stdio: 'inherit', env: { ...process.env, ...env } }, 'SIGTERM')
    .exited;
  if (code !== 0) throw new Error(`${program} ${args.join(' ')} failed.`);
}

/** Runs the tests on the server that `env` names. The script's own arguments go to vitest. */
export function testOn(server: Server, env: NodeJS.ProcessEnv, ...args: string[]) {
  const command = ['npx', 'vitest', 'run', '--passWithNoTests', ...args, ...process.argv.slice(2)];
  return run(command, { ATHANOR_DATABASES: server, ATHANOR_REQUIRE_ALL: '1', ...env });
}

/** A directory that servers can read, and that is removed at the end. */
export function scratchDirectory() {
  const directory = mkdtempSync(join(tmpdir(), 'athanor-scratch-'));
  atEnd(() => rmSync(directory, { recursive: true, force: true }));
  chmodSync(directory, 0o755);
  return directory;
}

/** Installs a program from conda-forge outside the project, and gives the folder that holds its `bin`. */
export async function installProgram(spec: string, ...more: string[]) {
  const micromamba = findProgram('micromamba');
  if (!micromamba) throw new Error(`${spec} comes from conda-forge. Put micromamba, which fetches it, on the PATH.`);
  const prefix = join(scratchDirectory(), 'program');
  await run([
    micromamba,
    'create',
    '--yes',
    '--quiet',
    '--prefix',
    prefix,
    '--override-channels',
    '-c',
    'conda-forge',
    spec,
    ...more,
  ]);
  return prefix;
}
