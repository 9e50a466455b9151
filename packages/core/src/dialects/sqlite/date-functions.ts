import type { DateUnit } from '../../nodes/nodes.js';
import type { TimestampStorage } from '../../types/data-type.js';
import { exactDate, storedTimeOf } from '../../types/stored-dates.js';
import { timeReader, timeWriter } from '../../types/time-storage.js';
import { zoneRules } from '../../types/time-zones.js';
import { Lru } from '../../util/lru.js';
import { MILLISECONDS_IN, MONTHS_IN } from '../date-units.js';

// The functions behind dates.ts. Each takes a stored value and then its form: a timestamp's storage, or 'date'.

/** Milliseconds from 1970, and the nanoseconds past those. */
type Instant = readonly [time: number, nanos: number];

const DAY = 86_400_000;

const forms = new Lru<unknown, { read: ReturnType<typeof timeReader>; write: ReturnType<typeof timeWriter> }>(64);

function formOf(form: unknown) {
  const storage = (form === 'date' ? 'text' : form) as TimestampStorage;
  return forms.get(form) ?? forms.set(form, { read: timeReader(storage), write: timeWriter(storage) });
}

function read(value: unknown, form: unknown): Instant {
  const date = formOf(form).read(value);
  if (!date || Number.isNaN(date.getTime())) throw new RangeError('a stored value is not a valid date or timestamp');
  return [date.getTime(), storedTimeOf(date)?.nanos ?? 0];
}

function write([time, nanos]: Instant, form: unknown): unknown {
  const year = new Date(time).getUTCFullYear();
  if (!(year >= 1 && year <= 9999)) throw new RangeError('a computed date is outside the years 1 to 9999');
  const stored = formOf(form).write(exactDate(time, nanos));
  return form === 'date' ? String(stored).slice(0, 10) : Number.isSafeInteger(stored) ? BigInt(stored) : stored;
}

const floorTo = (value: number, size: number): number => Math.floor(value / size) * size;

const monthOf = (time: number): number => new Date(time).getUTCFullYear() * 12 + new Date(time).getUTCMonth();

const startOfMonth = (month: number): number => new Date(0).setUTCFullYear(0, month, 1);

function addMonths(time: number, months: number): number {
  if (months === 0) return time;
  const start = startOfMonth(monthOf(time) + months);
  const lastDay = startOfMonth(monthOf(time) + months + 1) - DAY;
  return Math.min(start + (new Date(time).getUTCDate() - 1) * DAY, lastDay) + time - floorTo(time, DAY);
}

function truncate([time]: Instant, unit: DateUnit): Instant {
  const months = MONTHS_IN[unit];
  if (months) return [startOfMonth(floorTo(monthOf(time), months)), 0];
  // 1970 began on a Thursday.
  const shift = unit === 'week' ? 3 * DAY : 0;
  return [floorTo(time + shift, MILLISECONDS_IN[unit] as number) - shift, 0];
}

function difference(from: Instant, to: Instant, unit: DateUnit): number {
  if ((to[0] - from[0] || to[1] - from[1]) < 0) return -difference(to, from, unit);
  const borrowed = to[1] < from[1] ? 1 : 0;
  const size = MONTHS_IN[unit];
  if (!size) return Math.floor((to[0] - from[0] - borrowed) / (MILLISECONDS_IN[unit] as number));
  const [start, end] = [from, to].map(([time]) => time - startOfMonth(monthOf(time)));
  return Math.floor((monthOf(to[0]) - monthOf(from[0]) - (end - borrowed < start ? 1 : 0)) / size);
}

function offsetAt(time: number, zone: string, isLocal: boolean): number {
  const rules = zoneRules(zone);
  const changes = isLocal ? rules.localChanges : rules.changes;
  let [low, high] = [0, changes.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (changes[middle] * 1000 <= time) low = middle + 1;
    else high = middle;
  }
  return rules.offsets[low] * 1000;
}

export const dateFunctions: Readonly<Record<string, (...args: unknown[]) => unknown>> = {
  athanor_date_add(value, form, months, days, milliseconds) {
    if (value === null || months === null || days === null || milliseconds === null) return null;
    const [time, nanos] = read(value, form);
    return write([addMonths(time, Number(months)) + Number(days) * DAY + Number(milliseconds), nanos], form);
  },
  athanor_date_trunc: (value, form, unit) =>
    value === null ? null : write(truncate(read(value, form), unit as DateUnit), form),
  athanor_date_diff: (from, fromForm, to, toForm, unit) =>
    from === null || to === null ? null : BigInt(difference(read(from, fromForm), read(to, toForm), unit as DateUnit)),
  athanor_date_zone(value, form, zone, operation) {
    if (value === null) return null;
    const [time, nanos] = read(value, form);
    const isLocal = operation === 'fromZone';
    return write([time + (isLocal ? -1 : 1) * offsetAt(time, zone as string, isLocal), nanos], form);
  },
};
