import type { Dialect } from '../../compiler/dialect.js';
import { comparesLoosely, type DataType, forDialect, isNumericEnum, isTextType } from '../../types/data-type.js';
import { unreachable } from '../../util/values.js';
import { customTypeName, statedTypeName } from '../stated-types.js';

/** Without a precision, a time has six digits. */
const digits = (precision: number): string => (precision >= 6 ? '' : `(${precision})`);

/** PostgreSQL's name for a type. */
export function typeName(type: DataType, dialect: Dialect): string {
  const stated = statedTypeName(type, dialect);
  if (stated !== undefined) return stated;
  switch (type.kind) {
    case 'integer':
    case 'smallint':
    case 'bigint':
    case 'text':
    case 'uuid':
    case 'boolean':
    case 'date':
      return type.kind;
    case 'float':
      return 'double precision';
    case 'numeric':
      return type.unsized ? 'numeric' : `numeric(${type.precision},${type.scale})`;
    case 'string':
      return `varchar(${type.length})`;
    case 'time':
      return `time${digits(type.precision ?? 0)}`;
    case 'timestamp':
      return `${type.zone === false ? 'timestamp' : 'timestamptz'}${digits(type.precision ?? 3)}`;
    case 'json':
      return 'jsonb';
    case 'binary':
      return 'bytea';
    case 'enum':
      if (isNumericEnum(type)) return 'integer';
      return type.name === undefined ? 'text' : dialect.qualify(type.name, type.schema);
    case 'array':
      return `${typeName(type.item, dialect)}[]`;
    case 'custom':
      return customTypeName(type, dialect);
    case 'unknown':
      return 'text';
    default:
      return unreachable(type);
  }
}

/** Without a length these would mean a length of one. */
const UNSIZED: Readonly<Record<string, string>> = { char: 'bpchar', character: 'bpchar', bit: 'varbit' };

/** The type to cast a bound value to. It has no length or scale, since a cast to one cuts or rounds in silence. */
export function parameterTypeName(type: DataType, dialect: Dialect): string {
  const stated = forDialect(type.sqlType, 'postgres');
  // Only these compare otherwise than their kind's usual type. A domain would check a value that is only looked for.
  const matters =
    type.kind === 'custom' ||
    (isTextType(type)
      ? comparesLoosely({ ...type, collation: undefined })
      : /^(real|float4|json)$|\[\]$/i.test(stated ?? ''));
  if (!matters && isTextType(type)) return 'text';
  const name = typeName(matters ? type : { ...type, sqlType: undefined }, dialect).replace(/\([\d, ]+\)/, '');
  return name.replace(/^(char|character|bit)(?=(\[\])*$)/i, (word) => UNSIZED[word.toLowerCase()]);
}

/** Whether the column is `json` rather than `jsonb`, and so has no equality or order. */
export const isTextualJson = (type: DataType): boolean =>
  type.kind === 'json' && /^json$/i.test(forDialect(type.sqlType, 'postgres') ?? '');
