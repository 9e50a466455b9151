import { type Dialect, type Sql, sql } from '@athanor/core';
import { types } from '@athanor/core/internal';
import type { Channel } from '../channel.js';
import { MigrationError } from '../errors.js';
import { hasTable } from '../reflect/read-schema.js';
import { HISTORY_TABLE } from '../reflect/snapshot.js';
import { FORMAT, type MigrationFile } from './files.js';

/** A row of the migration table. */
export interface HistoryRow {
  readonly name: string;
  readonly checksum: string;
  /** `applying` and `reverting` are a run without a transaction that has not come to its end. */
  readonly state: 'applied' | 'applying' | 'reverting';
  /** The statements of such a run that took effect. */
  readonly progress: readonly string[];
  readonly appliedAt: Date;
}

const table = sql.raw(HISTORY_TABLE);

export function createHistory({ ddl, name }: Dialect): Sql {
  return sql.raw(`CREATE TABLE IF NOT EXISTS ${HISTORY_TABLE} (
  name VARCHAR(190) NOT NULL PRIMARY KEY,
  ordinal INTEGER NOT NULL,
  format INTEGER NOT NULL,
  checksum VARCHAR(64) NOT NULL,
  state VARCHAR(16) NOT NULL,
  progress ${ddl.typeName(types.text)},
  applied_at VARCHAR(32) NOT NULL
)${name === 'mysql' ? ' ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin' : ''}`);
}

export function insertRow({ name, checksum }: MigrationFile, state: HistoryRow['state']): Sql {
  return sql`INSERT INTO ${table} (name, ordinal, format, checksum, state, applied_at)
SELECT ${name}, coalesce(max(ordinal), 0) + 1, ${sql.raw(String(FORMAT))}, ${checksum}, ${state}, ${new Date().toISOString()} FROM ${table}`;
}

export function updateRow(
  { name, checksum }: MigrationFile,
  state: HistoryRow['state'],
  progress?: readonly string[],
): Sql {
  const done = progress ? JSON.stringify(progress) : null;
  return sql`UPDATE ${table} SET state = ${state}, checksum = ${checksum}, progress = ${done} WHERE name = ${name}`;
}

export function deleteRow(name: string): Sql {
  return sql`DELETE FROM ${table} WHERE name = ${name}`;
}

export const hasHistory = (channel: Channel): Promise<boolean> => hasTable(channel, HISTORY_TABLE);

/** The migrations that have run, oldest first. */
export async function readHistory(channel: Channel): Promise<HistoryRow[]> {
  if (!(await hasHistory(channel))) return [];
  type Stored = Record<'name' | 'checksum' | 'state' | 'applied_at', string> & {
    format: number;
    ordinal: number;
    progress: string | null;
  };
  const rows = await channel.rows<Stored>(`SELECT * FROM ${HISTORY_TABLE}`);
  const strange = rows.find(({ format }) => format !== FORMAT);
  if (strange) {
    throw new MigrationError(
      `The table ${HISTORY_TABLE} has a row of format ${strange.format}, and this version reads format ${FORMAT}. Upgrade @athanor/migrate.`,
    );
  }
  return rows
    .sort((a, b) => a.ordinal - b.ordinal)
    .map(({ name, checksum, state, progress, applied_at }) => ({
      name,
      checksum,
      state: state as HistoryRow['state'],
      progress: JSON.parse(progress ?? '[]'),
      appliedAt: new Date(applied_at),
    }));
}

/** Makes the row of one migration stand for another, in its place in the order. */
export function replaceRow(old: string, { name, checksum }: MigrationFile): Sql {
  return sql`UPDATE ${table} SET name = ${name}, checksum = ${checksum} WHERE name = ${old}`;
}
