import type { AbsentOf, FieldsOf, Flagged, KeysOf, PlainOf, TargetOf } from '../declarative/types.js';
import type { Adapter } from '../mapping/options.js';

/** The options of `toDict`. A name with dots, such as `'devices.name'`, reaches into a relationship. */
export interface ToDictOptions {
  /** Keeps just these attributes, which may be hybrids, synonyms and proxies too. */
  readonly only?: readonly string[] | undefined;
  readonly exclude?: readonly string[] | undefined;
  readonly excludeRelationships?: boolean | undefined;
  /** Convert or omit values at every level. They come before those of the model. */
  readonly adapters?: readonly Adapter[] | undefined;
  /** Loads what is not loaded, one level at a time. The result is then a promise. */
  readonly lazyload?: boolean | undefined;
}

/** The options as they apply to one level. `only` is `never` if none was given. */
interface Level {
  readonly only: string;
  readonly exclude: string;
  readonly flat: unknown;
  readonly lazy: unknown;
  readonly adapters: unknown;
  /** The entities around this one. */
  readonly above: unknown;
}

type Item<O, K extends string> = O extends { readonly [P in K]: readonly (infer T)[] } ? T : never;
type Option<O, K extends string> = K extends keyof O ? O[K] : false;
type Head<Path> = Path extends `${infer First}.${string}` ? First : Path;
type Under<Path, K> = Path extends `${K & string}.${infer Rest}` ? Rest : never;
type Flatten<T> = { [K in keyof T]: T[K] } & {};

type Top<O> = {
  only: Item<O, 'only'> & string;
  exclude: Item<O, 'exclude'> & string;
  flat: Option<O, 'excludeRelationships'>;
  lazy: Option<O, 'lazyload'>;
  adapters: Item<O, 'adapters'>;
  above: never;
};

type Below<L extends Level, K, E> = {
  only: K extends L['only'] ? never : Under<L['only'], K>;
  exclude: Under<L['exclude'], K>;
  flat: false;
  lazy: L['lazy'];
  adapters: L['adapters'];
  above: L['above'] | FieldsOf<E>;
};

type Instance<Key> = Key extends NumberConstructor
  ? number
  : Key extends StringConstructor
    ? string
    : Key extends BooleanConstructor
      ? boolean
      : Key extends BigIntConstructor
        ? bigint
        : Key extends ArrayConstructor
          ? readonly unknown[]
          : Key extends { readonly prototype: infer T }
            ? T
            : never;

type Keys<Key> = Key extends readonly (infer Each)[] ? Each : Key;
type ByName<A, K> = A extends readonly [infer Key, infer Convert] ? (K extends Keys<Key> ? Convert : never) : never;
type ByClass<A, V> = A extends readonly [infer Key, infer Convert]
  ? V extends Instance<Exclude<Keys<Key>, string>>
    ? Convert
    : never
  : never;

/** What an adapter makes, or `Otherwise` if there is none. What it omits is `undefined`. */
type Converted<Convert, Otherwise> = [Convert] extends [never]
  ? Otherwise
  : Convert extends (...args: never) => infer Result
    ? Result
    : undefined;

type Plain<V, A> = V extends unknown ? Converted<ByClass<A, V>, V> : never;

type PlainParts<V, A> = [A] extends [never] ? V : V extends null ? V : { [K in keyof V]: Plain<V[K], A> };

type Related<V, L extends Level> =
  V extends PromiseLike<unknown>
    ? never
    : V extends readonly (infer Member)[]
      ? Converted<ByClass<L['adapters'], V>, Related<Member, L>[]>
      : V extends object
        ? Converted<ByClass<L['adapters'], V>, Shape<V, L>>
        : V;

type Whole<Field> = Field extends { readonly kind: 'many' } ? TargetOf<Field>[] : TargetOf<Field> | AbsentOf<Field>;

type ValueAt<E, F, K extends keyof F & keyof E, L extends Level> = Converted<
  ByName<L['adapters'], K>,
  K extends KeysOf<F, 'one' | 'many'>
    ? Related<L['lazy'] extends true ? Whole<F[K]> : E[K], Below<L, K, E>>
    : K extends KeysOf<F, 'proxy'>
      ? Related<E[K], Below<L, K, E>> | (L['lazy'] extends true ? never : undefined)
      : K extends KeysOf<F, 'embedded'>
        ? Converted<ByClass<L['adapters'], E[K]>, PlainParts<PlainOf<F[K]>, L['adapters']>>
        : Plain<E[K], L['adapters']>
