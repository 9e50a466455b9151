import { type BehaviorOf, PRIMITIVE, type TypeBehavior } from '../behavior.js';
import { expected, Misfit } from '../check.js';
import { fitsPrecision, formatDecimal, parseDecimal, rescale } from '../decimal.js';

function boundedInteger(max: number, fix: string): TypeBehavior {
  return {
    ...PRIMITIVE,
    fit(value) {
      if (typeof value !== 'number' || !Number.isFinite(value)) return expected('an integer', value);
      if (!Number.isInteger(value)) return new Misfit('expected an integer, got a fraction');
      return value > max || value < -max - 1 ? new Misfit(`it is outside ${-max - 1} to ${max}; ${fix}`) : value | 0;
    },
  };
}

export const integerBehavior = boundedInteger(2_147_483_647, 'use t.bigint() for larger numbers');

export const smallintBehavior = boundedInteger(32_767, 'use t.integer() for larger numbers');

export const bigintBehavior: BehaviorOf<'bigint'> = {
  ...PRIMITIVE,
  fit(value, { as, sqlType }) {
    if (as === 'number') {
      const number = typeof value === 'bigint' ? Number(value) : value;
      return Number.isSafeInteger(number) ? (number as number) + 0 : expected('an integer below 2^53', value);
    }
    if (Number.isSafeInteger(value)) return BigInt(value as number);
    if (typeof value !== 'bigint') return expected('a bigint', value);
    if (BigInt.asIntN(64, value) === value) return value;
    const isUnsigned = /unsigned/i.test((typeof sqlType === 'object' ? sqlType.mysql : sqlType) ?? '');
    return isUnsigned && BigInt.asUintN(64, value) === value ? value : new Misfit('it does not fit in 64 bits');
  },
};

export const floatBehavior: TypeBehavior = {
  ...PRIMITIVE,
  // Adding zero turns -0 into 0, which is all that SQLite and MySQL keep.
  fit: (value) => (Number.isFinite(value) ? (value as number) + 0 : expected('a finite number', value)),
  isSpecial: (value) => typeof value === 'number',
};

/** What PostgreSQL's decimals may be besides numbers. */
export const isSpecialDecimal = (value: unknown): value is string =>
  value === 'NaN' || value === 'Infinity' || value === '-Infinity';

/** A decimal with no exponent and no spare zero in front, of any length. */
export const PLAIN_DECIMAL = /^(-?[1-9]\d*(\.\d+)?|0(\.\d+)?|-0\.0*[1-9]\d*)$/;

export const numericBehavior: BehaviorOf<'numeric'> = {
  ...PRIMITIVE,
  fit(value, { precision, scale, unsized }) {
    if (unsized && typeof value === 'string' && PLAIN_DECIMAL.test(value)) return value;
    const exact = typeof value === 'string' || typeof value === 'bigint' || Number.isSafeInteger(value);
    const decimal = exact ? parseDecimal(value) : undefined;
    if (!decimal) return expected("a decimal as a string, such as '12.50'", value);
    if (unsized) return formatDecimal(decimal);
    const scaled = rescale(decimal, scale);
    if (decimal.scale > scale && rescale(scaled, decimal.scale).units !== decimal.units) {
      return new Misfit(`it has more than ${scale} decimal places; round it first`);
    }
    if (!fitsPrecision(scaled, precision)) {
      return new Misfit(`it has more than ${precision - scale} digits before the decimal point`);
    }
    return formatDecimal(scaled);
  },
  isSpecial: isSpecialDecimal,
};
