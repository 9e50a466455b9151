import type { DialectName } from '../types/data-type.js';
import { headingOf } from './sql-script.js';
import { leaves, tokenize } from './sql-tokens.js';

/** Orders items so that each follows those it needs. A cycle is cut where it closes; otherwise the order is kept. */
export function parentsFirst<T>(items: readonly T[], needs: (item: T) => readonly T[]): T[] {
  const known = new Set(items);
  const seen = new Set<T>();
  const ordered: T[] = [];
  for (const root of items) {
    const stack = [{ item: root, open: false }];
    for (let top = stack.pop(); top; top = stack.pop()) {
      if (top.open) ordered.push(top.item);
      if (top.open || seen.has(top.item)) continue;
      seen.add(top.item);
      stack.push({ item: top.item, open: true });
      for (const item of needs(top.item).toReversed()) if (known.has(item)) stack.push({ item, open: false });
    }
  }
  return ordered;
}

/** A piece of work on a schema, as far as its place in the order goes. */
export interface Dependent {
  /** The kind of object, or `table` for any work on one. */
  readonly kind: string;
  /** The name of what it makes, if it makes something. */
  readonly name?: string | undefined;
  /** Its SQL, in which it mentions what it uses. */
  readonly sql: readonly string[];
  readonly needs?: readonly string[] | undefined;
}

/** The order of the kinds where nothing says otherwise. Other kinds come last. */
const ORDER = ['schema', 'extension', 'sequence', 'enum', 'domain', 'table', 'partition', 'view', 'routine', 'sql'];

/** The kinds that other SQL can use by name. */
const USABLE = ORDER.slice(2);

/** Whether a statement makes an operator or cast, which SQL uses without naming it. */
export const isCalledBySign = (sql: string): boolean =>
  /^\s*CREATE\s+(OPERATOR(?!\s+(CLASS|FAMILY))|CAST)\b/i.test(sql);

function rank({ kind, sql }: Dependent): number {
  if (kind === 'sql' && isCalledBySign(sql[0])) return ORDER.indexOf('domain');
  return ORDER.includes(kind) ? ORDER.indexOf(kind) : ORDER.length;
}

/** The names in SQL, in lower case. One that is called, or that an aggregate names, is there with `(` after it too. */
export function namesUsed(sql: string, dialect: DialectName): string[] {
  const tokens = leaves(tokenize(sql, dialect));
  return tokens.flatMap(({ kind, value, text, start }, at) => {
    if (kind !== 'word' && kind !== 'name') return [];
    const isCalled = /^\s*\(/.test(sql.slice(start + text.length, start + text.length + 9));
    const name = value.toLowerCase();
    return isCalled || tokens[at - 1]?.text === '=' ? [name, `${name}(`] : name;
  });
}

/**
 * Orders work so that each object is made before the first piece that uses it: a function in a column's default comes
 * before that table, and one that returns a table's rows after it.
 */
export function inDependencyOrder<T>(items: readonly T[], describe: (item: T) => Dependent, dialect: DialectName): T[] {
  const all = items.map((item) => ({ item, ...describe(item) })).sort((a, b) => rank(a) - rank(b));
  type Entry = (typeof all)[number];
  const makers = new Map<string, Entry[]>();
  for (const entry of all) {
    const { kind, name, sql } = entry;
    if (name === undefined) continue;
    const made = kind === 'sql' ? headingOf(sql[0], dialect)?.name : undefined;
    const keys = [`needed ${name}`, ...(USABLE.includes(kind) ? [kind === 'routine' ? `${name}(` : name] : []), made];
    for (const key of keys.flatMap((one) => one?.toLowerCase() ?? []))
      makers.set(key, [...(makers.get(key) ?? []), entry]);
  }
  const isRelation = ({ kind }: Entry): boolean => kind === 'table' || kind === 'view' || kind === 'partition';
  const needs = (entry: Entry): Entry[] => {
    const stated = (entry.needs ?? []).flatMap((name) => makers.get(`needed ${name.toLowerCase()}`) ?? []);
    // MySQL looks into a routine only when it runs.
    if (entry.kind === 'routine' && dialect === 'mysql') return stated;
    const used = entry.sql.flatMap((sql) => namesUsed(sql, dialect)).flatMap((name) => makers.get(name) ?? []);
    // In a table or a domain, a table's name is that of a column. A foreign key states its need.
    const readsNone = entry.kind === 'table' || entry.kind === 'domain' || entry.kind === 'sequence';
    return [...stated, ...used.filter((other) => !(readsNone && isRelation(other)))];
  };
  return parentsFirst(all, needs).map(({ item }) => item);
}

/** Whether the body of a PostgreSQL routine names any of these, which the server would look for as it makes it. */
export function bodyUses(sql: string, names: readonly string[]): boolean {
  const bodies = tokenize(sql, 'postgres').filter(({ kind }) => kind === 'string');
  const used = new Set(bodies.flatMap(({ value }) => namesUsed(value, 'postgres')));
  return names.some((name) => used.has(name.toLowerCase()));
}
