import {
  clockPattern,
  clockWriter,
  type DateStorage,
  isDateStorage,
  type TimeStorage,
  type TimestampStorage,
  timePattern,
  timeReader,
  timeWriter,
} from '@athanor/core/internal';

/** The digits after the second in a stored time. */
export const digitsIn = (value: unknown): number =>
  typeof value === 'string' ? (/:\d\d\.(\d+)/.exec(value)?.[1].length ?? 0) : 0;

function numberStorage(value: number): TimestampStorage {
  if (value >= 2e6 && value < 3e6) return 'julian';
  return Math.abs(value) < 1e11 ? 'unix' : 'unixMs';
}

/** The storages that might spell these texts, the likeliest first. */
function candidates(texts: readonly string[]): TimestampStorage[] {
  const digits = Math.max(...texts.map(digitsIn));
  const [start, zone] = [`YYYY-MM-DD${texts[0][10]}HH:MM:SS` as const, texts[0].slice(19).replace(/^\.\d+/, '')];
  const fixed = 'f'.repeat(digits);
  const fractions = digits === 0 ? ['[.ffffff]'] : [`[.${fixed}]`, `.${fixed}`, digits > 7 ? '.FFFFFFFFF' : '.FFFFFFF'];
  // Django and Rails leave out a fraction of zeros, but they write no zone. The tools that write one keep it.
  if (digits > 0 && (zone !== '' || (texts.every((text) => digitsIn(text) > 0) && digits !== 6)))
    fractions.unshift(`.${fixed}`);
  const patterns = fractions.map((fraction) => `${start}${fraction}${zone}` as const).filter(timePattern);
  return digits > 3 ? [...patterns, 'text'] : ['text', 'iso', ...patterns];
}

/** The storage that writes these stored times as they are, `'mixed'` if none does, or `undefined` for no times. */
export function storageFor(values: readonly unknown[]): TimestampStorage | undefined {
  const read = timeReader('mixed');
  const isNumber = (value: unknown): boolean => typeof value !== 'string' || /^-?[\d.]+$/.test(value);
  // Zero dates and the like are the same in every storage.
  const times = values.filter((value) => isNumber(value) || !Number.isNaN(Number(read(value))));
  if (times.length === 0) return undefined;
  if (times.every(isNumber)) {
    // A number near zero would be a time in 1970 in either unit.
    const telling = times.map(Number).filter((value) => Math.abs(value) > 1e6);
    const storages = new Set(telling.map(numberStorage));
    return storages.size > 1 ? 'mixed' : ([...storages][0] ?? 'unix');
  }
  if (times.some(isNumber)) return 'mixed';
  const writesAll = (storage: TimestampStorage): boolean => {
    const write = timeWriter(storage);
    return times.every((text) => write(read(text) as Date) === text);
  };
  return candidates(times as string[]).find(writesAll) ?? 'mixed';
}

/** The storage of these days, if all have the same spelling of midnight after them. */
export function dateStorageFor(values: readonly unknown[]): DateStorage | undefined {
  const [storage, other] = new Set(values.map((value) => `YYYY-MM-DD${String(value).slice(10)}`));
  return other === undefined && storage?.length > 10 && isDateStorage(storage) ? storage : undefined;
}

/** The storage of these times of day, if it is not Athanor's own and one pattern writes them all. */
export function timeStorageFor(values: readonly unknown[]): TimeStorage | undefined {
  const texts = values.map(String);
  const [day = ''] = /^\d{4}-\d\d-\d\d[ T]/.exec(texts[0] ?? '') ?? [];
  const digits = 'f'.repeat(Math.max(0, ...texts.map(digitsIn)));
  const storages = ['[.ffffff]', `.${digits}`, `[.${digits}]`, '.FFFFFFF'].map(
    (tail) => `${day}HH:MM:SS${tail}` as const,
  );
  const found = storages.filter(clockPattern).find((storage) => {
    const write = clockWriter(storage);
    return texts.every((text) => text.length >= day.length + 8 && write(text.slice(day.length)) === text);
  });
  return found === 'HH:MM:SS[.ffffff]' ? undefined : found;
}
