import { type Nesting, NONE, nestRow, setOwn } from '@athanor/core/internal';
import { type Readable, readablesOf } from '../loading/deferred.js';
import { cellValue } from '../loading/hydrator.js';
import type { IncludePath } from '../loading/includes.js';
import type { RowLayout } from '../loading/row-layout.js';
import type { Mapper } from '../mapping/mapper.js';
import { currentBranch } from '../state/any-parents.js';
import { stateOf } from '../state/entities.js';
import type { InstanceState } from '../state/instance-state.js';
import { loadedValue } from '../state/relationship-reads.js';

/** A hidden part is read too, as it may be all that keeps its embedded value from being null. */
const isRead = (member: Readable): boolean =>
  member.kind !== 'column' || !member.rules.hidden || !!member.rules.embedded;

const VISIBLE: Nesting = { show: ({ options }, value) => (options.hidden ? undefined : value) };

function withEmbedded(mapper: Mapper, dict: Record<string, unknown>): object {
  if (mapper.embedded.length === 0) return dict;
  return nestRow(dict, (name) => mapper.attribute(name).rules?.embedded, VISIBLE);
}

/** A row's attributes as a plain object. */
export function dictOfRow(layout: RowLayout, row: unknown[]): object {
  const dict: Record<string, unknown> = {};
  const { mapper, cells } = layout.classAt(row, 0);
  for (const cell of cells) if (isRead(cell.member)) dict[cell.member.name] = cellValue(cell, row, 0);
  return withEmbedded(mapper, dict);
}

/** The same for an entity, with the relationships on these paths. */
export function dictOfEntity(state: InstanceState, paths: readonly IncludePath[] = NONE): object {
  const { mapper, values } = state;
  const columns = {};
  for (const member of readablesOf(mapper))
    if (isRead(member) && Object.hasOwn(values, member.name)) setOwn(columns, member.name, values[member.name]);
  const dict = withEmbedded(mapper, columns);
  for (const { relationship, children } of paths) {
    const member = mapper.counterpartOf(relationship);
    if (!member || (member.branchOf && currentBranch(state, member.branchOf.member) !== member)) continue;
    const value = loadedValue(state, member) ?? null;
    const nested = (entity: object): object => dictOfEntity(stateOf(entity), children);
    setOwn(dict, member.name, Array.isArray(value) ? value.map(nested) : value && nested(value));
  }
  return dict;
}
