import type { Range } from '@athanor/core';
import type { z } from 'zod';
import type { AbsentOf, FieldsOf, Flagged, KeysOf, TargetOf } from '../declarative/types.js';

/** The relationships to nest in the schemas of an entity `E`, each with those to nest under it. */
export type SchemaInclude<E> = {
  readonly [K in KeysOf<FieldsOf<E>, 'one' | 'many'>]?: true | SchemaInclude<TargetOf<FieldsOf<E>[K]>>;
};

type Mode = 'select' | 'insert' | 'update' | 'nestedUpdate';

/** The objects that JSON holds as text. */
type Spelled = Date | Uint8Array | { readonly [Symbol.toStringTag]: `Temporal.${string}` };

/** A value as it is or in its JSON form. */
type Accepted<T> = T extends bigint
  ? T | string | number
  : T extends Spelled
    ? T | string
    : T extends (infer Item extends bigint | Spelled)[]
      ? Accepted<Item>[]
      : T extends Range<infer Bound>
        ? Range<Accepted<Bound>>
        : T;

type ValueOf<Field> = Field extends { readonly '~value': infer T } ? T : never;
type IsOne<T, All = T> = T extends unknown ? ([All] extends [T] ? true : false) : never;

type GeneratedKey<F, K extends keyof F = Flagged<F, 'key'>> = [IsOne<K>] extends [true]
  ? ValueOf<F[K]> extends number | bigint
    ? K
    : never
  : never;

type Names<F, M extends Mode> = M extends 'select'
  ? Exclude<KeysOf<F, 'column' | 'embedded' | 'computed'>, Flagged<F, 'hidden'>>
  : Exclude<
      KeysOf<F, 'column' | 'embedded'>,
      Flagged<F, 'generated'> | (M extends 'nestedUpdate' ? never : GeneratedKey<F>)
    >;

type Optional<F, M extends Mode> = M extends 'select'
  ? Flagged<F, 'deferred'>
  : M extends 'insert'
    ? Flagged<F, 'optional'>
    : keyof F;

type ColumnSchema<T> = z.ZodType<T, Accepted<T>>;

type PartsSchema<Parts, M extends Mode> = z.ZodObject<Shape<Parts, true, M>, z.core.$strict>;

type FieldSchema<Field, M extends Mode> = Field extends {
  readonly parts: infer Parts;
  readonly '~absent': infer Absent;
}
  ? [Absent] extends [never]
    ? PartsSchema<Parts, M>
    : z.ZodNullable<PartsSchema<Parts, M>>
  : ColumnSchema<ValueOf<Field>>;

type Nested<Field, Paths, M extends Mode> = EntitySchema<
  TargetOf<Field>,
  Paths,
  M extends 'update' ? 'nestedUpdate' : M
>;

type RelatedSchema<Field, Paths, M extends Mode> = Field extends { readonly kind: 'many' }
  ? z.ZodArray<Nested<Field, Paths, M>>
  : [AbsentOf<Field>] extends [never]
    ? Nested<Field, Paths, M>
    : z.ZodNullable<Nested<Field, Paths, M>>;

type Included<F, Paths> = Paths extends true ? never : keyof Paths & keyof F;

type Shape<F, Paths, M extends Mode> = {
  [K in (Names<F, M> | Included<F, Paths>) & keyof F & string]: K extends Included<F, Paths> & keyof Paths
    ? M extends 'select'
      ? RelatedSchema<F[K], Paths[K], M>
      : z.ZodOptional<RelatedSchema<F[K], Paths[K], M>>
    : K extends Optional<F, M>
      ? z.ZodOptional<FieldSchema<F[K], M>>
      : FieldSchema<F[K], M>;
};

type EntitySchema<E, Paths, M extends Mode> = z.ZodObject<Shape<FieldsOf<E>, Paths, M>, z.core.$strict>;

/** The schemas of the entity `E` with the relationships on `Paths`. */
export interface Schemas<E, Paths = true> {
  /** What `toDict` and `toJSON` give. */
  readonly select: EntitySchema<E, Paths, 'select'>;
  /** The data of a new entity. */
  readonly insert: EntitySchema<E, Paths, 'insert'>;
  /** A change to some attributes. It fills in no defaults. */
  readonly update: EntitySchema<E, Paths, 'update'>;
}
