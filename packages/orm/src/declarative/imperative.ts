import { MappingError, Table } from '@athanor/core';
import { defineLater } from '../mapping/define.js';
import type { Field, Fields } from '../mapping/fields.js';
import { type Declaration, type EntityClass, MAPPER, type Mapper } from '../mapping/mapper.js';
import { twinOf } from '../mapping/twins.js';
import { adopt } from '../state/accessors.js';
import { imperativeMappings } from '../state/entities.js';
import { declare, declareSubclass, makeMapper } from './declaration.js';
import type { ColumnName, MappedModel, OptionsOf, TableFields } from './model-types.js';
import { statics } from './statics.js';
import type { Filled } from './types.js';

interface StandIn {
  readonly [MAPPER]: Mapper;
}

function map(entityClass: unknown, declaration: Declaration, parent: Mapper | undefined): never {
  const mapped = entityClass as EntityClass;
  if (typeof mapped !== 'function' || !mapped.prototype || MAPPER in mapped) {
    throw new MappingError('mapper() needs a plain class, one that does not extend a model: mapper(Order, orders).');
  }
  const model = Object.create(standIn, { name: { value: mapped.name }, prototype: { value: mapped.prototype } });
  const mapper = makeMapper({ base: mapped, class: mapped, model }, declaration, parent, (made) =>
    Object.defineProperty(model, MAPPER, { value: made }),
  );
  if (!declaration.twin) imperativeMappings.set(mapped.prototype, { mapper, adopt });
  return model as never;
}

const standIn = Object.defineProperties(
  {
    define(this: StandIn, name: string, field: Field) {
      defineLater(this[MAPPER], name, field);
      this[MAPPER].declaration.fields.set(name, field);
      return this;
    },
    subclass(this: StandIn, subclass: unknown, { relationships, ...options }: { relationships?: Fields } = {}) {
      return map(subclass, declareSubclass(options, relationships), this[MAPPER]);
    },
    withTable(this: StandIn, name: string) {
      const original = this[MAPPER];
      return twinOf(original, name, () => map(original.class, declare(name, {}, {}, { twin: true }), original));
    },
    [Symbol.hasInstance](this: StandIn, value: unknown): boolean {
      return value instanceof this[MAPPER].class;
    },
  },
  statics,
);

/**
 * Maps a class that knows nothing of Athanor. Its objects are loaded without its constructor.
 *
 * @example
 * const Orders = mapper(Order, orders, { relationships: { lines: oneToMany(() => Lines) } });
 */
export function mapper<
  E extends object,
  T extends Table<unknown>,
  F extends Fields = Record<never, never>,
  const D extends ColumnName<TableFields<T, F>> = never,
  const V extends ColumnName<TableFields<T, F>> = never,
  Q = unknown,
>(
  entityClass: { prototype: E },
  table: T,
  options?: OptionsOf<TableFields<T, F>, D, V, Q> & {
    /** Relationships, and any other fields that are not columns of the table. */
    readonly relationships?: F;
  },
): MappedModel<E, Filled<TableFields<T, F>, D | V>, T['name'], Q> {
  if (!(table instanceof Table))
    throw new MappingError("mapper() needs the class's table: mapper(Order, table('orders', { … })).");
  const { relationships, ...rest } = options ?? {};
  return map(entityClass, declare(table, relationships, rest), undefined);
}
