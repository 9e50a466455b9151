import { QueryError, ValidationError } from '@athanor/core';
import {
  describeValue,
  fitColumn,
  invalidValue,
  isPlainObject,
  isServerFilled,
  NONE,
  nodeOf,
  type Path,
  showPath,
} from '@athanor/core/internal';
import type { Attribute } from '../mapping/attributes.js';
import type { Mapper } from '../mapping/mapper.js';
import { filterValuesOf } from '../mapping/restrictions.js';
import { entityState } from '../state/entities.js';
import { classFor, type EntityData, parseSavedData } from '../state/entity-data.js';
import { inheritedValue } from '../state/foreign-keys.js';
import { InstanceState } from '../state/instance-state.js';
import type { Values } from '../state/tokens.js';
import type { UnitOfWork } from '../state/unit-of-work.js';
import { attributeNamed, attributesNamed } from './arguments.js';
import type { Identity } from './identity.js';

/** One thing to save: an entity, or checked data. */
export interface Input {
  readonly source: InstanceState | EntityData;
  readonly path: Path;
  readonly attributes: readonly Attribute[];
  /** What finds its row. An input without one is new. */
  readonly identity: Identity | undefined;
  /** The session's entity for it, once that is known. */
  target?: InstanceState;
}

/** Whether an input is an entity that has been read or written before. */
export const isStored = (source: InstanceState | EntityData): boolean =>
  source instanceof InstanceState && !source.isNew;

/** The value that an input gives an attribute, itself or through a parent. */
function inputValue(source: InstanceState | EntityData, name: string): unknown {
  if (source instanceof InstanceState) return Object.hasOwn(source.values, name) ? source.values[name] : undefined;
  for (const related of source.related ?? NONE) {
    const { link, toParent } = related.relationship;
    if (!toParent || !link?.childNames.includes(name) || !('items' in related)) continue;
    const [parent] = related.items;
    const value = parent ? inputValue(parent, link.parentNames[link.childNames.indexOf(name)]) : null;
    if (value !== undefined) return inheritedValue(source, name, value);
  }
  return source.given(name);
}

/** What a new row would hold for an attribute, or `undefined` if that is made only when it is inserted. */
function expectedValue(unit: UnitOfWork, source: InstanceState | EntityData, attribute: Attribute): unknown {
  const given = inputValue(source, attribute.name);
  if (given !== undefined) return given;
  const filtered = filterValuesOf(source.mapper, unit.environment).filterValues.find(
    (each) => each.attribute.name === attribute.name,
  );
  if (filtered) return filtered.value;
  const { rules } = attribute;
  // A key with a default is still a new row's.
  if (rules.primaryKey || hasNewParent(source, attribute.name)) return undefined;
  if (!rules.default) return rules.nullable && !rules.defaultFromKey && !isServerFilled(rules) ? null : undefined;
  const { value } = rules.default;
  return typeof value === 'function' || value === undefined || nodeOf(value)
    ? undefined
    : fitColumn(rules, value, source.mapper.name);
}

/** Whether the attribute waits for the key of a parent. */
function hasNewParent(source: InstanceState | EntityData, name: string): boolean {
  if (source instanceof InstanceState)
    return source.mapper.root.linksOut.some((link) => link.childNames.includes(name) && source.heldParent(link));
  return !!source.related?.some(({ relationship: { link, toParent } }) => toParent && link?.childNames.includes(name));
}

const WHAT = 'The identity of save()';

function identityOf(
  unit: UnitOfWork,
  source: InstanceState | EntityData,
  { given, path }: { readonly given: unknown; readonly path: Path },
  attributes: readonly Attribute[],
  wanted: unknown,
): Identity | undefined {
  const { mapper } = source;
  const identity = !isPlainObject(wanted)
    ? attributes.map((attribute) => expectedValue(unit, source, attribute))
    : Object.entries(wanted).map(([name, value]) => {
        if (value === undefined)
          throw invalidValue(mapper.name, name, 'the identity function gave undefined for it', path);
        const attribute = attributeNamed(mapper, name, WHAT);
        // The row holds what the validators made of the data's value.
        if (!(source instanceof InstanceState) && value === (given as Values)[name])
          return source.given(attribute.name);
        return value === null ? null : fitColumn(attribute.rules, value, mapper.name, path);
      });
  const computed = attributes.find((_, at) => nodeOf(identity[at]));
  if (computed) throw invalidValue(mapper.name, computed.name, 'an identity cannot be an SQL expression', path);
  return !identity.includes(undefined) && identity.some((part) => part !== null) ? identity : undefined;
}

/** The entity that was given, or else the class of the data. */
function kindOf(unit: UnitOfWork, model: Mapper | undefined, given: unknown, path: Path): InstanceState | Mapper {
  const state = entityState(given, model ?? unit.catalog.mapperFor(given));
  if (state && (!model || state.mapper.isA(model))) return state;
  if (!model)
    throw new QueryError(
      `save() needs an entity, and got ${describeValue(given)}. For plain data, write save(Model, data).`,
    );
  if (!state) return classFor(model, given, path);
  const place = path.length > 0 ? ` (at ${showPath(path)})` : '';
  throw new ValidationError(`save() expected a ${model.name}${place}, and got a ${state.mapper.name}.`, {
    model: model.name,
    path,
  });
}

/** Checks one thing to save, and works out what finds its row. Nothing changes. */
export function readInput(
  unit: UnitOfWork,
  model: Mapper | undefined,
  given: unknown,
  path: Path,
  identity: unknown,
): Input {
  const kind = kindOf(unit, model, given, path);
  const mapper = kind instanceof InstanceState ? kind.mapper : kind;
  unit.catalog.admit(mapper);
  const source = kind instanceof InstanceState ? kind : parseSavedData(mapper, given, path);
  const wanted =
    identity === undefined || isStored(source)
      ? mapper.keyNames
      : typeof identity === 'function'
        ? identity(given)
        : identity;
  const attributes = attributesNamed(mapper, isPlainObject(wanted) ? Object.keys(wanted) : wanted, WHAT);
  return { source, path, attributes, identity: identityOf(unit, source, { given, path }, attributes, wanted) };
}
