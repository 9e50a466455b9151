import { anyOf, type SqlReader, sqlReader } from '../sql-traits.js';

/** Reads SQLite's SQL. */
export function sqliteReader(): SqlReader {
  return sqlReader(
    {
      nests: false,
      skipped: /\s+|--[^\n]*/y,
      lineComment: String.raw`--[^\n]*`,
      quotedName: '"[^"]*"|`[^`]*`|\\[[^\\]]*\\]',
      string: "(?:'[^']*'?)+",
    },
    {
      commits: /^(?:commit|end)\b/i,
      runsAlone: anyOf(
        String.raw`^(?:vacuum|reindex|begin|detach)\b`,
        String.raw`^pragma\s+(?:\S+\.)?(?:wal_checkpoint|journal_mode|synchronous|temp_store|auto_vacuum|page_size)\b`,
      ),
      // Other pragmas only tune the database, and last. These change what a statement does.
      setsState: anyOf(
        String.raw`^pragma\s+(?:\S+\.)?(?:foreign_keys|ignore_check_constraints|query_only|busy_timeout|case_sensitive_like|legacy_alter_table|writable_schema|count_changes|reverse_unordered_selects)\s*[=(]`,
      ),
      maySetState: /^(?:pragma\b.*[=(]|attach\b|create\s+temp(?:orary)?\b|create\b.*\btemp\.)/is,
    },
  );
}
