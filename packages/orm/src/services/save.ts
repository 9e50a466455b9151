import { invalidValue, isSameValue, NONE } from '@athanor/core/internal';
import { findMapper } from '../mapping/mapper.js';
import { assign, instantiate } from '../state/assign.js';
import type { EntityData } from '../state/entity-data.js';
import { InstanceState, isNew, unitOf } from '../state/instance-state.js';
import { addToUnit } from '../state/lifecycle.js';
import { checkOptions } from './arguments.js';
import { completed, type Input, isStored, readInput } from './save-inputs.js';
import { checkDistinct, findTargets } from './save-matches.js';
import type { ServiceContext } from './service-context.js';
import { StandIns } from './stand-ins.js';
import type { SaveOptions } from './types.js';

/** Refuses data that would make the row which its identity found into another row. */
function checkSameRow({ mapper, values }: InstanceState, data: EntityData): void {
  for (const { name, type } of mapper.discriminator ? [...mapper.key, mapper.discriminator] : mapper.key) {
    const given = data.given(name);
    if (given === undefined || isSameValue(type, given, values[name])) continue;
    throw invalidValue(
      mapper.name,
      name,
      'the row that save() found has another, which it cannot change; leave it out',
      data.path,
    );
  }
}

/** Gives each input's values to its target, or to a new entity. */
function apply({ unit }: ServiceContext, inputs: readonly Input[], standIns: StandIns): InstanceState[] {
  const updates = inputs.flatMap(({ source, target, path }) => {
    if (!target || isStored(source)) return [];
    const data = source instanceof InstanceState ? standIns.dataOf(source, path) : source;
    checkSameRow(target, data);
    return { target, data };
  });
  const states = inputs.map(
    ({ source, target }) => target ?? (source instanceof InstanceState ? source : instantiate(source)),
  );
  if (!standIns.isEmpty) standIns.retire([...states, ...(unit.pending ?? NONE), ...(unit.dirty ?? NONE)]);
  for (const { target, data } of updates) assign(target, data);
  addToUnit(unit, states);
  return states;
}

async function store(
  service: ServiceContext,
  inputs: readonly Input[],
  { before, after }: SaveOptions<object>,
  mayFlush: boolean,
): Promise<object[]> {
  const { session } = service;
  if (mayFlush && service.unit.hasChanges) await session.flush();
  await session.noAutoflush(() => findTargets(service, inputs));
  const standIns = new StandIns(inputs);
  try {
    const saved = apply(service, inputs.map(completed), standIns).map((state) => [state.entity, isNew(state)] as const);
    if (before) {
      await session.noAutoflush(async () => {
        for (const each of saved) await before(...each);
      });
    }
    await session.flush();
    if (after) {
      for (const each of saved) await after(...each);
      await session.flush();
    }
    return saved.map(([entity]) => entity);
  } finally {
    standIns.restore();
  }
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
  // A flush before the work would write such inputs ahead of their lookup and their callback.
  const mayFlush = !inputs.some(
    ({ source }) => source instanceof InstanceState && (unitOf(source) === unit || (source.slots && unit.notInSession)),
  );
  const entities = await service.atomically(() => store(service, inputs, options, mayFlush), mayFlush);
  return isList ? entities : entities[0];
}
