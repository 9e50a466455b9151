import { QueryError } from '@athanor/core';
import {
  type Channel,
  checkCount,
  compare,
  type Expr,
  FALSE,
  hasNode,
  isAggregate,
  isHidden,
  isSameNode,
  isStoredTime,
  leavesOf,
  logical,
  NONE,
  nameHash,
  type OrderNode,
  operand,
  type Task,
  test,
  types,
  visit,
} from '@athanor/core/internal';
import type { QueryExecutor } from '../loading/executor.js';
import { countResults } from './counts.js';
import { cursorType, isSamePlace, type Position, readCursor, writeCursor } from './cursor-text.js';
import { ordersByOtherSources, repeatsEntities } from './distinct-entities.js';
import { checkUnsliced, DEFAULT_PAGE_SIZE, totallyOrdered } from './pages.js';
import { channelOfQuery, planReading } from './reading.js';
import type { QueryState } from './state.js';

/** One page of results, with the cursors of the pages beside it. */
export interface CursorPage<T> {
  readonly items: T[];
  /** What to pass as `after`, or `null` on the last page. */
  readonly next: string | null;
  /** What to pass as `before`, or `null` on the first page. */
  readonly previous: string | null;
}

/** Which page to give. */
export interface CursorOptions {
  /** The default is 50. */
  readonly size?: number | undefined;
  /** The `next` of the page before. */
  readonly after?: string | null | undefined;
  /** The `previous` of the page after. The items still come in the query's order. */
  readonly before?: string | null | undefined;
}

/** A short text that differs between orderings. */
function hashOfOrdering(keys: readonly OrderNode[]): string {
  const parts: unknown[] = [];
  for (const { expression, descending, nulls } of keys) {
    parts.push(descending, nulls);
    visit(expression, (node) => {
      const { name, operator, value, part, path } = node as unknown as Record<string, unknown>;
      parts.push(
        node.kind,
        'range' in node ? node.range.name : '',
        name,
        operator,
        value instanceof Date ? +value : value,
        part,
        path,
      );
      if (node.kind === 'raw') parts.push(node.pieces.filter((piece) => typeof piece === 'string'));
      return true;
    });
  }
  return nameHash(parts.map(String).join());
}

/** Conditions for the rows that sort after these values, and for those that have them. */
function conditionsAt(
  keys: readonly OrderNode[],
  values: readonly unknown[],
  { gateway }: Channel,
  mayBeNull: (node: Expr) => boolean,
): { after: Expr; tied: Expr; from: Expr } {
  const ties: Expr[] = [];
  const terms: Expr[] = [];
  let bound: Expr | undefined;
  for (const [at, { expression, descending, nulls }] of keys.entries()) {
    const nullsFirst = nulls ? nulls === 'first' : gateway.dialect.capabilities.nullsSortFirst !== descending;
    const type = isStoredTime(expression.type, values[at]) ? types.text : cursorType(expression.type);
    const value = values[at] === null ? undefined : operand(values[at], { ...expression, type } as Expr);
    const hasNullsAfter = !nullsFirst && mayBeNull(expression);
    let later = nullsFirst ? test('isNotNull', expression) : FALSE;
    if (value)
      later = logical('or', [
        compare(descending ? '<' : '>', expression, value),
        ...(hasNullsAfter ? [test('isNull', expression)] : []),
      ]);
    // The same limit on the first key alone lets an index find the start.
    if (at === 0 && value && !hasNullsAfter && keys.length > 1)
      bound = compare(descending ? '<=' : '>=', expression, value);
    terms.push(logical('and', [...ties, later]));
    ties.push(value ? compare('=', expression, value) : test('isNull', expression));
  }
  const tied = logical('and', ties);
  const anyOf = (list: readonly Expr[]): Expr => logical('and', [...(bound ? [bound] : []), logical('or', list)]);
  return { after: anyOf(terms), tied, from: anyOf([...terms, tied]) };
}

function checkKeys(state: QueryState, executor: QueryExecutor): void {
  const refuse = (what: string, fix: string): never => {
    throw new QueryError(`cursorPage() cannot order by ${what}. ${fix}.`);
  };
  const { view } = state.extra;
  for (const { expression } of state.orderBy ?? NONE) {
    if (isHidden(expression))
      refuse('a hidden column, since the cursor would show its value', 'Order by another, or use page()');
    if (!expression.type.behavior.ordered) refuse('JSON or an array', 'Cast it to a plain type');
  }
  // A window would see only the rows after the cursor.
  if (hasNode([state.orderBy, leavesOf(state.selection)], (node) => node.kind === 'call' && !!node.over))
    throw new QueryError('cursorPage() cannot use a window function. Select it in a subquery, and page that.');
  if (
    view &&
    repeatsEntities({ ...state, distinctOn: undefined }, view, executor.unit.environment) &&
    ordersByOtherSources(state, view)
  )
    refuse('a column that has many values for one entity', 'Order by an aggregate of it, or use page()');
}

