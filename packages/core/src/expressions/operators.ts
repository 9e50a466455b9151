import { QueryError } from '../errors/index.js';
import { call, cast, compare, constant, FALSE, inQuery, logical, outputsOf, param, test } from '../nodes/build.js';
import type { Arithmetic, Comparison, Expr } from '../nodes/nodes.js';
import { checkSize } from '../nodes/walk.js';
import {
  type DataType,
  decimalType,
  describeType,
  isIntegerType,
  isNumberType,
  isPlainJson,
  isTextType,
  storedType,
  types,
} from '../types/data-type.js';
import { parseDecimal } from '../types/decimal.js';
import { casePairs } from '../util/letters.js';
import { describeValue } from '../util/values.js';
import { convertPath } from './casts.js';
import {
  asPath,
  isSubquery,
  labelOf,
  listOf,
  NODE,
  nodeOf,
  operand,
  pathAs,
  pathFor,
  requireType,
  SUBQUERY,
} from './operands.js';
import { amountOf, inUnitOf, mixedUnits, requireSameUnit, requireUnit } from './units.js';

// The rules behind the methods of `Expression`, as functions from nodes to nodes.

function family(type: DataType): string {
  if (isNumberType(type)) return 'number';
  if (isTextType(type) || type.kind === 'enum') return 'text';
  return type.kind === 'custom' ? 'unknown' : type.kind;
}

/** Refuses two expressions that one database would reject and another would convert. */
export function requireAlike(left: Expr, right: Expr): void {
  requireSameUnit(left, right);
  const [a, b] = [family(left.type), family(right.type)];
  if (a === b || a === 'unknown' || b === 'unknown') return;
  throw new QueryError(
    `${labelOf(left)} (${left.type.kind}) and ${labelOf(right)} (${right.type.kind}) are of different types. Cast one of them.`,
  );
}

export function comparison(operator: Comparison, subject: Expr, other: unknown): Expr {
  if (other === null) {
    const kind = operator === '=' ? 'isNull' : operator === '<>' || operator === 'distinct' ? 'isNotNull' : undefined;
    // A column's JSON null is read as null, so that is what finds it.
    const withJsonNull = subject.kind === 'column' && !!subject.definition && isPlainJson(subject.type);
    if (kind) return withJsonNull ? { kind, type: types.boolean, operand: subject, withJsonNull } : test(kind, subject);
    throw new QueryError(`${labelOf(subject)} cannot be ordered against null. Use isNull() or isNotNull().`);
  }
  if (subject.kind === 'tuple') return tupleComparison(operator, subject.items, other);
  const isOrdering = operator !== '=' && operator !== '<>' && operator !== 'distinct';
  const left = pathFor(isOrdering ? asPath(subject) : subject, other);
  let right = operand(other, left);
  if (right.kind !== 'param') {
    if (right.kind === 'jsonPath') right = pathAs(right, jsonScalarType(left.type));
    requireAlike(left, right);
  } else if (right.value === null) {
    return comparison(operator, subject, null);
  } else {
    requireSameUnit(left, right);
  }
  if (isOrdering && !left.type.behavior.ordered) {
    throw new QueryError(
      `${labelOf(left)} is ${describeType(left.type)}, which has no order. Compare a path() in it, or cast it.`,
    );
  }
  return compare(operator, left, right);
}

/** What a JSON path is read as, where it meets a value of this type. */
export function jsonScalarType(type: DataType): DataType {
  if (isNumberType(type)) return types.float;
  return type.kind === 'boolean' || type.kind === 'json' ? storedType(type) : types.text;
}

const wrap = (node: Expr): unknown => ({ [NODE]: node });

function tupleItems(items: readonly Expr[], other: unknown): readonly unknown[] {
  const node = nodeOf(other);
  const values = node?.kind === 'tuple' ? node.items.map(wrap) : other;
  if (Array.isArray(values) && values.length === items.length) return values;
  throw new QueryError(`A tuple of ${items.length} compares with an array or tuple of ${items.length} values.`);
}

