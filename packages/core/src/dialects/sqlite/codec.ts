import { Codec, type Decoder, type Encoder } from '../../compiler/codec.js';
import type { DataType } from '../../types/data-type.js';
import { isWideDecimal } from '../../types/decimal.js';
import { timeReader, timeWriter } from '../../types/time-storage.js';
import { undecodable } from '../../types/undecodable.js';

export { isWideDecimal };

export class SqliteCodec extends Codec {
  readonly name = 'sqlite';
  protected override readonly decimalCheck = 'athanor_exact';

  // In a table that another tool made, the column may turn the text of a wide decimal into a float.
  override mayRound(type: DataType): boolean {
    return isWideDecimal(type);
  }

  override storedEncoder(type: DataType): Encoder {
    if (type.kind === 'numeric' && !isWideDecimal(type)) return Number;
    // A fraction has six digits whatever the precision, as Django writes it.
    if (type.kind === 'time')
      return (value) => ((value as string).includes('.') ? (value as string).padEnd(15, '0') : (value as string));
    return type.kind === 'timestamp' ? (timeWriter(type.storage, type.origin) as Encoder) : super.storedEncoder(type);
  }

  protected override storedDecoder(type: DataType): Decoder {
    if (type.kind !== 'timestamp') return super.storedDecoder(type);
    const read = timeReader(type.storage, type.origin);
    const fix = "Say how it is stored, as in t.timestamp({ storage: 'unix' }), or correct the row.";
    return (value) => read(value) ?? undecodable(value, type, 'a timestamp', fix);
  }
}
