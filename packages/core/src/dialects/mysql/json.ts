import type { JsonSql, OperandWriter } from '../../compiler/operator-writers.js';
import type { Expr, ParamNode } from '../../nodes/nodes.js';
import { isNumberType } from '../../types/data-type.js';
import { writeJson } from '../../types/json-text.js';

/** The SQL for a path, and for a document on its way into and out of the function that takes that path. */
export interface KeySpelling {
  escaped(json: string): string;
  restored(json: string): string;
  path(steps: readonly (string | number)[]): string;
}

export const JSON_NUMBERS = "('INTEGER', 'UNSIGNED INTEGER', 'DOUBLE', 'DECIMAL')";

function keysIn(value: unknown): string[] {
  if (typeof value !== 'object' || value === null) return [];
  return [...Object.keys(value), ...Object.values(value).flatMap(keysIn)];
}

/** JSON_CONTAINS takes `{ a: [1] }` to contain `{ a: 1 }`, so the test is spelled out for each part of the value. */
function containment(write: OperandWriter, node: ParamNode, spelling: KeySpelling) {
  const contains = (json: string, part: unknown, depth: number): string => {
    const kind = `JSON_TYPE(${json})`;
    if (part === null) return `${kind} = 'NULL'`;
    if (typeof part === 'boolean') return `${kind} = 'BOOLEAN' AND JSON_UNQUOTE(${json}) = '${part}'`;
    if (typeof part === 'number')
      return `IF(${kind} IN ${JSON_NUMBERS}, CAST(JSON_UNQUOTE(${json}) AS DOUBLE) = CAST(${write.partOf(node, String(part))} AS DOUBLE), FALSE)`;
    if (typeof part === 'string')
      return `${kind} = 'STRING' AND CAST(JSON_UNQUOTE(${json}) AS BINARY) = CAST(${write.partOf(node, part)} AS BINARY)`;
    const tests = Array.isArray(part)
      ? part.map((item) => hasItem(json, item, depth))
      : Object.entries(part as object).map(([key, item]) =>
          contains(`JSON_EXTRACT(${json}, ${spelling.path([key])})`, item, depth),
        );
    return [`${kind} = '${Array.isArray(part) ? 'ARRAY' : 'OBJECT'}'`, ...tests].join(' AND ');
  };
  const hasItem = (json: string, item: unknown, depth: number): string => {
    const each = `athanor_item${depth}`;
    const test = contains(`JSON_EXTRACT(${json}, CONCAT('$[', ${each}.place - 1, ']'))`, item, depth + 1);
    return `(SELECT count(*) FROM JSON_TABLE(${json}, '$[*]' COLUMNS (place FOR ORDINALITY)) AS ${each} WHERE ${test}) > 0`;
  };
  return contains;
}

export function mysqlJson(
  write: OperandWriter,
  keySpelling: (keys: readonly (string | number)[]) => KeySpelling,
): JsonSql {
  function jsonOf(node: Expr, { escaped }: KeySpelling): string {
    const value = write.atom(node);
    if (isNumberType(node.type)) return value;
    const { kind } = node.type;
    const text =
      kind === 'json'
        ? value
        : kind === 'boolean'
          ? `CASE WHEN ${value} THEN 'true' WHEN NOT ${value} THEN 'false' END`
          : `JSON_QUOTE(CONVERT(${value} USING utf8mb4))`;
    return `JSON_EXTRACT(${escaped(text)}, '$')`;
  }
  return {
    hasKey({ operand, key }) {
      const { escaped, path } = keySpelling([key]);
      return `JSON_CONTAINS_PATH(${escaped(write.atom(operand))}, 'one', ${path([key])})`;
    },
    includes({ operand, value }) {
      // The keys of the value are in the text too, so this also keeps a value with no scalar out of the cache.
      write.partOf(value, null);
      const part = JSON.parse(writeJson(value.value));
      const spelling = keySpelling(keysIn(part));
      const json = write.atom(operand);
      const contains = containment(write, value, spelling);
      const forms = (typeof part === 'object' ? [part] : [part, [part]]).map((each) =>
        contains(spelling.escaped(json), each, 0),
      );
      return `CASE WHEN ${forms.join(' OR ')} THEN TRUE WHEN ${json} IS NOT NULL THEN FALSE END`;
    },
    arrayHas({ operand, how, items }) {
      const list = how === 'one' ? `JSON_ARRAY(${write.atom(items)})` : write.atom(items);
      return `${how === 'any' ? 'JSON_OVERLAPS' : 'JSON_CONTAINS'}(${write.atom(operand)}, ${list})`;
    },
    jsonSet({ operand, entries }) {
      const [[first, value]] = entries;
      const spelling = keySpelling(entries.map(([step]) => step));
      const json = spelling.escaped(write.atom(operand));
      if (typeof first === 'number') {
        const item = jsonOf(value, spelling);
        return (
          `CASE WHEN NOT JSON_TYPE(${json}) <=> 'ARRAY' OR JSON_LENGTH(${json}) = 0 THEN JSON_ARRAY(${item}) ` +
          `WHEN JSON_LENGTH(${json}) > ${first} THEN JSON_SET(${json}, '$[${Math.min(first, 2 ** 31 - 1)}]', ${item}) ` +
          `ELSE JSON_ARRAY_APPEND(${json}, '$', ${item}) END`
        );
      }
      const pairs = entries.map(([key, each]) => `${spelling.path([key])}, ${jsonOf(each, spelling)}`);
      return spelling.restored(
        `JSON_SET(IF(JSON_TYPE(${json}) = 'OBJECT', ${json}, JSON_OBJECT()), ${pairs.join(', ')})`,
      );
    },
  };
}
