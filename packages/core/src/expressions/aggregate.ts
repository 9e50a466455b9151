import { QueryError } from '../errors/index.js';
import { ascending, logical } from '../nodes/build.js';
import type { CallNode, OrderNode, WindowNode } from '../nodes/nodes.js';
import { checkWidth, isSameNode } from '../nodes/walk.js';
import { isIntegerType } from '../types/data-type.js';
import { isPlainObject } from '../util/values.js';
import { type Condition, Expression, Ordering, type Typed } from './expression.js';
import { conditionNode, NODE, requireNode } from './operands.js';
import { noMoreArguments } from './options.js';

/** An expression to sort by, ascending unless it says otherwise. */
export type SortKey = Typed | Ordering;

/** The first and last row of a frame, counted from the current row: `[-2, 0]` is three rows. `null` has no limit. */
export type FrameBounds = readonly [from: number | null, to: number | null];

/** The window of a window function. */
export interface WindowOptions {
  readonly partitionBy?: Typed | readonly Typed[];
  readonly orderBy?: SortKey | readonly SortKey[];
  readonly frame?: { readonly rows: FrameBounds } | { readonly range: FrameBounds };
}

export const toList = <T>(value: T | readonly T[] | undefined): readonly T[] =>
  value === undefined ? [] : Array.isArray(value) ? value : [value as T];

/** One key or a list of keys, as a list. */
export function sortKeysOf<T>(keys: T | readonly T[] | undefined): readonly T[] {
  checkWidth(toList(keys).length, 'An order or a partition');
  return toList(keys);
}

export function orderNode(key: unknown): OrderNode {
  return key instanceof Ordering ? key.node : ascending(requireNode(key, 'orderBy'));
}

function frameNode(frame: NonNullable<WindowOptions['frame']>): NonNullable<WindowNode['frame']> {
  const { rows, range } = Object(frame) as { rows?: FrameBounds; range?: FrameBounds };
  const bounds: unknown = rows ?? range;
  const isBound = (bound: unknown): boolean => bound === null || Number.isSafeInteger(bound);
  if (Array.isArray(bounds) && bounds.length === 2 && bounds.every(isBound)) {
    const [from, to] = bounds as unknown as FrameBounds;
    if (from === null || to === null || from <= to) return { unit: rows ? 'rows' : 'range', from, to };
  }
  throw new QueryError(
    'A frame is { rows: [from, to] } or { range: [from, to] }. Each bound is an integer counted from the current ' +
      'row, or null for no limit: [null, 0] is everything so far.',
  );
}

/** These look at the whole partition, and one database refuses a frame that the others ignore. */
const FRAMELESS = /^(row_number|rank|dense_rank|lag|lead)$/;

/** Refuses what some database would refuse, or answer differently. */
function checkCall(node: CallNode): CallNode {
  const { distinct, orderBy = [], over, args } = node;
  const isArgument = ({ expression }: OrderNode): boolean =>
    args.some((arg) => isSameNode(arg, expression) || (arg.kind === 'cast' && isSameNode(arg.operand, expression)));
  if (distinct && !orderBy.every(isArgument)) {
    throw new QueryError('An aggregate with distinct() can only be ordered by the value that it aggregates.');
  }
  if (over && orderBy.length > 0) throw new QueryError('In a window, give the order to over(), not to the function.');
  if (over?.frame?.unit === 'range' && (over.frame.from || over.frame.to)) {
    const [key, second] = over.orderBy;
    const { type } = key?.expression ?? {};
    if (!type || second || key.nulls || !(isIntegerType(type) || type.kind === 'float' || type.kind === 'unknown')) {
      throw new QueryError(
        'A range frame with a distance needs one integer or float to order by, with no nulls option. ' +
          "Cast a decimal, or use extract('epoch', ...) for a date.",
      );
    }
  }
  return node;
}

/** A call of an aggregate, window or other function. */
export class FunctionCall<T = unknown> extends Expression<T, never> {
  #with(change: Partial<CallNode>): FunctionCall<T> {
    return new FunctionCall(checkCall({ ...(this[NODE] as CallNode), ...change }));
  }

  /** Aggregates each value once. */
  distinct(...extra: []): FunctionCall<T> {
    noMoreArguments(extra, 'distinct()');
    if ((this[NODE] as CallNode).args.length > 0) return this.#with({ distinct: true });
    throw new QueryError('distinct() needs an argument to tell rows apart: write count(User.c.name).distinct().');
  }

  /** Aggregates only the rows that meet the condition. */
  filter(condition: Condition, ...extra: []): FunctionCall<T> {
    noMoreArguments(extra, 'filter()');
    const earlier = toList((this[NODE] as CallNode).filter);
    return this.#with({ filter: logical('and', [...earlier, conditionNode(condition)]) });
  }

  /** The order in which an aggregate such as `stringAgg` takes its rows. */
  orderBy(...keys: SortKey[]): FunctionCall<T> {
    return this.#with({ orderBy: keys.map(orderNode) });
  }

  /** Computes over a window of rows instead of a group. */
  over(window: WindowOptions = {}, ...extra: []): FunctionCall<T> {
    noMoreArguments(extra, 'over()');
    // An option that went unread would give other numbers, and no error.
    if (!isPlainObject(window) || Object.keys(window).some((key) => !/^(partitionBy|orderBy|frame)$/.test(key)))
      throw new QueryError('over() takes an object with partitionBy, orderBy and frame, and nothing else.');
    const { partitionBy, orderBy, frame } = window as WindowOptions;
    return this.#with({
      over: {
        partitionBy: sortKeysOf(partitionBy).map((key) => requireNode(key, 'partitionBy')),
        orderBy: sortKeysOf(orderBy).map(orderNode),
        ...(frame === undefined || FRAMELESS.test((this[NODE] as CallNode).name) ? {} : { frame: frameNode(frame) }),
      },
    });
  }
}
