import { QueryError } from '../errors/index.js';
import type { SortKey } from '../expressions/aggregate.js';
import { type Condition, type Operand, Ordering, type Typed } from '../expressions/expression.js';
import { conditionNode, NODE, requireNode } from '../expressions/operands.js';
import { ascending, compare, logical } from '../nodes/build.js';
import type { Expr, OrderNode, Source } from '../nodes/nodes.js';
import { checkSize, checkWidth } from '../nodes/walk.js';
import type { ColumnDefinition } from '../schema/definitions.js';
import { describeValue, isPlainObject, showName } from '../util/values.js';
import { attributeOf, columnsOf, nameOf } from './sources.js';

export { checkFlag, knownOptions, noMoreArguments } from '../expressions/options.js';

/** Attributes that must equal these values. `null` means IS NULL. */
export type Filter<C> = unknown extends C
  ? Readonly<Record<string, unknown>>
  : {
      readonly [K in keyof C]?: C[K] extends { readonly '~embedded': { readonly '~patch': infer Parts } }
        ? Parts
        : C[K] extends Typed<infer T>
          ? Operand<T>
          : never;
    };

/** What `where` takes: a condition or an object filter. */
export type Criterion<C = unknown> = Condition | (Filter<C> & { readonly '~value'?: never });

type Name<C> = unknown extends C ? string : keyof C & string;

/** What `orderBy` takes: an expression, an attribute's name (`'-name'` descends), or `{ name: 'desc' }`. */
export type Sort<C = unknown> = SortKey | Name<C> | `-${Name<C>}` | { readonly [K in Name<C>]?: 'asc' | 'desc' };

/** Adds the conditions of `where` arguments to a list. Object filters name attributes of `first()`. */
export function addCriteria(conditions: Expr[], criteria: readonly unknown[], first: () => Source | undefined): Expr[] {
  for (const criterion of criteria) {
    checkSize(3 * conditions.length);
    if ((criterion as Typed | null | undefined)?.[NODE] !== undefined || !isPlainObject(criterion)) {
      conditions.push(conditionNode(criterion));
      continue;
    }
    const source = first();
    if (!source) throw new QueryError('An object filter needs a source to name attributes of. Call from() first.');
    for (const key of Object.keys(criterion)) {
      conditions.push(attributeOf(source, key, true).eq(criterion[key])[NODE]);
    }
  }
  return conditions;
}

/** The sort keys of `orderBy` arguments. `named` finds the expression for a name. */
export function sortNodes(keys: readonly unknown[], named: (name: string) => Expr): OrderNode[] {
  const nodes: OrderNode[] = [];
  const names = new Set<string>();
  let count = 0;
  // A name that comes again changes nothing, so a request that repeats it does not grow the statement.
  const addName = (name: string, descending: boolean): void => {
    if (!names.has(name)) nodes.push({ expression: named(name), descending, nulls: undefined });
    names.add(name);
  };
  const add = (key: unknown): void => {
    checkWidth(count++, 'orderBy()');
    if (key instanceof Ordering) nodes.push(key.node);
    else if (typeof key === 'string') addName(key.replace(/^-/, ''), key.startsWith('-'));
    else if (Array.isArray(key)) for (const each of key) add(each);
    else if (!isPlainObject(key)) nodes.push(ascending(requireNode(key, 'orderBy()')));
    else {
      for (const [name, direction] of Object.entries(key)) {
        if (direction === 'asc' || direction === 'desc') addName(name, direction === 'desc');
        else throw new QueryError(`The direction of ${showName(name)} in orderBy() is 'asc' or 'desc'.`);
      }
    }
  };
  add(keys);
  return nodes;
}

/** Refuses a limit, offset or page that is not a whole number from `least` up. */
export function checkCount(value: unknown, what: string, least = 0): number {
  if (Number.isSafeInteger(value) && (value as number) >= least) return value as number;
  const shown = typeof value === 'number' ? value : describeValue(value);
  throw new QueryError(`${what} must be a whole number from ${least} up, and is ${shown}.`);
}

function foreignKeysBetween(child: Source, parent: Source): { name: string; on: Expr }[] {
  const [own, theirs] = [child, parent].map(
    (source) => new Map(columnsOf(source).map(([, node]) => [node.definition, node])),
  );
  const tables = new Set([...own.keys()].flatMap((column) => column?.table ?? []));
  const has = (nodes: typeof own, columns: readonly ColumnDefinition[]): boolean =>
    columns.every((column) => nodes.has(column));
  return [...tables]
    .flatMap((table) => table.constraints.foreignKeys)
    .filter(({ columns, targetColumns }) => has(own, columns) && has(theirs, targetColumns))
    .map(({ columns, targetColumns }) => ({
      name: `${nameOf(child)}.${columns.map((column) => column.key).join('+')}`,
      on: logical(
        'and',
        columns.map((column, at) => compare('=', own.get(column) as Expr, theirs.get(targetColumns[at]) as Expr)),
      ),
    }));
}

/** The condition of a join that states none: the one foreign key between the target and the sources before it. */
export function inferJoin(target: Source, before: readonly Source[]): Expr {
  const keys = before
    .filter((source) => source.owner && source !== target)
    .flatMap((source) => [...foreignKeysBetween(target, source), ...foreignKeysBetween(source, target)]);
  if (keys.length === 1) return keys[0].on;
  const found =
    keys.length === 0 ? 'No foreign key' : `More than one foreign key (${keys.map((key) => key.name).join(', ')})`;
  throw new QueryError(
    `${found} joins ${nameOf(target)} to the query. Give the join a condition, or join along a relationship.`,
  );
}
