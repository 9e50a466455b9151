import type { DdlCompiler } from '../ddl/ddl-compiler.js';
import type { SqlReader } from '../dialects/sql-traits.js';
import type { Environment } from '../nodes/nodes.js';
import type { DialectName } from '../types/data-type.js';
import type { Codec } from './codec.js';
import type { RowStatements } from './row-statements.js';
import type { StatementCompiler } from './statement-compiler.js';

/** What a database can do. Code outside the dialects picks a strategy by these, never by name. */
export interface Capabilities {
  readonly insertReturning: boolean;
  readonly updateReturning: boolean;
  readonly deleteReturning: boolean;
  /** RETURNING shows what triggers did to the row. */
  readonly returningSeesTriggers: boolean;
  /** Placeholders in one prepared statement. */
  readonly maxParameters: number;
  /** Bytes of values that one batched statement should stay under. */
  readonly maxBatchBytes: number;
  /** Rows that one batched UPDATE should stay under. */
  readonly maxUpdateRows: number;
  readonly maxIdentifierBytes: number;
  /** An UPDATE or DELETE may read its own table in a subquery. */
  readonly subqueryOnTarget: boolean;
  /** The database generates one part of a composite key. */
  readonly compositeAutoIncrement: boolean;
  /** ALTER TABLE can add and drop a foreign key. Without it, a table may point at one that is made later. */
  readonly alterForeignKeys: boolean;
  readonly transactionalDdl: boolean;
  /** Rows are locked one by one, rather than the whole database for one writer. */
  readonly rowLocks: boolean;
  /** A join can run a subquery for each row before it. */
  readonly lateralJoins: boolean;
  /** In a join's condition, `key IN (a subquery with a limit that reads an earlier row)` runs once for that row. */
  readonly joinsByLimitedIn: boolean;
  /** NULL sorts below every value unless a query says otherwise. */
  readonly nullsSortFirst: boolean;
  /** Text is compared exactly, whatever the collation. */
  readonly exactTextEquality: boolean;
  /** ON UPDATE acts on rows of the table that is being updated. Without this it refuses the update. */
  readonly selfReferentialOnUpdate: boolean;
  /** The server ignores case in the names of tables and schemas, and may list them in lower case. */
  readonly foldsTableNames?: boolean;
}

/** How one kind of database spells SQL and carries values. */
export interface Dialect extends SqlReader {
  readonly name: DialectName;
  /** The server that is spoken to, as OpenTelemetry names it. */
  readonly system: 'sqlite' | 'postgresql' | 'mysql' | 'mariadb';
  readonly capabilities: Capabilities;
  readonly codec: Codec;
  readonly ddl: DdlCompiler;
  readonly rows: RowStatements;
  quote(name: string): string;
  /** The quoted name of a table or type in a schema. */
  qualify(name: string, schema: string | undefined): string;
  /** The placeholder for the parameter at `index`, from 0. */
  placeholder(index: number): string;
  /** A compiler for one statement. */
  compiler(environment: Environment): StatementCompiler;
}

/** The schema that a table's schema stands for. */
export function mapSchema(schema: string | undefined, { schemaMap }: Environment): string | undefined {
  const key = schema ?? 'default';
  return schemaMap !== undefined && Object.hasOwn(schemaMap, key) ? schemaMap[key] : schema;
}
