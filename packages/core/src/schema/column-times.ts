import { MappingError } from '../errors/index.js';
import { type DateStorage, dataType, type TimeStorage, type TimestampStorage, types } from '../types/data-type.js';
import {
  type Instant,
  instantTransform,
  type PlainDate,
  type PlainTime,
  plainDateTransform,
  plainTimeTransform,
} from '../types/extensions/temporal-values.js';
import { clockPattern, isDateStorage, timePattern } from '../types/time-storage.js';
import { type ColumnBuilder, columnOfType } from './column-builder.js';
import { checkSize } from './column-spelling.js';

/** The options of `t.timestamp()`. */
export interface TimestampOptions {
  /** Digits after the second, from 0 to 6. The default is 3, or 6 for an instant. Further digits are cut off. */
  readonly precision?: number | undefined;
  /** With `false`, PostgreSQL's column has no zone. Its values are taken as UTC, as they are on the other databases. */
  readonly zone?: boolean | undefined;
  /** Matches a SQLite file that another tool wrote. */
  readonly storage?: TimestampStorage | undefined;
}

/** The options of `t.time()`. */
export interface TimeOptions {
  /** Digits after the second, from 0 to 6. The default is 0, or 6 for a plain time. */
  readonly precision?: number | undefined;
  /** Matches a SQLite file that another tool wrote. */
  readonly storage?: TimeStorage | undefined;
}

/** The options of `t.date()`. */
export interface DateOptions {
  /** Matches a SQLite file that another tool wrote. */
  readonly storage?: DateStorage | undefined;
}

const STORAGES: readonly TimestampStorage[] = ['text', 'iso', 'unix', 'unixMs', 'julian', 'mixed'];

/** Whether the values are to be Temporal's. */
function isTemporal(as: unknown, word: string, use: string): boolean {
  if (as === undefined || as === word) return as === word;
  throw new MappingError(`The option "as" of ${use} can only be '${word}'.`);
}

function precisionOf(given: number | undefined, asTemporal: boolean, use: string): number | undefined {
  if (given === undefined) return asTemporal ? 6 : undefined;
  return checkSize(`The precision of ${use}`, given, 0, 6);
}

export function timestamp(options: TimestampOptions & { readonly as: 'instant' }): ColumnBuilder<Instant>;
export function timestamp(options?: TimestampOptions): ColumnBuilder<Date>;
export function timestamp(options: TimestampOptions & { readonly as?: 'instant' } = {}): ColumnBuilder<unknown> {
  const { storage = 'text', zone } = options;
  const asInstant = isTemporal(options.as, 'instant', 't.timestamp()');
  const precision = precisionOf(options.precision, asInstant, 't.timestamp()');
  if (!STORAGES.includes(storage) && !timePattern(storage)) {
    throw new MappingError(
      `The storage of t.timestamp() is one of ${STORAGES.join(', ')}, or a pattern such as 'YYYY-MM-DD HH:MM:SS.ffffff'.`,
    );
  }
  if (zone !== undefined && typeof zone !== 'boolean')
    throw new MappingError('The zone of t.timestamp() is true or false.');
  if (storage === 'julian' && (precision ?? 3) > 3)
    throw new MappingError("The storage 'julian' holds no more than milliseconds. Give it a precision of 3 or less.");
  if (storage === 'text' && precision === undefined && zone === undefined) return columnOfType(types.timestamp);
  // Before a Z, a shorter fraction would sort after a longer one.
  const spelled = storage === 'iso' && (precision ?? 3) > 3 ? 'YYYY-MM-DDTHH:MM:SS.ffffffZ' : storage;
  const spec = { kind: 'timestamp', storage: spelled, precision, zone } as const;
  return columnOfType(dataType(spec, asInstant ? instantTransform : undefined));
}

export function date(options: DateOptions & { readonly as: 'plain' }): ColumnBuilder<PlainDate>;
export function date(options?: DateOptions): ColumnBuilder<string>;
export function date({ as, storage }: DateOptions & { readonly as?: 'plain' } = {}): ColumnBuilder<unknown> {
  const asPlain = isTemporal(as, 'plain', 't.date()');
  if (storage !== undefined && !isDateStorage(storage))
    throw new MappingError("The storage of t.date() is the day and then midnight, as in 'YYYY-MM-DD 00:00:00'.");
  if (!asPlain && storage === undefined) return columnOfType(types.date);
  return columnOfType(dataType({ kind: 'date', storage }, asPlain ? plainDateTransform : undefined));
}

export function time(options: TimeOptions & { readonly as: 'plain' }): ColumnBuilder<PlainTime>;
export function time(options?: TimeOptions): ColumnBuilder<string>;
export function time(options: TimeOptions & { readonly as?: 'plain' } = {}): ColumnBuilder<unknown> {
  const asPlain = isTemporal(options.as, 'plain', 't.time()');
  const { storage } = options;
  const pattern = storage === undefined ? undefined : clockPattern(String(storage));
  if (storage !== undefined && !pattern)
    throw new MappingError("The storage of t.time() is a pattern such as 'HH:MM:SS.ffffff' or '2000-01-01 HH:MM:SS'.");
  const precision = precisionOf(options.precision, asPlain && !pattern, 't.time()') ?? pattern?.digits;
  if (precision === undefined) return columnOfType(types.time);
  return columnOfType(dataType({ kind: 'time', precision, storage }, asPlain ? plainTimeTransform : undefined));
}
