import { type Context, QueryError } from '@athanor/core';
import {
  attributeValue,
  type ColumnNode,
  compare,
  conditionNode,
  constant,
  deletionMark,
  type Environment,
  type Expr,
  FALSE,
  type Lifted,
  logical,
  NONE,
  showName,
  test,
  toStored,
} from '@athanor/core/internal';
import type { Attribute } from './attributes.js';
import type { Mapper } from './mapper.js';
import type { FilterFunction } from './options.js';
import type { View } from './view.js';

/** To lift a restriction is to turn it off. In a `Lifted` list this is soft deletion, `:name` a filter, and `*` all filters. */
export const WITH_DELETED = '#deleted';

/** The classes that a database knows. */
export interface Families {
  /** The class and those of its subclasses that are known, parents first. */
  familyOf(mapper: Mapper): readonly Mapper[];
}

/** What a session compiles its statements for. */
export interface SessionEnvironment extends Environment {
  readonly catalog?: Families | undefined;
  readonly context?: Context | undefined;
  /** The filters that the session's option `withoutFilters` turns off. */
  readonly lifted?: Lifted | undefined;
}

export function familyOf(mapper: Mapper, { catalog }: SessionEnvironment): readonly Mapper[] {
  return catalog ? catalog.familyOf(mapper) : mapper.descendants();
}

function isLifted(name: string, lifted: Lifted, environment: SessionEnvironment): boolean {
  const lifts = (names: Lifted): boolean => names.includes('*') || names.includes(`:${name}`);
  return lifts(lifted) || lifts(environment.lifted ?? NONE);
}

function runFilter(view: View, name: string, make: FilterFunction, { context = {} }: SessionEnvironment): Expr {
  const strict = new Proxy(
    {},
    {
      has: (_, key) => key in context,
      get(_, key) {
        const value = context[key as string];
        if ((value !== undefined && value !== null) || typeof key !== 'string') return value;
        throw new QueryError(
          `The filter ${name} of ${view.mapper.name} needs ${showName(key)} in the session's context. ` +
            `Pass { context: { ${key} } } to the session, or lift the filter with withoutFilters('${name}').`,
        );
      },
    },
  );
  return view.evaluate((c) => conditionNode(make(c, strict)));
}

/** True for the rows of these classes. */
export function isOneOf(view: View, classes: readonly Mapper[]): Expr {
  const { column, type } = view.mapper.discriminator as Attribute;
  const terms = classes
    .filter((mapper) => mapper.identity !== undefined)
    .map((mapper) => compare('=', view.column(column), constant(toStored(type, mapper.identity) as string, type)));
  return terms.length === 0 ? FALSE : logical('or', terms);
}

function isLive(view: View, { column, type }: Attribute): Expr {
  const node = view.column(column);
  const isNull = test('isNull', node);
  if (deletionMark(type)?.live === null) return isNull;
  return column.nullable ? logical('or', [isNull, test('not', node)]) : test('not', node);
}

/** The conditions of one class. With `parent`, only those that it adds to the parent's. */
function ownConditions(
  view: View,
  parent: Mapper | undefined,
  environment: SessionEnvironment,
  lifted: Lifted,
): Expr[] {
  const { softDelete, filters } = view.mapper;
  const conditions = filters
    .filter(
      ([name, make]) => !isLifted(name, lifted, environment) && !parent?.filters.some((filter) => filter[1] === make),
    )
    .map(([name, make]) => runFilter(view, name, make, environment));
  if (softDelete && softDelete !== parent?.softDelete && !lifted.includes(WITH_DELETED))
    conditions.push(isLive(view, softDelete));
  return conditions;
}

/** What every row of a model must meet: its class, its filters and soft deletion, and those of its subclasses. */
export function restrictionsOf(
  view: View,
  family: readonly Mapper[],
  environment: SessionEnvironment,
  lifted: Lifted,
): Expr[] {
  const { mapper } = view;
  const conditions = mapper.declaration.inheritance === 'single' ? [isOneOf(view, family)] : [];
  conditions.push(...ownConditions(view, undefined, environment, lifted));
  for (const subclass of family.slice(1)) {
    const added = ownConditions(view.of(subclass), subclass.parent, environment, lifted);
    if (added.length === 0) continue;
    const isOther = test(
      'not',
      isOneOf(
        view,
        family.filter((member) => member.isA(subclass)),
      ),
    );
    conditions.push(logical('or', [isOther, logical('and', added)]));
  }
  return conditions;
}

/** A value that a filter requires of an attribute: 7 for `tenantId`, from `c.tenantId.eq(context.tenantId)`. */
export interface FilterValue {
  readonly filter: string;
  readonly attribute: Attribute;
  readonly value: unknown;
}

/** The filters of a model that are in force, each by its name and with its condition. */
export function filterConditions(
  { filters, view }: Mapper,
  environment: SessionEnvironment,
  lifted: Lifted = NONE,
): (readonly [name: string, condition: Expr])[] {
  return filters
    .filter(([name]) => !isLifted(name, lifted, environment))
    .map(([name, make]) => [name, runFilter(view, name, make, environment)]);
}

const NO_FILTERS = { filterValues: NONE, isWhole: true };

/** The values that a model's filters require. `isWhole` is false if the filters have other conditions too. */
export function filterValuesOf(
  mapper: Mapper,
  environment: SessionEnvironment,
  lifted: Lifted = NONE,
): { readonly filterValues: readonly FilterValue[]; readonly isWhole: boolean } {
  if (mapper.filters.length === 0) return NO_FILTERS;
  const filterValues: FilterValue[] = [];
  let isWhole = true;
  for (const [filter, condition] of filterConditions(mapper, environment, lifted)) {
    for (const term of condition.kind === 'logical' && condition.operator === 'and' ? condition.terms : [condition]) {
      const sides = term.kind === 'compare' && term.operator === '=' ? [term.left, term.right] : NONE;
      const column = sides.find((side): side is ColumnNode => side.kind === 'column')?.definition;
      const given = sides.find((side) => side.kind === 'param');
      if (column && given?.kind === 'param' && mapper.parts.some((part) => part.columns.get(column.key) === column)) {
        const attribute = mapper.attribute(column.key);
        filterValues.push({ filter, attribute, value: attributeValue(attribute.type, given.value) });
      } else {
        isWhole = false;
      }
    }
  }
  return { filterValues, isWhole };
}
