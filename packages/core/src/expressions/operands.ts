import { QueryError } from '../errors/index.js';
import { cast, constant, outputsOf, param } from '../nodes/build.js';
import type { Expr, ListNode, QueryNode } from '../nodes/nodes.js';
import { isHidden } from '../nodes/walk.js';
import { isMisfit, Misfit, toStored } from '../types/check.js';
import { comparableListType, comparableType, typeOfValue } from '../types/comparable.js';
import { type DataType, decimalType, isNumberType, MAX_SCALE, types } from '../types/data-type.js';
import { copyStored } from '../types/snapshot.js';
import { describeValue } from '../util/values.js';

/** The key under which an expression holds its node. Parsed JSON cannot have it, so data never passes for SQL. */
export const NODE: unique symbol = Symbol('athanor.node');

/** The method by which a query gives its node for use inside another. */
export const SUBQUERY: unique symbol = Symbol('athanor.subquery');

/** A query that can stand inside another. `T` is the type of its only column. */
export interface Subquery<T = unknown> {
  [SUBQUERY](): QueryNode;
  /** For the type checker only. */
  readonly '~scalar': T;
}

export function isSubquery(value: unknown): value is Subquery {
  return typeof value === 'object' && value !== null && SUBQUERY in value;
}

/** The node of an expression or of a one-column query, or `undefined` for a plain value. */
export function nodeOf(value: unknown): Expr | undefined {
  if (typeof value !== 'object' || value === null) return undefined;
  const node = (value as { [NODE]?: Expr })[NODE];
  if (node !== undefined || !isSubquery(value)) return node;
  const query = value[SUBQUERY]();
  const outputs = outputsOf(query);
  if (outputs.length !== 1) {
    throw new QueryError(`A subquery used as a value must select one column, and this one selects ${outputs.length}.`);
  }
  return { kind: 'subquery', type: outputs[0].expression.type, query };
}

/** Names an expression in a message. */
export function labelOf(node: Expr): string {
  if (node.kind !== 'column') return 'an expression';
  return node.definition ? `${node.definition.table.name}.${node.definition.key}` : node.name;
}

function refuse(against: Expr | undefined, value: unknown, misfit: Misfit): never {
  const subject = against ? `The value for ${labelOf(against)}` : 'A value in the query';
  if (value === undefined) {
    throw new QueryError(`${subject} is undefined. Pass null to test for NULL, or leave the condition out.`);
  }
  const cause = against && isHidden(against) ? undefined : misfit.cause;
  throw new QueryError(`${subject} is of the wrong kind: ${misfit.reason}.`, cause ? { cause } : undefined);
}

function stored(type: DataType, value: unknown, against: Expr | undefined): unknown {
  // Compared as a float, it would match its neighbours too.
  if (type.kind === 'bigint' && !type.transform && Number.isInteger(value) && !Number.isSafeInteger(value))
    refuse(against, value, new Misfit('a number past 2^53 is not exact; pass a bigint'));
  const isDecimal = type.kind === 'numeric' && !type.transform && Number.isFinite(value);
  const result = toStored(type, isDecimal ? String(value) : value);
  if (isMisfit(result)) refuse(against, value, result);
  // A query is immutable, so a later change to the caller's object must not reach it.
  return copyStored(type, result);
}

/** An expression as it is, or a value bound as the type of the expression that it meets. */
export function operand(value: unknown, against?: Expr): Expr {
  const node = nodeOf(value);
  if (node) return node;
  const wanted = against?.type ?? types.unknown;
  if (value === null) return constant(null, wanted);
  const type = comparableType(wanted, value);
  return param(stored(type, value, against), type);
}

/** JSON's null, which is a value, unlike SQL's. */
export const jsonNull = (type: DataType): Expr => cast(constant('null', types.text), type);

