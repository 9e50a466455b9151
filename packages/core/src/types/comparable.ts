import { isMisfit, toStored } from './check.js';
import { comparesLoosely, type DataType, dataType, decimalType, types, withTraits } from './data-type.js';
import { parseDecimal } from './decimal.js';
import { storedTimeOf } from './stored-dates.js';

/** The type that a value has when nothing says otherwise. */
export function typeOfValue(value: unknown): DataType {
  switch (typeof value) {
    case 'string':
      return types.text;
    case 'boolean':
      return types.boolean;
    case 'bigint':
      return types.bigint;
    case 'number':
      return (value | 0) === value ? types.integer : Number.isSafeInteger(value) ? types.count : types.float;
    default:
      if (value instanceof Date) return storedTimeOf(value) ? widest(types.timestamp) : types.timestamp;
      return value instanceof Uint8Array ? types.binary : types.unknown;
  }
}

/** The digits after the second that a bound time may have. */
const ALL_DIGITS = 9;

const widened = new WeakMap<DataType, DataType>();

/** The type without its limits on length and precision. Only what bears on how values compare is kept. */
function widest(type: DataType): DataType {
  let wide = widened.get(type);
  if (wide) return wide;
  if (type.kind === 'string') {
    wide = dataType({ ...(comparesLoosely(type) && type), kind: 'text', special: type.special }, type.transform);
  } else if (type.kind === 'timestamp' || type.kind === 'time') {
    wide = dataType({ ...type, precision: ALL_DIGITS, special: type.kind === 'time' }, type.transform);
  } else if (type.kind === 'array') {
    wide = dataType(
      { ...type, item: type.item.kind === 'string' ? type.item : widest(type.item), special: true },
      type.transform,
    );
  } else {
    wide = type.behavior.isSpecial ? withTraits(type, { special: true }) : type;
  }
  widened.set(type, wide);
  return wide;
}

const numberType = (type: DataType, value: unknown): DataType =>
  typeof value === 'number' || typeof value === 'bigint' ? typeOfValue(value) : type;

const isExactDate = (value: unknown): boolean => value instanceof Date && storedTimeOf(value) !== undefined;

/** The type to bind a value as that is compared with a column: one that is too long, large or fine for it still can be. */
export function comparableType(type: DataType, value: unknown): DataType {
  if (type.transform) return /^(string|timestamp|time|date)$/.test(type.kind) ? widest(type) : type;
  switch (type.kind) {
    case 'string':
      return comparesLoosely(type) || type.special ? widest(type) : types.text;
    case 'binary':
      return types.binary;
    case 'unknown':
      return typeOfValue(value);
    case 'smallint':
      return Number.isInteger(value) && Math.abs(value as number) < 32_768 ? type : numberType(type, value);
    case 'integer':
      return numberType(type, value);
    case 'bigint':
      return Number.isInteger(value) || (type.as === 'bigint' && typeof value === 'bigint')
        ? type
        : numberType(type, value);
    case 'numeric':
      if (type.behavior.isSpecial?.(value, type)) return widest(type);
      return isMisfit(toStored(type, value)) && !type.unsized ? decimalType(parseDecimal(value)?.scale ?? 0) : type;
    case 'timestamp':
      return type.precision !== undefined || isExactDate(value) ? widest(type) : type;
    case 'time':
    case 'date':
      return typeof value === 'string' && isMisfit(toStored(type, value)) ? widest(type) : type;
    case 'array':
      return widest(type);
    // A NaN in a filter is far more often a slip than a search, so it takes `.allowSpecial()`.
    default:
      return type;
  }
}

/** The type for a list of values that are not numbers: the widest that any of them needs. */
export function comparableListType(type: DataType, values: readonly unknown[]): DataType {
  const first = comparableType(type, values[0]);
  if (!/^(timestamp|time|date)$/.test(first.kind)) return first;
  return values.some((value) => comparableType(type, value) !== first)
    ? widest(type.kind === 'unknown' ? first : type)
    : first;
}
