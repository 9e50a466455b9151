import { sequenceClauses } from '@athanor/core/internal';
import { type Kind, type Row, SEQUENCE } from './postgres-kind.js';
import { ROUTINE_KINDS } from './postgres-routines.js';
import { PART_KINDS } from './postgres-table-parts.js';
import { TABLE, VIEW } from './postgres-tables.js';
import { TYPE_KINDS } from './postgres-types.js';
import { statedNumbers } from './sequences.js';

const RELATION = { catalog: 'pg_class', name: 'o.relname', namespace: 'o.relnamespace', owner: 'o.relowner' } as const;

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

  ...TYPE_KINDS,
  ...ROUTINE_KINDS,

  table: { ...RELATION, acl: ['o.relacl', 'r'], ...TABLE },

  view: { ...RELATION, acl: ['o.relacl', 'r'], ...VIEW },

  ...PART_KINDS,
};
