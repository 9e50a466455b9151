import type { Decoder } from '@athanor/core/internal';
import type { Attribute, ComputedAttribute } from '../mapping/attributes.js';
import type { Fill } from '../state/tracked.js';

/** Where a row holds an attribute. */
export interface Cell {
  readonly member: Attribute | ComputedAttribute;
  readonly at: number;
  readonly decode: Decoder;
}

export function cellValue({ at, decode }: Pick<Cell, 'at' | 'decode'>, row: unknown[], base: number): unknown {
  const value = row[base + at];
  return value === null ? null : decode(value);
}

function interpreted(cells: readonly Cell[]): Fill {
  return (values, row, base) => {
    for (const cell of cells) values[cell.member.name] = cellValue(cell, row, base);
  };
}

// With names and decoders fixed in its text, the engine can inline each decoder and give all entities one shape.
function generated(cells: readonly Cell[]): Fill {
  const decoders = cells.map((_, index) => `const d${index} = cells[${index}].decode;`);
  const lines = cells.map(({ member, at }, index) => {
    const value = `v${index}`;
    return `const ${value} = row[base + ${at}]; values[${JSON.stringify(member.name)}] = ${value} === null ? null : d${index}(${value});`;
  });
  const body = `'use strict'; ${decoders.join(' ')} return function fill(values, row, base) {\n${lines.join('\n')}\n};`;
  return new Function('cells', body)(cells);
}

/** The function that fills a new entity of one class. */
export function makeFill(cells: readonly Cell[]): Fill {
  try {
    return generated(cells);
  } catch (error) {
    // The process forbids code from strings.
    if (error instanceof EvalError) return interpreted(cells);
    throw error;
  }
}
