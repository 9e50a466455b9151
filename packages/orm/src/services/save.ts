import { NONE } from '@athanor/core/internal';
import { findMapper } from '../mapping/mapper.js';
import { takeIn } from '../session/intake.js';
import { assign, instantiate } from '../state/assign.js';
import { attach, reserved, tryAdd } from '../state/attach.js';
import { cascadeFrom } from '../state/cascade.js';
import { EntityData } from '../state/entity-data.js';
import { InstanceState } from '../state/instance-state.js';
import { detach } from '../state/lifecycle.js';
import { checkSameRow } from '../state/ownership.js';
import { checkOptions } from './arguments.js';
import { type Input, readInput } from './save-inputs.js';
import { checkDistinct, matchInputs } from './save-matches.js';
import { type DataFor, refreshNested } from './save-nested.js';
import type { ServiceContext } from './service-context.js';
import type { SaveOptions } from './types.js';

function assignData(target: InstanceState, data: EntityData): void {
  const { keyNames, discriminator } = target.mapper;
  for (const name of discriminator ? [...keyNames, discriminator.name] : keyNames)
    checkSameRow(target, name, data.given(name), data.path);
  assign(target, data);
}

/** The inputs that stand for a stored row and may have nested data. */
const withNestedData = (inputs: readonly Input[]): DataFor[] =>
  inputs.flatMap(({ source, target }): DataFor[] => {
    const isNested =
      source instanceof EntityData ? source.related || source.virtual : source.isNew && source.hasRelated;
    return target && isNested ? [[target, source]] : [];
  });

/** Gives each input's values to its target, or to a new entity, and gives the session's entities. */
async function apply({ unit, core }: ServiceContext, inputs: readonly Input[]): Promise<InstanceState[]> {
  // New entities that turned out to stand for stored rows.
  const found = new Map<InstanceState, InstanceState>();
  const states = inputs.map(({ source, target }) => {
    if (source instanceof EntityData) return target ?? instantiate(source);
    if (target && target !== source) found.set(source, target);
    return source;
  });
  for (const { source, target } of inputs) if (source instanceof EntityData && target) assignData(target, source);
  const isPlain = found.size === 0 && states.every((state) => state.isNew || state.unit === unit);
  if (isPlain && tryAdd(unit, states)) return states;
  // One that was added to the session must not be inserted, and neither must what it brought along that names a row.
  const isPending = (state: InstanceState): boolean => state.unit === unit && state.isNew;
  for (const state of cascadeFrom([...found.keys()].filter(isPending), 'save', isPending)) detach(state);
  // This refuses a new entity that another session is about to insert.
  attach(
    unit,
    states.filter((state) => state.status === 'pending' && !found.has(state)),
  );
  return await core.runExclusive(takeIn(core, 'save', states, found));
}

async function store(
  service: ServiceContext,
  inputs: readonly Input[],
  { before, after }: SaveOptions<object>,
  mayFlush: boolean,
): Promise<object[]> {
  const { unit, core } = service;
  if (mayFlush && unit.hasChanges) await service.flush();
  const mayBeBehind = unit.maps.size > 0 && !core.isFlushing;
  const saved = await core.withoutAutoflush(async () => {
    await matchInputs(service, inputs);
    const nested = mayBeBehind ? withNestedData(inputs) : NONE;
    if (nested.length > 0) await core.runExclusive(refreshNested(core, nested));
    const states = await apply(service, inputs);
    const all = states.map(({ entity, isNew }) => [entity, isNew] as const);
    if (before) for (const each of all) await before(...each);
    return all;
  });
  await service.flush();
  if (after) {
    for (const each of saved) await after(...each);
    await service.flush();
  }
  return saved.map(([entity]) => entity);
}

export async function save(service: ServiceContext, ...args: unknown[]): Promise<unknown> {
  const { unit } = service;
  const model = findMapper(args[0]);
  const [given, options = {}] = (model ? args.slice(1) : args) as [unknown, SaveOptions<object>?];
  checkOptions(options, 'save()', ['before', 'after'], ['identity']);
  const isList = Array.isArray(given);
  const inputs = Array.from(isList ? given : [given], (each, at) =>
    readInput(unit, model, each, isList ? [at] : NONE, options.identity),
  );
  checkDistinct(inputs);
  const holdsOutsiders = [...(unit.notInSession ?? NONE)].some((each) =>
    each.members().some((member) => member.unit !== unit),
  );
  // A flush before the work would write such inputs ahead of their lookup and their callback.
  const mayFlush = !inputs.some(
    ({ source }) => source instanceof InstanceState && (source.unit === unit || (source.hasRelated && holdsOutsiders)),
  );
  const own = inputs.flatMap(({ source }) =>
    source instanceof InstanceState && !reserved.has(source) ? source : NONE,
  );
  for (const state of own) reserved.set(state, unit);
  try {
    const entities = await service.atomically(() => store(service, inputs, options, mayFlush), mayFlush);
    return isList ? entities : entities[0];
  } finally {
    for (const state of own) reserved.delete(state);
  }
}
