import { NONE, nodeOf } from '@athanor/core/internal';
import type { Attribute } from '../mapping/attributes.js';
import { layoutOf } from '../mapping/configure.js';
import type { ChangeRecord } from '../state/change-record.js';
import { givenValue } from '../state/column-edits.js';
import { describeEntity } from '../state/entities.js';
import { EntityData } from '../state/entity-data.js';
import { stepsOf } from '../state/expression-steps.js';
import { copyValue, holdsValue } from '../state/foreign-keys.js';
import type { InstanceState } from '../state/instance-state.js';
import { checkSameRow } from '../state/ownership.js';
import type { Intake, Source } from './intake.js';
import { isForeign } from './intake-targets.js';

// Which columns of an entity from outside go to the session's own. They go as data, through the checks of `set`.

/** The attributes of the links along which a source's parent is set as an entity, and not by its key. */
function setThroughParents({ state, parents }: ChangeRecord): ReadonlySet<string> {
  const links = state.isNew ? layoutOf(state.mapper).links.filter((link) => state.heldParent(link)) : parents.keys();
  return new Set([...links].flatMap(({ childNames }) => childNames));
}

/** What a new entity was given. Its key and class only name the row, and must agree with it. */
function givenData(state: InstanceState, target: InstanceState, skipped: ReadonlySet<string>): EntityData {
  const { mapper, values } = state;
  const data = new EntityData(mapper, state.path ?? NONE);
  for (const attribute of mapper.attributes) {
    const { name, column } = attribute;
    if (!state.hasValue(name) || skipped.has(name) || attribute === mapper.discriminator) continue;
    if (column.primaryKey) {
      checkSameRow(target, name, values[name], data.path);
      continue;
    }
    const given = givenValue(state, attribute);
    if (given !== undefined) data.checkLater(attribute, given);
    data.attributes.push(attribute);
    data.values.push(given ?? copyValue(attribute, values[name]));
  }
  return data;
}

/** The loaded values that `merge` copies besides the changes, which are those that differ from the target's. */
function unchangedValues(intake: Intake, source: Source, record: ChangeRecord): Attribute[] {
  const { state, from } = source;
  const { mapper, values } = state;
  const target = source.target as InstanceState;
  const isCopy = isForeign(intake, state);
  // An old value must not bring back a soft-deleted row, or take a child from the parent that it has now.
  const isKept = (attribute: Attribute): boolean =>
    !isCopy && (attribute === mapper.softDelete || (!!from && layoutOf(mapper).linksByAttribute.has(attribute.name)));
  const differing = mapper.attributes.filter(
    (attribute) =>
      state.hasValue(attribute.name) &&
      !(
        attribute.rules.generated ||
        attribute.column.primaryKey ||
        nodeOf(values[attribute.name]) ||
        isKept(attribute)
      ) &&
      !record.columns.some((change) => change.attribute === attribute) &&
      !holdsValue(target, attribute.name, values[attribute.name]),
  );
  const overwritten = isCopy || mapper.version ? NONE : differing.filter(({ name }) => target.hasValue(name));
  if (overwritten.length > 0) {
    intake.core.warn({
      code: 'STALE_MERGE',
      message: `merge() puts back an old ${overwritten.map(({ name }) => name).join(', ')} of ${describeEntity(state)}, which has changed since that entity was read. To write only your own changes, use save().`,
    });
  }
  return differing;
}

/** What was changed on a stored entity, with the version that the changes rest on. */
function changedData(
  intake: Intake,
  source: Source,
  record: ChangeRecord,
  skipped: ReadonlySet<string>,
  isFirst: boolean,
): EntityData {
  const { state, from } = source;
  const data = new EntityData(state.mapper, NONE);
  const attributes = record.columns.map(({ attribute }) => attribute);
  const version = state.mapper.version?.attribute;
  if (intake.mode === 'merge' && isFirst) attributes.push(...unchangedValues(intake, source, record));
  else if (version && (!from || attributes.length > 0)) {
    const isOutdated = !holdsValue(source.target as InstanceState, version.name, state.values[version.name]);
    if (isOutdated) attributes.push(version);
  }
  for (const attribute of attributes) {
    for (const step of skipped.has(attribute.name) ? NONE : stepsOf(state.values[attribute.name])) {
      data.attributes.push(attribute);
      data.values.push(copyValue(attribute, step));
    }
  }
  return data;
}

/**
 * The columns to set on the target of a source whose row exists. A cascade may reach several objects for one row. Only
 * the first, which is the nearest to the root, gives `merge` the values that it merely loaded.
 */
export function columnData(intake: Intake, source: Source, record: ChangeRecord, isFirst: boolean): EntityData {
  const skipped = setThroughParents(record);
  return source.state.isNew
    ? givenData(source.state, source.target as InstanceState, skipped)
    : changedData(intake, source, record, skipped, isFirst);
}
