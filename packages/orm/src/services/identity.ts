import { and, type Condition, type Expression, or, tuple } from '@athanor/core';
import { groupBy, tokenText, valueToken } from '@athanor/core/internal';
import type { Attribute } from '../mapping/attributes.js';
import type { Mapper } from '../mapping/mapper.js';
import type { View } from '../mapping/view.js';
import type { InstanceState } from '../state/instance-state.js';

/** The checked values of the attributes that tell one row from the others. */
export type Identity = readonly unknown[];

/** Text that is equal for equal values of these attributes. */
export function identityToken(attributes: readonly Attribute[], identity: Identity): string {
  return attributes.map(({ type }, at) => tokenText(valueToken(type, identity[at]))).join();
}

/** A class without its concrete subclasses, whose tables count their keys apart. */
export const ownRows = ({ view, children }: Mapper): View =>
  children.length > 0 ? view.aliased({ ownRows: true }) : view;

/** Of the rows that have a key, those that it means, as for `get`: one in the class's own table wins. */
export function meantByKey(
  mapper: Mapper,
  rows: readonly InstanceState[],
  isOfEntity: boolean,
): readonly InstanceState[] {
  const own = rows.filter((row) => row.mapper.root === mapper.root);
  return own.length > 0 || isOfEntity ? own : rows;
}

/** True for the rows that have one of these identities. A null part means IS NULL. */
export function hasIdentity(view: View, attributes: readonly Attribute[], all: readonly Identity[]): Condition {
  const columns = attributes.map(({ name }) => view.c[name] as Expression<unknown>);
  const byNulls = groupBy(all, (identity) => identity.map((part) => +(part === null)).join(''));
  const cases = [...byNulls.values()].map((group) => {
    const isGiven = (_: unknown, at: number): boolean => group[0][at] !== null;
    const given = columns.filter(isGiven);
    const rows = group.map((identity) => identity.filter(isGiven));
    const among = given.length === 1 ? given[0].in(rows.map(([part]) => part)) : tuple(...given).in(rows);
    return and(among, ...columns.filter((column, at) => !isGiven(column, at)).map((column) => column.isNull()));
  });
  return or(cases);
}
