// The process of one contender. It loads no driver of its own, so that start-up is measured from nothing.
import { Session } from 'node:inspector/promises';
import { cases } from '../cases/index.js';
import { Checksum } from '../checksum.js';
import type { Awaitable, Screens, UnitOfWork } from '../contenders/contender.js';
import type { Outcome, Reply, Request } from './messages.js';

let contender: UnitOfWork & Screens;

async function time(work: () => Awaitable<void>): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

function heap(): number {
  const collect = globalThis.gc as () => void;
  // The second collection frees what only weak references held in the first.
  collect();
  collect();
  return process.memoryUsage().heapUsed;
}

async function sample({ name, dataset, profile }: Request & { kind: 'sample' }): Promise<Outcome> {
  const outcome: Outcome = { value: 0 };
  async function timeWithProfile(work: () => Awaitable<void>): Promise<number> {
    const inspector = new Session();
    inspector.connect();
    await inspector.post('Profiler.enable');
    await inspector.post('Profiler.setSamplingInterval', { interval: 200 });
    await inspector.post('Profiler.start');
    const elapsed = await time(work);
    outcome.profile = (await inspector.post('Profiler.stop')).profile;
    inspector.disconnect();
    return elapsed;
  }
  const [found] = cases.filter((each) => each.name === name);
  // A pool may have closed its idle connection while the others had their turns.
  if (found.group !== 'startup') await contender.get(1);
  const read = new Checksum();
  const inserted = new Checksum();
  const value = await found.run({ contender, dataset, read, inserted, heap, time: profile ? timeWithProfile : time });
  return { ...outcome, value, read: read.value, inserted: inserted.value };
}

async function answer(request: Request): Promise<Outcome> {
  if (request.kind === 'sample') return sample(request);
  const value = await time(async () => {
    const { connect } = await import(`../contenders/${request.contender}.js`);
    contender = await connect(request.database, request.location);
  });
  return { value };
}

process.on('message', async (request: Request) => {
  const reply: Reply = await answer(request).catch((error) => ({ error: error?.stack ?? String(error) }));
  process.send?.(reply);
});
process.on('disconnect', () => process.exit());
