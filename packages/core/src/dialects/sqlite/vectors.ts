/** The function `athanor_vector`: a distance between two vectors that are stored as bytes. */
export function measureVectors(measure: unknown, left: unknown, right: unknown): number | null {
  if (left === null || right === null) return null;
  if (!(left instanceof Uint8Array && right instanceof Uint8Array) || left.length !== right.length)
    throw new RangeError('a distance needs two vectors of one size');
  const [a, b] = [left, right].map((bytes) => new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength));
  let [product, squaresA, squaresB, squaresApart] = [0, 0, 0, 0];
  for (let at = 0; at + 4 <= left.length; at += 4) {
    const x = a.getFloat32(at, true);
    const y = b.getFloat32(at, true);
    product += x * y;
    squaresA += x * x;
    squaresB += y * y;
    squaresApart += (x - y) ** 2;
  }
  if (measure !== 'cosineDistance') return measure === 'l2Distance' ? Math.sqrt(squaresApart) : product;
  // PostgreSQL gives NaN, which sorts last. SQLite would make that NULL, which sorts first.
  if (squaresA === 0 || squaresB === 0) return Number.POSITIVE_INFINITY;
  return 1 - Math.max(-1, Math.min(1, product / Math.sqrt(squaresA * squaresB)));
}
