import {
  type ColumnBuilder,
  type ColumnFlag,
  type Condition,
  type Constraint,
  type Embedded,
  type Expression,
  MappingError,
  type Subquery,
  type Typed,
  type UntypedColumns,
} from '@athanor/core';

/** What is done to related entities when it is done to their owner. `'all'` is every one but `'deleteOrphan'`. */
export type Cascade = 'save' | 'merge' | 'delete' | 'deleteOrphan' | 'refresh' | 'expunge' | 'all';

// Thunks are bare `CallableFunction`s. A return type would have the checker resolve a model while it defines it.

/** The options of every relationship. */
export interface RelationshipOptions {
  /** The attribute on the other side. */
  readonly inverse?: string;
  /** Chooses among several keys: `() => Message.c.senderId`. For `manyToMany`, the one that points at the owner. */
  readonly foreignKey?: CallableFunction;
  /** The join, for when no foreign key gives it. The function is given the owner's and the target's columns. */
  readonly on?: CallableFunction;
  /** Limits what is loaded. The function is given the target's columns. */
  readonly where?: CallableFunction;
  /** The order of a collection. The function is given the target's columns. */
  readonly orderBy?: CallableFunction;
  /** It is only read, and never changes a row. */
  readonly viewOnly?: boolean;
  /** The default is save and merge. */
  readonly cascade?: readonly Cascade[] | Cascade;
  /** Leaves children that are not loaded to the foreign key's `onDelete`. */
  readonly passiveDeletes?: boolean;
  /** When it loads without an `include`: on `await`, with every query, or never. */
  readonly load?: 'lazy' | 'selectin' | 'joined' | 'raise';
  /** With `false`, a lazy load does not load it for the entity's siblings too. */
  readonly batch?: boolean;
}

export type RelationshipType = 'manyToOne' | 'oneToOne' | 'oneToMany' | 'manyToMany' | 'manyToAny' | 'manyThrough';

/** A relationship as it was declared. */
export interface RelationshipField<Kind extends 'one' | 'many' = 'one' | 'many', Thunk = unknown> {
  readonly kind: Kind;
  readonly type: RelationshipType;
  readonly target: Thunk;
  readonly options: RelationshipOptions & {
    readonly nullable?: boolean;
    readonly through?: CallableFunction;
    readonly position?: string | undefined;
    readonly kind?: string;
    readonly key?: string;
  };
}

/** A relationship to one entity. `Absent` is `null` if there may be none. */
export interface ToOne<Thunk = unknown, Absent = null> extends RelationshipField<'one', Thunk> {
  /** For the type checker only. */
  readonly '~absent': Absent;
}

/** A relationship to a collection. */
export interface ToMany<Thunk = unknown> extends RelationshipField<'many', Thunk> {}

/** A collection that keeps its order. */
export interface OrderedToMany<Thunk = unknown> extends ToMany<Thunk> {
  /** For the type checker only. */
  readonly '~ordered': true;
}

/** A relationship to one of several models. It fills the columns named `Columns`. */
export interface ToAny<Kinds = unknown, Absent = null, Columns = string> extends ToOne<AnyTarget<Kinds>, Absent> {
  /** For the type checker only. */
  readonly '~fills': Columns;
}

type EntityOf<Thunk> = Thunk extends () => { prototype: infer E } ? E : never;

// These two stand in for a thunk of one model. A call signature's type is not worked out until it is used.

/** The target of a `manyToAny` with these kinds. */
export type AnyTarget<Kinds> = () => { prototype: EntityOf<Kinds[keyof Kinds]>; readonly '~source': string };

/** The target of a `manyThrough` with these steps. */
export type LastTarget<Steps> = () => Steps extends () => readonly [
  ...unknown[],
  { readonly '~entity': infer E; readonly '~source': infer Name },
]
  ? { prototype: E; readonly '~source': Name }
  : never;

// It has a name of its own because inside a generic type the checker would infer from the steps, which is circular.
type TupleHint = object | (() => readonly [unknown, ...unknown[]]);

/** A function that lists steps. Once `Steps` is known, this has the checker read the list as a tuple, which has a last item. */
export type StepList<Steps> = Steps extends () => void ? TupleHint : Steps;

function relationship(type: RelationshipType, target: unknown, options: RelationshipField['options'] = {}): never {
  return Object.freeze({
    kind: type.endsWith('One') || type === 'manyToAny' ? 'one' : 'many',
    type,
    target,
    options,
  }) as never;
}

