import { MappingError } from '@athanor/core';
import { deletionMark, fit, isIntegerType, isMisfit, showName } from '@athanor/core/internal';
import type { Attribute } from './attributes.js';
import { declareFilter } from './filter-names.js';
import type { Mapper } from './mapper.js';
import type { FilterFunction, ModelOptions } from './options.js';

/** The options that a class has from its parent, under its own. */
export function inheritOptions(parent: Mapper | undefined, own: ModelOptions): ModelOptions {
  if (!parent) return own;
  const { identity: _, abstract: __, comment, constraints, ...shared } = parent.options;
  // An option that is spelled out as undefined must not take away a parent's filter or soft deletion.
  const given = Object.fromEntries(Object.entries(own).filter(([, value]) => value !== undefined));
  return { ...shared, ...given, filters: { ...shared.filters, ...own.filters } };
}

/** Gives a table that the model did not make the model's own settings. Its names can no longer change. */
export function applySettings({ name, table, declaration: { options } }: Mapper): void {
  const { schema = table.schema, columnName, comment, naming, postgres, mysql, sqlite } = options;
  if (
    schema !== table.schema ||
    (columnName && table.columns.some((column) => column.name === column.key && columnName(column.key) !== column.key))
  ) {
    throw new MappingError(
      `${name} cannot rename ${table.name} or its columns, which exist already. Give schema and columnName to the table.`,
    );
  }
  const given = Object.entries({ comment, naming, postgres, mysql, sqlite }).filter(([, value]) => value !== undefined);
  if (given.length > 0) table.addSettings(Object.fromEntries(given));
}

function optionColumn(mapper: Mapper, option: string, name: string | undefined): Attribute | undefined {
  const member = name === undefined ? undefined : mapper.members.get(name);
  if (member?.kind === 'column' || name === undefined || mapper.declaration.tableless)
    return member as Attribute | undefined;
  throw new MappingError(
    `The option ${option} of ${mapper.name} names ${showName(name)}, which is not one of its columns. Add that column.`,
  );
}

/** Finds the columns that the key and the options name, and checks them. */
export function applyOptions(mapper: Mapper): void {
  const { options, parent, name, root } = mapper;
  mapper.key = root.table.primaryKey.map((column) => mapper.attribute(column.key));
  mapper.keyNames = mapper.key.map((attribute) => attribute.name);
  if (mapper.key.length === 0 && !mapper.declaration.tableless)
    throw new MappingError(`${name} has no primary key. Add .primaryKey() to a column.`);
  mapper.filters = Object.entries(options.filters ?? {}) as [string, FilterFunction][];
  for (const [name] of mapper.filters) declareFilter(name);
  mapper.softDelete = optionColumn(mapper, 'softDelete', options.softDelete);
  const { softDelete } = mapper;
  const live = softDelete && deletionMark(softDelete.type)?.live;
  if (softDelete && (live === undefined || (live === null && !softDelete.rules.nullable))) {
    throw new MappingError(
      `${name}.${softDelete.name} marks soft deletion, so it must be t.timestamp().nullable() or t.boolean().`,
    );
  }

  const version = typeof options.version === 'object' ? options.version : { column: options.version, next: undefined };
  const counter = optionColumn(mapper, 'version', version.column);
  if (counter && !version.next && !isIntegerType(counter.type))
    throw new MappingError(`${name}.${counter.name} is a version, so it must be an integer, or have a next function.`);
  if (counter?.column.primaryKey)
    throw new MappingError(
      `${name}.${counter.name} is a version, so it cannot be in the primary key. Give it a column of its own.`,
    );
  // Queries and bulk writes on the parent go by the parent's column, and would disagree with those on this class.
  for (const [option, own, above] of [
    ['softDelete', softDelete, parent?.softDelete],
    ['version', counter, parent?.version?.attribute],
  ] as const) {
    if (mapper.sharesRows && above && own !== above)
      throw new MappingError(
        `${name} shares rows with ${parent?.name}, whose ${option} is ${above.name}. Remove its own ${option}.`,
      );
  }
  const count = (current: unknown): unknown => (typeof current === 'bigint' ? current + 1n : Number(current ?? 0) + 1);
  mapper.version = counter && { attribute: counter, next: (version.next as typeof count | undefined) ?? count };

  mapper.discriminator = optionColumn(mapper, 'discriminator', options.discriminator);
  mapper.identity = mapper.declaration.twin ? parent?.identity : options.identity;
  if (mapper.sharesRows && (!mapper.discriminator || mapper.discriminator !== root.discriminator)) {
    throw new MappingError(
      `${name} shares rows with ${root.name}, so ${root.name} needs the option discriminator, naming the column that tells them apart.`,
    );
  }
  if (mapper.identity === undefined) {
    if (mapper.sharesRows && !options.abstract)
      throw new MappingError(
        `${name} needs an identity: its value of ${mapper.discriminator?.name}. If it has no rows of its own, add abstract: true.`,
      );
  } else if (mapper.discriminator && isMisfit(fit(mapper.discriminator.type, mapper.identity))) {
    throw new MappingError(
      `The identity ${showName(mapper.identity)} of ${name} does not fit ${name}.${mapper.discriminator.name}. Widen the column, or add it to the enum.`,
    );
  }
}
