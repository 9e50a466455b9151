import { LimitError, MappingError } from '../errors/index.js';
import { limits } from '../limits.js';
import { showName } from '../util/values.js';
import type { ConstraintNaming, Naming } from './definitions.js';

/** Turns `createdAt` or `HTTPRequest` into `created_at` or `http_request`. */
export function snakeCase(name: string): string {
  return name
    .replace(/([\p{Ll}\d])(\p{Lu})/gu, '$1_$2')
    .replace(/(\p{Lu})(\p{Lu}\p{Ll})/gu, '$1_$2')
    .toLowerCase();
}

/** Refuses what cannot be a name on any database. */
export function checkName(name: unknown, what: string): string {
  if (typeof name === 'string' && name !== '' && !name.includes('\0')) return name;
  throw new MappingError(`The name of ${what} must be a string that is not empty and holds no NUL character.`);
}

/** Refuses a name that the database would cut short, and so confuse with another. */
export function checkNameLength(name: string, bytes: number, characters = bytes): void {
  if (name.length <= characters && (name.length * 3 <= bytes || Buffer.byteLength(name) <= bytes)) return;
  const limit = characters < bytes ? `${characters} characters` : `${bytes} bytes`;
  throw new LimitError(`The name ${showName(name)} is longer than the ${limit} that this database keeps. Shorten it.`);
}

/** Eight hex digits of FNV-1a. Stored names end in it, so it must never change. */
export function nameHash(text: string): string {
  let hash = 0x811c9dc5;
  for (const byte of Buffer.from(text)) hash = Math.imul(hash ^ byte, 0x01000193);
  return (hash >>> 0).toString(16).padStart(8, '0');
}

/** The name, or its start and a hash of the whole if it is too long for some database. */
export function shortName(name: string): string {
  if (Buffer.byteLength(name) <= limits.identifierBytes) return name;
  const characters = [...name].slice(0, limits.identifierBytes);
  while (Buffer.byteLength(characters.join('')) > limits.identifierBytes - 9) characters.pop();
  return `${characters.join('')}_${nameHash(name)}`;
}

const CONVENTION: Required<Naming> = {
  primaryKey: '{table}_pkey',
  foreignKey: '{table}_{columns}_fkey',
  unique: '{table}_{columns}_key',
  index: '{table}_{columns}_idx',
  check: '{table}_{columns}_check',
};

const reported = new Set<string>();

/** Whether a template has an unknown token such as `{label}`. It warns of each such template once. */
function warnOfUnknownToken(template: string): boolean {
  const token = /\{(?!(?:table|columns|target)\})[^{}]*\}/.exec(template)?.[0];
  if (token === undefined || reported.has(template)) return token !== undefined;
  reported.add(template);
  process.emitWarning(
    `The naming template ${showName(template)} has the unknown token ${token}, so the default names are used. ` +
      'The tokens are {table}, {columns} and {target}; for anything else, give a function.',
    { type: 'AthanorWarning', code: 'UNKNOWN_TOKEN' },
  );
  return true;
}

/**
 * The name that a convention gives a constraint. A default name needs no migration, whatever name is stored, so it
 * can stand in for a faulty template's. Not so with `isLookedUp`: queries find a full-text index by its name.
 */
export function conventionalName(
  kind: keyof Naming,
  of: ConstraintNaming,
  naming: Naming | undefined,
  isLookedUp = false,
): string {
  const rule = naming?.[kind] ?? CONVENTION[kind];
  if (typeof rule === 'function') return checkName(rule(of), `a constraint of ${of.table}`);
  const fields: Record<string, string> = {
    table: of.table,
    columns: of.columns.join('_') || 'expr',
    target: of.target ?? '',
  };
  const template = !isLookedUp && warnOfUnknownToken(rule) ? (CONVENTION[kind] as string) : rule;
  return template.replace(/\{(table|columns|target)\}/g, (_, field: string) => fields[field]);
}
