import { type AthanorError, QueryError, UniqueViolationError } from '../errors/index.js';
import { existsNode, expressionsAt, ONE, outputList, TRUE } from '../nodes/build.js';
import type {
  Assignment,
  ConflictNode,
  ConstantNode,
  DeleteNode,
  Expr,
  InsertNode,
  OutputList,
  QueryNode,
  Range,
  RawNode,
  StatementNode,
  UpdateNode,
} from '../nodes/nodes.js';
import { isHidden } from '../nodes/walk.js';
import type { ColumnDefinition, TableInfo } from '../schema/definitions.js';
import { NONE } from '../util/values.js';
import { checkCaptures } from './captures.js';
import type { Binder } from './compiler-base.js';
import { checkTied, freeColumns } from './from-clause.js';
import { SelectCompiler } from './select-compiler.js';
import { withReads } from './type-wrappers.js';

/** `'lock'` reads, but holds locks until the transaction ends. */
export type Effect = 'read' | 'lock' | 'write';

/** What compiling a statement gives. */
export interface CompilerOutput {
  readonly sql: string;
  readonly binders: readonly Binder[];
  readonly effect: Effect;
  readonly warnings: readonly string[];
  readonly cacheable: boolean;
  readonly readsHidden: boolean;
  readonly translate: ((error: AthanorError) => AthanorError) | undefined;
}

