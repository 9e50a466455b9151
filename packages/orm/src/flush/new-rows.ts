import { defaultValue, invalidValue, isServerFilled, Lru, missingValue, NONE, nodeOf } from '@athanor/core/internal';
import type { Attribute } from '../mapping/attributes.js';
import { layoutOf } from '../mapping/configure.js';
import type { Mapper } from '../mapping/mapper.js';
import type { FilterValue } from '../mapping/restrictions.js';
import { readsOwnRow } from '../state/expression-steps.js';
import { copyValue, parentOf } from '../state/foreign-keys.js';
import type { InstanceState } from '../state/instance-state.js';
import { holdsAny } from '../state/tokens.js';
import type { UnitOfWork } from '../state/unit-of-work.js';
import { checkFilterValue, fitted } from '../statements/filter-values.js';
import type { Omissions, RowWrite } from './row-write.js';

// Completes new entities with what their INSERT needs.

const newCache = (): Lru<string, Omissions> => new Lru(64);

/** Notes the parents whose keys may be made or changed by this flush. */
export function findParents(write: RowWrite): void {
  const { state } = write;
  const { mapper, unit } = state;
  // A foreign key that was set before its parent was loaded still means that parent, whose key may have changed since.
  const seeks = !!unit?.dirty && (write.kind === 'insert' || !!state.assigned);
  const links = state.hasRelated || seeks ? layoutOf(mapper).links : NONE;
  for (let at = 0; at < links.length; at++) {
    const link = links[at];
    const isSet = seeks && (write.kind === 'insert' || state.isAnyAssigned(link.childNames));
    const parent = isSet ? parentOf(state, link) : state.heldParent(link);
    if (!parent) continue;
    const isOpen =
      parent.status === 'pending' ||
      // It was chosen while the flush that gave it its key ran.
      holdsAny(write.state.values, link.childNames, undefined) ||
      (parent.unit === write.state.unit && parent.isAnyAssigned(link.parentNames));
    if (isOpen) write.addParent(link, parent);
  }
}

/** The attributes that a new entity has no value for. */
export const absentFrom = (state: InstanceState): Attribute[] =>
  state.mapper.attributes.filter(({ name }) => !state.hasValue(name));

/** Whether those are the attributes that it has no value for. */
export function lacksExactly(state: InstanceState, absent: readonly Attribute[]): boolean {
  const { attributes } = state.mapper;
  for (let at = 0, next = 0; at < attributes.length; at++) {
    const isListed = next < absent.length && absent[next] === attributes[at];
    if (state.hasValue(attributes[at].name) === isListed) return false;
    if (isListed) next++;
  }
  return true;
}

/** The omissions for what `completeRow` gave. */
export function omissionsOf({ catalog }: UnitOfWork, mapper: Mapper, signature: string): Omissions {
  const known = catalog.derive(newCache, mapper);
  const found = known.get(signature);
  if (found) return found;
  const names = signature.split('\0');
  const omitted = mapper.attributes.filter(({ name }) => names.includes(name));
  return known.set(signature, {
    byServer: omitted.filter(({ rules }) => !rules.defaultFromKey),
    byKey: omitted.filter(({ rules }) => rules.defaultFromKey),
  });
}

function defaultFor({ environment: { context } }: UnitOfWork, state: InstanceState, attribute: Attribute): unknown {
  const { rules } = attribute;
  const { entity, mapper, values } = state;
  if (mapper.mutable.length === 0) return defaultValue(rules, entity, context);
  const value = state.withoutSharing(() => defaultValue(rules, entity, context));
  // `({ createdAt }) => createdAt` must not leave two attributes with one date.
  const isTaken = typeof value === 'object' && mapper.mutable.some(({ name }) => values[name] === value);
  return isTaken ? copyValue(attribute, value) : value;
}

/** Gives the `absent` attributes of a new entity the values that are known before the INSERT, and names the rest. */
export function completeRow(
  unit: UnitOfWork,
  write: RowWrite,
  absent: readonly Attribute[],
  filterValues: readonly FilterValue[],
): string {
  const { state } = write;
  const { mapper, values } = state;
  write.inheritKeys();
  for (let at = 0; at < filterValues.length; at++) {
    const filtered = filterValues[at];
    if (!state.hasValue(filtered.attribute.name))
      values[filtered.attribute.name] = fitted(mapper, filtered.attribute, filtered.value);
    checkFilterValue(mapper, filtered, values[filtered.attribute.name], state.path);
  }
  if (mapper.version)
    values[mapper.version.attribute.name] = fitted(mapper, mapper.version.attribute, mapper.version.next(undefined));

  let signature = '';
  for (let at = 0; at < absent.length; at++) {
    const attribute = absent[at];
    const { name, rules, column } = attribute;
    if (state.hasValue(name) || write.inherits(name)) continue;
    const value = rules.default ? defaultFor(unit, state, attribute) : undefined;
    if (value !== undefined) values[name] = fitted(mapper, attribute, value);
    else if (rules.defaultFromKey || isServerFilled(column)) {
      signature = signature === '' ? name : `${signature}\0${name}`;
    } else if (rules.nullable) values[name] = null;
    else throw missingValue(rules, mapper.name, state.path);
  }
  return signature;
}

/** Takes SQL expressions off an entity for its write. */
export function takeExpressions(unit: UnitOfWork, write: RowWrite, attributes: readonly Attribute[]): void {
  const { state } = write;
  const { mapper, values } = state;
  for (let at = 0; at < attributes.length; at++) {
    const { name } = attributes[at];
    const value = values[name];
    if (typeof value !== 'object' || !nodeOf(value)) continue;
    if (write.kind === 'insert' && readsOwnRow(value)) {
      const reason = 'a new entity has no row for this expression to read; give a value, or flush first';
      throw invalidValue(mapper.name, name, reason, state.path);
    }
    write.expressions ??= new Map();
    write.expressions.set(name, value);
    values[name] = undefined;
  }
  if (write.expressions) unit.record({ kind: 'generated', state, before: write.expressions });
}
