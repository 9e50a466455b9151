/** What is learned about a connection when it is first used. */
export interface SessionFacts {
  readonly mariadb: boolean;
  /** Such as `10.11.19`. */
  readonly version: string;
  readonly maxPacket: number;
  readonly connectionId: string;
  /** Tells the nodes behind one address apart. */
  readonly node: string;
  readonly utf8: boolean;
  /** That of the database, if it is one of utf8mb4. */
  readonly collation: string | undefined;
  readonly foldsTableNames: boolean;
  /** Its binary log holds statements, with which InnoDB refuses to write under READ COMMITTED. */
  readonly logsStatements: boolean;
  /** The server runs SQL of its own on each new connection, which a reset would undo. */
  readonly hasInitSql: boolean;
}

/** An expression whose value is the `node` of the server that answers. */
export const NODE_SQL = "CONCAT(@@hostname, ':', @@port, ':', @@server_id)";

export const FACTS_SQL = `SELECT VERSION(), @@max_allowed_packet, CONNECTION_ID(), ${NODE_SQL}, @@character_set_client, @@character_set_results, @@collation_database, @@lower_case_table_names, @@log_bin AND @@binlog_format = 'STATEMENT', @@init_connect <> '' LIMIT 1`;

/** Whether the server refuses ordinary writes. A replica is known only by that. */
export const ROLE_SQL = "SELECT CAST(@@global.read_only AS CHAR) NOT IN ('0', 'OFF') LIMIT 1";

/** Gives a row for each kind of semi-synchronous replication that makes this server's commits wait. */
export const SEMI_SYNC_SQL =
  "SHOW GLOBAL VARIABLES WHERE Variable_name IN ('rpl_semi_sync_master_enabled', 'rpl_semi_sync_source_enabled') AND Value = 'ON'";

/** Reads the row of `FACTS_SQL`. */
export function readFacts(row: readonly unknown[]): SessionFacts {
  const [version, maxPacket, connectionId, node, sent, received, collation, ...flags] = row.map(String);
  const [foldsTableNames, logsStatements, hasInitSql] = flags.map((flag) => Number(flag) > 0);
  return {
    mariadb: /mariadb/i.test(version),
    version: /^(?:5\.5\.5-)?([\d.]+)/.exec(version)?.[1] ?? version,
    maxPacket: Number(maxPacket),
    connectionId,
    node,
    utf8: sent === 'utf8mb4' && received === 'utf8mb4',
    collation: /^utf8mb4_\w+$/.exec(collation)?.[0],
    foldsTableNames,
    logsStatements,
    hasInitSql,
  };
}

const ADDED_MODES = 'STRICT_ALL_TABLES,STRICT_TRANS_TABLES,NO_AUTO_VALUE_ON_ZERO';
/**
 * These change what the dialect's SQL or a stored value means, or hide a table's options. ANSI_QUOTES and
 * PIPES_AS_CONCAT stay, also when ANSI brought them, as raw SQL may count on them and the dialect does not mind.
 */
const REMOVED_MODES = [
  ...['NO_BACKSLASH_ESCAPES', 'EMPTY_STRING_IS_NULL', 'PAD_CHAR_TO_FULL_LENGTH', 'HIGH_NOT_PRECEDENCE'],
  ...['ANSI', 'DB2', 'MAXDB', 'MSSQL', 'MYSQL323', 'MYSQL40', 'ORACLE', 'POSTGRESQL'],
  ...['NO_FIELD_OPTIONS', 'NO_KEY_OPTIONS', 'NO_TABLE_OPTIONS'],
];

function sqlMode(mariadb: boolean): string {
  // Unlike MySQL, MariaDB does not see that grouping by a key settles the other columns.
  const removed = mariadb ? [...REMOVED_MODES, 'ONLY_FULL_GROUP_BY'] : REMOVED_MODES;
  const all = `CONCAT(',', @@session.sql_mode, ',${ADDED_MODES}${mariadb ? ',SIMULTANEOUS_ASSIGNMENT' : ''}')`;
  return `SUBSTRING(${removed.reduce((sql, mode) => `REPLACE(${sql}, ',${mode},', ',')`, all)}, 2)`;
}

const atLeast = (name: string, least: number): string => `CAST(GREATEST(@@session.${name}, ${least}) AS UNSIGNED)`;

function settingsFor({ mariadb, version, logsStatements }: SessionFacts): [name: string, value: string][] {
  const [major, minor, patch] = version.split('.').map(Number);
  const oldName = mariadb && (major < 11 || (major === 11 && minor < 1));
  const hashesSets = !mariadb && (major > 8 || (major === 8 && minor >= 2));
  const generatesKeys = !mariadb && (major > 8 || (major === 8 && (minor > 0 || patch >= 30)));
  const engine = '@@session.default_storage_engine';
  return Object.entries({
    time_zone: "'+00:00'",
    sql_mode: sqlMode(mariadb),
    [oldName ? 'tx_isolation' : 'transaction_isolation']: logsStatements ? "'REPEATABLE-READ'" : "'READ-COMMITTED'",
    autocommit: '1',
    completion_type: "'NO_CHAIN'",
    sql_auto_is_null: '0',
    // These engines have no transactions, and ignore foreign keys.
    default_storage_engine: `IF(${engine} IN ('MyISAM', 'Aria', 'MEMORY'), 'InnoDB', ${engine})`,
    // Errors name their table and constraint only in their text.
    lc_messages: "'en_US'",
    sql_quote_show_create: '1',
    // Past these limits the server cuts a result short, or sorts by the start of a text. A sort needs room for 15 keys.
    sql_select_limit: '18446744073709551615',
    group_concat_max_len: '1073741824',
    [mariadb ? 'max_recursive_iterations' : 'cte_max_recursion_depth']: '4294967295',
    div_precision_increment: atLeast('div_precision_increment', 4),
    max_sort_length: atLeast('max_sort_length', 8192),
    sort_buffer_size: atLeast('sort_buffer_size', 2_097_152),
    // A cursor stops reading while its rows are being worked on.
    net_write_timeout: '86400',
    // With hashing, MySQL 8.4 gives wrong rows for an EXCEPT or INTERSECT that runs once for each outer row.
    ...(hashesSets && { optimizer_switch: "'hash_set_operations=off'" }),
    // A key that the server adds to a table without one is no part of its model.
    ...(generatesKeys && { show_gipk_in_create_table_and_information_schema: 'OFF' }),
  });
}

/**
 * Makes Athanor's settings. A `borrowed` connection keeps its collation, and its old settings go in user variables
 * for `restoreSql`.
 */
export function settingsSql(facts: SessionFacts, borrowed: boolean): string {
  const settings = settingsFor(facts);
  // Only NAMES gives placeholders and literals one collation. With `collation_connection` alone they cannot be mixed.
  const names = `NAMES utf8mb4${facts.collation ? ` COLLATE ${facts.collation}` : ''}`;
  const first = borrowed ? settings.map(([name]) => `@athanor_${name} = @@session.${name}`) : [names];
  return `SET ${[...first, ...settings.map(([name, value]) => `SESSION ${name} = ${value}`)].join(', ')}`;
}

/** Brings back the settings that `settingsSql` saved. */
export function restoreSql(facts: SessionFacts): string {
  const restored = settingsFor(facts).map(([name]) => `SESSION ${name} = @athanor_${name}`);
  return `SET ${restored.join(', ')}`;
}
