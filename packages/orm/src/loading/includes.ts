import { LimitError, limits, QueryError } from '@athanor/core';
import {
  addCriteria,
  attributeOf,
  checkCount,
  columnsIn,
  describeValue,
  type Expr,
  isPlainObject,
  labelOf,
  NODE,
  NONE,
  type OrderNode,
  showName,
  sortNodes,
} from '@athanor/core/internal';
import { layoutOf } from '../mapping/configure.js';
import { type Mapper, relationshipsIn } from '../mapping/mapper.js';
import type { Relationship } from '../mapping/relationship.js';

/** How an `include` loads: in the parents' statement, or in one more for each relationship. */
export type Strategy = 'selectin' | 'joined';

/** A relationship to load, with those to load under it. Its expressions are on the target's own view. */
export interface IncludePath {
  readonly relationship: Relationship;
  readonly children: readonly IncludePath[];
  readonly strategy?: Strategy | undefined;
  readonly where?: readonly Expr[] | undefined;
  readonly orderBy?: readonly OrderNode[] | undefined;
  readonly limit?: number | undefined;
  /** The mapping asks for it, not the query, so it never replaces what is loaded. */
  readonly implicit?: boolean | undefined;
}

/** The relationship of that name on a class or one of its subclasses. A `manyToAny` gives its branches. */
export function findRelationships(mapper: Mapper, name: string): readonly Relationship[] {
  for (const each of mapper.descendants()) {
    layoutOf(each);
    const found = relationshipsIn(each.members.get(name));
    if (found.length > 0) return found;
  }
  return NONE;
}

/**
 * The part of an include or shape under a `manyToAny` that is for one kind. It lacks the names that only other kinds
 * have, and keeps any that none has, which is then refused.
 */
export function partForBranch<T>({ branchOf, target }: Relationship, given: T): T {
  if (!branchOf || !isPlainObject(given)) return given;
  const has = (mapper: Mapper, name: string): boolean => mapper.descendants().some(({ members }) => members.has(name));
  const isKept = (name: string): boolean =>
    has(target, name) || !branchOf.member.branches.some((other) => has(other.target, name));
  return Object.fromEntries(Object.entries(given).filter(([name]) => isKept(name))) as T;
}

function parsePath(
  relationship: Relationship,
  given: unknown,
  strategy: Strategy | undefined,
  depth: number,
): IncludePath {
  const { label, target, many } = relationship;
  if (given === true) return { relationship, strategy, children: NONE };
  if (!isPlainObject(given))
    throw new QueryError(`To include ${label}, give true or an object of paths, not ${describeValue(given)}.`);
  const { $where, $orderBy, $limit, ...paths } = given;
  const isChosen = Object.hasOwn(given, '$where');
  if (!many && (isChosen || $orderBy !== undefined || $limit !== undefined)) {
    throw new QueryError(
      `${label} is not a collection, so it takes no $where, $orderBy or $limit. Filter the query with has() instead.`,
    );
  }
  const { source } = target.view;
  const where = isChosen ? addCriteria([], [$where].flat(), () => source) : undefined;
  const orderBy = $orderBy === undefined ? undefined : sortNodes([$orderBy], (name) => attributeOf(source, name)[NODE]);
  const stray =
    (where || orderBy) &&
    columnsIn([where, orderBy]).find((column) => column.source !== source && !target.view.holds(column));
  if (stray) {
    throw new QueryError(
      `The $where and $orderBy of ${label} can only read ${target.name}, not ${labelOf(stray)}. Reach other tables with any(), has() or a subquery.`,
    );
  }
  return {
    relationship,
    strategy,
    children: parseIncludes(target, paths, strategy, depth + 1),
    where,
    orderBy,
    limit: $limit === undefined ? undefined : checkCount($limit, 'A $limit'),
  };
}

/** Reads the argument of `include`. */
export function parseIncludes(mapper: Mapper, given: unknown, strategy?: Strategy, depth = 0): IncludePath[] {
  if (!isPlainObject(given))
    throw new QueryError(`include() needs an object such as { devices: true }, and got ${describeValue(given)}.`);
  if (strategy !== undefined && strategy !== 'selectin' && strategy !== 'joined')
    throw new QueryError("The strategy of include() is 'selectin' or 'joined'.");
  if (depth > limits.nesting)
    throw new LimitError(
      `The include is circular or deeper than ${limits.nesting} levels. Load the rest with session.load().`,
    );
  return Object.entries(given).flatMap(([name, value]) => {
    const found = findRelationships(mapper, name);
    if (found.length > 0) {
      if (value === undefined || value === false) return [];
      return found.map((each) => parsePath(each, partForBranch(each, value), strategy, depth));
    }
    const known = [...new Set(mapper.relationships.map((each) => each.name))].join(', ') || 'none';
    throw new QueryError(`${mapper.name} has no relationship ${showName(name)} to include. It has ${known}.`);
  });
}

/** Both lists of paths as one. Where both name a relationship, the later options win. */
export function mergeIncludes(earlier: readonly IncludePath[], later: readonly IncludePath[]): readonly IncludePath[] {
  const merged = new Map(earlier.map((path) => [path.relationship, path]));
  for (const path of later) {
    const old = merged.get(path.relationship);
    const stated = Object.fromEntries(Object.entries(path).filter(([, value]) => value !== undefined));
    merged.set(
      path.relationship,
      old ? { ...old, ...stated, children: mergeIncludes(old.children, path.children) } : path,
    );
  }
  return [...merged.values()];
}

/** The paths that a class loads with every query. */
export function eagerPathsOf(mapper: Mapper): readonly IncludePath[] {
  layoutOf(mapper);
  return mapper.relationships
    .filter(({ load }) => load === 'selectin' || load === 'joined')
    .map((relationship) => ({ relationship, children: NONE, implicit: true }));
}
