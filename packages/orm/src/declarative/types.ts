import type { ColumnBuilder, ColumnFlag, Criterion, Expression, Operand, Sort } from '@athanor/core';
import type { ColumnOfField } from '@athanor/core/internal';
import type { RelationshipPath } from '../mapping/relationship-path.js';

// How the types of entities follow from their fields. Fields are sorted by `kind` alone, and a relationship's target
// is unwrapped only when it is used: looking at a target while a class is being defined would be circular.
// What is asked of a field takes that field alone, so that the checker can reuse the answer across models.

/** The key under which an entity's type carries its fields. It exists only for the type checker. */
export declare const FIELDS: unique symbol;

/** The fields of an entity type. */
export type FieldsOf<E> = E extends { readonly [FIELDS]: infer F } ? F : never;

// Each test of a field gives `unknown` or `never`, to be intersected with the field's name.
type IsKind<Field, Kind> = Field extends { readonly kind: Kind } ? unknown : never;
type HasFlag<Field, Flag> = Field extends { readonly '~flags': infer Flags }
  ? [Flags & Flag] extends [never]
    ? never
    : unknown
  : never;

type AccessOf<Field> = Field extends { readonly kind: 'column' | 'embedded'; readonly '~flags': infer Flags }
  ? 'generated' extends Flags
    ? 'read'
    : 'optional' extends Flags
      ? 'optional'
      : 'required'
  : Field extends { readonly kind: 'constraints' }
    ? 'none'
    : Field extends { readonly kind: 'computed' | 'method' } | { readonly '~settable': false }
      ? 'read'
      : Field extends { readonly kind: 'hybrid' | 'synonym' }
        ? 'standIn'
        : 'optional';
type HasAccess<Field, Access> = AccessOf<Field> extends Access ? unknown : never;
type Writable = 'required' | 'optional' | 'standIn';

/** The names of the fields of these kinds. */
export type KeysOf<F, Kind> = { [K in keyof F]: K & IsKind<F[K], Kind> }[keyof F];

/** The names of the columns that have one of these flags. */
export type Flagged<F, Flag> = { [K in keyof F]: K & HasFlag<F[K], Flag> }[keyof F];

/** The entity type that a relationship leads to. */
export type TargetOf<Field> = Field extends { readonly target: () => { prototype: infer E } } ? E : never;

/** `null` if a to-one may have no target. */
export type AbsentOf<Field> = Field extends { readonly '~absent': infer A } ? A : never;

/** A relationship that is not loaded. Only `await` gets at its value. */
export interface Lazy<T> extends PromiseLike<T> {}

/** Gives the type of `query()` on a collection. The query layer fills it in. */
// biome-ignore lint/correctness/noUnusedVariables: the declaration that merges into this one uses E
export interface QueryTypes<E> {
  readonly '~query': true;
}

/** What a collection can do, loaded or not. */
export interface CollectionMethods<T> {
  /** Adds members. It never loads the collection. */
  add(...members: T[]): void;
  /** Removes members. One that is not a member is passed over. */
  remove(...members: T[]): void;
  /** Makes these the members. */
  replace(members: readonly T[]): void;
  /** A query on the members, in the relationship's order. */
  query(): QueryTypes<T> extends { readonly query: infer Q } ? Q : never;
}

/** A loaded collection of `T`, to which any `Member` can be added. */
export interface Collection<T, Member = T> extends ReadonlyArray<T>, CollectionMethods<Member> {}

/** A collection that is not loaded. */
export interface LazyCollection<T> extends PromiseLike<Collection<T>>, CollectionMethods<T> {}

/** What a collection with a `position` can do too, loaded or not. Indexes count from 0, and one past the end means last. */
export interface OrderMethods<T> {
  /** Adds a member at an index. One that is a member already moves there. */
  insertAt(index: number, member: T): void;
  /** Moves a member, so that it then has this index. */
  move(member: T, index: number): void;
}

/** A loaded collection that keeps its order. */
export interface OrderedCollection<T> extends Collection<T>, OrderMethods<T> {}

/** A collection that keeps its order and is not loaded. */
export interface LazyOrderedCollection<T>
  extends PromiseLike<OrderedCollection<T>>,
    CollectionMethods<T>,
    OrderMethods<T> {}

type Proxied<Via, Name> = TargetOf<Via>[Name & keyof TargetOf<Via>];
// These two names are in the error for a missing `await`.
type LoadedOrLazy<T> = T | Lazy<T>;
type LoadedOrLazyList<T> = Collection<T> | LazyCollection<T>;