/** The entity that a foreign key of this model points at. */
export function manyToOne<Thunk extends CallableFunction, const Nullable extends boolean = false>(
  target: Thunk,
  options?: RelationshipOptions & { readonly nullable?: Nullable },
): ToOne<Thunk, Nullable extends true ? null : never> {
  return relationship('manyToOne', target, options);
}

/** One entity, with the foreign key on either side. */
export function oneToOne<Thunk extends CallableFunction, const Nullable extends boolean = true>(
  target: Thunk,
  options?: RelationshipOptions & { readonly nullable?: Nullable },
): ToOne<Thunk, Nullable extends true ? null : never> {
  return relationship('oneToOne', target, options);
}

/**
 * The entities whose foreign key points at this one. With `position`, the name of an integer column of theirs, the
 * collection keeps its order and has `insertAt` and `move`.
 *
 * @example
 * steps: oneToMany(() => Step, { position: 'position' })
 */
export function oneToMany<Thunk extends CallableFunction>(
  target: Thunk,
  options: RelationshipOptions & { readonly position: string },
): OrderedToMany<Thunk>;
/** The entities whose foreign key points at this one. */
export function oneToMany<Thunk extends CallableFunction>(target: Thunk, options?: RelationshipOptions): ToMany<Thunk>;
export function oneToMany(target: CallableFunction, options?: RelationshipOptions): ToMany {
  return relationship('oneToMany', target, options);
}

/**
 * A parent of one of several kinds. `kind` and `key` name this model's columns for the kind's name and the parent's key.
 *
 * @example
 * owner: manyToAny({ ticket: () => Ticket, comment: () => Comment }, { kind: 'ownerKind', key: 'ownerId' })
 */
export function manyToAny<
  Kinds extends Readonly<Record<string, CallableFunction>>,
  const Columns extends string,
  const Nullable extends boolean = false,
>(
  kinds: Kinds,
  options: Pick<RelationshipOptions, 'inverse' | 'cascade' | 'load' | 'batch'> & {
    readonly kind: Columns;
    readonly key: Columns;
    readonly nullable?: Nullable;
  },
): ToAny<Kinds, Nullable extends true ? null : never, Columns> {
  return relationship('manyToAny', kinds, options);
}

/**
 * The entities at the end of several relationships, each of them once. It is only read.
 *
 * @example
 * comments: manyThrough(() => [Customer.r.tickets, Ticket.r.comments])
 */
export function manyThrough<Steps extends CallableFunction>(
  steps: StepList<Steps>,
  options?: Pick<RelationshipOptions, 'where' | 'orderBy' | 'load' | 'batch'>,
): ToMany<LastTarget<Steps>> {
  return relationship('manyThrough', steps, options);
}

/** The entities that a link table pairs with this one. */
export function manyToMany<Thunk extends CallableFunction>(
  target: Thunk,
  options: RelationshipOptions & { readonly through: CallableFunction },
): ToMany<Thunk> {
  return relationship('manyToMany', target, options);
}

/** The comparisons that a hybrid's `compare` is asked for. */
export type Comparator = 'eq' | 'ne' | 'lt' | 'lte' | 'gt' | 'gte' | 'isDistinctFrom';

/** The two sides of a hybrid attribute of type `T`, on entities `E` with columns `C`. */
export interface HybridSides<T, E = never, C = UntypedColumns> {
  get(entity: E): T;
  set?(entity: E, value: T): void;
  sql?(c: C): Typed<T | null> | Subquery<T | null>;
  /** Replaces every comparison: `(self, operator, other) => lower(self)[operator](lower(other))`. */
  compare?(self: Expression<T>, operator: Comparator, other: T | Expression<T>): Condition;
  /** The columns to set when a bulk update sets the hybrid. */
  update?(value: T, c: C): Readonly<Record<string, unknown>>;
}

/** The sides of a hybrid, of which those named `Given` are there. */
export type GivenSides<T, E, C, Given extends string> = HybridSides<T, E, C> & { readonly [Side in Given]?: unknown };

/** The name of a side of a hybrid. */
export type HybridSide = keyof HybridSides<unknown>;

/** A property on the entity that is also an expression. */
export interface Hybrid<T = unknown, Settable = boolean> {
  readonly kind: 'hybrid';
  readonly sides: HybridSides<unknown, unknown, unknown>;
  /** For the type checker only. */
  readonly '~settable': Settable;
  /** For the type checker only. */
  readonly '~value': T;
}

