import { deleteFrom, insert, inspect } from '@athanor/orm';
import { seeded } from '../random.js';
import { compareMemory } from './compare.js';
import { Draw, FEATURES } from './draw.js';
import { itemsIn } from './edits.js';
import { Play, type Settings } from './play.js';
import { COLUMNS, ROOTS } from './schema.js';
import { STEPS } from './steps.js';
import { numberOf, World } from './world.js';

export type Step = [kind: string, ...args: unknown[]];

export interface History {
  settings?: Settings;
  steps: Step[];
}

/** Gives the next step that can be taken, or nothing at the end. */
type Source = (play: Play) => Step | undefined;

const UNDONE = new Error('The history undoes this savepoint.');

/** `release` and `undo` end a savepoint. */
const KINDS = {
  ...STEPS,
  savepoint: { needs: 'savepoints', weight: 5, can: (play: Play) => play.marks.length < 4 },
  release: { weight: 5, can: (play: Play) => play.inSavepoint },
  undo: { weight: 12, can: (play: Play) => play.inSavepoint },
};

/** Whether some data among a step's arguments has one row in two of its lists. */
function namesTwice(part): boolean {
  if (Array.isArray(part)) return part.some(namesTwice);
  const numbers = part?.n ? itemsIn(part).map(numberOf) : [];
  return new Set(numbers).size < numbers.length;
}

function canTake(play: Play, [kind, ...args]: Step) {
  const names = (n: number) => new RegExp(`\\b${n}\\b`).test(JSON.stringify(args));
  if (args.includes(undefined) || (kind !== 'otherTask' && [...play.ofOtherTask].some(names))) return false;
  // Nested data is applied in no stated order, so it must not name one row twice.
  if (namesTwice(args)) return false;
  return !!KINDS[kind].can(play, ...args);
}

/** The settings and steps of a seed, which uses some of the `allowed` features. */
export function randomHistory(seed: number, allowed = FEATURES) {
  const random = seeded(seed);
  const features = random.some(FEATURES, random.pick([0.35, 0.6, 0.9])).filter((each) => allowed.includes(each));
  const draw = new Draw(random, features);
  const lots = Object.entries(KINDS).flatMap(([kind, { needs, weight }]) =>
    Array(!needs || draw.uses(needs) ? weight : 0).fill(kind),
  );
  let left = 15 + random.below(35);
  const source: Source = (play) => {
    if (left-- <= 0) return undefined;
    for (;;) {
      const kind = play.held.length < 4 && random.chance(0.4) ? random.pick(['get', 'query']) : random.pick(lots);
      const step: Step = [kind, ...(KINDS[kind].draw?.(draw, play) ?? [])];
      if (canTake(play, step)) return step;
    }
  };
  const settings = {
    ...(random.chance(0.4) && { noAutoflush: true }),
    ...(random.chance(0.25) && { imperative: true }),
    ...(draw.uses('warnings') && { warnings: true }),
  };
  return { settings, source };
}

/** Gives these steps. One that cannot be taken is an error, unless `skips`, as when others before it were cut out. */
export function givenSteps(steps: Step[], skips = false): Source {
  const left = steps.toReversed();
  return (play) => {
    for (let step = left.pop(); step; step = left.pop()) {
      if (canTake(play, step)) return step;
      if (!skips) throw new Error(`The step ${JSON.stringify(step)} cannot be taken.`);
    }
    return undefined;
  };
}

async function savepoint(play: Play, next: Source) {
  try {
    await play.session.savepoint(async () => {
      play.noteFlush();
      play.marks.push({ world: play.flushed, flushed: play.flushed });
      if ((await takeSteps(play, next)) === 'undo') throw UNDONE;
    });
    play.noteFlush();
  } catch (error) {
    if (error !== UNDONE) throw error;
    play.noteRollback();
  }
  play.marks.pop();
  if (!play.inSavepoint) play.ofOtherTask.clear();
}

/** Takes steps until the end of the history or of the savepoint that it is in. */
async function takeSteps(play: Play, next: Source) {
  for (let step = next(play); step; step = next(play)) {
    const [kind, ...args] = step;
    if (kind === 'release' || kind === 'undo') return kind;
    await (kind === 'savepoint' ? savepoint(play, next) : STEPS[kind].run(play, ...args));
    compareMemory(play, false);
    checkNoWarning(play);
  }
  return 'release';
}

function checkNoWarning(play: Play) {
  const [first] = play.warnings;
  if (first) throw new Error(`The warning ${first.code}: ${first.message}`);
}

/** Puts the first world in the tables, in place of what the last history left. */
async function resetTables({ db, models, links }) {
  const world = World.first();
  const tableOf = (type) => inspect(models[type]).table;
  await db.transaction(async (session) => {
    for (const table of [links, ...Object.keys(ROOTS).reverse().map(tableOf)])
      await session.execute(deleteFrom(table).allRows());
    for (const type of Object.keys(ROOTS)) {
      const rows = world.all
        .filter((row) => row.type === type || ROOTS[row.type] === type)
        .map(({ n, type: kind, parent }) => {
          const all = { id: n, n, kind, parentId: parent };
          for (const [name, value] of Object.entries(COLUMNS)) all[name] = value(0);
          return Object.fromEntries(Object.entries(all).filter(([name]) => name in tableOf(type).c));
        });
      await session.execute(insert(tableOf(type)).values(rows));
    }
    const pairs = [...world.pairs].map((pair) => pair.split(' ').map(Number));
    await session.execute(insert(links).values(pairs.map(([projectId, tagId]) => ({ projectId, tagId }))));
  });
}

/** Runs a history from the first rows, with a commit at its end. Gives the steps that were taken, and what went wrong. */
export async function runHistory(stage, settings: Settings, source: Source) {
  await resetTables(stage);
  const play = new Play(stage, settings);
  const steps: Step[] = [];
  const next = () => {
    const step = source(play);
    if (step) steps.push(step);
    return step;
  };
  const stopListening = stage.db.on('warning', (warning) => void play.warnings.push(warning));
  try {
    await takeSteps(play, next);
    play.hasWork = true;
    await play.commit();
    compareMemory(play, true);
    checkNoWarning(play);
    return { steps, error: undefined };
  } catch (error) {
    return { steps, error };
  } finally {
    await play.session.close();
    stopListening();
  }
}
