import type { DataType } from '@athanor/core/internal';

const INTEGER_DIGITS: Partial<Record<DataType['kind'], number>> = { boolean: 1, smallint: 5, integer: 10, bigint: 19 };

/** The most characters that a value has as text, where its text is the value. */
function textLength(type: DataType): number | undefined {
  if (type.kind === 'string') return type.length;
  if (type.kind === 'enum') return Math.max(...type.values.map((value) => [...String(value)].length));
  if (type.kind === 'numeric') return type.unsized ? Number.POSITIVE_INFINITY : type.precision + 3;
  const lengths: Partial<Record<DataType['kind'], number>> = { smallint: 6, integer: 11, bigint: 20, uuid: 36 };
  return type.kind === 'text' || type.kind === 'json' ? Number.POSITIVE_INFINITY : lengths[type.kind];
}

/** Whether every value of one type is a value of the other. */
export function isWidening(from: DataType, to: DataType): boolean {
  const digits = INTEGER_DIGITS[from.kind];
  switch (to.kind) {
    case 'smallint':
    case 'integer':
    case 'bigint':
      return digits !== undefined && digits <= (INTEGER_DIGITS[to.kind] as number);
    case 'float':
      return from.kind === 'float' || (digits !== undefined && digits <= 15);
    case 'numeric':
      if (from.kind === 'numeric' && from.unsized) return !!to.unsized;
      if (from.kind !== 'numeric') return digits !== undefined && digits <= to.precision - to.scale;
      return from.scale <= to.scale && from.precision - from.scale <= to.precision - to.scale;
    case 'string':
    case 'text':
      return (textLength(from) ?? Number.NaN) <= (textLength(to) as number);
    case 'binary':
      return (
        from.kind === 'binary' && (from.length ?? Number.POSITIVE_INFINITY) <= (to.length ?? Number.POSITIVE_INFINITY)
      );
    case 'enum':
      return from.kind === 'enum' && from.values.every((value) => to.values.includes(value));
    case 'array':
      return from.kind === 'array' && isWidening(from.item, to.item);
    case 'timestamp':
      return from.kind === 'date' || (from.kind === 'timestamp' && (from.precision ?? 3) <= (to.precision ?? 3));
    case 'time':
      return from.kind === 'time' && (from.precision ?? 0) <= (to.precision ?? 0);
    default:
      return false;
  }
}

/** The enum type of a column or of its items, if its labels are text. */
export function enumOf(type: DataType): (DataType & { kind: 'enum' }) | undefined {
  const item = type.kind === 'array' ? type.item : type;
  return item.kind === 'enum' && typeof item.values[0] !== 'number' ? item : undefined;
}
