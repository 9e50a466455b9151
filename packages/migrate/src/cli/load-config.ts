import { existsSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Config } from '../config.js';
import { MigrationError } from '../errors.js';
import { loadModule, readText } from '../load-module.js';
import type { Language } from '../runner/print-migration.js';
import { withEnvFiles } from './env-files.js';

const NAMES = ['ts', 'mts', 'mjs', 'js', 'cjs'].map((extension) => `athanor.config.${extension}`);
const EXAMPLE = "export default { db, migrations: './migrations' };";

/** A config, checked and completed. */
export interface LoadedConfig {
  readonly db: Config['db'];
  readonly migrations: string;
  readonly language: Language;
}

function locate(cwd: string, given: string | undefined): string {
  if (given !== undefined) {
    const path = resolve(cwd, given);
    if (statSync(path, { throwIfNoEntry: false })?.isFile()) return path;
    throw new MigrationError(`There is no config file ${path}. Check the path given to --config.`);
  }
  const found = NAMES.map((name) => join(cwd, name)).filter((path) => existsSync(path));
  if (found.length === 1) return found[0];
  if (found.length > 1) throw new MigrationError(`Found ${found.join(' and ')}. Remove one, or choose with --config.`);
  throw new MigrationError(
    `There is no athanor.config.ts, athanor.config.mjs or athanor.config.js in ${cwd}. Run the command where the file ` +
      `is, name it with --config, or write one that ends: ${EXAMPLE}`,
  );
}

export async function loadConfig(cwd: string, given: string | undefined): Promise<LoadedConfig> {
  const path = locate(cwd, given);
  const config = await withEnvFiles([dirname(path), cwd], async () => {
    const exports = await loadModule(path, await readText(path));
    return (await (exports.default ?? exports)) as Partial<Config>;
  });
  const refuse = (problem: string): never => {
    throw new MigrationError(`${path} ${problem} It should end: ${EXAMPLE}`);
  };
  const { db, migrations = './migrations', ...rest } = config;
  if (typeof db?.driver?.acquire !== 'function' || typeof db.close !== 'function') {
    return refuse('has no default export whose db is a Database.');
  }
  const [stray] = Object.keys(rest);
  if (stray !== undefined) refuse(`has the unknown setting "${stray}".`);
  const directory = migrations instanceof URL ? fileURLToPath(migrations) : migrations;
  if (typeof directory !== 'string' || directory === '') refuse('must give migrations as the path of a directory.');
  const extension = path.slice(path.lastIndexOf('.') + 1);
  const language = ({ mts: 'mts', mjs: 'mjs', cjs: 'mjs', js: 'js' } as const)[extension] ?? 'ts';
  return { db, migrations: resolve(dirname(path), directory), language };
}
