import { types } from '../types/data-type.js';
import { byDialect } from './by-dialect.js';
import { Expression, type Operand } from './expression.js';
import { NODE, operand } from './operands.js';
import { sql } from './sql.js';

/** What a column of vectors can do. Each is NULL if either vector is. */
export interface VectorMethods {
  /** From 0 for the same direction to 2 for the opposite one. A vector of zeros has none, and sorts last. */
  cosineDistance(other: Operand<readonly number[]>): Expression<number>;
  /** The length of the straight line between the two. */
  l2Distance(other: Operand<readonly number[]>): Expression<number>;
  /** The sum of the products, which is greater for nearer vectors. Sort by it with `.desc()`. */
  innerProduct(other: Operand<readonly number[]>): Expression<number>;
}

export function vectorMethods(column: Expression): VectorMethods {
  const measure = (name: string, operator: string, sign = ''): VectorMethods['l2Distance'] => {
    return (other) => {
      const vector = new Expression(operand(other, column[NODE]));
      const variants = {
        postgres: sql`${sql.raw(sign)}(${column} ${sql.raw(operator)} ${vector})`,
        sqlite: sql`athanor_vector(${sql.raw(`'${name}'`)}, ${column}, ${vector})`,
      };
      return new Expression({ ...byDialect(variants, `${name}()`)[NODE], type: types.float });
    };
  };
  return {
    cosineDistance: measure('cosineDistance', '<=>'),
    l2Distance: measure('l2Distance', '<->'),
    // pgvector's operator gives the negative, since an index scans upwards only.
    innerProduct: measure('innerProduct', '<#>', '-'),
  };
}
