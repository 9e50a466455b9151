import { label, type Step } from '../operations/operation.js';
import type { Name } from '../operations/specs.js';

/** A step, with what its table and columns are called before any of the steps runs. */
export interface Traced {
  readonly step: Step;
  /** It is `undefined` for a table that an earlier step makes. */
  readonly table: Name | undefined;
  /** It gives `undefined` for a column that an earlier step adds. */
  stored(column: string): string | undefined;
}

/** Follows tables and columns through the renames of a list of steps. */
export function* traced(steps: readonly Step[]): Generator<Traced> {
  const origins = new Map<string, { table: Name | undefined; columns: Map<string, string | undefined> }>();
  for (const step of steps) {
    const { kind, args } = step;
    const name = label(args[0]);
    const isMade = kind === 'createTable' || (kind === 'createObject' && args[1].kind === 'table');
    const origin = (!isMade && origins.get(name)) || { table: isMade ? undefined : args[0], columns: new Map() };
    origins.set(name, origin);
    const stored = (column: string): string | undefined =>
      origin.columns.has(column) ? origin.columns.get(column) : column;
    yield { step, table: origin.table, stored };
    if (kind === 'renameTable') origins.set(label(args[1]), origin);
    if (kind === 'renameColumn') origin.columns.set(args[2], stored(args[1]));
    if (kind === 'addColumn') origin.columns.set(args[1].name, undefined);
  }
}
