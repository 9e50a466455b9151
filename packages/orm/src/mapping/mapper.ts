import { MappingError, type Table } from '@athanor/core';
import { type EmbeddedShape, NONE } from '@athanor/core/internal';
import type { AnyParent } from './any-parent.js';
import type { Attribute, ComputedAttribute, TablePart, Virtual } from './attributes.js';
import type { Layout } from './configure.js';
import type { Field, RelationshipField } from './fields.js';
import type { FilterFunction, Identity, Inheritance, ModelEvent, ModelOptions } from './options.js';
import type { Junction, Link, Relationship } from './relationship.js';
import type { View } from './view.js';

/** The key under which a model holds its mapper. */
export const MAPPER: unique symbol = Symbol('athanor.mapper');

export type Member = Attribute | EmbeddedShape | Relationship | AnyParent | Virtual;

export type EntityClass = new (data?: unknown) => object;

export type Handler = (entity: never, session: never) => unknown;

/** What a model was declared with. */
export interface Declaration {
  readonly table: string | Table | undefined;
  readonly fields: Map<string, Field>;
  readonly options: ModelOptions;
  readonly inheritance: Inheritance | undefined;
  /** An `abstractModel`, which has no table. */
  readonly tableless: boolean;
  /** A copy of its parent on another table, such as an archive. A query of the parent does not read it. */
  readonly twin: boolean;
}

/** What messages call a model. */
export const nameOf = (entityClass: EntityClass, { table }: Declaration): string =>
  entityClass.name || (typeof table === 'string' ? table : table?.name) || 'the model';

/** How one class is stored. Its members are added by `define`, and the rest is worked out from them. */
export class Mapper {
  /** The class of its entities. */
  class: EntityClass;
  /** The class that `model()` made and that `class` extends, which has the accessors. */
  readonly base: EntityClass;
  /** What users pass to `query()`: the class, or for imperative mapping the object that `mapper()` returned. */
  model: object;
  readonly imperative: boolean;
  readonly declaration: Declaration;
  readonly parent: Mapper | undefined;
  /** The class whose table has the primary key. All under one root share one identity map. */
  readonly root: Mapper;
  /** The subclasses that have been used so far. */
  readonly children: Mapper[] = [];
  readonly options: ModelOptions;
  /** Its tables, from the root's down. Only a joined subclass has more than one. */
  readonly parts: TablePart[] = [];
  readonly members = new Map<string, Member>();
  readonly attributes: Attribute[] = [];
  readonly computed: ComputedAttribute[] = [];
  /** Its embedded values. Their columns are among `attributes`, with names such as `'credit.amount'`. */
  readonly embedded: EmbeddedShape[] = [];
  /** A `manyToAny` is here as its branches. */
  readonly relationships: Relationship[] = [];
  readonly anyParents: AnyParent[] = [];
  /** Those of a model with no table, which serve only its queries. Each subclass has its own for its entities. */
  readonly abstractRelationships: Relationship[] = [];
  /** The attributes that can change in place. */
  readonly mutable: Attribute[] = [];
  key: readonly Attribute[] = NONE;
  keyNames: readonly string[] = NONE;
  discriminator: Attribute | undefined;
  identity: Identity | undefined;
  version: { readonly attribute: Attribute; readonly next: (current: unknown) => unknown } | undefined;
  softDelete: Attribute | undefined;
  filters: readonly (readonly [name: string, make: FilterFunction])[] = NONE;
  readonly handlers: Partial<Record<ModelEvent, readonly Handler[]>> = {};
  /** The model as a source in queries. */
  view!: View;
  layout: Layout | undefined = undefined;
  /** What reads its entities' attributes, once `state/tracked.ts` has made that. */
  readTrap: unknown = undefined;
  /** Puts a member's accessor on the class. */
  instrument: (mapper: Mapper, member: Member) => void = () => undefined;
  /** On a root: the foreign keys that its classes hold, those that point at them, and their link tables. */
  readonly linksOut: Link[] = [];
  readonly linksIn: Link[] = [];
  readonly junctions: Junction[] = [];
  /** On a root: how many places its entities have for relationships. */
  slots = 0;
  #named: { readonly class: EntityClass; readonly name: string } | undefined = undefined;

