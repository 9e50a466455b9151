import { type Dialect, type DomainOptions, sequenceClauses } from '@athanor/core/internal';
import { compact } from '../operations/convert.js';
import { COLLATION, faithful, type Kind, type Row, SEQUENCE } from './postgres-kind.js';
import { TABLE, VIEW } from './postgres-tables.js';
import { statedNumbers } from './sequences.js';

/** The server writes the table of an index, trigger or rule with its schema, even where that is the default. */
const onTable = (sql: string, { qualified, table }: Row & { qualified: string }): string =>
  faithful(sql).replace(
    new RegExp(` (ON|ON ONLY|TO) ${qualified.replace(/\W/g, '\\$&')}(?=\\s)`),
    (_, word) => ` ${word} ${table}`,
  );

const QUALIFIED = `(SELECT quote_ident(nspname) FROM pg_namespace WHERE oid = r.relnamespace) || '.' || quote_ident(r.relname) AS qualified`;

const known = (finder: string, name: string, { ddl }: Dialect): string =>
  `SELECT 1 WHERE ${finder}(${ddl.literal(name)}) IS NOT NULL`;

const listed = (catalog: string, prefix: string, name: string, { ddl }: Dialect, more = ''): string =>
  `SELECT 1 FROM ${catalog} WHERE ${prefix}name = ${ddl.literal(name)}${more}`;

const ofTable = (column: string, { table }: Row, { ddl }: Dialect): string =>
  ` AND ${column} = to_regclass(${ddl.literal(table)})`;

/** Indexes of partitions are made one by one, and then joined to their parent's. */
const INDEX_STATE = (index: string): string => `
  (SELECT inhparent::regclass::text FROM pg_inherits WHERE inhrelid = ${index}) AS parent,
  (SELECT indisclustered FROM pg_index WHERE indexrelid = ${index}) AS clustered,
  (SELECT indisreplident FROM pg_index WHERE indexrelid = ${index}) AS identifies`;

interface IndexState extends Row {
  parent: string | null;
  clustered: boolean | null;
  identifies: boolean | null;
}

function indexState({ parent, clustered, identifies, table, name, quoted }: IndexState, { quote }: Dialect) {
  return [
    parent && `ALTER INDEX ${parent} ATTACH PARTITION ${quoted}`,
    clustered && `ALTER TABLE ${table} CLUSTER ON ${quote(name)}`,
    identifies && `ALTER TABLE ${table} REPLICA IDENTITY USING INDEX ${quote(name)}`,
  ];
}

const FIRING: Record<string, string | undefined> = { D: 'DISABLE', R: 'ENABLE REPLICA', A: 'ENABLE ALWAYS' };
const COMMANDS: Record<string, string | undefined> = { r: 'select', a: 'insert', w: 'update', d: 'delete' };
const TYPE = {
  catalog: 'pg_type',
  name: 'o.typname',
  namespace: 'o.typnamespace',
  owner: 'o.typowner',
  acl: ['o.typacl', 'T'],
} as const;
const RELATION = { catalog: 'pg_class', name: 'o.relname', namespace: 'o.relnamespace', owner: 'o.relowner' } as const;
const ROUTINE = {
  catalog: 'pg_proc',
  name: 'o.proname',
  namespace: 'o.pronamespace',
  owner: 'o.proowner',
  acl: ['o.proacl', 'f'],
} as const;

