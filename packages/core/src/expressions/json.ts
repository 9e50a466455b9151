import { LimitError, QueryError } from '../errors/index.js';
import { limits } from '../limits.js';
import { cast, constant, logical, test } from '../nodes/build.js';
import type { Expr, JsonPathNode, ParamNode } from '../nodes/nodes.js';
import { checkWidth } from '../nodes/walk.js';
import { comparableType } from '../types/comparable.js';
import { type DataType, dataType, isTextType, types } from '../types/data-type.js';
import { describeValue } from '../util/values.js';
import { labelOf, nodeOf, operand } from './operands.js';
import { requireAlike } from './operators.js';

// The rules behind the methods of `Expression` for JSON and arrays, as functions from nodes to nodes.

type Step = string | number;

function requireJson(node: Expr, use: string): void {
  if (node.type.kind !== 'json')
    throw new QueryError(`${use} works on JSON, and ${labelOf(node)} is ${node.type.kind}.`);
}

function checkSteps(steps: readonly unknown[], use: string): void {
  if (steps.length > limits.jsonDepth)
    throw new LimitError(`A path has at most ${limits.jsonDepth} steps, since no JSON value is deeper.`);
  for (const step of steps) {
    if (typeof step === 'string' ? !step.includes('\0') : Number.isSafeInteger(step) && (step as number) >= 0) continue;
    throw new QueryError(`A step of ${use} is a key or an index from 0, and this is ${describeValue(step)}.`);
  }
}

export function jsonPath(node: Expr, path: readonly Step[]): JsonPathNode {
  requireJson(node, 'path()');
  const [inner, steps] = node.kind === 'jsonPath' ? [node.operand, [...node.path, ...path]] : [node, path];
  checkSteps(steps, 'path()');
  return { kind: 'jsonPath', type: types.json, operand: inner, path: steps };
}

export function hasKey(node: Expr, key: unknown): Expr {
  requireJson(node, 'hasKey()');
  if (typeof key !== 'string') throw new QueryError(`hasKey() needs a string, and got ${describeValue(key)}.`);
  checkSteps([key], 'hasKey()');
  return { kind: 'hasKey', type: types.boolean, operand: node, key };
}

/** A plain value as JSON for `subject`. */
function jsonValue(value: unknown, subject: Expr): Expr {
  return operand(value, { ...subject, type: types.json });
}

export function jsonIncludes(node: Expr, value: unknown, use = 'includes()'): Expr {
  if (node.type.kind === 'array')
    throw new QueryError(`${labelOf(node)} is an array. Test it with has(), hasAll() or hasAny().`);
  requireJson(node, use);
  if (value === null || [value].flat().some((each) => nodeOf(each)))
    throw new QueryError(`${use} on JSON takes plain values. To test for null or an expression, compare a path().`);
  return { kind: 'includes', type: types.boolean, operand: node, value: jsonValue(value, node) as ParamNode };
}

/** An expression in the form that JSON holds it in: decimals, bigints, dates and times are strings there. */
function asJsonScalar(node: Expr): Expr {
  const { type } = node;
  const isText = /^(numeric|date|time|uuid)$/.test(type.kind) || (type.kind === 'bigint' && type.as === 'bigint');
  if (!type.transform && (isText || (type.kind === 'enum' && typeof type.values[0] === 'string')))
    return cast(node, types.text);
  if (!type.transform && /^(json|boolean|text|string|smallint|integer|bigint|float|enum)$/.test(type.kind)) return node;
  throw new QueryError(
    `withPath() cannot tell how JSON holds ${labelOf(node)}. Cast it to text, a number, a boolean or JSON.`,
  );
}

function setIn(json: Expr, [step, ...rest]: readonly Step[], value: Expr): Expr {
  // Keys that are set one after another share a node. Nested, each would repeat the SQL of all before it.
  const joins = json.kind === 'jsonSet' && typeof step === 'string' && typeof json.entries[0][0] === 'string';
  const [base, entries] = joins ? [json.operand, new Map(json.entries)] : [json, new Map<Step, Expr>()];
  entries.set(step, rest.length > 0 ? setIn(current(entries.get(step), base, step), rest, value) : value);
  return { kind: 'jsonSet', type: types.json, operand: base, entries: [...entries] };
}

