import type {
  CheckSchema,
  Dialect,
  ForeignKeySchema,
  IndexSchema,
  KeySchema,
  MysqlDdl,
  TableSchema,
} from '@athanor/core/internal';
import { deferralOf, type Snapshot } from '../reflect/snapshot.js';
import type { ColumnChanges, TablePair } from './columns.js';
import type { Comparer } from './comparer.js';
import type { Declarations } from './declarations.js';
import { hasOptions, isSpecial, sameOptions } from './index-options.js';

interface Named {
  readonly name: string;
}

/** What goes and what comes. Something that changes does both. */
export interface Changes<T> {
  readonly dropped: T[];
  readonly added: T[];
}

/** How a table that exists changes. */
export interface TableChanges extends TablePair {
  readonly columns: ColumnChanges;
  readonly keyChanged: boolean;
  readonly keys: Changes<KeySchema | IndexSchema>;
  readonly checks: Changes<CheckSchema>;
}

/** Pairs each stored item with one wanted item, one of its own name first, and gives the rest. */
export async function unmatched<T extends Named>(
  stored: readonly T[],
  wanted: readonly T[],
  matches: (stored: T, wanted: T) => boolean | Promise<boolean>,
): Promise<Changes<T>> {
  const [dropped, added] = [new Set(stored), new Set(wanted)];
  for (const byName of [true, false]) {
    for (const item of added) {
      for (const candidate of dropped) {
        if ((candidate.name === item.name) !== byName || !(await matches(candidate, item))) continue;
        dropped.delete(candidate);
        added.delete(item);
        break;
      }
    }
  }
  return { dropped: [...dropped], added: [...added] };
}

/** Whether a name looks like one that Athanor makes up for a constraint of this table. */
export function isConventional(name: string, table: TableSchema): boolean {
  const bare = table.name.slice(table.name.lastIndexOf('.') + 1);
  const isMadeUp = /_((pkey|fkey|key|idx|idx_fts|check|enum|auto)\d*|[\da-f]{8})$/.test(name);
  return isMadeUp && name.includes(`${bare}_`.slice(0, 40));
}

/** A made-up name is content with any stored one, unless a sibling wants that, or a rename should free it. */
export function isNameFine(
  { name: stored }: Named,
  { name: wanted }: Named,
  siblings: readonly Named[],
  pair: TablePair,
  columns: readonly string[],
): boolean {
  if (stored === wanted || stored === '') return true;
  if (siblings.some(({ name }) => name === stored)) return false;
  const isRenamed = pair.before.name !== pair.after.name || columns.some((name) => pair.renames.has(name));
  return isConventional(wanted, pair.after) && !(isRenamed && isConventional(stored, pair.before));
}

/** Whether these stored columns all stay, and are then the wanted ones. */
export function become(stored: readonly string[], wanted: readonly string[], { kept }: ColumnChanges): boolean {
  const next = (name: string): string | undefined => kept.find(({ before }) => before.name === name)?.after.name;
  return stored.length === wanted.length && stored.every((name, at) => next(name) === wanted[at]);
}

/** A unique constraint and a plain unique index do the same, and MySQL does not tell them apart. */
export function asIndex(key: KeySchema | IndexSchema): IndexSchema {
  if ('parts' in key) return key;
  const parts = key.columns.map((column) => ({ column, descending: false }));
  return { name: key.name, parts, unique: true, fullText: false, nullsNotDistinct: key.nullsNotDistinct };
}

export function columnsOf({ parts }: IndexSchema): string[] {
  return parts.flatMap((part) => ('column' in part ? part.column : []));
}

export function hasSameActions(a: ForeignKeySchema, b: ForeignKeySchema, dialect: Dialect): boolean {
  const plain = (action: string | undefined) =>
    dialect.name === 'mysql' && action === 'restrict' ? undefined : action;
  return plain(a.onDelete) === plain(b.onDelete) && plain(a.onUpdate) === plain(b.onUpdate);
}

/** Whether a key is checked when the model says. One that no model ever made deferrable may be either. */
export function hasSameDeferral(
  stored: { extra?: string | undefined },
  wanted: typeof stored,
  wasDeclared: boolean,
): boolean {
  const [a, b] = [stored, wanted].map(({ extra }) => deferralOf(extra).deferrable);
  return a === b || (b === undefined && !wasDeclared);
}