/** The kinds, in the order in which they are made where no dependency says otherwise. */
export const POSTGRES_KINDS: Readonly<Record<string, Kind>> = {
  schema: {
    catalog: 'pg_namespace',
    name: 'o.nspname',
    namespace: 'o.oid',
    owner: 'o.nspowner',
    acl: ['o.nspacl', 'n'],
    columns: `o.nspname = current_schema() OR o.nspname = 'public' AS given,
        o.nspname = 'public' AND NOT has_schema_privilege('public', o.oid, 'USAGE') AS closed`,
    define({ name, given, closed }: Row & { given: boolean; closed: boolean }, { quote }) {
      const subject = `SCHEMA ${quote(name)}`;
      const options = { closed };
      return given
        ? { subject, create: '', drop: '', options }
        : { subject, create: `CREATE SCHEMA IF NOT EXISTS ${quote(name)}` };
    },
  },

  extension: {
    catalog: 'pg_extension',
    name: 'o.extname',
    namespace: 'o.extnamespace',
    where: "o.extname <> 'plpgsql'",
    columns: 'nullif(n.nspname, current_schema()) AS home',
    define: ({ name, home }: Row & { home: string | null }, { quote }) => ({
      subject: `EXTENSION ${quote(name)}`,
      create: `CREATE EXTENSION IF NOT EXISTS ${quote(name)}${home ? ` SCHEMA ${quote(home)}` : ''}`,
    }),
  },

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

  sequence: {
    ...RELATION,
    acl: ['o.relacl', 's'],
    where: "o.relkind = 'S'",
    columns: `(SELECT ${SEQUENCE} FROM pg_sequence s WHERE s.seqrelid = o.oid) AS numbers,
        (SELECT json_build_object('identity', d.deptype = 'i', 'key', EXISTS (
            SELECT FROM pg_constraint k WHERE k.conrelid = d.refobjid AND k.contype = 'p' AND d.refobjsubid = ANY (k.conkey)))
          FROM pg_depend d WHERE d.classid = 'pg_class'::regclass AND d.objid = o.oid AND d.refobjsubid > 0) AS counts`,
    define({ quoted, numbers, counts }: Row & { numbers: object; counts: Record<string, boolean> | null }, dialect) {
      const [subject, options] = [`SEQUENCE ${quoted}`, statedNumbers(numbers, dialect)];
      if (counts?.identity) return { subject, create: '', drop: '', implied: true };
      const create = `CREATE ${subject}${sequenceClauses(options, dialect)}`;
      return { subject, create, drop: `DROP SEQUENCE IF EXISTS ${quoted}`, options, implied: counts?.key };
    },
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

  routine: {
    ...ROUTINE,
    where:
      "o.prokind <> 'a' AND NOT EXISTS (SELECT FROM pg_depend WHERE classid = 'pg_proc'::regclass AND objid = o.oid AND deptype = 'i')",
    columns: `pg_get_functiondef(o.oid) AS text, pg_get_function_identity_arguments(o.oid) AS parameters, o.prokind = 'p' AS procedure,
        oidvectortypes(o.proargtypes) AS types, concat(o.prokind, pg_get_function_arguments(o.oid), pg_get_function_result(o.oid)) AS signature`,
    define(row: Row & Record<'text' | 'parameters' | 'types' | 'signature', string> & { procedure: boolean }) {
      const { quoted, text, parameters, types, signature } = row;
      const word = row.procedure ? 'PROCEDURE' : 'FUNCTION';
      const create = text.replace(/^(?:"[^"]*"|[^("])+/, () => `CREATE ${word} ${quoted}`).trimEnd();
      return { subject: `${word} ${quoted}(${parameters})`, create, options: { types, signature } };
    },
  },

  aggregate: {
    ...ROUTINE,
    where: "o.prokind = 'a'",
    columns: `coalesce(nullif(pg_get_function_arguments(o.oid), ''), '*') AS parameters, oidvectortypes(o.proargtypes) AS types,
        (SELECT concat_ws(', ', 'SFUNC = ' || aggtransfn, 'STYPE = ' || format_type(aggtranstype, NULL), 'SSPACE = ' || nullif(aggtransspace, 0),
          'INITCOND = ' || quote_literal(agginitval), 'FINALFUNC = ' || nullif(aggfinalfn::text, '-'), CASE WHEN aggfinalextra THEN 'FINALFUNC_EXTRA' END,
          'COMBINEFUNC = ' || nullif(aggcombinefn::text, '-'), 'SERIALFUNC = ' || nullif(aggserialfn::text, '-'),
          'DESERIALFUNC = ' || nullif(aggdeserialfn::text, '-'), 'MSFUNC = ' || nullif(aggmtransfn::text, '-'),
          'MINVFUNC = ' || nullif(aggminvtransfn::text, '-'), 'MSTYPE = ' || format_type(nullif(aggmtranstype, 0), NULL),
          'MFINALFUNC = ' || nullif(aggmfinalfn::text, '-'), 'MINITCOND = ' || quote_literal(aggminitval),
          (SELECT 'SORTOP = ' || oprname FROM pg_operator WHERE oid = aggsortop), CASE aggkind WHEN 'h' THEN 'HYPOTHETICAL' END,
          CASE o.proparallel WHEN 's' THEN 'PARALLEL = safe' WHEN 'r' THEN 'PARALLEL = restricted' END)
        FROM pg_aggregate WHERE aggfnoid = o.oid) AS body`,
    define({ quoted, parameters, types, body }: Row & Record<'parameters' | 'types' | 'body', string>, dialect) {
      const subject = `AGGREGATE ${quoted}(${parameters})`;
      return {
        subject,
        create: `CREATE ${subject} (${body})`,
        exists: known('to_regprocedure', `${quoted}(${types})`, dialect),
      };
    },
  },

  operator: {
    catalog: 'pg_operator',
    name: 'o.oprname',
    namespace: 'o.oprnamespace',
    owner: 'o.oprowner',
    where: 'o.oprcode <> 0',
    columns: `o.oid::regoperator::text AS signature, concat_ws(', ', 'FUNCTION = ' || o.oprcode,
      'LEFTARG = ' || format_type(nullif(o.oprleft, 0), NULL), 'RIGHTARG = ' || format_type(o.oprright, NULL),
      (SELECT 'COMMUTATOR = ' || oprname FROM pg_operator WHERE oid = o.oprcom), (SELECT 'NEGATOR = ' || oprname FROM pg_operator WHERE oid = o.oprnegate),
      'RESTRICT = ' || nullif(o.oprrest::text, '-'), 'JOIN = ' || nullif(o.oprjoin::text, '-'),
      CASE WHEN o.oprcanhash THEN 'HASHES' END, CASE WHEN o.oprcanmerge THEN 'MERGES' END) AS body`,
    define: ({ name, quoted, signature, body }: Row & Record<'signature' | 'body', string>, dialect) => ({
      subject: `OPERATOR ${signature}`,
      create: `CREATE OPERATOR ${quoted.replace(`"${name}"`, () => name)} (${body})`,
      exists: known('to_regoperator', signature, dialect),
    }),
  },

  cast: {
    catalog: 'pg_cast',
    name: "(format_type(o.castsource, NULL) || ' AS ' || format_type(o.casttarget, NULL))",
    namespace: '(SELECT oid FROM pg_namespace WHERE nspname = current_schema())',
    where: "NOT EXISTS (SELECT FROM pg_depend WHERE classid = 'pg_cast'::regclass AND objid = o.oid AND deptype = 'i')",
    columns: `CASE o.castmethod WHEN 'f' THEN 'WITH FUNCTION ' || o.castfunc::regprocedure WHEN 'i' THEN 'WITH INOUT' ELSE 'WITHOUT FUNCTION' END
      || CASE o.castcontext WHEN 'a' THEN ' AS ASSIGNMENT' WHEN 'i' THEN ' AS IMPLICIT' ELSE '' END AS body`,
    define: ({ name, body }: Row & { body: string }, { ddl }) => ({
      subject: `CAST (${name})`,
      create: `CREATE CAST (${name}) ${body}`,
      exists: `SELECT 1 FROM pg_cast WHERE format_type(castsource, NULL) || ' AS ' || format_type(casttarget, NULL) = ${ddl.literal(name)}`,
    }),
  },

  table: { ...RELATION, acl: ['o.relacl', 'r'], ...TABLE },

  constraint: {
    catalog: 'pg_constraint',
    name: 'o.conname',
    table: 'o.conrelid',
    where: "(o.contype IN ('p', 'u', 'x') OR (o.contype IN ('c', 'f') AND o.coninhcount = 0 AND o.conparentid = 0))",
    columns: `o.contype::text AS type, pg_get_constraintdef(o.oid) AS text, ${INDEX_STATE("CASE WHEN o.contype <> 'f' THEN o.conindid END")},
        (SELECT array_to_string(reloptions, ', ') FROM pg_class WHERE oid = o.conindid AND o.contype IN ('p', 'u')) AS parameters`,
    define(row: IndexState & Record<'type' | 'text' | 'parameters', string>, dialect) {
      const { table, type, parameters } = row;
      const name = dialect.quote(row.name);
      const text = faithful(row.text).replace(/(?: DEFERRABLE.*)?$/, (end) =>
        parameters ? ` WITH (${parameters})${end}` : end,
      );
      return {
        subject: `CONSTRAINT ${name} ON ${table}`,
        create: `ALTER TABLE ${'pux'.includes(type) ? 'ONLY ' : ''}${table} ADD CONSTRAINT ${name} ${text}`,
        drop: row.parent ? '' : `ALTER TABLE ${table} DROP CONSTRAINT ${name}`,
        after: indexState(row, dialect),
        exists: listed('pg_constraint', 'con', row.name, dialect, ofTable('conrelid', row, dialect)),
        options: { type, text },
        implied: !!row.parent,
      };
    },
  },

  view: { ...RELATION, acl: ['o.relacl', 'r'], ...VIEW },

  index: {
    catalog: 'pg_class',
    name: 'o.relname',
    table: "(SELECT indrelid FROM pg_index WHERE indexrelid = o.oid AND (indisvalid OR o.relkind = 'I'))",
    where: `o.relkind IN ('i', 'I') AND NOT EXISTS (SELECT FROM pg_constraint WHERE conindid = o.oid AND contype IN ('p', 'u', 'x'))`,
    columns: `pg_get_indexdef(o.oid) AS text, ${QUALIFIED}, ${INDEX_STATE('o.oid')}`,
    define: (row: IndexState & Record<'text' | 'qualified', string>, dialect) => ({
      subject: `INDEX ${row.quoted}`,
      create: onTable(row.text, row),
      drop: row.parent ? '' : undefined,
      after: indexState(row, dialect),
      exists: known('to_regclass', row.quoted, dialect),
      implied: !!row.parent,
    }),
  },

  statistics: {
    catalog: 'pg_statistic_ext',
    name: 'o.stxname',
    namespace: 'o.stxnamespace',
    owner: 'o.stxowner',
    columns: 'pg_get_statisticsobjdef(o.oid) AS text',
    define: ({ name, quoted, text }: Row & { text: string }, dialect) => ({
      subject: `STATISTICS ${quoted}`,
      create: text.replace(/^CREATE STATISTICS (?:"[^"]*"|\S)+/, () => `CREATE STATISTICS ${quoted}`),
      exists: listed('pg_statistic_ext', 'stx', name, dialect),
    }),
  },

  trigger: {
    catalog: 'pg_trigger',
    name: 'o.tgname',
    table: 'o.tgrelid',
    where:
      "NOT o.tgisinternal AND NOT EXISTS (SELECT FROM pg_depend WHERE classid = 'pg_trigger'::regclass AND objid = o.oid AND deptype = 'P')",
    columns: `pg_get_triggerdef(o.oid) AS text, o.tgenabled::text AS firing, ${QUALIFIED}`,
    define(row: Row & Record<'text' | 'firing' | 'qualified', string>, dialect) {
      const [name, firing] = [dialect.quote(row.name), FIRING[row.firing]];
      return {
        subject: `TRIGGER ${name} ON ${row.table}`,
        create: onTable(row.text, row),
        after: firing ? [`ALTER TABLE ${row.table} ${firing} TRIGGER ${name}`] : [],
        exists: listed('pg_trigger', 'tg', row.name, dialect, ofTable('tgrelid', row, dialect)),
        options: { disabled: row.firing === 'D' || row.firing === 'R' },
      };
    },
  },

  rule: {
    catalog: 'pg_rewrite',
    name: 'o.rulename',
    table: 'o.ev_class',
    where: "o.rulename <> '_RETURN'",
    columns: `pg_get_ruledef(o.oid) AS text, o.ev_enabled::text AS firing, ${QUALIFIED}`,
    define(row: Row & Record<'text' | 'firing' | 'qualified', string>, dialect) {
      const [name, firing] = [dialect.quote(row.name), FIRING[row.firing]];
      return {
        subject: `RULE ${name} ON ${row.table}`,
        create: onTable(row.text, row).replace(/;$/, ''),
        after: firing ? [`ALTER TABLE ${row.table} ${firing} RULE ${name}`] : [],
        exists: listed('pg_rewrite', 'rule', row.name, dialect, ofTable('ev_class', row, dialect)),
      };
    },
  },

  policy: {
    catalog: 'pg_policy',
    name: 'o.polname',
    table: 'o.polrelid',
    columns: `o.polcmd::text AS command, NOT o.polpermissive AS restrictive, pg_get_expr(o.polqual, o.polrelid) AS shown,
        pg_get_expr(o.polwithcheck, o.polrelid) AS written, ARRAY(SELECT rolname::text FROM pg_roles WHERE oid = ANY (o.polroles) ORDER BY 1) AS roles`,
    define(
      row: Row & Record<'command' | 'shown' | 'written', string> & { restrictive: boolean; roles: string[] },
      dialect,
    ) {
      const { restrictive, roles } = row;
      const [using, withCheck] = [row.shown, row.written].map((sql) => (sql ? faithful(sql) : undefined));
      const [subject, command] = [`POLICY ${dialect.quote(row.name)} ON ${row.table}`, COMMANDS[row.command]];
      const clauses = [
        `CREATE ${subject}`,
        restrictive && 'AS RESTRICTIVE',
        command && `FOR ${command.toUpperCase()}`,
        roles.length > 0 && `TO ${roles.map(dialect.quote).join(', ')}`,
        using && `USING (${using})`,
        withCheck && `WITH CHECK (${withCheck})`,
      ];
      return {
        subject,
        create: clauses.filter(Boolean).join(' '),
        exists: listed('pg_policy', 'pol', row.name, dialect, ofTable('polrelid', row, dialect)),
        options: { using, withCheck, for: command, to: roles.length === 1 ? roles[0] : roles, restrictive },
      };
    },
  },
};
