import type { DomainOptions } from '@athanor/core/internal';
import { compact } from '../operations/convert.js';
import { COLLATION, faithful, type Kind, known, listed, type Row } from './postgres-kind.js';

const TYPE = {
  catalog: 'pg_type',
  name: 'o.typname',
  namespace: 'o.typnamespace',
  owner: 'o.typowner',
  acl: ['o.typacl', 'T'],
} as const;

/** Types, collations and the settings of text search. */
export const TYPE_KINDS: Readonly<Record<string, Kind>> = {
  collation: {
    catalog: 'pg_collation',
    name: 'o.collname',
    namespace: 'o.collnamespace',
    owner: 'o.collowner',
    columns: 'to_json(o) AS fields',
    define({ name, quoted, fields }: Row & { fields: Record<string, string | null> }, dialect) {
      const { collprovider, collcollate, collctype, colliculocale, colllocale, collicurules } = fields;
      const locale = colllocale ?? colliculocale;
      const texts = {
        locale,
        lc_collate: locale ? null : collcollate,
        lc_ctype: locale ? null : collctype,
        rules: collicurules,
      };
      const settings = [
        `provider = ${{ i: 'icu', b: 'builtin' }[String(collprovider)] ?? 'libc'}`,
        `deterministic = ${fields.collisdeterministic}`,
        ...Object.entries(texts).flatMap(([key, value]) => (value ? `${key} = ${dialect.ddl.literal(value)}` : [])),
      ];
      const create = `CREATE COLLATION ${quoted} (${settings.join(', ')})`;
      return { subject: `COLLATION ${quoted}`, create, exists: listed('pg_collation', 'coll', name, dialect) };
    },
  },

  dictionary: {
    catalog: 'pg_ts_dict',
    name: 'o.dictname',
    namespace: 'o.dictnamespace',
    owner: 'o.dictowner',
    columns:
      '(SELECT quote_ident(tmplname) FROM pg_ts_template WHERE oid = o.dicttemplate) AS template, o.dictinitoption AS more',
    define: ({ name, quoted, template, more }: Row & { template: string; more: string | null }, dialect) => ({
      subject: `TEXT SEARCH DICTIONARY ${quoted}`,
      create: `CREATE TEXT SEARCH DICTIONARY ${quoted} (TEMPLATE = ${template}${more ? `, ${more}` : ''})`,
      exists: listed('pg_ts_dict', 'dict', name, dialect),
    }),
  },

  configuration: {
    catalog: 'pg_ts_config',
    name: 'o.cfgname',
    namespace: 'o.cfgnamespace',
    owner: 'o.cfgowner',
    columns: `(SELECT quote_ident(prsname) FROM pg_ts_parser WHERE oid = o.cfgparser) AS parser,
        ARRAY(SELECT t.alias || ' WITH ' || string_agg(m.mapdict::regdictionary::text, ', ' ORDER BY m.mapseqno)
          FROM pg_ts_config_map m JOIN ts_token_type(o.cfgparser) t ON t.tokid = m.maptokentype
          WHERE m.mapcfg = o.oid GROUP BY t.alias ORDER BY 1) AS mappings`,
    define({ name, quoted, parser, mappings }: Row & { parser: string; mappings: string[] }, dialect) {
      const subject = `TEXT SEARCH CONFIGURATION ${quoted}`;
      const statements = [
        `CREATE ${subject} (PARSER = ${parser})`,
        ...mappings.map((one) => `ALTER ${subject} ADD MAPPING FOR ${one}`),
      ];
      return { subject, create: statements.join(';\n'), exists: listed('pg_ts_config', 'cfg', name, dialect) };
    },
  },

  enum: {
    ...TYPE,
    where: "o.typtype = 'e'",
    columns:
      'ARRAY(SELECT quote_literal(enumlabel) FROM pg_enum WHERE enumtypid = o.oid ORDER BY enumsortorder) AS labels',
    define: ({ quoted, labels }: Row & { labels: string[] }, dialect) => ({
      subject: `TYPE ${quoted}`,
      create: `CREATE TYPE ${quoted} AS ENUM (${labels.join(', ')})`,
      exists: known('to_regtype', quoted, dialect),
    }),
  },

  domain: {
    ...TYPE,
    where: "o.typtype = 'd'",
    columns: `format_type(o.typbasetype, o.typtypmod) AS type, o.typnotnull AS required, pg_get_expr(o.typdefaultbin, 0) AS initial,
        ${COLLATION('o.typcollation', '(SELECT typcollation FROM pg_type WHERE oid = o.typbasetype)')} AS collation,
        (SELECT json_object_agg(conname, pg_get_expr(conbin, 0) ORDER BY conname) FROM pg_constraint WHERE contypid = o.oid AND contype = 'c') AS checks`,
    define(
      row: Row & Record<'type' | 'initial' | 'collation', string> & { required: boolean; checks: object | null },
      { ddl, quote },
    ) {
      const { name, quoted, type, required, initial, collation } = row;
      const checks = Object.entries(row.checks ?? {}).map(([own, condition]) => [own, faithful(condition)]);
      const check = checks.length === 1 && checks[0][0] === `${name}_check` ? checks[0][1] : Object.fromEntries(checks);
      const options = compact<DomainOptions>({
        type,
        check,
        default: initial ?? undefined,
        notNull: required,
        collate: collation ?? undefined,
      });
      const clauses = [
        `CREATE DOMAIN ${quoted} AS ${type}`,
        collation && `COLLATE ${quote(collation)}`,
        initial && `DEFAULT ${initial}`,
        required && 'NOT NULL',
        ...checks.map(([own, condition]) => ddl.checkClause({ name: own, condition })),
      ];
      return { subject: `DOMAIN ${quoted}`, create: clauses.filter(Boolean).join(' '), options };
    },
  },

  type: {
    ...TYPE,
    where: "(o.typtype = 'r' OR (SELECT relkind FROM pg_class WHERE oid = o.typrelid) = 'c')",
    columns: `coalesce(
        (SELECT 'RANGE (subtype = ' || format_type(rngsubtype, NULL)
          || CASE WHEN rngsubdiff <> 0 THEN ', subtype_diff = ' || rngsubdiff::text ELSE '' END || ')' FROM pg_range WHERE rngtypid = o.oid),
        '(' || array_to_string(ARRAY(
          SELECT quote_ident(attname) || ' ' || format_type(atttypid, atttypmod)
            || coalesce(' COLLATE ' || quote_ident(${COLLATION('attcollation', '(SELECT typcollation FROM pg_type WHERE oid = atttypid)')}), '')
          FROM pg_attribute WHERE attrelid = o.typrelid AND NOT attisdropped ORDER BY attnum), ', ') || ')') AS body`,
    define: ({ quoted, body }: Row & { body: string }, dialect) => ({
      subject: `TYPE ${quoted}`,
      create: `CREATE TYPE ${quoted} AS ${body}`,
      exists: known('to_regtype', quoted, dialect),
    }),
  },
};
