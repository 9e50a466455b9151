import type { Profiler } from 'node:inspector';
import type { Case } from '../cases/case.js';
import { CONTENDERS, DATABASES, type DatabaseName, PEERS } from '../contenders/contender.js';
import { type Dataset, STANDARD } from '../data.js';
import type { Options } from '../options.js';
import { Entrant, type Expected, expectedOf } from './entrant.js';
import { reportProfile } from './profile.js';
import type { Measurement } from './results.js';

interface Lane {
  readonly entrant: Entrant;
  readonly expected: Expected;
  readonly measurement: Measurement;
  /** The time taken by its rounds so far, with their checks. */
  spentMs: number;
  /** The same for those that warmed it up. */
  warmedMs: number;
}

/** For a peer's timed rounds, and again for those before them. */
const PEER_BUDGET_MS = 2500;
const LARGE_BUDGET_MS = 2000;

/** Keeps a full run short. Athanor and the raw driver, whose ratio is judged, get every round on the standard data. */
function hasHadEnough({ entrant, measurement, spentMs }: Lane, benchmark: Case): boolean {
  if (measurement.samples.length < (benchmark.fewestRounds ?? 2)) return false;
  if (entrant.dataset !== STANDARD) return spentMs > LARGE_BUDGET_MS;
  return PEERS.includes(entrant.contender) && spentMs > PEER_BUDGET_MS;
}

/** Runs the chosen cases on one database, and drops all that it made, however it ends. */
export async function measure(database: DatabaseName, options: Options, signal: AbortSignal): Promise<Measurement[]> {
  const entrants: Entrant[] = [];
  const measurements: Measurement[] = [];

  async function lanesOf(benchmark: Case, dataset: Dataset): Promise<Lane[]> {
    const expected = await expectedOf(benchmark, dataset);
    const contenders = options.contenders.filter((name) => benchmark.contenders?.includes(name) ?? true);
    return contenders.map((contender) => {
      let entrant = entrants.find((each) => each.contender === contender && each.dataset === dataset);
      if (!entrant) {
        entrant = new Entrant(database, contender, dataset);
        entrants.push(entrant);
      }
      const measurement = { database, case: benchmark.name, contender, size: dataset.authors, samples: [] };
      return { entrant, expected, measurement, spentMs: 0, warmedMs: 0 };
    });
  }

  try {
    for (const benchmark of options.cases) {
      if (benchmark.databases?.includes(database) === false) continue;
      const start = performance.now();
      const lanes: Lane[] = [];
      for (const dataset of benchmark.datasets ?? [STANDARD]) lanes.push(...(await lanesOf(benchmark, dataset)));
      await interleave(benchmark, lanes, options, signal);
      measurements.push(...lanes.map((lane) => lane.measurement));
      console.error(`${DATABASES[database]}, ${benchmark.name}: ${((performance.now() - start) / 1000).toFixed(1)} s`);
      if (options.profile) await profile(benchmark, lanes, signal);
    }
  } finally {
    await Promise.all(entrants.map((entrant) => entrant.dispose()));
  }
  return measurements;
}

async function interleave(benchmark: Case, lanes: Lane[], options: Options, signal: AbortSignal): Promise<void> {
  const warmups = options.warmups ?? benchmark.warmups;
  for (let round = 0; round < warmups + (options.rounds ?? benchmark.rounds); round++) {
    // Each round starts one place further on, so that nobody is always first.
    for (let turn = 0; turn < lanes.length; turn++) {
      const lane = lanes[(round + turn) % lanes.length];
      const { entrant, expected, measurement } = lane;
      if (options.rounds === undefined && hasHadEnough(lane, benchmark)) continue;
      // A run over a larger data set is long enough to warm itself up.
      if (measurement.error || (round < warmups && entrant.dataset !== STANDARD)) continue;
      if (round < warmups && PEERS.includes(entrant.contender) && lane.warmedMs > PEER_BUDGET_MS) continue;
      signal.throwIfAborted();
      try {
        const start = performance.now();
        const { value } = await entrant.sample(benchmark, expected);
        if (round >= warmups) measurement.samples.push(value);
        lane[round < warmups ? 'warmedMs' : 'spentMs'] += performance.now() - start;
      } catch (error) {
        signal.throwIfAborted();
        measurement.error = (error as Error).message;
        measurement.samples.length = 0;
        console.error(`${CONTENDERS[entrant.contender].title} failed in ${benchmark.name}: ${measurement.error}`);
        await entrant.dispose();
      }
    }
  }
}

/** Repeats Athanor's rounds under the profiler, which would distort the timed ones. */
async function profile(benchmark: Case, lanes: Lane[], signal: AbortSignal): Promise<void> {
  const lane = lanes.findLast(({ entrant, measurement }) => entrant.contender === 'athanor' && !measurement.error);
  if (!lane) return;
  const profiles: Profiler.Profile[] = [];
  for (const _ of lane.measurement.samples) {
    signal.throwIfAborted();
    const { profile } = await lane.entrant.sample(benchmark, lane.expected, true);
    if (!profile) return console.error(`${benchmark.name} is not timed, so it has no profile.`);
    profiles.push(profile);
  }
  reportProfile(`${lane.measurement.database}-${benchmark.name}`, profiles);
}
