import { alias } from '@athanor/core';
import {
  type ColumnDefinition,
  type ColumnNode,
  call,
  type Expr,
  type JoinNode,
  logical,
  NODE,
  SOURCE,
  type Source,
  types,
  uniqueKeys,
} from '@athanor/core/internal';
import { equalities, inOwnTable } from './expansion.js';
import type { Junction, Relationship } from './relationship.js';
import type { View } from './view.js';

/** The link table of a many-to-many as a source, with its columns for the owner and for the target. */
export interface Through {
  readonly source: Source;
  readonly own: readonly ColumnNode[];
  readonly target: readonly ColumnNode[];
  column(definition: ColumnDefinition): ColumnNode;
}

/** The link table of a many-to-many, under its own name or under a new one. */
export function throughOf({ junction, side }: Relationship, aliased: boolean): Through {
  const { table, model, sides } = junction as Junction;
  const original = (model?.model ?? table) as typeof table;
  const owner = aliased ? alias(original) : original;
  const column = ({ key }: ColumnDefinition): ColumnNode => owner.c[key][NODE] as ColumnNode;
  const [own, target] = [side, 1 - side].map((at) => sides[at].columns.map(column));
  return { source: owner[SOURCE], own, target, column };
}

/** Whether a unique key keeps a link table from holding one pair twice. */
export function linksOnce({ own, target }: Through): boolean {
  const pair = [...own, ...target].map(({ definition }) => definition as ColumnDefinition);
  return uniqueKeys(pair[0].table).some((key) => key.every((column) => pair.includes(column)));
}

/** Children point at one table. Truck 1, of a concrete subclass of `Car`, must not be given the parts of car 1. */
function ownerConditions({ owner, toParent, viewOnly, field }: Relationship, own: View): Expr[] {
  if (owner.children.length === 0 || toParent || viewOnly || field.options.on) return [];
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
