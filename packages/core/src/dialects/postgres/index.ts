import type { Dialect } from '../../compiler/dialect.js';
import { type RowShape, RowStatements } from '../../compiler/row-statements.js';
import { constant } from '../../nodes/build.js';
import type { ColumnDefinition } from '../../schema/definitions.js';
import { types } from '../../types/data-type.js';
import { makeDialect } from '../make-dialect.js';
import { PostgresCodec } from './codec.js';
import { PostgresCompiler } from './compiler.js';
import { PostgresDdl } from './ddl.js';
import { advanceSequence } from './sequences.js';
import { postgresReader } from './sql-traits.js';

class PostgresRows extends RowStatements {
  protected override withGivenKeys(tuples: string, name: string, { table, columns }: RowShape, count: number): string {
    const key = table.autoIncrement as ColumnDefinition;
    const at = columns.indexOf(key);
    const keys = Array.from({ length: count }, (_, row) => this.dialect.placeholder(row * columns.length + at));
    const literal = (value: string): string => this.dialect.compiler({}).ddlLiteral(constant(value, types.text));
    const advance = advanceSequence(name, key.name, keys, literal);
    return tuples.replace(new RegExp(`\\${keys[0]}\\b`), () => `CAST(${keys[0]} AS bigint) + 0 * ${advance}`);
  }

  // Parameters in VALUES would be text. A first row that matches nothing lends them the columns' real types.
  protected updateMany(table: string, shape: RowShape, count: number): string {
    const names = this.names([...shape.keys, ...shape.columns]);
    const typed = names.map((name) => `(SELECT ${name} FROM ${table} WHERE false)`);
    return this.updateFromValues(
      table,
      shape,
      `(${typed.join(', ')}), ${this.tuples(count, [...shape.keys, ...shape.columns])}`,
    );
  }
}

/** The dialect of PostgreSQL. */
export const postgresDialect: Dialect = makeDialect({
  name: 'postgres',
  system: 'postgresql',
  capabilities: {
    insertReturning: true,
    updateReturning: true,
    deleteReturning: true,
    returningSeesTriggers: true,
    maxParameters: 65_535,
    maxBatchBytes: 32_000_000,
    maxUpdateRows: 1000,
    maxIdentifierBytes: 63,
    subqueryOnTarget: true,
    compositeAutoIncrement: true,
    alterForeignKeys: true,
    transactionalDdl: true,
    rowLocks: true,
    lateralJoins: true,
    joinsByLimitedIn: false,
    nullsSortFirst: false,
    exactTextEquality: true,
    selfReferentialOnUpdate: true,
  },
  quoteCharacter: '"',
  placeholder: (index) => `$${index + 1}`,
  codec: new PostgresCodec(),
  ...postgresReader(),
  Compiler: PostgresCompiler,
  Ddl: PostgresDdl,
  Rows: PostgresRows,
});
