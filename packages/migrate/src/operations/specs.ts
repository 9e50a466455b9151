// These shapes are written into migration files, so what they mean must never change within a format version.
// Types and expressions are SQL text for the database that the migration was written for.

/** A table, view or type: its name, or its name and schema. */
export type Name = string | { readonly name: string; readonly schema?: string | undefined };

/** A column, apart from its name. It is NOT NULL unless `nullable`. */
export interface ColumnDefinition {
  readonly type: string;
  readonly nullable?: boolean | undefined;
  readonly autoIncrement?: boolean | undefined;
  readonly default?: string | undefined;
  readonly generated?: string | undefined;
  /** The generated value is computed when it is read. */
  readonly virtual?: boolean | undefined;
  /** Such as `COLLATE NOCASE`. */
  readonly collation?: string | undefined;
  readonly comment?: string | undefined;
  /** Further clauses on MySQL, such as `ON UPDATE CURRENT_TIMESTAMP`. */
  readonly extra?: string | undefined;
}

/** A column. */
export interface ColumnSpec extends ColumnDefinition {
  readonly name: string;
}

/** A primary key or unique constraint. */
export interface KeySpec {
  readonly name?: string | undefined;
  readonly columns: readonly string[];
  readonly nullsNotDistinct?: boolean | undefined;
  /** Further clauses, such as `DEFERRABLE`. */
  readonly extra?: string | undefined;
}

/** A foreign key. */
export interface ForeignKeySpec extends KeySpec {
  readonly target: Name;
  readonly targetColumns: readonly string[];
  readonly onDelete?: 'cascade' | 'setNull' | 'restrict' | undefined;
  readonly onUpdate?: 'cascade' | 'setNull' | 'restrict' | undefined;
}

/** A check constraint. */
export interface CheckSpec {
  readonly name?: string | undefined;
  readonly condition: string;
}

interface PartOptions {
  readonly descending?: boolean | undefined;
  /** PostgreSQL only, as is `nulls`. */
  readonly opClass?: string | undefined;
  readonly nulls?: 'first' | 'last' | undefined;
}

/** A column's name, or more about a column or expression. `length` is for MySQL, and `type` for MariaDB. */
export type IndexPartSpec =
  | string
  | ({ readonly column: string; readonly length?: number | undefined } & PartOptions)
  | ({ readonly expression: string; readonly type?: string | undefined } & PartOptions);

/** An index. */
export interface IndexSpec {
  readonly name: string;
  readonly on: readonly IndexPartSpec[];
  readonly unique?: boolean | undefined;
  readonly fullText?: boolean | undefined;
  /** The language whose words a full-text index stems. */
  readonly language?: string | undefined;
  readonly where?: string | undefined;
  readonly using?: string | undefined;
  /** PostgreSQL only, as are `with` and `nullsNotDistinct`. */
  readonly include?: readonly string[] | undefined;
  readonly with?: Readonly<Record<string, string | number | boolean>> | undefined;
  readonly nullsNotDistinct?: boolean | undefined;
  /** Further clauses on MySQL, such as `INVISIBLE`. */
  readonly extra?: string | undefined;
}

/** The comment of a table, and its options on the migration's database. */
export interface TableOptionsSpec {
  readonly comment?: string | undefined;
  readonly strict?: boolean | undefined;
  readonly withoutRowid?: boolean | undefined;
  readonly unlogged?: boolean | undefined;
  readonly tablespace?: string | undefined;
  readonly with?: Readonly<Record<string, string | number | boolean>> | undefined;
  readonly engine?: string | undefined;
  readonly charset?: string | undefined;
  readonly collate?: string | undefined;
  readonly rowFormat?: string | undefined;
  readonly autoIncrement?: number | undefined;
  readonly partitionBy?: string | undefined;
  readonly inherits?: readonly Name[] | undefined;
  readonly rowSecurity?: boolean | undefined;
  readonly forceRowSecurity?: boolean | undefined;
}

/** A table, apart from its name. */
export interface TableSpec {
  readonly columns: readonly ColumnSpec[];
  readonly primaryKey?: KeySpec | undefined;
  readonly uniques?: readonly KeySpec[] | undefined;
  readonly foreignKeys?: readonly ForeignKeySpec[] | undefined;
  readonly checks?: readonly CheckSpec[] | undefined;
  readonly indexes?: readonly IndexSpec[] | undefined;
  readonly options?: TableOptionsSpec | undefined;
}

/** A view, apart from its name. */
export interface ViewSpec {
  readonly query: string;
  readonly materialized?: boolean | undefined;
  readonly securityInvoker?: boolean | undefined;
  readonly securityBarrier?: boolean | undefined;
  readonly checkOption?: 'local' | 'cascaded' | false | undefined;
}

/** How something is dropped that a later step makes again. */
export interface KeepOptions {
  /** What depends on it, such as views, triggers, indexes and grants, comes back with it. */
  readonly keepDependents?: boolean | undefined;
}

/** A statement, or several, on a trigger, routine, policy or any other object of a schema. */
export interface ObjectSpec {
  /** Such as `trigger`. An object of the kind `sql` is recorded in the table `athanor_objects`. */
  readonly kind: string;
  /** The table that it belongs to. */
  readonly on?: Name | undefined;
  readonly sql: string;
  /** What removes an object of the kind `sql`, for its record. */
  readonly drop?: string | undefined;
  /** Session settings that hold while `sql` runs. */
  readonly settings?: Readonly<Record<string, string>> | undefined;
}

/** Values that go from one table to another, between rows with the same key. */
export interface CopySpec {
  readonly from: Name;
  /** The columns of the key here, and those of the same key in `from`. */
  readonly key: readonly string[];
  readonly fromKey: readonly string[];
  readonly columns: readonly string[];
  /** On PostgreSQL, the types that columns are cast to, by way of text. */
  readonly types?: Readonly<Record<string, string>> | undefined;
  /** Adds a row for each one of `from` that meets this condition. Without it, rows that exist are updated. */
  readonly where?: string | undefined;
}

/** What the rows that exist get in a new column. */
export interface FillOptions extends IndexOptions {
  /** An SQL expression, which may use the row's other columns. */
  readonly fill?: string | undefined;
  /** 1, 2, 3 and so on. */
  readonly numbered?: boolean | undefined;
}

/** A column before and after. */
export interface ColumnChange extends IndexOptions {
  readonly from: ColumnDefinition;
  readonly to: ColumnDefinition;
  /** An SQL expression for the rows that hold NULL. */
  readonly fill?: string | undefined;
  /** An SQL expression that gives the new value from the old. Not on MySQL. */
  readonly using?: string | undefined;
  /** New labels of an enum by the old ones, on SQLite and MySQL. PostgreSQL has `renameLabel`. */
  readonly labels?: Readonly<Record<string, string>> | undefined;
  /** Where an array is stored as JSON: the SQL type that every item must fit. */
  readonly items?: string | undefined;
}

/** How a step runs. */
export interface IndexOptions {
  /** Without blocking writes. On PostgreSQL the migration must have `transaction = false`. */
  readonly concurrently?: boolean | undefined;
}
