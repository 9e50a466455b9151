import { acceptValue, invalidValue, isStandardSchema, nodeOf, type Path, valueNode } from '@athanor/core/internal';
import type { Attribute } from '../mapping/attributes.js';
import { layoutOf } from '../mapping/configure.js';
import type { Mapper } from '../mapping/mapper.js';
import { describeEntity } from './entities.js';
import { assignedExpression } from './expression-steps.js';
import { parentOf } from './foreign-keys.js';
import { followForeignKey, noteMove, noteReusedKey } from './graph.js';
import { detectInPlace } from './in-place.js';
import type { InstanceState } from './instance-state.js';
import { followMark } from './membership.js';
import { mayRedo, noteAssignment, replayedTime } from './replay.js';

// What happens when a user gives a column a value.

/** Checks a value that a user gave for a column, and gives what is kept of it. */
export function checkValue(
  mapper: Mapper,
  attribute: Attribute,
  value: unknown,
  entity: unknown,
  path?: Path,
): unknown {
  const { rules, name } = attribute;
  if (rules.generated) throw invalidValue(mapper.name, name, 'the database computes it, so leave it out', path);
  if (attribute === mapper.discriminator && value !== mapper.identity) {
    const reason = `it is always ${JSON.stringify(mapper.identity)} for a ${mapper.name}; use fromData() to make the class that it names`;
    throw invalidValue(mapper.name, name, reason, path);
  }
  if (typeof value === 'object' && value !== null && nodeOf(value)) {
    if (rules.primaryKey || attribute === mapper.version?.attribute)
      throw invalidValue(mapper.name, name, 'a key or version cannot be an SQL expression', path);
    valueNode(rules, value);
    return value;
  }
  if (value === undefined) throw invalidValue(mapper.name, name, 'it is undefined; assign null to clear it', path);
  return acceptValue(rules, value, mapper.name, entity, path);
}

/** Whether a validator of the attribute takes the entity too, and so may compare the value with other columns. */
export const isValidatedAgainstEntity = ({ rules: { validators } }: Attribute): boolean =>
  validators.length > 0 && validators.some((each) => !isStandardSchema(each) && each.length > 1);

/**
 * What the user gave such attributes of a new entity, before the validators converted it. If the entity turns out to
 * stand for a stored row, they run again, on that row.
 */
const givenValues = new WeakMap<InstanceState, Map<Attribute, readonly [given: unknown, kept: unknown]>>();

export function rememberGiven(state: InstanceState, attribute: Attribute, given: unknown): void {
  if (!state.isNew || !isValidatedAgainstEntity(attribute)) return;
  const known = givenValues.get(state) ?? new Map();
  givenValues.set(state, known.set(attribute, [given, state.values[attribute.name]]));
}

/** What `rememberGiven` was told of the attribute's present value, if anything. */
export function givenValue(state: InstanceState, attribute: Attribute): unknown {
  const [given, kept] = givenValues.get(state)?.get(attribute) ?? [];
  return kept === state.values[attribute.name] ? given : undefined;
}

/** Writes a value as it is, and moves the entity to the parent that a foreign key now names. */
export function writeColumn(state: InstanceState, attribute: Attribute, value: unknown): void {
  const { mapper } = state;
  const links = state.hasRelated || state.unit ? layoutOf(mapper).linksByAttribute.get(attribute.name) : undefined;
  if (!links) state.write(attribute, value);
  else {
    const formers = links.map((link) => parentOf(state, link));
    state.write(attribute, value);
    for (const [at, link] of links.entries()) {
      followForeignKey(state, link, value === null && (formers[at] !== null || state.isSevered(link)));
      noteMove(state, link, formers[at]);
      noteReusedKey(state, link);
    }
  }
  if (attribute === mapper.softDelete) followMark(state);
}

/** Sets a column to a checked value or expression that the user gave. */
export function setColumn(state: InstanceState, attribute: Attribute, value: unknown): void {
  const { unit } = state;
  const former = mayRedo(unit) ? state.values[attribute.name] : undefined;
  const isExpression = typeof value === 'object' && nodeOf(value) !== undefined;
  // Between two expressions the order is lost, but both count.
  const isSettled = isExpression && replayedTime() !== undefined && !!nodeOf(state.values[attribute.name]);
  if (isExpression && !state.isNew) {
    detectInPlace(state);
    writeColumn(state, attribute, assignedExpression(state, attribute, value));
  } else {
    writeColumn(state, attribute, value);
    if (attribute.isMutable) state.share(attribute);
  }
  if (state.isRowGone) warnOfDeleted(state, attribute);
  if (mayRedo(unit) && !isSettled)
    noteAssignment(unit, state, attribute, () => setColumn(state, attribute, value), { former, present: value });
}

function warnOfDeleted(state: InstanceState, { name }: Attribute): void {
  state.unit?.owner.warn({
    code: 'CHANGES_DROPPED',
    message: `${describeEntity(state)} is deleted, so the change to its ${name} is not stored. Make a new entity from its values.`,
  });
}

/** What assigning to a column attribute does. */
export function assignColumn(state: InstanceState, attribute: Attribute, value: unknown): void {
  // What the row says wins over what a constructor sets.
  if (state.isLoading) return;
  if (value === undefined && state.isNew && state.values[attribute.name] === undefined) return;
  setColumn(state, attribute, checkValue(state.mapper, attribute, value, state.entity));
  rememberGiven(state, attribute, value);
}
