import { OBJECTS_TABLE, parentsFirst } from '@athanor/core/internal';
import type { Channel } from '../channel.js';
import { HISTORY_TABLE, type Note } from '../reflect/snapshot.js';
import type { Kind, Row } from './postgres-kind.js';
import { POSTGRES_KINDS } from './postgres-kinds.js';
import type { Inventory, StoredObject } from './stored-object.js';

/** An object of PostgreSQL, with what it depends on according to `pg_depend`. */
export interface PostgresObject extends StoredObject {
  /** Its catalog and its oid there, as in `pg_class:16390`. */
  readonly key: string;
  readonly subject: string;
  readonly uses: Set<PostgresObject>;
}

interface Grant {
  readonly verb: 'GRANT' | 'REVOKE';
  readonly privilege: string;
  readonly role: string;
  readonly grantable: boolean;
}

interface Found extends Row {
  readonly oid: string;
  readonly schema: string | null;
  readonly on: { name: string; schema: string | null } | null;
  readonly owner: string | null;
  readonly comment: string | null;
  readonly grants: Grant[] | null;
}

const FIRST_USER_OID = 16384;

const quotedName = (name: string, space: string): string =>
  `CASE WHEN ${space}.nspname = current_schema() THEN '' ELSE quote_ident(${space}.nspname) || '.' END || quote_ident(${name})`;

const ROLE = `CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END`;

/** How an object's grants differ from those that a new one has. */
function grantsOf({ acl, owner, catalog }: Kind): string {
  if (!acl) return 'NULL';
  const [given, usual] = [acl[0], `acldefault('${acl[1]}', ${owner})`];
  const lacking = (verb: string, list: string, other: string): string =>
    `SELECT '${verb}' AS verb, privilege_type AS privilege, ${ROLE} AS role, is_grantable AS grantable FROM aclexplode(${list}) x
     WHERE ${given} IS NOT NULL AND (x.is_grantable OR (grantee, privilege_type) NOT IN (SELECT grantee, privilege_type FROM aclexplode(${other})))`;
  const ofColumns = ` UNION ALL SELECT 'GRANT', privilege_type || ' (' || quote_ident(attname) || ')', ${ROLE}, is_grantable
    FROM pg_attribute, aclexplode(attacl) WHERE attrelid = o.oid AND NOT attisdropped`;
  return `(SELECT json_agg(g) FROM (${lacking('REVOKE', usual, given)} UNION ALL ${lacking('GRANT', given, usual)}${catalog === 'pg_class' ? ofColumns : ''}) g)`;
}

function queryFor(kind: Kind, isTemporary: boolean): string {
  const { catalog, name, table, owner, where = 'TRUE', columns = 'NULL' } = kind;
  const isPartition = kind === POSTGRES_KINDS.table;
  const parent =
    table ?? (isPartition ? '(SELECT inhparent FROM pg_inherits WHERE inhrelid = o.oid AND o.relispartition)' : '0');
  const isOfExtension = (of: string, oid: string): string =>
    `EXISTS (SELECT FROM pg_depend WHERE classid = '${of}'::regclass AND objid = ${oid} AND deptype = 'e')`;
  const inScope = isTemporary
    ? 'n.oid = pg_my_temp_schema()'
    : catalog === 'pg_extension'
      ? 'TRUE'
      : "n.nspname !~ '^pg_' AND n.nspname <> 'information_schema'";
  // OFFSET keeps the server from describing an object before it has seen that it is wanted.
  return `SELECT o.oid::text AS oid, ${name}::text AS name, nullif(n.nspname, current_schema())::text AS schema,
      ${quotedName(name, 'n')} AS quoted, ${quotedName('r.relname', 'rn')} AS "table",
      CASE WHEN r.oid IS NOT NULL THEN json_build_object('name', r.relname, 'schema', nullif(rn.nspname, current_schema())) END AS "on",
      ${owner ? `nullif(nullif(${owner}::regrole::text, quote_ident(current_user)), 'pg_database_owner')` : 'NULL'} AS owner,
      (SELECT description FROM pg_description WHERE objoid = o.oid AND classoid = '${catalog}'::regclass AND objsubid = 0) AS comment,
      ${grantsOf(kind)} AS grants, ${columns}
    FROM (SELECT * FROM ${catalog} WHERE oid >= ${catalog === 'pg_namespace' ? 0 : FIRST_USER_OID} OFFSET 0) o
    LEFT JOIN pg_class r ON r.oid = ${parent} LEFT JOIN pg_namespace rn ON rn.oid = r.relnamespace
    JOIN pg_namespace n ON n.oid = ${kind.namespace ?? 'r.relnamespace'}
    WHERE ${inScope} AND ${where} AND NOT ${isOfExtension(catalog, 'o.oid')} AND NOT ${isOfExtension('pg_class', 'r.oid')}
    ORDER BY n.nspname, ${table ? 'r.relname, ' : ''}${name}, o.oid`;
}

/** One statement for each role, so that its grants stay together as they were given. */
function grantStatements(grants: readonly Grant[], subject: string): string[] {
  const on = subject
    .replace(/^(MATERIALIZED )?VIEW/, 'TABLE')
    .replace(/^AGGREGATE/, 'FUNCTION')
    .replace(/\(\*\)$/, '()');
  const statements = new Map<string, string[]>();
  for (const { verb, privilege, role, grantable } of grants) {
    const key = `${verb}\0 ON ${on} ${verb === 'GRANT' ? 'TO' : 'FROM'} ${role}${grantable ? ' WITH GRANT OPTION' : ''}`;
    statements.set(key, [...(statements.get(key) ?? []), privilege]);
  }
  return [...statements].map(([key, privileges]) => key.replace('\0', () => ` ${privileges.join(', ')}`));
}