const OPENS_AS_QUERY = /^(?:[\s(]|--[^\n]*\n|\/\*[^!]*?\*\/)*(?:select|with|values|show|table|explain)\b/i;
const MAY_WRITE =
  /\b(?:insert|update|delete|merge|into|share|lock|analyze|nextval|setval|set_config|\w*_lock\w*)\b|\breplace\s+(?!\()|;\s*\S/i;

/** The parts of a statement whose values go into a hidden column. In raw SQL that names one, any value may. */
function secretsOf(node: StatementNode): unknown {
  const assigned = (list: readonly Assignment[] = NONE): Expr[] =>
    list.flatMap(({ column, value }) => (column.hidden ? value : []));
  if (node.kind === 'raw') return isHidden(node) ? node : undefined;
  if (node.kind === 'update') return assigned(node.assignments);
  if (node.kind !== 'insert') return undefined;
  const { columns, rows, conflict } = node;
  const inserted = columns.map(({ hidden }, at) =>
    !hidden ? NONE : 'kind' in rows ? expressionsAt(rows, at) : rows.map((row) => row[at]),
  );
  return [inserted, assigned(conflict?.assignments)];
}

/** Compiles whole statements. One instance compiles one. */
export abstract class StatementCompiler extends SelectCompiler {
  compile(node: StatementNode): CompilerOutput {
    this.conceal(secretsOf(node));
    const text = this.#statement(withReads(node, this.dialect.name));
    // Raw SQL counts as a write unless it plainly is not, so that it never runs outside the transaction.
    const reads =
      node.kind === 'raw'
        ? OPENS_AS_QUERY.test(text) && !MAY_WRITE.test(text)
        : node.kind === 'select' || node.kind === 'compound';
    const { warnings, cacheable, translate, readsHidden } = this;
    return {
      ...this.finish(text),
      effect: !reads ? 'write' : this.locks ? 'lock' : 'read',
      warnings,
      cacheable,
      translate,
      readsHidden,
    };
  }

  /** An expression of a table's DDL, or with `column` that column's default or generated value. */
  ddlExpression(node: Expr, table: TableInfo, column?: ColumnDefinition): string {
    this.inline = true;
    this.bare = table.range;
    return column ? this.assigned(node, column) : this.expr(node);
  }

  /** The condition of a policy, whose subqueries may read the row at hand. */
  ddlPolicy(node: Expr, table: TableInfo): string {
    this.rangeName(table.range);
    this.visible = [table.range];
    return this.ddlExpression(node, table);
  }

  /** A constant as DDL writes it. */
  ddlLiteral(node: ConstantNode): string {
    return this.expr(node);
  }

  /** The query of a view. */
  ddlQuery(query: QueryNode | RawNode): string {
    this.inline = true;
    return this.#statement(query);
  }

  /** What makes a statement ask for its own plan. */
  explainPrefix(): string {
    return 'EXPLAIN ';
  }

  #statement(node: StatementNode): string {
    switch (node.kind) {
      case 'raw':
        return this.raw(node);
      case 'insert':
        return this.insert(node);
      case 'update':
      case 'delete':
        return this.#change(node);
      default:
        return this.subquery(node);
    }
  }

  /** A value as it is stored in a column. */
  protected assigned(value: Expr, _column: ColumnDefinition): string {
    if (value.kind === 'constant' && value.value === null) return 'NULL';
    return value.kind === 'param' ? this.param(value) : this.expr(value);
  }

  protected assignments(list: readonly Assignment[]): string {
    return list.map(({ column, value }) => `${this.quote(column.name)} = ${this.assigned(value, column)}`).join(', ');
  }

  protected columnList(columns: readonly ColumnDefinition[]): string {
    return `(${columns.map((column) => this.quote(column.name)).join(', ')})`;
  }

  /** The written table, under the name that its columns use. */
  protected target(table: TableInfo, range: Range): string {
    const [text, name] = [this.tableName(table), this.rangeName(range)];
    return text === name ? text : `${text} AS ${name}`;
  }

  protected insert(node: InsertNode): string {
    const { table } = node.target;
    const target = this.target(table, table.range);
    const rows = this.insertRows(node);
    this.visible = [table.range];
    const conflict = node.conflict ? this.onConflict(node.conflict, table, 'kind' in node.rows) : '';
    return `INSERT INTO ${target} ${rows}${conflict}${this.#returning(node.returning, table.range, 'insert')}`;
  }

  protected insertRows({ columns, rows }: InsertNode): string {
    if ('kind' in rows) return `${this.columnList(columns)} ${this.insertQuery(rows, columns)}`;
    if (columns.length === 0) return 'DEFAULT VALUES';
    const cell = (value: Expr | undefined, column: ColumnDefinition, row: number): string =>
      value ? this.assigned(value, column) : this.defaultCell(column, row);
    const tuples = rows.map(
      (row, at) => `(${columns.map((column, index) => cell(row[index], column, at)).join(', ')})`,
    );
    return `${this.columnList(columns)} VALUES ${tuples.join(', ')}`;
  }

  protected insertQuery(query: QueryNode, _columns: readonly ColumnDefinition[]): string {
    return this.subquery(query);
  }

  protected defaultCell(_column: ColumnDefinition, _row: number): string {
    return 'DEFAULT';
  }

  protected onConflict(
    { columns, index, assignments, guard }: ConflictNode,
    table: TableInfo,
    isFromQuery: boolean,
  ): string {
    const target = index ? this.#indexTarget(index, table) : this.columnList(columns);
    const on = ` ON CONFLICT${columns.length > 0 ? ` ${target}` : ''}`;
    if (assignments.length === 0) return `${on} DO NOTHING`;
    const check = guard && isFromQuery ? this.#orFail(guard, table) : guard;
    return `${on} DO UPDATE SET ${this.assignments(assignments)}${check ? ` WHERE ${this.expr(check)}` : ''}`;
  }

  // The database finds the index by its text, so this is written as the index was.
  #indexTarget({ parts, where }: NonNullable<ConflictNode['index']>, table: TableInfo): string {
    const written = (node: Expr): string => this.dialect.compiler(this.environment).ddlExpression(node, table);
    const list = parts.map(({ expression }) =>
      expression.kind === 'column' ? written(expression) : `(${written(expression)})`,
    );
    return `(${list.join(', ')})${where ? ` WHERE ${written(where)}` : ''}`;
  }

  // Nobody knows how many rows a query gives, so no count would show that one was passed over.
  #orFail(guard: Expr, { name }: TableInfo): Expr {
    const row: QueryNode = { kind: 'select', outputs: outputList([TRUE], 'c'), from: NONE };
    const query: QueryNode = { kind: 'compound', operator: 'unionAll', queries: [row, row] };
    this.translate = (error) =>
      error.message.includes('more than one row')
        ? new UniqueViolationError(
            `An upsert into ${name} met a row that is outside a filter or soft-deleted, or a subquery in it gave two rows. ` +
              'Change the value that is taken, or use withDeleted for a soft-deleted row.',
            { table: name, cause: error.cause },
          )
        : error;
    const { type } = TRUE;
    return { kind: 'case', type, branches: [[guard, TRUE]], otherwise: { kind: 'subquery', type, query } };
  }

  #change(node: UpdateNode | DeleteNode): string {
    this.lifted = node.lifted ?? NONE;
    const { parts, where: restriction } = this.expansions.of(node.target, this.lifted);
    const [{ range, body }] = parts;
    if (body.kind !== 'table' || !range.fixed)
      throw new QueryError(`Only a table or model can be written, and ${range.name} is neither.`);
    if (parts.length > 1)
      throw new QueryError(
        `${range.name} spans several tables. Run this statement with session.execute() or db.execute().`,
      );
    const target = this.target(body.table, range);
    this.visible = [range];
    this.sources = [node.target];
    this.changes = true;
    this.noteFilters(restriction);
    const values = node.kind === 'update' ? node.assignments.map(({ value }) => value) : NONE;
    checkCaptures(
      { kind: 'select', outputs: outputList(values), from: NONE, where: node.where },
      this.visible,
      this.sources,
    );
    if (!this.dialect.capabilities.subqueryOnTarget) this.copied = body.table;

    const isForeign = (tree: unknown): boolean => freeColumns(tree).some((column) => column.range !== range);
    const where = node.where.filter((term) => !isForeign(term));
    const joined = node.where.filter(isForeign);
    if (joined.length > 0) {
      checkTied({ from: [node.target], where: node.where }, (source) => this.expansions.of(source, this.lifted));
      where.push(existsNode({ kind: 'select', outputs: outputList([ONE]), from: [], where: joined }));
    }
    if (restriction) where.push(restriction);
    const tail = () =>
      `${where.length > 0 ? ` WHERE ${this.conditions(where)}` : ''}${this.#returning(node.returning, range, node.kind)}`;

    if (node.kind === 'delete') return `DELETE FROM ${target}${tail()}`;
    if (isForeign(values)) {
      throw new QueryError(
        `An update of ${range.name} can only set values from its own row. Read other tables in a subquery.`,
      );
    }
    return `UPDATE ${target} SET ${this.assignments(node.assignments)}${tail()}`;
  }

  #returning(outputs: OutputList | undefined, range: Range, kind: 'insert' | 'update' | 'delete'): string {
    if (!outputs) return '';
    if (!this.dialect.capabilities[`${kind}Returning`]) {
      this.unsupported(`RETURNING on ${kind.toUpperCase()}`, 'Select the rows in the same transaction instead.');
    }
    this.bare = range;
    return ` RETURNING ${this.outputs(outputs.items)}`;
  }
}
