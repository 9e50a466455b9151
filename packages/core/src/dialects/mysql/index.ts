import type { Dialect } from '../../compiler/dialect.js';
import { type RowShape, RowStatements } from '../../compiler/row-statements.js';
import type { ColumnDefinition, TableInfo } from '../../schema/definitions.js';
import { makeDialect } from '../make-dialect.js';
import { MariadbCodec, MysqlCodec } from './codec.js';
import { MysqlCompiler } from './compiler.js';
import { MysqlDdl } from './ddl.js';
import { exactParameter, needsCast } from './expressions.js';
import { mysqlReader } from './sql-traits.js';

// A derived table of parameters would have the connection's collation and guessed types, so each column is a CASE.
class MysqlRows extends RowStatements {
  override updateParameters<T>(shape: RowShape, rows: readonly (readonly T[])[]): T[] {
    if (rows.length === 1) return super.updateParameters(shape, rows);
    const width = shape.keys.length;
    const cells: T[] = [];
    for (let column = 0; column <= shape.columns.length; column++) {
      for (const row of rows) {
        for (let key = 0; key < width; key++) cells.push(row[key]);
        if (column < shape.columns.length) cells.push(row[width + column]);
      }
    }
    return cells;
  }

  override updateWidth({ keys, columns }: RowShape): number {
    return (keys.length + 1) * columns.length + keys.length;
  }

  protected updateMany(table: string, { keys, columns }: RowShape, count: number): string {
    const names = this.names(keys);
    const marks = this.writers(keys).map((write, at) => this.keyParameter(write('?'), keys[at]));
    // MySQL finds no TIME in a list of TIME(6) values when it uses the column's index.
    const isSimple = keys.length === 1 && keys[0].type.kind !== 'time';
    const match = isSimple ? marks[0] : `(${names.map((name, at) => `${name} = ${marks[at]}`).join(' AND ')})`;
    const cases = this.writers(columns).map(
      (write) => `CASE ${isSimple ? `${names[0]} ` : ''}${`WHEN ${match} THEN ${write('?')} `.repeat(count)}END`,
    );
    const all = Array(count).fill(match);
    const where = isSimple ? `${names[0]} IN (${all.join(', ')})` : all.join(' OR ');
    return `UPDATE ${table} SET ${this.names(columns)
      .map((name, at) => `${name} = ${cases[at]}`)
      .join(', ')} WHERE ${where}`;
  }

  protected override defaultRows(_table: TableInfo, count: number): string {
    return `() VALUES ${Array(count).fill('()').join(', ')}`;
  }

  protected override keyParameter(placeholder: string, { type }: ColumnDefinition): string {
    return needsCast(type) ? exactParameter(placeholder, type, 6) : placeholder;
  }
}

/** A server of the MySQL family. */
export interface MysqlServer {
  /** Whose capabilities to use. */
  readonly flavor: 'mariadb' | 'mysql';
  readonly version: string;
  /** What the server really is, when `flavor` holds it to the other's capabilities. */
  readonly actual?: 'mariadb' | 'mysql' | undefined;
  /** Its `max_allowed_packet`, which batches must fit. */
  readonly maxPacket?: number | undefined;
  /** It ignores case in the names of tables and databases, as `lower_case_table_names` makes it. */
  readonly foldsTableNames?: boolean | undefined;
}

const dialects = new Map<string, Dialect>();

/** The dialect of MySQL 8 or of MariaDB. */
export function mysqlDialect(
  { flavor, version, actual = flavor, maxPacket = Infinity, foldsTableNames = false }: MysqlServer = {
    flavor: 'mysql',
    version: '8.0',
  },
): Dialect {
  const [major, minor] = (version.replace(/^5\.5\.5-/, '').match(/\d+/g) ?? []).map(Number);
  const returning = flavor === 'mariadb' && (major > 10 || (major === 10 && minor >= 5));
  // Sizes are counted in characters, each of which may take three bytes, and the SQL needs room too.
  const maxBatchBytes = Math.min(3_000_000, Math.floor(maxPacket / 5));
  const key = `${flavor} ${actual} ${returning} ${maxBatchBytes} ${foldsTableNames}`;
  const dialect =
    dialects.get(key) ??
    makeDialect({
      name: 'mysql',
      system: actual,
      capabilities: {
        insertReturning: returning,
        updateReturning: false,
        deleteReturning: returning,
        returningSeesTriggers: true,
        maxParameters: 65_535,
        maxBatchBytes,
        maxUpdateRows: 200,
        maxIdentifierBytes: 192,
        subqueryOnTarget: flavor === 'mariadb',
        compositeAutoIncrement: true,
        alterForeignKeys: true,
        transactionalDdl: false,
        rowLocks: true,
        lateralJoins: actual === 'mysql',
        joinsByLimitedIn: false,
        nullsSortFirst: true,
        exactTextEquality: false,
        selfReferentialOnUpdate: false,
        foldsTableNames,
      },
      quoteCharacter: '`',
      maxNameCharacters: 64,
      codec: actual === 'mariadb' ? new MariadbCodec() : new MysqlCodec(),
      ...mysqlReader(),
      Compiler: MysqlCompiler,
      Ddl: MysqlDdl,
      Rows: MysqlRows,
    });
  dialects.set(key, dialect);
  return dialect;
}
