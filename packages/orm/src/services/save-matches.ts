import { type Expression, MultipleResultsError, ValidationError } from '@athanor/core';
import { groupBy, showPath } from '@athanor/core/internal';
import type { Model } from '../declarative/model-types.js';
import { channelFor } from '../loading/executor.js';
import type { View } from '../mapping/view.js';
import { addToUnit, tryAdd } from '../state/attach.js';
import { stateOf } from '../state/entities.js';
import { InstanceState } from '../state/instance-state.js';
import { hasIdentity, type Identity, identityToken, meantByKey, ownRows } from './identity.js';
import type { Input } from './save-inputs.js';
import { checkTargets, checkUnversioned, hasVersions } from './save-versions.js';
import type { ServiceContext } from './service-context.js';

// Finds the session's entity for each input that has a row.

const namesOf = ({ attributes }: Input): string => attributes.map(({ name }) => name).join(', ');
const tokenOf = ({ attributes, identity }: Input): string => identityToken(attributes, identity as Identity);

const byClass = (inputs: readonly Input[]): Input[][] =>
  [...groupBy(inputs, ({ source }) => source.mapper).values()].flatMap((own) => [...groupBy(own, namesOf).values()]);

function repeated({ source, path }: Input, first: Input): ValidationError {
  const message = `The inputs ${showPath(first.path)} and ${showPath(path)} of save() are the same ${source.mapper.name}. Give each row once.`;
  return new ValidationError(message, { model: source.mapper.name, path });
}

/** Refuses two inputs that are one entity, that have one identity, or that were found to have one row. */
export function checkDistinct(inputs: readonly Input[]): void {
  for (const own of inputs.length > 1 ? groupBy(inputs, ({ source }) => source.mapper.root).values() : []) {
    const seen = new Map<unknown, Input>();
    for (const input of own) {
      for (const mark of [input.target ?? input.source, input.identity && `${namesOf(input)}:${tokenOf(input)}`]) {
        const first = seen.get(mark);
        if (first) throw repeated(input, first);
        if (mark) seen.set(mark, input);
      }
    }
  }
}

const conditionOf = (view: View, inputs: readonly Input[]): ReturnType<typeof hasIdentity> =>
  hasIdentity(
    view,
    inputs[0].attributes,
    inputs.map(({ identity }) => identity as Identity),
  );

async function fetchRows({ session, core }: ServiceContext, inputs: readonly Input[]): Promise<InstanceState[]> {
  const { mapper } = inputs[0].source;
  const query = session.query(mapper.model as Model).where(conditionOf(mapper.view, inputs));
  // A value that equals an outdated one in memory would not be written. Versions are left to `checkTargets`.
  const refreshes = !core.isFlushing && !hasVersions(mapper);
  const found = await (refreshes ? query.populateExisting() : query).all();
  return found.map(stateOf).filter(({ isRemoved }) => !isRemoved);
}

function claim(input: Input, found: readonly InstanceState[]): void {
  const { source, attributes } = input;
  const isByKey = source.mapper.key.every((part) => attributes.includes(part));
  const rows = isByKey ? meantByKey(source.mapper, found, source instanceof InstanceState) : found;
  if (rows.length > 1) {
    throw new MultipleResultsError(
      `${rows.length} rows of ${input.source.mapper.name} have the same ${namesOf(input)}, so save() cannot tell which is meant. Use an identity that is unique.`,
    );
  }
  input.target = rows[0];
}

/** Asks the database which inputs have rows, by halves. Its collation may take values for equal that JavaScript does not. */
async function matchByAsking(service: ServiceContext, inputs: readonly Input[]): Promise<void> {
  const rows = await fetchRows(service, inputs);
  if (inputs.length === 1) claim(inputs[0], rows);
  else if (rows.length > 0) {
    const half = inputs.length >> 1;
    await matchByAsking(service, inputs.slice(0, half));
    await matchByAsking(service, inputs.slice(half));
  }
}

async function matchNew(service: ServiceContext, inputs: readonly Input[]): Promise<void> {
  if (inputs.length === 1) return await matchByAsking(service, inputs);
  const [{ attributes }] = inputs;
  // A deferred attribute is not in memory, so its rows are matched by asking.
  const rows = groupBy(await fetchRows(service, inputs), (state) => {
    const values = state.storedValues();
    return identityToken(
      attributes,
      attributes.map(({ name }) => (Object.hasOwn(values, name) ? values[name] : undefined)),
    );
  });
  for (const input of inputs) claim(input, rows.get(tokenOf(input)) ?? []);
  const open = inputs.filter(({ target }) => !target);
  if (open.length > 0 && rows.size > inputs.length - open.length) await matchByAsking(service, open);
}

/** Lets those detached entities join the session whose rows exist, and whose cascades meet no row that it has already. */
async function joinStored(service: ServiceContext, inputs: readonly Input[]): Promise<void> {
  const { session, unit } = service;
  const [{ source, attributes }] = inputs;
  const view = ownRows(source.mapper);
  const columns = Object.fromEntries(attributes.map(({ name }, at) => [`k${at}`, view.c[name] as Expression]));
  const rows = await session
    .select(columns)
    .from(view.source.owner as Model)
    .withDeleted()
    .where(conditionOf(view, inputs))
    .all();
  const present = new Set(rows.map((row) => identityToken(attributes, Object.values(row))));
  for (const input of inputs) {
    const state = input.source as InstanceState;
    if (!present.has(tokenOf(input))) checkUnversioned(input);
    else if (state.unit === unit || tryAdd(unit, [state])) input.target = state;
  }
}

/** Sets the target of each input that has a row, with one SELECT for each class. A stored entity that cannot join gets none. */
export async function matchInputs(service: ServiceContext, inputs: readonly Input[]): Promise<void> {
  const outside: Input[] = [];
  const fresh: Input[] = [];
  for (const input of inputs) {
    const { source } = input;
    // A replica that is behind would make a stored row look new.
    channelFor(service.core, source.mapper).wrote = true;
    if (!(source instanceof InstanceState) || source.isNew) {
      if (input.identity) fresh.push(input);
    } else if (source.unit === service.unit || source.isRowGone) {
      addToUnit(service.unit, [source]);
      input.target = source;
    } else outside.push(input);
  }
  for (const group of byClass(outside)) await joinStored(service, group);
  for (const group of byClass(fresh)) {
    const { mapper } = group[0].source;
    const mayBeOutdated =
      hasVersions(mapper) && mapper.descendants().some(({ root }) => service.unit.maps.get(root)?.size);
    await matchNew(service, group);
    if (mayBeOutdated) await checkTargets(service, group);
  }
  for (const input of fresh) if (!input.target) checkUnversioned(input);
  checkDistinct(inputs);
}
