import { LimitError, limits, MappingError, ValidationError } from '@athanor/core';
import {
  describeValue,
  invalidValue,
  isPlainObject,
  isSameValue,
  NONE,
  type Path,
  showName,
  showPath,
} from '@athanor/core/internal';
import type { Attribute } from '../mapping/attributes.js';
import { layoutOf } from '../mapping/configure.js';
import type { Mapper } from '../mapping/mapper.js';
import type { Relationship } from '../mapping/relationship.js';
import { checkRelated, checkValue, checkWritable, entityState, referenceCopier } from './edits.js';
import { Handle } from './handles.js';
import type { InstanceState, Values } from './instance-state.js';

/** An entity that was given as it is, or the data of one. */
export type Item = InstanceState | EntityData;

/** What data says of one relationship. */
export type Related =
  | { readonly relationship: Relationship; readonly items: readonly Item[] }
  | { readonly relationship: Relationship; readonly copy: (state: InstanceState) => void };

/** Data for one entity that has been checked as far as it can be without knowing which entity that is. */
export class EntityData {
  readonly mapper: Mapper;
  readonly path: Path;
  readonly attributes: Attribute[];
  readonly values: unknown[];
  /** Values for hybrids and proxies, which are set through the entity. */
  virtual: (readonly [name: string, value: unknown])[] | undefined = undefined;
  related: Related[] | undefined = undefined;

  /** `room` is how many attributes may be set by index. */
  constructor(mapper: Mapper, path: Path, room = 0) {
    this.attributes = new Array(room);
    this.values = new Array(room);
    this.mapper = mapper;
    this.path = path;
  }

  given(name: string): unknown {
    return this.values[this.attributes.findIndex((attribute) => attribute?.name === name)];
  }
}

const at = (path: Path): string => (path.length > 0 ? ` (at ${showPath(path)})` : '');

/** The class that data names by its discriminator, or else `mapper`. */
export function classFor(mapper: Mapper, data: unknown, path: Path = NONE): Mapper {
  const name = mapper.options.discriminator;
  const identity = name !== undefined && isPlainObject(data) ? data[name] : undefined;
  if (identity === undefined || identity === mapper.identity) return mapper;
  const known = mapper.descendants().filter((each) => each.identity !== undefined);
  const chosen = known.find((each) => each.identity === identity);
  if (chosen) return chosen;
  throw invalidValue(
    mapper.name,
    name as string,
    `expected one of ${known.map((each) => JSON.stringify(each.identity)).join(', ')}`,
    path,
  );
}

function parseItem(
  owner: InstanceState | undefined,
  relationship: Relationship,
  given: unknown,
  parent: Path,
  path: Path,
  depth: number,
): Item {
  if (!isPlainObject(given) || (Object.getPrototypeOf(given) !== Object.prototype && entityState(given)))
    return checkRelated(owner, relationship, given, parent);
  const { target } = relationship;
  const mapper = classFor(target, given, path);
  if (mapper.root !== target.root)
    throw invalidValue(
      target.name,
      target.options.discriminator as string,
      `a ${mapper.name} has its own table, so it cannot be in ${relationship.label}`,
      path,
    );
  return parseData(mapper, given, undefined, path, depth + 1, owner);
}

function parseRelated(
  owner: InstanceState | undefined,
  relationship: Relationship,
  value: unknown,
  path: Path,
  depth: number,
): Related {
  const { name, many } = relationship;
  checkWritable(relationship, path);
  if (many) {
    if (!Array.isArray(value))
      throw invalidValue(relationship.owner.name, name, `expected a list, got ${describeValue(value)}`, path);
    const items = new Array<Item>(value.length);
    for (let index = 0; index < items.length; index++) {
      items[index] = parseItem(
        owner,
        relationship,
        value[index],
        path,
        path.length === 0 ? [name, index] : [...path, name, index],
        depth,
      );
    }
    return { relationship, items };
  }
  const handle = Handle.open(value);
  if (handle) return { relationship, copy: referenceCopier(relationship, handle, path) };
  return {
    relationship,
    items: value === null ? NONE : [parseItem(owner, relationship, value, path, [...path, name], depth)],
  };
}

