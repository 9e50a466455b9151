import type { Subquery, Typed } from '@athanor/core';
import type {
  AbsentOf,
  FieldsOf,
  Flagged,
  IncludeOptions,
  KeysOf,
  PlainOf,
  RowOfEntity,
  TargetOf,
} from '../declarative/types.js';

type Shown<F> = Exclude<KeysOf<F, 'column' | 'embedded' | 'computed' | 'hybrid' | 'synonym'>, Flagged<F, 'hidden'>>;
type Option = keyof IncludeOptions<unknown>;

type PartsShape<Field> = Field extends { readonly parts: infer Parts }
  ? { readonly [K in Shown<Parts>]?: boolean | PartsShape<Parts[K]> }
  : never;

/** What `asDicts` takes for the entity `E`: attributes, relationships with their own shapes, and any expressions. */
export type DictShape<E, F = FieldsOf<E>> = {
  readonly [K in Shown<F>]?: boolean | Typed | Subquery | PartsShape<F[K]>;
} & {
  readonly [K in KeysOf<F, 'one' | 'many'>]?:
    | boolean
    | Typed
    | Subquery
    | (DictShape<TargetOf<F[K]>> & IncludeOptions<TargetOf<F[K]>>);
} & { readonly [key: string]: unknown };

/** Refuses, at any depth, a key that is no attribute of `E` and whose value is no expression. */
export type CheckedShape<S, E, Options = never, F = FieldsOf<E>> = {
  readonly [K in keyof S]: S[K] extends Typed | Subquery
    ? unknown
    : K extends Shown<F> | Options
      ? unknown
      : K extends KeysOf<F, 'one' | 'many'>
        ? S[K] extends object
          ? CheckedShape<S[K], TargetOf<F[K]>, F[K] extends { readonly kind: 'many' } ? Option : never>
          : unknown
        : never;
};

type ShapedValue<Given, Field> =
  Given extends Subquery<infer T>
    ? T | null
    : Given extends Typed<infer T>
      ? T
      : Field extends { readonly kind: 'one' }
        ? ShapedDict<TargetOf<Field>, Given> | AbsentOf<Field>
        : Field extends { readonly kind: 'many' }
          ? ShapedDict<TargetOf<Field>, Given>[]
          : [Given, Field] extends [object, { readonly parts: infer Parts; readonly '~absent': infer Absent }]
            ? Chosen<Given, Parts> | Absent
            : PlainOf<Field>;

type Off = false | undefined;
type Values<S, F> = { -readonly [K in keyof S]: ShapedValue<Exclude<S[K], Off>, F[K & keyof F]> };
type Always<S> = {
  [K in keyof S]-?: K extends Option ? never : [Extract<S[K], Off>] extends [never] ? K : never;
}[keyof S];
type Sometimes<S> = {
  [K in keyof S]-?: K extends Option | Always<S> ? never : [S[K]] extends [Off] ? never : K;
}[keyof S];
type Flat<T> = { [K in keyof T]: T[K] } & {};
type Chosen<S, F> = Flat<Pick<Values<S, F>, Always<S>> & Partial<Pick<Values<S, F>, Sometimes<S>>>>;

/** What `asDicts(shape)` gives for the entity `E`. A key whose value is a `boolean` may be absent. */
export type ShapedDict<E, S, F = FieldsOf<E>> = S extends true
  ? RowOfEntity<E>
  : [Exclude<keyof S, Option>] extends [never]
    ? RowOfEntity<E>
    : Chosen<S, F>;
