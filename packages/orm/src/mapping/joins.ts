import { alias } from '@athanor/core';
import {
  type ColumnDefinition,
  type ColumnNode,
  call,
  type Expr,
  type JoinNode,
  logical,
  NODE,
  outputList,
  SOURCE,
  type Source,
  subquerySource,
  types,
  uniqueKeys,
} from '@athanor/core/internal';
import { equalities, inOwnTable } from './expansion.js';
import type { Junction, Relationship } from './relationship.js';
import { WITH_DELETED } from './restrictions.js';
import type { View } from './view.js';

/** Rows that pair owners with targets, as a source: the link table of a many-to-many, or the steps of a chain. */
export interface Through {
  readonly source: Source;
  readonly own: readonly ColumnNode[];
  readonly target: readonly ColumnNode[];
  /** No pair comes twice. */
  readonly isUnique: boolean;
  /** A column of the link table. */
  column(definition: ColumnDefinition): ColumnNode | undefined;
}

function throughTable({ table, model, sides }: Junction, side: number, aliased: boolean): Through {
  const original = (model?.model ?? table) as typeof table;
  const owner = aliased ? alias(original) : original;
  const column = ({ key }: ColumnDefinition): ColumnNode => owner.c[key][NODE] as ColumnNode;
  const [own, target] = [side, 1 - side].map((at) => sides[at].columns.map(column));
  const pair = sides.flatMap(({ columns }) => columns);
  const isUnique = uniqueKeys(table).some((key) => key.every((each) => pair.includes(each)));
  return { source: owner[SOURCE], own, target, isUnique, column };
}

/** Whether a chain reaches each target once: it goes up to one parent, if at all, and from there only down to children. */
function reachesOnce(steps: readonly Relationship[]): boolean {
  const turn = steps.findIndex(({ followsLink }) => !followsLink);
  return turn < 0 || steps.slice(turn).every(({ link, toParent }) => link && !toParent);
}

// With no DISTINCT a database merges the subquery into the statement around it, and so can use the steps' indexes.
function throughChain({ owner }: Relationship, steps: readonly Relationship[], distinct: boolean): Through {
  const first = owner.view.aliased({ lifted: ['*', WITH_DELETED], ownRows: true });
  const joins: JoinNode[] = [];
  let last = first;
  for (const step of steps) {
    const next = step.target.view.aliased();
    joins.push(...joinsAlong(step, last.of(step.owner), next, 'inner', throughOf(step)));
    last = next;
  }
  const isOnce = reachesOnce(steps);
  const { source, columns } = subquerySource('steps', {
    kind: 'select',
    outputs: outputList([...first.key, ...last.key], 'c'),
    from: [first.source],
    joins,
    distinct: distinct && !isOnce,
  });
  const own = columns.splice(0, first.key.length);
  return { source, own, target: columns, isUnique: distinct || isOnce, column: () => undefined };
}

/**
 * What lies between a relationship's owner and its targets, if anything does. In a user's own join, a link table keeps
 * its name unless `aliased`, and a chain gives each pair once.
 */
export function throughOf(relationship: Relationship, userJoin?: { readonly aliased: boolean }): Through | undefined {
  const { join } = relationship;
  switch (join.kind) {
    case 'junction':
      return throughTable(join.junction, join.side, userJoin?.aliased ?? true);
    case 'chain':
      return throughChain(relationship, join.steps, userJoin !== undefined);
    case 'foreignKey':
    case 'condition':
      return undefined;
  }
}

/** Children point at one table. Truck 1, of a concrete subclass of `Car`, must not be given the parts of car 1. */
function ownerConditions({ owner, toParent, viewOnly, field, join }: Relationship, own: View): Expr[] {
  if (owner.children.length === 0 || toParent || (viewOnly && join.kind !== 'chain') || field.options.on) return [];
  return owner.descendants().some(({ root }) => root !== owner.root)
    ? [call('isOwnRow', types.boolean, [own.key[0]])]
    : [];
}

/** The conditions that tie an owner's row, or with a link table that table's row, to a target's. */
export function targetConditions(
  relationship: Relationship,
  own: View,
  target: View,
  through: Through | undefined,
): Expr[] {
  const left = through ? through.target : own.named(relationship.ownNames);
  return [
    ...equalities(target.named(relationship.targetNames), left),
    ...relationship.conditions(own, target, through),
    ...ownerConditions(relationship, own),
  ];
}

/** The source of a relationship's targets. It leaves out concrete subclasses, which the foreign key does not reach. */
export function targetSource(relationship: Relationship, target: View): Source {
  const { source } = target;
  if (!relationship.skipsConcrete) return source;
  return {
    kind: 'source',
    range: source.range,
    owner: source.owner,
    expand(environment, lifted) {
      const expansion = source.expand(environment, lifted);
      return { ...expansion, where: inOwnTable(target, environment) ?? expansion.where };
    },
  };
}

/** The joins that lead from an owner to its targets. */
export function joinsAlong(
  relationship: Relationship,
  own: View,
  target: View,
  join: JoinNode['join'],
  through: Through | undefined,
): JoinNode[] {
  const last = {
    join,
    source: targetSource(relationship, target),
    on: logical('and', targetConditions(relationship, own, target, through)),
  };
  if (!through) return [last];
  return [
    { join, source: through.source, on: logical('and', equalities(through.own, own.named(relationship.ownNames))) },
    last,
  ];
}

/** The same as one join, so that an outer join gives no row for a link whose target does not qualify. */
export function nestedJoin(
  relationship: Relationship,
  own: View,
  target: View,
  join: JoinNode['join'],
  through: Through,
): JoinNode {
  const on = logical('and', equalities(target.named(relationship.targetNames), through.target));
  const source: Source = {
    kind: 'source',
    range: target.source.range,
    owner: target.source.owner,
    expand(environment, lifted) {
      const [outer, inner] = [targetSource(relationship, target), through.source].map((each) =>
        each.expand(environment, lifted),
      );
      const link = {
        ...inner.parts[0],
        join: 'inner' as const,
        on: inner.where ? logical('and', [on, inner.where]) : on,
      };
      return { kind: 'expansion', parts: [...outer.parts, link], where: outer.where };
    },
  };
  const conditions = [
    ...equalities(through.own, own.named(relationship.ownNames)),
    ...relationship.conditions(own, target, through),
    ...ownerConditions(relationship, own),
  ];
  return { join, source, on: logical('and', conditions) };
}
