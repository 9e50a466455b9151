import { Expression } from '@athanor/core';
import {
  type Assignment,
  attributeValue,
  type ColumnDefinition,
  flattenValue,
  invalidValue,
  isPlainObject,
  type Lifted,
  NODE,
  type Path,
  setOwn,
  type Values,
  valueNode,
  type Writable,
} from '@athanor/core/internal';
import type { Mapper } from '../mapping/mapper.js';
import { filterValuesOf, type SessionEnvironment } from '../mapping/restrictions.js';
import { checkFilterValue } from './filter-values.js';

/** A model's columns with the rules that it declared for them. */
export const writableOfModel = ({ name, attributes }: Mapper): Writable => ({
  name,
  columns: new Map(attributes.map((each): [string, ColumnDefinition] => [each.name, each.rules])),
});

/** Values by column attribute, where the given ones may also name synonyms and hybrids. */
export function columnValues(mapper: Mapper, given: Values, path?: Path): Values {
  const { members, attributes, relationships, anyParents } = mapper;
  const hasNoOthers = anyParents.length === 0 && members.size === attributes.length + relationships.length;
  if (!isPlainObject(given) || hasNoOthers) return given;
  const values = {};
  for (const [name, value] of Object.entries(given)) {
    const member = mapper.members.get(name);
    if (member?.kind === 'embedded') flattenValue(member, value, values, mapper.name, path);
    else if (member?.kind !== 'hybrid') setOwn(values, member?.kind === 'synonym' ? member.target : name, value);
    else if (value === undefined) continue;
    else if (member.sides.update)
      Object.assign(values, columnValues(mapper, member.sides.update(value, mapper.view.c), path));
    else throw invalidValue(mapper.name, name, 'a statement can only set a hybrid that has an update function', path);
  }
  return values;
}

/** The assignments of a statement on its real columns, checked against the filters, and with the next version. */
export function finishAssignments(
  mapper: Mapper,
  given: readonly Assignment[],
  environment: SessionEnvironment,
  lifted?: Lifted,
): Assignment[] {
  const { version, discriminator, options } = mapper;
  const { filterValues } = filterValuesOf(mapper, environment, lifted);
  const assignments = given.flatMap(({ column: { key }, value }) => {
    const attribute = mapper.attribute(key);
    const isOwnValue = value.kind === 'excluded' && value.name === attribute.column.name;
    if (attribute === discriminator && !isOwnValue)
      throw invalidValue(
        mapper.name,
        key,
        'a statement cannot change the class of a row; delete it and insert another',
      );
    for (const required of filterValues) {
      if (required.attribute !== attribute || isOwnValue) continue;
      checkFilterValue(
        mapper,
        required,
        value.kind === 'param' ? attributeValue(attribute.type, value.value) : undefined,
      );
    }
    return attribute === version?.attribute ? [] : [{ column: attribute.column, value }];
  });
  if (!version) return assignments;
  const { column } = version.attribute;
  const isCounter = typeof options.version !== 'object' || !options.version.next;
  const next = isCounter
    ? new Expression<number>(mapper.view.column(column)).plus(1)[NODE]
    : valueNode(column, version.next(undefined));
  return [...assignments, { column, value: next }];
}
