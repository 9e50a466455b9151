import type { Table } from '@athanor/core';
import type { Model } from '../declarative/model-types.js';
import { Catalog } from '../mapping/catalog.js';
import { findMapper } from '../mapping/mapper.js';
import type { QueryOf } from '../query/query.js';
import type { ModelServices } from '../services/types.js';
import type { Database } from './database.js';

/** Models and tables, as a list or an object. Those that they relate to are found. */
export type Models = readonly object[] | Readonly<Record<string, unknown>>;

/** A query of the model `M`, with `save` and `destroy`. */
// The copy of its members comes first, so that a query derived from it is typed without those two.
export type BoundModel<M extends Model> = Omit<QueryOf<M>, never> & QueryOf<M> & ModelServices<M['prototype']>;

/** What `db.models` is for the option `models`. */
export type BoundModels<M> = {
  readonly [K in keyof M as M extends readonly unknown[] ? never : M[K] extends Model ? K : never]: BoundModel<
    Extract<M[K], Model>
  >;
};

/** Makes `db.models`. A list of models has no names, so it gives an empty object. */
export function bindModels(db: Pick<Database, 'query' | 'save' | 'destroy'>, models: Models): object {
  const bind = (model: Model): object =>
    Object.assign(db.query(model), {
      save: (data: never, options: never) => db.save(model, data, options),
      destroy: (keys: never, options: never) => db.destroy(model, keys, options),
    });
  const named = Array.isArray(models) ? [] : Object.entries(models).filter(([, model]) => findMapper(model));
  return Object.freeze(Object.fromEntries(named.map(([name, model]) => [name, bind(model as Model)])));
}

/** The tables of these models alone, and the link tables between them. */
export function tablesOfModels(models: Models): Table[] {
  const own = new Set(
    Object.values(models).flatMap((model) => findMapper(model)?.parts.map((part) => part.table) ?? model),
  );
  const isLink = (table: Table): boolean =>
    Object.values(models).some((model) =>
      findMapper(model)?.relationships.some(({ junction }) => junction?.table === table),
    );
  return new Catalog(models).tables.filter(
    (table) =>
      own.has(table) || (isLink(table) && table.constraints.foreignKeys.every(({ target }) => own.has(target))),
  );
}
