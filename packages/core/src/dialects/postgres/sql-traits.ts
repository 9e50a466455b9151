import { anyOf, CALLS_FUNCTION, type SqlReader, sqlReader } from '../sql-traits.js';

/** Reads PostgreSQL's SQL. The server itself refuses a procedure's COMMIT inside a transaction. */
export function postgresReader(): SqlReader {
  return sqlReader(
    {
      nests: true,
      skipped: /\s+|--[^\r\n]*/y,
      lineComment: String.raw`--[^\r\n]*`,
      quotedName: '"[^"]*"',
      // A string with escapes goes on in the next quotes, if only a line break is between.
      string: String.raw`e'(?:[^'\\]|\\[^]?|''|'\s*\n\s*')*'?|(?:'[^']*'?)+|(?<tag>\$(?:[a-z_\x80-\uffff][\w\x80-\uffff]*)?\$)[^]*?(?:\k<tag>|$)`,
    },
    {
      commits: /^(?:commit(?!\s+prepared)|end|prepare\s+transaction)\b/i,
      runsAlone: anyOf(
        String.raw`^(?:vacuum|reindex|cluster|discard\s+all|(?:commit|rollback)\s+prepared)\b`,
        String.raw`^(?:create|drop)\s+(?:database|tablespace|subscription|(?:unique\s+)?index\s+concurrently)\b`,
        String.raw`^alter\s+(?:system|subscription|database\b.*\bset\s+tablespace)\b`,
        String.raw`^alter\s+table\b.*\bdetach\s+partition\b.*\bconcurrently\b`,
      ),
      prefersAlone: /^(?:call|do|begin|start)\b/i,
      setsState: anyOf(
        String.raw`^set\b(?!\s+(?:local|transaction|constraints)\b)`,
        String.raw`^(?:listen|load|prepare(?!\s+transaction\b))\b|^declare\b.*\bwith\s+hold\b`,
        String.raw`^create\s+(?:or\s+replace\s+)?(?:(?:global|local)\s+)?temp(?:orary)?\b(?!.*\bon\s+commit\s+drop\b)`,
        String.raw`^(?:select|with)\b.*\b(?:into\s+temp(?:orary)?\b|pg_(?:try_)?advisory_lock(?:_shared)?\s*\()`,
        String.raw`^(?:select|with)\b.*\bset_config\s*\([^()]*,\s*false\s*\)`,
      ),
      maySetState: anyOf(
        String.raw`^(?:reset|discard|call|do|execute)\b|\bpg_temp\.`,
        String.raw`\bset_config\s*\((?![^()]*,\s*true\s*\))`,
        CALLS_FUNCTION,
      ),
    },
  );
}
