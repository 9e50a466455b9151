import type { Channel } from '../channel.js';

export interface CatalogColumn {
  readonly name: string;
  readonly type: string;
  /** The enum type of the column, or of its items. */
  readonly enum: { name: string; schema: string } | null;
  /** For a domain, the type that it is made of. */
  readonly base: string | null;
  readonly inherited: boolean;
  readonly dimensions: number;
  readonly notNull: boolean;
  /** `'a'` is GENERATED ALWAYS, and `'d'` is BY DEFAULT. */
  readonly identity: '' | 'a' | 'd';
  /** Its default takes the next value of a sequence that it owns. */
  readonly serial: boolean;
  readonly generated: '' | 's' | 'v';
  readonly expression: string | null;
  readonly collation: string | null;
  readonly comment: string | null;
}

export interface CatalogConstraint {
  readonly name: string;
  readonly kind: 'p' | 'u' | 'f' | 'c' | 'x';
  readonly columns: string[] | null;
  readonly definition: string;
  readonly inherited: boolean;
  readonly target: { name: string; schema: string } | null;
}

export interface CatalogTable {
  readonly name: string;
  readonly schema: string;
  readonly kind: 'r' | 'p' | 'f' | 'v' | 'm';
  readonly partition: boolean;
  readonly inherits: { name: string; schema: string }[] | null;
  readonly partitionBy: string | null;
  readonly rowSecurity: boolean;
  readonly forceRowSecurity: boolean;
  /** The search path finds it by its bare name. */
  readonly visible: boolean;
  readonly unlogged: boolean;
  readonly options: string[] | null;
  readonly comment: string | null;
  readonly query: string | null;
  readonly columns: CatalogColumn[] | null;
  readonly constraints: CatalogConstraint[] | null;
  readonly indexes: { name: string; definition: string; valid: boolean }[] | null;
  readonly triggers: string[] | null;
}

const IS_USER_SCHEMA = `n.nspname !~ '^pg_' AND n.nspname <> 'information_schema'`;

const COLUMNS = `
  SELECT json_agg(json_build_object(
    'name', a.attname, 'type', format_type(a.atttypid, a.atttypmod), 'notNull', a.attnotnull,
    'enum', (SELECT json_build_object('name', e.typname, 'schema', en.nspname) FROM pg_type e
      JOIN pg_namespace en ON en.oid = e.typnamespace WHERE e.oid IN (t.oid, t.typelem) AND e.typtype = 'e'),
    'base', CASE WHEN t.typtype = 'd' THEN format_type(t.typbasetype, t.typtypmod) END, 'inherited', a.attinhcount > 0,
    'identity', a.attidentity, 'generated', a.attgenerated, 'dimensions', a.attndims,
    'serial', coalesce(pg_get_expr(d.adbin, d.adrelid) LIKE 'nextval(%', false) AND EXISTS (
      SELECT FROM pg_depend o JOIN pg_class s ON s.oid = o.objid AND s.relkind = 'S'
      WHERE o.classid = 'pg_class'::regclass AND o.refobjid = c.oid AND o.refobjsubid = a.attnum),
    'expression', pg_get_expr(d.adbin, d.adrelid, true),
    'collation', (SELECT quote_ident(collname) FROM pg_collation WHERE oid = a.attcollation AND oid <> t.typcollation),
    'comment', col_description(c.oid, a.attnum)) ORDER BY a.attnum)
  FROM pg_attribute a JOIN pg_type t ON t.oid = a.atttypid
  LEFT JOIN pg_attrdef d ON d.adrelid = a.attrelid AND d.adnum = a.attnum
  WHERE a.attrelid = c.oid AND a.attnum > 0 AND NOT a.attisdropped`;

