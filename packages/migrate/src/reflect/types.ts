import { t } from '@athanor/core';
import { type DataType, type DialectName, dataType, MAX_PRECISION, MAX_SCALE, types } from '@athanor/core/internal';
import { firstGroup, splitList, tokenize } from '../sql/tokens.js';

const entries = (type: DataType, names: string): [string, DataType][] => names.split(',').map((name) => [name, type]);

const SHARED = [
  ...entries(types.integer, 'integer,int,int4,mediumint'),
  ...entries(types.smallint, 'smallint,int2,tinyint'),
  ...entries(types.bigint, 'bigint,int8'),
  ...entries(types.float, 'real,float,double,double precision'),
  ...entries(types.text, 'text,tinytext,mediumtext,longtext'),
  ...entries(types.boolean, 'boolean,bool'),
  ...entries(types.date, 'date'),
  ...entries(types.uuid, 'uuid'),
  ...entries(types.json, 'json'),
  ...entries(types.binary, 'blob,tinyblob,mediumblob,longblob,bytea'),
];

const NAMED: Record<DialectName, Map<string, DataType>> = {
  postgres: new Map([...SHARED, ['jsonb', types.json], ['bpchar', types.text]]),
  mysql: new Map([
    ...SHARED,
    ...entries(types.smallint, 'tinyint unsigned,year'),
    ...entries(types.integer, 'smallint unsigned,mediumint unsigned'),
    ...entries(types.count, 'int unsigned'),
    ...entries(types.bigint, 'bigint unsigned'),
    ...entries(types.float, 'float unsigned,double unsigned'),
  ]),
  sqlite: new Map([
    ...SHARED,
    ...entries(types.text, 'clob,ntext'),
    ...entries(types.bigint, 'unsigned big int,bigint unsigned'),
    ...entries(types.count, 'integer unsigned'),
    ...entries(types.integer, 'smallint unsigned'),
    ['uuid text', types.uuid],
    ...entries(types.json, 'json text,jsonb'),
  ]),
};

/** The types that only PostgreSQL has. */
const POSTGRES_ONLY = new Map<string, () => { readonly type: DataType }>([
  ['citext', t.citext],
  ['inet', t.inet],
  ['cidr', t.cidr],
  ['int4range', () => t.range(t.integer())],
  ['int8range', () => t.range(t.bigint())],
  ['numrange', () => t.range(t.numeric())],
  ['daterange', () => t.range(t.date())],
  ['tstzrange', () => t.range(t.timestamp())],
  ['tsrange', () => t.range(t.timestamp({ zone: false }))],
]);

const STRING = /^(n?varchar2?|n?char|character|character varying|varying character|native character)$/;
const TIME = /^time( without time zone)?$/;
const TIMESTAMP = /^(datetime|timestamptz|timestamp( with(out)? time zone)?)$/;

/** A time or timestamp. What is as a model has it by default is left unstated. SQLite keeps whatever it is given. */
function readTime(name: string, size: number | undefined, dialect: DialectName): DataType {
  const digits = dialect === 'sqlite' ? undefined : (size ?? (dialect === 'postgres' ? 6 : 0));
  if (TIME.test(name)) return digits ? dataType({ kind: 'time', precision: digits }) : types.time;
  const zone = dialect === 'postgres' && !/tz$|with /.test(name) ? false : undefined;
  const precision = digits === 3 ? undefined : digits;
  if (precision === undefined && zone === undefined) return types.timestamp;
  return dataType({ kind: 'timestamp', storage: 'text', precision, zone });
}

