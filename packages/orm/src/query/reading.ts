import { QueryError, Table } from '@athanor/core';
import {
  type AddOutput,
  type Channel,
  firstSource,
  NONE,
  project,
  type Reader,
  type SelectNode,
  type Source,
  selectNode,
  type Task,
  visit,
} from '@athanor/core/internal';
import { finishLoad, loadPaths } from '../loading/eager.js';
import { channelFor, type QueryExecutor, scratchExecutor } from '../loading/executor.js';
import type { IncludePath } from '../loading/includes.js';
import { EntityReader, Load } from '../loading/load.js';
import { RowLayout, rowLayoutOf } from '../loading/row-layout.js';
import { classesOf } from '../mapping/expansion.js';
import { type View, viewOf } from '../mapping/view.js';
import type { InstanceState } from '../state/instance-state.js';
import { dictOfEntity } from './dicts.js';
import { EntityReading, finishEntities } from './entity-reading.js';
import { readShape } from './shape-reading.js';
import { isSliced, type QueryState, type Reading, type ReadingOptions } from './state.js';

/** The channel to the database that has a query's first table. */
export function channelOfQuery(executor: QueryExecutor, state: QueryState): Channel {
  const { view } = state.extra;
  if (view) {
    executor.unit.catalog.admit(view.mapper);
    return channelFor(executor, view.mapper);
  }
  let found: Channel | undefined;
  const look = (source: Source | undefined): void => {
    if (!source || found) return;
    const mapper = viewOf(source)?.mapper;
    if (mapper) executor.unit.catalog.admit(mapper);
    const body = mapper ? undefined : source.expand(executor.unit.environment, NONE).parts[0].body;
    if (mapper) found = channelFor(executor, mapper);
    else if (body?.kind === 'table' && body.table instanceof Table) found = executor.channelOf(body.table);
    else
      visit(body?.kind === 'cte' ? body.first : body, (node) => {
        look(node.kind === 'source' ? node : node.kind === 'column' ? node.source : undefined);
        return !found;
      });
  };
  look(firstSource(state));
  return found ?? executor.channelOf(undefined);
}

function readRaw(given: QueryExecutor, channel: Channel, state: QueryState, view: View): Reading {
  const { extra, joins, where, orderBy, groupBy, having, lock } = state;
  if (joins || where || orderBy || groupBy || having || lock || state.distinctOn || isSliced(state))
    throw new QueryError('A query with fromSQL() takes no other clauses. Write them in its SQL.');
  const { compiled, parameters } = channel.gateway.bind(
    extra.raw as NonNullable<typeof extra.raw>,
    given.unit.environment,
  );
  if (compiled.effect === 'write') given.unit.noteStatement();
  return {
    channel,
    bound: { compiled: { ...compiled, statement: { ...compiled.statement, mode: 'typed', named: true } }, parameters },
    places: NONE,
    *results(rows, columns = NONE) {
      if (rows.length === 0) return [];
      const executor = extra.asDicts ? scratchExecutor(given) : given;
      const classes = classesOf(view, executor.unit.environment).filter(({ root }) => root === view.mapper.root);
      const twice = columns.find(
        (name, at) => columns.indexOf(name) !== at && view.columns().some(([, column]) => column.name === name),
      );
      if (view.mapper.declaration.tableless)
        throw new QueryError(
          `${view.mapper.name} is abstract, so fromSQL() cannot tell the class of a row. Query a subclass.`,
        );
      if (twice)
        throw new QueryError(
          `The statement of fromSQL() gives two columns named ${twice}. Select only those of ${view.mapper.table.name}.`,
        );
      const load = new Load(executor, !!extra.always || compiled.effect !== 'read', state.lifted);
      const reader = new EntityReader(
        load,
        new RowLayout(view, classes, channel.gateway.dialect.codec, extra.undefer ?? NONE, columns),
        0,
      );
      return yield* finishEntities(load, extra, [...new Set(rows.flatMap((row) => reader.read(row) ?? []))]);
    },
  };
}

function readProjection(
  executor: QueryExecutor,
  channel: Channel,
  state: QueryState,
  { extras = NONE }: ReadingOptions,
): Reading {
  const { unit } = executor;
  const { codec } = channel.gateway.dialect;
  const entities: {
    layout: RowLayout;
    base: number;
    paths: readonly IncludePath[];
    found: Set<InstanceState>;
    reader?: EntityReader;
  }[] = [];
  // With `asDicts()`, these objects are filled last, since an entity may need a second statement to be complete.
  const dicts: [object, InstanceState, readonly IncludePath[]][] = [];
  const groupBy = state.groupBy && [...state.groupBy];
  const entity = (source: Source, add: AddOutput): Reader | undefined => {
    const view = viewOf(source);
    if (!view) return undefined;
    unit.catalog.admit(view.mapper);
    const layout = rowLayoutOf(unit, view, codec);
    const { nodes } = layout.select(view);
    const paths = state.extra.pathsBySource?.get(source) ?? NONE;
    const own: (typeof entities)[number] = { layout, base: nodes.map((node) => add(node))[0], paths, found: new Set() };
    entities.push(own);
    // A key decides the other columns of its own table only, as far as a database knows.
    const isGrouped = view.key.every((column) => groupBy?.includes(column));
    if (isGrouped)
      groupBy?.push(
        ...nodes.filter(
          (node) =>
            node.kind === 'column' && (layout.isUnion || node.range !== source.range) && !groupBy.includes(node),
        ),
      );
    return (row) => {
      const found = own.reader?.read(row);
      if (!found) return null;
      if (paths.length > 0) own.found.add(found);
      if (!state.extra.asDicts) return found.entity;
      const dict = {};
      dicts.push([dict, found, paths]);
      return dict;
    };
  };
  const { outputs, read } = project(state.selection, state, codec, entity);
  const items = [...outputs.items, ...extras.map((expression, at) => ({ expression, name: `athanor_${at}` }))];
  const node: SelectNode = selectNode({ ...state, groupBy }, { items });
  return {
    channel,
    bound: channel.gateway.bind(node, unit.environment),
    places: extras.map((_, at) => outputs.items.length + at),
    *results(rows, _columns, origins) {
      const load = new Load(
        state.extra.asDicts ? scratchExecutor(executor) : executor,
        state.lock ? 'lock' : !!state.extra.always,
        state.lifted,
      );
      for (const each of entities) each.reader = new EntityReader(load, each.layout, each.base);
      const results = rows.map((row) => read(row));
      if (origins) for (const row of rows) origins.push(row);
      for (const { paths, found } of entities) {
        if (found.size > 0) yield* loadPaths(load, paths, [...found]);
        found.clear();
      }
      yield* finishLoad(load);
      for (const [dict, found, paths] of dicts.splice(0)) Object.assign(dict, dictOfEntity(found, paths));
      return results;
    },
  };
}

export function planReading(executor: QueryExecutor, state: QueryState, options: ReadingOptions = {}): Reading {
  const channel = channelOfQuery(executor, state);
  const { view, raw } = state.extra;
  if (!view) return readProjection(executor, channel, state, options);
  if (state.extra.shape) return readShape(executor, channel, state, view, options);
  return raw ? readRaw(executor, channel, state, view) : new EntityReading(executor, channel, state, view, options);
}

/** Runs a query whose conditions are resolved. */
export function* readAll(executor: QueryExecutor, state: QueryState): Task<unknown[]> {
  const reading = planReading(executor, state);
  const { rows, columns } = yield* reading.channel.run(reading.bound);
  return yield* reading.results(rows, columns);
}
