import {
  type ColumnDefinition,
  chunks,
  convertKey,
  type Expr,
  fitColumn,
  type Lifted,
  NODE,
  NONE,
  newWriteState,
  outputList,
  planWrite,
  pushTo,
  SOURCE,
  type Task,
  tokenText,
  valueToken,
} from '@athanor/core/internal';
import { KEYS_PER_STATEMENT, keyCondition, type QueryExecutor, selectRows } from '../loading/executor.js';
import { ownRowsSource } from '../mapping/expansion.js';
import type { Junction } from '../mapping/relationship.js';
import { filterValuesOf, WITH_DELETED } from '../mapping/restrictions.js';
import type { InstanceState } from '../state/instance-state.js';
import type { UnitOfWork } from '../state/unit-of-work.js';
import { checkFilterValue } from '../statements/filter-values.js';
import { deleteModelLinks, givenValues, isPairUnique, restoreModelLinks } from './link-models.js';
import { planned } from './row-write.js';

interface NewLink {
  readonly ends: readonly [InstanceState, InstanceState];
  /** The row may be there already. */
  readonly isDoubtful: boolean;
}

/** What a flush does to link tables. */
export interface LinkChanges {
  /** By table and columns, the values of the rows to delete. */
  readonly removed: Map<Junction, Map<'pair' | 0 | 1, unknown[][]>>;
  readonly added: Map<Junction, NewLink[]>;
}

const NO_CHANGES: LinkChanges = { removed: new Map(), added: new Map() };

/** Takes the unwritten pairs off the entities of a flush. */
export function takeLinkChanges(
  unit: UnitOfWork,
  pending: readonly InstanceState[],
  dirty: readonly InstanceState[],
  deleted: readonly InstanceState[],
  switches: ReadonlyMap<InstanceState, InstanceState> | undefined,
): LinkChanges {
  const isPaired = ({ mapper }: InstanceState): boolean => mapper.root.junctions.length > 0;
  if (!pending.some(isPaired) && !dirty.some(isPaired) && !deleted.some(isPaired)) return NO_CHANGES;
  const changes: LinkChanges = { removed: new Map(), added: new Map() };
  const keyOf = (junction: Junction, side: number, state: InstanceState): unknown[] =>
    junction.sides[side].names.map((name) => state.storedValues()[name]);
  const remove = (junction: Junction, by: 'pair' | 0 | 1, key: unknown[]): void => {
    if (!changes.removed.has(junction)) changes.removed.set(junction, new Map());
    pushTo(changes.removed.get(junction) as Map<unknown, unknown[][]>, by, key);
  };
  for (const state of [...pending, ...dirty]) {
    for (const junction of state.mapper.root.junctions) {
      const pairs = state.pairs(junction);
      for (const [other, { want, was }] of pairs ?? NONE) {
        const isOutside = other.isNew && other.unit !== unit;
        if (isOutside && want) continue;
        pairs?.delete(other);
        if (want === was || isOutside || other.isRowGone || other.isHardRemoved) continue;
        if (want) pushTo(changes.added, junction, { ends: [state, other], isDoubtful: was === undefined });
        else remove(junction, 'pair', [...keyOf(junction, 0, state), ...keyOf(junction, 1, other)]);
      }
      if (pairs?.size === 0) state.setPairs(junction, undefined);
    }
  }
  for (const state of deleted) {
    for (const junction of state.mapper.root.junctions) {
      for (const side of [0, 1] as const) {
        const { mapper, relationships, columns, names } = junction.sides[side];
        const isPassive =
          !switches?.has(state) &&
          (relationships.some(({ field }) => field.options.passiveDeletes) ||
            columns[0].references?.onDelete === 'cascade');
        if (mapper === state.mapper.root && !isPassive && names.every((name) => state.mapper.members.has(name)))
          remove(junction, side, keyOf(junction, side, state));
      }
    }
  }
  return changes;
}

