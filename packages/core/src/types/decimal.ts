import type { DataType } from './data-type.js';

/** Digits that a float carries exactly. A decimal with more is stored as text. */
const FLOAT_DIGITS = 15;

/** Whether SQLite holds this decimal as text, which it cannot compare or add by itself. */
export const isWideDecimal = (type: DataType): boolean => type.kind === 'numeric' && type.precision > FLOAT_DIGITS;

/** The places after the point that a type of numbers has, which for all but a decimal is none. */
export const scaleOf = (type: DataType): number => (type.kind === 'numeric' ? type.scale : 0);

/** An exact decimal: `units` divided by ten to the power of `scale`. */
export interface Decimal {
  readonly units: bigint;
  readonly scale: number;
}

const DECIMAL = /^([+-]?)(\d{0,400})(?:\.(\d{0,400}))?(?:e([+-]?\d{1,3}))?$/i;

/** Reads decimal text, or a number by its shortest spelling. Anything else gives `undefined`. */
export function parseDecimal(value: unknown): Decimal | undefined {
  if (typeof value === 'bigint') return { units: value, scale: 0 };
  if (typeof value !== 'string' && typeof value !== 'number') return undefined;
  const [, sign, whole = '', fraction = '', exponent = '0'] = DECIMAL.exec(String(value)) ?? [];
  if (whole === '' && fraction === '') return undefined;
  const decimal = { units: BigInt(`${sign}${whole}${fraction}`), scale: fraction.length - Number(exponent) };
  return decimal.scale < 0 ? rescale(decimal, 0) : decimal;
}

/** Divides, rounding half away from zero as the databases do. */
export function divideRounded(dividend: bigint, divisor: bigint): bigint {
  const twice = (dividend * 2n) / divisor;
  return (twice + (twice < 0n ? -1n : 1n)) / 2n;
}

/** The same value with another number of places, rounded if that is fewer. */
export function rescale(decimal: Decimal, scale: number): Decimal {
  if (scale === decimal.scale) return decimal;
  const factor = 10n ** BigInt(Math.abs(scale - decimal.scale));
  return { units: scale > decimal.scale ? decimal.units * factor : divideRounded(decimal.units, factor), scale };
}

/** Text with exactly `scale` places. */
export function formatDecimal({ units, scale }: Decimal): string {
  const digits = (units < 0n ? -units : units).toString().padStart(scale + 1, '0');
  const text = scale === 0 ? digits : `${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
  return units < 0n ? `-${text}` : text;
}

/** Whether the value has at most `precision` digits in all. */
export function fitsPrecision({ units }: Decimal, precision: number): boolean {
  return (units < 0n ? -units : units) < 10n ** BigInt(precision);
}
