import { UniqueViolationError } from '../../errors/index.js';
import { ascending, columnNode, constant, outputsOf, rawNode, simpleSource } from '../../nodes/build.js';
import type { Assignment, ConflictNode, Expr, InsertNode, Range } from '../../nodes/nodes.js';
import { columnsIn, replaceColumns } from '../../nodes/walk.js';
import type { ColumnDefinition, TableInfo } from '../../schema/definitions.js';
import { uniqueKeys } from '../../schema/resolve-constraints.js';
import { types } from '../../types/data-type.js';

import { MysqlQueries } from './queries.js';

/** The server's number for a subquery that gave two rows where one was allowed. */
const TWO_ROWS = 1242;

type UniqueKey = NonNullable<ConflictNode['index']>;

const hasExpression = ({ parts }: UniqueKey): boolean => parts.some(({ expression }) => expression.kind !== 'column');

/** The key that an upsert names, in the form of an index. */
function keyOf({ columns, index }: Pick<ConflictNode, 'columns' | 'index'>): UniqueKey {
  const { table } = columns[0];
  const source = simpleSource(table.range, { kind: 'table', table, fixed: true });
  return (
    index ?? { parts: columns.map((column) => ascending(columnNode(column, source, table.range))), where: undefined }
  );
}

/** How MySQL and MariaDB spell writes. */
export class MysqlCompiler extends MysqlQueries {
  // MySQL 9 would give a tree as text, and nothing for a DELETE.
  override explainPrefix(): string {
    return 'EXPLAIN FORMAT=TRADITIONAL ';
  }

  protected override assignments(list: readonly Assignment[]): string {
    return super.assignments(this.#readersFirst(list));
  }

  // MySQL 8 assigns left to right, so a column is set only after every value that reads it.
  #readersFirst(list: readonly Assignment[]): readonly Assignment[] {
    if (this.dialect.capabilities.subqueryOnTarget) return list;
    const rest = list.map((assignment) => ({ assignment, reads: columnsIn(assignment.value, true) }));
    const isRead = (own: (typeof rest)[number]): boolean =>
      rest.some((other) => other !== own && other.reads.some((node) => node.definition === own.assignment.column));
    return list.map(() => {
      const at = rest.findIndex((each) => !isRead(each));
      if (at < 0) this.unsupported('Setting columns from each other', 'Read the row, and set them to values.');
      return rest.splice(at, 1)[0].assignment;
    });
  }

  // Neither INSERT nor DELETE takes an alias, and a table in another database goes by its bare name anyway.
  protected override target(table: TableInfo, range: Range): string {
    this.rangeName(range);
    return this.tableName(table);
  }

  // A subquery in VALUES may not read the table that is being written, on MariaDB either.
  protected override insert(node: InsertNode): string {
    if (!('kind' in node.rows)) this.copied = node.target.table;
    return super.insert(node);
  }

  protected override insertRows(node: InsertNode): string {
    const { columns, rows, conflict, target } = node;
    if (columns.length === 0) return '() VALUES ()';
    if (!conflict) return super.insertRows(node);
    // A skipped row would still be counted and returned, so rows that exist are left out beforehand.
    const keys = conflict.assignments.length > 0 ? [] : this.#skippingKeys(conflict, target.table, columns);
    const [given, existing] = [this.uniqueName('given'), this.uniqueName('existing')];
    const isNew = (cell: (column: ColumnDefinition, at: number) => string): string => {
      const stored = ({ name, type }: ColumnDefinition): Expr => rawNode(type, `${existing}.${this.quote(name)}`);
      const incoming = (column: ColumnDefinition): Expr =>
        columns.includes(column)
          ? rawNode(column.type, cell(column, columns.indexOf(column)))
          : (column.serverDefault ?? constant(null, column.type));
      const absent = keys.map(
        (key) =>
          `NOT EXISTS (SELECT 1 FROM ${this.tableName(target.table)} AS ${existing} WHERE ${this.#clashes(key, stored, incoming).join(' AND ')})`,
      );
      return absent.length > 0 ? ` WHERE ${absent.join(' AND ')}` : '';
    };
    // Inside a derived table, the query's tables cannot be confused with the target in the update.
    const from = (query: string): string => `${this.columnList(columns)} SELECT * FROM (${query}) AS ${given}`;
    if ('kind' in rows)
      return from(this.subquery(rows)) + isNew((_, at) => `${given}.${this.quote(outputsOf(rows)[at].name as string)}`);
    if (keys.length === 0 || rows.some((row) => row.includes(undefined))) return super.insertRows(node);
    const selects = (rows as Expr[][]).map((row) => {
      const values = row.map((value, at) => `${this.#storable(value)} AS c${at}`).join(', ');
      return `SELECT ${values} FROM DUAL${isNew((column, at) => this.side(row[at], column.type))}`;
    });
    return from(selects.join(' UNION ALL '));
  }

