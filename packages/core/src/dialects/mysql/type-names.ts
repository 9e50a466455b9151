import type { Dialect } from '../../compiler/dialect.js';
import { type DataType, forDialect, isNumericEnum } from '../../types/data-type.js';
import { unreachable } from '../../util/values.js';
import { customTypeName, statedTypeName } from '../stated-types.js';

/** The longest VARCHAR of four-byte characters that fits a row. */
const MAX_VARCHAR = 16_383;

/** What follows TIME or DATETIME for this many digits after the second. */
export const fractionOf = (precision: number): string => (precision === 0 ? '' : `(${Math.min(precision, 6)})`);

/** Whether the column holds integers past 2^63. */
export const isUnsigned = (type: DataType): boolean => /unsigned/i.test(forDialect(type.sqlType, 'mysql') ?? '');

/** MySQL's name for a type. */
export function typeName(type: DataType, dialect: Dialect): string {
  const stated = statedTypeName(type, dialect);
  if (stated !== undefined) return stated;
  switch (type.kind) {
    case 'integer':
      return 'INT';
    case 'smallint':
    case 'bigint':
    case 'date':
      return type.kind.toUpperCase();
    case 'time':
      return `TIME${fractionOf(type.precision ?? 0)}`;
    case 'float':
      return 'DOUBLE';
    case 'numeric':
      return `DECIMAL(${type.precision},${type.scale})`;
    case 'string':
      return type.length > MAX_VARCHAR ? 'LONGTEXT' : `VARCHAR(${type.length})`;
    case 'text':
    case 'unknown':
      return 'LONGTEXT';
    case 'uuid':
      return 'CHAR(36)';
    case 'boolean':
      return 'TINYINT(1)';
    case 'timestamp':
      return `DATETIME${fractionOf(type.precision ?? 3)}`;
    case 'json':
    case 'array':
      return 'JSON';
    case 'binary':
      return type.length === undefined || type.length > MAX_VARCHAR ? 'LONGBLOB' : `VARBINARY(${type.length})`;
    case 'enum':
      return isNumericEnum(type)
        ? 'INT'
        : `ENUM(${type.values.map((value) => dialect.ddl.literal(String(value))).join(',')})`;
    case 'custom':
      return customTypeName(type, dialect);
    default:
      return unreachable(type);
  }
}
