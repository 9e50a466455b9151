import type { Dialect } from '@athanor/core';
import {
  type Bound,
  type Channel,
  type Compiled,
  compare,
  type Encoder,
  isBoundAsItIs,
  isPlainInteger,
  param,
} from '@athanor/core/internal';
import type { Mapper } from '../mapping/mapper.js';
import type { Values } from '../state/tokens.js';
import type { UnitOfWork } from '../state/unit-of-work.js';
import { type RowLayout, rowLayoutOf } from './row-layout.js';

/** The SELECT of one entity by its key, for a model whose statement is the same in every session. */
export class KeyLookup {
  readonly layout: RowLayout;
  readonly #names: readonly string[];
  readonly #compiled: Compiled;
  readonly #encoders: readonly Encoder[];

  constructor(layout: RowLayout, names: readonly string[], compiled: Compiled, encoders: readonly Encoder[]) {
    this.layout = layout;
    this.#names = names;
    this.#compiled = compiled;
    this.#encoders = encoders;
  }

  bind(key: Values): Bound {
    return { compiled: this.#compiled, parameters: this.#names.map((name, at) => this.#encoders[at](key[name])) };
  }
}

function prepare(unit: UnitOfWork, { gateway }: Channel, mapper: Mapper, key: Values): KeyLookup | null {
  const { view, keyNames } = mapper;
  const { codec } = gateway.dialect;
  const layout = rowLayoutOf(unit, view, codec);
  const { outputs } = layout.select(view);
  const isPlain = mapper.key.every(({ type }) => isBoundAsItIs(type));
  const isFiltered = layout.classes.some((each) => each.mapper.filters.length > 0);
  if (!isPlain || isFiltered || !outputs.fixed || layout.hasEager) return null;
  const where = view.key.map((column, at) =>
    compare('=', column, param(key[keyNames[at]], column.type, column.hidden)),
  );
  const { compiled, parameters } = gateway.bind(
    { kind: 'select', outputs, from: [view.source], where },
    unit.environment,
  );
  if (parameters.length !== keyNames.length) return null;
  return new KeyLookup(
    layout,
    keyNames,
    compiled,
    mapper.key.map(({ type }) => codec.encoder(type)),
  );
}

const newCache = (): Map<Dialect, KeyLookup | null> => new Map();

/** The prepared lookup for a key whose values fit their columns, or `null` if the model needs a query of its own. */
export function keyLookupOf(unit: UnitOfWork, channel: Channel, mapper: Mapper, key: Values): KeyLookup | null {
  if (unit.environment.schemaMap) return null;
  for (const { name, type } of mapper.key)
    if (isPlainInteger(type) && key[name] !== ((key[name] as number) | 0)) return null;
  const known = unit.catalog.derive(newCache, mapper);
  const { dialect } = channel.gateway;
  let lookup = known.get(dialect);
  if (lookup === undefined) {
    lookup = prepare(unit, channel, mapper, key);
    known.set(dialect, lookup);
  }
  return lookup;
}
