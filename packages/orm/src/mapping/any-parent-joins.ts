import { callThunk, fit, isIntegerType, isMisfit, isSameKind, isTextType, showName } from '@athanor/core/internal';
import type { AnyParent } from './any-parent.js';
import type { Attribute } from './attributes.js';
import type { JoinColumns } from './links.js';
import { findMapper, type Mapper } from './mapper.js';
import type { Relationship } from './relationship.js';

// The joins of a `manyToAny`, and of the relationships that lead back along one.

const targetOf = ({ field, label }: Relationship): Mapper | undefined =>
  findMapper(callThunk(field.target as () => unknown, label));

const isAlike = ({ type: a }: Attribute, { type: b }: Attribute): boolean =>
  isSameKind(a, b) || [isIntegerType, isTextType].some((test) => test(a) && test(b));

/** The columns that tie a child to the parents of one kind. */
function columnsOf(branch: Relationship, parent: Mapper, toParent: boolean): JoinColumns {
  const { member, kind } = branch.branchOf as NonNullable<Relationship['branchOf']>;
  const [kindColumn, key] = [member.kindName, member.keyName].map((name) => {
    const attribute = member.owner.members.get(name);
    return attribute?.kind === 'column'
      ? attribute
      : branch.refuse(`names ${showName(name)}, which is not a column of ${member.owner.name}. Correct kind and key`);
  });
  if (isMisfit(fit(kindColumn.type, kind)))
    branch.refuse(`has the kind ${showName(kind)}, which ${kindColumn.name} cannot hold. Widen that column`);
  if (parent.key.length !== 1 || !isAlike(parent.key[0], key))
    branch.refuse(`keeps keys in ${key.name}, so ${parent.name} needs a primary key of one column of that type`);
  if (member.branches.some((other) => other !== branch && targetOf(other)?.root === parent.root))
    branch.refuse(`has two kinds that lead to the rows of ${parent.root.name}. Keep one`);
  return {
    toParent,
    childColumns: [key.column],
    parentColumns: [parent.key[0].column],
    fixed: [[kindColumn.name, kind]],
    clearedWithKey: key.column.nullable && kindColumn.rules.nullable ? [kindColumn.name] : undefined,
  };
}

/** The branch of a `manyToAny` that leads to this class or to one above it. */
export const branchTo = ({ branches }: AnyParent, parent: Mapper): Relationship | undefined =>
  branches.find((branch) => {
    const target = targetOf(branch);
    return target?.root === parent.root && (parent.isA(target) || target.isA(parent));
  });

/** The join of a branch of a `manyToAny`, or of the inverse of one. For any other relationship it is `undefined`. */
export function joinByKind(relationship: Relationship): JoinColumns | undefined {
  const { owner, target, name, field } = relationship;
  if (relationship.branchOf) return columnsOf(relationship, target, true);
  if (field.type === 'manyToOne' || field.options.foreignKey) return undefined;
  const { inverse } = field.options;
  const member = target.anyParents.find((each) =>
    inverse === undefined ? each.branches[0].field.options.inverse === name : each.name === inverse,
  );
  if (!member) return undefined;
  const branch =
    branchTo(member, owner) ??
    relationship.refuse(`has the inverse ${member.label}, which has no kind for ${owner.name}. Add one to manyToAny()`);
  return columnsOf(branch, targetOf(branch) as Mapper, false);
}
