import type { Dialect, TableSchema } from '@athanor/core/internal';
import type { Channel } from '../channel.js';
import { definitionOf } from '../diff/columns.js';
import { Comparer } from '../diff/comparer.js';
import { asIndex, columnsOf } from '../diff/constraints.js';
import { isWidening } from '../diff/type-changes.js';
import { MigrationError } from '../errors.js';
import { compact, indexSchema, keySchema } from '../operations/convert.js';
import { label, nameIn, objectName, type Step, step } from '../operations/operation.js';
import type { ColumnChange, ColumnDefinition, Name } from '../operations/specs.js';
import { readTable } from '../reflect/read-schema.js';
import { isSameTypeName, readType } from '../reflect/types.js';
import { isSameLiteral, literalOf } from '../sql/literals.js';
import { leaves, tokenize } from '../sql/tokens.js';
import { type Traced, traced } from './origins.js';

// A step says how a column was when the step was written. After a merge of two branches, it may be otherwise.

const FACETS = [
  'nullable',
  'autoIncrement',
  'default',
  'generated',
  'virtual',
  'collation',
  'comment',
  'extra',
] as const;

function conflict(subject: string, expected: string, found: string, wanted: string): never {
  throw new MigrationError(
    `${subject} was ${expected} when this migration was written, and is to become ${wanted}. It is now ${found}, ` +
      'probably through a migration of another branch, whose change would be lost. Delete this migration and generate it again.',
  );
}

/** The labels that a step wants, with those that another has added and without those that it has taken away. */
function mergeLabels(from: readonly string[], to: readonly string[], now: readonly string[]): string[] {
  const merged = to.filter((one) => now.includes(one) || !from.includes(one));
  for (const [at, one] of now.entries()) {
    if (!from.includes(one) && !to.includes(one)) merged.splice(merged.indexOf(now[at - 1]) + 1, 0, one);
  }
  return merged;
}

/** The type that a step is to give a column whose type is not the one that it expects. */
function mergeType(subject: string, { from, to }: ColumnChange, now: string, dialect: Dialect): string {
  if (from.type === to.type) return now;
  const [was, wanted, is] = [from.type, to.type, now].map((type) => readType(type, dialect.name));
  if (was.kind === 'enum' && wanted.kind === 'enum' && is.kind === 'enum') {
    const [a, b, c] = [was, wanted, is].map(({ values }) => values.map(String));
    return dialect.ddl.typeName({ ...wanted, values: mergeLabels(a, b, c) });
  }
  const losesNothing = isSameTypeName(now, to.type, dialect.name) || isWidening(is, wanted);
  return losesNothing ? to.type : conflict(subject, from.type, now, to.type);
}

async function mergeColumn(
  subject: string,
  change: ColumnChange,
  now: ColumnDefinition,
  channel: Channel,
): Promise<ColumnChange> {
  const { dialect } = channel;
  const { from, to } = change;
  const [expected, found] = [from, now].map(({ type }) => readType(type, dialect.name));
  // Types that Athanor does not know have too many spellings to tell apart.
  const isAsExpected =
    isSameTypeName(now.type, from.type, dialect.name) ||
    [expected, found].some(({ kind }) => kind === 'custom') ||
    (await new Comparer(channel).sameType(now.type, from.type, expected));
  const type = isAsExpected ? undefined : mergeType(subject, change, now.type, dialect);
  const [was, wanted, is] = [from, to, now].map((one) => one.default);
  const isOther = (sql: string | undefined): boolean =>
    sql === undefined || !isSameLiteral(sql, is ?? '', found, dialect.name);
  const areValues = [wanted, is].every((sql) => literalOf(sql ?? '', dialect.name) !== undefined);
  if (was !== wanted && areValues && now.type === from.type && isOther(was) && isOther(wanted))
    conflict(`The default of ${subject}`, was ?? 'none', String(is), String(wanted));
  const types = type === undefined ? undefined : { from: { ...from, type: now.type }, to: { ...to, type } };
  if (dialect.name !== 'mysql') return { ...change, ...types };

  // MySQL restates the whole column, so what the step does not change must be stated as it is now.
  const isRetyped = from.type !== to.type;
  const holdsText = /char|text|^enum|^set/i.test(to.type);
  const kept = FACETS.filter((key) => (from[key] || undefined) === (to[key] || undefined))
    .filter(
      (key) =>
        !isRetyped ||
        (key !== 'extra' && (key !== 'collation' || holdsText)) ||
        (key === 'extra' && /time/i.test(to.type)),
    )
    .map((key) => [key, now[key]]);
  const stated = Object.fromEntries(kept);
  return {
    ...change,
    from: compact({ ...from, ...stated, type: now.type }),
    to: compact({ ...to, ...stated, type: type ?? (isRetyped ? to.type : now.type) }),
  };
}