// Spelled out term by term, so that each pair gets its type's own comparison.
function tupleComparison(operator: Comparison, items: readonly Expr[], other: unknown): Expr {
  const values = tupleItems(items, other);
  const each = (op: Comparison): Expr[] => items.map((item, index) => comparison(op, item, values[index]));
  if (operator === '=') return logical('and', each('='));
  if (operator === '<>' || operator === 'distinct') return logical('or', each(operator));
  checkSize(items.length ** 2);
  const equal = each('=');
  const steps = each(operator[0] as Comparison).map((step, index) => logical('and', [...equal.slice(0, index), step]));
  return logical('or', operator.length === 2 ? [...steps, logical('and', equal)] : steps);
}

export function membership(subject: Expr, among: unknown): Expr {
  const items = subject.kind === 'tuple' ? subject.items : [subject];
  if (isSubquery(among)) {
    const query = among[SUBQUERY]();
    const outputs = outputsOf(query);
    if (outputs.length !== items.length) {
      throw new QueryError(`in() needs a query that selects ${items.length} column(s), not ${outputs.length}.`);
    }
    const operands = items.map((item, index) => pathAs(item, jsonScalarType(outputs[index].expression.type)));
    for (const [index, item] of operands.entries()) requireAlike(item, outputs[index].expression);
    return inQuery(operands, query);
  }
  if (!Array.isArray(among) && !(among instanceof Set)) {
    throw new QueryError(`in() on ${labelOf(subject)} needs an array or a query, and got ${describeValue(among)}.`);
  }

  const needsOwnTerm = (value: unknown): boolean => value === null || nodeOf(value) !== undefined;
  const isListable = items.every(({ type }) => type.kind !== 'json' && type.kind !== 'array');
  const values: unknown[] = [];
  const terms: Expr[] = [];
  for (const value of among as Iterable<unknown>) {
    const row = subject.kind === 'tuple' ? tupleItems(items, value) : undefined;
    const isScalarPath =
      subject.kind === 'jsonPath' && typeof value !== 'object' && typeof value === typeof (values[0] ?? value);
    // As in SQL, a null in the list matches nothing and makes a miss unknown rather than false.
    if (value === null) terms.push(constant(null, types.boolean));
    else if (row ? !isListable || row.some(needsOwnTerm) : needsOwnTerm(value) || !(isListable || isScalarPath)) {
      terms.push(comparison('=', subject, value));
    } else values.push(row && row.length === 1 ? row[0] : (row ?? value));
    checkSize(3 * terms.length);
  }
  if (values.length > 0) {
    const operands = items.length === 1 ? [pathFor(items[0], values[0])] : items;
    terms.unshift({ kind: 'in', type: types.boolean, operands, among: listOf(values, operands) });
  }
  return terms.length === 0 ? FALSE : logical('or', terms);
}

/** An expression as text, for the operators that work on text. */
export function textOf(node: Expr, use: string): Expr {
  const isText = (type: DataType): boolean => isTextType(type) || (type.kind === 'enum' && !isNumberType(type));
  if (node.type.kind === 'uuid' || (node.type.kind === 'enum' && isText(node.type))) return cast(node, types.text);
  return requireType(pathAs(node, types.text), isText, use, 'text');
}

/** An expression as a number, for the operators that work on numbers. */
export function numberOf(node: Expr, use: string): Expr {
  return requireType(convertPath(node, types.float), isNumberType, use, 'numbers');
}

function textOperand(value: unknown, subject: Expr, use: string): Expr {
  const node = nodeOf(value);
  if (node) return textOf(node, use);
  if (typeof value !== 'string') {
    throw new QueryError(`${use} on ${labelOf(subject)} needs a string, and got ${describeValue(value)}.`);
  }
  return operand(value);
}

