import { QueryError } from '@athanor/core';
import {
  columnsIn,
  describeValue,
  isSameValue,
  matchesSnapshot,
  nodeOf,
  revive,
  snapshot,
  tokenText,
  valueToken,
} from '@athanor/core/internal';
import type { Attribute } from '../mapping/attributes.js';
import type { Mapper } from '../mapping/mapper.js';
import type { Link } from '../mapping/relationship.js';
import type { UnitOfWork } from './unit-of-work.js';

/** Where an entity stands with its session and its row. */
export type Status = 'transient' | 'pending' | 'persistent' | 'deleted' | 'detached';

export const Flag = {
  /** It was read after a write that was then rolled back, so its values may never have been committed. */
  unsure: 1,
  /** The next flush deletes it. */
  removed: 2,
  /** That deletion is not soft. */
  hard: 4,
  /** Its row was deleted, and that was committed. */
  gone: 8,
  /** A stream let go of it. It keeps its `unit`, to which a change brings it back. */
  released: 16,
  /** It changed while it had no session. */
  touched: 32,
  /** Nested data gave its key, so a row with that key is someone else's. */
  nested: 64,
  /** Its constructor is running for a load. */
  loading: 128,
  /** The next flush also restores the children that were soft-deleted with it. */
  restoring: 256,
  /** It holds deferred values that its last refresh did not read. */
  staleDeferred: 512,
  /** It was deleted while it was new, so pointing at it does not bring it back into the session. */
  abandoned: 4096,
  /** A walk of the graph, which is under way, has met it. */
  reached: 32_768,
} as const;

export type Values = Record<string, unknown>;

/** A parent that was looked for and is not there. `null` in its place means that the user ended the link. */
export const MISSING: unique symbol = Symbol('missing');

/** All that is known of one entity. */
export class InstanceState {
  readonly mapper: Mapper;
  /** What users hold. */
  entity!: object;
  /** Its column values. Writing here is not tracked. */
  values!: Values;
  unit: UnitOfWork | undefined = undefined;
  status: Status = 'transient';
  flags = 0;
  /** Its key in the identity map. */
  identityKey: unknown = undefined;
  /** Its index among the session's new entities, while it is one. */
  place = 0;
  /** When its row was last read. */
  readAt = 0;
  /** The stored values of the attributes that were assigned since the last flush. */
  original: Map<string, unknown> | undefined = undefined;
  /** Snapshots of the stored values that can change in place. */
  snapshots: unknown[] | undefined = undefined;
  /** Parents, collections and unwritten pairs, each at the slot of its link, relationship or junction. */
  slots: unknown[] | undefined = undefined;
  /** The links in which it was given a stored entity as its parent, and not just that entity's key. */
  chosen: readonly Link[] | undefined = undefined;
  /** The entities that were loaded with it, which a lazy load serves together. */
  siblings: InstanceState[] | undefined = undefined;
  /** Where it was in the data that it was made from, for errors that only its INSERT finds. */
  path: readonly (string | number)[] | undefined = undefined;

  constructor(mapper: Mapper) {
    this.mapper = mapper;
  }
}

/** Asking a tracked entity whether it has this key makes it leave its state in `probe`. */
export const PROBE: unique symbol = Symbol('athanor.probe');
export const probe: { found: InstanceState | undefined } = { found: undefined };

/** The states of imperatively mapped objects, which are no proxies. */
export const adopted = new WeakMap<object, InstanceState>();

/** The state of an entity, or `undefined` for anything else. */
export function findState(value: unknown): InstanceState | undefined {
  if (typeof value !== 'object' || value === null) return undefined;
  if (!(PROBE in value)) return adopted.get(value);
  const { found } = probe;
  probe.found = undefined;
  return found ?? adopted.get(value);
}

/** The state of an object that is known to be an entity. */
export const stateOf = findState as (entity: object) => InstanceState;

export function notAnEntity(value: unknown, use: string): QueryError {
  return new QueryError(
    `${use} needs an entity, and got ${describeValue(value)}. Make one with new, and await a relationship before passing it.`,
  );
}

/** It has no row yet. */
export const isNew = ({ status }: InstanceState): boolean => status === 'transient' || status === 'pending';

/** The session that it is in. */
export const unitOf = (state: InstanceState): UnitOfWork | undefined =>
  state.flags & Flag.released ? undefined : state.unit;

/** A primitive that is equal for equal values of these attributes, or `undefined` if one of them has no value. */
export function tokenOf(mapper: Mapper, names: readonly string[], values: Values): unknown {
  if (names.length === 1) return partToken(mapper, names[0], values[names[0]]);
  let text = '';
  for (const name of names) {
    const part = partToken(mapper, name, values[name]);
    if (part === undefined) return undefined;
    text += `${tokenText(part)},`;
  }
  return text;
}

function partToken(mapper: Mapper, name: string, value: unknown): unknown {
  if (typeof value !== 'object') return typeof value === 'bigint' ? smallest(value) : value;
  if (value === null || nodeOf(value)) return undefined;
  const token = valueToken(mapper.attribute(name).type, value);
  return typeof token === 'bigint' ? smallest(token) : token;
}

// An integer key and a bigint that points at it must have one token.
const smallest = (value: bigint): bigint | number =>
  value >= -9007199254740991n && value <= 9007199254740991n ? Number(value) : value;