/** A method on the entity that also builds an expression. */
export interface HybridMethod<Args extends readonly unknown[] = never, T = unknown> {
  readonly kind: 'method';
  readonly sides: { get(entity: unknown, ...args: unknown[]): unknown; sql(c: unknown, ...args: unknown[]): unknown };
  /** For the type checker only. */
  readonly '~call': (...args: Args) => T;
}

/** A read-only attribute that the database evaluates when the entity loads. */
export interface Computed<T = unknown> {
  readonly kind: 'computed';
  readonly sql: (c: unknown) => unknown;
  readonly deferred: boolean;
  /** For the type checker only. */
  readonly '~value': T;
}

/** Another name for an attribute. */
export interface Synonym<T = unknown> {
  readonly kind: 'synonym';
  readonly target: string;
  /** For the type checker only. */
  readonly '~value': T;
}

/** One attribute of related entities, read and written as if it were the owner's. */
export interface AssociationProxy<Via = unknown, Attribute extends PropertyKey = PropertyKey> {
  readonly kind: 'proxy';
  readonly via: string;
  /** For the type checker only: the relationship's field. */
  readonly '~via': Via;
  readonly attribute: Attribute;
  readonly create: ((value: never) => object) | undefined;
}

/** Constraints that a mixin brings with it. */
export interface ConstraintsField {
  readonly kind: 'constraints';
  readonly declare: (c: never) => readonly Constraint[];
}

/** A field that is made for each class that has it. */
export interface Declared {
  readonly kind: 'declared';
  readonly make: (owner: never) => Field | null | undefined;
  readonly cascading: boolean;
}

/** Anything that a model may declare. */
export type Field =
  | ColumnBuilder<unknown, ColumnFlag>
  | Embedded
  | RelationshipField
  | Hybrid
  | HybridMethod
  | Computed
  | Synonym
  | AssociationProxy
  | ConstraintsField
  | Declared;

/** Fields by attribute name. */
export type Fields = Readonly<Record<string, { readonly kind: string }>>;

/** A hybrid attribute as a field, for a mixin. On a model, `.hybrid()` knows the types of the entity and columns. */
export function hybrid<T, E = never, C = UntypedColumns, Given extends HybridSide = never>(
  sides: GivenSides<T, E, C, Given>,
): Hybrid<T, 'set' extends Given ? true : false> {
  if (typeof sides?.get !== 'function')
    throw new MappingError('A hybrid needs a get function: { get: (entity) => ... }.');
  const stray = Object.keys(sides).find((key) => !['get', 'set', 'sql', 'compare', 'update'].includes(key));
  if (stray)
    throw new MappingError(`A hybrid has no side named ${stray}. Its sides are get, set, sql, compare and update.`);
  return { kind: 'hybrid', sides } as never;
}

/** A computed attribute as a field, for a mixin. With `deferred` it loads only when asked for. */
export function computed<T, C = UntypedColumns>(
  sql: (c: C) => Typed<T> | Subquery<T>,
  { deferred = false }: { readonly deferred?: boolean } = {},
): Computed<T> {
  if (typeof sql !== 'function') throw new MappingError('A computed attribute needs a function: (c) => expression.');
  return { kind: 'computed', sql, deferred } as unknown as Computed<T>;
}

/** Indexes and constraints as a field, for a mixin. The field's name is not an attribute. */
export function constraints(declare: (c: UntypedColumns) => readonly Constraint[]): ConstraintsField {
  return { kind: 'constraints', declare };
}

/** The class that a `declared` field is being made for. */
export interface Owner {
  readonly name: string;
  readonly tableName: string;
  readonly c: UntypedColumns;
  readonly prototype: object;
}

type Made<F> = F extends { readonly kind: string } ? F : never;

/** A field that is made once for each class that takes it from a mixin or base. */
export function declared<F extends { readonly kind: string } | null | undefined>(make: (owner: Owner) => F): Made<F> {
  return { kind: 'declared', make, cascading: false } as never;
}

/** Like `declared`, and made again for each subclass. */
declared.cascading = <F extends { readonly kind: string } | null | undefined>(make: (owner: Owner) => F): Made<F> =>
  ({ kind: 'declared', make, cascading: true }) as never;
