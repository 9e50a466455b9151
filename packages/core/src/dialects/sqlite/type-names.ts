import type { Dialect } from '../../compiler/dialect.js';
import { type DataType, isIntegerType, isNumericEnum } from '../../types/data-type.js';
import { isWideDecimal } from '../../types/decimal.js';
import { unreachable } from '../../util/values.js';
import { customTypeName, statedTypeName } from '../stated-types.js';

/** SQLite's name for a type. One with TEXT in it keeps SQLite from turning text that looks like a number into a float. */
export function typeName(type: DataType, dialect: Dialect): string {
  const stated = statedTypeName(type, dialect);
  if (stated !== undefined) return stated;
  switch (type.kind) {
    case 'integer':
    case 'smallint':
    case 'bigint':
    case 'text':
    case 'boolean':
    case 'date':
    case 'time':
      return type.kind.toUpperCase();
    case 'float':
      return 'REAL';
    case 'numeric':
      if (type.unsized) return 'DECIMAL TEXT';
      return `${isWideDecimal(type) ? 'DECIMAL TEXT' : 'NUMERIC'}(${type.precision},${type.scale})`;
    case 'string':
      return `VARCHAR(${type.length})`;
    case 'uuid':
      return 'UUID TEXT';
    case 'timestamp':
      return 'DATETIME';
    case 'json':
    case 'array':
      return 'JSON TEXT';
    case 'binary':
    case 'unknown':
      return 'BLOB';
    case 'enum':
      return isNumericEnum(type) ? 'INTEGER' : 'TEXT';
    case 'custom':
      return customTypeName(type, dialect);
    default:
      return unreachable(type);
  }
}

/** A strict table takes only its own few names. */
export function strictTypeName(type: DataType, dialect: Dialect): string {
  const name = typeName(type, dialect);
  if (statedTypeName(type, dialect) !== undefined) return name;
  if (isIntegerType(type) || type.kind === 'boolean') return 'INTEGER';
  if (type.kind === 'custom') return name.startsWith('VECTOR BLOB') ? 'BLOB' : name;
  if (type.kind === 'binary' || type.kind === 'float') return name;
  if (type.kind === 'timestamp' && /^(unix|julian|mixed)/.test(type.storage)) return 'ANY';
  return type.kind === 'numeric' && !isWideDecimal(type) ? 'REAL' : 'TEXT';
}
