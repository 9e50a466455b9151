import type { ColumnDefinition, EmbeddedShape, IndexInfo, TableInfo } from '../schema/definitions.js';
import type { DataType } from '../types/data-type.js';

// The SQL tree. Nodes are immutable data, and builders share them freely. A node marked `fixed` lives as long as
// its table and holds no parameter, so the statement cache knows it by identity without looking inside.

/** A name in a FROM clause. Columns point at it, and the compiler chooses how it is spelled. */
export interface Range {
  readonly kind: 'range';
  readonly name: string;
  readonly fixed?: true;
}

/** What a statement is compiled for. The orm adds what its sources need. */
export interface Environment {
  /** Renames schemas. The key `default` stands for tables that name none. */
  readonly schemaMap?: Readonly<Record<string, string>> | undefined;
}

/** Names of the restrictions that a query lifts, for itself and its subqueries. */
export type Lifted = readonly string[];

/** Something that can be selected from. What it stands for may depend on the session, so it is asked late. */
export interface Source {
  readonly kind: 'source';
  readonly range: Range;
  /** The table, model, alias or subquery that users know it as. */
  owner?: object | undefined;
  /** The keys of a subquery's columns that are a model's hidden ones, and that nobody asked for by name. */
  unlisted?: ReadonlySet<string> | undefined;
  /** For a subquery, CTE or alias of a table: the embedded value that each of these keys is a part of. */
  embedded?: ReadonlyMap<string, EmbeddedShape> | undefined;
  /** Whether another source reads the same table for rows that are never this one's, as a sibling class does. */
  excludes?(other: Source): boolean;
  expand(environment: Environment, lifted: Lifted): Expansion;
}

/** The tables behind a source, and the condition that every read and write of it must meet. */
export interface Expansion {
  readonly kind: 'expansion';
  readonly parts: readonly Part[];
  readonly where?: Expr | undefined;
  /** If it unites several tables, the condition for the rows of the source's own. The call `isOwnRow` stands for it. */
  readonly ownRows?: Expr | undefined;
  readonly fixed?: true;
}

/** One table or subquery of a source. All but the first are joined to those before. */
export interface Part {
  readonly range: Range;
  readonly body: TableNode | QueryNode | CteNode | RawNode;
  readonly join?: 'inner' | 'left' | undefined;
  readonly on?: Expr | undefined;
  /** Athanor put this subquery in FROM, so it still reads the rows of the queries around the one that has it. */
  readonly correlated?: true;
}

export interface TableNode {
  readonly kind: 'table';
  readonly table: TableInfo;
  readonly fixed: true;
}

export interface CteNode {
  readonly kind: 'cte';
  readonly name: string;
  readonly first: QueryNode;
  /** The recursive term. It refers back to this node, so it is filled in after the node is made. */
  next: SelectNode | undefined;
  readonly all: boolean;
}

interface Typed<Kind extends string> {
  readonly kind: Kind;
  readonly type: DataType;
}

export interface ColumnNode extends Typed<'column'> {
  readonly range: Range;
  /** What goes into FROM if nothing there provides `range`. */
  readonly source: Source;
  readonly name: string;
  readonly definition: ColumnDefinition | undefined;
  readonly hidden: boolean;
  readonly fixed: boolean;
}

/** A bound value, already checked and past its type's transform. */
export interface ParamNode extends Typed<'param'> {
  readonly value: unknown;
  /** It is secret wherever it stands. The compiler also hides any value that meets a hidden column. */
  readonly hidden: boolean;
}

/** Bound values of any number. With several types, each value is an array. */
export interface ListNode {
  readonly kind: 'list';
  readonly values: readonly unknown[];
  readonly types: readonly DataType[];
}

/** A value written into the SQL text. It comes from a mapping or from Athanor, never from a query's arguments. */
export interface ConstantNode extends Typed<'constant'> {
  readonly value: null | boolean | number | string;
}

export type Comparison = '=' | '<>' | '<' | '<=' | '>' | '>=' | 'distinct';
export type Arithmetic = '+' | '-' | '*' | '/' | '%';
export type DatePart = 'year' | 'quarter' | 'month' | 'day' | 'hour' | 'minute' | 'second' | 'dow' | 'doy' | 'epoch';

export interface CompareNode extends Typed<'compare'> {
  readonly operator: Comparison;
  readonly left: Expr;
  readonly right: Expr;
}

export interface ArithmeticNode extends Typed<'arithmetic'> {
  readonly operator: Arithmetic;
  readonly left: Expr;
  readonly right: Expr;
}

export interface LogicalNode extends Typed<'logical'> {
  readonly operator: 'and' | 'or';
  readonly terms: readonly Expr[];
}

