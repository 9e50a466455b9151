import { nodeOf } from '../expressions/operands.js';
import { takesJsonNull } from '../types/data-type.js';
import { describeValue, isPlainObject, NONE, setOwn, showName } from '../util/values.js';
import { defaultValue, invalidValue, type Path } from './column-values.js';
import type { EmbeddedPart, EmbeddedShape } from './definitions.js';

// Between an embedded value as users give and get it, `{ amount }`, and its columns, `{ 'credit.amount' }`.

type Values = Record<string, unknown>;

/** Whether this can be the value of an embedded attribute: a plain object, or an instance of a class. */
export const isComposite = (value: unknown): value is Values =>
  Object.prototype.toString.call(value) === '[object Object]' && !nodeOf(value);

/** Whether a part was declared to take null. Its column may allow NULL only for the sake of the value around it. */
const takesNull = ({ options }: EmbeddedPart): boolean => options.nullable || takesJsonNull(options);

/** Adds to `into` the columns that a value gives. A part that it leaves out stays out. */
export function flattenValue(
  shape: EmbeddedShape,
  value: unknown,
  into: Values,
  owner: string,
  path: Path = NONE,
): Values {
  if (value === undefined) return into;
  if (value === null && shape.nullable) {
    for (const { key, options } of shape.leaves) if (!options.generated) into[key] = null;
    return into;
  }
  const names = (): string => [...shape.parts.keys()].join(', ');
  if (!isComposite(value))
    throw invalidValue(owner, shape.name, `expected an object with ${names()}, got ${describeValue(value)}`, path);
  const isData = isPlainObject(value);
  const stray = isData ? Object.keys(value).find((key) => !shape.parts.has(key)) : undefined;
  if (stray !== undefined)
    throw invalidValue(owner, shape.name, `it has no part ${showName(stray)}, only ${names()}`, path);
  if (!isData && ![...shape.parts.keys()].some((name) => name in value))
    throw invalidValue(owner, shape.name, `expected an object with ${names()}, got ${describeValue(value)}`, path);
  for (const [name, part] of shape.parts) {
    const given = isData && !Object.hasOwn(value, name) ? undefined : value[name];
    if (part.kind === 'embedded') flattenValue(part, given, into, owner, path);
    else if (given === null && !takesNull(part))
      throw invalidValue(owner, part.key, 'it cannot be null; give it a value, or add .nullable() to the column', path);
    // A value that was read from another row brings its generated parts along.
    else if (given !== undefined && !part.options.generated) into[part.key] = given;
  }
  return into;
}

/** Data with each embedded value replaced by its columns. `shapeOf` gives the embedded value of a name. */
export function flattenData(
  data: Readonly<Values>,
  shapeOf: (name: string) => EmbeddedShape | undefined,
  owner: string,
  path?: Path,
): Readonly<Values> {
  if (!Object.keys(data).some(shapeOf)) return data;
  const flat: Values = {};
  for (const [name, value] of Object.entries(data)) {
    const shape = shapeOf(name);
    if (shape) flattenValue(shape, value, flat, owner, path);
    else setOwn(flat, name, value);
  }
  return flat;
}

/** Whether a nullable value is null. `read` gives the value of each column. */
export const isAbsent = ({ nullable, leaves }: EmbeddedShape, read: (key: string) => unknown): boolean =>
  nullable && leaves.every(({ key }) => read(key) === null);

/** How `nestValue` makes a value. */
export interface Nesting {
  /** Gives it its class. Otherwise it is a plain object. */
  readonly withClass?: boolean;
  /** Makes its hidden parts not enumerable, so that JSON and logs leave them out. */
  readonly unlistsHidden?: boolean;
  /** What to show of a column, or `undefined` to leave it out. */
  show?(part: EmbeddedPart, value: unknown): unknown;
}

/** A copy of an embedded value, from its columns. It is `undefined` if none of them is there. */
export function nestValue(shape: EmbeddedShape, read: (key: string) => unknown, how: Nesting = {}): unknown {
  if (isAbsent(shape, read)) return null;
  let value: Values | undefined;
  for (const [name, part] of shape.parts) {
    let item = part.kind === 'embedded' ? nestValue(part, read, how) : read(part.key);
    if (item !== undefined && part.kind === 'part' && how.show) item = how.show(part, item);
    if (item === undefined) continue;
    value ??= Object.create(how.withClass ? shape.prototype : Object.prototype) as Values;
    const enumerable = !(how.unlistsHidden && part.kind === 'part' && part.options.hidden);
    Object.defineProperty(value, name, { value: item, writable: true, enumerable, configurable: true });
  }
  return value;
}

/** A row with the columns of each embedded value replaced by that value. `shapeOf` gives the value that a column is in. */
export function nestRow(
  row: Readonly<Values>,
  shapeOf: (key: string) => EmbeddedShape | undefined,
  how?: Nesting,
): Values {
  const nested: Values = {};
  for (const [key, descriptor] of Object.entries(Object.getOwnPropertyDescriptors(row))) {
    const shape = shapeOf(key);
    if (!shape) Object.defineProperty(nested, key, descriptor);
    if (!shape || Object.hasOwn(nested, shape.name)) continue;
    const value = nestValue(shape, (each) => row[each], how);
    if (value !== undefined) setOwn(nested, shape.name, value);
  }
  return nested;
}

/**
 * The further columns that a change needs, where it gives some parts of a value that is null now: the defaults of the
 * other parts. It refuses a change that would leave a required part null.
 */
export function completion(
  shape: EmbeddedShape,
  given: (key: string) => unknown,
  current: (key: string) => unknown,
  owner: string,
  path: Path,
  wasNull = false,
): [key: string, value: unknown][] {
  if (shape.nullable && shape.leaves.every(({ key }) => (given(key) ?? null) === null)) return [];
  const isFilled = wasNull || (shape.nullable && shape.leaves.every(({ key }) => current(key) === null));
  return [...shape.parts.values()].flatMap((part) => {
    if (part.kind === 'embedded') return completion(part, given, current, owner, path, isFilled);
    if (!isFilled || given(part.key) !== undefined || part.options.generated) return [];
    if (part.options.default) return [[part.key, defaultValue(part.options, {}, {})] as [string, unknown]];
    if (part.options.nullable) return [];
    throw invalidValue(owner, part.key, `it is required where ${shape.name} is not null`, path);
  });
}

/** An embedded value of its class, or `null`, from an object that has its parts. */
export function valueOfParts(shape: EmbeddedShape, parts: Values): unknown {
  const isEmpty = (value: unknown, part: EmbeddedPart | EmbeddedShape): boolean =>
    value === null ||
    (part.kind === 'embedded' && [...part.parts].every(([name, inner]) => isEmpty((value as Values)[name], inner)));
  return shape.nullable && isEmpty(parts, shape) ? null : Object.setPrototypeOf(parts, shape.prototype);
}
