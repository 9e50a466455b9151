import type { DecimalWrite } from '../driver/driver.js';
import type { Environment, InsertNode, UpdateNode } from '../nodes/nodes.js';
import type { ColumnDefinition } from '../schema/definitions.js';
import {
  type DataType,
  type DialectName,
  isNumericEnum,
  MAX_SCALE,
  type Parameter,
  takesJsonNull,
  types,
} from '../types/data-type.js';
import { formatDecimal, parseDecimal, rescale } from '../types/decimal.js';
import { readJson, writeJson } from '../types/json-text.js';
import { innermostItem, isSublist } from '../types/kinds/array.js';
import { isSpecialDecimal, PLAIN_DECIMAL } from '../types/kinds/numbers.js';
import { isSpecialDate } from '../types/kinds/times.js';
import { readDate, storedTimeOf, writeDate } from '../types/stored-dates.js';
import { isDateText, trimTime } from '../types/temporal.js';
import { undecodable } from '../types/undecodable.js';
import { unreachable } from '../util/values.js';
import { guardDecimals } from './decimal-writes.js';
import { type Dialect, mapSchema } from './dialect.js';

/** Converts a value that is not null. */
export type Encoder = (value: unknown) => Parameter;
export type Decoder = (value: unknown) => unknown;

/** A write, and what its driver must check. */
export interface GuardedWrite {
  readonly node: InsertNode | UpdateNode;
  readonly decimals: readonly DecimalWrite[];
}

const same = (value: unknown): Parameter => value as Parameter;

function decodeInteger(value: unknown, type: DataType): number {
  if (Number.isSafeInteger(value)) return value as number;
  const number = Number.isInteger(value) ? (value as number) : Number(decodeBigint(value, type));
  return Number.isSafeInteger(number)
    ? number
    : undecodable(value, type, 'a safe integer', 'Map the column as t.bigint().');
}

function decodeBigint(value: unknown, type: DataType): bigint {
  if (typeof value === 'bigint') return value;
  if (Number.isSafeInteger(value) || typeof value === 'boolean') return BigInt(value as number);
  const digits = typeof value === 'string' ? /^(-?\d+)(?:\.0*)?$/.exec(value) : null;
  return digits ? BigInt(digits[1]) : undecodable(value, type, 'an exact integer');
}

function decodeFloat(value: unknown, type: DataType): number {
  if (typeof value === 'number') return value;
  return parseDecimal(value) || isSpecialDecimal(value) ? Number(value) : undecodable(value, type, 'a float');
}

function decodeText(value: unknown, type: DataType): string {
  if (typeof value === 'string') return value;
  if (!(value instanceof Uint8Array)) return String(value);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(value);
  } catch {
    return undecodable(value, type, 'text');
  }
}

function decodeBoolean(value: unknown, type: DataType): boolean {
  if (typeof value === 'number') return value !== 0;
  if (typeof value === 'boolean') return value;
  const text = String(value).toLowerCase();
  if (text === '1' || text === 't' || text === 'true') return true;
  return text === '0' || text === 'f' || text === 'false' ? false : undecodable(value, type, 'a boolean');
}

function decodeDate(value: unknown, type: DataType): string {
  const text = decodeText(value, type);
  if (isDateText(text) || isSpecialDate(text)) return text;
  const day = text.endsWith(' BC') ? '' : text.slice(0, 10);
  return isDateText(day) ? day : undecodable(value, type, 'a date');
}

function decodeTime(value: unknown, type: DataType): string {
  const parts = /^(-?\d{2,3}:\d\d)(:\d\d(?:\.\d+)?)?$/.exec(decodeText(value, type));
  return parts ? parts[1] + trimTime(parts[2] ?? ':00') : undecodable(value, type, 'a time of day');
}

function decodeInstant(value: unknown, type: DataType): Date {
  return (typeof value === 'string' && readDate(value, type.origin)) || undecodable(value, type, 'a timestamp');
}

function decodeJson(value: unknown, type: DataType): unknown {
  try {
    return readJson(decodeText(value, type));
  } catch {
    // The parser's message quotes the text, which may be a secret.
    return undecodable(value, type, 'JSON');
  }
}