/** Values bound as one list. Each is an array when there are several operands. None may be `null`. */
export function listOf(values: readonly unknown[], operands: readonly Expr[]): ListNode {
  const columns = operands.map((against, index) => {
    const items = operands.length === 1 ? values : values.map((row) => (row as unknown[])[index]);
    const type = commonListType(against.type, items);
    return { type, items: items.map((item) => stored(type, item, against)) };
  });
  return {
    kind: 'list',
    values: columns.length === 1 ? columns[0].items : values.map((_, row) => columns.map(({ items }) => items[row])),
    types: columns.map(({ type }) => type),
  };
}

const NUMBER_WIDTH: Partial<Record<DataType['kind'], number>> = { smallint: 1, integer: 2, bigint: 3, float: 4 };

function widthOf(type: DataType): number {
  if (type.special) return Number.POSITIVE_INFINITY;
  if (type.kind === 'numeric') return type.precision * (MAX_SCALE + 1) + type.scale;
  return (NUMBER_WIDTH[type.kind] ?? 0) + (type === types.bigint ? 0.5 : 0);
}

function commonListType(wanted: DataType, values: readonly unknown[]): DataType {
  let common = comparableType(wanted, values[0]);
  if (!isNumberType(common) || common.transform) return comparableListType(wanted, values);
  for (const value of values) {
    const type = comparableType(wanted, value);
    if (type !== common && isNumberType(type) && widthOf(type) > widthOf(common)) common = type;
  }
  const isNarrower = common.kind === 'numeric' && wanted.kind === 'numeric' && common.scale < wanted.scale;
  return isNarrower ? decimalType(wanted.scale) : common;
}

/** The node of something that must be an expression, such as a sort key. */
export function requireNode(value: unknown, use: string): Expr {
  const node = nodeOf(value);
  if (node) return node;
  throw new QueryError(`${use} needs an expression such as User.c.name, and got ${describeValue(value)}.`);
}

/** The node of a condition. A JavaScript boolean is refused, as it usually comes from `===` on a column. */
export function conditionNode(value: unknown): Expr {
  const node = nodeOf(value);
  if (!node) {
    throw new QueryError(
      `A condition must be an expression such as User.c.name.eq('Bob'), and this is ${describeValue(value)}. ` +
        'To apply a condition only sometimes, call where() only then.',
    );
  }
  if (node.kind === 'jsonPath') return { ...node, type: types.boolean };
  if (node.type.kind === 'boolean' || node.type.kind === 'unknown') return node;
  throw new QueryError(`${labelOf(node)} is not true or false, so it is no condition. Compare it with something.`);
}

/** JSON that a subquery or function gives may come from a path, and so is read as one. */
export function asPath(node: Expr): Expr {
  const isStored = node.kind === 'param' || node.kind === 'excluded' || (node.kind === 'column' && !!node.definition);
  if (node.type.kind !== 'json' || node.type.transform || node.kind === 'jsonPath' || isStored) return node;
  return { kind: 'jsonPath', type: types.json, operand: node, path: [] };
}

/** Reads a JSON path as `type`. Other expressions stay as they are. */
export function pathAs(node: Expr, type: DataType): Expr {
  return node.kind === 'jsonPath' && node.type.kind === 'json' ? { ...node, type } : node;
}

/** Reads a JSON path as the sort of scalar that it is being compared with. */
export function pathFor(node: Expr, other: unknown): Expr {
  if (node.kind !== 'jsonPath') return node;
  const type = nodeOf(other)?.type ?? typeOfValue(other);
  if (isNumberType(type)) return pathAs(node, types.float);
  if (type.kind === 'boolean') return pathAs(node, types.boolean);
  return type.kind === 'json' || type.kind === 'unknown' ? node : pathAs(node, types.text);
}

/** Refuses an operand of a type that an operator would treat differently on each database. */
export function requireType(node: Expr, fits: (type: DataType) => boolean, use: string, what: string): Expr {
  if (node.type.kind === 'unknown' || node.type.kind === 'custom' || fits(node.type)) return node;
  return refuse(node, null, new Misfit(`${use} works on ${what}, not ${node.type.kind}; cast it first`));
}
