import type { History } from './history.js';
import { isSound } from './schema.js';

/** Copies of plain data that each lack one property, at any depth. */
function* withoutOneProperty(data) {
  if (typeof data !== 'object' || data === null) return;
  for (const [key, value] of Object.entries(data)) {
    const { [key]: _, ...rest } = data;
    if (!Array.isArray(data)) yield rest;
    for (const smaller of withoutOneProperty(value)) {
      yield Array.isArray(data) ? data.with(Number(key), smaller) : { ...data, [key]: smaller };
    }
  }
}

export const withoutRun = (size: number) =>
  function* ({ steps, ...rest }) {
    for (let at = 0; at + size <= steps.length; at += size > 2 ? size : 1)
      yield { ...rest, steps: steps.toSpliced(at, size) };
  };

function* withSimplerSteps({ schema, steps }: History) {
  for (const smaller of withoutOneProperty(steps)) yield { schema, steps: smaller };
}

function* withSimplerSchema({ schema, steps }: History) {
  const without = (name) =>
    steps.map((step) => JSON.parse(JSON.stringify(step, (key, value) => (key === name ? undefined : value))));
  for (const smaller of withoutOneProperty(schema)) {
    const junctions = Object.values(smaller.junctions ?? {});
    if (!smaller.classes || junctions.some(({ left, right }) => !left || !right) || !isSound(smaller)) continue;
    // Steps must stop naming what the schema has lost.
    const lost = Object.keys(schema.links ?? {}).find((link) => !smaller.links?.[link]);
    const changed = [undefined, 'code', 'k'].map((name) => without(lost ?? name));
    for (const text of new Set(changed.map((each) => JSON.stringify(each))))
      yield { schema: smaller, steps: JSON.parse(text) };
  }
}

const CUTS = [...[8, 3, 1, 2].map(withoutRun), withSimplerSchema, withSimplerSteps];

/** Cuts steps and parts of the schema out of a failed history for as long as `attempt` still fails. */
export const shrink = (failure, attempt) => shrinkBy(CUTS, failure, ({ schema, steps }) => attempt(schema, steps));

/** Applies the cuts, each of which gives smaller histories, until none of those fails in the same way or time is up. */
export async function shrinkBy(cuts, failure, attempt, milliseconds = 60_000) {
  const deadline = Date.now() + milliseconds;
  const gist = (error) => `${error?.name} ${error?.message.replace(/\d+/g, '').slice(0, 8)}`;
  let best = failure;
  for (let last: unknown; last !== best; ) {
    last = best;
    for (const cut of cuts) {
      for (let at = 0, smaller = [...cut(best)]; at < smaller.length && Date.now() < deadline; ) {
        const result = await attempt(smaller[at]);
        if (result.error && gist(result.error) === gist(failure.error)) {
          best = { ...smaller[at], ...result };
          smaller = [...cut(best)];
        } else at++;
      }
    }
  }
  return best;
}
