import type { TypeBehavior } from '../behavior.js';
import { expected, Misfit } from '../check.js';
import { type DataType, dataType, type Wire, type WireContext } from '../data-type.js';
import { packFloats, shortestFloat32, unpackFloats } from '../float32.js';
import { undecodable } from '../undecodable.js';

const copy = (value: unknown): number[] => (value as number[]).slice();

function behaviorOf(size: number): TypeBehavior {
  return {
    mutable: true,
    ordered: false,
    fit(value) {
      const isTyped = value instanceof Float32Array || value instanceof Float64Array;
      if (!isTyped && !Array.isArray(value)) return expected(`an array of ${size} numbers`, value);
      if (value.length !== size) return new Misfit(`expected ${size} numbers, got ${value.length}`);
      const floats = Array.from(value as ArrayLike<unknown>, (each) =>
        typeof each === 'number' ? shortestFloat32(each) + 0 : Number.NaN,
      );
      const at = floats.findIndex((each) => !Number.isFinite(each));
      if (at >= 0) return new Misfit(`at index ${at}, expected a finite number of single precision`);
      return !isTyped && floats.every((each, index) => Object.is(each, value[index])) ? value : floats;
    },
    snapshot: copy,
    revive: copy,
    matches: (value, taken) =>
      (value as number[]).length === (taken as number[]).length &&
      (taken as number[]).every((each, at) => Math.fround(each) === Math.fround((value as number[])[at])),
    token: (value) => (value as number[]).join(),
  };
}

function wire({ name }: WireContext, type: DataType): Wire {
  return {
    encode: (value) => (name === 'postgres' ? `[${value}]` : packFloats(value as number[])),
    decode(value) {
      if (value instanceof Uint8Array && value.length % 4 === 0) return unpackFloats(value).map(shortestFloat32);
      const isText = typeof value === 'string' && value.startsWith('[');
      return isText ? value.slice(1, -1).split(',').map(Number) : undecodable(value, type, 'a vector');
    },
  };
}

/** The longest VARBINARY that leaves a row of MySQL room for other columns. */
const MAX_INLINE_BYTES = 8192;

export function vectorType(size: number): DataType {
  const mysql = size * 4 > MAX_INLINE_BYTES ? 'BLOB' : `VARBINARY(${size * 4})`;
  return dataType({
    kind: 'custom',
    sql: { postgres: `vector(${size})`, sqlite: `VECTOR BLOB(${size})`, mysql },
    declaration: ['t.vector', size],
    extension: 'vector',
    behavior: behaviorOf(size),
    wire,
  });
}
