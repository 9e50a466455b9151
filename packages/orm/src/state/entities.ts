import { MappingError, QueryError } from '@athanor/core';
import { describeValue, valueToken } from '@athanor/core/internal';
import type { Mapper } from '../mapping/mapper.js';
import type { InstanceState } from './instance-state.js';

// From the objects that users hold to their states.

/** The proxy of a declarative entity answers `PROBE in entity` by leaving its state in `probe`. A WeakMap would slow every load. */
export const PROBE: unique symbol = Symbol('athanor.probe');
export const probe: { found: InstanceState | undefined } = { found: undefined };

/** The states of imperatively mapped objects, which are no proxies. */
export const imperativeStates = new WeakMap<object, InstanceState>();

/** The state of an entity, or `undefined` for anything else. */
export function findState(value: unknown): InstanceState | undefined {
  if (typeof value !== 'object' || value === null) return undefined;
  if (!(PROBE in value)) return imperativeStates.get(value);
  const { found } = probe;
  probe.found = undefined;
  return found ?? imperativeStates.get(value);
}

/** The state of an object that is known to be an entity. */
export const stateOf = findState as (entity: object) => InstanceState;

/** How a class was mapped with `mapper()`. */
export interface ImperativeMapping {
  readonly mapper: Mapper;
  /** Starts tracking an object of the class. */
  adopt(instance: object, mapper: Mapper): InstanceState;
}

/** By the prototype of the class. A class that is mapped twice means the later, unless a hint says otherwise. */
export const imperativeMappings = new WeakMap<object, ImperativeMapping>();

function checkNotSubclass(instance: object): undefined {
  for (let above = Object.getPrototypeOf(instance); above; above = Object.getPrototypeOf(above)) {
    const parent = imperativeMappings.get(above)?.mapper;
    if (!parent) continue;
    const { name } = instance.constructor;
    throw new MappingError(
      `${name} extends the mapped class ${parent.name} without saying how it is stored. Call .subclass(${name}, { inheritance, identity }) on its mapper.`,
    );
  }
}

/** The state of an entity, or of an object of an imperatively mapped class, which becomes one. */
export function entityState(value: unknown, hint?: Mapper): InstanceState | undefined {
  const state = findState(value);
  if (state || typeof value !== 'object' || value === null) return state;
  const prototype: object = Object.getPrototypeOf(value);
  const mapping = imperativeMappings.get(prototype);
  if (!mapping) return checkNotSubclass(value);
  const hinted = hint?.descendants().find((each) => each.imperative && each.class.prototype === prototype);
  return mapping.adopt(value, hinted ?? mapping.mapper);
}

export function notAnEntity(value: unknown, use: string): QueryError {
  return new QueryError(
    `${use} needs an entity, and got ${describeValue(value)}. Make one with new, and await a relationship before passing it.`,
  );
}

/** Orders entities of one class by their primary keys. */
export function compareKeys(a: InstanceState, b: InstanceState): number {
  if (typeof a.identityKey === 'number' && typeof b.identityKey === 'number') return a.identityKey - b.identityKey;
  for (const { name, type } of a.mapper.key) {
    const [left, right] = [valueToken(type, a.values[name]) as string, valueToken(type, b.values[name]) as string];
    if (left !== right) return left < right ? -1 : 1;
  }
  return 0;
}

/** Whether two entities are one, or stand for one row. */
export const isSameRow = (a: InstanceState, b: InstanceState): boolean =>
  a === b || (!a.isNew && !b.isNew && a.mapper.root === b.mapper.root && a.identityKey === b.identityKey);

/** Names an entity in a message, by its key unless that is hidden. */
export function describeEntity({ mapper, values }: InstanceState): string {
  const parts = mapper.key.map(({ name, column }) => (column.hidden ? '[hidden]' : values[name]));
  return parts.includes(undefined) ? `a new ${mapper.name}` : `${mapper.name} ${parts.map(String).join(', ')}`;
}