/** The JSON at a step: what was set there, or else what the base has. */
function current(set: Expr | undefined, base: Expr, step: Step): Expr {
  return !set ? jsonPath(base, [step]) : set.type.kind === 'json' ? set : constant(null, types.json);
}

export function withPath(node: Expr, path: unknown, value: unknown): Expr {
  requireJson(node, 'withPath()');
  if (!Array.isArray(path) || path.length === 0)
    throw new QueryError("withPath() needs a list of keys and indexes, such as ['address', 'city'].");
  checkSteps(path, 'withPath()');
  const given = nodeOf(value);
  return setIn(node, path, given ? asJsonScalar(given) : jsonValue(value, node));
}

const arraysOfText = new WeakMap<DataType, DataType>();

/** The type of a list to look for in an array. Text that is too long for an item is simply not found. */
function listType(type: DataType & { kind: 'array' }): DataType {
  if (type.item.kind !== 'string') return type;
  if (!arraysOfText.has(type)) arraysOfText.set(type, dataType({ kind: 'array', item: comparableType(type.item, '') }));
  return arraysOfText.get(type) as DataType;
}

function jsonHas(node: Expr, how: 'all' | 'any', items: readonly unknown[], use: string): Expr {
  if (how === 'all' || items.length === 1) return jsonIncludes(node, items, use);
  checkWidth(items.length, `${use} on JSON`);
  return logical(
    'or',
    items.map((item) => jsonIncludes(node, [item], use)),
  );
}

/** Whether an array, or an array in JSON, has one value, or all or any of a list. */
export function arrayHas(node: Expr, how: 'all' | 'any' | 'one', wanted: unknown): Expr {
  const use = { one: 'has()', all: 'hasAll()', any: 'hasAny()' }[how];
  const { type } = node;
  const given = nodeOf(wanted);
  const items = how === 'one' ? [wanted] : wanted instanceof Set ? [...wanted] : wanted;
  if (!Array.isArray(items) && !(given && type.kind === 'array'))
    throw new QueryError(`${use} on ${labelOf(node)} needs a list, and got ${describeValue(wanted)}.`);
  if (type.kind === 'json') return jsonHas(node, how === 'any' ? how : 'all', items as unknown[], use);
  if (type.kind !== 'array' || type.transform || /^(array|json|custom)$/.test(type.item.kind))
    throw new QueryError(`${use} works on an array of plain values, and ${labelOf(node)} is none.`);
  const has = (mode: typeof how, list: Expr): Expr => ({
    kind: 'arrayHas',
    type: types.boolean,
    operand: node,
    how: mode,
    items: list,
  });
  if (!given) {
    if ((items as unknown[]).some((item) => item === null || Array.isArray(item) || nodeOf(item)))
      throw new QueryError(`${use} takes plain values, and no null. For an expression, use has().`);
    return has(how === 'any' ? how : 'all', operand(items, { ...node, type: listType(type) }));
  }
  const item = how === 'one' ? given.type : given.type.kind === 'array' ? given.type.item : undefined;
  const isSpelledAlike = (each: DataType | undefined): each is DataType =>
    !!each && !each.transform && (isTextType(each) || /^(enum|uuid|integer|smallint)$/.test(each.kind));
  if (!isSpelledAlike(item) || !isSpelledAlike(type.item))
    throw new QueryError(
      `${use} takes an expression only ${how === 'one' ? '' : 'if it is an array '}of text, an enum, a UUID or an integer.`,
    );
  requireAlike({ ...node, type: type.item }, { ...given, type: item });
  return how === 'one' ? logical('and', [test('isNotNull', given), has(how, given)]) : has(how, given);
}
