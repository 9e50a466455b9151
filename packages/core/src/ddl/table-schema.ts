import { type Dialect, mapSchema } from '../compiler/dialect.js';
import { collationClause, statedTypeName } from '../dialects/stated-types.js';
import type { Environment, Expr } from '../nodes/nodes.js';
import type {
  ColumnDefinition,
  ReferentialAction,
  StorageParameters,
  TableInfo,
  TableSettings,
  ViewSettings,
} from '../schema/definitions.js';
import { shortName } from '../schema/names.js';
import { type DataType, storedType, types } from '../types/data-type.js';
import { asEnum, renameEnum, withoutTransforms } from '../types/roles.js';

// A table as plain data for one dialect, with every expression already SQL text. DDL is written from this, so
// that a table read from a database can be written in the same way as one that was declared.

export interface ColumnSchema {
  readonly name: string;
  readonly type: DataType;
  readonly nullable: boolean;
  readonly autoIncrement: boolean;
  readonly default?: string | undefined;
  readonly generated?: string | undefined;
  readonly comment?: string | undefined;
  // The rest is set only for a column that was read from a database.
  /** The type as the database spells it. DDL prefers it to `type`. */
  readonly sqlType?: string | undefined;
  /** The clause that gives it a collation or character set of its own. */
  readonly collation?: string | undefined;
  /** A generated value that is computed when it is read. */
  readonly virtual?: boolean | undefined;
  /** Further clauses on MySQL, such as ON UPDATE. */
  readonly extra?: string | undefined;
}

export interface KeySchema {
  /** Empty if the database keeps no name for it. */
  readonly name: string;
  readonly columns: readonly string[];
  readonly nullsNotDistinct?: boolean | undefined;
  /** The clauses that end it, such as DEFERRABLE. */
  readonly extra?: string | undefined;
}

export interface ForeignKeySchema extends KeySchema {
  readonly target: { readonly name: string; readonly schema?: string | undefined };
  readonly targetColumns: readonly string[];
  readonly onDelete?: ReferentialAction | undefined;
  readonly onUpdate?: ReferentialAction | undefined;
}

export type IndexPartSchema = (
  | { readonly column: string; readonly length?: number | undefined }
  | { readonly expression: string; readonly type?: DataType | undefined }
) & {
  readonly descending: boolean;
  readonly opClass?: string | undefined;
  /** Where NULLs go, if that is not where the direction puts them. */
  readonly nulls?: 'first' | 'last' | undefined;
};

export interface IndexSchema {
  readonly name: string;
  readonly parts: readonly IndexPartSchema[];
  readonly unique: boolean;
  readonly fullText: boolean;
  /** The language of a full-text index, if this database stems it. */
  readonly language?: string | undefined;
  readonly where?: string | undefined;
  readonly using?: string | undefined;
  readonly include?: readonly string[] | undefined;
  readonly with?: StorageParameters | undefined;
  readonly nullsNotDistinct?: boolean | undefined;
  /** Clauses that no model can state, such as a COMMENT on MySQL. */
  readonly extra?: string | undefined;
}

export interface CheckSchema {
  readonly name: string;
  readonly condition: string;
}

export interface TableSchema extends Pick<TableSettings, 'schema' | 'comment' | 'postgres' | 'mysql' | 'sqlite'> {
  readonly name: string;
  readonly columns: readonly ColumnSchema[];
  readonly primaryKey?: KeySchema | undefined;
  readonly foreignKeys: readonly ForeignKeySchema[];
  readonly uniques: readonly KeySchema[];
  readonly indexes: readonly IndexSchema[];
  readonly checks: readonly CheckSchema[];
  readonly view?: ViewSchema | undefined;
}

export interface ViewSchema extends ViewSettings {
  readonly query: string;
  readonly materialized: boolean;
}

function typeIn(type: DataType, environment: Environment): DataType {
  return renameEnum(withoutTransforms(type), ({ schema }) => ({ schema: mapSchema(schema, environment) }));
}

// The column gives a default its type, so the value needs no cast.
function asLiteral(node: Expr | undefined): Expr | undefined {
  return node?.kind === 'param' ? ({ kind: 'constant', type: node.type, value: node.value } as Expr) : node;
}

