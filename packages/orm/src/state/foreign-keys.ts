import { convertKey, fitColumn, isPlainInteger, isSameValue, nodeOf, revive, snapshot } from '@athanor/core/internal';
import type { Attribute } from '../mapping/attributes.js';
import type { Link } from '../mapping/relationship.js';
import { isSameRow } from './entities.js';
import type { InstanceState } from './instance-state.js';
import { holdsAny, tokenOf } from './tokens.js';

// What a child's foreign key says about its parent. Nothing here changes an entity.

/** A value of an attribute that shares no object with the given one. */
export const copyValue = ({ type }: Pick<Attribute, 'type'>, value: unknown): unknown =>
  typeof value === 'object' && !nodeOf(value) ? revive(type, snapshot(type, value)) : value;

export const holdsValue = ({ mapper, values }: InstanceState, name: string, value: unknown): boolean =>
  isSameValue(mapper.attribute(name).type, values[name], value);

/** Whether a child has the values that a link asks of it besides its key, such as `kind = 'book'`. */
export function meetsFixed(child: InstanceState, { fixed }: Link, values = child.values): boolean {
  for (let at = 0; at < fixed.length; at++) {
    const [name, value] = fixed[at];
    const own = values[name];
    if (own === value) continue;
    const member = child.mapper.members.get(name);
    if (nodeOf(own) || member?.kind !== 'column' || !isSameValue(member.type, own, value)) return false;
  }
  return true;
}

/** Those values, copied for one child. */
export const fixedEntries = ({ mapper }: InstanceState, { fixed }: Link): (readonly [string, unknown])[] =>
  fixed.map(([name, value]) => [name, copyValue(mapper.attribute(name), value)]);

/** The parent that a child points at: `null` if it has none, and `undefined` if that is not in memory. */
export function parentOf(child: InstanceState, link: Link): InstanceState | null | undefined {
  const held = child.heldParent(link);
  if (held) return held;
  if (child.isSevered(link) || !meetsFixed(child, link)) return null;
  const token = tokenOf(child.mapper, link.childNames, child.values);
  if (token === undefined) return child.isNew || holdsAny(child.values, link.childNames, null) ? null : undefined;
  const found = link.byKey ? child.unit?.find(link.parent, token) : undefined;
  return found ?? (child.isParentMissing(link) ? null : undefined);
}

/** Whether a child points at the row of this entity. */
export function isChildOf(child: InstanceState, link: Link, parent: InstanceState): boolean {
  const own = parentOf(child, link);
  if (own !== undefined) return own !== null && isSameRow(own, parent);
  return (
    tokenOf(child.mapper, link.childNames, child.values) === tokenOf(parent.mapper, link.parentNames, parent.values)
  );
}

/** Whether a child holds a parent that its columns do not contradict. A key that is not generated yet contradicts nothing. */
export function agreesWithParent(child: InstanceState, link: Link): boolean {
  const parent = child.heldParent(link);
  const agrees = (name: string, at: number): boolean => {
    const wanted = parent?.values[link.parentNames[at]];
    return wanted === undefined || child.values[name] === undefined || holdsValue(child, name, wanted);
  };
  return !!parent && link.childNames.every(agrees) && meetsFixed(child, link);
}

/** Whether the user gave a child another parent, or none, since the last flush. */
export function hasMoved(child: InstanceState, link: Link): boolean {
  if (child.isNew || child.isSevered(link) || child.heldParent(link)?.isNew) return true;
  return !!child.assigned && child.isAnyChanged([...link.childNames, ...link.fixed.map(([name]) => name)]);
}

/** A parent's value for a child's column, whose type may differ in width. */
export function inheritedValue(child: Pick<InstanceState, 'mapper'>, name: string, value: unknown): unknown {
  if (value === undefined || value === null) return value;
  const attribute = child.mapper.attribute(name);
  const { type, rules } = attribute;
  if (typeof value === 'number' && isPlainInteger(type) && value <= 2_147_483_647) return value;
  if (nodeOf(value)) return undefined;
  return copyValue(attribute, fitColumn(rules, convertKey(type, value), child.mapper.name));
}

/** The entries that make a child point at a parent. A key that is not generated yet is `undefined`. */
export function keyEntries(child: InstanceState, link: Link, parent: InstanceState): (readonly [string, unknown])[] {
  const entries = link.childNames.map(
    (name, at) => [name, inheritedValue(child, name, parent.values[link.parentNames[at]])] as const,
  );
  return link.fixed.length > 0 ? [...entries, ...fixedEntries(child, link)] : entries;
}
