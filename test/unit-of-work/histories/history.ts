import { compareMemory } from './compare.js';
import { Play } from './play.js';
import type { Schema } from './schema.js';
import { STEPS } from './steps.js';

export type Step = [kind: string, ...args: unknown[]];

export interface History {
  schema: Schema;
  steps: Step[];
}

/** Gives the next step that can be taken, or nothing at the end. */
export type Source = (play: Play) => Step | undefined;

const UNDONE = new Error('The history undoes this savepoint.');

/** The arguments with which a flush is made to fail at one of its statements. */
const drawFailure = ({ chance, below }) => (chance(0.12) ? [below(6), chance(0.5)] : []);

const outside = (play: Play) => !play.inSavepoint;

/** The steps that flush, or begin or end a transaction. `release` and `undo` end a savepoint. */
const CONTROL = {
  flush: { weight: 5, draw: drawFailure, can: (play) => !play.isBlind },
  commit: { weight: 7, draw: drawFailure, can: outside },
  rollback: { weight: 2, can: outside },
  reopen: { weight: 1, draw: ({ chance }) => [chance(0.3)], can: outside },
  savepoint: { weight: 3, can: (play) => play.model.marks.length < 4 && !play.isBlind },
  release: { weight: 7, can: (play) => play.inSavepoint },
  undo: { weight: 9, can: (play) => play.inSavepoint },
};

const KINDS = { ...STEPS, ...CONTROL };
const LOTS = Object.entries(KINDS).flatMap(([kind, { weight }]) => Array(weight).fill(kind));

function canTake(play: Play, [kind, ...args]: Step) {
  return (kind in CONTROL || !play.isBlind) && !args.includes(undefined) && !!KINDS[kind].can(play, ...args);
}

/** Draws about `length` steps, each fit for the state that the earlier ones left. */
export function randomSteps(random, length: number): Source {
  let left = length;
  let last: string;
  const draw = (play: Play): Step => {
    // A fresh session has nothing loaded, which is where much can go wrong.
    if (last === 'commit' && random.chance(0.4)) return ['reopen', random.chance(0.15)];
    const kind = random.pick(LOTS);
    return [kind, ...(KINDS[kind].draw?.(random, play) ?? [])];
  };
  return (play) => {
    play.lastNumber ??= 0;
    if (left-- <= 0) return undefined;
    for (;;) {
      const step = draw(play);
      if (!canTake(play, step) || (random.chance(0.9) && breaksRows(play, step))) continue;
      [last] = step;
      return step;
    }
  };
}

/** Whether the step would make a new row clash with another. Most such steps are passed over, or few commits would succeed. */
function breaksRows(play: Play, [kind, n, ...args]: Step) {
  const world = play.model.now.copy();
  if (kind === 'create') {
    const [type, { k, code }, parents] = args;
    const links = Object.keys(play.schema.links).map((link) => [link, parents[link]?.[0] ?? null]);
    world.rows.set(n, { n, type, k, values: { code }, parents: Object.fromEntries(links), severed: [] });
  } else if (kind === 'rekey') world.rows.get(n).k = args[0];
  else if (kind === 'set' && args[0] === 'code') world.rows.get(n).values.code = args[1];
  else return false;
  return !world.settled().isValid;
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
  let settle = play.expectFlush();
  let entered = false;
  const saving = play.session.savepoint(async () => {
    settle(undefined);
    entered = true;
    settle = undefined;
    play.model.mark();
    if ((await takeSteps(play, next)) === 'undo') throw UNDONE;
    settle = play.expectFlush();
  });
  const error = await saving.catch((thrown) => thrown);
  if (!settle && error !== UNDONE) throw error;
  const isKept = settle?.(error);
  if (!entered) return false;
  if (!isKept) play.noteRollback();
  play.model.marks.pop();
  if (play.isBlind) play.blindSince = Math.min(play.blindSince, play.model.marks.length);
  return true;
}

/** Takes steps until the end of the history or of the savepoint that it is in. */
async function takeSteps(play: Play, next: Source) {
  for (let step = next(play); step; step = next(play)) {
    const [kind, ...args] = step;
    if (kind === 'release' || kind === 'undo') return kind;
    if ((kind === 'flush' || kind === 'commit') && args.length > 0) play.saboteur.arm(...args);
    let isUsable = true;
    if (kind === 'flush') isUsable = await play.flushing(() => play.session.flush());
    else if (kind === 'savepoint') isUsable = await savepoint(play, next);
    else if (kind in CONTROL) await play[kind](...args);
    else await STEPS[kind].run(play, ...args);
    if (!isUsable && play.inSavepoint) return 'undo';
    if (!isUsable) await play.rollback();
    if (!play.isBlind) compareMemory(play);
  }
  return 'release';
}

/** Runs a history on empty tables, with a commit at its end. Gives the steps that were taken, and what went wrong. */
export async function runHistory(stage, source: Source) {
  const play = new Play(stage);
  const steps: Step[] = [];
  const next = () => {
    const step = source(play);
    if (step) steps.push(step);
    return step;
  };
  const warnings = [];
  const stopListening = stage.db.on('warning', ({ code, message }) => {
    if (!(play.isClosing && code === 'CHANGES_DROPPED')) warnings.push(message);
  });
  try {
    await takeSteps(play, next);
    await play.commit();
    if (warnings.length > 0) throw new Error(warnings[0]);
    return { steps, error: undefined };
  } catch (error) {
    return { steps, error };
  } finally {
    stage.saboteur.disarm();
    await play.close();
    stopListening();
  }
}
