import { MappingError } from '@athanor/core';
import { invalidValue } from '@athanor/core/internal';
import type { Mapper } from '../mapping/mapper.js';
import { assignColumn } from './column-edits.js';
import { PROBE, probe } from './entities.js';
import { InstanceState } from './instance-state.js';
import type { Values } from './tokens.js';

/**
 * The state of a declarative entity, which is also the handler of the proxy that users hold. It has no `get` trap,
 * so reading a column costs little more than on a plain object.
 */
export class TrackedState extends InstanceState implements ProxyHandler<Values> {
  set(target: Values, key: string | symbol, value: unknown, receiver: unknown): boolean {
    const member = this.mapper.members.get(key as string);
    if (member?.kind === 'column' && receiver === this.entity) assignColumn(this, member, value);
    else if (member?.kind === 'computed')
      throw invalidValue(this.mapper.name, member.name, 'the database computes it, so it cannot be assigned');
    else return Reflect.set(target, key, value, receiver);
    return true;
  }

  has(target: Values, key: string | symbol): boolean {
    if (key !== PROBE) return key in target;
    probe.found = this;
    return true;
  }

  defineProperty(target: Values, key: string | symbol, descriptor: PropertyDescriptor): boolean {
    const member = this.mapper.members.get(key as string);
    if (!member) return Reflect.defineProperty(target, key, descriptor);
    // A wrapper such as a reactive proxy assigns by defining.
    if (member.kind === 'column' && Object.keys(descriptor).join() === 'value') {
      assignColumn(this, member, descriptor.value);
      return true;
    }
    throw new MappingError(
      `${this.mapper.name}.${member.name} is an attribute, and a class field or Object.freeze() would hide it from the session. ` +
        'Remove the field, or write `declare` before it.',
    );
  }

  deleteProperty(target: Values, key: string | symbol): boolean {
    if (!this.mapper.members.has(key as string)) return Reflect.deleteProperty(target, key);
    throw invalidValue(
      this.mapper.name,
      key as string,
      'an attribute cannot be deleted; assign null, or use toDict({ exclude })',
    );
  }
}

type ReadTrap = (this: InstanceState, target: Values, key: string | symbol, receiver: unknown) => unknown;

function noteRead(state: InstanceState, key: string | symbol): void {
  const { mutable } = state.mapper;
  for (let at = 0; at < mutable.length; at++) if (mutable[at].name === key) state.share(mutable[at]);
}

const readAny: ReadTrap = function (target, key, receiver) {
  const value = Reflect.get(target, key, receiver);
  if (typeof value === 'object' && value !== null) noteRead(this, key);
  return value;
};

// With a class's columns named in its text, the trap adds half as much to a read as `readAny` does.
function generateReadTrap({ attributes, mutable }: Mapper): ReadTrap {
  const cases = attributes
    .filter(({ rules }) => rules.deferred === undefined)
    .map((attribute) => {
      const name = JSON.stringify(attribute.name);
      const at = mutable.indexOf(attribute);
      return `case ${name}: ${at < 0 ? '' : `this.share(mutable[${at}]); `}return target[${name}];`;
    });
  const body = `switch (key) {\n${cases.join('\n')}\n}\nreturn readAny.call(this, target, key, receiver);`;
  try {
    const make = new Function(
      'mutable',
      'readAny',
      `'use strict'; return function get(target, key, receiver) {${body}};`,
    );
    return make([...mutable], readAny);
  } catch (error) {
    // The process forbids code from strings.
    if (error instanceof EvalError) return readAny;
    throw error;
  }
}

/** The same for a class with mutable values. It notes each that is read, since only those can change in place. */
class SharingState extends TrackedState {
  readonly get: ReadTrap;

  constructor(mapper: Mapper) {
    super(mapper);
    mapper.readTrap ??= generateReadTrap(mapper);
    this.get = mapper.readTrap as ReadTrap;
  }

  getOwnPropertyDescriptor(target: Values, key: string | symbol): PropertyDescriptor | undefined {
    noteRead(this, key);
    return Reflect.getOwnPropertyDescriptor(target, key);
  }
}

/** Makes the state for a new entity of a declarative class. */
export const trackedState = (mapper: Mapper): TrackedState =>
  mapper.mutable.length > 0 ? new SharingState(mapper) : new TrackedState(mapper);

/** Sets an entity's values from the cells of a row that start at `base`. */
export type Fill = (values: Values, row: unknown[], base: number) => void;

/** Handed to a class's constructor in place of data when a row is loaded. */
export class Hydration {
  state!: InstanceState;
  row!: unknown[];
  base = 0;
  fill!: Fill;

  /** Fills the object under construction, and gives the entity. */
  complete(values: Values): object {
    const { state } = this;
    state.values = values;
    state.entity = new Proxy(values, state as TrackedState);
    this.fill(values, this.row, this.base);
    return state.entity;
  }
}
