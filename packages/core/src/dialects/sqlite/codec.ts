import { Codec, type Decoder, type Encoder } from '../../compiler/codec.js';
import type { DataType } from '../../types/data-type.js';
import { isWideDecimal } from '../../types/decimal.js';
import { clockWriter, dayWriter, timeReader, timeWriter } from '../../types/time-storage.js';
import { undecodable } from '../../types/undecodable.js';

export { isWideDecimal };

/** A value of a packed row: text after a quote, or what SQLite's `quote()` gives for anything else. */
function unquote(text: string): unknown {
  if (text[0] === "'") return text.slice(1);
  if (text === 'NULL') return null;
  if (text[0] === 'X') return Buffer.from(text.slice(2, -1), 'hex');
  const number = Number(text.replace('Inf', 'Infinity'));
  return Number.isSafeInteger(number) || !/^-?\d+$/.test(text) ? number : BigInt(text);
}

export class SqliteCodec extends Codec {
  readonly name = 'sqlite';
  protected override readonly decimalCheck = 'athanor_exact';

  // In a table that another tool made, the column may turn the text of a wide decimal into a float.
  override mayRound(type: DataType): boolean {
    return isWideDecimal(type);
  }

  override unpackRows(packed: string): unknown[][] {
    // A row of one column is that value alone.
    const rows: (string | string[])[] = JSON.parse(packed);
    return rows.map((row) => (typeof row === 'string' ? [unquote(row)] : row.map(unquote)));
  }

  override storedEncoder(type: DataType): Encoder {
    if (type.kind === 'numeric' && !isWideDecimal(type)) return Number;
    if (type.kind === 'time') return clockWriter(type.storage) as Encoder;
    if (type.kind === 'date' && type.storage) return dayWriter(type.storage) as Encoder;
    return type.kind === 'timestamp' ? (timeWriter(type.storage, type.origin) as Encoder) : super.storedEncoder(type);
  }

  protected override storedDecoder(type: DataType): Decoder {
    if (type.kind === 'time' && type.storage) {
      const decode = super.storedDecoder(type);
      return (value) => decode(typeof value === 'string' ? value.replace(/^\d{4}-\d\d-\d\d[ T]/, '') : value);
    }
    if (type.kind !== 'timestamp') return super.storedDecoder(type);
    const read = timeReader(type.storage, type.origin);
    const fix = "Say how it is stored, as in t.timestamp({ storage: 'unix' }), or correct the row.";
    return (value) => read(value) ?? undecodable(value, type, 'a timestamp', fix);
  }
}
