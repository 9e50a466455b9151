import type { ArrayHasNode, Expr, HasKeyNode, IncludesNode, JsonSetNode, ParamNode } from '../nodes/nodes.js';
import type { Parameter } from '../types/data-type.js';

/** What the SQL of an operator needs from the compiler of its statement. */
export interface OperandWriter {
  /** The SQL is for a view or a table's definition: it has no parameters, and none of Athanor's functions. */
  readonly inline: boolean;
  /** An expression that binds tighter than any operator. */
  atom(node: Expr): string;
  /** A placeholder with no cast, which takes its type from what it meets. */
  param(node: ParamNode): string;
  /** A placeholder for a value that belongs to the statement's shape, such as a key. */
  fixed(value: string): string;
  /** A placeholder for a part of a bound value. The statement is then not cached. */
  partOf(node: ParamNode, value: Parameter): string;
  literal(value: Parameter): string;
  unsupported(what: string, fix: string): never;
}

/** How a dialect spells the tests and changes of JSON and arrays. */
export interface JsonSql {
  hasKey(node: HasKeyNode): string;
  includes(node: IncludesNode): string;
  arrayHas(node: ArrayHasNode): string;
  jsonSet(node: JsonSetNode): string;
}