export interface UnaryNode extends Typed<'not' | 'isNull' | 'isNotNull' | 'cast'> {
  readonly operand: Expr;
  /** In a test for NULL, JSON's null counts too. Not in DDL, where the test means what it does to the database. */
  readonly withJsonNull?: boolean | undefined;
}

/** The pattern's escape character is a backslash. */
export interface LikeNode extends Typed<'like'> {
  readonly operand: Expr;
  readonly pattern: Expr;
  readonly ignoreCase: boolean;
  /** The pattern is a value with letters beyond ASCII, whose case not every locale knows. */
  readonly beyondAscii?: true | undefined;
}

/** An expression with a subquery. */
interface Correlated {
  /** Columns that the subquery must take from the query around it, and so brings into that query's FROM. */
  readonly outer?: readonly ColumnNode[];
}

export interface InNode extends Typed<'in'>, Correlated {
  readonly operands: readonly Expr[];
  readonly among: ListNode | QueryNode;
}

export interface SubqueryNode extends Typed<'subquery' | 'exists'>, Correlated {
  readonly query: QueryNode;
}

export interface TupleNode extends Typed<'tuple'> {
  readonly items: readonly Expr[];
}

export interface CaseNode extends Typed<'case'> {
  readonly branches: readonly (readonly [Expr, Expr])[];
  readonly otherwise: Expr | undefined;
}

export interface CallNode extends Typed<'call'> {
  readonly name: string;
  /** Athanor defines this function, and dialects may respell it. Other names are sent as the user gave them. */
  readonly portable: boolean;
  readonly args: readonly Expr[];
  readonly distinct?: boolean;
  readonly filter?: Expr | undefined;
  readonly orderBy?: readonly OrderNode[];
  readonly over?: WindowNode | undefined;
}

/** A frame's bounds count from the current row: negative before it, `null` without limit. */
export interface WindowNode {
  readonly partitionBy: readonly Expr[];
  readonly orderBy: readonly OrderNode[];
  readonly frame?: { readonly unit: 'rows' | 'range'; readonly from: number | null; readonly to: number | null };
}

export interface ExtractNode extends Typed<'extract'> {
  readonly part: DatePart;
  readonly operand: Expr;
}

/** A place in a JSON value. Read as another type than JSON, it is NULL unless the value there is of that type. */
export interface JsonPathNode extends Typed<'jsonPath'> {
  readonly operand: Expr;
  readonly path: readonly (string | number)[];
}

/** A unit of the calendar or the clock. A week starts on Monday. */
export type DateUnit = 'year' | 'quarter' | 'month' | 'week' | 'day' | 'hour' | 'minute' | 'second' | 'millisecond';

/**
 * Arithmetic on a date or timestamp, in UTC. For another zone, `toZone` first gives the UTC time that reads as the
 * zone's clock does, and `fromZone` takes the result back.
 */
export type DateNode = Typed<'date'> & { readonly operand: Expr } & (
    | {
        readonly operation: 'add';
        readonly months: Expr | undefined;
        readonly days: Expr | undefined;
        readonly milliseconds: Expr | undefined;
      }
    | { readonly operation: 'trunc'; readonly unit: DateUnit }
    | { readonly operation: 'diff'; readonly unit: DateUnit; readonly to: Expr }
    | { readonly operation: 'toZone' | 'fromZone'; readonly zone: string }
  );

export interface HasKeyNode extends Typed<'hasKey'> {
  readonly operand: Expr;
  readonly key: string;
}

/** Whether JSON contains a JSON value, as PostgreSQL's `@>` has it. */
export interface IncludesNode extends Typed<'includes'> {
  readonly operand: Expr;
  readonly value: ParamNode;
}

/** Whether an array has `all` or `any` of the items of another, or has `one` value. */
export interface ArrayHasNode extends Typed<'arrayHas'> {
  readonly operand: Expr;
  readonly how: 'all' | 'any' | 'one';
  readonly items: Expr;
}

/** A JSON object with some keys set, or an array with one index set. Any other operand counts as an empty one. */
export interface JsonSetNode extends Typed<'jsonSet'> {
  readonly operand: Expr;
  /** A value is JSON, text, a number or a boolean. NULL is set as JSON's null. */
  readonly entries: readonly (readonly [step: string | number, value: Expr])[];
}

/** A search in the full-text index on these columns. As a boolean it says whether a row has every word, and as a float how well. */
export interface MatchNode extends Typed<'match'> {
  readonly columns: readonly ColumnNode[];
  readonly text: ParamNode;
}

/** SQL that the user wrote: text between expressions, identifiers, tables and queries. */
export interface RawNode extends Typed<'raw'> {
  readonly pieces: readonly (string | Expr | IdentifierNode | Source | QueryNode)[];
}