/** Checks a value while its entity shows the rest of the data, so that a validator can compare two columns. */
function checkAmong(
  { entity, values }: InstanceState,
  parsed: EntityData,
  data: Values,
  own: Attribute,
  value: unknown,
): unknown {
  const { mapper, path } = parsed;
  const others = mapper.attributes.filter(
    (each) => each !== own && Object.hasOwn(data, each.name) && data[each.name] !== undefined,
  );
  const before = others.map(({ name }) => (Object.hasOwn(values, name) ? values[name] : undefined));
  for (const { name } of others) values[name] = parsed.given(name) ?? data[name];
  try {
    return checkValue(mapper, own, value, entity, path);
  } finally {
    // Backwards, since taking away the last property of an object keeps it fast.
    for (let at = others.length - 1; at >= 0; at--) {
      if (before[at] === undefined) delete values[others[at].name];
      else values[others[at].name] = before[at];
    }
  }
}

/** Checks data for an entity of a class, with all that is nested in it. Nothing changes. */
export function parseData(
  mapper: Mapper,
  data: unknown,
  state: InstanceState | undefined,
  path: Path = NONE,
  depth = 0,
  top = state,
): EntityData {
  if (!isPlainObject(data)) {
    throw new ValidationError(
      `The data of a ${mapper.name}${at(path)} is a plain object, not ${describeValue(data)}.`,
      { model: mapper.name, path },
    );
  }
  if (depth > limits.nesting) {
    const message = `The data is circular or nested deeper than ${limits.nesting} levels (at ${showPath(path.slice(0, 6))}…). Make the entities one by one.`;
    throw new ValidationError(message, { model: mapper.name, path, cause: new LimitError(message) });
  }
  const keys = Object.keys(data);
  const parsed = new EntityData(mapper, path, keys.length);
  let count = 0;
  for (let index = 0; index < keys.length; index++) {
    const key = keys[index];
    let member = mapper.members.get(key);
    if (member?.kind === 'synonym') member = mapper.members.get(member.target);
    const value = data[key];
    if (!member || member.kind === 'method') {
      const message = `${mapper.name} has no attribute ${showName(key)}${at(path)}. It has ${[...mapper.members.keys()].join(', ')}.`;
      throw new ValidationError(message, { model: mapper.name, attribute: key, path: [...path, key] });
    }
    if (value === undefined) continue;
    if (member.kind === 'column') {
      parsed.values[count] =
        state && member.rules.validators.length > 0
          ? checkAmong(state, parsed, data, member, value)
          : checkValue(mapper, member, value, data, path);
      parsed.attributes[count++] = member;
    } else if (member.kind === 'relationship') {
      layoutOf(mapper);
      const related = parseRelated(top, member, value, path, depth);
      parsed.related = parsed.related ? [...parsed.related, related] : [related];
    } else if (member.kind === 'proxy' || (member.kind === 'hybrid' && member.sides.set)) {
      parsed.virtual ??= [];
      parsed.virtual.push([member.name, value]);
    } else {
      throw invalidValue(mapper.name, key, 'it is read-only, so leave it out', path);
    }
  }
  if (count < keys.length) parsed.attributes.length = parsed.values.length = count;
  return parsed;
}

/** Refuses nested data that would change a key of the entity that it merges into. */
export function checkSameKey({ mapper, values }: InstanceState, parsed: EntityData): void {
  if (!mapper.isA(parsed.mapper))
    throw invalidValue(
      mapper.name,
      mapper.discriminator?.name ?? '',
      'nested data cannot change the class of an entity',
      parsed.path,
    );
  for (const { name, type } of mapper.key) {
    const given = parsed.given(name);
    if (given === undefined || values[name] === undefined || isSameValue(type, given, values[name])) continue;
    throw invalidValue(
      mapper.name,
      name,
      'nested data cannot change a key; to point at another row, assign its entity or the foreign key',
      parsed.path,
    );
  }
}

/** Refuses to make an entity of a class that has none. */
export function checkConcrete(mapper: Mapper, path?: Path): void {
  if (!mapper.abstract) return;
  const name = mapper.options.discriminator;
  if (path && name) throw invalidValue(mapper.name, name, 'it is required, to say which subclass is meant', path);
  throw new MappingError(
    `${mapper.name} is abstract, or has no identity, so it has no entities of its own. Make one of a subclass.`,
  );
}
