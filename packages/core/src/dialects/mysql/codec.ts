import { Codec, type Encoder } from '../../compiler/codec.js';
import type { DecimalWrite } from '../../driver/driver.js';
import { LimitError, UnsupportedError } from '../../errors/index.js';
import { type DataType, forDialect, MAX_PRECISION, MAX_SCALE, type Parameter } from '../../types/data-type.js';

const UNSIZED = new RegExp(`^-?\\d{1,${MAX_PRECISION - MAX_SCALE}}(\\.\\d{1,${MAX_SCALE}}0*)?$`);

export class MysqlCodec extends Codec {
  readonly name = 'mysql';

  override columnTypeQuery({ table, column }: DecimalWrite): { sql: string; parameters: Parameter[] } {
    // SHOW takes no placeholder on every server, and a name in hexadecimal needs no escaping.
    return {
      sql: `SHOW COLUMNS FROM ${table} WHERE Field = _utf8mb4 x'${Buffer.from(column).toString('hex')}'`,
      parameters: [],
    };
  }

  override storedEncoder(type: DataType): Encoder {
    if (type.kind === 'float') {
      // A FLOAT is compared as a double, and 9.8 as a double is not what it holds for 9.8.
      const isSingle = /^float\b(?!\s*\((2[5-9]|[3-5]\d)\))/i.test(forDialect(type.sqlType, 'mysql') ?? '');
      return (value) => {
        if (!Number.isFinite(value)) throw new UnsupportedError(`MySQL cannot hold ${value}. Pass a number, or null.`);
        return isSingle ? Math.fround(value as number) : (value as number);
      };
    }
    if (type.kind !== 'numeric' || !type.unsized) return super.storedEncoder(type);
    return (value) => {
      if (UNSIZED.test(value as string)) return value as string;
      throw new LimitError(
        `On MySQL ${type.origin ?? 'a decimal with no size'} holds ${MAX_PRECISION - MAX_SCALE} digits before the point and ` +
          `${MAX_SCALE} after it. Round the value, or give t.numeric() a precision and scale.`,
      );
    };
  }
}

const JSON_DEPTH = 31;

function isDeeperThan(levels: number, value: unknown): boolean {
  if (typeof value !== 'object' || value === null || value instanceof Number) return false;
  if (levels === 0) return true;
  for (const item of Array.isArray(value) ? value : Object.values(value)) {
    if (isDeeperThan(levels - 1, item)) return true;
  }
  return false;
}

/** MariaDB takes deep JSON for invalid: it fails the column's check, and equals nothing. */
export class MariadbCodec extends MysqlCodec {
  override storedEncoder(type: DataType): Encoder {
    const encode = super.storedEncoder(type);
    if (type.kind !== 'json') return encode;
    return (value) => {
      const text = encode(value) as string;
      if (text.length <= 2 * JSON_DEPTH || !isDeeperThan(JSON_DEPTH, value)) return text;
      throw new LimitError(
        `A JSON value is nested deeper than the ${JSON_DEPTH} levels that MariaDB holds. Flatten it, or store it as text.`,
      );
    };
  }
}
