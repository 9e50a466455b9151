import type { IndexPart } from '../expressions/index-key.js';
import type { Expr, QueryNode, Range, RawNode } from '../nodes/nodes.js';
import type { DataType } from '../types/data-type.js';
import type { StandardSchema } from '../types/standard-schema.js';

/** What the database does to children when their parent is deleted or its key changes. */
export type ReferentialAction = 'cascade' | 'setNull' | 'restrict';

/** The options of a foreign key. */
export interface ReferenceOptions {
  readonly onDelete?: ReferentialAction | undefined;
  readonly onUpdate?: ReferentialAction | undefined;
  /** The name of the constraint. */
  readonly name?: string | undefined;
  /** Checks it at the commit, or with `'immediate'`, lets a transaction ask for that. Not on MySQL. */
  readonly deferrable?: Deferrable | undefined;
}

/** When a constraint is checked, unless a transaction says otherwise with SET CONSTRAINTS. */
export type Deferrable = 'deferred' | 'immediate';

/** Storage parameters of a table or index on PostgreSQL. */
export type StorageParameters = Readonly<Record<string, string | number | boolean>>;

type Row = Record<string, unknown>;

/** All that a column builder has been told. */
export interface ColumnOptions {
  readonly type: DataType;
  readonly name?: string | undefined;
  readonly nullable: boolean;
  readonly primaryKey: boolean;
  /** Unset means: generated if it is a lone integer key that is no foreign key. */
  readonly autoIncrement?: boolean;
  readonly unique: boolean;
  readonly index: boolean;
  readonly fullText: boolean;
  readonly hidden: boolean;
  readonly truncate: boolean;
  readonly references?: (ReferenceOptions & { readonly target: () => unknown }) | undefined;
  readonly comment?: string;
  /** The expression of a generated column, given the table's columns. */
  readonly generated?: (columns: never) => Expr;
  /** A value, or a function of the row and the session's context. */
  readonly default?: { readonly value: unknown } | undefined;
  readonly onUpdate?: (row: Row, context: Row) => unknown;
  readonly serverDefault?: Expr | undefined;
  /** The database changes this column by itself, as a trigger does, so it is read back after every write. */
  readonly serverUpdated?: boolean;
  /** It has MySQL's ON UPDATE CURRENT_TIMESTAMP. */
  readonly onUpdateNow?: boolean;
  readonly defaultFromKey?: (key: unknown, row: Row) => unknown;
  readonly validators: readonly (StandardSchema | ((value: unknown, entity: unknown) => unknown))[];
  /** The schema that was given to `t.json`. */
  readonly jsonSchema?: StandardSchema | undefined;
  /** The deferred group, which is empty for a column that loads alone. */
  readonly deferred?: string;
  /** The outermost embedded value that it is a part of. */
  readonly embedded?: EmbeddedShape | undefined;
}

/** One column of an embedded value. */
export interface EmbeddedPart {
  readonly kind: 'part';
  /** The attribute of its column, such as `'credit.amount'`. */
  readonly key: string;
  /** As it was declared. Inside a nullable value its column differs, as that must allow NULL. */
  readonly options: ColumnOptions;
}

/** An embedded value of one table. */
export interface EmbeddedShape {
  readonly kind: 'embedded';
  /** Its attribute. That of a nested value is its path, such as `'address.geo'`. */
  readonly name: string;
  readonly nullable: boolean;
  readonly prototype: object;
  readonly parts: ReadonlyMap<string, EmbeddedPart | EmbeddedShape>;
  /** All its columns, with those of the values inside it. */
  readonly leaves: readonly EmbeddedPart[];
}

/** A column of a table. */
export interface ColumnDefinition extends ColumnOptions {
  readonly kind: 'definition';
  readonly fixed: true;
  readonly table: TableInfo;
  /** Its name in JavaScript. */
  readonly key: string;
  /** Its name in the database. */
  readonly name: string;
}

export interface ForeignKeyInfo extends ReferenceOptions {
  readonly name: string;
  readonly columns: readonly ColumnDefinition[];
  readonly target: TableInfo;
  readonly targetColumns: readonly ColumnDefinition[];
}

export interface UniqueInfo {
  readonly name: string;
  readonly columns: readonly ColumnDefinition[];
  readonly deferrable?: Deferrable | undefined;
  readonly nullsNotDistinct?: boolean | undefined;
}

export interface IndexInfo {
  readonly name: string;
  readonly parts: readonly IndexPart[];
  readonly unique: boolean;
  readonly fullText: boolean;
  /** The language whose words a full-text index stems. */
  readonly language?: string | undefined;
  readonly where: Expr | undefined;
  /** The index method, on a database that has several. */
  readonly using: string | undefined;
  readonly include?: readonly ColumnDefinition[] | undefined;
  readonly with?: StorageParameters | undefined;
  readonly nullsNotDistinct?: boolean | undefined;
  /** How many characters of each part MySQL indexes. */
  readonly lengths?: readonly (number | null)[] | undefined;
}