const CONSTRAINTS = `
  SELECT json_agg(json_build_object(
    'name', k.conname, 'kind', k.contype, 'definition', pg_get_constraintdef(k.oid, true), 'inherited', k.coninhcount > 0,
    'columns', (SELECT json_agg(a.attname ORDER BY u.place) FROM unnest(k.conkey) WITH ORDINALITY u(number, place)
      JOIN pg_attribute a ON a.attrelid = c.oid AND a.attnum = u.number),
    'target', (SELECT json_build_object('name', p.relname, 'schema', pn.nspname) FROM pg_class p
      JOIN pg_namespace pn ON pn.oid = p.relnamespace WHERE p.oid = k.confrelid)) ORDER BY k.conname)
  FROM pg_constraint k WHERE k.conrelid = c.oid AND k.contype IN ('p', 'u', 'f', 'c', 'x') AND k.conparentid = 0`;

const INDEXES = `
  SELECT json_agg(json_build_object(
    'name', x.relname, 'definition', pg_get_indexdef(i.indexrelid, 0, true), 'valid', i.indisvalid) ORDER BY x.relname)
  FROM pg_index i JOIN pg_class x ON x.oid = i.indexrelid WHERE i.indrelid = c.oid AND NOT EXISTS (
    SELECT FROM pg_constraint k WHERE k.conindid = i.indexrelid AND k.contype IN ('p', 'u', 'x'))`;

/** Every table and view that is not the server's or an extension's, or `only` one, by its quoted name. */
export function catalogTables(channel: Channel, only?: string): Promise<CatalogTable[]> {
  return channel.rows(
    `
    SELECT c.relname::text AS name, n.nspname::text AS schema, c.relkind::text AS kind, c.relispartition AS partition,
      (SELECT json_agg(json_build_object('name', p.relname, 'schema', pn.nspname) ORDER BY inhseqno) FROM pg_inherits
        JOIN pg_class p ON p.oid = inhparent JOIN pg_namespace pn ON pn.oid = p.relnamespace WHERE inhrelid = c.oid) AS inherits,
      pg_get_partkeydef(c.oid) AS "partitionBy", c.relrowsecurity AS "rowSecurity", c.relforcerowsecurity AS "forceRowSecurity",
      pg_table_is_visible(c.oid) AS visible,
      c.relpersistence = 'u' AS unlogged, to_json(c.reloptions) AS options, obj_description(c.oid, 'pg_class') AS comment,
      CASE WHEN c.relkind IN ('v', 'm') THEN pg_get_viewdef(c.oid, true) END AS query,
      (${COLUMNS}) AS columns, (${CONSTRAINTS}) AS constraints, (${INDEXES}) AS indexes,
      (SELECT json_agg(tgname ORDER BY tgname) FROM pg_trigger WHERE tgrelid = c.oid AND NOT tgisinternal) AS triggers
    FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
    WHERE c.relkind IN ('r', 'p', 'f', 'v', 'm') AND ${IS_USER_SCHEMA} AND NOT EXISTS (
      SELECT FROM pg_depend WHERE classid = 'pg_class'::regclass AND objid = c.oid AND deptype = 'e')
    ${only === undefined ? '' : 'AND c.oid = to_regclass($1)'} ORDER BY n.nspname, c.relname`,
    only === undefined ? [] : [only],
  );
}

export function catalogEnums(channel: Channel): Promise<{ name: string; schema: string; values: string[] }[]> {
  return channel.rows(`
    SELECT t.typname::text AS name, n.nspname::text AS schema,
      coalesce((SELECT json_agg(enumlabel ORDER BY enumsortorder) FROM pg_enum WHERE enumtypid = t.oid), '[]') AS values
    FROM pg_type t JOIN pg_namespace n ON n.oid = t.typnamespace WHERE t.typtype = 'e' ORDER BY 2, 1`);
}

export async function catalogSchemas(channel: Channel): Promise<string[]> {
  const rows = await channel.rows<{ name: string }>(
    `SELECT n.nspname::text AS name FROM pg_namespace n WHERE ${IS_USER_SCHEMA}`,
  );
  return rows.map(({ name }) => name);
}
