import { type DataType, type Dialect, dataType, isMisfit, storedType, toStored } from '@athanor/core/internal';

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
