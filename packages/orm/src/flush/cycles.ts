import { FlushOrderError } from '@athanor/core';
import { describeEntity } from '../state/entities.js';
import { type Dependency, RowWrite } from './row-write.js';

function patchFor(main: RowWrite, names: readonly string[]): RowWrite {
  const patch = new RowWrite('update', main.state);
  patch.main = main;
  patch.attributes = names.map((name) => main.state.mapper.attribute(name));
  return patch;
}

const binding = (on: RowWrite, { reason }: Dependency): Dependency => ({
  on,
  way: undefined,
  names: [],
  reason,
  inline: false,
});

/** Frees a write of one dependency, with an extra update if that takes one. No extra update can be part of a cycle. */
export function loosen(write: RowWrite, dependency: Dependency, patches: RowWrite[]): void {
  const { on, way, names } = dependency;
  const dependencies = write.dependencies as Dependency[];
  if (way === 'later') {
    const patch = patchFor(write, names);
    write.blanks = [...write.blanks, ...names];
    patch.parents = write.parents;
    patch.dependencies = [binding(write, dependency), binding(on, dependency)];
    patches.push(patch);
  } else if (way === 'sooner') {
    const patch = patchFor(on, names);
    patch.blanks = names;
    // The version stays last.
    if (on.kind === 'update')
      on.attributes = [...patch.attributes.filter((each) => !on.attributes.includes(each)), ...on.attributes];
    on.dependOn(binding(patch, dependency));
    dependencies.push(binding(patch, dependency));
    patches.push(patch);
  }
  dependency.way = undefined;
  dependency.on = FREE;
}

/** Stands in a dependency that has been dealt with. */
const FREE = Object.assign(new RowWrite('update', undefined as never), { scheduled: true });

interface Visit {
  readonly write: RowWrite;
  /** How many of its dependencies have been looked at. */
  next: number;
}

const lastDependency = ({ write, next }: Visit): Dependency => (write.dependencies as Dependency[])[next - 1];

function noOrder(cycle: readonly Visit[]): FlushOrderError {
  const shown = cycle
    .slice(0, 4)
    .map(
      (visit) =>
        `${describeEntity(visit.write.state)} waits for ${describeEntity(lastDependency(visit).on.state)} because of ${lastDependency(visit).reason}`,
    );
  return new FlushOrderError(
    `No order of statements can write these changes: ${shown.join('; ')}${cycle.length > 4 ? '; and so on' : ''}. ` +
      "Make one of those columns nullable, or flush a value in between. To change a key that rows point at, give the foreign key onUpdate: 'cascade'.",
  );
}

/** Loosens dependencies until these writes have an order, and gives the extra updates. */
export function breakCycles(writes: readonly RowWrite[]): RowWrite[] {
  const patches: RowWrite[] = [];
  /** A write's place on the path, or -1 once no cycle leads through it. */
  const places = new Map<RowWrite, number>();
  const path: Visit[] = [];
  for (const start of writes) {
    if (!places.has(start)) places.set(start, path.push({ write: start, next: 0 }) - 1);
    for (let top = path.at(-1); top; top = path.at(-1)) {
      const dependency = top.write.dependencies?.[top.next++];
      if (!dependency) {
        places.set(top.write, -1);
        path.pop();
        continue;
      }
      const place = dependency.on.scheduled ? -1 : places.get(dependency.on);
      if (place === undefined) places.set(dependency.on, path.push({ write: dependency.on, next: 0 }) - 1);
      if (place === undefined || place < 0) continue;
      let at = path.length - 1;
      while (at >= place && !lastDependency(path[at]).way) at--;
      if (at < place) throw noOrder(path.slice(place));
      loosen(path[at].write, lastDependency(path[at]), patches);
      // What lay beyond that dependency is looked at again, from another start.
      for (const { write } of path.splice(at + 1)) places.delete(write);
    }
  }
  return patches;
}
