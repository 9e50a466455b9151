import { deleteFrom, insert, MappingError, select, update } from '@athanor/core';
import { ALIAS, COLUMNS, NONE, PLAN, type planWrite, SOURCE, showName } from '@athanor/core/internal';
import { tableNameOf } from '../mapping/define.js';
import { computed, type Field, type HybridMethod, type HybridSides, hybrid } from '../mapping/fields.js';
import { type Handler, MAPPER, type Mapper } from '../mapping/mapper.js';
import { MODEL_EVENTS, type ModelEvent } from '../mapping/options.js';
import { instantiate } from '../state/assign.js';
import { classFor, parseData } from '../state/entity-data.js';
import { planModelWrite } from '../statements/plan.js';

interface Self {
  readonly [MAPPER]: Mapper;
  define(name: string, field: Field): unknown;
}

/** The static members of every model. `this` is the model, which has `MAPPER` and `define`. */
export const statics = Object.getOwnPropertyDescriptors({
  get c() {
    return (this as unknown as Self)[MAPPER].view.c;
  },
  get r() {
    return (this as unknown as Self)[MAPPER].view.r;
  },
  get tableName() {
    return tableNameOf((this as unknown as Self)[MAPPER]);
  },
  get [SOURCE]() {
    return (this as unknown as Self)[MAPPER].view.source;
  },
  [COLUMNS](this: Self) {
    return this[MAPPER].view.columns();
  },
  [ALIAS](this: Self, name: string) {
    return this[MAPPER].view.aliased({ name }).source.owner;
  },
  [PLAN]: ((state, dialect, context, returning) =>
    planModelWrite(state, dialect, { context }, returning)) satisfies typeof planWrite,

  on(this: Self, event: ModelEvent, handler: Handler): () => void {
    if (!MODEL_EVENTS.includes(event) || typeof handler !== 'function') {
      throw new MappingError(
        `on() needs an event and a function, and got ${showName(event)}. The events are ${MODEL_EVENTS.join(', ')}.`,
      );
    }
    const { handlers } = this[MAPPER];
    const own: Handler = (entity, session) => handler(entity, session);
    handlers[event] = [...(handlers[event] ?? NONE), own];
    return () => {
      handlers[event] = handlers[event]?.filter((each) => each !== own);
    };
  },
  fromData(this: Self, data: unknown): object {
    return instantiate(parseData(classFor(this[MAPPER], data), data)).entity;
  },
  hybrid(this: Self, name: string, sides: HybridSides<unknown>) {
    return this.define(name, hybrid(sides));
  },
  hybridMethod(this: Self, name: string, sides: HybridMethod['sides']) {
    if (typeof sides?.get !== 'function' || typeof sides.sql !== 'function')
      throw new MappingError(`The hybrid method ${name} needs both a get and an sql function.`);
    return this.define(name, { kind: 'method', sides } as Field);
  },
  synonym(this: Self, name: string, target: string) {
    return this.define(name, { kind: 'synonym', target } as Field);
  },
  computed(this: Self, name: string, ...rest: Parameters<typeof computed>) {
    return this.define(name, computed(...rest));
  },
  proxy(
    this: Self,
    name: string,
    via: string,
    attribute: string,
    { create }: { create?: (value: never) => object } = {},
  ) {
    return this.define(name, { kind: 'proxy', via, attribute, create } as Field);
  },
  select() {
    return select(this as never);
  },
  insert() {
    return insert(this as never);
  },
  update() {
    return update(this as never);
  },
  delete() {
    return deleteFrom(this as never);
  },
});

for (const key of Reflect.ownKeys(statics)) (statics as unknown as PropertyDescriptorMap)[key].enumerable = false;
