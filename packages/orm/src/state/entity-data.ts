import { LimitError, limits, MappingError, ValidationError } from '@athanor/core';
import {
  describeValue,
  flattenData,
  invalidValue,
  isPlainObject,
  NONE,
  type Path,
  showName,
  showPath,
} from '@athanor/core/internal';
import type { Attribute } from '../mapping/attributes.js';
import { layoutOf } from '../mapping/configure.js';
import type { Mapper } from '../mapping/mapper.js';
import type { Relationship } from '../mapping/relationship.js';
import { branchForValue, withoutParent } from './any-parents.js';
import { checkValue, isValidatedAgainstEntity } from './column-edits.js';
import { entityState } from './entities.js';
import { Handle } from './handles.js';
import type { InstanceState } from './instance-state.js';
import { checkRelated, checkWritable, type Reference, referenceOf } from './relationship-edits.js';
import type { Values } from './tokens.js';

// Checks the plain data that `new`, `set` and `save` are given. `assign.ts` applies it.

/** An entity that was given as it is, or the data of one. */
export type Item = InstanceState | EntityData;

/** What data says of one relationship. */
export type Related =
  | { readonly relationship: Relationship; readonly items: readonly Item[] }
  | { readonly relationship: Relationship; readonly reference: Reference };

/** Data for one entity that has been checked as far as it can be without knowing which entity that is. */
export class EntityData {
  readonly mapper: Mapper;
  readonly path: Path;
  readonly attributes: Attribute[];
  /** The value for each of `attributes`. Read it through `given` or `valuesFor`, which finish its check. */
  readonly values: unknown[];
  /** Values for hybrids and proxies, which are set through the entity. */
  virtual: (readonly [name: string, value: unknown])[] | undefined = undefined;
  related: Related[] | undefined = undefined;
  /** A list in it stands for all the rows of its relationship, even if the entity has loaded only some. */
  meansAllRows = false;
  /** What was given for the attributes whose validators take the entity, before those converted it. */
  unconverted: Map<Attribute, unknown> | undefined = undefined;
  /** Those of them whose validators have yet to run. */
  #unchecked: Set<Attribute> | undefined = undefined;

  /** `room` is how many attributes may be set by index. */
  constructor(mapper: Mapper, path: Path, room = 0) {
    this.attributes = new Array(room);
    this.values = new Array(room);
    this.mapper = mapper;
    this.path = path;
  }

  /** Leaves the check of an attribute's value until the entity is known. */
  checkLater(attribute: Attribute, given: unknown): void {
    this.unconverted = (this.unconverted ?? new Map<Attribute, unknown>()).set(attribute, given);
    this.#unchecked = (this.#unchecked ?? new Set<Attribute>()).add(attribute);
  }

  /** The entities that it holds, at any depth. */
  entities(): InstanceState[] {
    return (this.related ?? NONE).flatMap((each) =>
      'items' in each ? each.items.flatMap((item) => (item instanceof EntityData ? item.entities() : item)) : [],
    );
  }

  /** The same data with other entities in place of those. */
  withEntities(swap: (entity: InstanceState) => InstanceState): EntityData {
    if (this.entities().length === 0) return this;
    const swapped = (item: Item): Item => (item instanceof EntityData ? item.withEntities(swap) : swap(item));
    const related = this.related?.map((each) => ('items' in each ? { ...each, items: each.items.map(swapped) } : each));
    const copy = Object.assign(new EntityData(this.mapper, this.path), this, { related });
    copy.#unchecked = this.#unchecked && new Set(this.#unchecked);
    return copy;
  }

  /** The checked value of one attribute. A value that is needed to find the entity is checked against the data alone. */
  given(name: string): unknown {
    const at = this.attributes.findIndex((attribute) => attribute.name === name);
    const attribute = this.attributes[at];
    if (this.#unchecked?.has(attribute)) {
      const data = Object.fromEntries(this.attributes.map((each, index) => [each.name, this.values[index]]));
      this.values[at] = checkValue(this.mapper, attribute, this.values[at], data, this.path);
      this.#unchecked.delete(attribute);
    }
    return this.values[at];
  }

