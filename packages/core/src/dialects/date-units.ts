import type { DateUnit } from '../nodes/nodes.js';

/** The units that are so many months, and so have no fixed length. */
export const MONTHS_IN: Readonly<Partial<Record<DateUnit, number>>> = { year: 12, quarter: 3, month: 1 };

/** The other units. */
export const MILLISECONDS_IN: Readonly<Partial<Record<DateUnit, number>>> = {
  week: 604_800_000,
  day: 86_400_000,
  hour: 3_600_000,
  minute: 60_000,
  second: 1000,
  millisecond: 1,
};
