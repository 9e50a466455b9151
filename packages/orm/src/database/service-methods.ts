import type { InsertValues, UpdateValues } from '@athanor/core';
import type { Model } from '../declarative/model-types.js';
import type { Patch } from '../declarative/types.js';
import { bulkInsert, bulkInsertMany, bulkUpsert } from '../services/bulk-insert.js';
import { bulkCommonUpdate, bulkDiffUpdate } from '../services/bulk-update.js';
import { destroy } from '../services/destroy.js';
import { save } from '../services/save.js';
import type { ServiceContext } from '../services/service-context.js';
import type {
  BulkOptions,
  ColumnRef,
  Destroyable,
  DestroyOptions,
  DiffCounts,
  OneOrMore,
  Rows,
  SaveOptions,
  UpsertOptions,
} from '../services/types.js';

/** The key of the method that finds the session for a service. */
export const RUN_SERVICE: unique symbol = Symbol('athanor.runService');

/** The services of a session, where they flush, and of a database, where each runs in `db.transaction`. */
export interface Services extends Pick<ServiceMethods, keyof ServiceMethods> {}

/** The methods that `Session` and `Database` share. */
export abstract class ServiceMethods {
  protected abstract [RUN_SERVICE]<T>(service: (context: ServiceContext) => Promise<T>): Promise<T>;

  /**
   * Updates the rows that exist, changing only the attributes given, and inserts the others. It gives the session's
   * entities in the order given.
   *
   * @example
   * await db.save(User, { email: 'bob@example.com', name: 'Bob' }, { identity: ['email'] });
   */
  save<E>(
    model: Model<E>,
    list: readonly NoInfer<Patch<E> | E>[],
    options?: NoInfer<SaveOptions<E, Patch<E>>>,
  ): Promise<E[]>;
  save<E>(model: Model<E>, data: NoInfer<Patch<E> | E>, options?: NoInfer<SaveOptions<E, Patch<E>>>): Promise<E>;
  save<const List extends readonly object[]>(
    entities: List,
    options?: NoInfer<SaveOptions<List[number]>>,
  ): Promise<{ -readonly [K in keyof List]: List[K] }>;
  save<E extends object>(entity: E & { readonly '~source'?: never }, options?: NoInfer<SaveOptions<E>>): Promise<E>;
  save(...args: unknown[]): Promise<unknown> {
    return this[RUN_SERVICE]((context) => save(context, ...args));
  }

  /** Deletes as `session.delete` does, and gives the count. A key with no row is skipped. */
  destroy<E>(model: Model<E>, keys: NoInfer<Destroyable<E>>, options?: DestroyOptions): Promise<number>;
  destroy<E extends object>(entities: E & { readonly '~source'?: never }, options?: DestroyOptions): Promise<number>;
  destroy(...args: unknown[]): Promise<unknown> {
    return this[RUN_SERVICE]((context) => destroy(context, ...args));
  }

  /** Inserts rows with multi-row statements, all or none, in constant memory. It gives the count. */
  bulkInsert<M extends Model>(
    model: M,
    rows: Rows<InsertValues<M['~fields']>>,
    options?: BulkOptions,
  ): Promise<number> {
    return this[RUN_SERVICE]((context) => bulkInsert(context, model, rows, options));
  }

  /** Inserts rows with one prepared statement for each, all or none. It gives the count. */
  bulkInsertMany<M extends Model>(
    model: M,
    rows: Rows<InsertValues<M['~fields']>>,
    options?: BulkOptions,
  ): Promise<number> {
    return this[RUN_SERVICE]((context) => bulkInsertMany(context, model, rows, options));
  }

  /** Inserts rows or updates those that exist, with the database's own upsert. It gives the count of rows given. */
  bulkUpsert<M extends Model>(
    model: M,
    rows: Rows<InsertValues<M['~fields']>>,
    options?: UpsertOptions<M['~fields']>,
  ): Promise<number> {
    return this[RUN_SERVICE]((context) => bulkUpsert(context, model, rows, options));
  }

  /** Sends one UPDATE for each group of rows with equal values, all or none. It gives the count of rows matched. */
  bulkCommonUpdate<M extends Model>(
    model: M,
    keys: OneOrMore<ColumnRef<M['~fields']>>,
    rows: Rows<UpdateValues<M['~fields']>>,
  ): Promise<number> {
    return this[RUN_SERVICE]((context) => bulkCommonUpdate(context, model, keys, rows));
  }

  /** Updates the values of `next` that differ from `previous`, and inserts its new rows. It never deletes. */
  bulkDiffUpdate<M extends Model>(
    model: M,
    keys: OneOrMore<ColumnRef<M['~fields']>>,
    previous: Rows<UpdateValues<M['~fields']>>,
    next: Rows<UpdateValues<M['~fields']>>,
  ): Promise<DiffCounts> {
    return this[RUN_SERVICE]((context) => bulkDiffUpdate(context, model, keys, previous, next));
  }
}
