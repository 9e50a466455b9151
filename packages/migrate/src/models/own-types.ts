import { ColumnBuilder, type ColumnFlag } from '@athanor/core';
import { type ColumnSchema, type DataType, type Dialect, forDialect, isPlainObject } from '@athanor/core/internal';
import * as orm from '@athanor/orm';
import { MigrationError } from '../errors.js';
import { isSameTypeName } from '../reflect/types.js';
import { Term } from './terms.js';

/** A column type of your own, for reflection to use. */
export interface ReflectedType {
  /** The column, as `t.custom()` gave it. */
  readonly type: ColumnBuilder<unknown, ColumnFlag>;
  /** The name that it is exported as. */
  readonly name: string;
  /** The module that printed models import it from. */
  readonly from: string;
  /** The SQL types that it serves. The default is its own `sql`. */
  readonly matches?: RegExp | undefined;
}

/** Refuses the option `types` unless it is a list of such types, each with a name of its own. */
export function checkOwnTypes(types: readonly ReflectedType[]): void {
  const isValid = (each: ReflectedType): boolean =>
    isPlainObject(each) &&
    each.type instanceof ColumnBuilder &&
    /^[\p{ID_Start}_$][\p{ID_Continue}$]*$/u.test(String(each.name ?? '')) &&
    typeof each.from === 'string' &&
    (each.matches === undefined || each.matches instanceof RegExp);
  if (!Array.isArray(types) || !types.every(isValid))
    throw new MigrationError(
      "The option types is a list such as [{ type: point, name: 'point', from: './point.js' }].",
    );
  const clash = types.find(
    ({ name, type }) => name in orm || types.some((each) => each.name === name && each.type !== type),
  );
  if (clash)
    throw new MigrationError(`The name ${clash.name} in the option types is taken. Export the type as another.`);
}

const terms = new WeakMap<DataType, Term>();

/** The term of a type that came from the option `types`. */
export const ownTypeTerm = (type: DataType): Term | undefined => terms.get(type);

function serves({ type: { type }, matches }: ReflectedType, sql: string, { name }: Dialect): boolean {
  if (matches) return sql.search(matches) >= 0;
  const own = forDialect(type.sqlType, name) ?? (type.kind === 'custom' ? forDialect(type.sql, name) : undefined);
  return own !== undefined && isSameTypeName(own, sql, name);
}

/** The column with the first of these types that serves it, if one does. */
export function withOwnType(column: ColumnSchema, types: readonly ReflectedType[], dialect: Dialect): ColumnSchema {
  const found = types.find((each) => serves(each, column.sqlType ?? '', dialect));
  if (!found) return column;
  const type = { ...found.type.type };
  terms.set(type, new Term({ is: 'import', name: found.name, value: found.type }));
  return { ...column, type };
}
