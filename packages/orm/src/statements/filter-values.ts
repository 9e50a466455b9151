import type { ValidationError } from '@athanor/core';
import { fitColumn, invalidValue, isSameValue, nodeOf, type Path } from '@athanor/core/internal';
import type { Attribute } from '../mapping/attributes.js';
import type { Mapper } from '../mapping/mapper.js';
import type { FilterValue } from '../mapping/restrictions.js';

/** A value that the model made, checked as one that a user gave would be. */
export const fitted = (mapper: Mapper, { rules }: Attribute, value: unknown): unknown =>
  nodeOf(value) ? value : fitColumn(rules, value, mapper.name);

/** The error for a write that would put a row outside a filter, or reach one that is. */
export const outsideFilter = (mapper: Mapper, name: string, filter: string, path?: Path): ValidationError =>
  invalidValue(
    mapper.name,
    name,
    `the row would be outside the filter ${filter}; use the session's own value, or lift the filter with withoutFilters`,
    path,
  );

/** Refuses a value other than the one that a filter holds its attribute to, such as another tenant's id. */
export function checkFilterValue(
  mapper: Mapper,
  { attribute, value, filter }: FilterValue,
  given: unknown,
  path?: Path,
): void {
  if (nodeOf(given) || !isSameValue(attribute.type, given, value))
    throw outsideFilter(mapper, attribute.name, filter, path);
}
