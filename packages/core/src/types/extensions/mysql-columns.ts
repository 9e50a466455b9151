import { isPlainObject } from '../../util/values.js';
import type { TypeBehavior } from '../behavior.js';
import { forDialect, type PerDialect, type TypeSpec, type TypeTraits, types } from '../data-type.js';
import { untypedBehavior } from '../kinds/untyped.js';

// MySQL gives the values of BIT and geometry columns in a form that it does not take back. A bare `t.custom({ sql })`
// of those types, as reflection makes, converts them, so that what was read finds its row and can be written again.

type Additions = Partial<TypeSpec & { kind: 'custom' }> & TypeTraits;

const bits: Additions = {
  wire: (codec) => ({
    encode: (value) =>
      codec.name === 'mysql' && value instanceof Uint8Array
        ? value.reduce((sum, byte) => sum * 256n + BigInt(byte), 0n)
        : codec.encoder(types.unknown)(value),
    decode: (value) => value,
  }),
};

/** The shape that mysql2 gives for stored bytes: `{ x, y }` for a point, and lists of those for the rest. */
function readGeometry(bytes: Uint8Array): object {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  // The SRID comes first. MySQL stores every number little-endian.
  let at = 4;
  const skip = (size: number): number => {
    at += size;
    return at - size;
  };
  const point = (): object => ({ x: view.getFloat64(skip(8), true), y: view.getFloat64(skip(8), true) });
  const list = (item: () => object): object => Array.from({ length: view.getUint32(skip(4), true) }, item);
  const shape = (): object => {
    const kind = view.getUint32(skip(5) + 1, true);
    return kind === 1 ? point() : list(kind === 2 ? point : kind === 3 ? () => list(point) : shape);
  };
  return shape();
}

/** The bytes that each shape was read from. They alone hold its SRID, and tell a line from a set of points. */
const sources = new WeakMap<object, Uint8Array>();

function decodeGeometry(bytes: Uint8Array): object {
  const shape = readGeometry(bytes);
  sources.set(shape, bytes);
  return shape;
}

/** The bytes of a shape that is as it was read, or of any point. */
function bytesOf(value: unknown): Uint8Array | undefined {
  const source = sources.get(value as object);
  if (source && JSON.stringify(readGeometry(source)) === JSON.stringify(value)) return source;
  if (!isPlainObject(value) || !Number.isFinite(value.x) || !Number.isFinite(value.y)) return undefined;
  const bytes = new Uint8Array(25);
  bytes.set([...(source?.subarray(0, 4) ?? [0, 0, 0, 0]), 1, 1]);
  const view = new DataView(bytes.buffer);
  view.setFloat64(9, value.x as number, true);
  view.setFloat64(17, value.y as number, true);
  return bytes;
}

function copy(value: unknown): unknown {
  const bytes = bytesOf(value);
  return bytes ? decodeGeometry(bytes) : untypedBehavior.snapshot(value, types.unknown);
}

const geometryBehavior: TypeBehavior = {
  ...untypedBehavior,
  fit: (value, type) => (bytesOf(value) ? value : untypedBehavior.fit(value, type)),
  snapshot: copy,
  revive: copy,
  matches: (value, taken) => String(bytesOf(value) ?? value) === String(bytesOf(taken) ?? taken),
};

const geometry: Additions = {
  behavior: geometryBehavior,
  read: (node, dialect) =>
    dialect === 'mysql' ? { kind: 'raw', type: types.unknown, pieces: ['CAST(', node, ' AS BINARY)'] } : node,
  wire: (codec) => ({
    encode(value) {
      const bytes = bytesOf(value);
      if (!bytes || codec.name === 'mysql') return bytes ?? codec.encoder(types.unknown)(value);
      const { x, y } = value as Record<string, number>;
      return `(${x},${y})`;
    },
    decode: (value) =>
      codec.name === 'mysql' && value instanceof Uint8Array ? decodeGeometry(new Uint8Array(value)) : value,
  }),
};

/** What a custom type that says nothing but its name needs on MySQL. */
export function mysqlAdditions(sql: PerDialect): Additions | undefined {
  const name = forDialect(sql, 'mysql') ?? '';
  if (/^bit\(\d+\)$/i.test(name)) return bits;
  return /^(geometry|(multi)?(point|linestring|polygon)|geom(etry)?collection)$/i.test(name) ? geometry : undefined;
}
