import { QueryError } from '@athanor/core';
import { type Channel, columnsIn, labelOf, NONE, outputList } from '@athanor/core/internal';
import type { QueryExecutor } from '../loading/executor.js';
import type { View } from '../mapping/view.js';
import { clausesOf, distinctEntityClauses, repeatsEntities } from './distinct-entities.js';
import { computesOnlyResults } from './packed-rows.js';
import type { Shape } from './shape.js';
import { ShapeSelect } from './shape-select.js';
import type { QueryState, Reading, ReadingOptions } from './state.js';

/** Refuses a value that reads a source which the statement lacks, since adding that would repeat the results. */
function checkSources(shape: Shape, view: View, joins: QueryState['joins'] = NONE): void {
  for (const entry of shape) {
    const stray = (entry.kind === 'value' ? columnsIn(entry.node) : NONE).find(
      (column) =>
        column.source !== view.source &&
        !view.holds(column) &&
        !joins.some(({ source }) => source.range === column.source.range),
    );
    if (!stray) continue;
    throw new QueryError(
      `The value ${entry.key} in asDicts() reads ${labelOf(stray)}, of which ${view.mapper.name} has no one row in this query. ` +
        'Name its relationship in the shape, aggregate it, or use select().',
    );
  }
}

/** One run of a query with `asDicts(shape)`. */
export function readShape(
  executor: QueryExecutor,
  channel: Channel,
  state: QueryState,
  view: View,
  { extras = NONE }: ReadingOptions,
): Reading {
  const { environment } = executor.unit;
  const { shape = NONE, paths, raw } = state.extra;
  if (paths?.length || raw)
    throw new QueryError(
      `asDicts() with a shape cannot go with ${raw ? 'fromSQL(). Leave the shape out' : 'include(). Name the relationships in the shape'}.`,
    );
  const clauses = repeatsEntities(state, view, environment)
    ? distinctEntityClauses(state, view, environment)
    : clausesOf(state);
  const { joins = NONE, lock, groupBy, lifted } = clauses;
  checkSources(shape, view, joins);
  const isFull = joins.some(({ join }) => join === 'full');
  const room = lock || groupBy?.length || isFull ? 'none' : computesOnlyResults(clauses) ? 'collections' : 'joins';
  const select = new ShapeSelect(executor, channel, lifted, room);
  const read = select.add(shape, view, false);
  const places = extras.map((node) => select.place(node));
  // A full join gives rows with no entity, and a shape of nothing still needs a column to select.
  const present = isFull || select.outputs.length === 0 ? select.place(view.key[0]) : undefined;
  return {
    channel,
    bound: channel.gateway.bind(
      { ...clauses, outputs: outputList(select.outputs, 'c'), joins: [...joins, ...select.joins] },
      environment,
    ),
    places,
    *results(all, _columns, origins) {
      const rows = present === undefined ? all : all.filter((row) => row[present] !== null);
      const dicts = rows.map(read);
      if (origins) for (const row of rows) origins.push(row);
      yield* select.finish();
      return dicts;
    },
  };
}
