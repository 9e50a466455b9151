import { QueryError } from '@athanor/core';
import { showName } from '@athanor/core/internal';
import type { Attribute, ComputedAttribute } from '../mapping/attributes.js';
import { layoutOf } from '../mapping/configure.js';
import type { Mapper } from '../mapping/mapper.js';

export type Readable = Attribute | ComputedAttribute;

/** The attributes that are read from rows. */
export const readablesOf = (mapper: Mapper): Readable[] => [...mapper.attributes, ...mapper.computed];

/** Whether a view-only relationship or a link table finds rows by an attribute. */
const isJoinedOn = (mapper: Mapper, { name }: Attribute): boolean =>
  mapper.relationships.some(({ ownNames }) => ownNames.includes(name)) ||
  mapper.root.junctions.some(({ sides }) =>
    sides.some((side) => side.mapper === mapper.root && side.names.includes(name)),
  );

/** Whether a plain query leaves an attribute out. What the session itself depends on is always read. */
export function isDeferred(mapper: Mapper, member: Readable): boolean {
  if (member.kind === 'computed') return member.deferred;
  if (member.rules.deferred === undefined) return false;
  const { linksByAttribute, referenced } = layoutOf(mapper);
  const isNeeded = [mapper.version?.attribute, mapper.discriminator, mapper.softDelete].includes(member);
  return !isNeeded && !linksByAttribute.has(member.name) && !referenced.has(member.name) && !isJoinedOn(mapper, member);
}

/** The attributes of these classes that a name stands for: an attribute with the rest of its group, or a group. */
export function deferredNames(classes: readonly Mapper[], name: unknown): string[] {
  const all = classes.flatMap(readablesOf);
  const groupOf = (member: Readable): string | undefined =>
    (member.kind === 'column' && member.rules.deferred) || undefined;
  const named = all.find((member) => member.name === name);
  const group = named ? groupOf(named) : name;
  const chosen = all.filter(
    (member) =>
      member.name === name ||
      (member.kind === 'column' && member.rules.embedded?.name === name && name !== undefined) ||
      (group !== undefined && groupOf(member) === group),
  );
  if (chosen.length > 0) return [...new Set(chosen.map((member) => member.name))];
  throw new QueryError(
    `${classes[0].name} has no attribute or deferred group ${showName(name)}. It has ${[...classes[0].members.keys()].join(', ')}.`,
  );
}
