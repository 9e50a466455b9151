import { type Dialect, mapSchema } from '../compiler/dialect.js';
import { extensionsOf } from '../dialects/stated-types.js';
import { MappingError, UnsupportedError } from '../errors/index.js';
import type { Environment, Expr } from '../nodes/nodes.js';
import type { TableInfo } from '../schema/definitions.js';
import {
  type DomainOptions,
  extension,
  neededBy,
  type ObjectDeclaration,
  SchemaObject,
  type SequenceOptions,
  type SqlFor,
  tableBehind,
} from '../schema/objects.js';
import type { ObjectName } from './ddl-compiler.js';
import { type Heading, headingOf, splitScript } from './sql-script.js';
import { firstGroup, keyword, splitList, textOf, tokenize } from './sql-tokens.js';

/** A schema object as SQL for one dialect. Declared and reflected ones have this one shape. */
export interface ObjectSchema extends ObjectName {
  /** `extension`, `sequence`, `domain`, `routine`, `trigger`, `partition`, `policy`, `constraint`, `sql` and so on. */
  readonly kind: string;
  /** The table that it belongs to. */
  readonly on?: ObjectName | undefined;
  readonly create: string;
  readonly drop: string;
  /** The names of what must be made first, besides what `create` mentions. */
  readonly needs?: readonly string[] | undefined;
  /** A query that gives a row if it is there. */
  readonly exists?: string | undefined;
  /** What it is declared with, for a kind that is not declared in SQL. */
  readonly options?: object | undefined;
}

interface Place {
  readonly dialect: Dialect;
  readonly environment: Environment;
}

type Describe<Kind> = (
  id: ObjectName,
  declaration: ObjectDeclaration & { readonly kind: Kind },
  place: Place,
) => Omit<ObjectSchema, 'kind'> | undefined;

const sqlOn = (sql: SqlFor | undefined, { name }: Dialect): string | undefined =>
  (typeof sql === 'string' ? sql : sql?.[name])?.trim();

function unsupported(what: string, { system }: Dialect, fix: string): never {
  throw new UnsupportedError(`${what} is not supported on ${system}. ${fix}`);
}

function nameOf(owner: object, environment: Environment): ObjectName {
  const { name, schema }: ObjectName =
    owner instanceof SchemaObject ? { ...owner.declaration, name: owner.name } : tableBehind(owner);
  return { name, schema: mapSchema(schema, environment) };
}

/** The one statement of a routine or trigger, which must make what the declaration says. */
function statementOf(name: string, sql: string, kinds: string[], dialect: Dialect): Heading & { create: string } {
  // Only the server can tell for sure where a body of MySQL's ends.
  const isWhole = dialect.name === 'mysql' && !/^\s*DELIMITER\s/im.test(sql);
  const [create, ...more] = isWhole
    ? [textOf(tokenize(sql, 'mysql')).replace(/\s*;$/, '')]
    : splitScript(sql, dialect.name);
  const heading = headingOf(create ?? '', dialect.name);
  if (!heading || more.length > 0 || !kinds.includes(heading.kind)) {
    throw new MappingError(
      `The sql of ${name} must be one CREATE ${kinds.join(' or ')} statement. For anything else, use sqlObject().`,
    );
  }
  if ([heading.name, `${heading.schema}.${heading.name}`].some((one) => one.toLowerCase() === name.toLowerCase()))
    return { ...heading, create };
  throw new MappingError(`The sql of ${name} makes ${heading.name}. Give both one name.`);
}

/** The clauses of CREATE SEQUENCE for the options that are given. */
export function sequenceClauses(options: SequenceOptions, dialect: Dialect): string {
  const { type, increment, min, max, start, cache, cycle } = options;
  const clauses = {
    AS: dialect.name === 'postgres' ? type : undefined,
    'INCREMENT BY': increment,
    MINVALUE: min,
    MAXVALUE: max,
    'START WITH': start,
    CACHE: cache,
  };
  const given = Object.entries(clauses).map(([words, value]) => (value === undefined ? '' : ` ${words} ${value}`));
  return given.join('') + (cycle ? ' CYCLE' : '');
}

