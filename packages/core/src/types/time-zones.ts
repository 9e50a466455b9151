import { Lru } from '../util/lru.js';

// The rules of time zones, from the runtime's own data, for the databases that have none or may have none.

/** A zone's offsets from UTC over time. All numbers are seconds, and the times count from 1970. */
export interface ZoneRules {
  /** One more than there are changes: the first holds before the first change. */
  readonly offsets: readonly number[];
  /** When each change happens, in UTC. */
  readonly changes: readonly number[];
  /**
   * The first reading of the zone's clock that belongs after each change. As on PostgreSQL, a reading that comes twice
   * is the later instant, and one that is skipped keeps the earlier offset.
   */
  readonly localChanges: readonly number[];
}

/** The seconds of an offset such as `+05:30`, or `undefined` for a name. */
export function fixedOffset(zone: string): number | undefined {
  const match = /^([+-])(0\d|1[0-5]):([0-5]\d)$/.exec(zone);
  return match ? Number(`${match[1]}1`) * (Number(match[2]) * 3600 + Number(match[3]) * 60) : undefined;
}

const names = new Lru<string, boolean>(600);

/** Whether this is a zone's name such as `Europe/Oslo`. A bare `CET` is not, since PostgreSQL reads it as a fixed offset. */
export function isZoneName(zone: string): boolean {
  if (zone.length > 64 || !/^[A-Za-z]+(\/[\w+-]+)+$/.test(zone)) return false;
  try {
    return names.get(zone) ?? names.set(zone, !!offsetReader(zone));
  } catch {
    return false;
  }
}

function offsetReader(timeZone: string): (time: number) => number {
  const format = new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
  return (time) => {
    const [, sign = '+', hours = 0, minutes = 0, seconds = 0] =
      /GMT([+-])(\d+):(\d+)(?::(\d+))?/.exec(format.format(time * 1000)) ?? [];
    return Number(`${sign}1`) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
  };
}

/** No zone changed before the first of these. After the second, the last offset is taken to stay. */
const [FIRST, LAST] = [1844, 2100].map((year) => Date.UTC(year, 0) / 1000);

/** No zone has changed and changed back within this time. */
const STEP = 6 * 86_400;

const known = new Lru<string, ZoneRules>(600);

/** The rules of a named zone. The first call for each takes some tens of milliseconds. */
export function zoneRules(zone: string): ZoneRules {
  const cached = known.get(zone);
  if (cached) return cached;
  const offsetAt = offsetReader(zone);
  const offsets = [offsetAt(FIRST)];
  const changes: number[] = [];
  for (let time = FIRST; time < LAST; ) {
    const offset = offsets[changes.length];
    let [low, high] = [time, time + STEP];
    if (offsetAt(high) !== offset) {
      while (high - low > 1) {
        const middle = Math.floor((low + high) / 2);
        if (offsetAt(middle) === offset) low = middle;
        else high = middle;
      }
      changes.push(high);
      offsets.push(offsetAt(high));
    }
    time = high;
  }
  return known.set(zone, { offsets, changes, localChanges: changes.map((time, at) => time + offsets[at + 1]) });
}
