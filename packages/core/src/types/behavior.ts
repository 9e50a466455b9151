import type { DataType } from './data-type.js';

/**
 * What a type does with its values in memory. The built-in types and those of `t.custom` all have one. No method is
 * given `null`, and each sees a value that is past the type's transform.
 */
export interface TypeBehavior<T extends DataType = DataType> {
  /** Checks a value. Gives it in the form that loading would, or a `Misfit`. */
  fit(value: unknown, type: T): unknown;
  /**
   * Whether this is a value that only some database holds, such as the date `'infinity'`. It is always read and can
   * always be looked for, but `fit` refuses it, and only a column with `.allowSpecial()` can be given it.
   */
  isSpecial?(value: unknown, type: T): boolean;
  /** A value can change without being assigned, as an array can. */
  readonly mutable: boolean;
  /** Values can be sorted and compared with `<`. */
  readonly ordered: boolean;
  /** The database may hold values equal that JavaScript tells apart. */
  readonly loose?: boolean;
  /** A record of a value that later changes to the value cannot reach. */
  snapshot(value: unknown, type: T): unknown;
  /** A new value equal to the one that the snapshot was taken of. */
  revive(taken: unknown, type: T): unknown;
  /** Whether a value is what the snapshot was taken of. Without this, snapshots are compared deeply. */
  matches?(value: unknown, taken: unknown, type: T): boolean;
  /** For an object, a primitive that is equal for equal values. */
  token(value: unknown, type: T): unknown;
}

/** The behavior of the types of one kind. */
export type BehaviorOf<Kind extends DataType['kind']> = TypeBehavior<DataType & { readonly kind: Kind }>;

const same = (value: unknown): unknown => value;

/** What all types whose values are primitives share. */
export const PRIMITIVE = { mutable: false, ordered: true, snapshot: same, revive: same, token: same } as const;