// What runs for every entity counts its loops: a closure or an iterator is allocated on each call until the code is hot.

/** Whether one of these attributes holds exactly this. */
export function holdsAny(values: Values, names: readonly string[], value: null | undefined): boolean {
  for (let at = 0; at < names.length; at++) if (values[names[at]] === value) return true;
  return false;
}

/** Whether one of these attributes was assigned since the last flush. */
export function assignedAny({ original }: InstanceState, names: readonly string[]): boolean {
  for (let at = 0; original && at < names.length; at++) if (original.has(names[at])) return true;
  return false;
}

/** Whether the user or the database gave the attribute a value. */
export const hasValue = ({ values }: InstanceState, name: string): boolean =>
  values[name] !== undefined && Object.hasOwn(values, name);

/** Whether a value is an SQL expression that reads columns outside its subqueries. */
export function readsOwnRow(value: unknown): boolean {
  const node = nodeOf(value);
  return !!node && columnsIn(node).length > 0;
}

/** Whether one of these attributes has a value. */
export function hasAnyValue(state: InstanceState, names: readonly string[]): boolean {
  for (let at = 0; at < names.length; at++) if (hasValue(state, names[at])) return true;
  return false;
}

/** Takes the current value of an attribute as the stored one. */
export function keepShadow(state: InstanceState, { snapshotIndex, type, name }: Attribute): void {
  if (snapshotIndex < 0) return;
  state.snapshots ??= [];
  const value = state.values[name];
  state.snapshots[snapshotIndex] = typeof value === 'object' && nodeOf(value) ? undefined : snapshot(type, value);
}

/** What the row holds for an attribute, as far as is known. */
export function storedValue(state: InstanceState, attribute: Attribute): unknown {
  const { name, snapshotIndex, type } = attribute;
  if (state.original?.has(name)) return state.original.get(name);
  return snapshotIndex < 0 ? state.values[name] : revive(type, state.snapshots?.[snapshotIndex]);
}

/** The values that the row holds, which are the current ones if nothing was assigned. */
export function storedValues(state: InstanceState): Values {
  return state.original
    ? Object.assign(Object.create(null), state.values, Object.fromEntries(state.original))
    : state.values;
}

/** Tells the session that the next flush must look at this entity. */
export function touch(state: InstanceState): void {
  const { unit } = state;
  if (state.flags & Flag.released) unit?.reclaim(state);
  if (state.status === 'persistent') unit?.markDirty(state);
  else state.flags |= Flag.touched;
}

/** Sets an attribute to a checked value, as a change that the next flush writes. */
export function writeAttribute(state: InstanceState, attribute: Attribute, value: unknown): void {
  const { name } = attribute;
  if (state.status !== 'transient' && state.status !== 'pending') {
    touch(state);
    if (!state.original?.has(name)) {
      const stored = storedValue(state, attribute);
      state.original ??= new Map();
      state.original.set(name, stored);
    }
  }
  state.values[name] = value;
}

/** Sets an attribute to what its row holds. `undefined` takes the value away. */
export function overwrite(state: InstanceState, name: string, value: unknown): void {
  if (value === undefined) delete state.values[name];
  else state.values[name] = value;
  const member = state.mapper.members.get(name);
  if (member?.kind === 'column') keepShadow(state, member);
}

/** Whether an attribute that was assigned differs from the stored value. */
export function isChanged(state: InstanceState, attribute: Attribute): boolean {
  const { name, type, snapshotIndex } = attribute;
  if (!state.original?.has(name)) return false;
  const value = state.values[name];
  const stored = state.original.get(name);
  if (state.flags & Flag.unsure || value === undefined) return true;
  if (typeof value !== 'object' || value === null) return value !== stored;
  if (nodeOf(value)) return true;
  return snapshotIndex < 0
    ? !isSameValue(type, value, stored)
    : !matchesSnapshot(type, value, state.snapshots?.[snapshotIndex]);
}

/** Whether one of these attributes differs from its stored value. A name that the class lacks does not. */
export function changedAny(state: InstanceState, names: readonly string[]): boolean {
  return names.some((name) => state.original?.has(name) && isChanged(state, state.mapper.attribute(name)));
}

/** The attributes that differ from their stored values, in the model's order. */
export function changedAttributes(state: InstanceState): Attribute[] {
  return state.original ? state.mapper.attributes.filter((attribute) => isChanged(state, attribute)) : [];
}

/** Turns changes that were made inside a value into changes that a flush sees. */
export function detectInPlace(state: InstanceState): void {
  const { values, snapshots: shadows, mapper } = state;
  if (!shadows) return;
  for (let at = 0; at < mapper.mutable.length; at++) {
    const attribute = mapper.mutable[at];
    const value = values[attribute.name];
    const taken = shadows[attribute.snapshotIndex];
    if (typeof value !== 'object' || value === null || matchesSnapshot(attribute.type, value, taken)) continue;
    writeAttribute(state, attribute, value);
  }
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

/** Names an entity in a message, by its key unless that is hidden. */
export function describeEntity({ mapper, values }: InstanceState): string {
  const parts = mapper.key.map(({ name, column }) => (column.hidden ? '[hidden]' : values[name]));
  return parts.includes(undefined) ? `a new ${mapper.name}` : `${mapper.name} ${parts.map(String).join(', ')}`;
}