  /** All the values, checked for this entity. Its validators see the entity's own values, covered by the rest of the data. */
  valuesFor({ entity, values: own }: InstanceState): readonly unknown[] {
    if (!this.#unchecked?.size) return this.values;
    const { attributes, mapper, path } = this;
    const values = [...this.values];
    for (const attribute of this.#unchecked) {
      const at = attributes.indexOf(attribute);
      const others = attributes.flatMap(({ name }, index) => (index === at ? [] : [[name, values[index]] as const]));
      values[at] = covered(own, others, () => checkValue(mapper, attribute, values[at], entity, path));
    }
    return values;
  }
}

/** Runs `work` while an entity's values show these entries. */
function covered<T>(values: Values, entries: readonly (readonly [string, unknown])[], work: () => T): T {
  const before = entries.map(([name]) => (Object.hasOwn(values, name) ? values[name] : undefined));
  for (const [name, value] of entries) values[name] = value;
  try {
    return work();
  } finally {
    // Backwards, since taking away the last property of an object keeps it fast.
    for (let at = entries.length - 1; at >= 0; at--) {
      if (before[at] === undefined) delete values[entries[at][0]];
      else values[entries[at][0]] = before[at];
    }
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

function pastLimit({ name }: Mapper, path: Path, message: string): ValidationError {
  return new ValidationError(message, { model: name, path, cause: new LimitError(message) });
}

/** Parses the relationships in one piece of data, at every depth. */
class NestedParser {
  /** The entity that the outermost data is for, whose session the entities in it must not contradict. */
  readonly #top: InstanceState | undefined;
  readonly meansAllRows: boolean;
  #depth = 0;
  #count = 0;

  constructor(top: InstanceState | undefined, meansAllRows: boolean) {
    this.#top = top;
    this.meansAllRows = meansAllRows;
  }

  parse(relationship: Relationship, value: unknown, path: Path): Related {
    const { name, many } = relationship;
    checkWritable(relationship, path);
    if (many) {
      if (!Array.isArray(value))
        throw invalidValue(relationship.owner.name, name, `expected a list, got ${describeValue(value)}`, path);
      const items = new Array<Item>(value.length);
      for (let index = 0; index < items.length; index++) {
        const own = path.length === 0 ? [name, index] : [...path, name, index];
        items[index] = this.#item(relationship, value[index], path, own);
      }
      return { relationship, items };
    }
    const handle = Handle.open(value);
    if (handle) return { relationship, reference: referenceOf(relationship, handle, path) };
    return { relationship, items: value === null ? NONE : [this.#item(relationship, value, path, [...path, name])] };
  }

  #item(relationship: Relationship, given: unknown, parent: Path, path: Path): Item {
    if (!isPlainObject(given) || (Object.getPrototypeOf(given) !== Object.prototype && entityState(given)))
      return checkRelated(this.#top, relationship, given, parent);
    const { target } = relationship;
    const mapper = classFor(target, given, path);
    if (mapper.root !== target.root) {
      const reason = `a ${mapper.name} has its own table, so it cannot be in ${relationship.label}`;
      throw invalidValue(target.name, target.options.discriminator as string, reason, path);
    }
    if (++this.#depth > limits.nesting) {
      const where = showPath(path.slice(0, 6));
      const message = `The data is circular or nested deeper than ${limits.nesting} levels (at ${where}…). Make the entities one by one.`;
      throw pastLimit(mapper, path, message);
    }
    if (++this.#count > limits.nestedEntities) {
      const message = `The data has over ${limits.nestedEntities} nested entities${at(path)}. Save them in parts, or use bulkInsert().`;
      throw pastLimit(mapper, path, message);
    }
    const parsed = parse(mapper, given, undefined, path, this);
    this.#depth--;
    return parsed;
  }
}

function parse(
  mapper: Mapper,
  input: unknown,
  state: InstanceState | undefined,
  path: Path,
  given: NestedParser | undefined,
): EntityData {
  if (!isPlainObject(input)) {
    throw new ValidationError(
      `The data of a ${mapper.name}${at(path)} is a plain object, not ${describeValue(input)}.`,
      { model: mapper.name, path },
    );
  }
  const data =
    mapper.embedded.length > 0 ? flattenData(input, (name) => mapper.embeddedValue(name), mapper.name, path) : input;
  const keys = Object.keys(data);
  const parsed = new EntityData(mapper, path, keys.length);
  let nested = given;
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
      const waits = state ? member.rules.validators.length > 0 : isValidatedAgainstEntity(member);
      if (waits) parsed.checkLater(member, value);
      parsed.values[count] = waits ? value : checkValue(mapper, member, value, data, path);
      parsed.attributes[count++] = member;
    } else if (member.kind === 'anyParent' && value === null) {
      const { [key]: _, ...rest } = data;
      return parse(mapper, { ...rest, ...withoutParent(member) }, state, path, given);
    } else if (member.kind === 'relationship' || member.kind === 'anyParent') {
      layoutOf(mapper);
      nested ??= new NestedParser(state, false);
      const own = member.kind === 'anyParent' ? branchForValue(member, value, data[member.kindName], path) : member;
      const related = nested.parse(own, value, path);
      parsed.related = parsed.related ? [...parsed.related, related] : [related];
    } else if (member.kind === 'proxy' || (member.kind === 'hybrid' && member.sides.set)) {
      parsed.virtual ??= [];
      parsed.virtual.push([member.name, value]);
    } else {
      throw invalidValue(mapper.name, key, 'it is read-only, so leave it out', path);
    }
  }
  if (count < keys.length) parsed.attributes.length = parsed.values.length = count;
  parsed.meansAllRows = !!nested?.meansAllRows;
  return parsed;
}

/** Checks data for an entity of a class, with all that is nested in it. `state` is that entity, if it is known. Nothing changes. */
export const parseData = (mapper: Mapper, data: unknown, state?: InstanceState, path: Path = NONE): EntityData =>
  parse(mapper, data, state, path, undefined);

/** The same for the data of `save`, whose lists mean all rows. */
export const parseSavedData = (mapper: Mapper, data: unknown, path: Path): EntityData =>
  parse(mapper, data, undefined, path, new NestedParser(undefined, true));

/** Refuses to make an entity of a class that has none. */
export function checkConcrete(mapper: Mapper, path?: Path): void {
  if (!mapper.abstract) return;
  const name = mapper.options.discriminator;
  if (path && name) throw invalidValue(mapper.name, name, 'it is required, to say which subclass is meant', path);
  throw new MappingError(
    `${mapper.name} is abstract, or has no identity, so it has no entities of its own. Make one of a subclass.`,
  );
}
