import { QueryError } from '../errors/index.js';
import { constant, param } from '../nodes/build.js';
import type { DateUnit, Expr } from '../nodes/nodes.js';
import { isIntegerType, types } from '../types/data-type.js';
import { fixedOffset, isZoneName } from '../types/time-zones.js';
import { describeValue, isPlainObject, showName } from '../util/values.js';
import { labelOf, NODE, nodeOf } from './operands.js';
import { arithmetic } from './operators.js';
import { knownOptions } from './options.js';

// The rules behind `plus`, `minus`, `dateTrunc` and `dateDiff`, as functions from nodes to nodes.

/** Each unit of a duration as so many months, days or milliseconds. Only within each of those is the ratio fixed. */
const UNITS = {
  years: ['months', 12],
  months: ['months', 1],
  weeks: ['days', 7],
  days: ['days', 1],
  hours: ['milliseconds', 3_600_000],
  minutes: ['milliseconds', 60_000],
  seconds: ['milliseconds', 1000],
  milliseconds: ['milliseconds', 1],
} as const;

/** A length of time in whole units, each of which may be negative. */
export type Duration<Amount = number> = { readonly [Unit in keyof typeof UNITS]?: Amount };

/** Which calendar and clock a timestamp is read by. */
export interface ZoneOptions {
  /** A name such as `'Europe/Oslo'`, or an offset such as `'+05:30'`. The default is UTC. */
  readonly timeZone?: string | undefined;
}

const DAY_UNITS: readonly DateUnit[] = ['year', 'quarter', 'month', 'week', 'day'];
const ALL_UNITS: readonly DateUnit[] = [...DAY_UNITS, 'hour', 'minute', 'second', 'millisecond'];

export const isDateNode = ({ type }: Expr): boolean => type.kind === 'timestamp' || type.kind === 'date';

function requireDate(node: Expr, use: string): void {
  if (isDateNode(node)) return;
  throw new QueryError(
    `${use} works on dates and timestamps, and ${labelOf(node)} is ${node.type.kind}. Cast it first.`,
  );
}

function requireUnit(unit: DateUnit, units: readonly DateUnit[], use: string): void {
  if (!units.includes(unit))
    throw new QueryError(`${use} cannot take ${showName(unit)} here. Use one of ${units.join(', ')}.`);
}

/** The zone of the options, or `undefined` for UTC. */
function zoneOf(options: ZoneOptions | undefined, use: string, ...operands: Expr[]): string | undefined {
  const zone = options === undefined ? undefined : knownOptions(options, use, ['timeZone']).timeZone;
  if (zone === undefined || zone === 'UTC') return undefined;
  if (typeof zone !== 'string' || (fixedOffset(zone) === undefined && !isZoneName(zone)))
    throw new QueryError(
      `${showName(zone)} is no time zone. Give a name such as 'Europe/Oslo', an offset such as '+05:30', or 'UTC'.`,
    );
  if (operands.every(({ type }) => type.kind === 'date'))
    throw new QueryError(`A date is the same in every zone, so ${use} takes no timeZone for one.`);
  return zone;
}

type Amounts = Partial<Record<'months' | 'days' | 'milliseconds', Expr | undefined>>;

function added(operand: Expr, { months, days, milliseconds }: Amounts): Expr {
  if (!months && !days && !milliseconds) return operand;
  return { kind: 'date', type: operand.type, operation: 'add', operand, months, days, milliseconds };
}

function shifted(operand: Expr, operation: 'toZone' | 'fromZone', zone: string | undefined): Expr {
  if (zone === undefined || operand.type.kind === 'date') return operand;
  const seconds = fixedOffset(zone);
  if (seconds === undefined) return { kind: 'date', type: operand.type, operation, operand, zone };
  return added(operand, { milliseconds: constant(seconds * (operation === 'toZone' ? 1000 : -1000), types.count) });
}

