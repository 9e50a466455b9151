import { DatabaseError } from '@athanor/core';
import {
  type ColumnSchema,
  type DataType,
  dataType,
  type TableSchema,
  types,
  withTraits,
} from '@athanor/core/internal';
import type { Channel } from '../channel.js';
import { isNow } from '../sql/literals.js';
import { addNote, type Snapshot } from './snapshot.js';
import { SAMPLE } from './sqlite-values.js';

type Tests = Partial<Record<DataType['kind'], (column: string) => string>>;

const isNoNumber = (column: string): string => `CAST(${column} AS text) IN ('NaN', 'Infinity', '-Infinity')`;

/** For each kind of type, the condition for a value that a model of that type could not write again. */
const TESTS: Readonly<Record<string, Tests>> = {
  postgres: {
    float: isNoNumber,
    numeric: isNoNumber,
    date: (column) => `${column} NOT BETWEEN '0001-01-01' AND '9999-12-31'`,
    time: (column) => `${column} = '24:00'`,
    array: (column) => `array_ndims(${column}) > 1 OR CAST(${column} AS text) ~ '[{,](NULL|NaN|-?[Ii]nfinity)[,}]'`,
  },
  mysql: {
    boolean: (column) => `${column} NOT IN (0, 1)`,
    uuid: (column) =>
      `CONVERT(${column} USING utf8mb4) COLLATE utf8mb4_bin NOT REGEXP '^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$'`,
    date: (column) => `YEAR(${column}) * MONTH(${column}) * DAYOFMONTH(${column}) = 0`,
    time: (column) => `TIME_TO_SEC(${column}) < 0 OR HOUR(${column}) > 23`,
  },
};

/** The columns that hold such a value in the table's first rows. A table that may not be read holds none. */
async function oddColumns(table: TableSchema, channel: Channel): Promise<ColumnSchema[]> {
  const { name: dialect, quote, ddl } = channel.dialect;
  const doubtful = table.columns.filter(({ type }) => TESTS[dialect][type.kind]);
  if (table.view || doubtful.length === 0) return [];
  const name = ddl.name(table);
  // On PostgreSQL a refusal would end the transaction, and a policy may fail for want of a setting.
  const mayRead = `SELECT has_schema_privilege(relnamespace, 'USAGE') AND has_table_privilege(c.oid, 'SELECT') AND relkind <> 'f' AND NOT row_security_active(c.oid)
    FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace WHERE relname = ${ddl.literal(table.name)} AND nspname = ${table.schema === undefined ? 'current_schema()' : ddl.literal(table.schema)}`;
  if (dialect === 'postgres' && !(await channel.value(mayRead))) return [];
  const tests = doubtful.map(
    ({ name, type }, at) => `max(CASE WHEN ${TESTS[dialect][type.kind]?.(quote(name))} THEN 1 ELSE 0 END) AS c${at}`,
  );
  const names = doubtful.map((column) => quote(column.name)).join(', ');
  try {
    const [row] = await channel.rows<Record<string, unknown>>(
      `SELECT ${tests.join(', ')} FROM (SELECT ${names} FROM ${name} LIMIT ${SAMPLE}) AS sample`,
    );
    return doubtful.filter((_, at) => Number(row[`c${at}`]) === 1);
  } catch (error) {
    if (dialect === 'mysql' && error instanceof DatabaseError && error.constructor === DatabaseError) return [];
    throw error;
  }
}

/** The zone that other clients are in unless they choose one, if that is not UTC. */
async function defaultZone(channel: Channel): Promise<string | undefined> {
  const zone = await channel.value(
    channel.dialect.name === 'postgres'
      ? "SELECT reset_val FROM pg_settings WHERE name = 'TimeZone'"
      : "SELECT IF(@@global.time_zone = 'SYSTEM', @@system_time_zone, @@global.time_zone)",
  );
  return /^((etc\/)?(utc|gmt|uct|universal|zulu)|\+00:00)$/i.test(String(zone)) ? undefined : String(zone);
}

function hasLocalDefault({ type, sqlType = '', default: given = '' }: ColumnSchema, { dialect }: Channel): boolean {
  if (type.kind !== 'timestamp' || (type.zone !== false && !/^datetime/i.test(sqlType))) return false;
  return /^localtimestamp/i.test(given) || (isNow(given, dialect.name) && !/utc_/i.test(given));
}

/** Gives the columns of PostgreSQL or MySQL the types that can write again what they hold. */
export async function fitServerValues(
  tables: readonly TableSchema[],
  snapshot: Snapshot,
  channel: Channel,
): Promise<TableSchema[]> {
  const hasLocal = tables.some((table) => table.columns.some((column) => hasLocalDefault(column, channel)));
  const zone = hasLocal ? await defaultZone(channel) : undefined;
  const fitted: TableSchema[] = [];
  for (const table of tables) {
    const odd = await oddColumns(table, channel);
    const columns = table.columns.map((column) => {
      const { name, type, sqlType } = column;
      if (zone && hasLocalDefault(column, channel)) {
        const clash = `${name} has no zone. Its default is the time in ${zone} for other clients, and in UTC for Athanor, which reads all its values as UTC.`;
        addNote(snapshot, table, clash);
      }
      if (!odd.includes(column)) return column;
      if (type.behavior.isSpecial) return { ...column, type: withTraits(type, { special: true }) };
      const [plain, what] =
        type.kind === 'boolean'
          ? [types.smallint, 'more than 0 and 1, so it is a number']
          : [dataType({ kind: 'string', length: 36 }), 'more than UUIDs in lower case, so it is text'];
      addNote(snapshot, table, `${name} is ${sqlType}, but holds ${what}.`);
      return { ...column, type: plain };
    });
    fitted.push({ ...table, columns });
  }
  return fitted;
}
