import type { JsonSql, OperandWriter } from '../../compiler/operator-writers.js';
import type { Expr } from '../../nodes/nodes.js';
import { isTextType } from '../../types/data-type.js';
import { isPlainObject } from '../../util/values.js';
import { jsonPathText } from '../json-path.js';

function contains(whole: unknown, part: unknown): boolean {
  if (Array.isArray(part)) {
    if (!Array.isArray(whole)) return false;
    const scalars = part.length > 8 ? new Set(whole) : undefined;
    return part.every((item) =>
      typeof item === 'object'
        ? whole.some((each) => contains(each, item))
        : (scalars?.has(item) ?? whole.includes(item)),
    );
  }
  if (!isPlainObject(part)) return whole === part;
  return (
    isPlainObject(whole) &&
    Object.keys(part).every((key) => Object.hasOwn(whole, key) && contains(whole[key], part[key]))
  );
}

/** The function `athanor_includes`. `how` is 'json' for PostgreSQL's `@>` on JSON, or says how to test an array's items. */
export function includesJson(wholeText: unknown, partText: unknown, how: unknown): bigint | null {
  if (wholeText === null || partText === null) return null;
  const [whole, part] = [wholeText, partText].map((text) => JSON.parse(String(text)));
  if (how === 'json') return BigInt(contains(whole, Array.isArray(whole) && typeof part !== 'object' ? [part] : part));
  const items = new Set(whole.flat(Number.POSITIVE_INFINITY));
  const isThere = (item: unknown): boolean => item !== null && items.has(item);
  return BigInt(how === 'any' ? part.some(isThere) : part.every(isThere));
}

export function sqliteJson(write: OperandWriter): JsonSql {
  const includes = (whole: Expr, part: string, how: string): string =>
    write.inline
      ? write.unsupported(
          "A test of what JSON or an array contains, in a view or a table's definition,",
          'Compare a path(), or use a query.',
        )
      : `athanor_includes(${write.atom(whole)}, ${part}, '${how}')`;
  function jsonOf(node: Expr): string {
    const value = write.atom(node);
    if (node.type.kind === 'json') return `json(${value})`;
    if (node.type.kind === 'boolean') return `json(CASE WHEN ${value} THEN 'true' WHEN NOT ${value} THEN 'false' END)`;
    // Text that comes straight from a JSON function would be taken for JSON.
    return isTextType(node.type) ? `(${value} || '')` : value;
  }
  return {
    hasKey({ operand, key }) {
      const json = write.atom(operand);
      return `CASE WHEN ${json} IS NOT NULL THEN json_type(${json}, ${write.fixed(jsonPathText([key]))}) IS NOT NULL END`;
    },
    includes: ({ operand, value }) => includes(operand, write.atom(value), 'json'),
    arrayHas: ({ operand, how, items }) =>
      includes(operand, how === 'one' ? `json_array(${jsonOf(items)})` : write.atom(items), how),
    jsonSet({ operand, entries }) {
      const [[first, value]] = entries;
      const [kind, empty] = typeof first === 'number' ? ['array', '[]'] : ['object', '{}'];
      const json = write.atom(operand);
      const base = `CASE WHEN json_type(${json}) = '${kind}' THEN ${json} ELSE '${empty}' END`;
      if (typeof first === 'number')
        return `json_set(${base}, '$[' || min(${first}, coalesce(json_array_length(${json}), 0)) || ']', ${jsonOf(value)})`;
      return entries.reduce(
        (text, [key, each]) => `json_set(${text}, ${write.fixed(jsonPathText([key]))}, ${jsonOf(each)})`,
        base,
      );
    },
  };
}

/** What the JSON text of a scalar starts with, whichever tool wrote it. Tools differ in their escapes and exponents. */
export function commonStart(value: unknown): string {
  if (typeof value === 'boolean') return String(value);
  if (typeof value === 'string') {
    const [plain] = /^[\w .,:;@#!?()*-]*/.exec(value) as RegExpExecArray;
    return `"${plain}${plain === value ? '"' : ''}`;
  }
  const number = Number(value);
  return Math.abs(number) >= 1 && Math.abs(number) < 1e7 ? String(Math.trunc(number)) : '';
}
