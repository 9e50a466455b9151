import type { Parameter } from '@athanor/core';

/** Whether a parameter's type carries this value unchanged. */
type Carries = (value: Exclude<Parameter, null>) => boolean;

function integer(bits: number): Carries {
  const bound = 2 ** (bits - 1);
  return (value) => {
    if (typeof value === 'number') return Number.isInteger(value) && value >= -bound && value < bound;
    if (typeof value === 'bigint') return BigInt.asIntN(bits, value) === value;
    return typeof value === 'string' && /^(?:0|-?[1-9]\d*)$/.test(value) && Math.abs(Number(value)) < bound;
  };
}

const matching =
  (pattern: RegExp): Carries =>
  (value) =>
    typeof value === 'string' && pattern.test(value);

/** The types that accept a value and silently change it, or that a column is often widened from, by id. */
const NARROW_TYPES: Readonly<Record<number, Carries>> = {
  16: (value) => typeof value === 'boolean' || value === 'true' || value === 'false' || value === 't' || value === 'f',
  20: integer(64),
  21: integer(16),
  23: integer(32),
  700: (value) => typeof value === 'number' && Math.fround(value) === value && String(value).length <= 7,
  701: (value) => typeof value === 'number',
  1042: (value) => typeof value === 'string' && !value.endsWith(' '),
  1082: matching(/^\d{4}-\d\d-\d\d$/),
  2950: matching(/^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/),
};

/**
 * The server settles a statement's parameter types when it is first parsed, and keeps them when a column changes. So
 * after `ALTER price TYPE float8` a kept INSERT would go on rounding to `real`. This gives the test of whether the kept
 * types can do these values no harm. If they might, the statement is parsed afresh.
 */
export function carriesAll(typeIds: readonly number[]): (parameters: readonly Parameter[]) => boolean {
  const checks = typeIds.map((id) => NARROW_TYPES[id] as Carries | undefined);
  return (parameters) => {
    for (let at = 0; at < checks.length; at++) {
      const value = parameters[at];
      if (value !== null && checks[at]?.(value) === false) return false;
    }
    return true;
  };
}
