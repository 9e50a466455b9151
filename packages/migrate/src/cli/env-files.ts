import { statSync } from 'node:fs';
import { join } from 'node:path';
import { parseEnv } from 'node:util';
import { readText } from '../load-module.js';

/**
 * Runs `load` with the variables of the `.env` files in `directories`, of which the first wins. They stay set after it.
 *
 * While it runs they are only inherited by `process.env`. dotenv and its like leave alone what is set already, so a
 * config that loads `.env.test` itself would otherwise be given the database of `.env`.
 */
export async function withEnvFiles<T>(directories: readonly string[], load: () => Promise<T>): Promise<T> {
  const { env } = process;
  const inherited = Object.getPrototypeOf(env);
  const found: Record<string, string> = Object.create(inherited);
  for (const directory of directories.toReversed()) {
    const path = join(directory, '.env');
    // Python keeps a virtual environment in a directory of this name.
    if (statSync(path, { throwIfNoEntry: false })?.isFile()) Object.assign(found, parseEnv(await readText(path)));
  }
  Object.setPrototypeOf(env, found);
  try {
    return await load();
  } finally {
    Object.setPrototypeOf(env, inherited);
    for (const [name, value] of Object.entries(found)) env[name] ??= value;
  }
}
