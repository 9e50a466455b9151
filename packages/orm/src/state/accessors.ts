import { MappingError, NotLoadedError } from '@athanor/core';
import { flattenValue, invalidValue } from '@athanor/core/internal';
import { mappings } from '../mapping/attributes.js';
import type { Mapper, Member } from '../mapping/mapper.js';
import { branchForValue, currentBranch, withoutParent } from './any-parents.js';
import { assign } from './assign.js';
import { assignColumn, checkValue, rememberGiven } from './column-edits.js';
import { readEmbedded, replaceEmbedded } from './embedded.js';
import { findState, imperativeStates, stateOf } from './entities.js';
import { InstanceState } from './instance-state.js';
import { isHidden, PRINT, printable, withoutHidden } from './printing.js';
import { readProxy, writeProxy } from './proxies.js';
import { assignRelationship } from './relationship-edits.js';
import { readRelationship } from './relationship-reads.js';
import { newValues, type Values } from './tokens.js';

/** What an attribute that has no value yet reads as: null or a constant default if that is what will be stored. */
function fallbackOf(member: Member): unknown {
  if (member.kind !== 'column') return undefined;
  const { default: given, nullable, serverDefault, generated, defaultFromKey } = member.rules;
  if (given)
    return typeof given.value === 'object' || typeof given.value === 'function'
      ? given.value === null
        ? null
        : undefined
      : given.value;
  return nullable && !serverDefault && !generated && !defaultFromKey ? null : undefined;
}

function readAbsent(state: InstanceState, member: Member): unknown {
  if (state.isNew || state.identityKey === undefined) return fallbackOf(member);
  const { name } = member;
  throw new NotLoadedError(
    state.mapper.name,
    name,
    `Add .undefer('${name}') to the query, or call session.load(entity, '${name}').`,
  );
}

function virtualAccessor(member: Member): PropertyDescriptor {
  const readOnly = function (this: object): never {
    throw invalidValue(stateOf(this).mapper.name, member.name, 'it is read-only');
  };
  const accessor = (
    get: (entity: Values) => unknown,
    set?: (entity: Values, value: unknown) => unknown,
  ): PropertyDescriptor => ({
    get(this: Values) {
      return findState(this) ? get(this) : undefined;
    },
    set: set
      ? function (this: Values, value: unknown) {
          set(this, value);
        }
      : readOnly,
  });
  switch (member.kind) {
    case 'relationship':
      return {
        get(this: object) {
          const state = findState(this);
          return state && readRelationship(state, member);
        },
        set(this: object, value: unknown) {
          assignRelationship(stateOf(this), member, value);
        },
      };
    case 'anyParent':
      return accessor(
        (entity) => readRelationship(stateOf(entity), currentBranch(stateOf(entity), member)),
        (entity, value) =>
          value === null
            ? assign(stateOf(entity), withoutParent(member))
            : assignRelationship(stateOf(entity), branchForValue(member, value, undefined), value),
      );
    case 'embedded':
      return accessor(
        (entity) => readEmbedded(entity, member),
        (entity, value) => replaceEmbedded(entity, member, value),
      );
    case 'hybrid':
      return accessor(member.sides.get, member.sides.set);
    case 'synonym':
      return accessor(
        (entity) => entity[member.target],
        (entity, value) => Reflect.set(entity, member.target, value),
      );
    case 'proxy':
      return accessor(
        (entity) => readProxy(stateOf(entity), member),
        (entity, value) => writeProxy(stateOf(entity), member, value),
      );
    case 'method':
      return {
        writable: true,
        value(this: object, ...args: unknown[]) {
          return member.sides.get(this, ...args);
        },
      };
    default:
      return { set: readOnly };
  }
}

/** Puts a member on the prototype of a declarative class. A column's value is an own property that covers this. */
export function instrument({ base }: Mapper, member: Member): void {
  const { name } = member;
  const mayBeAbsent = member.kind === 'computed' || (member.kind === 'column' && member.rules.deferred !== undefined);
  let descriptor: PropertyDescriptor;
  if (mayBeAbsent) {
    descriptor = {
      // Athanor reads and writes the object behind the proxy, which has no state of its own.
      get(this: object) {
        const state = findState(this);
        return state && readAbsent(state, member);
      },
      set(this: object, value: unknown) {
        Object.defineProperty(this, name, { value, writable: true, enumerable: true, configurable: true });
      },
    };
  } else {
    descriptor = member.kind === 'column' ? { value: fallbackOf(member), writable: true } : virtualAccessor(member);
  }
  Object.defineProperty(base.prototype, name, { ...descriptor, configurable: true });
  if (member.kind === 'column' && member.rules.hidden && !(PRINT in base.prototype))
    Object.defineProperty(base.prototype, PRINT, { value: printable, writable: true, configurable: true });
}

