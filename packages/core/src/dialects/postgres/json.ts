import type { JsonSql, OperandWriter } from '../../compiler/operator-writers.js';
import type { Expr } from '../../nodes/nodes.js';
import type { DataType } from '../../types/data-type.js';

/** Each test is one operator on the bare column, which is the form that a GIN index serves. */
export function postgresJson(write: OperandWriter, columnType: (type: DataType) => string): JsonSql {
  const json = (node: Expr): string => `CAST(${write.atom(node)} AS jsonb)`;
  const key = (text: string): string => `CAST(${write.fixed(text)} AS text)`;
  const jsonOf = (node: Expr): string =>
    `coalesce(${node.type.kind === 'json' ? json(node) : `to_jsonb(${write.atom(node)})`}, 'null')`;
  return {
    // The operator alone would also find a string in an array.
    hasKey: ({ operand, key: name }) =>
      `(${json(operand)} ? ${key(name)} AND jsonb_typeof(${json(operand)}) = 'object')`,
    includes: ({ operand, value }) => `${json(operand)} @> ${json(value)}`,
    arrayHas({ operand, how, items }) {
      const [array, operator] = [write.atom(operand), how === 'any' ? '&&' : '@>'];
      if (items.kind === 'param' && how !== 'one') return `${array} ${operator} ${write.param(items)}`;
      // Both sides need the very same type, and a cast to one with a length would cut text short.
      const type = columnType(operand.type).replace(/\([\d, ]+\)/, '');
      return `${array} ${operator} CAST(${how === 'one' ? `ARRAY[${write.atom(items)}]` : write.atom(items)} AS ${type})`;
    },
    jsonSet({ operand, entries }) {
      const [[first, value]] = entries;
      const [kind, empty] = typeof first === 'number' ? ['array', '[]'] : ['object', '{}'];
      const base = `CASE WHEN jsonb_typeof(${json(operand)}) = '${kind}' THEN ${json(operand)} ELSE '${empty}' END`;
      if (typeof first === 'number') return `jsonb_set(${base}, '{${Math.min(first, 2 ** 31 - 1)}}', ${jsonOf(value)})`;
      return [
        base,
        ...entries.map(([name, each]) => `jsonb_build_object(${key(name as string)}, ${jsonOf(each)})`),
      ].join(' || ');
    },
  };
}