/**
 * How many of the sort keys a cursor holds. With `distinctOn` that is only its keys: a condition on any other would
 * change which row of a key comes first.
 */
function cursorWidth({ orderBy = NONE, distinctOn }: QueryState): number {
  if (!distinctOn) return orderBy.length;
  const isKey = ({ expression }: OrderNode): boolean => distinctOn.some((key) => isSameNode(key, expression));
  const width = orderBy.findLastIndex(isKey) + 1;
  if (orderBy.slice(0, width).every(isKey)) return width;
  throw new QueryError(
    'cursorPage() needs the order to start with the keys of distinctOn(). Or page a subquery, or use page().',
  );
}

const reversed = ({ expression, descending, nulls }: OrderNode): OrderNode => ({
  expression,
  descending: !descending,
  nulls: nulls && (nulls === 'first' ? 'last' : 'first'),
});

/** The same gap, as seen in the reverse order. */
const mirrored = (position: Position): Position => ({ ...position, from: position.from === 'start' ? 'end' : 'start' });

/** The query without the rows before a position, and how many of those have the position's own values. */
function* startingAt(
  executor: QueryExecutor,
  state: QueryState,
  keys: readonly OrderNode[],
  { values, from, skipped }: Position,
): Task<[QueryState, number]> {
  const isOuter = !!state.rollup || !!state.joins?.some(({ join }) => join === 'left' || join === 'full');
  const mayBeNull = (node: Expr): boolean =>
    isOuter ||
    node.kind !== 'column' ||
    (!node.definition?.primaryKey &&
      (node.definition?.nullable !== false || node.source !== state.from[0] || node.range !== node.source.range));
  const conditions = conditionsAt(keys, values, channelOfQuery(executor, state), mayBeNull);
  const narrowed = (condition: Expr): QueryState =>
    state.rollup || hasNode(keys, isAggregate)
      ? { ...state, having: [...(state.having ?? NONE), condition] }
      : { ...state, where: [...(state.where ?? NONE), condition] };
  if (from === 'end' && skipped === 0) return [narrowed(conditions.after), 0];
  const run = { ...narrowed(conditions.tied), limit: undefined, lock: undefined };
  const offset = from === 'start' ? skipped : Math.max(0, (yield* countResults(executor, run)) - skipped);
  return [{ ...narrowed(conditions.from), offset }, offset];
}

export function* readCursorPage(
  executor: QueryExecutor,
  given: QueryState,
  { size = DEFAULT_PAGE_SIZE, after = null, before = null }: CursorOptions,
): Task<CursorPage<unknown>> {
  checkUnsliced(given, 'cursorPage()');
  if (after !== null && before !== null) throw new QueryError('cursorPage() takes after or before, not both.');
  const limit = checkCount(size, 'The size of a page', 1) + 1;
  const { codec } = channelOfQuery(executor, given).gateway.dialect;
  const ordered = totallyOrdered(given, executor.unit.environment);
  const order = ordered.orderBy ?? NONE;
  const stated = order.slice(0, cursorWidth(ordered));
  checkKeys({ ...ordered, orderBy: stated }, executor);
  const extras = stated.map((key) => key.expression);
  const kinds = extras.map(({ type }) => cursorType(type));
  const ordering = hashOfOrdering(stated);

  // The page before a cursor is the page after it in the reverse order.
  const [cursor, isBackward] = [after ?? before, before !== null];
  const facing = (position: Position): Position => (isBackward ? mirrored(position) : position);
  const keys = isBackward ? stated.map(reversed) : stated;
  const start = cursor === null ? undefined : facing(readCursor(cursor, ordering, kinds, codec));
  const whole: QueryState = { ...ordered, orderBy: [...keys, ...order.slice(keys.length)], limit };
  const [state, passed] = start ? yield* startingAt(executor, whole, keys, start) : [whole, 0];
  const reading = planReading(executor, state, { extras });
  const origins: unknown[][] = [];
  const found = yield* reading.results((yield* reading.channel.run(reading.bound)).rows, undefined, origins);

  const valuesAt = (row: unknown[]): unknown[] =>
    reading.places.map((at, index) =>
      row[at] === null || isStoredTime(kinds[index], row[at]) ? row[at] : codec.decoder(kinds[index])(row[at]),
    );
  function endOfPage(): Position {
    const values = valuesAt(origins[size - 1]);
    const isTied = (row: unknown[]): boolean => isSamePlace(valuesAt(row), values);
    if (!isTied(origins[size])) return { values, from: 'end', skipped: 0 };
    const earlier = start && isSamePlace(start.values, values) ? passed : 0;
    return { values, from: 'start', skipped: earlier + origins.slice(0, size).filter(isTied).length };
  }
  const further = found.length < limit ? null : writeCursor(ordering, facing(endOfPage()));
  const items = found.slice(0, size);
  return isBackward
    ? { items: items.reverse(), next: cursor, previous: further }
    : { items, next: further, previous: cursor };
}
