import type { Dialect } from '../compiler/dialect.js';
import { MappingError, UnsupportedError } from '../errors/index.js';
import { type DataType, forDialect } from '../types/data-type.js';

/** The SQL type that a type states for itself. Without one, the dialect spells the type's kind. */
export function statedTypeName(type: DataType, { name, system }: Dialect): string | undefined {
  const stated = forDialect(type.sqlType, name);
  const isNamedHere = typeof type.sqlType === 'object' && stated !== undefined;
  if (type.only !== undefined && type.only !== name && !isNamedHere) {
    const what = `${type.declaration?.[0]}()${type.origin === undefined ? '' : `, the type of ${type.origin},`}`;
    throw new UnsupportedError(`${what} is not supported on ${system}. Use PostgreSQL, or another type.`);
  }
  return stated;
}

/** The name that a custom type has on this database. */
export function customTypeName({ sql }: DataType & { kind: 'custom' }, dialect: Dialect): string {
  const name = forDialect(sql, dialect.name);
  if (name !== undefined) return name;
  throw new MappingError(`A t.custom() type has no SQL name for ${dialect.name}. Add one to its sql option.`);
}

/** The COLLATE clause of a type that names a collation for this database. */
export function collationClause({ collation }: DataType, { name, quote }: Dialect): string | undefined {
  const stated = forDialect(collation, name);
  if (stated === undefined) return undefined;
  return `COLLATE ${name !== 'postgres' && /^\w+$/.test(stated) ? stated : quote(stated)}`;
}

/** The extensions of PostgreSQL that a type needs. */
export const extensionsOf = (type: DataType): string[] => [
  ...(type.extension === undefined ? [] : [type.extension]),
  ...('item' in type && type.item ? extensionsOf(type.item) : []),
];
