import { cast, outputsOf } from '../../nodes/build.js';
import type { Expr, InsertNode, QueryNode } from '../../nodes/nodes.js';
import type { ColumnDefinition } from '../../schema/definitions.js';
import { type DataType, isIntegerType } from '../../types/data-type.js';
import { isWideDecimal } from './codec.js';

import { SqliteExpressions } from './expressions.js';
import { storageOf } from './timestamps.js';

/** Whether a value of one type needs a cast to have the form that a column of another holds. */
function isStoredOtherwise(from: DataType, to: DataType): boolean {
  if (to.kind === 'numeric') return from.signature !== to.signature;
  if (isIntegerType(to)) return from.kind === 'float' || from.kind === 'numeric';
  return from.kind === 'timestamp' && (to.kind === 'date' || to.kind === 'time' || storageOf(from) !== storageOf(to));
}

/** A computed value in the form that a column holds, checked for what the other databases would refuse to store. */
function storable(value: Expr, to: DataType, isChecked = true): Expr {
  const stored = isStoredOtherwise(value.type, to) ? cast(value, to) : value;
  const isCopy = (value.kind === 'column' || value.kind === 'excluded') && value.type.signature === to.signature;
  if (!isChecked || isCopy || value.kind === 'param' || value.kind === 'constant') return stored;
  const checked = (name: string, limit: number): Expr => ({
    kind: 'raw',
    type: to,
    pieces: [`${name}(`, stored, `, ${limit})`],
  });
  if (to.kind === 'string') return checked('athanor_string', to.length);
  if (!isIntegerType(to) || !isIntegerType(stored.type)) return stored;
  return checked('athanor_integer', to.kind === 'bigint' && to.as === 'bigint' ? 63 : 53);
}

/** How SQLite spells writes. */
export class SqliteCompiler extends SqliteExpressions {
  // SQLite stores whatever it is given, so a computed value is brought to the column's form first.
  protected override assigned(value: Expr, column: ColumnDefinition): string {
    const to = column.type;
    if (value.kind === 'param' || value.kind === 'constant') return super.assigned(value, column);
    if (this.inline && isWideDecimal(to) && value.kind === 'arithmetic') {
      this.unsupported(
        `A generated decimal of more than 15 digits (${column.table.name}.${column.key})`,
        'Lower its precision, or use a computed attribute.',
      );
    }
    return this.expr(storable(value, to, !this.inline));
  }

  protected override insertRows(node: InsertNode): string {
    const key = node.target.table.autoIncrement;
    const mustNumber = key && key.table.primaryKey.length > 1 && !node.columns.includes(key);
    if (!mustNumber) return super.insertRows(node);

    return super.insertRows({ ...node, columns: [...node.columns, key] });
  }

  // Without a WHERE, the ON of an upsert would be read as that of a join.
  protected override insertQuery(query: QueryNode, columns: readonly ColumnDefinition[]): string {
    const stored = this.mapOutputs(query, (value, index) => storable(value, columns[index].type));
    const key = columns[outputsOf(query).length];
    const numbered = key
      ? `, ${this.dialect.rows.nextKey(this.tableName(key.table), key, -1)} + row_number() OVER ()`
      : '';
    return `SELECT *${numbered} FROM (${this.subquery(stored)}) WHERE true`;
  }

  protected override defaultCell(column: ColumnDefinition, row: number): string {
    const { table, serverDefault } = column;
    if (table.autoIncrement === column && table.primaryKey.length > 1)
      return this.dialect.rows.nextKey(this.tableName(table), column, row);
    return serverDefault ? this.dialect.compiler(this.environment).ddlExpression(serverDefault, table, column) : 'NULL';
  }
}
