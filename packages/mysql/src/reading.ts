import type { MysqlClient } from './client.js';
import { READING } from './values.js';

/** A value, as mysql2 offers it to a `typeCast` function. */
interface CastField {
  readonly type: string;
  readonly extendedFormat?: string;
  string(encoding: string): string | null;
}

/** Older releases of mysql2 read JSON, decimals and large integers as the connection is set to, whatever a query asks. */
function castExactly(field: CastField, next: () => unknown): unknown {
  if (field.type === 'JSON' || field.extendedFormat === 'json') return field.string('utf8');
  if (field.type === 'NEWDECIMAL') return field.string('ascii');
  const value = next();
  return field.type === 'LONGLONG' && value !== null && Number.isSafeInteger(Number(value)) ? Number(value) : value;
}

/** The options under which a query on this client loses nothing. `isOwnCopy` says that this mysql2 made the client. */
export function readingFor(client: MysqlClient, isOwnCopy: boolean): object {
  if (!isOwnCopy) return { ...READING, typeCast: castExactly };
  // Only another function overrides a `typeCast` function of the connection.
  const castsTypes = typeof client.config.typeCast === 'function';
  return castsTypes ? { ...READING, typeCast: (_: unknown, next: () => unknown) => next() } : READING;
}
