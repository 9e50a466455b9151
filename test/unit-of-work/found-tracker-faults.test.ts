import { describe, test } from 'vitest';
import { databases } from '../support/databases.js';
import { useTracker } from './histories/tracker/stage.js';

// Histories on the tracker's schema that once failed, as the random test printed them. See histories/tracker/steps.ts.

const HISTORIES = {
  'a detached list that is partial takes back a member that was moved meanwhile': {
    settings: {},
    steps: [
      ['detach', 'a', 2, { notes: 8 }, [11]],
      ['query', 'Note'],
      ['editCopy', 'a', 2, ['replace', 'notes', [11]]],
      ['edit', 11, ['move', 1, 'key']],
      ['saveCopy', 'a', 'db'],
    ],
  },
  'a change in place after a merge survives the rollback of that merge': {
    settings: {},
    steps: [
      ['query', 'Tag'],
      ['edit', 12, ['replace', 'projects', [{ n: 24, type: 'Project' }]]],
      ['detach', 'b', 7, {}, []],
      ['editCopy', 'b', 7, ['mutate', 'data', 26]],
      ['saveCopy', 'b', 'merge'],
      ['editCopy', 'b', 7, ['mutate', 'data', 32]],
      ['spoil', 24, 'query'],
      ['saveCopy', 'b', 'merge'],
    ],
  },
  'a detached removal comes after an edit that waits for the rows': {
    settings: {},
    steps: [
      ['query', 'Task'],
      ['detach', 'b', 3, {}, [6]],
      ['editCopy', 'b', 3, ['addValue', 'steps', 6]],
      ['editCopy', 'b', 3, ['remove', 'steps', 6]],
      ['saveCopy', 'b', 'save'],
    ],
  },
  'an entity deep in data that waits is saved with its owner': {
    settings: {},
    steps: [
      ['detach', 'b', 1, {}, [4, 8]],
      ['editCopy', 'b', 1, ['set', { n: 1, tasks: [{ n: 3, steps: [8] }] }]],
      ['saveCopy', 'b', 'db'],
    ],
  },
  'an entity deep in data that waits is merged with its owner': {
    settings: {},
    steps: [
      ['get', 4],
      ['detach', 'a', 2, {}, [4, 8]],
      ['editCopy', 'a', 2, ['set', { n: 2, tasks: [{ n: 5, steps: [8] }] }]],
      ['saveCopy', 'a', 'merge'],
    ],
  },
  'a child lets go of a parent that a rollback hands back': {
    settings: {},
    steps: [
      ['detach', 'b', 2, {}, []],
      ['editCopy', 'b', 2, ['assign', 'name', 26]],
      ['saveCopy', 'b', 'save'],
      ['get', 5, { project: true }],
      ['rollback'],
      ['merge', { n: 2 }],
      ['get', 5],
      ['edit', 5, ['set', { n: 5, parent: { n: 2 } }]],
    ],
  },
  'a detached list takes back a member that was moved meanwhile': {
    settings: {},
    steps: [
      ['detach', 'a', 2, {}, [11]],
      ['query', 'Note'],
      ['editCopy', 'a', 2, ['replace', 'notes', [11]]],
      ['edit', 11, ['move', 1, 'key']],
      ['saveCopy', 'a', 'db'],
    ],
  },
  'a detached removal leaves a member that the session has moved': {
    settings: { noAutoflush: true },
    steps: [
      ['query', 'Step'],
      ['detach', 'b', 3, { steps: true }, []],
      ['get', 5],
      ['edit', 6, ['move', 5, 'entity']],
      ['editCopy', 'b', 3, ['remove', 'steps', 6]],
      ['saveCopy', 'b', 'merge'],
      ['save', 'saveEntity', { n: 24, type: 'Tag' }],
    ],
  },
  "a rollback takes the soft-deletion mark off another task's new entity": {
    settings: {},
    steps: [
      ['query', 'Program'],
      ['savepoint'],
      ['otherTask', 2, ['add', 'tasks', { n: 25, type: 'Bug' }]],
      ['merge', { n: 2, tasks: [] }],
      ['savepoint'],
      ['undo'],
      ['undo'],
    ],
  },
};

describe.each(databases)('changes that come in from outside, on %s', (name) => {
  const stage = useTracker(name);
  test.each(Object.entries(HISTORIES))('%s', (_, history) => stage.replay(history));
});
