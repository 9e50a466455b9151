import { type Insert, insert } from '@athanor/core';
import { checkFlag, invalidValue } from '@athanor/core/internal';
import { type Mapper, mapperOf } from '../mapping/mapper.js';
import type { Values } from '../state/tokens.js';
import { attributesNamed, checkOptions } from './arguments.js';
import { batchesOf, located, type Row } from './bulk-rows.js';
import type { ServiceContext } from './service-context.js';
import type { BulkOptions, UpsertOptions } from './types.js';

const insertOf = ({ model }: Mapper, rows: readonly Row[]): Insert =>
  insert(model as never).values(rows.map((row) => row.values) as never);

async function send({ session }: ServiceContext, statement: Insert, rows: readonly Row[]): Promise<void> {
  try {
    await session.execute(statement);
  } catch (error) {
    throw located(error, rows);
  }
}

/** Inserts rows in as few statements as the database allows. */
export const insertRows = (service: ServiceContext, mapper: Mapper, rows: readonly Row[]): Promise<void> =>
  send(service, insertOf(mapper, rows), rows);

function inBatches(
  service: ServiceContext,
  batches: AsyncIterable<Row[]>,
  { onProgress }: BulkOptions,
  write: (batch: Row[]) => Promise<void>,
): Promise<number> {
  return service.atomically(async () => {
    let count = 0;
    for await (const batch of batches) {
      await write(batch);
      count += batch.length;
      await onProgress?.(count);
    }
    return count;
  });
}

export async function bulkInsert(
  service: ServiceContext,
  model: unknown,
  rows: unknown,
  options: BulkOptions = {},
): Promise<number> {
  const use = 'bulkInsert()';
  const mapper = mapperOf(model, use);
  checkOptions(options, use, ['onProgress']);
  return await inBatches(service, batchesOf(mapper, rows, use), options, (batch) => insertRows(service, mapper, batch));
}

export async function bulkInsertMany(
  service: ServiceContext,
  model: unknown,
  rows: unknown,
  options: BulkOptions = {},
): Promise<number> {
  const use = 'bulkInsertMany()';
  const mapper = mapperOf(model, use);
  checkOptions(options, use, ['onProgress']);
  return await inBatches(service, batchesOf(mapper, rows, use), options, async (batch) => {
    for (const row of batch) await insertRows(service, mapper, [row]);
  });
}

/** Splits rows, in their order, wherever the next one sets other columns. */
function runsOf(rows: readonly Row[], settable: readonly string[]): { names: string[]; rows: Row[] }[] {
  const runs: ReturnType<typeof runsOf> = [];
  for (const row of rows) {
    const names = settable.filter((name) => Object.hasOwn(row.values, name) && row.values[name] !== undefined);
    const last = runs.at(-1);
    if (last?.names.length === names.length && last.names.every((name, at) => name === names[at])) last.rows.push(row);
    else runs.push({ names, rows: [row] });
  }
  return runs;
}

function refuseVersions({ name, version }: Mapper, rows: readonly Row[]): void {
  const row = version && rows.find(({ values }) => values[version.attribute.name] !== undefined);
  if (!row) return;
  const reason = 'an upsert cannot compare a version, so leave it out, or use bulkCommonUpdate()';
  throw invalidValue(name, version.attribute.name, reason, [row.index]);
}

export async function bulkUpsert(
  service: ServiceContext,
  model: unknown,
  rows: unknown,
  options: UpsertOptions<unknown> = {},
): Promise<number> {
  const use = 'bulkUpsert()';
  const mapper = mapperOf(model, use);
  checkOptions(options, use, ['onProgress'], ['on', 'update', 'withDeleted']);
  const on = attributesNamed(mapper, options.on ?? mapper.keyNames, `The option on of ${use}`);
  const { update } = options;
  const withDeleted = checkFlag(options.withDeleted, 'withDeleted', use);
  // A row may name a subclass by its discriminator, and give that class's columns.
  const chosen =
    update === undefined
      ? mapper.descendants().flatMap(({ attributes }) => attributes)
      : update.length === 0
        ? []
        : attributesNamed(mapper, update, `The option update of ${use}`);
  const fixed = [...on, ...mapper.key, mapper.discriminator].map((each) => each?.name);
  const settable = [...new Set(chosen.map(({ name }) => name))].filter((name) => !fixed.includes(name));
  return await inBatches(service, batchesOf(mapper, rows, use), options, async (batch) => {
    refuseVersions(mapper, batch);
    for (const { names, rows: run } of runsOf(batch, settable)) {
      const statement = withDeleted ? insertOf(mapper, run).withDeleted() : insertOf(mapper, run);
      const conflict = statement.onConflict(on.map(({ name }) => name) as never);
      const given = (excluded: Values): Values => Object.fromEntries(names.map((name) => [name, excluded[name]]));
      await send(service, names.length === 0 ? conflict.doNothing() : conflict.doUpdate(given as never), run);
    }
  });
}