export function like(subject: Expr, pattern: unknown, ignoreCase: boolean): Expr {
  const use = ignoreCase ? 'ilike()' : 'like()';
  if (typeof pattern === 'string' && pattern.replace(/\\./gs, '').endsWith('\\')) {
    throw new QueryError(`A pattern for ${use} cannot end in a lone backslash. Write two to match one.`);
  }
  return {
    kind: 'like',
    type: types.boolean,
    operand: textOf(subject, use),
    pattern: textOperand(pattern, subject, use),
    ignoreCase,
    beyondAscii: (ignoreCase && typeof pattern === 'string' && casePairs(pattern)[0] !== '') || undefined,
  };
}

/** Makes text match only itself in `like` and `ilike`. */
export function escapeLike(text: string): string {
  return text.replace(/[\\%_]/g, '\\$&');
}

/** Tests for literal text, with the wildcards `before` and `after` it. */
export function likeText(subject: Expr, text: unknown, before: string, after: string, ignoreCase: boolean): Expr {
  const needle = textOperand(text, subject, 'A text search');
  if (needle.kind === 'param') return like(subject, before + escapeLike(needle.value as string) + after, ignoreCase);
  const literal = (value: string): Expr => param(value, types.text);
  const escaped = ['\\', '%', '_'].reduce<Expr>(
    (inner, special) => call('replace', types.text, [inner, literal(special), literal(`\\${special}`)]),
    needle,
  );
  return like(subject, wrap(call('concat', types.text, [literal(before), escaped, literal(after)])), ignoreCase);
}

export function concatenation(parts: readonly unknown[]): Expr {
  let size = 0;
  const args = parts.flatMap((part): readonly Expr[] => {
    const node = convertPath(operand(part), types.text);
    if (node.kind === 'call' && node.portable && node.name === 'concat') {
      size += node.args.length;
      checkSize(size);
      return node.args;
    }
    const isSpelledAlike = isIntegerType(node.type) || ['numeric', 'date', 'time'].includes(node.type.kind);
    return [isSpelledAlike ? cast(node, types.text) : textOf(node, 'concat()')];
  });
  return call('concat', types.text, args);
}

const scaleOf = (type: DataType): number => (type.kind === 'numeric' ? type.scale : 0);

/** Places kept of a float that meets a decimal. */
const FLOAT_PLACES = 10;

/** Places that dividing adds to a decimal. */
const DIVISION_PLACES = 4;

function numberOperand(value: unknown, left: Expr): Expr {
  const node = nodeOf(value);
  if (node) return numberOf(node, 'Arithmetic');
  const isDecimal = typeof value === 'string' || (left.type.kind === 'numeric' && typeof value === 'number');
  const decimal = isDecimal ? parseDecimal(value) : undefined;
  if (decimal) return operand(String(value), { ...left, type: decimalType(decimal.scale) });
  if (left.type.transform && typeof value === 'object') return operand(value, left);
  if (value === null) return constant(null, left.type);
  return requireType(operand(value, { ...left, type: types.unknown }), isNumberType, 'Arithmetic', 'numbers');
}

export function arithmetic(operator: Arithmetic, subject: Expr, other: unknown): Expr {
  const left = numberOf(subject, 'Arithmetic');
  let right = numberOperand(other, left);
  if (!left.type.transform && !right.type.transform) return storedArithmetic(operator, left, right);
  const [own, theirs] = [left, right].map((side) => requireUnit(side, 'Arithmetic'));
  const [a, b] = [own?.ratio ?? 1, theirs?.ratio ?? 1];
  let measured = own && (a !== 1 || b === 1) ? left : theirs && right;
  if (operator === '*') {
    if (a !== 1 && b !== 1) throw mixedUnits(left, right);
  } else if (operator === '/') {
    if (b !== 1 && a !== b) throw mixedUnits(left, right);
    if (b !== 1) measured = undefined;
  } else {
    if (own && a !== 1 && typeof other !== 'object') right = amountOf(other as number, left, own);
    requireSameUnit(left, right);
  }
  const node = storedArithmetic(operator, left, right);
  // A plain decimal or bigint among the terms makes the result one too, as the types say.
  const isWidened = a === 1 && b === 1 && (typeof other === 'string' || [left, right].some((side) => isWide(side)));
  if (!measured || isWidened || node.type.kind === 'unknown') return node;
  return { ...node, type: inUnitOf(node.type, measured.type) };
}

