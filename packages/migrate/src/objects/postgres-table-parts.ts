import type { Dialect } from '@athanor/core/internal';
import { faithful, type Kind, known, listed, type Row } from './postgres-kind.js';

/** The server writes the table of an index, trigger or rule with its schema, even where that is the default. */
const onTable = (sql: string, { qualified, table }: Row & { qualified: string }): string =>
  faithful(sql).replace(
    new RegExp(` (ON|ON ONLY|TO) ${qualified.replace(/\W/g, '\\$&')}(?=\\s)`),
    (_, word) => ` ${word} ${table}`,
  );

const QUALIFIED = `(SELECT quote_ident(nspname) FROM pg_namespace WHERE oid = r.relnamespace) || '.' || quote_ident(r.relname) AS qualified`;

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
const ofTable = (column: string, { table }: Row, { ddl }: Dialect): string =>
  ` AND ${column} = to_regclass(${ddl.literal(table)})`;

/** What belongs to a table or view. */
export const PART_KINDS: Readonly<Record<string, Kind>> = {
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