const descriptors = new WeakMap<Mapper, { revision: number; map: PropertyDescriptorMap }>();

// The class is not ours to change, so each object gets accessors of its own.
function descriptorsOf(mapper: Mapper): PropertyDescriptorMap {
  const known = descriptors.get(mapper);
  if (known?.revision === mappings.revision) return known.map;
  const map: PropertyDescriptorMap = { [PRINT]: { configurable: true, value: printable } };
  if (mapper.attributes.some(({ name }) => isHidden(mapper, name)) && !('toJSON' in mapper.class.prototype))
    map.toJSON = { configurable: true, writable: true, value: withoutHidden };
  for (const member of mapper.members.values()) {
    const { name } = member;
    const descriptor = virtualAccessor(member);
    descriptor.enumerable = member.kind === 'embedded';
    if (member.kind === 'column' || member.kind === 'computed') {
      descriptor.enumerable = member.kind === 'column' && member.rules.deferred === undefined && !member.rules.embedded;
      descriptor.get = function (this: object) {
        const state = stateOf(this);
        const value = state.values[name];
        if (typeof value === 'object' && member.kind === 'column' && member.isMutable) state.share(member);
        return value === undefined && !Object.hasOwn(state.values, name) ? readAbsent(state, member) : value;
      };
    }
    if (member.kind === 'column') {
      descriptor.set = function (this: object, value: unknown) {
        assignColumn(stateOf(this), member, value);
      };
    }
    map[name] = { ...descriptor, configurable: true };
  }
  descriptors.set(mapper, { revision: mappings.revision, map });
  return map;
}

/** Makes an object of an imperatively mapped class the entity of a state. */
export function bindInstance(state: InstanceState, instance: object, values: Values): void {
  state.entity = instance;
  state.values = values;
  imperativeStates.set(instance, state);
  Object.defineProperties(instance, descriptorsOf(state.mapper));
}

/** Starts tracking an object of an imperatively mapped class, with the values that it has. */
export function adopt(instance: object, mapper: Mapper): InstanceState {
  if (!Object.isExtensible(instance))
    throw new MappingError(
      `This ${mapper.name} is frozen or sealed, so its changes cannot be tracked. Add one that is not.`,
    );
  const given = instance as Values;
  const values = newValues();
  const parts = newValues();
  for (const shape of mapper.embedded)
    flattenValue(shape, given[shape.name] ?? (shape.nullable ? given[shape.name] : undefined), parts, mapper.name);
  for (const attribute of mapper.attributes) {
    const { name, rules } = attribute;
    const value = rules.embedded ? parts[name] : given[name];
    // A class often starts a value that the database will give as null.
    const isBlank = value === undefined || (value === null && (!rules.nullable || !!rules.generated));
    if (!isBlank) values[name] = checkValue(mapper, attribute, value, instance);
  }
  if (mapper.discriminator) values[mapper.discriminator.name] = mapper.identity;
  const own = Object.getOwnPropertyDescriptors(instance);
  const related = mapper.relationships.map((relationship) => [relationship, given[relationship.name]] as const);
  const state = new InstanceState(mapper);
  bindInstance(state, instance, values);
  for (const attribute of mapper.mutable) state.share(attribute);
  for (const attribute of mapper.attributes) rememberGiven(state, attribute, own[attribute.name]?.value);
  try {
    for (const [relationship, value] of related) {
      if (value === undefined || value === null || relationship.viewOnly) continue;
      assignRelationship(state, relationship, value instanceof Set ? [...value] : value);
    }
  } catch (error) {
    imperativeStates.delete(instance);
    for (const key of Reflect.ownKeys(descriptorsOf(mapper))) Reflect.deleteProperty(instance, key);
    Object.defineProperties(instance, own);
    throw error;
  }
  return state;
}
