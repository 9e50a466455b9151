import { describeValue, invalidValue, isPlainObject, NONE, type Path, showName } from '@athanor/core/internal';
import type { AnyParent } from '../mapping/any-parent.js';
import { layoutOf } from '../mapping/configure.js';
import type { Relationship } from '../mapping/relationship.js';
import { Handle } from './handles.js';
import type { InstanceState } from './instance-state.js';
import type { Values } from './tokens.js';

// Which branch of a `manyToAny` an entity or a given value means.

/** The branch along which an entity has its parent. It refuses a kind that the mapping does not know. */
export const currentBranch = ({ values }: InstanceState, member: AnyParent): Relationship =>
  member.branchFor(values[member.kindName]);

/** The branch for an entity, a handle or nested data. Nested data needs `kind`, the kind column's value beside it. */
export function branchForValue(member: AnyParent, given: unknown, kind: unknown, path: Path = NONE): Relationship {
  const { owner, name, branches, kindName } = member;
  layoutOf(owner);
  const handle = Handle.open(given)?.[1];
  const branch = branches.find(({ target }) => (handle ? handle.target.isA(target) : given instanceof target.class));
  if (branch) return branch;
  const named = kind !== undefined && kind !== null && isPlainObject(given) ? member.findBranch(kind) : undefined;
  if (named) return named;
  const reason = isPlainObject(given)
    ? `nested data needs ${kindName} beside it, as one of ${member.kindNames}`
    : `expected a ${branches.map(({ target }) => target.name).join(' or ')}, got ${describeValue(given)}`;
  throw invalidValue(owner.name, name, reason, path);
}

/** The columns of an entity that has no parent. */
export function withoutParent({ owner, keyName, kindName }: AnyParent): Values {
  return { [keyName]: null, ...(owner.attribute(kindName).rules.nullable && { [kindName]: null }) };
}

/** Refuses to store a kind that the mapping does not know. */
export function checkKinds(state: InstanceState): void {
  for (const member of state.mapper.anyParents) {
    const { kindName, kindNames } = member;
    const kind = state.values[kindName];
    if (typeof kind === 'string' && !member.findBranch(kind) && (state.isNew || state.isAnyChanged([kindName])))
      throw invalidValue(
        state.mapper.name,
        kindName,
        `expected one of ${kindNames}, got ${showName(kind)}`,
        state.path,
      );
  }
}
