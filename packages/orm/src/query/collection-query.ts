import { Expression, type Selectable } from '@athanor/core';
import { type Expr, existsNode, FALSE, logical, NONE, ONE, Ordering, outputList } from '@athanor/core/internal';
import { keyCondition } from '../loading/executor.js';
import { unfilteredView } from '../loading/related.js';
import { equalities, inOwnTable } from '../mapping/expansion.js';
import { type Through, targetConditions, throughOf } from '../mapping/joins.js';
import type { Relationship } from '../mapping/relationship.js';
import type { InstanceState } from '../state/instance-state.js';
import { tokenOf } from '../state/tokens.js';
import { newQuery, type Query } from './query.js';
import type { Runner } from './state.js';

function memberConditions(owner: InstanceState, relationship: Relationship, link: Through | undefined): Expr[] {
  const { readsOwner, ownNames, targetNames } = relationship;
  const target = relationship.target.view;
  const values = owner.storedValues();
  const equal = (columns: readonly Expr[], names: readonly string[]): Expr =>
    tokenOf(owner.mapper, names, values) === undefined
      ? FALSE
      : keyCondition(columns, [names.map((name) => values[name])]);
  const through = throughOf(relationship);
  if (!through && !readsOwner)
    return [equal(target.named(targetNames), ownNames), ...relationship.conditions(target, target)];
  const own = readsOwner ? unfilteredView(relationship.owner) : undefined;
  const where = [
    own ? equal(own.key, own.mapper.keyNames) : equal(through?.own ?? NONE, ownNames),
    ...targetConditions(relationship, own ?? target, target, through),
  ];
  if (own && through) where.push(...equalities(through.own, own.named(ownNames)));
  return [
    existsNode({
      kind: 'select',
      outputs: outputList([ONE]),
      from: [own?.source ?? [], through?.source ?? []].flat(),
      where,
    }),
    ...(link ? [equal(link.own, ownNames)] : NONE),
  ];
}

/** A query on the members of a collection, in the relationship's order. */
export function queryCollection(runner: Runner, owner: InstanceState, relationship: Relationship): Query {
  const { view } = relationship.target;
  const ownTable = relationship.skipsConcrete ? inOwnTable(view, runner.preview().unit.environment) : undefined;
  const link = relationship.ordersByLink ? throughOf(relationship) : undefined;
  let query = newQuery(runner, view, {
    lateConditions: () => memberConditions(owner, relationship, link).concat(ownTable ?? NONE),
  });
  if (link) {
    const on = logical('and', equalities(link.target, view.named(relationship.targetNames)));
    query = query.join(link.source.owner as Selectable, new Expression<boolean>(on));
  }
  return query.orderBy(
    ...relationship
      .order(view, link)
      .map(({ expression, descending, nulls }) => new Ordering(expression, descending, { nulls })),
  );
}
