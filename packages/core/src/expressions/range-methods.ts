import type { Expr } from '../nodes/nodes.js';
import { types } from '../types/data-type.js';
import { isRange, itemOf, type Range } from '../types/extensions/range.js';
import { byDialect } from './by-dialect.js';
import { Expression, type Operand } from './expression.js';
import { NODE, operand } from './operands.js';
import { sql } from './sql.js';

/** What a column of ranges can do. */
export interface RangeMethods<T> {
  /** Whether the two have a value in common. */
  overlaps(other: Operand<Range<T>>): Expression<boolean>;
  /** Whether it holds this value, or all of this range. */
  includes(value: Operand<T> | Operand<Range<T>>): Expression<boolean>;
}

export function rangeMethods(column: Expression): RangeMethods<unknown> {
  const node = column[NODE];
  const test = (name: string, operator: string, other: Expr): Expression<boolean> => {
    const postgres = sql`${column} ${sql.raw(operator)} ${new Expression(other)}`;
    return new Expression({ ...byDialect({ postgres }, name)[NODE], type: types.boolean });
  };
  return {
    overlaps: (other) => test('overlaps()', '&&', operand(other, node)),
    includes: (value) =>
      test('includes()', '@>', operand(value, isRange(value) ? node : ({ ...node, type: itemOf(node.type) } as Expr))),
  };
}
