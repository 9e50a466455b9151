import { MappingError } from '@athanor/core';
import { isPlainObject, showName } from '@athanor/core/internal';
import type { RelationshipField } from './fields.js';
import type { Mapper } from './mapper.js';
import { Relationship } from './relationship.js';

/**
 * A `manyToAny`. Each kind of parent is an ordinary `manyToOne` of the same name, whose link also fixes the kind column.
 * So flushes and loads know only those branches, and this picks the one that an entity or a value means.
 */
export class AnyParent {
  readonly kind = 'anyParent';
  readonly name: string;
  readonly owner: Mapper;
  /** The attributes that hold the parent's kind and its key. */
  readonly kindName: string;
  readonly keyName: string;
  readonly branches: readonly Relationship[];

  constructor(owner: Mapper, name: string, field: RelationshipField, borrowed: boolean) {
    const { kind, key, ...options } = field.options;
    this.owner = owner;
    this.name = name;
    const kinds = isPlainObject(field.target) ? Object.entries(field.target) : [];
    if (kinds.length === 0 || typeof kind !== 'string' || typeof key !== 'string') {
      throw new MappingError(
        `${this.label} needs its kinds and its two columns: manyToAny({ ticket: () => Ticket }, { kind: 'ownerKind', key: 'ownerId' }).`,
      );
    }
    const stray = (['foreignKey', 'on', 'where', 'orderBy', 'viewOnly'] as const).find((each) => options[each]);
    if (stray) throw new MappingError(`${this.label} is a manyToAny, which takes no ${stray}. Remove the option.`);
    this.kindName = kind;
    this.keyName = key;
    this.branches = kinds.map(([each, target]) => {
      const branch = new Relationship(owner, name, { kind: 'one', type: 'manyToOne', target, options }, borrowed);
      branch.branchOf = { member: this, kind: each };
      return branch;
    });
  }

  get label(): string {
    return `${this.owner.name}.${this.name}`;
  }

  /** The branch for a value of the kind column. With no value any branch will do, since all are then null. */
  findBranch(kind: unknown): Relationship | undefined {
    if (kind === null || kind === undefined) return this.branches[0];
    return this.branches.find(({ branchOf }) => branchOf?.kind === kind);
  }

  /** The same, and refuses a kind that the mapping does not know. */
  branchFor(kind: unknown): Relationship {
    const branch = this.findBranch(kind);
    if (branch) return branch;
    throw new MappingError(
      `${this.owner.name}.${this.kindName} is ${showName(kind)}, and ${this.label} knows only ${this.kindNames}. Add that kind to manyToAny(), or correct the row.`,
    );
  }

  get kindNames(): string {
    return this.branches.map(({ branchOf }) => showName(branchOf?.kind)).join(', ');
  }
}
