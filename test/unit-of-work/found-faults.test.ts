import { describe, test } from 'vitest';
import { databases } from '../support/databases.js';
import { useStage } from './histories/stage.js';

// Histories that once failed, as the random test printed them. Each is compared with the plain model after every
// step and ends with a commit. See histories/schema.ts and histories/steps.ts for the notation.

const HISTORIES = {
  'a deletion that is taken back outlasts a list that was replaced meanwhile': {
    schema: {
      classes: { A: { key: 'string' }, B: {} },
      links: { l1: { child: 'B', parent: 'A', cascade: 'deleteOrphan' } },
    },
    steps: [
      ['create', 6, 'A', { k: 7 }, {}],
      ['create', 8, 'B', {}, { l1: [6, 'key'] }],
      ['commit'],
      ['reopen', false],
      ['get', 8, 'B'],
      ['rollback'],
      ['get', 6, 'A'],
      ['delete', 8],
      ['create', 13, 'B', {}, {}],
      ['replace', 6, 'l1Back', [13]],
      ['spare', 8],
      ['get', 8, 'B'],
    ],
  },
  'a new joined subclass points at its own second table': {
    schema: {
      classes: { A: { key: 'timestamp' }, A1: { base: 'A', inheritance: 'joined' } },
      links: { l0: { child: 'A', parent: 'A1' } },
    },
    steps: [
      ['create', 6, 'A1', { k: 6 }],
      ['link', 'l0', 6, 6, 'child'],
    ],
  },
  'a required key of a single-table subclass is never stored as null': {
    schema: {
      classes: { A: {}, B: {}, B1: { base: 'B', inheritance: 'single' }, B2: { base: 'B1', inheritance: 'single' } },
      links: { l3: { child: 'B1', parent: 'A', required: true } },
    },
    steps: [
      ['create', 4, 'A'],
      ['create', 5, 'B2', {}, { l3: [4, 'child'] }],
      ['delete', 4],
    ],
  },
  'replacing an unloaded collection drops a member that is its owner': {
    schema: { classes: { A: {} }, links: { l0: { child: 'A', parent: 'A' } } },
    steps: [
      ['create', 1, 'A'],
      ['link', 'l0', 1, 1, 'parent'],
      ['commit'],
      ['reopen', false],
      ['query', 'A'],
      ['replace', 1, 'l0Back', []],
    ],
  },
  'a one-to-one displaces a child that has other changes': {
    schema: { classes: { A: {} }, links: { l0: { child: 'A', parent: 'A', oneToOne: true } } },
    steps: [
      ['create', 8, 'A'],
      ['link', 'l0', 8, 8, 'parent'],
      ['create', 11, 'A'],
      ['commit'],
      ['reopen', false],
      ['query', 'A'],
      ['link', 'l0', 11, 8, 'parent'],
    ],
  },
  'a one-to-one displaces a child whose key was set before the parent was loaded': {
    schema: {
      classes: { A: {}, A1: { base: 'A', inheritance: 'joined' } },
      links: { l2: { child: 'A', parent: 'A', oneToOne: true } },
      noAutoflush: true,
    },
    steps: [
      ['create', 1, 'A'],
      ['create', 2, 'A1'],
      ['commit'],
      ['reopen', false],
      ['get', 2, 'A1'],
      ['link', 'l2', 2, 1, 'key'],
      ['get', 1, 'A'],
      ['link', 'l2', 1, 1, 'child'],
    ],
  },
  'a child that is spared has no parent if that was new when it was deleted': {
    schema: { classes: { A: {}, B: {} }, links: { l0: { child: 'A', parent: 'B', cascade: 'deleteOrphan' } } },
    steps: [
      ['create', 2, 'A'],
      ['flush'],
      ['create', 3, 'B'],
      ['link', 'l0', 2, 3, 'parent'],
      ['delete', 3],
      ['spare', 2],
    ],
  },
  'a table that points at its own subclass has the foreign keys of that subclass': {
    schema: {
      classes: { A: {}, B: {}, C: {}, C2: { base: 'C', inheritance: 'single' } },
      links: { l1: { child: 'C', parent: 'A' }, l3: { child: 'C', parent: 'C2' }, l5: { child: 'C2', parent: 'B' } },
    },
    steps: [
      ['create', 1, 'B'],
      ['create', 2, 'C2', {}, { l5: [1, 'parent'] }],
    ],
  },
  'a child that is spared stays out of a collection that was replaced without it': {
    schema: { classes: { A: {} }, links: { l0: { child: 'A', parent: 'A' } } },
    steps: [
      ['create', 1, 'A'],
      ['link', 'l0', 1, 1, 'child'],
      ['commit'],
      ['reopen', false],
      ['get', 1, 'A'],
      ['replace', 1, 'l0Back', []],
      ['delete', 1],
      ['spare', 1],
    ],
  },
  'a child that is spared beside its successor loses a deleted parent too': {
    schema: { classes: { A: { key: 'integer' } }, links: { l0: { child: 'A', parent: 'A', oneToOne: true } } },
    steps: [
      ['create', 1, 'A', { k: 6 }],
      ['create', 2, 'A', { k: 8 }],
      ['link', 'l0', 1, 2, 'key'],
      ['commit'],
      ['delete', 1],
      ['create', 5, 'A', { k: 0 }, { l0: [2, 'parent'] }],
      ['spare', 1],
      ['delete', 2],
    ],
  },
  'a rollback restores the foreign key of a deleted row that followed a changed key': {
    schema: { classes: { A: {}, C: { key: 'integer', mutable: true } }, links: { l0: { child: 'A', parent: 'C' } } },
    steps: [
      ['create', 1, 'C', { k: 4 }],
      ['create', 2, 'A', {}, { l0: [1, 'parent'] }],
      ['savepoint'],
      ['delete', 2],
      ['rekey', 1, 7],
      ['flush'],
      ['undo'],
    ],
  },
  'a joined include has the new child whose key was set before its parent was loaded': {
    schema: { classes: { A: {} }, links: { l0: { child: 'A', parent: 'A' } }, noAutoflush: true },
    steps: [
      ['create', 1, 'A'],
      ['commit'],
      ['reopen', false],
      ['create', 2, 'A', {}, { l0: [1, 'key'] }],
      ['query', 'A', 'l0Back', 'joined'],
    ],
  },
  'a deleted child takes its parent along, though the collection is replaced afterwards': {
    schema: { classes: { A: {} }, links: { l0: { child: 'A', parent: 'A', upward: true } } },
    steps: [
      ['create', 1, 'A'],
      ['create', 2, 'A'],
      ['commit'],
      ['reopen', false],
      ['get', 2, 'A'],
      ['get', 1, 'A'],
      ['link', 'l0', 2, 1, 'child'],
      ['delete', 2],
      ['replace', 1, 'l0Back', [1]],
    ],
  },
  'an orphan of a replaced collection is deleted by an autoflush': {
    schema: {
      classes: {
        B: { key: 'string' },
        B1: { base: 'B', inheritance: 'joined' },
        B2: { base: 'B1', inheritance: 'single' },
      },
      links: { l0: { child: 'B', parent: 'B1', cascade: 'deleteOrphan' } },
    },
    steps: [
      ['create', 5, 'B2', { k: 6 }],
      ['create', 6, 'B', { k: 4 }],
      ['link', 'l0', 5, 5, 'key'],
      ['commit'],
      ['reopen', false],
      ['get', 5, 'B2'],
      ['replace', 5, 'l0Back', []],
      ['get', 6, 'B'],
    ],
  },
  'a rollback restores a foreign key that followed a changed key': {
    schema: { classes: { A: { key: 'integer', mutable: true } }, links: { l0: { child: 'A', parent: 'A' } } },
    steps: [
      ['create', 1, 'A', { k: 0 }],
      ['link', 'l0', 1, 1, 'child'],
      ['commit'],
      ['rekey', 1, 2],
      ['savepoint'],
      ['undo'],
      ['rollback'],
    ],
  },
  'a rollback restores a foreign key that followed a key taken from a deleted row': {
    schema: {
      classes: { A: { key: 'integer', mutable: true } },
      links: { l0: { child: 'A', parent: 'A' }, l2: { child: 'A', parent: 'A' } },
    },
    steps: [
      ['create', 3, 'A', { k: 2 }],
      ['create', 4, 'A', { k: 3 }, { l2: [3, 'child'] }],
      ['create', 5, 'A', { k: 8 }],
      ['commit'],
      ['reopen', false],
      ['query', 'A'],
      ['delete', 5],
      ['rekey', 3, 8],
      ['link', 'l0', 4, 3, 'parent'],
      ['query', 'A', 'l2', 'joined'],
      ['rollback'],
    ],
  },
  'ON DELETE CASCADE spares a child that moved to a new parent with the same key': {
    schema: {
      classes: { A: { key: 'integer' } },
      links: { l0: { child: 'A', parent: 'A', cascade: 'delete' } },
      onDelete: true,
    },
    steps: [
      ['create', 1, 'A', { k: 3 }],
      ['create', 2, 'A', { k: 8 }, { l0: [1, 'parent'] }],
      ['flush'],
      ['delete', 1],
      ['create', 3, 'A', { k: 3 }],
      ['link', 'l0', 2, 3, 'child'],
    ],
  },
  'a pair that a savepoint undid stays undone in the next session': {
    schema: { classes: { A: {} }, junctions: { m1: { left: 'A', right: 'A' } } },
    steps: [
      ['create', 5, 'A'],
      ['create', 7, 'A'],
      ['savepoint'],
      ['pair', 7, 'm1', 5],
      ['delete', 5],
      ['undo'],
      ['commit'],
      ['reopen', true],
    ],
  },
  'a changed key reaches children in the same table': {
    schema: {
      classes: {
        C: { key: 'integer', mutable: true },
        C1: { base: 'C', inheritance: 'single' },
        C2: { base: 'C1', inheritance: 'single' },
      },
      links: { l1: { child: 'C2', parent: 'C' } },
    },
    steps: [
      ['create', 1, 'C1', { k: 3 }],
      ['create', 9, 'C2', { k: 1 }, { l1: [1, 'child'] }],
      ['commit'],
      ['rekey', 1, 2],
    ],
  },
  'taking back a deletion does not bring back a deleted new child': {
    schema: { classes: { A: {} }, links: { l0: { child: 'A', parent: 'A' } } },
    steps: [
      ['create', 2, 'A'],
      ['savepoint'],
      ['create', 3, 'A', {}, { l0: [2, 'parent'] }],
      ['delete', 2],
      ['delete', 3],
      ['spare', 2],
    ],
  },
  'a new child of a deleted parent does not pass to the next owner of that key': {
    schema: {
      classes: { A: { key: 'string' } },
      links: { l0: { child: 'A', parent: 'A', passive: true } },
      onDelete: true,
    },
    steps: [
      ['create', 6, 'A', { k: 4 }],
      ['commit'],
      ['create', 8, 'A', { k: 5 }, { l0: [6, 'parent'] }],
      ['delete', 6],
      ['create', 9, 'A', { k: 4 }],
    ],
  },
  'ON DELETE SET NULL reaches a child that is inserted after the deletion': {
    schema: {
      classes: { A: { code: 'required' }, A2: { base: 'A', inheritance: 'joined' } },
      links: { l0: { child: 'A2', parent: 'A', passive: true } },
      onDelete: true,
    },
    steps: [
      ['create', 1, 'A', { code: 0 }],
      ['savepoint'],
      ['set', 1, 'code', 1],
      ['release'],
      ['create', 4, 'A2', { code: 1 }, { l0: [1, 'child'] }],
      ['delete', 1],
    ],
  },
  'setting a foreign key puts the child into a replaced collection': {
    schema: { classes: { A: { key: 'string' } }, links: { l0: { child: 'A', parent: 'A' } } },
    steps: [
      ['create', 1, 'A', { k: 2 }],
      ['link', 'l0', 1, 1, 'key'],
      ['commit'],
      ['reopen', false],
      ['get', 1, 'A'],
      ['link', 'l0', 1, 1, 'key'],
      ['rollback'],
      ['replace', 1, 'l0Back', []],
      ['link', 'l0', 1, 1, 'key'],
    ],
  },
  "a one-to-one is replaced while its parent's key changes": {
    schema: {
      classes: {
        A: { key: 'integer', code: 'required' },
        B: { key: 'integer', mutable: true, code: 'nullable', via: 'l1' },
        B1: { base: 'B', inheritance: 'single' },
      },
      links: {
        l1: { child: 'B', parent: 'A', required: true },
        l2: { child: 'B', parent: 'A' },
        l3: { child: 'A', parent: 'B', oneToOne: true, cascade: 'deleteOrphan' },
      },
    },
    steps: [
      ['create', 3, 'A', { k: 0, code: 1 }],
      ['commit'],
      ['reopen', false],
      ['get', 3, 'A'],
      ['create', 8, 'B1', { k: 3, code: 4 }, { l1: [3, 'parent'] }],
      ['create', 9, 'A', { k: 7, code: 3 }, { l3: [8, 'parent'] }],
      ['read', 3, 'l2Back'],
      ['link', 'l3', 3, 8, 'child'],
      ['create', 12, 'A', { k: 1, code: 5 }],
      ['link', 'l1', 8, 12, 'parent'],
    ],
  },
  'an orphaned new parent leaves a child that has no collection on it': {
    schema: {
      classes: { A: {} },
      links: {
        l0: { child: 'A', parent: 'A', cascade: 'deleteOrphan' },
        l1: { child: 'A', parent: 'A', only: 'child' },
      },
    },
    steps: [
      ['create', 1, 'A'],
      ['create', 2, 'A', {}, { l0: [1, 'parent'] }],
      ['create', 3, 'A', {}, { l1: [2, 'child'] }],
      ['remove', 1, 'l0Back', 2],
    ],
  },
};

describe.each(databases)('faults that random histories found, on %s', (name) => {
  const stage = useStage(name);
  test.for(Object.entries(HISTORIES))('%s', ([, history]) => stage.replay(history));
});