/** The checks of a domain, by name. */
export function domainChecks(name: string, { check = {} }: DomainOptions): [name: string, condition: string][] {
  return Object.entries(typeof check === 'string' ? { [`${name}_check`]: check } : check);
}

/** The parameters of a routine without their defaults, which tell it from others of its name. */
function signature({ rest }: Heading): string {
  const parameters = splitList(firstGroup(rest)).map((tokens) => {
    const end = tokens.findIndex((token) => keyword(token) === 'DEFAULT' || token.text === '=');
    return textOf(end < 0 ? tokens : tokens.slice(0, end));
  });
  return `(${parameters.join(', ')})`;
}

/** How each kind is made and dropped. It gives nothing for an object that does not concern this database. */
const KINDS: { readonly [Kind in ObjectDeclaration['kind']]: Describe<Kind> } = {
  extension({ name }, { schema }, { dialect: { name: database, quote } }) {
    if (database !== 'postgres') return undefined;
    const create = `CREATE EXTENSION IF NOT EXISTS ${quote(name)}${schema ? ` SCHEMA ${quote(schema)}` : ''}`;
    return { name, schema, create, drop: `DROP EXTENSION ${quote(name)}` };
  },

  sequence(id, { kind: _, schema: __, ...options }, { dialect }) {
    if (dialect.system === 'sqlite' || dialect.system === 'mysql')
      unsupported(`The sequence ${id.name}`, dialect, 'Use a generated key, or a table of counters.');
    const name = dialect.ddl.name(id);
    const create = `CREATE SEQUENCE ${name}${sequenceClauses(options, dialect)}`;
    return { ...id, create, drop: `DROP SEQUENCE ${name}`, options };
  },

  domain(id, { kind: _, schema: __, ...options }, { dialect }) {
    if (dialect.name !== 'postgres') unsupported(`The domain ${id.name}`, dialect, 'Use a check() on each column.');
    const name = dialect.ddl.name(id);
    const clauses = [
      `CREATE DOMAIN ${name} AS ${options.type}`,
      options.collate && `COLLATE ${dialect.quote(options.collate)}`,
      options.default !== undefined && `DEFAULT ${options.default}`,
      options.notNull && 'NOT NULL',
      ...domainChecks(id.name, options).map(([own, condition]) => dialect.ddl.checkClause({ name: own, condition })),
    ];
    return { ...id, create: clauses.filter(Boolean).join(' '), drop: `DROP DOMAIN ${name}`, options };
  },

  routine(id, declaration, { dialect }) {
    const sql = sqlOn(declaration.sql, dialect);
    if (sql === undefined) return undefined;
    if (dialect.name === 'sqlite')
      unsupported(`The routine ${id.name}`, dialect, 'Give its sql as { postgres, mysql } to leave it out here.');
    const made = statementOf(id.name, sql, ['FUNCTION', 'PROCEDURE'], dialect);
    const drop = `DROP ${made.kind} ${dialect.ddl.name(made)}${dialect.name === 'postgres' ? signature(made) : ''}`;
    return { name: made.name, schema: made.schema, create: made.create, drop };
  },

  trigger(id, declaration, { dialect, environment }) {
    const sql = sqlOn(declaration.sql, dialect);
    if (sql === undefined) return undefined;
    const { name, create } = statementOf(id.name, sql, ['TRIGGER'], dialect);
    const on = nameOf(declaration.on, environment);
    return { name, on, create, drop: dialect.ddl.dropTrigger(name, on) };
  },

  partition(id, { of, values, partitionBy }, { dialect, environment }) {
    if (dialect.name !== 'postgres') return undefined;
    const [name, on] = [dialect.ddl.name(id), nameOf(of, environment)];
    const bounds = /^\s*(DEFAULT|FOR)\b/i.test(values) ? values : `FOR VALUES ${values}`;
    const create = `CREATE TABLE ${name} PARTITION OF ${dialect.ddl.name(on)} ${bounds}`;
    const options = { values: bounds, partitionBy };
    const further = partitionBy ? ` PARTITION BY ${partitionBy}` : '';
    return { ...id, on, create: create + further, drop: `DROP TABLE ${name}`, options };
  },

  sql({ name }, declaration, { dialect }) {
    const [create, drop, exists] = [declaration.create, declaration.drop, declaration.exists].map((sql) =>
      sqlOn(sql, dialect),
    );
    if (create === undefined) return undefined;
    if (drop === undefined) throw new MappingError(`sqlObject('${name}') has no drop for ${dialect.name}. Add one.`);
    return { name, create, drop, exists };
  },
};

