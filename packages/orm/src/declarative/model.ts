import { MappingError, Table } from '@athanor/core';
import { defineLater } from '../mapping/define.js';
import type { Field, Fields } from '../mapping/fields.js';
import { type Declaration, type EntityClass, MAPPER, type Mapper } from '../mapping/mapper.js';
import { twinOf } from '../mapping/twins.js';
import { toDict, toJSON } from '../serialization/to-dict.js';
import { instrument } from '../state/accessors.js';
import { initialize } from '../state/assign.js';
import { checkConcrete } from '../state/entity-data.js';
import type { Values } from '../state/tokens.js';
import { Hydration, trackedState } from '../state/tracked.js';
import { declare, declareSubclass, makeMapper } from './declaration.js';
import { pk, set } from './entity-functions.js';
import type { AbstractModel, ColumnName, ModelClass, OptionsOf, TableFields } from './model-types.js';
import { statics } from './statics.js';
import type { Filled } from './types.js';

/** A class that `model()` made. Its mapper is built on first use, when the class that extends it is known. */
interface Blueprint {
  readonly base: EntityClass;
  readonly declaration: Declaration;
  readonly parent: EntityClass | undefined;
  mapper: Mapper | undefined;
  failure: unknown;
}

const blueprints = new WeakMap<object, Blueprint>();
const mappers = new WeakMap<object, Mapper>();

function firstUse(model: EntityClass): Mapper {
  let base = model;
  let distance = 0;
  for (; !blueprints.has(base); distance++) base = Object.getPrototypeOf(base);
  const blueprint = blueprints.get(base) as Blueprint;
  const { declaration, parent } = blueprint;
  if (blueprint.failure) throw blueprint.failure;
  const owner = blueprint.mapper?.class ?? base;
  const isClaimed = owner !== base && distance > 0;
  if ((distance > 1 || isClaimed) && !declaration.tableless) {
    const above = distance > 1 ? Object.getPrototypeOf(model).name : owner.name;
    throw new MappingError(
      `${model.name} extends the model ${above} without saying how it is stored. ` +
        `Write: class ${model.name} extends ${above}.subclass({ inheritance: 'single', identity: '…' }, { … }) {}`,
    );
  }
  let { mapper } = blueprint;
  if (!mapper) {
    try {
      mapper = makeMapper({ base, class: model, model }, declaration, parent && mapperOfClass(parent), (made) => {
        made.instrument = instrument;
        blueprint.mapper = made;
        mappers.set(model, made);
      });
    } catch (error) {
      blueprint.failure = error;
      mappers.delete(model);
      throw error;
    }
  } else if (!isClaimed && distance > 0) {
    mapper.class = mapper.model = model;
  }
  mappers.set(model, mapper);
  return mapper;
}

const mapperOfClass = (model: EntityClass): Mapper => mappers.get(model) ?? firstUse(model);

/** What every declarative class extends. */
class Entity {
  constructor(data?: unknown) {
    const values = this as unknown as Values;
    // biome-ignore lint/correctness/noConstructorReturn: the proxy is the entity, so that assignments are seen
    if (data instanceof Hydration) return data.complete(values) as Entity;
    const mapper = mapperOfClass(new.target);
    if (mapper.declaration.tableless || mapper.discriminator || mapper.options.abstract) checkConcrete(mapper);
    const state = trackedState(mapper);
    state.values = values;
    state.entity = new Proxy(values, state);
    if (mapper.discriminator) values[mapper.discriminator.name] = mapper.identity;
    if (data !== undefined) initialize(state, data);
    // biome-ignore lint/correctness/noConstructorReturn: as above
    return state.entity as Entity;
  }

  set(data: never): this {
    return set(this, data);
  }

  toDict(options?: never): unknown {
    return toDict(this, options);
  }

  toJSON(): unknown {
    return toJSON(this);
  }

  pk(): unknown {
    return pk(this);
  }
}

function derive(parent: EntityClass | undefined, declaration: Declaration, name = ''): never {
  const base = class extends (parent ?? Entity) {} as EntityClass;
  Object.defineProperty(base, 'name', { value: name });
  blueprints.set(base, { base, declaration, parent, mapper: undefined, failure: undefined });
  return base as never;
}

function abstractBase(model: EntityClass, use: string): EntityClass {
  if (mapperOfClass(model).declaration.tableless) return model;
  throw new MappingError(
    `${use} derives from an abstractModel, and ${model.name} has a table. Use subclass() instead.`,
  );
}

Object.defineProperties(Entity, statics);
Object.defineProperties(
  Entity,
  Object.getOwnPropertyDescriptors({
    get [MAPPER]() {
      return mapperOfClass(this as unknown as EntityClass);
    },
    define(this: EntityClass, name: string, field: Field) {
      const blueprint = blueprints.get(this);
      const isEarly = blueprint && !blueprint.mapper && !blueprint.declaration.fields.has(name);
      if (!isEarly) defineLater(mapperOfClass(this), name, field);
      (isEarly ? blueprint : mapperOfClass(this)).declaration.fields.set(name, field);
      return this;
    },
    subclass(this: EntityClass, options: unknown, fields: unknown, extra: unknown) {
      if (extra !== undefined)
        throw new MappingError(
          'subclass() takes all its options in the first argument, beside inheritance. Move them there.',
        );
      return derive(this, declareSubclass(options, fields));
    },
    model(this: EntityClass, ...args: unknown[]) {
      const [table, fields, options] =
        typeof args[0] === 'string' || args[0] instanceof Table ? args : [undefined, ...args];
      return derive(abstractBase(this, 'model()'), declare(table, fields, options));
    },
    abstract(this: EntityClass, fields: unknown, options: unknown) {
      return derive(abstractBase(this, 'abstract()'), declare(undefined, fields, options, { tableless: true }));
    },
    withTable(this: EntityClass, name: string) {
      const mapper = mapperOfClass(this);
      if (mapper.sharesRows)
        throw new MappingError(
          `${mapper.name} shares its rows with ${mapper.root.name}, so it cannot move to another table. Use a concrete subclass.`,
        );
      return twinOf(mapper, name, () => derive(this, declare(name, {}, {}, { twin: true }), mapper.name));
    },
  }),
);

/**
 * Declares a model, as a class to extend. Its table is a name, or a `table()` that has the columns already.
 *
 * @example
 * class User extends model('users', { id: t.integer().primaryKey(), name: t.string(100) }) {}
 */
export function model<
  const T extends string | Table<unknown>,
  F extends Fields = Record<never, never>,
  const D extends ColumnName<TableFields<T, F>> = never,
  const V extends ColumnName<TableFields<T, F>> = never,
  Q = unknown,
>(
  table: T,
  fields?: F,
  options?: OptionsOf<TableFields<T, F>, D, V, Q>,
): ModelClass<Filled<TableFields<T, F>, D | V>, T extends Table<unknown> ? T['name'] : T, unknown, Q> {
  return derive(undefined, declare(table ?? null, fields, options));
}

/**
 * Declares fields and options that models share. It has no table, and a class may extend it to add methods.
 *
 * @example
 * const Base = abstractModel({ id: t.integer().primaryKey(), ...timestamps() }, { columnName: snakeCase });
 * class User extends Base.model('users', { name: t.string(100) }) {}
 */
export function abstractModel<
  F extends Fields = Record<never, never>,
  const D extends string = never,
  const V extends string = never,
  Q = unknown,
>(fields?: F, options?: OptionsOf<F, D, V, Q>): AbstractModel<Filled<F, D | V>, unknown, Q> {
  return derive(undefined, declare(undefined, fields, options, { tableless: true }));
}
