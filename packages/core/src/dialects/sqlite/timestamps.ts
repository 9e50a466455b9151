import type { DataType, TimestampStorage } from '../../types/data-type.js';
import { JULIAN_EPOCH, timePattern, timeReader, timeWriter } from '../../types/time-storage.js';
import { Lru } from '../../util/lru.js';

export const storageOf = (type: DataType): TimestampStorage => (type.kind === 'timestamp' ? type.storage : 'text');

/** The arguments that make SQLite's date functions read a stored timestamp. */
export function timeArguments(text: string, type: DataType): string {
  const storage = storageOf(type);
  if (storage === 'mixed')
    return `iif(typeof(${text}) = 'text', ${text}, iif(abs(${text}) >= 1e11, ${text} / 1000.0, ${text})), 'auto'`;
  if (storage.endsWith('UTC') || /\+00(00)?$/.test(storage))
    return `rtrim(substr(${text}, 1, length(${text}) - ${timePattern(storage)?.zone.length}))`;
  return storage === 'unix' ? `${text}, 'unixepoch'` : storage === 'unixMs' ? `${text} / 1000.0, 'unixepoch'` : text;
}

/** SQL that stores what SQLite's date functions make of the arguments `time`, which is exact to the millisecond. */
export function storeTime(time: string, storage: TimestampStorage): string {
  const ms = `CAST(round((julianday(${time}) - ${JULIAN_EPOCH}) * 86400000) AS INTEGER)`;
  if (storage === 'julian') return `julianday(${time})`;
  if (storage === 'unix' || storage === 'unixMs') return storage === 'unix' ? `(${ms} / 1000.0)` : ms;
  const pattern = timePattern(storage);
  if (!pattern) return `replace(strftime('%Y-%m-%d %H:%M:%f', ${time}), '.000', '')`;
  const { separator, digits, fraction, zone } = pattern;
  const zeros = '0'.repeat(Math.max(0, digits - 3));
  const format = (seconds: string): string => `strftime('%Y-%m-%d${separator}%H:%M:${seconds}', ${time})`;
  if (fraction === 'trimmed') return `(rtrim(rtrim(${format('%f')}, '0'), '.') || '${zone}')`;
  const text = format(`${digits === 0 ? '%S' : `%f${zeros}`}${zone}`);
  return fraction === 'fixed' ? text : `replace(${text}, '.000${zeros}', '')`;
}

const converters = new Lru<string, (value: unknown) => unknown>(64);

/** The function `athanor_time`: a stored time in another storage, with all its digits. */
export function convertTime(value: unknown, from: unknown, to: unknown): unknown {
  if (value === null) return null;
  const key = `${from} ${to}`;
  let convert = converters.get(key);
  if (!convert) {
    const [read, write] = [timeReader(from as TimestampStorage), timeWriter(to as TimestampStorage)];
    convert = converters.set(key, (stored) => {
      const date = read(stored);
      if (!date) throw new RangeError('a stored value is not a valid timestamp');
      const written = write(date);
      return Number.isSafeInteger(written) ? BigInt(written) : written;
    });
  }
  return convert(value);
}
