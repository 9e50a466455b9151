import {
  defaultValue,
  fitColumn,
  invalidValue,
  isSameValue,
  isServerFilled,
  Lru,
  missingValue,
  NONE,
  nodeOf,
  type Path,
} from '@athanor/core/internal';
import type { Attribute } from '../mapping/attributes.js';
import { layoutOf } from '../mapping/configure.js';
import type { Mapper } from '../mapping/mapper.js';
import type { FilterValue } from '../mapping/restrictions.js';
import { parentOf } from '../state/graph.js';
import { assignedAny, hasValue, holdsAny, InstanceState, keepShadow, readsOwnRow } from '../state/instance-state.js';
import type { UnitOfWork } from '../state/unit-of-work.js';
import type { Omissions, RowWrite } from './row-write.js';

// Completes new entities with what their INSERT needs.

const newCache = (): Lru<string, Omissions> => new Lru(64);

/** A value that the model made, checked as one that a user gave would be. */
export const fitted = (mapper: Mapper, { rules }: Attribute, value: unknown): unknown =>
  nodeOf(value) ? value : fitColumn(rules, value, mapper.name);

/** Refuses a value that would put a row outside a filter. */
export function checkPin(mapper: Mapper, { attribute, value, filter }: FilterValue, given: unknown, path?: Path): void {
  if (!nodeOf(given) && isSameValue(attribute.type, given, value)) return;
  throw invalidValue(
    mapper.name,
    attribute.name,
    `the row would be outside the filter ${filter}; use the session's own value, or lift the filter with withoutFilters`,
    path,
  );
}

/** Notes the parents whose keys may be made or changed by this flush. */
export function findParents(write: RowWrite): void {
  const { slots, mapper, unit } = write.state;
  // A foreign key that was set before its parent was loaded still means that parent, whose key may have changed since.
  const seeks = !!unit?.dirty && (write.kind === 'insert' || !!write.state.original);
  const links = slots || seeks ? layoutOf(mapper).links : NONE;
  for (let at = 0; at < links.length; at++) {
    const link = links[at];
    const isSet = seeks && (write.kind === 'insert' || assignedAny(write.state, link.childNames));
    const parent = isSet ? parentOf(write.state, link) : slots?.[link.slot];
    if (!(parent instanceof InstanceState)) continue;
    const isOpen =
      parent.status === 'pending' ||
      // It was chosen while the flush that gave it its key ran.
      holdsAny(write.state.values, link.childNames, undefined) ||
      (parent.unit === write.state.unit && assignedAny(parent, link.parentNames));
    if (isOpen) write.addParent(link, parent);
  }
}

/** The attributes that a new entity has no value for. */
export const absentFrom = (state: InstanceState): Attribute[] =>
  state.mapper.attributes.filter(({ name }) => !hasValue(state, name));

/** Whether those are the attributes that it has no value for. */
export function lacksExactly(state: InstanceState, absent: readonly Attribute[]): boolean {
  const { attributes } = state.mapper;
  for (let at = 0, next = 0; at < attributes.length; at++) {
    const isListed = next < absent.length && absent[next] === attributes[at];
    if (hasValue(state, attributes[at].name) === isListed) return false;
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
    const pin = filterValues[at];
    if (!hasValue(state, pin.attribute.name)) values[pin.attribute.name] = fitted(mapper, pin.attribute, pin.value);
    checkPin(mapper, pin, values[pin.attribute.name], state.path);
  }
  if (mapper.version)
    values[mapper.version.attribute.name] = fitted(mapper, mapper.version.attribute, mapper.version.next(undefined));

  let signature = '';
  for (let at = 0; at < absent.length; at++) {
    const attribute = absent[at];
    const { name, rules, column } = attribute;
    if (hasValue(state, name) || write.inherits(name)) continue;
    const value = rules.default ? defaultValue(rules, state.entity, unit.environment.context) : undefined;
    if (value !== undefined) values[name] = fitted(mapper, attribute, value);
    else if (rules.defaultFromKey || isServerFilled(column)) {
      signature = signature === '' ? name : `${signature}\0${name}`;
    } else if (rules.nullable) values[name] = null;
    else throw missingValue(rules, mapper.name, state.path);
  }
  return signature;
}

/** Takes SQL expressions off an entity for its write, and checks values that may have changed in place. */
export function sealValues(unit: UnitOfWork, write: RowWrite, attributes: readonly Attribute[]): void {
  const { state } = write;
  const { mapper, values } = state;
  for (let at = 0; at < attributes.length; at++) {
    const attribute = attributes[at];
    const { name } = attribute;
    const value = values[name];
    if (typeof value === 'object' && value !== null) {
      if (nodeOf(value)) {
        if (write.kind === 'insert' && readsOwnRow(value))
          throw invalidValue(
            mapper.name,
            name,
            'a new entity has no row for this expression to read; give a value, or flush first',
            state.path,
          );
        write.expressions ??= new Map();
        write.expressions.set(name, value);
        values[name] = undefined;
      } else if (attribute.snapshotIndex >= 0) fitColumn(attribute.rules, value, mapper.name);
    }
    keepShadow(state, attribute);
  }
  if (write.expressions) unit.undo.push({ kind: 'generated', state, before: write.expressions });
}