export interface IdentifierNode {
  readonly kind: 'identifier';
  readonly names: readonly string[];
}

/** A column of the row that an upsert tried to insert. */
export interface ExcludedNode extends Typed<'excluded'> {
  readonly name: string;
  readonly hidden: boolean;
}

export type Expr =
  | ColumnNode
  | ParamNode
  | ConstantNode
  | CompareNode
  | ArithmeticNode
  | LogicalNode
  | UnaryNode
  | LikeNode
  | InNode
  | SubqueryNode
  | TupleNode
  | CaseNode
  | CallNode
  | ExtractNode
  | JsonPathNode
  | DateNode
  | HasKeyNode
  | IncludesNode
  | ArrayHasNode
  | JsonSetNode
  | MatchNode
  | RawNode
  | ExcludedNode;

export interface OrderNode {
  readonly expression: Expr;
  readonly descending: boolean;
  readonly nulls: 'first' | 'last' | undefined;
}

export interface Output {
  readonly expression: Expr;
  readonly name: string | undefined;
}

export interface OutputList {
  readonly items: readonly Output[];
  /** Set only when every item is a column of a source that the statement names in FROM or a join. */
  readonly fixed?: boolean;
}

export type JoinType = 'inner' | 'left' | 'full' | 'cross';

export interface JoinNode {
  readonly join: JoinType;
  readonly source: Source;
  readonly on: Expr | undefined;
  /** The source is a subquery that may read the sources before it. */
  readonly lateral?: true | undefined;
}

export interface LockNode {
  readonly wait: 'wait' | 'skipLocked' | 'noWait';
  /** Other transactions may take shared locks on the rows too. */
  readonly shared?: boolean | undefined;
  /** The sources whose rows are locked, if not all. */
  readonly of?: readonly Source[] | undefined;
}

export interface SelectNode {
  readonly kind: 'select';
  readonly outputs: OutputList;
  readonly from: readonly Source[];
  readonly joins?: readonly JoinNode[] | undefined;
  readonly where?: readonly Expr[] | undefined;
  readonly groupBy?: readonly Expr[] | undefined;
  /** How many of the last keys of `groupBy` also get subtotals. */
  readonly rollup?: number | undefined;
  readonly having?: readonly Expr[] | undefined;
  readonly orderBy?: readonly OrderNode[] | undefined;
  readonly limit?: number | undefined;
  readonly offset?: number | undefined;
  readonly distinct?: boolean | undefined;
  /** Of the rows that agree in these, only the first in the query's order is kept. */
  readonly distinctOn?: readonly Expr[] | undefined;
  readonly lock?: LockNode | undefined;
  /** It chooses the rows of an UPDATE or DELETE, and is checked as strictly. */
  readonly feedsWrite?: true;
  readonly lifted?: Lifted | undefined;
}

export type SetOperator = 'union' | 'unionAll' | 'intersect' | 'except';

export interface CompoundNode {
  readonly kind: 'compound';
  readonly operator: SetOperator;
  readonly queries: readonly QueryNode[];
}

export type QueryNode = SelectNode | CompoundNode;

export interface Assignment {
  readonly column: ColumnDefinition;
  readonly value: Expr;
}

/** What an INSERT does when a row with the same `columns` exists. No assignments means nothing. */
export interface ConflictNode {
  readonly columns: readonly ColumnDefinition[];
  /** The unique index that is meant, if it is partial or has an expression. `columns` are those that it reads. */
  readonly index?: Pick<IndexInfo, 'parts' | 'where'> | undefined;
  readonly assignments: readonly Assignment[];
  /** The existing row must meet this, or the statement fails. */
  readonly guard?: Expr | undefined;
}

export interface InsertNode {
  readonly kind: 'insert';
  readonly target: TableNode;
  readonly columns: readonly ColumnDefinition[];
  /** `undefined` in a row asks for the column's default. */
  readonly rows: readonly (readonly (Expr | undefined)[])[] | QueryNode;
  readonly conflict?: ConflictNode | undefined;
  readonly returning?: OutputList | undefined;
}

interface Change {
  /** Its first part is the table that is written. */
  readonly target: Source;
  readonly where: readonly Expr[];
  readonly returning?: OutputList | undefined;
  readonly lifted?: Lifted | undefined;
}

export interface UpdateNode extends Change {
  readonly kind: 'update';
  readonly assignments: readonly Assignment[];
}

export interface DeleteNode extends Change {
  readonly kind: 'delete';
}

export type StatementNode = QueryNode | InsertNode | UpdateNode | DeleteNode | RawNode;