/** Describes a declared table for one dialect. */
export function describeTable(table: TableInfo, dialect: Dialect, environment: Environment = {}): TableSchema {
  const compile = (node: Expr, column?: ColumnDefinition): string =>
    dialect.compiler(environment).ddlExpression(node, table, column);
  const optional = (node: Expr | undefined, column?: ColumnDefinition): string | undefined =>
    node && compile(node, column);
  const names = (columns: readonly ColumnDefinition[]): string[] => columns.map((column) => column.name);
  const { primaryKeyName, foreignKeys, uniques, indexes, checks, policies } = table.constraints;
  const { ddl } = dialect;
  const isPostgres = dialect.name === 'postgres';
  const { comment, postgres, mysql, sqlite } = table.settings;
  const enumChecks = table.columns.flatMap(({ name, type }) => {
    const labels = asEnum(type);
    if (!labels || dialect.ddl.hasNativeEnum(type)) return [];
    const values = labels.values.map((value) => compile({ kind: 'constant', type: types.unknown, value }));
    return {
      name: shortName(`${table.name}_${name}_enum`),
      condition: `${dialect.quote(name)} IN (${values.join(', ')})`,
    };
  });
  return {
    name: table.name,
    schema: mapSchema(table.schema, environment),
    comment,
    postgres: policies.length > 0 || postgres?.forceRowSecurity ? { rowSecurity: true, ...postgres } : postgres,
    mysql,
    sqlite,
    columns: table.columns.map((column) => ({
      name: column.name,
      type: typeIn(column.type, environment),
      sqlType: statedTypeName(column.type, dialect),
      collation: collationClause(column.type, dialect),
      nullable: column.nullable,
      autoIncrement: table.autoIncrement === column,
      default: optional(asLiteral(column.serverDefault), column),
      generated: optional(table.generatedExpression(column), column),
      comment: column.comment,
      extra: column.onUpdateNow
        ? ddl.onUpdateNow(column.name, statedTypeName(column.type, dialect) ?? ddl.typeName(column.type))
        : undefined,
    })),
    primaryKey: table.primaryKey.length > 0 ? { name: primaryKeyName, columns: names(table.primaryKey) } : undefined,
    foreignKeys: foreignKeys.map(({ name, columns, target, targetColumns, onDelete, onUpdate, deferrable }) => ({
      name,
      columns: names(columns),
      target: { name: target.name, schema: mapSchema(target.schema, environment) },
      targetColumns: names(targetColumns),
      onDelete,
      onUpdate,
      extra: ddl.deferrable(deferrable, 'foreignKey'),
    })),
    uniques: uniques.map(({ name, columns, nullsNotDistinct, deferrable }) => ({
      name,
      columns: names(columns),
      nullsNotDistinct,
      extra: ddl.deferrable(deferrable, 'key'),
    })),
    indexes: indexes.map((index) => ({
      name: index.name,
      parts: index.parts.map(({ expression, descending, nulls, opClass }, at) => ({
        ...(expression.kind === 'column'
          ? {
              column: expression.name,
              length: dialect.name === 'mysql' ? (index.lengths?.[at] ?? undefined) : undefined,
            }
          : { expression: compile(expression), type: storedType(expression.type) }),
        descending,
        ...(isPostgres && { opClass, nulls: nulls === (descending ? 'first' : 'last') ? undefined : nulls }),
      })),
      unique: index.unique,
      fullText: index.fullText,
      language: isPostgres || (dialect.name === 'sqlite' && index.language === 'english') ? index.language : undefined,
      where: optional(index.where),
      using: index.using,
      nullsNotDistinct: index.nullsNotDistinct,
      // These change no answer, so other databases do without.
      ...(isPostgres && { include: index.include && names(index.include), with: index.with }),
    })),
    checks: [...checks.map(({ name, condition }) => ({ name, condition: compile(condition) })), ...enumChecks],
    view: table.view && {
      ...ddl.viewSettings(table.view),
      query: dialect.compiler(environment).ddlQuery(table.view.query),
      materialized: table.view.materialized,
    },
  };
}
