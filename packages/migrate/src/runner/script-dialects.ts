import type { DialectName } from '@athanor/core/internal';
import type { Channel } from '../channel.js';

/** What a script needs on one database, where a client with settings of its own runs it, and may go on after an error. */
export interface ScriptDialect {
  /** The command that runs a script and stops at an error. */
  readonly client: string;
  /** Gives the client's session the settings that decide what a statement does to values. */
  start(channel: Channel): Promise<string[]>;
  /** Fails, now or at `commit`, if `query` finds a row. `message` is a literal. */
  guard(query: string, message: string): string;
  readonly commit: readonly string[];
  readonly end: readonly string[];
}

const REFUSALS = 'temp.athanor_refusals';

export const SCRIPT_DIALECTS: Readonly<Record<DialectName, ScriptDialect>> = {
  sqlite: {
    client: 'sqlite3 -bail',
    start: async () => [
      'PRAGMA foreign_keys = OFF;',
      `CREATE TABLE IF NOT EXISTS ${REFUSALS} (reason TEXT NOT NULL);`,
      `DELETE FROM ${REFUSALS};`,
    ],
    // A rollback here would leave the rest, a DROP TABLE too, to run outside the transaction.
    guard: (query, message) => `INSERT INTO ${REFUSALS} SELECT ${message} WHERE EXISTS (${query});`,
    commit: [`SELECT reason FROM ${REFUSALS};`, `UPDATE OR ROLLBACK ${REFUSALS} SET reason = NULL;`, 'COMMIT;'],
    end: ['', `DROP TABLE ${REFUSALS};`, 'PRAGMA foreign_keys = ON;'],
  },
  postgres: {
    client: 'psql -v ON_ERROR_STOP=1',
    async start(channel) {
      const names = ['client_encoding', 'TimeZone', 'DateStyle', 'standard_conforming_strings', 'extra_float_digits'];
      const lines: string[] = [];
      for (const name of names) {
        const value = String(await channel.value('SELECT current_setting($1)', [name]));
        lines.push(`SET ${name} = ${channel.dialect.ddl.literal(value)};`);
      }
      const path = await channel.value("SELECT current_setting('search_path')");
      return path ? [...lines, `SET search_path = ${path};`] : lines;
    },
    guard: (query, message) =>
      `DO $athanor$ BEGIN IF EXISTS (${query}) THEN RAISE EXCEPTION '%', ${message}; END IF; END $athanor$;`,
    commit: ['COMMIT;'],
    end: [],
  },
  mysql: {
    client: 'mysql, without --force',
    async start(channel) {
      const [mode, collation, engine] = [
        await channel.value('SELECT @@session.sql_mode'),
        await channel.value('SELECT @@session.collation_connection'),
        await channel.value('SELECT @@session.default_storage_engine'),
      ].map((value) => channel.dialect.ddl.literal(String(value)));
      return [
        `SET NAMES utf8mb4 COLLATE ${collation};`,
        `SET time_zone = '+00:00', sql_mode = ${mode};`,
        `SET autocommit = 1, completion_type = 'NO_CHAIN', default_storage_engine = ${engine};`,
      ];
    },
    // Only a stored program can raise an error by condition, but a setting refuses a value and quotes it.
    guard: (query, message) => `SET time_zone = IF(EXISTS (${query}), ${message}, '+00:00');`,
    commit: ['COMMIT;'],
    end: [],
  },
};
