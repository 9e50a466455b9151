import { anyOf, CALLS_FUNCTION, type SqlReader, sqlReader } from '../sql-traits.js';

const RUNS_CODE = String.raw`^(?:call|execute|begin\s+not\s+atomic|if|case|loop|repeat|while|for)\b`;
const LOCKS_TABLES = String.raw`^(?:lock\s+tables?|flush\b.*\b(?:read\s+lock|for\s+export)|backup|xa)\b`;

/** Reads the SQL of MySQL and MariaDB. */
export function mysqlReader(): SqlReader {
  return sqlReader(
    // What `/*!` encloses is code, and so is what follows MariaDB's `SET STATEMENT ... FOR`.
    {
      nests: false,
      skipped: /\s+|(?:--|#)[^\n]*|\/\*M?!\d*|set\s+statement\b[\s\S]*?\bfor\b/iy,
      lineComment: String.raw`(?:--(?=\s|$)|#)[^\n]*`,
      quotedName: '`[^`]*`',
      string: String.raw`'(?:[^'\\]|\\[^]?|'')*'?|"(?:[^"\\]|\\[^]?|"")*"?`,
    },
    {
      // Beginning a transaction gives such locks up.
      refuses: anyOf(LOCKS_TABLES),
      commits: anyOf(
        String.raw`^(?:create|drop)\b(?!\s+(?:(?:or\s+replace\s+)?temporary|prepare)\b)`,
        String.raw`^(?:alter|rename|truncate|grant|revoke|flush|reset|install|uninstall|change|stop|shutdown)\b`,
        String.raw`^(?:check|optimize|repair|begin|start|commit|(?:cache|load)\s+index)\b`,
        String.raw`^analyze\s+(?:(?:no_write_to_binlog|local)\s+)?tables?\b`,
        String.raw`^set\s+(?:password|default\s+role)\b`,
      ),
      // Turning autocommit on commits, if it was off.
      mayCommit: anyOf(RUNS_CODE, String.raw`^set\b.*\bautocommit\s*:?=`),
      runsAlone: /^(?:create|drop)\s+database\b|^set\b.*\b(?:sql_log_bin|binlog_format|gtid_\w+|read_only)\s*:?=/is,
      setsState: anyOf(
        String.raw`^set\b(?!\s+(?:global|persist\w*|password|default\s+role)\b|\s+@@(?:global|persist))`,
        String.raw`^(?:use|prepare|handler|create\s+(?:or\s+replace\s+)?temporary)\b`,
        String.raw`^(?:select|with|do)\b.*\bget_lock\s*\(`,
        LOCKS_TABLES,
      ),
      maySetState: anyOf(RUNS_CODE, String.raw`^do\b|:=|\binto\s+@`, CALLS_FUNCTION),
    },
  );
}
