import type { Mapper } from '../mapping/mapper.js';
import { findState } from './entities.js';
import type { Values } from './tokens.js';

/** The key of the method that `console.log` asks how to show an object. */
export const PRINT = Symbol.for('nodejs.util.inspect.custom');

export function isHidden(mapper: Mapper | undefined, name: string): boolean {
  const member = mapper?.members.get(name);
  return member?.kind === 'column' && (member.rules.hidden || member.column.hidden);
}

/** A copy of an entity for printing, with values in place of accessors and without those of hidden columns. */
export function printable(this: Values): object {
  const mapper = findState(this)?.mapper;
  const shown = Object.keys(this).map((key) => [
    key,
    { value: isHidden(mapper, key) ? '[hidden]' : this[key], enumerable: true },
  ]);
  return Object.create(Object.getPrototypeOf(this), { ...Object.fromEntries(shown), [PRINT]: { value: undefined } });
}

/** What `JSON.stringify` would make of an object with no `toJSON`, less its hidden columns. */
export function withoutHidden(this: Values): object {
  const mapper = findState(this)?.mapper;
  return Object.fromEntries(Object.keys(this).flatMap((key) => (isHidden(mapper, key) ? [] : [[key, this[key]]])));
}