  /** The unique keys on which a row with these columns may be skipped. */
  #skippingKeys(conflict: ConflictNode, table: TableInfo, columns: readonly ColumnDefinition[]): UniqueKey[] {
    const special = table.constraints.indexes.filter((index) => index.unique && (index.where || hasExpression(index)));
    const keys =
      conflict.columns.length > 0
        ? [keyOf(conflict)]
        : [...uniqueKeys(table).map((each) => keyOf({ columns: each })), ...special];
    return keys.filter(({ parts }) =>
      columnsIn(parts).every(({ definition }) => columns.includes(definition as ColumnDefinition)),
    );
  }

  /** The conditions under which two rows have the same entry in a unique key. */
  #clashes({ parts, where }: UniqueKey, ...rows: ((column: ColumnDefinition) => Expr)[]): string[] {
    const onEach = (node: Expr): string[] =>
      rows.map((row) => this.atom(replaceColumns(node, ({ definition }) => row(definition as ColumnDefinition))));
    return [...parts.map(({ expression }) => onEach(expression).join(' = ')), ...(where ? onEach(where) : [])];
  }

  // A value of a custom type may be long text too, which only the value itself tells.
  #storable(node: Expr): string {
    if (node.kind !== 'param' || node.type.kind !== 'custom') return this.expr(node);
    this.cacheable = false;
    return this.expr(
      typeof node.value === 'string' || node.value instanceof Uint8Array ? { ...node, type: types.text } : node,
    );
  }

  // DEFAULT would store a key of 0, since the connection takes 0 as a value.
  protected override defaultCell(column: ColumnDefinition): string {
    return column.table.autoIncrement === column ? 'NULL' : 'DEFAULT';
  }

  // The clause fires on any unique key. On a row that the named columns do not match, it fails on purpose.
  protected override onConflict(conflict: ConflictNode, table: TableInfo): string {
    const { columns, index, assignments, guard } = conflict;
    // The check needs a column to assign to. Under `lower(email)`, the email itself may have to change.
    const checked =
      (index && hasExpression(index) ? table.primaryKey[0] : columns[0]) ??
      table.primaryKey[0] ??
      columns[0] ??
      table.columns[0];
    const own = (name: string): string => `${this.rangeName(table.range)}.${this.quote(name)}`;
    const first = own(checked.name);
    if (columns.length === 0) return ` ON DUPLICATE KEY UPDATE ${first} = ${first}`;
    const matches = [
      ...this.#clashes(
        keyOf(conflict),
        ({ name, type }) => rawNode(type, own(name)),
        ({ name, type, hidden }) => ({ kind: 'excluded', name, type, hidden }),
      ),
      ...(guard ? [this.term(guard)] : []),
    ];
    this.translateFailure(TWO_ROWS, (error) => {
      const named = columns.map((column) => column.name).join(', ');
      const message = `An upsert into ${table.name} on (${named}) met a row that it may not change, through another unique key, outside a filter or soft-deleted. Change the value that is taken, or use withDeleted for a soft-deleted row.`;
      return new UniqueViolationError(message, { table: table.name, cause: error.cause });
    });
    const check = `${first} = IF(${matches.join(' AND ')}, ${first}, (SELECT ${first} UNION ALL SELECT ${first}))`;
    // MariaDB refuses to set a column twice, and a key that matches needs no setting.
    const rest = assignments.filter(({ column }) => column !== checked);
    const changed = assignments.find(
      ({ column, value }) =>
        column === checked &&
        ((index && hasExpression(index)) || !(value.kind === 'excluded' && value.name === column.name)),
    );
    if (changed)
      this.unsupported(
        'An upsert that changes its own conflict column',
        'Update that column in a statement of its own.',
      );
    const set = this.#readersFirst(rest).map(
      ({ column, value }) => `${own(column.name)} = ${this.assigned(value, column)}`,
    );
    return ` ON DUPLICATE KEY UPDATE ${[check, ...set].join(', ')}`;
  }
}
