import { AthanorError, ValidationError } from '../errors/index.js';
import { nodeOf } from '../expressions/operands.js';
import { fit, isMisfit, Misfit, truncateText } from '../types/check.js';
import { takesJsonNull } from '../types/data-type.js';
import { lengthLimit } from '../types/roles.js';
import { revive, snapshot } from '../types/snapshot.js';
import { applySchema, isStandardSchema } from '../types/standard-schema.js';
import type { Context } from './column-builder.js';
import type { ColumnDefinition, ColumnOptions } from './definitions.js';

/** The keys and indexes that lead to a value in nested data. */
export type Path = readonly (string | number)[];

/** Writes a path as JavaScript would: `devices[0].name`. */
export function showPath(path: Path): string {
  return path.map((step, index) => (typeof step === 'number' ? `[${step}]` : index ? `.${step}` : step)).join('');
}

/** The error for a value that an attribute of `owner` cannot take. `parent` leads to the object that holds it. */
export function invalidValue(
  owner: string,
  attribute: string,
  reason: string,
  parent: Path = [],
  cause?: unknown,
): ValidationError {
  const path = [...parent, attribute];
  const at = parent.length > 0 ? ` (at ${showPath(path)})` : '';
  return new ValidationError(`Invalid value for ${owner}.${attribute}${at}: ${reason}.`, {
    model: owner,
    attribute,
    path,
    cause,
  });
}

function refuse(column: ColumnDefinition, owner: string, misfit: Misfit, parent?: Path): never {
  throw invalidValue(owner, column.key, misfit.reason, parent, column.hidden ? undefined : misfit.cause);
}

/** Checks that a value fits its column, and gives it in the form that loading would. */
export function fitColumn(column: ColumnDefinition, value: unknown, owner: string, parent?: Path): unknown {
  if (value === null) {
    if (column.nullable || takesJsonNull(column)) return null;
    refuse(column, owner, new Misfit('it cannot be null; give it a value, or add .nullable() to the column'), parent);
  }
  const { type } = column;
  const limit = column.truncate ? lengthLimit(type) : undefined;
  const cut = limit !== undefined && typeof value === 'string' ? truncateText(value, limit) : value;
  const result = fit(type, cut);
  return isMisfit(result) ? refuse(column, owner, result, parent) : result;
}

/** Runs the column's validators on a value that a user gave, and then `fitColumn`. */
export function acceptValue(
  column: ColumnDefinition,
  given: unknown,
  owner: string,
  entity?: unknown,
  parent?: Path,
): unknown {
  let value = given;
  for (let index = 0; index < column.validators.length && value !== null; index++) {
    const validator = column.validators[index];
    try {
      // A check that only throws, and returns nothing, keeps the value.
      const result = isStandardSchema(validator) ? applySchema(validator, value) : validator(value, entity);
      if (result !== undefined) value = result;
    } catch (error) {
      if (error instanceof AthanorError && !(error instanceof ValidationError)) throw error;
      value = new Misfit(error instanceof Error ? error.message.replace(/\.$/, '') : String(error), error);
    }
    if (!isMisfit(value)) continue;
    const secret = column.hidden && typeof given === 'string' && given !== '' ? given : undefined;
    refuse(column, owner, secret ? new Misfit(value.reason.replaceAll(secret, '[hidden]')) : value, parent);
  }
  return fitColumn(column, value, owner, parent);
}

/** The JavaScript default of a column that has one. Each row gets its own copy of an object. */
export function defaultValue(column: ColumnOptions, row: object, context: Context): unknown {
  const value = column.default?.value;
  if (typeof value === 'function') return value(row, context);
  return typeof value === 'object' && !nodeOf(value) ? revive(column.type, snapshot(column.type, value)) : value;
}

/** The error for a new row that lacks a value which nothing else will give. */
export function missingValue(column: ColumnDefinition, owner: string, parent?: Path): ValidationError {
  return invalidValue(owner, column.key, 'it is required; give it a value, or a default in the model', parent);
}

/** Whether the database gives the column a value when an INSERT leaves it out. */
export function isServerFilled(column: ColumnDefinition): boolean {
  return !!(column.serverDefault || column.generated || column.serverUpdated) || column.table.autoIncrement === column;
}