export interface ExclusionInfo {
  readonly name: string;
  readonly parts: readonly (IndexPart & { readonly operator: string })[];
  readonly using?: string | undefined;
  readonly where?: Expr | undefined;
  readonly deferrable?: Deferrable | undefined;
}

export interface PolicyInfo {
  readonly name: string;
  readonly using: Expr | undefined;
  readonly withCheck: Expr | undefined;
  readonly command: 'all' | 'select' | 'insert' | 'update' | 'delete';
  readonly roles: readonly string[];
  readonly restrictive: boolean;
}

export interface CheckInfo {
  readonly name: string;
  readonly condition: Expr;
}

/** The constraints of a table, each with its final name. */
export interface TableConstraints {
  readonly primaryKeyName: string;
  readonly foreignKeys: readonly ForeignKeyInfo[];
  readonly uniques: readonly UniqueInfo[];
  readonly indexes: readonly IndexInfo[];
  readonly checks: readonly CheckInfo[];
  readonly exclusions: readonly ExclusionInfo[];
  readonly policies: readonly PolicyInfo[];
}

/** What a naming convention is told about a constraint. */
export interface ConstraintNaming {
  readonly table: string;
  readonly columns: readonly string[];
  /** The table that a foreign key points at. */
  readonly target?: string;
}

/** Names for unnamed constraints: a function, or a template with `{table}`, `{columns}` and `{target}`. */
export type Naming = Readonly<
  Partial<
    Record<'primaryKey' | 'foreignKey' | 'unique' | 'index' | 'check', string | ((of: ConstraintNaming) => string)>
  >
>;

/** The options of a table that do not depend on its columns. */
export interface TableSettings {
  readonly schema?: string | undefined;
  readonly comment?: string | undefined;
  readonly naming?: Naming | undefined;
  readonly postgres?: {
    readonly unlogged?: boolean;
    readonly tablespace?: string;
    /** Storage parameters, such as `{ fillfactor: 70 }`. */
    readonly with?: StorageParameters;
    /** Divides the table into the partitions that `partition()` declares, as in `'RANGE (created_at)'`. */
    readonly partitionBy?: string;
    /** The tables that it inherits columns from. A bare name is in the table's own schema. */
    readonly inherits?: readonly (string | { readonly name: string; readonly schema?: string | undefined })[];
    /** Hides the rows that no policy allows. A `policy()` turns it on. */
    readonly rowSecurity?: boolean;
    /** Holds the table's owner to its policies too. */
    readonly forceRowSecurity?: boolean;
  };
  readonly mysql?: {
    readonly engine?: string;
    readonly charset?: string;
    readonly collate?: string;
    readonly rowFormat?: string;
    readonly autoIncrement?: number;
    /** What follows PARTITION BY, as in `'HASH (id) PARTITIONS 4'`. */
    readonly partitionBy?: string;
  };
  readonly sqlite?: { readonly strict?: boolean; readonly withoutRowid?: boolean };
}

/** How a view behaves. One that is not given stays as the database has it. */
export interface ViewSettings {
  /** Reads its tables with the rights and policies of whoever queries it. */
  readonly securityInvoker?: boolean | undefined;
  /** On PostgreSQL, applies its own conditions before any of the query's. */
  readonly securityBarrier?: boolean | undefined;
  /** Refuses a write of a row that it would not show. Not on SQLite. */
  readonly checkOption?: 'local' | 'cascaded' | false | undefined;
}

/** A table or view, as compilers and the orm see it. */
export interface TableInfo {
  readonly name: string;
  readonly schema: string | undefined;
  readonly settings: TableSettings;
  readonly range: Range;
  readonly columns: readonly ColumnDefinition[];
  readonly primaryKey: readonly ColumnDefinition[];
  /** The key column that the database fills in. */
  readonly autoIncrement: ColumnDefinition | undefined;
  readonly constraints: TableConstraints;
  readonly view: (ViewSettings & { readonly query: QueryNode | RawNode; readonly materialized: boolean }) | undefined;
  /** The expression of a generated column. */
  generatedExpression(column: ColumnDefinition): Expr | undefined;
}

/** The key under which a database tells migrations where its subclasses keep their values. */
export const SUBCLASSES: unique symbol = Symbol('athanor.subclasses');

/** A subclass whose rows are also rows of its parent's table. */
export interface SubclassStorage {
  readonly parent: TableInfo;
  /** Its own table, unless it shares its parent's. */
  readonly table: TableInfo | undefined;
  /** The names of the columns that it adds. */
  readonly columns: readonly string[];
  readonly discriminator: ColumnDefinition;
  /** What the discriminator holds for it and for the classes below it. */
  readonly identities: readonly (string | number)[];
}
