import { type Decoder, snapshot } from '@athanor/core/internal';
import type { Attribute, ComputedAttribute } from '../mapping/attributes.js';
import type { Mapper } from '../mapping/mapper.js';
import { keepShadow } from '../state/instance-state.js';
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
  return (values, row, base, state) => {
    for (const cell of cells) {
      values[cell.member.name] = cellValue(cell, row, base);
      if (cell.member.kind === 'column') keepShadow(state, cell.member);
    }
  };
}

// With names and decoders fixed in its text, the engine can inline each decoder and give all entities one shape.
function generated(mapper: Mapper, cells: readonly Cell[]): Fill {
  const shadows = Array<string>(mapper.root.snapshotCount).fill('undefined');
  const lines = cells.map(({ member, at }, index) => {
    const value = `v${index}`;
    if (member.kind === 'column' && member.snapshotIndex >= 0) {
      const isDate = member.type.kind === 'timestamp' && !member.type.transform;
      shadows[member.snapshotIndex] = isDate
        ? `${value} === null ? null : ${value}.getTime()`
        : `snapshot(cells[${index}].member.type, ${value})`;
    }
    return `let ${value} = row[base + ${at}]; if (${value} !== null) ${value} = d${index}(${value}); values[${JSON.stringify(member.name)}] = ${value};`;
  });
  if (mapper.mutable.length > 0) lines.push(`state.snapshots = [${shadows.join(', ')}];`);
  const decoders = cells.map((_, index) => `const d${index} = cells[${index}].decode;`);
  const body = `'use strict'; ${decoders.join(' ')} return function fill(values, row, base, state) {\n${lines.join('\n')}\n};`;
  return new Function('cells', 'snapshot', body)(cells, snapshot);
}

/** The function that fills a new entity of one class. */
export function makeFill(mapper: Mapper, cells: readonly Cell[]): Fill {
  try {
    return generated(mapper, cells);
  } catch (error) {
    // The process forbids code from strings.
    if (error instanceof EvalError) return interpreted(cells);
    throw error;
  }
}