type ValueOf<Field> = Field extends { readonly '~value': infer T }
  ? T
  : Field extends { readonly kind: 'one' }
    ? LoadedOrLazy<TargetOf<Field> | AbsentOf<Field>>
    : Field extends { readonly kind: 'many' }
      ? Field extends { readonly '~ordered': true }
        ? OrderedCollection<TargetOf<Field>> | LazyOrderedCollection<TargetOf<Field>>
        : LoadedOrLazyList<TargetOf<Field>>
      : Field extends { readonly '~call': infer Call }
        ? Call
        : Field extends { readonly '~via': infer Via; readonly attribute: infer Name }
          ? Via extends { readonly kind: 'many' }
            ? LoadedOrLazyList<Proxied<Via, Name>>
            : LoadedOrLazy<Proxied<Via, Name> | null>
          : never;

/** The attributes of an entity with the fields `F`. */
export type Attributes<F> = { -readonly [K in keyof F as K & HasAccess<F[K], Writable>]: ValueOf<F[K]> } & {
  readonly [K in keyof F as K & HasAccess<F[K], 'read'>]: ValueOf<F[K]>;
};

type Nested<E, Whole> = E | (Whole extends true ? InitOf<FieldsOf<E>> : PatchOf<FieldsOf<E>>);

type Input<Field, Whole> = Field extends { readonly kind: 'column'; readonly '~value': infer T }
  ? Operand<T>
  : Field extends { readonly kind: 'embedded' }
    ? Field[(Whole extends true ? '~init' : '~patch') & keyof Field]
    : Field extends { readonly '~value': infer T }
      ? T
      : Field extends { readonly kind: 'one' }
        ? Nested<TargetOf<Field>, Whole> | AbsentOf<Field> | Lazy<TargetOf<Field> | AbsentOf<Field>>
        : Field extends { readonly kind: 'many' }
          ? readonly Nested<TargetOf<Field>, Whole>[]
          : Field extends { readonly '~via': infer Via; readonly attribute: infer Name }
            ? Via extends { readonly kind: 'many' }
              ? readonly Proxied<Via, Name>[]
              : Proxied<Via, Name> | null
            : never;

type FilledBy<Field> = Field extends { readonly '~fills': infer Columns } ? Columns : never;

type WithAccess<F, Access> = { [K in keyof F]: K & HasAccess<F[K], Access> }[keyof F];

/**
 * The columns that new data must give. A to-one `user` fills `userId`, and a `manyToAny` its two. A hybrid or synonym may stand in for any
 * column, so with one of those the check is left to the flush.
 */
export type RequiredKeys<F> = [WithAccess<F, 'standIn'>] extends [never]
  ? Exclude<WithAccess<F, 'required'>, `${KeysOf<F, 'one'> & string}Id` | FilledBy<F[keyof F]>>
  : never;

// The two below are conditional so that an error shows the attributes and their types, rather than the fields.

/** The data of a new entity with the fields `F`. */
export type InitOf<F, Needed extends keyof F = RequiredKeys<F>> = [F] extends [unknown]
  ? { [K in Needed]: Input<F[K], true> } & {
      [K in Exclude<WithAccess<F, Writable>, Needed>]?: Input<F[K], true> | undefined;
    }
  : never;

/** Data that changes some of the fields `F`. */
export type PatchOf<F> = [F] extends [unknown]
  ? { [K in WithAccess<F, Writable>]?: Input<F[K], false> | undefined }
  : never;

/** What `new User(data)` takes: `Init<User>`. */
export type Init<E> = InitOf<FieldsOf<E>>;

/** What `user.set(data)` takes: `Patch<User>`. */
export type Patch<E> = PatchOf<FieldsOf<E>>;

type KeyValues<F> = { readonly [K in Flagged<F, 'key'>]: F[K] extends { readonly '~value': infer T } ? T : never };
type IsOne<T, All = T> = T extends unknown ? ([All] extends [T] ? true : false) : never;
type Loose<T> = T extends number | bigint ? number | bigint | string : T;

/** The primary key of an entity with the fields `F`: a value, or an array for a composite key. */
export type PrimaryKey<F> = [IsOne<Flagged<F, 'key'>>] extends [true]
  ? KeyValues<F>[keyof KeyValues<F>]
  : KeyValues<F>[keyof KeyValues<F>][];

