import type { Driver } from '@athanor/core';
import type { Model } from '../declarative/model-types.js';
import { findMapper } from '../mapping/mapper.js';
import type { QueryOf } from '../query/query.js';
import type { SessionCore } from '../session/core.js';
import type { DatabaseOptions, Models } from '../session/database.js';
import { ScopedDatabase } from '../session/scoped-database.js';
import { defineServices } from './calls.js';
import { ServiceContext } from './service-context.js';
import { Session } from './session.js';
import type { ModelServices, Services } from './types.js';

/** A query of the model `M`, with `save` and `destroy`. */
// The copy of its members comes first, so that a query derived from it is typed without those two.
export type BoundModel<M extends Model> = Omit<QueryOf<M>, never> & QueryOf<M> & ModelServices<M['prototype']>;

/** What `db.models` is for the option `models`. */
export type BoundModels<M> = {
  readonly [K in keyof M as M extends readonly unknown[] ? never : M[K] extends Model ? K : never]: BoundModel<
    Extract<M[K], Model>
  >;
};

// biome-ignore lint/correctness/noUnusedVariables: it must have the parameters of the class that it merges with
export interface Database<M extends Models = Models> extends Services {}

/**
 * A database with its models.
 *
 * @example
 * const db = new Database(sqlite('app.db'), { models: [User, Device] });
 */
// biome-ignore lint/suspicious/noUnsafeDeclarationMerging: the services are defined below
export class Database<const M extends Models = Models> extends ScopedDatabase<Session> {
  /** If the option `models` is an object, a query for each of them, with `save` and `destroy`. */
  readonly models: BoundModels<M>;

  constructor(driver: Driver | string | URL, options?: DatabaseOptions<M>) {
    super(driver, options);
    const named = Array.isArray(options?.models) ? [] : Object.entries(options?.models ?? {});
    const bound = named
      .filter(([, model]) => findMapper(model))
      .map(([name, model]) => [name, this.#bind(model as Model)]);
    this.models = Object.freeze(Object.fromEntries(bound));
  }

  protected newSession(core: SessionCore): Session {
    return new Session(core);
  }

  #bind(model: Model): object {
    return Object.assign(this.query(model), {
      save: (data: never, options: never) => this.save(model, data, options),
      destroy: (keys: never, options: never) => this.destroy(model, keys, options),
    });
  }
}

defineServices(Database.prototype, (db, call) => db.transaction((session) => call(new ServiceContext(session, true))));