function decodeBinary(value: unknown): Uint8Array {
  return value instanceof Uint8Array ? new Uint8Array(value) : new TextEncoder().encode(String(value));
}

function decimalDecoder(type: DataType, scale: number): Decoder {
  const canonical = new RegExp(scale === 0 ? '^-?[1-9]\\d*$' : `^-?[1-9]\\d*\\.\\d{${scale}}$`);
  return (value) => {
    if (typeof value === 'string' && canonical.test(value)) return value;
    if (isSpecialDecimal(value)) return value;
    return formatDecimal(rescale(parseDecimal(value) ?? undecodable(value, type, 'a decimal'), scale));
  };
}

function decodeUnsizedDecimal(value: unknown, type: DataType, isPadded: boolean): string {
  if (isSpecialDecimal(value)) return value;
  const isPlain = typeof value === 'string' && PLAIN_DECIMAL.test(value);
  const text = isPlain ? value : formatDecimal(parseDecimal(value) ?? undecodable(value, type, 'a decimal'));
  // MySQL stores such a decimal, and every database divides one, with the most places that there are.
  const places = text.includes('.') ? text.length - text.indexOf('.') - 1 : 0;
  return places === MAX_SCALE || (isPadded && places > 0) ? text.replace(/\.?0+$/, '') : text;
}

/** A timestamp as an item of a JSON array: ISO text, as `JSON.stringify` gives, with any digits that it remembers. */
function isoText(date: Date): string {
  const stored = storedTimeOf(date);
  return stored?.special ?? (stored?.nanos ? writeDate(date, 'Z').replace(' ', 'T') : date.toISOString());
}

// An array in JSON holds what JSON cannot as strings: bigints, decimals and timestamps as text, bytes in base64.
function jsonArrayText(list: readonly unknown[], item: DataType): string {
  const texts = list.map((value) => {
    if (isSublist(value, item)) return jsonArrayText(value, item);
    const stored = item.transform && value !== null ? item.transform.toDatabase(value) : value;
    if (item.kind === 'array' && stored !== null) return jsonArrayText(stored as unknown[], innermostItem(item));
    if (stored instanceof Uint8Array) return `"${Buffer.from(stored).toString('base64')}"`;
    return writeJson(stored instanceof Date ? isoText(stored) : typeof stored === 'bigint' ? String(stored) : stored);
  });
  return `[${texts.join(',')}]`;
}

/** Converts values to what a driver binds, and from what it reads. Dialects override what they store differently. */
export abstract class Codec {
  abstract readonly name: DialectName;
  readonly #encoders = new WeakMap<DataType, Encoder>();
  readonly #decoders = new WeakMap<DataType, Decoder>();

  /** The SQL function by which the driver checks the decimals that a statement computes. */
  protected readonly decimalCheck: string | undefined = undefined;

  /** Whether a column may hold fewer digits than this type does, and so round a decimal silently. */
  mayRound(type: DataType): boolean {
    return type.kind === 'numeric' && !!type.unsized;
  }

  /** A query for the name and the SQL type of such a column, where the driver does not check its values itself. */
  columnTypeQuery?(write: DecimalWrite): { readonly sql: string; readonly parameters: readonly Parameter[] };

  /**
   * The rows in a value of the aggregate `packRows`, in a form that decoders take. A dialect without this has no such
   * aggregate.
   */
  unpackRows?(packed: string): unknown[][];

  /** Where a column might round a decimal silently, the write in a form that lets its values be checked. */
  guardWrite(node: InsertNode | UpdateNode, environment: Environment, dialect: Dialect): GuardedWrite | undefined {
    const { columns, name, schema } = node.kind === 'insert' ? node.target.table : node.assignments[0].column.table;
    const guarded = columns.filter(({ type }) => this.mayRound(type));
    if (guarded.length === 0) return undefined;
    return guardDecimals(node, dialect.qualify(name, mapSchema(schema, environment)), guarded, this.decimalCheck);
  }

