import { UnsupportedError } from '@athanor/core';
import {
  type ColumnDefinition,
  chunks,
  type DeleteNode,
  deletionMark,
  inQuery,
  newWriteState,
  SOURCE,
  type Task,
  uniqueKeys,
  type WriteState,
} from '@athanor/core/internal';
import { channelFor, KEYS_PER_STATEMENT, keyCondition, type QueryExecutor } from '../loading/executor.js';
import type { Attribute } from '../mapping/attributes.js';
import type { Mapper } from '../mapping/mapper.js';
import { filterValuesOf, type SessionEnvironment, WITH_DELETED } from '../mapping/restrictions.js';
import type { Values } from '../state/tokens.js';
import { changeNode, matchedRows, planChanges } from '../statements/change.js';
import { nodesOf } from './row-keys.js';

// Writes to a link table that has a model, whose class, filters and soft deletion say which rows are links.

/** The rows whose `columns` hold one of the `keys`. */
export interface LinkRows {
  readonly columns: readonly ColumnDefinition[];
  readonly keys: readonly unknown[][];
}

function* change(
  executor: QueryExecutor,
  model: Mapper,
  { columns, keys }: LinkRows,
  write: WriteState,
  hard: boolean,
): Task {
  const { environment } = executor.unit;
  const { table, view } = model;
  const channel = channelFor(executor, model);
  const nodes = columns.map((column) => view.column(column));
  for (const chunk of chunks(keys, KEYS_PER_STATEMENT)) {
    for (const each of planChanges(model, { ...write, where: [keyCondition(nodes, chunk)] }, environment, hard)) {
      if (each.mapper.root !== model.root) continue;
      const byKey = (): DeleteNode => ({
        kind: 'delete',
        target: table[SOURCE],
        where: [inQuery(nodesOf(table, table.primaryKey), matchedRows(each))],
      });
      const node = changeNode(each, environment, undefined) ?? (each.assignments ? refuse(model) : byKey());
      yield* channel.run(channel.gateway.bind(node, environment));
    }
  }
}

function refuse({ name }: Mapper): never {
  throw new UnsupportedError(
    `${name} spans several tables, so a manyToMany cannot change its rows. Delete or restore the ${name} itself.`,
  );
}

/** Deletes the links that the session sees, softly if the model says so. With `hard`, the soft-deleted ones go too. */
export const deleteModelLinks = (executor: QueryExecutor, model: Mapper, rows: LinkRows, hard: boolean): Task =>
  change(executor, model, rows, newWriteState('delete', model.table), hard);

/** Whether a soft-deleted link keeps a new row for its pair out of the table. */
export function isPairUnique(
  model: Mapper,
  columns: readonly ColumnDefinition[],
  environment: SessionEnvironment,
): boolean {
  const given = [...columns.map(({ key }) => key), ...Object.keys(givenValues(model, environment))];
  return uniqueKeys(model.table).some(
    (key) => key.every((column) => given.includes(column.key)) && columns.every((column) => key.includes(column)),
  );
}

/** Takes the soft-deletion mark off links. */
export function restoreModelLinks(executor: QueryExecutor, model: Mapper, rows: LinkRows): Task {
  const { name, type } = model.softDelete as Attribute;
  const values = { [name]: deletionMark(type)?.live };
  return change(
    executor,
    model,
    rows,
    { ...newWriteState('update', model.table), values, lifted: [WITH_DELETED] },
    false,
  );
}

/** What every new link of a model holds besides its pair. */
export function givenValues(model: Mapper, environment: SessionEnvironment): Values {
  const { discriminator, identity, version } = model;
  const entries = filterValuesOf(model, environment).filterValues.map(({ attribute, value }) => [
    attribute.name,
    value,
  ]);
  if (discriminator && identity !== undefined) entries.push([discriminator.name, identity]);
  if (version) entries.push([version.attribute.name, version.next(undefined)]);
  return Object.fromEntries(entries);
}
