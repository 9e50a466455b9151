import { type DataType, type Dialect, dataType, isMisfit, storedType, toStored } from '@athanor/core/internal';
import { readType } from '../reflect/types.js';
import { firstGroup, tokenize } from '../sql/tokens.js';

/** The type of an array's items as a step states it. SQLite has no type for an enum, so that is spelled as on MySQL. */
export function itemsName(item: DataType, { ddl }: Dialect): string {
  const isLabelled = item.kind === 'enum' && typeof item.values[0] === 'string';
  return isLabelled ? `ENUM(${item.values.map((value) => ddl.literal(value)).join(',')})` : ddl.typeName(item);
}

export function readItems(sql: string, { name }: Dialect): DataType {
  if (!/^ENUM\(/i.test(sql)) return readType(sql, name);
  const values = firstGroup(tokenize(sql, name)).flatMap(({ kind, value }) => (kind === 'string' ? value : []));
  return dataType({ kind: 'enum', values, name: undefined, schema: undefined });
}

/** Tells whether JSON text is a list that an array of `item` reads, and would write again as it is. */
export function fitsItems(item: DataType, { codec }: Dialect): (text: unknown) => boolean {
  const type = dataType({ kind: 'array', item: storedType(item) });
  const [decode, encode] = [codec.decoder(type), codec.encoder(type)];
  const kinds = (json: unknown): string => String((JSON.parse(String(json)) as unknown[]).map((one) => typeof one));
  return (text) => {
    try {
      const value = toStored(type, decode(text));
      // Numbers that are to be strings must be stored as such, or a filter would not find them.
      return !isMisfit(value) && (!/^(string|text)$/.test(item.kind) || kinds(text) === kinds(encode(value)));
    } catch {
      return false;
    }
  };
}