/** The objects of one kind, or with `isTemporary`, those in the session's own schema. */
export async function readKind(channel: Channel, name: string, isTemporary = false): Promise<PostgresObject[]> {
  const { dialect } = channel;
  const kind = POSTGRES_KINDS[name];
  const rows = await channel.rows<Found & { counts?: unknown }>(queryFor(kind, isTemporary));
  return rows.map((row) => {
    const { subject, drop = `DROP ${subject}`, after = [], ...definition } = kind.define(row as never, dialect);
    // An extension brings its own comment, and so does a new database's schema.
    const comment = name === 'extension' || row.comment === 'standard public schema' ? null : row.comment;
    const remark = comment && `COMMENT ON ${subject} IS ${dialect.ddl.literal(comment)}`;
    const isClosed = (definition.options as { closed?: boolean } | undefined)?.closed;
    return {
      ...definition,
      kind: definition.kind ?? name,
      key: `${kind.catalog}:${row.oid}`,
      name: row.name,
      schema: kind.table || name === 'schema' ? undefined : (row.schema ?? undefined),
      on: row.on ? { name: row.on.name, schema: row.on.schema ?? undefined } : undefined,
      subject,
      drop,
      after: [...after, remark].filter((statement): statement is string => !!statement),
      access: [
        // The sequence of a column has the owner of its table.
        ...(row.owner && !row.counts ? [`ALTER ${subject} OWNER TO ${row.owner}`] : []),
        ...(isClosed ? [`REVOKE USAGE ON ${subject} FROM PUBLIC`] : []),
        ...grantStatements(row.grants ?? [], subject).filter(
          (sql) => sql !== 'GRANT USAGE ON SCHEMA "public" TO PUBLIC',
        ),
      ],
      uses: new Set(),
    };
  });
}

/** All the objects, and the way from a part of one, such as a view's rule or a table's row type, to the whole. */
export interface PostgresInventory extends Inventory<PostgresObject> {
  wholeOf(key: string): PostgresObject | undefined;
}

const DESCRIBED = `(SELECT type || ' ' || identity FROM pg_identify_object(o.tableoid, o.oid, 0))`;

/** What is in the database that no kind reads. */
const UNREAD = Object.entries({
  pg_opfamily: 'TRUE',
  pg_conversion: 'TRUE',
  pg_language: 'TRUE',
  pg_foreign_server: 'TRUE',
  pg_publication: 'TRUE',
  pg_event_trigger: 'TRUE',
  pg_default_acl: 'TRUE',
  pg_ts_parser: 'TRUE',
  pg_ts_template: 'TRUE',
  pg_class: "relkind = 'f'",
  pg_type: "typtype = 'b' AND typcategory <> 'A'",
}).map(
  ([catalog, where]) =>
    `SELECT ${DESCRIBED} AS what FROM ${catalog} o WHERE oid >= ${FIRST_USER_OID} AND ${where}
     AND NOT EXISTS (SELECT FROM pg_depend WHERE classid = o.tableoid AND objid = o.oid AND deptype IN ('e', 'i'))`,
);

const TABLESPACES = `SELECT 'tablespace of ' || ${DESCRIBED} FROM pg_class o WHERE oid >= ${FIRST_USER_OID} AND reltablespace <> 0 AND relkind <> 't'`;

export async function readPostgresObjects(channel: Channel): Promise<PostgresInventory> {
  const all: PostgresObject[] = [];
  for (const name of Object.keys(POSTGRES_KINDS)) all.push(...(await readKind(channel, name)));
  const byKey = new Map(all.map((object) => [object.key, object]));
  const edges = await channel.rows<{ from: string; to: string; type: string }>(
    `SELECT DISTINCT classid::regclass::text || ':' || objid AS "from", refclassid::regclass::text || ':' || refobjid AS "to", deptype::text AS type
     FROM pg_depend WHERE objid >= ${FIRST_USER_OID} AND refobjid >= ${FIRST_USER_OID} ORDER BY 3, 1, 2`,
  );
  // Internal and extension dependencies sort after automatic ones, and so win.
  const wholes = new Map(
    edges.filter(({ type, from, to }) => 'aei'.includes(type) && from !== to).map(({ from, to }) => [from, to]),
  );
  const wholeOf = (key: string | undefined): PostgresObject | undefined =>
    key === undefined ? undefined : (byKey.get(key) ?? wholeOf(wholes.get(key)));
  for (const { from, to, type } of edges) {
    const [user, used] = [wholeOf(from), wholeOf(to)];
    if (!user || !used || user === used) continue;
    // A sequence belongs to a column, yet is made before it. That of an identity is made by the column.
    if (user.kind === 'sequence' && type === 'a') used.uses.add(user);
    else user.uses.add(used);
  }
  // A foreign key needs the indexes of all the partitions that it points at.
  const isForeignKey = ({ options }: PostgresObject): boolean =>
    (options as { type?: string } | undefined)?.type === 'f';
  const isOurs = ({ name, on }: PostgresObject): boolean =>
    [HISTORY_TABLE, OBJECTS_TABLE].includes((on ?? { name }).name);
  const listed = [...all.filter((object) => !isForeignKey(object)), ...all.filter(isForeignKey)].filter(
    (one) => !isOurs(one),
  );
  const unread = await channel.rows<{ what: string }>([...UNREAD, TABLESPACES].join(' UNION ALL '));
  const notes = unread.map(
    ({ what }): Note => ({ table: what, message: 'It is left out. Declare it with sqlObject().' }),
  );
  return { objects: parentsFirst(listed, ({ uses }) => [...uses]), notes, wholeOf };
}
