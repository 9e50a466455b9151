import { type Dialect, sequenceClauses } from '@athanor/core/internal';
import { COLLATION, faithful, type Kind, type Row, SEQUENCE } from './postgres-kind.js';
import { statedNumbers } from './sequences.js';

interface Column {
  readonly name: string;
  readonly type: string;
  readonly collation: string | null;
  readonly expression: string | null;
  readonly generated: string;
  readonly identity: string;
  /** It is NOT NULL, and not just by inheritance. */
  readonly required: boolean;
  /** The name of its NOT NULL, which PostgreSQL 18 keeps. */
  readonly requiredBy: string | null;
  readonly local: boolean;
  /** The sequence that belongs to it. */
  readonly sequence: { name: string; numbers: object } | null;
  readonly comment: string | null;
  /** What follows ALTER COLUMN, for each setting that is not the usual one. */
  readonly settings: (string | null)[];
}

/** Only the documented options are a user's. Some builds of the server keep marks of their own beside them. */
const COLUMN_OPTIONS = `(SELECT 'SET (' || string_agg(one, ', ') || ')' FROM unnest(a.attoptions) one WHERE one ~ '^n_distinct(_inherited)?=')`;

const COLUMNS = `(
  SELECT coalesce(json_agg(json_build_object(
    'name', quote_ident(a.attname), 'type', format_type(a.atttypid, a.atttypmod) || repeat('[]', a.attndims - 1),
    'collation', CASE WHEN ${COLLATION('a.attcollation', 't.typcollation')} IS NOT NULL THEN a.attcollation::regcollation::text END,
    'expression', pg_get_expr(d.adbin, d.adrelid), 'generated', a.attgenerated, 'identity', a.attidentity,
    'required', a.attnotnull AND (a.attislocal OR o.relispartition OR NOT EXISTS (
      SELECT FROM pg_inherits JOIN pg_attribute p ON p.attrelid = inhparent WHERE inhrelid = o.oid AND p.attname = a.attname AND p.attnotnull)),
    'local', a.attislocal OR o.relispartition, 'comment', col_description(o.oid, a.attnum),
    'requiredBy', (SELECT quote_ident(conname) FROM pg_constraint WHERE conrelid = o.oid AND contype = 'n' AND conkey[1] = a.attnum
      AND conname <> o.relname || '_' || a.attname || '_not_null'),
    'sequence', (SELECT json_build_object('name', s.seqrelid::regclass::text, 'numbers', ${SEQUENCE})
      FROM pg_depend p JOIN pg_sequence s ON s.seqrelid = p.objid AND p.classid = 'pg_class'::regclass
      WHERE p.refclassid = 'pg_class'::regclass AND p.refobjid = o.oid AND p.refobjsubid = a.attnum LIMIT 1),
    'settings', ARRAY[
      'SET STATISTICS ' || nullif(a.attstattarget, -1), ${COLUMN_OPTIONS},
      'SET STORAGE ' || CASE nullif(a.attstorage, t.typstorage) WHEN 'p' THEN 'PLAIN' WHEN 'e' THEN 'EXTERNAL' WHEN 'm' THEN 'MAIN' WHEN 'x' THEN 'EXTENDED' END,
      'SET COMPRESSION ' || CASE to_json(a) ->> 'attcompression' WHEN 'p' THEN 'pglz' WHEN 'l' THEN 'lz4' END]
  ) ORDER BY a.attnum), '[]')
  FROM pg_attribute a JOIN pg_type t ON t.oid = a.atttypid LEFT JOIN pg_attrdef d ON d.adrelid = a.attrelid AND d.adnum = a.attnum
  WHERE a.attrelid = o.oid AND a.attnum > 0 AND NOT a.attisdropped) AS columns`;

const PARAMETERS = `array_to_string(o.reloptions || ARRAY(SELECT 'toast.' || unnest(reloptions) FROM pg_class WHERE oid = o.reltoastrelid), ', ') AS parameters`;

function columnClause(column: Column, dialect: Dialect): string {
  const { name, type, collation, expression, generated, identity, required, requiredBy, sequence } = column;
  const counter =
    sequence &&
    `SEQUENCE NAME ${sequence.name}${sequenceClauses({ ...statedNumbers(sequence.numbers, dialect), type: undefined }, dialect)}`;
  const clauses = [
    `${name} ${type}`,
    collation && `COLLATE ${collation}`,
    expression && !generated && `DEFAULT ${faithful(expression)}`,
    expression &&
      generated &&
      `GENERATED ALWAYS AS (${faithful(expression)}) ${generated === 's' ? 'STORED' : 'VIRTUAL'}`,
    identity && counter && `GENERATED ${identity === 'a' ? 'ALWAYS' : 'BY DEFAULT'} AS IDENTITY (${counter})`,
    required && `${requiredBy ? `CONSTRAINT ${requiredBy} ` : ''}NOT NULL`,
  ];
  return clauses.filter(Boolean).join(' ');
}

