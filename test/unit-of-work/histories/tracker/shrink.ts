import { shrinkBy, withoutRun } from '../shrink.js';
import { givenSteps, type History, runHistory } from './history.js';

/** What says which row some data is for, or is all that a task has. */
const ESSENTIAL = ['n', 'type', 'edit'];

/** Copies of plain data that each lack one property or one item of a list. A list that starts with text is an edit. */
function* withoutOnePart(data) {
  if (typeof data !== 'object' || data === null) return;
  for (const [key, value] of Object.entries(data)) {
    const { [key]: _, ...rest } = data;
    if (Array.isArray(data) && typeof data[0] !== 'string') yield data.toSpliced(Number(key), 1);
    if (!Array.isArray(data) && !ESSENTIAL.includes(key)) yield rest;
    for (const smaller of withoutOnePart(value)) {
      yield Array.isArray(data) ? data.with(Number(key), smaller) : { ...data, [key]: smaller };
    }
  }
}

function* withSimplerParts({ settings, steps }: History) {
  for (const smaller of withoutOnePart(settings)) yield { settings: smaller, steps };
  for (const smaller of withoutOnePart(steps)) yield { settings, steps: smaller };
}

/** Cuts steps and their parts out of a failed history for as long as it still fails. */
export const shrink = (stageFor, failure) =>
  shrinkBy([...[8, 3, 1, 2].map(withoutRun), withSimplerParts], failure, ({ settings, steps }) =>
    runHistory(stageFor(settings), settings, givenSteps(steps, true)),
  );
