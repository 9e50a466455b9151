import {
  ascending,
  type ColumnNode,
  call,
  compare,
  type Expr,
  inQuery,
  type JoinNode,
  type Lifted,
  logical,
  NONE,
  type OrderNode,
  outputList,
  param,
  type SelectNode,
  type Source,
  subquerySource,
  types,
} from '@athanor/core/internal';
import { channelFor, keyCondition, type QueryExecutor } from '../loading/executor.js';
import { equalities, identityOf } from '../mapping/expansion.js';
import { joinsAlong, type Through, targetSource, throughOf } from '../mapping/joins.js';
import type { Mapper } from '../mapping/mapper.js';
import type { Relationship } from '../mapping/relationship.js';
import { WITH_DELETED } from '../mapping/restrictions.js';
import type { View } from '../mapping/view.js';

// The statement that reads one relationship of a shape for many owners.

/** How a statement reaches the targets of a relationship. */
export interface Route {
  readonly relationship: Relationship;
  readonly target: View;
  readonly through: Through | undefined;
  readonly from: readonly Source[];
  readonly joins: readonly JoinNode[];
  readonly where: readonly Expr[];
  /** The columns that say whose each row is. */
  readonly ownerColumns: readonly ColumnNode[];
}

/** What a shape wants of the targets. `joins` are its to-ones. */
interface Wanted {
  readonly outputs: readonly Expr[];
  readonly joins: readonly JoinNode[];
  readonly where: readonly Expr[];
  readonly orderBy: readonly OrderNode[];
  readonly lifted: Lifted | undefined;
}

/** The owners have been chosen, so no filter may hide them now. */
const chosenOwners = ({ view }: Mapper): View => view.aliased({ lifted: ['*', WITH_DELETED], ownRows: true });

const noViews = (): View[] => [];

/**
 * An alias of a relationship's target, which is kept for later queries. Each `place` in one statement needs its own.
 * A to-one parent is shown even if it is soft-deleted, as it is on an entity.
 */
export function joinedView({ unit }: QueryExecutor, relationship: Relationship, place: number): View {
  const views = unit.catalog.derive(noViews, relationship);
  views[place + 1] ??= relationship.target.view.aliased({ lifted: relationship.toParent ? [WITH_DELETED] : undefined });
  return views[place + 1];
}

/** With `joinsOwner` the owners' own rows are read and found by key. Otherwise the targets' foreign key is compared. */
export function routeOf(executor: QueryExecutor, relationship: Relationship, joinsOwner: boolean): Route {
  const { owner, targetNames, toParent } = relationship;
  const target = toParent || joinsOwner ? joinedView(executor, relationship, -1) : relationship.target.view;
  const through = throughOf(relationship);
  if (joinsOwner) {
    const own = executor.unit.catalog.derive(chosenOwners, owner);
    const joins = joinsAlong(relationship, own, target, 'inner', through);
    return { relationship, target, through, from: [own.source], joins, where: NONE, ownerColumns: own.key };
  }
  const keys = target.named(targetNames);
  return {
    relationship,
    target,
    through,
    from: [targetSource(relationship, target)],
    joins: through
      ? [{ join: 'inner', source: through.source, on: logical('and', equalities(through.target, keys)) }]
      : NONE,
    where: relationship.conditions(target, target),
    ownerColumns: through?.own ?? keys,
  };
}

/** Whether an index begins with these columns. One on a foreign key lets a subquery read just one owner's children. */
export function hasIndex(nodes: readonly ColumnNode[]): boolean {
  const columns = nodes.map(({ definition }) => definition);
  const table = columns[0]?.table;
  if (!table) return false;
  const indexed = table.constraints.indexes
    .filter(({ where, fullText, using }) => !where && !fullText && !using)
    .map(({ parts }) =>
      parts.map(({ expression }) => (expression.kind === 'column' ? expression.definition : undefined)),
    );
  return [table.primaryKey, ...table.constraints.uniques.map((each) => each.columns), ...indexed].some((parts) =>
    columns.every((column) => (parts as readonly unknown[]).slice(0, columns.length).includes(column)),
  );
}

/** The rows of the owners with these keys, and with a `limit` only the first of each. */
export function relatedRows(
  executor: QueryExecutor,
  route: Route,
  keys: readonly unknown[][],
  limit: number | undefined,
  wanted: Wanted,
): SelectNode {
  const matching = (owners: readonly Expr[]): SelectNode => ({
    kind: 'select',
    outputs: outputList(wanted.outputs, 'c'),
    from: route.from,
    joins: [...route.joins, ...wanted.joins],
    where: [...owners, ...route.where, ...wanted.where],
    orderBy: wanted.orderBy,
    lifted: wanted.lifted,
  });
  const all = (): SelectNode => matching([keyCondition(route.ownerColumns, keys)]);
  if (limit === undefined) return all();

  const { relationship, target } = route;
  const channel = channelFor(executor, target.mapper);
  const { lateralJoins, joinsByLimitedIn } = channel.gateway.dialect.capabilities;
  const isPlain =
    route.joins.length === 0 &&
    relationship.ownNames.join() === relationship.owner.keyNames.join() &&
    channel === channelFor(executor, relationship.owner) &&
    identityOf(target, executor.unit.environment).length === 1;
  if (!isPlain || !(lateralJoins || joinsByLimitedIn) || !hasIndex(route.ownerColumns))
    return firstByRank(all(), route, limit);

  const own = executor.unit.catalog.derive(chosenOwners, relationship.owner);
  const firstOfOwner: SelectNode = { ...matching(equalities(route.ownerColumns, own.key)), limit };
  const owners = {
    kind: 'select',
    from: [own.source],
    where: [keyCondition(own.key, keys)],
    lifted: wanted.lifted,
  } as const;
  if (lateralJoins) {
    const values = [...new Set([...wanted.outputs, ...wanted.orderBy.map(({ expression }) => expression)])];
    const { source, columns } = subquerySource('firsts', { ...firstOfOwner, outputs: outputList(values, 'c') });
    return {
      ...owners,
      outputs: outputList(columns.slice(0, wanted.outputs.length)),
      joins: [{ join: 'inner', source, on: undefined, lateral: true }],
      orderBy: wanted.orderBy.map((key) => ({ ...key, expression: columns[values.indexOf(key.expression)] })),
    };
  }
  // The subquery names the target too, and there the name means its own row.
  const chosen = inQuery(target.key, { ...firstOfOwner, outputs: outputList(target.key), joins: undefined });
  return {
    ...owners,
    outputs: outputList(wanted.outputs, 'c'),
    joins: [{ join: 'inner', source: route.from[0], on: chosen }, ...wanted.joins],
    orderBy: wanted.orderBy,
  };
}

/** Numbers the rows of each owner in the query's order, and keeps the first. A member that is linked twice counts once. */
function firstByRank(node: SelectNode, { through, ownerColumns }: Route, limit: number): SelectNode {
  const rank: Expr = {
    ...call(through && !through.isUnique ? 'dense_rank' : 'row_number', types.count, []),
    over: { partitionBy: ownerColumns, orderBy: node.orderBy ?? NONE },
  };
  const outputs = outputList([...node.outputs.items.map(({ expression }) => expression), rank], 'c');
  const { source, columns } = subquerySource('ranked', { ...node, outputs, orderBy: undefined });
  const place = columns.pop() as Expr;
  return {
    kind: 'select',
    outputs: outputList(columns),
    from: [source],
    where: [compare('<=', place, param(limit, types.count))],
    orderBy: [ascending(place)],
  };
}
