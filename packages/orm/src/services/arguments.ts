import { Column, QueryError } from '@athanor/core';
import { describeValue, isPlainObject, showName } from '@athanor/core/internal';
import type { Attribute } from '../mapping/attributes.js';
import type { Mapper } from '../mapping/mapper.js';

/** Refuses an option that a call does not have, and a callback that is no function. */
export function checkOptions(options: unknown, use: string, callbacks: string[], others: string[] = []): void {
  if (!isPlainObject(options)) {
    throw new QueryError(`The options of ${use} are an object, not ${describeValue(options)}.`);
  }
  for (const [name, value] of Object.entries(options)) {
    if (others.includes(name)) continue;
    if (!callbacks.includes(name)) {
      throw new QueryError(`${use} has no option ${showName(name)}. It has ${[...others, ...callbacks].join(', ')}.`);
    }
    if (value !== undefined && typeof value !== 'function') {
      throw new QueryError(`The option ${name} of ${use} is a function, not ${describeValue(value)}.`);
    }
  }
}

/** The attribute that a name, a synonym or a column stands for. */
export function attributeNamed(mapper: Mapper, given: unknown, what: string): Attribute {
  const name = given instanceof Column ? given.key : given;
  let member = mapper.members.get(name as string);
  if (member?.kind === 'synonym') member = mapper.members.get(member.target);
  if (member?.kind === 'column') return member;
  const known = mapper.attributes.map((each) => each.name).join(', ');
  const shown = typeof name === 'string' ? showName(name) : describeValue(name);
  throw new QueryError(`${what} must be columns of ${mapper.name}, and ${shown} is none. It has ${known}.`);
}

/** The attributes of one name or a list of them, which may not be empty. */
export function attributesNamed(mapper: Mapper, given: unknown, what: string): Attribute[] {
  const partsOf = (each: unknown): unknown[] =>
    mapper.embeddedValue(each as string)?.leaves.map(({ key }) => key) ?? [each];
  const attributes = [given]
    .flat()
    .flatMap(partsOf)
    .map((each) => attributeNamed(mapper, each, what));
  if (attributes.length === 0) throw new QueryError(`${what} must name at least one column of ${mapper.name}.`);
  return [...new Set(attributes)];
}