  /** From an attribute's value to a parameter. */
  encoder(type: DataType): Encoder {
    let encoder = this.#encoders.get(type);
    if (!encoder) {
      const encode = this.storedEncoder(type);
      const { transform } = type;
      encoder = !transform
        ? encode
        : (value) => {
            const stored = transform.toDatabase(value);
            return stored === null ? null : encode(stored);
          };
      this.#encoders.set(type, encoder);
    }
    return encoder;
  }

  /** Like `encoder`, for what is stored in a column, which may be `null`. */
  columnEncoder(column: ColumnDefinition): Encoder {
    const encode = this.encoder(column.type);
    const nothing = takesJsonNull(column) ? 'null' : null;
    return (value) => (value === null || value === undefined ? nothing : encode(value));
  }

  /** From what a driver read to an attribute's value. */
  decoder(type: DataType): Decoder {
    let decoder = this.#decoders.get(type);
    if (!decoder) {
      const decode = this.storedDecoder(type);
      const { transform } = type;
      decoder = !transform
        ? decode
        : (value) => {
            const stored = decode(value);
            return stored === null ? null : transform.fromDatabase(stored);
          };
      this.#decoders.set(type, decoder);
    }
    return decoder;
  }

  /** From a value that is past its type's transform to a parameter. */
  storedEncoder(type: DataType): Encoder {
    switch (type.kind) {
      case 'boolean':
        return (value) => (value ? 1 : 0);
      case 'timestamp':
        return (value) => writeDate(value as Date);
      case 'json':
        return (value) => writeJson(value);
      case 'array':
        return (value) => jsonArrayText(value as unknown[], innermostItem(type));
      case 'custom':
      case 'unknown':
        if (type.kind === 'custom' && type.wire) return type.wire(this, type).encode;
        return (value) => (value instanceof Date ? this.encoder(types.timestamp)(value) : (value as Parameter));
      default:
        return same;
    }
  }

  // Each case has a function of its own, so that passing the type for errors to name costs no indirect call.
  protected storedDecoder(type: DataType): Decoder {
    switch (type.kind) {
      case 'integer':
      case 'smallint':
        return (value) => decodeInteger(value, type);
      case 'bigint':
        return type.as === 'bigint' ? (value) => decodeBigint(value, type) : (value) => decodeInteger(value, type);
      case 'float':
        return (value) => decodeFloat(value, type);
      case 'numeric':
        return type.unsized
          ? (value) => decodeUnsizedDecimal(value, type, this.name === 'mysql')
          : decimalDecoder(type, type.scale);
      case 'string':
      case 'text':
      case 'uuid':
        return (value) => decodeText(value, type);
      case 'enum':
        return isNumericEnum(type) ? (value) => decodeInteger(value, type) : (value) => decodeText(value, type);
      case 'boolean':
        return (value) => decodeBoolean(value, type);
      case 'date':
        return (value) => decodeDate(value, type);
      case 'time':
        return (value) => decodeTime(value, type);
      case 'timestamp':
        return (value) => decodeInstant(value, type);
      case 'json':
        return (value) => decodeJson(value, type);
      case 'binary':
        return decodeBinary;
      case 'array': {
        const decode = this.#jsonArrayDecoder(type, innermostItem(type));
        return (value) => decode(decodeJson(value, type));
      }
      case 'custom':
        return type.wire?.(this, type).decode ?? same;
      case 'unknown':
        return same;
      default:
        return unreachable(type);
    }
  }

  #jsonArrayDecoder(type: DataType, item: DataType): Decoder {
    // A timestamp in JSON has one spelling, whatever the storage of a column would be.
    const decode = this.decoder(item.kind === 'timestamp' ? { ...item, storage: 'iso' } : item);
    const decodeItem = (stored: unknown): unknown => {
      if (item.kind === 'json' || (item.kind === 'array' && stored !== null)) return decode(writeJson(stored));
      if (stored === null) return null;
      if (item.kind === 'custom' && typeof stored === 'object') return item.transform?.fromDatabase(stored) ?? stored;
      if (Array.isArray(stored)) return stored.map(decodeItem);
      if (item.kind === 'binary') return decode(Buffer.from(stored as string, 'base64'));
      return decode(typeof stored === 'object' ? String(stored) : stored);
    };
    return (items) => (Array.isArray(items) ? items.map(decodeItem) : undecodable(items, type, 'an array'));
  }
}