/** What a column has that its clause does not say. One that is inherited, or of a view, has no clause. */
function afterColumn(column: Column, table: string, hasClause: boolean, { ddl }: Dialect): (string | false | null)[] {
  const { name, expression, generated, required, sequence, identity, comment } = column;
  const actions = [
    !hasClause && !generated && expression && `SET DEFAULT ${expression}`,
    !hasClause && required && 'SET NOT NULL',
    ...column.settings,
  ];
  return [
    ...actions.map((action) => action && `ALTER TABLE ${table} ALTER COLUMN ${name} ${action}`),
    !identity && sequence && `ALTER SEQUENCE ${sequence.name} OWNED BY ${table}.${name}`,
    comment && `COMMENT ON COLUMN ${table}.${name} IS ${ddl.literal(comment)}`,
  ];
}

interface Relation extends Row {
  readonly columns: Column[];
  readonly parameters: string;
}

interface Table extends Relation, Record<'divided' | 'bounds' | 'replica', string | null> {
  readonly parents: string[];
  readonly unlogged: boolean;
  readonly secured: boolean;
  readonly forced: boolean;
}

/** A table without its constraints and indexes. A partition is made as a table, and then attached. */
export const TABLE: Pick<Kind, 'where' | 'columns' | 'define'> = {
  where: "o.relkind IN ('r', 'p')",
  columns: `${COLUMNS}, ${PARAMETERS}, pg_get_partkeydef(o.oid) AS divided, pg_get_expr(o.relpartbound, o.oid) AS bounds,
    ARRAY(SELECT inhparent::regclass::text FROM pg_inherits WHERE inhrelid = o.oid ORDER BY inhseqno) AS parents,
    o.relpersistence = 'u' AS unlogged, o.relrowsecurity AS secured, o.relforcerowsecurity AS forced,
    CASE o.relreplident WHEN 'f' THEN 'FULL' WHEN 'n' THEN 'NOTHING' END AS replica`,
  define(row: Table, dialect) {
    const { quoted, columns, parents, divided, bounds, parameters, replica } = row;
    const lines = columns.filter(({ local }) => local).map((column) => `\n  ${columnClause(column, dialect)}`);
    const clauses = [
      `CREATE ${row.unlogged ? 'UNLOGGED ' : ''}TABLE ${quoted} (${lines.join(',')}\n)`,
      !bounds && parents.length > 0 && `INHERITS (${parents.join(', ')})`,
      divided && `PARTITION BY ${divided}`,
      parameters && `WITH (${parameters})`,
    ];
    return {
      kind: bounds ? 'partition' : 'table',
      subject: `TABLE ${quoted}`,
      create: clauses.filter(Boolean).join(' '),
      after: [
        bounds && `ALTER TABLE ${parents[0]} ATTACH PARTITION ${quoted} ${bounds}`,
        ...columns.flatMap((column) => afterColumn(column, quoted, column.local, dialect)),
        row.secured && `ALTER TABLE ${quoted} ENABLE ROW LEVEL SECURITY`,
        row.forced && `ALTER TABLE ${quoted} FORCE ROW LEVEL SECURITY`,
        replica && `ALTER TABLE ${quoted} REPLICA IDENTITY ${replica}`,
      ],
      options: bounds ? { values: bounds, partitionBy: divided ?? undefined } : undefined,
    };
  },
};

export const VIEW: Pick<Kind, 'where' | 'columns' | 'define'> = {
  where: "o.relkind IN ('v', 'm')",
  columns: `${COLUMNS}, ${PARAMETERS}, pg_get_viewdef(o.oid) AS query, o.relkind = 'm' AS materialized, o.relispopulated AS filled`,
  define(row: Relation & { query: string; materialized: boolean; filled: boolean }, dialect) {
    const { quoted, columns, parameters, query, materialized, filled } = row;
    const subject = `${materialized ? 'MATERIALIZED ' : ''}VIEW ${quoted}`;
    const body = faithful(query).trim().replace(/;$/, '');
    return {
      subject,
      create: `CREATE ${subject}${parameters && ` WITH (${parameters})`} AS\n${body}${filled ? '' : '\nWITH NO DATA'}`,
      after: columns.flatMap((column) => afterColumn(column, quoted, false, dialect)),
      options: { parameters },
    };
  },
};
