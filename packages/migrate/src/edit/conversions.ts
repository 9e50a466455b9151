import { type DataType, type DialectName, isNumberType, isTextType } from '@athanor/core/internal';

/** Kinds whose values mean one sort of thing. */
function familyOf(type: DataType): string {
  if (isNumberType(type)) return 'number';
  return isTextType(type) || type.kind === 'enum' ? 'text' : type.kind;
}

/** What each family can become besides itself and text. Text can become anything that it spells. */
const BECOMES: Readonly<Record<string, readonly string[] | undefined>> = {
  number: ['boolean', 'json'],
  boolean: ['number'],
  date: ['timestamp'],
  timestamp: ['date', 'time'],
  json: ['number', 'boolean', 'array'],
  array: ['json'],
};

/**
 * Whether a value of one type has a meaning in the other. A database would often convert the rest too, to something else:
 * MySQL makes 20010909014640 of a timestamp. With a type that Athanor does not know, the database's own cast is used.
 */
export function isConvertible(from: DataType, to: DataType, dialect: DialectName): boolean {
  const [a, b] = [familyOf(from), familyOf(to)];
  if (from.kind === 'array' && to.kind === 'array') return isConvertible(from.item, to.item, dialect);
  // PostgreSQL makes a list of one from a value, and takes it out again.
  if (to.kind === 'array' && a !== 'json') return isConvertible(from, to.item, dialect);
  if (from.kind === 'array' && b !== 'json') return isConvertible(from.item, to, dialect);
  if (a === b || [a, b].some((family) => family === 'text' || family === 'custom')) return true;
  return !!BECOMES[a]?.includes(b) || (dialect === 'postgres' && a === 'boolean' && b === 'json');
}
