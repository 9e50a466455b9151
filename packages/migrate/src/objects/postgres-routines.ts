import { type Kind, known, type Row } from './postgres-kind.js';

const ROUTINE = {
  catalog: 'pg_proc',
  name: 'o.proname',
  namespace: 'o.pronamespace',
  owner: 'o.proowner',
  acl: ['o.proacl', 'f'],
} as const;

/** Functions and procedures, and what is built on one. */
export const ROUTINE_KINDS: Readonly<Record<string, Kind>> = {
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
};
