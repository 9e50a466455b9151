import {
  ascending,
  type Channel,
  type ColumnDefinition,
  type Expr,
  isSameColumns,
  type JoinNode,
  logical,
  NONE,
  type OrderNode,
  type OutputList,
  outputList,
  replaceColumns,
  type SelectNode,
  subquerySource,
  uniqueKeys,
} from '@athanor/core/internal';
import { identityOf } from '../mapping/expansion.js';
import { joinsAlong, nestedJoin, type Through, throughOf } from '../mapping/joins.js';
import type { Link, Relationship } from '../mapping/relationship.js';
import { WITH_DELETED } from '../mapping/restrictions.js';
import type { View } from '../mapping/view.js';
import { hasMoved } from '../state/foreign-keys.js';
import type { InstanceState } from '../state/instance-state.js';
import { tokenOf } from '../state/tokens.js';
import { channelFor } from './executor.js';
import { fillCollection, inKeyOrder, isPartial, mustLoad, placeUnflushed } from './fill.js';
import { eagerPathsOf, type IncludePath } from './includes.js';
import { EntityReader, type Load } from './load.js';
import { outputsFor, type RowLayout, rowLayoutOf } from './row-layout.js';

/** Relationships that one statement joins. The rest take statements of their own, since databases limit joins. */
const MAX_JOINS = 12;

/** A relationship that is read from its owner's rows. */
interface Joined {
  readonly path: IncludePath;
  readonly reader: EntityReader;
  readonly children: readonly Joined[];
  readonly isOrdered: boolean;
  readonly found: Map<InstanceState, Set<InstanceState>>;
}

/** What to read for the entities of a SELECT. */
export interface Wanted {
  readonly paths: readonly IncludePath[];
  readonly undefer?: readonly string[] | undefined;
  /** More values to select. */
  readonly extras?: readonly Expr[] | undefined;
  /** `'one'` allows only joins that add no rows. */
  readonly joins: 'any' | 'one' | 'none';
}

export type Clauses = Omit<SelectNode, 'outputs'>;

// Written out, since a spread that adds a property is slow and gives nodes of many shapes.
function withOutputs(clauses: Clauses, outputs: OutputList): SelectNode {
  const { from, joins, where, groupBy, having, orderBy, limit, offset, distinct, lock, lifted } = clauses;
  return {
    kind: 'select',
    outputs,
    from,
    joins,
    where,
    groupBy,
    having,
    orderBy,
    limit,
    offset,
    distinct,
    lock,
    lifted,
  };
}

/** An expression on a model's own view, moved to another view of it. */
export function through<T>(tree: T, view: View): T {
  const own = view.mapper.view;
  return view === own
    ? tree
    : replaceColumns(tree, (column) =>
        own.holds(column) ? view.column(column.definition as ColumnDefinition) : undefined,
      );
}

/** The stated order of a path's members, with ties broken. */
export function orderOf(
  load: Load,
  { orderBy, relationship }: IncludePath,
  target: View,
  link: Through | undefined,
): OrderNode[] {
  const stated = orderBy ? through(orderBy, target) : relationship.order(target, link);
  return stated.length > 0 ? [...stated, ...identityOf(target, load.executor.unit.environment).map(ascending)] : [];
}

function addsRows({ many, target, targetNames }: Relationship): boolean {
  const columns = targetNames.map((name) => target.attribute(name).column);
  return many || columns.length === 0 || !uniqueKeys(columns[0].table).some((key) => isSameColumns(key, columns));
}

/** One SELECT of entities, with the relationships that are joined to them. */
export class EntitySelect {
  readonly node: SelectNode;
  /** Where each of the extra values is in a row. */
  readonly places: readonly number[] = NONE;
  /** An entity may come in several rows. */
  repeats = false;
  readonly #load: Load;
  readonly #reader: EntityReader;
  readonly #joined: readonly Joined[] = NONE;

  constructor(
    load: Load,
    channel: Channel,
    view: View,
    clauses: Clauses,
    { paths, undefer, extras = NONE, joins }: Wanted,
  ) {
    const layout = rowLayoutOf(load.executor.unit, view, channel.gateway.dialect.codec, undefer);
    const own = layout.select(view);
    this.#load = load;
    this.#reader = new EntityReader(load, layout, 0);
    if (paths.length === 0 && extras.length === 0 && !layout.hasEager) {
      this.node = withOutputs(clauses, own.outputs);
      return;
    }
    const plan = new JoinPlan(load, channel, joins, own.nodes);
    this.places = extras.map((node) =>
      plan.nodes.includes(node) ? plan.nodes.indexOf(node) : plan.nodes.push(node) - 1,
    );
    const width = plan.nodes.length;
    this.#joined = plan.add(view, layout, paths, NONE);
    this.repeats = plan.repeats;
    if (plan.nodes.length === own.nodes.length) this.node = withOutputs(clauses, own.outputs);
    else this.node = plan.select(view, clauses, width);
  }

