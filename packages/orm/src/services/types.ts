import type { Typed } from '@athanor/core';
import type { FieldsOf, KeyOf, KeysOf, Patch } from '../declarative/types.js';

export type Rows<Row> = Iterable<Row> | AsyncIterable<Row>;
export type OneOrMore<T> = T | readonly T[];

/** A column of the fields `F`, by name or as an expression. */
export type ColumnRef<F> = (unknown extends F ? string : KeysOf<F, 'column' | 'synonym'>) | Typed;

type ColumnsOfEntity<E> = ColumnRef<[FieldsOf<E>] extends [never] ? unknown : FieldsOf<E>>;

/** The options of `save` for the entity `E`, whose inputs are `Input`. */
export interface SaveOptions<E, Input = E> {
  /** The attributes that find an input's row, or a function that gives their values. The default is the primary key. */
  readonly identity?: OneOrMore<ColumnsOfEntity<E>> | ((input: Input) => object) | undefined;
  /** Runs when an entity has its values, before the flush. */
  readonly before?: ((entity: E, isNew: boolean) => unknown) | undefined;
  /** Runs after the flush. What it changes is written too. */
  readonly after?: ((entity: E, isNew: boolean) => unknown) | undefined;
}

/** The options of `destroy`. */
export interface DestroyOptions {
  /** Removes the rows of a model that has soft deletion. */
  readonly hard?: boolean | undefined;
}

/** The options of the bulk calls that insert. */
export interface BulkOptions {
  /** Gets the number of rows written so far, after each batch. It may be async. */
  readonly onProgress?: ((count: number) => unknown) | undefined;
}

/** The options of `bulkUpsert` for a model with the fields `F`. */
export interface UpsertOptions<F> extends BulkOptions {
  /** The columns of a unique key. The default is the primary key. */
  readonly on?: OneOrMore<ColumnRef<F>> | undefined;
  /** The columns that may change in a row that exists. The default is all that a row gives, except keys. */
  readonly update?: readonly ColumnRef<F>[] | undefined;
  /** Changes soft-deleted rows too. Without it, meeting one is a `UniqueViolationError`. */
  readonly withDeleted?: boolean | undefined;
}

/** What `bulkDiffUpdate` did. */
export interface DiffCounts {
  readonly updated: number;
  readonly inserted: number;
}

export type Destroyable<E> = OneOrMore<KeyOf<E> | Patch<E> | E>;

/** `save` and `destroy` for the entities `E` of one model. */
export interface ModelServices<E> {
  /** Updates the rows that exist and inserts the others. */
  save(list: readonly (Patch<E> | E)[], options?: SaveOptions<E, Patch<E>>): Promise<E[]>;
  save(data: Patch<E> | E, options?: SaveOptions<E, Patch<E>>): Promise<E>;
  /** Deletes by key, and gives the count. A key with no row is skipped. */
  destroy(keys: Destroyable<E>, options?: DestroyOptions): Promise<number>;
}
