import { Codec, type Decoder, type Encoder } from '../../compiler/codec.js';
import type { DecimalWrite } from '../../driver/driver.js';
import type { DataType, Parameter } from '../../types/data-type.js';
import { innermostItem, isSublist } from '../../types/kinds/array.js';
import { writeDate } from '../../types/stored-dates.js';
import { undecodable } from '../../types/undecodable.js';

function arrayItem(value: Parameter): string {
  if (typeof value === 'string') return `"${value.replace(/["\\]/g, '\\$&')}"`;
  if (value === null) return 'NULL';
  return value instanceof Uint8Array ? `"\\\\x${Buffer.from(value).toString('hex')}"` : String(value);
}

/** The text of a one-dimensional array. */
export function arrayText(values: readonly unknown[], encode: Encoder): string {
  return `{${values.map((value) => arrayItem(encode(value))).join(',')}}`;
}

const ARRAY_TOKEN = /"([^"\\]*(?:\\.[^"\\]*)*)"|[{}]|[^,{}]+/gs;

/** The lists in the text of an array, of any number of dimensions, with the text of each item. */
function parseArray(value: unknown, type: DataType): unknown[] {
  // Bounds such as `[0:2]=` may come first.
  const text = String(value).replace(/^\[[^=]*=/, '');
  const open: unknown[][] = [[]];
  if (!text.startsWith('{')) return undecodable(value, type, 'an array');
  for (const [token, quoted] of text.matchAll(ARRAY_TOKEN)) {
    const list = open[open.length - 1];
    if (quoted !== undefined) list.push(quoted.replace(/\\(.)/gs, '$1'));
    else if (token === '{') open.push([]);
    else if (token === '}') open[open.length - 2]?.push(open.pop());
    else list.push(token === 'NULL' ? null : token);
  }
  return (open[0][0] as unknown[] | undefined) ?? undecodable(value, type, 'an array');
}

export class PostgresCodec extends Codec {
  readonly name = 'postgres';

  override columnTypeQuery({ table, column }: DecimalWrite): { sql: string; parameters: Parameter[] } {
    const sql =
      'SELECT attname, format_type(atttypid, atttypmod) FROM pg_attribute WHERE attrelid = to_regclass($1) AND attname = $2';
    return { sql, parameters: [table, column] };
  }

  override unpackRows(packed: string): unknown[][] {
    return JSON.parse(packed);
  }

  override storedEncoder(type: DataType): Encoder {
    switch (type.kind) {
      case 'boolean':
        return (value) => value as boolean;
      case 'timestamp':
        return (value) => writeDate(value as Date, '+00');
      case 'array':
        return this.#arrayEncoder(innermostItem(type));
      default:
        return super.storedEncoder(type);
    }
  }

  #arrayEncoder(item: DataType): Encoder {
    const encode = this.encoder(item);
    const itemText = (value: unknown): string => {
      if (isSublist(value, item)) return listText(value);
      if (value === null) return 'NULL';
      return item.kind === 'array' ? String(encode(value)) : arrayItem(encode(value));
    };
    const listText = (list: unknown): string => `{${(list as unknown[]).map(itemText).join(',')}}`;
    return listText;
  }

  protected override storedDecoder(type: DataType): Decoder {
    if (type.kind !== 'array') return super.storedDecoder(type);
    const item = innermostItem(type);
    const decode = this.decoder(item);
    const decodeItem = (stored: unknown): unknown => {
      if (stored === null) return null;
      if (item.kind === 'array') return decode(stored);
      if (Array.isArray(stored)) return stored.map(decodeItem);
      return decode(item.kind === 'binary' ? Buffer.from(String(stored).slice(2), 'hex') : stored);
    };
    // The decoder of an inner dimension is given its list already parsed.
    return (value) => (Array.isArray(value) ? value : parseArray(value, type)).map(decodeItem);
  }
}
