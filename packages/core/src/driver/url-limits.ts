import { invalidSetting } from './options.js';
import type { PoolLimits } from './server-options.js';

/** The parameters that are a number of seconds, of which 0 means no limit. */
const SECONDS = {
  connect_timeout: 'connectTimeoutMs',
  pool_timeout: 'acquireTimeoutMs',
  socket_timeout: 'statementTimeoutMs',
  max_idle_connection_lifetime: 'idleTimeoutMs',
  max_connection_lifetime: 'maxLifetimeMs',
} as const;

/** The parameters of Prisma's URLs that mean the same on every server. */
export const PRISMA_PARAMETERS = [...Object.keys(SECONDS).slice(1), 'connection_limit', 'statement_cache_size'];

type UrlLimits = { -readonly [Name in keyof PoolLimits]?: number } & { prepare?: boolean };

/** The limits that a URL states. `setting` gives a parameter by its name in `ServerUrl`. */
export function limitsInUrl(driver: string, setting: (name: string) => string | undefined): UrlLimits {
  const count = (name: string, least: number, most: number): number | undefined => {
    const text = setting(name.replaceAll('_', ''));
    if (text === undefined) return undefined;
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw invalidSetting(driver, `${name} must be a whole number from ${least} to ${most}.`);
  };
  const limits: UrlLimits = {};
  for (const [name, limit] of Object.entries(SECONDS)) {
    const seconds = count(name, 0, 1_000_000);
    if (seconds !== undefined) limits[limit] = seconds * 1000 || Infinity;
  }
  const max = count('connection_limit', 1, 10_000);
  if (max !== undefined) limits.max = max;
  if (count('statement_cache_size', 0, 1_000_000) === 0 || setting('pgbouncer') === 'true') limits.prepare = false;
  return limits;
}