  read(row: unknown[]): InstanceState | undefined {
    const state = this.#reader.read(row);
    if (state && this.#joined.length > 0) readJoined(this.#joined, state, row);
    return state;
  }

  /** Fills the joined relationships, once all rows are read. */
  finish(): void {
    for (const joined of this.#joined) fillJoined(this.#load, joined);
  }
}

/** Chooses the relationships to join, and adds them to a SELECT. */
class JoinPlan {
  readonly nodes: Expr[];
  repeats = false;
  readonly #load: Load;
  readonly #channel: Channel;
  readonly #allowed: Wanted['joins'];
  readonly #joins: JoinNode[] = [];
  readonly #order: OrderNode[] = [];

  constructor(load: Load, channel: Channel, allowed: Wanted['joins'], nodes: readonly Expr[]) {
    this.#load = load;
    this.#channel = channel;
    this.#allowed = allowed;
    this.nodes = [...nodes];
  }

  add(own: View, layout: RowLayout, stated: readonly IncludePath[], above: readonly Relationship[]): Joined[] {
    if (layout.isUnion || this.#allowed === 'none') return [];
    const isNew = ({ relationship }: IncludePath): boolean =>
      !stated.some((path) => path.relationship === relationship) &&
      !above.some((each) => each === relationship || each.inverse === relationship);
    const implicit = layout.hasEager
      ? this.#load.executor.unit.catalog.derive(eagerPathsOf, own.mapper).filter(isNew)
      : NONE;
    return [...stated, ...implicit].flatMap((path) => (this.#canJoin(own, path) ? this.#join(own, path, above) : []));
  }

  /** The statement. If the joins add rows, a limit goes into a subquery, so that it counts the parents. */
  select(view: View, clauses: Clauses, width: number): SelectNode {
    const { orderBy = NONE, limit, offset, lifted } = clauses;
    const order = this.#order.length > 0 ? [...orderBy, ...view.key.map(ascending), ...this.#order] : orderBy;
    if (!this.repeats || (limit === undefined && !offset)) {
      return {
        ...clauses,
        outputs: outputsFor(this.nodes),
        joins: [...(clauses.joins ?? NONE), ...this.#joins],
        orderBy: order,
      };
    }
    const inner = [...new Set([...this.nodes.slice(0, width), ...orderBy.map((key) => key.expression)])];
    const rest = { nodes: this.nodes.slice(width), joins: this.#joins, order: order.slice(orderBy.length) };
    replaceColumns(rest, (column) => void (view.holds(column) && !inner.includes(column) && inner.push(column)));
    const { source, columns } = subquerySource('parents', { ...clauses, outputs: outputList(inner, 'c') });
    const outer = replaceColumns(rest, (column) => (view.holds(column) ? columns[inner.indexOf(column)] : undefined));
    const moved = (node: Expr): Expr => columns[inner.indexOf(node)];
    return {
      kind: 'select',
      outputs: outputsFor([...this.nodes.slice(0, width).map(moved), ...outer.nodes]),
      from: [source],
      joins: outer.joins,
      orderBy: [...orderBy.map((key) => ({ ...key, expression: moved(key.expression) })), ...outer.order],
      lifted,
    };
  }

  #canJoin(own: View, { relationship, strategy, limit }: IncludePath): boolean {
    const { load, many, target } = relationship;
    const chosen = strategy ?? (load === 'joined' || load === 'selectin' ? load : many ? 'selectin' : 'joined');
    if (
      chosen !== 'joined' ||
      limit !== undefined ||
      this.#joins.length >= MAX_JOINS ||
      own.mapper.counterpartOf(relationship) !== relationship
    )
      return false;
    return (
      channelFor(this.#load.executor, target) === this.#channel && (this.#allowed === 'any' || !addsRows(relationship))
    );
  }

  #join(own: View, path: IncludePath, above: readonly Relationship[]): Joined {
    const { relationship, where } = path;
    const target = relationship.target.view.aliased({ lifted: relationship.toParent ? [WITH_DELETED] : undefined });
    const link = throughOf(relationship);
    const join = link
      ? nestedJoin(relationship, own, target, 'left', link)
      : joinsAlong(relationship, own, target, 'left', undefined)[0];
    this.#joins.push(where ? { ...join, on: logical('and', [join.on as Expr, ...through(where, target)]) } : join);
    const order = addsRows(relationship) ? orderOf(this.#load, path, target, link) : NONE;
    this.#order.push(...order);
    this.repeats ||= addsRows(relationship);
    const layout = rowLayoutOf(this.#load.executor.unit, target, this.#channel.gateway.dialect.codec);
    const reader = new EntityReader(this.#load, layout, this.nodes.length);
    this.nodes.push(...layout.select(target).nodes);
    return {
      path,
      reader,
      isOrdered: order.length > 0,
      found: new Map(),
      children: this.add(target, layout, path.children, [...above, relationship]),
    };
  }
}

function readJoined(list: readonly Joined[], owner: InstanceState, row: unknown[]): void {
  for (const { path, reader, found, children } of list) {
    const related = reader.read(row);
    if (path.relationship.followsLink) {
      if (related) holdParent(owner, path.relationship.link as Link, related);
    } else {
      if (!found.has(owner)) found.set(owner, new Set());
      if (related) found.get(owner)?.add(related);
    }
    if (related) readJoined(children, related, row);
  }
}

// If memory has another key than the row, the parent that memory names is loaded afterwards.
function holdParent(child: InstanceState, link: Link, parent: InstanceState): void {
  const isNamed =
    tokenOf(child.mapper, link.childNames, child.values) === tokenOf(parent.mapper, link.parentNames, parent.values);
  if (isNamed && !hasMoved(child, link)) child.holdParent(link, parent);
}

function fillJoined(load: Load, { path, found, isOrdered, children }: Joined): void {
  const { relationship } = path;
  const done = load.done(path);
  const partial = isPartial(load, path);
  placeUnflushed(load.executor.unit, relationship);
  for (const [owner, related] of found) {
    // A change that waits for all the rows is left to the load that follows.
    if (!owner.owns(relationship) || owner.collection(relationship)?.needsRows) continue;
    if (mustLoad(load, path, relationship, owner))
      fillCollection(
        load.executor.unit,
        owner,
        relationship,
        isOrdered ? [...related] : inKeyOrder([...related]),
        partial,
      );
    done.add(owner);
  }
  for (const child of children) fillJoined(load, child);
}
