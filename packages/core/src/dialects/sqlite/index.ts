import type { Dialect } from '../../compiler/dialect.js';
import { type RowShape, RowStatements } from '../../compiler/row-statements.js';
import type { TableInfo } from '../../schema/definitions.js';
import { makeDialect } from '../make-dialect.js';
import { SqliteCodec } from './codec.js';
import { SqliteCompiler } from './compiler.js';
import { SqliteDdl } from './ddl.js';
import { sqliteReader } from './sql-traits.js';

export { type SqliteFunctions, sqliteFunctions } from './functions.js';

class SqliteRows extends RowStatements {
  protected updateMany(table: string, shape: RowShape, count: number): string {
    return this.updateFromValues(table, shape, this.tuples(count, [...shape.keys, ...shape.columns]));
  }

  // VALUES takes no DEFAULT here, but a NULL rowid is generated.
  protected override defaultRows({ autoIncrement }: TableInfo, count: number): string {
    return autoIncrement
      ? `(${this.dialect.quote(autoIncrement.name)}) VALUES ${Array(count).fill('(NULL)').join(', ')}`
      : 'DEFAULT VALUES';
  }
}

/** The dialect of SQLite. It has no schemas, so a schema becomes the first part of a table's name. */
export const sqliteDialect: Dialect = makeDialect({
  name: 'sqlite',
  system: 'sqlite',
  capabilities: {
    insertReturning: true,
    updateReturning: true,
    deleteReturning: true,
    returningSeesTriggers: false,
    maxParameters: 32_766,
    maxBatchBytes: 64_000_000,
    maxUpdateRows: 250,
    maxIdentifierBytes: 1024,
    subqueryOnTarget: true,
    compositeAutoIncrement: false,
    alterForeignKeys: false,
    transactionalDdl: true,
    rowLocks: false,
    lateralJoins: false,
    joinsByLimitedIn: true,
    nullsSortFirst: true,
    exactTextEquality: true,
    selfReferentialOnUpdate: true,
  },
  quoteCharacter: '"',
  qualify: (name, schema) =>
    sqliteDialect.quote(schema === undefined || schema === 'main' ? name : `${schema}.${name}`),
  codec: new SqliteCodec(),
  ...sqliteReader(),
  Compiler: SqliteCompiler,
  Ddl: SqliteDdl,
  Rows: SqliteRows,
});
