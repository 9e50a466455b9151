import { MappingError, type Table } from '@athanor/core';
import {
  type ColumnDefinition,
  type Expr,
  type ForeignKeyInfo,
  NONE,
  type OrderNode,
  showName,
} from '@athanor/core/internal';
import type { AnyParent } from './any-parent.js';
import type { Cascade, RelationshipField } from './fields.js';
import type { Through } from './joins.js';
import type { Mapper } from './mapper.js';
import type { View } from './view.js';

/** A foreign key between two models, with or without a constraint. The child holds it. */
export interface Link {
  readonly child: Mapper;
  readonly parent: Mapper;
  readonly childColumns: readonly ColumnDefinition[];
  readonly childNames: readonly string[];
  readonly parentNames: readonly string[];
  /** Values that the child must also have, as when one column serves several kinds of parent. */
  readonly fixed: readonly (readonly [name: string, value: unknown])[];
  /** The child's attributes that can be set to null to end the link. */
  readonly nullable: readonly string[];
  /** It points at the primary key, so the identity map can find the parent. */
  readonly byKey: boolean;
  readonly constraint: ForeignKeyInfo | undefined;
  /** Where a child keeps its parent. */
  readonly slot: number;
  readonly toParent: Relationship[];
  readonly toChildren: Relationship[];
}

/** One of the two models that a link table pairs. */
export interface JunctionSide {
  readonly mapper: Mapper;
  /** The model's attributes, and the link table's columns that hold them. */
  readonly names: readonly string[];
  readonly columns: readonly ColumnDefinition[];
  readonly relationships: Relationship[];
}

/** A link table. */
export interface Junction {
  readonly table: Table;
  /** The model over the table, if `through` named one. */
  readonly model: Mapper | undefined;
  readonly sides: readonly [JunctionSide, JunctionSide];
  /** Where an entity of the first side keeps its unwritten pairs. */
  readonly slot: number;
}

/** How a relationship's owner and its targets are tied. */
export type Join =
  /** By a foreign key that a flush writes. With `toParent` the owner holds it, as in `Post.author`. */
  | { readonly kind: 'foreignKey'; readonly link: Link; readonly toParent: boolean }
  /** By the rows of a link table. `side` is the owner's. */
  | { readonly kind: 'junction'; readonly junction: Junction; readonly side: 0 | 1 }
  /** By other relationships, one after another. It is only read. */
  | { readonly kind: 'chain'; readonly steps: readonly Relationship[] }
  /** By a foreign key or any other condition that is only read. */
  | { readonly kind: 'condition'; readonly toParent: boolean };

const UNRESOLVED: Join = { kind: 'condition', toParent: false };

/** Whether two relationships are the two sides of one link table. */
export const isOtherSide = ({ join: a }: Relationship, { join: b }: Relationship): boolean =>
  a.kind === 'junction' && b.kind === 'junction' && a.junction === b.junction && a.side !== b.side;

const CASCADES = ['save', 'merge', 'delete', 'deleteOrphan', 'refresh', 'expunge'] as const;
const OPTIONS = [
  'inverse',
  'nullable',
  'foreignKey',
  'on',
  'where',
  'orderBy',
  'viewOnly',
  'cascade',
  'passiveDeletes',
  'load',
  'batch',
  'through',
  'position',
];

/** A relationship of a model. The fields that have no initial value are set when it is resolved. */
export class Relationship {
  readonly kind = 'relationship';
  readonly name: string;
  readonly owner: Mapper;
  readonly field: RelationshipField;
  readonly many: boolean;
  /** Where an entity keeps what is loaded. */
  readonly slot: number;
  readonly load: 'lazy' | 'selectin' | 'joined' | 'raise';
  readonly cascades: Record<(typeof CASCADES)[number], boolean>;
  /** It was declared for another table, so its inverse may belong to that one. */
  readonly borrowed: boolean;
  resolved = false;
  viewOnly: boolean;
  target!: Mapper;
  join: Join = UNRESOLVED;
  /** If it is one kind of a `manyToAny`: that member, and the kind's name. */
  branchOf: { readonly member: AnyParent; readonly kind: string } | undefined = undefined;
  /** For a collection that keeps its order, the members' attribute that holds it. */
  position: string | undefined = undefined;
  inverse: Relationship | undefined = undefined;
  /** Attributes of the owner and of the target that the join holds equal. */
  ownNames: readonly string[] = NONE;
  targetNames: readonly string[] = NONE;
  /** A condition that memory cannot check decides who belongs. */
  filtered = false;
  /** Loading needs more of the owner's row than `ownNames`, or a link row's own data. */
  readsOwner = false;
  /** The conditions of the join besides the equal attributes. */
  conditions: (own: View, target: View, through?: Through) => Expr[] = () => [];
  order: (target: View, through?: Through) => OrderNode[] = () => [];
  /** Its order reads the link table. */
  ordersByLink = false;

