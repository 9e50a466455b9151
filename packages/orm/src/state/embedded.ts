import {
  defaultValue,
  type EmbeddedPart,
  type EmbeddedShape,
  flattenValue,
  invalidValue,
} from '@athanor/core/internal';
import { assign } from './assign.js';
import { stateOf } from './entities.js';
import { PRINT } from './printing.js';
import type { Values } from './tokens.js';

// The object that `customer.credit` gives holds nothing. Its properties read and assign the entity's own attributes,
// such as 'credit.amount', so it is never out of date and every change through it is tracked.

const liveValues = new WeakMap<object, Map<EmbeddedShape, Values>>();

const isNull = (shape: EmbeddedShape, read: (key: string) => unknown): boolean =>
  shape.nullable && shape.leaves.every(({ key }) => (read(key) ?? null) === null);

/** How `console.log` shows a live value: with values in place of accessors. */
function printable(this: Values): object {
  const shown = Object.keys(this).map((key) => [key, { value: this[key], enumerable: true }]);
  return Object.create(Object.getPrototypeOf(this), Object.fromEntries(shown));
}

function assignPart(entity: Values, shape: EmbeddedShape, name: string, value: unknown): void {
  const owner = stateOf(entity).mapper.name;
  const { key, options } = shape.parts.get(name) as EmbeddedPart;
  // Data passes over these two, and an assignment refuses them.
  if (value === undefined || options.generated) entity[key] = value;
  else assign(stateOf(entity), flattenValue(shape, { [name]: value }, {}, owner));
}

function makeLive(entity: Values, shape: EmbeddedShape): Values {
  const live = Object.create(shape.prototype, { [PRINT]: { value: printable, configurable: true } });
  for (const [name, part] of shape.parts) {
    const isPart = part.kind === 'part';
    Object.defineProperty(live, name, {
      get: () => (isPart ? entity[part.key] : readEmbedded(entity, part)),
      set: (value) => (isPart ? assignPart(entity, shape, name, value) : replaceEmbedded(entity, part, value)),
      // So a hidden part stays out of logs and JSON, and a deferred one is not read by a spread.
      enumerable: !isPart || (!part.options.hidden && part.options.deferred === undefined),
      configurable: true,
    });
  }
  return live;
}

/** The value of an embedded attribute: `null`, or one object that shows the entity's columns as they are now. */
export function readEmbedded(entity: Values, shape: EmbeddedShape): Values | null {
  if (isNull(shape, (key) => entity[key])) return null;
  const known = liveValues.get(entity) ?? new Map<EmbeddedShape, Values>();
  const live = known.get(shape) ?? makeLive(entity, shape);
  liveValues.set(entity, known.set(shape, live));
  return live;
}

/**
 * Gives the function that turns the live objects of a value into plain ones, which keep what they show now. Without
 * that, `[a.credit, b.credit] = [b.credit, a.credit]` would give both the same.
 */
function prepareRelease(entity: Values, shape: EmbeddedShape): () => void {
  const live = liveValues.get(entity)?.get(shape);
  if (!live) return () => undefined;
  const { values } = stateOf(entity);
  const isKnown = (part: EmbeddedPart | EmbeddedShape): boolean =>
    part.kind === 'embedded' || part.options.deferred === undefined || Object.hasOwn(values, part.key);
  const shown = [...shape.parts].map(([name, part]) => [name, isKnown(part) ? live[name] : undefined] as const);
  const inner = [...shape.parts.values()].flatMap((part) =>
    part.kind === 'embedded' ? prepareRelease(entity, part) : [],
  );
  return () => {
    for (const [name, value] of shown) Object.defineProperty(live, name, { value, writable: true });
    for (const release of inner) release();
    liveValues.get(entity)?.delete(shape);
  };
}

/** Makes the parts that a new value leaves out null, or refuses it. Those that a spread would not copy stay as they are. */
function clearMissing(shape: EmbeddedShape, columns: Values, owner: string): void {
  for (const part of shape.parts.values()) {
    if (part.kind === 'embedded') {
      const isLeftOut = part.leaves.every(({ key }) => columns[key] === undefined);
      if (isLeftOut && part.nullable) flattenValue(part, null, columns, owner);
      else clearMissing(part, columns, owner);
      continue;
    }
    const { hidden, deferred, generated, nullable, default: initial } = part.options;
    if (columns[part.key] !== undefined || hidden || generated || deferred !== undefined) continue;
    if (!initial && !nullable)
      throw invalidValue(owner, part.key, 'it is required; to change some parts, assign those, or use set()');
    columns[part.key] = initial ? defaultValue(part.options, columns, {}) : null;
  }
}

/** Assigns a whole value. Its parts are copied, so a later change to the given object does not reach the entity. */
export function replaceEmbedded(entity: Values, shape: EmbeddedShape, value: unknown): void {
  if (value === liveValues.get(entity)?.get(shape) && value !== undefined) return;
  const owner = stateOf(entity).mapper.name;
  if (value === undefined) throw invalidValue(owner, shape.name, 'expected an object or null, got undefined');
  const columns = flattenValue(shape, value, {}, owner);
  if (value !== null) clearMissing(shape, columns, owner);
  const release = prepareRelease(entity, shape);
  assign(stateOf(entity), columns);
  release();
}