const columnsOf = ({ sides }: Junction, by: 'pair' | 0 | 1): readonly ColumnDefinition[] =>
  by === 'pair' ? [...sides[0].columns, ...sides[1].columns] : sides[by].columns;
const nodesOf = ({ table }: Junction, columns: readonly ColumnDefinition[]): Expr[] =>
  columns.map(({ key }) => table.c[key][NODE]);

/** Deletes link rows. One that someone else has removed already is no error. */
export function* deleteLinks(executor: QueryExecutor, { removed }: LinkChanges): Task {
  for (const [junction, lists] of removed) {
    const channel = executor.channelOf(junction.table);
    for (const [by, keys] of lists) {
      if (junction.model) {
        // A link cannot outlive one of its ends, even as a soft-deleted row.
        yield* deleteModelLinks(executor, junction.model, { columns: columnsOf(junction, by), keys }, by !== 'pair');
        continue;
      }
      for (const chunk of chunks(keys, KEYS_PER_STATEMENT)) {
        const where = [keyCondition(nodesOf(junction, columnsOf(junction, by)), chunk)];
        yield* channel.run(
          channel.gateway.bind({ kind: 'delete', target: junction.table[SOURCE], where }, executor.unit.environment),
        );
      }
    }
  }
}

/** Inserts the link rows that the session does not see, or restores them where no second row could be inserted. */
export function* insertLinks(executor: QueryExecutor, { added }: LinkChanges): Task {
  const { environment } = executor.unit;
  for (const [junction, links] of added) {
    const { table, sides, model } = junction;
    const channel = executor.channelOf(table);
    const { dialect } = channel.gateway;
    const columns = columnsOf(junction, 'pair');
    const valuesOf = ({ ends }: NewLink): unknown[] =>
      sides
        .flatMap(({ names }, side) => names.map((name) => planned(ends[side], name)))
        .map((value, at) => fitColumn(columns[at], convertKey(columns[at].type, value), table.name));
    const tokenOf = (values: readonly unknown[]): string =>
      values.map((value, at) => tokenText(valueToken(columns[at].type, value))).join();
    const nodes = model ? columns.map((column) => model.view.column(column)) : nodesOf(junction, columns);
    const from = [model ? ownRowsSource(model.view, NONE) : table[SOURCE]];
    function* findStored(sought: readonly NewLink[], lifted?: Lifted): Task<Set<string>> {
      const found = new Set<string>();
      for (const chunk of chunks(sought, KEYS_PER_STATEMENT)) {
        const where = [keyCondition(nodes, chunk.map(valuesOf))];
        const outputs = outputList(nodes);
        for (const row of yield* selectRows(executor, channel, { kind: 'select', outputs, from, where, lifted }))
          found.add(tokenOf(row.map((value, at) => dialect.codec.decoder(columns[at].type)(value))));
      }
      return found;
    }
    const present = yield* findStored(links.filter((link) => link.isDoubtful));
    if (model?.softDelete && isPairUnique(model, columns, environment)) {
      const absent = links.filter((link) => !present.has(tokenOf(valuesOf(link))));
      const hidden = yield* findStored(absent, [WITH_DELETED]);
      const keys = absent.map(valuesOf).filter((values) => hidden.has(tokenOf(values)));
      yield* restoreModelLinks(executor, model, { columns, keys });
      for (const token of hidden) present.add(token);
    }
    const given = model ? Object.entries(givenValues(model, environment)) : NONE;
    const rows = links
      .map(valuesOf)
      .filter((values) => present.size === 0 || !present.has(tokenOf(values)))
      .map((values) => Object.fromEntries([...given, ...columns.map(({ key }, at) => [key, values[at]])]));
    if (model)
      for (const filtered of filterValuesOf(model, environment).filterValues)
        for (const row of rows) checkFilterValue(model, filtered, row[filtered.attribute.name]);
    if (rows.length === 0) continue;
    for (const node of planWrite(
      { ...newWriteState('insert', table), rows },
      dialect,
      environment.context,
      undefined,
    )) {
      yield* channel.run(channel.gateway.bind(node, environment));
    }
  }
}
