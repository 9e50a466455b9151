import { type Dialect, parentsOf, type TableSchema } from '@athanor/core/internal';
import { MigrationError } from '../errors.js';
import { label, type Operation } from '../operations/operation.js';
import type { TableOptionsSpec } from '../operations/specs.js';
import { isSameName, labelOf, type Snapshot } from '../reflect/snapshot.js';
import { keyword, leaves, tokenize } from '../sql/tokens.js';

// Partitions, inheritance and row security. A model that does not state one leaves it as it is.

/** What tells one partitioning from another, without the brackets, casts and engines that a server adds. */
function partitioning(sql: string | undefined, { name }: Dialect): string {
  const bare = (sql ?? '').replace(/ENGINE\s*=\s*\w+|::(?:"[^"]*"|[a-z ]+)/g, '');
  const tokens = leaves(tokenize(bare, name)).filter(
    (token) => token.kind !== 'symbol' && keyword(token) !== 'COLUMNS',
  );
  return tokens.map(({ kind, value }) => (kind === 'string' ? value : value.toLowerCase())).join(' ');
}

const parentNames = (table: TableSchema): string => String(parentsOf({ ...table, foreignKeys: [] }).map(labelOf));

/** Those of these options that a model states otherwise than the table has them. */
export function changedLayout(before: TableSchema, after: TableSchema, dialect: Dialect): (keyof TableOptionsSpec)[] {
  if (dialect.name === 'sqlite') return [];
  const [had, has] = [before, after].map((table) => table[dialect.name as 'postgres' | 'mysql']?.partitionBy);
  const isDivided = has !== undefined && partitioning(had, dialect) !== partitioning(has, dialect);
  if (dialect.name === 'mysql') return isDivided ? ['partitionBy'] : [];
  if (isDivided) {
    throw new MigrationError(
      `${labelOf(after)} is ${had ? `partitioned by ${had}` : 'not partitioned'}, and PostgreSQL cannot change that to ${has} ` +
        'in place. Give the model a new table, and copy the rows in its migration.',
    );
  }
  const { postgres: stored = {} } = before;
  const { postgres: wanted = {} } = after;
  return [
    ...(['rowSecurity', 'forceRowSecurity'] as const).filter((key) => wanted[key] === !stored[key]),
    ...(wanted.inherits && parentNames(before) !== parentNames(after) ? (['inherits'] as const) : []),
  ];
}

/** Without the steps on a child table that PostgreSQL takes with its parent, or would refuse as the parent's. */
export function withoutInherited(
  operations: readonly Operation[],
  wanted: readonly TableSchema[],
  { tables, inherited }: Snapshot,
): Operation[] {
  const heirs = new Map(tables.filter(({ postgres }) => postgres?.inherits).map((table) => [labelOf(table), table]));
  const ancestors = (table: TableSchema): TableSchema[] =>
    tables
      .filter((other) => parentsOf({ ...table, foreignKeys: [] }).some((parent) => isSameName(parent, other)))
      .flatMap((parent) => [parent, ...ancestors(parent)]);
  return operations.filter(({ kind, args }) => {
    const heir = heirs.get(label(args[0]));
    if (!heir) return true;
    const isInherited = (name: string | undefined): boolean =>
      [...heir.columns, ...heir.checks].some((part) => part.name === name && inherited.has(part));
    const models = wanted.filter((table) => ancestors(heir).some((parent) => isSameName(parent, table)));
    const comes = (name: string | undefined): boolean =>
      models.some(({ columns, checks }) => [...columns, ...checks].some((part) => part.name === name));
    if (kind === 'addColumn' || kind === 'addCheck') return !comes(args[1].name) && !isInherited(args[1].name);
    if (kind === 'dropCheck') return !isInherited(args[1].name);
    if (kind === 'alterColumn') return !isInherited(args[1]) || args[2].from.type === args[2].to.type;
    return !((kind === 'dropColumn' || kind === 'renameColumn') && isInherited(args[1]));
  });
}