/** The values in a condition, which a server keeps however it rewords the rest. */
function valuesIn(sql: string, { name }: Dialect): string {
  const values = leaves(tokenize(sql, name)).filter(({ kind }) => kind === 'string' || kind === 'number');
  const plain = values.map(({ value }) => (/^-?[\d.]+$/.test(value) ? String(Math.abs(Number(value))) : value));
  return [...new Set(plain)].sort().join('\0');
}

/** Refuses to replace a check or index that is no longer the one that the step knew. On SQLite, an enum is such a check. */
function checkReplaced({ kind, args }: Step, table: TableSchema, stored: Traced['stored'], dialect: Dialect): void {
  if (kind === 'dropCheck') {
    const { name, condition } = args[1];
    const now = table.checks.find((check) => check.name === name)?.condition ?? '';
    const [expected, found] = [condition, now].map((sql) => valuesIn(sql, dialect));
    // A server spells a date or a pattern in its own way, so only plain numbers and words are held against it.
    const isPlain = [expected, found].every((values) => /^[\p{L}\d.\0 _]+$/u.test(values));
    if (isPlain && expected !== found) conflict(`The check ${name}`, condition, now, 'another');
  } else if (kind === 'dropIndex' || kind === 'dropUnique') {
    const now = [...table.indexes, ...table.uniques].find(({ name }) => name === args[1].name);
    const parts = kind === 'dropIndex' ? indexSchema(args[1]) : keySchema(args[1]);
    const [expected, found] = [columnsOf(asIndex(parts)).map(stored), now ? columnsOf(asIndex(now)) : []];
    if (expected.length > 0 && found.length > 0 && `${expected}` !== `${found}`)
      conflict(`The index ${args[1].name}`, `on ${expected.join(', ')}`, `on ${found.join(', ')}`, 'another');
  }
}

async function mergeEnum(
  type: Name,
  { from, to }: { from: readonly string[]; to: readonly string[] },
  channel: Channel,
) {
  const query = 'SELECT enumlabel::text AS label FROM pg_enum WHERE enumtypid = to_regtype($1) ORDER BY enumsortorder';
  const now = (await channel.rows<{ label: string }>(query, [channel.dialect.ddl.name(objectName(type))])).map(
    (row) => row.label,
  );
  return now.length === 0 ? { from, to } : { from: now, to: mergeLabels(from, to, now) };
}

/** The steps as they must run on the database as it is: keeping what another migration changed, or else refusing. */
export async function reconcile(steps: readonly Step[], channel: Channel): Promise<Step[]> {
  const { dialect } = channel;
  const tables = new Map<string, TableSchema | undefined>();
  /** The columns and enums that an earlier one of these steps has changed. */
  const changed = new Map<string, ColumnDefinition | undefined>();
  const read = async (name: Name): Promise<TableSchema | undefined> => {
    if (!tables.has(label(name))) tables.set(label(name), await readTable(channel, objectName(name)));
    return tables.get(label(name));
  };
  const merged: Step[] = [];
  for (const { step: given, table: origin, stored } of traced(steps)) {
    const { kind, args } = given;
    let next = given;
    if (kind === 'alterEnum' && dialect.name === 'postgres' && !changed.has(label(args[0]))) {
      next = { kind, args: [args[0], await mergeEnum(args[0], args[1], channel), args[2]] };
    } else if (/^drop(Check|Index|Unique)/.test(kind) && origin) {
      const isSame = (other: Step): boolean =>
        /^(addCheck|addUnique|createIndex)/.test(other.kind) && nameIn(other) === nameIn(given);
      const isReplaced = nameIn(given) && !merged.some(isSame) && steps.some(isSame);
      const table = isReplaced ? await read(origin) : undefined;
      if (table) checkReplaced(given, table, stored, dialect);
    } else if (kind === 'alterColumn' && origin) {
      const table = await read(origin);
      const column = table?.columns.find(({ name }) => name === stored(args[1]));
      const key = `${label(origin)}.${column?.name}`;
      if (table && column) {
        const now = changed.get(key) ?? definitionOf(column, table, dialect);
        const change = await mergeColumn(`${label(args[0])}.${args[1]}`, args[2], now, channel);
        const differing = Object.entries({ ...change.from, ...change.to }).map(
          ([facet]) => facet as keyof ColumnDefinition,
        );
        const updates = differing
          .filter((facet) => change.from[facet] !== change.to[facet])
          .map((facet) => [facet, change.to[facet]]);
        changed.set(key, { ...now, ...Object.fromEntries(updates) });
        next = step(kind, args[0], args[1], change);
      }
    }
    if (kind.endsWith('Enum') || kind === 'renameLabel') changed.set(label(args[0]), undefined);
    merged.push(next);
  }
  return merged;
}