/** The column type that serves a database type. One that Athanor does not know is `custom`, with no `declaration`. */
export function readType(sql: string, dialect: DialectName): DataType {
  const custom = dataType({ kind: 'custom', sql });
  if (dialect === 'postgres' && sql.endsWith('[]')) {
    const item = readType(sql.slice(0, -2), dialect);
    return item.kind === 'custom' && !item.declaration ? custom : dataType({ kind: 'array', item });
  }
  const tokens = tokenize(sql, dialect);
  const words = tokens.filter((token) => token.kind !== 'group').map((token) => token.text.toLowerCase());
  const name = words.join(' ').replace(/ zerofill$/, '');
  const values = splitList(firstGroup(tokens)).map((value) => value.map((token) => token.value).join(''));
  const [size, scale = 0] = values.map(Number);
  const hasSize = Number.isInteger(size) && size >= 1 && size <= 10_485_760;

  if (dialect === 'mysql') {
    if (name === 'enum') return dataType({ kind: 'enum', values, name: undefined, schema: undefined });
    if (name === 'tinyint' && size === 1) return types.boolean;
    if (name === 'char' && size === 36) return types.uuid;
    if (/^(var)?binary$/.test(name) && hasSize) return dataType({ kind: 'binary', length: size });
  }
  // An extension may be in a schema that is not on the search path.
  const bare = name.replace(/^.* \. (?=citext$|vector$)/, '');
  if (/^vector( blob)?$/.test(bare) && hasSize && size <= 16_000) return t.vector(size).type;
  if (dialect === 'postgres') {
    const own = /^interval\b/.test(name) && !name.includes('.') ? t.interval : POSTGRES_ONLY.get(bare);
    if (own) return own().type;
  }
  if (TIME.test(name) || TIMESTAMP.test(name)) return readTime(name, size, dialect);
  if (STRING.test(name)) return hasSize ? dataType({ kind: 'string', length: size }) : types.text;
  if (/^(numeric|decimal)( text| unsigned)?$/.test(name)) {
    const fits = hasSize && size <= MAX_PRECISION && scale >= 0 && scale <= Math.min(size, MAX_SCALE);
    if (fits) return dataType({ kind: 'numeric', precision: size, scale });
    // With a size that no model can state, the database would round what t.numeric() lets pass.
    return values.length === 0 && dialect !== 'mysql' ? types.decimal : custom;
  }
  return NAMED[dialect].get(name) ?? custom;
}

/** A type's name without the differences that mean nothing: case, spaces, synonyms and MySQL's display widths. */
function canonical(sql: string, dialect: DialectName): string {
  let name = sql.toLowerCase();
  if (dialect === 'postgres') {
    name = name
      .replace('character varying', 'varchar')
      .replace(/^timestamp(\(\d\))? with time zone/, 'timestamptz$1')
      .replace(' without time zone', '')
      .replace(/(\[\])+$/, '[]');
  }
  if (dialect === 'mysql' && !/zerofill|^tinyint\(1\)/.test(name)) name = name.replace(/int\(\d+\)/, 'int');
  return name.replace(/\s+/g, ' ').replace(/ ?([(),]) ?/g, '$1');
}

/** Whether two names of types are the same name. */
export const isSameTypeName = (a: string, b: string, dialect: DialectName): boolean =>
  canonical(a, dialect) === canonical(b, dialect);

/** What `t.numeric()` with no size made until it meant a decimal with none. */
const isFormerDefault = (type: DataType): boolean =>
  type.kind === 'numeric' && type.precision === 18 && type.scale === 0;

/**
 * Whether a column that reads as `stored` serves a model's `declared` type, which would be made as `made`. What the
 * model leaves unstated, such as the precision of a timestamp, may be anything.
 */
export function servesType(stored: DataType, made: DataType, declared: DataType): boolean {
  if (made.kind === 'array') {
    const itemOf = (type: DataType): DataType => (type.kind === 'array' ? itemOf(type.item) : type);
    return stored.kind === 'array' && servesType(itemOf(stored), itemOf(made), itemOf(declared));
  }
  if (declared.kind === 'numeric' && declared.unsized && isFormerDefault(stored)) return true;
  if (stored.kind !== made.kind) return false;
  if (made.kind === 'enum') return JSON.stringify((stored as typeof made).values) === JSON.stringify(made.values);
  if (made.kind !== 'timestamp' && made.kind !== 'time')
    return made.kind === 'bigint' || stored.signature === made.signature;
  const [has, wants, states] = [stored, made, declared] as { precision?: number; zone?: boolean }[];
  return (
    (states.precision === undefined || has.precision === wants.precision) &&
    (states.zone === undefined || has.zone === wants.zone)
  );
}