/** Describes a declared object for one dialect. It gives nothing for one that is not meant for this database. */
export function describeObject(
  object: SchemaObject,
  dialect: Dialect,
  environment: Environment = {},
): ObjectSchema | undefined {
  const { declaration } = object;
  const describe = KINDS[declaration.kind] as Describe<string>;
  const described = describe(nameOf(object, environment), declaration, { dialect, environment });
  const needs = neededBy(object).map((other) => nameOf(other, environment).name);
  return described && { ...described, kind: declaration.kind, needs };
}

/** The policies and exclusion constraints of a table, which are made after it. */
export function tableObjects(table: TableInfo, dialect: Dialect, environment: Environment = {}): ObjectSchema[] {
  const { policies, exclusions } = table.constraints;
  const [first] = [...policies, ...exclusions];
  if (first && dialect.name !== 'postgres') {
    const what = policies.length > 0 ? 'policy' : 'exclusion constraint';
    unsupported(`The ${what} ${first.name} of ${table.name}`, dialect, 'Only PostgreSQL has them.');
  }
  const { quote, ddl } = dialect;
  const on = { name: table.name, schema: mapSchema(table.schema, environment) };
  const own = (node: Expr): string => dialect.compiler(environment).ddlExpression(node, table);
  const clause = (words: string, node: Expr | undefined): string =>
    node ? ` ${words} (${dialect.compiler(environment).ddlPolicy(node, table)})` : '';
  const role = (name: string): string => (/^(public|current_user)$/i.test(name) ? name.toUpperCase() : quote(name));
  return [
    ...exclusions.map(({ name, parts, using = 'gist', where, deferrable }) => {
      const list = parts.map(({ expression, opClass, operator }) => {
        const key = expression.kind === 'column' ? quote(expression.name) : `(${own(expression)})`;
        return `${key}${opClass ? ` ${opClass}` : ''} WITH ${operator}`;
      });
      const rest = [where && `WHERE (${own(where)})`, ddl.deferrable(deferrable, 'key')].filter(Boolean);
      const body = [`EXCLUDE USING ${ddl.word(using)} (${list.join(', ')})`, ...rest].join(' ');
      const alter = (action: string): string => `ALTER TABLE ${ddl.name(on)} ${action} CONSTRAINT ${quote(name)}`;
      return { kind: 'constraint', name, on, create: `${alter('ADD')} ${body}`, drop: alter('DROP') };
    }),
    ...policies.map(({ name, using, withCheck, command, roles, restrictive }) => {
      const subject = `POLICY ${quote(name)} ON ${ddl.name(on)}`;
      const clauses = [
        restrictive ? ' AS RESTRICTIVE' : '',
        command === 'all' ? '' : ` FOR ${command.toUpperCase()}`,
        roles.length > 0 ? ` TO ${roles.map(role).join(', ')}` : '',
        clause('USING', using),
        clause('WITH CHECK', withCheck),
      ];
      return { kind: 'policy', name, on, create: `CREATE ${subject}${clauses.join('')}`, drop: `DROP ${subject}` };
    }),
  ];
}

/** The extensions that the types of these tables come from, apart from those that are declared. */
export function impliedExtensions(tables: readonly TableInfo[], declared: readonly SchemaObject[]): SchemaObject[] {
  const names = new Set(tables.flatMap(({ columns }) => columns).flatMap(({ type }) => extensionsOf(type)));
  for (const { name, declaration } of declared) if (declaration.kind === 'extension') names.delete(name);
  return [...names].map((name) => extension(name));
}