const isWide = ({ kind, type }: Expr): boolean =>
  kind !== 'param' && !type.transform && (type.kind === 'numeric' || (type.kind === 'bigint' && type.as === 'bigint'));

function storedArithmetic(operator: Arithmetic, first: Expr, second: Expr): Expr {
  let [left, right] = [first, second];
  const kinds = [left.type.kind, right.type.kind];
  let type: DataType;
  if (kinds.includes('unknown') || kinds.includes('custom')) {
    type = operator === '/' ? types.float : types.unknown;
  } else if (kinds.includes('numeric')) {
    [left, right] = [left, right].map((side) =>
      side.type.kind === 'float' ? cast(side, decimalType(FLOAT_PLACES)) : side,
    );
    const [a, b] = [scaleOf(left.type), scaleOf(right.type)];
    type = decimalType(operator === '*' ? a + b : operator === '/' ? a + DIVISION_PLACES : Math.max(a, b), [
      left.type,
      right.type,
    ]);
  } else if (kinds.includes('float') || operator === '/') {
    type = types.float;
  } else {
    type = [left.type, right.type].some((side) => side.kind === 'bigint' && side.as === 'bigint')
      ? types.bigint
      : types.count;
  }
  return { kind: 'arithmetic', type, operator, left, right };
}

/** The type that holds the values of all these expressions, as COALESCE, CASE and UNION need. */
export function commonType(nodes: readonly Expr[]): DataType {
  const known = nodes.filter((node) => node.type.kind !== 'unknown');
  if (known.length === 0) return types.unknown;
  const { type } = known.find((node) => node.kind !== 'param' && node.kind !== 'constant') ?? known[0];
  for (const node of known) requireAlike(known[0], node);
  if (type.transform || known.every((node) => node.type.signature === type.signature)) return type;
  const all = known.map((node) => node.type);
  if (!isNumberType(type)) return family(type) === 'text' ? types.text : type;
  if (all.some((each) => each.kind === 'numeric')) {
    return decimalType(
      all.reduce((most, each) => Math.max(most, each.kind === 'float' ? FLOAT_PLACES : scaleOf(each)), 0),
      all,
    );
  }
  if (all.some((each) => each.kind === 'float')) return types.float;
  return all.some((each) => each.kind === 'bigint' && each.as === 'bigint') ? types.bigint : types.count;
}

/** Gives the alternatives of a COALESCE or CASE one type, binding plain values as that type. */
export function alternatives(values: readonly unknown[]): { nodes: Expr[]; type: DataType } {
  const other = values.find((value) => value !== null && nodeOf(value)?.kind !== 'jsonPath');
  const given = values
    .map((value) => nodeOf(value))
    .map((node) => node && convertPath(node, pathFor(node, other).type));
  const lead = given.find((node) => node && node.type.kind !== 'unknown');
  const isForeignToEnum = (value: unknown): boolean =>
    lead?.type.kind === 'enum' && !lead.type.values.includes(value as string);
  const nodes = values.map((value, index) => given[index] ?? operand(value, isForeignToEnum(value) ? undefined : lead));
  const type = commonType(nodes);
  return { nodes: nodes.map((node) => conform(node, type)), type };
}

/** Casts an expression where a database would not take it for `type` as it is. */
export function conform(node: Expr, type: DataType): Expr {
  if (node.kind === 'constant' && node.value === null) return constant(null, type);
  const isEnumAsText = node.type.kind === 'enum' && isTextType(type);
  const isOtherDecimal = type.kind === 'numeric' && node.type.signature !== type.signature && !type.transform;
  const isOtherTime = type.kind === 'timestamp' && node.type.kind === 'timestamp' && type.storage !== node.type.storage;
  const isRounded = type.kind === 'float' && node.type.kind === 'bigint' && !type.transform;
  return isEnumAsText || isOtherDecimal || isOtherTime || isRounded ? cast(node, type) : node;
}