/** What finds an entity by key. A number may be given as text, and a composite key as an array or object. */
export type KeyOf<E, F = FieldsOf<E>> =
  | ([IsOne<Flagged<F, 'key'>>] extends [true] ? Loose<KeyValues<F>[keyof KeyValues<F>]> : never)
  | readonly Loose<KeyValues<F>[keyof KeyValues<F>]>[]
  | { readonly [K in keyof KeyValues<F>]: Loose<KeyValues<F>[K]> };

type ExpressionOf<Field, Name extends string> = Field extends { readonly '~value': infer T }
  ? Field extends { readonly kind: 'column' | 'embedded' }
    ? ColumnOfField<Field, Name>
    : Expression<T, Name>
  : Field extends { readonly '~call': (...args: infer Args) => infer T }
    ? (...args: { [I in keyof Args]: Operand<Args[I]> }) => Expression<T, Name>
    : never;

/** The columns and other expressions of a model, at `c`. `Name` is its table. */
export type ColumnsOf<F, Name extends string = string> = {
  readonly [K in keyof F as K &
    IsKind<F[K], 'column' | 'embedded' | 'hybrid' | 'computed' | 'synonym' | 'method'>]: ExpressionOf<F[K], Name>;
};

type PathOf<Field> = Field extends {
  readonly target: () => { prototype: infer E; readonly '~source': infer Name extends string };
}
  ? RelationshipPath<E, ColumnsOf<FieldsOf<E>>, Name>
  : never;

/** The relationships of a model, at `r`. */
export type PathsOf<F> = { readonly [K in keyof F as K & IsKind<F[K], 'one' | 'many'>]: PathOf<F[K]> };

/** What an object filter on the entity `E` may name. */
export type FilterOf<E, F = FieldsOf<E>> = ColumnsOf<F> & {
  readonly [K in KeysOf<F, 'one'>]: Expression<TargetOf<F[K]> | null>;
};

/** Chooses and orders the members of an included collection. `$limit` counts for each parent. */
export interface IncludeOptions<E> {
  readonly $where?: Criterion<FilterOf<E>>;
  readonly $orderBy?: Sort<ColumnsOf<FieldsOf<E>>> | readonly Sort<ColumnsOf<FieldsOf<E>>>[];
  readonly $limit?: number;
}

/** The relationships to load with an entity `E`, each with those to load under it. */
export type Include<E> = {
  readonly [K in KeysOf<FieldsOf<E>, 'one' | 'many'>]?:
    | true
    | (Include<TargetOf<FieldsOf<E>[K]>> & IncludeOptions<TargetOf<FieldsOf<E>[K]>>);
};

type LoadedField<Field, Inner> = Field extends { readonly kind: 'one' }
  ? Loaded<TargetOf<Field>, Inner> | AbsentOf<Field>
  : Collection<Loaded<TargetOf<Field>, Inner>, TargetOf<Field>>;

/** An entity whose relationships on these paths are loaded, and so can be read without `await`. */
// The loaded members come first, so that their array methods win over those of the plain entity.
export type Loaded<E, Paths> = Paths extends true
  ? E
  : { [K in keyof Paths & keyof FieldsOf<E>]: LoadedField<FieldsOf<E>[K], Paths[K]> } & E;

/** A field's value in a plain object, where an embedded value has no class and no hidden parts. */
export type PlainOf<Field> = Field[(Field extends { readonly kind: 'embedded' } ? '~plain' : '~value') & keyof Field];

/** The columns of an entity as a plain object, which is what `asDicts()` gives. */
export type RowOfEntity<E, F = FieldsOf<E>> = {
  [K in Exclude<KeysOf<F, 'column' | 'embedded' | 'computed'>, Flagged<F, 'hidden'>>]: PlainOf<F[K]>;
};

/** The fields `F` where these columns, which Athanor fills in, may be left out of new data. */
export type Filled<F, Keys> = [Keys] extends [never]
  ? F
  : {
      [K in keyof F]: K extends Keys
        ? F[K] extends { readonly '~value': infer T; readonly '~flags': infer Flags extends ColumnFlag }
          ? ColumnBuilder<T, Flags | 'optional'>
          : F[K]
        : F[K];
    };

/** The fields `F` with those of `More` added or put in their place. */
export type Extended<F, More> = [keyof F & keyof More] extends [never] ? F & More : Omit<F, keyof More> & More;
