import type { Dialect } from '@athanor/core/internal';

/** What every kind's query gives, besides its own columns. */
export interface Row {
  readonly name: string;
  /** Its quoted name, with its schema unless that is the default. */
  readonly quoted: string;
  /** The same for the table that it belongs to. */
  readonly table: string;
}

/** How a row of the catalog is made again. */
export interface Definition {
  /** What names it after DROP and COMMENT ON. */
  readonly subject: string;
  readonly create: string;
  /** The default is DROP and its subject. */
  readonly drop?: string | undefined;
  readonly kind?: string | undefined;
  readonly after?: readonly (string | false | null)[] | undefined;
  readonly exists?: string | undefined;
  readonly options?: object | undefined;
  readonly implied?: boolean | undefined;
}

/** One kind of object of PostgreSQL. Each part is SQL in which `o` is its row. */
export interface Kind {
  readonly catalog: string;
  readonly name: string;
  readonly namespace?: string;
  /** The table that it belongs to, which is then `r`. */
  readonly table?: string;
  readonly owner?: string;
  /** Its grants, and the letter by which `acldefault` knows its kind. */
  readonly acl?: readonly [column: string, letter: string];
  readonly where?: string;
  readonly columns?: string;
  define(row: never, dialect: Dialect): Definition;
}

/** The server casts a list of strings in a way that it would spell otherwise when it read that back. */
const LIST =
  /\(("(?:[^"]|"")+"|\w+)\)::text (= ANY|<> ALL) \(\(ARRAY\[((?:'(?:[^']|'')*'::character varying(?:, )?)+)\]\)::text\[\]\)/g;

/** SQL from the server, as text that gives the same SQL again. */
export const faithful = (sql: string): string =>
  sql.replace(LIST, (_, column, operator, items) => `${column} ${operator === '= ANY' ? 'IN' : 'NOT IN'} (${items})`);

/** The name of a collation, unless it is the usual one. */
export const COLLATION = (column: string, usual: string): string =>
  `(SELECT collname FROM pg_collation WHERE oid = ${column} AND oid <> ${usual})`;

/** A sequence's numbers as text, from `pg_sequence` as `s`. */
export const SEQUENCE = `json_build_object('type', format_type(s.seqtypid, NULL), 'start', s.seqstart::text,
  'increment', s.seqincrement::text, 'min', s.seqmin::text, 'max', s.seqmax::text, 'cache', s.seqcache::text, 'cycle', s.seqcycle)`;

/** A query that gives a row if a function such as `to_regclass` finds the name. */
export const known = (finder: string, name: string, { ddl }: Dialect): string =>
  `SELECT 1 WHERE ${finder}(${ddl.literal(name)}) IS NOT NULL`;

/** A query that gives a row if the catalog has the name. */
export const listed = (catalog: string, prefix: string, name: string, { ddl }: Dialect, more = ''): string =>
  `SELECT 1 FROM ${catalog} WHERE ${prefix}name = ${ddl.literal(name)}${more}`;
