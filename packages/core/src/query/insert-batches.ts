import type { Capabilities } from '../compiler/dialect.js';
import { UnsupportedError } from '../errors/index.js';
import { nodeOf } from '../expressions/operands.js';
import type { ConflictNode, Expr, InsertNode } from '../nodes/nodes.js';
import { uniqueKeys } from '../schema/resolve-constraints.js';
import type { Table } from '../schema/table.js';
import { valueToken } from '../types/snapshot.js';
import { type Values, valueNode } from './write-plans.js';

/** Roughly how many bytes a value takes in a statement. */
export function sizeOf(value: unknown): number {
  if (typeof value === 'string') return 3 * value.length + 8;
  if (value instanceof Uint8Array) return 2 * value.length + 8;
  return typeof value === 'object' && value !== null && !(value instanceof Date)
    ? sizeOf(JSON.stringify(value, (_, item) => (typeof item === 'bigint' ? 0 : item)))
    : 32;
}

/** Rows of one INSERT. SQLite and MySQL slow down past this on the forms that upserts need. */
const MAX_ROWS = 500;

/** Text as a lenient collation sees it. Taking two values for one only costs a statement. */
const folded = (text: string): string => text.normalize('NFD').replace(/\p{M}/gu, '').toLowerCase().trimEnd();

/**
 * Splits the rows of an upsert where a key comes again, which one database refuses in a single statement and another
 * miscounts. Rows that are to be skipped are also split by their columns, so that no default is needed to test them.
 */
function conflictRuns(
  table: Table,
  rows: readonly Values[],
  { columns, index, assignments }: ConflictNode,
): Values[][] {
  // Only the database knows which values any other expression takes for one.
  const isFolded = (node: Expr): boolean =>
    node.kind === 'column' || (node.kind === 'call' && /^(lower|upper)$/.test(node.name) && isFolded(node.args[0]));
  if (index?.parts.some(({ expression }) => !isFolded(expression))) return rows.map((row) => [row]);
  const keys = columns.length > 0 ? [columns] : uniqueKeys(table);
  const runs: Values[][] = [];
  const seen = new Set<string>();
  let shape: string | undefined;
  for (const row of rows) {
    const tokens = keys.flatMap((key, at) => {
      const values = key.map((column) => row[column.key]);
      if (values.some((value) => value === undefined || value === null || nodeOf(value))) return [];
      return `${at} ${key.map(({ type }, part) => folded(String(valueToken(type, values[part])))).join()}`;
    });
    const own = assignments.length > 0 ? '' : table.columns.map(({ key }) => +(row[key] === undefined)).join('');
    if (own !== shape || tokens.some((token) => seen.has(token))) {
      runs.push([]);
      seen.clear();
      shape = own;
    }
    runs[runs.length - 1].push(row);
    for (const token of tokens) seen.add(token);
  }
  return runs;
}

/** The INSERTs that store complete rows, split at the database's limits. */
export function insertNodes(
  table: Table,
  rows: readonly Values[],
  more: Pick<InsertNode, 'conflict' | 'returning'>,
  { maxParameters, maxBatchBytes }: Capabilities,
): InsertNode[] {
  const unfilled = table.columns.find(
    (column) => column.defaultFromKey && rows.some((row) => row[column.key] === undefined),
  );
  if (unfilled) {
    throw new UnsupportedError(
      `${table.name}.${unfilled.key} comes from the generated key, which this INSERT cannot know. Give it a value, or add entities.`,
    );
  }
  return (more.conflict ? conflictRuns(table, rows, more.conflict) : [rows]).flatMap((run) => {
    const columns = table.columns.filter((column) => run.some((row) => row[column.key] !== undefined));
    const most = columns.length === 0 ? 1 : Math.min(MAX_ROWS, Math.floor(maxParameters / (2 * columns.length + 1)));
    const batches: (Expr | undefined)[][][] = [];
    let bytes = 0;
    for (const row of run) {
      const cells = columns.map((column) =>
        row[column.key] === undefined ? undefined : valueNode(column, row[column.key]),
      );
      const size = cells.reduce((total, cell) => total + (cell?.kind === 'param' ? sizeOf(cell.value) : 32), 0);
      const last = batches.at(-1);
      const fits = last !== undefined && last.length < most && bytes + size <= maxBatchBytes;
      if (fits) last.push(cells);
      else batches.push([cells]);
      bytes = fits ? bytes + size : size;
    }
    return batches.map((batch): InsertNode => ({ kind: 'insert', target: table.node, columns, rows: batch, ...more }));
  });
}
