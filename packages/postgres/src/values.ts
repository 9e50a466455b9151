import type { Parameter } from '@athanor/core';
import { readDate, readJson, storedTimeOf } from '@athanor/core/internal';

/** Turns a column's text into a value. */
export type Parser = (text: string) => unknown;

/** What pg sends for a parameter: bytes as they are, and the rest as text. */
export function toWire(value: Parameter): string | Buffer | null {
  if (typeof value === 'string' || value === null) return value;
  return value instanceof Uint8Array ? Buffer.from(value.buffer, value.byteOffset, value.byteLength) : String(value);
}

function parseInteger(text: string): number | bigint {
  const value = Number(text);
  return Number.isSafeInteger(value) ? value : BigInt(text);
}

function parseBytes(text: string): Buffer {
  if (text.startsWith('\\x')) return Buffer.from(text.slice(2), 'hex');
  // The server has `bytea_output = escape`.
  const unescaped = text.replace(/\\(\\|[0-7]{3})/g, (_, code: string) =>
    code === '\\' ? code : String.fromCharCode(Number.parseInt(code, 8)),
  );
  return Buffer.from(unescaped, 'latin1');
}

/** What a `Date` would misstate, such as `infinity`, stays text. */
function parseTimestamp(text: string): Date | string {
  const date = readDate(text);
  return date && storedTimeOf(date)?.special === undefined ? date : text;
}

const asText: Parser = (text) => text;
const parseJson: Parser = (text) => readJson(text);

function arrayOf(parseItem: Parser): Parser {
  return (text) => {
    // Bounds such as `[0:2]=` may come first.
    let at = text.indexOf('{');
    const readQuoted = (): string => {
      let item = '';
      let start = ++at;
      for (; text[at] !== '"'; at++) {
        if (text[at] === '\\') {
          item += text.slice(start, at);
          start = ++at;
        }
      }
      return item + text.slice(start, at++);
    };
    const readItem = (): unknown => {
      if (text[at] === '{') return readList();
      if (text[at] === '"') return parseItem(readQuoted());
      const start = at;
      while (text[at] !== ',' && text[at] !== '}') at++;
      const item = text.slice(start, at);
      return item === 'NULL' ? null : parseItem(item);
    };
    const readList = (): unknown[] => {
      const items: unknown[] = [];
      for (at++; text[at] !== '}'; at += text[at] === ',' ? 1 : 0) items.push(readItem());
      at++;
      return items;
    };
    return readList();
  };
}

// Each row is a type's id, the id of its array type, and its parser.
const ALWAYS: readonly [number, number, Parser][] = [
  [16, 1000, (text) => text === 't'],
  [17, 1001, parseBytes],
  [20, 1016, parseInteger],
  [21, 1005, Number],
  [23, 1007, Number],
  [26, 1028, Number],
  [700, 1021, Number],
  [701, 1022, Number],
];
const RAW_ONLY: readonly [number, number, Parser][] = [
  [114, 199, parseJson],
  [3802, 3807, parseJson],
  [1114, 1115, parseTimestamp],
  [1184, 1185, parseTimestamp],
];
/** Arrays of xml, cidr, money, "char", name, text, char, varchar, macaddr, inet, dates, times, numeric, bits and uuid. */
const TEXT_ARRAYS = [
  143, 651, 791, 1002, 1003, 1009, 1014, 1015, 1040, 1041, 1182, 1183, 1187, 1231, 1270, 1561, 1563, 2951,
];

/** The parsers of each mode by type id. A type without one stays text. */
export const PARSERS: Readonly<Record<'typed' | 'raw', ReadonlyMap<number, Parser>>> = {
  typed: new Map(ALWAYS.map(([id, , parser]) => [id, parser])),
  raw: new Map([
    ...[...ALWAYS, ...RAW_ONLY].flatMap(([id, arrayId, parser]): [number, Parser][] => [
      [id, parser],
      [arrayId, arrayOf(parser)],
    ]),
    ...TEXT_ARRAYS.map((id): [number, Parser] => [id, arrayOf(asText)]),
  ]),
};
