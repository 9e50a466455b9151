import { invalidValue, isSameValue, type Path } from '@athanor/core/internal';
import type { Mapper } from '../mapping/mapper.js';
import type { Relationship } from '../mapping/relationship.js';
import { EntityData, type Related } from './entity-data.js';
import { holdsValue, inheritedValue } from './foreign-keys.js';
import type { InstanceState } from './instance-state.js';
import type { Values } from './tokens.js';

// Nested data often comes from a request. These checks keep it from reaching any row but its owner's own.

/** The error for nested data that names a row which is not the owner's. */
export function takenKey(mapper: Mapper, path: Path | undefined): Error {
  const reason =
    'it is the key of a row that is not a member, and nested data cannot adopt one; leave it out, or pass the entity';
  return invalidValue(mapper.name, mapper.keyNames[0], reason, path);
}

/** Refuses nested data that would change the class or the key of the entity that it merges into. */
export function checkSameKey(state: InstanceState, data: EntityData): void {
  const { mapper, values } = state;
  if (!mapper.isA(data.mapper)) {
    const name = mapper.discriminator?.name ?? '';
    throw invalidValue(mapper.name, name, 'nested data cannot change the class of an entity', data.path);
  }
  for (const name of mapper.keyNames) {
    const given = data.given(name);
    if (given === undefined || values[name] === undefined || holdsValue(state, name, given)) continue;
    const reason = 'nested data cannot change a key; to point at another row, assign its entity or the foreign key';
    throw invalidValue(mapper.name, name, reason, data.path);
  }
}

/** Refuses a key or class that would make the row which an identity found into another row. */
export function checkSameRow(target: InstanceState, name: string, given: unknown, path: Path): void {
  if (given === undefined || holdsValue(target, name, given)) return;
  throw invalidValue(
    target.mapper.name,
    name,
    'the row that save() found has another, which it cannot change; leave it out',
    path,
  );
}

/** Refuses `{ authorId: 2, author: { name } }` for a post of author 1, which could otherwise rename any author. */
export function checkSameParent(state: InstanceState, data: EntityData, related: Related): void {
  const { link, toParent, name: attribute } = related.relationship;
  if (!link || !toParent || !('items' in related) || !(related.items[0] instanceof EntityData)) return;
  for (const name of link.childNames) {
    const given = data.given(name);
    if (given === undefined || holdsValue(state, name, given)) continue;
    const reason = `it names another row than the one that the nested ${attribute} is for; give only one of the two`;
    throw invalidValue(state.mapper.name, name, reason, data.path);
  }
}

/** The key of a nested item, with the parts that it gets from its owner. It refuses an item that names another owner. */
export function keyUnder(owner: InstanceState, { link, toParent, target }: Relationship, item: EntityData): Values {
  const key: Values = Object.fromEntries(target.keyNames.map((name) => [name, item.given(name)]));
  if (!link || toParent) return key;
  const refuse = (name: string): never => {
    const reason = `nested data belongs to the ${owner.mapper.name} around it, so it cannot name another`;
    throw invalidValue(item.mapper.name, name, reason, item.path);
  };
  for (const [at, name] of link.childNames.entries()) {
    const [given, own] = [item.given(name), inheritedValue(item, name, owner.values[link.parentNames[at]])];
    if (given !== undefined && !isSameValue(item.mapper.attribute(name).type, given, own)) refuse(name);
    key[name] = own;
  }
  const back = item.related?.find((each) => each.relationship.link === link && each.relationship.toParent);
  if (back && !('items' in back && back.items[0] === owner)) refuse(back.relationship.name);
  return key;
}