  constructor(
    base: EntityClass,
    entityClass: EntityClass,
    model: object,
    declaration: Declaration,
    options: ModelOptions,
    parent: Mapper | undefined,
  ) {
    this.base = base;
    this.class = entityClass;
    this.model = model;
    this.imperative = model !== entityClass;
    this.declaration = declaration;
    this.options = options;
    this.parent = parent;
    this.root = parent && this.sharesRows ? parent.root : this;
  }

  get name(): string {
    // Every check of a value asks for it, and a function's name is slow to read.
    if (this.#named?.class !== this.class)
      this.#named = { class: this.class, name: nameOf(this.class, this.declaration) };
    return this.#named.name;
  }

  /** It is a single-table or joined subclass, so each of its rows is also a row of its parent. */
  get sharesRows(): boolean {
    return this.declaration.inheritance === 'single' || this.declaration.inheritance === 'joined';
  }

  /** It has no entities of its own. */
  get abstract(): boolean {
    return (
      this.declaration.tableless || !!this.options.abstract || (!!this.discriminator && this.identity === undefined)
    );
  }

  /** Its own table. For a joined subclass that is the last of `parts`. */
  get table(): Table {
    return (this.parts.at(-1) as TablePart).table;
  }

  isA(other: Mapper): boolean {
    return this === other || (!this.declaration.twin && !!this.parent?.isA(other));
  }

  attribute(name: string): Attribute {
    return this.members.get(name) as Attribute;
  }

  /** The embedded value of this name, if there is one. */
  embeddedValue(name: string): EmbeddedShape | undefined {
    const member = this.members.get(name);
    return member?.kind === 'embedded' ? member : undefined;
  }

  /** Its own version of a relationship that some class of its hierarchy has. A sibling class may have none. */
  counterpartOf({ name, branchOf }: Relationship): Relationship | undefined {
    const member = this.members.get(name);
    if (member?.kind === 'anyParent') return branchOf && member.findBranch(branchOf.kind);
    return member?.kind === 'relationship' ? member : undefined;
  }

  /** The handlers of an event, those of its ancestors first. */
  handlersOf(event: ModelEvent): readonly Handler[] {
    const inherited = this.parent?.handlersOf(event) ?? NONE;
    const own = this.handlers[event];
    return own === undefined ? inherited : inherited.length === 0 ? own : [...inherited, ...own];
  }

  /** This class and all that have been derived from it. */
  descendants(): Mapper[] {
    return [this, ...this.children.flatMap((child) => child.descendants())];
  }
}

/** The mapper of a model, or `undefined` for anything else. */
export function findMapper(model: unknown): Mapper | undefined {
  return (model as { [MAPPER]?: Mapper } | null | undefined)?.[MAPPER];
}

/** The mapper of an argument that must be a model. */
export function mapperOf(model: unknown, use: string): Mapper {
  const mapper = findMapper(model);
  if (mapper) return mapper;
  const name = typeof model === 'function' ? `the class ${model.name}` : model === null ? 'null' : typeof model;
  throw new MappingError(
    `${use} needs a model, and got ${name}. Pass a class that extends model(), or what mapper() returned.`,
  );
}

export const isRelationshipField = (field: Field): field is RelationshipField =>
  field.kind === 'one' || field.kind === 'many';

/** The relationships that a member stands for: itself, or the branches of a `manyToAny`. */
export const relationshipsIn = (member: Member | undefined): readonly Relationship[] =>
  member?.kind === 'relationship' ? [member] : member?.kind === 'anyParent' ? member.branches : NONE;
