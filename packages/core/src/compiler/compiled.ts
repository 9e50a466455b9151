import type { Statement } from '../driver/driver.js';
import type { AthanorError } from '../errors/index.js';
import { outputsOf } from '../nodes/build.js';
import type { Output, StatementNode } from '../nodes/nodes.js';
import type { DataType, Parameter } from '../types/data-type.js';
import { mayBeWideInteger } from '../types/roles.js';
import { NONE } from '../util/values.js';
import type { Encoder } from './codec.js';
import type { CompilerOutput, Effect } from './statement-compiler.js';

/** A statement that is ready to run with any values of the right shape. */
export interface Compiled {
  readonly statement: Statement;
  readonly effect: Effect;
  /** It fails rather than wait for a lock. */
  readonly noWait?: boolean;
  /** Which parameters are secret, if any is. */
  readonly hidden: readonly boolean[] | undefined;
  /** The database's errors about it may quote a hidden column. */
  readonly sensitive: boolean;
  readonly warnings: readonly string[];
  readonly translate: ((error: AthanorError) => AthanorError) | undefined;
}

/** A statement with its values. */
export interface Bound {
  readonly compiled: Compiled;
  readonly parameters: readonly Parameter[];
}

/** Where each placeholder of a cached statement finds its value among the statement's parameter nodes. */
export interface Slot {
  readonly index: number;
  readonly encode: Encoder;
}

/** Whether none of these columns or expressions is meant to hold an integer past 2^53. */
export function hasSmallIntegers(results: readonly { readonly type: DataType }[]): boolean {
  return !results.some(({ type }) => mayBeWideInteger(type));
}

/** The result columns of a statement. Raw SQL has none that are known. */
export function resultsOf(node: StatementNode): readonly Output[] {
  if (node.kind === 'raw') return NONE;
  return node.kind === 'select' || node.kind === 'compound' ? outputsOf(node) : (node.returning?.items ?? NONE);
}

/** Longer statements are mostly lists of a length that will not come again. */
const REUSABLE_LENGTH = 20_000;

export function toCompiled(
  node: StatementNode,
  { sql, binders, effect, warnings, translate, readsHidden }: CompilerOutput,
): Compiled {
  const isRaw = node.kind === 'raw';
  const smallIntegers = !isRaw && hasSmallIntegers(resultsOf(node).map((output) => output.expression));
  const hidden = binders.some((binder) => binder.hidden) ? binders.map((binder) => binder.hidden) : undefined;
  const target =
    node.kind === 'insert'
      ? node.target.table.columns
      : node.kind === 'update'
        ? node.assignments[0].column.table.columns
        : NONE;
  return {
    statement: {
      sql,
      mode: isRaw ? 'raw' : 'typed',
      named: isRaw,
      smallIntegers,
      reusable: sql.length < REUSABLE_LENGTH,
    },
    effect,
    noWait: node.kind === 'select' && node.lock?.wait === 'noWait',
    hidden,
    sensitive: hidden !== undefined || readsHidden || target.some((column) => column.hidden),
    warnings,
    translate,
  };
}

/** A statement that Athanor wrote as text, such as DDL. */
export function plainStatement(sql: string, effect: Effect, parameters: readonly Parameter[] = NONE): Bound {
  const statement: Statement = { sql, mode: 'raw', named: true, smallIntegers: false, reusable: false };
  return {
    compiled: { statement, effect, hidden: undefined, sensitive: false, warnings: NONE, translate: undefined },
    parameters,
  };
}
