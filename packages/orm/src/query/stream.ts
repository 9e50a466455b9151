import type { RowStream, Task } from '@athanor/core/internal';
import type { QueryExecutor } from '../loading/executor.js';
import { StreamReleaser } from '../state/stream-release.js';
import { planReading } from './reading.js';
import { type QueryState, type Reading, resolved } from './state.js';

/** Gives a query's results a batch at a time. Before each next batch, the last one is flushed and let go of. */
export async function* readBatches(state: QueryState, size: number): AsyncGenerator<unknown[], void, undefined> {
  const runner = state.extra.runner.openStream();
  let open: { readonly reading: Reading; readonly rows: RowStream; readonly releaser: StreamReleaser } | undefined;
  function* next(executor: QueryExecutor): Task<unknown[] | undefined> {
    if (open) open.releaser.release();
    else {
      const reading = planReading(executor, resolved(state), { streams: true });
      open = {
        reading,
        rows: yield* reading.channel.stream(reading.bound, size),
        releaser: new StreamReleaser(executor.unit),
      };
    }
    const rows = yield* open.rows.read();
    return rows.length > 0 ? yield* open.reading.results(rows, open.rows.columns) : undefined;
  }
  try {
    for (let batch = await runner.read(next); batch; batch = await runner.read(next)) {
      yield batch;
      open?.releaser.detect();
    }
  } finally {
    await runner.tidy(function* () {
      open?.releaser.end();
      if (open) yield* open.rows.close();
    });
  }
}

/** Rows that a stream reads at a time. */
const STREAM_BATCH = 1000;

export async function* readEach(state: QueryState): AsyncGenerator<unknown, void, undefined> {
  for await (const batch of readBatches(state, STREAM_BATCH)) for (const result of batch) yield result;
}
