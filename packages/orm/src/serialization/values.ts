import { NotLoadedError } from '@athanor/core';
import { isPlainObject, nodeOf, setOwn } from '@athanor/core/internal';
import type { Member } from '../mapping/mapper.js';
import type { Relationship } from '../mapping/relationship.js';
import { findState } from '../state/entities.js';
import { copyValue } from '../state/foreign-keys.js';
import { Handle } from '../state/handles.js';
import type { InstanceState } from '../state/instance-state.js';
import { loadedValue } from '../state/relationship-reads.js';
import type { Values } from '../state/tokens.js';

/** A new entity has said nothing of this relationship, as it may have said nothing of a column. */
function isUnset(state: InstanceState, relationship: Relationship): boolean {
  const { link, followsLink } = relationship;
  if (!link || !followsLink) return !state.collection(relationship);
  return (
    !state.heldParent(link) &&
    !state.isSevered(link) &&
    !link.childNames.some((name) => Object.hasOwn(state.values, name))
  );
}

/** The value of an attribute, or `undefined` if it is not loaded. This never queries. */
export function peek(state: InstanceState, member: Member): unknown {
  const { values } = state;
  if (member.kind === 'relationship') {
    return state.isNew && isUnset(state, member) ? undefined : loadedValue(state, member);
  }
  let value: unknown;
  if (member.kind === 'column' || member.kind === 'computed') {
    value = Object.hasOwn(values, member.name) ? values[member.name] : undefined;
  } else {
    try {
      value = (state.entity as Values)[member.name];
    } catch (error) {
      if (!(error instanceof NotLoadedError)) throw error;
    }
    if (Handle.open(value) || (Array.isArray(value) && value.some(Handle.open))) return undefined;
  }
  // The result of an assigned expression is not known until the flush.
  return typeof value === 'object' && value !== null && nodeOf(value) ? undefined : value;
}

/** A value that can be changed without changing the entity. One that a transform made is the entity's own, and is watched. */
export function exported(state: InstanceState, member: Member, value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (member.kind === 'column' && !member.type.transform) return copyValue(member, value);
  if (member.kind === 'column') state.share(member);
  return Array.isArray(value) ? [...value] : value;
}

/** A value with its bigints as decimal text and its binary as base64. `entity` converts the entities in it. */
export function textual(value: unknown, entity: (state: InstanceState) => unknown): unknown {
  if (typeof value === 'bigint') return String(value);
  if (typeof value !== 'object' || value === null || value instanceof Date) return value;
  if (value instanceof Uint8Array) return Buffer.from(value.buffer, value.byteOffset, value.length).toString('base64');
  if (Array.isArray(value)) return value.map((item) => textual(item, entity));
  const state = findState(value);
  if (state) return entity(state);
  if (!isPlainObject(value)) return value;
  const copy = {};
  for (const key of Object.keys(value)) setOwn(copy, key, textual(value[key], entity));
  return copy;
}