>;

// A loaded relationship is still intersected with its handle, so what counts is that no bare handle remains.
type LoadedKeys<E, F> = {
  [K in KeysOf<F, 'one' | 'many'> & keyof E]: Extract<E[K], PromiseLike<unknown>> extends infer Handle
    ? [Handle] extends [readonly unknown[] | TargetOf<F[K]>]
      ? K
      : never
    : never;
}[KeysOf<F, 'one' | 'many'> & keyof E];

type Relationships<E, F, L extends Level> = L['flat'] extends true
  ? never
  : L['lazy'] extends true
    ? KeysOf<F, 'one' | 'many'>
    : LoadedKeys<E, F>;

type Candidates<E, F, L extends Level> =
  Exclude<KeysOf<F, 'column' | 'embedded' | 'computed'>, Flagged<F, 'hidden'>> | Relationships<E, F, L>;

type Shown<E, F, L extends Level> = Exclude<
  [L['only']] extends [never]
    ? Candidates<E, F, L>
    : (Candidates<E, F, L> | KeysOf<F, 'hybrid' | 'synonym' | 'proxy'>) & Head<L['only']>,
  string extends L['exclude'] ? never : L['exclude']
>;

/** To-one relationships that may lead back to an ancestor. */
type Back<F, Above> = { [K in KeysOf<F, 'one'>]: FieldsOf<TargetOf<F[K]>> extends Above ? K : never }[KeysOf<F, 'one'>];

type Uncertain<F, L extends Level> = string extends L['only'] | L['exclude']
  ? keyof F
  : L['lazy'] extends true
    ? Back<F, L['above']>
    : Flagged<F, 'deferred'>;

type Omitted<E, F, K extends keyof F & keyof E, L extends Level> = [L['adapters']] extends [never]
  ? false
  : [ValueAt<E, F, K, L>] extends [undefined]
    ? true
    : false;

type Fields<E, F, L extends Level, Names extends keyof F & keyof E> = Flatten<
  { [K in Exclude<Names, Uncertain<F, L>> as Omitted<E, F, K, L> extends true ? never : K]: ValueAt<E, F, K, L> } & {
    [K in Extract<Names, Uncertain<F, L>>]?: ValueAt<E, F, K, L>;
  }
>;

type Shape<E, L extends Level, F = FieldsOf<E>> = [F] extends [never]
  ? Record<string, unknown>
  : Fields<E, F, L, Shown<E, F, L> & keyof F & keyof E>;

/** What `toDict(options)` gives for the entity `E`: its visible columns, and the relationships that its type has loaded. */
export type Dict<E, Options = Record<never, never>> =
  Option<Options, 'lazyload'> extends infer Lazy
    ? Lazy extends true
      ? Promise<Shape<E, Top<Options>>>
      : Shape<E, Top<Options>>
    : never;

/** A value with its bigints and binary as text. */
export type Textual<V> = V extends bigint | Uint8Array
  ? string
  : V extends readonly (bigint | Uint8Array)[]
    ? string[]
    : V;

type TextualParts<Field> = Field extends { readonly parts: infer Parts; readonly '~absent': infer Absent }
  ? { [K in Exclude<keyof Parts, Flagged<Parts, 'hidden'>>]: TextualParts<Parts[K]> } | Absent
  : Textual<PlainOf<Field>>;

type JsonRelated<V> =
  V extends PromiseLike<unknown>
    ? never
    : V extends readonly (infer Member)[]
      ? JsonRelated<Member>[]
      : V extends object
        ? JsonOf<V>
        : V;

type JsonAt<E, F, K extends keyof E> =
  K extends KeysOf<F, 'one' | 'many'>
    ? JsonRelated<E[K]>
    : K extends KeysOf<F, 'embedded'>
      ? TextualParts<F[K & keyof F]>
      : Textual<E[K]>;
type JsonKeys<E, F> = Candidates<E, F, Top<unknown>> & keyof E;

/** What `toJSON` gives for the entity `E`. */
export type JsonOf<E, F = FieldsOf<E>> = [F] extends [never]
  ? Record<string, unknown>
  : Flatten<
      { [K in Exclude<JsonKeys<E, F>, Flagged<F, 'deferred'>>]: JsonAt<E, F, K> } & {
        [K in Extract<JsonKeys<E, F>, Flagged<F, 'deferred'>>]?: JsonAt<E, F, K>;
      }
    >;
