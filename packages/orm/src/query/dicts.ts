import { NONE, setOwn } from '@athanor/core/internal';
import { type Readable, readablesOf } from '../loading/deferred.js';
import { cellValue } from '../loading/hydrator.js';
import type { IncludePath } from '../loading/includes.js';
import type { RowLayout } from '../loading/row-layout.js';
import { stateOf } from '../state/entities.js';
import type { InstanceState } from '../state/instance-state.js';
import { loadedValue } from '../state/relationship-reads.js';

const isShown = (member: Readable): boolean => member.kind !== 'column' || !member.rules.hidden;

/** A row's attributes as a plain object. */
export function dictOfRow(layout: RowLayout, row: unknown[]): object {
  const dict: Record<string, unknown> = {};
  for (const cell of layout.classAt(row, 0).cells)
    if (isShown(cell.member)) dict[cell.member.name] = cellValue(cell, row, 0);
  return dict;
}

/** The same for an entity, with the relationships on these paths. */
export function dictOfEntity(state: InstanceState, paths: readonly IncludePath[] = NONE): object {
  const { mapper, values } = state;
  const dict = {};
  for (const member of readablesOf(mapper))
    if (isShown(member) && Object.hasOwn(values, member.name)) setOwn(dict, member.name, values[member.name]);
  for (const { relationship, children } of paths) {
    const member = mapper.members.get(relationship.name);
    if (member?.kind !== 'relationship') continue;
    const value = loadedValue(state, member) ?? null;
    const nested = (entity: object): object => dictOfEntity(stateOf(entity), children);
    setOwn(dict, member.name, Array.isArray(value) ? value.map(nested) : value && nested(value));
  }
  return dict;
}