const times = (node: Expr, factor: number): Expr =>
  factor === 1 ? node : arithmetic('*', node, { [NODE]: constant(factor, types.count) });

function amountsOf(duration: unknown, sign: number, use: string): Amounts {
  if (!isPlainObject(duration) || nodeOf(duration))
    throw new QueryError(
      `${use} on a date takes a duration such as { days: 3 }, not ${describeValue(duration)}. Between two dates, use dateDiff().`,
    );
  const amounts: Amounts = {};
  for (const [unit, value] of Object.entries(knownOptions(duration, use, Object.keys(UNITS)))) {
    const [base, size] = UNITS[unit as keyof typeof UNITS];
    const given = nodeOf(value);
    if (
      given
        ? !isIntegerType(given.type) || given.type.transform
        : !Number.isInteger(value) || !Number.isSafeInteger((value as number) * size)
    )
      throw new QueryError(
        `The ${unit} of ${use} must be a whole number, or an expression that is one. Use a smaller unit for a fraction.`,
      );
    const amount = given ? times(given, sign * size) : param((value as number) * sign * size + 0, types.count);
    amounts[base] = amounts[base] ? arithmetic('+', amounts[base], { [NODE]: amount }) : amount;
  }
  return amounts;
}

/** A date or timestamp moved by a duration: first its months, then its days, and then the rest. */
export function dateAddition(node: Expr, duration: unknown, sign: 1 | -1, options: ZoneOptions | undefined): Expr {
  const use = sign > 0 ? 'plus()' : 'minus()';
  const { months, days, milliseconds } = amountsOf(duration, sign, use);
  const zone = zoneOf(options, use, node);
  if (milliseconds && node.type.kind === 'date')
    throw new QueryError(
      `${labelOf(node)} is a date, so ${use} takes no unit below days. Cast it to a timestamp first.`,
    );
  if (zone === undefined || (!months && !days)) return added(node, { months, days, milliseconds });
  return added(shifted(added(shifted(node, 'toZone', zone), { months, days }), 'fromZone', zone), { milliseconds });
}

const difference = (unit: DateUnit, operand: Expr, to: Expr): Expr => ({
  kind: 'date',
  type: types.count,
  operation: 'diff',
  unit,
  operand,
  to,
});

/** The start of the unit that a date or timestamp lies in. */
export function dateTruncation(unit: DateUnit, node: Expr, options: ZoneOptions | undefined): Expr {
  requireDate(node, 'dateTrunc()');
  requireUnit(unit, node.type.kind === 'date' ? DAY_UNITS : ALL_UNITS, 'dateTrunc()');
  const zone = zoneOf(options, 'dateTrunc()', node);
  const local = shifted(node, 'toZone', zone);
  const start: Expr = { kind: 'date', type: node.type, operation: 'trunc', unit, operand: local };
  if (zone === undefined || DAY_UNITS.includes(unit)) return shifted(start, 'fromZone', zone);
  // When the clocks go back, an hour comes twice. Keeping the instant's own offset keeps the two apart.
  return added(start, { milliseconds: difference('millisecond', local, node) });
}

/** The whole units from one date or timestamp to another. */
export function dateDifference(unit: DateUnit, from: Expr, to: Expr, options: ZoneOptions | undefined): Expr {
  for (const node of [from, to]) requireDate(node, 'dateDiff()');
  requireUnit(unit, ALL_UNITS, 'dateDiff()');
  const zone = zoneOf(options, 'dateDiff()', from, to);
  // Hours pass at one rate in every zone, but a date begins at its midnight.
  if (DAY_UNITS.includes(unit)) return difference(unit, shifted(from, 'toZone', zone), shifted(to, 'toZone', zone));
  const instant = (node: Expr): Expr =>
    node.type.kind === 'date' && zone
      ? shifted({ kind: 'cast', type: types.timestamp, operand: node }, 'fromZone', zone)
      : node;
  return difference(unit, instant(from), instant(to));
}
