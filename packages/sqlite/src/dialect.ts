import { type Dialect, type Statement, sqliteDialect } from '@athanor/core';
import type { DecimalWrite } from '@athanor/core/driver';
import { type Environment, isWideDecimal, mapSchema, type RowShape, RowStatements } from '@athanor/core/internal';

const { rows } = sqliteDialect;

/** Adds where the wide decimals are among the parameters of `count` rows. */
function withDecimals(statement: Statement, shape: RowShape, count: number, environment: Environment): Statement {
  const { table, keys, columns } = shape;
  // An update of several rows has each one's keys first, and an update of one has them last.
  const first = count > 1 ? keys.length : 0;
  const width = keys.length + columns.length;
  const decimals: DecimalWrite[] = [];
  for (const [at, { name, type }] of columns.entries()) {
    if (type.kind !== 'numeric' || !isWideDecimal(type)) continue;
    decimals.push({
      table: sqliteDialect.qualify(table.name, mapSchema(table.schema, environment)),
      column: name,
      scale: type.scale,
      given: (parameters) => parameters.filter((_, index) => index % width === first + at),
      isComputed: false,
    });
  }
  return decimals.length > 0 ? { ...statement, decimals } : statement;
}

class GuardedRows extends RowStatements {
  override insert(shape: RowShape, count: number, isFull: boolean, environment: Environment): Statement {
    return withDecimals(rows.insert(shape, count, isFull, environment), shape, count, environment);
  }

  override update(shape: RowShape, count: number, isFull: boolean, environment: Environment): Statement {
    return withDecimals(rows.update(shape, count, isFull, environment), shape, count, environment);
  }

  protected updateMany(table: string, shape: RowShape, count: number): string {
    return this.updateFromValues(table, shape, this.tuples(count, [...shape.keys, ...shape.columns]));
  }
}

/** SQLite's dialect, whose batches of rows also say what the driver must check. */
export const dialect: Dialect = Object.freeze({ ...sqliteDialect, rows: new GuardedRows(sqliteDialect) });