  constructor(owner: Mapper, name: string, field: RelationshipField, borrowed: boolean) {
    this.name = name;
    this.owner = owner;
    this.field = field;
    this.borrowed = borrowed;
    this.many = field.kind === 'many';
    this.slot = owner.root.slots++;
    const { options } = field;
    if (
      typeof field.target !== 'function' ||
      (Object.hasOwn(field.target, 'prototype') && /^class\b/.test(String(field.target)))
    ) {
      this.refuse(`must name its target in a function: ${field.type}(() => Target)`);
    }
    const stray = Object.keys(options).find((key) => !OPTIONS.includes(key));
    if (stray) this.refuse(`has the unknown option ${showName(stray)}. The options are ${OPTIONS.join(', ')}`);
    for (const key of ['foreignKey', 'on', 'where', 'orderBy', 'through'] as const) {
      if (options[key] !== undefined && typeof options[key] !== 'function')
        this.refuse(`must give ${key} as a function: ${key}: () => ...`);
    }
    if (options.through && field.type !== 'manyToMany') this.refuse('has a link table, so it must be a manyToMany');
    const misplaced = (['inverse', 'foreignKey', 'on', 'cascade', 'passiveDeletes'] as const).find(
      (key) => options[key],
    );
    if (misplaced && field.type === 'manyThrough') this.refuse(`is only read, so it takes no ${misplaced}`);
    if (options.position !== undefined && field.type !== 'oneToMany')
      this.refuse('has a position, which only a oneToMany keeps');
    this.viewOnly = !!options.viewOnly || field.type === 'manyThrough';
    this.load = options.load ?? 'lazy';
    if (!['lazy', 'selectin', 'joined', 'raise'].includes(this.load))
      this.refuse("must have a load of 'lazy', 'selectin', 'joined' or 'raise'");
    this.cascades = this.#cascades([options.cascade ?? (this.viewOnly ? [] : (['save', 'merge'] as const))].flat());
  }

  get label(): string {
    return `${this.owner.name}.${this.name}`;
  }

  /** The foreign key that changes to it write. */
  get link(): Link | undefined {
    return this.join.kind === 'foreignKey' ? this.join.link : undefined;
  }

  /** The link table of a many-to-many. */
  get junction(): Junction | undefined {
    return this.join.kind === 'junction' ? this.join.junction : undefined;
  }

  /** The owner holds the foreign key. */
  get toParent(): boolean {
    const { join } = this;
    return (join.kind === 'foreignKey' || join.kind === 'condition') && join.toParent;
  }

  /** Its value follows from the foreign key alone. */
  get followsLink(): boolean {
    return this.toParent && this.link !== undefined && !this.filtered;
  }

  /** Its foreign key binds one table, so the rows of a concrete subclass of the target do not belong. */
  get skipsConcrete(): boolean {
    const { target } = this;
    if (target.children.length === 0 || (this.join.kind === 'condition' && !this.toParent)) return false;
    return target.descendants().some((each) => each.root !== target.root);
  }

  refuse(problem: string): never {
    throw new MappingError(`${this.label} ${problem}.`);
  }

  #cascades(given: readonly Cascade[]): Relationship['cascades'] {
    const stray = given.find((name) => name !== 'all' && !CASCADES.includes(name));
    if (stray) this.refuse(`has the unknown cascade ${showName(stray)}. Use ${CASCADES.join(', ')} or all`);
    const has = (name: Cascade): boolean => given.includes(name) || (name !== 'deleteOrphan' && given.includes('all'));
    const cascades = Object.fromEntries(CASCADES.map((name) => [name, has(name)])) as Relationship['cascades'];
    // A child whose parent is deleted is an orphan too.
    cascades.delete ||= cascades.deleteOrphan;
    if (this.viewOnly && (cascades.save || cascades.delete))
      this.refuse('is viewOnly, so it cannot cascade saves or deletes. Remove one of the two');
    if (cascades.deleteOrphan && this.field.type.startsWith('many')) {
      this.refuse("cannot have 'deleteOrphan', since its target may have other owners. Put it on the oneToMany side");
    }
    return cascades;
  }
}
