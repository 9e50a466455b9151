// The one schema of these histories, as plain data: a tracker of projects. A history knows a row by its number `n`,
// which is also the key that the row gets when it is inserted.

/** Each class with its root. `Program` and `Bug` are joined subclasses, which add the column `rank`. */
export const ROOTS = {
  Project: 'Project',
  Program: 'Project',
  Task: 'Task',
  Bug: 'Task',
  Step: 'Step',
  Note: 'Note',
  Tag: 'Tag',
};

/** The roots that have soft deletion. */
export const SOFT = ['Project', 'Task'];

/** `parent` is the member's relationship to the owner, and a many-to-many has none. `proxy` shows the members' `n`. */
export const COLLECTIONS = {
  tasks: { owner: 'Project', member: 'Task', proxy: 'taskNumbers', parent: 'project', owned: true },
  steps: { owner: 'Task', member: 'Step', proxy: 'stepNumbers', parent: 'task', owned: true },
  notes: { owner: 'Project', member: 'Note', proxy: 'noteNumbers', parent: 'project' },
  tags: { owner: 'Project', member: 'Tag', proxy: 'tagNumbers' },
  projects: { owner: 'Tag', member: 'Project', proxy: 'projectNumbers' },
};

/** The model holds a number for each column. These give the value that stands for it in an entity. */
export const COLUMNS = {
  name: (x) => `v${x}`,
  score: (x) => x,
  rank: (x) => x,
  data: (x) => ({ deep: { x } }),
  list: (x) => [x],
  at: (x) => new Date(1.7e12 + x * 1000),
};

/** How each mutable value is changed in place. */
export const IN_PLACE = {
  data: (value, x) => Object.assign(value.deep, { x }),
  list: (value, x) => value.splice(0, 1, x),
  at: (value, x) => value.setTime(COLUMNS.at(x).getTime()),
};

export const columnsOf = (type) => Object.keys(COLUMNS).filter((name) => name !== 'rank' || ROOTS[type] !== type);
export const collectionsOf = (type) =>
  Object.keys(COLLECTIONS).filter((name) => COLLECTIONS[name].owner === ROOTS[type]);
export const classesOf = (root) => Object.keys(ROOTS).filter((type) => ROOTS[type] === root);

/** The collection that a row of this class is in through its foreign key, if it has one. */
export const homeOf = (type) =>
  Object.values(COLLECTIONS).find(({ member, parent }) => parent && member === ROOTS[type]);

/** The rows that every history starts from: number, class and parent. */
export const FIRST_ROWS = [
  [1, 'Project'],
  [2, 'Program'],
  [3, 'Task', 1],
  [4, 'Bug', 1],
  [5, 'Task', 2],
  [6, 'Step', 3],
  [7, 'Step', 3],
  [8, 'Step', 4],
  [9, 'Note', 1],
  [10, 'Note', 1],
  [11, 'Note', 2],
  [12, 'Tag'],
  [13, 'Tag'],
];

/** A project and a tag. */
export const FIRST_PAIRS = [
  [1, 12],
  [1, 13],
  [2, 12],
];
