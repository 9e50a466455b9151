/** The shortest decimal that is the same 32-bit float: 0.1 rather than 0.10000000149011612. */
export function shortestFloat32(value: number): number {
  const single = Math.fround(value);
  if (single === 0 || !Number.isFinite(single)) return single;
  const exponent = Math.floor(Math.log10(Math.abs(single)));
  for (let digits = 6; digits <= 9; digits++) {
    const places = digits - 1 - exponent;
    // Powers of ten are exact up to the 22nd, and dividing by one is many times faster than going through text.
    const power = POWERS[places];
    const short = power ? Math.round(single * power) / power : Number(single.toPrecision(digits));
    if (Math.fround(short) === single) return short;
  }
  return single;
}

const POWERS = Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));

/** Floats as little-endian bytes, the form that MySQL, MariaDB and SQLite's vector extensions use. */
export function packFloats(values: readonly number[]): Uint8Array {
  const view = new DataView(new ArrayBuffer(values.length * 4));
  for (let at = 0; at < values.length; at++) view.setFloat32(at * 4, values[at], true);
  return new Uint8Array(view.buffer);
}

/** The floats in bytes that `packFloats` made. */
export function unpackFloats(bytes: Uint8Array): number[] {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const values = new Array<number>(bytes.length >> 2);
  for (let at = 0; at < values.length; at++) values[at] = view.getFloat32(at * 4, true);
  return values;
}
