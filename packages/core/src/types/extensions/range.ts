import { MappingError } from '../../errors/index.js';
import { isPlainObject } from '../../util/values.js';
import type { TypeBehavior } from '../behavior.js';
import { expected, fit, isMisfit, Misfit, toStored } from '../check.js';
import { type DataType, dataType, type Wire, type WireContext } from '../data-type.js';
import { parseDecimal, rescale } from '../decimal.js';
import { matchesSnapshot, revive, snapshot, tokenText, valueToken } from '../snapshot.js';
import { isDateText, parseInstant } from '../temporal.js';
import { undecodable } from '../undecodable.js';

/** The values between two bounds. A bound of `null` is no bound. */
export interface Range<T> {
  lower: T | null;
  upper: T | null;
  /** A square bracket includes its bound, and a round one does not. `'empty'` is the range that holds nothing. */
  bounds: '[)' | '[]' | '(]' | '()' | 'empty';
}

type Bounded = Range<unknown>;

const BOUNDS: readonly unknown[] = ['[)', '[]', '(]', '()', 'empty'];
const SHAPE = "a range such as { lower, upper, bounds: '[)' }";

const empty = (): Bounded => ({ lower: null, upper: null, bounds: 'empty' });

/** The type of a range's bounds. */
export const itemOf = (type: DataType): DataType => (type as DataType & { kind: 'custom' }).item as DataType;

/** Whether a value is meant as a range. */
export const isRange = (value: unknown): value is Partial<Bounded> =>
  isPlainObject(value) && ('lower' in value || 'upper' in value || value.bounds === 'empty');

/** The value after this one, in a type that has such a thing. PostgreSQL keeps ranges of those as `[)`. */
function successor(item: DataType, value: unknown): unknown {
  const stored = toStored(item, value);
  let next: unknown;
  if (item.kind !== 'date') next = typeof stored === 'bigint' ? stored + 1n : (stored as number) + 1;
  else if (isDateText(stored as string))
    next = new Date(parseInstant(stored as string) + 86_400_000).toISOString().slice(0, 10);
  return next === undefined || !item.transform ? next : item.transform.fromDatabase(next);
}

/** Below zero if `a` comes first, or NaN where only the database can tell. */
function compare(item: DataType, a: unknown, b: unknown): number {
  let [x, y] = [a, b].map((each) => valueToken({ ...item, transform: undefined }, toStored(item, each))) as [
    bigint,
    bigint,
  ];
  if (item.kind === 'numeric') {
    const [m, n] = [parseDecimal(x), parseDecimal(y)];
    if (!m || !n) return Number.NaN;
    [x, y] = [m, n].map((each) => rescale(each, Math.max(m.scale, n.scale)).units);
  } else if ([x, y].some((each) => typeof each === 'string' && !isDateText(each))) return Number.NaN;
  return x < y ? -1 : x > y ? 1 : 0;
}

function fitRange(value: unknown, item: DataType): unknown {
  if (!isRange(value) || Object.keys(value).some((key) => !['lower', 'upper', 'bounds'].includes(key)))
    return expected(SHAPE, value);
  const { bounds = '[)' } = value;
  if (!BOUNDS.includes(bounds)) return new Misfit("its bounds are one of '[)', '[]', '(]', '()' and 'empty'");
  if (bounds === 'empty')
    return (value.lower ?? value.upper ?? null) === null ? empty() : new Misfit('an empty range has no lower or upper');
  const ends: unknown[] = [];
  for (const side of ['lower', 'upper'] as const) {
    const end = value[side] === null ? null : fit(item, value[side]);
    if (isMisfit(end)) return new Misfit(`at ${side}, ${end.reason}, or null for no bound`, end.cause);
    ends.push(end);
  }
  let [lower, upper] = ends;
  let [hasLower, hasUpper] = [lower !== null && bounds[0] === '[', upper !== null && bounds[1] === ']'];
  const order = (): number => (lower === null || upper === null ? -1 : compare(item, lower, upper));
  if (order() > 0) return new Misfit('its lower bound is above its upper one');
  if (item.kind !== 'numeric' && item.kind !== 'timestamp') {
    const first = lower === null || hasLower ? undefined : successor(item, lower);
    const past = hasUpper ? successor(item, upper) : undefined;
    if ([first, past].some((each) => each !== undefined && isMisfit(fit(item, each))))
      return new Misfit('it reaches the greatest value of its type; use null for no bound');
    if (first !== undefined) [lower, hasLower] = [first, true];
    if (past !== undefined) [upper, hasUpper] = [past, false];
  }
  if (order() > 0 || (order() === 0 && !(hasLower && hasUpper))) return empty();
  const kept = `${hasLower ? '[' : '('}${hasUpper ? ']' : ')'}`;
  return lower === value.lower && upper === value.upper && kept === value.bounds
    ? value
    : { lower, upper, bounds: kept };
}

const mapEnds =
  (change: (item: DataType, end: unknown) => unknown) =>
  (value: unknown, type: DataType): Bounded => {
    const { lower, upper, bounds } = value as Bounded;
    return { lower: change(itemOf(type), lower), upper: change(itemOf(type), upper), bounds };
  };

const behavior: TypeBehavior = {
  mutable: true,
  ordered: true,
  loose: true,
  fit: (value, type) => fitRange(value, itemOf(type)),
  snapshot: mapEnds(snapshot),
  revive: mapEnds(revive),
  matches: (value, taken, type) =>
    (value as Bounded).bounds === (taken as Bounded).bounds &&
    (['lower', 'upper'] as const).every((side) =>
      matchesSnapshot(itemOf(type), (value as Bounded)[side], (taken as Bounded)[side]),
    ),
  token: (value, type) => Object.values(mapEnds(valueToken)(value, type)).map(tokenText).join(),
};

function wire(codec: WireContext, type: DataType): Wire {
  const [encode, decode] = [codec.encoder(itemOf(type)), codec.decoder(itemOf(type))];
  const write = (end: unknown): string => (end === null ? '' : `"${encode(end)}"`);
  const read = (text: string): unknown => (text === '' ? null : decode(text));
  return {
    encode(value) {
      const { lower, upper, bounds } = value as Bounded;
      return bounds === 'empty' ? bounds : `${bounds[0]}${write(lower)},${write(upper)}${bounds[1]}`;
    },
    decode(value) {
      if (value === 'empty') return empty();
      const parts =
        /^([[(])"?([^",]*)"?,"?([^",]*?)"?([\])])$/.exec(String(value)) ?? undecodable(value, type, 'a range');
      return { lower: read(parts[2]), upper: read(parts[3]), bounds: parts[1] + parts[4] };
    },
  };
}

function nameOf(item: DataType | undefined): string | undefined {
  if (item?.kind === 'timestamp') return item.zone === false ? 'tsrange' : 'tstzrange';
  const names: Partial<Record<string, string>> = { integer: 'int4', bigint: 'int8', numeric: 'num', date: 'date' };
  return item && names[item.kind]?.concat('range');
}

export function rangeType(of: DataType | undefined): DataType {
  const name = nameOf(of);
  if (!of || !name)
    throw new MappingError('t.range() takes t.integer(), t.bigint(), t.numeric(), t.date() or t.timestamp().');
  // A range holds microseconds, and may end at infinity.
  const item = dataType(
    { ...of, ...(of.kind === 'timestamp' && { precision: of.precision ?? 6 }), special: true },
    of.transform,
  );
  const declaration = ['t.range', of] as const;
  return dataType({ kind: 'custom', sql: name, only: 'postgres', declaration, item, behavior, wire });
}