export async function compareConstraints(
  pair: TablePair,
  columns: ColumnChanges,
  { unmapped }: Snapshot,
  comparer: Comparer,
  declarations: Declarations,
  dialect: Dialect,
): Promise<TableChanges> {
  const { before, after } = pair;
  const isRetyped = (name: string): boolean => columns.kept.some((one) => one.before.name === name && one.retyped);
  const sameSql = async (stored?: string, wanted?: string): Promise<boolean> =>
    !columns.disturbs(stored) && comparer.sameExpression(before, stored, wanted);
  const wantedKeys = [...after.uniques, ...after.indexes];
  const storedKey = before.primaryKey?.columns ?? [];
  const keyChanged = !become(storedKey, after.primaryKey?.columns ?? [], columns);

  const isByHand = (key: KeySchema | IndexSchema): boolean =>
    'parts' in key &&
    dialect.name === (key.fullText ? 'mysql' : 'postgres') &&
    isSpecial(key) &&
    !declarations.has(before, key.name);
  /** What an index that is made again keeps of the stored one, by the name of the wanted one. */
  const asBefore = new Map<string, Partial<IndexSchema>>();
  /** On MySQL, a prefix that someone chose stays for as long as it fits the column. */
  const prefixFor = (a: IndexSchema, b: IndexSchema, at: number): number | undefined => {
    const ddl = dialect.ddl as MysqlDdl;
    const [part, wanted] = [a.parts[at], b.parts[at]];
    if (!('column' in part && 'column' in wanted)) return undefined;
    const type = after.columns.find(({ name }) => name === wanted.column)?.type;
    const room =
      type?.kind === 'string' || type?.kind === 'binary' ? type.length : type?.kind === 'text' ? undefined : 0;
    const isChosen = part.length !== ddl.prefixLength({ ...part, length: undefined }, before, a);
    const fits = isChosen && part.length !== undefined && part.length < (room ?? Number.POSITIVE_INFINITY);
    return wanted.length ?? (fits ? part.length : ddl.prefixLength(wanted, after, b));
  };
  const mustRemake = (a: IndexSchema, b: IndexSchema): boolean => {
    if (a.fullText && dialect.name === 'sqlite') {
      // Queries find it by its name, and it holds the rows' keys.
      return a.name !== b.name || keyChanged || storedKey.some(isRetyped);
    }
    if (a.fullText) return columnsOf(a).some(isRetyped);
    if (dialect.name !== 'mysql') return false;
    // The server drops an index that it made for a foreign key as soon as another would do.
    const isImplicit = before.foreignKeys.some((key) => key.name === a.name);
    if (isImplicit && a.name !== b.name && !after.foreignKeys.some((key) => key.name === b.name)) return true;
    const isRemade = a.parts.some(
      (part, at) => 'column' in part && isRetyped(part.column) && (a.unique || part.length !== prefixFor(a, b, at)),
    );
    if (isRemade) {
      const parts = b.parts.map((part, at) => ({ ...part, length: prefixFor(a, b, at) }));
      asBefore.set(b.name, { name: a.name, extra: a.extra, ...(parts.some(({ length }) => length) && { parts }) });
    }
    return isRemade;
  };
  const sameIndex = async (stored: KeySchema | IndexSchema, key: KeySchema | IndexSchema): Promise<boolean> => {
    const [a, b] = [asIndex(stored), asIndex(key)];
    const wasDeclared = declarations.has(before, a.name);
    const isExact = wasDeclared || hasOptions(b);
    if (unmapped.has(a) || (isByHand(stored) && !isExact && a.name === b.name)) return a.name === b.name;
    const isAlike =
      a.unique === b.unique &&
      a.fullText === b.fullText &&
      a.language === b.language &&
      a.using === b.using &&
      a.parts.length === b.parts.length &&
      a.parts.every((part, at) => part.descending === b.parts[at].descending) &&
      become(columnsOf(a), columnsOf(b), columns) &&
      isNameFine(a, b, wantedKeys, pair, columnsOf(a));
    if (!isAlike || !hasSameDeferral(stored, key, wasDeclared)) return false;
    if ((isExact || isByHand(stored)) && !(await sameOptions(a, b, columns, comparer))) return false;
    if (mustRemake(a, b)) return false;
    const sqlOf = ({ parts, where }: IndexSchema) => [
      ...parts.map((one) => ('column' in one ? undefined : one.expression)),
      where,
    ];
    const wanted = sqlOf(b);
    for (const [at, sql] of sqlOf(a).entries()) if (!(await sameSql(sql, wanted[at]))) return false;
    return true;
  };
  const keys = await unmatched<KeySchema | IndexSchema>([...before.uniques, ...before.indexes], wantedKeys, sameIndex);
  const checks = await unmatched(
    before.checks,
    after.checks,
    (a, b) => isNameFine(a, b, after.checks, pair, []) && sameSql(a.condition, b.condition),
  );
  const isGone = (name: string): boolean =>
    columns.dropped.some((one) => one.name === name) && !columns.added.some((one) => one.name === name);
  // The database would drop an index with its column anyway, and `down` should bring it back.
  const mayStay = (key: KeySchema | IndexSchema): boolean =>
    isByHand(key) && !keys.added.some(({ name }) => name === key.name) && !columnsOf(asIndex(key)).some(isGone);
  const dropped = keys.dropped.filter((key) => !unmapped.has(key as IndexSchema) && !mayStay(key));
  const added = keys.added.map((key) => {
    const kept = asBefore.get(key.name);
    return kept ? { ...(kept.parts ? asIndex(key) : key), ...kept } : key;
  });
  return { ...pair, columns, keyChanged, keys: { dropped, added }, checks };
}
