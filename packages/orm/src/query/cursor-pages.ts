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
import { cursorType, isSamePlace, isStoredTime, type Position, readCursor, writeCursor } from './cursor-text.js';
import { ordersByOtherSources, repeatsEntities } from './distinct-entities.js';
import { checkUnsliced, DEFAULT_PAGE_SIZE, totallyOrdered } from './pages.js';
import { channelOfQuery, planReading } from './reading.js';
import type { QueryState } from './state.js';

/** One page of results, with the cursor of the next, or `null` at the end. */
export interface CursorPage<T> {
  readonly items: T[];
  readonly next: string | null;
}

/** Which page to give. */
export interface CursorOptions {
  /** The default is 50. */
  readonly size?: number | undefined;
  /** The `next` of the page before. */
  readonly after?: string | null | undefined;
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

/** True for the rows that come after these values, and for those that have them if some of those are still to come. */
function afterPosition(
  keys: readonly OrderNode[],
  { values, repeats }: Position,
  { gateway }: Channel,
  mayBeNull: (node: Expr) => boolean,
): Expr {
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
  if (repeats > 0) terms.push(logical('and', ties));
  return logical('and', [...(bound ? [bound] : []), logical('or', terms)]);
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
  if (view && repeatsEntities(state, view, executor.unit.environment) && ordersByOtherSources(state, view))
    refuse('a column that has many values for one entity', 'Order by an aggregate of it, or use page()');
}

export function* readCursorPage(
  executor: QueryExecutor,
  given: QueryState,
  { size = DEFAULT_PAGE_SIZE, after: cursor }: CursorOptions,
): Task<CursorPage<unknown>> {
  checkUnsliced(given, 'cursorPage()');
  const limit = checkCount(size, 'The size of a page', 1) + 1;
  const channel = channelOfQuery(executor, given);
  let state: QueryState = { ...totallyOrdered(given, executor.unit.environment), limit };
  checkKeys(state, executor);
  const keys = state.orderBy ?? NONE;
  const extras = keys.map((key) => key.expression);
  const kinds = extras.map(({ type }) => cursorType(type));
  const ordering = hashOfOrdering(keys);
  const start =
    cursor === undefined || cursor === null
      ? undefined
      : readCursor(cursor, ordering, kinds, channel.gateway.dialect.codec);
  if (start) {
    const isOuter = !!state.joins?.some(({ join }) => join === 'left' || join === 'full');
    const mayBeNull = (node: Expr): boolean =>
      isOuter ||
      node.kind !== 'column' ||
      (!node.definition?.primaryKey &&
        (node.definition?.nullable !== false || node.source !== state.from[0] || node.range !== node.source.range));
    const condition = afterPosition(keys, start, channel, mayBeNull);
    if (start.repeats > 0) state = { ...state, offset: start.repeats };
    state = hasNode(extras, isAggregate)
      ? { ...state, having: [...(state.having ?? NONE), condition] }
      : { ...state, where: [...(state.where ?? NONE), condition] };
  }
  const reading = planReading(executor, state, { extras });
  const origins: unknown[][] = [];
  const items = yield* reading.results((yield* channel.run(reading.bound)).rows, undefined, origins);
  if (items.length < limit) return { items, next: null };
  const valuesAt = (row: unknown[]): unknown[] =>
    reading.places.map((at, index) =>
      row[at] === null || isStoredTime(kinds[index], row[at])
        ? row[at]
        : channel.gateway.dialect.codec.decoder(kinds[index])(row[at]),
    );
  const values = valuesAt(origins[size - 1]);
  // Rows with no key, such as those of unionAll, may be equal across the end of a page.
  const isTied = (row: unknown[]): boolean => isSamePlace(valuesAt(row), values);
  const earlier = start && isSamePlace(start.values, values) ? start.repeats : 0;
  const repeats = isTied(origins[size]) ? earlier + origins.slice(0, size).filter(isTied).length : 0;
  return { items: items.slice(0, -1), next: writeCursor(ordering, { values, repeats }) };
}
