import { MappingError } from '../errors/index.js';
import { showName } from '../util/values.js';

/** Refuses a misspelled option, which would otherwise be dropped in silence. */
export function checkOptionNames(options: object | undefined, known: readonly string[], use: string): void {
  const stray = Object.keys(options ?? {}).find((key) => !known.includes(key));
  if (stray !== undefined)
    throw new MappingError(`${use} has the unknown option ${showName(stray)}. The options are ${known.join(', ')}.`);
}

export const REFERENCE_OPTIONS = ['onDelete', 'onUpdate', 'name', 'deferrable'];

export const TABLE_OPTIONS = [
  'schema',
  'comment',
  'naming',
  'postgres',
  'mysql',
  'sqlite',
  'constraints',
  'columnName',
];

export const VIEW_OPTIONS = [
  'materialized',
  'schema',
  'primaryKey',
  'columns',
  'securityInvoker',
  'securityBarrier',
  'checkOption',
];
